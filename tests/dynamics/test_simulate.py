import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize_scalar
from scipy.stats import poisson

import epilib as ep


def test_sis_follows_the_logistic_curve():
    model = ep.Model("S -> I : 2*S*I/N \n I -> S : I", where={"N": "S + I"})
    times = np.linspace(3, 13, 21)
    run = ep.simulate(model, {}, {"S": 0.99, "I": 0.01}, times)
    assert run["I"] == pytest.approx(0.5 / (1 + 49 * np.exp(-(times - 3))), rel=1e-7)
    assert run["N"] == pytest.approx(1) and run["2*I"] == pytest.approx(2 * run["I"])
    with pytest.raises(ep.ModelError, match="'J'"):
        run["J"]


def test_a_stiff_chain_matches_its_matrix_exponential():
    model = ep.Model("A -> B : 1e8*A \n B -> A : 1e7*B \n B -> C : 0.1*B")
    matrix = np.array([[-1e8, 1e7, 0], [1e8, -1e7 - 0.1, 0], [0, 0.1, 0]])
    final = ep.simulate(model, {}, {"A": 1}, [0, 10]).final
    assert list(final.values()) == pytest.approx(expm(10 * matrix)[:, 0], rel=1e-5)


@pytest.mark.parametrize(
    ("rate", "exposure"),
    [
        ("5*S if 50 < t < 50.1 else 0", 0.5),
        ("5*S*(step(t - 50) - step(t - 50.1))", 0.5),
        ("5000*S*(abs(t - 50.0012) < 0.00005)", 0.5),
        ("500*S*(mod(t, 10.1) > 10.0999)", 0.45),
        ("S*max(0, 0.001 - abs(t - 31.4159))*1e6", 1),
        ("S*(sin(t) > 0.999)", 16 * 2 * np.arccos(0.999)),
        ("S*exp(-((t - 50)/0.05)^2)", 0.05 * np.sqrt(np.pi)),
    ],
)
def test_no_pulse_is_stepped_over(rate, exposure):
    run = ep.simulate(ep.Model(f"S -> : {rate}"), {}, {"S": 1}, [0, 100])
    assert run.final["S"] == pytest.approx(np.exp(-exposure), rel=1e-6)


def test_a_switch_may_be_a_parameter_and_fall_on_an_output_time():
    model = ep.Model("S -> : S if t >= start else 0")
    run = ep.simulate(model, {"start": 0.3}, {"S": 1}, np.arange(11) * 0.1)
    assert run["S"] == pytest.approx(np.exp(-np.maximum(run.times - 0.3, 0)), rel=1e-7)


def test_events_change_compartments_all_at_once():
    swap = ep.Event("when", {"A": "B", "B": "A"})
    model = ep.Model("A -> : A", compartments=["A", "B"], events=[swap])
    run = ep.simulate(model, {"when": 1}, {"A": 1, "B": 5}, [0, 1, 2])
    assert run["A"] == pytest.approx([1, 5, 5 / np.e]) and run["B"] == pytest.approx(
        [5, 1 / np.e, 1 / np.e]
    )


def test_an_infection_is_followed_through_a_deep_trough():
    model = ep.Model("I -> : I*(1 if t < 20 else -1)")
    assert ep.simulate(model, {}, {"I": 1}, [0, 40]).final["I"] == pytest.approx(1, rel=1e-3)


def test_a_map_is_iterated_in_whole_steps():
    model = ep.Model("X -> : X/2 \n -> Y : t", discrete=True)
    run = ep.simulate(model, {}, {"X": 8}, [1, 2, 4])
    assert run["X"].tolist() == [8, 4, 1] and run["Y"].tolist() == [0, 1, 6]
    with pytest.raises(ep.ModelError, match="whole numbers"):
        ep.simulate(model, {}, {"X": 8}, [0, 0.5])


def test_a_flow_that_overdraws_its_source_is_named():
    model = ep.Model("S -> : 0.01 \n S -> R : 0.001*S")
    with pytest.warns(ep.ModelWarning, match="S is negative.*'S ->  : 1/100' than"):
        ep.simulate(model, {}, {"S": 0.5}, [0, 100])


@pytest.mark.parametrize(
    ("flows", "discrete", "time"),
    [
        ("-> X : X^2", False, 1),
        ("-> X : sqrt(1.5 - t)", False, 1.5),
        ("-> X : 1/(X - 1)", False, 0),
        ("-> X : X^2", True, 10),
    ],
)
def test_a_solution_that_ends_reports_the_time(flows, discrete, time):
    with pytest.raises(ep.SimulationError, match="stops at t = ") as caught:
        ep.simulate(ep.Model(flows, discrete=discrete), {}, {"X": 1}, [0, 20])
    assert caught.value.time == pytest.approx(time, abs=1e-3)


def test_names_never_become_code():
    model = ep.Model("numpy -> array : lambda*pi*numpy*exp(a0)")
    run = ep.simulate(model, {"lambda": 2, "pi": 0.5, "a0": 0}, {"numpy": 1}, [0, 1])
    assert run.final["numpy"] == pytest.approx(np.exp(-1))


@pytest.mark.parametrize("discrete", [False, True])
def test_the_work_can_be_capped(discrete):
    model = ep.Model("X -> Y : X/2 \n Y -> X : Y*(1 + sin(t))/4", discrete=discrete)
    with pytest.raises(ep.SimulationError, match="within 500 evaluations") as caught:
        ep.simulate(model, {}, {"X": 1}, [0, 1000], max_calls=500)
    assert 0 < caught.value.time < 1000


def test_the_best_day_to_halve_contacts():
    contacts = {"beta": "0.25 if start <= t < start + 20 else 0.5"}
    model = ep.Model("S -> I : beta*S*I; I -> R : I/4", where=contacts)

    def infected(start):
        return ep.simulate(model, {"start": start}, {"S": 0.99, "I": 0.01}, [0, 1000])["S -> I"][-1]

    best = minimize_scalar(infected, bounds=(0, 40))
    assert best.x == pytest.approx(14.376, abs=5e-4)
    assert best.fun == pytest.approx(0.59848, abs=5e-6)


def test_a_large_stiff_chain_has_its_erlang_distribution():
    flows = [f"E{i} -> E{i + 1} : E{i}" for i in range(300)] + [
        "E0 -> A : 1e6*E0; A -> E0 : 1e12*A"
    ]
    run = ep.simulate(ep.Model(flows), {}, {"E0": 1}, [0, 20], atol=1e-12)
    assert run.states[:50, -1] == pytest.approx(poisson.pmf(range(50), 20), abs=1e-7)
