"""The times at which a model's rates jump, so that a solver never steps over a pulse."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

GRID = 20_001
MAX_SWITCHES = 100_000


def switch_times(model: Model, p: Array, start: float, end: float) -> list[float]:
    """The times strictly between ``start`` and ``end`` at which a rate jumps or has a corner.

    Each condition on ``t``, and each ``floor``, ``mod``, ``abs``, ``min`` or ``max`` of it, is
    followed on a grid of 20,001 points, inner ones first, and its changes are bisected to
    rounding error. A condition that flips twice between grid points can be missed, which cannot
    happen to one that is linear in ``t`` between the earlier switches.

    >>> switch_times(Model("S -> : S if 2 < t <= 2.5 else 0"), np.array([]), 0, 1e6)
    [2.0, 2.5]
    """
    known = np.array([start, end], dtype=float)
    for level in levels(model):
        function = model.numeric.compile([level])

        def signature(t: Array, function: Callable[..., Any] = function) -> Array:
            with np.errstate(all="ignore"):
                value = function(t, np.zeros(len(model.compartments)), p)[0]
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


def levels(model: Model) -> list[sp.Expr]:
    """Step functions of time alone that change where a rate does, inner ones first."""
    found = []
    for rate in model.rates:
        for node in sp.postorder_traversal(rate) if rate.has(TIME) else ():
            if node.is_Relational:
                found.append(sp.sign(node.lhs - node.rhs))
            elif isinstance(node, sp.Abs):
                found.append(sp.sign(node.args[0]))
            elif isinstance(node, sp.Min | sp.Max):
                found += [sp.sign(a - b) for a, b in sp.utilities.subsets(node.args, 2)]
            elif isinstance(node, sp.Mod):
                found.append(sp.floor(node.args[0] / node.args[1]))
            elif isinstance(node, sp.floor | sp.ceiling):
                found.append(node)
    return [f for f in dict.fromkeys(found) if f.has(TIME) and not f.has(*model.symbols)]
