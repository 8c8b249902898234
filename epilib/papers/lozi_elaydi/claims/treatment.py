"""Section C: the SEIT map."""

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.analysis.threshold.reproduction import r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.model import Values
from epilib.model.notation import number
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.algebra import lam, phi1
from epilib.papers.lozi_elaydi.claims import evidence as ev
from epilib.papers.lozi_elaydi.claims.attraction import entropy_steps
from epilib.papers.lozi_elaydi.claims.evidence import ledger, listed
from epilib.papers.lozi_elaydi.claims.existence import convexity_steps
from epilib.papers.lozi_elaydi.claims.threshold import jury_steps
from epilib.papers.lozi_elaydi.endemic import endemic_states
from epilib.papers.lozi_elaydi.models import TOTALS, seit
from epilib.papers.lozi_elaydi.theorems import d, mu1, mu2
from epilib.papers.lozi_elaydi.witnesses import MANY_CASES, ONE_CASE


def _without_relapse(printed: sp.Expr) -> sp.Expr:
    """The printed R0 at ``mu2 = 0``, restated with relapse as a transition."""
    return 1 + (printed.subs(mu2, 0) - 1) * th.a * th.b / th.L1


def _modulus_steps(threshold: sp.Expr, case: dict[sp.Symbol, int]) -> dict[str, bool]:
    """Where nobody is reinfected, no eigenvalue has modulus 1 or more."""
    model = seit()
    jacobian, z, x = al.jacobian(model).xreplace(case), lam - 1, sp.Symbol("x")
    whole = (lam * sp.eye(3) - jacobian[:3, :3]).det(method="berkowitz")
    relapse = th.alpha * th.p * th.r2
    at_state = (threshold * phi1 * th.S / th.N).xreplace(al.FIXED)
    expected = (z + d + mu1 * (1 - phi1)) * ((z + th.a) * (z + th.b) - relapse)
    expected -= (th.a * th.b - relapse) * at_state * (z + d)
    ratio = (th.beta1 * th.I / th.N * phi1 / (1 - phi1)).xreplace(al.FIXED)
    escape, c = sp.symbols("escape c")
    return {
        "T does not act on the other eigenvalues": not any(jacobian[:3, 3:])
        or not any(jacobian[3:, :3]),
        "the characteristic polynomial": identical(whole, expected.xreplace(case)),
        "R0(E*) = x/(exp(x) - 1)": identical(
            *(f.xreplace(al.equilibrium(model)).xreplace(case) for f in (at_state, ratio))
        ),
        "the bound at lambda = -1": al.holds_on(
            2 * (1 + c - mu1 * (1 - escape)) - (1 + c) * (1 + escape),
            mu1=(0, c), c=(0, 1), escape=(0, 1),
        ),
        "the product is x/sinh(x)": identical(
            x / (sp.exp(x) - 1) * 2 / (1 + sp.exp(-x)), x / sp.sinh(x).rewrite(sp.exp)
        ),
    }  # fmt: skip


@ledger.claim("Equation 3", "The SEIT map.", "lozi-seit")
def equation_3(printed: sp.Matrix = slides.SYSTEM_3) -> Finding:
    evidence = r"The flows add up to system (3), once the brackets $(1 - \varphi_i)$ are closed."
    return judge_formula(printed.xreplace(al.FIXED), al.next_state(seit()), evidence)


@ledger.claim("Flow chart (SEIT)", "The chart of the model with treatment.", "lozi-seit")
def flow_chart_seit(printed: sp.Matrix = slides.SYSTEM_3) -> Finding:
    steps = {"the arrows": identical(printed.xreplace(al.FIXED), al.next_state(seit()))}
    evidence = (
        "The chart's arrows add up to system (3). It is drawn from the equations; we have not "
        "seen the slide's image."
    )
    return judge(Verdict.REPRODUCED, evidence, steps)


@ledger.claim("Section C.1 (R0)", "The reproduction number of the SEIT map.", "lozi-seit-r0")
def seit_r0(printed: sp.Expr = slides.R0_SEIT) -> Finding:
    model, values = seit(), witnesses.INVADING
    block = al.free_jacobian(model)[1:3, 1:3]
    derived = block[0, 1] * block[1, 0] / ((1 - block[0, 0]) * (1 - block[1, 1]))
    if identical(printed, derived):
        return judge_formula(printed, derived, "It follows from the Jacobian.")
    steps = {
        "without mu2 it is the derived one": identical(printed.subs(mu2, 0), derived),
        "the usual splitting agrees on the threshold": all(
            identical(_without_relapse(printed), r0(seit(total))) for total in TOTALS
        ),
    }
    wrong, right = (number(model.evaluate(f, values)) for f in (printed, derived))
    evidence = (
        r"$\mu_2$ cancels from the Jacobian, so we drop it from the denominator: $R_0 = \alpha "
        r"(\mu_1 \beta_1 + p r_2) / ((d + \alpha + r_1)(d + \gamma + r_2))$. With "
        f"{listed(values)}, the printed form gives {wrong} and the corrected one {right} "
        f"({number(r0(model, values))} if relapse is not counted as a new infection)."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 17",
    r"SEIT: the disease-free state is locally stable if $R_0 \le 1$, unstable if $R_0 > 1$.",
    "lozi-seit-r0",
)
def theorem_17(printed: sp.Expr = slides.R0_SEIT, values: Values = witnesses.INVADING) -> Finding:
    model = seit()
    growth = abs(ev.multipliers(model, values, {"S": values["Lambda"] / values["d"]})[0])
    final = simulate(model, values, ONE_CASE, [0, 3000]).final["I"]
    steps = jury_steps(model, printed.subs(mu2, 0)) | {
        "an admissible witness": ev.admissible(model, values),
        "the printed R0 is below 1": model.evaluate(printed, values) < 1,
        "an eigenvalue is outside the unit circle": growth > 1,
        "one infective starts an epidemic": final > 10,
    }
    evidence = (
        f"False with the printed $R_0$. With {listed(values)}, that is "
        f"{number(model.evaluate(printed, values))}, yet the Jacobian has the eigenvalue "
        f"{number(growth)} and one infective in 1,000 grows to $I = {number(final, 5)}$. By the "
        r"Jury test it holds with the corrected $R_0$ and, as in Theorem 5, with $<$ for $\le$."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 18",
    r"SEIT: the disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-theorem-18",
)
def theorem_18(printed: sp.Expr = slides.R0_SEIT, values: Values = witnesses.PERSISTING) -> Finding:
    model = seit()
    state = (endemic_states(model, values) or [{"I": 0.0}])[-1]
    numbers = [model.evaluate(f, values) for f in (printed, printed.subs(mu2, 0))]
    gains = "alpha*(mu1*(1 - phi1)*S + mu3*(1 - phi3)*T) + (d + r1)*mu2*(1 - phi2)*E"
    steps = {
        "an admissible witness": ev.admissible(model, values),
        "every version of R0 is below 1": max(*numbers, r0(model, values)) < 1,
        "the scalar equation has a stable endemic root": state["I"] > 0
        and ev.is_stable(model, values, state),
        "a simulation ends there": ev.reaches(model, values, MANY_CASES, state),
        "what survives": identical(
            model.derivative(th.lyapunov_function(model)), model.expand(gains) - th.L1 * th.I
        ),
    }
    evidence = (
        f"False even with the corrected $R_0$. With {listed(values)}, $R_0$ is "
        f"{number(numbers[1])} ({number(numbers[0])} as printed), yet the equilibrium equation has "
        f"a stable root with $I = {number(state['I'], 6)}$, and the orbit from "
        f"{listed(MANY_CASES)} ends there. "
        "With the corrected $R_0$ it holds if also "
        r"$(d + r_1) \mu_2 \beta_2 \le L_1$ and $\alpha \mu_3 \beta_3 \le L_1$, with the "
        "$L_1$ of Proposition 19."
    )
    return judge(Verdict.REFUTED, evidence, steps)


@ledger.claim(
    "Proposition 19",
    r"Equation 62: the equilibria in terms of $S^*$, if $\mu_2 = \mu_3 = 0$.",
    "lozi-proposition-19",
)
def proposition_19(printed: sp.Matrix = slides.EQUATION_62) -> Finding:
    model, values = seit(), witnesses.TREATED
    printed = printed.xreplace(al.FIXED)
    derived = sp.Matrix(model.symbols).xreplace(al.equilibrium(model))
    if identical(printed, derived):
        return judge_formula(printed, derived, "It solves the equilibrium equations.")
    (state,) = endemic_states(model, values)
    steps = {
        "a factor 1/d mends it": identical(sp.diag(1, 1, 1, 1 / d) * printed, derived),
        "a simulation ends there": ev.reaches(model, values, ONE_CASE, state),
    }
    wrong = number(model.evaluate(printed[3], values | state))
    evidence = (
        r"The last entry lacks a factor $1/d$: $T^* = L_2 (\Lambda - d S^*) / (d L_1)$. With "
        f"{listed(values)}, the printed form gives {wrong} and a simulation "
        f"{number(state['T'])}. The loss may lie with the transcription."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim("Equation 63", "The implicit equation for $S^*$ in that case.", "lozi-proposition-19")
def equation_63(printed: sp.Expr = slides.EQUATION_63) -> Finding:
    steps = {"equilibrium condition": al.is_equilibrium_condition(printed, al.equilibrium(seit()))}
    evidence = r"It says exactly that $\varphi_1 = e^{-\beta_1 I^*/N^*}$ at the equilibrium."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 20", r"One endemic state if $R_0 > 1$ and $\mu_2 = \mu_3 = 0$.", "lozi-proposition-19"
)
def theorem_20(printed: sp.Expr = slides.R0_SEIT) -> Finding:
    evidence = (
        "The steps of Theorem 10 are verified exactly for the left side of equation (63). The "
        r"printed $R_0$ is right here, since $\mu_2 = 0$."
    )
    return judge(Verdict.PROVED, evidence, convexity_steps(seit(), _without_relapse(printed), {}))


@ledger.claim(
    "Theorem 22",
    r"If $\mu_3 = 0$, $R_0 > 1$ and $r_1$, $r_2$, $\mu_2$ are small, it is locally stable.",
    "lozi-theorem-22",
)
def theorem_22(printed: sp.Expr = slides.R0_SEIT) -> Finding:
    evidence = (
        r"At $\mu_2 = \mu_3 = 0$ the characteristic polynomial and the bounds that keep its roots "
        r"inside the unit circle are verified exactly, for any $r_1$, $r_2$ and $\gamma$; so only "
        r"$\mu_2$ need be small. The implicit function theorem and the maximum principle are "
        "taken as given."
    )
    steps = _modulus_steps(_without_relapse(printed), al.NO_REINFECTION)
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 23",
    r"If $R_0 > 1$ and $r_1$, $r_2$, $\gamma$, $\mu_2$ are small, it is locally stable.",
    "lozi-theorem-22",
)
def theorem_23(printed: sp.Expr = slides.R0_SEIT) -> Finding:
    case = al.NO_RECOVERY | {mu2: 0, th.T: 0}
    steps = _modulus_steps(_without_relapse(printed), case)
    steps["T empties"] = identical(
        seit().rhs["T"].xreplace(al.NO_RECOVERY), seit().expand("-(d + mu3*(1 - phi3))*T")
    )
    evidence = (
        r"At $r_1 = r_2 = \mu_2 = 0$ the class $T$ empties and the algebra of Theorem 22 is "
        r"verified exactly for any $\mu_3$ and $\gamma$. The implicit function theorem and the "
        "maximum principle are taken as given."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section C.4 (global, no reinfection)",
    r"Ours: the SEIT endemic state is globally stable if $R_0 > 1$, $\mu_2 = \mu_3 = 0$ and "
    r"$d + \gamma + r_2 < 1$.",
    "lozi-seit-global",
)
def global_without_reinfection(printed: sp.Matrix = slides.SYSTEM_3) -> Finding:
    evidence = (
        r"In the setting of Theorem 20, with $d + \gamma + r_2 < 1$, a Volterra function decreases "
        r"along every orbit. The identities are verified exactly; Jensen's inequality, "
        r"$\sinh x > x$ and LaSalle's principle are taken as given."
    )
    steps = entropy_steps(seit(), printed.xreplace(al.FIXED), al.NO_REINFECTION)
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section C.4 (global stability)",
    "Left unproved: the SEIT endemic state is globally stable whenever $R_0 > 1$.",
    "lozi-seit-global",
)
def global_stability(values: Values = witnesses.TWO_LEVELS) -> Finding:
    model = seit()
    states = endemic_states(model, values)
    stable = [state for state in states if ev.is_stable(model, values, state)]
    starts = (ONE_CASE, MANY_CASES)
    steps = {
        "an admissible witness with R0 > 1": ev.admissible(model, values) and r0(model, values) > 1,
        "the scalar equation has two stable roots": len(stable) == 2,
        "simulations end at both": all(
            ev.reaches(model, values, start, state, 24000)
            for start, state in zip(starts, stable, strict=False)
        ),
    }
    levels = " and ".join(f"$I = {number(state['I'])}$" for state in stable)
    evidence = (
        f"With reinfection it fails. With {listed(values)}, $R_0 = {number(r0(model, values))}$ "
        f"and the equilibrium equation has {len(states)} endemic roots. Those with {levels} are "
        f"stable, and the orbits from ({listed(starts[0])}) and ({listed(starts[1])}) end at them. "
        r"The slides do not assert the statement, and these $\mu_2$ and $r_1$ are not small."
    )
    return judge(Verdict.REFUTED, evidence, steps)
