"""What several checks derive from the flows of the maps, and their numerical cross-checks."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.algebra.identity import read_formula
from epilib.ledger import Step, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi.theorems import (
    I,
    S,
    endemic_states,
    formula,
    is_admissible,
    specialise,
)

phi1, lam = sp.symbols("phi1 lambda")
FIXED = "Lambda/d"
IMPORT = "from epilib.papers.lozi_elaydi import endogenous, exogenous, seit, witnesses\n"
FLOWS = "each equation is the balance of the flows"


def put(expression: Any, **meanings: Any) -> Any:
    """A formula or a matrix with each of these replacements made in turn."""
    found = expression if isinstance(expression, sp.MatrixBase) else read_formula(expression)
    for name, meaning in meanings.items():
        found = found.xreplace({sp.Symbol(name): read_formula(meaning)})
    return found


def same(text: str, printed: Any, derived: Any, **case: Any) -> Step:
    """An identity, with the abbreviations written out and then the replacements of ``case``."""
    meanings = formula(case)
    return step.same(text, printed, derived, lambda side: put(formula(side), **meanings))


def same_at(text: str, printed: Any, derived: Any, model: Model, values: Values) -> Step:
    """An identity, whose failure is shown at admissible ``values``."""
    found = same(text, printed, derived)
    for pair in [] if found.holds else zip(*map(sp.flatten, ([printed], [derived])), strict=True):
        one, other = (model.evaluate(side, values) for side in pair)
        if not np.isclose(one, other):
            used = {x.name for x in sp.Tuple(*map(model.expand, pair)).free_symbols}
            point = step.listed({name: float(f"{values[name]:.4g}") for name in sorted(used)})
            said = f"With {point}, the printed form gives {one:.4g} and the right one {other:.4g}."
            return replace(found, witness=said, code="")
    return found


def next_state(model: Model, **case: Any) -> sp.Matrix:
    """The map, in ``phi1``, ``phi2`` and ``phi3``."""
    return put(sp.Matrix(formula(list(model.equations.values()))), **case)


def jacobian(model: Model) -> sp.Matrix:
    """The map's Jacobian at any state, in ``phi1`` and, if the total varies, in ``N``."""
    slopes = model.jacobian.xreplace({model.derived["phi1"]: phi1, sum(model.symbols): put("N")})
    return slopes + sp.eye(slopes.rows)


def when_free(expression: Any) -> Any:
    return put(expression, E=0, I=0, T=0, phi1=1, S=FIXED, N=FIXED)


def generation_ratio(J: sp.Matrix) -> sp.Expr:
    """The next-generation number of a Jacobian, if all that ``I`` adds to ``E`` is new."""
    return J[1, 2] * J[2, 1] / ((1 - J[1, 1]) * (1 - J[2, 2]))


def characteristic(matrix: sp.Matrix) -> sp.Expr:
    return (lam * sp.eye(matrix.rows) - matrix).det(method="berkowitz")


@cache
def equilibrium(model: Model) -> dict[str, sp.Expr]:
    """Without reinfection: the other compartments and ``phi1`` at an equilibrium, given ``S``."""
    change = next_state(model, mu2=0, mu3=0) - sp.Matrix(model.symbols)
    unknowns = [*model.symbols[1:], phi1]
    (solution,) = sp.linsolve(list(change.expand()), unknowns)
    return {x.name: sp.factor(size) for x, size in zip(unknowns, solution, strict=True)}


def resting(model: Model) -> sp.Matrix:
    return put(sp.Matrix(model.symbols), **equilibrium(model))


def equilibrium_condition(equation: sp.Expr, model: Model, **case: Any) -> Step:
    """``A log(u) + B = 0`` says that ``phi1 = exp(-beta1 I/N*)`` at the solved state."""
    logarithm, solved = next(iter(equation.atoms(sp.log)), sp.log(S)), equilibrium(model)
    rest = equation.xreplace({logarithm: 0})
    sides = [logarithm.args[0], rest / (rest - equation.xreplace({logarithm: 1}))]
    text = r"the equation says that $\varphi_1 = e^{-\beta_1 I^*/N^*}$"
    return same(text, sides, [1 / solved["phi1"], put("beta1*I/N", **solved)], N=FIXED, **case)


def jury_steps(model: Model, threshold: sp.Expr) -> Steps:
    """For admissible rates the disease-free state is stable below ``threshold = 1``, not above."""
    p, shares = put("(lambda - 1 + a)*(lambda - 1 + b) - a*b*R"), {"a": (0, 1), "b": (0, 1)}
    factored = p * put("lambda - c") ** (len(model.symbols) - 2)
    whole = characteristic(when_free(jacobian(model)))
    yield same("the eigenvalues are $1 - d$ and the roots of $p$", factored, whole, R=threshold)
    yield same("$p(1) = ab(1 - R_0)$", p.subs(lam, 1), "a*b*(1 - R)")
    yield step.sign(r"$p(-1) \ge p(1)$", p.subs(lam, -1) - p.subs(lam, 1), shares)
    yield step.sign("$p(0) < 1$", 1 - p.subs(lam, 0), shares, strict=True)
    yield step.given("the Jury test")


def descent(model: Model, function: Any = "alpha*E + a*I") -> Step:
    gains = "alpha*(mu1*(1 - phi1)*S + mu3*(1 - phi3)*T) + (d + r1)*mu2*(1 - phi2)*E"
    change = model.expand(specialise(model, f"{gains} - L1*I"))
    text = r"$V = \alpha E + aI$ changes by the new infections less a multiple of $I$"
    return same(text, change, model.derivative(formula(function)))


def centre_coefficient(model: Model) -> sp.Expr:
    """The quadratic term of ``V(t+1) - V(t)`` along the eigenvector of 1, when ``R0 = 1``."""
    along, critical = put(sp.Matrix(model.symbols), I=1), specialise(model, "L1/(alpha*beta1)")
    rows = put(when_free(model.jacobian) * along, mu1=critical).applyfunc(sp.cancel)
    others = [x for x in model.symbols if x != I]
    vector = dict(zip(others, *sp.linsolve(list(rows), others), strict=True)) | {I: 1}
    change = model.derivative(formula("alpha*E + a*I"))
    slopes = {x: change.diff(x) for x in vector}
    terms = [when_free(slopes[x].diff(y)) * vector[x] * vector[y] for x in vector for y in vector]
    return put(sp.Add(*terms) / 2, mu1=critical)


def multipliers(model: Model, values: Values, state: Values) -> np.ndarray:
    """The eigenvalues of the map's Jacobian at a state, largest in modulus first."""
    slopes = model.numeric.jacobian(0, model.state_vector(state), model.parameter_vector(values))
    found = np.linalg.eigvals(slopes) + 1
    return found[np.argsort(-abs(found))]


def stable_states(model: Model, values: Values) -> list[dict[str, float]]:
    """The stable endemic states by rising prevalence; none if the values are not admissible."""
    states = endemic_states(model, values) if is_admissible(model, values) else []
    return [state for state in states if abs(multipliers(model, values, state)[0]) < 1]


def last_cases(model: Model, values: Values, start: Values, steps: int = 4000) -> float:
    return ep.simulate(model, values, start, [0, steps]).final["I"]


def holds_on(formula: sp.Expr, **ranges: tuple[Any, Any]) -> bool:
    """``nonnegative(formula, within=ranges)``, as copies of the first release's chapter call it."""
    return ep.nonnegative(formula, within=ranges)
