"""Everything that a what-if cell computes for one model, as formulas, and their evaluation."""

import functools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epilib.analysis.threshold.reproduction import NextGeneration, next_generation
from epilib.display.figures import colour
from epilib.display.text import tex
from epilib.display.what_if.formula import Formulas, Threshold
from epilib.display.what_if.plane import Mark, Plane
from epilib.dynamics.simulate import simulate
from epilib.errors import ModelError, ModelWarning, SimulationError, excerpt
from epilib.model import Model, Values
from epilib.model.expressions import TIME, parse
from epilib.model.names import clean_name
from epilib.model.numeric import Array
from epilib.model.values import no_value, renamed

MAX_CALLS = 300_000  #: evaluations of the rates in one run, so that a slider never freezes a kernel
TIGHT, LOOSE = 1e-10, 3e-9  #: LSODA needs the first to keep a sharp cycle's phase to five digits
COSTLY = 100_000  #: evaluations times compartments, from which a first run settles for the second
SUMMARIES = ("", "_peak", "_low", "_high")
DASHES = ((), (7, 4), (2, 3), (9, 3, 2, 3))  #: for curves that share a colour


class Questions(NamedTuple):
    """What the author wants shown; see :func:`~epilib.what_if`."""

    curves: Iterable[str] | Values | None
    thresholds: Values | None
    regimes: Values | None
    at: Values | None
    meanings: Mapping[str, str]
    latex: Mapping[str, str]
    plane: Any = None


class Outcome(NamedTuple):
    """What a what-if cell shows at one setting."""

    times: Array
    curves: dict[str, Array]
    thresholds: dict[str, float]
    regime: str


class Portrait(Outcome):
    """An outcome with a phase plane: two rows for each start's solution, and the equilibria."""

    orbits: list[Array]
    equilibria: list[Mark]


class Plan:
    """The formulas that lead from the settings to the curves, the thresholds and the regime.

    They read one list of numbers, which grows in this order: the values and initial sizes, the
    time, the compartments, each curve's summaries, and the thresholds. ``starts`` gives the
    values and initial sizes of each solution, and ``fixed`` the values that no control moves.
    """

    def __init__(
        self,
        model: Model,
        n: int,
        settings: list[str],
        starts: Sequence[Values],
        questions: Questions,
        fixed: Values,
    ) -> None:
        inputs = starts[0]
        self.model, self._rtol = model, 0.0
        self.meanings = {**model.meanings, **questions.meanings}
        self._latex = {**model.latex, **questions.latex}
        if missing := [name for name in model.parameters if name not in inputs]:
            raise no_value(missing)
        for name in [name for name in inputs if name in model.derived]:
            raise ModelError(f"{name!r} is a derived name, not a parameter, so it takes no value.")
        what = "A formula among the values"
        self.starts = [Formulas(what, list(each.values()), settings) for each in starts]
        self.names = [f"{name}_start" if name in model.compartments else name for name in inputs]
        self._given = list(inputs)
        self.names += [TIME.name, *model.compartments]

        curves = _curves(model, questions.curves)
        self.curve_names = list(curves)
        self.curves = Formulas("A curve", [self._read(f) for f in curves.values()], self.names)
        self.axis_names, self.plane = _axes(questions.plane), None
        if self.axis_names:
            axes = [self._read(curves.get(name, name)) for name in self.axis_names]
            self.plane = Plane(model, Formulas("The plane", axes, self.names), self.names, fixed)
        self.names += [name + summary for name in curves for summary in SUMMARIES]

        self.thresholds: dict[str, Threshold] = {}
        self.note = ""  #: says so if what R0 counts was a choice
        for name, given in _thresholds(model, questions).items():
            given = given(n) if callable(given) and not isinstance(given, sp.Basic) else given
            given = _reproduction(model, questions.at) if given is None else given
            if isinstance(given, NextGeneration):  # most often the matrix is one formula
                self.note, given = given.note, given.small_domain or sp.zeros(1)
            self.thresholds[name] = self._threshold(name, given)
            self.names.append(name)

        regimes = questions.regimes
        if regimes is None:
            regimes = _regimes(model) if "R0" in self.thresholds else {}
        self.regime_texts = [str(text) for text in regimes]
        self.regimes = Formulas("A regime", [self._read(f) for f in regimes.values()], self.names)
        formulas = [self.curves, self.regimes, *(t.formulas for t in self.thresholds.values())]
        formulas += [self.plane.axes] if self.plane else []
        self.used = set(model.parameters).union(*(each.places for each in formulas))

    def tex(self, name: str) -> str:
        """A name as LaTeX."""
        return tex(sp.Symbol(name), self._latex)

    @property
    def styles(self) -> list[tuple[str, tuple[int, ...]]]:
        """Each curve's colour and dashes."""
        shades = [colour(name) for name in self.curve_names]
        return [(c, DASHES[shades[:i].count(c) % len(DASHES)]) for i, c in enumerate(shades)]

    @np.errstate(all="ignore")
    def run(self, settings: Sequence[float], times: Array) -> Outcome:
        """Solve and evaluate. A solution that turns negative is an error here."""
        starts = [[float(number) for number in start(settings)] for start in self.starts]
        runs = [self._solve(numbers, times) for numbers in starts]
        outcome = self._outcome(starts[0], times, runs[0])
        if self.plane is None:
            return outcome
        portrait = Portrait(*outcome)
        portrait.orbits = [
            _along(self.plane.axes, numbers, times, states)
            for numbers, states in zip(starts, runs, strict=True)
        ]
        portrait.equilibria = self.plane.equilibria(starts, runs, times[-1] - times[0])
        return portrait

    def _solve(self, numbers: list[float], times: Array) -> Array:
        given = dict(zip(self._given, numbers, strict=True))
        values = {name: given[name] for name in self.model.parameters}
        initial = {name: given[name] for name in self.model.compartments}
        solve = functools.partial(simulate, self.model, values, initial, times)
        with warnings.catch_warnings():
            warnings.simplefilter("error", ModelWarning)
            try:
                self._rtol = self._rtol or _tolerance(solve, COSTLY // len(initial))
                return solve(rtol=self._rtol, max_calls=MAX_CALLS).states
            except ModelWarning as warning:
                raise ModelError(str(warning)) from None

    def _outcome(self, start: list[float], times: Array, states: Array) -> Outcome:
        curves = _along(self.curves, start, times, states)
        numbers = [*start, times[-1], *states[:, -1]]
        for y in curves:
            late = y[3 * len(y) // 4 :]
            numbers += [y[-1], np.fmax.reduce(y), np.fmin.reduce(late), np.fmax.reduce(late)]
        first = len(numbers)
        for threshold in self.thresholds.values():
            numbers.append(threshold(numbers))
        # Rounded, so that a preset which sits on a threshold is not decided by noise.
        numbers[first:] = [float(f"{number:.10g}") for number in numbers[first:]]
        holding = zip(self.regime_texts, self.regimes(numbers), strict=True)
        return Outcome(
            times,
            dict(zip(self.curve_names, curves, strict=True)),
            dict(zip(self.thresholds, numbers[first:], strict=True)),
            next((text for text, holds in holding if holds > 0), ""),
        )

    def _read(self, given: object) -> sp.Expr:
        """Parse a formula or condition, and write out derived names that nothing has taken over."""
        if isinstance(given, bool | sp.logic.boolalg.Boolean) and not isinstance(given, sp.Expr):
            given = sp.Piecewise((1, given), (0, True))
        derived = self.model.derived.items()
        return parse(given).xreplace({sp.Symbol(n): f for n, f in derived if n not in self.names})

    def _threshold(self, name: str, given: Any) -> Threshold:
        what = f"The threshold {name!r}"
        if isinstance(given, sp.MatrixBase) and given.is_square:
            return Threshold(Formulas(what, [self._read(f) for f in given], self.names))
        match given:
            case (formula, int() | float() as low, int() | float() as high):
                formulas = Formulas(what, [self._read(formula)], [*self.names, name])
                if name in formulas.places and -np.inf < low < high < np.inf:
                    return Threshold(formulas, (float(low), float(high)))
            case str() | int() | float() | sp.Basic():
                return Threshold(Formulas(what, [self._read(given)], self.names))
        raise ModelError(
            f"{what} must be a formula, or (formula in {name}, low, high), not {excerpt(given)}."
        )


def _tolerance(solve: Callable[..., object], calls: int) -> float:
    try:
        solve(rtol=TIGHT, max_calls=calls)
    except SimulationError:
        return LOOSE
    return TIGHT


def _along(formulas: Formulas, start: list[float], times: Array, states: Array) -> Array:
    return np.array([y + np.zeros_like(times) for y in formulas([*start, times, *states])])


def _axes(given: Any) -> list[str]:
    match given:
        case None:
            return []
        case [str() | sp.Symbol() as x, str() | sp.Symbol() as y] if x != y:
            return [clean_name(x), clean_name(y)]
    raise ModelError(f'Give plane as two different names, as ("S", "I"), not {excerpt(given)}.')


def _curves(model: Model, given: Iterable[str] | Values | None) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        names = [given] if isinstance(given, str) else given
        given = {name: name for name in (model.compartments if names is None else names)}
    if not given:
        raise ModelError("A what-if cell needs at least one curve.")
    return renamed(given)


def _thresholds(model: Model, questions: Questions) -> dict[str, Any]:
    if questions.thresholds is not None:
        return renamed(questions.thresholds)
    try:
        return {"R0": _reproduction(model, questions.at)}
    except ModelError:
        if questions.at is not None:
            raise
        return {}  # the model has no R0: its rates vary in time, say, or no one is infected


def _regimes(model: Model) -> dict[str, Any]:
    """What R0 says. Below 1 it speaks of small outbreaks only, so the run has a say too."""
    r0, size = sp.Symbol("R0"), sum(map(sp.Symbol, model.infected), sp.S.Zero)
    start = sum(sp.Symbol(f"{name}_start") for name in model.infected)
    change = sum(model.rhs[name] for name in model.infected) * abs(TIME)
    holds_on = sp.And(r0 < 1, size > start / 10**6, (change > -size / 100) | (size > start))
    return {
        "the infection invades": r0 > 1,
        "small outbreaks die out, but this one has not": holds_on,
        "dies out": r0 <= 1,
    }


def _reproduction(model: Model, at: Values | None) -> NextGeneration:
    try:
        return next_generation(model, at=at)
    except ModelError:
        if at is not None:
            raise
        at = {name: sp.Symbol(f"{name}_start") for name in model.compartments}
        return next_generation(model, at=at)
