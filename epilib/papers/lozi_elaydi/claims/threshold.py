"""Sections A.1 and A.2: the reproduction numbers and the disease-free state."""

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.analysis.threshold.reproduction import next_generation, r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.model import Model, Values
from epilib.model.notation import number
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims.evidence import admissible, ledger, listed
from epilib.papers.lozi_elaydi.endemic import endemic_states
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import E, I, N, S, a, alpha, b, beta1, d, mu1


def jury_steps(model: Model, threshold: sp.Expr) -> dict[str, bool]:
    """The disease-free state is stable if ``threshold < 1``, and a saddle if it is above 1."""
    jacobian = al.free_jacobian(model)
    block, others = jacobian[1:3, 1:3], [0, 3][: jacobian.rows - 2]
    at_one, at_minus_one = ((z * sp.eye(2) - block).det() for z in (1, -1))
    gain = a * b * threshold
    return {
        "the other eigenvalues are 1 - d": not any(jacobian[1:3, others])
        and jacobian[others, others] == (1 - d) * sp.eye(len(others)),
        "p(1) = ab(1 - R0)": identical(at_one, a * b - gain),
        "p(-1) = (2 - a)(2 - b) - ab R0": identical(at_minus_one, (2 - a) * (2 - b) - gain),
        "det = (1 - a)(1 - b) - ab R0": identical(block.det(), (1 - a) * (1 - b) - gain),
    }


def descent_steps(function: sp.Expr, threshold: sp.Expr) -> dict[str, bool]:
    """``function`` changes by two terms that are at most 0 when ``threshold <= 1``."""
    steps = {}
    for total in TOTALS:
        model = endogenous(total)
        shortfall = mu1 * (beta1 * I - (1 - model.derived["phi1"]) * S)
        change = -a * b * (1 - threshold) * I - alpha * shortfall
        steps[f"the change of V with {total}"] = identical(model.derivative(function), change)
    return steps


@ledger.claim("Section A.1 (F and T)", "The matrices of new infections and transitions.", "lozi-r0")
def matrices(printed: sp.Matrix = slides.F, transitions: sp.Matrix = slides.T) -> Finding:
    parts = next_generation(endogenous())
    derived = parts.F.row_join(sp.eye(2) - parts.V)
    return judge_formula(printed.row_join(transitions), derived, "Both follow from the flows.")


@ledger.claim("Section A.1 (next-generation matrix)", "The product $F (I - T)^{-1}$.", "lozi-r0")
def next_generation_matrix(printed: sp.Matrix = slides.NEXT_GENERATION) -> Finding:
    mended = sp.Matrix(printed)
    mended[0, 1] *= mu1
    correction = (
        r"The top right entry lacks a factor $\mu_1$, possibly through the transcription. "
        "It does not affect $R_0$."
    )
    derived = next_generation(endogenous()).matrix
    return judge_formula(printed, derived, "It follows from the flows.", mended, correction)


@ledger.claim(
    "Section A.1 (R0)",
    r"$R_0 = \mu_1 \alpha \beta_1 / ((d + \alpha + r_1)(d + \gamma + r_2))$.",
    "lozi-r0",
)
def reproduction_number(printed: sp.Expr = slides.R0) -> Finding:
    steps = {f"R0 with {total}": identical(printed, r0(endogenous(total))) for total in TOTALS}
    evidence = "It is the spectral radius of the next-generation matrix, with $N^*$ or $N(t)$."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section A.1 (endemic R0)",
    r"The formula for $R_0(\mathcal{E}^*)$, the reproduction number at the endemic state.",
    "lozi-endemic-r0",
)
def endemic_reproduction_number(printed: sp.Expr = slides.R0_ENDEMIC) -> Finding:
    model, values = endogenous(), witnesses.ENDEMIC
    solved, (state,) = al.equilibrium(model), endemic_states(model, values)
    derived = (alpha * al.jacobian(model)[1, 2] / (a * b)).xreplace(solved)
    if identical(printed.xreplace(al.FIXED), derived):
        return judge_formula(printed.xreplace(al.FIXED), derived, "It follows from the Jacobian.")
    mended = printed - alpha * beta1 * (th.r1 * (S + E) + th.r2 * I) / (N * a * b)
    ratio = beta1 * I / N * al.phi1 / (1 - al.phi1)
    steps = {
        "the correction": identical(mended.xreplace(al.FIXED).xreplace(solved), derived),
        "x/(exp(x) - 1)": identical(ratio.xreplace(al.FIXED).xreplace(solved), derived),
    }
    wrong, right = (number(model.evaluate(f, values | state)) for f in (printed, derived))
    evidence = (
        r"The formula holds when $r_1 = r_2 = 0$. In general its bracket must be "
        r"$(\mu_1 + d) S^* - \Lambda - r_1 E^* - r_2 I^*$, and then $R_0(\mathcal{E}^*) = "
        r"x/(e^x - 1) < 1$ with $x = \beta_1 I^*/N^*$. The slides do not show their derivation; "
        "we take the next-generation matrix at the endemic state, as the proof of Theorem 13 "
        f"does. With {listed(values)}, the printed form gives {wrong} and the derived one {right}."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 1",
    r"Endogenous: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-1",
)
def theorem_1(printed: sp.Expr = slides.R0, jacobian: sp.Matrix = slides.JACOBIAN_FREE) -> Finding:
    steps = jury_steps(endogenous(), printed)
    steps |= descent_steps(th.lyapunov_function(endogenous()), printed)
    for total in TOTALS:
        steps[f"Jacobian with {total}"] = identical(jacobian, al.free_jacobian(endogenous(total)))
    evidence = (
        "The Jacobian and the three Jury quantities are verified exactly; the Jury test is taken "
        "as given. At $R_0 = 1$ an eigenvalue is 1 and the test is silent; that case comes from "
        "Theorem 3."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 2",
    "LaSalle's principle, quoted with one level $c$ of $V$ for all orbits.",
    "lozi-theorem-3",
)
def theorem_2(starts: tuple[float, float] = (1, 2)) -> Finding:
    model, (I, R) = Model("I -> R : I/2", discrete=True), sp.symbols("I R")
    ends = [simulate(model, {}, {"I": x}, [0, 60])["2*I + R"][-1] for x in starts]
    steps = {
        "V does not increase": model.derivative(2 * I + R) == -I / 2,
        "I + R is conserved, at different values": model.derivative(I + R) == 0
        and starts[0] != starts[1],
        "the iterated limits differ": abs(ends[0] - ends[1]) > 1e-9,
    }
    evidence = (
        "The quantifiers are in the wrong order: $c$ depends on the orbit. For the map that moves "
        "half of $I$ to $R$ at each step, $V = 2I + R$ never increases, yet the orbits from "
        f"$I = {starts[0]}$ and $I = {starts[1]}$ end at $V = {number(ends[0])}$ and "
        f"$V = {number(ends[1])}$. With a $c$ for each $x$ it is LaSalle's classical theorem, "
        "which we take as given, and which is all that Theorem 3 needs."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 3",
    r"Endogenous: the disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-theorem-3",
)
def theorem_3(printed: sp.Expr = slides.R0) -> Finding:
    evidence = (
        r"The change of $V = \alpha E + (d + \alpha + r_1) I$ in one step is verified exactly, "
        r"with $N^*$ and with $N(t)$. It is negative when $I > 0$, as $1 - e^{-x} < x$. LaSalle's "
        "principle is taken as given."
    )
    steps = descent_steps(th.lyapunov_function(endogenous()), printed)
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 3 (Lyapunov function)",
    r"The printed function $V$ never increases when $R_0 \le 1$.",
    "lozi-theorem-3",
)
def lyapunov_function(
    printed: sp.Expr = slides.LYAPUNOV, values: Values = witnesses.RISING
) -> Finding:
    model, start = endogenous(), {"S": 990, "E": 0, "I": 10}
    before, after = simulate(model, values, start, [0, 1])[printed]
    point = model.exact_values(values) | {x: start[x.name] for x in model.symbols}
    steps = descent_steps(th.lyapunov_function(model), slides.R0) | {
        "an admissible witness with R0 <= 1": admissible(model, values) and r0(model, values) <= 1,
        "V rises in exact arithmetic": model.derivative(printed).xreplace(point).is_positive,
        "V rises in a simulation": after > before,
    }
    evidence = (
        f"With {listed(values)} ($R_0 = {number(r0(model, values))}$), one step from "
        f"{listed(start)} takes the printed $V$ from {number(before)} to {number(after)}. The "
        r"weights should come from the left eigenvector of $(I - T)^{-1} F$, which gives "
        r"$V = \alpha E + (d + \alpha + r_1) I$ up to a factor. The theorem stands."
    )
    return judge(Verdict.CORRECTED, evidence, steps)
