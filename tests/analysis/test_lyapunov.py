"""Certificates, held against derivatives taken afresh and against simulation."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import epilib as ep
from epilib.analysis.lyapunov import cycles
from epilib.analysis.lyapunov.check import checked
from epilib.papers import bame2008, elhajji2019, elhia2014, lozi_elaydi, ouaro2017
from epilib.papers.elhajji2019.printed import FIGURE_3_LEFT, FIGURE_3_RIGHT, FIGURE_4
from epilib.papers.elhia2014.printed import FIGURE_2, FIGURE_3
from epilib.papers.lozi_elaydi import witnesses as lozi
from epilib.papers.ouaro2017 import witnesses as ouaro


def open_model(flows, infected="I", **options):
    """These flows, with recruitment into S and the same death rate everywhere."""
    names = ep.Model(flows, **options).compartments
    deaths = "".join(f"\n{x} -> : mu*{x}" for x in names)
    return ep.Model(f"-> S : Lambda\n{flows}{deaths}", infected=infected.split(), **options)


def chains(model, beta):
    """Unequal rates for one of Bame's models."""
    rates = {name: (3 + 7 * i % 11) / 20 for i, name in enumerate(sorted(model.parameters))}
    return model, rates | {"Lambda": 5, "beta": beta}


def shares(sizes, values):
    """One of Ouaro's models in fractions, which do not involve the natural death rate."""
    model = ouaro2017.fractions(sizes)
    return model, {name: values[name] for name in model.parameters}


SEIR = open_model(
    "S -> E : beta*S*I/N \n E -> I : k*E \n I -> R : gamma*I", "E I", where={"N": "S + E + I + R"}
)
SIRS = open_model("S -> I : beta*S*I \n I -> R : gamma*I \n R -> S : w*R")
FATAL = open_model(
    "S -> I : beta*S*I/N; I -> R : gamma*I; R -> S : w*R; I -> : d*I", where={"N": "S + I + R"}
)
CAPPED = open_model("S -> I : beta*S*I; I -> R : gamma*I + min(I, 5)")
SATURATED = open_model("S -> I : beta*S*I/(1 + a*I) \n I -> R : gamma*I")
SIS = ep.Model("S -> I : beta*S*I \n I -> S : gamma*I", infected=["I"])
LEAKY = open_model("S -> I : beta*S*I \n S -> V : p*S \n V -> I : q*beta*V*I \n I -> S : gamma*I")
RATES = dict(Lambda=10, mu=0.01, gamma=0.25)

ENDEMIC = {
    "SEIR, standard incidence": (SEIR, RATES | dict(beta=0.6, k=0.2)),
    "SIRS": (SIRS, RATES | dict(beta=0.002, w=0.1)),
    "SIRS, standard incidence and deaths": (FATAL, RATES | dict(beta=0.6, w=0.1, d=0.05)),
    "a class that empties": (
        open_model("S -> I : beta*S*I; I -> R : gamma*I; R -> S : R; I -> : I; V -> I : V*I/10"),
        RATES | dict(beta=0.01),
    ),
    "saturated incidence": (SATURATED, RATES | dict(beta=0.002, a=0.05)),
    "Bame, return to S": chains(bame2008.seis(3), 2),
    "Bame, immunity": chains(bame2008.seir(2), 2),
    "Bame, parallel chains": chains(bame2008.parallel(3, 2), 2),
    **{f"Elhia, p = {p}": (elhia2014.siutr, FIGURE_3 | {"p": p}) for p in (0, 0.005)},
    "Elhia, p = 1": (elhia2014.siutr, FIGURE_3 | {"p": 1, "beta3": 2e-5}),
    "El Hajji": (elhajji2019.sveir, FIGURE_4),
    "El Hajji, perfect vaccine": (elhajji2019.sveir, FIGURE_4 | {"theta": 0, "p": 0.1}),
}
FREE = {
    "SEIR, standard incidence": (SEIR, RATES | dict(beta=0.2, k=0.2)),
    "capped treatment": (CAPPED, RATES | dict(beta=0.0002)),
    "SIRS, at R0 = 1": (SIRS, RATES | dict(beta=0.00026, w=0.1)),
    "Bame, return to S": chains(bame2008.seis(3), 0.01),
    "Bame, parallel chains": chains(bame2008.parallel(3, 2), 0.01),
    "Elhia": (elhia2014.siutr, FIGURE_2 | {"p": 0.31}),
    "El Hajji, left": (elhajji2019.sveir, FIGURE_3_LEFT),
    "El Hajji, right": (elhajji2019.sveir, FIGURE_3_RIGHT),
    "Lozi's map, N*": (lozi_elaydi.endogenous("N*"), lozi.RISING),
    "Lozi's map, N(t)": (lozi_elaydi.endogenous("N(t)"), lozi.RISING),
}


def states(model, certificate, draw, count):
    """Random positive states in the certificate's region."""
    size = sum(certificate.equilibrium.state.values())
    for _ in range(100 * count):
        sizes = size * draw.dirichlet(np.ones(len(model.symbols))) * 3 ** draw.uniform(-1, 1)
        state = dict(zip(model.symbols, (sp.Float(x, 40) for x in sizes), strict=True))
        for plane in (r for r in certificate.region if isinstance(r, sp.Eq)):
            scale = plane.rhs / plane.lhs.xreplace(state)
            state |= {x: scale * state[x] for x in plane.free_symbols}
        if all(isinstance(r, sp.Eq) or r.xreplace(state) for r in certificate.region):
            yield state
            if not (count := count - 1):
                return
    raise AssertionError("the region is too small to sample")


def assert_sound(model, values, certificate, draw, converges=True):
    """The terms are non-positive and add up to the change that the model itself gives."""
    function, numbers = certificate.function, model.exact_values(values)
    rates = {x: model.rhs[x.name].xreplace(numbers) for x in model.symbols}
    change = sum(function.diff(x) * rate for x, rate in rates.items())  # linear, for a map
    for state in states(model, certificate, draw, 10):
        terms = [term.xreplace(state) for term in certificate.terms]
        assert max(terms) <= 1e-20
        assert float(change.xreplace(state)) == pytest.approx(float(sum(terms)), 1e-12, 1e-15)
    if converges:
        goal = certificate.equilibrium.state
        size = sum(goal.values())
        start = {x: size * 10 ** draw.uniform(-2, 0) / 2 for x in model.compartments}
        end = ep.simulate(model, values, start, [0, 5000 if model.discrete else 1e5]).final
        assert {x: end[x] for x in goal} == pytest.approx(goal, rel=1e-4, abs=1e-6 * size)


@pytest.mark.parametrize("case", ENDEMIC)
def test_endemic_certificates(case):
    model, values = ENDEMIC[case]
    certificate = ep.lyapunov(model, values)
    assert certificate.verified and certificate.equilibrium.endemic
    assert_sound(model, values, certificate, np.random.default_rng(1))


@pytest.mark.parametrize("case", FREE)
def test_disease_free_certificates(case):
    model, values = FREE[case]
    certificate = ep.lyapunov(model, values)
    assert certificate.verified and not certificate.equilibrium.endemic
    assert_sound(model, values, certificate, np.random.default_rng(2), "R0 = 1" not in case)


def test_the_function_of_sir_is_the_classical_one():
    model = ep.Model("-> S : 4 \n S -> I : S*I \n S -> : S \n I -> : 2*I", infected=["I"])
    S, I = model.symbols
    classical = S - 2 - 2 * sp.log(S / 2) + I - 1 - sp.log(I)
    assert sp.expand(ep.lyapunov(model, {}).function - classical) == 0


def test_a_closed_population_needs_its_size():
    values = {"beta": 2, "gamma": 1}
    assert ep.lyapunov(SIS, values, at={"S": 1}).equilibrium.state == {"S": 0.5, "I": 0.5}
    assert ep.lyapunov(SIS, values, at={"S": 0.25}).equilibrium.state == {"S": 0.25, "I": 0}
    with pytest.raises(ep.ModelError, match="at="):
        ep.lyapunov(SIS, values)


COUNTEREXAMPLES = {
    "Ouaro, limit cycle": shares(ouaro2017.seits(7), ouaro.CYCLE),
    "Ouaro, three stages": shares(ouaro2017.seits(3), ouaro.CYCLE_THREE_STAGES),
    "Ouaro, untreated": shares(ouaro2017.seis(4), ouaro.ECHO_FOUR_STAGES),
    "Ouaro, section 5": shares(ouaro2017.seis(2, deaths=True), ouaro.BACKWARD),
    "Lozi, bistable": (lozi_elaydi.exogenous(), lozi.BISTABLE),
    "Lozi, bistable at R0 = 1": (lozi_elaydi.exogenous(), lozi.CRITICAL),
    "Lozi, SEIT": (lozi_elaydi.seit(), lozi.PERSISTING),
    "Lozi, period two": (lozi_elaydi.endogenous(), lozi.PERIOD_TWO),
    "leaky vaccine": (LEAKY, dict(Lambda=0.01, mu=0.01, p=0.1, q=0.1, gamma=1, beta=4.5)),
}


@pytest.mark.parametrize("case", COUNTEREXAMPLES)
def test_no_counterexample_is_certified(case):
    at = {"s": 1} if case.startswith("Ouaro") else None  # the fractions add up to 1
    with pytest.raises(ep.NoCertificate):
        ep.lyapunov(*COUNTEREXAMPLES[case], at, seconds=10)


def test_a_second_stable_state_just_past_the_fold_prevents_a_certificate():
    model = ep.Model("S -> I : beta*S*I*(1 + 4*I) \n I -> S : I", infected=["I"])
    for beta in (0.64, 0.6400000001, 0.99):  # the fold is at 16/25
        with pytest.raises(ep.NoCertificate):
            ep.lyapunov(model, {"beta": beta}, at={"S": 1})
    assert ep.lyapunov(model, {"beta": 0.1}, at={"S": 1}).verified


def test_neutral_cycles_fail_lasalle():
    predation = ep.Model("-> S : S \n S -> I : S*I \n I -> : I", infected=["I"])
    with pytest.raises(ep.NoCertificate):
        ep.lyapunov(predation, {})


EXTRAS = [
    "I -> S : {}*I",
    "R -> S : {}*R",
    "R -> I : {}*R",
    "E -> I : 20*{}*E*I",
    "R -> E : 20*{}*R*I",
    "S -> E : 20*{}*S*I^2",
    "S -> E : {}*S*E",
    "S -> R : {}*S",
    "I -> : {}*I",
    "I -> R : {}*I/(0.05 + I)",
]


def test_random_models_are_certified_only_if_one_state_attracts():
    draw, outcomes = np.random.default_rng(0), set()
    for extras in np.reshape([draw.permutation(EXTRAS) for _ in range(2)], (-1, 2)):
        flows = ["S -> E : 2*{}*S*I", "E -> I : {}*E", "I -> R : {}*I", *extras]
        text = "\n".join(flow.format(round(10 ** draw.uniform(-1, 0.5), 2)) for flow in flows)
        model, values = open_model(text, "E I"), dict(Lambda=0.05, mu=0.05)
        try:
            certificate = ep.lyapunov(model, values)
        except ep.NoCertificate:
            outcomes.add("refused")
            continue
        outcomes.add("certified")
        (stable,) = (each for each in ep.equilibria(model, values) if each.stable)
        assert stable.endemic == certificate.equilibrium.endemic, text
        assert_sound(model, values, certificate, draw)
    assert outcomes == {"certified", "refused"}


def test_the_exact_check_rejects_a_wrong_sum():
    derivative, two = {(0,): 2, (1,): -1, (-1,): -1}, {((0,), (1,)): 1, ((0,), (-1,)): 1}
    assert cycles.verify([derivative], [1], two)
    assert not cycles.verify([derivative], [1 + sp.QQ(1, 10**40)], two)
    assert not cycles.verify([{(0,): 1, (1,): -1}], [1], {((0,), (1,)): 1})  # a logarithm is left


def test_the_attractor_is_certified_and_not_the_saddle_of_an_empty_region():
    model = ep.Model(
        "S -> I : 2*S*I + 0.01*S; I -> S : I; S -> V : 8*S*V; V -> S : V",
        infected=["I"],
        where={"U": "1 - S - I - V"},
    )
    found = ep.lyapunov(model, {}, at={"S": 5 / 6, "I": 1 / 6})  # these add up to just over 1
    assert found.equilibrium.state == pytest.approx({"S": 1 / 8, "I": 1 / 600, "V": 131 / 150})
    assert "every compartment is positive" in found.statement


S, I = sp.symbols("S I")
SPOILT = {
    "region is empty": lambda c: dict(region=(S <= 1, sp.Eq(S + I, 3), I <= 1)),
    "outside its region": lambda c: dict(region=(S <= 1,)),
    "not at rest": lambda c: dict(equilibrium=replace(c.equilibrium, state={"S": 2, "I": 1.001})),
    "unstable": lambda c: dict(equilibrium=replace(c.equilibrium, state={"S": 4, "I": 0})),
    "not its function's derivative": lambda c: dict(function=c.function + I / 10**6),
    "is positive": lambda c: dict(terms=(*c.terms, S, -S)),
    "not least": lambda c: dict(function=-c.function - 1, terms=(-sum(c.terms),)),
}


@pytest.mark.parametrize("fault", SPOILT)
def test_the_independent_check_catches(fault):
    model = ep.Model("-> S : 4 \n S -> I : S*I \n S -> : S \n I -> : 2*I", infected=["I"])
    sound = ep.lyapunov(model, {})
    assert checked(model, {}, replace(sound, verified=False)).verified
    with pytest.raises(ep.NoCertificate, match=fault):
        checked(model, {}, replace(sound, **SPOILT[fault](sound)))


def test_numbers_are_rounded_once():
    text = ep.lyapunov(SIS, {"beta": 1, "gamma": 17675.496}, at={"S": 20000}).statement
    assert "17675$" in text and "2324.5$" in text


@pytest.mark.parametrize(
    ("births", "size", "demand"),
    [
        ("-> S : S*(1 - S/4)", 4, "solution with $S > 0$."),
        ("-> S : 1 + S*(2 - S)", 1 + 2**0.5, "solution."),
    ],
)
def test_logistic_hosts(births, size, demand):
    model = ep.Model(f"{births}; S -> I : b*S*I; I -> : 0.5*I", infected=["I"])
    certificate = ep.lyapunov(model, {"b": 0.1})
    assert certificate.equilibrium.state == pytest.approx({"S": size, "I": 0})
    assert demand in certificate.statement


@pytest.mark.parametrize(("b", "endemic"), [(1e-4, False), (1e-3, True)])
def test_virus_that_is_lost_on_infection(b, endemic):
    flows = "-> T : 10; T -> : T/10; V + T -> I : b*T*V; I -> 100 V : I; V -> : 3*V"
    assert ep.lyapunov(ep.Model(flows, ["I", "V"]), {"b": b}).equilibrium.endemic == endemic


def test_a_host_that_needs_company_has_no_global_attractor():
    model = ep.Model("-> S : S*(S - 1)*(3 - S); S -> I : S*I/10; I -> : I", infected=["I"])
    with pytest.raises((ep.NoCertificate, ep.ModelError)):
        ep.lyapunov(model, {})


@pytest.mark.parametrize(
    ("flows", "reason"),
    [
        ("S -> I : (3 + sin(t))*S*I", "depends on time"),
        ("S -> I : 3*S*sqrt(I) \n I -> : I", "whole powers"),
        ("S -> I : 3*S*I \n S -> : 2", "non-negative"),
    ],
)
def test_a_refusal_gives_its_reason(flows, reason):
    with pytest.raises(ep.NoCertificate, match=reason):
        ep.lyapunov(open_model(flows), {"Lambda": 1, "mu": 1})


def test_the_proof_is_written_out():
    text = ep.lyapunov(*ENDEMIC["El Hajji"])._repr_markdown_()
    for step in ("Region", "Function", "Sign", "Invariant set"):
        assert f"**{step}.**" in text
