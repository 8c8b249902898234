"""Polyhedra in the non-negative orthant, and exact proofs of inequalities on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy as sp
from sympy.polys.rings import PolyRing

from epilib.analysis.simplex import combination

UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo)
MOST_CASES = 256


def denominators(expr: sp.Expr) -> list[sp.Expr]:
    """Everything that ``expr`` divides by, constants apart."""
    bases = {p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative and p.base.free_symbols}
    return sorted(bases, key=sp.default_sort_key)


def multiply_out(expr: sp.Expr) -> sp.Expr:
    """``expr`` as a sum of terms, with its denominators left as they are."""
    names = {base: sp.Dummy() for base in denominators(expr)}
    inverses = {p: names[p.base] ** p.exp for p in expr.atoms(sp.Pow) if p.base in names}
    expanded = sp.expand(expr.xreplace(inverses), power_exp=False)
    return expanded.xreplace({name: base for base, name in names.items()})


def affine(expr: sp.Expr) -> dict[sp.Expr, sp.Rational] | None:
    """The rational coefficients of ``expr`` (the constant under 1), or None if it is not affine."""
    terms = multiply_out(expr).as_coefficients_dict()
    if all((x == 1 or x.is_Symbol) and c.is_Rational for x, c in terms.items()):
        return {x: c for x, c in terms.items() if c}
    return None


@dataclass(frozen=True)
class Region:
    """The points with no negative coordinate, ``inequalities >= 0`` and ``equalities == 0``.

    Both are tuples of affine expressions with rational coefficients.
    """

    inequalities: tuple[sp.Expr, ...] = ()
    equalities: tuple[sp.Expr, ...] = ()

    def where(self, *inequalities: sp.Expr) -> "Region":
        """The part of the region on which these are non-negative."""
        return Region((*self.inequalities, *inequalities), self.equalities)

    def on(self, *equalities: sp.Expr) -> "Region":
        """The part of the region on which these vanish."""
        return Region(self.inequalities, (*self.equalities, *equalities))

    @cached_property
    def solved(self) -> dict[sp.Symbol, sp.Expr]:
        """The equalities, each solved for one coordinate."""
        solved: dict[sp.Symbol, sp.Expr] = {}
        for equality in self.equalities:
            if (rest := equality.xreplace(solved)).free_symbols:
                x = min(rest.free_symbols, key=str)
                step = {x: x - rest / rest.coeff(x)}
                solved = {y: value.xreplace(step) for y, value in solved.items()} | step
        return solved

    def restrict(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` with the coordinates and denominators that are constant here filled in."""
        parts = [*denominators(expr), *self.solved]
        values = {part: part.xreplace(self.solved) for part in parts}
        return expr.xreplace({part: value for part, value in values.items() if value.is_number})

    def vanishes(self, expr: sp.Expr) -> bool:
        """Whether the equalities make ``expr`` identically zero."""
        return bool(sp.expand(expr.xreplace(self.solved).as_numer_denom()[0]) == 0)

    def proves(self, expr: sp.Expr) -> bool:
        """True if ``expr >= 0`` is proved wherever it is defined in the region; else undecided.

        The proof writes the numerator as a non-negative combination of monomials, and of monomials
        times the region's constraints. Other functions are first replaced by bounds on them.

        >>> S, I = sp.symbols("S I")
        >>> Region().proves(I - S * I), Region().where(1 - S - I).proves(I - S * I)
        (False, True)
        """
        expr = self.restrict(sp.sympify(expr, strict=True))
        if expr.has(*UNDEFINED):
            return False
        tangents = (True, False) if expr.has(sp.exp) else (False,)
        return any(all(map(self._rational, self._cases(expr, t, MOST_CASES))) for t in tangents)

    def _cases(self, expr: sp.Expr, tangent: bool, most: int) -> Iterator[sp.Expr]:
        """Expressions such that, at each point, ``expr`` is at least one of them."""
        part = next(filter(_irrational, sp.preorder_traversal(expr)), None)
        options: list[sp.Expr] = []
        if isinstance(part, sp.Piecewise):
            options = [branch.expr for branch in part.args]
        elif isinstance(part, sp.Min | sp.Max):
            options = list(part.args)
        elif part is not None:
            unknown = sp.Dummy()
            is_affine = not expr.xreplace({part: unknown}).diff(unknown).has(unknown)
            if is_affine and isinstance(part, sp.sin | sp.cos):
                options = [sp.S.NegativeOne, sp.S.One]
            elif is_affine and isinstance(part, sp.exp) and self.proves(-part.exp):
                options = [1 + part.exp if tangent else sp.S.Zero, sp.S.One]
            elif isinstance(part, sp.exp | sp.Abs) or (part.is_Pow and self.proves(part.base)):
                options = [unknown]
        if not 0 < len(options) <= most:
            yield expr
            return
        for option in options:
            yield from self._cases(expr.xreplace({part: option}), tangent, most // len(options))

    def _rational(self, expr: sp.Expr) -> bool:
        if expr.has(*UNDEFINED) or any(map(_irrational, sp.preorder_traversal(expr))):
            return False
        constraints = [*self.inequalities, *self.equalities, *(-g for g in self.equalities)]
        symbols = sorted(sp.Tuple(expr, *constraints).free_symbols, key=sp.default_sort_key)
        if not expr.free_symbols:
            return bool(expr >= 0)
        ring = PolyRing(symbols, sp.QQ)
        top, bottom = map(ring.from_expr, expr.as_numer_denom())
        if len({c > 0 for c in bottom.values()}) != 1:
            return False
        top *= bottom.LC
        if all(c > 0 for c in top.values()):
            return True
        divisors = {d for m in top for d in product(*(range(k + 1) for k in m)) if d != m}
        columns = [
            g.mul_monom(d) for g in map(ring.from_expr, constraints) for d in sorted(divisors)
        ]
        monomials = sorted(set(top).union(*columns))
        return combination(columns + [{m: 1} for m in monomials], top) is not None


def _irrational(part: sp.Basic) -> bool:
    """Whether this node is something that a rational function over the rationals cannot hold."""
    arithmetic = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
    return not (arithmetic or part.is_Symbol or part.is_Rational)
