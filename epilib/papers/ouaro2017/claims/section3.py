"""Section 3: the model with treatment."""

import sympy as sp

import epilib as ep
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.model import Values
from epilib.papers.ouaro2017 import endemic, experiments, formulas, theorems
from epilib.papers.ouaro2017.claims import steps
from epilib.papers.ouaro2017.claims.measure import judge_oscillation
from epilib.papers.ouaro2017.claims.steps import EXACT, Formula, column, ledger, same
from epilib.papers.ouaro2017.formulas import I, mu, r, stages
from epilib.papers.ouaro2017.models import fraction_equations, seis, seits
from epilib.papers.ouaro2017.printed import corrected
from epilib.papers.ouaro2017.witnesses import CYCLE, CYCLE_THREE_STAGES

PROVED = Verdict.PROVED


@ledger.claim("Theorem 3.1", "The formula (3.2) for $R_T$.", "ouaro-rt")
def theorem_3_1(printed: Formula = formulas.rt) -> Finding:
    checks = same("RT", printed, lambda n: steps.threshold(seits(n)))
    return judge(PROVED, f"{EXACT}, against the next-generation matrix.", checks)


@ledger.claim("Remark 3.2", "Treatment lowers both thresholds: $R_T < R_0$.", "ouaro-rt")
def remark_3_2(printed: Formula = formulas.rt) -> Finding:
    gaps = {n: steps.threshold(seis(n)) - printed(n) for n in (1, 2)}
    checks = {f"R0 > RT, n = {n}": ep.nonnegative(gap, strict=True) for n, gap in gaps.items()}
    evidence = (
        "Verified exactly for $n = 1, 2$; for every $n$, treatment only adds to denominators."
    )
    return judge(PROVED, evidence, checks)


@ledger.claim(
    "Section 3.2 (priority)",
    "Treating a given fraction of $I$ or of $E_1$ lowers $R_T$ most.",
    "ouaro-priority",
)
def priority(printed: Formula = formulas.rt_terms) -> Finding:
    def shares(n: int) -> list[sp.Symbol]:
        return [*stages("tau", n), sp.Symbol("tau_i")]

    def in_rates(n: int) -> sp.Expr:
        treated = theorems.treated_fractions(seits(n))
        return sp.Add(*printed(n)).xreplace(dict(zip(shares(n), treated, strict=True)))

    checks = same("RT", in_rates, lambda n: steps.threshold(seits(n)))
    total = sp.Add(*printed(3))
    first, second, third, infectious = (
        -total.diff(x).xreplace(dict.fromkeys(shares(3), 0)) for x in shares(3)
    )
    checks["I and E1 tie"] = ep.identical(first, infectious)
    checks["order"] = all(ep.nonnegative(x, strict=True) for x in (first - second, second - third))
    values = corrected("4 (c)") | dict.fromkeys(["r", "r1", "r2", "r3", "theta"], 0)
    slope = -sp.log(theorems.rt(seits()))
    early, late = (seits().evaluate(slope.diff(x), values) for x in stages("r", 3)[::2])
    evidence = (
        f"{EXACT} (the order for $n = 3$), when equal *fractions* are treated. For equal treatment "
        "*rates* the order can reverse: with Figure 4's rates, a unit of $r_1$ lowers $\\ln R_T$ "
        f"by {early:.3f} and a unit of $r_3$ by {late:.3f}. The paper names no cost."
    )
    return judge(PROVED, evidence, checks | {"the order reverses": late > early})


@ledger.claim(
    "Section 3.2 (treatment force)",
    "$R_T \\le 1$ exactly when $\\gamma \\ge \\gamma_c = 1 - 1/R_0$.",
    "ouaro-force",
)
def force(critical: str = "1 - 1/R") -> Finding:
    checks = _force(theorems.treatment_force, critical, relative=False)
    evidence = (
        f"{EXACT}. Eradication needs $\\gamma > \\gamma_c$: at equality the infected level off "
        "(Conjecture 3.10), so section 3.5's “minimal force” is an infimum."
    )
    return judge(PROVED, evidence, checks)


@ledger.claim("Theorem 3.3", "With equal $k_m$ and equal $r_m$, $R_T$ is (3.3).", "ouaro-effective")
def theorem_3_3(printed: str = formulas.ONE_STAGE_TREATED) -> Finding:
    checks = same(
        "RT", lambda n: printed, lambda n: steps.equal_stages(steps.threshold(seits(n)), n)
    )
    return judge(PROVED, f"{EXACT}; the chapter's recursion gives every $n$.", checks)


@ledger.claim("Remark 3.4", "Equation (3.3) is $R_T$ for one stage.", "ouaro-effective")
def remark_3_4(printed: str = formulas.ONE_STAGE_TREATED) -> Finding:
    holds = ep.identical(printed, steps.equal_stages(steps.threshold(seits(1)), 1))
    return judge(PROVED, "Identical to the next-generation result for $n = 1$.", {"RT": holds})


@ledger.claim(
    "Theorem 3.5", "The formula (3.4) for the effective treatment rate.", "ouaro-effective"
)
def theorem_3_5(printed: Formula = formulas.treatment_rate) -> Finding:
    def one_stage(n: int) -> sp.Expr:
        rates = {sp.Symbol("k1"): sp.Symbol("k_e"), sp.Symbol("r1"): printed(n)}
        return steps.threshold(seits(1)).xreplace(rates)

    checks = same("same RT", one_stage, lambda n: steps.threshold(seits(n)))
    return judge(PROVED, f"{EXACT}: one stage with $k_e$ and $r_e$ has the same $R_T$.", checks)


@ledger.claim(
    "Theorem 3.6", "Sizes are constant exactly under (3.5) and (3.6).", "ouaro-constant-treated"
)
def theorem_3_6(printed: Formula = formulas.treated_constant_sizes) -> Finding:
    return judge(PROVED, f"{EXACT}.", steps.constant_sizes(seits, printed))


@ledger.claim(
    "Theorem 3.6 (proof)",
    "At rest, $I = \\sum k_m E_m / (\\delta + \\mu + d)$.",
    "ouaro-constant-treated",
)
def theorem_3_6_proof(printed: str = "(k1*E1 + k2*E2)/(delta + mu + d)") -> Finding:
    change = seits(2).rhs["I"]
    return judge_formula(
        ep.parse(printed),
        -change.xreplace({I: 0}) / change.diff(I),
        "Identical to the model's for $n = 2$.",
        corrected=ep.parse(printed).xreplace({mu: mu + r}),
        correction="The denominator lacks $r$. The theorem's own formulas (3.5) and (3.6) have it.",
    )


@ledger.claim("Remark 3.7", "Equilibria fill a ray, so none attracts.", "ouaro-constant-treated")
def remark_3_7(degree: int = 1) -> Finding:
    evidence = f"{EXACT}: the system is homogeneous of degree 1, as in Remark 2.7."
    return judge(PROVED, evidence, steps.homogeneous(seits, degree))


@ledger.claim("Equation 3.7", "The system of the fractions.", "ouaro-fractions-treated")
def equation_3_7(printed: Formula = formulas.treated_fractions) -> Finding:
    return judge(PROVED, f"{EXACT}, by the quotient rule.", steps.fraction_system(seits, printed))


@ledger.claim("Equation 3.8", "The same system without $\\tau$.", "ouaro-fractions-treated")
def equation_3_8(printed: Formula = formulas.treated_reduced) -> Finding:
    def derived(n: int) -> sp.Matrix:
        changes = column(fraction_equations(seits(n)))[:-1, :]
        return steps.on_simplex(changes, seits(n), drop=formulas.tau)

    return judge(PROVED, f"{EXACT}.", same("system", printed, derived))


@ledger.claim("Equation 3.9", "The formula for $R_{1T}$.", "ouaro-fractions-treated")
def equation_3_9(printed: Formula = formulas.r1t) -> Finding:
    checks = same("R1T", printed, lambda n: steps.threshold(seits(n), relative=True))
    return judge(PROVED, f"{EXACT}, against the fractions' next-generation matrix.", checks)


@ledger.claim(
    "Theorem 3.8", "The infected fraction vanishes if $R_{1T} \\le 1$.", "ouaro-fractions-treated"
)
def theorem_3_8(printed: Formula = formulas.r1t) -> Finding:
    checks = same("threshold", printed, lambda n: theorems.r1t(seits(n)))
    evidence = (
        f"{EXACT}: $L' = iW$, and the sign of $W$ at every corner. LaSalle's principle is taken as "
        "given. The sentence after the theorem calls it Theorem 3.9."
    )
    return judge(PROVED, evidence, checks | steps.lyapunov(seits))


@ledger.claim(
    "Section 3.4 (relative force)",
    "$R_{1T} \\le 1$ exactly when $\\gamma_1 \\ge \\gamma_{1c} = 1 - 1/R_1$.",
    "ouaro-force",
)
def relative_force(critical: str = "1 - 1/R") -> Finding:
    return judge(PROVED, f"{EXACT}.", _force(theorems.relative_treatment_force, critical, True))


@ledger.claim(
    "Section 3.4 (existence and uniqueness)",
    "With or without treatment, there is exactly one endemic equilibrium if $R_{1T} > 1$.",
    "ouaro-endemic",
)
def uniqueness(printed: Formula = formulas.r1t) -> Finding:
    checks = same(
        "G(b)",
        lambda n: 1 - formulas.d * printed(n) / formulas.cbeta,
        lambda n: endemic.balance(seits(n), formulas.b),
    )
    evidence = (
        "This part of Conjecture 3.9, and of the conjecture after Remark 2.12, is true: "
        f"equilibria are the roots of a strictly monotone function of $i$. {EXACT}."
    )
    untreated = {f"untreated: {name}": holds for name, holds in steps.equilibrium(seis).items()}
    return judge(PROVED, evidence, checks | steps.equilibrium(seits) | untreated)


@ledger.claim(
    "Conjecture 3.9",
    "If $R_{1T} > 1$, the endemic equilibrium is globally asymptotically stable.",
    "ouaro-cycle",
)
def conjecture_3_9(witness: Values = CYCLE, small: Values = CYCLE_THREE_STAGES) -> Finding:
    setting = (
        "With $n = 7$, $b = d = 1$, $c\\beta = 66000$, $\\delta = 37000$, $k_1 = 10000$, "
        "$v_1 = 6000$, $v_2 = \\dots = v_6 = r_7 = \\theta = 400$, and $r$ and every other $k_m$ "
        f"and $r_m$ 0.1, $R_{{1T}} = {theorems.r1t(witness):.4f}$."
    )
    return judge_oscillation(setting, witness, small, end=1)


@ledger.claim(
    "Conjecture 3.10",
    "With $R_{1T} < 1$ the infected vanish, level off or grow as $R_T < 1$, $= 1$ or $> 1$.",
    "ouaro-sizes-treated",
)
def conjecture_3_10(printed: Formula = formulas.rt) -> Finding:
    checks = same("threshold", printed, lambda n: theorems.reproduction(seits(n), mu))
    evidence = (
        "The chapter proves all three cases, and $R_{1T} = 1$ too; cases 2 and 3 need someone "
        f"latent or infectious at $t = 0$. {EXACT}: the growth identity and Theorem 3.8's steps. "
        "The Perron–Frobenius theorem and LaSalle's principle are taken as given."
    )
    return judge(PROVED, evidence, checks | steps.growth(seits))


@ledger.claim("Theorem 3.11 (1)", "If $R_{2T} > 1$, the population grows.", "ouaro-r2t")
def theorem_3_11_1(printed: str = steps.GROWTH) -> Finding:
    evidence = f"{EXACT}: $(\\ln N)'$ tends to $b - \\mu - di^*$, which is positive."
    return judge(PROVED, evidence, steps.population_growth(seits, printed))


@ledger.claim("Theorem 3.11 (2)", "If $R_{2T} = 1$, the population levels off.", "ouaro-r2t")
def theorem_3_11_2() -> Finding:
    evidence = (
        "The proof needs $i - i^*$ to be integrable. The chapter proves the statement unless the "
        "equilibrium has purely imaginary eigenvalues; with treatment it can have them, and at "
        f"such a point the statement is undecided. {EXACT}: zero is never an eigenvalue."
    )
    checks = steps.population_growth(seits) | steps.linearisation(seits)
    return judge(Verdict.OPEN, evidence, checks | steps.falling(seits))


@ledger.claim("Theorem 3.11 (3)", "If $R_{2T} < 0$, the population vanishes.", "ouaro-r2t")
def theorem_3_11_3(bound: float = 0) -> Finding:
    values = corrected("17")
    ratio = endemic.r2t(values)
    checks = steps.population_growth(seits)
    checks["the witness dies out"] = (
        experiments.simulated_regime(values) is endemic.Regime.EXTINCTION
    )
    if bound == 1:
        return judge(PROVED, f"{EXACT}.", checks)
    evidence = (
        "$R_{2T} = b/(\\mu + di^*)$ is never negative; the condition is $R_{2T} < 1$, as in "
        f"Theorem 2.14. Figure 17, with $d = 30$, dies out at $R_{{2T}} = {ratio:.3f}$. The slip "
        "could come from the transcription."
    )
    return judge(Verdict.CORRECTED, evidence, checks | {"it misses the witness": ratio >= bound})


def _force(force: Formula, critical: str, relative: bool) -> steps.Steps:
    """The force less its critical value is ``(1 - RT)/R0``, or the same for the fractions."""

    def margin(n: int) -> sp.Expr:
        before = steps.threshold(seis(n), relative)
        return before * (force(seits(n)) - ep.parse(critical).xreplace({sp.Symbol("R"): before}))

    return same("margin", margin, lambda n: 1 - steps.threshold(seits(n), relative))
