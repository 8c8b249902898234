"""Section A.3: the endemic state of the endogenous map exists and is unique."""

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.model import Model
from epilib.model.notation import number
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims.evidence import ledger, listed, reaches
from epilib.papers.lozi_elaydi.endemic import endemic_states
from epilib.papers.lozi_elaydi.models import endogenous
from epilib.papers.lozi_elaydi.theorems import Lambda, S, alpha, beta1, d, gamma, mu1, r1, r2

BARE = al.NO_RECOVERY | {gamma: 0}
LEVEL = alpha * beta1 * Lambda
ANCHOR = "lozi-theorem-10"


def _bare(formula: sp.Expr) -> sp.Expr:
    """A formula in the case ``gamma = r1 = r2 = 0`` of Proposition 6 and Theorem 10."""
    return formula.xreplace(al.FIXED).xreplace(BARE)


def _solved() -> dict[sp.Symbol, sp.Expr]:
    return {x: _bare(formula) for x, formula in al.equilibrium(endogenous()).items()}


def _f() -> sp.Expr:
    return _bare(th.susceptible_function(endogenous()))


def convexity_steps(
    model: Model, threshold: sp.Expr, case: dict[sp.Symbol, int]
) -> dict[str, bool]:
    """``f`` is convex, has a pole, and passes through ``N*`` with the sign of ``threshold - 1``."""
    solved = {x: formula.xreplace(case) for x, formula in al.equilibrium(model).items()}
    f = th.susceptible_function(model).xreplace(case)
    K = sp.cancel(alpha * (Lambda - d * S) / solved[th.I])
    escaping = sp.cancel(mu1 * S * solved[al.phi1])
    slope, offset = sp.cancel(escaping.diff(S)), -escaping.subs(S, 0)
    curvature = K * Lambda / d * (slope**2 / escaping**2 - 1 / S**2)
    bends = f.replace(sp.log, lambda u: sp.log(sp.factor(u))).diff(S, 2)
    tangent = d * alpha * beta1 * (1 - 1 / threshold.xreplace(case))
    at_total = f.xreplace({S: Lambda / d}).replace(sp.log, lambda u: sp.log(sp.cancel(u)))
    shares = {th.p: th.p / (1 + th.p)}
    return {
        "f is the equilibrium condition": al.is_equilibrium_condition(f - LEVEL, solved),
        "f has a pole at a positive S": all(
            nonnegative(x.xreplace(shares), strict=True) for x in (K, slope, offset)
        ),
        "the second derivative": identical(bends, curvature),
        "N* is a solution": identical(at_total, LEVEL),
        "the slope at N*": identical(f.diff(S).xreplace({S: Lambda / d}), tangent),
    }


@ledger.claim(
    "Proposition 6",
    r"The equilibria in terms of $S^*$, if $\gamma = r_1 = r_2 = 0$.",
    "lozi-equilibria",
)
def proposition_6(printed: sp.Matrix = slides.STATE_6) -> Finding:
    derived = sp.Matrix(endogenous().symbols).xreplace(_solved())
    return judge_formula(
        printed, derived, "It is the solution of the linear equilibrium equations."
    )


@ledger.claim("Equation 20", "The implicit equation for $S^*$ in that case.", "lozi-equilibria")
def equation_20(printed: sp.Expr = slides.EQUATION_20) -> Finding:
    steps = {"it is the equilibrium condition": al.is_equilibrium_condition(printed, _solved())}
    evidence = r"It says exactly that $\varphi_1 = e^{-\beta_1 I^*/N^*}$ at the state above."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Proposition 9", "The equilibria with recovery and disease deaths.", "lozi-equilibria"
)
def proposition_9(
    printed: sp.Expr = slides.EQUATION_9,
    constant: sp.Expr = slides.K1_PRIME,
    state: sp.Matrix = slides.STATE_9,
) -> Finding:
    model, values = endogenous(), witnesses.FATAL | {"r1": 0}
    solved, (found,) = al.equilibrium(model), endemic_states(model, values)
    K1, K1_prime = sp.symbols("K1 K1_prime")
    K = (d + alpha) * th.b - alpha * r2
    stated = {x: formula.subs(r1, 0) for x, formula in solved.items()}
    readings = [printed.xreplace({K1_prime: constant, K1: k}).subs(r1, 0) for k in (K, constant)]
    steps = {
        "the state": identical(state.subs(K1, K), sp.Matrix(model.symbols).xreplace(solved)),
        "the printed constant fails": not any(
            al.is_equilibrium_condition(reading, stated) for reading in readings
        ),
        "one sign mends it": identical(constant + 2 * (d + alpha) * th.b, K)
        and al.is_equilibrium_condition(printed.xreplace({K1: K, K1_prime: K}), stated),
        "the equation for any r1": al.is_equilibrium_condition(
            th.susceptible_function(model) - LEVEL, solved
        ),
        "a simulation ends there": reaches(model, values, witnesses.ONE_CASE, found),
    }
    wrong, right = (number(model.evaluate(x, values)) for x in (constant, K))
    evidence = (
        r"The first product in $K_1'$ has the wrong sign, and our transcription never defines "
        r"$K_1$. The proposition holds with $K_1 = K_1' = (d + \alpha)(d + \gamma + r_2) - "
        rf"\alpha r_2$. With {listed(values)}, the printed constant is {wrong} and the right one "
        rf"{right}. For $r_1 \ne 0$, as the slide's heading has it, $\alpha r_2$ inside the "
        r"logarithm becomes $\alpha r_2 + r_1 (d + \gamma + r_2)$."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim("Theorem 10", r"One endemic state if $R_0 > 1$ and $\gamma = r_1 = r_2 = 0$.", ANCHOR)
def theorem_10(printed: sp.Expr = slides.R0) -> Finding:
    evidence = (
        "Verified exactly: $f$ is strictly convex, tends to infinity at the left end of its "
        r"domain, and meets $\alpha \beta_1 \Lambda$ at $N^*$ with a slope of the sign of "
        "$R_0 - 1$. The intermediate value theorem is taken as given."
    )
    return judge(Verdict.PROVED, evidence, convexity_steps(endogenous(), printed, BARE))


@ledger.claim("Equation 49", "The function $f$ whose level set holds the equilibria.", ANCHOR)
def equation_49(printed: sp.Expr = slides.EQUATION_49) -> Finding:
    steps = {"equilibrium condition": al.is_equilibrium_condition(printed - LEVEL, _solved())}
    return judge(Verdict.PROVED, "It is the left side of the equilibrium condition.", steps)


@ledger.claim("Equation 50", "The derivative of $f$.", ANCHOR)
def equation_50(printed: sp.Expr = slides.EQUATION_50) -> Finding:
    return judge_formula(_bare(printed), _f().diff(S), r"Exact, as $\gamma = 0$ here.")


@ledger.claim("Equation 51", "The second derivative of $f$, which is positive.", ANCHOR)
def equation_51(printed: sp.Expr = slides.EQUATION_51) -> Finding:
    beyond_pole = _bare(printed).xreplace({S: S + Lambda / (mu1 + d)})
    steps = {
        "the formula": identical(_bare(printed), _f().diff(S, 2)),
        "its sign": nonnegative(beyond_pole, strict=True),
    }
    return judge(Verdict.PROVED, r"Exact, and positive for $x > \Lambda/(\mu_1 + d)$.", steps)


@ledger.claim("Equation 52", r"$x = N^*$ solves $f(x) = \alpha \beta_1 \Lambda$.", ANCHOR)
def equation_52(printed: sp.Expr = LEVEL) -> Finding:
    at_total = _f().xreplace({S: Lambda / d}).replace(sp.log, lambda u: sp.log(sp.cancel(u)))
    return judge_formula(printed, at_total, "The logarithm vanishes there.")


@ledger.claim("Equation 53", "$f'(N^*) = 0$ when $R_0 = 1$.", ANCHOR)
def equation_53(printed: sp.Matrix = slides.EQUATION_53) -> Finding:
    linear, critical = alpha * beta1 * d, {beta1: beta1 / _bare(slides.R0)}
    terms = sp.Matrix([[_f().diff(S).subs(S, Lambda / d) - linear, linear]]).xreplace(critical)
    steps = {
        "the two terms": identical(_bare(printed), terms),
        "their sum": identical(sum(terms), 0),
    }
    return judge(Verdict.PROVED, "Both terms are as printed, and they cancel.", steps)


@ledger.claim(
    "Section A.3 (general case)", r"The same holds for any $\gamma$, $r_1$ and $r_2$.", ANCHOR
)
def general_uniqueness(printed: sp.Expr = slides.R0) -> Finding:
    evidence = "The steps of Theorem 10 are verified exactly for Proposition 9's corrected $f$."
    return judge(Verdict.PROVED, evidence, convexity_steps(endogenous(), printed, {}))
