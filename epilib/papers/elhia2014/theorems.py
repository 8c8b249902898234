"""The results of Elhia et al. as functions.

Without ``values`` each gives a formula, in which ``S_bar`` and so on stand for the endemic state.
With ``values`` it gives numbers, or arrays if the values hold arrays.
"""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from epilib.algebra.formulas import equilibrium_relations, shorthand
from epilib.analysis.lyapunov import cycle, volterra
from epilib.errors import ModelError
from epilib.model import Values
from epilib.papers.elhia2014.models import siut

S, I, U, T = siut.symbols
#: The symbol for each compartment's endemic value.
BAR = {x: sp.Symbol(f"{x}_bar") for x in siut.symbols}
_p, _Lambda, _mu = sp.symbols("p Lambda mu")
_BETA = sp.symbols("beta1:4")
_read = shorthand(
    a11="mu + delta + d_I",
    a21="(1 - p)*delta",
    a22="mu + gamma1 + alpha1 + d_U",
    a23="gamma2",
    a31="p*delta",
    a32="gamma1",
    a33="mu + gamma2 + alpha2 + d_T",
    Delta="a22*a33 - a23*a32",
    **{"lambda": "beta1*I + beta2*U + beta3*T"},
)


def formula(text: Any) -> Any:
    """Read formulas that may use ``lambda``, the ``a11``, ..., ``a33`` of (6), and ``Delta``.

    ``Delta`` is ``a22*a33 - a23*a32``, which is positive.

    >>> formula("a21 + a31").expand()
    delta
    """
    return _read(text)


def sojourn_times(values: Values | None = None) -> dict[str, Any]:
    """The mean time that one new case spends in each infectious class: ``-A^-1 e_1``."""
    times = {"I": "1", "U": "(a21*a33 + a31*a23)/Delta", "T": "(a31*a22 + a21*a32)/Delta"}
    return {x: siut.evaluate(formula(f"{time}/a11"), values) for x, time in times.items()}


def r0_terms(values: Values | None = None) -> list[Any]:
    """``R01``, ``R02`` and ``R03`` of equation (17), with the death rates that it drops."""
    pairs = zip(_BETA, sojourn_times().values(), strict=True)
    return [siut.evaluate(beta * time, values) for beta, time in pairs]


def r0(values: Values | None = None) -> Any:
    """The basic reproduction number ``(Lambda/mu) (R01 + R02 + R03)`` (Proposition 2).

    >>> from epilib.papers.elhia2014.printed import FIGURE_3
    >>> round(r0(FIGURE_3), 3)
    6.666
    """
    return siut.evaluate(_Lambda / _mu * sum(r0_terms()), values)


def critical_treated_fraction(values: Values | None = None) -> Any:
    """The ``p`` at which ``R0 = 1``; not in the paper.

    ``R0`` is linear in ``p``. Where treatment lowers it, the disease dies out for ``p`` at least
    this large, and a result above 1 means that no fraction is enough.

    >>> from epilib.papers.elhia2014.printed import FIGURE_3
    >>> round(critical_treated_fraction(FIGURE_3), 3)
    0.933
    """
    nobody, everybody = (r0().subs(_p, end) for end in (0, 1))
    return siut.evaluate((nobody - 1) / (nobody - everybody), values)


def endemic_equilibrium(values: Values | None = None) -> dict[str, Any]:
    """The endemic state of system (3) (Proposition 4). Values with ``R0 <= 1`` are an error.

    >>> from epilib.papers.elhia2014.printed import FIGURE_3
    >>> {x: round(size) for x, size in endemic_equilibrium(FIGURE_3).items()}
    {'S': 14852, 'I': 2068, 'U': 12116, 'T': 425}
    """
    if values is not None and (least := np.min(r0(values))) <= 1:
        raise ModelError(f"There is no endemic equilibrium: R0 = {least:.4g} is not above 1.")
    susceptible = 1 / sum(r0_terms())
    state = {x: (_Lambda - _mu * susceptible) * time for x, time in sojourn_times().items()}
    return {x: siut.evaluate(size, values) for x, size in {"S": susceptible, **state}.items()}


def at_equilibrium(expression: sp.Expr) -> sp.Expr:
    """Use the equilibrium equations (40), by eliminating ``Lambda``, ``d_I``, ``d_U`` and ``d_T``.

    Formulas that become identical are equal at every equilibrium with positive entries.
    """
    return sp.S(expression).xreplace(_eliminated())


def disease_free_lyapunov() -> sp.Expr:
    """A Lyapunov function for Theorem 3 on the whole orthant, for ``R0 <= 1``; not in the paper.

    It is a Volterra term in ``S`` plus ``Lambda/mu`` times the function (21). Its derivative is
    ``-mu (S - Lambda/mu)^2/S - (1 - R0) lambda S``.
    """
    later = [b / BAR[S] for b in lyapunov_weights()[1:]]
    linear = sum(r0_terms()) * I + later[0] * U + later[1] * T
    return volterra(S, _Lambda / _mu) + _Lambda / _mu * linear


def lyapunov_weights(values: Values | None = None) -> list[Any]:
    """``b1``, ``b2`` and ``b3`` of equation (46)."""
    weights = ["1", "(a33*beta2 + a32*beta3)*S_bar/Delta", "(a22*beta3 + a23*beta2)*S_bar/Delta"]
    return [_endemic_value(formula(weight), values) for weight in weights]


def lyapunov_function(values: Values | None = None) -> sp.Expr:
    """The function (28) of Theorem 5, as a formula in the compartments."""
    bars = BAR.values() if values is None else endemic_equilibrium(values).values()
    terms = zip([1, *lyapunov_weights(values)], siut.symbols, bars, strict=True)
    return sp.Add(*(weight * volterra(x, bar) for weight, x, bar in terms))


def groups() -> list[list[sp.Expr]]:
    """The five groups of ratios with product 1 in equation (36), and a sixth."""
    u1, u2, u3, u4 = (x / bar for x, bar in BAR.items())
    return [
        [u1, 1 / u1],
        [u4 / u3, u3 / u4],
        [1 / u1, u1 * u3 / u2, u2 / u3],
        [1 / u1, u1 * u4 / u2, u2 / u4],
        [1 / u1, u1 * u3 / u2, u4 / u3, u2 / u4],
        [1 / u1, u1 * u4 / u2, u3 / u4, u2 / u3],
    ]


def cycles() -> list[sp.Expr]:
    """The bracket of each of the :func:`groups`. None is ever positive."""
    return [cycle(*group) for group in groups()]


def cycle_coefficients(values: Values | None = None) -> list[Any]:
    """Coefficients of :func:`cycles` in the derivative of (28), non-negative for every ``p``.

    The last four are the endemic incidence due to the untreated and the treated, split by the
    class through which they entered the second stage. They are not in the paper.

    >>> from epilib.papers.elhia2014.printed import FIGURE_3
    >>> min(cycle_coefficients(FIGURE_3 | {"p": 0.001})) > 0
    True
    """
    routes = ["a21*a33*beta2", "a31*a22*beta3", "a31*a23*beta2", "a21*a32*beta3"]
    flows = [formula(f"S_bar*I_bar*{route}/Delta") for route in routes]
    first = [formula("(mu + beta1*I_bar)*S_bar"), formula("a23*a32/Delta") * sum(flows)]
    return [_endemic_value(e, values) for e in first + flows]


def five_cycle_coefficients(values: Values | None = None) -> list[Any]:
    """``e1``, ..., ``e5`` of equation (47). The last is negative for small ``p``."""
    e1, e2, e3, e4, e5, e6 = cycle_coefficients(values)
    return [e1, e2 + e6, e3 + e6, e4 + e6, e5 - e6]


def five_cycle_limit(values: Values | None = None) -> Any:
    """The ``p`` at which the ``e5`` of equation (47) changes sign.

    >>> five_cycle_limit({"gamma1": 1, "gamma2": 3, "beta2": 3, "beta3": 1})
    0.1
    """
    return siut.evaluate("gamma1*beta3/(gamma1*beta3 + gamma2*beta2)", values)


def restriction(values: Values | None = None) -> Any:
    """The bound that Theorem 5 asks ``p`` to exceed.

    >>> restriction({"gamma1": 1, "gamma2": 3})
    0.25
    """
    return siut.evaluate("gamma1/(gamma1 + gamma2)", values)


@cache
def _eliminated() -> dict[sp.Symbol, sp.Expr]:
    return equilibrium_relations(siut, BAR, "Lambda d_I d_U d_T")


def _endemic_value(expression: sp.Expr, values: Values | None) -> Any:
    if values is None:
        return expression
    sizes = zip(BAR.values(), endemic_equilibrium(values).values(), strict=True)
    used = {bar.name: size for bar, size in sizes if expression.has(bar)}
    return siut.evaluate(expression, {**values, **used})
