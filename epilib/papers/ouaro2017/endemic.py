"""Constant solutions, the endemic equilibrium of the fractions, and Table 2.

All rest on one decreasing function, :func:`balance`. They assume that only the infectious die of
the disease, and refuse section 5's extra death rates.
"""

from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.optimize import brentq

from epilib.errors import ModelError
from epilib.papers.ouaro2017.rates import Rates, Setting, read, sojourns
from epilib.papers.ouaro2017.theorems import r1t, rt


class Regime(IntEnum):
    """The rows of Table 2, numbered from 1."""

    DIES_OUT = 1
    LEVELS_OFF = 2
    OUTGROWN = 3
    ENDEMIC_GROWTH = 4
    ENDEMIC_STEADY = 5
    EXTINCTION = 6

    def __str__(self) -> str:
        return (
            "the infection dies out",
            "the infected level off in a growing population",
            "the infected grow, their fraction vanishes",
            "endemic, the population grows",
            "endemic, the population levels off",
            "endemic, the population vanishes",
        )[self - 1]


def balance(setting: Setting, z: Any) -> Any:
    """``G(z)``: the susceptibles that one case gives back, by births and by its own recovery.

    With the sojourns ``p_X(z)`` it is ``b * sum(p_X) + delta * p_I + theta * p_T``. The fractions
    are at an endemic equilibrium exactly where ``G(b - d i) = 1 - d / cbeta``.
    """
    p = _without_latent_deaths(setting)
    times = sojourns(p, z)
    return p.b * sum(times.values()) + p.delta * times["i"] + p.theta * times.get("tau", 0)


def constant_condition(setting: Setting) -> Any:
    """``G(mu) - 1 + d/cbeta``, which is 0 exactly where equations (2.6) and (3.5) hold.

    Where there is an endemic equilibrium it has the sign of ``R2 - 1``.
    """
    p = read(setting)
    return balance(p, p.mu) - 1 + p.d / p.cbeta


def constant_activation_rate(setting: Setting) -> float:
    """The last stage's activation rate that allows constant sizes, as Figures 3 and 11 deduce it.

    The setting's own value for that rate is ignored.
    """
    p = _numbers(setting)

    def condition(exponent: float) -> float:
        return constant_condition(replace(p, k=(*p.k[:-1], 10**exponent)))

    if condition(-12) * condition(12) > 0:
        raise ModelError(f"No positive value of k{len(p.k)} allows constant sizes.")
    return float(10 ** brentq(condition, -12, 12, xtol=1e-15))


def constant_state(setting: Setting, last: Any) -> dict[str, Any]:
    """The sizes (2.7) or (3.6), given the size ``last`` of the last latent stage.

    They are constant if :func:`constant_condition` is 0.
    """
    p = _without_latent_deaths(setting)
    times = sojourns(p, p.mu)
    incidence = last / times[f"e{len(p.k)}"]
    sizes = {"T" if x == "tau" else x.upper(): incidence * time for x, time in times.items()}
    return {"S": incidence * p.d / (p.cbeta * (p.b - p.mu)), **sizes}


def endemic_fractions(setting: Setting) -> dict[str, float]:
    """The endemic equilibrium of the fractions. It exists, and is unique, if ``R1T > 1``.

    >>> endemic_fractions(dict(b=1, mu=0.5, cbeta=8, delta=1, d=0, k1=1))["s"]
    0.5
    """
    p = _numbers(setting)
    if not r1t(p) > 1:
        raise ModelError(f"There is no endemic equilibrium: the threshold is {r1t(p):.4g} <= 1.")

    def state(i: float) -> dict[str, float]:
        times = sojourns(p, p.b - p.d * i)
        return {"s": 1 / (p.cbeta * times["i"])} | {x: i * t / times["i"] for x, t in times.items()}

    def excess(i: float) -> float:
        return sum(state(i).values()) - 1

    slowest = min(p.exits + [p.theta] * p.treated)
    pole = (p.b + slowest) / p.d if p.d else np.inf  # of G, as a value of i
    for top in np.minimum(1, pole * (1 - 0.5 ** np.arange(1, 45))):
        if excess(top) > 0:
            return state(brentq(excess, 0, top, xtol=1e-300, rtol=1e-15, maxiter=500))
    raise ModelError("The equilibrium lies within rounding of a class that never empties.")


def growth_rate(setting: Setting) -> float:
    """The population's growth rate at the endemic equilibrium, ``b - mu - d i*``."""
    p = read(setting)
    return float(p.b - p.mu - p.d * endemic_fractions(p)["i"])


def r2(setting: Setting) -> float:
    """Births over deaths at the endemic equilibrium, with nobody treated (equation 2.12)."""
    return r2t(read(setting).untreated())


def r2t(setting: Setting) -> float:
    """Births over deaths at the endemic equilibrium, ``b / (mu + d i*)`` (Theorem 3.11)."""
    p = read(setting)
    return float(p.b / (p.b - growth_rate(p)))


def characteristic(setting: Setting, eigenvalue: Any) -> Any:
    """A function whose zeros are the eigenvalues at the endemic equilibrium of the fractions."""
    p = read(setting)
    i = endemic_fractions(p)["i"]
    g = p.b - p.d * i
    z = g + eigenvalue
    feedback = p.cbeta * i * (balance(p, g) - balance(p, z)) / eigenvalue
    return 1 - sojourns(p, z)["i"] / sojourns(p, g)["i"] + feedback


def regime(setting: Setting, tolerance: float = 1e-6) -> Any:
    """The row of Table 2, or an array of row numbers. Treatment counts if its rates are given.

    A threshold within ``tolerance`` of its critical value counts as equal to it. The last three
    rows assume, as Theorem 2.14 does, that the fractions converge.

    >>> print(regime(dict(b=3, mu=1, cbeta=16, delta=2, d=5, k1=3)))
    the infected grow, their fraction vanishes
    """
    p = _numbers(setting, arrays=True)
    if not np.all(p.b > p.mu):
        raise ModelError("Table 2 is about a growing population: b must exceed mu.")
    invasion, growth = rt(p) - 1, constant_condition(p)
    rows = np.where(
        r1t(p) > 1,
        5 - np.sign(growth) * (abs(growth) > tolerance),
        2 + np.sign(invasion) * (abs(invasion) > tolerance),
    ).astype(int)
    return rows if rows.ndim else Regime(int(rows))


def _without_latent_deaths(setting: Setting) -> Rates:
    p = read(setting)
    if np.any(sum(p.dm) + p.dT != 0):
        raise ModelError("This result does not hold with deaths in the latent or treated classes.")
    return p


def _numbers(setting: Setting, arrays: bool = False) -> Rates:
    p = _without_latent_deaths(setting)
    total = sum(p.exits) + p.b + p.mu + p.cbeta + p.theta
    if hasattr(total, "free_symbols") or (np.ndim(total) and not arrays):
        raise ModelError("This result has no closed form: give a number for each parameter.")
    if not np.all(p.b * p.cbeta > 0):
        raise ModelError("'b' and 'cbeta' must be positive.")
    return p
