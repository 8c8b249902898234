"""Observed series, and how far a model's means are from them under each kind of noise."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from epilib.dynamics.counts import names_flow
from epilib.errors import ModelError, ModelWarning, excerpt
from epilib.model.numeric import Array

NORMAL, POISSON, OVERDISPERSED = "normal", "poisson", "negative binomial"
_SPELLINGS = {"normal": NORMAL, "poisson": POISSON}
_SPELLINGS |= dict.fromkeys(["negativebinomial", "negbin", "nbinom"], OVERDISPERSED)
LEAST = 1e-9  #: added to a mean count, so that no count is impossible


@dataclass(frozen=True, eq=False)
class Series:
    """The values ``y`` that were seen, at these places among the times.

    Its *spread* is the standard deviation of normal noise, or the ``k`` of negative binomial noise,
    whose variance is ``mean + mean^2/k``.
    """

    name: str
    noise: str
    places: NDArray[np.intp]
    y: Array
    missing: int

    def spread(self, mean: Array) -> float:
        """The likeliest spread about these means."""
        if self.noise == NORMAL:  # no finer than the solver
            return max(np.sqrt(np.mean((self.y - mean) ** 2)), 1e-8 * (abs(self.y).max() or 1.0))
        if self.noise == POISSON:
            return np.inf
        best = optimize.minimize_scalar(lambda s: self.deviance(mean, np.exp(s)), bounds=(-7, 18))
        return float(np.exp(best.x))

    def residuals(self, mean: Array, spread: float) -> Array:
        """Signed roots of each value's share of the deviance, for each row of ``mean``."""
        if self.noise == NORMAL:
            return (self.y - mean) / spread
        y, mean = self.y, np.maximum(mean, 0) + LEAST
        excess = y - mean
        if self.noise == OVERDISPERSED:
            excess = (y + spread) * np.log1p(excess / (mean + spread))
        return np.sign(excess) * np.sqrt(2 * abs(special.xlogy(y, y / mean) - excess))

    def deviance(self, mean: Array, spread: float) -> float:
        """Minus twice the log-likelihood."""
        y, k = self.y, spread
        if self.noise == NORMAL:
            exact = np.full(y.shape, -np.log(2 * np.pi * spread**2) / 2)
        elif self.noise == POISSON:
            exact = special.xlogy(y, y) - y - special.gammaln(y + 1)
        else:
            exact = special.xlogy(y, y / (y + k)) - k * np.log1p(y / k)
            exact -= np.log(y + k) + special.betaln(k, y + 1)
        return float((self.residuals(mean, spread) ** 2 - 2 * exact).sum())


def read_series(name: str, given: Any, times: Array, noise: str) -> Series:
    """Check what a user gave. A flow's count belongs to the end of its interval."""
    kind = _SPELLINGS.get(re.sub("[ _-]", "", str(noise).lower()))
    if kind is None:
        raise ModelError(f"noise is 'normal', 'poisson' or 'negative binomial', not {noise!r}.")
    y, flow = _numbers(name, given), names_flow(name)
    if flow and len(y) == len(times) and not np.nan_to_num(y[0]):
        y = y[1:]
    if len(y) != len(times) - flow:
        advice = (
            "A flow has one count for each interval, so begin the times one interval earlier."
            if flow
            else "The run starts at the first time; put None where nothing was observed."
        )
        raise ModelError(f"{name!r} has {len(y)} values for {len(times)} times. {advice}")
    seen = np.flatnonzero(~np.isnan(y))
    if not seen.size:
        raise ModelError(f"Every value of {name!r} is missing.")
    for i in np.flatnonzero(np.isinf(y) | ((y < 0) & (kind != NORMAL))):
        raise ModelError(
            f"{name!r} is {y[i]:g} at t = {times[i + flow]:g}, but a count cannot be negative or "
            "infinite. Put None where a value is missing."
        )
    if kind != NORMAL and (y[seen] % 1).any():
        message = f"{name!r} has fractions, but {kind} noise gives right intervals only for counts."
        warnings.warn(message, ModelWarning, stacklevel=4)
    return Series(name, kind, seen + flow, y[seen], len(y) - len(seen))


def _numbers(name: str, given: Any) -> Array:
    """One number for each entry, NaN for a missing one."""
    try:
        if np.asarray(given).dtype.kind in "biufO":
            if hasattr(given, "isna"):
                given = given.to_numpy(dtype=float, na_value=np.nan)
            y: Array = np.ma.filled(np.ma.asarray(given, dtype=float), np.nan)
            if y.ndim == 1:
                return y
    except (TypeError, ValueError):
        pass
    raise ModelError(f"{name!r} must be a list of numbers, not dates or text: {excerpt(given)}.")
