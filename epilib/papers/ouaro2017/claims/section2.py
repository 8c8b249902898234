"""Section 2: the model without treatment."""

import sympy as sp

from epilib import ledger as step
from epilib.ledger import Ledger, Steps
from epilib.model import Values
from epilib.papers.ouaro2017 import printed as paper
from epilib.papers.ouaro2017 import theorems
from epilib.papers.ouaro2017.claims import ours, steps
from epilib.papers.ouaro2017.claims.steps import Formula, each_n, same, threshold
from epilib.papers.ouaro2017.models import fraction_equations, seis
from epilib.papers.ouaro2017.witnesses import ECHO, ECHO_FOUR_STAGES

ledger = Ledger("ouaro2017")
claim = ledger.claim
R0, CONSTANT, FRACTIONS, BELOW = "ouaro-r0", "ouaro-constant", "ouaro-fractions", "ouaro-lyapunov"


@claim("Equation 2.1", "The assumptions give system (2.1).", "ouaro-model")
def equation_2_1(printed: Formula = paper.sizes) -> Steps:
    yield from same("it balances the flows", printed, lambda n: [*seis(n).equations.values()])


@claim("Remark 2.1", r"With $v_n = 0$, the total obeys $\dot N = (b - \mu)N - dI$.", "ouaro-model")
def remark_2_1(printed: str = paper.GROWTH) -> Steps:
    yield from steps.fate(seis, printed, paper.RATIO)


@claim("Theorem 2.2", r"$R_0$ is $c\beta/(\mu + d + \delta)$ times the chance of reaching $I$.", R0)
def theorem_2_2(printed: Formula = paper.r0) -> Steps:
    yield from steps.is_threshold(seis, printed)


@claim("Theorem 2.3", "If all $k_m$ are equal, $R_0$ depends on neither $n$ nor the $v_m$.", R0)
def theorem_2_3(printed: str = paper.ONE_STAGE) -> Steps:
    yield from steps.equal_stages(seis, printed)


@claim("Remark 2.4", "With equal $k_m$, $R_0$ is that of the model with one stage.", R0)
def remark_2_4(printed: str = paper.ONE_STAGE) -> Steps:
    yield from steps.equal_stages(seis, printed, most=1)


@claim("Theorem 2.5", r"One stage activating at $k_e = \mu x_1/(1 - x_1)$ has the same $R_0$.", R0)
def theorem_2_5(printed: Formula = paper.activation_rate) -> Steps:
    yield from same(
        "the two next-generation numbers agree",
        lambda n: threshold(seis(1)).xreplace({sp.Symbol("k1"): printed(n)}),
        lambda n: threshold(seis(n)),
    )


@claim("Theorem 2.6", "Sizes are constant just if the rates obey (2.6), and they (2.7).", CONSTANT)
def theorem_2_6(printed: Formula = paper.constant_sizes) -> Steps:
    yield from each_n(lambda n: steps.constant_sizes(seis(n), printed(n)))


@claim("Remark 2.7", "The constant solutions fill a ray, so none of them attracts.", CONSTANT)
def remark_2_7(degree: int = 1) -> Steps:
    yield from steps.homogeneous(seis, degree)
    yield from step.rests_on(theorem_2_6)


@claim("Equation 2.8", "The fractions obey system (2.8).", FRACTIONS)
def equation_2_8(printed: Formula = paper.fractions) -> Steps:
    yield from each_n(lambda n: steps.fraction_system(seis(n), printed(n)))


@claim("Remark 2.8", r"The fractions do not depend on the natural death rate $\mu$.", FRACTIONS)
def remark_2_8(absent: str = "mu") -> Steps:
    yield step.exact("it is a rate of the sizes", absent in seis().parameters)
    for n in (1, 2, 3):
        system = sp.Tuple(*fraction_equations(seis(n)).values())
        yield step.exact("it cancels in the quotient rule", not system.has(sp.Symbol(absent)))


@claim("Equation 2.9", "With $s$ eliminated, the fractions obey system (2.9).", FRACTIONS)
def equation_2_9(printed: Formula = paper.reduced) -> Steps:
    yield from same("it is the model's", printed, lambda n: steps.changes(seis(n)))


@claim("Theorem 2.9", "The fractions stay non-negative, with sum 1.", FRACTIONS)
def theorem_2_9(outer_face: str = "-b - delta*i") -> Steps:
    def faces(n: int) -> Steps:
        found = {x: f.subs(x, 0) for x, f in fraction_equations(seis(n)).items()}
        yield step.same(r"$-\dot s$ at $s = 0$ is as printed", outer_face, -found["s"])
        yield from (step.sign("an empty class cannot fall", f) for f in found.values())

    yield from each_n(faces)
    yield step.given("Nagumo's invariance theorem")


@claim("Equation 2.10", "The fractions have the threshold $R_1$ of (2.10).", BELOW)
def equation_2_10(printed: Formula = paper.r1) -> Steps:
    yield from steps.is_threshold(seis, printed, relative=True)


@claim("Remark 2.10", r"$R_1$ is $R_0$ with $b$ for $\mu$; so $R_1 < R_0$, as $b > \mu$.", BELOW)
def remark_2_10(printed: Formula = paper.r1) -> Steps:
    swap = {paper.mu: paper.b}
    yield from same("the swap gives it", printed, lambda n: threshold(seis(n)).xreplace(swap))
    yield from each_n(lambda n: steps.falling(seis(n)))
    yield from step.rests_on(theorem_2_2, equation_2_10)


@claim(
    "Theorem 2.11",
    r"The disease-free fractions are globally stable if $R_1 \le 1$, and unstable if $R_1 > 1$.",
    BELOW,
)
def theorem_2_11(printed: Formula = paper.lyapunov_factor) -> Steps:
    def derived(n: int) -> sp.Expr:
        inside = {paper.s: 1 - paper.i - sum(paper.stages("e", n))}
        return theorems.lyapunov_factor(seis(n)).xreplace(inside)

    yield from same("$W$ is as printed", printed, derived)
    yield from each_n(lambda n: steps.lyapunov(seis(n)))


@claim("Remark 2.12", r"The infected fraction vanishes if $R_1 \le 1$, and else persists.", BELOW)
def remark_2_12(printed: Formula = paper.lyapunov_factor) -> Steps:
    yield from same(
        "$W > 0$ near the disease-free state if $R_1 > 1$, so a small $L$ cannot fall",
        lambda n: printed(n).xreplace(dict.fromkeys([paper.i, *paper.stages("e", n)], 0)),
        lambda n: (paper.b + paper.delta + paper.d) * (threshold(seis(n), True) - 1),
    )
    yield from step.rests_on(theorem_2_11)


@claim(
    "Conjecture after Remark 2.12",
    "Without treatment, if $R_1 > 1$, an endemic equilibrium of the fractions is globally stable.",
    "ouaro-untreated",
    weight="conclusion",
)
def untreated_conjecture(witness: Values = ECHO, small: Values = ECHO_FOUR_STAGES) -> Steps:
    yield step.note(
        r"The conjecture is true whenever $d\,i^* \le b$, as in the paper's simulations."
    )
    yield from steps.oscillation(witness, small, 3000, "ECHO")


@claim(
    "Conjecture 2.13",
    r"If $R_1 \le 1$, then $S \to \infty$, and the infected vanish, level off or grow without "
    "bound as $R_0 < 1$, $= 1$ or $> 1$.",
    "ouaro-sizes",
)
def conjecture_2_13(printed: Formula = paper.r0) -> Steps:
    yield from step.rests_on(remark_2_1, theorem_2_11)
    yield from steps.trichotomy(seis, printed)


@claim(
    "Theorem 2.14",
    "If $R_1 > 1$ and the endemic fractions are globally stable, all sizes grow, level off or "
    r"vanish as $R_2 = b/(\mu + d\,i^*) > 1$, $= 1$ or $< 1$.",
    "ouaro-r2",
)
def theorem_2_14(printed: str = paper.RATIO) -> Steps:
    yield from steps.fate(seis, paper.GROWTH, printed)
    yield step.note(steps.INFECTED)
    yield step.note(
        "The case $R_2 = 1$ needs $i - i^*$ to be integrable, which the printed proof does not "
        "show. It is, since the equilibrium is then linearly stable."
    )
    yield from step.rests_on(ours.local_stability)


@claim("Remark 2.15", "$R_2$ is the limiting ratio of births to deaths.", "ouaro-r2")
def remark_2_15(printed: str = "b/(mu + d*I/N)") -> Steps:
    def ratio(n: int) -> sp.Expr:
        flows = list(zip(seis(n).flows, seis(n).rates, strict=True))
        births = sum(rate for flow, rate in flows if flow.source is None)
        return births / sum(rate for flow, rate in flows if flow.target is None)

    yield from same("it is inflow over outflow", lambda n: seis(n).expand(printed), ratio)
