"""A refusal names the real cause, and its advice works when it is followed."""

import math
import sys
import threading

import pytest

import epilib as ep
from epilib.algebra.time_limit import within

DECAY = "I -> : beta*I"


def final(model, values):
    return ep.simulate(model, values, {"I": 1}, [0, 1]).final["I"]


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("S -> I : b*S(t)", "write S alone"),
        ("S -> I : beta(t)*S", "where=.*'beta'"),
        ("S -> I : b*S*I(t - tau)", "delays are not supported.*Erlang"),
        ("I -> n V : I", "parameter, add a flow"),
        ("I -> -2 V : I", "positive number"),
        ("I -> 1,5 V : I", "positive number"),
        ("I -> 0 V : I", "count in '0 V' is 0"),
        ("I -> 1/0 V : I", "zero"),
        ("I + -> V : I", "not a name"),
        ("I -> 0 : I", "empty end is the outside"),
        ("I + V -> V + I : I", "two different ends"),
        ("S <-> I : S", "in one direction"),
        ("S -> E -> I : S", "each flow"),
        ("dS/dt = -S", "from_equations"),
        ("S -> I : S \n N = S + I", "Line 2.*where="),
    ],
)
def test_flow_text(flows, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.Model(flows)


def test_counts_and_semicolons():
    model = ep.Model("T+V -> I: k*T*V; I -> 1e2 V + 2E1 + 0.5*T + V: I;  # burst; lysis")
    assert [flow.change for flow in model.flows] == [
        {"T": -1, "V": -1, "I": 1},
        {"I": -1, "V": 101, "E1": 2, "T": ep.parse("1/2")},
    ]
    assert ep.Model(map(str, model.flows)).flows == model.flows


def test_pi_is_a_name_until_it_is_given_its_value():
    model = ep.Model("I -> : (1 + cos(2*pi*t))*I")
    with pytest.raises(ep.ModelError, match=r"'pi': math\.pi"):
        final(model, {})
    assert final(model, {"pi": math.pi}) == pytest.approx(1 / math.e)


@pytest.mark.parametrize("value", [lambda t: t, [1, 2, 3], {0: 1, 5: 2}, "2*t", ep.parse("2*t")])
def test_a_rate_that_varies_is_no_value(value):
    with pytest.raises(ep.ModelError, match=r"varies in time.*where=.*ep\.steps"):
        final(ep.Model(DECAY), {"beta": value})


def test_a_rate_that_varies_goes_in_where():
    assert final(ep.Model(DECAY, where={"beta": "2*t"}), {}) == pytest.approx(1 / math.e)


def test_time_limits_hold_where_no_thread_can_be_started(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    def spin():
        while True:
            abs(0)

    monkeypatch.setattr(threading.Thread, "start", refuse)
    for outer, inner in ((0.02, 60), (60, 0.02)):
        with pytest.raises(TimeoutError, match=r"0\.02 seconds"):
            within(outer, lambda inner=inner: within(inner, spin))
        assert sys.getprofile() is None
    sis = ep.Model("S -> I : 2*S*I; I -> S : I", ["I"])
    assert "$R_0$ = 2" in str(ep.report(sis, {}, at={"S": 1}))
