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
    taken = {*model.compartments, *model.parameters, *model.where}
    document = libsbml.SBMLDocument(3, 2)
    out = _fill(document.createModel(), Name=_printable(model.name))
    _fill(out, Id=fresh("_".join(["model", *re.findall("[A-Za-z0-9]+", model.name)]), taken))
    _fill(out, Annotation=_annotation(model))
    home = fresh("population", taken)
    _fill(out.createCompartment(), Id=home, Size=1.0, SpatialDimensions=3.0, Constant=True)

    def named(element: Any, name: str, **fields: Any) -> None:
        _fill(element, Id=name, Name=_printable(model.meanings.get(name, "")), **fields)

    for name, size in zip(model.compartments, sizes, strict=True):
        species = _fill(out.createSpecies(), Compartment=home, InitialAmount=size)
        named(species, name, HasOnlySubstanceUnits=True, BoundaryCondition=False, Constant=False)
    for name, value in numbers.items():
        named(out.createParameter(), name, Value=value, Constant=True)
    for name, formula in model.where.items():
        named(out.createParameter(), name, Constant=False)
        _fill(out.createAssignmentRule(), Variable=name, Math=to_tree(formula))
    for source, target, rate in model.flows:
        title = (
            f"{source}_to_{target}"
            if source and target
            else f"{source}_out"
            if source
            else f"{target}_in"
        )
        reaction = _fill(out.createReaction(), Id=fresh(title, taken), Reversible=False)
        for end, create in ((source, reaction.createReactant), (target, reaction.createProduct)):
            if end:
                _fill(create(), Species=end, Stoichiometry=1.0, Constant=True)
        for x in model.symbols:
            if rate.has(x) and x.name not in (source, target):
                _fill(reaction.createModifier(), Species=x.name)
        _fill(reaction.createKineticLaw(), Math=to_tree(rate))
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
        pairs = " ".join(f"{source or ''}:{target}" for source, target in model.new_infections)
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
