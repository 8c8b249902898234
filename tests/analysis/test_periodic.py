"""R0 under seasons and pulses, against closed forms and a monodromy matrix written by hand."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import epilib as ep

SIR = "-> S : m; S -> : m*S; S -> I : b*S*I; I -> R : g*I; I -> : m*I; R -> : m*R"
RATES = {"b": 3, "g": 1, "m": 0.02}
PULSE = {"S": "0.7*S", "R": "R + 0.3*S"}


def test_a_season_lowers_r0_of_seir():
    m = 1 / (70 * 365)
    flows = "-> S : m; S -> E : b*S*I; E -> I : E/8; I -> R : I/5"
    flows += "".join(f"; {x} -> : m*{x}" for x in "SEIR")
    model = ep.Model(flows, ["E", "I"], {"b": "0.3*(1 + 0.8*cos(2*pi*t/365))"})
    r0 = ep.r0(model, {"m": m, "pi": np.pi}, period=365)
    assert r0 == pytest.approx(1.367282, abs=5e-7)

    def change(t, x):
        b = 0.3 * (1 + 0.8 * np.cos(2 * np.pi * t / 365)) / r0
        return np.array([[-0.125 - m, b], [0.125, -0.2 - m]]) @ x

    ends = [
        solve_ivp(change, [0, 365], x, "DOP853", rtol=1e-10, atol=1e-30).y[:, -1] for x in np.eye(2)
    ]
    assert abs(np.linalg.eigvals(ends)).max() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("times", [[0], [2.5], [4, 8, 12]])
def test_pulse_vaccination_has_the_mean_of_its_susceptibles(times):
    model = ep.Model(SIR, ["I"], events=[ep.Event(t, PULSE) for t in times])
    grown = np.exp(0.02 * 4)
    mean = 1 - 0.3 * (grown - 1) / (0.02 * 4 * (grown - 0.7))
    assert ep.r0(model, RATES, period=4) == pytest.approx(3 * mean / 1.02, rel=1e-7)


def test_school_terms_and_pulsed_treatment_in_a_closed_population():
    flows = "S -> I : 40*S*I if mod(t, 100) < 7.3 else S*I; I -> S : 9*I"
    model = ep.Model(flows, ["I"], events=[ep.Event(50, {"I": "I/2", "S": "S + I/2"})])
    exact = 5 * (40 * 7.3 + 92.7) / (900 + np.log(2))
    assert ep.r0(model, {}, {"S": 5}, period=100) == pytest.approx(exact, rel=1e-7)
    with pytest.raises(ep.ModelError, match="size of the population"):
        ep.r0(model, {}, period=100)


def test_seasonal_births_with_a_logistic_limit():
    flows = "-> S : (2 + sin(t))*S; S -> : S + S^2; S -> I : (1 + cos(t))*S*I; I -> : I"

    def size(t):  # 1/S follows a linear equation
        return 1 / quad(lambda u: np.exp(-u + np.cos(t) - np.cos(t - u)), 0, 40, limit=200)[0]

    exact = quad(lambda t: (1 + np.cos(t)) * size(t), 0, 2 * np.pi)[0] / (2 * np.pi)
    assert ep.r0(ep.Model(flows, ["I"]), {}, period=2 * np.pi) == pytest.approx(exact, rel=1e-6)


def test_a_map_with_two_seasons():
    model = ep.Model("S -> I : (1 + 3*mod(t, 2))*S*I; I -> S : I", ["I"], discrete=True)
    assert ep.r0(model, {}, {"S": 1}, period=2) == pytest.approx(2)


def test_constant_rates_give_the_usual_r0():
    assert ep.r0(ep.Model(SIR, ["I"]), RATES, period=7) == pytest.approx(3 / 1.02)
    assert ep.r0(ep.Model(SIR, ["I"]), RATES | {"b": 0}, period=7) == 0


@pytest.mark.parametrize(
    ("b", "events", "period", "message"),
    [
        ("2 + cos(t)", [], None, "period="),
        ("2 + cos(t)", [], 6, "does not have period 6"),
        ("2 + cos(t)", [], -1, "must be positive"),
        ("1 + 2*cos(t)", [], 2 * np.pi, "negative rate at t = 2.1"),
        ("2", [(1, PULSE), (4, PULSE), (7, PULSE)], 4, "does not repeat"),
        ("2", [(1, {"I": "I + 1"})], 4, "I fills by itself"),
        ("2", [(1, {"I": "2*I"})], 4, "fixed shares"),
    ],
)
def test_what_has_no_periodic_r0_is_named(b, events, period, message):
    model = ep.Model(SIR, ["I"], {"b": b}, events=events)
    with pytest.raises(ep.ModelError, match=message):
        ep.r0(model, {"g": 1, "m": 0.02}, period=period)
