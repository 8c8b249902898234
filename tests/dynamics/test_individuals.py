"""Reactions, counters and timed events in whole individuals."""

import threading

import numpy as np
import pytest

import epilib as ep

SIR = "S -> I : 2*S*I/100; I -> R : I"


@pytest.mark.parametrize("discrete", [False, True])
def test_a_reaction_is_one_event(discrete):
    model = ep.Model("T + V -> I : 1e-4*T*V; I -> 100 V : I/2", discrete=discrete)
    runs = ep.sample(model, {}, {"T": 20, "V": 300}, [0, 5], runs=50, seed=1)
    infections, bursts = runs["T + V -> I"], runs["I -> 100 V"]
    assert (infections == 20 - runs["T"]).all() and (runs["I"] == infections - bursts).all()
    assert (runs["V"] == 300 - infections + 100 * bursts).all() and bursts.max() > 1


def test_a_reaction_waits_for_all_that_it_takes():
    runs = ep.sample(ep.Model("2 A -> B : A"), {}, {"A": 5}, [0, 100], runs=20, seed=1)
    assert (runs.final["A"] == 1).all() and (runs.final["B"] == 2).all()
    with pytest.raises(ep.ModelError, match="fraction of one"):
        ep.sample(ep.Model("A -> 0.5 B : A"), {}, {"A": 5}, [0, 1])


def test_cases_equal_the_fall_in_susceptibles_in_every_run():
    model = ep.Model(SIR + "; -> C : 2*S*I/100")
    runs = ep.sample(model, {}, {"S": 95, "I": 5}, range(20), runs=200, seed=1)
    assert (runs["C"] == 95 - runs["S"]).all() and (runs["S -> I"] == runs["C"]).all()
    with pytest.warns(ep.ModelWarning, match=r"independently.*result\['S -> I'\]"):
        ep.sample(ep.Model(SIR + "; -> C : S*I/100"), {}, {"S": 95, "I": 5}, [0, 1], runs=1)


def test_an_event_conserves_people_and_is_fair():
    model = ep.Model("S -> V : 0*S", events=[ep.Event(1, {"S": "S/2", "V": "V + S/2"})])
    final = ep.sample(model, {}, {"S": 3}, [0, 2], runs=2000, seed=1).final
    assert (final["S"] + final["V"] == 3).all() and set(final["V"]) == {1, 2}
    assert final["V"].mean() == pytest.approx(1.5, abs=0.04)


@pytest.mark.parametrize("solve", [ep.sweep, ep.sample])
def test_one_thread_starts_no_other(solve, monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    result = solve(ep.Model(SIR), {}, {"S": 95, "I": 5}, [0, 1], threads=1)
    assert np.allclose(result["S + I + R"], 100)
