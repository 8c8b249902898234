"""The book's figures: one style, one colour for each compartment, captions and alt text."""

import base64
import io
import re
import zlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from epilib.dynamics.run import Run

#: Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555"]
_BY_LETTER = dict(zip("SIRETVN", PALETTE, strict=True)) | {"U": "#6A3D9A"}
_STAGES = ["#E69F00", "#8C6D1F", "#BDB600", "#5C4400", "#F2C66D"]
_STAGE_DASHES = ["-", "--", "-.", ":"]
DPI = 130
STYLE: dict[Any, Any] = {
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=PALETTE),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.8,
}


def colour(name: str) -> str:
    """The colour of a compartment. Its fraction (``s``, ``e2``, ``tau``) has the same one.

    >>> colour("I") == colour("i") != colour("S")
    True
    """
    letter = name[0].upper()
    if letter == "E" and _stage(name):
        return _STAGES[(_stage(name) - 1) % len(_STAGES)]
    return _BY_LETTER.get(letter) or PALETTE[zlib.crc32(name.encode()) % len(PALETTE)]


def _stage(name: str) -> int:
    digits = re.search(r"\d+$", name)
    return int(digits[0]) if digits else 0


def panels(rows: int = 1, cols: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes in the book's style and width; options go to ``plt.subplots``."""
    size = (6.2, 3.4 * rows) if cols == 1 else (7.6, 3.0 * rows)
    with plt.rc_context(STYLE):
        return plt.subplots(rows, cols, **{"figsize": size, "layout": "constrained", **options})


def plot_run(run: "Run", names: Iterable[str] | None, ax: Axes | None, log: bool) -> Axes:
    """Draw a run; see :meth:`epilib.Run.plot`. Curves that share a colour differ in dashes."""
    ax = ax or panels()[1]
    used: list[str] = []
    for name in names or run.model.compartments:
        shade = colour(name)
        dashes = _STAGE_DASHES[used.count(shade) % len(_STAGE_DASHES)]
        ax.plot(run.times, run[name], dashes, color=shade, label=f"${run.model.tex(name)}$")
        used.append(shade)
    ax.set_xlabel("step $t$" if run.model.discrete else "time $t$")
    ax.set_ylabel("fraction" if run.states.sum(axis=0).max() <= 1 + 1e-6 else "size")
    ax.margins(x=0)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    ax.legend(frameon=False, ncols=min(3, (len(used) + 2) // 3), handlelength=1.4, columnspacing=1)
    return ax


def png(figure: Figure) -> bytes:
    """The figure as PNG, at the book's resolution."""
    buffer, canvas = io.BytesIO(), figure.canvas
    before = {"dpi": figure.dpi, "facecolor": figure.get_facecolor()}
    try:  # savefig would lay the figure out twice
        agg = FigureCanvasAgg(figure)
        figure.set(dpi=DPI, facecolor="white")
        agg.print_png(buffer, metadata={"Software": None})
    finally:
        figure.set(canvas=canvas, **before)
    return buffer.getvalue()


def digest(figure: Figure) -> str:
    """Each labelled curve's first, middle and last value, to a hundredth of its panel's range.

    nbval ignores pictures, so this text is what ties a stored figure to its data.
    """
    lines = []
    for index, ax in enumerate(figure.axes, start=1):
        curves = {
            str(line.get_label()): np.asarray(line.get_ydata(), dtype=float)
            for line in ax.get_lines()
            if not str(line.get_label()).startswith("_") and np.size(line.get_ydata())
        }
        top = max((abs(y[np.isfinite(y)]).max(initial=0) for y in curves.values()), default=0)
        decimals = 2 - int(np.floor(np.log10(top * 1.0123))) if top else 0
        for label, y in curves.items():
            picks = np.round(np.round(y[[0, len(y) // 2, -1]], decimals + 2), decimals) + 0.0
            lines.append(f"panel {index}, {label}: " + ", ".join(f"{value:g}" for value in picks))
    return "\n".join(["<Figure>", *lines])


def show(figure: Figure | Axes, caption: str, alt: str) -> None:
    """Show a figure in a notebook, with a caption (Markdown) and alt text for screen readers."""
    from IPython.display import display

    whole = figure if isinstance(figure, Figure) else figure.get_figure(root=True)
    assert whole is not None
    picture = {"image/png": base64.b64encode(png(whole)).decode(), "text/plain": digest(whole)}
    display(picture, raw=True, metadata={"image/png": {"alt": alt}})
    text = f'<span class="figure-caption">{" ".join(caption.split())}</span>'
    display({"text/markdown": text, "text/plain": "<Caption>"}, raw=True)
    plt.close(whole)
