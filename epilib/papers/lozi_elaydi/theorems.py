"""The slides' results as functions, corrected where they need it, and some results of ours.

Each takes one of the three maps and returns a formula or, given ``values``, a number or an array.
Throughout, ``a = d + alpha + r1`` and ``b = d + gamma + r2`` are the shares of ``E`` and ``I``
that leave in one step near the disease-free state.
"""

from typing import Any

import sympy as sp

from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi.models import MEANINGS

S, E, I, T, N = sp.symbols("S E I T N")
Lambda, d, gamma, alpha, r1, r2, p = sp.symbols("Lambda d gamma alpha r1 r2 p")
mu1, mu2, mu3, beta1, beta2, beta3 = sp.symbols("mu1:4 beta1:4")
a, b = d + alpha + r1, d + gamma + r2
L1 = a * b - alpha * p * r2
L2 = r1 * b + alpha * (1 - p) * r2


def specialise(model: Model, formula: sp.Expr, values: Values | None = None) -> Any:
    """A formula for the SEIT map, for any of the three: parameters that it lacks are zero."""
    if not (isinstance(model, Model) and model.discrete and model.meanings == MEANINGS):
        raise ModelError("Expected one of the maps endogenous(), exogenous() and seit().")
    absent = {x: 0 for x in (mu2, mu3, p) if x.name not in model.parameters}
    formula = formula.xreplace(absent)
    return formula if values is None else model.evaluate(formula, values)


def has_fixed_total(model: Model) -> bool:
    """Whether the map divides by ``N* = Lambda/d`` rather than by ``N(t)``."""
    return not model.derived["N"].has(S)


def reproduction_number(model: Model, values: Values | None = None) -> Any:
    """R0 with only the infection of susceptibles counted as new (section A.1).

    Reinfection is of second order near the disease-free state, so ``mu2`` and ``mu3`` are absent.

    >>> from epilib.papers.lozi_elaydi import exogenous
    >>> reproduction_number(exogenous())
    alpha*beta1*mu1/((alpha + d + r1)*(d + gamma + r2))
    """
    return specialise(model, alpha * mu1 * beta1 / L1, values)


def reproduction_number_with_relapse(model: Model, values: Values | None = None) -> Any:
    """R0 with relapse counted as a new infection: section C.1, less its stray ``mu2``."""
    return specialise(model, alpha * (mu1 * beta1 + p * r2) / (a * b), values)


def reproduction_number_with_escape(model: Model, values: Values | None = None) -> Any:
    """Section B.1's R0, in which a latent case who escapes reinfection counts as new.

    It lies between 1 and :func:`reproduction_number_with_relapse` (Theorem 4).
    """
    return specialise(model, (mu2 + alpha * (mu1 * beta1 + p * r2) / b) / (mu2 + a), values)


def endemic_reproduction_number(model: Model, values: Values | None = None) -> Any:
    """``R0(E*)`` of section A.1, corrected; ``values`` include the endemic state.

    Assumes no reinfection. It is then ``x/(exp(x) - 1)`` with ``x = beta1 I/N``, so below 1.
    """
    return specialise(model, reproduction_number(model) * sp.exp(-beta1 * I / N) * S / N, values)


def lyapunov_function(model: Model, values: Values | None = None) -> Any:
    """The function ``alpha E + a I`` that proves Theorem 3; ``values`` include the state."""
    return specialise(model, alpha * E + a * I, values)


def extinction_number(model: Model, values: Values | None = None) -> Any:
    """Ours: if this is at most 1, the infection dies out from every state.

    It is R0 unless one of the reinfection routes is stronger than primary infection.
    """
    routes = [alpha * mu1 * beta1, (d + r1) * mu2 * beta2, alpha * mu3 * beta3]
    present = [route for route in routes if specialise(model, route) != 0]
    return specialise(model, sp.Max(*present, evaluate=False) / L1, values)


def susceptible_function(model: Model, values: Values | None = None) -> Any:
    """The convex ``f(S)`` that equals ``alpha beta1 Lambda`` at each equilibrium.

    Equations 49 and 63, and Proposition 9 corrected. Assumes ``N*`` and no reinfection.
    """
    K, returning = _balance(model)
    escaping = (mu1 + d) * S - Lambda - returning * (Lambda - d * S) / K
    formula = K * Lambda / d * sp.log(mu1 * S / escaping) + alpha * beta1 * d * S
    return specialise(model, formula, values)


def state_from_susceptibles(model: Model, values: Values | None = None) -> dict[str, Any]:
    """An equilibrium in terms of its ``S``: Propositions 6, 9 and 19, the last two corrected.

    Assumes no reinfection.
    """
    unit = (Lambda - d * S) / _balance(model)[0]
    state = {"S": S, "E": b * unit, "I": alpha * unit, "T": L2 * unit / d}
    return {name: specialise(model, state[name], values) for name in model.compartments}


def _balance(model: Model) -> tuple[sp.Expr, sp.Expr]:
    """The slides' ``K1`` or ``L1``, and the recoveries that return to ``S`` on the same scale."""
    returning = specialise(model, L2) * int("T" not in model.compartments)
    return specialise(model, L1) - returning, returning
