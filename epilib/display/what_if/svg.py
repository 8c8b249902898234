"""Curves as SVG text, for the widget. Matplotlib would take too long for every move of a slider."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from epilib.display.what_if.markup import bare, figure, maths, unmarked
from epilib.display.what_if.plan import Outcome, Plan, Portrait
from epilib.model.numeric import Array

HEIGHT, LEFT, TOP, BOTTOM = 284, 66, 10, 262
ORBITS = ("#0072B2", "#8A99A8")  #: the solution from the sliders' start, and the others
DECADES = 12  #: the log axis reaches this far below the starting values
STRIPS = 50  #: times at which hovering shows the values


def ticks(low: float, high: float, count: int, least: float = 0) -> list[float]:
    """At most about ``count`` round numbers in the range, at least ``least`` apart.

    >>> ticks(0, 105, 6)
    [0, 20, 40, 60, 80, 100]
    """
    rough = max((high - low) / count, least)
    unit = 10 ** math.floor(math.log10(rough))
    step = next(k * unit for k in (1, 2, 5, 10) if k * unit >= rough * (1 - 1e-9))
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [i * step for i in range(first, last + 1)]


def vertical_axis(curves: Sequence[Array], log: bool) -> tuple[float, float, list[float]]:
    """The ends and the ticks of the axis; for the log axis, their logarithms."""
    values = np.concatenate(curves)
    values = values[np.isfinite(values) & ((values > 1e-300) | (not log))]
    if not log:
        low, high = values.min(initial=0), values.max(initial=0)
        high = high + (high - low) * 0.05 if high - low > 1e-300 else low + 1
        return low, high, ticks(low, high, 6)
    decades = np.floor(np.log10(values if values.size else [1.0]))
    start = max((y[0] for y in curves if 0 < y[0] < np.inf), default=None)
    high = decades.max() + 1
    low = max(decades.min(), (math.floor(math.log10(start)) + 1 if start else high) - DECADES)
    return low, high, ticks(low, high, 6, least=1)


def plane_axis(portrait: Portrait, row: int, log: bool) -> tuple[float, float, list[float]]:
    """An axis that holds the solutions and the equilibria. It leaves out 0 if that is far away."""
    curves = [orbit[row] for orbit in portrait.orbits]
    curves += [np.array([mark[row]]) for mark in portrait.equilibria]
    values = np.concatenate(curves)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if log or not high / 2 < low < high * (1 - 1e-3):
        return vertical_axis(curves, log)
    low, high = low - (high - low) * 0.05, high + (high - low) * 0.05
    return low, high, ticks(low, high, 6)


def arrow(x: Array, y: Array) -> list[int]:
    """The step that carries a solution's arrow, given its pixels; none if it hardly moves."""
    way = np.nancumsum(np.hypot(np.diff(x), np.diff(y)))
    return [int(np.argmax(way >= min(way[-1] / 2, 80)))] if way[-1] > 20 else []


class _Frame:
    """Two axes, each as its ends and ticks, and their scales."""

    def __init__(self, width: int, across: Sequence[Any], up: Sequence[Any], log: bool) -> None:
        self.width, self.right, self.across, self.up, self.log = width, width - 20, across, up, log

    def x(self, value: Any) -> Any:
        low, high, _ = self.across
        return LEFT + (value - low) / (high - low) * (self.right - LEFT)

    @np.errstate(all="ignore")
    def y(self, value: Any) -> Any:
        low, high, _ = self.up
        level = np.maximum(np.log10(np.maximum(value, 0)), 2 * low - high) if self.log else value
        return BOTTOM - (level - low) / (high - low) * (BOTTOM - TOP)

    def around(self, curves: Iterable[str], marks: Iterable[str] = ()) -> str:
        parts = [f'<path d="M{LEFT} {TOP}V{BOTTOM}H{self.right}" class="what-if-axis"/>']
        for mark in self.up[2]:
            y = self.y(value := float(f"1e{mark:.0f}") if self.log else mark)
            parts.append(f'<path d="M{LEFT} {y:.1f}H{self.right}" class="what-if-grid"/>')
            parts.append(_text(LEFT - 8, y + 4, figure(value), "end"))
        for mark in self.across[2]:
            parts.append(f'<path d="M{self.x(mark):.1f} {BOTTOM}v4" class="what-if-axis"/>')
            parts.append(_text(self.x(mark), BOTTOM + 18, figure(mark, 6), "middle"))
        # The inner picture clips what falls below the log axis.
        parts += [f'<svg width="{self.width}" height="{BOTTOM + 2}">', *curves, "</svg>", *marks]
        return f'<svg viewBox="0 0 {self.width} {HEIGHT}" aria-hidden="true">{"".join(parts)}</svg>'


def draw_plane(plan: Plan, portrait: Portrait, log: bool) -> tuple[str, str]:
    """The solutions in the plane with the equilibria, and a legend that lists those."""
    low, high, _ = plane_axis(portrait, 0, False)
    frame = _Frame(350, (low, high, ticks(low, high, 4)), plane_axis(portrait, 1, log), log)
    curves = []
    for i, orbit in reversed(list(enumerate(portrait.orbits))):
        x, y = frame.x(orbit[0]), frame.y(orbit[1])
        solid = f"M{x[0] - 2:.1f} {y[0] - 2:.1f}h4v4h-4z"
        for k in arrow(x, y):
            along = np.exp(1j * np.arctan2(y[k + 1] - y[k], x[k + 1] - x[k]))
            head = complex(x[k], y[k]) + along * np.array([6, -2 + 3j, -2 - 3j])
            solid += _path(head.real, head.imag) + "z"
        curves += [curve(_path(x, y), ORBITS[i > 0], ()), curve(solid, ORBITS[i > 0], (), "solid")]
    marks, keys = [], []
    for a, b, kind in portrait.equilibria:
        dot = f'<circle class="what-if-{kind}" r="4.5" cx="{{:.1f}}" cy="{{:.1f}}"/>'
        marks.append(dot.format(frame.x(a), min(frame.y(b), BOTTOM)))
        sample = f'<svg width="12" height="12">{dot.format(6, 6)}</svg>'
        keys.append(f'<span class="what-if-key">{sample} {kind} ({figure(a)}, {figure(b)})</span>')
    return frame.around(curves, marks), " ".join(keys) or unmarked(plan)


def draw(plan: Plan, outcome: Outcome, log: bool) -> str:
    """The plot, in the colour of the surrounding text, with values that CSS shows on hover."""
    times, curves = outcome.times, list(outcome.curves.values())
    width, count = (350, 4) if plan.plane else (680, 9)
    across = times[0], times[-1], ticks(times[0], times[-1], count)
    frame = _Frame(width, across, vertical_axis(curves, log), log)
    paths = [_path(frame.x(times), frame.y(y)) for y in curves]
    picture = frame.around(curve(d, *style) for d, style in zip(paths, plan.styles, strict=True))
    names = ["t", *(bare(maths(plan.tex(name))) for name in outcome.curves)]
    table = np.array([times, *curves])
    strips = []
    for i in np.unique(np.linspace(0, len(times) - 1, STRIPS + 1).round().astype(int)):
        rows = [f"{name} = {figure(x)}" for name, x in zip(names, table[:, i], strict=True)]
        reach = (frame.right - LEFT) / min(STRIPS, len(times) - 1) / 2
        strips.append(_strip(frame.x(times[i]) / width, reach / width, rows))
    return f'<div class="what-if-picture" aria-hidden="true">{picture}{"".join(strips)}</div>'


def curve(path: str, shade: str, dashes: Sequence[int], kind: str = "curve") -> str:
    """One curve, or its sample in the legend."""
    return (
        f'<path class="what-if-{kind}" d="{path}" style="--curve:{shade}" '
        f'stroke-dasharray="{" ".join(map(str, dashes))}"/>'
    )


def _path(x: Array, y: Array) -> str:
    """Path data, with a gap wherever the curve is undefined, and one point for each pixel."""
    known = np.isfinite(x + y)
    pens = np.where(np.r_[False, known[:-1]], "L", "M")
    known[1:-1] &= (np.round(x[1:-1]) != np.round(x[:-2])) | (np.round(y[1:-1]) != np.round(y[:-2]))
    points = zip(pens[known].tolist(), x[known].tolist(), y[known].tolist(), strict=True)
    return "".join(f"{pen}{a:.1f} {b:.2f}" for pen, a, b in points)


def _strip(x: float, reach: float, rows: list[str]) -> str:
    """HTML over the plot, since a browser lays out SVG text even while it is hidden."""
    place = f"left:{x - reach:.2%};width:{2 * reach:.2%}"
    side = "left" if x < 0.5 else "right"
    values = html.escape("\n".join(rows))
    label = f'<span style="{side}:100%">{values}</span>'
    return f'<div class="what-if-strip" style="{place}">{label}</div>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'
