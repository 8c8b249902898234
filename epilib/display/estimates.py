"""Tables and figures of fits and sensitivities."""

import contextlib
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epilib.analysis.threshold.reproduction import next_generation
from epilib.display.figures import PALETTE, colour, panels
from epilib.display.text import escape, table
from epilib.dynamics.counts import names_flow
from epilib.dynamics.simulate import simulate
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.names import clean_name

if TYPE_CHECKING:
    from epilib.inference.fitting import Fit
    from epilib.inference.ranks import Sensitivity


def _symbol(model: Model, label: str) -> str:
    name = clean_name(label.removesuffix("(0)"))
    return f"${model.tex(name)}{'(0)' * (name in model.compartments)}$"


def _rows(fit: "Fit") -> list[tuple[str, str, str]]:
    estimates = {"R0": fit.r0} | fit.estimates
    return [
        (name, f"{estimates[name]:.4g}", f"{low:.4g} to {high:.4g}")
        for name, (low, high) in fit.intervals.items()
    ]


def _notes(fit: "Fit") -> list[str]:
    count = sum(len(series.y) for series in fit.data)
    skipped = f"; {fit.missing} missing and skipped" if fit.missing else ""
    notes = [f"{count} observations with {fit.data[0].noise} noise{skipped}."]
    if not fit.converged:
        notes.append("The fit did not converge.")
    notes += [f"The data do not bound {name} {side}." for name, side in fit.unbounded.items()]
    with contextlib.suppress(ModelError):
        notes += filter(None, [next_generation(fit.model, fit.values, fit.initial).note])
    return notes + [f"These trade off: {', '.join(names)}." for names in fit.trade_offs]


def fit_text(fit: "Fit") -> str:
    """The estimates, their intervals and what to know about them, as plain text."""
    lines = [f"{name} = {value} ({fit.level:.0%}: {ends})" for name, value, ends in _rows(fit)]
    return "\n".join(lines + _notes(fit))


def fit_table(fit: "Fit") -> str:
    """The same as Markdown."""
    rows = [
        (
            _symbol(fit.model, name) if name in fit.estimates else "$R_0$",
            value,
            ends.replace("inf", "∞"),
        )
        for name, value, ends in _rows(fit)
    ]
    header = ["Quantity", "Estimate", f"{fit.level:.0%} interval"]
    return f"{table(rows, header)}\n\n{escape(' '.join(_notes(fit)))}"


def plot_fit(fit: "Fit") -> Figure:
    """See :meth:`epilib.Fit.plot`."""
    model, times = fit.model, fit.run.times
    size = (6.2, 4.2 * len(fit.data))
    figure, axes = panels(
        2 * len(fit.data), figsize=size, sharex=True, height_ratios=[3, 1] * len(fit.data)
    )
    fine = (
        np.arange(times[0], times[-1] + 1)
        if model.discrete
        else np.linspace(times[0], times[-1], 401)
    )
    curves = simulate(model, fit.values, fit.initial, fine)
    for series, top, bottom in zip(fit.data, axes[::2], axes[1::2], strict=True):
        name, t = series.name, times[series.places]
        if names_flow(name):
            counts = np.diff(fit.run[name])
            line, mean, label = (
                (times[1:], counts),
                counts[series.places - 1],
                f"{name} per interval",
            )
        else:
            line, mean, label = (
                (fine, curves[name]),
                fit.run[name][series.places],
                f"${model.tex(name)}$",
            )
        top.plot(*line, color=PALETTE[1] if names_flow(name) else colour(name), label="fit")
        top.plot(t, series.y, "o", color="black", markersize=4, label="data")
        top.set_ylabel(label.replace("->", "→"))
        top.legend(frameon=False)
        bottom.axhline(0, color="grey", linewidth=0.8)
        bottom.plot(t, series.residuals(mean, fit.spread[name]), "o", color="black", markersize=4)
        bottom.set_ylabel("residual\n(standardised)")
    axes[-1].set_xlabel("step $t$" if model.discrete else "time $t$")
    return figure


def _ranked(result: "Sensitivity") -> list[str]:
    return sorted(result.prcc, key=lambda name: -abs(result.prcc[name]))


def sensitivity_table(result: "Sensitivity") -> str:
    """The coefficients with their intervals, the strongest first."""
    rows = [
        (
            _symbol(result.model, name) + " (not monotone)" * (name in result.not_monotone),
            f"{result.prcc[name]:+.2f}",
            "{:+.2f} to {:+.2f}".format(*result.intervals[name]),
        )
        for name in _ranked(result)
    ]
    return table(rows, ["Varied", "Partial rank correlation", "95% interval"])


def plot_sensitivity(result: "Sensitivity", ax: Axes | None) -> Axes:
    """See :meth:`epilib.Sensitivity.plot`. A hatched bar is not monotone."""
    ax, names = ax or panels()[1], _ranked(result)[::-1]
    prcc = np.array([result.prcc[name] for name in names])
    errors = abs(np.array([result.intervals[name] for name in names]).T - prcc)
    shades = [PALETTE[int(value > 0)] for value in prcc]
    hatches = ["//" * (name in result.not_monotone) for name in names]
    ax.barh(range(len(names)), prcc, xerr=errors, color=shades, hatch=hatches)
    ax.set_yticks(range(len(names)), [_symbol(result.model, name) for name in names])
    ax.axvline(0, color="grey", linewidth=0.8)
    ax.set(xlim=(-1, 1), xlabel="partial rank correlation")
    return ax
