"""The paper's formulas as it prints them, for ``n`` stages, to hold against the models."""

from functools import partial

import sympy as sp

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
