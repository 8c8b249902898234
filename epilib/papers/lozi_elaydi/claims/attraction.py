"""Section A.4: our theorems on global stability of the endemic state, which the slides leave open.

The chapter has the arguments. These are their identities and signs, with ``N*`` scaled to 1.
"""

from typing import Any

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.algebra.identity import read_formula
from epilib.ledger import Ledger, Steps
from epilib.model import Model
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims.local import always_stable
from epilib.papers.lozi_elaydi.claims.maps import population
from epilib.papers.lozi_elaydi.claims.shared import next_state, put
from epilib.papers.lozi_elaydi.claims.threshold import descent_steps
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import formula

ledger = Ledger("lozi_elaydi")
SAMPLES, SEED, STEPS = 1000, 1, 4000
LONGEST_EXIT = sp.Rational(2, 3)
SHARE = "mu1*(1 - exp(-x))"  #: ``g`` as a function of ``x = beta1 I/N``
GAP = "(1/x^2 - 1/(exp(x/2) - exp(-x/2))^2)"  #: positive, as ``sinh x > x``


def _map(model: Model, **case: Any) -> sp.Matrix:
    return put(next_state(model)[:3, :], phi1="1 - g/mu1", **case)


def _short(text: Any, **meanings: Any) -> sp.Expr:
    """Like ``put``, but ``a``, ``b``, ``c`` and ``eta`` stay symbols."""
    found = read_formula(text)
    for name, meaning in meanings.items():
        found = found.xreplace({sp.Symbol(name): read_formula(meaning)})
    return found


def _log(u: sp.Expr) -> sp.Expr:
    """The logarithm, with a symbol for that of each factor."""
    return sum(n * sp.Symbol(f"ln {base}") for base, n in u.as_powers_dict().items())


def _phi(u: sp.Expr) -> sp.Expr:
    return u - 1 - _log(u)


def volterra_steps(model: Model, **case: Any) -> Steps:
    """The algebra of the Volterra proof, with recovery to ``S`` or with relapse to ``E``."""
    treated = "T" in model.compartments
    kind = dict(eta="0", sigma="0", rho="p*r2", r="0") if treated else dict(rho="0", r="r2")
    meanings = dict(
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

    def at(expression: Any) -> sp.Expr:
        return put(_short(expression, **meanings, **kind), **case)

    rows, (S1, E1, I1) = list(theorems.weighted_means().values()), _map(model, **case)
    eta, sigma, h, y, e, i, A, g = map(
        ep.parse, ("eta", "sigma", "h", "y", "e", "i", "A/A_star", "g/g_star")
    )
    means, sizes = [sum(w * u for w, u in row) for row in rows], sp.symbols("Y_star E_star I_star")
    yield step.same(
        "each next value is a sum of weights times ratios",
        means,
        [S1 + eta * E1 - sigma, E1, I1],
        at,
    )
    yield step.same(
        "the weights add up to the endemic state",
        [sum(w for w, _ in row) for row in rows],
        sizes,
        at,
    )
    ranges = dict(a=(0, "1 - eta*g"), b=(0, 1), g=(0, "c"), g_star=(0, "c"), c=(0, 1), eta=(0, 1))
    for weight, _ in (pair for row in rows for pair in row):
        yield step.sign(r"no weight is negative while $a + \eta g \le 1$", weight, ranges)
    bound = sum(
        factor * (sum(w * _phi(u) for w, u in row) - size * _phi(now))
        for factor, row, size, now in zip(
            (1 / h, 1, ep.parse("a/alpha")), rows, sizes, (y, e, i), strict=True
        )
    )
    stay, ratio = rows[0][1]
    rest = ep.parse("J") * _log(i / g) - ep.parse("(J - r*I_star/h)*(i - 1)")
    rest -= (
        ep.parse("d*Y_star") * _phi(y) + ep.parse("A_star") * _log(A) + stay * _log(ratio / y)
    ) / h
    yield step.same("Jensen's bound is as stated", rest, bound, at)
    yield from _remainder_steps(stay, stay * ratio / y)
    yield step.given("Jensen's inequality")


def _remainder_steps(stay: sp.Expr, kept: sp.Expr) -> Steps:
    """What Jensen's bound leaves is at most a concave ``Psi``, whose maximum is 0."""
    least, shift = ep.parse("(1 - eta)*(c - g)*Z_star"), ep.parse("(1 - eta)*(g - g_star)*Z_star")
    yield step.same("the last logarithm compares $B + z$ with $B$", stay - kept, shift)
    slope = ep.parse("(B + z)*log(1 + z/B)").diff("B")
    yield step.same("its term falls as $B$ rises", slope, "log(1 + z/B) - z/B")
    yield step.sign("$B$ is at least $h(c - g)Z^*$", kept - least, dict(g=(0, "c"), eta=(0, 1)))
    x, kept_star = sp.Symbol("x"), "(c - g_star)*Z_star"
    text = f"J*log(x/g) - (J - sigma*slope*x_star)*x/x_star - {kept_star}*log(c - g)"
    psi = _short(text, g=SHARE)  # up to a constant
    level = dict(x_star="x", J="g*(Z_star + sigma)", g_star="g", slope="mu1 - g", g=SHARE)
    yield step.same(r"$\Psi$ is flat at the endemic state", _short(psi.diff(x), **level), 0)
    bends = _short(f"-J*{GAP} - {kept_star}*(mu1 - g)*(c - mu1)/(c - g)^2", g=SHARE)
    yield step.same(r"$\Psi$ is strictly concave", psi.diff(x, 2), bends)
    yield step.sign(
        "$g$ is concave, so that $A$ is convex", -ep.parse(SHARE).diff(x, 2), strict=True
    )
    yield step.given(r"$\sinh x > x$")


def _squeeze_steps(model: Model) -> Steps:
    """The case ``sigma >= S*``: ``X = S + eta E`` and ``E`` are squeezed between their extremes."""
    S1, E1, _ = _map(model, S="X - eta*E")
    moves = ["Lambda + r2*I + (c - (1 - eta)*g)*X + (1 - eta)*eta*g*E", "g*X + (1 - a - eta*g)*E"]
    X1 = S1 + formula("eta") * E1
    yield step.same("the next $X$ and $E$ rise with $X$ and $E$", formula(moves), [X1, E1])
    G = formula("Lambda - d*eta*b*z/alpha + r2*I - (d + (1 - eta)*g)*T")
    yield step.same(
        "$G$ is the change of $X$", G, put(X1 - formula("X"), X="T + eta*E", E="b*z/alpha")
    )
    K = "d*b + alpha*(d + gamma)"
    diagonal = put(G, I="z", g="a*b*z/(alpha*T)")
    yield step.same(
        "$G(z, z)$ falls with $z$ and with $T$", diagonal, formula(f"Lambda - d*T - ({K})*z/alpha")
    )
    yield from _rising_steps()


def _rising_steps() -> Steps:
    slope = _short("mu1*x/g", g=SHARE).diff("x") - sp.S.Half
    text = "the slope of $x/(1 - e^{-x})$ exceeds 1/2"
    yield step.same(text, slope, "((exp(x) - exp(-x))/2 - x)/(exp(x/2) - exp(-x/2))^2")
    yield step.given(r"$\sinh x > x$")


@ledger.claim(
    "Section A.4 (persistence)",
    r"If $R_0 > 1$, an endogenous orbit that starts with some infection keeps $\alpha E + aI$ above a positive bound.",
    "lozi-limit-set",
    ours=True,
)
def persistence() -> Steps:
    V = formula("alpha*E + a*I")
    for model in map(endogenous, TOTALS):
        yield from descent_steps(model, V)
        S1, E1, I1 = _map(model)
        after = formula("alpha") * E1 + formula("a") * I1
        yield step.sign("$V$ keeps a share $1 - b$ or more", after - formula("1 - b") * V)
        yield step.sign("$S$ recovers while $g$ is small", S1 - formula("Lambda + (c - g)*S"))
    yield from step.rests_on(population)


@ledger.claim(
    "Section A.4 (global, no recovery)",
    "With $N^*$, the endogenous endemic state is globally stable if $R_0 > 1$ and $r_1 = r_2 = 0$.",
    "lozi-entropy",
    ours=True,
)
def global_without_recovery(printed: sp.Matrix = slides.SYSTEM_1) -> Steps:
    yield step.same("the map is the model's", printed, next_state(endogenous()))
    yield from step.rests_on(global_with_recovery)


@ledger.claim(
    "Section A.4 (global, with recovery)",
    r"With $N^*$, it is globally stable if $R_0 > 1$ and $a + \eta \bar g \le 1$: so whenever $r_1 = 0$ or "
    r"$d + \alpha + r_1 \le 1/e$, for any $r_2$ and $\gamma$.",
    "lozi-recovery",
    ours=True,
)
def global_with_recovery() -> Steps:
    model = endogenous()
    yield step.same("$g$ depends on $I$ alone", model.derived["phi1"], "exp(-beta1*I*d/Lambda)")
    highest = put(_map(model)[2], E="1 - S - I") + formula("alpha*S")
    yield step.same(
        r"the next $I$ is at most $\alpha + (1 - \alpha - b)I$",
        highest,
        formula("alpha + (1 - alpha - b)*I"),
    )
    yield from volterra_steps(model)
    yield from _squeeze_steps(model)
    yield from step.rests_on(persistence, always_stable)


@ledger.claim(
    "Section A.4 (global, slow activation)",
    r"With $N(t)$, it is globally stable if $R_0 > 1$, $a + \hat g \le 1$ and $\alpha(d + \gamma) \le db(1 + a/(2\mu_1))$: "
    r"so whenever $\alpha \le d$ and $d + \alpha + r_1 \le 1/e$.",
    "lozi-slow",
    ours=True,
)
def global_with_slow_activation() -> Steps:
    model = endogenous("N(t)")
    yield step.same(
        "$g$ depends on $I/N$ alone", model.derived["phi1"], "exp(-beta1*I/(S + E + I))"
    )
    S1, E1, I1 = _map(model, S="N - E - I")
    moves = ["Lambda + c*N - gamma*I", "g*(N - I) + (1 - a - g)*E", "alpha*E + (1 - b)*I"]
    yield step.same(
        "each of $N$, $E$ and $I$ rises with its last value", formula(moves), [S1 + E1 + I1, E1, I1]
    )
    excess = put(formula("i*(1 - gamma*i)") - I1, E="1 - i", I="i")
    yield step.same(
        r"$I/N$ cannot stay above $\alpha/b$",
        excess,
        formula("(b*i - alpha)*(1 - i) + (d + r2)*i^2"),
    )
    yield from _rising_steps()
    margin = "d*b*(1 + a/(2*mu1)) - alpha*(d + gamma)"
    gap = formula("alpha*d*(a*b/(2*alpha*mu1) + b/alpha - 1 - gamma/d)")
    yield step.same("the second condition closes the gap", gap, formula(margin))
    yield step.sign(r"it holds if $\alpha \le d$", formula(margin), {"alpha": (0, "d")})
    yield from step.rests_on(persistence, always_stable)


@ledger.claim(
    "Section A.4 (global, no disease deaths)",
    r"With either total, it is globally stable if $R_0 > 1$, $\gamma = 0$, $d + \alpha + r_1 \le 2/3$ and $d + \alpha + r_2 \le 1$.",
    "lozi-energy",
    ours=True,
)
def global_without_deaths(
    printed: sp.Matrix = slides.SYSTEM_1, longest_exit: sp.Expr = LONGEST_EXIT
) -> Steps:
    point = dict(S="1 - E - I", E="(v + b*y)/alpha", I="y", Lambda="d", gamma=0)
    for model in map(endogenous, TOTALS):
        yield step.same("the map is the model's", printed, next_state(model))
        yield step.same("on the limit set the total is $N^*$", put(model.derived["N"], **point), 1)
    _, E1, y1 = _map(endogenous(), **point)
    room, force, m = map(
        ep.parse,
        (
            "alpha - (alpha + b)*y",
            "g*ell - a*b*y",
            "(1 - a)*(1 - b) - (1 - alpha - b)*g - kappa*ell",
        ),
    )
    later = _short(force, ell=room, y="y + v", g="g + kappa*v")
    motion = formula(
        ["y + v", _short(m, ell=room.subs("y", ep.parse("y + v"))) * sp.Symbol("v") + later]
    )
    yield step.same(
        "$y$ moves like a ball with friction",
        motion,
        [y1, formula("alpha") * E1 - formula("b") * y1],
        lambda f: put(f, gamma=0),
    )
    kept = formula("1 - alpha - b") * room + formula("alpha*(alpha + b)*S")
    yield step.same(r"$\ell$ stays positive", put(room, y="y + v", gamma=0), put(kept, **point))
    box = dict(g=(0, 1), kappa=(0, 1), ell=(0, "alpha"), alpha=(0, "1 - b"), a=(0, 1), b=(0, 1))
    for margin in (ep.parse("(1 - a)*(1 - b)") - m, m + ep.parse("a*(1 - b)")):
        yield step.sign(r"$\lvert m \rvert \le M$", margin, box)
    slope = _short(force, ell=room).diff("y") + force.diff("g") * sp.Symbol("kappa")
    below = _short(slope + ep.parse("a*(1 + b)"), g="share*alpha/(alpha + b)")
    yield step.sign(r"$-df/dy \le L$", below, dict(share=(0, 1), alpha=(0, "a")))
    for larger, span in (("1 - a", (0, "1/2")), ("a", ("1/2", longest_exit))):
        yield step.sign(
            r"$1 - M - L/2 \ge b/4$",
            f"1 - ({larger})*(1 - b) - a*(1 + b)/2 - b/4",
            dict(a=span, b=(0, 1)),
        )
    yield from step.rests_on(persistence, always_stable)
    yield step.given("Taylor's theorem")


def _unsettled(model: Model, steps: int) -> int:
    """How many random orbits, at rates that no theorem covers, have not come to rest."""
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
    return SAMPLES - int((abs(model.numeric.rhs(0, x, p)) < 1e-9 * x).all(axis=0).sum())


@ledger.claim(
    "Section A.4 (global stability)",
    "Left unproved by the slides: the endogenous endemic state is globally stable for all admissible rates with $R_0 > 1$.",
    "lozi-open",
    ours=True,
)
def global_stability(steps: int = STEPS) -> Steps:
    yield step.undecided(
        r"With $N^*$, it is open only where a latent stage of fewer than $e$ steps can end in recovery. "
        r"With $N(t)$, it is also open where $\alpha > d$ and the disease kills."
    )
    yield from step.rests_on(
        global_with_recovery, global_with_slow_activation, global_without_deaths
    )
    yield step.confirmed(
        rf"for each total, at {SAMPLES:,} random admissible settings with $R_0 \ge 1.2$ that no theorem covers (seed {SEED}), "
        f"the orbit from a random state is at rest at a positive state after {steps:,} steps",
        not any(_unsettled(endogenous(total), steps) for total in TOTALS),
    )
    _, one, other, again = ep.simulate(
        endogenous(), witnesses.PERIOD_TWO, witnesses.MANY_CASES, [0, 2001, 2002, 2003]
    )["I"]
    yield step.confirmed(
        rf"a bound on $\beta_1$ is needed: with {step.listed(witnesses.PERIOD_TWO)}, $I$ alternates between {one:.4g} and {other:.4g}",
        abs(again - one) < 1e-6 < 1 < abs(other - one),
    )
