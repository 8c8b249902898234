"""Polyhedra in the non-negative orthant, and exact proofs of inequalities on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from epilib.algebra.simplex import combination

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


class Sum(NamedTuple):
    """``sum(g * multipliers[g]) / denominator``, each ``g`` being 1, an inequality or its square.

    No coefficient of the polynomials is negative, so neither is the whole.
    """

    multipliers: dict[sp.Expr, PolyElement]
    denominator: PolyElement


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

    @property
    def empty(self) -> bool:
        """Whether no point meets the conditions, so that anything could be proved of it.

        >>> x = sp.Symbol("x")
        >>> Region().where(1 - x).empty, Region().where(1 - x).on(x - 2).empty
        (False, True)
        """
        return self.proves(sp.S.NegativeOne)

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
        return self.proof(expr) is not None

    def proof(self, expr: sp.Expr) -> list[Sum] | None:
        """Sums such that, at each point of the region, ``expr`` is at least one of them."""
        expr = self.restrict(sp.sympify(expr, strict=True))
        if expr.has(*UNDEFINED):
            return None
        for tangent in (True, False) if expr.has(sp.exp) else (False,):
            sums = []
            for case in self._cases(expr, tangent, MOST_CASES):
                if (found := self._rational(case)) is None:
                    break
                sums.append(found)
            else:
                return sums
        return None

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
            slope = expr.xreplace({part: unknown}).diff(unknown)
            is_affine = not slope.has(unknown)
            if is_affine and isinstance(part, sp.sin | sp.cos):
                options = [sp.S.NegativeOne, sp.S.One]
            elif is_affine and isinstance(part, sp.exp) and self.proves(-part.exp):
                options = [1 + part.exp if tangent else sp.S.Zero, sp.S.One]
                options = options[:1] if self._rational(slope) else options
            elif isinstance(part, sp.exp | sp.Abs) or (part.is_Pow and self.proves(part.base)):
                options = [unknown]
        if not 0 < len(options) <= most:
            yield expr
            return
        for option in options:
            yield from self._cases(expr.xreplace({part: option}), tangent, most // len(options))

    def _rational(self, expr: sp.Expr) -> Sum | None:
        if expr.has(*UNDEFINED) or any(map(_irrational, sp.preorder_traversal(expr))):
            return None
        constraints = [*self.inequalities, *self.equalities, *(-g for g in self.equalities)]
        symbols = sorted(sp.Tuple(expr, *constraints).free_symbols, key=sp.default_sort_key)
        ring = PolyRing(symbols or [sp.Dummy()], sp.QQ)
        top, bottom = map(ring.from_expr, expr.as_numer_denom())
        if len({c > 0 for c in bottom.values()}) != 1:
            return None
        top, bottom = top.quo_ground(bottom.LC), bottom.monic()
        if all(c > 0 for c in top.values()):
            return Sum({sp.S.One: top}, bottom)
        divisors = {d for m in top for d in product(*(range(k + 1) for k in m)) if d != m}
        squares = [g**2 for g in self.inequalities if max(map(max, top)) > 1]
        polynomials = {g: ring.from_expr(g) for g in [*constraints, *squares, sp.S.One]}
        products = [(g, d) for g in constraints for d in sorted(divisors | {ring.zero_monom})]
        products += [(g, ring.zero_monom) for g in squares]
        columns = [polynomials[g].mul_monom(d) for g, d in products]
        monomials = sorted(set(top).union(*columns))
        if (shares := combination(columns + [{m: 1} for m in monomials], top)) is None:
            return None
        multipliers = {g: ring.zero for g in polynomials}
        for (g, d), share in zip(
            products + [(sp.S.One, m) for m in monomials], shares, strict=True
        ):
            if share:
                multipliers[g] += ring({d: share})
        if sum(polynomials[g] * p for g, p in multipliers.items()) != top or min(shares) < 0:
            return None  # so that the proof does not rest on the solver
        return Sum({g: multipliers[g] for g in [*self.inequalities, *squares, sp.S.One]}, bottom)


def _irrational(part: sp.Basic) -> bool:
    """Whether this node is something that a rational function over the rationals cannot hold."""
    arithmetic = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
    return not (arithmetic or part.is_Symbol or part.is_Rational)
