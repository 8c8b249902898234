"""Where functions sampled along a curve change sign."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from epilib.model.numeric import Array


def crossings(function: Callable[[float], float], samples: Array) -> list[float]:
    """Zeros at which ``function`` changes sign, given ``samples[k] = function(k)``.

    A sample of exactly 0 stands for one too small to have a sign. Where the samples dip towards
    zero, the dip is searched for a pair of zeros that lies between two of them.

    >>> def dip(s): return (s - 1.4) ** 2 - 0.01
    >>> [round(s, 9) for s in crossings(dip, dip(np.arange(4.0)))]
    [1.3, 1.5]
    """
    signed = np.flatnonzero(samples).tolist()
    brackets: list[tuple[float, float]] = [
        (j, k) for j, k in pairwise(signed) if samples[j] * samples[k] < 0
    ]
    for k in range(1, len(samples) - 1):
        sign = np.sign(samples[k])
        before, here, after = sign * samples[k - 1 : k + 2]
        if 0 < here < min(before, after) and 1.5 * here < max(before, after):
            lowest = minimize_scalar(
                lambda s, sign=sign: sign * function(s), bounds=(k - 1, k + 1), method="bounded"
            )
            if lowest.fun < -1e-8 * max(before, after):
                brackets += [(k - 1, lowest.x), (lowest.x, k + 1)]

    def value(s: float) -> float:  # so that rounding cannot undo a bracket
        return samples[int(s)] if s == int(s) else function(s)

    return sorted(brentq(value, *bracket, xtol=1e-11, disp=False) for bracket in brackets)
