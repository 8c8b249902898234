"""What the derivations need from the maps, computed from their flows."""

import functools
from collections.abc import Mapping
from typing import Any

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.model import Model
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi.theorems import I, Lambda, N, S, alpha, beta1, d, gamma, mu1, r1, r2

#: Shorthand: the exit shares, the share of ``S`` infected in a step, and ``R0(E*)``.
a, b, g, theta = sp.symbols("a b g theta")
phi1, lam = sp.symbols("phi1 lambda")
SHORT = {r1: a - d - alpha, r2: b - d - gamma}
NO_REINFECTION = {th.mu2: 0, th.mu3: 0}
NO_RECOVERY = {r1: 0, r2: 0}
FIXED = {N: Lambda / d, sp.Symbol("q"): 1 - th.p}


def next_state(model: Model) -> sp.Matrix:
    """The map, in ``phi1``, ``phi2`` and ``phi3``."""
    return sp.Matrix(list(model.equations.values())).xreplace(FIXED)


def free_state(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The disease-free state, ready for substitution."""
    return dict.fromkeys(model.symbols, sp.S.Zero) | {S: Lambda / d}


@functools.cache
def free_jacobian(model: Model) -> sp.ImmutableMatrix:
    """The map's Jacobian at the disease-free state."""
    slopes = model.jacobian.xreplace(free_state(model)).applyfunc(sp.expand)
    return slopes + sp.ImmutableMatrix.eye(slopes.rows)


def jacobian(model: Model) -> sp.ImmutableMatrix:
    """The map's Jacobian at any state, in ``phi1`` and, if the total varies, in ``N``."""
    slopes = model.jacobian.xreplace({model.derived["phi1"]: phi1, sum(model.symbols): N})
    return slopes + sp.ImmutableMatrix.eye(slopes.rows)


@functools.cache
def equilibrium(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """Without reinfection: the other compartments and ``phi1`` at an equilibrium, given ``S``."""
    change = next_state(model).xreplace(NO_REINFECTION) - sp.Matrix(model.symbols)
    unknowns = [*model.symbols[1:], phi1]
    (solution,) = sp.linsolve(list(change.expand()), unknowns)
    return {S: S} | dict(zip(unknowns, map(sp.factor, solution), strict=True))


def is_equilibrium_condition(equation: sp.Expr, solved: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether ``A log(u) + B = 0`` says that ``phi1 = exp(-beta1 I/N*)`` at the solved state."""
    equation = equation.xreplace(FIXED)
    (logarithm,) = equation.atoms(sp.log)
    rest = equation.xreplace({logarithm: 0})
    factor = equation.xreplace({logarithm: 1}) - rest
    return identical(logarithm.args[0] * solved[phi1], 1) and identical(
        -rest / factor, beta1 * solved[I] * d / Lambda
    )


def centre_coefficient(model: Model) -> sp.Expr:
    """The quadratic term of ``V(t+1) - V(t)`` along the eigenvector of 1, when ``R0 = 1``.

    ``V`` is ``alpha E + a I``, whose weights are the left eigenvector. The right one has ``I = 1``.
    """
    critical = {mu1: mu1 / th.reproduction_number(model)}
    others = [x for x in model.symbols if x != I]
    along = sp.Matrix(model.symbols).xreplace({I: 1})
    rows = (free_jacobian(model) * along - along).xreplace(critical).applyfunc(sp.cancel)
    (solution,) = sp.linsolve(list(rows), others)
    vector = dict(zip(others, solution, strict=True)) | {I: 1}
    change, at = model.derivative(th.lyapunov_function(model)), free_state(model)
    slopes = {x: change.diff(x) for x in vector}
    terms = [slopes[x].diff(y).xreplace(at) * vector[x] * vector[y] for x in vector for y in vector]
    return (sp.Add(*terms) / 2).xreplace(critical)


def holds_on(formula: sp.Expr, **ranges: tuple[Any, Any]) -> bool:
    """Whether a polynomial is proved ``>= 0`` with each of its symbols between its two bounds.

    A bound may use symbols that are named later. Each range is mapped onto the positive axis,
    where the coefficients must all be positive.

    >>> holds_on(a - a * b, b=(0, 1), a=(0, 1)), holds_on(a - b, b=(0, 1), a=(0, 1))
    (True, False)
    """
    ring, *variables = sp.ring(list(ranges), sp.QQ)
    polynomial = ring(formula)
    for x, (low, high) in zip(variables, ranges.values(), strict=True):
        top, n = ring(low) + ring(high) * x, max(polynomial.degree(x), 0)
        terms = (polynomial.coeff_wrt(x, k) * top**k * (1 + x) ** (n - k) for k in range(n + 1))
        polynomial = sum(terms, ring.zero)
    return all(coefficient > 0 for coefficient in polynomial.coeffs())
