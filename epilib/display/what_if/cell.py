"""What a reader can change in a what-if cell, checked once when the cell is made."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epilib.display.what_if.plan import Outcome, Plan, Questions
from epilib.dynamics.run import time_grid
from epilib.errors import ModelError, excerpt, nearest
from epilib.model import Model, Values, write_out
from epilib.model.expressions import TIME, exact, parse
from epilib.model.numeric import Array
from epilib.model.values import renamed

END = TIME.name  #: the setting that holds the end of the run
MAX_MODELS, MAX_STARTS = 30, 12
MIN_POINTS, PLANE_POINTS, MAX_POINTS = 401, 1201, 4001


class Slider(NamedTuple):
    """A slider's range. On the ``"log"`` scale ``step`` is in decades."""

    low: float
    high: float
    scale: str  #: "linear", "log" or "whole"
    step: float


class Cell:
    """The settings, sliders and presets of a what-if cell, and a plan for each of its models."""

    def __init__(
        self,
        model: Model | Callable[[int], Model],
        values: Values,
        initial: Values,
        times: Any,
        sliders: Values,
        presets: Mapping[str, Values],
        questions: Questions,
        starts: Iterable[Values] = (),
    ) -> None:
        self.sliders = {name: _slider(name, given) for name, given in renamed(sliders).items()}
        self.selector, models = _models(model, renamed(sliders))
        grid = time_grid(next(iter(models.values())), times)
        self.start = _number(END, grid[0])
        least = PLANE_POINTS if questions.plane else MIN_POINTS
        self.points = min(max(len(grid), least), MAX_POINTS)

        values, initial = renamed(values), renamed(initial)
        starts = _starts(starts, questions)
        compartments = dict.fromkeys((n for m in models.values() for n in m.compartments), 0)
        for name in [n for each in (initial, *starts) for n in each if n not in compartments]:
            raise ModelError(f"{name!r} is not a compartment. {nearest(name, compartments)}")
        for name in [name for name in values if name in (*compartments, END)]:
            raise ModelError(f"{name!r} is not a parameter, so it does not belong in the values.")
        given = values | compartments | initial
        ties = {name: parse(entry) for name, entry in given.items() if _is_formula(entry)}
        #: The numbers that sliders and presets start from.
        self.settings = {n: _number(n, entry) for n, entry in given.items() if n not in ties}
        self.settings[END] = _number(END, grid[-1])
        self._tied = set(ties)
        self._check("The starting settings", {n: self.settings.get(n, 0) for n in self.sliders})
        self.presets = {
            str(label): self._check(f"Preset {excerpt(label)}", renamed(changes))
            for label, changes in presets.items()
        }

        changes = [write_out(ties | start) for start in [{}, *starts]]
        inputs = [{name: sp.Symbol(name) for name in given} | each for each in changes]
        moving = set(self.sliders).union(*self.presets.values())
        still = {sp.Symbol(n): exact(x) for n, x in self.settings.items() if n not in moving}
        fixed = {sp.Symbol(n): inputs[0][n].xreplace(still) for n in values}
        self.plans = {
            n: Plan(each, n, list(self.settings), inputs, questions, fixed)
            for n, each in models.items()
        }
        used = {symbol.name for each in changes for f in each.values() for symbol in f.free_symbols}
        used = used.union(*(plan.used for plan in self.plans.values()), [self.selector or ""])
        for name in [name for name in values if name not in used]:
            raise ModelError(f"{name!r} is not a parameter. {nearest(name, sorted(used))}")

    def plan(self, settings: Mapping[str, float]) -> Plan:
        """The plan of the model that these settings choose."""
        return self.plans[round(settings[self.selector]) if self.selector else 0]

    def run(self, changes: Mapping[str, float]) -> Outcome:
        """Solve at the starting settings with these changes."""
        settings = self.settings | dict(changes)
        plan = self.plan(settings)
        return plan.run(list(settings.values()), self._times(settings[END], plan.model.discrete))

    def _times(self, end: float, discrete: bool) -> Array:
        span = math.floor(end - self.start) if discrete else end - self.start
        if not span > 0:
            raise ModelError(f"The run must end after it starts, at t = {self.start:g}.")
        count = min(int(span) + 1, MAX_POINTS) if discrete else self.points
        elapsed = span * np.arange(count) / (count - 1)
        return self.start + (np.floor(elapsed) if discrete else elapsed)

    def _check(self, what: str, changes: Values) -> dict[str, float]:
        for name, value in changes.items():
            if name in self._tied:
                raise ModelError(f"{name!r} is given by a formula, so no slider or preset sets it.")
            if name not in self.settings:
                raise ModelError(f"{what}: {name!r} has no value. {nearest(name, self.settings)}")
            value, slider = _number(name, value), self.sliders.get(name)
            if slider and not (
                slider.low <= value <= slider.high
                and (slider.scale != "whole" or (value - slider.low) % slider.step == 0)
            ):
                raise ModelError(
                    f"{what}: {name} = {value:g} is not on its slider, "
                    f"which runs from {slider.low:g} to {slider.high:g}."
                )
        return {name: _number(name, value) for name, value in changes.items()}


def _slider(name: str, given: Any) -> Slider:
    match given:
        case range() if len(given) > 1 and given.step > 0:
            return Slider(given[0], given[-1], "whole", given.step)
        case [low, high, *scale] if not isinstance(given, range) and scale in _SCALES:
            low, high = _number(name, low), _number(name, high)
            if low >= high or (scale == ["log"] and low <= 0):
                raise ModelError(
                    f"The slider {name!r} cannot run from {low:g} to {high:g}: it must rise, "
                    "and on the log scale be positive."
                )
            if scale == ["log"] or (not scale and 0 < 100 * low <= high):
                return Slider(low, high, "log", _number(name, math.log10(high / low) / 200))
            return Slider(low, high, "linear", _number(name, _round_step((high - low) / 100)))
    raise ModelError(
        f"Give the slider {name!r} as (low, high), (low, high, 'log'), (low, high, 'linear') or "
        f"a rising range, not as {excerpt(given)}."
    )


_SCALES: list[list[str]] = [[], ["log"], ["linear"]]


def _round_step(largest: float) -> float:
    unit = 10.0 ** math.floor(math.log10(largest) + 1e-9)
    return next(k * unit for k in (5, 2, 1) if k * unit <= largest * (1 + 1e-6))


def _models(model: Any, sliders: Values) -> tuple[str | None, dict[int, Model]]:
    """The slider that chooses the model, if one does, and the model at each of its values."""
    if isinstance(model, Model):
        return None, {0: model}
    whole = [name for name, given in sliders.items() if isinstance(given, range)]
    if not callable(model) or len(whole) != 1:
        raise ModelError("Give a Model, or a function that makes one and exactly one range slider.")
    if len(sliders[whole[0]]) > MAX_MODELS:
        raise ModelError(f"The slider {whole[0]!r} may choose among at most {MAX_MODELS} models.")
    models = {n: model(n) for n in sliders[whole[0]]}
    for n in [n for n, made in models.items() if not isinstance(made, Model)]:
        raise ModelError(f"At {whole[0]} = {n} the function gives {excerpt(models[n])}, no Model.")
    return whole[0], models


def _starts(starts: Any, questions: Questions) -> list[dict[str, sp.Expr]]:
    if isinstance(starts, Mapping) or not isinstance(starts, Iterable):
        raise ModelError(f"Give starts as a list of dictionaries, not as {excerpt(starts)}.")
    read = [
        {n: parse(x if _is_formula(x) else _number(n, x)) for n, x in renamed(start).items()}
        for start in starts
    ]
    if read and (questions.plane is None or len(read) > MAX_STARTS):
        raise ModelError(f'starts needs plane=, as ("S", "I"), and takes at most {MAX_STARTS}.')
    return read


def _is_formula(entry: object) -> bool:
    return isinstance(entry, str) or (isinstance(entry, sp.Expr) and not entry.is_number)


def _number(name: str, value: Any) -> float:
    """Twelve digits of a number, so that rounding noise in it never reaches a stored page."""
    real = isinstance(value, Real) or (isinstance(value, sp.Expr) and value.is_real)
    if not real or _is_formula(value) or not math.isfinite(value):
        raise ModelError(f"The value of {name!r} must be one finite number, not {excerpt(value)}.")
    return float(f"{float(value):.12g}")
