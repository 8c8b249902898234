"""What flows and timed events mean for whole individuals."""

import functools
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from epilib.dynamics.counts import ends
from epilib.errors import ModelError, ModelWarning
from epilib.model import Model
from epilib.model.flows import Event
from epilib.model.numeric import Array

Counts = NDArray[np.intp]


@functools.lru_cache(maxsize=64)
def reactions(model: Model) -> tuple[tuple[sp.Expr, ...], Counts, Counts]:
    """Each flow's rate, and rows ``(flow, compartment, count)`` of what it needs and changes.

    A counter that repeats the rates of other flows has rate 0, and goes up with their events.

    >>> rates, needs, changes = reactions(Model("S -> I : S*I \\n -> C : S*I"))
    >>> rates, needs.tolist(), changes.tolist()
    ((I*S, 0), [[0, 0, 1]], [[0, 0, -1], [0, 1, 1], [0, 2, 1]])
    """
    for flow in model.flows:
        if any(count % 1 for count in [*flow.takes.values(), *flow.gives.values()]):
            raise ModelError(
                f"sample counts individuals, but '{ends(flow)}' moves a fraction of one. Write "
                "each outcome as a flow with whole counts, and put its chance in the rate."
            )
    rates, changes = list(model.rates), [dict(flow.change) for flow in model.flows]
    for counter, flows in _counters(model).items():
        rates[counter] = sp.S.Zero
        for j in flows:
            for name, count in changes[counter].items():
                changes[j][name] = changes[j].get(name, 0) + count
        changes[counter] = {}
    place = {name: i for i, name in enumerate(model.compartments)}

    def table(counts: list[Mapping[str, Any]]) -> Counts:
        rows = [(j, place[n], int(k)) for j, each in enumerate(counts) for n, k in each.items()]
        return np.array(rows, dtype=np.intp).reshape(-1, 3)

    return tuple(rates), table([flow.takes for flow in model.flows]), table(list(changes))


def _counters(model: Model) -> dict[int, list[int]]:
    """The inflows that act on no rate and are the sum of some other flows, with those flows."""
    read = {symbol.name for rate in model.rates for symbol in rate.free_symbols}
    idle = [j for j, f in enumerate(model.flows) if not f.takes and not read & set(f.gives)]
    terms = {
        j: set(sp.Add.make_args(sp.expand_mul(rate)))
        for j, rate in enumerate(model.rates if idle else ())
        if rate.has(*model.symbols)
    }
    found = {}
    for counter in terms.keys() & idle:
        flows = [j for j in terms if j not in idle and terms[j] <= terms[counter]]
        parts = [term for j in flows for term in terms[j]]
        if len(parts) == len(set(parts)) == len(terms[counter]):
            found[counter] = flows
    return found


def warn_of_copies(model: Model) -> None:
    """Warn of an inflow that looks like a part of another flow's events, but is drawn apart."""
    state, pairs = set(model.symbols), list(zip(model.flows, reactions(model)[0], strict=True))
    read = {symbol.name for rate in model.rates for symbol in rate.free_symbols}
    for inflow, copy in [(flow, rate) for flow, rate in pairs if not flow.takes]:
        sizes, idle = copy.free_symbols & state, not read & set(inflow.gives)
        for flow, rate in pairs if len(sizes) > (0 if idle else 1) else ():
            extra, missing = (part.free_symbols for part in sp.fraction(copy / rate))
            if flow.takes and not missing and not extra & state and (idle or copy == rate):
                warnings.warn(
                    f"sample draws '{ends(inflow)}' independently of '{ends(flow)}', whose rate "
                    f"it repeats. To count that flow, use result['{ends(flow)}']; to make them "
                    f"one event, write one flow with {inflow.target} among its targets.",
                    ModelWarning,
                    stacklevel=3,
                )
                break


def rounded(model: Model, rng: np.random.Generator, event: Event, x: Array) -> Array:
    """Whole numbers after an event, for each member (column), with nobody gained or lost.

    Compartments whose formulas mention each other keep their total, rounded to the nearest
    whole number, and share the odd individuals at random in proportion to their fractions.
    """
    groups: list[set[str]] = []
    for name, formula in event.changes.items():
        group = {name, *(symbol.name for symbol in formula.free_symbols)} & set(event.changes)
        group = group.union(*(other for other in groups if other & group))
        groups = [*(other for other in groups if not other & group), group]
    x = x.copy()
    for group in groups:
        rows = sorted(map(model.compartments.index, group))
        whole = np.floor(x[rows] + 1e-9)
        odd = np.cumsum(np.maximum(x[rows] - whole, 0), axis=0)
        shares = np.floor(
            odd / np.maximum(odd[-1], 0.1) * np.rint(odd[-1]) + rng.random(x.shape[1])
        )
        x[rows] = whole + np.diff(shares, axis=0, prepend=0)
    return x
