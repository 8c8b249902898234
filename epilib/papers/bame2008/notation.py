"""The paper's vector notation, in which one chain and parallel chains look alike.

As in section 4, ``x`` is ``S`` and ``z`` is ``I``; a bar marks the endemic equilibrium.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from epilib.papers.bame2008.models import Shape, exit_rate, layout, system

x, z, x_bar, z_bar, a_omega = sp.symbols("S I S_bar I_bar a_omega")
Lambda, beta, gamma0, mu, mu_I = sp.symbols("Lambda beta gamma0 mu_S mu_I")
x_star = Lambda / mu


def phi(susceptible: sp.Expr) -> sp.Expr:
    """Recruitment less the deaths of susceptibles."""
    return Lambda - mu * susceptible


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
    matrix of system (3), or the one with a tilde in section 4. Both are read off the flows.
    """

    def __init__(self, shape: Shape) -> None:
        self.model = system(shape)
        self.shares = [sp.S.One if c.share == "1" else sp.Symbol(c.share) for c in layout(shape)]
        self.chains = [
            [Stage(*sp.symbols(f"E{s} E{s}_bar alpha{s} gamma{s} mu{s} a{s}")) for s in c.stages]
            for c in layout(shape)
        ]
        self.stages = [stage for chain in self.chains for stage in chain]
        self.alpha_z = sp.Symbol(exit_rate(shape))
        self.y = sp.ImmutableMatrix([*(s.y for s in self.stages), z])
        self.y_bar = sp.ImmutableMatrix([*(s.bar for s in self.stages), z_bar])
        self.a = sp.ImmutableMatrix([*(s.a for s in self.stages), a_omega])
        self._deaths = {s.mu: s.alpha - s.gamma for s in self.stages}
        self._deaths[mu_I] = self.alpha_z - gamma0
        change = sp.ImmutableMatrix([self.model.equations[name] for name in self.model.infected])
        self.b = change.diff(beta) / (x * z)
        self.A = change.xreplace({beta: 0} | self._deaths).expand().jacobian(self.y)

    def in_alphas(self, formula: sp.Expr) -> sp.Expr:
        """Write out derived names, then use the exit rates ``alpha`` in place of death rates."""
        return self.model.expand(formula).xreplace(self._deaths)


_notation = cache(Notation)


def notation(shape: Shape) -> Notation:
    """The notation for a shape, built once.

    >>> notation(1).A
    Matrix([
    [-alpha1,       0],
    [ gamma1, -alpha2]])
    """
    layout(shape)
    return _notation(tuple(shape) if isinstance(shape, Sequence) else shape)
