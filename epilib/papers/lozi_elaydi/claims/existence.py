"""Section A.3: the endemic state of the endogenous map exists and is unique."""

from typing import Any

import sympy as sp

from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Model
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims.shared import (
    equilibrium,
    equilibrium_condition,
    phi1,
    put,
    same_at,
)
from epilib.papers.lozi_elaydi.models import endogenous
from epilib.papers.lozi_elaydi.theorems import I, S, formula

ledger = Ledger("lozi_elaydi")
STATE, UNIQUE = "lozi-equilibria", "lozi-theorem-10"
BARE = dict(gamma=0, r1=0, r2=0, N="Lambda/d")  #: the case of Proposition 6 and Theorem 10


def _f() -> sp.Expr:
    return put(slides.EQUATION_49, **BARE)


def _at_total(f: sp.Expr) -> sp.Expr:
    return put(f, S="Lambda/d").replace(sp.log, lambda u: sp.log(sp.cancel(u)))


def convexity_steps(model: Model, threshold: sp.Expr, **case: Any) -> Steps:
    """``f`` is convex, has a pole, and passes through ``N*`` with the sign of ``threshold - 1``."""
    solved, f = equilibrium(model), put(theorems.susceptible_function(model), **case)
    yield equilibrium_condition(f - slides.LEVEL, model, **case)
    size = sp.cancel(put(formula("alpha*(Lambda - d*S)*Lambda/d") / solved[I], **case))
    escaping = sp.cancel(put(formula("mu1*S") * solved[phi1], **case))
    slope = sp.cancel(escaping.diff(S))
    for part in (size, slope, -escaping.subs(S, 0)):
        yield step.sign(
            "$f$ comes down from a pole at a positive $S$", part, {"p": (0, 1)}, strict=True
        )
    bends = f.replace(sp.log, lambda u: sp.log(sp.factor(u))).diff(S, 2)
    yield step.same(
        "beyond it, $f$ is strictly convex", size * (slope**2 / escaping**2 - 1 / S**2), bends
    )
    yield step.same("$N^*$ is a solution", slides.LEVEL, _at_total(f))
    tangent = formula("d*alpha*beta1") * (1 - 1 / put(threshold, **case))
    yield step.same("the slope there has the sign of $R_0 - 1$", tangent, _at_total(f.diff(S)))


@ledger.claim(
    "Proposition 6",
    r"If $\gamma = r_1 = r_2 = 0$, then $E^*$ and $I^*$ are multiples of $\Lambda - dS^*$.",
    STATE,
)
def proposition_6(printed: sp.Matrix = slides.STATE_6) -> Steps:
    derived = sp.Matrix(endogenous().symbols).xreplace(equilibrium(endogenous()))
    yield step.same("they solve the equilibrium equations", printed, put(derived, **BARE))


@ledger.claim("Equation 20", r"In that case $S^*$ solves $f(S^*) = \alpha \beta_1 \Lambda$.", STATE)
def equation_20(printed: sp.Expr = slides.EQUATION_20) -> Steps:
    yield equilibrium_condition(printed, endogenous(), gamma=0, r1=0, r2=0)


@ledger.claim(
    "Proposition 9",
    r"If $r_1 = 0$, the same holds for any $r_2$ and $\gamma$, with constants $K_1$ and $K_1'$.",
    STATE,
    correction=Correction(
        r"The first product in $K_1'$ has the wrong sign: read $K_1' = (d + \alpha)(d + \gamma + r_2) - \alpha r_2$.",
        constant=formula("(d + alpha)*b - alpha*r2"),
    ),
    weight="formula",
)
def proposition_9(
    printed: sp.Expr = slides.EQUATION_9,
    constant: sp.Expr = slides.K1_PRIME,
    state: sp.Matrix = slides.STATE_9,
) -> Steps:
    model = endogenous()
    derived = put(sp.Matrix(model.symbols).xreplace(equilibrium(model)), r1=0)
    K = sp.factor(formula("alpha*(Lambda - d*S)") / derived[2])
    yield step.note(
        "Our transcription never defines $K_1$; we take the value that makes the state right."
    )
    yield step.same("the state solves the equilibrium equations", put(state, K1=K, r1=0), derived)
    yield same_at("$K_1' = K_1$", put(constant, r1=0), K, model, witnesses.FATAL)
    yield equilibrium_condition(put(printed, K1=K, K1_prime=constant), model, r1=0)


@ledger.claim(
    "Theorem 10",
    r"If $R_0 > 1$ and $\gamma = r_1 = r_2 = 0$, there is exactly one endemic state.",
    UNIQUE,
)
def theorem_10(printed: sp.Expr = slides.R0) -> Steps:
    yield from convexity_steps(endogenous(), printed, gamma=0, r1=0, r2=0)


@ledger.claim("Equation 49", "The function $f$ is the left side of (20).", UNIQUE)
def equation_49(printed: sp.Expr = slides.EQUATION_49) -> Steps:
    yield equilibrium_condition(printed - slides.LEVEL, endogenous(), gamma=0, r1=0, r2=0)


@ledger.claim("Equation 50", r"The formula for $f'$, with $\gamma = 0$.", UNIQUE)
def equation_50(printed: sp.Expr = slides.EQUATION_50) -> Steps:
    yield step.same("it is the derivative", put(printed, **BARE), _f().diff(S))
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 51", r"$f'' > 0$ for $S > \Lambda/(\mu_1 + d)$.", UNIQUE)
def equation_51(printed: sp.Expr = slides.EQUATION_51) -> Steps:
    yield step.same("the formula is the second derivative", put(printed, **BARE), _f().diff(S, 2))
    yield step.sign("it is positive", put(printed, **BARE, S="S + Lambda/(mu1 + d)"), strict=True)
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 52", r"$S = N^*$ solves $f(S) = \alpha \beta_1 \Lambda$.", UNIQUE)
def equation_52(printed: sp.Expr = slides.LEVEL) -> Steps:
    yield step.same("that is the value of $f$ there", printed, _at_total(_f()))
    yield from step.rests_on(equation_49)


@ledger.claim("Equation 53", "$f'(N^*) = 0$ when $R_0 = 1$.", UNIQUE)
def equation_53(printed: sp.Matrix = slides.EQUATION_53) -> Steps:
    linear = formula("alpha*beta1*d")
    terms = put(
        sp.Matrix([[_at_total(_f().diff(S)) - linear, linear]]), beta1="a*b/(alpha*mu1)", **BARE
    )
    yield step.same("its two terms are as printed", put(printed, **BARE), terms)
    yield step.same("they cancel", sum(terms), 0)
    yield from step.rests_on(equation_49)


@ledger.claim(
    "Section A.3 (general case)",
    r"If $R_0 > 1$, there is exactly one endemic state for any $\gamma$, $r_1$ and $r_2$.",
    UNIQUE,
)
def general_uniqueness(printed: sp.Expr = slides.R0) -> Steps:
    yield from convexity_steps(endogenous(), printed)
