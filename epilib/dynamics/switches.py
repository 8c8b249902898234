"""Where a model's rates jump, so that a solver neither steps over a pulse nor sticks at one."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from epilib.dynamics.steps import Steps
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

GRID = 20_001
MAX_SWITCHES = 100_000


def switch_times(model: Model, p: Array, start: float, end: float, x: Any = None) -> list[float]:
    """The times strictly between ``start`` and ``end`` at which a rate jumps or has a corner.

    Each condition on ``t``, and each ``floor``, ``mod``, ``abs``, ``min`` or ``max`` of it, is
    followed on a grid of 20,001 points, inner ones first, and its changes are bisected to
    rounding error. A condition that flips twice between grid points can be missed, which cannot
    happen to one that is linear in ``t`` between the earlier switches. Given the state
    ``x`` at the start, conditions on clocks are followed too.

    >>> switch_times(Model("S -> : S if 2 < t <= 2.5 else 0"), np.array([]), 0, 1e6)
    [2.0, 2.5]
    """
    known = np.array([start, end], dtype=float)
    for level in levels(model, None if x is None else start):
        function = model.numeric.compile([level])

        def signature(t: Array, function: Callable[..., Any] = function) -> Array:
            with np.errstate(all="ignore"):
                value = function(t, np.zeros(len(model.symbols)) if x is None else x, p)[0]
            return np.nan_to_num(np.broadcast_to(np.asarray(value, dtype=float), t.shape))

        margin = 8 * np.spacing(abs(known))
        grid = np.unique(
            np.r_[np.linspace(start, end, GRID), known, known - margin, known + margin]
        )
        known = np.union1d(known, _changes(signature, grid[(start <= grid) & (grid <= end)]))
    apart = np.diff(known) > 16 * np.spacing(abs(known[1:]))
    inner = known[1:-1][apart[:-1]]
    return [float(t) for t in inner if end - t > 16 * np.spacing(abs(end))]


def _changes(signature: Callable[[Array], Array], grid: Array) -> Array:
    """Every point at which a step function changes between grid points that it tells apart."""
    low, high = grid[:-1], grid[1:]
    found = [np.array([])]
    while low.size:
        differs = signature(low) != signature(high)
        low, high = low[differs], high[differs]
        if low.size > MAX_SWITCHES:
            raise ModelError(f"A rate switches more than {MAX_SWITCHES} times in this time span.")
        middle = (low + high) / 2
        done = (middle == low) | (middle == high)
        rounder = [
            min(a, b, key=lambda t: len(repr(t)))
            for a, b in zip(low[done], high[done], strict=True)
        ]
        found.append(np.array(rounder))
        low, middle, high = low[~done], middle[~done], high[~done]
        low, high = np.r_[low, middle], np.r_[middle, high]
    return np.concatenate(found)


@functools.lru_cache(maxsize=64)
def levels(model: Model, start: float | None = None) -> tuple[sp.Expr, ...]:
    """Step functions of time alone that change where a rate does, inner ones first.

    Given ``start``, a clock counts as time, and its symbol stands for its value at the start.
    """
    clocks = {}
    if start is not None:
        clocks = {x: x + speed * (TIME - start) for x, speed in _clocks(model).items()}
    found = []
    for node in _corners(model):
        if node.is_Relational:
            found.append(sp.sign(node.lhs - node.rhs))
        elif isinstance(node, sp.Abs):
            found.append(sp.sign(node.args[0]))
        elif isinstance(node, sp.Min | sp.Max):
            found += [sp.sign(a - b) for a, b in sp.utilities.subsets(node.args, 2)]
        elif isinstance(node, sp.Mod):
            found.append(sp.floor(node.args[0] / node.args[1]))
        else:
            found.append(node.row if isinstance(node, Steps) else node)
    state = set(model.symbols) - set(clocks)
    known = (f.xreplace(clocks) for f in dict.fromkeys(found) if not f.free_symbols & state)
    return tuple(f for f in known if f.has(TIME))


@functools.lru_cache(maxsize=64)
def conditions(model: Model) -> tuple[Any, ...]:
    """The comparisons by which the state switches a rate in continuous time."""
    state = set() if model.discrete else set(model.symbols) - set(_clocks(model))
    return tuple(c for c in _corners(model) if c.is_Relational and c.free_symbols & state)


@functools.lru_cache(maxsize=64)
def timed(model: Model) -> bool:
    """Whether a rate depends on ``t``."""
    return not model.autonomous and any(rate.has(TIME) for rate in model.rates)


def longest_step(model: Model, times: Array) -> float:
    """A limit on the steps, for rates whose changes the error control may not see coming."""
    return (times[-1] - times[0]) / 1000 if timed(model) or conditions(model) else np.inf


def sliding(model: Model, t: float, x: Array, p: Array) -> str:
    """If the state is on a switch, words that name it as the cause of a solver's standstill."""
    for condition in conditions(model):
        with np.errstate(all="ignore"):
            a, b = model.numeric.compile(condition.args)(np.float64(t), x, p)
        if abs(a - b) <= 1e-5 * (abs(a) + abs(b) if a and b else 1e-3 * abs(x).max()):
            return (
                f"it slides along the switch {condition}, since the rates on each side drive it "
                f"to the other. Smooth the switch, as (1 + tanh(({condition.gts - condition.lts})"
                "/w))/2 with a small width w"
                if condition.rel_op not in ("==", "!=")
                else f"it sticks at the switch {condition}"
            )
    return ""


@functools.lru_cache(maxsize=64)
def _corners(model: Model) -> tuple[Any, ...]:
    """The parts of the rates that jump or have a corner, inner ones first."""
    kinds = sp.Rel, sp.Abs, sp.Min, sp.Max, sp.Mod, sp.floor, sp.ceiling, Steps
    nodes = (node for rate in model.rates for node in sp.postorder_traversal(rate))
    return tuple(dict.fromkeys(node for node in nodes if isinstance(node, kinds)))


def _clocks(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The compartments that change at a constant speed, with that speed."""
    varying = {TIME, *model.symbols}
    reset = {name for event in model.events for name in event.changes}
    steady = [n for n, f in model.rhs.items() if not f.free_symbols & varying and n not in reset]
    return {sp.Symbol(name): model.rhs[name] for name in steady}
