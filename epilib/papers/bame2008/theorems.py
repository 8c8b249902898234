"""The paper's results as functions of a shape: ``n`` stages in a row, or a tuple of chain lengths.

Without ``values`` each returns a formula; with them, a float, or an array if they hold arrays.
The formulas use the derived names ``alpha``, which ``model.expand`` writes out. The values are
those of ``seis(n)`` or ``parallel(*lengths)``; if they include ``gamma{n+1}``, recovery with
immunity, they are those of ``seir(n)`` or ``unified(n)``.
"""

from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from epilib.analysis.lyapunov import cycle, volterra
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.papers.bame2008.models import Shape, unified
from epilib.papers.bame2008.notation import (
    Stage,
    beta,
    gamma0,
    mu,
    notation,
    phi,
    x,
    x_bar,
    x_star,
    z,
    z_bar,
)


def passing(stages: list[Stage]) -> sp.Expr:
    """Probability of surviving these stages."""
    return sp.Mul(*(stage.gamma / stage.alpha for stage in stages))


def residence_times(shape: Shape) -> sp.ImmutableMatrix:
    """The matrix ``-A^-1`` (equation 4): mean time in class i of one who starts in class j.

    >>> residence_times(1)
    Matrix([
    [              1/alpha1,        0],
    [gamma1/(alpha1*alpha2), 1/alpha2]])
    """
    v = notation(shape)
    times = {(z, z): 1 / v.alpha_z}
    for chain in v.chains:
        for j, start in enumerate(chain):
            times[z, start.y] = passing(chain[j:]) / v.alpha_z
            for i, stage in enumerate(chain[j:], j):
                times[stage.y, start.y] = passing(chain[j:i]) / stage.alpha
    return sp.ImmutableMatrix([[times.get((i, j), 0) for j in v.y] for i in v.y])


def survival(shape: Shape, values: Values | None = None) -> Any:
    """Probability that a new infection lives to become infective."""
    v = notation(shape)
    total = sum(pi * passing(chain) for pi, chain in zip(v.shares, v.chains, strict=True))
    return _evaluate(shape, total, values)


def r0(shape: Shape, values: Values | None = None) -> Any:
    """The basic reproduction ratio (equation 5 and Theorem 4.1).

    >>> r0(1)
    Lambda*beta*gamma1/(alpha1*alpha2*mu_S)
    """
    v = notation(shape)
    return _evaluate(shape, beta * x_star * survival(shape) / v.alpha_z, values)


def disease_free(shape: Shape, values: Values | None = None) -> dict[str, Any]:
    """The disease-free equilibrium, globally stable if ``r0 <= 1`` (Theorems 3.1 and 4.1)."""
    names = _model(shape, values).compartments
    return {name: _evaluate(shape, x_star if name == "S" else 0, values) for name in names}


def endemic(shape: Shape, values: Values | None = None) -> dict[str, Any]:
    """The endemic equilibrium (section 3.2, and equation 13 corrected).

    It is positive, and globally stable (Theorems 3.2 and 4.1), exactly when ``r0 > 1``.

    >>> endemic(1, dict(Lambda=10, mu_S=1, beta=1, gamma0=1, gamma1=1, mu1=1, mu_I=1))
    {'S': 4.0, 'E1': 4.0, 'I': 2.0}
    """
    v = notation(shape)
    susceptible = x_star / r0(shape)
    incidence = beta * susceptible * phi(susceptible) / (beta * susceptible - gamma0)
    sizes = [susceptible, *(incidence * time for time in residence_times(shape) * v.b)]
    names = _model(shape, values).compartments
    if "R" in names:
        sizes.append(sp.Symbol(f"gamma{len(v.y)}") * sizes[-1] / sp.Symbol("mu_R"))
    return {name: _evaluate(shape, size, values) for name, size in zip(names, sizes, strict=True)}


def invariant_region(shape: Shape, epsilon: float | sp.Expr = 0) -> sp.Rel:
    """The inequality that cuts the forward invariant simplex out of the orthant (section 3).

    Assumes that no death rate is below ``mu_S``. For ``epsilon > 0`` every solution enters it.

    >>> invariant_region(1)
    E1 + I + S <= Lambda/mu_S
    """
    return notation(shape).model.derived["N"] <= x_star + epsilon


def disease_free_lyapunov(shape: Shape, values: Values | None = None) -> Any:
    """``V_DFE``: the infective time that those now infected have still to spend.

    Its derivative is ``I*(r0*S/S* - 1)`` (equation 8). ``values`` include the state.
    """
    v = notation(shape)
    return _evaluate(shape, residence_times(shape)[-1, :].dot(v.y), values)


def proper_lyapunov(shape: Shape, values: Values | None = None) -> Any:
    """A function, not in the paper, that is positive definite and never rises if ``r0 <= 1``.

    It needs neither the invariant region nor an order among the death rates.
    ``values`` include the state.
    """
    h = x_star / r0(shape)
    weight = h * (beta * (2 * h - x_star) - gamma0)
    total = (x - x_star) ** 2 / 2 + weight * disease_free_lyapunov(shape)
    return _evaluate(shape, total, values)


def weights(shape: Shape) -> sp.ImmutableMatrix:
    """The weights ``a`` of the infected classes in ``V_EE``, for ``a_0 = 1``."""
    return beta * x_bar * residence_times(shape)[-1, :].T


def endemic_lyapunov(shape: Shape, values: Values | None = None) -> Any:
    """The function ``V`` of Theorems 3.2 and 4.1, less its value at the endemic equilibrium.

    The formula names that equilibrium ``S_bar``, ``E1_bar``, ...; ``values`` include the state.
    """
    v = notation(shape)
    total = (1 + gamma0 / (beta * x_bar - gamma0)) * volterra(x, x_bar)
    total += weights(shape).dot(list(map(volterra, v.y, v.y_bar)))
    return _with_equilibrium(shape, total, values)


def cycles(shape: Shape) -> list[list[sp.Expr]]:
    """For each chain, the ratios with product 1 to which the AM-GM inequality is applied."""
    found = []
    for chain in notation(shape).chains:
        levels = [x * z / (x_bar * z_bar), *(stage.y / stage.bar for stage in chain), z / z_bar]
        found.append([x_bar / x, *(source / target for source, target in pairwise(levels))])
    return found


def endemic_derivative(shape: Shape, values: Values | None = None) -> Any:
    """The derivative of :func:`endemic_lyapunov`, as a sum of terms that are at most 0."""
    v = notation(shape)
    total = -(mu + gamma0 * (mu + beta * z) / (beta * x_bar - gamma0)) * (x - x_bar) ** 2 / x
    for pi, chain, ratios in zip(v.shares, v.chains, cycles(shape), strict=True):
        total += beta * x_bar * z_bar * pi * passing(chain) / survival(shape) * cycle(*ratios)
    return _with_equilibrium(shape, total, values)


def _model(shape: Shape, values: Values | None) -> Model:
    """The model whose parameters these values name."""
    v = notation(shape)
    immune = values is not None and f"gamma{len(v.y)}" in values
    return unified(len(v.stages)) if immune and isinstance(shape, Integral) else v.model


def _evaluate(shape: Shape, formula: sp.Expr, values: Values | None) -> Any:
    model = _model(shape, values)
    if values is not None and "R" in model.compartments:
        values = {"gamma0": 0, **values}
    return model.evaluate(formula, values)


def _with_equilibrium(shape: Shape, formula: sp.Expr, values: Values | None) -> Any:
    if values is None:
        return formula
    bars = {f"{name}_bar": size for name, size in endemic(shape, values).items() if name != "R"}
    if not np.all(bars["I_bar"] > 0):
        raise ModelError("This function needs an endemic equilibrium, so R0 must exceed 1.")
    return _evaluate(shape, formula, {**values, **bars})
