"""The exact steps that sections 2 and 3 share. Each returns named steps for a verdict."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

import epilib as ep
from epilib.ledger import Ledger
from epilib.model import Model
from epilib.papers.ouaro2017 import endemic, theorems
from epilib.papers.ouaro2017.formulas import I, N, S, b, cbeta, d, delta, i, mu, s, stages
from epilib.papers.ouaro2017.models import fraction_equations, fractions, seis
from epilib.papers.ouaro2017.rates import read, sojourns

ledger = Ledger("ouaro2017")
Formula = Callable[..., Any]  #: a printed formula, as a function of the number of stages
Family = Callable[[int], Model]
Steps = dict[str, bool]

STAGES = (1, 2, 3)
EXACT = "Verified exactly for $n = 1, 2, 3$"
GROWTH = "(b - mu)*N - d*I"  #: the printed dN/dt
z, g = sp.symbols("z g")


def same(name: str, left: Formula, right: Formula) -> Steps:
    """Whether two formulas of ``n`` are identical, for each number of stages checked."""
    return {f"{name}, n = {n}": ep.identical(left(n), right(n)) for n in STAGES}


def column(equations: dict[str, sp.Expr]) -> sp.Matrix:
    """A system's right-hand sides as a column."""
    return sp.Matrix(list(equations.values()))


def on_simplex(formula: Any, sizes: Model, drop: sp.Symbol = s) -> Any:
    """Write one fraction as 1 less the others."""
    return formula.xreplace({drop: 1 + drop - sum(fractions(sizes).symbols)})


@cache
def threshold(sizes: Model, relative: bool = False) -> sp.Expr:
    """The next-generation matrix's threshold for the sizes, or for their fractions."""
    return ep.r0(fractions(sizes), at={"s": 1}) if relative else ep.r0(sizes)


def equal_stages(formula: sp.Expr, n: int) -> sp.Expr:
    """Give every stage the activation rate ``k`` and the treatment rate ``r_e``."""
    alike = dict.fromkeys(stages("k", n), sp.Symbol("k"))
    return formula.xreplace(alike | dict.fromkeys(stages("r", n), sp.Symbol("r_e")))


def fraction_system(family: Family, printed: Formula) -> Steps:
    """The printed fractions against the quotient rule, and against the model of fractions."""
    return same("quotient rule", printed, lambda n: column(fraction_equations(family(n)))) | same(
        "flows",
        lambda n: on_simplex(printed(n), family(n)),
        lambda n: on_simplex(column(fractions(family(n)).rhs), family(n)),
    )


def constant_sizes(family: Family, printed: Formula) -> Steps:
    """The printed condition and sizes, against the theorem's functions and the model."""

    def derived(n: int) -> sp.Matrix:
        condition = endemic.constant_condition(family(n))
        scale = mu / (b - mu) / sojourns(family(n), mu)[f"e{n}"]
        return sp.Matrix([-scale * condition, *endemic.constant_state(family(n), 1).values()])

    def residual(n: int) -> sp.Matrix:
        """With ``N = d I/(b - mu)``, the equation of ``S`` is the condition; the rest vanish."""
        condition, *sizes = printed(n)
        state = dict(zip(family(n).symbols, sizes, strict=True))
        changes = column(family(n).equations).xreplace({N: d * I / (b - mu)}).xreplace(state)
        return changes - sp.Matrix([condition, *[0] * (len(sizes) - 1)])

    zero = same("at rest", residual, lambda n: sp.zeros(len(family(n).symbols), 1))
    return zero | same("condition and sizes", printed, derived)


def homogeneous(family: Family, degree: int) -> Steps:
    """Multiplying every size by ``z`` multiplies every derivative by ``z**degree``."""
    return same(
        "homogeneity",
        lambda n: column(family(n).rhs).xreplace({x: z * x for x in family(n).symbols}),
        lambda n: z**degree * column(family(n).rhs),
    )


def lyapunov_factor(sizes: Model) -> sp.Expr:
    """``W``, for which ``dL/dt = i W``."""
    a = b + read(sizes).exits[-1]
    return a * (theorems.r1t(sizes) * s - 1) + d * theorems.lyapunov_function(sizes)


@cache
def lyapunov(family: Family) -> Steps:
    """``dL/dt = i W``, and ``W`` is negative at every corner but the disease-free one."""
    steps = same(
        "derivative",
        lambda n: on_simplex(
            fractions(family(n)).derivative(theorems.lyapunov_function(family(n))), family(n)
        ),
        lambda n: on_simplex(i * lyapunov_factor(family(n)), family(n)),
    )
    for n in STAGES:
        shares, W = fractions(family(n)).symbols, lyapunov_factor(family(n))
        corners = (W.xreplace({x: int(x == top) for x in shares}) for top in shares[1:])
        steps[f"corners, n = {n}"] = all(ep.nonnegative(-value, strict=True) for value in corners)
    return steps


@cache
def falling(family: Family) -> Steps:
    """Every sojourn falls as ``z`` rises, and with them ``R(z)`` and ``G(z)``."""
    steps = {}
    for n in STAGES:
        slopes = column(sojourns(family(n), z)).diff(z)
        positive = {x: sp.Dummy(positive=True) for x in slopes.free_symbols}
        steps[f"sojourns fall, n = {n}"] = all(x.is_negative for x in slopes.xreplace(positive))
    return steps


@cache
def growth(family: Family) -> Steps:
    """``dL_z/dt = (z - mu) L_z + (z + a) (s R(z) - 1) I`` along the sizes, for every ``z``."""

    def claimed(n: int) -> sp.Expr:
        sizes = family(n)
        excess = theorems.reproduction(sizes, z) * S / sizes.derived["N"] - 1
        L = theorems.lyapunov_function(sizes, z)
        return (z - mu) * L + (z + read(sizes).exits[-1]) * excess * I

    def derived(n: int) -> sp.Expr:
        return family(n).derivative(theorems.lyapunov_function(family(n), z))

    return same("growth identity", claimed, derived) | falling(family) | lyapunov(family)


@cache
def equilibrium(family: Family) -> Steps:
    """The sojourns at ``g = b - d i`` solve every equation, and sum to 1 where ``G`` balances."""
    steps = dict(falling(family))
    for n in STAGES:
        times, G = sojourns(family(n), g), endemic.balance(family(n), g)
        unit_incidence = {b: g + d * i, cbeta: 1 / (s * i)}  # what is left is linear
        infected = column(fraction_equations(family(n)))[1:, :].xreplace(unit_incidence).expand()
        state = {sp.Symbol(x): time for x, time in times.items()}
        steps[f"at rest, n = {n}"] = ep.identical(infected.xreplace(state), 0 * infected)
        excess = 1 / cbeta - times["i"] + (b - g) / d * sum(times.values())
        steps[f"sum, n = {n}"] = ep.identical(d * excess, G - 1 + d / cbeta)
    return steps


@cache
def linearisation(family: Family) -> Steps:
    """The response of the sizes to an incidence growing at ``z - mu``, which gives ``chi``."""
    G, infectious, x = sp.symbols("G p_I x")
    susceptible, everyone = (G - 1) / (x - d * i), -d * infectious / (x - d * i)
    fed_back = cbeta * (s * infectious + i * susceptible - s * i * everyone)
    chi = 1 - cbeta * s * infectious + cbeta * i * (1 - d / cbeta - G) / x
    steps = {"chi": ep.identical((x - d * i) * (1 - fed_back), x * chi)}
    for n in STAGES:
        sizes = family(n)
        times = sojourns(sizes, z)
        response = [(endemic.balance(sizes, z) - 1) / (z - b), *times.values()]
        linear = column(sizes.rhs).xreplace({cbeta: 0})
        left = linear.xreplace(dict(zip(sizes.symbols, response, strict=True)))
        incidence = sp.Matrix([-1, 1, *[0] * (len(response) - 2)])
        steps[f"response, n = {n}"] = ep.identical(left + incidence, (z - mu) * sp.Matrix(response))
    return steps


@cache
def local_stability() -> Steps:
    """Without treatment: ``chi`` as a cubic less a quadratic, and the gap between their moduli."""
    u, x, omega = sp.symbols("u x omega")
    rest = {b: g + d * i, cbeta: (g + (d + delta) * i - g * s) / (s * i)}
    A, B, C, M = g + delta + d, g + cbeta * i, d * i, g + delta * i / s
    infectious = u * A / (cbeta * s * (x + A))
    G = b * (1 - (delta + d) * infectious) / (g + x) + delta * infectious
    chi = 1 - cbeta * s * infectious + cbeta * i * (1 - d / cbeta - G) / x
    Phi = (x + A) * (x + B) * (x - C) - A * u * (x**2 + M * x - B * C)
    bend = (omega**2 + B * C) ** 2
    gap = (omega**2 + A**2) * (omega**2 + B**2) * (omega**2 + C**2) - A**2 * (
        bend + (M * omega) ** 2
    )
    split = omega**2 * (bend + ((B - C) * omega) ** 2 + A**2 * ((B - C) ** 2 - M**2))
    total = same(
        "total sojourn",
        lambda n: z * sum(sojourns(seis(n), z).values()),
        lambda n: 1 - (delta + d) * sojourns(seis(n), z)["i"],
    )
    return (total | linearisation(seis) | equilibrium(seis)) | {
        "cubic": ep.identical((x * (g + x) * (x + A) * chi).xreplace(rest), Phi.xreplace(rest)),
        "moduli": ep.identical(gap, split),
        "gap": ep.identical((B - C - M).xreplace(rest), (b * (1 - s) / s).xreplace(rest)),
    }


def population_growth(family: Family, printed: str = GROWTH) -> Steps:
    """The printed ``dN/dt`` against the sum of the model's equations."""
    return same("dN/dt", lambda n: family(n).expand(printed), lambda n: family(n).derivative("N"))
