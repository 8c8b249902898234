"""What the paper prints: the rates and numbers of section 4, and its formulas for any ``n``."""

from functools import partial
from typing import NamedTuple

import sympy as sp

from epilib.errors import ModelError, nearest

#: Section 4.1's initial sizes. Section 4.2 gives none; these, with T(0) = 0, meet Figure 16.
INITIAL = {"S": 1000, "E1": 200, "E2": 100, "E3": 200, "I": 100}


class Caption(NamedTuple):
    """A panel's parameter ``values`` and the ``numbers`` printed for it, as they were printed."""

    values: dict[str, float]
    numbers: dict[str, str]


def staged(**rates: float | tuple[float, ...]) -> dict[str, float]:
    """Parameter values, with a tuple standing for stages 1, 2, ...; ``rm`` and ``dm`` likewise.

    >>> staged(b=3, k=(5, 2), rm=(1, 4))
    {'b': 3, 'k1': 5, 'k2': 2, 'r1': 1, 'r2': 4}
    """
    values: dict[str, float] = {}
    for name, rate in rates.items():
        if isinstance(rate, tuple):
            values |= {f"{name[0]}{m}": x for m, x in enumerate(rate, start=1)}
        else:
            values[name] = rate
    return values


def _caption(values: dict[str, float], fractions: str = "", **numbers: str) -> Caption:
    shares = zip(["s", "e1", "e2", "e3", "i", "tau"], fractions.split(), strict=False)
    return Caption(values, numbers | dict(shares))


_BASE = staged(b=3, mu=1, v=(10, 5), k=(8, 5, 1), delta=4, d=6)
_FOUR = _BASE | staged(v=(30, 20), k=(5, 3, 1))
_TREATED = _BASE | staged(theta=10, rm=(10, 7, 4), r=10)
_FAST = _TREATED | staged(b=6, cbeta=200, v=(100, 50), k=(40, 35, 31.55076), d=25, theta=5, r=5)
_EIGHTEEN = _TREATED | staged(b=6, cbeta=150, delta=10)

#: By figure number and panel. Lower-case keys are limits of fractions, capitals limits of sizes,
#: ``alpha`` is the population's limiting growth rate and ``k3`` a rate deduced from the others.
#: The exact equalities ``R = 1`` and ``alpha = 0`` are written with the captions' two decimals.
FIGURES = {
    "3": _caption(_FOUR | staged(cbeta=60, delta=2, d=10), k3="5.367041"),
    "4 (a)": _caption(_FOUR | {"cbeta": 20}, R1="0.58"),
    "4 (b)": _caption(_FOUR | {"cbeta": 34}, R1="0.98"),
    "4 (c)": _caption(_FOUR | {"cbeta": 100}, "0.31 0.07 0.09 0.46 0.08", R1="2.88"),
    "4 (d)": _caption(_FOUR | {"cbeta": 150}, "0.20 0.08 0.09 0.53 0.10", R1="4.32"),
    "5": _caption(_BASE | staged(cbeta=10, k=(15, 8, 4)), R0="0.82"),
    "6": _caption(
        _BASE | {"cbeta": 14.10429},
        **{"cbeta": "14.10429", "R0": "1.00", "R1": "0.66"},
        **{"E1": "61", "E2": "55", "E3": "137", "I": "81"},
    ),
    "7": _caption(_BASE | staged(cbeta=25, v=(20, 5), d=10), R0="1.24", R1="0.84"),
    "8": _caption(
        _BASE | {"cbeta": 50},
        "0.35 0.15 0.12 0.21 0.17",
        **{"R0": "3.55", "R1": "2.35", "R2": "1.50", "alpha": "0.99"},
    ),
    "9": _caption(
        _BASE | staged(cbeta=100, v=(50, 40), k=(5, 3, 4.107866), d=10),
        "0.16 0.06 0.07 0.51 0.20",
        **{"k3": "4.107866", "R0": "6.18", "R1": "3.84", "R2": "1.00", "alpha": "0.00"},
        **{"S": "331", "E1": "118", "E2": "134", "E3": "1051", "I": "408"},
    ),
    "10": _caption(
        _BASE | staged(cbeta=50, v=(20, 5), k=(15, 8, 4), d=10),
        "0.31 0.11 0.16 0.18 0.25",
        **{"R0": "2.98", "R1": "2.21", "R2": "0.86", "alpha": "-0.48"},
    ),
    "11": _caption(_FAST, k3="31.55076"),
    "12 (a)": _caption(_TREATED | {"cbeta": 30}, R1T="0.45"),
    "12 (b)": _caption(_TREATED | {"cbeta": 65}, R1T="0.99"),
    "12 (c)": _caption(_TREATED | {"cbeta": 200}, "0.31 0.17 0.09 0.06 0.08 0.28", R1T="3.03"),
    "12 (d)": _caption(_TREATED | {"cbeta": 100}, "0.64 0.09 0.05 0.03 0.04 0.14", R1T="1.52"),
    "13": _caption(_TREATED | {"cbeta": 50}, R0="3.55", R1="2.35", RT="0.92", R1T="0.76"),
    "14": _caption(_TREATED | {"cbeta": 60}, R0="4.25", R1="2.81", RT="1.11", R1T="0.91"),
    "15": _caption(
        _TREATED | {"cbeta": 100},
        "0.64 0.09 0.05 0.03 0.04 0.14",
        **{"R0": "7.09", "R1": "4.69", "RT": "1.85", "R1T": "1.52", "R2T": "2.37", "alpha": "1.73"},
    ),
    "16": _caption(
        _FAST,
        "0.21 0.06 0.06 0.08 0.2 0.39",
        **{"R0": "6.48", "R1": "4.88", "RT": "4.69", "R1T": "3.66", "R2T": "1.00"},
        **{"S": "255", "E1": "67", "E2": "73", "E3": "99", "I": "239", "T": "462"},
    ),
    "17": _caption(
        _FAST | {"cbeta": 190, "k3": 30},
        "0.25 0.06 0.06 0.09 0.17 0.37",
        **{"R0": "5.27", "R1": "4.04", "RT": "3.89", "R1T": "3.08", "R2T": "0.97"},
    ),
    "18 (a)": _caption(
        _EIGHTEEN | {"theta": 15}, "0.54 0.14 0.07 0.05 0.05 0.15", R1T="1.80", R2T="2.273"
    ),
    "18 (b)": _caption(
        _EIGHTEEN | {"theta": 150}, "0.53 0.20 0.10 0.07 0.08 0.02", R1T="1.80", R2T="2.06"
    ),
}

#: The row of Table 2 (from 1) that the caption or the text describes, for each figure of sizes.
OUTCOMES = {"5": 1, "6": 2, "7": 3, "8": 4, "9": 5, "10": 6}
OUTCOMES |= {"13": 1, "14": 3, "15": 4, "16": 5, "17": 6}

#: E3(0) in panels (a) and (b) of the figures of constant sizes.
CONSTANT = {"3": (200, 1000), "11": (200, 100)}

#: The numbers in the running text of sections 4.1 and 4.2, by the panel that they are said of.
TEXT = {
    "4.1": {
        **{"4 (a)": {"R1": "0.58"}, "4 (b)": {"R1": "0.98"}},
        **{"4 (c)": {"R1": "4.32"}, "4 (d)": {"R1": "2.88"}},
        **{"5": {"R0": "0.82"}, "6": {"R0": "1.00"}, "7": {"R0": "1.24", "R1": "0.84"}},
        "8": {"R0": "3.55", "R1": "2.35", "R2": "1.50"},
        "9": {"R0": "6.18", "R1": "3.84", "R2": "1.00"},
        "10": {"R2": "0.86"},
    },
    "4.2": {
        **{"12 (a)": {"R1T": "0.45"}, "12 (b)": {"R1T": "0.99"}},
        "13": {"R0": "3.55", "RT": "0.92"},
        "14": {"R0": "4.25", "R1": "2.81", "RT": "1.11", "R1T": "0.91"},
        "15": {"R0": "7.09", "R1": "4.69", "RT": "1.85", "R1T": "1.52", "R2T": "2.37"},
        **{"16": {"R2T": "1.00"}, "17": {"R2T": "0.97"}},
        **{"18 (a)": {"i": "0.05", "R2T": "2.273"}, "18 (b)": {"i": "0.8", "R2T": "2.06"}},
    },
}

#: The parameter values with which a caption's own numbers are met, where the printed ones fail.
CORRECTIONS: dict[str, dict[str, float]] = {
    "9": {"delta": 2},
    "17": {"d": 30},
    "18 (a)": {"b": 3},
    "18 (b)": {"b": 3},
}


def corrected(panel: str) -> dict[str, float]:
    """A panel's parameter values, after the correction if it needs one.

    >>> FIGURES["9"].values["delta"], corrected("9")["delta"]
    (4, 2)
    """
    if panel not in FIGURES:
        raise ModelError(f"The paper has no simulated panel {panel!r}. {nearest(panel, FIGURES)}")
    return FIGURES[panel].values | CORRECTIONS.get(panel, {})


b, mu, cbeta, delta, d, r, theta = sp.symbols("b mu cbeta delta d r theta")
S, I, T, N, s, i, tau = sp.symbols("S I T N s i tau")


def stages(letter: str, n: int) -> list[sp.Expr]:
    """The symbols of stages 1 to ``n``, with ``v_n = 0`` (Remark 2.1). No letter gives zeros."""
    absent = [not letter or (letter, m) == ("v", n) for m in range(1, n + 1)]
    return [sp.S.Zero if no else sp.Symbol(f"{letter}{m}") for m, no in enumerate(absent, start=1)]


def chain(n: int, base: sp.Expr, extra: str = "", first: int = 0) -> sp.Expr:
    """The sum of products in (2.2), from stage ``first + 1``; ``extra`` adds rates by letter."""
    k, v = stages("k", n), stages("v", n)
    a = [base + k[m] + v[m] + sum(stages(x, n)[m] for x in extra) for m in range(n)]
    return sum(k[m] / a[m] * sp.prod(v[j] / a[j] for j in range(first, m)) for m in range(first, n))


def r0(n: int, extra: str = "") -> sp.Expr:
    """Equation (2.2); with ``extra="d"``, section 5's form, as for the next three."""
    return cbeta / (mu + d + delta) * chain(n, mu, extra)


def r1(n: int, extra: str = "") -> sp.Expr:
    """Equation (2.10)."""
    return cbeta / (b + delta + d) * chain(n, b, extra)


def rt(n: int, extra: str = "") -> sp.Expr:
    """Equation (3.2)."""
    return cbeta / (mu + d + delta + r) * chain(n, mu, "r" + extra)


def r1t(n: int, extra: str = "") -> sp.Expr:
    """Equation (3.9)."""
    return cbeta / (b + d + delta + r) * chain(n, b, "r" + extra)


GROWTH = "(b - mu)*N - d*I"  #: dN/dt
RATIO = "b/(mu + d*i)"  #: equation (2.12)
ONE_STAGE = "k*cbeta/((k + mu)*(mu + d + delta))"  #: equation (2.3)
ONE_STAGE_TREATED = "k*cbeta/((mu + k + r_e)*(mu + delta + d + r))"  #: equation (3.3)


def activation_rate(n: int) -> sp.Expr:
    """Equation (2.5)."""
    return mu * chain(n, mu) / (1 - chain(n, mu))


def treatment_rate(n: int) -> sp.Expr:
    """Equation (3.4), in which ``k_e`` stands for equation (2.5)."""
    rate, chance = sp.Symbol("k_e"), chain(n, mu, "r")
    return (rate - (mu + rate) * chance) / chance


def rt_terms(n: int) -> list[sp.Expr]:
    """Section 3.2's terms of RT, in the treated fractions ``tau1 ... taun`` and ``tau_i``."""
    k, v, kept = stages("k", n), stages("v", n), [1 - x for x in stages("tau", n)]
    front = (1 - sp.Symbol("tau_i")) * cbeta / (mu + d + delta)
    passing = [v[j] / (mu + v[j] + k[j]) for j in range(n)]
    return [
        front * k[m] / (mu + v[m] + k[m]) * sp.prod(kept[: m + 1]) * sp.prod(passing[:m])
        for m in range(n)
    ]


def constant_sizes(n: int, treated: bool = False) -> sp.Matrix:
    """The left side of (2.6), then the sizes (2.7) over ``E_n(0)``; if treated, (3.5) and (3.6)."""
    k, v, rm = stages("k", n), stages("v", n), stages("r" * treated, n)
    ratios = [(rm[j] + k[j] + v[j] + mu) / v[j] for j in range(n - 1)]
    last, leaving = rm[-1] + k[-1] + mu, r * int(treated) + delta + mu + d
    latent = [sp.prod(ratios[m + 1 :]) * last / v[m] for m in range(n - 1)]
    infectious = (k[-1] + sum(k[m] * latent[m] for m in range(n - 1))) / leaving
    entering = sum((rm[m] + r * k[m] / leaving) * size for m, size in enumerate([*latent, 1]))
    in_treatment = [entering / (theta + mu)] * treated
    condition = (b * d / (b - mu) + delta) * infectious + theta * sum(in_treatment)
    condition -= (1 + d * mu / (cbeta * (b - mu))) * sp.prod(ratios) * last
    susceptible = d / (cbeta * (b - mu)) * sp.prod(ratios) * last
    return sp.Matrix([condition, susceptible, *latent, 1, infectious, *in_treatment])


def sizes(n: int, treated: bool = False) -> sp.Matrix:
    """System (2.1); if treated, (3.1)."""
    E, k, rm = stages("E", n), stages("k", n), stages("r" * treated, n)
    rows = [b * N + delta * I + theta * T * int(treated) - cbeta * S * I / N - mu * S]
    rows += _latent(E, cbeta * S * I / N, mu, rm)
    rows += [_dot(k, E) - (r * int(treated) + delta + mu + d) * I]
    return sp.Matrix(rows + [_dot(rm, E) + r * I - (theta + mu) * T] * treated)


def fractions(n: int, treated: bool = False) -> sp.Matrix:
    """System (2.8); if treated, (3.7)."""
    e, k, rm = stages("e", n), stages("k", n), stages("r" * treated, n)
    rows = [b - b * s + delta * i + theta * tau * int(treated) - (cbeta - d) * s * i]
    rows += _latent(e, cbeta * s * i, b - d * i, rm)
    rows += [_dot(k, e) - (r * int(treated) + b + delta + d) * i + d * i**2]
    return sp.Matrix(rows + [_dot(rm, e) + r * i - (theta + b) * tau + d * i * tau] * treated)


def reduced(n: int, treated: bool = False) -> sp.Matrix:
    """System (2.9), which has no ``s``; if treated, (3.8), which has no ``tau``."""
    e, rows = stages("e", n), fractions(n, treated)
    if treated:
        first = b + theta - (b + theta) * s + (delta - theta) * i - theta * sum(e)
        return sp.Matrix([first - (cbeta - d) * s * i, *rows[1:-1]])
    first = cbeta * i - (stages("k", n)[0] + stages("v", n)[0] + b - d * i) * e[0]
    return sp.Matrix([first - cbeta * sum(e) * i - cbeta * i**2, *rows[2:]])


treated_sizes = partial(sizes, treated=True)
treated_constant_sizes = partial(constant_sizes, treated=True)
treated_fractions = partial(fractions, treated=True)
treated_reduced = partial(reduced, treated=True)


def lyapunov_factor(n: int) -> sp.Expr:
    """``W`` in the proof of Theorem 2.11, with the weights of equation (2.11)."""
    x = [chain(n, b, first=m) for m in range(n)]
    slopes = [weight * d - x[0] * cbeta for weight in x]
    return x[0] * cbeta - (b + delta + d) + _dot(slopes, stages("e", n)) + (d - x[0] * cbeta) * i


def _latent(x: list[sp.Expr], infection: sp.Expr, base: sp.Expr, rm: list) -> list[sp.Expr]:
    n = len(x)
    k, v = stages("k", n), stages("v", n)
    inflow = [infection, *(v[m] * x[m] for m in range(n - 1))]
    return [inflow[m] - (rm[m] + k[m] + v[m] + base) * x[m] for m in range(n)]


def _dot(left: list[sp.Expr], right: list[sp.Expr]) -> sp.Expr:
    return sum(x * y for x, y in zip(left, right, strict=True))
