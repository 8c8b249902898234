"""The ends of an interval, by following the profile likelihood outwards from its maximum."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from epilib.inference.likelihood import Likelihood, Point
from epilib.inference.series import POISSON
from epilib.model.numeric import Array

REACH = np.log(1000)  #: an end this far beyond both the estimate and the start is taken as open
MAX_STEPS = 80

Height = Callable[[Array], Array]  # what an interval is for, for each row of coordinates


def _cutoff(likelihood: Likelihood, level: float) -> float:
    """How far the root of the excess deviance may rise within an interval.

    Where the spread is estimated, Student's quantile allows for that: the interval is then exact
    for a linear model with normal noise.
    """
    if likelihood.data[0].noise == POISSON:
        return float(special.ndtri((1 + level) / 2))
    n = sum(len(series.y) for series in likelihood.data)
    spare = n - len(likelihood.names) - len(likelihood.data) + 1
    return float(np.sqrt(n * np.log1p(special.stdtrit(spare, (1 + level) / 2) ** 2 / spare)))


def ends(
    likelihood: Likelihood, found: list[Point], heights: list[Height], tops: list[float],
    level: float, reached: list[float],
) -> Iterator[float]:  # fmt: skip
    """Fill ``reached`` with the greatest of each height, and yield the share of work done.

    A likelihood may have several ridges, so a walk is taken up again if another got further.
    """
    limit, reached[:] = _cutoff(likelihood, level), [-np.inf] * len(heights)
    found[1:] = [point for point in found[1:] if point.deviance < found[0].deviance + limit**2]
    for again in range(3):
        for i, (height, top) in enumerate(zip(heights, tops, strict=True)):
            yield 1 if again else i / len(heights)
            if height(np.array([point.z for point in found])).max() > reached[i] + 1e-6:
                reached[i] = _walk(likelihood, found, height, top, limit)


def _walk(
    likelihood: Likelihood, found: list[Point], height: Height, top: float,
    limit: float,
) -> float:  # fmt: skip
    """The greatest height with root excess deviance ``limit``. Its points are added to ``found``.

    The height is infinite if ``top`` or the reach comes first, and NaN if the walk gets stuck. A
    penalty pulls the height to each target; wherever that ends is a point of the profile. A step
    that goes too far is only shortened, never trusted, since its search may have failed.
    """
    best = found[0].deviance

    def place(point: Point) -> tuple[float, float]:
        return float(height(point.z[None])[0]), float(np.sqrt(max(point.deviance - best, 0)))

    inner = found[height(np.array([point.z for point in found])).argmax()]
    before, (here, rise) = inner, place(inner)
    top = min(top, height(np.array([found[0].z, likelihood.start])).max() + REACH)
    step, last = min(_first_step(inner, height) * limit, 0.5), 1.0
    for _ in range(MAX_STEPS):
        if here > top - 1e-3 * step:
            return np.inf
        step = min(step, 1.02 * (top - here))

        def penalty(z: Array, goal: float = here + step, weight: float = 30 / step) -> Array:
            return weight * (height(z) - goal)

        guesses = np.clip(_ahead(likelihood, before.z, inner.z, last, step), *likelihood.box)
        guess = guesses[likelihood.costs(guesses, inner.spreads, penalty).argmin()]
        point = likelihood.revived(likelihood.polish([guess], penalty)[0], penalty)
        there, risen = place(point)
        needed = (there - here) * (limit - rise) / max(risen - rise, 1e-9)
        if point.converged and abs(risen - limit) < 0.003:
            return here + needed
        if risen > limit:
            step = float(np.clip(needed, step / 5, 0.99 * step))
            if step < 1e-10:  # the likelihood jumps here
                return here
        elif there - here < 1e-4 * step:  # the bounds allow no more
            return here if point.converged else np.nan
        else:
            found.append(point)
            before, inner, last, rise = inner, point, there - here, risen
            here, step = there, min(needed - last, 3 * step, 2.0)
    return np.nan


def _ahead(likelihood: Likelihood, a: Array, b: Array, last: float, step: float) -> Array:
    """Guesses beyond ``b``: along a line in the coordinates, or one in the values themselves."""
    start, end = likelihood.values(np.array([a, b]))
    shares = np.expm1([[step], [-step]]) / -np.expm1([[-last], [last]])
    straight = likelihood.coordinates(end + shares * (end - start))
    return np.vstack([b, b + step / last * (b - a), np.where(np.isnan(straight), b, straight)])


def _first_step(point: Point, height: Height) -> float:
    """The standard error of the height."""
    heights = height(point.z + 1e-6 * np.eye(len(point.z) + 1, len(point.z)))
    slope = (heights[:-1] - heights[-1]) / 1e-6
    return float(np.sqrt(abs(slope @ covariance(point) @ slope))) or 1.0


def covariance(point: Point) -> Array:
    """Of the coordinates, kept finite by a faint belief that they are within 10 of the point."""
    _, sizes, axes = np.linalg.svd(np.vstack([point.slopes, 0.1 * np.eye(len(point.z))]), False)
    return axes.T / sizes**2 @ axes
