"""Fits, against SciPy on equations written by hand and against closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.integrate import odeint

import epilib as ep

SIR = ep.Model("S -> I : beta*S*I/763; I -> R : gamma*I", ["I"])
DAYS, START = np.arange(15), {"S": 762, "I": 1}
BED = [1, 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
RATES = {"beta": 1, "gamma": 0.5}
LINE = ep.Model("-> X : a")


def by_hand(beta, gamma, i0=1):
    def change(x, t):
        return [-beta * x[0] * x[1] / 763, beta * x[0] * x[1] / 763 - gamma * x[1]]

    return odeint(change, [762, i0], DAYS, rtol=1e-11, atol=1e-11).T


@pytest.fixture(scope="module")
def school():
    return ep.fit(SIR, RATES, START, DAYS, {"I": BED}, free=["beta", "gamma"])


@pytest.mark.parametrize(
    "start", [RATES, {"beta": 1e-3, "gamma": 50}, {"beta": 300, "gamma": 1e-4}]
)
def test_the_boarding_school_from_any_start(start):
    fit = ep.fit(SIR, start, START, DAYS, {"I": BED}, free=["beta", "gamma"])
    assert fit.values == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, abs=5e-6)
    assert fit.converged and fit.r0 == pytest.approx(1.66923 / 0.44345, abs=1e-4)


def test_intervals_end_where_the_profile_meets_the_f_test(school):
    def squares(beta, gamma):
        return ((by_hand(beta, gamma)[1] - BED) ** 2).sum()

    limit = squares(1.66923, 0.44345) * (1 + stats.f.ppf(0.95, 1, 13) / 13)
    profiles = {
        "beta": lambda other, end: squares(end, other / 4),
        "gamma": lambda other, end: squares(other, end),
        "R0": lambda other, end: squares(other, other / end),
    }
    for name, profile in profiles.items():
        low, high = school.intervals[name]
        least = [optimize.minimize_scalar(profile, (1.6, 1.7), args=end).fun for end in (low, high)]
        assert low < high and least == pytest.approx([limit, limit], rel=1e-3)
    assert not school.unbounded and not school.trade_offs


def test_a_fit_shows_itself(school):
    assert "beta = 1.669 (95%: " in repr(school) and "$R_0$ | 3.764" in school._repr_markdown_()
    assert pickle.loads(pickle.dumps(school)).r0 == school.r0
    top, bottom = school.plot().axes
    assert top.lines[1].get_ydata().tolist() == BED
    residuals = BED - by_hand(1.66923, 0.44345)[1]
    assert bottom.lines[1].get_ydata() * school.spread["I"] == pytest.approx(residuals, abs=0.01)


def test_a_straight_line_has_the_intervals_of_regression():
    y = 30 - 0.7 * DAYS + np.random.default_rng(1).normal(size=15)
    bounds = {"a": (-np.inf, np.inf)}
    fit = ep.fit(LINE, {"a": 0}, {}, DAYS, {"X": y}, ["a", "X(0)"], bounds=bounds)
    line, t = stats.linregress(DAYS, y), stats.t.ppf(0.975, 13) * np.array([-1, 1])
    assert fit.intervals["a"] == pytest.approx(line.slope + t * line.stderr, abs=1e-4)
    assert fit.intervals["X(0)"] == pytest.approx(
        line.intercept + t * line.intercept_stderr, abs=1e-3
    )
    assert fit.r0 is None and fit.initial == {"X": pytest.approx(line.intercept)}


@pytest.mark.parametrize("noise", ["poisson", "negative binomial"])
def test_incidence_and_prevalence_together_maximise_the_likelihood(noise):
    rng, (s, i) = np.random.default_rng(2), by_hand(1.5, 0.5, 3)
    cases, ill = (rng.negative_binomial(5, 5 / (5 + mean)) for mean in (-np.diff(s), i))
    data = {"S -> I": cases, "I": ill}
    fit = ep.fit(SIR, RATES, START, DAYS, data, ["beta", "gamma", "I"], noise)

    def cost(logs):
        s, i = by_hand(*np.exp(logs[:3]))
        means, ks = [-np.diff(s), i], np.exp(logs[3:])
        laws = [stats.nbinom(k, k / (k + mean)) for mean, k in zip(means, ks, strict=True)]
        laws = list(map(stats.poisson, means)) if noise == "poisson" else laws
        return -laws[0].logpmf(cases).sum() - laws[1].logpmf(ill).sum()

    best = optimize.minimize(cost, np.log([1.5, 0.5, 3, 5, 5]))
    assert list(fit.estimates.values()) == pytest.approx(np.exp(best.x[:3]), rel=1e-3)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-5)
    assert len(fit.plot().axes) == 4


@pytest.mark.parametrize("noise", ["normal", "poisson", "negative binomial"])
def test_intervals_cover_the_truth(noise):
    """With 20 sets, 95% coverage misses more than 3 with chance 0.016. The benchmarks run more."""
    rng, mean, misses = np.random.default_rng(3), np.full(14, 40.0), 0
    for _ in range(20):
        counts = (
            rng.poisson(mean) if noise == "poisson" else rng.negative_binomial(5, 5 / (5 + mean))
        )
        y = rng.normal(mean, 5) if noise == "normal" else counts
        low, high = ep.fit(LINE, {"a": 30}, {}, DAYS, {"-> X": y}, ["a"], noise).intervals["a"]
        misses += not low < 40 < high
        assert high / low < 2.2
    assert misses <= 3


def test_early_growth_gives_only_the_difference_of_two_rates():
    model = ep.Model("S -> I : b*S*I/N; I -> R : g*I", ["I"], {"N": "S + I + R"})
    y = np.random.default_rng(4).poisson(10 * np.exp(0.3 * DAYS))
    fit = ep.fit(
        model, {"b": 1, "g": 0.5}, {"S": 1e12, "I": 10}, DAYS, {"I": y}, ["b", "g"], "poisson"
    )
    assert fit.intervals["b"] == (pytest.approx(0.3, abs=0.01), np.inf)
    assert fit.intervals["g"] == (0, np.inf)
    assert "do not bound b above" in repr(fit) and "trade off: b, g" in repr(fit)


def test_bounds_hold_and_close_an_interval():
    fit = ep.fit(SIR, RATES, START, DAYS, {"I": BED}, ["β", "gamma"], bounds={"gamma": (0.45, 1)})
    assert fit.values["gamma"] == pytest.approx(0.45) and fit.intervals["gamma"][0] == 0.45
    assert (
        fit.unbounded == {"gamma": "below"}
        and fit.intervals["R0"][1] < fit.intervals["β"][1] / 0.45
    )


def test_missing_values_are_skipped_and_counted():
    table = pd.DataFrame({"X": pd.array([None, 2, None, 6, 9], dtype="Int64")}, index=range(7, 12))
    for data in table, {"X": [None, 2, np.nan, 6, 9]}:
        fit = ep.fit(LINE, {}, {}, pd.Series(range(5)), data, "a")
        assert fit.values["a"] == pytest.approx(56 / 26) and fit.missing == 2
    assert "2 missing" in repr(fit)


def test_a_fit_that_does_not_converge_says_so():
    with pytest.warns(ep.ModelWarning, match="did not converge"):
        fit = ep.fit(SIR, RATES, START, DAYS, {"I": BED}, ["beta", "gamma"], max_steps=1)
    assert not fit.converged


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": {"I": BED[1:]}}, "14 values for 15 times"),
        ({"data": {"S -> I": BED}}, "one count for each interval"),
        ({"data": {"I": [-1, *BED[1:]]}, "noise": "poisson"}, "-1 at t = 0.*negative"),
        ({"data": {"I": pd.date_range("1978-01-22", periods=15)}}, "not dates"),
        ({"times": pd.date_range("1978-01-22", periods=15)}, "not dates"),
        ({"data": {"I": [None] * 15}}, "Every value"),
        ({"data": {"J": BED}}, "nothing called 'J'"),
        ({"data": BED}, "what was observed"),
        ({"free": ["gama"]}, "Did you mean 'gamma'"),
        ({"noise": "gamma"}, "noise is"),
        ({"bounds": {"beta": (2, 3)}}, "outside its bounds"),
        ({"bounds": {"gamma": (0, 1)}}, "not free"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.fit(SIR, RATES, START, **{"times": DAYS, "data": {"I": BED}, "free": ["beta"]} | changes)


def test_a_product_is_found_though_its_factors_are_not():
    model = ep.Model("S -> I : c*p*S*I/763; I -> R : g*I", ["I"])
    fit = ep.fit(model, {"c": 10, "p": 0.1, "g": 1}, START, DAYS, {"I": BED}, ["c", "p", "g"])
    assert fit.values["c"] * fit.values["p"] == pytest.approx(1.66923, abs=1e-5)
    assert fit.intervals["c"] == fit.intervals["p"] == (0, np.inf)
    assert fit.trade_offs == [("c", "p")] and 3.4 < fit.intervals["R0"][0] < fit.r0


def test_the_day_of_a_change_is_found_from_far_away():
    model = ep.Model("-> X : a if t < day else b")
    y = np.minimum(DAYS, 4.3) * 2 + np.maximum(DAYS - 4.3, 0) * 5
    fit = ep.fit(model, {"a": 1, "b": 1, "day": 40}, {}, DAYS, {"X": y}, ["a", "b", "day"])
    assert fit.values == pytest.approx({"a": 2, "b": 5, "day": 4.3})
