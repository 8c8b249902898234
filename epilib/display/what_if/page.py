"""A what-if cell without a kernel: the data for the page's script, a picture, and its numbers."""

import html
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from epilib.display.figures import panels, png
from epilib.display.text import number
from epilib.display.what_if.cell import Cell
from epilib.display.what_if.javascript import program
from epilib.display.what_if.markup import (
    MATHS,
    bare,
    figure,
    labels,
    rich,
    slider_label,
    slider_words,
    unmarked,
)
from epilib.display.what_if.plan import Outcome, Plan, Portrait
from epilib.display.what_if.svg import ORBITS, arrow, plane_axis, vertical_axis

STATIC = Path(__file__).with_name("static")
SCRIPTS = sorted(STATIC.glob("*.js"))
FILLS = {"stable": "black", "undecided": "#999999", "unstable": "white"}
LINE = 66  #: characters across the picture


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
        "log": look.log,
        "xlabel": rich(look.xlabel),
        "ylabel": rich(look.ylabel),
        **{key: getattr(cell, key) for key in ("start", "points", "selector")},
        "settings": list(cell.settings.items()),
        "presets": [[rich(label), list(each.items())] for label, each in cell.presets.items()],
        "sliders": [
            {"name": name, "label": slider_label(cell, name), **slider._asdict()}
            for name, slider in cell.sliders.items()
        ],
        "plans": {
            n: program(plan, cell.start)
            | {"labels": labels(plan), "styles": plan.styles, "unmarked": unmarked(plan)}
            | {"note": plan.note}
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


def as_document(cell: Cell, look: Look, body: str) -> str:
    """A whole page around :func:`as_html`, with the scripts and the style sheet inside it."""
    title = html.escape(cell.plan(cell.settings).model.name or "What if")
    scripts = "".join(f"<script>\n{path.read_text('utf-8')}</script>\n" for path in SCRIPTS)
    return (
        '<!doctype html>\n<html lang="en" class="what-if-alone">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{title}</title>\n'
        f"<style>\n{(STATIC / 'what_if.css').read_text('utf-8')}</style>\n{scripts}"
        f"<h1>{title}</h1>\n{body}\n<p>{rich(look.caption)}</p>\n</html>\n"
    )


def as_png(cell: Cell, outcome: Outcome, look: Look) -> bytes:
    """The curves at the starting settings, between the live line and the sliders' values."""
    plan = cell.plan(cell.settings)
    if isinstance(outcome, Portrait):
        picture, (left, ax) = panels(1, 2, figsize=(7.6, 3.9))
        _plane(left, plan, outcome, look.log)
    else:
        picture, ax = panels(figsize=(6.2, 3.9))
    for (name, y), (shade, dashes) in zip(outcome.curves.items(), plan.styles, strict=True):
        style = (0, [length / 2 for length in dashes]) if dashes else "-"
        ax.plot(outcome.times, y, color=shade, linestyle=style, label=f"${plan.tex(name)}$")
    low, high, _ = vertical_axis(list(outcome.curves.values()), look.log)
    _set_vertical(ax, low, high, look.log)
    ax.margins(x=0)
    ax.set(xlabel=_wrapped(_words(look.xlabel)), ylabel=_wrapped(_words(look.ylabel)))
    ax.legend(
        loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, ncols=1 + len(ax.lines) // 11
    )
    line = [f"${plan.tex(name)}$ = {figure(x)}," for name, x in outcome.thresholds.items()]
    line[-1:] = [last[:-1] + ":" * bool(outcome.regime) for last in line[-1:]]
    picture.suptitle(_wrapped(line + _words(outcome.regime)), x=0.01, ha="left", size=10.5)
    values = [f"${slider_words(cell, n)[0]}$ = {figure(cell.settings[n])}," for n in cell.sliders]
    lines = [_wrapped(["Sliders at", *values])[:-1]] * bool(values) + [_wrapped(_words(plan.note))]
    if text := "\n".join(lines).strip():
        picture.supxlabel(text, x=0.01, ha="left", size=9.5, color="#555555")
    try:
        return png(picture)
    except ValueError:  # a label uses LaTeX that Matplotlib lacks
        for label in picture.findobj(plt.Text):
            if "$" in (text := label.get_text()) and "mathdefault" not in text:  # not a tick
                label.set(text=bare(rich(text.replace(r"\$", "$"))), parse_math=False)
        return png(picture)
    finally:
        plt.close(picture)


def _set_vertical(ax: Any, low: float, high: float, log: bool) -> None:
    ax.set_ylim(10.0 ** np.array([low, min(high, 308)]) if log else (low, high))
    ax.set_yscale("log" if log else "linear")


def _plane(ax: Any, plan: Plan, portrait: Portrait, log: bool) -> None:
    ax.set(xlabel=f"${plan.tex(plan.axis_names[0])}$", ylabel=f"${plan.tex(plan.axis_names[1])}$")
    low, high, _ = plane_axis(portrait, 1, log)
    ax.set_xlim(plane_axis(portrait, 0, False)[:2])
    _set_vertical(ax, low, high, log)
    for i, orbit in reversed(list(enumerate(portrait.orbits))):
        shade = ORBITS[i > 0]
        ax.plot(*orbit, color=shade, linewidth=1.1, marker="s", markersize=3, markevery=[0])
        for k in arrow(*ax.transData.transform(orbit.T).T):
            head = {"arrowstyle": "-|>", "color": shade, "shrinkB": 0}
            ax.annotate("", orbit[:, k + 1], orbit[:, k], arrowprops=head)
    for kind, fill in FILLS.items():
        if marks := [mark[:2] for mark in portrait.equilibria if mark.kind == kind]:
            x, y = np.fmax(marks, [-np.inf, ax.get_ylim()[0]]).T
            ax.plot(x, y, "ko", markerfacecolor=fill, label=kind, clip_on=False, zorder=4)
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, ncols=3)


def _words(text: str) -> list[str]:
    """The words of a text for Matplotlib, with maths kept whole and other dollar signs literal."""
    parts = enumerate(MATHS.split(text))
    text = "".join(f"${part}$" if i % 2 else part.replace("$", r"\$") for i, part in parts)
    return re.findall(r"(?:\\\$|\$[^$]*\$|\S)+", text)


def _wrapped(words: Iterable[str]) -> str:
    lines = [""]
    for word in words:
        if lines[-1] and len(bare(rich(lines[-1] + word))) >= LINE:
            lines.append("")
        lines[-1] += word + " "
    return "\n".join(map(str.rstrip, lines))


def as_text(cell: Cell, outcome: Outcome) -> str:
    """The numbers that the picture stands for, rounded so that nbval can compare them."""
    settings = ", ".join(f"{name} = {cell.settings[name]:.6g}" for name in cell.sliders)
    lines = [f"<What if: {settings}>"]
    lines += [f"{name} = {_rounded(value)}" for name, value in outcome.thresholds.items()]
    lines += filter(None, [outcome.regime, cell.plan(cell.settings).note])
    for name, y in outcome.curves.items():
        peak = np.fmax.reduce(abs(y))
        picks = [x if abs(x) > 1e-6 * peak else 0 for x in (y[len(y) // 2], y[-1])]
        middle, end, largest = (_rounded(x, 3) for x in (*picks, peak))
        lines.append(f"{name}: {middle} half-way, {end} at the end, {largest} at most")
    for a, b, kind in outcome.equilibria if isinstance(outcome, Portrait) else ():
        lines.append(f"{kind} at ({_rounded(a, 3)}, {_rounded(b, 3)})")
    return "\n".join(lines)


def _rounded(value: float, digits: int = 4) -> str:
    return "undefined" if np.isnan(value) else number(value if abs(value) > 1e-9 else 0, digits)
