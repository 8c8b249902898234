"""The result of a simulation."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epilib.errors import ModelError, nearest
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Run:
    """A solution at ``times``. Index it by a compartment, a derived name or a formula in them."""

    model: Model
    times: Array
    states: Array  #: one row for each compartment
    parameters: Array

    def __getitem__(self, name: Any) -> Array:
        model = self.model
        if name in model.compartments:
            return self.states[model.compartments.index(name)]
        formula = model.expand(name)
        known = [*model.compartments, *model.derived, *model.parameters, TIME.name]
        for unknown in sorted({symbol.name for symbol in formula.free_symbols} - set(known)):
            raise ModelError(f"The model has nothing called {unknown!r}. {nearest(unknown, known)}")
        value = model.numeric.compile([formula])(self.times, self.states, self.parameters)[0]
        return value + np.zeros_like(self.times)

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


def time_grid(model: Model, times: Any) -> Array:
    """Checked output times: finite, increasing and, for a map, whole steps apart."""
    try:
        grid = np.array(times, dtype=float)
    except (TypeError, ValueError):
        grid = np.array([])
    if grid.ndim != 1 or not grid.size or not np.isfinite(grid).all():
        raise ModelError("times must be a list of finite numbers, such as np.linspace(0, 100).")
    for i in np.flatnonzero(np.diff(grid) <= 0):
        raise ModelError(f"times must increase, but {grid[i + 1]:g} comes after {grid[i]:g}.")
    if model.discrete and not np.allclose(grid, np.round(grid), rtol=0, atol=1e-9):
        raise ModelError("times must be whole numbers for a map, such as range(101).")
    return np.round(grid) if model.discrete else grid
