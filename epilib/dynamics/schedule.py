"""Cut the time span of many members at once wherever a rate jumps or an event falls."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import sympy as sp

from epilib.dynamics.switches import levels, switch_times
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array, compile_formulas


@functools.lru_cache(maxsize=64)
def arguments(model: Model) -> tuple[tuple[sp.Symbol, ...], tuple[sp.Symbol, ...]]:
    """The symbols of the state and of the parameters."""
    return model.symbols, tuple(map(sp.Symbol, model.parameters))


def on_members(model: Model, formulas: Iterable[sp.Expr]) -> Callable[[Any, Any, Any], Array]:
    """The formulas as a function of ``(t, x, p)``, in which each column is a member."""
    function = compile_formulas(formulas, TIME, *arguments(model))

    def evaluate(t: Any, x: Array, p: Array) -> Array:
        t = np.broadcast_to(t, x.shape[1:])
        with np.errstate(all="ignore"):
            values = function(t, x[: len(model.symbols)], p[: len(model.parameters)])
        return np.array(np.broadcast_arrays(t, *values)[1:], dtype=float).reshape(-1, len(t))

    return evaluate


def pieces(
    model: Model, x: Array, p: Array, start: float, end: float, rounding: Any = None
) -> Iterator[tuple[Array, Array, Array]]:
    """Each member's next stretch of time, and its state after the events that open the stretch.

    The caller advances ``x`` in place between stretches. A stretch may have no length.
    ``rounding(event, state)`` amends the state after each event.
    """
    now, last = np.full((2, x.shape[1]), [[start], [end]])
    if model.autonomous and not levels(model, start):
        yield now, last, x
        return
    events = on_members(model, [event.time for event in model.events])(start, x, p)
    events = np.ceil(events) if model.discrete else events
    cuts = np.vstack([events, _switches(model, x, p, start, end), last])
    cuts = np.sort(np.clip(np.nan_to_num(cuts, nan=end), start, end), axis=0)
    for following in [*cuts, cuts[-1]] if model.events else cuts:
        state = x
        for event, time in zip(model.events, events, strict=True):
            if (due := time == now).any():
                after = on_members(model, [event.changes.get(s.name, s) for s in model.symbols])
                changed = after(now, state, p)
                changed = rounding(event, changed) if rounding else changed
                state, time[due] = np.where(due, changed, state), np.nan
        yield now, following, state
        now = following


def _switches(model: Model, x: Array, p: Array, start: float, end: float) -> Array:
    """The times at which rates jump: a column for each member, padded with NaN."""
    steps = [] if model.discrete else levels(model, start)
    if None not in (roots := list(map(_root, steps))):
        return on_members(model, roots)(0.0, x, p)
    used = {symbol for f in steps for symbol in f.free_symbols}
    matter = [symbol in used for symbols in arguments(model) for symbol in symbols]
    columns = np.where(np.c_[matter], np.vstack([x[: len(model.symbols)], p]), 0.0)
    keys = [tuple(column) for column in columns.T.tolist()]
    found = {key: _search(model, key, start, end) for key in set(keys)}
    times = np.full((max(map(len, found.values())), len(keys)), np.nan)
    for member, key in enumerate(keys):
        times[: len(found[key]), member] = found[key]
    return times


@functools.lru_cache(maxsize=4096)
def _root(level: sp.Expr) -> sp.Expr | None:
    """The time of a switch that is linear in ``t``, such as ``t > start + delay``."""
    line = level.args[0].as_poly(TIME) if level.func is sp.sign else None
    return -line.TC() / line.LC() if line is not None and line.degree() == 1 else None


@functools.lru_cache(maxsize=256)
def _search(model: Model, key: tuple[float, ...], start: float, end: float) -> Array:
    x, p = np.split(np.array(key), [len(model.symbols)])
    return np.array(switch_times(model, p, start, end, x))
