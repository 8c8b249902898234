"""Bifurcation diagrams, and the table of their points."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from epilib.analysis.bifurcation import Bifurcation
from epilib.display.figures import colour, panels
from epilib.display.text import escape, number, table
from epilib.errors import ModelError

MARKERS = {"transcritical": "o", "fold": "s", "hopf": "D", "flip": "^"}
DASHES = {True: "-", False: "--"}


def _title(kind: str, discrete: bool) -> str:
    return ("Neimark–Sacker" if discrete else "Hopf") if kind == "hopf" else kind


def plot_branches(found: Bifurcation, name: Any, ax: Axes | None, log: str) -> Axes:
    """Draw the diagram; see :meth:`epilib.analysis.bifurcation.Bifurcation.plot`."""
    if log not in ("", "x", "y", "xy"):
        raise ModelError(f"log must be '', 'x', 'y' or 'xy', not {log!r}.")
    model = found.model
    many = name is None and len(model.infected) > 3
    name = " + ".join(model.infected) if name is None else name
    heights = [branch[name] for branch in found.branches]
    ax = ax or panels()[1]
    shade = colour(name if name in model.compartments else "I")
    legend = {}
    for branch, y in zip(found.branches, heights, strict=True):
        # Stability changes only at a bifurcation point, which is a node that is not stable.
        start = 0
        for stable, steps in groupby(branch.stable[:-1] | branch.stable[1:]):
            part = slice(start, (start := start + len(list(steps))) + 1)
            ink = shade if branch.endemic else "#555555"
            ax.plot(branch.values[part], y[part], DASHES[stable], color=ink)
            legend["stable" if stable else "unstable"] = Line2D([], [], ls=DASHES[stable], c=shade)
    legend = dict(sorted(legend.items()))
    for kind, marker in MARKERS.items():
        places = {
            point.value: y[k]
            for point in found.points
            if point.kind == kind
            for branch, y in zip(found.branches, heights, strict=True)
            for k in np.flatnonzero(branch.values == point.value)
            if y[k] > 0 or "y" not in log
        }
        if places:
            title = _title(kind, model.discrete)
            (legend[title],) = ax.plot(
                [*places], [*places.values()], marker, color="black", mfc="white", ms=6, label=title
            )
    quantity = "all infected" if many else f"${model.tex(name)}$"
    ax.set(xlabel=f"${model.tex(found.parameter)}$", ylabel=f"{quantity} at equilibrium")
    if "x" in log:
        ax.set_xscale("log")
    if "y" in log:
        ax.set_yscale("log", nonpositive="mask")
    if found.span[0] > 0 or "x" not in log:
        ax.set_xlim(found.span)
    ax.legend(legend.values(), legend, frameon=False, fontsize="small")
    return ax


def point_table(found: Bifurcation) -> str:
    """The points as a Markdown table, followed by the notes."""
    rows = []
    for point in found.points:
        details = ["$R_0 = 1$"] if point.threshold else []
        details += [point.direction] if point.direction else []
        details += [f"period {number(point.period)}"] if point.period else []
        branch = "endemic" if point.endemic else "disease-free"
        title = _title(point.kind, found.model.discrete)
        rows.append([title, point.value, branch, ", ".join(details)])
    header = ["Bifurcation", f"${found.model.tex(found.parameter)}$", "Branch", "Details"]
    listed = table(rows, header, digits=6) if rows else "No bifurcation in this range."
    return "\n\n".join([listed, *map(escape, found.notes)])
