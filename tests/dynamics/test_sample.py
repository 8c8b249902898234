import sys

import numpy as np
import pytest
from scipy import stats

import epilib as ep

SIR = ep.Model("S -> I : beta*S*I/N \n I -> R : gamma*I", where={"N": "S + I + R"})
RATES = {"beta": 2, "gamma": 1}


def assert_drawn_from(counts, law):
    """A chi-squared test on the law's deciles."""
    cuts = np.unique(law.ppf(np.linspace(0.1, 0.9, 9)))
    observed = np.bincount(np.searchsorted(cuts, counts), minlength=len(cuts) + 1)
    expected = len(counts) * np.diff(np.r_[0, law.cdf(cuts), 1])
    assert stats.chisquare(observed, expected).pvalue > 1e-3


@pytest.mark.parametrize(("r0", "cases"), [(2, 1), (4, 1), (1.5, 3)])
def test_extinction_probability_is_one_over_r0_for_each_case(r0, cases):
    values, initial = {"beta": r0, "gamma": 1}, {"S": 10**7, "I": cases}
    runs = ep.sample(SIR, values, initial, [0, 1000], runs=20_000, seed=1, stop="I >= 60")
    extinct = int((runs.final["I"] == 0).sum())
    assert extinct == (~runs.stopped).sum()
    assert stats.binomtest(extinct, 20_000, r0**-cases).pvalue > 1e-3


@pytest.mark.parametrize("discrete", [False, True])
def test_the_mean_of_a_large_population_follows_the_equations(discrete):
    model = ep.Model(SIR.flows, where=SIR.where, discrete=discrete)
    arguments = model, {"beta": 0.5, "gamma": 0.25}, {"S": 95_000, "I": 5000}, range(0, 50, 5)
    runs = ep.sample(*arguments, runs=100, seed=2)
    error = abs(runs["I"].mean(axis=0) - ep.simulate(*arguments)["I"])
    assert (error <= 4 * runs["I"].std(axis=0) / 10).all()
    assert runs["I"].shape == (100, 10) and (runs["N"] == 100_000).all()
    np.testing.assert_array_equal(runs.events, 95_000 - runs.final["S"] + runs.final["R"])


def test_immigration_and_death_is_poisson_at_every_time():
    runs = ep.sample(ep.Model("-> X : 20 \n X -> : X"), {}, {}, [1, 1.5, 4], runs=10_000, seed=3)
    assert_drawn_from(runs["X"][:, 1], stats.poisson(20 * (1 - np.exp(-0.5))))
    assert_drawn_from(runs["X"][:, 2], stats.poisson(20 * (1 - np.exp(-3))))


@pytest.mark.parametrize(
    ("hazard", "integral"),
    [
        ("500 if 50 < t < 50.001 else 0", 0.5),
        ("max(0, sin(t))/40", 16 * 2 / 40),  # sixteen arches
        ("t^2/1e6", 1 / 3),
    ],
)
def test_survival_under_a_hazard_that_depends_on_time(hazard, integral):
    model = ep.Model("X -> : h*X", where={"h": hazard})
    runs = ep.sample(model, {}, {"X": 50}, [0, 100], runs=4000, seed=4)
    assert_drawn_from(runs.final["X"], stats.binom(50, np.exp(-integral)))


def test_a_map_takes_multinomial_steps():
    model = ep.Model("X -> A : 0.2*X \n X -> B : 0.5*X \n -> X : 7 \n -> C : 7", discrete=True)
    final = ep.sample(model, {}, {"X": 40}, [0, 1], runs=10_000, seed=5).final
    assert_drawn_from(final["A"], stats.binom(40, 0.2))
    assert_drawn_from(final["B"], stats.binom(40, 0.5))
    assert_drawn_from(final["A"] + final["B"], stats.binom(40, 0.7))
    assert_drawn_from(final["C"], stats.poisson(7))


@pytest.mark.parametrize("discrete", [False, True])
def test_an_event_sets_whole_numbers_and_spares_stopped_runs(discrete):
    model = ep.Model("X -> Y : X/2", events=[ep.Event(90, {"X": "Y/3"})], discrete=discrete)
    runs = ep.sample(model, {}, {"X": 10}, [0, 89, 90], runs=3, seed=6)
    assert runs["X"].tolist() == [[10, 0, 3]] * 3
    runs = ep.sample(model, {}, {"X": 10}, [0, 89, 90], runs=3, seed=6, stop="X < 1")
    assert runs["X"].tolist() == [[10, 0, 0]] * 3 and (runs.end < 89).all()


def test_a_stopped_run_keeps_its_state_and_time():
    runs = ep.sample(ep.Model("-> X : 2"), {}, {}, [0, 50, 99], runs=3000, seed=7, stop="X >= 5")
    assert runs.stopped.all() and (runs["X"][:, 1:] == 5).all()
    assert stats.kstest(runs.end, stats.gamma(5, scale=1 / 2).cdf).pvalue > 1e-3


def test_nobody_leaves_an_empty_compartment():
    model = ep.Model("S -> I : S*I/(S + I) \n S -> : 1 \n I -> : I")
    runs = ep.sample(model, {}, {"S": 3, "I": 1}, [0, 200], runs=50, seed=8)
    assert (runs["S + I"][:, -1] == 0).all()


@pytest.mark.parametrize("rate", ["gamma*I", "gamma*I*(1 + sin(t))"])
def test_runs_depend_on_the_seed_and_not_on_threads_or_numba(rate, monkeypatch):
    model = ep.Model(f"S -> I : beta*S*I/50 \n I -> R : {rate}")

    def draw(seed, threads):
        options = {"seed": seed, "threads": threads, "stop": "R >= 30"}
        return ep.sample(model, RATES, {"S": 48, "I": 2}, [0, 1, 5], runs=70, **options)["I"]

    first = draw(1, threads=1)
    assert not np.array_equal(first, draw(2, threads=1))
    assert not np.array_equal(first[:6], first[64:])
    np.testing.assert_array_equal(first, draw(1, threads=3))
    monkeypatch.setitem(sys.modules, "numba", None)
    np.testing.assert_array_equal(first, draw(1, threads=2))


@pytest.mark.parametrize(
    ("flows", "discrete", "message"),
    [
        ("-> X : X^2", False, "10,000 events. End runs with stop="),
        ("-> X : 1 - X/2", False, r"X = 5: the rate of '-> X : 1 - X/2' is -1.5"),
        ("-> X : sqrt(1 - X)", True, "the rate of .* is nan"),
        ("-> X : X^3", True, "the rate of '-> X : X"),
        ("X -> : 0.6*X \n X -> Y : 0.6*X", True, "more leaves X in one step than it holds"),
        ("-> X : 100*sin(300*t)^2", False, "vary too fast"),
    ],
)
def test_a_process_that_cannot_go_on_says_why(flows, discrete, message):
    with pytest.raises(ep.SimulationError, match=message):
        ep.sample(ep.Model(flows, discrete=discrete), {}, {"X": 5}, [0, 50], seed=1, max_events=1e4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial": {"S": 0.99}}, "'S' must be a whole number"),
        ({"runs": 0}, "runs"),
        ({"seed": -1}, "seed"),
        ({"max_events": 0}, "max_events"),
        ({"max_events": "many"}, "max_events"),
        ({"stop": "I"}, "must be a condition"),
        ({"stop": "t > 3"}, "cannot depend on t"),
        ({"stop": "i < 1"}, "Did you mean 'I'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.sample(SIR, RATES, **{"initial": {"S": 9, "I": 1}, "times": [0, 1]} | changes)
