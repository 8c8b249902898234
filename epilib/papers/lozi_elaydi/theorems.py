"""The slides' results as functions, corrected where they need it, and some results of ours.

Most take one of the three maps and return a formula or, given ``values``, a number or an array.
``a = d + alpha + r1`` and ``b = d + gamma + r2`` are the shares of ``E`` and ``I`` that leave in
one step near the disease-free state, and ``g = mu1 (1 - phi1)`` is the share of ``S`` infected.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq, minimize_scalar
from sympy.codegen.cfunctions import expm1

from epilib.algebra.identity import shorthand
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import parse
from epilib.model.numeric import compile_formulas
from epilib.papers.lozi_elaydi.models import MEANINGS, exit_fractions

#: Reads formulas, or lists and dictionaries of them, and writes out the chapter's abbreviations.
formula = shorthand(
    a="d + alpha + r1",
    b="d + gamma + r2",
    c="1 - d",
    q="1 - p",
    eta="r1/(alpha + r1)",
    L1="a*b - alpha*p*r2",
    L2="r1*b + alpha*q*r2",
)
S, I, i = sp.symbols("S I i")
_PREVALENCES = np.geomspace(1e-9, 1, 4000)


def specialise(model: Model, general: Any, values: Values | None = None) -> Any:
    """A formula for the SEIT map, for any of the three: parameters that it lacks are zero.

    ``n`` is 1 with ``N(t)``. With ``N*`` it is ``1 + gamma/d``, as those whom the disease has
    killed still take up a share of the contacts. ``tau`` is ``T/I`` at rest without reinfection.
    """
    if not (isinstance(model, Model) and model.discrete and model.meanings == MEANINGS):
        raise ModelError("Expected one of the maps endogenous(), exogenous() and seit().")
    varying = {
        "n": "1 + gamma/d" if has_fixed_total(model) else "1",
        "tau": "L2/(alpha*d)" if "T" in model.compartments else "0",
    }
    absent = {x: 0 for x in sp.symbols("mu2 mu3 p") if x.name not in model.parameters}
    found = formula(general).xreplace({sp.Symbol(x): formula(y) for x, y in varying.items()})
    found = found.xreplace(absent)
    return found if values is None else model.evaluate(found, values)


def has_fixed_total(model: Model) -> bool:
    """Whether the map divides by ``N* = Lambda/d`` rather than by ``N(t)``."""
    return not model.derived["N"].has(S)


def is_admissible(model: Model, values: Values) -> Any:
    """Whether each rate, level and coefficient is in [0, 1], and no class can be overdrawn.

    ``d`` must be positive, and so must ``Lambda`` if it is given: otherwise there is no ``N*``.
    """
    shares = list(exit_fractions(model, values).values())
    shares += [model.evaluate(name, values) for name in model.parameters if name != "Lambda"]
    renewed = model.evaluate("Min(Lambda, d)", {"Lambda": 1, **values}) > 0
    return functools.reduce(np.logical_and, ((x >= 0) & (x <= 1) for x in shares), renewed)


def reproduction_number(model: Model, values: Values | None = None) -> Any:
    """R0 with only the infection of susceptibles counted as new (section A.1).

    Reinfection is of second order near the disease-free state, so ``mu2`` and ``mu3`` are absent.

    >>> from epilib.papers.lozi_elaydi import exogenous
    >>> reproduction_number(exogenous())
    alpha*beta1*mu1/((alpha + d + r1)*(d + gamma + r2))
    """
    return specialise(model, "alpha*mu1*beta1/L1", values)


def reproduction_number_with_relapse(model: Model, values: Values | None = None) -> Any:
    """R0 with relapse counted as a new infection: section C.1, less its stray ``mu2``."""
    return specialise(model, "alpha*(mu1*beta1 + p*r2)/(a*b)", values)


def reproduction_number_with_escape(model: Model, values: Values | None = None) -> Any:
    """Section B.1's R0, in which a latent case who escapes reinfection counts as new.

    It lies between 1 and :func:`reproduction_number_with_relapse` (Theorem 4).
    """
    return specialise(model, "(mu2 + alpha*(mu1*beta1 + p*r2)/b)/(mu2 + a)", values)


def endemic_reproduction_number(model: Model, values: Values | None = None) -> Any:
    """``R0(E*)`` of section A.1, corrected; ``values`` include the endemic state.

    Assumes no reinfection. It is then ``x/(exp(x) - 1)`` with ``x = beta1 I/N``, so below 1.
    """
    return specialise(model, "alpha*mu1*beta1/L1*exp(-beta1*I/N)*S/N", values)


def lyapunov_function(model: Model, values: Values | None = None) -> Any:
    """The function ``alpha E + a I`` that proves Theorem 3; ``values`` include the state."""
    return specialise(model, "alpha*E + a*I", values)


def extinction_number(model: Model, values: Values | None = None) -> Any:
    """Ours: if this is at most 1, the infection dies out from every state.

    It is R0 unless one of the reinfection routes is stronger than primary infection.
    """
    routes = formula(["alpha*mu1*beta1", "(d + r1)*mu2*beta2", "alpha*mu3*beta3"])
    present = [route for route in routes if specialise(model, route) != 0]
    return specialise(model, sp.Max(*present, evaluate=False) / formula("L1"), values)


def susceptible_function(model: Model, values: Values | None = None) -> Any:
    """The convex ``f(S)`` that equals ``alpha beta1 Lambda`` at each equilibrium.

    Equations 49 and 63, and Proposition 9 corrected. Assumes ``N*`` and no reinfection.
    """
    back = _returning(model)
    escaping = f"(mu1 + d)*S - Lambda - {back}*(Lambda - d*S)/(L1 - {back})"
    f = f"(L1 - {back})*Lambda/d*log(mu1*S/({escaping})) + alpha*beta1*d*S"
    return specialise(model, f, values)


def state_from_susceptibles(model: Model, values: Values | None = None) -> dict[str, Any]:
    """An equilibrium in terms of its ``S``: Propositions 6, 9 and 19, the last two corrected.

    Assumes no reinfection.
    """
    unit = f"(Lambda - d*S)/(L1 - {_returning(model)})"
    state = {"S": "S", "E": f"b*{unit}", "I": f"alpha*{unit}", "T": f"L2/d*{unit}"}
    return {name: specialise(model, state[name], values) for name in model.compartments}


def characteristic_polynomial() -> sp.Expr:
    """Ours: that of the endogenous endemic state with ``N*``, where ``theta`` is ``R0(E*)``."""
    quadratic = "(lambda - 1 + a + g)*(lambda - 1 + b) + alpha*g - a*b*theta"
    return parse(f"(lambda - 1 + d)*({quadratic}) + alpha*gamma*g")


def weighted_means() -> dict[str, list[tuple[sp.Expr, sp.Expr]]]:
    """Ours: the next ``Y``, ``E`` and ``I`` as sums of weight times ratio, for Jensen's inequality.

    ``Y = S + eta E - sigma`` and ``Z = S - sigma``, and ``y``, ``e``, ``i`` are ratios to the
    endemic state. ``A`` is the inflow to ``Y``, and ``rho`` the share of ``I`` that relapses.
    """
    swap = "eta*g*E_star"
    kept = "(c - (1 - eta)*g)*(Z_star + eta*E_star)"
    stay = f"({kept} + (1 - eta)*(g - g_star)*Z_star)"
    means = {
        "Y": [("A_star", "A/A_star"), (stay, f"y*{kept}/{stay}"), (f"(1 - eta)*{swap}", "e")],
        "E": [
            ("g_star*Z_star", "y*g/g_star"),
            ("g_star*sigma", "g/g_star"),
            (swap, "y"),
            ("(1 - a - eta*g)*E_star", "e"),
            ("rho*I_star", "i"),
        ],
        "I": [("b*I_star", "e"), ("(1 - b)*I_star", "i")],
    }
    return {name: [(parse(w), parse(u)) for w, u in row] for name, row in means.items()}


def endemic_state_attracts(model: Model, values: Values) -> Any:
    """Ours: whether the endogenous endemic state is proved to be globally stable at these values.

    ``False`` means that R0 is at most 1, that the values are not admissible, or that the question
    is open. The values may be arrays.

    >>> from epilib.papers.lozi_elaydi import endogenous, witnesses
    >>> bool(endemic_state_attracts(endogenous(), witnesses.FATAL))
    True
    """
    if specialise(model, "mu2") != 0:
        raise ModelError("These theorems are for endogenous(): with reinfection they are false.")
    at = functools.partial(specialise, model, values=values)
    endemic = is_admissible(model, values) & (reproduction_number(model, values) > 1)
    a, b, alpha, gamma = map(at, ("a", "b", "alpha", "gamma"))

    def infected(prevalence: Any) -> Any:
        return -at("mu1") * np.expm1(-at("beta1") * prevalence)

    volterra = a + at("eta") * infected(alpha / np.minimum(1, alpha + b)) <= 1
    energy = (gamma == 0) & (a <= 2 / 3) & (alpha + b <= 1)
    slow = at("d*b*(1 + a/(2*mu1)) - alpha*(d + gamma)") >= 0
    squeeze = slow & (a + infected(np.minimum(1, alpha / b)) <= 1)
    return endemic & (volterra & (has_fixed_total(model) | (gamma == 0)) | energy | squeeze)


def prevalence_function() -> sp.Expr:
    """Ours: the ``psi`` that vanishes at the exogenous endemic states, where ``i = I/N``.

    ``k = mu2 (1 - phi2)`` is the share of ``E`` reinfected; see :func:`specialise` for ``n``.
    """
    return parse("(alpha + k)*(1 - n*i - b*i/g) - b*i - (a - alpha)*b*i/g")


def endemic_branch(model: Model) -> dict[str, sp.Expr]:
    """Each compartment, and ``mu1``, as a formula in the prevalence ``i = I/N``.

    At a given prevalence the equilibrium conditions are linear, so the branch is explicit. It is
    meaningful where ``S`` and ``mu1`` are positive.
    """
    again, after = "mu2*(1 - exp(-beta2*i))", "mu3*(1 - exp(-beta3*i))"
    latent = f"b*i/(alpha + {again})"
    treated = f"(r1*{latent} + q*r2*i)/(d + {after})" if "T" in model.compartments else "0"
    shares = {"S": f"(1 - {latent} - {treated} - n*i)", "E": latent, "I": "i", "T": treated}
    total = "Lambda/d" if has_fixed_total(model) else "Lambda/(d + gamma*i)"
    incidence = f"(a + {again})*{latent} - {after}*{treated} - p*r2*i"
    branch = {name: f"{total}*{shares[name]}" for name in model.compartments}
    branch["mu1"] = f"({incidence})/({shares['S']}*(1 - exp(-beta1*i)))"
    return {name: specialise(model, text) for name, text in branch.items()}


def endemic_states(model: Model, values: Values) -> list[dict[str, float]]:
    """The endemic equilibria, by rising prevalence.

    They are bracketed on a logarithmic grid from ``i = 1e-9``, so two that lie within half a
    per cent of each other, next to a fold, can be missed.

    >>> from epilib.papers.lozi_elaydi import exogenous, witnesses
    >>> [round(state["I"]) for state in endemic_states(exogenous(), witnesses.BISTABLE)]
    [21, 407]
    """
    compiled, vector = _compiled(model), model.parameter_vector(values)
    curve, chosen = functools.partial(compiled, vector), vector[model.parameters.index("mu1")]

    def surplus(prevalence: Any) -> Any:  # the factor S removes the pole of mu1
        susceptible, *_, level = curve(prevalence)
        return susceptible * (chosen - level)

    with np.errstate(all="ignore"):
        signs = np.sign(surplus(_PREVALENCES))
        brackets = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        roots = [brentq(surplus, *_PREVALENCES[j : j + 2], xtol=1e-16) for j in brackets]
    return [dict(zip(model.compartments, map(float, curve(x)), strict=False)) for x in roots]


def threshold_level(model: Model, values: Values | None = None) -> Any:
    """The level of infection ``mu1`` at which ``R0 = 1``."""
    return specialise(model, "L1/(alpha*beta1)", values)


def fold_level(model: Model, values: Values) -> float:
    """The least ``mu1`` with an endemic state: the lowest fold, or else the threshold."""
    curve = functools.partial(_compiled(model), model.parameter_vector(values))
    grid = _PREVALENCES[_PREVALENCES > 1e-6]
    with np.errstate(all="ignore"):
        susceptible, *_, levels = curve(grid)
    j = int(np.argmin(np.where(susceptible > 0, levels, np.inf)))
    if j == 0:
        return float(threshold_level(model, values))
    lowest = minimize_scalar(lambda x: curve(x)[-1], bracket=tuple(grid[j - 1 : j + 2]))
    return min(float(lowest.fun), float(threshold_level(model, values)))


def backward_coefficient(model: Model, values: Values | None = None) -> Any:
    """Ours: positive exactly when the bifurcation at ``R0 = 1`` is backward.

    It is the slope, in the prevalence, of infections gained less infections lost for each
    infective, with ``mu1`` at its threshold. The value given for ``mu1`` plays no part.
    """
    gain = "mu2*beta2*(d + r1)*b/alpha^2 + mu3*beta3*tau"
    return specialise(model, f"{gain} - L1/alpha*(b/alpha + n + tau + beta1/2)", values)


def critical_reinfection(model: Model, values: Values | None = None) -> Any:
    """Ours: the value of ``mu2 beta2`` above which the bifurcation is backward.

    >>> from epilib.papers.lozi_elaydi import exogenous, witnesses
    >>> round(critical_reinfection(exogenous(), witnesses.BISTABLE), 6)
    0.135
    """
    without = backward_coefficient(model).subs("mu2", 0)
    return specialise(model, -without * formula("alpha^2/((d + r1)*b)"), values)


def _returning(model: Model) -> str:
    """The recoveries that return to ``S``, on the scale of ``L1``."""
    return "0" if "T" in getattr(model, "compartments", ()) else "L2"


@functools.cache
def _compiled(model: Model) -> Callable[..., list[Any]]:
    accurate = [f.replace(sp.exp, lambda x: 1 + expm1(x)) for f in endemic_branch(model).values()]
    return compile_formulas(accurate, [sp.Symbol(name) for name in model.parameters], i)
