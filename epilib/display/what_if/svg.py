"""Curves as SVG text, for the widget. Matplotlib would take too long for every move of a slider."""

import html
import math
from collections.abc import Sequence

import numpy as np

from epilib.display.what_if.markup import bare, figure, maths
from epilib.display.what_if.plan import Outcome, Plan
from epilib.model.numeric import Array

WIDTH, HEIGHT = 680, 284
LEFT, RIGHT, TOP, BOTTOM = 72, WIDTH - 20, 10, HEIGHT - 22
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


def draw(plan: Plan, outcome: Outcome, log: bool) -> str:
    """The plot, in the colour of the surrounding text, with values that CSS shows on hover."""
    times, curves = outcome.times, list(outcome.curves.values())
    low, high, marks = vertical_axis(curves, log)

    def across(t: Array | float) -> Array:
        return np.asarray(LEFT + (t - times[0]) / (times[-1] - times[0]) * (RIGHT - LEFT))

    def up(level: Array | float) -> Array:
        return np.asarray(BOTTOM - (level - low) / (high - low) * (BOTTOM - TOP))

    parts = [f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" class="what-if-axis"/>']
    for mark in marks:
        parts.append(f'<path d="M{LEFT} {up(mark):.1f}H{RIGHT}" class="what-if-grid"/>')
        label = figure(float(f"1e{mark:.0f}") if log else mark)
        parts.append(_text(LEFT - 6, up(mark) + 4, label, "end"))
    for mark in ticks(times[0], times[-1], 9):
        parts.append(f'<path d="M{across(mark):.1f} {BOTTOM}v4" class="what-if-axis"/>')
        parts.append(_text(across(mark), BOTTOM + 17, figure(mark, 6), "middle"))
    parts.append(f'<svg width="{WIDTH}" height="{BOTTOM + 2}">')  # clips below the log axis
    for y, (shade, dashes) in zip(curves, plan.styles, strict=True):
        with np.errstate(all="ignore"):
            levels = np.maximum(np.log10(np.maximum(y, 0)), 2 * low - high) if log else y
        parts.append(curve(_path(across(times), up(levels)), shade, dashes))
    parts.append("</svg>")
    names = ["t", *(bare(maths(plan.tex(name))) for name in outcome.curves)]
    table = np.array([times, *curves])
    strips = []
    for i in np.unique(np.linspace(0, len(times) - 1, STRIPS + 1).round().astype(int)):
        rows = [f"{name} = {figure(x)}" for name, x in zip(names, table[:, i], strict=True)]
        reach = (RIGHT - LEFT) / min(STRIPS, len(times) - 1) / 2
        strips.append(_strip(float(across(times[i])), reach, rows))
    return (
        f'<div class="what-if-picture" aria-hidden="true"><svg viewBox="0 0 {WIDTH} {HEIGHT}">'
        f"{''.join(parts)}</svg>{''.join(strips)}</div>"
    )


def curve(path: str, shade: str, dashes: Sequence[int]) -> str:
    """One curve, or its sample in the legend."""
    return (
        f'<path class="what-if-curve" d="{path}" style="--curve:{shade}" '
        f'stroke-dasharray="{" ".join(map(str, dashes))}"/>'
    )


def _path(x: Array, y: Array) -> str:
    """Path data, with a gap wherever the curve is undefined."""
    known = np.isfinite(y)
    pens = np.where(np.r_[False, known[:-1]], "L", "M")
    points = zip(pens[known].tolist(), x[known].tolist(), y[known].tolist(), strict=True)
    return "".join(f"{pen}{a:.1f} {b:.2f}" for pen, a, b in points)


def _strip(x: float, reach: float, rows: list[str]) -> str:
    """HTML over the plot, since a browser lays out SVG text even while it is hidden."""
    place = f"left:{(x - reach) / WIDTH:.2%};width:{2 * reach / WIDTH:.2%}"
    side = "left" if x < WIDTH / 2 else "right"
    values = html.escape("\n".join(rows))
    label = f'<span style="{side}:100%">{values}</span>'
    return f'<div class="what-if-strip" style="{place}">{label}</div>'


def _text(x: Array | float, y: Array | float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'
