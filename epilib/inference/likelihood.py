"""The likelihood of a model's free values, and the search for its maximum."""

import warnings
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from epilib.dynamics.counts import counting, names_flow
from epilib.dynamics.sweep import sweep
from epilib.errors import ModelWarning
from epilib.inference.members import split
from epilib.inference.series import Series
from epilib.model import Model, Values
from epilib.model.numeric import Array

STEP = 1e-5  #: of the central differences
SCANS = (0.5, 32), (2, 64), (6, 32)  #: decades to each side, and points for each free value
ROUNDS = 6  #: of scans, at most

Penalty = Callable[[Array], Array]  # one more residual for each row of coordinates


class Point(NamedTuple):
    """A local maximum."""

    z: Array
    deviance: float
    cost: float  #: the deviance, and the square of the penalty
    spreads: list[float]
    slopes: Array  #: of the residuals, with a column for each coordinate
    converged: bool = False

    @property
    def idle(self) -> Any:
        """The coordinates that have next to no effect here."""
        return np.linalg.norm(self.slopes, axis=0) < 0.3


Descent = Generator[Array, list[Array], Point]  # asks for the means at rows of coordinates


class Likelihood:
    """Minus twice the log-likelihood, in coordinates ``z`` that are 0 at a positive start.

    A value is ``start*exp(z)``, or a multiple of ``sinh(z)`` if its bounds let it be negative.
    """

    def __init__(
        self, model: Model, settings: Values, names: list[str], bounds: Array, times: Array,
        data: list[Series], max_steps: int,
    ) -> None:  # fmt: skip
        self.model, self.settings, self.names = model, settings, names
        self.bounds, self.times, self.data, self.max_steps = bounds, times, data, max_steps
        flows = [series.name for series in data if names_flow(series.name)]
        self.counted = counting(model, *flows) if flows else model
        self.counters = dict(
            zip(flows, self.counted.compartments[len(model.symbols) :], strict=True)
        )
        start = np.array([settings[name] for name in names])
        self.signed, self.unit = bounds[0] < 0, np.where(start == 0, 1.0, abs(start))
        self.box, self.start = np.clip(self.coordinates(bounds), -60, 60), self.coordinates(start)

    def values(self, z: Array) -> Array:
        """The free values at these coordinates."""
        return self.unit * np.where(self.signed, np.sinh(z), np.exp(z))

    @np.errstate(all="ignore")
    def coordinates(self, values: Array) -> Array:
        """The inverse of :meth:`values`."""
        return np.where(self.signed, np.arcsinh(values / self.unit), np.log(values / self.unit))

    def means(self, z: Array, rtol: float = 1e-9) -> list[Array]:
        """Each series as the model has it, with a row for each row of ``z``; NaN if it fails."""
        free = dict(zip(self.names, self.values(z).T, strict=True))
        values, initial = split(self.model, {**self.settings, **free})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            runs = sweep(
                self.counted, values, initial, self.times, rtol=rtol, threads=1, progress=False
            )
        return [
            np.diff(runs[self.counters[s.name]])[:, s.places - 1]
            if s.name in self.counters
            else runs[s.name][:, s.places]
            for s in self.data
        ]

    def costs(self, z: Array, spreads: list[float], penalty: Penalty | None = None) -> Array:
        """Roughly how badly each row of ``z`` fits; infinite if it fails."""
        parts = map(Series.residuals, self.data, self.means(z, 1e-7 if penalty else 1e-3), spreads)
        total = sum((part**2).sum(axis=1) for part in parts) + (penalty(z) ** 2 if penalty else 0)
        return np.where(np.isnan(total), np.inf, total)

    def polish(self, starts: Any, penalty: Penalty | None = None, tol: float = 1e-3) -> list[Point]:
        """Go downhill from each start. The descents share their sweeps."""
        descents = [self._descend(z, penalty, tol) for z in starts]
        asked, found = {descent: next(descent) for descent in descents}, {}
        while asked:
            parts = [np.split(m, len(asked)) for m in self.means(np.vstack([*asked.values()]))]
            for descent, *means in zip(list(asked), *parts, strict=True):
                try:
                    asked[descent] = descent.send(means)
                except StopIteration as end:
                    found[descent] = end.value
                    del asked[descent]
        return [found[descent] for descent in descents]

    def revived(self, point: Point, penalty: Penalty | None = None) -> Point:
        """Try again from the start for values that have drifted to where they have no effect."""
        idle = point.idle & (abs(point.z - self.start) > 1)
        others = self.polish([np.where(idle, self.start, point.z)], penalty) if idle.any() else []
        return next((other for other in others if other.cost < point.cost - 0.01), point)

    def search(self, found: list[Point]) -> Iterator[float]:
        """Fill ``found`` with local maxima, the best first, and yield the share of work done.

        A round polishes the best points of scans about the best maximum so far. Another
        follows, with the widest scan too, if that gave a better one or the first left a value idle.
        """
        rng, n = np.random.default_rng(0), len(self.start)
        centre, spreads = self.start, [s.spread(np.full(s.y.shape, s.y.mean())) for s in self.data]
        for done in range(ROUNDS):
            yield 1 - 0.5**done
            starts = [centre]
            for decades, count in SCANS if done else SCANS[:-1]:
                reach = np.log(10) * decades
                low, high = np.clip([centre - reach, centre + reach], *self.box)
                scan = rng.uniform(low, high, (count * n, n))
                scan = scan[scan.max(axis=1).argsort()]  # like members share their steps
                starts += list(scan[self.costs(scan, spreads).argsort()[:2]])
            points = self.polish(starts)
            best = self.revived(min(points, key=lambda point: point.cost))
            better = best.cost < points[0].cost - 0.01
            found[:0] = [best, *points] if better else points
            if not better and (done or not found[0].idle.any()):
                break
            centre, spreads = found[0].z, found[0].spreads
        (final,) = self.polish([found[0].z], tol=1e-9)  # which on a ridge may creep on for ever
        settled = found[0].converged and final.cost > found[0].cost - 0.01
        found[0] = final._replace(converged=final.converged or settled)

    def _descend(self, z: Array, penalty: Penalty | None, tol: float) -> Descent:
        """Gauss-Newton steps within a box of trust, with the likeliest spreads at each point."""
        (point, rows), radius, n = (yield from self._measure(z, penalty)), 1.0, len(z)
        for _ in range(self.max_steps if point.cost < np.inf else 0):
            matrix = np.vstack([rows[:, 1:], 0.01 * np.eye(n)])  # no drifting along ridges
            box = np.clip(self.box - point.z, -radius, radius)
            step = optimize.lsq_linear(matrix, np.append(-rows[:, 0], np.zeros(n)), box, "bvls").x
            change = rows[:, 1:] @ step
            if (promised := -change @ (2 * rows[:, 0] + change)) < tol or radius < 1e-12:
                return point._replace(converged=True)
            trial = yield from self._measure(np.clip(point.z + step, *self.box), penalty)
            gain, length = point.cost - trial[0].cost, abs(step).max()
            point, rows = trial if gain > 0 else (point, rows)
            radius = min(max(radius, 2 * length), 4) if gain > promised / 4 else length / 4
        return point

    def _measure(self, z: Array, penalty: Penalty | None) -> Generator[Array, Any, Any]:
        """A point, and a row for each residual: its value, then its slopes."""
        n = len(z)
        stencil = np.clip(z + STEP * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)]), *self.box)
        means = yield stencil
        centre = [mean[0] for mean in means]
        extra = penalty(stencil) if penalty else np.zeros(len(stencil))
        if not all((abs(mean) < 1e100).all() for mean in [*centre, extra]):
            return Point(z, np.inf, np.inf, [1.0] * len(means), np.zeros((0, n))), None
        spreads = list(map(Series.spread, self.data, centre))
        table = np.column_stack([*map(Series.residuals, self.data, means, spreads), extra]).T
        widths = np.diag(stencil[1 : n + 1] - stencil[n + 1 :])
        slopes = (table[:, 1 : n + 1] - table[:, n + 1 :]) / widths
        slopes[~(abs(slopes) < 1e100)] = 0
        deviance = sum(map(Series.deviance, self.data, centre, spreads))
        point = Point(z, deviance, deviance + extra[0] ** 2, spreads, slopes[:-1])
        return point, np.column_stack([table[:, 0], slopes])
