"""Estimate rates and initial sizes from data, by maximum likelihood."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from epilib.dynamics.batch import follow, positive_integer
from epilib.dynamics.run import time_grid
from epilib.dynamics.simulate import simulate
from epilib.errors import ModelError, ModelWarning, excerpt
from epilib.inference import profile
from epilib.inference.likelihood import Likelihood, Point
from epilib.inference.members import many_r0, split, varied_names
from epilib.inference.series import read_series
from epilib.model import Model, Values
from epilib.model.numeric import Array
from epilib.model.values import finite, renamed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    data: Values,
    free: Iterable[str],
    noise: str = "normal",
    *,
    bounds: Values | None = None,
    level: float = 0.95,
    max_steps: int = 200,
    progress: bool = True,
) -> "Fit":
    """Estimate the ``free`` parameters and initial sizes (``"I"`` or ``"I(0)"``) from ``data``.

    :param data: for a compartment or formula, a value at each time; for a flow such as
        ``"S -> I"``, its count in each interval between them. ``None`` and NaN are skipped.
    :param noise: ``"normal"`` (least squares), ``"poisson"`` or ``"negative binomial"``. Each
        series has its own variance or dispersion.
    :param bounds: ``(low, high)`` for free names; by default they are positive.
    :param level: of the intervals.
    :param max_steps: of each local search.

    The run starts from ``initial`` at ``times[0]``. The given values of the free names are one
    start among several, which are chosen from scans of up to a million times more and less.

    >>> decay = Model("I -> R : g*I")
    >>> found = fit(decay, {"g": 1}, {"I": 100}, range(5), {"I": [None, 61, 35, 24, 13]}, ["g"])
    >>> print("{:.3f}, from {:.3f} to {:.3f}".format(found.values["g"], *found.intervals["g"]))
    0.502, from 0.467 to 0.540
    """
    labels = [free] if isinstance(free, str) else list(free)
    names, grid = varied_names(model, labels), time_grid(model, times)
    if not hasattr(data, "items") or not len(data):
        raise ModelError("data must say what was observed, as in {'I': [1, 3, 8]}.")
    if not 0 < finite("level", level) < 1:
        raise ModelError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")
    series = [read_series(name, given, grid, noise) for name, given in data.items()]
    if (count := sum(len(s.y) for s in series)) < len(names) + len(series):
        raise ModelError(f"{count} observations are too few for {len(names)} free values.")
    unset = dict.fromkeys(set(names) & set(model.parameters), 0.0)
    p, x = model.parameter_vector(unset | renamed(values)), model.state_vector(initial)
    settings = dict(zip(model.parameters + model.compartments, np.r_[p, x].tolist(), strict=True))
    limits = _bounds(model, names, bounds or {})
    for name, (low, high) in zip(names, limits.T.tolist(), strict=True):
        settings[name] = _start(name, settings[name], low, high)

    steps = positive_integer("max_steps", max_steps)
    likelihood = Likelihood(model, settings, names, limits, grid, series, steps)
    found: list[Point] = []
    with np.errstate(all="ignore"):
        follow(likelihood.search(found), progress)
    result = Fit(likelihood, found, labels, level, progress)
    if result.log_likelihood == -np.inf:
        raise ModelError("At every value tried, an observed formula is not a finite number.")
    if not result.converged:
        message = "The fit did not converge. Start from its values, or raise max_steps."
        warnings.warn(message, ModelWarning, stacklevel=2)
    return result


def _bounds(model: Model, names: list[str], given: Values) -> Array:
    """A row of lower ends, and one of upper ends."""
    limits = np.tile([[0.0], [np.inf]], len(names))
    for key, ends in given.items():
        if (name := varied_names(model, [key])[0]) not in names:
            raise ModelError(f"{name!r} has bounds, but is not free.")
        try:
            low, high = map(float, ends)
        except (TypeError, ValueError):
            low = high = np.nan
        if not low < high or (low < 0 and name in model.compartments):
            raise ModelError(
                f"The bounds of {name!r} must be numbers (low, high), which for a size are not "
                f"negative, not {excerpt(ends)}. An open end is math.inf."
            )
        limits[:, names.index(name)] = low, high
    return limits


def _start(name: str, value: float, low: float, high: float) -> float:
    """The given value, or one within the bounds in place of 0."""
    if value == 0 and not low < 0 < high:
        return (low + high) / 2 if high - low < np.inf else low + 1 if low >= 0 else high - 1
    if not low <= value <= high:
        raise ModelError(f"{name!r} starts at {value:g}, outside its bounds ({low:g}, {high:g}).")
    return value


class Fit:
    """The result of :func:`fit`. It shows itself as a table, and says what the data leave open."""

    def __init__(
        self, likelihood: Likelihood, found: list[Point], labels: list[str], level: float,
        progress: bool,
    ) -> None:  # fmt: skip
        self._likelihood, self._found, self._progress = likelihood, found, progress
        self.model, self.level, self.data = likelihood.model, level, likelihood.data
        best = found[0]
        numbers = np.clip(likelihood.values(best.z), *likelihood.bounds).tolist()
        free = dict(zip(likelihood.names, numbers, strict=True))
        self._settings = {**likelihood.settings, **free}
        #: The free values, by the names given in ``free``.
        self.estimates = dict(zip(labels, numbers, strict=True))
        #: Every parameter, ready for :func:`simulate` or :func:`r0`.
        self.values = split(self.model, self._settings)[0]
        #: Every initial size.
        self.initial = split(self.model, self._settings)[1]
        #: The solution with these values, at the times.
        self.run = simulate(self.model, self.values, self.initial, likelihood.times)
        #: For each series, the standard deviation, or ``k`` in the variance ``mean + mean^2/k``.
        self.spread = {s.name: float(k) for s, k in zip(self.data, best.spreads, strict=True)}
        #: How many missing values were skipped.
        self.missing = sum(series.missing for series in self.data)
        #: With all its constants, so that kinds of noise for counts can be compared.
        self.log_likelihood = -best.deviance / 2
        #: Whether the best local search met its tolerance.
        self.converged = bool(best.converged)

    @property
    def r0(self) -> float | None:
        """R0 at the estimates; ``None`` if the model has none, as when its rates vary in time.

        If it depends on the size of a closed population, it is taken ``at`` the initial state.
        """
        return float(self._r0(np.array([[*self.estimates.values()]]))[0]) if self._r0 else None

    @functools.cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Profile-likelihood intervals of the free values and of ``"R0"``, found when first read.

        An end that the data do not bound, within a factor of 1,000 beyond both the estimate and
        the start, is the bound itself: by default 0 or ``inf``.
        """
        likelihood, found, n = self._likelihood, self._found.copy(), len(self.estimates)
        names = [*self.estimates, "R0"] if self.r0 else list(self.estimates)
        heights: Any = [
            functools.partial(self._height, i, s) for i in range(len(names)) for s in (-1, 1)
        ]
        tops = [*(likelihood.box.T * [-1, 1]).flat, np.inf, np.inf][: len(heights)]
        reached: list[float] = []
        with np.errstate(all="ignore"):
            follow(
                profile.ends(likelihood, found, heights, tops, self.level, reached), self._progress
            )
        table = np.reshape(reached, (-1, 2))
        for i in np.flatnonzero(np.isnan(table).any(axis=1)):
            message = f"The profile of {names[i]} could not be followed, so an end is left open."
            warnings.warn(message, ModelWarning, stacklevel=3)
        if min(point.deviance for point in found) < found[0].deviance - 0.5:
            self.converged = False
            message = "The profiles met a better fit than the estimates. Try other starting values."
            warnings.warn(message, ModelWarning, stacklevel=3)
        z = np.where(np.isnan(table), np.inf, table) * [-1, 1]
        ends = np.vstack([np.clip(likelihood.values(z[:n].T), *likelihood.bounds).T, np.exp(z[n:])])
        return {name: (low, high) for name, (low, high) in zip(names, ends.tolist(), strict=True)}

    @property
    def unbounded(self) -> dict[str, str]:
        """The free names whose interval reaches a bound: "below", "above" or "on either side"."""
        ends = np.array([self.intervals[name] for name in self.estimates])
        kinds = (ends == self._likelihood.bounds.T) @ [1, 2]
        words = {1: "below", 2: "above", 3: "on either side"}
        return {name: words[k] for name, k in zip(self.estimates, kinds, strict=True) if k}

    @property
    def trade_offs(self) -> list[tuple[str, ...]]:
        """Groups of free names, each of which is five times less certain because of the others."""
        best, labels = self._found[0], np.array(list(self.estimates))
        matrix = profile.covariance(best)
        errors = np.sqrt(np.diag(matrix))
        loose = errors * np.linalg.norm(best.slopes, axis=0) > 5
        linked = (abs(matrix) > 0.2 * np.outer(errors, errors)) & np.outer(loose, loose)
        count, group = connected_components(linked)
        groups = [tuple(labels[group == i].tolist()) for i in range(count)]
        return [names for names in groups if len(names) > 1]

    def plot(self) -> "Figure":
        """For each series, the data with the fitted curve, and below them the residuals."""
        from epilib.display.estimates import plot_fit

        return plot_fit(self)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_r0"}

    def _repr_markdown_(self) -> str:
        from epilib.display.estimates import fit_table

        return fit_table(self)

    def __repr__(self) -> str:
        from epilib.display.estimates import fit_text

        return fit_text(self)

    @functools.cached_property
    def _r0(self) -> Callable[[Array], Array] | None:
        """R0 for each row of free values."""
        likelihood = self._likelihood
        if "R0" in self.estimates:
            return None
        for settings in self.values, self._settings:
            with contextlib.suppress(ModelError):
                return many_r0(self.model, settings, likelihood.names)
        return None

    def _height(self, i: int, sign: int, z: Array) -> Array:
        if i < len(self.estimates):
            return sign * z[:, i]
        assert self._r0
        return sign * np.log(self._r0(self._likelihood.values(np.clip(z, *self._likelihood.box))))
