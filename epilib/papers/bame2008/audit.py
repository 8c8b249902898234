"""The ledger, and the exact steps that the proofs for one chain and for several have in common."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.analysis.lyapunov import volterra
from epilib.ledger import Ledger
from epilib.papers.bame2008 import theorems
from epilib.papers.bame2008.models import Shape
from epilib.papers.bame2008.notation import (
    Lambda,
    beta,
    gamma0,
    mu,
    mu_I,
    notation,
    x,
    x_bar,
    x_star,
    z,
    z_bar,
)

ledger = Ledger("bame2008")

Printed = Callable[..., Any]
Steps = dict[str, bool]

STAGES = (1, 2, 3, 4)
LENGTHS = ((1, 1), (2, 1), (1, 2, 3))
FOR_STAGES = "Checked exactly for $n = 1, \\dots, 4$, with every rate a symbol."
FOR_LENGTHS = "Checked exactly for lengths (1, 1), (2, 1) and (1, 2, 3), with every rate a symbol."

WITNESS = "$\\Lambda = 10$ and every other rate 1"


def each(shapes: Iterable[Shape], steps: Callable[[Any], Steps]) -> Steps:
    """The steps for every shape, named so that a failure says which."""
    return {f"{name} for {shape}": ok for shape in shapes for name, ok in steps(shape).items()}


def same(shape: Shape, a: sp.Expr, b: sp.Expr) -> bool:
    """Whether two formulas are identical once the derived names are accounted for."""
    v = notation(shape)
    return identical(v.in_alphas(a), v.in_alphas(b))


@cache
def _endemic_coordinates(shape: Shape) -> list[dict[sp.Symbol, sp.Expr]]:
    v = notation(shape)
    sizes = beta * x_bar * z_bar * theorems.residence_times(shape) * v.b
    named = dict(zip(v.y_bar[:-1], sizes[:-1], strict=True))
    named |= dict(zip(v.a, theorems.weights(shape), strict=True))
    return [
        {symbol: v.in_alphas(formula) for symbol, formula in named.items()},
        {Lambda: mu * x_bar + (beta * x_bar - gamma0) * z_bar},
        {v.alpha_z: beta * x_bar * v.in_alphas(theorems.survival(shape))},
    ]


def at_endemic(shape: Shape, formula: sp.Expr) -> sp.Expr:
    """Impose the endemic equilibrium and the weights on a formula in barred symbols.

    ``S_bar`` and ``I_bar`` replace ``alpha_z`` and ``Lambda`` as parameters. The change is one to
    one, so an identity in the new parameters is one in the old, with far smaller polynomials.
    """
    formula = notation(shape).in_alphas(sp.S(formula))
    for change in _endemic_coordinates(shape):
        formula = formula.xreplace(change)
    return formula


def same_at_endemic(shape: Shape, a: sp.Expr, b: sp.Expr) -> bool:
    """Whether two formulas in barred symbols are identical, given what the bars stand for."""
    return identical(at_endemic(shape, a), at_endemic(shape, b))


def at_witness(shape: Shape, formula: sp.Expr, **state: int) -> sp.Expr:
    """A formula's exact value with ``Lambda = 10``, other rates 1, and chains in equal shares."""
    v = notation(shape)
    values = {sp.Symbol(name): sp.S.One for name in v.model.parameters} | {Lambda: sp.S(10)}
    values |= {pi: sp.Rational(1, len(v.shares)) for pi in v.shares[:-1]}
    bars = {sp.Symbol(f"{name}_bar"): size for name, size in theorems.endemic(shape).items()}
    formula = sp.S(formula).xreplace(dict(zip(v.a, theorems.weights(shape), strict=True)))
    given = {sp.Symbol(name): sp.S(size) for name, size in state.items()}
    return v.model.expand(formula.xreplace(bars)).xreplace(values | given)


def first_derivative(shape: Shape) -> sp.Expr:
    """The derivative of ``V_EE``, the function before its correction, from the flows."""
    v = notation(shape)
    return v.model.derivative(volterra(x, x_bar) + v.a.dot(list(map(volterra, v.y, v.y_bar))))


def flows_match(shape: Shape, equations: dict[str, sp.Expr]) -> Steps:
    """Each equation of the model against the printed one."""
    rhs = notation(shape).model.rhs
    return {f"equation of {n}": same(shape, equations[n], side) for n, side in rhs.items()}


def more_lost_than_returned(shape: Shape) -> bool:
    """Whether ``beta*S_bar > alpha_z > gamma0``: no chain is passed with certainty."""
    v = notation(shape)
    margins = [v.alpha_z - gamma0, *(1 - theorems.passing(chain) for chain in v.chains)]
    return (
        same(shape, beta * x_star / theorems.r0(shape), v.alpha_z / theorems.survival(shape))
        and v.model.expand(sum(v.shares)) == 1
        and all(nonnegative(v.model.expand(margin), strict=True) for margin in margins)
    )


def population_steps(shape: Shape) -> Steps:
    """``N' = Lambda - mu*N`` less the excess deaths, which the paper assumes non-negative."""
    v = notation(shape)
    excess = sum((s.mu - mu) * s.y for s in v.stages) + (mu_I - mu) * z
    faces = [side.xreplace({sp.Symbol(n): 0}) for n, side in v.model.equations.items()]
    return {
        "no flow leaves the orthant": all(map(nonnegative, faces)),
        "bound on N'": same(shape, v.model.derivative("N"), Lambda - mu * sp.Symbol("N") - excess),
    }


def disease_free_steps(shape: Shape, derivative: sp.Expr) -> Steps:
    """The algebra of Theorem 3.1, and of the first part of Theorem 4.1."""
    v = notation(shape)
    linear = theorems.disease_free_lyapunov(shape)
    on_edge = v.model.rhs["S"].xreplace({x: x_star})
    return population_steps(shape) | {
        "positive weights": all(nonnegative(linear.diff(y), strict=True) for y in v.y),
        "derivative of V_DFE": same(shape, v.model.derivative(v.in_alphas(linear)), derivative),
        "S' where S = S*": same(shape, on_edge, (gamma0 - beta * x_star) * z),
        "beta S* > gamma0 if R0 = 1": more_lost_than_returned(shape),
    }


def stationary(shape: Shape, infected: Iterable[sp.Expr]) -> bool:
    """Whether ``S_bar`` with these sizes of the infected classes is an equilibrium."""
    v = notation(shape)
    state = {x: x_bar} | dict(zip(v.y, infected, strict=True))
    return all(same_at_endemic(shape, side.xreplace(state), 0) for side in v.model.rhs.values())


def weight_steps(shape: Shape, matrix: sp.Matrix) -> Steps:
    """The weights of ``V_EE``, after ``a_0 = 1``, are a positive null vector of the matrix."""
    rows = matrix * sp.Matrix([1, *notation(shape).a])
    return {
        "null vector": all(same_at_endemic(shape, row, 0) for row in rows),
        "positive weights": all(nonnegative(a, strict=True) for a in theorems.weights(shape)),
    }


def on_ray(shape: Shape, formula: sp.Expr, c: sp.Expr) -> sp.Expr:
    """A formula where ``S = S_bar`` and every infected class is ``c`` times its endemic size."""
    v = notation(shape)
    return formula.xreplace({x: x_bar} | dict(zip(v.y, c * v.y_bar, strict=True)))


@cache
def lyapunov_derivative(shape: Shape) -> sp.Expr:
    """The derivative of the endemic Lyapunov function, from the flows."""
    return notation(shape).model.derivative(theorems.endemic_lyapunov(shape))


def ray_steps(shape: Shape) -> Steps:
    """``V'`` vanishes on a ray, and the flow leaves that ray except at the equilibrium."""
    c = sp.Symbol("c")
    drift = on_ray(shape, notation(shape).model.rhs["S"], c)
    return {
        "V' on the ray": same_at_endemic(shape, on_ray(shape, lyapunov_derivative(shape), c), 0),
        "S' on the ray": same_at_endemic(shape, drift, (1 - c) * (beta * x_bar - gamma0) * z_bar),
    }


def endemic_steps(shape: Shape, derivative: sp.Expr) -> Steps:
    """The algebra of Theorem 3.2, and of the second part of Theorem 4.1."""
    return ray_steps(shape) | {
        "equilibrium": stationary(shape, notation(shape).y_bar),
        "beta S_bar > gamma0": more_lost_than_returned(shape),
        "positive weights": all(nonnegative(a, strict=True) for a in theorems.weights(shape)),
        "derivative of V": same_at_endemic(shape, lyapunov_derivative(shape), derivative),
        "cycles have product 1": all(sp.Mul(*ratios) == 1 for ratios in theorems.cycles(shape)),
        "V' is squares and cycles": same_at_endemic(
            shape, derivative, theorems.endemic_derivative(shape)
        ),
    }


def proper_derivative_holds(shape: Shape) -> bool:
    """Whether ``theorems.proper_lyapunov`` has the derivative that the chapter gives."""
    v = notation(shape)
    found = v.model.derivative(v.in_alphas(theorems.proper_lyapunov(shape)))
    h = x_star / theorems.r0(shape)
    infective = beta * (x - h) ** 2 + (h - x_star) * (beta * h - gamma0)
    return same_at_endemic(shape, found, -mu * (x - x_star) ** 2 - z * infective)
