"""Section C: the SEIT map."""

from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.attraction import volterra_steps
from epilib.papers.lozi_elaydi.claims.existence import convexity_steps
from epilib.papers.lozi_elaydi.claims.reinfection import (
    BORDERLINE,
    borderline_steps,
    persisting_steps,
)
from epilib.papers.lozi_elaydi.claims.shared import FIXED, IMPORT, lam, next_state, put, same_at
from epilib.papers.lozi_elaydi.models import TOTALS, seit
from epilib.papers.lozi_elaydi.theorems import d, formula

ledger = Ledger("lozi_elaydi")
STATE, LOCAL = "lozi-proposition-19", "lozi-theorem-22"


def _without_relapse(printed: sp.Expr) -> sp.Expr:
    """The printed R0 at ``mu2 = 0``, restated with relapse as a transition."""
    return 1 + (put(printed, mu2=0) - 1) * formula("a*b/L1")


def _modulus_steps(printed: sp.Expr, **case: Any) -> Steps:
    """Where nobody is reinfected, no eigenvalue has modulus 1 or more."""
    J = put(shared.jacobian(seit()), **case)
    yield step.exact(
        "$T$ does not act on the other eigenvalues", not any(J[:3, 3:]) or not any(J[3:, :3])
    )
    theta = (_without_relapse(printed) * formula("phi1*S/N")).xreplace(FIXED)
    cubic = "(z + d + mu1*(1 - phi1))*((z + a)*(z + b) - alpha*p*r2) - L1*theta*(z + d)"
    whole = (lam * sp.eye(3) - J[:3, :3]).det(method="berkowitz")
    yield step.same(
        "they solve the stated equation", put(cubic, theta=theta, z=lam - 1, **case), whole
    )
    sides = (theta, put("beta1*I/N*phi1/(1 - phi1)", N="Lambda/d"))
    yield step.same(
        r"$\theta = x/(e^x - 1)$",
        *(put(f.xreplace(shared.equilibrium(seit())), **case) for f in sides),
    )
    margin = "2*(1 + c - mu1*(1 - phi1)) - (1 + c)*(1 + phi1)"
    yield step.sign(
        r"at $\lambda = -1$ the fraction is at most $2/(1 + e^{-x})$",
        margin,
        dict(mu1=(0, "c"), c=(0, 1), phi1=(0, 1)),
    )
    yield step.same(
        r"the product is $x/\sinh x$", "x/(exp(x) - 1)*2/(1 + exp(-x))", "2*x/(exp(x) - exp(-x))"
    )
    yield step.given("the maximum modulus principle and the implicit function theorem")


@ledger.claim("Equation 3", "With treatment, the flows give system (3).", "lozi-seit")
def equation_3(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield step.same(
        "each equation is the balance of the flows", formula(list(printed)), next_state(seit())
    )
    yield step.note(
        r"We close the brackets $(1 - \varphi_i)$, which our transcription leaves open."
    )


@ledger.claim("Flow chart (SEIT)", "The chart of the model with treatment.", "lozi-seit")
def flow_chart(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield step.redrawn(
        step.same("the arrows add up to system (3)", formula(list(printed)), next_state(seit()))
    )


@ledger.claim(
    "Section C.1 (R0)",
    r"SEIT: $R_0 = \alpha (\mu_1 \beta_1 + p r_2) / ((d + \alpha + r_1 + \mu_2)(d + \gamma + r_2))$.",
    "lozi-seit-r0",
    correction=Correction(
        r"Strike out $\mu_2$, which cancels from the Jacobian. With it, $R_0$ can be below 1 while one case starts an epidemic.",
        printed=put(slides.R0_SEIT, mu2=0),
    ),
    weight="conclusion",
)
def seit_r0(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    model, values = seit(), witnesses.INVADING
    number = model.evaluate(printed, values)
    growth = abs(shared.multipliers(model, values, {"S": 1000})[0])
    final = ep.simulate(model, values, witnesses.ONE_CASE, [0, 3000]).final["I"]
    yield step.counterexample(
        f"With {step.listed(values)}, the printed $R_0$ is {number:.3g}, yet the Jacobian has the eigenvalue {growth:.4g}, "
        f"and one active case in 1,000 grows to $I = {final:.4g}$.",
        {"an eigenvalue exceeds 1": number < 1 < growth, "a small outbreak grows": final > 10},
        f"{IMPORT}ep.equilibria(work.seit(), work.witnesses.INVADING)",
    )
    block = shared.free_jacobian(model)[1:3, 1:3]
    derived = block[0, 1] * block[1, 0] / ((1 - block[0, 0]) * (1 - block[1, 1]))
    yield step.same("it is the next-generation number if relapses count as new", printed, derived)
    usual = [ep.r0(seit(total)) for total in TOTALS]
    yield step.same("the usual number crosses 1 with it", [_without_relapse(printed)] * 2, usual)


@ledger.claim(
    "Theorem 17",
    r"SEIT, with admissible rates: the disease-free state is locally stable if $R_0 \le 1$, unstable if $R_0 > 1$.",
    "lozi-seit-r0",
    correction=BORDERLINE,
    weight="formula",
)
def theorem_17(
    printed: sp.Expr = slides.R0_SEIT,
    values: Values = witnesses.CRITICAL_TREATED,
    at_threshold: bool = True,
) -> Steps:
    yield from step.rests_on(seit_r0)
    yield from shared.jury_steps(seit(), put(printed, mu2=0))
    if at_threshold:
        yield from borderline_steps(seit(), values, "work.seit(), work.witnesses.CRITICAL_TREATED")


@ledger.claim(
    "Theorem 18",
    r"SEIT: the disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-theorem-18",
    weight="conclusion",
)
def theorem_18(printed: sp.Expr = slides.R0_SEIT, values: Values = witnesses.PERSISTING) -> Steps:
    yield step.note(
        r"With the corrected $R_0$ it does hold if also $(d + r_1) \mu_2 \beta_2 \le L_1$ and "
        r"$\alpha \mu_3 \beta_3 \le L_1$, where $L_1 = ab - \alpha p r_2$."
    )
    yield from persisting_steps(
        seit(), values, [printed, put(printed, mu2=0)], "work.seit(), work.witnesses.PERSISTING"
    )


@ledger.claim(
    "Proposition 19",
    r"Equation 62: if $\mu_2 = \mu_3 = 0$, then $E^*$, $I^*$ and $T^*$ are these multiples of $\Lambda - dS^*$.",
    STATE,
    correction=Correction(
        r"The last entry lacks a factor $1/d$, perhaps through our transcription: $T^* = L_2 (\Lambda - d S^*) / (d L_1)$.",
        printed=sp.diag(1, 1, 1, 1 / d) * slides.EQUATION_62,
    ),
    weight="formula",
)
def proposition_19(printed: sp.Matrix = slides.EQUATION_62) -> Steps:
    model, values = seit(), witnesses.TREATED
    derived = sp.Matrix(model.symbols).xreplace(shared.equilibrium(model))
    (state,) = theorems.endemic_states(model, values)
    yield same_at(
        "they solve the equilibrium equations",
        formula(list(printed)),
        derived,
        model,
        values | state,
    )


@ledger.claim(
    "Equation 63", "In that case $S^*$ solves (20), with $L_1$ for $d(d + \\alpha)$.", STATE
)
def equation_63(printed: sp.Expr = slides.EQUATION_63) -> Steps:
    yield shared.equilibrium_condition(printed, seit())


@ledger.claim(
    "Theorem 20",
    r"SEIT: if $R_0 > 1$ and $\mu_2 = \mu_3 = 0$, there is exactly one endemic state.",
    STATE,
)
def theorem_20(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    yield from convexity_steps(seit(), _without_relapse(printed))
    yield step.note(r"The printed $R_0$ is right here, since $\mu_2 = 0$.")


@ledger.claim(
    "Theorem 22",
    r"SEIT: if $\mu_3 = 0$, $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$, $\mu_2$ are small, the endemic state is locally stable.",
    LOCAL,
)
def theorem_22(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    yield from _modulus_steps(printed, mu2=0, mu3=0)
    yield step.note(r"Only $\mu_2$ need be small.")


@ledger.claim(
    "Theorem 23",
    r"SEIT: if $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$, $\gamma$, $\mu_2$ are small, the endemic state is locally stable.",
    LOCAL,
)
def theorem_23(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    emptying = put(next_state(seit())[3], r1=0, r2=0)
    yield step.same("without recovery $T$ empties", emptying, formula("(c - mu3*(1 - phi3))*T"))
    yield from _modulus_steps(printed, r1=0, r2=0, mu2=0, T=0)


@ledger.claim(
    "Section C.4 (global, no reinfection)",
    r"With $N^*$, the SEIT endemic state is globally stable if $R_0 > 1$, $\mu_2 = \mu_3 = 0$ and $d + \gamma + r_2 < 1$.",
    "lozi-seit-global",
    ours=True,
)
def global_without_reinfection(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield step.same("the map is the model's", formula(list(printed)), next_state(seit()))
    yield from volterra_steps(seit(), mu2=0, mu3=0)
    yield from step.rests_on(theorem_20)
    yield step.given("LaSalle's principle")


@ledger.claim(
    "Section C.4 (global stability)",
    "Our question, on what the slides leave unproved: the SEIT endemic state is globally stable for all admissible rates with $R_0 > 1$.",
    "lozi-seit-global",
    ours=True,
    weight="conclusion",
)
def global_stability(values: Values = witnesses.TWO_LEVELS) -> Steps:
    model, starts = seit(), (witnesses.ONE_CASE, witnesses.MANY_CASES)
    yield from step.rests_on(equation_3)
    states = theorems.endemic_states(model, values) if theorems.is_admissible(model, values) else []
    stable = [state for state in states if shared.is_stable(model, values, state)]
    levels, number = " and ".join(f"$I = {x['I']:.4g}$" for x in stable), ep.r0(model, values)
    yield step.counterexample(
        f"With {step.listed(values)}, $R_0 = {number:.3g}$, and two endemic states are stable, with {levels}. "
        r"The slides assert nothing here, and these $\mu_2$ and $r_1$ are not small.",
        {
            "the equilibrium equation has two stable roots": number > 1 and len(stable) == 2,
            "simulations end at both": all(
                shared.ends_at(model, values, *pair, 24000)
                for pair in zip(starts, stable, strict=False)
            ),
        },
        f"{IMPORT}ep.equilibria(work.seit(), work.witnesses.TWO_LEVELS)",
    )
    yield step.undecided("These values are no counterexample.")
