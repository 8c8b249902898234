"""Erlang densities, the linear chain trick, and chains fitted to a distribution."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import epilib as ep
from epilib.papers import bame2008 as bame

LOGNORMAL = stats.lognorm(0.8, scale=7)


@pytest.mark.parametrize("n", [1, 2, 9])
def test_the_impulse_response_is_the_erlang_density(n):
    times, t = np.linspace(0, 30, 61), sp.Symbol("t")
    expected = stats.gamma.pdf(times, n, scale=2)
    run = ep.simulate(bame.catenary(n), {"b": 2}, {"E1": 1}, times)
    assert run["outflow"] == pytest.approx(expected, abs=1e-7)
    assert sp.lambdify(t, bame.erlang_density(n, sp.S(2), t))(times) == pytest.approx(expected)


@pytest.mark.parametrize(
    "target", [LOGNORMAL, stats.weibull_min(2, scale=5), stats.gamma(0.8), stats.invgauss(0.5)]
)
def test_a_fit_keeps_the_mean_and_follows_the_distribution(target):
    fit = bame.fit_chains(target)
    times = np.linspace(0, target.ppf(0.9999), 5000)
    gap = np.abs(fit.cdf(times) - target.cdf(times)).max()
    assert fit.mean == pytest.approx(target.mean(), rel=1e-12)
    assert fit.distance(target) == pytest.approx(gap, abs=2e-4)
    assert gap < 0.02 < bame.fit_chains(target, chains=1).distance(target)


def test_a_fit_does_not_depend_on_the_unit_of_time():
    days, seconds = (bame.fit_chains(stats.lognorm(0.8, scale=s)) for s in (7, 7 * 86400))
    assert seconds.lengths == days.lengths
    assert seconds.shares == pytest.approx(days.shares)


def test_a_narrow_distribution_needs_long_chains():
    narrow = stats.lognorm(0.15)
    assert bame.fit_chains(narrow).distance(narrow) > 0.1
    assert bame.fit_chains(narrow, longest=60).distance(narrow) < 0.01


def test_the_fitted_model_has_the_epidemic_of_the_delay_equation():
    """The delay equation with the log-normal itself is solved by the trapezoidal rule."""
    beta, alpha, death, step = 5e-4, 0.2, 0.01, 0.01
    times = np.arange(0, 120, step)
    kernel = LOGNORMAL.pdf(times) * np.exp(-death * times)
    S, I, incidence, onset = 990.0, [10.0], np.zeros(len(times)), 0.0
    for i in range(1, len(times)):
        incidence[i - 1] = beta * S * I[-1]
        before, onset = onset, step * kernel[i:0:-1] @ incidence[:i]
        S -= step * incidence[i - 1]
        I.append(I[-1] + step * ((before + onset) / 2 - alpha * I[-1]))
    values = dict(Lambda=0, mu_S=0, gamma0=0, beta=beta, mu_I=alpha)
    gaps = []
    for chains in (1, 4):
        fit = bame.fit_chains(LOGNORMAL, chains)
        run = ep.simulate(fit.model, values | fit.values(death), {"S": 990, "I": 10}, times)
        gaps.append(np.abs(run["I"] - I).max() / max(I))
    assert gaps[1] < 0.01 < gaps[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((stats.norm(10),), "positive"),
        ((stats.pareto(0.9),), "finite mean"),
        ((stats.lognorm(-1),), "positive"),
        ((stats.poisson(3),), "continuous"),
        ((stats.lognorm,), "frozen"),
        (([1, 2, 3],), "frozen"),
        ((stats.lognorm([0.5, 1]),), "one frozen"),
        ((LOGNORMAL, 0), "chains"),
        ((LOGNORMAL, 2, 1.5), "longest"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, message):
    with pytest.raises(ep.ModelError, match=message):
        bame.fit_chains(*arguments)


@pytest.mark.parametrize(
    ("shares", "means", "message"),
    [((1,), (1, 2), "each chain"), ((0.5, 0.6), (1, 2), "add up"), ((0.5, 0.5), (1, 0), "means")],
)
def test_a_bad_mixture_is_refused(shares, means, message):
    with pytest.raises(ep.ModelError, match=message):
        bame.Mixture((2, 3), shares, means)
