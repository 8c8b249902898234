"""The phase plane of a what-if cell, and a search for equilibria that keeps up with a slider.

The search is Newton's method from many points, so it may miss an equilibrium, which
:func:`~epilib.equilibria` would not. ``what_if_equilibria.js`` takes the same steps.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from epilib.analysis.conservation import conserved
from epilib.display.what_if.formula import Formulas
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.expressions import TIME, differentiate
from epilib.model.numeric import Array

SEEDS, ITERATIONS = 32, 30  #: for each start, and from each seed
NEUTRAL = 1e-7  #: a growth rate below this share of the fastest rate decides nothing
KINDS = ("stable", "undecided", "unstable")


class Mark(NamedTuple):
    """An equilibrium's place in the plane, and which of ``KINDS`` it is."""

    x: float
    y: float
    kind: str


class Plane:
    """Two formulas as axes, and a field whose zeros are the equilibria with a start's totals."""

    def __init__(self, model: Model, axes: Formulas, names: list[str], fixed: Mapping) -> None:
        if TIME.name in axes.places:
            raise ModelError("The plane's axes cannot depend on t. To plot in time, use curves=.")
        self.model, self.axes = model, axes
        field = _field(model, axes, fixed) if model.autonomous else []
        slopes = [differentiate(f, x) for f in field for x in model.symbols]
        self.system = Formulas("The plane", [*field, *slopes], names)

    def equilibria(self, starts: list[list[float]], runs: list[Array], span: float) -> list[Mark]:
        """Those found, given each start's numbers and solution. A continuum is left out."""
        if not self.model.autonomous:
            return []
        size = max(run[:, 0].max() for run in runs) or 1.0
        scale = np.clip(np.max(runs, axis=(0, 2)), 1e-4 * size, 1e6 * size)
        given = np.repeat([[*numbers, span] for numbers in starts], SEEDS, axis=0)
        points = self._newton(np.hstack([given, self._seeds(runs, scale)]), scale)
        found = []
        while len(points):
            found.append(self._mark(points[0], scale))
            states = points[:, -len(scale) :]
            points = points[(abs(states - states[0]) > 1e-6 * (scale + states)).any(axis=1)]
        continuum = sum(singular for _, singular in found) > 2 * len(starts)
        marks = [mark for mark, singular in found if not (continuum and singular)]
        marks = [mark for mark in marks if np.isfinite(mark[:2]).all()]
        return sorted(marks, key=lambda mark: (float(f"{mark.y:.6g}"), mark.x))

    def _seeds(self, runs: list[Array], scale: Array) -> Array:
        """Each run's end and mean, its state with no infection or any, and unlike states."""
        steps = np.arange(2, len(scale) + 3) ** 0.618
        shares = np.outer(np.arange(1, SEEDS * len(runs) + 1), steps) % 1
        infected = np.isin(self.model.compartments, self.model.infected or self.model.compartments)
        level = 10 ** (infected * (2 - 6 * shares[:, -1:]))
        seeds = scale * level * 10 ** (0.5 - 2 * shares[:, :-1])
        seeds[2::4] = scale.max() * 10 ** (1 - 6 * shares[2::4, :-1])
        seeds[3::4] = scale.max() * 10 ** (3 * shares[3::4, -1:] - shares[3::4, :-1])
        seeds[::SEEDS] = [run[:, -1] for run in runs]
        seeds[1::SEEDS] = [run.mean(axis=1) for run in runs]
        seeds[4::SEEDS] = seeds[::SEEDS] * ~infected
        return abs(seeds)

    def _newton(self, points: Array, scale: Array) -> Array:
        """The zeros that these rows lead to. A step out of the orthant is reflected back."""
        n, found = len(scale), [points[:0]]
        for _ in range(ITERATIONS):
            change, slopes = self._evaluate(points)
            slopes -= 1e-14 * abs(slopes).max(axis=(1, 2), keepdims=True) * np.eye(n)
            usable = np.isfinite(np.linalg.slogdet(slopes)[1])
            step = np.linalg.solve(slopes[usable], change[usable, :, None])[..., 0]
            points = points[usable]
            points[:, -n:] = abs(points[:, -n:] - step)
            done = (abs(step) < 1e-9 * (scale + points[:, -n:])).all(axis=1)
            found.append(points[done])
            if not len(points := points[~done]):
                break
        points = np.vstack(found)
        points[:, -n:] *= points[:, -n:] > 1e-8 * scale
        change, slopes = self._evaluate(points)  # far out, a small step need not mean a zero
        terms = (abs(slopes) * (scale + points[:, None, -n:])).sum(axis=2)
        return points[(abs(change) <= 1e-6 * terms).all(axis=1)]

    def _evaluate(self, points: Array) -> tuple[Array, Array]:
        n = len(self.model.compartments)
        table = np.empty((n + n * n, len(points)))
        for i, entry in enumerate(self.system(list(points.T))):
            table[i] = entry
        return table[:n].T, np.where(np.isfinite(table[n:]), table[n:], 0).T.reshape(-1, n, n)

    def _mark(self, point: Array, scale: Array) -> tuple[Mark, bool]:
        """An equilibrium's mark, and whether its Jacobian is singular."""
        inside = point.copy()  # at a corner of a rate, the side with infection counts
        inside[-len(scale) :] += 1e-30 * scale
        roots = np.linalg.eigvals(self._evaluate(inside[None])[1][0])
        growth = (abs(1 + roots) - 1 if self.model.discrete else roots.real).max()
        noise = NEUTRAL * abs(roots).max()
        side = int(np.sign(growth)) if abs(growth) > noise else 0
        x, y = self.axes(list(point))
        return Mark(float(x), float(y), KINDS[1 + side]), bool(abs(roots).min() <= noise)


def _field(model: Model, axes: Formulas, fixed: Mapping) -> Sequence[sp.Expr]:
    """The right-hand sides, with each conserved total pulled to its value at the start.

    That leaves the eigenvalues within the total's level as they are, and adds a stable one.
    A compartment that only counts is pulled to 0. Here ``t`` stands for the length of the run.
    """
    pull = 1 if model.discrete else 100 / TIME
    read = set().union(*(f.free_symbols for f in (*model.rates, *axes.expressions)))
    field = [model.rhs[x.name] if x in read else -pull * x for x in model.symbols]
    moved = sp.Matrix([x - sp.Symbol(f"{x.name}_start") for x in model.symbols])
    laws = conserved([f.xreplace(fixed) for f in field], model.symbols)
    for law in map(laws.row, range(laws.rows)):
        field[next(i for i, weight in enumerate(law) if weight != 0)] -= pull * law.dot(moved)
    return field
