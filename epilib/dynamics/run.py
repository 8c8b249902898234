"""The results of the solvers, and the times at which they are asked for."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from epilib.dynamics.counts import counting, names_flow
from epilib.errors import ModelError, nearest
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Solutions:
    """What a run, a sweep and a sample have in common."""

    model: Model
    times: Array
    states: Array  #: of shape ``(compartments, *members, times)``
    parameters: Any
    #: Repeats the experiment on the model with counters added; the states come first.
    _repeat: Callable[[Model], list[Any]] | None = field(default=None, kw_only=True)
    _counts: dict[str, Array] = field(default_factory=dict, init=False)

    def __getitem__(self, name: Any) -> Array:
        model = self.model
        if name in model.compartments:
            return self.states[model.compartments.index(name)]
        if names_flow(name):
            if self._repeat is None:
                raise ModelError("Only simulate, sweep and sample can count a flow.")
            if name not in self._counts:
                states, *_ = self._repeat(counting(model, name))
                self._counts[name] = states[-1].copy()
            return self._counts[name]
        formula = model.expand(name)
        known = [*model.compartments, *model.derived, *model.parameters, TIME.name]
        for unknown in sorted({symbol.name for symbol in formula.free_symbols} - set(known)):
            raise ModelError(f"The model has nothing called {unknown!r}. {nearest(unknown, known)}")
        value = model.numeric.compile([formula])(self.times, self.states, self._values())[0]
        return value + np.zeros(self.states.shape[1:])

    def to_frame(self, names: Iterable[str] | None = None) -> "DataFrame":
        """A pandas table with a row for each member and time, and a column for each name.

        The names are by default the compartments. Before them come the time ``t``, a sample's
        ``run``, or a sweep's ``member`` and swept values, an initial size as ``I(0)``.

        >>> from epilib.dynamics.simulate import simulate
        >>> run = simulate(Model("I -> R : I/2", discrete=True), {}, {"I": 8}, [0, 1])
        >>> run.to_frame(["I", "I -> R"])
             t    I  I -> R
        0  0.0  8.0     0.0
        1  1.0  4.0     4.0
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        names = [names] if isinstance(names, str) else names or self.model.compartments
        shown = {TIME.name: self.times} | {str(name): self[name] for name in names}
        labels = {f"{n}_" if n in shown else n: a[..., None] for n, a in self._labels().items()}
        shape = self.states.shape[1:]
        return pandas.DataFrame(
            {name: np.broadcast_to(a, shape).ravel() for name, a in (labels | shown).items()}
        )

    def _values(self) -> Any:
        """The parameters, in shapes that broadcast against a compartment."""
        return self.parameters

    def _labels(self) -> dict[str, Any]:
        """What tells the members apart."""
        return {}


@dataclass(frozen=True, eq=False, repr=False)
class Run(Solutions):
    """A solution at ``times``. Index it by a compartment, a derived name, a formula or a flow.

    ``run["S -> I"]`` is how many have taken that flow since ``times[0]``, so its differences are
    the incidence. It is integrated with the model, when first asked for.
    """

    @property
    def final(self) -> dict[str, float]:
        """The state at the last time."""
        return dict(zip(self.model.compartments, self.states[:, -1].tolist(), strict=True))

    def plot(
        self, names: Iterable[str] | None = None, ax: "Axes | None" = None, log: bool = False
    ) -> "Axes":
        """Draw the named quantities, by default all compartments, against time."""
        from epilib.display.figures import plot_run

        return plot_run(self, [names] if isinstance(names, str) else names, ax, log)

    def __repr__(self) -> str:
        span = f"t = {self.times[0]:g} to {self.times[-1]:g}"
        return f"Run({', '.join(self.model.compartments)}; {len(self.times)} times, {span})"


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Solutions):
    """Many solutions. Index it like a :class:`~epilib.Run`."""

    @property
    def final(self) -> dict[str, Array]:
        """Each compartment at the last time, for every member."""
        return dict(zip(self.model.compartments, self.states[..., -1], strict=True))

    def _values(self) -> Any:
        return [p[..., None] for p in self.parameters]

    def __repr__(self) -> str:
        names = ", ".join(self.model.compartments)
        return f"{type(self).__name__}({names}; each of shape {self.states.shape[1:]})"


def increasing_times(times: Any) -> Array:
    """Checked times: numbers that are finite and increase."""
    try:
        given = np.asarray(times)
    except (TypeError, ValueError):
        given = np.array([])
    first = given.flat[0] if given.size else None
    if isinstance(first, np.timedelta64 | datetime.timedelta):
        raise ModelError(
            "times must be numbers in the unit of the rates, not durations. For days, use "
            "np.array(times, 'timedelta64[s]') / np.timedelta64(1, 'D')."
        )
    if isinstance(first, np.datetime64 | datetime.date) or hasattr(first, "to_timestamp"):
        raise ModelError(
            "times must be numbers in the unit of the rates, not dates. For days since the first, "
            "use (d - d[0]) / np.timedelta64(1, 'D') with d = np.array(times, 'datetime64[s]')."
        )
    try:
        grid = given.astype(float, casting="same_kind" if given.dtype.kind == "c" else "unsafe")
    except (TypeError, ValueError):
        grid = np.array([])
    if grid.ndim != 1 or not grid.size or not np.isfinite(grid).all():
        raise ModelError("times must be a list of finite numbers, such as np.linspace(0, 100).")
    for i in (grid[1:] <= grid[:-1]).nonzero()[0]:
        raise ModelError(f"times must increase, but {grid[i + 1]:g} comes after {grid[i]:g}.")
    return grid


def time_grid(model: Model, times: Any) -> Array:
    """Checked output times, which for a map are whole steps."""
    grid = increasing_times(times)
    if model.discrete and not np.allclose(grid, np.round(grid), rtol=0, atol=1e-9):
        raise ModelError("times must be whole numbers for a map, such as range(101).")
    return np.round(grid) if model.discrete else grid
