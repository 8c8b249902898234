"""A model as SBML Level 3 Version 2."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import sympy as sp

from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import TIME
from epilib.model.flows import Event
from epilib.sbml.contents import evaluate, fresh
from epilib.sbml.document import NAMESPACE, library
from epilib.sbml.mathml import to_tree


def write_sbml(path: str | PathLike[str], model: Model, values: Values, initial: Values) -> None:
    """Write a continuous-time model, with these values and this state at time 0, as SBML Level 3.

    Compartments become species, flows reactions and derived names assignment rules. An annotation
    records the infected compartments for :func:`read_sbml`.
    """
    libsbml = library()
    if model.discrete:
        raise ModelError(
            "SBML describes continuous time, so a discrete-time map cannot be written."
        )
    numbers = dict(zip(model.parameters, model.parameter_vector(values).tolist(), strict=True))
    sizes = model.state_vector(initial).tolist()
    names = {*model.compartments, *model.parameters, *model.where}
    taken = set(names)
    document = libsbml.SBMLDocument(3, 2)
    out = _fill(document.createModel(), Name=_printable(model.name))
    _fill(out, Id=fresh("_".join(["model", *re.findall("[A-Za-z0-9]+", model.name)]), taken))
    _fill(out, Annotation=_annotation(model))
    home = fresh("population", taken)
    _fill(out.createCompartment(), Id=home, Size=1.0, SpatialDimensions=3.0, Constant=True)

    def named(element: Any, name: str, **fields: Any) -> None:
        _fill(element, Id=name, Name=_printable(model.meanings.get(name, "")), **fields)

    def tree(formula: sp.Expr) -> Any:
        """A name that cancels once derived names are written out has no value, so it must go."""
        listed = {symbol.name for symbol in formula.free_symbols - {TIME}} <= names
        return to_tree(formula if listed else model.expand(formula))

    for name, size in zip(model.compartments, sizes, strict=True):
        species = _fill(out.createSpecies(), Compartment=home, InitialAmount=size)
        named(species, name, HasOnlySubstanceUnits=True, BoundaryCondition=False, Constant=False)
    for name, value in numbers.items():
        named(out.createParameter(), name, Value=value, Constant=True)
    for name, formula in model.where.items():
        named(out.createParameter(), name, Constant=False)
        _fill(out.createAssignmentRule(), Variable=name, Math=tree(formula))
    for flow, rate in zip(model.flows, model.rates, strict=True):
        source, target = "_".join(flow.takes), "_".join(flow.gives)
        title = f"{source}_to_{target}" if target else f"{source}_out"
        title = title if source else f"{target}_in"
        reaction = _fill(out.createReaction(), Id=fresh(title, taken), Reversible=False)
        for end, create in (
            (flow.takes, reaction.createReactant),
            (flow.gives, reaction.createProduct),
        ):
            for name, count in end.items():
                _fill(create(), Species=name, Stoichiometry=float(count), Constant=True)
        for x in model.symbols:
            if (flow.rate.has(x) or rate.has(x)) and x.name not in flow.takes | flow.gives:
                _fill(reaction.createModifier(), Species=x.name)
        _fill(reaction.createKineticLaw(), Math=tree(flow.rate))
    for moment, (time, changes) in _merged(model, numbers).items():
        event = _fill(out.createEvent(), Id=fresh("event", taken), UseValuesFromTriggerTime=True)
        trigger = _fill(event.createTrigger(), Math=to_tree(sp.Ge(TIME, time)), Persistent=True)
        _fill(trigger, InitialValue=moment < 0)
        for name, formula in changes.items():
            _fill(event.createEventAssignment(), Variable=name, Math=to_tree(formula))
    Path(path).write_text(libsbml.writeSBMLToString(document), encoding="utf-8")


def _fill(element: Any, **fields: Any) -> Any:
    """Set attributes, leaving out empty ones. libSBML reports failure only by a return code."""
    for field, value in fields.items():
        if not (isinstance(value, str) and not value) and getattr(element, f"set{field}")(value):
            raise ModelError(
                f"SBML does not take {value!r} as a {element.getElementName()}'s {field}."
            )
    return element


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def _annotation(model: Model) -> str:
    marks = f'infected="{" ".join(model.infected)}"'
    if model.new_infections:
        ends = (f"{source or ''}:{target}" for source, target in model.new_infections)
        pairs = " ".join(pair.replace(" ", "") for pair in ends)
        marks += f' newInfections="{pairs}"'
    return f'<annotation><epidemic xmlns="{NAMESPACE}" {marks}/></annotation>'


def _merged(model: Model, numbers: dict[str, float]) -> dict[float, Event]:
    """One event for each moment, since SBML leaves the order of simultaneous ones open."""
    merged: dict[float, Event] = {}
    for time, changes in model.events:
        moment = evaluate(time, {sp.Symbol(name): value for name, value in numbers.items()})
        time, earlier = merged.get(moment, Event(time, {}))
        state = {sp.Symbol(name): formula for name, formula in earlier.items()}
        merged[moment] = Event(
            time, {**earlier, **{n: f.xreplace(state) for n, f in changes.items()}}
        )
    return merged
