"""The thresholds, the endemic equilibrium and its stability, and Table 2.

A function takes parameter values (numbers or arrays) and returns the same, or takes a model of
sizes and returns a formula. The thresholds count section 5's extra death rates wherever they are
given; the results from :func:`balance` on do not hold with them, and refuse them.
"""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cache
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from epilib.algebra.identity import equilibrium_relations
from epilib.errors import ModelError
from epilib.model import Model
from epilib.papers.ouaro2017.models import fraction_name, fractions
from epilib.papers.ouaro2017.rates import Rates, Setting, read, sojourns


def reproduction(setting: Setting, z: Any) -> Any:
    """``R(z)``: the cases that one case causes among susceptibles, discounted at rate ``z``.

    It falls as ``z`` rises, and every threshold of the paper is one of its values.
    """
    p = read(setting)
    return p.cbeta * sojourns(p, z)["i"]


def r0(setting: Setting) -> Any:
    """The basic reproduction number, ``R(mu)`` with nobody treated (Theorem 2.2).

    >>> r0(dict(b=3, mu=1, cbeta=16, delta=2, d=5, k1=3))
    1.5
    """
    return rt(read(setting).untreated())


def r1(setting: Setting) -> Any:
    """The threshold of the fractions, ``R(b)`` with nobody treated (equation 2.10)."""
    return r1t(read(setting).untreated())


def rt(setting: Setting) -> Any:
    """The reproduction number under treatment, ``R(mu)`` (Theorem 3.1)."""
    p = read(setting)
    return reproduction(p, p.mu)


def r1t(setting: Setting) -> Any:
    """The threshold of the fractions under treatment, ``R(b)`` (equation 3.9)."""
    p = read(setting)
    return reproduction(p, p.b)


def activation_chances(setting: Setting, z: Any) -> list[Any]:
    """``x_m(z)``: the chance of reaching ``I`` from each latent stage, discounted at rate ``z``.

    At ``z = b`` these are the weights of equation (2.11).

    >>> activation_chances(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=1, k2=3, v1=2), 1)
    [0.625, 0.75]
    """
    p = read(setting)
    chances = [0]
    for m in reversed(range(len(p.k))):
        chances.append((p.k[m] + p.v[m] * chances[-1]) / (p.exits[m] + z))
    return chances[:0:-1]


def lyapunov_function(model: Model, z: Any = None) -> sp.Expr:
    """Theorem 2.11's ``L = x_1 e_1 + ... + x_n e_n + i``, for a model of sizes' fractions.

    With ``z``, the same sum over the sizes themselves, with the weights ``x_m(z)``.
    """
    names = model.infected if z is not None else map(fraction_name, model.infected)
    weights = [*activation_chances(model, sp.Symbol("b") if z is None else z), 1]
    return sum(x * sp.Symbol(name) for x, name in zip(weights, names, strict=True))


def lyapunov_factor(model: Model) -> sp.Expr:
    """``W``, for which Theorem 2.11's function has ``dL/dt = i W``."""
    p = read(model)
    return (p.b + p.exits[-1]) * (r1t(p) * sp.Symbol("s") - 1) + p.d * lyapunov_function(model)


def lyapunov_growth(model: Model, z: Any) -> sp.Expr:
    """``dL_z/dt = (z - mu) L_z + (z + q_I) (s R(z) - 1) I``, along the sizes, for every ``z``."""
    p, L = read(model), lyapunov_function(model, z)
    excess = reproduction(p, z) * model.expand("S/N") - 1
    return (z - p.mu) * L + (z + p.exits[-1]) * excess * sp.Symbol("I")


def effective_activation_rate(setting: Setting) -> Any:
    """``k_e``: the activation rate of the one-stage model with the same R0 (Theorem 2.5).

    >>> effective_activation_rate(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=3, k2=3, v1=4))
    3.0
    """
    p = read(setting).untreated()
    chance = activation_chances(p, p.mu)[0]
    return p.mu * chance / (1 - chance)


def effective_treatment_rate(setting: Setting) -> Any:
    """``r_e``: the latent treatment rate of the one-stage model with the same RT (Theorem 3.5)."""
    p = read(setting)
    rate = effective_activation_rate(p)
    return rate / activation_chances(p, p.mu)[0] - rate - p.mu


def treated_fractions(setting: Setting) -> list[Any]:
    """Of those who leave ``E1``, ..., ``En`` and ``I``, the shares treated (section 3.2)."""
    p = read(setting)
    return [r / (leaving + p.mu) for r, leaving in zip((*p.rm, p.r), p.exits, strict=True)]


def treatment_force(setting: Setting) -> Any:
    """The share of R0 that treatment removes, ``1 - RT/R0`` (section 3.2)."""
    return 1 - rt(setting) / r0(setting)


def relative_treatment_force(setting: Setting) -> Any:
    """The share of R1 that treatment removes, ``1 - R1T/R1`` (section 3.4)."""
    return 1 - r1t(setting) / r1(setting)


def critical_treatment_force(setting: Setting) -> Any:
    """``1 - 1/R0``: any greater treatment force eradicates the disease (section 3.2).

    It is negative where ``R0 < 1`` and no treatment is needed.

    >>> critical_treatment_force(dict(b=3, mu=1, cbeta=64, delta=2, d=5, k1=1))
    0.75
    """
    return 1 - 1 / r0(setting)


def critical_relative_treatment_force(setting: Setting) -> Any:
    """``1 - 1/R1``: from this relative force on, the infected fraction vanishes (section 3.4)."""
    return 1 - 1 / r1(setting)


class Regime(IntEnum):
    """The rows of Table 2, numbered from 1."""

    DIES_OUT = 1
    LEVELS_OFF = 2
    OUTGROWN = 3
    ENDEMIC_GROWTH = 4
    ENDEMIC_STEADY = 5
    EXTINCTION = 6

    def __str__(self) -> str:
        return (
            "the infection dies out",
            "the infected level off in a growing population",
            "the infected grow, their fraction vanishes",
            "endemic, the population grows",
            "endemic, the population levels off",
            "endemic, the population vanishes",
        )[self - 1]


def balance(setting: Setting, z: Any) -> Any:
    """``G(z)``: the susceptibles that one case gives back, by births and by its own recovery.

    With the sojourns ``p_X(z)`` it is ``b * sum(p_X) + delta * p_I + theta * p_T``. The fractions
    are at an endemic equilibrium exactly where ``G(b - d i) = 1 - d / cbeta``.
    """
    p = _without_latent_deaths(setting)
    times = sojourns(p, z)
    return p.b * sum(times.values()) + p.delta * times["i"] + p.theta * times.get("tau", 0)


def constant_condition(setting: Setting) -> Any:
    """``G(mu) - 1 + d/cbeta``, which is 0 exactly where equations (2.6) and (3.5) hold.

    Where there is an endemic equilibrium it has the sign of ``R2 - 1``.
    """
    p = read(setting)
    return balance(p, p.mu) - 1 + p.d / p.cbeta


def constant_activation_rate(setting: Setting) -> float:
    """The last stage's activation rate that allows constant sizes, as Figures 3 and 11 deduce it.

    The setting's own value for that rate is ignored.
    """
    p = _numbers(setting)

    def condition(exponent: float) -> float:
        return constant_condition(replace(p, k=(*p.k[:-1], 10**exponent)))

    if condition(-12) * condition(12) > 0:
        raise ModelError(f"No positive value of k{len(p.k)} allows constant sizes.")
    return float(10 ** brentq(condition, -12, 12, xtol=1e-15))


def constant_state(setting: Setting, last: Any) -> dict[str, Any]:
    """The sizes (2.7) or (3.6), given the size ``last`` of the last latent stage.

    They are constant if :func:`constant_condition` is 0.
    """
    p = _without_latent_deaths(setting)
    times = sojourns(p, p.mu)
    incidence = last / times[f"e{len(p.k)}"]
    sizes = {"T" if x == "tau" else x.upper(): incidence * time for x, time in times.items()}
    return {"S": incidence * p.d / (p.cbeta * (p.b - p.mu)), **sizes}


def endemic_fractions(setting: Setting) -> dict[str, float]:
    """The endemic equilibrium of the fractions. It exists, and is unique, if ``R1T > 1``.

    >>> endemic_fractions(dict(b=1, mu=0.5, cbeta=8, delta=1, d=0, k1=1))["s"]
    0.5
    """
    p = _numbers(setting)
    if not r1t(p) > 1:
        raise ModelError(f"There is no endemic equilibrium: the threshold is {r1t(p):.4g} <= 1.")

    def state(i: float) -> dict[str, float]:
        times = sojourns(p, p.b - p.d * i)
        return {"s": 1 / (p.cbeta * times["i"])} | {x: i * t / times["i"] for x, t in times.items()}

    def excess(i: float) -> float:
        return sum(state(i).values()) - 1

    slowest = min(p.exits + [p.theta] * p.treated)
    pole = (p.b + slowest) / p.d if p.d else np.inf  # of G, as a value of i
    for top in np.minimum(1, pole * (1 - 0.5 ** np.arange(1, 45))):
        if excess(top) > 0:
            return state(brentq(excess, 0, top, xtol=1e-300, rtol=1e-15, maxiter=500))
    raise ModelError("The equilibrium lies within rounding of a class that never empties.")


def growth_rate(setting: Setting) -> float:
    """The population's growth rate at the endemic equilibrium, ``b - mu - d i*``."""
    p = read(setting)
    return float(p.b - p.mu - p.d * endemic_fractions(p)["i"])


def r2(setting: Setting) -> float:
    """Births over deaths at the endemic equilibrium, with nobody treated (equation 2.12)."""
    return r2t(read(setting).untreated())


def r2t(setting: Setting) -> float:
    """Births over deaths at the endemic equilibrium, ``b / (mu + d i*)`` (Theorem 3.11)."""
    p = read(setting)
    return float(p.b / (p.b - growth_rate(p)))


def characteristic(setting: Setting, eigenvalue: Any) -> Any:
    """``chi``, whose zeros are the eigenvalues at the endemic equilibrium of the fractions."""
    p = read(setting)
    i = endemic_fractions(p)["i"]
    g = p.b - p.d * i
    z = g + eigenvalue
    feedback = p.cbeta * i * (balance(p, g) - balance(p, z)) / eigenvalue
    return 1 - sojourns(p, z)["i"] / sojourns(p, g)["i"] + feedback


def regime(setting: Setting, tolerance: float = 1e-6) -> Any:
    """The row of Table 2, or an array of row numbers. Treatment counts if its rates are given.

    A threshold within ``tolerance`` of its critical value counts as equal to it. The last three
    rows assume, as Theorem 2.14 does, that the fractions converge.

    >>> print(regime(dict(b=3, mu=1, cbeta=16, delta=2, d=5, k1=3)))
    the infected grow, their fraction vanishes
    """
    p = _numbers(setting, arrays=True)
    if not np.all(p.b > p.mu):
        raise ModelError("Table 2 is about a growing population: b must exceed mu.")
    invasion, growth = rt(p) - 1, constant_condition(p)
    rows = np.where(
        r1t(p) > 1,
        5 - np.sign(growth) * (abs(growth) > tolerance),
        2 + np.sign(invasion) * (abs(invasion) > tolerance),
    ).astype(int)
    return rows if rows.ndim else Regime(int(rows))


def stability_margin(setting: Setting) -> Any:
    """``G(0) - 1 + d/cbeta``, which has the sign of ``b - d i*``. Assumes ``R1 > 1``.

    Where it is not negative, the endemic fractions without treatment are globally stable.

    >>> stability_margin(dict(b=1, mu=0.5, cbeta=16, delta=2, d=2, k1=2))
    0.375
    """
    p = read(setting).untreated()
    return balance(p, 0) - 1 + p.d / p.cbeta


def at_endemic(model: Model, formula: Any) -> Any:
    """A formula in the fractions and their endemic values ``s_star, ...``, with no relation left.

    Both sets sum to 1, and the equilibrium equations remove ``cbeta``, the ``k_m`` and ``theta``.
    """
    found = sp.sympify(formula).xreplace(_relations(model))
    # Denominators collapse at equilibrium; left as they are, they make an identity very slow.
    return found.replace(lambda x: x.is_Pow and x.exp < 0, lambda x: sp.factor(x.base) ** x.exp)


def generation(rates: Sequence[Any], weights: Sequence[Any], x: Any) -> tuple[Any, Any]:
    """Top and bottom of ``U(x)``, from the rates ``a_1 ... a_n, a_I`` and each route's weight."""
    *latent, last = rates
    routes = (
        weight * last * prod(latent[:m]) * prod(x + a for a in latent[m:])
        for m, weight in enumerate(weights, start=1)
    )
    return sum(routes), sum(weights) * prod(x + a for a in rates)


def real_part(n: int) -> list[Any]:
    """Polynomials ``c_j`` such that ``Re Y`` at frequency ``w`` has the sign of ``sum c_j w^2j``.

    ``Y(x) = (Phi(x) - Phi(gamma)) / (x - gamma)``, where ``Phi(x) = x / (1 - U(x))``.
    """
    _, x, gamma, *rest = sp.ring(f"x gamma a1:{n + 1} a_I pi1:{n + 1}", sp.ZZ)
    top, P = generation(rest[: n + 1], rest[n + 1 :], x)
    P, D = P.exquo(sum(rest[n + 1 :])), (P - top).exquo(x)
    N = (P * D.compose(x, gamma) - P.compose(x, gamma) * D).exquo(x - gamma)
    return [(-1) ** j * (N * D.compose(x, -x)).coeff_wrt(x, 2 * j) for j in range(n + 1)]


def endemic_lyapunov(model: Model) -> dict[str, Any]:
    """The parts of the untreated fractions' Lyapunov function ``H - (g eta_star/d) log(eta)``.

    Here ``eta = Lambda - x1 (w_star/B) (w_star/w)^(d/(cbeta - d))``. Each of the ``cycles`` is a
    weight and some terms with product 1; they and the ``square`` make up the fall of ``H``.
    """
    p, star = read(model), _starred(model)
    s, *e, i = star
    g, kappa = p.b - p.d * star[i], p.cbeta - p.d
    w, B, x = kappa * s - p.delta, g + p.cbeta * star[i], activation_chances(p, g)
    waits = [0]
    for m in reversed(range(len(e))):
        waits.insert(0, (1 + p.v[m] * waits[0]) / (g + p.exits[m]))
    Lambda = 1 + waits[0] * (p.delta + p.d * s) + p.d * np.dot(waits[:-1], e)
    flux = (g + p.exits[-1]) * star[i] / star[s]
    H = -sum(a * star[y] * sp.log(y) for a, y in zip([*x, 1], [*e, i], strict=True))
    H -= flux * w.xreplace(star) / (kappa * B) * sp.log(w)
    u = {y: y / star[y] for y in star}
    chain = [
        1 / u[s],
        u[s] * u[i] / u[e[0]],
        *(u[y] / u[z] for y, z in pairwise(e)),
    ]
    return {
        **{"g": g, "w": w, "B": B, "x1": x[0], "l1": waits[0], "Lambda": Lambda, "H": H},
        "eta_star": (Lambda - x[0] * w / B).xreplace(star),
        "square": flux * p.delta * (s - star[s]) ** 2 / (s * w),
        "cycles": [(p.k[m] * star[y], [*chain[: m + 2], u[y] / u[i]]) for m, y in enumerate(e)],
    }


def _starred(model: Model) -> dict[sp.Symbol, sp.Symbol]:
    return {x: sp.Symbol(f"{x}_star") for x in fractions(model).symbols}


@cache
def _relations(model: Model) -> dict[sp.Symbol, sp.Expr]:
    star = _starred(model)
    s, *others = star
    sums = {s: 1 - sum(others), star[s]: 1 - sum(star[x] for x in others)}
    removed = " ".join(x for x in model.parameters if x.startswith(("cbeta", "k", "theta")))
    return sums | equilibrium_relations(fractions(model), star | {s: sums[star[s]]}, removed)


def _without_latent_deaths(setting: Setting) -> Rates:
    p = read(setting)
    if np.any(sum(p.dm) + p.dT != 0):
        raise ModelError("This result does not hold with deaths in the latent or treated classes.")
    return p


def _numbers(setting: Setting, arrays: bool = False) -> Rates:
    p = _without_latent_deaths(setting)
    total = sum(p.exits) + p.b + p.mu + p.cbeta + p.theta
    if hasattr(total, "free_symbols") or (np.ndim(total) and not arrays):
        raise ModelError("This result has no closed form: give a number for each parameter.")
    if not np.all(p.b * p.cbeta > 0):
        raise ModelError("'b' and 'cbeta' must be positive.")
    return p
