"""The state of a population that the infection has not reached."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy as sp

from epilib.analysis.conservation import conserved
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.expressions import TIME, exact
from epilib.model.values import Values, renamed


class DiseaseFree(NamedTuple):
    """A disease-free state.

    ``open_sizes`` are compartments whose size nothing fixes; they stand for themselves in
    ``state``. ``steady`` is false for a population that keeps growing or shrinking.
    """

    state: dict[sp.Symbol, sp.Expr]
    open_sizes: tuple[sp.Symbol, ...]
    steady: bool


def disease_free(
    model: Model, values: Values | None = None, at: Values | None = None
) -> dict[str, sp.Expr]:
    """The disease-free state, exactly: symbolic, or rational if ``values`` are given.

    In a closed population ``at`` fixes the conserved totals; its infected count as susceptible.
    Without ``at`` everyone is susceptible, and the total is the parameter ``N`` if the model has
    one, or else stays a symbol. A population that only grows is taken to be all susceptible.

    >>> disease_free(Model("-> S : A \\n S -> : m*S \\n S -> I : b*S*I", infected=["I"]))
    {'S': A/m, 'I': 0}
    """
    return {x.name: size for x, size in find_disease_free(model, values, at).state.items()}


def find_disease_free(model: Model, values: Values | None, at: Values | None) -> DiseaseFree:
    """:func:`disease_free`, with what is known about the state."""
    require_analysable(model)
    numbers = model.exact_values(values)
    healthy = [x for x in model.symbols if x.name not in model.infected]
    empty = {x: sp.S.Zero for x in model.symbols if x.name in model.infected}
    for flow, rate in zip(model.flows, model.rates, strict=True):
        if flow.target in model.infected and sp.cancel(rate.xreplace(numbers | empty)) != 0:
            raise ModelError(
                f"There is no disease-free state: the flow '{flow}' goes on when no one is "
                "infected. If its source carries the infection, list that as infected too."
            )
    changes = [model.rhs[x.name].xreplace(empty).xreplace(numbers) for x in healthy]
    start = None if at is None else _cured(model, at)
    totals = []
    if start is not None and healthy:
        totals = list(conserved(changes, healthy) * sp.Matrix([x - start[x] for x in healthy]))

    state = _steady_state([*changes, *totals], healthy)
    steady = state is not None and (not healthy or any(state.values()) or bool(totals))
    if state is None or not steady:
        state = start or {x: x for x in healthy}
    unknown = [x for x in healthy if any(size.has(x) for size in state.values())]
    if unknown:
        state, unknown = _all_susceptible(model, state, steady)
    if not steady and not _keeps_its_shape(state, changes, healthy):
        raise ModelError(
            "The model has no disease-free steady state that can be found, nor does it grow "
            "with fixed proportions. Give a state that does with at={...}."
        )
    if steady and len(unknown) == 1 and "N" in model.parameters:
        size = sp.Symbol("N").xreplace(numbers) * unknown[0] / sum(state[x] for x in healthy)
        state = {x: f.xreplace({unknown[0]: sp.cancel(size)}) for x, f in state.items()}
        unknown = []
    state = state | empty
    return DiseaseFree({x: sp.factor(state[x]) for x in model.symbols}, tuple(unknown), steady)


def require_analysable(model: Model) -> None:
    """Raise unless the model names its infected compartments and has constant rates."""
    if not model.infected:
        raise ModelError("Say which compartments are infected: Model(..., infected=['E', 'I']).")
    timed = [f for f, rate in zip(model.flows, model.rates, strict=True) if rate.has(TIME)]
    if not model.autonomous:
        cause = f"the flow '{timed[0]}' depends on t" if timed else "the model has timed events"
        raise ModelError(f"This analysis needs rates that are constant in time, but {cause}.")


def ask_for_population(what: str, sizes: Iterable[sp.Symbol]) -> ModelError:
    """The error for a result that depends on a size which nothing fixes."""
    example = ", ".join(f"{x.name!r}: 1000" for x in sizes)
    return ModelError(
        f"{what} depends on the size of the population, which the model does not fix. "
        f"Give it, as in at={{{example}}}."
    )


def downstream(model: Model, names: Iterable[str]) -> set[str]:
    """The compartments that flows lead to from ``names``, and those themselves."""
    found = set(names)
    while new := {f.target for f in model.flows if f.source in found and f.target} - found:
        found |= new
    return found


def _susceptible(model: Model) -> list[str]:
    """Uninfected compartments from which people are infected, or that drive such flows."""
    entering = [
        (flow, rate)
        for flow, rate in zip(model.flows, model.rates, strict=True)
        if flow.target in model.infected and flow.source not in model.infected
    ]
    healthy = [name for name in model.compartments if name not in model.infected]
    sources = [name for name in healthy if any(flow.source == name for flow, _ in entering)]
    numerators = [sp.numer(sp.together(rate)) for _, rate in entering]
    return sources or [n for n in healthy if any(f.has(sp.Symbol(n)) for f in numerators)]


def _cured(model: Model, at: Values) -> dict[sp.Symbol, sp.Expr]:
    """``at`` with the infected put back where they came from."""
    formulas = {n: f for n, f in renamed(at).items() if isinstance(f, sp.Expr) and f.free_symbols}
    numbers = model.state_vector(renamed(at) | dict.fromkeys(formulas, 0))
    sizes = dict(zip(model.compartments, map(exact, numbers), strict=True)) | formulas
    for name in model.infected:
        if sizes[name]:
            origins = [s for s in _susceptible(model) if name in downstream(model, [s])]
            for origin in origins[:1]:
                sizes[origin] += sizes[name]
    return {sp.Symbol(n): size for n, size in sizes.items() if n not in model.infected}


def _steady_state(
    equations: list[sp.Expr], unknowns: list[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr] | None:
    """The one non-negative solution, preferring a living population to an empty one."""
    equations = [f for f in map(sp.expand, equations) if f != 0]
    if not equations:
        return {x: x for x in unknowns}
    # Solving for the last compartments first leaves S, which usually leads, as the free one.
    try:
        found = sp.solve(equations, unknowns[::-1], dict=True, simplify=False)
    except NotImplementedError:
        raise ModelError(
            "The disease-free state has no closed form, because the uninfected compartments' "
            "equations cannot be solved symbolically."
        ) from None
    states = [{x: solution.get(x, x) for x in unknowns} for solution in found]
    states = [s for s in states if not any(_impossible(size) for size in s.values())]
    living = [state for state in states if any(state.values())]
    if len(living) > 1:
        listed = " and ".join(str(state) for state in living)
        raise ModelError(f"The model has several disease-free states: {listed}.")
    return next(iter(living or states), None)


def _impossible(size: sp.Expr) -> bool:
    positive = size.xreplace({s: sp.Dummy(positive=True) for s in size.free_symbols})
    return bool(positive.is_negative) or positive.is_real is False


def _all_susceptible(
    model: Model, state: Mapping[sp.Symbol, sp.Expr], steady: bool
) -> tuple[dict[sp.Symbol, sp.Expr], list[sp.Symbol]]:
    """Empty those free compartments that only an epidemic would fill."""
    free = [x for x in state if any(size.has(x) for size in state.values())]
    exposed = [x for x in free if x.name in _susceptible(model)]
    after = downstream(model, model.infected)
    keep = [x for x in exposed if x.name not in after] or exposed
    if steady:  # a free size also counts if a susceptible compartment is proportional to it
        feeding = [state[sp.Symbol(name)] for name in _susceptible(model)]
        keep = keep or [x for x in free if any(size.has(x) for size in feeding)]
    emptied = {x: sp.S.Zero for x in free if x not in keep}
    return {x: size.xreplace(emptied) for x, size in state.items()}, keep


def _keeps_its_shape(
    state: Mapping[sp.Symbol, sp.Expr], changes: list[sp.Expr], healthy: list[sp.Symbol]
) -> bool:
    """Whether all compartments of the state grow at one relative rate."""
    growth = [change.xreplace(state) for change in changes]
    total, change = sum(state[x] for x in healthy), sum(growth)
    return all(
        sp.cancel(g * total - change * state[x]) == 0 for g, x in zip(growth, healthy, strict=True)
    )
