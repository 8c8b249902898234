"""SBML to a model."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import sympy as sp

from epilib.algebra.time_limit import within
from epilib.errors import ModelError, excerpt
from epilib.model import Model, write_out
from epilib.model.expressions import TIME, exact
from epilib.model.flows import Flow, read_end, write_end
from epilib.sbml import events, reactions
from epilib.sbml.contents import Contents, blame, fresh
from epilib.sbml.document import NAMESPACE, load

MOST_SECONDS = 20
Numbers = dict[str, float]


def read_sbml(
    path: str | PathLike[str], infected: Iterable[str] | None = None
) -> tuple[Model, Numbers, Numbers]:
    """Read SBML Level 2 or 3 as ``(model, values, initial)``.

    Species keep their ids, reactions become flows and assignment rules derived names. SBML does
    not say which species are ``infected``: name them here, unless :func:`write_sbml` made the
    file. Whatever would change the dynamics and cannot be expressed, such as a delay, an algebraic
    rule or a state-triggered event, raises :class:`~epilib.ModelError` that names it.
    """
    if not isinstance(path, str | PathLike) or str(path).lstrip().startswith("<"):
        raise ModelError(f"read_sbml takes the path of a file, not {excerpt(path)}.")
    with blame(Path(path).name or repr(str(path))):
        document = load(path)
        try:
            return within(MOST_SECONDS, lambda: _convert(Contents(document.getModel()), infected))
        except (TimeoutError, RecursionError):
            raise ModelError("the model's formulas are too large or too deeply nested") from None


def _convert(contents: Contents, infected: Iterable[str] | None) -> tuple[Model, Numbers, Numbers]:
    species = {contents.symbol[s.getId()]: s for s in contents.species}
    changed = events.changed(contents)
    held = [x for x, s in species.items() if s.getBoundaryCondition() or s.getConstant()]
    moving = {*contents.changing, *changed}
    state = [x for x in species if x in moving or not (x in held or x in contents.assigned)]
    state += [x for x in contents.changing if x not in species]
    for x in _clocks(contents, state, changed):
        first = sp.Symbol(fresh(f"{x}_0", contents.taken))
        contents.start[first] = contents.value(x)
        contents.assigned[x] = first + contents.changing.pop(x) * TIME
        contents.initially.pop(x, None)
        state.remove(x)
    varying = {*state, *changed}
    where = _definitions(contents, varying)

    derived = write_out(_named(where | contents.rates))
    found = events.firings(contents, {sp.Symbol(n): f for n, f in derived.items()}, varying)
    for x in (x for x in changed if x not in state and any(x in f.changes for f in found)):
        if schedule := events.as_schedule(contents, x, found):
            first, where[x] = schedule
            contents.start[first] = contents.value(x)
        else:
            state.append(x)
    if not state:
        raise ModelError("nothing in the model changes: it has no species and no rate rule")

    flows: list[Flow] = []
    for reaction in contents.reactions:
        with blame(f"reaction {reaction.getId()!r}"):
            flows += reactions.flows(contents, reaction, varying)

    marks = _marks(contents.model)
    infected = marks.get("infected", "").split() if infected is None else infected
    infected = [infected] if isinstance(infected, str) else list(infected)
    infected = [str(contents.symbol.get(name, name)) for name in infected]
    if rules := _named(contents.changing):
        ruled = [name for name in infected if name in rules]
        flows += Model.from_equations(rules, ruled, _named(where)).flows
    pairs = [pair.partition(":") for pair in marks.get("newInfections", "").split()]
    ends = [(read_end(source), read_end(target)) for source, _, target in pairs]
    timed = list(events.as_events(contents, found, state))
    formulas = [*(flow.rate for flow in flows), *where.values()]
    formulas += [formula for event in timed for formula in (event.time, *event.changes.values())]
    used = set().union(*(formula.free_symbols for formula in formulas))
    where |= {x: exact(contents.value(x)) for x in held if x not in {*used, *where, *state}}
    model = Model(
        tuple(flows),
        infected,
        _named(where),
        name=contents.model.getName() or contents.model.getId(),
        meanings=contents.meanings,
        compartments=map(str, state),
        events=timed,
        new_infections=[(write_end(a), write_end(b)) for a, b in ends if b.keys() & infected]
        or None,
    )
    model.uncountable = reactions.uncountable(contents, varying)
    values = {name: contents.value(sp.Symbol(name)) for name in model.parameters}
    initial = {x.name: contents.value(x) for x in state}
    model.state_vector(initial)
    return model, values, initial


def _clocks(
    contents: Contents, state: list[sp.Symbol], changed: list[sp.Symbol]
) -> list[sp.Symbol]:
    """Variables that only tell the time to some switch. As formulas in ``t`` they show a solver
    where the switch lies, so that it cannot step over a pulse."""
    formulas = (contents.rates | contents.assigned | contents.changing).values()
    tests = [test for f in formulas for test in f.atoms(sp.Rel, sp.floor, sp.ceiling)]
    moving = {TIME, *state, *changed, *contents.assigned, *contents.rates}
    found = [
        x
        for x, speed in contents.changing.items()
        if not (x in changed or speed.free_symbols & moving) and any(test.has(x) for test in tests)
    ]
    return found if len(found) < len(state) else []


def _definitions(contents: Contents, varying: set[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Assignment rules, the rates that formulas refer to, and constants that follow from others."""
    rates = {x: rate for x, rate in contents.rates.items() if x in contents.math.mentioned}
    where = contents.assigned | rates
    moving = {TIME, *varying, *contents.rates}
    while more := {x for x, f in where.items() if f.free_symbols & moving} - moving:
        moving |= more
    for x, formula in contents.initially.items():
        constant = x not in varying and x in contents.scope.values()
        if constant and formula.free_symbols and not formula.free_symbols & moving:
            where[x] = formula
    return where


def _named(formulas: dict[sp.Symbol, sp.Expr]) -> dict[str, sp.Expr]:
    return {x.name: formula for x, formula in formulas.items()}


def _marks(model: Any) -> dict[str, str]:
    """The attributes of the annotation that :func:`write_sbml` leaves."""
    annotation = model.getAnnotation()
    for node in map(annotation.getChild, range(annotation.getNumChildren())) if annotation else ():
        if node.getURI() == NAMESPACE:
            count = node.getAttributesLength()
            return {node.getAttrName(k): node.getAttrValue(k) for k in range(count)}
    return {}
