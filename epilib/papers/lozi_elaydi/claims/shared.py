"""What several checks derive from the flows of the maps, and their numerical cross-checks."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Step, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi.theorems import I, Lambda, N, S, d, formula

phi1, lam = sp.symbols("phi1 lambda")
FIXED = {N: Lambda / d}
IMPORT = "from epilib.papers import lozi_elaydi as work\n"


def put(expression: Any, **meanings: Any) -> Any:
    """A formula or a matrix, written out, with each of these replacements made in turn."""
    found = expression if isinstance(expression, sp.MatrixBase) else formula(expression)
    for name, meaning in meanings.items():
        found = found.xreplace({sp.Symbol(name): formula(meaning)})
    return found


@functools.cache
def next_state(model: Model) -> sp.ImmutableMatrix:
    """The map, in ``phi1``, ``phi2`` and ``phi3``."""
    return sp.ImmutableMatrix(formula(list(model.equations.values())))


def free_state(model: Model) -> dict[sp.Symbol, sp.Expr]:
    return dict.fromkeys(model.symbols, sp.S.Zero) | {S: Lambda / d}


@functools.cache
def free_jacobian(model: Model) -> sp.ImmutableMatrix:
    slopes = model.jacobian.xreplace(free_state(model)).applyfunc(sp.expand)
    return slopes + sp.ImmutableMatrix.eye(slopes.rows)


def jacobian(model: Model) -> sp.ImmutableMatrix:
    """The map's Jacobian at any state, in ``phi1`` and, if the total varies, in ``N``."""
    slopes = model.jacobian.xreplace({model.derived["phi1"]: phi1, sum(model.symbols): N})
    return slopes + sp.ImmutableMatrix.eye(slopes.rows)


@functools.cache
def equilibrium(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """Without reinfection: the other compartments and ``phi1`` at an equilibrium, given ``S``."""
    change = put(next_state(model), mu2=0, mu3=0) - sp.Matrix(model.symbols)
    unknowns = [*model.symbols[1:], phi1]
    (solution,) = sp.linsolve(list(change.expand()), unknowns)
    return {S: S} | dict(zip(unknowns, map(sp.factor, solution), strict=True))


def equilibrium_condition(equation: sp.Expr, model: Model, **case: Any) -> Step:
    """``A log(u) + B = 0`` says that ``phi1 = exp(-beta1 I/N*)`` at the solved state."""
    text = r"the equation says that $\varphi_1 = e^{-\beta_1 I^*/N^*}$"
    equation, solved = put(equation, N="Lambda/d", **case), equilibrium(model)
    if len(equation.atoms(sp.log)) != 1:
        return step.exact(text, False)
    (logarithm,) = equation.atoms(sp.log)
    rest = equation.xreplace({logarithm: 0})
    factor = equation.xreplace({logarithm: 1}) - rest
    derived = [1 / solved[phi1], formula("beta1*d/Lambda") * solved[I]]
    return step.same(text, [logarithm.args[0], -rest / factor], [put(x, **case) for x in derived])


def jury_steps(model: Model, threshold: sp.Expr) -> Steps:
    """For admissible rates the disease-free state is stable below ``threshold = 1``, not above."""
    whole = (lam * sp.eye(len(model.symbols)) - free_jacobian(model)).det(method="berkowitz")
    quadratic = ep.parse("(lambda - 1 + a)*(lambda - 1 + b) - a*b*R")
    factored = put(quadratic, R=threshold) * (lam - 1 + d) ** (len(model.symbols) - 2)
    yield step.same("the eigenvalues are $1 - d$ and the roots of a quadratic $p$", factored, whole)
    at_one, at_minus_one, at_zero = (quadratic.subs(lam, z) for z in (1, -1, 0))
    shares = {"a": (0, 1), "b": (0, 1)}
    yield step.same("$p(1) = ab(1 - R_0)$", at_one, "a*b*(1 - R)")
    yield step.sign(r"$p(-1) \ge p(1)$", at_minus_one - at_one, shares)
    yield step.sign("$p(0) < 1$", 1 - at_zero, shares, strict=True)
    yield step.given("the Jury test")


def same_at(text: str, printed: Any, derived: Any, model: Model, values: Values) -> Step:
    """An identity, whose failure is shown at admissible ``values``."""
    found = step.same(text, printed, derived)
    for pair in [] if found.holds else zip(*map(sp.flatten, ([printed], [derived])), strict=True):
        one, other = (model.evaluate(side, values) for side in pair)
        if not np.isclose(one, other):
            used = {x.name for x in sp.Tuple(*map(model.expand, pair)).free_symbols}
            point = step.listed({name: float(f"{values[name]:.4g}") for name in sorted(used)})
            said = f"With {point}, the printed form gives {one:.4g} and the right one {other:.4g}."
            return replace(found, witness=said, code="")
    return found


def multipliers(model: Model, values: Values, state: Values) -> np.ndarray:
    """The eigenvalues of the map's Jacobian at a state, largest in modulus first."""
    slopes = model.numeric.jacobian(0, model.state_vector(state), model.parameter_vector(values))
    found = np.linalg.eigvals(slopes) + 1
    return found[np.argsort(-abs(found))]


def is_stable(model: Model, values: Values, state: Values) -> bool:
    return bool(abs(multipliers(model, values, state)[0]) < 1)


def ends_at(model: Model, values: Values, start: Values, state: Values, steps: int = 3000) -> bool:
    """Whether the orbit from ``start`` ends within a thousandth of a person of ``state``."""
    end = ep.simulate(model, values, start, [0, steps]).final
    return all(abs(end[name] - size) < 1e-3 for name, size in state.items())


def holds_on(formula: sp.Expr, **ranges: tuple[Any, Any]) -> bool:
    """The earlier spelling of ``nonnegative(formula, within=ranges)``."""
    return ep.nonnegative(formula, within=ranges)
