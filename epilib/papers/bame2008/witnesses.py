"""Values that are ours, since the paper prints none: examples, and counterexamples."""

import sympy as sp

from epilib.model import Values
from epilib.papers.bame2008.delays import Mixture
from epilib.papers.bame2008.theorems import endemic, notation, weights

COMMON = dict(Lambda=10, mu_S=0.01, beta=4e-4, mu_I=0.02)
THREE_STAGES = COMMON | dict(gamma1=0.5, gamma2=0.3, gamma3=0.2, mu1=0.01, mu2=0.01, mu3=0.015)
FAST_AND_SLOW = Mixture(lengths=(3, 2), shares=(0.7, 0.3), means=(5.0, 30.0))
START = {"S": 990, "I": 10}

#: Positive coefficients of system (1) with ``alpha1 = 1 < gamma1 = 4``, hence ``mu1 < 0``.
MULTIPLYING = dict(Lambda=1, mu_S=1, beta=0.25, gamma0=1, mu_I=1, gamma1=4, mu1=-3)
_PLAIN = dict(Lambda=10, mu_S=1, beta=1, gamma0=1, mu_I=1)
#: One stage, with the endemic state (4, 4, 2).
SINGLE = _PLAIN | dict(gamma1=1, mu1=1)
#: Two chains of one stage, with the endemic state (4, 2, 2, 2).
PAIR = _PLAIN | dict(gamma1_1=1, mu1_1=1, gamma2_1=1, mu2_1=1, pi1=0.5)
AWAY = {"S": 2, "E1_1": 4, "E2_1": 4, "I": 2}


def at_pair(formula: sp.Expr, state: Values = AWAY, rest: Values | None = None) -> float:
    """A formula in barred symbols and weights, with the rates of ``PAIR``, at a state."""
    v = notation((1, 1))
    bars = {sp.Symbol(f"{y}_bar"): size for y, size in (rest or endemic((1, 1), PAIR)).items()}
    weighted = sp.S(formula).xreplace(dict(zip(v.a, weights((1, 1)), strict=True)))
    return v.model.evaluate(weighted.subs(bars), {**PAIR, **state})
