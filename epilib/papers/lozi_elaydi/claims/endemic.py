"""Sections A.3 and A.4: the endogenous endemic state is unique and locally stable."""

import itertools
from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Model
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.shared import FIXED, lam, put, same, same_at
from epilib.papers.lozi_elaydi.models import endogenous
from epilib.papers.lozi_elaydi.theorems import S, formula

ledger = Ledger("lozi_elaydi")
STATE, UNIQUE, QUOTED = "lozi-equilibria", "lozi-theorem-10", "lozi-quoted"
BARE = dict(gamma=0, r1=0, r2=0)  #: the case of Proposition 6 and Theorem 10
f, x = put(slides.EQUATION_49, N=FIXED), sp.Symbol("x")


def _at_total(function: sp.Expr) -> sp.Expr:
    return put(function, S=FIXED).replace(sp.log, lambda u: sp.log(sp.cancel(u)))


def convexity_steps(model: Model, threshold: sp.Expr, **case: Any) -> Steps:
    """``f`` is convex, has a pole, and passes through ``N*`` with the sign of ``threshold - 1``."""
    solved, f = shared.equilibrium(model), put(theorems.susceptible_function(model), **case)
    yield shared.equilibrium_condition(f - slides.LEVEL, model, **case)
    size = sp.cancel(put("alpha*(Lambda - d*S)*Lambda/(d*I)", **solved, **case))
    escaping = sp.cancel(put("mu1*phi1*S", **solved, **case))
    slope = sp.cancel(escaping.diff(S))
    for part in (size, slope, -escaping.subs(S, 0)):
        yield step.sign("$f$ comes down from a pole at a positive $S$", part, {"p": (0, 1)}, True)
    bends = f.replace(sp.log, lambda u: sp.log(sp.factor(u))).diff(S, 2)
    yield same("beyond it, $f$ is convex", size * (slope**2 / escaping**2 - 1 / S**2), bends)
    yield same("$N^*$ is a solution", slides.LEVEL, _at_total(f))
    tangent = put("d*alpha*beta1*(1 - 1/R)", R=threshold, **case)
    yield same("the slope there has the sign of $R_0 - 1$", tangent, _at_total(f.diff(S)))


@ledger.claim(
    "Proposition 6",
    r"If $\gamma = r_1 = r_2 = 0$, then $E^*$ and $I^*$ are fixed multiples of $\Lambda - dS^*$.",
    STATE,
)
def proposition_6(printed: sp.Matrix = slides.STATE_6) -> Steps:
    yield same("they solve the equations", printed, shared.resting(endogenous()), **BARE)


@ledger.claim("Equation 20", r"In Proposition 6, $f(S^*) = \alpha \beta_1 \Lambda$.", STATE)
def equation_20(printed: sp.Expr = slides.EQUATION_20) -> Steps:
    yield shared.equilibrium_condition(printed, endogenous(), **BARE)


@ledger.claim(
    "Proposition 9",
    r"If $r_1 = 0$, Proposition 6 extends to any $r_2$ and $\gamma$, with constants $K_1$, $K_1'$.",
    STATE,
    correction=Correction(
        r"One sign is wrong: read $K_1' = (d + \alpha)(d + \gamma + r_2) - \alpha r_2$.",
        constant=formula("(d + alpha)*b - alpha*r2"),
    ),
    weight="formula",
)
def proposition_9(
    printed: sp.Expr = slides.EQUATION_9,
    constant: sp.Expr = slides.K1_PRIME,
    state: sp.Matrix = slides.STATE_9,
) -> Steps:
    model, K = endogenous(), formula("(d + alpha)*b - alpha*r2")
    yield step.note("Our transcription never defines $K_1$; we take the value that fits the state.")
    yield same("the state solves the equations", state, shared.resting(model), K1=K, r1=0)
    yield same_at("$K_1' = K_1$", put(constant, r1=0), K, model, witnesses.FATAL)
    yield shared.equilibrium_condition(printed, model, K1=K, K1_prime=constant, r1=0)


@ledger.claim("Theorem 10", r"One endemic state if $R_0 > 1$ and $\gamma = r_1 = r_2 = 0$.", UNIQUE)
def theorem_10(printed: sp.Expr = slides.R0) -> Steps:
    yield from convexity_steps(endogenous(), printed, **BARE)


@ledger.claim("Equation 49", "The function $f$ is the left side of (20).", UNIQUE)
def equation_49(printed: sp.Expr = slides.EQUATION_49) -> Steps:
    yield shared.equilibrium_condition(printed - slides.LEVEL, endogenous(), **BARE)


@ledger.claim("Equation 50", r"The printed $f'$ is the derivative of $f$, if $\gamma = 0$.", UNIQUE)
def equation_50(printed: sp.Expr = slides.EQUATION_50) -> Steps:
    yield same("it is the derivative", printed, f.diff(S), N=FIXED, **BARE)
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 51", r"$f'' > 0$ for $S > \Lambda/(\mu_1 + d)$.", UNIQUE)
def equation_51(printed: sp.Expr = slides.EQUATION_51) -> Steps:
    yield same("the formula is the second derivative", printed, f.diff(S, 2), N=FIXED, **BARE)
    yield step.sign("it is positive", put(printed, S="S + Lambda/(mu1 + d)"), strict=True)
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 52", r"$S = N^*$ solves $f(S) = \alpha \beta_1 \Lambda$.", UNIQUE)
def equation_52(printed: sp.Expr = slides.LEVEL) -> Steps:
    yield same("that is the value of $f$ there", printed, _at_total(f))
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 53", "$f'(N^*) = 0$ when $R_0 = 1$.", UNIQUE)
def equation_53(printed: sp.Matrix = slides.EQUATION_53) -> Steps:
    slope, linear = _at_total(f.diff(S)), put("alpha*beta1*d")
    found, critical = [*printed, 0], dict(beta1="a*b/(alpha*mu1)", **BARE)
    yield same("these are its terms and sum", found, [slope - linear, linear, slope], **critical)
    yield from step.rests_on(equation_49)


@ledger.claim("Section A.3 (general case)", "One endogenous endemic state if $R_0 > 1$.", UNIQUE)
def general_uniqueness(printed: sp.Expr = slides.R0) -> Steps:
    yield from convexity_steps(endogenous(), printed)


def _quadratic() -> sp.Expr:
    """The characteristic polynomial for ``gamma = 0``, less its factor ``lambda - 1 + d``."""
    whole = shared.characteristic(put(shared.jacobian(endogenous()), gamma=0))
    return sp.cancel(whole / formula("lambda - c"))


@ledger.claim(
    "Theorem 13",
    r"If $\gamma = 0$, $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$ are small, the endogenous "
    "endemic state is locally stable.",
    "lozi-theorem-13",
)
def theorem_13(
    printed: sp.Matrix = slides.JACOBIAN_ENDEMIC, bound: sp.Expr = slides.BOUND_AT_ONE
) -> Steps:
    yield same("the Jacobian is right", printed, shared.jacobian(endogenous()), N=FIXED, gamma=0)
    yield same("the slide's bound for $p(1)$ is $p(1)$", bound, _quadratic().subs(lam, 1), N=FIXED)
    yield from step.rests_on(always_stable)


@ledger.claim(
    "Theorem 13 (polynomial)",
    r"Two eigenvalues at the endemic state are the roots of the printed quadratic $p(\lambda)$.",
    "lozi-theorem-13",
    correction=Correction(
        r"Add $(r_2 - \mu_1 \varphi_1) \lambda + \alpha r_2 - r_1 (1 - d - r_2)$. The later "
        "bound for $p(1)$ is the true $p(1)$, so the loss may lie with our transcription.",
        printed=slides.POLYNOMIAL + put("(r2 - mu1*phi1)*lambda + alpha*r2 - r1*(1 - d - r2)"),
    ),
    weight="formula",
)
def polynomial(printed: sp.Expr = slides.POLYNOMIAL) -> Steps:
    model, values, theirs = endogenous(), witnesses.ENDEMIC, put(printed, N=FIXED)
    (state,), ours = theorems.endemic_states(model, values), _quadratic()
    yield same_at("$p(0)$ is right", theirs.subs(lam, 0), ours.subs(lam, 0), model, values | state)
    yield same("it is the quadratic factor", theirs, ours)


@ledger.claim(
    "Theorem 14",
    "Quoted: if a fixed point is locally stable, that of a nearby map attracts every orbit.",
    QUOTED,
    weight="formula",
)
def theorem_14(example: sp.Expr = witnesses.TWO_CYCLE) -> Steps:
    F, size = put(example, eta=0), 3.0
    yield step.exact("only 0 is fixed", sp.real_roots(sp.numer(sp.together(F - x))) == [0])
    yield step.exact("it is locally stable", abs(F.diff(x).subs(x, 0)) < 1)
    for advance in [sp.lambdify(x, F)] * 200:
        size = advance(size)
    cycle = (F.subs(x, 2), F.subs(x, -2)) == (-2, 2)
    yield step.counterexample(
        rf"The only fixed point of $x \mapsto {ep.tex(F)}$ is stable, yet the map swaps 2 "
        "and $-2$. We have not seen the quoted source, which may assume more. The slides use "
        "only the local conclusion, which is true.",
        {"the cycle is exact": cycle, "iteration from 3 ends on it": abs(abs(size) - 2) < 1e-9},
        f'[ep.parse("{F}").subs("x", x) for x in (2, -2)]',
    )
    yield step.undecided("This map is no counterexample.")


@ledger.claim(
    "Theorem 15", "Quoted: a map inherits local stability from its limit in time.", QUOTED
)
def theorem_15(example: sp.Expr = witnesses.DRIFTING) -> Steps:
    limiting = sp.limit(example, sp.Symbol("t"), sp.oo)
    fixed = limiting.subs(x, 0) / (1 - limiting.diff(x))
    yield step.exact("our example converges uniformly", not sp.expand(example - limiting).has(x))
    yield step.exact("its limit has a stable fixed point", abs(limiting.diff(x)) < 1)
    yield step.exact("that point moves at $t = 0$", put(example, x=fixed, t=0) != fixed)
    yield step.undecided(
        "The slides give neither the hypotheses $A_1$ and $A_2$ nor equation (56). Uniform "
        rf"convergence alone would not do: the limit of $x \mapsto {ep.tex(example)}$ has the "
        f"stable fixed point {fixed}, which the map itself does not fix."
    )


@ledger.claim(
    "Theorem 16",
    r"If $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$, $\gamma$ are small, the endogenous "
    "endemic state is locally stable.",
    "lozi-theorem-16",
)
def theorem_16(printed: sp.Expr = slides.R0) -> Steps:
    yield same("the threshold is the model's", printed, ep.r0(endogenous()))
    yield step.note("The slide says system (3), but stands in the section on (1). We read (1).")
    yield from step.rests_on(always_stable)


@ledger.claim(
    "Section A.4 (local, all rates)",
    "The endogenous endemic state is locally stable for all admissible rates with $R_0 > 1$.",
    "lozi-theorem-16",
    ours=True,
)
def always_stable() -> Steps:
    P, theta = theorems.characteristic_polynomial(), "alpha*mu1*beta1*phi1*S/(a*b*N)"
    rest, ratio = dict(S="a*b*I/(alpha*g)", E="b*I/alpha"), "beta1*I/N*phi1/(1 - phi1)"
    for total, felt, size in (("N*", "1", FIXED), ("N(t)", f"1 - S/N*{ratio}", "N")):
        model, meanings = endogenous(total), dict(g="mu1*(1 - phi1)", N=size)
        expected = put(P, gamma=f"gamma*({felt})", theta=theta)
        derived = shared.characteristic(shared.jacobian(model))
        yield same("the eigenvalues are the roots of $P$", expected, derived, **meanings)
        found = [*shared.next_state(model)[1:], theta]
        yield same(r"at rest, $\theta = x/(e^x - 1)$", found, ["E", "I", ratio], **rest, **meanings)
    box = dict(theta=(0, 1), alpha=(0, "a - d"), gamma=(0, "b - d"))
    ranges = dict(g=(0, "1 - d"), a=("d", 1), b=("d", 1), d=(0, 1))
    yield step.sign("$P(1) > 0$", P.subs(lam, 1), {"theta": (0, 1)}, strict=True)
    margin = -put(P.subs(lam, -1), theta="alpha*K/(a*b)") - put("alpha*g*(2 - d - gamma)")
    yield step.sign("$P(-1) < 0$", sp.expand(margin), dict(K=(0, "1 - g"), alpha=(0, 1)) | ranges)
    _, p2, p1, p0 = sp.Poly(P, lam).all_coeffs()
    for quantity in (1 - p0, 1 + p0, 1 - p0**2 - p1 + p0 * p2):
        for name in box:
            yield step.sign(r"$1 \pm p_0$ and $H$ are concave", sp.factor(-quantity.diff(name, 2)))
        for u, v, w in itertools.product(*box.values()):
            there = put(quantity, theta=u, alpha=v, gamma=w) - put("d*a*b")
            yield step.sign("they are at least $dab$ at each corner", there, ranges)
    yield from step.rests_on(general_uniqueness)
    yield step.given("the Jury test")
