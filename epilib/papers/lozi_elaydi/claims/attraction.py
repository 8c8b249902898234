"""Our theorems on global stability of the endemic state, which section A.4 leaves unproved.

The chapter has the arguments. These are their identities and signs.
"""

from typing import Any

import numpy as np
import sympy as sp

from epilib import ledger as step
from epilib.ledger import Ledger, Step, Steps
from epilib.model import Model
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims.endemic import always_stable
from epilib.papers.lozi_elaydi.claims.shared import (
    FLOWS,
    descent,
    last_cases,
    next_state,
    put,
    same,
)
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous

ledger = Ledger("lozi_elaydi")
SAMPLES, SEED, STEPS = 1000, 1, 4000
LONGEST_EXIT = sp.Rational(2, 3)
ATTRACTS = "the endogenous endemic state is globally stable if $R_0 > 1$"
IN_G, SHARE, SINH = "1 - g/mu1", "mu1*(1 - exp(-x))", "(exp(x/2) - exp(-x/2))"
#: The state and the rates, in terms of an endemic state and of the ratios to it.
AROUND = dict(
    A="Lambda - d*sigma + r*I - h*sigma*g",
    S="y*Y_star - eta*E + sigma",
    E="e*E_star",
    I="i*I_star",
    Lambda="A_star + d*sigma - r*I_star + h*sigma*g_star",
    A_star="d*Y_star + h*g_star*Z_star",
    Y_star="Z_star + eta*E_star",
    I_star="alpha*E_star/b",
    E_star="J/(a - rho*alpha/b)",
    J="g_star*(Z_star + sigma)",
    h="1 - eta",
)


def _phi(u: Any) -> sp.Expr:
    """``u - 1 - ln u``, with a symbol for the logarithm of each factor."""
    return put(u) - 1 - sum(n * sp.Symbol(f"ln {x}") for x, n in put(u).as_powers_dict().items())


def _log(u: Any) -> sp.Expr:
    return put(u) - 1 - _phi(u)


def volterra_steps(model: Model, **kind: Any) -> Steps:
    """The algebra of the Volterra proof. ``r`` is the recovery of ``I`` to ``S``."""
    S1, E1, I1 = next_state(model, phi1=IN_G, mu2=0, mu3=0)[:3]
    rows, sizes = list(theorems.weighted_means().values()), sp.symbols("Y_star E_star I_star")
    means = sp.Matrix([[sum(w * u for w, u in row), sum(w for w, _ in row)] for row in rows])
    found = sp.Matrix([[S1 + put("eta") * E1 - put("sigma"), E1, I1], sizes]).T
    sides = (put(side, **AROUND, **kind) for side in (means, found))
    yield same("each next ratio is a weighted mean", *sides)
    ranges = dict(a=(0, "1 - eta*g"), b=(0, 1), g=(0, "c"), g_star=(0, "c"), c=(0, 1), eta=(0, 1))
    for weight, _ in (pair for row in rows for pair in row):
        yield step.sign(r"no weight is negative while $a + \eta g \le 1$", weight, ranges)
    Y, E, I = (
        sum(w * _phi(u) for w, u in row) - size * _phi(now)
        for row, size, now in zip(rows, sizes, "yei", strict=True)
    )
    w, B = rows[0][1][0], put(sp.Mul(*rows[0][1]), y=1)
    in_y = put("d*Y_star") * _phi("y") + put("A_star") * _log("A/A_star") + w * _log(B / w)
    bound = put("J") * _log("i*g_star/g") - put("(J - r*I_star/h)*(i - 1)") - in_y / put("h")
    difference = (Y / put("h") + E + put("a/alpha") * I) - bound
    yield same("Jensen's bound is as stated", put(difference, **AROUND, **kind), 0)
    yield same("$w = B + z$", w - B, "(1 - eta)*(g - g_star)*Z_star")
    term = put("(B + z)*log(1 + z/B)")
    yield same(r"$w\ln(w/B)$ falls as $B$ rises", term.diff("B"), "log(1 + z/B) - z/B")
    yield step.sign(r"$B \ge h(c - g)Z^*$", B - put("(1 - eta)*(c - g)*Z_star"), ranges)
    yield from _concave_steps()


def _concave_steps() -> Steps:
    """What Jensen's bound leaves is at most ``Psi``, which is written here up to a constant."""
    psi = put("J*log(x/g) - (J/x_star - sigma*slope)*x - (c - g_star)*Z_star*log(c - g)", g=SHARE)
    level = dict(x_star="x", J="g*(Z_star + sigma)", g_star="g", slope="mu1 - g", g=SHARE)
    yield same(r"$\Psi$ is flat at the endemic state", psi.diff("x"), 0, **level)
    bends = f"J*(1/{SINH}^2 - 1/x^2) - (c - g_star)*Z_star*(mu1 - g)*(c - mu1)/(c - g)^2"
    yield same(r"$\Psi$ is strictly concave", psi.diff("x", 2), bends, g=SHARE)
    yield step.sign("$g$ is concave, so $A$ is convex", -put(SHARE).diff("x", 2), strict=True)
    yield step.given(r"Jensen's inequality and $\sinh x > x$")


def _steep() -> Step:
    slope, excess = put("mu1*x/g", g=SHARE).diff("x"), f"((exp(x) - exp(-x))/2 - x)/{SINH}^2"
    return same("the slope of $x/(1 - e^{-x})$ exceeds 1/2", slope, f"1/2 + {excess}")


def _limit_set_steps() -> Steps:
    """An orbit's limit set keeps away from extinction, and the endemic state is stable."""
    for model in map(endogenous, TOTALS):
        yield descent(model)
        S1, E1, I1 = next_state(model, phi1=IN_G)
        gain = theorems.formula(put("alpha*E1 + a*I1 - (1 - b)*(alpha*E + a*I)", E1=E1, I1=I1))
        yield step.sign("$V$ keeps a share $1 - b$ or more", gain)
        yield step.sign("$S$ recovers while $g$ is small", S1 - put("Lambda + (1 - d - g)*S"))
        totals, plane = [model.derived["N"], S1 + E1 + I1], dict(S="Lambda/d - E - I", gamma=0)
        yield same(r"if $\gamma = 0$, the plane $N = N^*$ stays", totals, ["Lambda/d"] * 2, **plane)
    yield from step.rests_on(always_stable)


@ledger.claim(
    "Section A.4 (global, no recovery)",
    f"With $N^*$ and admissible rates, {ATTRACTS} and $r_1 = r_2 = 0$.",
    "lozi-entropy",
    ours=True,
)
def global_without_recovery(printed: sp.Matrix = slides.SYSTEM_1) -> Steps:
    yield same(FLOWS, printed, next_state(endogenous()))
    yield from step.rests_on(global_with_recovery)


@ledger.claim(
    "Section A.4 (global, with recovery)",
    rf"With $N^*$ and admissible rates, {ATTRACTS} and $a + \eta \bar g \le 1$: so whenever "
    r"$r_1 = 0$ or $d + \alpha + r_1 \le 1/3$. If $\gamma = 0$, this holds with $N(t)$ too.",
    "lozi-recovery",
    ours=True,
)
def global_with_recovery() -> Steps:
    model = endogenous()
    yield same("$g$ depends on $I$ alone", model.derived["phi1"], "exp(-beta1*I*d/Lambda)")
    yield from volterra_steps(model, rho=0, r="r2")
    S1, E1, I1 = next_state(model, phi1=IN_G, S="X - eta*E")
    yield same(r"$I$ is bounded as stated", I1, "alpha*N + (1 - alpha - b)*I", E="N - I")
    X1, stays = S1 + put("eta") * E1, "(c - (1 - eta)*g)*X + (1 - eta)*eta*g*E"
    moves = [f"Lambda + r2*I + {stays}", "g*X + (1 - a - eta*g)*E"]
    yield same("the next $X$ and $E$ rise with $X$ and $E$", moves, [X1, E1])
    G = "Lambda - d*eta*b*z/alpha + r2*I - (d + (1 - eta)*g)*T"
    yield same("$G$ is the change of $X$", G, X1 - put("X"), X="T + eta*E", E="b*z/alpha")
    diagonal = "Lambda - d*T - (d*b/alpha + d + gamma)*z"
    yield same("$G(z, z)$ falls with $z$ and $T$", G, diagonal, I="z", g="a*b*z/(alpha*T)")
    yield _steep()
    yield from _limit_set_steps()


@ledger.claim(
    "Section A.4 (global, slow activation)",
    rf"With either total and admissible rates, {ATTRACTS}, $a + \hat g \le 1$ and "
    r"$\alpha(d + \gamma) \le db(1 + a/(2\mu_1))$: so whenever $\alpha \le d$ and $a \le 1/3$.",
    "lozi-slow",
    ours=True,
)
def global_with_slow_activation() -> Steps:
    model, margin = endogenous("N(t)"), "d*b*(1 + a/(2*mu1)) - alpha*(d + gamma)"
    yield same("$g$ depends on $I/N$ alone", model.derived["phi1"], "exp(-beta1*I/(S + E + I))")
    S1, E1, I1 = next_state(model, phi1=IN_G, S="N - E - I")
    moves = ["Lambda + c*N - gamma*I", "g*(N - I) + (1 - a - g)*E", "alpha*E + (1 - b)*I"]
    yield same("each of $N$, $E$ and $I$ rises with its last value", moves, [S1 + E1 + I1, E1, I1])
    excess = put("I*(1 - gamma*I) - (b*I - alpha)*(1 - I) - (d + r2)*I^2")
    yield same(r"$I/N$ cannot stay above $\alpha/b$", I1, excess, E="1 - I")
    yield _steep()
    gap = "alpha*d*(a*b/(2*alpha*mu1) + b/alpha - 1 - gamma/d)"
    yield same("the second condition closes the gap", gap, margin)
    yield step.sign(r"it holds if $\alpha \le d$", theorems.formula(margin), {"alpha": (0, "d")})
    yield from _limit_set_steps()
    yield from step.rests_on(global_with_recovery)  # for N*


@ledger.claim(
    "Section A.4 (global, no disease deaths)",
    rf"With either total and admissible rates, {ATTRACTS}, $\gamma = 0$, "
    r"$d + \alpha + r_1 \le 2/3$ and $d + \alpha + r_2 \le 1$.",
    "lozi-energy",
    ours=True,
)
def global_without_deaths(
    printed: sp.Matrix = slides.SYSTEM_1, longest_exit: sp.Expr = LONGEST_EXIT
) -> Steps:
    point = dict(S="1 - E - I", E="(v + b*y)/alpha", I="y", gamma=0)
    yield from (same(FLOWS, printed, next_state(endogenous(total))) for total in TOTALS)
    room, m = put("alpha - (alpha + b)*y"), put("(1 - a)*(1 - b) - (1 - alpha - b)*g - kappa*ell")
    later, force = put(room, y="y + v"), put("g*ell - a*b*y", ell=room)
    motion = ["y + v", put(m * put("v") + put(force, y="y + v", g="g + kappa*v"), ell=later)]
    _, E1, I1 = put(printed, phi1=IN_G)
    yield same("$y$ moves like a ball", motion, [I1, put("alpha") * E1 - put("b") * I1], **point)
    yield same(r"$\ell > 0$", later, "(1 - alpha - b)*ell + alpha*(alpha + b)*S", ell=room, **point)
    box = dict(g=(0, 1), kappa=(0, 1), ell=(0, "alpha"), alpha=(0, "1 - b"), a=(0, 1), b=(0, 1))
    for margin in (put("(1 - a)*(1 - b)") - m, m + put("a*(1 - b)")):
        yield step.sign(r"$\lvert m \rvert \le M$", margin, box)
    slack = put(force.diff("y") + put("kappa*ell + a*(1 + b)"), g="g*alpha/(alpha + b)")
    yield step.sign(r"$-df/dy \le L$", slack, dict(g=(0, 1), alpha=(0, "a")))
    for larger, span in (("1 - a", (0, "1/2")), ("a", ("1/2", longest_exit))):
        margin = put(f"1 - ({larger})*(1 - b) - a*(1 + b)/2 - b/4")
        yield step.sign(r"$1 - M - L/2 \ge b/4$", margin, dict(a=span, b=(0, 1)))
    yield from _limit_set_steps()
    yield step.given("Taylor's theorem")


def _all_settle(model: Model, steps: int) -> bool:
    """Whether random orbits, at rates that no theorem covers, come to rest at a positive state."""
    rng, size = np.random.default_rng(SEED), 300 * SAMPLES
    v = {name: 10 ** rng.uniform(-2, 0, size) for name in ("d", "gamma", "alpha", "r2")}
    v |= {name: rng.uniform(0.5, 1, size) for name in ("mu1", "beta1")}
    v |= {"r1": rng.uniform(0, 1, size), "Lambda": v["d"]}
    kept = theorems.is_admissible(model, v) & (theorems.reproduction_number(model, v) >= 1.2)
    kept &= ~theorems.endemic_state_attracts(model, v)
    p = np.array([v[name][kept][:SAMPLES] for name in model.parameters])
    x = rng.dirichlet(np.full(3, 0.5), SAMPLES).T * rng.uniform(0.1, 2, SAMPLES)
    for _ in range(steps):
        x = x + model.numeric.rhs(0, x, p)
    return bool((abs(model.numeric.rhs(0, x, p)) < 1e-9 * x).all())


@ledger.claim(
    "Section A.4 (global stability)",
    f"Left unproved by the slides: for all admissible rates, {ATTRACTS}.",
    "lozi-open",
    ours=True,
)
def global_stability(steps: int = STEPS) -> Steps:
    yield step.undecided(
        r"With $N^*$ it is open only in part of the region $r_1 > 0$, $d + \alpha + r_1 > 1/3$. "
        r"With $N(t)$ it is also open in part of $\alpha > d$, $\gamma > 0$."
    )
    yield from step.rests_on(global_with_slow_activation, global_without_deaths)
    yield step.confirmed(
        rf"for each total, at {SAMPLES:,} random settings with $R_0 \ge 1.2$ that no theorem "
        f"covers (seed {SEED}), a random orbit is at an endemic rest after {steps:,} steps",
        all(_all_settle(endogenous(total), steps) for total in TOTALS),
    )
    values, start = witnesses.PERIOD_TWO, witnesses.MANY_CASES
    one, other, again = (last_cases(endogenous(), values, start, t) for t in (2001, 2002, 2003))
    yield step.confirmed(
        rf"a proof must bound $\beta_1$: with {step.listed(values)}, $I$ alternates",
        abs(again - one) < 1e-6 < 1 < abs(other - one),
    )
