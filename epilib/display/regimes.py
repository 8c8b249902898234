"""Simulated outcomes over a plane of parameters, held against a theorem's prediction."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_cdt

from epilib.display.figures import PALETTE, panels
from epilib.errors import ModelError

SHADES = [tuple(0.55 + 0.45 * np.array(to_rgb(shade))) for shade in PALETTE]
UNDECIDED = (0.55, 0.55, 0.55)


@dataclass(frozen=True, eq=False)
class RegimeMap:
    """The result of :func:`regime_map`. It displays as one sentence that gives the counts."""

    figure: Any
    ax: Axes
    disagree: NDArray[np.bool_]  #: cells whose outcome is not the predicted one
    distance: NDArray[np.int32]  #: cells from each cell to another predicted regime; -1 if none
    count: int  #: how many disagree
    total: int
    unpredicted: int  #: how many have no prediction

    def __repr__(self) -> str:
        agree = self.total - self.count - self.unpredicted
        text = f"{self.total:,} runs: {agree:,} agree with the prediction"
        if self.unpredicted:
            text += f"; {self.unpredicted:,} have none"
        if self.count:
            text += f"; {self.count:,} {'disagrees' if self.count == 1 else 'disagree'}"
            if (far := self.distance[self.disagree].max()) > 0:
                text += f", within {far} cell{'s' * int(far > 1)} of a predicted boundary"
        return text + "."

    def _repr_markdown_(self) -> str:
        return repr(self)


def regime_map(
    x: Any,
    y: Any,
    simulated: Any,
    predicted: Any,
    regimes: Sequence[str] = ("dies out", "endemic"),
    boundaries: Mapping[str, Any] | None = None,
    *,
    xlabel: str = "",
    ylabel: str = "",
    log: str = "",
    ax: Axes | None = None,
) -> RegimeMap:
    """Colour each cell by its simulated regime, and cross those that defy the prediction.

    :param x, y: the axes, or their ``np.meshgrid``. Grids have shape ``(len(y), len(x))``.
    :param simulated: a grid of indices into ``regimes``; -1 is undecided, and disagrees.
    :param predicted: the same from the theorems; -1 where they say nothing.
    :param boundaries: labelled grids, each drawn as a curve where it is zero.
    :param log: the logarithmic axes: ``"x"``, ``"y"`` or ``"xy"``.

    >>> beta, gamma = np.meshgrid([1, 3, 5], [2, 4])
    >>> regime_map(beta, gamma, beta > gamma + 1, beta > gamma, boundaries={"R0 = 1": beta - gamma})
    6 runs: 4 agree with the prediction; 2 disagree, within 1 cell of a predicted boundary.
    """
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    x, y = x[0] if x.ndim == 2 else x, y[:, 0] if y.ndim == 2 else y
    edges = _edges("x", x, "x" in log), _edges("y", y, "y" in log)
    boundaries = boundaries or {}
    for name, grid in {"simulated": simulated, "predicted": predicted, **boundaries}.items():
        if np.shape(grid) != (shape := (len(y), len(x))):
            raise ModelError(f"{name} has shape {np.shape(grid)}, not (len(y), len(x)) = {shape}.")
    if len(regimes) > len(SHADES):
        raise ModelError(f"A map has colours for at most {len(SHADES)} regimes.")
    if not np.isin([simulated, predicted], range(-1, len(regimes))).all():
        raise ModelError(f"Outcomes must be -1 or an index into the {len(regimes)} regimes.")
    simulated, predicted = np.asarray(simulated, dtype=int), np.asarray(predicted, dtype=int)
    disagree = (simulated != predicted) & (predicted >= 0)
    distance = np.max([distance_transform_cdt(predicted == k) for k in np.unique(predicted)], 0)

    ax = ax or panels(figsize=(6.2, 4.6))[1]
    ax.set(xlabel=xlabel, ylabel=ylabel, **{f"{a}scale": "log" for a in "xy" if a in log})
    shades = dict(enumerate([UNDECIDED, *SHADES[: len(regimes)]], start=-1))
    colours = ListedColormap(list(shades.values()))
    ax.pcolormesh(*edges, simulated, cmap=colours, vmin=-1.5, vmax=len(regimes) - 0.5)
    keys: list[Any] = [
        Patch(color=shades[k], label=[*regimes, "undecided"][k]) for k in np.unique(simulated)
    ]
    for (label, grid), dashes in zip(boundaries.items(), itertools.cycle(["-", "--", ":", "-."])):
        level = np.ma.masked_invalid(np.asarray(grid, dtype=float))
        if level.min() < 0 < level.max():
            ax.contour(x, y, level, [0], colors="black", linewidths=1.4, linestyles=dashes)
            keys.append(Line2D([], [], color="black", lw=1.4, ls=dashes, label=label))
    if count := int(disagree.sum()):
        row, column = np.nonzero(disagree)
        label = f"disagrees ({count:,})"
        keys.append(ax.scatter(x[column], y[row], 14, "#A50F15", marker="x", lw=0.8, label=label))
    ax.legend(
        handles=keys, frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1),
        ncols=3 if max(len(key.get_label()) for key in keys) <= 20 else 2, columnspacing=1.2,
    )  # fmt: skip
    unpredicted = int((predicted < 0).sum())
    return RegimeMap(ax.figure, ax, disagree, distance, count, disagree.size, unpredicted)


def _edges(name: str, centres: Any, log: bool) -> Any:
    """The borders of the cells, halfway between their centres on the scale of the axis."""
    if centres.ndim != 1 or len(centres) < 2 or not (np.diff(centres) > 0).all():
        raise ModelError(f"{name} must be an increasing axis, or its part of np.meshgrid(x, y).")
    if log and centres[0] <= 0:
        raise ModelError(f"{name} must be positive on a logarithmic axis.")
    padded = np.pad(np.log(centres) if log else centres, 1, "reflect", reflect_type="odd")
    halfway = (padded[1:] + padded[:-1]) / 2
    return np.exp(halfway) if log else halfway
