"""El Hajji's theorems against the general numerical tools and a hand-written system."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epilib as ep
from epilib.papers import elhajji2019 as paper
from epilib.papers.elhajji2019 import FIGURE_3_LEFT, FIGURE_4, sveir

NO_DEATHS = {f"m_{x}": 0 for x in sveir.compartments}
EDGES = [{}, {"theta": 0}, {"theta": 1e-12}, {"theta": 1}, {"p": 0}, NO_DEATHS]


def drawn(seed, number, **fixed):
    """Random rates, scaled to this reproduction number."""
    rng = np.random.default_rng(seed)
    values = {name: round(10 ** rng.uniform(-1, 0.5), 2) for name in sveir.parameters}
    values |= {"theta": round(rng.uniform(), 2), **fixed}
    return values | {"S_in": values["S_in"] * number / ep.r0(sveir, values)}


def states(seed):
    sizes = 10 ** np.random.default_rng(seed).uniform(-2, 2, (5, 200))
    return dict(zip(sveir.compartments, sizes, strict=True))


@pytest.mark.parametrize(("seed", "fixed"), list(enumerate(EDGES)))
def test_the_equilibria_agree_with_the_general_tools(seed, fixed):
    values = drawn(seed, 3, **fixed)
    free, endemic = ep.equilibria(sveir, values)
    assert paper.reproduction_number(values) == pytest.approx(3)
    assert paper.r0(values) == pytest.approx(ep.r0(sveir, values | {"p": 0}))
    assert paper.disease_free(values) == pytest.approx(free.state)
    assert paper.endemic_equilibrium(values) == pytest.approx(endemic.state, rel=1e-9)
    assert endemic.stable
    assert not free.stable


def test_figure_4_against_a_hand_written_system():
    def field(_, x):
        S, V, E, I, R = x
        return [
            1 - 2.1 * S - 5 * S * I,
            S - 0.2 * V - 1.5 * V * I,
            I * (5 * S + 1.5 * V) - 4.1 * E,
            3 * E - 2.1 * I,
            I - 1.1 * R,
        ]

    end = solve_ivp(field, [0, 200], [1, 0, 0, 0.1, 0], method="Radau", rtol=1e-8).y[:, -1]
    assert list(paper.endemic_equilibrium(FIGURE_4).values()) == pytest.approx(end, rel=1e-6)
    formulas = paper.endemic_equilibrium().values()
    assert [sveir.evaluate(f, FIGURE_4) for f in formulas] == pytest.approx(end, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_four_terms_give_the_derivative_at_random_states(seed):
    values = drawn(seed, 4)
    stars = {f"{x}_star": size for x, size in paper.endemic_equilibrium(values).items()}
    point = values | states(seed)
    terms = np.array([sveir.evaluate(term.subs(stars), point) for term in paper.lyapunov_terms()])
    change = sveir.evaluate(sveir.derivative(paper.lyapunov_function(values)), point)
    assert terms.max() <= 0
    assert change == pytest.approx(terms.sum(axis=0))


@pytest.mark.parametrize("fixed", EDGES)
def test_the_endemic_function_falls_along_a_solution(fixed):
    values = drawn(1, 2, **fixed)
    run = ep.simulate(sveir, values, paper.STARTS[0], np.linspace(0, 2, 101))
    assert np.diff(run[paper.lyapunov_function(values)]).max() < 0


@pytest.mark.parametrize("number", [0.5, 1])
def test_the_disease_free_function_falls_on_the_whole_cone(number):
    point, function = drawn(5, number) | states(5), paper.disease_free_lyapunov()
    assert sveir.evaluate(function, point).min() > 0
    assert sveir.evaluate(sveir.derivative(function), point).max() < 0


def test_vaccination_raises_r_exactly_where_its_factor_exceeds_one():
    sides = set()
    for seed in range(12):
        values = drawn(seed, 2)
        raised = ep.r0(sveir, values) > ep.r0(sveir, values | {"p": 0})
        assert raised == (paper.vaccination_factor(values) > 1)
        sides.add(raised)
    assert sides == {True, False}


@pytest.mark.parametrize("change", [{"theta": 0.05}, {"D": 0.045}], ids=["ends it", "lets it in"])
def test_the_critical_vaccination_rate_is_the_bifurcation_point(change):
    (point,) = ep.bifurcation(sveir, FIGURE_4 | change, "p", (0.01, 10)).points
    assert paper.critical_vaccination_rate(FIGURE_4 | change) == pytest.approx(point.value, 1e-6)


def test_no_vaccination_rate_is_enough_for_figure_4():
    assert paper.critical_vaccination_rate(FIGURE_4) < 0
    assert ep.r0(sveir, FIGURE_4 | {"p": 1e9}) > 1


@pytest.mark.parametrize(
    ("values", "count"), [(FIGURE_4, 2), (FIGURE_4 | NO_DEATHS, 1), (FIGURE_3_LEFT, 0)]
)
def test_the_critical_dilution_rates_are_the_bifurcation_points(values, count):
    points = ep.bifurcation(sveir, values, "D", (0.01, 30)).points
    assert len(points) == count
    assert paper.critical_dilution_rates(values) == pytest.approx([p.value for p in points], 1e-6)


def test_bad_values_are_named():
    with pytest.raises(ep.ModelError, match="no endemic equilibrium"):
        paper.endemic_equilibrium(FIGURE_3_LEFT)
    with pytest.raises(ep.ModelError, match="thetta"):
        paper.reproduction_number(FIGURE_4 | {"thetta": 1})


@pytest.mark.parametrize(("theta", "rises"), [(0.18, False), (0.19, True)])
def test_the_endemic_level_follows_the_vaccination_factor(theta, rises):
    values = FIGURE_4 | {"theta": theta}
    slow, fast = (ep.equilibria(sveir, values | {"p": p})[-1].state["I"] for p in (1, 2))
    assert (fast > slow) == (paper.vaccination_factor(values) > 1) == rises
