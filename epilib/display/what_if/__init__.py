"""What-if cells: sliders on a model that work with a kernel, in a built page, and as a picture.

``cell`` checks the arguments, and ``plan`` turns a model into formulas. Python evaluates those
formulas for ``widget``; ``javascript`` prints the same ones for ``page``.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from epilib.display.what_if.cell import Cell
from epilib.display.what_if.page import Look
from epilib.display.what_if.plan import Questions
from epilib.display.what_if.widget import WhatIf
from epilib.model import Model, Values


def what_if(
    model: Model | Callable[[int], Model],
    values: Values,
    initial: Values,
    times: Any,
    sliders: Values,
    *,
    presets: Mapping[str, Values] | None = None,
    curves: Iterable[str] | Values | None = None,
    thresholds: Values | None = None,
    regimes: Values | None = None,
    plane: tuple[str, str] | None = None,
    starts: Iterable[Values] = (),
    log: bool = False,
    at: Values | None = None,
    meanings: Mapping[str, str] | None = None,
    latex: Mapping[str, str] | None = None,
    xlabel: str = "time",
    ylabel: str = "",
    caption: str = "",
    alt: str = "",
) -> WhatIf:
    """A plot of the solution under sliders, with a live line of thresholds and the regime.

    Sliders and presets name a parameter, a compartment (its initial value) or ``t`` (the end of
    the run). Make the call the last expression of a notebook cell. In labels, regimes and
    meanings, ``$...$`` is maths.

    :param model: a model, or a function that makes one from the value of a ``range`` slider.
    :param values: the starting values. An entry may be a formula in the others, as in
        ``{"k": "1/L", "L": 5}``, and so may an entry of ``initial``.
    :param times: the span and the number of points, which are evenly spaced and at least 401.
    :param sliders: ``(low, high)``, ``(low, high, "log" or "linear")`` or a ``range``.
        The default scale is logarithmic from two decades on.
    :param presets: a button for each entry, which changes these starting settings.
    :param curves: names, or names with their formulas; by default the compartments.
    :param thresholds: names with their formulas; by default ``R0``, where the model has one.
        A formula may use earlier thresholds, and a compartment, derived name or curve ``X``, for
        its value at the end. A compartment also has ``X_start``; a curve has ``X_peak``, and
        ``X_low`` and ``X_high`` over the last quarter. ``(formula, low, high)`` is the root in the
        threshold's own name, and ``None`` is R0. A function gets the ``range`` slider's value.
    :param regimes: texts with their conditions. The first that holds is shown.
    :param plane: two compartments, derived names or curves, to plot against each other as well.
        The equilibria that a numerical search finds are marked stable or unstable.
    :param starts: more solutions for the plane, each given by its changes to ``initial``.
    :param log: start on the logarithmic axis.
    :param at: passed to :func:`~epilib.r0`. By default the totals are those of ``initial``.
    :param meanings: words for names that the model does not describe; ``latex`` typesets them.
    :param caption: Markdown to show under the cell.
    :param alt: a description of the starting picture.

    >>> sir = Model("S -> I : beta*S*I/(S + I + R) \\n I -> R : gamma*I", infected=["I"])
    >>> cell = what_if(sir, {"beta": 0.5, "gamma": 0.25}, {"S": 99, "I": 1}, [0, 100],
    ...                sliders={"beta": (0.1, 2)})
    >>> cell.sliders["beta"].value = 0.2
    >>> cell.outcome.thresholds, cell.outcome.regime
    ({'R0': 0.8}, 'dies out')
    """
    questions = Questions(curves, thresholds, regimes, at, meanings or {}, latex or {}, plane)
    cell = Cell(model, values, initial, times, sliders, presets or {}, questions, starts)
    return WhatIf(cell, Look(bool(log), xlabel, ylabel, caption, alt))
