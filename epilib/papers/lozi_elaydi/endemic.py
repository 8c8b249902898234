"""Every endemic state of the three maps, reinfection included, from one scalar equation.

At a given prevalence ``i = I/N`` the equilibrium conditions are linear. They fix the state and
the level of infection ``mu1`` that sustains it, so the endemic branch is an explicit curve.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq, minimize_scalar
from sympy.codegen.cfunctions import expm1

from epilib.model import Model, Values
from epilib.model.numeric import compile_formulas
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi.theorems import alpha, b, beta1, d, gamma, mu1, p, r1, r2, specialise

i = sp.Symbol("i")
_PREVALENCES = np.geomspace(1e-9, 1, 4000)


def endemic_branch(model: Model) -> dict[str, sp.Expr]:
    """Each compartment, and ``mu1``, as a formula in the prevalence ``i``.

    The curve is meaningful where ``S`` and ``mu1`` are positive.
    """
    reinfection = specialise(model, th.mu2 * (1 - sp.exp(-th.beta2 * i)))
    after_treatment = specialise(model, th.mu3 * (1 - sp.exp(-th.beta3 * i)))
    latent = b * i / (alpha + reinfection)
    treated = (
        (r1 * latent + (1 - p) * r2 * i) / (d + after_treatment) * int("T" in model.compartments)
    )
    susceptible = 1 - latent - treated - _weight(model) * i
    total = th.Lambda / (d if th.has_fixed_total(model) else d + gamma * i)
    shares = {"S": susceptible, "E": latent, "I": i, "T": treated}
    incidence = (th.a + reinfection) * latent - after_treatment * treated - p * r2 * i
    level = specialise(model, incidence / (susceptible * (1 - sp.exp(-beta1 * i))))
    return {name: total * shares[name] for name in model.compartments} | {"mu1": level}


def endemic_states(model: Model, values: Values) -> list[dict[str, float]]:
    """The endemic equilibria, by rising prevalence.

    They are bracketed on a logarithmic grid from ``i = 1e-9``, so two that lie within half a
    per cent of each other, next to a fold, can be missed.

    >>> from epilib.papers.lozi_elaydi import exogenous, witnesses
    >>> [round(state["I"]) for state in endemic_states(exogenous(), witnesses.BISTABLE)]
    [21, 407]
    """
    compiled, vector = _compiled(model), model.parameter_vector(values)
    curve, chosen = functools.partial(compiled, vector), vector[model.parameters.index("mu1")]

    def surplus(prevalence: Any) -> Any:  # the factor S removes the pole of mu1
        susceptible, *_, level = curve(prevalence)
        return susceptible * (chosen - level)

    with np.errstate(all="ignore"):
        signs = np.sign(surplus(_PREVALENCES))
        brackets = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        roots = [brentq(surplus, *_PREVALENCES[j : j + 2], xtol=1e-16) for j in brackets]
    return [dict(zip(model.compartments, map(float, curve(x)), strict=False)) for x in roots]


def threshold_level(model: Model, values: Values | None = None) -> Any:
    """The level of infection ``mu1`` at which ``R0 = 1``."""
    return specialise(model, th.L1 / (alpha * beta1), values)


def fold_level(model: Model, values: Values) -> float:
    """The least ``mu1`` with an endemic state: the lowest fold, or else the threshold."""
    curve = functools.partial(_compiled(model), model.parameter_vector(values))
    grid = _PREVALENCES[_PREVALENCES > 1e-6]
    with np.errstate(all="ignore"):
        susceptible, *_, levels = curve(grid)
    j = int(np.argmin(np.where(susceptible > 0, levels, np.inf)))
    if j == 0:
        return float(threshold_level(model, values))
    lowest = minimize_scalar(lambda x: curve(x)[-1], bracket=tuple(grid[j - 1 : j + 2]))
    return min(float(lowest.fun), float(threshold_level(model, values)))


def backward_coefficient(model: Model, values: Values | None = None) -> Any:
    """Ours: positive exactly when the bifurcation at ``R0 = 1`` is backward.

    It is the slope, in the prevalence, of infections gained less infections lost for each
    infective, with ``mu1`` at its threshold. The value given for ``mu1`` plays no part.
    """
    treated = th.L2 / (alpha * d) * int("T" in model.compartments)
    gain = th.mu2 * th.beta2 * (d + r1) * b / alpha**2 + th.mu3 * th.beta3 * treated
    loss = mu1 * beta1 * (beta1 / 2 + b / alpha + _weight(model) + treated)
    return specialise(model, (gain - loss).xreplace({mu1: threshold_level(model)}), values)


def critical_reinfection(model: Model, values: Values | None = None) -> Any:
    """Ours: the value of ``mu2 beta2`` above which the bifurcation is backward.

    >>> from epilib.papers.lozi_elaydi import exogenous, witnesses
    >>> round(critical_reinfection(exogenous(), witnesses.BISTABLE), 6)
    0.135
    """
    without = backward_coefficient(model).xreplace({th.mu2: 0})
    return specialise(model, -without * alpha**2 / ((d + r1) * b), values)


def _weight(model: Model) -> sp.Expr:
    """With ``N*``, those whom the disease has killed still take up a share of the contacts."""
    return 1 + gamma / d if th.has_fixed_total(model) else sp.S.One


@functools.cache
def _compiled(model: Model) -> Callable[..., list[Any]]:
    parameters = [sp.Symbol(name) for name in model.parameters]
    accurate = [f.replace(sp.exp, lambda x: 1 + expm1(x)) for f in endemic_branch(model).values()]
    return compile_formulas(accurate, parameters, i)
