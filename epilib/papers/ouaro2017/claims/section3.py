"""Section 3: the model with treatment."""

from itertools import pairwise

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.ouaro2017 import printed as paper
from epilib.papers.ouaro2017 import theorems
from epilib.papers.ouaro2017.claims import ours, steps
from epilib.papers.ouaro2017.claims.steps import Formula, each_n, same, threshold
from epilib.papers.ouaro2017.models import seis, seits
from epilib.papers.ouaro2017.witnesses import CYCLE, CYCLE_THREE_STAGES

ledger = Ledger("ouaro2017")
claim = ledger.claim
RT, EFFECTIVE, CONSTANT = "ouaro-rt", "ouaro-effective", "ouaro-constant-treated"
FRACTIONS, FORCE, FATE = "ouaro-fractions-treated", "ouaro-force", "ouaro-r2t"
STABLE = "If $R_{1T} > 1$, the endemic fractions are globally stable, and"


def _force(force: Formula, critical: str, relative: bool) -> Steps:
    def margin(n: int) -> sp.Expr:
        before = threshold(seis(n), relative)
        return before * (force(seits(n)) - ep.parse(critical).xreplace({sp.Symbol("R"): before}))

    text = "the force less its critical value has the sign of 1 less the treated threshold"
    return same(text, margin, lambda n: 1 - threshold(seits(n), relative))


@claim("Equation 3.1", "The assumptions on treatment give system (3.1).", "ouaro-treatment")
def equation_3_1(printed: Formula = paper.treated_sizes) -> Steps:
    yield from same("it balances the flows", printed, lambda n: [*seits(n).equations.values()])


@claim("Theorem 3.1", "$R_T$ is $R_0$ with the treatment rates added to the rates of exit.", RT)
def theorem_3_1(printed: Formula = paper.rt) -> Steps:
    yield from steps.is_threshold(seits, printed)


@claim("Remark 3.2", "Treatment lowers the reproduction number: $R_T < R_0$.", RT)
def remark_3_2(printed: Formula = paper.rt) -> Steps:
    yield from steps.is_threshold(seits, printed)
    yield from each_n(
        lambda n: step.sign("$R_T < R_0$", threshold(seis(n)) - printed(n), None, True), 2
    )


@claim(
    "Section 3.2 (shares)",
    r"The shares treated in $I$ and $E_1$ lower every term of $R_T$; that in $E_m$, $n - m + 1$.",
    "ouaro-priority",
)
def shares(printed: Formula = paper.rt_terms) -> Steps:
    def in_rates(n: int) -> sp.Expr:
        names = [*paper.stages("tau", n), sp.Symbol("tau_i")]
        treated = theorems.treated_fractions(seits(n))
        return sp.Add(*printed(n)).xreplace(dict(zip(names, treated, strict=True)))

    yield from same("the terms add up to $R_T$", in_rates, lambda n: threshold(seits(n)))


@claim(
    "Section 3.2 (priority)",
    "An optimal strategy treats the infectious and the earliest latent stage first.",
    "ouaro-priority",
)
def priority(printed: Formula = paper.rt_terms) -> Steps:
    yield from step.rests_on(shares)
    names = sp.symbols("tau_i tau1:4")
    gains = [-sp.Add(*printed(3)).diff(x).xreplace(dict.fromkeys(names, 0)) for x in names]
    yield step.same(
        "a share of $I$ or of $E_1$ removes that share of $R_0$", gains[:2], [paper.r0(3)] * 2
    )
    for earlier, later in pairwise(gains[1:]):
        yield step.sign("a share of a later stage removes less", earlier - later, strict=True)
    values = paper.corrected("4 (c)") | dict.fromkeys(["r", "r1", "r2", "r3", "theta"], 0)
    early, late = (seits().evaluate(-sp.log(paper.rt(3)).diff(x), values) for x in ("r1", "r3"))
    yield step.exact("for equal rates the order can reverse", late > early)
    yield step.undecided(
        "The paper names no cost, and the answer depends on it. For equal *shares* treated the "
        "advice is right. For equal *rates* it need not be: with Figure 4's rates, a unit of $r_1$ "
        rf"lowers $\ln R_T$ by {early:.3f}, and a unit of $r_3$ by {late:.3f}."
    )


@claim("Section 3.2 (treatment force)", r"$R_T \le 1$ just if $1 - R_T/R_0 \ge 1 - 1/R_0$.", FORCE)
def force(critical: str = "1 - 1/R") -> Steps:
    yield from _force(theorems.treatment_force, critical, relative=False)
    yield step.note("At equality the infected level off, so the *minimal* force is an infimum.")


@claim("Theorem 3.3", "With equal $k_m$ and equal $r_m$, $R_T$ does not depend on $n$.", EFFECTIVE)
def theorem_3_3(printed: str = paper.ONE_STAGE_TREATED) -> Steps:
    yield from steps.equal_stages(seits, printed)


@claim("Remark 3.4", "With equal stages, $R_T$ is that of the model with one stage.", EFFECTIVE)
def remark_3_4(printed: str = paper.ONE_STAGE_TREATED) -> Steps:
    yield from steps.equal_stages(seits, printed, most=1)


@claim(
    "Theorem 3.5", "One stage with $k_e$, and the $r_e$ of (3.4), has the same $R_T$.", EFFECTIVE
)
def theorem_3_5(printed: Formula = paper.treatment_rate) -> Steps:
    k1, r1, k_e = sp.symbols("k1 r1 k_e")
    yield from same(
        "the two next-generation numbers agree",
        lambda n: threshold(seits(1)).xreplace({k1: k_e, r1: printed(n)}),
        lambda n: threshold(seits(n)),
    )


@claim("Theorem 3.6", "Sizes are constant just if the rates obey (3.5), and they (3.6).", CONSTANT)
def theorem_3_6(printed: Formula = paper.treated_constant_sizes) -> Steps:
    yield from each_n(lambda n: steps.constant_sizes(seits(n), printed(n)))


@claim(
    "Theorem 3.6 (proof)",
    r"At rest, $I = \sum k_m E_m / (\delta + \mu + d)$.",
    CONSTANT,
    correction=Correction(
        "Add $r$ to the denominator, as (3.5) and (3.6) do.",
        printed="(k1*E1 + k2*E2)/(r + delta + mu + d)",
    ),
    weight="slip",
)
def theorem_3_6_proof(printed: str = "(k1*E1 + k2*E2)/(delta + mu + d)") -> Steps:
    change = seits(2).rhs["I"]
    yield step.same(
        r"it solves $\dot I = 0$", printed, -change.subs(paper.I, 0) / change.diff(paper.I)
    )


@claim("Remark 3.7", "The constant solutions fill a ray, so none of them attracts.", CONSTANT)
def remark_3_7(degree: int = 1) -> Steps:
    yield from steps.homogeneous(seits, degree)
    yield from step.rests_on(theorem_3_6)


@claim("Equation 3.7", "The treated fractions obey system (3.7).", FRACTIONS)
def equation_3_7(printed: Formula = paper.treated_fractions) -> Steps:
    yield from each_n(lambda n: steps.fraction_system(seits(n), printed(n)))


@claim("Equation 3.8", r"With $\tau$ eliminated, they obey system (3.8).", FRACTIONS)
def equation_3_8(printed: Formula = paper.treated_reduced) -> Steps:
    yield from same("it is the model's", printed, lambda n: steps.changes(seits(n), paper.tau))


@claim("Equation 3.9", r"Their threshold $R_{1T}$ is $R_T$ with $b$ for $\mu$.", FRACTIONS)
def equation_3_9(printed: Formula = paper.r1t) -> Steps:
    yield from steps.is_threshold(seits, printed, relative=True)


@claim(
    "Theorem 3.8",
    r"The disease-free fractions are globally stable if $R_{1T} \le 1$. If $R_{1T} > 1$ they are "
    "unstable, and the infection persists.",
    FRACTIONS,
)
def theorem_3_8(printed: Formula = paper.r1t) -> Steps:
    yield from steps.is_threshold(seits, printed, relative=True)
    yield from each_n(lambda n: steps.lyapunov(seits(n)))
    yield step.note("Persistence is claimed in the next sentence, which calls this Theorem 3.9.")


@claim(
    "Section 3.4 (relative force)", r"$R_{1T} \le 1$ just if $1 - R_{1T}/R_1 \ge 1 - 1/R_1$.", FORCE
)
def relative_force(critical: str = "1 - 1/R") -> Steps:
    yield from _force(theorems.relative_treatment_force, critical, relative=True)


@claim(
    "Section 3.4 (existence and uniqueness)",
    "If $R_{1T} > 1$, the fractions have exactly one endemic equilibrium (part of Conjecture 3.9).",
    "ouaro-endemic",
)
def uniqueness(printed: Formula = paper.r1t) -> Steps:
    yield from same(
        r"$G(b) = 1 - dR_{1T}/c\beta$",
        lambda n: 1 - paper.d * printed(n) / paper.cbeta,
        lambda n: theorems.balance(seits(n), paper.b),
    )
    yield from each_n(lambda n: steps.equilibrium(seits(n)))
    yield step.note("The proof is ours, and holds without treatment too.")


@claim(
    "Conjecture 3.9",
    "If $R_{1T} > 1$, the endemic equilibrium of the treated fractions is globally stable.",
    "ouaro-cycle",
    weight="conclusion",
)
def conjecture_3_9(witness: Values = CYCLE, small: Values = CYCLE_THREE_STAGES) -> Steps:
    yield step.note("The conjectured existence and uniqueness do hold.")
    yield from steps.oscillation(witness, small, 1, "CYCLE")


@claim(
    "Conjecture 3.10",
    r"If $R_{1T} < 1$, then $S \to \infty$, and the infected and treated vanish, level off or grow "
    "without bound as $R_T < 1$, $= 1$ or $> 1$.",
    "ouaro-sizes-treated",
)
def conjecture_3_10(printed: Formula = paper.rt) -> Steps:
    yield from step.rests_on(equation_3_1, theorem_3_8)
    yield from steps.trichotomy(seits, printed)


@claim("Theorem 3.11 (1)", rf"{STABLE} $R_{{2T}} > 1$, then $N \to \infty$.", FATE)
def theorem_3_11_1(printed: str = paper.GROWTH, ratio: str = paper.RATIO) -> Steps:
    yield from steps.fate(seits, printed, ratio)
    values = paper.corrected("15")
    wanted = float(ep.parse(ratio).subs(values | theorems.endemic_fractions(values)))
    yield step.confirmed(
        "`r2t` gives this ratio for Figure 15", abs(theorems.r2t(values) - wanted) < 1e-9
    )


@claim("Theorem 3.11 (2)", f"{STABLE} $R_{{2T}} = 1$, then $N$ has a positive limit.", FATE)
def theorem_3_11_2(ratio: str = paper.RATIO) -> Steps:
    yield from steps.fate(seits, paper.GROWTH, ratio)
    yield from step.rests_on(ours.away_from_hopf)
    yield step.undecided(
        "It is true unless the equilibrium has imaginary eigenvalues. At one such point we find, "
        r"numerically, that $N \to 0$; so it is probably false. To refute it one must prove that "
        "the equilibrium there is globally stable."
    )


@claim(
    "Theorem 3.11 (3)",
    rf"{STABLE} $R_{{2T}} < 0$, then $N \to 0$.",
    FATE,
    correction=Correction(
        "$R_{2T}$ is never negative: for 0 read 1. The slip may be the transcription's.", bound=1
    ),
    weight="slip",
)
def theorem_3_11_3(bound: float = 0) -> Steps:
    yield from steps.fate(seits, paper.GROWTH, paper.RATIO, bound)
    yield step.note(steps.INFECTED)
