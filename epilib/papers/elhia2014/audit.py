"""The ledger, and what the checks of this paper share."""

from collections.abc import Iterable
from functools import cache

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.dynamics.simulate import settles
from epilib.ledger import Ledger
from epilib.model import Values
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.models import siut

ledger = Ledger("elhia2014")

#: Initial states for Figures 2 and 3. They are ours: the paper prints none.
STARTS = (
    {"S": 95_000, "I": 200, "U": 0, "T": 0},
    {"S": 70_000, "I": 5_000, "U": 10_000, "T": 1_000},
    {"S": 40_000, "I": 2_000, "U": 25_000, "T": 3_000},
    {"S": 10_000, "I": 8_000, "U": 4_000, "T": 2_000},
)


def converges(values: Values, state: Values) -> bool:
    """Whether every run is within 0.001 individuals of the state after 3000 years."""
    return settles(siut, values, STARTS, state, 3000, 1e-3)


def signed(formula: sp.Expr, strict: bool = False) -> bool:
    """Whether a formula is proved non-negative, or positive, for positive rates and 0 < p < 1."""
    odds = sp.Symbol("odds")
    return nonnegative(formula.subs("p", odds / (1 + odds)), strict)


def numbered(letter: str, formulas: Iterable[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """A substitution of the formulas for ``b1``, ``b2``, ... or another letter."""
    return {sp.Symbol(f"{letter}{i}"): f for i, f in enumerate(formulas, start=1)}


def balanced(left: sp.Expr, right: sp.Expr | int) -> bool:
    """Whether two formulas are identical once the equilibrium equations are used."""
    return identical(*(theorems.at_equilibrium(sp.S(side)) for side in (left, right)))


@cache
def transitions() -> sp.Matrix:
    """The matrix ``A``, from the model: the infected classes' Jacobian with nobody to infect."""
    return sp.Matrix(siut.jacobian[1:, 1:]).subs(theorems.S, 0).expand()


@cache
def inverse() -> sp.Matrix:
    """``-A^-1``, from the model."""
    return -transitions().adjugate(method="berkowitz") / transitions().det(method="berkowitz")
