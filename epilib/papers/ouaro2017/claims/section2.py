"""Section 2: the model without treatment."""

import sympy as sp

import epilib as ep
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Values
from epilib.papers.ouaro2017 import endemic, experiments, formulas, theorems
from epilib.papers.ouaro2017.claims import steps
from epilib.papers.ouaro2017.claims.measure import judge_oscillation
from epilib.papers.ouaro2017.claims.steps import EXACT, STAGES, Formula, column, ledger, same
from epilib.papers.ouaro2017.formulas import b, d, i, mu
from epilib.papers.ouaro2017.models import fraction_equations, fractions, seis
from epilib.papers.ouaro2017.witnesses import ECHO, ECHO_FOUR_STAGES

PROVED = Verdict.PROVED


@ledger.claim("Remark 2.1", "With $v_n = 0$, $N' = (b - \\mu)N - dI$.", "ouaro-model")
def remark_2_1(printed: str = steps.GROWTH) -> Finding:
    checks = same("system", formulas.sizes, lambda n: column(seis(n).equations))
    return judge(PROVED, f"{EXACT}.", checks | steps.population_growth(seis, printed))


@ledger.claim("Theorem 2.2", "The formula (2.2) for $R_0$.", "ouaro-r0")
def theorem_2_2(printed: Formula = formulas.r0) -> Finding:
    checks = same("R0", printed, lambda n: steps.threshold(seis(n)))
    return judge(PROVED, f"{EXACT}, against the next-generation matrix.", checks)


@ledger.claim(
    "Theorem 2.3", "With equal $k_m$, $R_0$ depends on neither $n$ nor $v_m$.", "ouaro-r0"
)
def theorem_2_3(printed: str = formulas.ONE_STAGE) -> Finding:
    checks = same(
        "R0", lambda n: printed, lambda n: steps.equal_stages(steps.threshold(seis(n)), n)
    )
    return judge(PROVED, f"{EXACT}; the chapter's recursion gives every $n$.", checks)


@ledger.claim("Remark 2.4", "Equation (2.3) is $R_0$ of the model with one stage.", "ouaro-r0")
def remark_2_4(printed: str = formulas.ONE_STAGE) -> Finding:
    holds = ep.identical(printed, steps.equal_stages(steps.threshold(seis(1)), 1))
    return judge(PROVED, "Identical to the next-generation result for $n = 1$.", {"R0": holds})


@ledger.claim("Theorem 2.5", "The formula (2.5) for the effective activation rate.", "ouaro-r0")
def theorem_2_5(printed: Formula = formulas.activation_rate) -> Finding:
    checks = same(
        "same R0",
        lambda n: steps.threshold(seis(1)).xreplace({sp.Symbol("k1"): printed(n)}),
        lambda n: steps.threshold(seis(n)),
    )
    return judge(PROVED, f"{EXACT}: one stage with this rate has the same $R_0$.", checks)


@ledger.claim("Theorem 2.6", "Sizes are constant exactly under (2.6) and (2.7).", "ouaro-constant")
def theorem_2_6(printed: Formula = formulas.constant_sizes) -> Finding:
    return judge(PROVED, f"{EXACT}.", steps.constant_sizes(seis, printed))


@ledger.claim("Remark 2.7", "Equilibria fill a ray, so none attracts.", "ouaro-constant")
def remark_2_7(degree: int = 1) -> Finding:
    evidence = (
        f"{EXACT}: the system is homogeneous of degree 1. We read “no stability” as no "
        "asymptotic stability; the ray as a whole attracts nearby solutions."
    )
    return judge(PROVED, evidence, steps.homogeneous(seis, degree))


@ledger.claim("Equation 2.8", "The system of the fractions.", "ouaro-fractions")
def equation_2_8(printed: Formula = formulas.fractions) -> Finding:
    return judge(PROVED, f"{EXACT}, by the quotient rule.", steps.fraction_system(seis, printed))


@ledger.claim("Remark 2.8", "The fractions do not depend on $\\mu$.", "ouaro-fractions")
def remark_2_8(absent: str = "mu") -> Finding:
    systems = {n: column(fraction_equations(seis(n))) for n in STAGES}
    checks = {f"n = {n}": not system.has(sp.Symbol(absent)) for n, system in systems.items()}
    return judge(PROVED, f"{EXACT}.", checks)


@ledger.claim("Equation 2.9", "The system of the fractions without $s$.", "ouaro-fractions")
def equation_2_9(printed: Formula = formulas.reduced) -> Finding:
    def derived(n: int) -> sp.Matrix:
        return steps.on_simplex(column(fraction_equations(seis(n)))[1:, :], seis(n))

    return judge(PROVED, f"{EXACT}.", same("system", printed, derived))


@ledger.claim("Theorem 2.9", "The simplex $D$ is positively invariant.", "ouaro-fractions")
def theorem_2_9(outer_face: str = "-b - delta*i") -> Finding:
    checks = {}
    for n in STAGES:
        changes = fraction_equations(seis(n))
        faces = {x: change.xreplace({sp.Symbol(x): 0}) for x, change in changes.items()}
        checks[f"faces, n = {n}"] = all(map(ep.nonnegative, faces.values()))
        checks[f"outer face, n = {n}"] = ep.identical(outer_face, -faces["s"])
    return judge(PROVED, f"{EXACT}: on no face does the flow point outwards.", checks)


@ledger.claim("Equation 2.10", "The formula for the fractions' threshold $R_1$.", "ouaro-lyapunov")
def equation_2_10(printed: Formula = formulas.r1) -> Finding:
    checks = same("R1", printed, lambda n: steps.threshold(seis(n), relative=True))
    return judge(PROVED, f"{EXACT}, against the fractions' next-generation matrix.", checks)


@ledger.claim(
    "Remark 2.10", "$R_1$ is $R_0$ with $b$ for $\\mu$, so $R_1 < R_0$.", "ouaro-lyapunov"
)
def remark_2_10(printed: Formula = formulas.r1) -> Finding:
    checks = same("R1", printed, lambda n: steps.threshold(seis(n)).xreplace({mu: b}))
    return judge(PROVED, f"{EXACT}; $R(z)$ is decreasing.", checks | steps.falling(seis))


@ledger.claim("Theorem 2.11", "The infected fraction vanishes if $R_1 \\le 1$.", "ouaro-lyapunov")
def theorem_2_11(printed: Formula = formulas.lyapunov_factor) -> Finding:
    checks = same("W", printed, lambda n: steps.on_simplex(steps.lyapunov_factor(seis(n)), seis(n)))
    evidence = (
        f"{EXACT}: the weights (2.11), $L' = iW$, and the sign of $W$ at every corner. "
        "LaSalle's principle is taken as given."
    )
    return judge(PROVED, evidence, checks | steps.lyapunov(seis))


@ledger.claim("Remark 2.12", "The infected fraction persists if $R_1 > 1$.", "ouaro-lyapunov")
def remark_2_12(printed: Formula = formulas.lyapunov_factor) -> Finding:
    checks = same(
        "W at the disease-free state",
        lambda n: printed(n).xreplace(dict.fromkeys(fractions(seis(n)).symbols, 0)),
        lambda n: (b + formulas.delta + d) * (steps.threshold(seis(n), relative=True) - 1),
    )
    evidence = f"{EXACT}: $W > 0$ near the disease-free state, so a small $L$ cannot fall."
    return judge(PROVED, evidence, checks | steps.lyapunov(seis))


@ledger.claim(
    "Conjecture after Remark 2.12",
    "Without treatment, an endemic equilibrium is globally stable whenever $R_1 > 1$.",
    "ouaro-untreated",
)
def untreated_conjecture(witness: Values = ECHO, small: Values = ECHO_FOUR_STAGES) -> Finding:
    setting = (
        "With $n = 10$, $b = 1$, $c\\beta = 101.17$, $d = 100$, $\\delta = 0.01$, $k_1 = 1000$, "
        "$v_2 = \\dots = v_9 = k_{10} = 1$, and $v_1$ and every other $k_m$ 0.0001, "
        f"$R_1 = {theorems.r1(witness):.4f}$."
    )
    return judge_oscillation(setting, witness, small, end=3000)


@ledger.claim(
    "Section 2.4 (few stages)",
    "Without treatment and with $n \\le 3$, the endemic equilibrium is globally stable.",
    "ouaro-untreated",
)
def few_stages(threshold: float = 1) -> Finding:
    settings = list(experiments.endemic_settings(1000, threshold))
    if any(theorems.r1(values) <= 1 for values in settings):
        return judge(Verdict.SUPPORTED, "", {"an endemic equilibrium exists": False})
    decay = [-experiments.spectrum(values)[0].real for values in settings]
    beyond = sum(endemic.growth_rate(values) < -values["mu"] for values in settings)
    misses = []
    for values, rate in zip(settings[:50], decay, strict=False):
        final = experiments.paths(values, [0, 60 / abs(rate)], count=1)[0].final
        misses += [abs(final[x] - y) for x, y in endemic.endemic_fractions(values).items()]
    evidence = (
        f"In {len(settings):,} random settings (seed {experiments.SEED}; $n$ = 1, 2, 3; rates "
        "log-uniform on 0.01 to 1000, $R_1 - 1$ on 0.001 to 100) the equilibrium is locally "
        f"stable, also in the {beyond} with $d i^* > b$, where the chapter's stability theorem is "
        "silent. In the first 50, a run from a random state ends within 0.000001 of it. This is no "
        "proof, and could miss a window as narrow as the counterexample's."
    )
    checks = {"locally stable": min(decay) > 0, "runs converge": max(misses) < 1e-6}
    return judge(Verdict.SUPPORTED, evidence, checks)


@ledger.claim(
    "Conjecture 2.13",
    "With $R_1 \\le 1$ the infected vanish, level off or grow as $R_0 < 1$, $= 1$ or $> 1$.",
    "ouaro-sizes",
)
def conjecture_2_13(printed: Formula = formulas.r0) -> Finding:
    checks = same("threshold", printed, lambda n: theorems.reproduction(seis(n), mu))
    evidence = (
        "The chapter proves all three cases, $R_1 = 1$ included; cases 2 and 3 need someone to be "
        f"infected at $t = 0$. {EXACT}: the growth identity and Theorem 2.11's steps. The "
        "Perron–Frobenius theorem and LaSalle's principle are taken as given."
    )
    return judge(PROVED, evidence, checks | steps.growth(seis))


@ledger.claim(
    "Theorem 2.14",
    "If the fractions converge, $N$ grows, levels off or vanishes as $R_2 > 1$, $= 1$ or $< 1$.",
    "ouaro-r2",
)
def theorem_2_14(printed: str = "b/(mu + d*i)") -> Finding:
    evidence = (
        "The printed proof of case 2 needs $i - i^*$ to be integrable, which convergence alone "
        "does not give. The chapter supplies this: at $R_2 = 1$ the equilibrium is linearly "
        f"stable. {EXACT}; Rouché's and Hurwitz's theorems are taken as given."
    )
    sign = ep.identical((ep.parse(printed) - 1) * (mu + d * i), b - mu - d * i)
    checks = {"sign of the growth rate": sign} | steps.population_growth(seis)
    return judge(PROVED, evidence, checks | steps.local_stability())


@ledger.claim("Remark 2.15", "$R_2$ is the limiting ratio of births to deaths.", "ouaro-r2")
def remark_2_15(printed: str = "b/(mu + d*I/N)") -> Finding:
    def ratio(n: int) -> sp.Expr:
        flows = list(zip(seis(n).flows, seis(n).rates, strict=True))
        births = sum(rate for flow, rate in flows if flow.source is None)
        return births / sum(rate for flow, rate in flows if flow.target is None)

    return judge(PROVED, f"{EXACT}.", same("ratio", lambda n: seis(n).expand(printed), ratio))
