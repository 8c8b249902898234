"""The routes of a model's flows: who is infected from where, and what is a new infection."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from itertools import product
from typing import TypeVar

import sympy as sp

from epilib.model import Model
from epilib.model.flows import Flow, read_end
from epilib.model.terms import terms

Links = Mapping[str, Set[str]]
Node = TypeVar("Node")


def transfers(model: Model) -> Links:
    """Where each compartment's members go: by a flow, or as one's loss and another's gain."""
    links: dict[str, set[str]] = defaultdict(set)
    halves: dict[object, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for flow, rate in zip(model.flows, model.rates, strict=True):
        taken, given = _sides(flow)
        for a, b in product(taken, given):
            if flow.change[a] == -flow.change[b]:
                links[a].add(b)
        for term in terms(rate) if not (taken and given) else ():
            halves[term][0].extend(name for name in taken if term[1].has(sp.Symbol(name)))
            halves[term][1].extend(given)
    for a, b in (pair for ends in halves.values() for pair in product(*ends)):
        links[a].add(b)
    return links


def reached(links: Mapping[Node, Iterable[Node]], names: Iterable[Node]) -> set[Node]:
    """The compartments that links lead to from ``names``, and those themselves."""
    found = new = set(names)
    while new := {b for a in new for b in links.get(a, ())} - found:
        found = found | new
    return found


def new_infections(model: Model, drivers: Mapping[int, Set[str]]) -> tuple[list[int], str]:
    """The flows that count as new infections and, if that is a choice, a sentence that says so.

    ``drivers`` holds, for each flow that a rare infection sets going, the compartments that do.
    """
    ill = set(model.infected)
    sides = {j: [ill.intersection(end) for end in _sides(model.flows[j])] for j in drivers}
    entering = [j for j in drivers if sides[j][1]]
    if model.new_infections:
        return [j for j in entering if model.flows[j][:2] in model.new_infections], ""
    names = set(model.symbols), {x for x in model.symbols if x.name not in ill}
    contacts = [j for j in entering if _is_contact(model.flows[j], model.rates[j], *names)]
    grown = [j for j in entering if j not in contacts and _adds_infected(model.flows[j], ill)]
    for j in (j for j in contacts if model.flows[j].source):
        sides[j][0] |= _lost_with(model, j, drivers[j])
    mixed = [j for j in contacts if sides[j][0]]  # T + V -> I, or I + Beds -> H
    shed = {name for j in grown if not drivers[j] <= sides[j][1] for name in sides[j][1]}
    counted = [j for j in contacts if sides[j][0] <= shed] or contacts
    entries = {name for j in counted for name in sides[j][1]}
    reservoirs = shed - entries
    course: dict[str, set[str]] = defaultdict(set)
    for j in set(entering) - set(contacts):
        for a in sides[j][0] or drivers[j]:
            course[a] |= sides[j][1] if sides[j][0] else sides[j][1] & reservoirs
    for j in (j for j in grown if not sides[j][0]):
        # Infected births close a loop; shedding and progression lead on to a later stage.
        if not sides[j][1] & reservoirs and drivers[j] <= reached(course, sides[j][1]):
            counted = counted if _is_relapse(model, j) else [*counted, j]
    counted = sorted(counted or grown)
    doubtful = [j for j in grown if not _saturates(model, j) or j not in counted] + mixed
    doubtful = doubtful if len(grown + contacts) > 1 else []
    return counted, _note(model, counted, sorted({*doubtful, *_unmatched(model, counted, drivers)}))


def _sides(flow: Flow) -> tuple[list[str], list[str]]:
    """The compartments that a flow drains, and those that it fills."""
    change = flow.change
    return [n for n in change if change[n] < 0], [n for n in change if change[n] > 0]


def _adds_infected(flow: Flow, ill: Set[str]) -> bool:
    return bool(sum(count for name, count in flow.change.items() if name in ill) > 0)


def _is_contact(
    flow: Flow, rate: sp.Expr, compartments: Set[sp.Symbol], healthy: Set[sp.Symbol]
) -> bool:
    """Whether a flow takes the uninfected, or its rate multiplies compartments with each other."""
    if taken := _sides(flow)[0]:
        return bool(healthy & {*map(sp.Symbol, taken), *sp.Mul.make_args(rate)})
    if len(rate.free_symbols & compartments) < 2:
        return False
    tops = (sp.numer(part).free_symbols & compartments for _, part in terms(rate))
    return any(len(top) > 1 or top & healthy for top in tops)


def _lost_with(model: Model, j: int, names: Set[str]) -> set[str]:
    """Those of ``names`` that have a flow's rate as a loss: equations take ``T + V -> I`` apart."""
    parts, pairs = set(terms(model.rates[j])), zip(model.flows, model.rates, strict=True)
    losses = [(f.source, rate) for f, rate in pairs if f.source in names and not f.target]
    return {name for name, rate in losses if name and parts <= set(terms(rate))}


def _is_relapse(model: Model, j: int) -> bool:
    """Whether a gain ``p*r*I`` is a share of a loss ``r*I`` that only the infected have."""
    ill = set(map(sp.Symbol, model.infected))
    pairs = list(zip(model.flows, model.rates, strict=True))
    known = set(model.symbols).union(*(r.free_symbols for _, r in pairs if not r.has(*ill)))
    return any(
        loss.free_symbols - known and {*sp.Mul.make_args(loss)} < {*sp.Mul.make_args(gain)}
        for flow, rate in pairs
        if flow.source in model.infected and not flow.target
        for (_, loss), (_, gain) in product(terms(rate), terms(model.rates[j]))
    )


def _saturates(model: Model, j: int) -> bool:
    """Whether a rate has the form of ``b*I*(1 - I)``, incidence with the susceptibles left out."""
    own = [sp.Symbol(name) for name in model.flows[j].gives]
    return any(number < 0 and part.has(*own) for number, part in terms(model.rates[j]))


def _unmatched(model: Model, counted: list[int], active: Iterable[int]) -> list[int]:
    """Gains beside a transfer, and losses by contact beside a gain: parts of one incidence?"""
    flows, healthy = model.flows, [x for x in model.symbols if x.name not in model.infected]
    paid = {flows[j].target for j in counted if flows[j].source}
    unpaid = {flows[j].target for j in counted if not flows[j].source}
    return [
        j
        for j in active
        if (j in counted and not flows[j].source and flows[j].target in paid)
        or (flows[j].source in unpaid - {None} and sp.numer(model.rates[j]).has(*healthy))
    ]


def _note(model: Model, counted: list[int], doubtful: list[int]) -> str:
    if not doubtful:
        return ""
    said = []
    for verb, flows in (
        ("counts {} as new infection", [j for j in doubtful if j in counted]),
        ("does not count {} as new infection", [j for j in doubtful if j not in counted]),
    ):
        names = [f"'{model.flows[j]}'" for j in flows[:3]] + ["others"] * (len(flows) > 3)
        said += [verb.format(" and ".join(names))] if flows else []
    chosen = list(dict.fromkeys(model.flows[j][:2] for j in counted))
    other = list(dict.fromkeys(model.flows[j][:2] for j in sorted({*counted} ^ {*doubtful})))
    other = [ends for ends in other if read_end(ends[1]).keys() & model.infected]
    if not other or set(other) == set(chosen):
        way = "write flows, with what belongs together in one rate"
    else:
        pairs = other if len(other) < 7 else "[(source, target), ...]"
        way = f"give the model new_infections={pairs}"
    return (
        f"R0 {', and '.join(said)}. That is a choice, which changes the value of R0 but not its "
        f"side of 1; for another, {way}."
    )
