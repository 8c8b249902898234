"""The paper's results as functions of a shape: ``n`` stages in a row, or a tuple of chain lengths.

Without ``values`` each returns a formula; with them, a float, or an array if they hold arrays.
The formulas use the derived names ``alpha``, which ``model.expand`` writes out. The values are
those of ``seis(n)`` or ``parallel(*lengths)``; if they include ``gamma{n+1}``, recovery with
immunity, they are those of ``seir(n)`` or ``unified(n)``.

As in section 4, ``x`` is ``S`` and ``z`` is ``I``; a bar marks the endemic equilibrium.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epilib.analysis.lyapunov import cycle, volterra
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.papers.bame2008.models import Shape, exit_rate, layout, system, unified

x, z, x_bar, z_bar, a_omega = sp.symbols("S I S_bar I_bar a_omega")
Lambda, beta, gamma0, mu, mu_I = sp.symbols("Lambda beta gamma0 mu_S mu_I")
x_star, incidence = Lambda / mu, beta * x_bar * z_bar
#: The factor of ``-(x - x_bar)^2/x`` in the derivative of :func:`endemic_lyapunov`.
damping = mu + gamma0 * (mu + beta * z) / (beta * x_bar - gamma0)


class Stage(NamedTuple):
    """A latent stage: its size, its endemic size, its rates, and its weight in ``V_EE``."""

    y: sp.Symbol
    bar: sp.Symbol
    alpha: sp.Symbol
    gamma: sp.Symbol
    mu: sp.Symbol
    a: sp.Symbol


class Notation:
    """The symbols, vectors and matrix of system (3) or (12).

    ``y`` lists every infected class, ``z`` last; ``b`` says where new infections go; ``A`` is the
    matrix of system (3), or the one with a tilde in section 4.
    """

    def __init__(self, shape: Shape) -> None:
        self.model = system(shape)
        self.chains = [
            [Stage(*sp.symbols(f"E{s} E{s}_bar alpha{s} gamma{s} mu{s} a{s}")) for s in c.stages]
            for c in layout(shape)
        ]
        shares = [sp.S.One if c.share == "1" else sp.Symbol(c.share) for c in layout(shape)]
        self.routes = list(zip(shares, self.chains, strict=True))
        self.stages = [stage for chain in self.chains for stage in chain]
        self.alpha_z = sp.Symbol(exit_rate(shape))
        self.y = sp.ImmutableMatrix([*(s.y for s in self.stages), z])
        self.y_bar = sp.ImmutableMatrix([*(s.bar for s in self.stages), z_bar])
        self.a = sp.ImmutableMatrix([*(s.a for s in self.stages), a_omega])
        entries = {chain[0].y: pi for pi, chain in self.routes}
        self.b = sp.ImmutableMatrix([entries.get(y, 0) for y in self.y])
        rates = {(s.y, s.y): -s.alpha for s in self.stages} | {(z, z): -self.alpha_z}
        rates |= {(q.y, p.y): p.gamma for chain in self.chains for p, q in pairwise(chain)}
        rates |= {(z, chain[-1].y): chain[-1].gamma for chain in self.chains}
        self.A = sp.ImmutableMatrix([[rates.get((i, j), 0) for j in self.y] for i in self.y])


_notation = cache(Notation)


def notation(shape: Shape) -> Notation:
    """The notation for a shape, built once."""
    layout(shape)
    return _notation(tuple(shape) if isinstance(shape, Sequence) else shape)


def phi(susceptible: sp.Expr) -> sp.Expr:
    """Recruitment less the deaths of susceptibles."""
    return Lambda - mu * susceptible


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
    total = sum(pi * passing(chain) for pi, chain in notation(shape).routes)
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
    infections = beta * susceptible * phi(susceptible) / (beta * susceptible - gamma0)
    sizes = [susceptible, *(infections * time for time in residence_times(shape) * v.b)]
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


def brackets(shape: Shape) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    """For each chain, the size of its bracket, and the ratios with product 1 that are in it."""
    found = []
    for pi, chain in notation(shape).routes:
        levels = [x * z / (x_bar * z_bar), *(stage.y / stage.bar for stage in chain), z / z_bar]
        ratios = [x_bar / x, *(source / target for source, target in pairwise(levels))]
        found.append((incidence * pi * passing(chain) / survival(shape), ratios))
    return found


def endemic_derivative(shape: Shape, values: Values | None = None) -> Any:
    """The derivative of :func:`endemic_lyapunov`, as a sum of terms that are at most 0."""
    total = sum(size * cycle(*ratios) for size, ratios in brackets(shape))
    return _with_equilibrium(shape, total - damping * (x - x_bar) ** 2 / x, values)


def in_exit_rates(shape: Shape, formula: sp.Expr) -> sp.Expr:
    """Write out derived names, then use the exit rates ``alpha`` in place of death rates."""
    v = notation(shape)
    deaths = {s.mu: s.alpha - s.gamma for s in v.stages} | {mu_I: v.alpha_z - gamma0}
    return v.model.expand(formula).xreplace(deaths)


def at_equilibrium(shape: Shape, formula: sp.Expr) -> sp.Expr:
    """Impose the endemic equilibrium and the weights on a formula in barred symbols.

    ``S_bar`` and ``I_bar`` replace ``alpha_z`` and ``Lambda`` as parameters. The change is one to
    one, so an identity in the new parameters is one in the old, with far smaller polynomials.
    """
    v = notation(shape)
    named = dict(zip(v.y_bar[:-1], incidence * residence_times(shape) * v.b, strict=False))
    named |= dict(zip(v.a, weights(shape), strict=True))
    rest = {
        Lambda: mu * x_bar + incidence - gamma0 * z_bar,
        v.alpha_z: beta * x_bar * in_exit_rates(shape, survival(shape)),
    }
    return in_exit_rates(shape, sp.S(formula).xreplace(named)).xreplace(rest)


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
