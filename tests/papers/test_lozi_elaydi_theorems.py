"""The theorems on Lozi and Elaydi's maps, against iteration, eigenvalues and continuation."""

import numpy as np
import pytest
import sympy as sp

import epilib as ep
from epilib.papers import lozi_elaydi as le
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims.shared import multipliers
from epilib.papers.lozi_elaydi.models import TOTALS

MODELS = [build(total) for build in (le.endogenous, le.exogenous, le.seit) for total in TOTALS]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
every_total = pytest.mark.parametrize("total", TOTALS)


def draws(model, count, keep=lambda values: True, **fixed):
    """Admissible parameter sets with N* = 1, every rate between 0.01 and 1."""
    rng, size = np.random.default_rng(0), 100_000
    v = {name: 10 ** rng.uniform(-2, 0, size) for name in model.parameters}
    v |= {name: rng.uniform(0.1, 1, size) for name in v if name.startswith(("mu", "beta"))}
    v |= {"Lambda": v["d"]} | {name: np.full(size, value) for name, value in fixed.items()}
    fits = np.max(list(le.exit_fractions(model, v).values()), axis=0) <= 1
    chosen = np.flatnonzero(fits & keep(v))[:count]
    assert len(chosen) == count
    return [{name: float(column[j]) for name, column in v.items()} for j in chosen]


def invading(model):
    return lambda values: le.reproduction_number(model, values) > 1.05


def random_state(model, rng):
    shares = rng.dirichlet(np.full(len(model.compartments) + 1, 0.5))
    return dict(zip(model.compartments, shares, strict=False))


def test_the_seit_map_is_the_one_on_the_slide():
    v, (S, E, I, T) = witnesses.INVADING, (500, 200, 100, 50)
    phi1, phi2, phi3 = (np.exp(-v[f"beta{j}"] * I / 1000) for j in (1, 2, 3))
    d, alpha, r1, r2, mu1, mu2, mu3 = map(v.get, ["d", "alpha", "r1", "r2", "mu1", "mu2", "mu3"])
    gained = mu1 * (1 - phi1) * S + mu2 * phi2 * E + mu3 * (1 - phi3) * T + v["p"] * r2 * I
    expected = {
        "S": v["Lambda"] + (1 - mu1 - d) * S + mu1 * phi1 * S,
        "E": gained + (1 - d - alpha - r1 - mu2) * E,
        "I": alpha * E + mu2 * (1 - phi2) * E + (1 - d - r2 - v["gamma"]) * I,
        "T": r1 * E + (1 - v["p"]) * r2 * I + mu3 * phi3 * T + (1 - mu3 - d) * T,
    }
    run = ep.simulate(le.seit(), v, dict(S=S, E=E, I=I, T=T), [0, 1])
    assert run.final == pytest.approx(expected)


@every_model
def test_every_version_of_r0_has_the_jacobians_threshold(model):
    versions = (
        le.reproduction_number,
        le.reproduction_number_with_relapse,
        le.reproduction_number_with_escape,
    )
    assert ep.identical(le.reproduction_number(model), ep.r0(model))
    for values in draws(model, 6, invading(model)) + draws(model, 6):
        grows = abs(multipliers(model, values, {"S": 1})[0]) > 1
        assert [version(model, values) > 1 for version in versions] == [grows] * 3


@every_model
def test_endemic_states_are_those_of_the_general_search(model):
    for values in draws(model, 4, invading(model)):
        found = [each.state for each in ep.equilibria(model, values) if each.endemic]
        ours = le.endemic_states(model, values)
        assert ours
        assert ours == [pytest.approx(state) for state in sorted(found, key=lambda s: s["I"])]


@pytest.mark.parametrize(
    ("model", "values"), [(le.endogenous(), witnesses.FATAL), (le.seit(), witnesses.TREATED)]
)
def test_a_simulation_solves_the_equation_for_the_susceptibles(model, values):
    end = ep.simulate(model, values, witnesses.ONE_CASE, [0, 6000]).final
    level = values["alpha"] * values["beta1"] * values["Lambda"]
    x = values["beta1"] * end["I"] / 1000
    assert le.susceptible_function(model, values | end) == pytest.approx(level)
    assert le.state_from_susceptibles(model, values | end) == pytest.approx(end)
    assert le.endemic_reproduction_number(model, values | end) == pytest.approx(x / np.expm1(x))


@every_model
def test_v_falls_when_the_extinction_number_is_at_most_one(model):
    rng, V = np.random.default_rng(1), le.lyapunov_function(model)
    near = draws(model, 15, lambda v: abs(le.extinction_number(model, v) - 0.95) <= 0.05)
    for values in near:
        run = ep.simulate(model, values, random_state(model, rng), range(30))
        assert (np.diff(run[V]) < 0).all()


@every_total
def test_the_endogenous_endemic_state_is_unique_and_locally_stable(total):
    model = le.endogenous(total)
    for values in draws(model, 150, invading(model)):
        (state,) = le.endemic_states(model, values)
        assert abs(multipliers(model, values, state)[0]) < 1


@pytest.mark.parametrize(
    ("model", "fixed"), [(le.endogenous(), dict(r1=0, r2=0)), (le.seit(), dict(mu2=0, mu3=0))]
)
def test_the_volterra_function_falls(model, fixed):
    rng = np.random.default_rng(2)
    for values in draws(model, 60, invading(model), **fixed):
        (state,) = le.endemic_states(model, values)
        run = ep.simulate(model, values, random_state(model, rng), range(8))
        weights = (1, 1, (values["d"] + values["alpha"] + values["r1"]) / values["alpha"])
        W = sum(
            weight * (run[n] - state[n] * np.log(run[n]))
            for n, weight in zip("SEI", weights, strict=True)
        )
        assert (np.diff(W) < 1e-14).all()
        assert abs(multipliers(model, values, state)[0]) < 1


def test_the_shifted_volterra_function_falls_wherever_the_proof_says():
    model, rng, tried = le.endogenous(), np.random.default_rng(4), 0
    for v in draws(model, 150, invading(model)):
        (state,) = le.endemic_states(model, v)
        a, eta = v["d"] + v["alpha"] + v["r1"], v["r1"] / (v["alpha"] + v["r1"])
        sigma = v["r2"] * np.exp(v["beta1"] * state["I"]) / ((1 - eta) * v["mu1"] * v["beta1"])
        start = {name: size * np.exp(rng.normal(0, 0.5)) for name, size in state.items()}
        run = ep.simulate(model, v, start, range(8))
        now, rest = ([x["S"] + eta * x["E"] - sigma, x["E"], x["I"]] for x in (run, state))
        g = -v["mu1"] * np.expm1(-v["beta1"] * run["I"])
        if sigma < state["S"] and now[0][0] > 0 and (a + eta * g <= 1).all():
            parts = zip((1 / (1 - eta), 1, a / v["alpha"]), now, rest, strict=True)
            assert (np.diff(sum(w * (x - z * np.log(x)) for w, x, z in parts)) < 1e-14).all()
            tried += 1
    assert tried > 100


@every_total
def test_orbits_end_at_the_endemic_state_where_that_is_proved(total):
    model, rng = le.endogenous(total), np.random.default_rng(5)
    for values in draws(
        model, 10, lambda v: le.endemic_state_attracts(model, v) & invading(model)(v)
    ):
        end = ep.simulate(model, values, random_state(model, rng), [0, 8000]).final
        assert [end] == [pytest.approx(x) for x in le.endemic_states(model, values)]


@pytest.mark.parametrize(
    ("change", "proved"),
    [
        (dict(alpha=0.01, gamma=0.02, r2=0.01), [True, True]),  # slow activation
        (dict(alpha=0.2, gamma=0.2), [True, False]),
        (dict(alpha=0.1, gamma=0.001, r1=0.87, r2=0), [False, False]),  # a short latent stage
        (dict(alpha=0.2, gamma=0, r1=0.44, r2=0, mu1=0.98, beta1=1), [True, True]),
        (dict(mu1=0.1), [False, False]),  # R0 < 1
        (dict(beta1=2), [False, False]),  # not admissible
        (dict(d=0, gamma=0), [False, False]),  # the population grows for ever
        (dict(Lambda=0), [False, False]),  # the population dies out
    ],
)
def test_what_is_settled_for_each_total(change, proved):
    values = witnesses.FATAL | change
    assert [le.endemic_state_attracts(le.endogenous(x), values) for x in TOTALS] == proved


def test_the_energy_falls_by_the_stated_amount():
    model, rng = le.endogenous(), np.random.default_rng(3)

    def covered(v):
        short = (v["d"] + v["alpha"] + v["r1"] <= 2 / 3) & (v["d"] + v["alpha"] + v["r2"] <= 1)
        return short & invading(model)(v)

    for values in draws(model, 100, covered, gamma=0):
        alpha, beta, mu, d = map(values.get, ["alpha", "beta1", "mu1", "d"])
        a, b = d + alpha + values["r1"], d + values["r2"]
        I = rng.uniform() * alpha / (alpha + b)
        E = rng.uniform() * (1 - I)
        y = ep.simulate(model, values, dict(S=1 - E - I, E=E, I=I), range(12))["I"]
        v, room = np.diff(y), alpha - (alpha + b) * y
        escaping = np.exp(-beta * y) * (room / beta - (alpha + b) / beta**2)
        U = a * b * y**2 / 2 + mu * room**2 / (2 * (alpha + b)) - mu * escaping
        energy = U[1:] + max(a, 1 - a) * (1 - b) * v**2 / 2
        assert (np.diff(energy) <= -b * v[1:] ** 2 / 4 + 1e-14).all()


@pytest.mark.parametrize("model", MODELS[2:], ids=lambda model: model.name)
def test_the_condition_gives_the_direction_of_the_branch(model):
    level = le.endemic_branch(model)["mu1"].subs("i", sp.Float("1e-12", 40))
    for values in draws(model, 4, lambda v: le.critical_reinfection(model, v) > 0):
        for factor in (0.99, 1.01):
            values["mu2"] = factor * le.critical_reinfection(model, values) / values["beta2"]
            point = model.exact_values(values)
            leans_back = level.xreplace(point) < le.threshold_level(model).xreplace(point)
            assert bool(leans_back) == (le.backward_coefficient(model, values) > 0) == (factor > 1)


@every_total
@pytest.mark.parametrize(("factor", "direction"), [(0.9, "forward"), (1.1, "backward")])
def test_continuation_turns_round_at_the_critical_reinfection(total, factor, direction):
    model, values = le.exogenous(total), witnesses.BISTABLE | {"gamma": 0.02}
    values["mu2"] = factor * le.critical_reinfection(model, values) / values["beta2"]
    found = ep.bifurcation(model, values, "mu1", (0.4, 0.9))
    assert found.direction == direction
    assert found.points[0].value == pytest.approx(le.fold_level(model, values), rel=1e-6)


def test_the_eigenvalues_cross_where_the_witnesses_need_them_to():
    cases = [
        (le.exogenous(), witnesses.OSCILLATING["N*"], "mu2", (0.05, 0.95), "hopf"),
        (le.exogenous("N(t)"), witnesses.OSCILLATING["N(t)"], "mu1", (0.64, 0.99), "hopf"),
        (le.endogenous(), witnesses.PERIOD_TWO, "beta1", (20, 70), "flip"),
    ]
    for model, values, name, span, kind in cases:
        (point,) = ep.bifurcation(model, values, name, span).points
        there = values | {name: point.value}
        leading = multipliers(model, there, *le.endemic_states(model, there))[0]
        assert (point.kind, abs(leading)) == (kind, pytest.approx(1, abs=1e-6))
        assert (leading.real < 0) == (kind == "flip")


def test_the_seit_map_has_two_stable_endemic_states():
    found = ep.equilibria(le.seit(), witnesses.TWO_LEVELS)
    assert sorted(each.stable for each in found if each.endemic) == [False, True, True]


@pytest.mark.parametrize("slug", le.EXAMPLES)
def test_examples_are_admissible_and_reach_an_endemic_state(slug):
    model, values, initial = le.EXAMPLES[slug]
    assert le.is_admissible(model, values)
    end = ep.simulate(model, values, initial, [0, 6000]).final
    assert end == pytest.approx(le.endemic_states(model, values)[-1])


def test_bad_input_is_named():
    with pytest.raises(ep.ModelError, match="total must be"):
        le.seit("N")
    with pytest.raises(ep.ModelError, match="one of the maps"):
        le.reproduction_number(ep.Model("S -> I : b*S*I"))
    with pytest.raises(ep.ModelError, match="mu1"):
        le.reproduction_number(le.endogenous(), {"mu_1": 1})
    with pytest.raises(ep.ModelError, match="mu1"):
        le.is_admissible(le.endogenous(), {"mu_1": 1})
    with pytest.raises(ep.ModelError, match="for endogenous"):
        le.endemic_state_attracts(le.exogenous(), witnesses.ENDEMIC)
