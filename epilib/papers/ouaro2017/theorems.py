"""Thresholds, effective rates and the Lyapunov function.

Each function takes parameter values (numbers or arrays) and returns the same, or takes a model of
sizes and returns a formula. Section 5's death rates are counted wherever they are given.
"""

from typing import Any

import sympy as sp

from epilib.model import Model
from epilib.papers.ouaro2017.models import fraction_name
from epilib.papers.ouaro2017.rates import Setting, read, sojourns


def reproduction(setting: Setting, z: Any) -> Any:
    """``R(z)``: the cases that one case causes among susceptibles, discounted at rate ``z``.

    It falls as ``z`` rises, and every threshold of the paper is one of its values.
    """
    p = read(setting)
    return p.cbeta * sojourns(p, z)["i"]


def r0(setting: Setting) -> Any:
    """The basic reproduction number, ``R(mu)`` with nobody treated (Theorem 2.2).

    >>> r0(dict(b=3, mu=1, cbeta=16, delta=2, d=5, k1=3))
    1.5
    """
    return rt(read(setting).untreated())


def r1(setting: Setting) -> Any:
    """The threshold of the fractions, ``R(b)`` with nobody treated (equation 2.10)."""
    return r1t(read(setting).untreated())


def rt(setting: Setting) -> Any:
    """The reproduction number under treatment, ``R(mu)`` (Theorem 3.1)."""
    p = read(setting)
    return reproduction(p, p.mu)


def r1t(setting: Setting) -> Any:
    """The threshold of the fractions under treatment, ``R(b)`` (equation 3.9)."""
    p = read(setting)
    return reproduction(p, p.b)


def activation_chances(setting: Setting, z: Any) -> list[Any]:
    """``x_m(z)``: the chance of reaching ``I`` from each latent stage, discounted at rate ``z``.

    At ``z = b`` these are the weights of equation (2.11).

    >>> activation_chances(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=1, k2=3, v1=2), 1)
    [0.625, 0.75]
    """
    p = read(setting)
    chances = [0]
    for m in reversed(range(len(p.k))):
        chances.append((p.k[m] + p.v[m] * chances[-1]) / (p.exits[m] + z))
    return chances[:0:-1]


def lyapunov_function(model: Model, z: Any = None) -> sp.Expr:
    """Theorem 2.11's ``L = x_1 e_1 + ... + x_n e_n + i``, for a model of sizes' fractions.

    With ``z``, the same sum over the sizes themselves, with the weights ``x_m(z)``.
    """
    names = model.infected if z is not None else map(fraction_name, model.infected)
    weights = [*activation_chances(model, sp.Symbol("b") if z is None else z), 1]
    return sum(x * sp.Symbol(name) for x, name in zip(weights, names, strict=True))


def effective_activation_rate(setting: Setting) -> Any:
    """``k_e``: the activation rate of the one-stage model with the same R0 (Theorem 2.5).

    >>> effective_activation_rate(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=3, k2=3, v1=4))
    3.0
    """
    p = read(setting).untreated()
    chance = activation_chances(p, p.mu)[0]
    return p.mu * chance / (1 - chance)


def effective_treatment_rate(setting: Setting) -> Any:
    """``r_e``: the latent treatment rate of the one-stage model with the same RT (Theorem 3.5)."""
    p = read(setting)
    rate = effective_activation_rate(p)
    return rate / activation_chances(p, p.mu)[0] - rate - p.mu


def treated_fractions(setting: Setting) -> list[Any]:
    """Of those who leave ``E1``, ..., ``En`` and ``I``, the shares treated (section 3.2)."""
    p = read(setting)
    return [r / (leaving + p.mu) for r, leaving in zip((*p.rm, p.r), p.exits, strict=True)]


def treatment_force(setting: Setting) -> Any:
    """The share of R0 that treatment removes, ``1 - RT/R0`` (section 3.2)."""
    return 1 - rt(setting) / r0(setting)


def relative_treatment_force(setting: Setting) -> Any:
    """The share of R1 that treatment removes, ``1 - R1T/R1`` (section 3.4)."""
    return 1 - r1t(setting) / r1(setting)


def critical_treatment_force(setting: Setting) -> Any:
    """``1 - 1/R0``: any greater treatment force eradicates the disease (section 3.2).

    It is negative where ``R0 < 1`` and no treatment is needed.

    >>> critical_treatment_force(dict(b=3, mu=1, cbeta=64, delta=2, d=5, k1=1))
    0.75
    """
    return 1 - 1 / r0(setting)


def critical_relative_treatment_force(setting: Setting) -> Any:
    """``1 - 1/R1``: from this relative force on, the infected fraction vanishes (section 3.4)."""
    return 1 - 1 / r1(setting)
