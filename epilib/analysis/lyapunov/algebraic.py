"""Real algebraic numbers, so that an irrational equilibrium is still known exactly."""

from collections.abc import Iterator, Sequence
from math import prod

import sympy as sp
from sympy import QQ
from sympy.polys import densearith as dense
from sympy.polys.densetools import dup_eval
from sympy.polys.euclidtools import dup_invert
from sympy.polys.groebnertools import groebner
from sympy.polys.rings import PolyElement, PolyRing
from sympy.polys.rootisolation import dup_isolate_real_roots_sqf

from epilib.algebra.simplex import Exact


class Root:
    """The one root of an irreducible ``polynomial`` between ``low >= 0`` and ``high``."""

    def __init__(self, polynomial: list[Exact], low: Exact, high: Exact) -> None:
        self.polynomial, self.low, self.high = polynomial, low, high

    def number(self, coefficients: list[Exact]) -> Exact:
        """The value at this root of a polynomial (highest power first); a rational if it is one."""
        rest = dense.dup_rem(coefficients, self.polynomial, QQ)
        return Algebraic(self, rest) if len(rest) > 1 else QQ(sum(rest))

    def narrow(self) -> None:
        """Halve the interval a few times."""
        rising = dup_eval(self.polynomial, self.high, QQ) > 0
        for _ in range(16):
            middle = (self.low + self.high) / 2
            if (dup_eval(self.polynomial, middle, QQ) > 0) == rising:
                self.high = middle
            else:
                self.low = middle


class Algebraic:
    """An irrational number, held as a polynomial in a ``Root``; arithmetic and signs are exact."""

    def __init__(self, root: Root, coefficients: list[Exact]) -> None:
        self.root, self.coefficients = root, coefficients

    def __add__(self, other: Exact) -> Exact:
        return self.root.number(dense.dup_add(self.coefficients, _coefficients(other), QQ))

    def __mul__(self, other: Exact) -> Exact:
        return self.root.number(dense.dup_mul(self.coefficients, _coefficients(other), QQ))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Exact:
        return self * -1

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rtruediv__(self, other: Exact) -> Exact:
        return self.root.number(dup_invert(self.coefficients, self.root.polynomial, QQ)) * other

    def __truediv__(self, other: Exact) -> Exact:
        return self * (QQ(1) / other)

    def __pow__(self, power: int) -> Exact:
        return prod([self if power > 0 else 1 / self] * abs(power))

    def __lt__(self, other: Exact) -> bool:
        return bool(approximate(self - other, 1) < 0)

    def __gt__(self, other: Exact) -> bool:
        return bool(approximate(self - other, 1) > 0)

    def __float__(self) -> float:
        return float(approximate(self, 17))


def _coefficients(x: Exact) -> list[Exact]:
    return x.coefficients if isinstance(x, Algebraic) else [QQ(1) * x] if x else []


def approximate(x: Exact, digits: int) -> Exact:
    """A rational with the sign of ``x`` and that many digits in common, by interval arithmetic."""
    while isinstance(x, Algebraic):
        low = high = QQ(0)
        for c in x.coefficients:
            ends = [a * b for a in (low, high) for b in (x.root.low, x.root.high)]
            low, high = min(ends) + c, max(ends) + c
        if (high - low) * 10**digits < abs(low):
            return low
        x.root.narrow()
    return x


def to_sympy(x: Exact) -> sp.Expr:
    """A rational exactly; an irrational number as a 30-digit float."""
    rational = QQ.to_sympy(QQ(1) * approximate(x, 32))
    return sp.Float(rational, 30) if isinstance(x, Algebraic) else rational


def evaluate(polynomial: dict[tuple[int, ...], Exact], point: Sequence[Exact]) -> Exact:
    """The value of a polynomial, given as a dictionary from exponents to coefficients."""
    terms = polynomial.items()
    return sum(c * prod(x**k for x, k in zip(point, e, strict=True) if k) for e, c in terms)


def positive_root(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> dict[sp.Symbol, Exact] | None:
    """An isolated, positive, common zero of rational functions, if one is found.

    Elimination proposes points; one is returned only if it satisfies the equations exactly.
    """
    ring = PolyRing([sp.Dummy(), *unknowns], QQ)
    numerators = [ring.from_expr(equation.as_numer_denom()[0]) for equation in equations]
    rest, steps = _eliminate(numerators)
    left = [i for i in range(1, ring.ngens) if i not in steps]
    if not left:
        left, rest = [0], [ring.gens[0] - 1]
    elif len(left) > 1:
        rest = groebner([*rest, prod(ring.gens[i] for i in [0, *left]) - 1], ring)
    for last in _roots(rest, left[-1]):
        point = [QQ(0)] * ring.ngens
        point[left[-1]] = last
        for i in [*reversed(left[:-1]), *reversed(steps)]:
            choices = [steps[i]] if i in steps else [p for p in rest if not any(p.degrees()[:i])]
            for p in choices:
                if p.degree(i) == 1 and (slope := evaluate(p.coeff_wrt(i, 1), point)):
                    point[i] = -evaluate(p.coeff_wrt(i, 0), point) / slope
        if all(x > 0 for x in point[1:]) and not any(evaluate(p, point) for p in numerators):
            return dict(zip(unknowns, point[1:], strict=True))
    return None


def _eliminate(equations: list[PolyElement]) -> tuple[list[PolyElement], dict[int, PolyElement]]:
    """Remove the unknowns that occur linearly, with a coefficient that has no positive zero."""
    steps: dict[int, PolyElement] = {}
    while True:
        equations = [
            p.quo_term((tuple(map(min, zip(*p, strict=True))), p.LC)) for p in equations if p
        ]
        pivots = [
            (len(slope), sum(slope.degrees()), len(p), -i, k)
            for k, p in enumerate(equations)
            for i, degree in enumerate(p.degrees())
            if degree == 1
            for slope in [p.coeff_wrt(i, 1)]
            if len({c > 0 for c in slope.values()}) == 1
        ]
        if not pivots:
            return equations, steps
        *_, last_first, k = min(pivots)
        i = -last_first
        steps[i] = equations.pop(k)
        slope = steps[i].coeff_wrt(i, 1)
        for k, p in enumerate(equations):
            p = p.prem(steps[i], i)
            while p and len(slope) > 1 and not p % slope:
                p //= slope
            equations[k] = p


def _roots(equations: list[PolyElement], i: int) -> Iterator[Exact]:
    """The positive roots of an equation in unknown ``i`` alone."""
    p = next((p for p in equations if sum(p.degrees()) == p.degree(i)), None)
    if p is not None:
        for factor, _ in sp.Poly({(e[i],): c for e, c in p.items()}, sp.Dummy()).factor_list()[1]:
            polynomial = factor.set_domain(QQ).rep.to_list()
            for low, high in dup_isolate_real_roots_sqf(polynomial, QQ, inf=QQ(0)):
                yield Root(polynomial, low, high).number([QQ(1), QQ(0)])
