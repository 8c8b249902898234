"""A what-if cell with a kernel: ipywidgets on :func:`~epilib.simulate`."""

import base64
import html
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from epilib.display.what_if import page, svg
from epilib.display.what_if.cell import Cell, Slider
from epilib.display.what_if.markup import bare, figure, labels, rich, slider_label
from epilib.display.what_if.plan import Outcome, Portrait
from epilib.errors import ModelError

_STYLE = f"<style>{(page.STATIC / 'what_if_widget.css').read_text('utf-8')}</style>"
_ROW = {"flex_flow": "row wrap", "align_items": "center"}


class WhatIf(widgets.VBox):
    """What :func:`~epilib.what_if` returns.

    ``sliders`` and ``buttons`` hold the controls by name, and ``log_axis`` is the checkbox.
    ``outcome`` is what the plot shows, or ``None`` while ``message`` says why there is no plot.
    """

    def __init__(self, cell: Cell, look: page.Look) -> None:
        self.cell, self.settings, self.message = cell, dict(cell.settings), ""
        self._first = cell.run({})  # settings that fail from the start are the author's error
        self.outcome: Outcome | None = self._first
        names, xlabel = ", ".join(self._first.curves), bare(rich(look.xlabel))
        self.look = look._replace(alt=look.alt or f"Plot of {names} against {xlabel}.")
        self._loading = False

        self.view = widgets.HTML()
        self.sliders = {n: _slider(each, cell.settings[n]) for n, each in cell.sliders.items()}
        self.log_axis = widgets.Checkbox(look.log, description="log axis", indent=False)
        self.log_axis.layout = {"width": "auto", "margin": "2px 8px", "align_items": "center"}
        self.log_axis.observe(lambda _: self._draw(), "value")
        self.buttons = {}
        for label, changes in [*cell.presets.items(), ("Reset", dict[str, float]())]:
            words = bare(rich(label))
            self.buttons[label] = widgets.Button(description=words, layout={"width": "auto"})
            self.buttons[label].on_click(lambda _, changes=changes: self.load(changes))
        self.buttons["Reset"].on_click(lambda _: setattr(self.log_axis, "value", look.log))
        rows = []
        for name, slider in self.sliders.items():
            slider.observe(lambda change, name=name: self._move(name, change.new), "value")
            caption = widgets.HTML(slider_label(cell, name), layout={"flex": "0 1 300px"})
            slider.tooltip = bare(caption.value)
            rows.append(widgets.HBox([caption, slider], layout=_ROW))
        bar = widgets.HBox([*self.buttons.values(), self.log_axis], layout=_ROW)
        # Apart from the plot, since each new style sheet makes the browser restyle all of Jupyter.
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        super().__init__([self.view, *rows, bar, style])
        self.add_class("what-if-live")
        self._draw()

    def load(self, changes: Mapping[str, float]) -> None:
        """Go to the starting settings with these changes, and redraw once."""
        self.settings = self.cell.settings | dict(changes)
        self._loading = True
        try:
            for name, slider in self.sliders.items():
                slider.value = self.settings[name]
        finally:
            self._loading = False
        self._solve()

    def _move(self, name: str, value: float) -> None:
        value = float(f"{value:.12g}")  # the browser sends back each value, with rounding noise
        if not self._loading and value != self.settings[name]:
            self.settings[name] = value
            self._solve()

    def _solve(self) -> None:
        self.outcome, self.message = None, "The computation was interrupted."
        try:
            self.outcome, self.message = self.cell.run(self.settings), ""
        except ModelError as error:
            self.message = str(error)
        finally:
            self._draw()

    def _draw(self) -> None:
        if (outcome := self.outcome) is None:
            message = html.escape(self.message)
            self.view.value = f'<div class="what-if-message" role="alert">{message}</div>'
            return
        plan = self.cell.plan(self.settings)
        words = labels(plan)
        pairs = zip(words["thresholds"], outcome.thresholds.values(), strict=True)
        line = [", ".join(f"<span>{label} = {figure(value)}</span>" for label, value in pairs)]
        if outcome.regime:
            line.append(f"<b>{words['regimes'][plan.regime_texts.index(outcome.regime)]}</b>")
        legend = "".join(
            f'<span class="what-if-key"><svg width="22" height="8">{svg.curve("M0 4H22", *style)}'
            f"</svg> {label}</span> "
            for label, style in zip(words["curves"], plan.styles, strict=True)
        )
        log, titles = self.log_axis.value, [rich(self.look.xlabel), rich(self.look.ylabel)]
        panels = [_panel(svg.draw(plan, outcome, log), legend, *titles)]
        if isinstance(outcome, Portrait):
            panels.insert(0, _panel(*svg.draw_plane(plan, outcome, log), *words["axes"]))
        self.view.value = (
            f'<div class="what-if-line" role="status">{": ".join(filter(None, line))}</div>'
            f'<div class="what-if-meaning">{html.escape(plan.note)}</div>'
            f'<div class="what-if-panels">{"".join(panels)}</div>'
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file whose sliders work offline, from the starting settings."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise ModelError(f"A what-if cell is saved as a web page: end {str(path)!r} in .html.")
        body = self._repr_mimebundle_()["text/html"]
        Path(path).write_text(page.as_document(self.cell, self.look, body), "utf-8")

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and for viewers without a kernel the starting state in three forms."""
        picture = base64.b64encode(page.as_png(self.cell, self._first, self.look)).decode()
        return super()._repr_mimebundle_(**options) | {
            "text/html": page.as_html(self.cell, self.look, picture),
            "image/png": picture,
            "text/plain": repr(self),
        }

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True, metadata={"image/png": {"alt": self.look.alt}})
        if self.look.caption:
            text = f'<span class="figure-caption">{" ".join(self.look.caption.split())}</span>'
            display({"text/markdown": text, "text/plain": "<Caption>"}, raw=True)

    def __repr__(self) -> str:
        return page.as_text(self.cell, self._first)


def _panel(picture: str, legend: str, xlabel: str, ylabel: str) -> str:
    return (
        f'<div><div class="what-if-meaning what-if-ylabel">{ylabel}</div>{picture}'
        f'<div class="what-if-meaning what-if-xlabel">{xlabel}</div>{legend}</div>'
    )


def _slider(slider: Slider, value: float) -> Any:
    low, high, scale, step = slider
    options = {
        # With a step, the browser would round the starting values and the presets to it.
        "step": step if scale == "whole" else None,
        "readout_format": "d" if scale == "whole" else ".5",
        "layout": {"flex": "1 1 220px"},
    }
    if scale == "whole":
        return widgets.IntSlider(int(value), low, high, **options)
    if scale == "log":
        ends = {"min": math.log10(low), "max": math.log10(high)}
        return widgets.FloatLogSlider(value, **ends, **options)
    return widgets.FloatSlider(value, min=low, max=high, **options)
