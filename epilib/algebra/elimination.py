"""All non-negative solutions of a polynomial system, by exact elimination.

Equilibrium equations are sparse and nearly linear. It is usually enough to solve one equation
for one unknown, split into cases where an equation factors, and end in one polynomial whose
real roots can be isolated. Where that fails the answer is "undecided", never a shorter list.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

import mpmath
import sympy as sp
from sympy.polys.rings import PolyElement, ring

MAX_CASES = 400
MAX_TERMS = 150
MAX_DEGREE = 40
MAX_DIVIDED = 6  #: the degree up to which two polynomials are divided by each other
DIGITS = 80
_LARGE = "the polynomials grow too large"

Step = tuple[int, PolyElement, PolyElement]  # unknown, numerator, denominator


class Undecided(Exception):
    """Elimination cannot list the solutions. The message says why."""


def nonnegative_solutions(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], not_all_zero: Sequence[sp.Symbol]
) -> list[list[float]]:
    """Every non-negative zero of rational equations at which ``not_all_zero`` has a positive sum.

    >>> x, y = sp.symbols("x y")
    >>> nonnegative_solutions([x * (y - 2), x + y**2 - 5], [x, y], [x])
    [[1.0, 2.0]]
    """
    polynomials = ring(list(unknowns), sp.QQ)[0]
    fractions = [sp.fraction(sp.together(equation)) for equation in equations]
    try:
        system = [polynomials(top) for top, _ in fractions]
        nonzero = [polynomials(bottom) for _, bottom in fractions if not bottom.is_number]
    except ValueError:
        raise Undecided("the rates are not rational functions of the compartments") from None
    nonzero.append(polynomials(sp.Add(*not_all_zero)))
    with mpmath.workdps(DIGITS):
        points = list(_solve(system, nonzero, [], iter(range(MAX_CASES))))
    return sorted(map(list, {tuple(float(x) for x in point) for point in points}))


def _solve(
    system: list[PolyElement], nonzero: list[PolyElement], steps: list[Step], budget: Iterator[int]
) -> Iterator[list[Any]]:
    if next(budget, None) is None:
        raise Undecided("there are too many cases to go through")
    while True:
        system = [p for p in system if p]
        if not all(nonzero) or any(map(_never_zero, system)):
            return
        if any(len(p) > 2 * MAX_TERMS for p in system):
            raise Undecided(_LARGE)
        pivots = _pivots(system)
        if not pivots or not pivots[0][2].is_ground:
            break
        steps = [*steps, pivots[0]]
        system, nonzero = _eliminate(system, steps[-1]), _eliminate(nonzero, steps[-1])

    excluded = {factor for p in set(nonzero) if len(p) < 12 for factor in _factors(p)}
    for index, polynomial in enumerate(system):
        factors = [f for f in _factors(polynomial, excluded) if not _never_zero(f)]
        if factors != [polynomial.monic()]:
            rest = system[:index] + system[index + 1 :]
            for count, factor in enumerate(factors):
                yield from _solve([*rest, factor], nonzero + factors[:count], steps, budget)
            return
    lone = [_present([p]) for p in {p.monic() for p in system} if len(_present([p])) == 1]
    if any(lone.count(unknown) > 1 for unknown in lone):
        return  # distinct irreducible polynomials in one unknown share no root
    if pivots:
        _, top, bottom = step = pivots[0]
        remaining = _eliminate(system, step), _eliminate([*nonzero, bottom], step)
        yield from _solve(*remaining, [*steps, step], budget)
        if not _never_zero(bottom):
            pivot = bottom * bottom.ring.gens[step[0]] - top
            rest = [p for p in system if p != pivot]
            yield from _solve([*rest, top, bottom], nonzero, steps, budget)
    elif cases := _divide(system, nonzero):
        for case in cases:
            yield from _solve(*case, steps, budget)
    else:
        yield from _finish(system, nonzero, steps)


def _divide(
    system: list[PolyElement], nonzero: list[PolyElement]
) -> list[tuple[list[PolyElement], list[PolyElement]]]:
    """With two unknowns left and neither linear, one step of Euclid's algorithm in the first.

    The cases are that the divisor's leading coefficient is not zero, and that it is.
    """
    present = _present(system)
    if len(present) != 2:
        return []
    x = present[0]
    holders = sorted((p for p in system if p.degree(x)), key=lambda p: (p.degree(x), len(p)))
    if len(holders) < 2 or max(holders[1].degrees()) > MAX_DIVIDED:
        return []
    divisor, dividend = holders[:2]
    rest = [p for p in system if p not in (divisor, dividend)]
    lead = divisor.coeff_wrt(x, divisor.degree(x))
    tail = divisor - lead * lead.ring.gens[x] ** divisor.degree(x)
    return [
        ([*rest, divisor, dividend.prem(divisor, x)], [*nonzero, lead]),
        ([*rest, dividend, lead, tail], nonzero),
    ]


def _present(system: list[PolyElement]) -> list[int]:
    return sorted({i for p in system for i, degree in enumerate(p.degrees()) if degree})


def _finish(
    system: list[PolyElement], nonzero: list[PolyElement], steps: list[Step]
) -> Iterator[list[Any]]:
    """Solve the one irreducible polynomial that is left, and substitute back."""
    size = nonzero[0].ring.ngens
    free = sorted(set(range(size)) - {unknown for unknown, _, _ in steps})
    if free and not system:
        if _provably_negative(steps):
            return
        raise Undecided("the solutions may form a continuum")
    if len(free) > 1:
        raise Undecided("the equations do not reduce to one polynomial")
    roots: list[Any] = [None]
    if free:
        last = system[0].monic()
        if any(not p.rem(last) for p in nonzero):
            return
        polynomial = sp.Poly(last.as_expr())
        boxes = polynomial.intervals(inf=0, eps=sp.Rational(1, 10**DIGITS), fast=True)
        roots = [mpmath.mpf(low.p) / low.q for (low, _), _ in boxes]
    for root in roots:
        point = [root] * size
        for unknown, top, bottom in reversed(steps):
            point[unknown] = _evaluate(top, point) / _evaluate(bottom, point)
        if all(x >= 0 for x in point):
            yield point


def _provably_negative(steps: list[Step]) -> bool:
    """Whether some eliminated unknown is negative for all non-negative values of the free ones."""
    for index, (_, top, bottom) in enumerate(steps):
        sign = [top * bottom]
        for step in steps[index + 1 :]:
            sign = [p * step[2] ** (sign[0].degree(step[0]) % 2) for p in _eliminate(sign, step)]
        if _never_zero(sign[0]) and sign[0].LC < 0:
            return True
    return False


def _pivots(system: list[PolyElement]) -> list[Step]:
    """The simplest way to solve an equation for an unknown in which it is linear, if any."""
    options = []
    for polynomial in system:
        for unknown, degree in enumerate(polynomial.degrees()):
            if degree == 1:
                slope = polynomial.diff(polynomial.ring.gens[unknown])
                cost = (not slope.is_ground, not _never_zero(slope), len(polynomial), len(slope))
                options.append((cost, unknown, slope, polynomial))
    if not options:
        return []
    _, unknown, slope, polynomial = min(options, key=lambda option: option[:2])
    return [(unknown, slope * slope.ring.gens[unknown] - polynomial, slope)]


def _eliminate(polynomials: list[PolyElement], step: Step) -> list[PolyElement]:
    """Substitute a solved unknown, and clear the denominator."""
    unknown, top, bottom = step
    results = []
    for polynomial in polynomials:
        if (degree := polynomial.degree(unknown)) > 0:
            result = polynomial.coeff_wrt(unknown, degree)
            for power in range(degree - 1, -1, -1):
                if len(result) * len(top) > MAX_TERMS**2 / 4:
                    raise Undecided(_LARGE)
                result = result * top + polynomial.coeff_wrt(unknown, power) * bottom ** (
                    degree - power
                )
            polynomial = result
            if not bottom.is_ground and (
                len(result) > MAX_TERMS or max(result.degrees()) > MAX_DEGREE
            ):
                raise Undecided(_LARGE)
        results.append(polynomial)
    return results


def _factors(polynomial: PolyElement, known: Iterable[PolyElement] = ()) -> list[PolyElement]:
    """The distinct monic irreducible factors, other than the ``known`` ones.

    Factoring in several unknowns is slow with long coefficients, so it comes last: after trial
    division, splitting off the content, and a test of irreducibility along one line.
    """
    whole = polynomial.ring
    for factor in known:
        while not polynomial.rem(factor):
            polynomial = polynomial.quo(factor)
    if not (present := _present([polynomial])):
        return []
    x = min(present, key=polynomial.degree)
    degree = polynomial.degree(x)
    coefficients = (polynomial.coeff_wrt(x, power) for power in range(degree + 1))
    content = reduce(PolyElement.gcd, sorted(filter(None, coefficients), key=len))
    if not content.is_ground:
        return _factors(content) + _factors(polynomial.quo(content))
    if degree == 1:
        return [polynomial.monic()]
    if len(present) > 1:
        line = polynomial.subs([(whole.gens[i], i + 2) for i in present if i != x])
        if line.degree(x) == degree and _factors(line) == [line.monic()]:
            return [polynomial.monic()]
    small = whole.clone(symbols=tuple(whole.symbols[i] for i in present))
    return [f.set_ring(whole).monic() for f, _ in polynomial.set_ring(small).factor_list()[1]]


def _never_zero(polynomial: PolyElement) -> bool:
    """Whether it has a constant term and coefficients of one sign."""
    constant = polynomial.coeff(1)
    return bool(constant) and all(c * constant > 0 for c in polynomial.values())


def _evaluate(polynomial: PolyElement, point: list[Any]) -> Any:
    terms = [
        mpmath.fprod([mpmath.mpf(int(c.numerator)) / int(c.denominator)]
                     + [x**power for x, power in zip(point, powers, strict=True) if power])
        for powers, c in polynomial.items()
    ]  # fmt: skip
    total = mpmath.fsum(terms)
    cancelled = abs(total) <= mpmath.fsum(terms, absolute=True) * mpmath.mpf(10) ** (20 - DIGITS)
    return mpmath.mpf(0) if cancelled else total
