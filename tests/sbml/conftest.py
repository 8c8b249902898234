"""Small SBML files from short descriptions, and libroadrunner's solution of a file."""

import numpy as np
import pytest

import epilib as ep


def fill(element, **fields):
    import libsbml

    for field, value in fields.items():
        value = libsbml.parseL3Formula(value) if field == "Math" else value
        getattr(element, f"set{field}")(value)
    return element


@pytest.fixture
def sbml(tmp_path):
    """Writes a file; by default a closed SIR model. A value may be a dictionary of attributes."""
    libsbml = pytest.importorskip("libsbml")

    def attributes(value, field):
        return value if isinstance(value, dict) else {field: value}

    def write(level=(3, 1), species=(), parameters=(), sizes=(), reactions=None, edit=None, **more):
        document = libsbml.SBMLDocument(*level)
        model = document.createModel()
        for name, body in more.pop("functions", {}).items():
            fill(model.createFunctionDefinition(), Id=name, Math=body)
        for name, size in {"home": 1, **dict(sizes)}.items():
            fill(model.createCompartment(), Id=name, Size=size, Constant=True)
        for name, value in {"S": 990, "I": 10, "R": 0, **dict(species)}.items():
            plain = dict(HasOnlySubstanceUnits=False, BoundaryCondition=False, Constant=False)
            fields = plain | {"Compartment": "home"} | attributes(value, "InitialConcentration")
            fill(model.createSpecies(), Id=name, **fields)
        for name, value in {"b": 5e-4, "g": 0.1, **dict(parameters)}.items():
            fill(model.createParameter(), Id=name, Constant=False, **attributes(value, "Value"))
        reactions = {"S -> I": "b*S*I", "I -> R": "g*I"} if reactions is None else reactions
        for number, (scheme, law) in enumerate(reactions.items(), start=1):
            reaction = fill(
                model.createReaction(), Id=f"r{number}", Reversible="<" in scheme, Fast=False
            )
            sides = scheme.replace("<", "").split("->")
            for side, create in zip(
                sides, (reaction.createReactant, reaction.createProduct), strict=True
            ):
                for *count, name in filter(None, map(str.split, side.split("+"))):
                    fill(create(), Species=name, Stoichiometry=float(*count or [1]), Constant=True)
            law, own = law if isinstance(law, tuple) else (law, {})
            kinetics = fill(reaction.createKineticLaw(), Math=law)
            for name, value in own.items():
                create = (
                    kinetics.createLocalParameter if level[0] == 3 else kinetics.createParameter
                )
                fill(create(), Id=name, Value=value)
        for name, formula in more.pop("assigned", {}).items():
            fill(model.createAssignmentRule(), Variable=name, Math=formula)
        for name, formula in more.pop("changing", {}).items():
            fill(model.createRateRule(), Variable=name, Math=formula)
        for name, formula in more.pop("initially", {}).items():
            fill(model.createInitialAssignment(), Symbol=name, Math=formula)
        for number, (trigger, changes, *initially) in enumerate(more.pop("events", ()), start=1):
            event = fill(model.createEvent(), Id=f"e{number}", UseValuesFromTriggerTime=True)
            fill(event.createTrigger(), Math=trigger, Persistent=True, InitialValue=all(initially))
            for name, formula in changes.items():
                fill(event.createEventAssignment(), Variable=name, Math=formula)
        assert not more
        if edit:
            edit(model, fill)
        path = tmp_path / "model.xml"
        path.write_text(libsbml.writeSBMLToString(document), encoding="utf-8")
        return path

    return write


@pytest.fixture
def agree():
    """Asserts that libroadrunner, on a file, and ``simulate`` agree to 1e-5 relative."""
    pytest.importorskip("libsbml")
    roadrunner = pytest.importorskip("roadrunner")

    def check(path, setting=None, end=40.0):
        model, values, initial = setting or ep.read_sbml(path)
        times = np.linspace(0, end, 41)
        run = ep.simulate(model, values, initial, times)
        peer = roadrunner.RoadRunner(str(path))
        peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-12, 1e-18
        peer.integrator.maximum_num_steps = 10**6
        species = [*peer.model.getFloatingSpeciesIds(), *peer.model.getBoundarySpeciesIds()]
        names = list(dict.fromkeys([*species, *model.compartments]))
        columns = [
            f"[{name}]" if name in species and not peer.getHasOnlySubstanceUnits(name) else name
            for name in names
        ]
        result = np.array(peer.simulate(times=times, selections=columns))
        for name, theirs in zip(names, result.T, strict=True):
            floor = 1e-10 * abs(theirs).max()
            np.testing.assert_allclose(run[name], theirs, rtol=1e-5, atol=floor, err_msg=name)
        return model, values, initial

    return check
