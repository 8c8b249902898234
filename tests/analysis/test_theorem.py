"""Theorems for all parameter values, held against exact differentiation and against simulation."""

import re
from functools import cache

import numpy as np
import pytest
import sympy as sp

import epilib as ep
from epilib.papers import bame2008, elhajji2019, elhia2014, lozi_elaydi, ouaro2017


def open_model(flows, infected="I", deaths="mu", **options):
    """These flows, with recruitment into S and deaths everywhere; ``{}`` is the compartment."""
    names = ep.Model(flows, **options).compartments
    losses = "".join(f"\n{x} -> : {deaths.format(x)}*{x}" for x in names)
    return ep.Model(f"-> S : Lambda\n{flows}{losses}", infected=infected.split(), **options)


def groups(n, incidence="b{i}_{j}*S{i}*I{j}"):
    """SEIR in ``n`` groups, each of which infects all."""
    flows = []
    for i in range(n):
        force = " + ".join(incidence.format(i=i, j=j) for j in range(n))
        flows += [f"-> S{i} : L{i}", f"S{i} -> E{i} : {force}", f"E{i} -> I{i} : k{i}*E{i}"]
        flows += [f"I{i} -> R{i} : g*I{i}", *(f"{x}{i} -> : m{i}*{x}{i}" for x in "SEIR")]
    return ep.Model(flows, [f"{x}{i}" for x in "EI" for i in range(n)])


def sir(incidence):
    return open_model(f"S -> I : {incidence}; I -> R : g*I", deaths="mu_{}")


TOTAL = {"where": {"N": "S + E + I + R"}}
PROVED = {
    "Bame, return to S": bame2008.seis(3),
    "Bame, both recoveries": bame2008.unified(2),
    "Bame, parallel chains": bame2008.parallel(2, 1, 1),
    "Elhia": elhia2014.siutr,
    "El Hajji": elhajji2019.sveir,
    "stages with amelioration": open_model(
        "S -> I1 : S*(b1*I1 + b2*I2 + b3*I3); I1 -> I2 : g1*I1; I2 -> I3 : g2*I2;"
        "I2 -> I1 : d2*I2; I3 -> I2 : d3*I3; I3 -> A : g3*I3",
        "I1 I2 I3",
    ),
    "relapse, fast progression": open_model(
        "S -> E : (1 - p)*b*S*I; S -> I : p*b*S*I; E -> I : k*E; I -> R : g*I; R -> I : r*R",
        "E I R",
    ),
    "waning, leaky vaccine": open_model(
        "-> V : nu; S -> V : p*S; V -> S : w*V; S -> I : b*S*I; V -> I : (1 - e)*b*V*I"
    ),
    "reservoir": open_model("S -> I : S*(b*I + a*W/(K + W)); -> W : xi*I; W -> : d*W", "I W"),
    "within a host": ep.Model.from_equations(
        {"T": "s - d*T - k*T*V - c*T*I", "I": "k*T*V + c*T*I - a*I", "V": "n*a*I - u*V"},
        ["I", "V"],
    ),
    "saturation": sir("b*S*I/(1 + a*I)"),
    "Beddington": sir("b*S*I/(1 + a*S + c*I)"),
    "Crowley and Martin": sir("b*S*I/((1 + a*S)*(1 + c*I))"),
    "three kinds of susceptible": open_model(
        "-> A : a; -> B : c; S -> I : b1*S*I; A -> I : b2*A*I; B -> I : b3*B*I"
    ),
    "two groups": groups(2),
    "three groups": groups(3),
    "standard incidence": open_model(
        "S -> E : b*S*I/N; E -> I : k*E; I -> R : g*I", "E I", **TOTAL
    ),
    "births that match deaths": ep.Model(
        "-> S : m*N; S -> E : b*S*I/N; E -> I : k*E; I -> R : g*I;"
        "S -> : m*S; E -> : m*E; I -> : m*I; R -> : m*R",
        ["E", "I"],
        **TOTAL,
    ),
    "closed SIS": ep.Model("S -> I : b*S*I; I -> S : g*I", ["I"]),
    "SIRS": open_model("S -> I : b*S*I; I -> R : g*I; R -> S : w*R"),
    "Ross and Macdonald": ep.Model.from_equations(
        {"x": "a*y*(1 - x) - r*x", "y": "c*x*(1 - y) - m*y"}, ["x", "y"]
    ),
    "Ross and Macdonald, in numbers": ep.Model.from_equations(
        {"X": "a*Y*(1 - X/H) - r*X", "Y": "c*X/H*(M - Y) - m*Y"}, ["X", "Y"]
    ),
    "three kinds of target cell": ep.Model.from_equations(
        {f"T{i}": f"s{i} - d*T{i} - k{i}*T{i}*V" for i in range(3)}
        | {f"I{i}": f"k{i}*T{i}*V - a{i}*I{i}" for i in range(3)}
        | {"V": "p0*I0 + p1*I1 + p2*I2 - u*V"},
        ["I0", "I1", "I2", "V"],
    ),
    "host and vector": ep.Model(
        "-> S : L; S -> I : a*S*Y/N; I -> S : g*I; S -> : m*S; I -> : m*I;"
        "-> X : M; X -> Y : c*X*I/N; X -> : n*X; Y -> : n*Y",
        ["I", "Y"],
        {"N": "S + I"},
    ),
}


@cache
def proved(case):
    return ep.lyapunov(PROVED[case])


def drawn(model, theorem, draw):
    """Random values that meet the theorem's conditions."""
    while True:
        values = {name: round(10 ** draw.uniform(-1, 0.7), 3) for name in model.parameters}
        if all(condition.subs(values) for condition in theorem.conditions):
            return values


def assert_attracts(model, theorem, draw):
    """From a random start, the solution tends to the certificate's equilibrium."""
    values = drawn(model, theorem, draw)
    start = {x: draw.uniform(0.01, 0.9) for x in model.compartments}
    goal = theorem.at(values, start).equilibrium
    end = ep.simulate(model, values, start, [0, 2e4]).final
    assert {x: end[x] for x in goal.state} == pytest.approx(goal.state, rel=1e-3, abs=1e-6)
    assert goal.endemic == (ep.r0(model, values, start) > 1)


@pytest.mark.parametrize("case", PROVED)
def test_theorems(case):
    theorem = proved(case)
    assert theorem.verified
    assert_attracts(PROVED[case], theorem, np.random.default_rng(1))


@pytest.mark.parametrize(
    ("case", "solved_for"),
    [
        ("Bame, return to S", "Lambda mu1 mu2 mu3 mu_I"),
        ("Elhia", "Lambda d_I d_U d_T alpha1"),
        ("El Hajji", "S_in m_V m_E m_I m_R"),
        ("Beddington", "Lambda mu_I mu_R"),
        ("two groups", "L0 L1 b0_0 b1_1 k0 k1"),
    ],
)
def test_the_terms_are_the_derivative_identically(case, solved_for):
    model, theorem = PROVED[case], proved(case)
    stars = {x: sp.Symbol(f"{x}_star") for x in model.symbols}
    rests = [model.rhs[x.name].xreplace(stars) for x in model.symbols if theorem.function.has(x)]
    unknowns = sp.symbols(solved_for)[: len(rests)]
    (relations,) = sp.solve(rests, unknowns, dict=True, simplify=False)
    difference = (model.derivative(theorem.function) - sum(theorem.terms)).xreplace(relations)
    point = {x: sp.prime(i + 3) for i, x in enumerate(sp.ordered(difference.free_symbols))}
    assert sp.expand(sp.expand_log(difference.xreplace(point), factor=True)) == 0


def test_the_threshold_is_the_librarys_r0():
    for case in ("Bame, parallel chains", "Elhia", "El Hajji", "reservoir", "within a host"):
        assert ep.identical(proved(case).r0, ep.r0(PROVED[case]))


def test_groups_that_one_carrier_infects_add_their_shares_of_r0():
    shares = sum(sp.S(f"s{i}*k{i}*p{i}/(d*a{i}*u)") for i in range(3))
    assert ep.identical(proved("three kinds of target cell").r0, shares)


def test_a_theorem_rounds_nothing():
    text = ep.lyapunov(sir("b*S*I/365")).statement + proved("two groups").statement
    assert "{365" in text and not re.search(r"\d\.\d", text)


def test_a_proof_borrows_none_of_the_models_symbols():
    """With the model's own names taken out, none of their letters is left."""
    flows = (
        "S -> T_star : F*S*V/(K + V); -> y : C; y -> z : rho*y*V; -> V : k*T_star + w*z;"
        "z -> R0 : epsilon*z; T_star -> R0 : c*T_star; V -> : v*V"
    )
    model = open_model(flows, "T_star z V")
    names = [*model.compartments, *model.parameters]
    tagged = {x: model.tex(x) + "{ }" for x in names}
    theorem = ep.lyapunov(ep.Model(model.flows, model.infected, latex=tagged))
    formulas = " ".join(re.findall(r"\$+([^$]+)\$+", theorem._repr_markdown_()))
    for latex in tagged.values():
        formulas = formulas.replace(latex, "")
    symbols = set(re.findall(r"\\mathcal\{.\}|\\[a-z]+|[A-Za-z*]", formulas))
    assert not symbols & {"*", "R", "T", *map(model.tex, names)}
    assert theorem.function.has(sp.Symbol("S_dagger"))


def test_conditions_are_stated_and_enforced():
    model, p = elhia2014.siutr, sp.Symbol("p")
    theorem, values = proved("Elhia"), dict.fromkeys(model.parameters, 0.5) | {"Lambda": 9}
    assert theorem.conditions == (p < 1,) and "p < 1" in theorem.statement
    assert proved("El Hajji").conditions == ()
    assert all(theorem.at(values | {"p": end}).equilibrium.endemic for end in (0, 1))
    with pytest.raises(ep.ModelError, match="p < 1"):
        theorem.at(values | {"p": 1.5})


def test_the_threshold_itself_is_decided_exactly():
    theorem = proved("saturation")
    values = dict(Lambda=0.3, mu_S=0.1, mu_I=0.1, mu_R=0.1, g=0.2, a=1, b=0.1)
    assert not theorem.at(values).equilibrium.endemic
    assert theorem.at(values | {"b": 0.10000000001}).equilibrium.endemic


def test_many_groups_are_certified_on_both_sides():
    model, draw = groups(6), np.random.default_rng(0)
    values = {name: round(draw.uniform(0.1, 1), 2) for name in model.parameters}
    assert ep.lyapunov(model, values).equilibrium.endemic
    assert not ep.lyapunov(model, values | {"g": 100}).equilibrium.endemic


REFUSED = {
    "leaky vaccine, return to S": (
        open_model("S -> I : b*S*I; S -> V : p*S; V -> I : q*b*V*I; I -> S : g*I"),
        r"I\*g in the equation of S",
    ),
    "reinfection": (open_model("S -> E : b*S*I; E -> I : k*E + p*E*I", "E I"), r"E\*I\*p"),
    "waning immunity": (
        open_model("S -> E : b*S*I; E -> I : k*E; I -> R : g*I; R -> S : w*R", "E I"),
        r"I\*g in the equation of R",
    ),
    "return from a later stage": (
        open_model("S -> I : b*S*I; I -> J : k*I; J -> S : g*J", "I J"),
        "J",
    ),
    "two exposures": (sir("b*S*I^2"), "no faster than in proportion"),
    "caution": (sir("b*S*I/(1 + a*I^2)"), "must rise"),
    "crowded clinics": (open_model("S -> I : b*S*I; I -> : r*I/(1 + a*I)"), r"I\*r/\(I\*a \+ 1\)"),
    "logistic cells": (open_model("S -> I : b*S*I; -> S : r*S*(1 - S/K)"), r"S\*\*2"),
    "two strains": (open_model("S -> I : a*S*I; S -> J : b*S*J", "I J"), "competing strains"),
    "spillover": (open_model("S -> I : b*S*I + h*S"), r"S\*h in the equation of I .* no infected"),
    "an undeclared stage": (open_model("S -> E : b*S*I; E -> I : k*E", "E"), "no infected"),
    "a sign that is not decided": (sir("cos(b)*S*I"), "sign is undecided"),
    "a stage that multiplies, and a return": (
        open_model("S -> E : b*S*I; E -> I : k*E; -> I : n*E; I -> S : g*I", "E I"),
        r"I\*g in the equation of S",
    ),
    "groups that age": (
        ep.Model([*groups(2).flows, "S0 -> S1 : a*S0"], groups(2).infected),
        "either sign",
    ),
    "no births": (ep.Model("S -> I : b*S*I; I -> R : g*I", ["I"]), "Nothing recruits"),
    "imports": (open_model("S -> I : b*S*I; -> I : h"), "h in the equation of I"),
    "Ouaro": (ouaro2017.seits(3), "in the way"),
    "Ouaro, in fractions": (ouaro2017.fractions(ouaro2017.seis(4)), "in the way"),
    "Lozi": (lozi_elaydi.exogenous(), "differential equations"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_what_is_in_the_way(case):
    model, reason = REFUSED[case]
    with pytest.raises(ep.NoCertificate, match=reason):
        ep.lyapunov(model)


EXTRAS = [
    *("I -> S : {}*I", "E -> S : {}*E", "R -> S : {}*R", "I -> E : {}*I", "S -> R : {}*S"),
    *("R -> E : {}*R*I", "E -> I : {}*E*I", "S -> E : {}*S*E", "S -> I : {}*S*I", "-> I : {}*I"),
    *("S -> I : {}*S*E", "S -> E : {}*S*I/(1 + I)", "S -> E : {}*S*I^2", "I -> R : {}*I/(1 + I)"),
    *("S -> V : {}*S; V -> E : V*I", "I -> : {}*I"),
]


def test_random_models_get_a_theorem_only_if_one_state_attracts():
    draw, outcomes = np.random.default_rng(0), []
    for _ in range(16):
        extras = draw.choice(EXTRAS, 2, replace=False)
        flows = ["S -> E : {}*S*I", "E -> I : {}*E", "I -> R : {}*I", *extras]
        model = open_model("\n".join(f.format(f"c{i}") for i, f in enumerate(flows)), "E I")
        try:
            theorem = ep.lyapunov(model)
        except ep.NoCertificate as reason:
            assert "independent check" not in str(reason)
            outcomes.append(False)
        else:
            assert_attracts(model, theorem, draw)
            outcomes.append(True)
    assert any(outcomes) and not all(outcomes)
