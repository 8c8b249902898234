"""What is read agrees with libroadrunner; what is not read is refused by name."""

import math
import os
import random
from pathlib import Path

import pytest
import sympy as sp

import epilib as ep

PUBLISHED = os.environ.get("EPILIB_BIOMODELS")
published = pytest.mark.skipif(
    not PUBLISHED, reason="set EPILIB_BIOMODELS to a folder with the six BioModels files"
)


def biomodel(number):
    return Path(PUBLISHED) / f"BIOMD{number:010}.xml"


def recovery(law):
    return {"reactions": {"S -> I": "b*S*I", "I -> R": law}}


@published
@pytest.mark.parametrize(
    ("number", "end"), [(249, 40), (715, 20), (726, 50), (955, 200), (982, 120), (1045, 150)]
)
def test_published_models_agree_with_roadrunner(agree, tmp_path, number, end):
    setting = agree(biomodel(number), end=end)
    ep.write_sbml(tmp_path / "again.xml", *setting)
    assert ep.read_sbml(tmp_path / "again.xml")[0].rhs == setting[0].rhs


@published
def test_r0_of_published_models():
    model, values, _ = ep.read_sbml(biomodel(249), infected=["I_1", "I_2", "I_1p", "I_2p"])
    assert ep.r0(model, values, at={"N": 1}) == pytest.approx(17 / (1 + 21 / 365 / 50))
    model, values, initial = ep.read_sbml(biomodel(1045), infected="Infected")
    assert ep.r0(model, values, at=initial) == pytest.approx(0.5 / 0.33, rel=1e-5)


def factors(model, fill):
    fill(model, ConversionFactor="c")
    fill(model.getSpecies("R"), ConversionFactor="d")


def named_stoichiometry(model, fill):
    fill(model.getReaction(1).getProduct(0), Id="n")


FEATURES = {
    "functions": dict(
        functions={"h": "lambda(x, y, x*y)", "f": "lambda(I, S, h(S, I)/(1 + I/500))"},
        reactions={"S -> I": "b*f(S, I)", "I -> R": "h(g, I)"},
    ),
    "condition as a function": dict(
        functions={"late": "lambda(x, x > 7)"}, **recovery("piecewise(3*g, late(time), g)*I")
    ),
    "assignment rules": dict(
        species={"N": 0},
        parameters={"f": {}},
        assigned={"f": "0.5*I/N", "N": "S + I + R"},
        reactions={"S -> I": "f*S", "I -> R": "g*I"},
    ),
    "rate rules": dict(
        species={"V": 1}, sizes={"home": 3}, changing={"g": "0.01*(0.3 - g)", "V": "I - V"}
    ),
    "initial assignments": dict(
        parameters={"N": {}, "T": 8, "k": {}},
        initially={"S": "500 - I", "N": "S + I", "g": "1/T", "k": "time + r2", "home": "T/4"},
        reactions={"S -> I": "k*S*I/N", "I -> R": "g*I"},
    ),
    "local parameters": dict(
        reactions={
            "S -> I": ("g*S*I", {"g": 1e-3}),
            "I -> R": ("(g + k)*I", {"k": 0.1}),
            "R -> S": ("k*R*S", {"k": 0.01, "S": 2}),
        },
    ),
    "compartment sizes": dict(
        sizes={"home": 2.5, "ward": 0.4},
        species={
            "S": {"InitialAmount": 990},
            "I": {"InitialConcentration": 4, "HasOnlySubstanceUnits": True},
            "R": {"Compartment": "ward", "InitialAmount": 3},
        },
        reactions={"S -> I": "home*b*S*I", "I -> R": "g*I", "R -> S": "ward*g*R"},
    ),
    "boundary species": dict(
        species={
            "S": {"InitialConcentration": 100, "BoundaryCondition": True},
            "X": {"InitialConcentration": 7, "BoundaryCondition": True, "Constant": True},
        },
    ),
    "stoichiometry": dict(reactions={"S + I -> 2 I": "b*S*I", "2 I -> 0.5 R + S": "g*I"}),
    "reversible": dict(reactions={"S <-> I": "home*(b*S*I - g*I)", "S <-> R": "g*S - g*R/2"}),
    "piecewise": recovery("piecewise(g, time < 5, 4*g, time < 12 && I > 20, g/2)*I"),
    "rate of another reaction": recovery("r1/2 + g*I"),
    "event on species": dict(events=[("time >= 10", {"S": "S/2", "R": "R + S/2"})]),
    "strict trigger": dict(events=[("10 < time", {"S": "S/2"})]),
    "events on a parameter": dict(
        events=[("time > 20", {"b": "3*b"}), ("time >= 5", {"b": "b/4", "g": "time/100"})]
    ),
    "parameter set from the state": dict(events=[("time >= 5.5", {"g": "I/1000"})]),
    "event reads what it sets": dict(events=[("time >= 5.5", {"g": "1", "I": "I + 100*g"})]),
    "windows": dict(
        parameters={"T": 4.5, "on": 1, "off": 0},
        events=[
            ("(2*time > T && time < 9) || time - T >= 20", {"I": "I + 50"}),
            ("time > 7.5 && on == 1", {"S": "S/2"}),
            ("time > 8.5 && off == 1", {"S": "0", "g": "9"}),
        ],
    ),
    "true from the start": dict(
        events=[("time >= 0", {"I": "99", "g": "1"}), ("time < 3", {"S": "1"})]
    ),
}
LEVEL_3 = {
    "conversion factors": dict(parameters={"c": 2, "d": 0.3}, edit=factors),
    "named stoichiometry": dict(initially={"n": "30*g"}, edit=named_stoichiometry),
    "fires at the start": dict(
        events=[("time >= 0", {"I": "99"}, False), ("time < 3", {"g": "1"}, False)]
    ),
}


@pytest.mark.parametrize("level", [(2, 4), (3, 1)])
@pytest.mark.parametrize("feature", FEATURES)
def test_features_agree_with_roadrunner(sbml, agree, feature, level):
    agree(sbml(level, **FEATURES[feature]))


@pytest.mark.parametrize("feature", LEVEL_3)
def test_level_3_features_agree_with_roadrunner(sbml, agree, feature):
    agree(sbml(**LEVEL_3[feature]))


X = 0.3
FORMULAS = {
    "root(3, x) + sqrt(x) + x^2 + pow(2, x)": X ** (1 / 3) + X**0.5 + X**2 + 2**X,
    "ln(x) + log10(x) + log(2, x) + exp(x)": math.log(X)
    + math.log10(X)
    + math.log2(X)
    + math.exp(X),
    "sinh(x) + 2*cosh(x) + 3*tanh(x)": math.sinh(X) + 2 * math.cosh(X) + 3 * math.tanh(X),
    "sec(x) + 2*csc(x) + 3*cot(x)": 1 / math.cos(X) + 2 / math.sin(X) + 3 / math.tan(X),
    "asin(x) + 2*acos(x) + 3*atan(x)": math.asin(X) + 2 * math.acos(X) + 3 * math.atan(X),
    "rem(-x, 0.25) + quotient(-x, 0.25) + floor(-x) + 5*ceil(x)": -0.05 - 1 - 1 + 5,
    "min(x, 1, 2) + max(x, 2) + abs(-x)": 2.6,
    "xor(x > 0, x > 0.1, x > 0.2) + 2*(x != 1) + 4*implies(x > 1, false) + 8*lt(0, x, 0.2)": 7,
    "pi*exponentiale + 1.5e-3 + avogadro/6.02214179e23": math.pi * math.e + 1.0015,
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_mathml_functions(sbml, tmp_path, formula):
    path = sbml((3, 2), parameters={"x": X, "y": {}}, assigned={"y": formula})
    ep.write_sbml(tmp_path / "again.xml", *ep.read_sbml(path))
    for each in (path, tmp_path / "again.xml"):
        assert ep.simulate(*ep.read_sbml(each), [0, 1])["y"][0] == pytest.approx(FORMULAS[formula])


def test_reactions_stay_flows_that_the_analyses_can_use(sbml):
    reactions = {"S + I -> 2 I": "home*b*S*I", "I <-> R": "home*(g*I - b*R)"}
    model, values, initial = ep.read_sbml(sbml(sizes={"home": 2}, reactions=reactions), ["I", "R"])
    assert list(map(str, model.flows)) == ["S -> I : I*S*b", "I -> R : I*g", "R -> I : R*b"]
    model, values, initial = ep.read_sbml(sbml(), infected=["I"])
    assert ep.r0(model, values, at=initial) == pytest.approx(5)
    assert ep.bifurcation(model, values, "g", (0.1, 1), initial).threshold.value == pytest.approx(
        0.5
    )


def test_rate_rules_become_flows(sbml):
    path = sbml(reactions={}, changing={"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"})
    assert {flow[:2] for flow in ep.read_sbml(path)[0].flows} == {("S", "I"), ("I", "R")}


def test_values_stay_live_in_initial_assignments_and_event_times(sbml):
    path = sbml(
        parameters={"D": 10, "T": 5},
        reactions={"I -> R": "g*I"},
        initially={"g": "1/D"},
        events=[("time >= T", {"I": "2*I"})],
    )
    model, values, initial = ep.read_sbml(path)
    assert values == {"D": 10, "T": 5}
    run = ep.simulate(model, {"D": 2, "T": 1}, initial, [0, 2])
    assert run.final["I"] == pytest.approx(20 / math.e)


def test_a_parameter_that_events_set_is_a_step_function(sbml):
    model, values, _ = ep.read_sbml(sbml(events=[("time > 5", {"b": "b/2"})]))
    assert (model.compartments, model.events) == (("S", "I", "R"), ())
    assert values == {"b_0": 5e-4, "g": 0.1}


@pytest.mark.parametrize("name", ["lambda", "exp", "_x", "pi", "time", "E", "if", "gammaI", "e1"])
def test_awkward_ids_are_plain_names(sbml, name):
    path = sbml(
        parameters={"zz": 0.25}, reactions={"I -> R": "zz*I*exp(time - time)", "S -> ": "zz"}
    )
    path.write_text(path.read_text().replace("zz", name))
    model, values, initial = ep.read_sbml(path)
    assert values == {name: 0.25}
    assert ep.simulate(model, values, initial, [0, 4]).final["I"] == pytest.approx(10 / math.e)


def test_an_id_t_is_not_the_time(sbml):
    path = sbml(species={"t": 2}, parameters={"t_": 3}, reactions={"t -> R": "t_*t*time"})
    with pytest.warns(ep.ModelWarning, match="'t' is called 't__'"):
        model, values, initial = ep.read_sbml(path, infected=["t"])
    assert model.infected == ("t__",)
    assert model.rates == (sp.Mul(*sp.symbols("t_ t__ t")),)
    assert (values, initial["t__"]) == ({"t_": 3}, 2)


def test_constraints_are_not_dropped_in_silence(sbml):
    path = sbml(edit=lambda model, fill: fill(model.createConstraint(), Math="I < 5"))
    with pytest.warns(ep.ModelWarning, match="constraints"):
        ep.read_sbml(path)


PULSE = [("time > 5", {"I": "2*I"})]
REFUSED = {
    "r2.*'delay'": recovery("g*delay(I, 2)"),
    "'rateOf'": dict(level=(3, 2), **recovery("rateOf(S)")),
    "'factorial'": recovery("factorial(I)"),
    "algebraic rule": dict(edit=lambda m, fill: fill(m.createAlgebraicRule(), Math="S + I - b")),
    "e1.*state-triggered.*'I'": dict(events=[("I > 100", {"b": "0"})]),
    "state-triggered.*'S'": dict(
        parameters={"x": {}}, assigned={"x": "S/2"}, events=[("time > x", {"b": "0"})]
    ),
    "state-triggered.*'g'": dict(events=[("time > 1", {"g": "9"}), ("time > g", {"b": "0"})]),
    "not linear in time": dict(events=[("sin(time) > 0.5", {"b": "0"})]),
    "event delay": dict(
        events=PULSE, edit=lambda m, fill: fill(m.getEvent(0).createDelay(), Math="2")
    ),
    "e1.*e2.*priority": dict(events=[*PULSE, ("time > 5", {"R": "I"})]),
    "fast reaction": dict(edit=lambda m, fill: fill(m.getReaction(0), Fast=True)),
    "rule.*variable compartment size": dict(changing={"home": "1"}),
    "event.*variable compartment size": dict(events=[("time > 1", {"home": "2"})]),
    "rule.*variable stoichiometry": dict(assigned={"n": "time"}, edit=named_stoichiometry),
    "r1.*variable stoichiometry": dict(
        level=(2, 4),
        edit=lambda m, fill: fill(
            m.getReaction(0).getProduct(0).createStoichiometryMath(), Math="I"
        ),
    ),
    "no kinetic law": dict(edit=lambda m, fill: m.getReaction(0).unsetKineticLaw()),
    "'gg' is not defined. Did you mean 'g'": recovery("gg*I"),
    "function 'f' is not defined": recovery("f(I)"),
    "'f' takes 1 arg": dict(functions={"f": "lambda(x, x)"}, **recovery("f(I, S)")),
    "'f' calls itself": dict(functions={"f": "lambda(x, f(x))"}, **recovery("f(I)")),
    "species 'Q' is not defined": dict(reactions={"I -> Q": "g*I"}),
    "changes 'R', which is constant or set by a rule": dict(assigned={"R": "1"}),
    "'S' is used twice": dict(parameters={"S": 1}),
    "circular.*b": dict(assigned={"b": "g", "g": "b"}),
    "'g' no finite value": dict(parameters={"g": {}}),
    "'I' no finite value": dict(species={"I": {}}),
    "'home' has no size": dict(edit=lambda m, fill: m.getCompartment(0).unsetSize()),
    "'I' cannot hold a negative": dict(species={"I": -1}),
    "exponent": recovery("9^(9^(9^9))*I"),
    "more than 400 digits": recovery("floor(exp(exp(exp(9))))*I"),
    "not a finite real": recovery("sqrt(-2)*I"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_their_cause(sbml, message):
    with pytest.raises(ep.ModelError, match=f"model.xml: .*{message}"):
        ep.read_sbml(sbml(**REFUSED[message]))


def test_an_unknown_infected_species_is_named(sbml):
    with pytest.raises(ep.ModelError, match=r"'i' is not a compartment\. Did you mean 'I'"):
        ep.read_sbml(sbml(), infected=["i"])


@pytest.mark.parametrize("initially", [True, False])
@pytest.mark.parametrize(
    "trigger", ["time >= T", "time > T", "time > T && time <= T + 2", "time < T"]
)
def test_a_changed_event_time_acts_as_if_the_file_had_it(sbml, agree, trigger, initially):
    def file(time):
        return sbml(
            parameters={"T": time}, events=[(trigger, {"g": "0.3", "R": "R + 9"}, initially)]
        )

    model, values, initial = ep.read_sbml(file(0))
    for time in (-1, 4.5):
        agree(file(time), (model, values | {"T": time}, initial))


def test_sizes_and_factors_that_follow_a_parameter_stay_live(sbml, agree):
    def file(c):
        recover = recovery("c*g*I")
        return sbml(parameters={"c": c, "d": 2}, initially={"home": "2*c"}, edit=factors, **recover)

    model, values, initial = ep.read_sbml(file(1))
    agree(file(3), (model, values | {"c": 3}, initial))


@pytest.mark.parametrize("seed", range(15))
def test_random_reactions_agree_with_roadrunner_before_and_after_writing(
    sbml, agree, tmp_path, seed
):
    choose = random.Random(seed).choice
    species = {
        name: {
            "InitialAmount": choose([5, 8]),
            "Compartment": choose(["home", "ward"]),
            "HasOnlySubstanceUnits": choose([True, False]),
            "BoundaryCondition": name != "S" and choose([True, False, False, False]),
        }
        for name in "SIR"
    }

    def side():
        terms = (f"{choose([1, 1, 2, 0.5, 1 / 3, -1])} {choose('SIR')}" for _ in range(3))
        return " + ".join(list(terms)[: choose([0, 1, 2, 3])])

    laws = ["g*S*I/(9 + R)", "g*(S - I/2)", "b + g*R"]
    reactions = {f"{side()} {choose(['->', '<->'])} S + {side()}": law for law in laws}
    sizes = {"home": choose([1, 2.5]), "ward": choose([1, 0.7])}
    path = sbml(
        species=species,
        sizes=sizes,
        parameters={"c": 2, "d": 0.3},
        reactions=reactions,
        edit=choose([None, factors]),
    )
    setting = agree(path, end=0.5)
    assert len(setting[0].flows) <= len(laws) + 1  # one of the laws has two directions
    ep.write_sbml(tmp_path / "again.xml", *setting)
    agree(tmp_path / "again.xml", setting, end=0.5)
