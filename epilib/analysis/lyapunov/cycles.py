"""Sums of AM-GM cycles: the search, the exact check, and where such a sum vanishes.

Everything here is a Laurent polynomial in the ratios ``u = x / x*``, held as a dictionary from a
tuple of exponents to an exact coefficient.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm
from typing import Any, NamedTuple, TypeAlias

from sympy import QQ

from epilib.algebra.simplex import Exact, accumulate, combination, hopeless

Monomial: TypeAlias = tuple[int, ...]
Laurent: TypeAlias = dict[Monomial, Exact]

LARGE = 100  #: from so many unknowns on, exact arithmetic is spent only on promising programmes


def times(polynomial: Laurent, monomial: Monomial) -> Laurent:
    """The product of a Laurent polynomial and a monomial."""
    return {_shift(e, monomial, 1): c for e, c in polynomial.items()}


def _shift(a: Sequence[Any], b: Sequence[Any], factor: Any) -> tuple[Any, ...]:
    return tuple(i + factor * j for i, j in zip(a, b, strict=True))


@dataclass(frozen=True)
class Cycle:
    """``coefficient * u^factor * sum(count * (1 - u^term))`` over the ``terms`` and their counts.

    If the terms, each taken ``count`` times, have product 1, their arithmetic mean is at least 1.
    The cycle is then at most 0, and is 0 only where every term equals 1.
    """

    coefficient: Exact
    factor: Monomial
    terms: dict[Monomial, int]

    def is_valid(self) -> bool:
        """Whether the coefficient and the counts are positive and the product is 1."""
        powers = zip(*([n * i for i in e] for e, n in self.terms.items()), strict=True)
        return self.coefficient > 0 and min(self.terms.values()) > 0 and not any(map(sum, powers))

    def expand(self) -> Laurent:
        """The cycle as a Laurent polynomial."""
        total = {self.factor: self.coefficient * sum(self.terms.values())}
        accumulate(total, times(self.terms, self.factor), -self.coefficient)
        return total


def search(
    parts: Sequence[Laurent], required: Sequence[Sequence[int]], factors: bool
) -> tuple[list[Exact], list[Cycle]] | None:
    """Non-negative weights that make the weighted sum of ``parts`` a sum of cycles.

    Each list in ``required`` indexes parts whose weights must not all be 0. Unless ``factors``, no
    cycle is multiplied by a monomial. Read as a flow from each factor to its terms, the condition
    "product 1" is a balance of that flow in every coordinate, so this is a linear programme.
    """
    one = (0,) * len(next(e for part in parts for e in part))
    gains = sorted({e for part in parts for e, c in part.items() if c > 0} - {one})
    losses = sorted({e for part in parts for e, c in part.items() if c < 0} | {one})
    centres = [one, *gains] if factors else [one]
    edges = [(m, e) for m in centres for e in _balanced([_shift(e, m, -1) for e in losses])]
    columns: list[dict[Any, Exact]] = [dict(part.items()) for part in parts]
    for k, group in enumerate(required):
        for j in group:
            columns[j][k] = 1
    for m, e in edges:
        columns.append({m: -1, _shift(m, e, 1): 1} | {(m, i): n for i, n in enumerate(e)})
    columns += [{k: -1} for k in range(len(required))]
    target = dict.fromkeys(range(len(required)), 1)
    if len(columns) >= LARGE and hopeless(columns, target):
        return None
    if (solution := combination(columns, target)) is None:
        return None
    scale = 1 / next(filter(None, solution))
    weights = [scale * x if x else x for x in solution]
    flows: dict[Monomial, Laurent] = {}
    for (m, e), weight in zip(edges, weights[len(parts) :], strict=False):
        if weight:
            flows.setdefault(m, {})[e] = weight
    return weights[: len(parts)], [c for m, flow in flows.items() for c in _split(m, flow)]


def _balanced(terms: list[Monomial]) -> list[Monomial]:
    """Drop the terms with a power of a coordinate that no other term can cancel."""
    while True:
        stuck = [i for i, k in enumerate(zip(*terms, strict=True)) if min(k) * max(k) >= 0]
        kept = [e for e in terms if any(e) and not any(e[i] for i in stuck)]
        if kept == terms:
            return kept
        terms = kept


def _split(factor: Monomial, flow: Laurent) -> list[Cycle]:
    """Take minimal cycles out of a balanced flow until nothing is left."""
    cycles = []
    while flow:
        shares = combination([dict(enumerate((1, *e))) for e in flow], {0: 1})
        assert shares is not None, "a balanced flow contains a cycle"
        scale = lcm(*(share.denominator for share in shares))
        terms = {e: int(share * scale) for e, share in zip(flow, shares, strict=True) if share}
        cycles.append(Cycle(min(flow[e] / n for e, n in terms.items()), factor, terms))
        accumulate(flow, terms, -cycles[-1].coefficient)
    return sorted(cycles, key=lambda cycle: (len(cycle.terms), list(cycle.terms)))


def verify(parts: Sequence[Laurent], weights: Sequence[Exact], cycles: Sequence[Cycle]) -> bool:
    """Whether the weighted sum of ``parts`` is exactly the sum of ``cycles``, all of them valid."""
    difference: Laurent = {}
    for part, weight in zip(parts, weights, strict=True):
        accumulate(difference, part, weight)
    for cycle in cycles:
        accumulate(difference, cycle.expand(), -1)
    return not difference and not any(w < 0 for w in weights) and all(c.is_valid() for c in cycles)


class Ones:
    """The monomials known to equal 1 on a set of positive points: a linear space of exponents."""

    def __init__(self) -> None:
        self.basis: dict[int, tuple[Any, ...]] = {}

    def reduce(self, e: Sequence[Any]) -> tuple[Any, ...]:
        """A normal form: monomials with the same one are equal on the set."""
        for i, row in self.basis.items():
            if e[i]:
                e = _shift(e, row, -e[i])
        return tuple(QQ(1) * k for k in e)

    def add(self, e: Sequence[Any]) -> bool:
        """Record that ``u^e = 1``; return whether that is news."""
        if not any(e := self.reduce(e)):
            return False
        i = max(i for i, k in enumerate(e) if k)
        self.basis[i] = tuple(k / e[i] for k in e)
        return True

    def learn(self, zero: Laurent) -> bool:
        """Use that ``zero`` vanishes on the set, if it there reads ``c * (u^a - u^b)``."""
        merged: Laurent = {}
        for e, c in zero.items():
            accumulate(merged, {self.reduce(e): c})
        if len(merged) != 2 or sum(merged.values()):
            return False
        a, b = merged
        return self.add(_shift(a, b, -1))


class Round(NamedTuple):
    """One step of :func:`invariant_set`."""

    used: list[Monomial]  #: the monomials whose zero derivative led here
    groups: list[list[int]]  #: the coordinates by equal ratio, first those equal to 1


def invariant_set(
    cycles: Sequence[Cycle], growth: Sequence[Laurent], relations: Sequence[Laurent], size: int
) -> list[Round] | None:
    """LaSalle's step: show that a positive solution on which every cycle vanishes has ``u = 1``.

    ``growth`` holds ``x'/x`` for the first coordinates, and ``relations`` vanish identically. A
    monomial that stays 1 has logarithmic derivative 0, which may force others to be 1.
    """
    ones, rounds, used = Ones(), [], list[Monomial]()
    units = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    for cycle in cycles:
        for term in cycle.terms:
            ones.add(term)
    while True:
        while any(ones.learn(relation) for relation in relations):
            pass
        groups: dict[tuple[Any, ...], list[int]] = {ones.reduce((0,) * size): []}
        for i in range(len(growth)):
            groups.setdefault(ones.reduce(units[i]), []).append(i)
        rounds.append(Round(used, list(groups.values())))
        if len(groups) == 1:
            return rounds
        fixed, *others = groups.values()
        constant = [units[i] for i in fixed]
        constant += [_shift(units[i], units[g[0]], -1) for g in others for i in g[1:]]
        used = []
        for e in constant + [e for e in ones.basis.values() if not any(e[len(growth) :])]:
            derivative: Laurent = {}
            for power, rate in zip(e, growth, strict=False):
                if power:
                    accumulate(derivative, rate, power)
            if ones.learn(derivative):
                used.append(e)
        if not used:
            return None
