"""Steady states of the uninfected compartments: in closed form, or else numerically."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import sympy as sp
from scipy.cluster.hierarchy import DisjointSet
from sympy.solvers.solveset import NonlinearError

from epilib.algebra.elimination import Undecided, nonnegative_solutions
from epilib.model.numeric import Array
from epilib.model.slopes import Tangent

State = dict[sp.Symbol, sp.Expr]


def blocks(
    equations: list[sp.Expr], unknowns: list[sp.Symbol]
) -> Iterator[tuple[list[sp.Expr], list[sp.Symbol]]]:
    """The independent parts of a system that starts with one equation for each unknown."""
    groups, known = DisjointSet(unknowns), set(unknowns)
    held = [f.free_symbols & known | set(unknowns[i : i + 1]) for i, f in enumerate(equations)]
    for first, *others in filter(None, held):
        for other in others:
            groups.merge(first, other)
    for group in groups.subsets():
        own = [f for f, symbols in zip(equations, held, strict=True) if symbols & group and f != 0]
        yield own, [x for x in unknowns if x in group]


def closed_forms(
    equations: list[sp.Expr], unknowns: list[sp.Symbol], numeric: bool
) -> list[State] | None:
    """All solutions, or None. Of ``numeric`` equations with no short formula, they are floats."""
    if not equations:
        return [{x: x for x in unknowns}]
    backward = unknowns[::-1]  # this leaves S, which usually leads, as the free one
    if not numeric:  # linsolve divides by a coefficient that cancels, as in m*(S + R) - m*S
        equations = list(map(sp.expand_mul, equations))
    try:
        found = [dict(zip(backward, s, strict=True)) for s in sp.linsolve(equations, backward)]
    except NonlinearError:
        if numeric and math.prod(_degree(f, unknowns) for f in equations) > 4:
            return _isolated(equations, unknowns)
        try:
            found = sp.solve(list(map(sp.expand, equations)), backward, dict=True, simplify=False)
        except NotImplementedError:
            return None
        if numeric and any(size.has(sp.I, sp.CRootOf) for s in found for size in s.values()):
            return _isolated(equations, unknowns)
    return [{x: solution.get(x, x) for x in unknowns} for solution in found]


def settled(changes: State, starts: Iterable[Sequence[float]]) -> list[State]:
    """Where ever longer implicit steps lead from each start; they end as Newton's method."""
    found: list[Array] = []
    for x in map(np.array, starts):
        change, matrix = jacobian(changes, x, {})
        pace = 10 * abs(matrix).max()
        for _ in range(300):
            step = np.linalg.lstsq(pace * np.eye(len(x)) - matrix, change, rcond=None)[0]
            if not ((x + step >= 0) & (x + step < 1e100)).all():
                pace *= 4
                continue
            x, pace = np.where(x + step > 1e-40, x + step, 0), pace / 2
            change, matrix = jacobian(changes, x, {})
            if not np.isfinite(matrix).all():
                break
            if (abs(change) <= 1e-14 * abs(matrix) @ x).all():
                found += [x] * (not any(np.allclose(x, other, 1e-6, 0) for other in found))
                break
    return [_state(changes, x) for x in found]


def _isolated(equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> list[State] | None:
    try:
        return [_state(unknowns, x) for x in nonnegative_solutions(equations, unknowns, [sp.S.One])]
    except Undecided:
        return None


def _state(unknowns: Iterable[sp.Symbol], sizes: Iterable[float]) -> State:
    return {x: sp.Float(n) if n else sp.S.Zero for x, n in zip(unknowns, sizes, strict=True)}


def jacobian(changes: State, sizes: Array, numbers: State) -> tuple[Array, Array]:
    """The changes at these sizes, and their derivatives."""
    point = {
        s: np.float64(v) for s, v in (numbers | dict(zip(changes, sizes, strict=True))).items()
    }
    with np.errstate(all="ignore"):
        rows = list(map(Tangent(point, changes.keys(), changes), changes.values()))
    matrix = [[slopes.get(x, 0) for x in changes] for _, slopes in rows]
    return np.array([value for value, _ in rows], float), np.array(matrix, float)


def _degree(equation: sp.Expr, unknowns: list[sp.Symbol]) -> float:
    """The degree of the numerator; infinite unless the equation is rational."""
    polynomial = sp.numer(sp.together(equation)).as_poly(*equation.free_symbols & set(unknowns))
    return math.inf if polynomial is None else int(polynomial.total_degree())
