"""Small infections, in simulate and sweep alike, against solutions for their logarithms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epilib as ep

pytestmark = pytest.mark.parametrize("solve", [ep.simulate, ep.sweep])

MEASLES = ep.Model("-> S : 0.02; S -> I : 1250*S*I; S -> : 0.02*S; I -> : 73.02*I")


def measles(s0, end):
    """The logarithm of I, and the times at which it rises through its first value."""

    def change(t, y):
        return [0.02 - 1250 * y[0] * np.exp(y[1]) - 0.02 * y[0], 1250 * y[0] - 73.02]

    def wave(t, y):
        return y[1] - np.log(1e-3)

    wave.direction = 1
    options = {"rtol": 1e-11, "atol": 1e-13, "dense_output": True, "events": wave}
    return solve_ivp(change, [0, end], [s0, np.log(1e-3)], "DOP853", max_step=0.05, **options)


@pytest.mark.parametrize(("s0", "second"), [(0.14, 4.42), (0.12, 3.88)])
def test_measles_has_its_second_wave(solve, s0, second):
    truth = measles(s0, 5)
    times = [0, 1, 2, 3, truth.t_events[0][-1]]
    assert times[-1] == pytest.approx(second, abs=0.005)
    run = solve(MEASLES, {}, {"S": s0, "I": 1e-3}, times)
    assert np.log(run["I"]) == pytest.approx(truth.sol(times)[1], abs=1e-4)


def test_a_trough_of_1e_minus_100_with_a_latent_stage(solve):
    model = ep.Model("-> E : I*(t > 233)*6; E -> I : 2*E; I -> : I")
    run = solve(model, {}, {"I": 1}, [0, 233, 350])
    # After the switch the eigenvalues are 2 and -5, and I has 4/7 of its size in the first.
    assert run["I"][1:] == pytest.approx([np.exp(-233), 4 / 7 * np.e], rel=1e-4, abs=0)


@pytest.mark.parametrize("i0", [1e-12, 1e-100])
def test_a_tiny_start_grows_on_time(solve, i0):
    end = -np.log(i0) - 0.63
    run = solve(ep.Model("S -> I : 2*S*I; I -> S : I"), {}, {"S": 1, "I": i0}, [0, end])
    assert run.final["I"] == pytest.approx(0.5 / (1 + 0.5 / i0 * np.exp(-end)), rel=1e-5)


def test_a_map_keeps_an_escape_probability_that_is_nearly_1(solve):
    model = ep.Model("S -> I : S*(1 - exp(-2*I)); I -> R : I", discrete=True)
    run = solve(model, {}, {"S": 1, "I": 1e-30}, [0, 40])
    assert run.final["I"] == pytest.approx(2**40 * 1e-30, rel=1e-9, abs=0)


def test_a_trough_too_deep_to_follow_gives_a_warning_only_if_it_matters(solve):
    with pytest.warns(ep.ModelWarning, match="too small to follow"):
        solve(ep.Model("I -> : I*(1 if t < 800 else -1)"), {}, {"I": 1}, [0, 1600])
    dies = solve(ep.Model("S -> I : 2*S*I; I -> R : I"), {}, {"S": 1, "I": 1e-3}, [0, 5000])
    assert abs(dies.final["I"]) < 1e-100


@pytest.mark.parametrize("fast", [0, 1e6])
def test_an_absent_strain_never_appears(solve, fast):
    model = ep.Model(
        "J -> : 0.201*J; I -> : 0.201*I; -> S : 0.001; S -> : 0.001*S; S -> I : 0.5*S*I;"
        "S -> J : 0.6*S*J; -> A : k*(S - A)"
    )
    run = solve(model, {"k": fast}, {"S": 0.99, "I": 0.01}, np.linspace(0, 36500, 11))
    assert not run["J"].any() and run.final["I"] == pytest.approx(0.001 / 0.201 - 0.002, rel=1e-5)


def test_sliding_along_a_switch_is_named_and_the_advice_works(solve):
    flows = "S -> I : 0.5*(1 - 0.9*{})*S*I/1000; I -> R : 0.2*I"
    arguments = {}, {"S": 999, "I": 1}, [0, 50]
    reports = pytest.raises if solve is ep.simulate else pytest.warns
    kind = ep.SimulationError if solve is ep.simulate else ep.ModelWarning
    with reports(kind, match=r"t = 10\.\d+: it slides along the switch I > 20.*tanh"):
        solve(ep.Model(flows.format("(I > 20)")), *arguments)
    smooth = ep.Model(flows.format("(1 + tanh((I - 20)/0.01))/2"))
    assert solve(smooth, *arguments).final["I"] == pytest.approx(20, abs=0.01)


def test_a_switch_that_is_only_crossed_is_no_obstacle(solve):
    run = solve(ep.Model("X -> Y : X*(1 if X > 1/2 else 2)"), {}, {"X": 1}, [0, 2])
    assert run.final["X"] == pytest.approx(2 * np.exp(-4), rel=1e-5)
