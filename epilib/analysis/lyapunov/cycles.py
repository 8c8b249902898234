"""Derivatives as sums of terms ``-c f G(e)``: the search, the exact check, and where they vanish.

Here ``G(z) = z - 1 - log z``, and ``f`` and ``e`` are monomials in the ratios ``u = x / x*``. The
terms with one factor ``f`` make up AM-GM cycles, in which the logarithms cancel. A Laurent
polynomial is a dictionary from a tuple of exponents to an exact coefficient.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

from sympy import QQ

from epilib.algebra.simplex import Exact, accumulate, combination, hopeless
from epilib.analysis.lyapunov.algebraic import Algebraic

Monomial: TypeAlias = tuple[int, ...]
Laurent: TypeAlias = dict[Monomial, Exact]
Terms: TypeAlias = dict[tuple[Monomial, Monomial], Exact]  #: ``c`` for each ``(f, e)``

LARGE = 100  #: from so many unknowns on, exact arithmetic is spent only on promising programmes


def times(a: Laurent, b: Laurent) -> Laurent:
    """The product of two Laurent polynomials."""
    total: Laurent = {}
    for monomial, factor in b.items():
        accumulate(total, {_shift(e, monomial, 1): c for e, c in a.items()}, factor)
    return total


def _shift(a: Sequence[Any], b: Sequence[Any], factor: Any) -> tuple[Any, ...]:
    return tuple(i + factor * j for i, j in zip(a, b, strict=True))


def search(
    parts: Sequence[Laurent], required: Sequence[Sequence[int]], factors: bool
) -> tuple[list[Exact], Terms] | None:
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
    irrational = any(isinstance(c, Algebraic) for part in parts for c in part.values())
    if len(columns) * (5 if irrational else 1) >= LARGE and hopeless(columns, target):
        return None
    if (solution := combination(columns, target)) is None:
        return None
    scale = 1 / next(filter(None, solution))
    weights = [scale * x if x else x for x in solution]
    terms = zip(edges, weights[len(parts) :], strict=False)
    return weights[: len(parts)], {edge: c for edge, c in terms if c}


def _balanced(terms: list[Monomial]) -> list[Monomial]:
    """Drop the terms with a power of a coordinate that no other term can cancel."""
    while True:
        stuck = [i for i, k in enumerate(zip(*terms, strict=True)) if min(k) * max(k) >= 0]
        kept = [e for e in terms if any(e) and not any(e[i] for i in stuck)]
        if kept == terms:
            return kept
        terms = kept


def verify(parts: Sequence[Laurent], weights: Sequence[Exact], terms: Terms) -> bool:
    """Whether the weighted sum of ``parts`` is exactly that of the terms, logarithms and all."""
    difference: dict[Any, Exact] = {}
    for part, weight in zip(parts, weights, strict=True):
        accumulate(difference, part, weight)
    for (f, e), c in terms.items():
        accumulate(
            difference, {_shift(f, e, 1): 1, f: -1} | {(f, i): -k for i, k in enumerate(e)}, c
        )
    return not difference and not any(c < 0 for c in [*weights, *terms.values()])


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


def invariant_set(
    terms: Terms, growth: Sequence[Laurent], relations: Sequence[Laurent], size: int
) -> list[Monomial] | None:
    """LaSalle's step: show that a positive solution on which every term vanishes has ``u = 1``.

    ``growth`` holds ``x'/x`` for the first coordinates, and ``relations`` vanish identically. A
    monomial that stays 1 has logarithmic derivative 0, which may force others to be 1. Those
    that did so are returned.
    """
    ones, used = Ones(), list[Monomial]()
    units = [tuple(int(i == j) for j in range(size)) for i in range(len(growth))]
    for _, e in terms:
        ones.add(e)
    while True:
        while any(ones.learn(relation) for relation in relations):
            pass
        if not any(any(ones.reduce(unit)) for unit in units):
            return used
        before = len(used)
        ratios = [_shift(a, b, -1) for i, a in enumerate(units) for b in units[:i]]
        known = [e for e in [*units, *ratios, *ones.basis.values()] if not any(ones.reduce(e))]
        for e in (e for e in known if not any(e[len(growth) :])):
            derivative: Laurent = {}
            for power, rate in zip(e, growth, strict=False):
                if power:
                    accumulate(derivative, rate, power)
            if ones.learn(derivative):
                used.append(e)
        if len(used) == before:
            return None
