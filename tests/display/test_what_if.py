"""What-if cells with a kernel: the widgets, driven as a reader would, against closed forms."""

import math

import numpy as np
import pytest
import sympy as sp

import epilib as ep

SIS = ep.Model("S -> I : beta*S*I\nI -> S : gamma*I", infected=["I"])
ARGUMENTS = {
    "model": SIS,
    "values": {"beta": 0.02, "gamma": 1},
    "initial": {"S": 99, "I": 1},
    "times": [0, 20],
    "sliders": {"beta": (0.001, 0.1), "S": (0, 300), "t": (1, 50)},
}


def sis(**changes):
    return ep.what_if(**ARGUMENTS | changes)


def logistic(times, beta, total, start=1):
    rate = beta * total - 1
    return rate / (beta + (rate / start - beta) * np.exp(-rate * times))


def chain(n):
    return ep.Model([f"E{i} -> E{i + 1} : k{i}*E{i}" for i in range(n)], where={"done": f"E{n}"})


def test_sliders_move_the_curve_and_r0():
    cell = sis()
    assert (cell.outcome.thresholds, cell.outcome.regime) == ({"R0": 2}, "the infection invades")
    before = cell.view.value
    for name, value in {"beta": 0.004, "S": 199, "t": 5}.items():
        cell.sliders[name].value = value
    times, curves, thresholds, regime = cell.outcome
    assert (times[-1], thresholds, regime) == (5, {"R0": 0.8}, "dies out")
    assert curves["I"] == pytest.approx(logistic(times, 0.004, 200), rel=1e-6)
    assert "= 0.8</span>: <b>dies out</b>" in cell.view.value != before


def test_an_infection_that_persists_below_the_threshold_is_not_said_to_die_out():
    # The endemic states are the roots of (0.5 + 8 I)(1 - I) = 1: I = 0.073 and 0.865.
    model = ep.Model("S -> I : (0.5 + 8*I)*S*I\nI -> S : I", ["I"])
    cell = ep.what_if(model, {}, {"S": "1 - I", "I": 0.07}, [0, 60], {"I": (0, 1)})
    assert (cell.outcome.thresholds, cell.outcome.regime) == ({"R0": 0.5}, "dies out")
    for start in (0.08, 1):
        cell.sliders["I"].value = start
        assert cell.outcome.regime == "small outbreaks die out, but this one has not"


def marks(cell):
    return [(pytest.approx(x), pytest.approx(y), kind) for x, y, kind in cell.outcome.equilibria]


def test_the_plane_follows_each_start_and_marks_the_equilibria_of_its_total():
    cell = sis(plane=("S", "I"), starts=[{"S": 20, "I": 10}])
    assert marks(cell) == [(30, 0, "stable"), (100, 0, "unstable"), (50, 50, "stable")]
    assert cell.outcome.orbits[1][1] == pytest.approx(logistic(cell.outcome.times, 0.02, 30, 10))
    cell.sliders["beta"].value = 0.01
    assert marks(cell) == [(30, 0, "stable"), (100, 0, "undecided")]
    assert "undecided (100, 0)" in cell.view.value


@pytest.mark.parametrize(("discrete", "upper"), [(False, "stable"), (True, "unstable")])
def test_the_plane_finds_a_saddle_and_judges_a_map_as_a_map(discrete, upper):
    # The endemic states are the roots of (0.5 + 8 I)(1 - I) = 1; the slope at the upper is -5.5.
    model = ep.Model("S -> I : (0.5 + 8*I)*S*I\nI -> S : I\n-> C : I", ["I"], discrete=discrete)
    cell = ep.what_if(model, {}, {"S": 0.99, "I": 0.01}, [0, 9], {}, plane=("S", "I"))
    low, high = sorted(np.roots([-8, 7.5, -0.5]))
    assert marks(cell) == [(1, 0, "stable"), (1 - low, low, "unstable"), (1 - high, high, upper)]


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        ("S -> I : S*I\nI -> R : I", "No isolated equilibrium"),
        ("S -> I : (2 + sin(t))*S*I\nI -> S : I", "changes with time"),
    ],
)
def test_the_plane_says_why_it_marks_nothing(flows, words):
    cell = ep.what_if(ep.Model(flows), {}, {"S": 3, "I": 0.1}, [0, 9], {}, plane=("S", "I"))
    assert cell.outcome.equilibria == []
    assert words in cell.view.value


def test_the_plane_marks_a_disease_free_state_at_which_a_rate_has_no_derivative():
    model = ep.Model("S -> I : S*sqrt(I)\nI -> S : I", ["I"])
    cell = ep.what_if(model, {}, {"S": 1, "I": 1}, [0, 9], {}, plane=("S", "I"))
    assert marks(cell) == [(2, 0, "unstable"), (1, 1, "stable")]


def test_the_scale_is_logarithmic_from_two_decades_unless_chosen():
    sliders = {"beta": (0.001, 0.1), "gamma": (0.01, 9, "linear"), "I": (1, 9, "log"), "S": (0, 99)}
    kinds = [type(slider).__name__ for slider in sis(sliders=sliders).sliders.values()]
    assert kinds == ["FloatLogSlider", "FloatSlider"] * 2


def test_a_preset_starts_afresh_and_reset_undoes_everything():
    cell = sis(presets={"fast": {"gamma": 4, "I": 101, "t": 2}})
    start = cell.view.value
    cell.sliders["beta"].value = 0.1
    cell.buttons["fast"].click()
    assert (cell.sliders["beta"].value, cell.sliders["t"].value) == (0.02, 2)
    assert (cell.outcome.thresholds, cell.outcome.regime) == ({"R0": 1}, "dies out")
    linear = cell.view.value
    cell.log_axis.value = True
    assert cell.view.value != linear
    cell.buttons["Reset"].click()
    assert cell.view.value == start


def test_later_changes_to_the_arguments_do_not_reach_the_cell():
    values = {"beta": 0.02, "gamma": 1}
    cell = sis(values=values)
    values["gamma"] = 100
    cell.sliders["beta"].value = 0.03
    assert cell.outcome.thresholds == {"R0": 3}


def test_a_whole_number_slider_changes_the_model_at_a_fixed_mean():
    values = {"n": 1, "mean": 2, **{f"k{i}": "n/mean" for i in range(4)}}
    options = {"curves": ["done"], "thresholds": {"spread": lambda n: f"mean^2/{n}"}}
    cell = ep.what_if(chain, values, {"E0": 1}, [0, 2], {"n": range(1, 5)}, **options)
    for n in range(1, 5):
        cell.sliders["n"].value = n
        erlang = 1 - math.exp(-n) * sum(n**j / math.factorial(j) for j in range(n))
        assert cell.outcome.curves["done"][-1] == pytest.approx(erlang, rel=1e-7)
        assert cell.outcome.thresholds["spread"] == pytest.approx(4 / n)


def test_thresholds_read_the_run_find_roots_and_decide_the_regime():
    thresholds = {
        "R0": None,
        "I_star": ("beta*(S_start + I_start - I_star) - gamma", 0, 1000),
        "gap": sp.Symbol("I_star") - sp.Symbol("I"),
        "top": "free_peak",
        "late": "free_high - free_low",
    }
    regimes = {"settled": sp.Symbol("gap") < 1e-3, "rising": "I_star > 0", "gone": True}
    cell = sis(curves={"free": "S/(S + I)"}, thresholds=thresholds, regimes=regimes)
    assert cell.outcome.regime == "settled"
    cell.sliders["t"].value = 4
    at_3, at_4 = logistic(np.array([3, 4]), 0.02, 100)
    expected = {"R0": 2, "I_star": 50, "gap": 50 - at_4, "top": 0.99, "late": (at_4 - at_3) / 100}
    assert cell.outcome.thresholds == pytest.approx(expected)
    assert cell.outcome.regime == "rising"
    cell.sliders["beta"].value = 0.001
    assert math.isnan(cell.outcome.thresholds["I_star"])
    assert cell.outcome.regime == "gone"


def test_r0_without_a_closed_form_is_the_spectral_radius():
    flows = [
        f"S{i} -> I{i} : S{i}*(a*I{i} + I{(i + 1) % 3})\nI{i} -> S{i} : I{i}" for i in range(3)
    ]
    model = ep.Model("\n".join(flows), ["I0", "I1", "I2"])
    cell = ep.what_if(model, {"a": 0.5}, {"S0": 2, "S1": 2, "S2": 2}, [0, 1], {"a": (0, 1)})
    assert cell.outcome.thresholds["R0"] == pytest.approx(3)  # 2 (a + 1), the matrix's row sum


def test_a_map_shows_every_step_and_a_model_with_events_has_no_r0():
    model = ep.Model("I -> : g*I", ["I"], discrete=True, events=[ep.Event(2, {"I": "I + 1"})])
    cell = ep.what_if(model, {"g": 0.5}, {"I": 4}, [0, 3], {"g": (0, 2)})
    assert cell.outcome.curves["I"].tolist() == [4, 2, 2, 1]
    assert (cell.outcome.thresholds, cell.outcome.regime) == ({}, "")


@pytest.mark.parametrize(
    ("flows", "value", "message"),
    [
        ("-> X : k*X^2", 5, "t = 0.2"),
        ("X -> : k", 5, "X is negative"),
        ("-> X : 1 + sin(k*t)", 1e9, "too stiff or too fast"),
    ],
)
def test_bad_settings_give_a_message_and_no_stale_curve(flows, value, message):
    cell = ep.what_if(ep.Model(flows), {"k": 0.5}, {"X": 1}, [0, 1], {"k": (0, 1e9)})
    start = cell.view.value
    cell.sliders["k"].value = value
    assert message in cell.view.value
    assert cell.outcome is None
    assert "<svg" not in cell.view.value
    cell.sliders["k"].value = 0.5
    assert cell.view.value == start


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sliders": {"bta": (0, 1)}}, "Did you mean 'beta'"),
        ({"sliders": {"beta": (1, 0)}}, "must rise"),
        ({"sliders": {"beta": (0, 1, "log")}}, "be positive"),
        ({"sliders": {"beta": (0, 1, 0.1)}}, "as .low, high."),
        ({"sliders": {"beta": (0, math.inf)}}, "finite number"),
        ({"sliders": {"beta": (1, 2)}}, "beta = 0.02 is not on its slider"),
        ({"sliders": ["beta"]}, "Expected a dictionary"),
        ({"values": {"beta": 0.02}}, "No value is given for 'gamma'"),
        ({"values": {"beta": 0.02, "gama": 1}}, "'gamma'"),
        ({"values": {"beta": 0.02, "gamma": 1, "mu": 1}}, "'mu' is not a parameter"),
        ({"values": {"beta": 0.02, "gamma": math.nan}}, "'gamma' must be one finite"),
        ({"values": {"beta": 0.02, "gamma": "1/D"}}, "uses 'D'"),
        ({"values": {"beta": 0.02, "gamma": "1/D", "D": "1/gamma"}}, "Circular"),
        ({"values": {"beta": "gamma/50", "gamma": 1}}, "'beta' is given by a formula"),
        ({"initial": {"S": 99, "X": 1}}, "'X' is not a compartment"),
        ({"initial": {"S": 99, "I": -1}}, "negative"),
        ({"times": [5, 1]}, "must increase"),
        ({"presets": {"big": {"beta": 5}}}, "Preset 'big': beta = 5"),
        ({"curves": ["J"]}, "A curve uses 'J'"),
        ({"thresholds": {"a": "b", "b": 1}}, "threshold 'a' uses 'b'"),
        ({"thresholds": {"a": ("beta", 0, 1)}}, "formula in a"),
        ({"regimes": {"bad": "__import__('os')"}}, "Cannot read"),
        ({"plane": "SI"}, "two different names"),
        ({"plane": ("S", "J")}, "The plane uses 'J'"),
        ({"plane": ("t", "I")}, "cannot depend on t"),
        ({"starts": [{"I": 2}]}, "starts needs plane="),
        ({"plane": ("S", "I"), "starts": {"I": 2}}, "list of dictionaries"),
        ({"plane": ("S", "I"), "starts": [{"beta": 2}]}, "'beta' is not a compartment"),
        ({"plane": ("S", "I"), "starts": [{"I": -2}]}, "negative"),
        ({"model": chain}, "exactly one range slider"),
        ({"model": chain, "sliders": {"n": range(1, 99)}}, "at most 30"),
        ({"model": str, "sliders": {"n": range(1, 3)}}, "no Model"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(ep.ModelError, match=message):
        sis(**changes)
