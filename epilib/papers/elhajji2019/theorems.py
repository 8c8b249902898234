"""The results of El Hajji as functions.

Without ``values`` each gives a formula, in which ``S_star`` and so on stand for the endemic state.
With ``values`` it gives numbers, or arrays if the values hold arrays.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from epilib.algebra.formulas import equilibrium_relations, shorthand
from epilib.analysis.lyapunov import cycle, volterra
from epilib.errors import ModelError
from epilib.model import Values
from epilib.papers.elhajji2019.models import sveir

S, V, E, I, R = sveir.symbols
#: The symbol for each compartment's endemic value.
STAR = {x: sp.Symbol(f"{x}_star") for x in sveir.symbols}
_read = shorthand(
    k_S="D + m_S + p",
    k_V="D + m_V",
    k_E="D + m_E + epsilon",
    k_I="D + m_I + gamma",
    S_bar="D*S_in/k_S",
    V_bar="p*S_bar/k_V",
    R_v="epsilon*beta*(S_bar + theta*V_bar)/(k_E*k_I)",
)


def formula(text: Any) -> Any:
    """Read a formula, or a list or dictionary of them, that may use the chapter's shorthand.

    ``k_S``, ``k_V``, ``k_E`` and ``k_I`` are the rates of leaving each class other than by
    infection, ``S_bar`` and ``V_bar`` the disease-free state, and ``R_v`` the reproduction number.

    >>> formula("S_bar")
    D*S_in/(D + m_S + p)
    """
    return _read(text)


def disease_free(values: Values | None = None) -> dict[str, Any]:
    """The disease-free equilibrium."""
    sizes = dict.fromkeys(sveir.compartments, "0") | {"S": "S_bar", "V": "V_bar"}
    return {x: sveir.evaluate(formula(size), values) for x, size in sizes.items()}


def reproduction_number(values: Values | None = None) -> Any:
    """The reproduction number with vaccination, the paper's script ``R`` (equation 2).

    >>> from epilib.papers.elhajji2019.printed import FIGURE_4
    >>> round(reproduction_number(FIGURE_4), 4)
    2.074
    """
    return sveir.evaluate(formula("R_v"), values)


def r0(values: Values | None = None) -> Any:
    """The reproduction number without vaccination (equation 4)."""
    return sveir.evaluate(formula("R_v").subs("p", 0), values)


def vaccination_factor(values: Values | None = None) -> Any:
    """``theta (D + m_S)/(D + m_V)``. Vaccination raises ``R`` if it exceeds 1 (Proposition 3).

    As the vaccination rate grows, ``R`` tends to this factor times ``R0``.

    >>> vaccination_factor({"theta": 0.5, "D": 1, "m_S": 5, "m_V": 1})
    1.5
    """
    return sveir.evaluate(formula("theta*(D + m_S)/k_V"), values)


def critical_vaccination_rate(values: Values | None = None) -> Any:
    """The ``p`` at which ``R = 1``; not in the paper. A negative result means that there is none.

    If ``R0 > 1``, faster vaccination ends the disease. If ``R0 < 1``, it lets the disease in.

    >>> from epilib.papers.elhajji2019.printed import FIGURE_4
    >>> round(critical_vaccination_rate(FIGURE_4 | {"theta": 0}), 4)
    0.6422
    """
    rate = formula("D + m_S") * (r0() - 1) / (1 - vaccination_factor() * r0())
    return sveir.evaluate(rate, values)


def dilution_polynomial() -> sp.Poly:
    """The quartic in ``D`` that has the sign of ``1 - R``; not in the paper."""
    return sp.Poly(quadratic()[2], sp.Symbol("D"))


def critical_dilution_rates(values: Values) -> list[float]:
    """The positive ``D`` at which ``R = 1``, in order; not in the paper.

    There are at most two, and the disease persists between them. Only if some mortality is zero
    can it persist at all ``D`` below a single one. Any ``D`` among the values is ignored.

    >>> from epilib.papers.elhajji2019.printed import FIGURE_4
    >>> [round(D, 4) for D in critical_dilution_rates(FIGURE_4)]
    [0.0345, 8.2254]
    """
    numbers = sveir.exact_values({**values, "D": 1})
    quartic = [coefficient.xreplace(numbers) for coefficient in dilution_polynomial().all_coeffs()]
    roots = sp.Poly(quartic, sp.Symbol("D")).sqf_part().real_roots(radicals=False)
    return [rate for rate in map(float, roots) if rate > 0]


def quadratic(values: Values | None = None) -> list[Any]:
    """``a``, ``b`` and ``c`` of equation (8), which ``I*`` solves."""
    coefficients = [
        "theta*beta^2*k_E*k_I",
        "beta*k_E*k_I*(theta*k_S + k_V) - epsilon*theta*beta^2*D*S_in",
        "k_E*k_I*k_S*k_V - epsilon*beta*D*S_in*(k_V + theta*p)",
    ]
    return [sveir.evaluate(formula(text), values) for text in coefficients]


def state_given_infectious() -> dict[str, sp.Expr]:
    """Each compartment of an equilibrium, in terms of its ``I``."""
    susceptible = "D*S_in/(k_S + beta*I)"
    vaccinated = f"p*{susceptible}/(k_V + theta*beta*I)"
    sizes = [susceptible, vaccinated, "k_I*I/epsilon", "I", "gamma*I/(D + m_R)"]
    return dict(zip(sveir.compartments, map(formula, sizes), strict=True))


def endemic_equilibrium(values: Values | None = None) -> dict[str, Any]:
    """The endemic state (Proposition 2). Values with ``R <= 1`` are an error.

    The root of (8) is written ``-2c/(b + sqrt(b^2 - 4ac))``, which holds for ``theta = 0`` too.

    >>> from epilib.papers.elhajji2019.printed import FIGURE_4
    >>> round(endemic_equilibrium(FIGURE_4)["I"], 4)
    0.1633
    """
    if values is not None and (least := np.min(reproduction_number(values))) <= 1:
        raise ModelError(f"There is no endemic equilibrium: R = {least:.4g} is not above 1.")
    a, b, c = quadratic(values)
    root = -2 * c / (b + (sp.sqrt if values is None else np.sqrt)(b**2 - 4 * a * c))
    sizes = state_given_infectious()
    if values is None:
        return {x: size.xreplace({I: root}) for x, size in sizes.items()}
    return {x: sveir.evaluate(size, {**values, "I": root}) for x, size in sizes.items()}


def at_equilibrium(expression: sp.Expr) -> sp.Expr:
    """Use the equilibrium equations (6), by eliminating ``S_in`` and four mortalities.

    Formulas that become identical are equal at every equilibrium with positive entries.
    """
    return expression.xreplace(_eliminated())


def disease_free_lyapunov() -> sp.Expr:
    """A Lyapunov function for Theorem 2 on the whole cone; not in the paper.

    It adds Volterra terms in ``S`` and ``V`` to the paper's ``F/epsilon``.
    """
    uninfected = volterra(S, formula("S_bar")) + volterra(V, formula("V_bar"))
    return uninfected + formula("E + k_E/epsilon*I")


def lyapunov_function(values: Values | None = None) -> sp.Expr:
    """The function of Theorem 3, less its least value, as a formula in the compartments."""
    stars = STAR.values() if values is None else endemic_equilibrium(values).values()
    weights = [1, 1, 1, sveir.evaluate(formula("k_E/epsilon"), values), 0]
    terms = zip(weights, sveir.symbols, stars, strict=True)
    return sp.Add(*(weight * volterra(x, star) for weight, x, star in terms))


def brackets(state: Mapping[sp.Symbol, sp.Expr]) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    """The four ways out of ``S`` and ``V``: the flux of each at ``state``, and its cycle."""
    s, v, e, i = (x / state[x] for x in (S, V, E, I))
    fluxes = formula(["(D + m_S)*S", "k_V*V", "beta*S*I", "theta*beta*V*I"])
    cycles = [
        [s, 1 / s],
        [1 / s, s / v, v],
        [1 / s, s * i / e, e / i],
        [1 / s, s / v, v * i / e, e / i],
    ]
    return [(flux.xreplace(state), terms) for flux, terms in zip(fluxes, cycles, strict=True)]


def lyapunov_terms() -> list[sp.Expr]:
    """Four terms, none ever positive, whose sum is the derivative of :func:`lyapunov_function`."""
    return [flux * cycle(*terms) for flux, terms in brackets(STAR)]


@cache
def _eliminated() -> dict[sp.Symbol, sp.Expr]:
    return equilibrium_relations(sveir, STAR, "S_in m_V m_E m_I m_R")
