"""Erlang densities, and parallel Erlang chains fitted to a latent-period distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy import special, stats

from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.numeric import Array
from epilib.papers.bame2008.models import layout, parallel, whole

_SCORES = np.linspace(-5, 5, 401)  # a distribution is sampled at the quantiles of these z-scores
_STEPS = 300


def erlang_density(n: int, b: sp.Expr, t: sp.Expr) -> sp.Expr:
    """Density of the time spent in ``n`` stages of mean ``b`` each (equation 11).

    >>> erlang_density(3, sp.Integer(1), sp.Symbol("t"))
    t**2*exp(-t)/2
    """
    n = whole(n, "The number of stages")
    return t ** (n - 1) * sp.exp(-t / b) / (b**n * sp.factorial(n - 1))


@dataclass(frozen=True)
class Mixture:
    """A latent period spent in chain ``i`` with probability ``shares[i]``.

    Chain ``i`` has ``lengths[i]`` equal stages and takes ``means[i]`` on average.

    >>> Mixture(lengths=(2, 4), shares=(0.5, 0.5), means=(2.0, 8.0)).mean
    5.0
    """

    lengths: tuple[int, ...]
    shares: tuple[float, ...]
    means: tuple[float, ...]

    def __post_init__(self) -> None:
        if not len(layout(self.lengths)) == len(self.shares) == len(self.means):
            raise ModelError("A mixture needs one length, one share and one mean for each chain.")
        if not (min(self.shares) >= 0 and abs(sum(self.shares) - 1) < 1e-9):
            raise ModelError(f"The shares {self.shares} must be non-negative and add up to 1.")
        if not all(0 < mean < np.inf for mean in self.means):
            raise ModelError(f"The means {self.means} must be positive and finite.")

    @property
    def mean(self) -> float:
        """Mean of the latent period."""
        return float(np.dot(self.shares, self.means))

    @property
    def model(self) -> Model:
        """System (12) with these chains; ``values`` gives its latent rates."""
        return parallel(*self.lengths)

    def values(self, mortality: float) -> dict[str, float]:
        """The shares and latent rates of ``model``, with one death rate in every stage."""
        chains = layout(self.lengths)
        values = {chain.share: pi for chain, pi in zip(chains[:-1], self.shares, strict=False)}
        for chain, mean in zip(chains, self.means, strict=True):
            for stage in chain.stages:
                values |= {f"gamma{stage}": len(chain.stages) / mean, f"mu{stage}": mortality}
        return values

    def pdf(self, t: ArrayLike) -> Array:
        """Density at the times ``t``."""
        return self._mix(stats.gamma.pdf, t)

    def cdf(self, t: ArrayLike) -> Array:
        """Probability that the latent period is over by the times ``t``."""
        return self._mix(stats.gamma.cdf, t)

    def distance(self, distribution: Any) -> float:
        """Largest gap from a distribution's ``cdf``, over 401 of its quantiles."""
        levels = special.ndtr(_SCORES)
        return float(np.abs(self.cdf(distribution.ppf(levels)) - levels).max())

    def _mix(self, function: Any, t: ArrayLike) -> Array:
        chains = zip(self.lengths, self.shares, self.means, strict=True)
        return np.asarray(sum(pi * function(t, n, scale=mean / n) for n, pi, mean in chains))


def fit_chains(distribution: Any, chains: int = 3, longest: int = 8) -> Mixture:
    """Approximate a latent-period distribution by parallel Erlang chains with the same mean.

    ``distribution`` is a frozen continuous ``scipy.stats`` distribution of a positive time. For
    each number of chains up to ``chains``, expectation-maximisation picks shares, means and lengths
    (at most ``longest``) that locally maximise the expected log-likelihood. The fit with the least
    ``Mixture.distance`` is returned. No mixture has a coefficient of variation below
    ``1/sqrt(longest)``, so a narrow distribution needs long chains.

    >>> from scipy import stats
    >>> fit = fit_chains(stats.gamma(4, scale=2))
    >>> fit.lengths, round(fit.mean, 9)
    ((4,), 8.0)
    """
    chains, longest = whole(chains, "chains"), whole(longest, "longest")
    frozen = isinstance(getattr(distribution, "dist", None), stats.rv_continuous)
    if not frozen or np.ndim(distribution.mean()):
        raise ModelError(
            "Give one frozen continuous distribution, such as scipy.stats.lognorm(0.5, scale=10)."
        )
    mean = float(distribution.mean())
    times = distribution.ppf(special.ndtr(_SCORES))
    if not (distribution.support()[0] >= 0 and times[0] > 0 and np.isfinite(mean)):
        raise ModelError("A latent period must be positive and have a finite mean.")
    fits = [_maximise(times, mean, k, longest) for k in range(1, chains + 1)]
    return min(fits, key=lambda fit: round(fit.distance(distribution), 5))  # a tie: fewer chains


def _maximise(times: Array, mean: float, k: int, longest: int) -> Mixture:
    """Expectation-maximisation for ``k`` chains, from ``k`` slices of equal probability."""
    mass = special.softmax(-(_SCORES**2) / 2)
    options = np.arange(1, longest + 1)
    slices = np.floor(k * special.ndtr(_SCORES))
    owned = mass * (slices == np.unique(slices)[:, None])
    for _ in range(_STEPS):
        shares = owned.sum(axis=1, keepdims=True)
        means = owned @ times[:, None] / shares
        spread = np.log(means) - owned @ np.log(times)[:, None] / shares
        likelihood = options * (np.log(options) - 1 - spread) - special.gammaln(options)
        n = options[likelihood.argmax(axis=1), None]
        scaled = n * times / means
        log_density = n * np.log(scaled) - scaled - special.gammaln(n)  # but for a common term
        owned = mass * special.softmax(np.log(shares) + log_density, axis=0)
    means *= mean / (shares * means).sum()  # restores what lies beyond the last quantile
    order = means.ravel().argsort()
    return Mixture(*(tuple(column[order, 0].tolist()) for column in (n, shares, means)))
