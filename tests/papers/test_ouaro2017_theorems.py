"""The theorems against the general solvers, simulations and high-precision arithmetic."""

import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.stats import fisher_exact

import epilib as ep
from epilib.papers import ouaro2017 as paper
from epilib.papers.ouaro2017 import experiments, printed, theorems, witnesses
from epilib.papers.ouaro2017.printed import staged

CASES = [(n, treated) for n in (1, 2, 5) for treated in (False, True)]
cases = pytest.mark.parametrize(("n", "treated"), CASES)


def setting(n, treated, r1=2.0, seed=0):
    """Random rates, with the contact rate that gives this threshold of the fractions."""
    rng = np.random.default_rng([n, seed])

    def draw(count):
        return tuple(10 ** rng.uniform(0, 1.2, count))

    delta, d, r, theta = draw(4)
    values = staged(b=3, mu=1, cbeta=1, delta=delta, d=d, k=draw(n), v=draw(n - 1))
    values |= staged(r=r, theta=theta, rm=draw(n)) if treated else {}
    return values | {"cbeta": r1 / paper.r1t(values)}


def sizes(values, times, start=None):
    start = start or {"S": 900, "E1": 100}
    return ep.simulate(paper.model_for(values), values, start, times, atol=1e-40)


@cases
def test_thresholds_are_those_of_the_next_generation_matrix(n, treated):
    values = setting(n, treated) | staged(dm=(0.7,) * n) | ({"dT": 2} if treated else {})
    assert paper.rt(values) == pytest.approx(ep.r0(paper.model_for(values), values))
    assert paper.r1t(values) == pytest.approx(ep.r0(*paper.fractions_for(values), at={"s": 1}))


@cases
def test_the_fractions_follow_the_sizes(n, treated):
    values = setting(n, treated) | staged(dm=(4,) * n) | ({"dT": 2} if treated else {})
    times = np.linspace(0, 2, 9)
    shares = ep.simulate(*paper.fractions_for(values), {"s": 0.9, "e1": 0.1}, times)
    run = sizes(values, times)
    np.testing.assert_allclose(shares.states, run.states / run["N"], atol=1e-7)


def test_the_fractions_stay_on_the_simplex_when_deaths_exceed_births():
    values = paper.corrected("10") | {"b": 1.1}
    run = ep.simulate(*paper.fractions_for(values), {"s": 0.9, "i": 0.1}, [0, 1000])
    assert values["d"] * run.final["i"] > values["b"]
    assert run.final == pytest.approx(paper.endemic_fractions(values))


def test_one_stage_with_the_effective_rates_has_the_same_thresholds():
    values = setting(5, True)
    one = {x: values[x] for x in ("b", "mu", "cbeta", "delta", "d")}
    one["k1"] = paper.effective_activation_rate(values)
    assert ep.r0(paper.seis(1), one) == pytest.approx(paper.r0(values))
    one |= {"r1": paper.effective_treatment_rate(values), "r": values["r"], "theta": 1}
    assert ep.r0(paper.seits(1), one) == pytest.approx(paper.rt(values))


@pytest.mark.parametrize(("panel", "eradicated", "vanishes"), [
    ("13", True, True), ("14", False, True), ("15", False, False),
])  # fmt: skip
def test_the_treatment_forces_predict_the_outcome(panel, eradicated, vanishes):
    values = paper.corrected(panel)
    run = sizes(values, [0, 30])
    assert (run.final["I"] < 1e-3) == eradicated
    assert (run["I/N"][-1] < 1e-6) == vanishes
    assert (paper.treatment_force(values) > paper.critical_treatment_force(values)) == eradicated
    critical = paper.critical_relative_treatment_force(values)
    assert (paper.relative_treatment_force(values) > critical) == vanishes


@cases
def test_the_lyapunov_function_falls_at_the_threshold(n, treated):
    values = setting(n, treated, r1=1)
    L = paper.lyapunov_function(paper.model_for(values))
    for run in experiments.paths(values, np.linspace(0, 5, 200), count=3):
        assert (np.diff(run[L]) < 0).all()


@cases
def test_the_endemic_fractions_are_the_only_ones_and_attract(n, treated):
    values = setting(n, treated)
    expected = pytest.approx(paper.endemic_fractions(values))
    found = ep.equilibria(*paper.fractions_for(values), at={"s": 1})
    assert [x.state for x in found if x.endemic] == [expected]
    assert experiments.paths(values, [0, 200], count=1)[0].final == expected
    rate = np.log(np.divide(*sizes(values, [0, 29, 30])["N"][:0:-1]))
    assert rate == pytest.approx(paper.growth_rate(values), abs=1e-5)


@cases
def test_chi_gives_the_characteristic_polynomial(n, treated):
    values = setting(n, treated)
    g = values["b"] - values["d"] * paper.endemic_fractions(values)["i"]
    exits = paper.rates.read(values).exits + ([values["theta"]] if treated else [])
    for x in (0.3, 2 + 5j):
        expected = paper.characteristic(values, x) * np.prod(x + g + np.array(exits))
        assert np.prod(x - experiments.spectrum(values)) == pytest.approx(expected)


def test_the_closed_form_test_has_the_sign_of_r2_less_one():
    settings = [setting(3, seed % 2, r1=1.5 + 3 * (seed % 7), seed=seed) for seed in range(100)]
    growing = [paper.r2t(values) > 1 for values in settings]
    assert growing == [paper.constant_condition(values) > 0 for values in settings]
    assert 10 < sum(growing) < 90


@cases
def test_the_constant_state_is_constant(n, treated):
    values = setting(n, treated, r1=1.5)
    values["mu"] += paper.growth_rate(values)
    state = paper.constant_state(values, 100)
    assert paper.constant_condition(values) == pytest.approx(0, abs=1e-12)
    assert state[f"E{n}"] == pytest.approx(100)
    assert sizes(values, [0, 5], state).final == pytest.approx(state)


@cases
@pytest.mark.parametrize("r0", [0.8, 1, 1.05])
def test_conjectures_2_13_and_3_10_with_their_growth_rate(n, treated, r0):
    values = setting(n, treated)
    values["cbeta"] *= r0 / paper.rt(values)
    assert paper.r1t(values) < 1
    root = brentq(lambda z: paper.reproduction(values, z) - 1, -0.9, 3)
    run = sizes(values, [0, 29, 30])
    rates = np.log(run.states[:, 2] / run.states[:, 1])
    assert rates[0] == pytest.approx(values["b"] - values["mu"], abs=1e-4)
    assert rates[1 : n + 2] == pytest.approx(root - values["mu"], abs=1e-4)
    assert paper.regime(values) == experiments.simulated_regime(values) == 2 + np.sign(r0 - 1)


def test_the_infected_grow_on_the_threshold_of_the_fractions():
    run = sizes(setting(3, True, r1=1), [0, 20, 40])
    assert run["I"][2] > 1e10 * run["I"][1]
    assert run["I/N"][2] < 0.6 * run["I/N"][1]


@pytest.mark.parametrize("name", ["CYCLE", "CYCLE_THREE_STAGES", "ECHO", "ECHO_FOUR_STAGES"])
def test_the_printed_system_is_unstable_at_each_witness_to_fifty_digits(name):
    values = getattr(witnesses, name)
    model, rates = paper.fractions_for(values)
    s, *free = model.symbols
    n = len(model.infected) - 1
    system = printed.fractions(n, "theta" in values)[1:, :].xreplace({s: 1 - sum(free)})
    system = system.xreplace(model.exact_values(rates))
    f, jacobian = (sp.lambdify(free, x, "mpmath") for x in (system, system.jacobian(free)))
    guess = [float(paper.endemic_fractions(values)[x.name]) for x in free]
    with mpmath.workdps(50):
        rest = mpmath.findroot(f, guess, J=jacobian)
        leading = max(mpmath.eig(jacobian(*rest), right=False), key=lambda x: x.real)
    assert min(rest) > 0 and sum(rest) < 1
    assert leading.real > 0
    assert float(leading.real) == pytest.approx(experiments.spectrum(values)[0].real, rel=1e-3)


def test_the_stochastic_ending_agrees_with_a_plain_simulation_to_the_end():
    values, draw = staged(b=3, mu=1, cbeta=60, delta=4, d=12, k=(20,)), random.Random(1)
    moves = [(1, 0, 0), (-1, 1, 0), (0, -1, 1), (1, 0, -1), (-1, 0, 0), (0, -1, 0), (0, 0, -1)]

    def regrows(S=5, E=3, I=2):
        while (N := S + E + I) and (E + I or S < 20):
            rates = [3 * N, 60 * S * I / N, 20 * E, 4 * I, S, E, 13 * I]
            [(dS, dE, dI)] = draw.choices(moves, rates)
            S, E, I = S + dS, E + dE, I + dI
        return N > 0

    plain = sum(regrows() for _ in range(2000))
    ours = experiments.stochastic_ending(values, 4000, {"S": 5, "E1": 3, "I": 2})
    assert ours.undecided == 0 and 0.2 < ours.interval[0] < ours.interval[1] < 0.8
    assert fisher_exact([[plain, 2000 - plain], [ours.regrew, 4000 - ours.regrew]]).pvalue > 0.01


def test_the_classifier_takes_arrays():
    values = paper.corrected("10") | {"cbeta": np.array([10, 20, 30, 50])}
    assert paper.regime(values).tolist() == [1, 3, 4, 6]


@pytest.mark.parametrize("name", paper.EXAMPLES)
def test_the_examples_run(name):
    model, values, initial = paper.EXAMPLES[name]
    assert min(ep.simulate(model, values, initial, [0, 1]).final.values()) > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda v: paper.seis(0), "whole number"),
        (lambda v: paper.seits(2.5), "whole number"),
        (lambda v: paper.r0(v | {"detla": 1}), "delta"),
        (lambda v: paper.r0(v | {"d": -1}), "'d' must be finite and not negative"),
        (lambda v: paper.r0(v | {"d": float("nan")}), "'d' must be finite"),
        (lambda v: paper.r0(v | {"r": 1}), "theta"),
        (lambda v: paper.r0(3), "parameter values or a model"),
        (lambda v: paper.r2(v | {"cbeta": 1}), "no endemic equilibrium"),
        (lambda v: paper.r2(paper.seis()), "no closed form"),
        (lambda v: paper.regime(v | {"mu": 5}), "b must exceed mu"),
        (lambda v: paper.regime(witnesses.BACKWARD), "deaths in the latent"),
        (lambda v: paper.constant_activation_rate(v | {"d": 1}), "No positive value of k3"),
        (lambda v: paper.corrected("19"), "no simulated panel"),
        (lambda v: paper.fractions(paper.fractions(paper.seis())), "model of sizes"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ep.ModelError, match=message):
        call(paper.corrected("8"))


@pytest.mark.parametrize("r1", [1.05, 1.6])
def test_the_endemic_lyapunov_function_falls_along_runs_with_five_stages(r1):
    values = setting(5, False, r1) | {"delta": 0.5}
    rest, model = paper.endemic_fractions(values), paper.seis(5)
    assert np.sign(paper.stability_margin(values)) == np.sign(3 - values["d"] * rest["i"]) == 1
    parts = theorems.endemic_lyapunov(model)
    known = {**values, **{f"{x}_star": y for x, y in rest.items()}}
    g, w, B, x1, Lambda, H, eta_star = (
        parts[name].xreplace({sp.Symbol(x): y for x, y in known.items()})
        for name in ("g", "w", "B", "x1", "Lambda", "H", "eta_star")
    )
    level, d = w.subs("s", rest["s"]), values["d"]
    eta = Lambda - x1 * level / B * (level / w) ** (d / (values["cbeta"] - d))
    V = sp.lambdify(paper.fractions(model).symbols, H - g * eta_star / d * sp.log(eta))
    for run in experiments.paths(values, np.linspace(0.3, 2, 200), count=5):
        with np.errstate(invalid="ignore"):
            heights = V(*run.states)
        heights = heights[np.isfinite(heights).argmax() :]
        assert len(heights) > 100
        assert (np.diff(heights) < 1e-10).all()


def test_fractions_keep_natural_deaths_that_are_not_common_to_all():
    model = ep.Model(
        "-> S : b*N \n S -> I : beta*S*I/N \n I -> : mu*I",
        ["I"],
        {"N": "S + I"},
        meanings={"S": "", "I": ""},
    )
    change = paper.fractions(model).rhs["i"].subs("s", "1 - i")
    assert ep.identical(change.subs("mu", 1) - change.subs("mu", 0), "-i*(1 - i)")
