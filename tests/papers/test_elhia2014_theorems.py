"""The theorems of Elhia et al. against the general numerical tools and a hand-written system."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import epilib as ep
from epilib.papers import elhia2014 as paper
from epilib.papers.elhia2014 import FIGURE_3, siut

FRACTIONS = [0, 0.001, 0.05, 0.5, 1]


def drawn(seed, p, r0):
    """Random rates, with ``beta2 < beta3`` as often as not, scaled to this R0."""
    rng = np.random.default_rng(seed)
    values = {name: round(10 ** rng.uniform(-1, 0.5), 2) for name in siut.parameters} | {"p": p}
    return values | {"Lambda": values["Lambda"] * r0 / ep.r0(siut, values)}


def on_states(function, values, states):
    return siut.evaluate(function, values | dict(zip(siut.compartments, states, strict=True)))


@pytest.mark.parametrize(("seed", "p"), list(enumerate(FRACTIONS)))
def test_r0_and_the_endemic_state_agree_with_the_general_tools(seed, p):
    values = drawn(seed, p, 3)
    assert paper.r0(values) == pytest.approx(3)
    _, endemic = ep.equilibria(siut, values)
    assert endemic.stable
    assert paper.endemic_equilibrium(values) == pytest.approx(endemic.state)


def test_figure_3_against_a_hand_written_system():
    def field(_, x):
        S, I, U, T = x
        new = S * (0.652e-6 * I + 4.607e-6 * U + 0.142e-6 * T)
        return [
            1000 - new - 0.0101 * S,
            new - 0.4111 * I,
            0.276 * I - 0.0478 * U + 0.02 * T,
            0.124 * I + 0.0087 * U - 0.8503 * T,
        ]

    end = solve_ivp(field, [0, 2000], [9e4, 1, 0, 0], method="Radau", rtol=1e-8).y[:, -1]
    assert list(paper.endemic_equilibrium(FIGURE_3).values()) == pytest.approx(end, rel=1e-6)


def test_sojourn_times_are_the_areas_under_one_case():
    times = np.linspace(0, 400, 40_001)
    cohort = ep.simulate(siut, FIGURE_3 | {"Lambda": 0}, {"I": 1}, times)
    areas = {x: ((cohort[x][1:] + cohort[x][:-1]) / 2) @ np.diff(times) for x in siut.infected}
    assert paper.sojourn_times(FIGURE_3) == pytest.approx(areas, rel=1e-4)


@pytest.mark.parametrize(("seed", "p"), list(enumerate(FRACTIONS)))
def test_six_cycles_give_the_derivative_at_random_states(seed, p):
    values = drawn(seed, p, 4)
    states = 10 ** np.random.default_rng(seed).uniform(-2, 2, (4, 200))
    bars = {f"{x}_bar": size for x, size in paper.endemic_equilibrium(values).items()}
    brackets = np.array([on_states(c.subs(bars), values, states) for c in paper.cycles()])
    coefficients = np.array(paper.cycle_coefficients(values))
    change = on_states(siut.derivative(paper.lyapunov_function(values)), values, states)
    assert coefficients.min() >= 0 >= brackets.max()
    assert change == pytest.approx(coefficients @ brackets)
    assert change == pytest.approx(paper.five_cycle_coefficients(values) @ brackets[:5])


@pytest.mark.parametrize("p", [0, 0.005, 0.31])
def test_the_function_falls_along_solutions_on_both_sides_of_the_restriction(p):
    values = FIGURE_3 | {"p": p}
    run = ep.simulate(siut, values, paper.STARTS[1], np.linspace(0, 150, 301))
    assert np.diff(run[paper.lyapunov_function(values)]).max() < 0
    assert ep.lyapunov(siut, values).verified


@pytest.mark.parametrize("r0", [0.5, 1])
def test_the_disease_free_function_falls_outside_omega_too(r0):
    values = drawn(7, 0.3, r0)
    states = 10 ** np.random.default_rng(7).uniform(-2, 3, (4, 200))
    assert on_states(paper.disease_free_lyapunov(), values, states).min() > 0
    assert on_states(siut.derivative(paper.disease_free_lyapunov()), values, states).max() < 0


def test_e5_changes_sign_at_its_limit():
    limit = paper.five_cycle_limit(FIGURE_3)
    e5 = paper.five_cycle_coefficients(FIGURE_3 | {"p": limit * np.array([0.999, 1.001])})[4]
    assert e5[0] < 0 < e5[1]
    assert limit < paper.restriction(FIGURE_3)


def test_the_critical_fraction_is_the_bifurcation_point():
    (point,) = ep.bifurcation(siut, FIGURE_3, "p", (0, 1)).points
    assert paper.critical_treated_fraction(FIGURE_3) == pytest.approx(point.value, rel=1e-6)


def test_the_recovered_do_not_matter():
    assert ep.identical(ep.r0(paper.siutr), paper.r0())
    assert sp.Symbol("R") not in siut.jacobian.free_symbols


def test_bad_values_are_named():
    with pytest.raises(ep.ModelError, match="no endemic equilibrium"):
        paper.endemic_equilibrium(FIGURE_3 | {"p": 1})
    with pytest.raises(ep.ModelError, match="'p'"):
        paper.r0(paper.FIGURE_2)


def test_treatment_helps_only_if_it_cuts_the_transmission_of_a_whole_stay():
    gain = siut.expand("beta2/(mu + alpha1 + d_U) - beta3/(mu + alpha2 + d_T)")
    assert ep.nonnegative(sp.factor(-ep.r0(siut).diff("p") / gain), strict=True)
