"""A what-if cell without a kernel: the data for the page's script, a picture, and its numbers."""

import html
import json
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from epilib.display.figures import panels, png
from epilib.display.text import number
from epilib.display.what_if.cell import Cell
from epilib.display.what_if.javascript import program
from epilib.display.what_if.markup import labels, slider_label
from epilib.display.what_if.plan import Outcome, Plan
from epilib.display.what_if.svg import vertical_axis


class Look(NamedTuple):
    """The axes, and the words that go with the picture."""

    log: bool
    xlabel: str
    ylabel: str
    caption: str
    alt: str


def specification(cell: Cell, look: Look) -> dict[str, Any]:
    """All that ``what_if.js`` needs. It holds no computed number, so it is the same everywhere."""
    return {
        **{key: getattr(look, key) for key in ("log", "xlabel", "ylabel")},
        **{key: getattr(cell, key) for key in ("start", "points", "selector")},
        "settings": list(cell.settings.items()),
        "presets": [[label, list(changes.items())] for label, changes in cell.presets.items()],
        "sliders": [
            {"name": name, "label": slider_label(cell, name), **slider._asdict()}
            for name, slider in cell.sliders.items()
        ],
        "plans": {
            n: {**program(plan), "labels": labels(plan), "styles": plan.styles}
            for n, plan in cell.plans.items()
        },
    }


def as_html(cell: Cell, look: Look, picture: str) -> str:
    """The picture (base64), in an element that the book's script replaces with live controls."""
    data = json.dumps(specification(cell, look), ensure_ascii=False, separators=(",", ":"))
    data = html.escape(data, quote=False).replace("'", "&#39;")
    return (
        f"<div class='what-if' data-spec='{data}'>"
        f'<img src="data:image/png;base64,{picture}" alt="{html.escape(look.alt)}"></div>'
    )


def as_png(plan: Plan, outcome: Outcome, look: Look) -> bytes:
    """The curves, under the thresholds and the regime."""
    figure, ax = panels()
    for (name, y), (shade, dashes) in zip(outcome.curves.items(), plan.styles, strict=True):
        style = (0, [length / 2 for length in dashes]) if dashes else "-"
        ax.plot(outcome.times, y, color=shade, linestyle=style, label=f"${plan.tex(name)}$")
    low, high, _ = vertical_axis(list(outcome.curves.values()), look.log)
    if look.log:
        ax.set_yscale("log")
    ax.set_ylim(*(10.0 ** np.array([low, min(high, 308)]) if look.log else (low, high)))
    ax.margins(x=0)
    ax.set_xlabel(look.xlabel, parse_math=False)
    ax.set_ylabel(look.ylabel, parse_math=False)
    figure.legend(loc="outside right center", frameon=False, ncols=1 + len(outcome.curves) // 12)
    shown = [f"${plan.tex(name)}$ = {_rounded(x)}" for name, x in outcome.thresholds.items()]
    ax.set_title("\n".join(filter(None, [",  ".join(shown), outcome.regime])), loc="left")
    try:
        return png(figure)
    except ValueError:  # a label uses LaTeX that Matplotlib lacks
        for text in figure.findobj(plt.Text):
            text.set_parse_math(False)
        return png(figure)
    finally:
        plt.close(figure)


def as_text(cell: Cell, outcome: Outcome) -> str:
    """The numbers that the picture stands for, rounded so that nbval can compare them."""
    settings = ", ".join(f"{name} = {cell.settings[name]:.6g}" for name in cell.sliders)
    lines = [f"<What if: {settings}>"]
    lines += [f"{name} = {_rounded(value)}" for name, value in outcome.thresholds.items()]
    lines += [outcome.regime] if outcome.regime else []
    for name, y in outcome.curves.items():
        peak = np.fmax.reduce(abs(y))
        picks = [x if abs(x) > 1e-6 * peak else 0 for x in (y[len(y) // 2], y[-1])]
        middle, end, largest = (_rounded(x, 3) for x in (*picks, peak))
        lines.append(f"{name}: {middle} half-way, {end} at the end, {largest} at most")
    return "\n".join(lines)


def _rounded(value: float, digits: int = 4) -> str:
    return "undefined" if np.isnan(value) else number(value if abs(value) > 1e-9 else 0, digits)
