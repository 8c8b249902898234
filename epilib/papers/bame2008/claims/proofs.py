"""The steps that the proofs for one chain and for parallel chains have in common."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Step, Steps
from epilib.papers.bame2008 import theorems
from epilib.papers.bame2008.models import Shape, system
from epilib.papers.bame2008.theorems import beta, gamma0, mu, notation, x, x_bar, x_star, z, z_bar

Printed = Callable[..., Any]
STAGES, LENGTHS = (1, 2, 3, 4), ((1, 1), (2, 1), (1, 2, 3))
MARGIN = {gamma0: (0, beta * x_bar)}


def each(shapes: Sequence[Shape], steps: Callable[..., Any], *inputs: Any) -> Steps:
    name = "$n$" if isinstance(shapes[0], int) else "lengths"
    return step.each(name, shapes, lambda shape: steps(shape, *inputs))


def same(shape: Shape, text: str, printed: Any, derived: Any) -> Step:
    return step.same(text, printed, derived, partial(theorems.in_exit_rates, shape))


def balanced(shape: Shape, text: str, printed: Any, derived: Any) -> Step:
    return step.same(text, printed, derived, partial(theorems.at_equilibrium, shape))


def is_the_model(shape: Shape, printed: Printed) -> Step:
    return same(shape, "the flows add up to the printed system", printed(shape), system(shape).rhs)


def bounded(shape: Shape) -> Steps:
    v = notation(shape)
    for y, change in zip(v.model.symbols, v.model.equations.values(), strict=True):
        yield step.sign("no class shrinks when it is empty", change.subs(y, 0))
    deaths = {rate: (mu, None) for rate in (theorems.mu_I, *(s.mu for s in v.stages))}
    slack = v.model.expand("Lambda - mu_S*N") - v.model.derivative("N")
    yield step.sign(r"$\dot N \le \Lambda - \mu N$", sp.expand(slack), deaths)
    yield step.given("the comparison theorem")


def margin(shape: Shape) -> Steps:
    """``beta x*/R0 = alpha_z/P > gamma0``, since no chain is passed with certainty."""
    v, text = notation(shape), r"$\beta x^*/\mathcal R_0 > \gamma_0$"
    yield same(shape, text, v.alpha_z / theorems.survival(shape), beta * x_star / ep.r0(v.model))
    yield same(shape, "the shares add up to 1", sum(v.b), 1)
    for gap in (v.alpha_z - gamma0, *(1 - theorems.passing(chain) for chain in v.chains)):
        yield step.sign(text, v.model.expand(gap), strict=True)


def linear_derivative(shape: Shape, printed: Printed) -> Step:
    found = system(shape).derivative(theorems.disease_free_lyapunov(shape))
    return same(shape, r"it is $\dot V_{DFE}$ along the flows", printed(shape), found)


def extinction(shape: Shape, printed: Printed) -> Steps:
    v = notation(shape)
    yield linear_derivative(shape, printed)
    for y in v.y:
        weight = theorems.disease_free_lyapunov(shape).diff(y)
        yield step.sign("$V_{DFE}$ rises with every infected class", weight, strict=True)
    edge = v.model.rhs["S"].subs(x, x_star)
    yield same(shape, r"$\dot x$ at $x^*$ is as printed", (gamma0 - beta * x_star) * z, edge)
    yield from bounded(shape)
    yield from margin(shape)


def at_rest(shape: Shape, printed: Printed) -> Steps:
    v = notation(shape)
    yield balanced(shape, "it is the endemic state", printed(shape), v.y_bar)
    changes = [on_ray(shape, change, 1) for change in v.model.rhs.values()]
    yield balanced(shape, "the flows balance there", changes, [0] * len(changes))


def null_vector(shape: Shape, matrix: Printed) -> Steps:
    yield step.exact("its first row gives $a_0$", matrix(shape)[0, 0] != 0)
    rows = matrix(shape) * sp.Matrix([1, *notation(shape).a])
    yield balanced(shape, "the weights are a null vector", rows, 0 * rows)
    for weight in theorems.weights(shape):
        yield step.sign("they are positive", weight, strict=True)


def expansions(shape: Shape, printed: Printed) -> Steps:
    for line in printed(shape):
        yield balanced(shape, r"each form is $\dot V_{EE}$", line, first_derivative(shape))


@cache
def first_derivative(shape: Shape) -> sp.Expr:
    v = notation(shape)
    infected = v.a.dot(list(map(ep.volterra, v.y, v.y_bar)))
    return v.model.derivative(ep.volterra(x, x_bar) + infected)


@cache
def falling(shape: Shape) -> sp.Expr:
    return system(shape).derivative(theorems.endemic_lyapunov(shape))


def on_ray(shape: Shape, formula: sp.Expr, c: sp.Expr) -> sp.Expr:
    v = notation(shape)
    return formula.xreplace({x: x_bar} | dict(zip(v.y, c * v.y_bar, strict=True)))


def persistence(shape: Shape) -> Steps:
    """``V`` falls, and is constant only at the endemic state, if ``beta x_bar > gamma0``."""
    v, c, brackets = notation(shape), sp.Symbol("c"), theorems.brackets(shape)
    yield step.sign("the square has a negative factor", theorems.damping, MARGIN, strict=True)
    rest = falling(shape) + theorems.damping * (x - x_bar) ** 2 / x
    yield from step.cycles(rest, brackets, partial(theorems.at_equilibrium, shape))
    ratios = (on_ray(shape, r, c) for _, terms in brackets for r in terms)
    yield step.exact(r"$\dot V = 0$ on a ray", all(ratio == 1 for ratio in ratios))
    drift, expected = on_ray(shape, v.model.rhs["S"], c), (1 - c) * (beta * x_bar - gamma0) * z_bar
    yield balanced(shape, "there $x$ moves, except at the endemic state", expected, drift)
    yield step.given("LaSalle's principle")


def endemic_theorem(shape: Shape, printed: Printed) -> Steps:
    yield balanced(shape, r"$\dot V$ is as printed", printed(shape), falling(shape))
    yield from margin(shape)
