"""Hold one formula against another: identical, or a point at which they differ."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from epilib.errors import ModelError
from epilib.model import Model, write_out
from epilib.model.expressions import parse

TRIALS = 40


@dataclass(frozen=True)
class FormulaComparison:
    """The outcome of :func:`compare_formulas`.

    If the formulas are not ``identical``, ``witness`` holds parameter values at which they take
    the two different ``values``. If it is ``None``, they agree at every point tried but could
    not be proved equal.
    """

    identical: bool
    witness: dict[str, float] | None = None
    values: tuple[float, float] | None = None

    def __repr__(self) -> str:
        if self.identical:
            return "identical"
        if self.witness is None or self.values is None:
            return f"undecided: equal at {TRIALS} random points, but not proved identical"
        point = ", ".join(f"{name} = {value:g}" for name, value in self.witness.items())
        digits = next(
            n for n in range(4, 18) if len({f"{v:.{n}g}" for v in self.values}) > 1 or n == 17
        )
        printed, derived = (f"{value:.{digits}g}" for value in self.values)
        return f"different{f' at {point}' if point else ''}: printed {printed}, derived {derived}"


def identical(a: Any, b: Any) -> bool:
    """Whether two formulas, or two matrices, are proved equal for all positive symbols.

    >>> identical("1/x - 1/(x + 1)", "1/(x^2 + x)"), identical("x", "x + 10^(-30)")
    (True, False)
    """
    if isinstance(a, sp.MatrixBase) or isinstance(b, sp.MatrixBase):
        a, b = sp.Matrix(a), sp.Matrix(b)
        return a.shape == b.shape and all(map(identical, a, b))
    a, b = read_formula(a), read_formula(b)
    return a == b or (_witness(a, b, thorough=False) is None and _is_zero(a - b))


def compare_formulas(printed: object, derived: object) -> FormulaComparison:
    """Prove two formulas equal for positive parameters, or find values at which they differ.

    >>> compare_formulas("beta/gamma", "beta/(gamma + mu)")
    different at beta = 1, gamma = 1, mu = 1: printed 1, derived 0.5
    """
    a, b = read_formula(printed), read_formula(derived)
    return _witness(a, b, thorough=True) or FormulaComparison(_is_zero(a - b))


def shorthand(**definitions: str) -> Callable[[Any], Any]:
    """A reader of formulas, or of lists and dictionaries of them, that writes out these names.

    >>> shorthand(k="gamma + mu", R="beta/k")(["R", "2*k"])
    [beta/(gamma + mu), 2*gamma + 2*mu]
    """
    written = write_out({name: parse(text) for name, text in definitions.items()})
    meanings = {sp.Symbol(name): meaning for name, meaning in written.items()}

    def read(text: Any) -> Any:
        if isinstance(text, Mapping):
            return {key: read(part) for key, part in text.items()}
        if isinstance(text, list | tuple):
            return list(map(read, text))
        return read_formula(text).xreplace(meanings)

    return read


def equilibrium_relations(
    model: Model, state: Mapping[sp.Symbol, sp.Expr], parameters: str
) -> dict[sp.Symbol, sp.Expr]:
    """Some parameters in terms of the rest, such that ``state`` is an equilibrium.

    Substituting them is how an identity that holds "at equilibrium" is checked exactly.

    >>> x, x_star = sp.symbols("x x_star")
    >>> equilibrium_relations(Model("-> x : a \\n x -> : b*x"), {x: x_star}, "a")
    {a: b*x_star}
    """
    unknowns = sp.symbols(parameters, seq=True)
    at_rest = [change.xreplace(state) for change in model.rhs.values()]
    solutions = sp.solve(at_rest, unknowns, dict=True, simplify=False)
    if len(solutions) != 1 or len(solutions[0]) != len(unknowns):
        raise ModelError(f"The equilibrium equations do not determine {parameters!r} uniquely.")
    return dict(solutions[0])


def read_formula(formula: object) -> sp.Expr:
    """Text or SymPy as an exact formula."""
    if isinstance(formula, sp.MatrixBase):
        raise ModelError("Compare matrices with identical(), or one entry at a time.")
    if not isinstance(formula, sp.Expr):
        return parse(formula)
    return formula.xreplace({x: parse(x) for x in formula.atoms(sp.Float)})


def _points(symbols: list[sp.Symbol], thorough: bool) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Points that a reader can check by hand, the simplest first."""
    ones = dict.fromkeys(symbols, sp.S.One)
    yield ones
    yield from (ones | {symbol: sp.S.Half} for symbol in symbols if thorough)
    draw = random.Random(0)
    for trial in range(TRIALS if thorough else 1):
        reach = trial // 10
        yield {
            s: sp.Rational(draw.randint(1, 9), 10) * sp.Integer(10) ** draw.randint(-reach, reach)
            for s in symbols
        }


def _witness(a: sp.Expr, b: sp.Expr, thorough: bool) -> FormulaComparison | None:
    for point in _points(sorted(a.free_symbols | b.free_symbols, key=str), thorough):
        x, y = (formula.xreplace(point).evalf(60) for formula in (a, b))
        if x.is_Number and y.is_Number and x.is_finite and y.is_finite:  # noqa: SIM102
            if abs(x - y) > 1e-45 * max(abs(x), abs(y), 1):
                witness = {str(s): float(value) for s, value in point.items()}
                return FormulaComparison(False, witness, (float(x), float(y)))
    return None


def _is_zero(difference: sp.Expr) -> bool:
    if difference.is_rational_function():
        symbols = sorted(difference.free_symbols, key=str)
        try:  # sparse polynomial arithmetic is far quicker than expanding expressions
            return not _Fractions(sp.ring(symbols, sp.ZZ)[0])[difference][0]
        except ValueError:
            pass
    positive = {s: sp.Dummy(positive=True) for s in difference.free_symbols}
    top = sp.numer(sp.together(difference.xreplace(positive)))
    return bool(sp.expand(top) == 0 or sp.simplify(top) == 0)


class _Fractions(dict[sp.Expr, tuple[PolyElement, Counter[PolyElement]]]):
    """Rational functions as a numerator and the factors of a denominator, with no cancelling."""

    def __init__(self, ring: PolyRing) -> None:
        self.ring = ring

    def __missing__(self, expr: sp.Expr) -> tuple[PolyElement, Counter[PolyElement]]:
        below = Counter[PolyElement]()
        if expr.is_Add:
            for term in expr.args:
                below |= self[term][1]
            top = sum(self[x][0] * self.product(below - self[x][1]) for x in expr.args)
        elif expr.is_Mul:
            top = prod(self[factor][0] for factor in expr.args)
            below = sum((self[factor][1] for factor in expr.args), below)
        elif expr.is_Pow and expr.exp.is_Integer:
            top, factors = self[expr.base]
            if expr.exp < 0:
                if not top:
                    raise ValueError("division by zero")
                top, factors = self.product(factors), Counter([top])
            power = abs(int(expr.exp))
            top, below = top**power, Counter({f: n * power for f, n in factors.items()})
        elif expr.is_Rational and expr.q > 1:
            top, below = self.ring(expr.p), Counter([self.ring(expr.q)])
        else:
            top = self.ring(expr)
        self[expr] = top, below
        return self[expr]

    def product(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod(factors.elements(), start=self.ring.one)
