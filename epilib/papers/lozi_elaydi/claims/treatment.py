"""Section C: the SEIT map."""

from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import attraction, endemic, reinfection, shared
from epilib.papers.lozi_elaydi.claims.shared import FLOWS, IMPORT, last_cases, next_state, put, same
from epilib.papers.lozi_elaydi.models import TOTALS, seit

ledger = Ledger("lozi_elaydi")
STATE, LOCAL, GLOBAL = "lozi-proposition-19", "lozi-theorem-22", "lozi-seit-global"
STABLE = r"SEIT: the endemic state is locally stable if $R_0(\mathcal E^*) < 1 < R_0$"


def _without_relapse(printed: sp.Expr) -> sp.Expr:
    """The printed R0 at ``mu2 = 0``, restated with relapse as a transition."""
    return 1 + (put(printed, mu2=0) - 1) * theorems.formula("a*b/L1")


def _modulus_steps(printed: sp.Expr, **case: Any) -> Steps:
    """Where nobody is reinfected, no eigenvalue has modulus 1 or more."""
    J, at = put(shared.jacobian(seit()), **case), dict(N=shared.FIXED, **case)
    yield step.exact("$T$ splits off", not any(J[:3, 3:]) or not any(J[3:, :3]))
    theta, whole = _without_relapse(printed) * put("phi1*S/N"), shared.characteristic(J[:3, :3])
    cubic = "(z + d + mu1*(1 - phi1))*((z + a)*(z + b) - alpha*p*r2) - L1*theta*(z + d)"
    yield same("the others are as stated", cubic, whole, theta=theta, z="lambda - 1", **at)
    rest = shared.equilibrium(seit()) | at
    yield same(r"$\theta = x/(e^x - 1)$", theta, "beta1*I/N*phi1/(1 - phi1)", **rest)
    margin, box = "2*(1 + c - mu1*(1 - phi1)) - (1 + c)*(1 + phi1)", dict(c=(0, 1), phi1=(0, 1))
    yield step.sign(r"the bound at $\lambda = -1$ holds", margin, dict(mu1=(0, "c"), **box))
    yield same(r"it gives $x/\sinh x$", "x/(exp(x) - 1)*2/(1 + exp(-x))", "2*x/(exp(x) - exp(-x))")
    yield from step.rests_on(theorem_20)
    yield step.given("the maximum modulus principle and the implicit function theorem")


@ledger.claim("Equation 3", "With treatment, the flows give system (3).", "lozi-seit")
def equation_3(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield same(FLOWS, printed, next_state(seit()))
    yield step.note(r"We close the brackets $(1 - \varphi_i)$ that our transcription leaves open.")


@ledger.claim("Flow chart (SEIT)", "The chart of the model with treatment.", "lozi-seit")
def flow_chart(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield step.redrawn(same("the arrows add up to system (3)", printed, next_state(seit())))


@ledger.claim(
    "Section C.1 (R0)",
    r"SEIT: $R_0 = \alpha(\mu_1\beta_1 + pr_2)/((d + \alpha + r_1 + \mu_2)(d + \gamma + r_2))$.",
    "lozi-seit-r0",
    correction=Correction(
        r"Strike out $\mu_2$, which cancels from the Jacobian.", printed=put(slides.R0_SEIT, mu2=0)
    ),
    weight="conclusion",
)
def seit_r0(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    model, values = seit(), witnesses.INVADING
    number, final = model.evaluate(printed, values), last_cases(model, values, witnesses.ONE_CASE)
    growth = abs(shared.multipliers(model, values, ep.disease_free(model, values))[0])
    yield step.counterexample(
        f"With {step.listed(values)}, it is {number:.3g}, yet the Jacobian has the eigenvalue "
        f"{growth:.4g}, and one case in 1,000 grows to $I = {final:.4g}$.",
        {"an eigenvalue exceeds 1": number < 1 < growth, "a small outbreak grows": final > 10},
        f"{IMPORT}ep.equilibria(seit(), witnesses.INVADING)",
    )
    derived = shared.when_free(shared.generation_ratio(shared.jacobian(model)))
    yield same("it is the next-generation number if relapses count as new", printed, derived)
    for model in map(seit, TOTALS):
        yield same("the usual number crosses 1 with it", _without_relapse(printed), ep.r0(model))


@ledger.claim(
    "Theorem 17",
    r"SEIT: the disease-free state is locally stable if $R_0 \le 1$, unstable if $R_0 > 1$.",
    "lozi-seit-r0",
    correction=reinfection.BORDERLINE,
    weight="formula",
)
def theorem_17(
    printed: sp.Expr = slides.R0_SEIT,
    values: Values = witnesses.CRITICAL_SEIT,
    at_threshold: bool = True,
) -> Steps:
    yield from step.rests_on(seit_r0)
    yield from shared.jury_steps(seit(), put(printed, mu2=0))
    if at_threshold:
        yield from reinfection.borderline_steps(seit(), values, "seit(), witnesses.CRITICAL_SEIT")


@ledger.claim(
    "Theorem 18",
    r"SEIT: the disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-theorem-18",
    weight="conclusion",
)
def theorem_18(printed: sp.Expr = slides.R0_SEIT, values: Values = witnesses.PERSISTING) -> Steps:
    yield step.note(
        r"With the corrected $R_0$ it does hold if neither $(d + r_1) \mu_2 \beta_2$ nor "
        r"$\alpha \mu_3 \beta_3$ exceeds $ab - \alpha p r_2$."
    )
    yield from reinfection.persisting_steps(seit(), values, printed, "seit(), witnesses.PERSISTING")


@ledger.claim(
    "Proposition 19",
    r"If $\mu_2 = \mu_3 = 0$, then $E^*$, $I^*$ and $T^*$ are the multiples of $\Lambda - dS^*$ "
    "that (62) gives.",
    STATE,
    correction=Correction(
        r"$T^*$ lacks a factor $1/d$, perhaps only in our transcription.",
        printed=sp.diag(1, 1, 1, put("1/d")) * slides.EQUATION_62,
    ),
    weight="formula",
)
def proposition_19(printed: sp.Matrix = slides.EQUATION_62) -> Steps:
    model, values = seit(), witnesses.TREATED
    point = values | theorems.endemic_states(model, values)[0]
    yield shared.same_at("they solve the equations", printed, shared.resting(model), model, point)


@ledger.claim("Equation 63", r"In Proposition 19, $S^*$ solves an equation like (20).", STATE)
def equation_63(printed: sp.Expr = slides.EQUATION_63) -> Steps:
    yield shared.equilibrium_condition(printed, seit())


@ledger.claim("Theorem 20", r"SEIT: one endemic state if $R_0 > 1$ and $\mu_2 = \mu_3 = 0$.", STATE)
def theorem_20(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    yield from endemic.convexity_steps(seit(), _without_relapse(printed))


@ledger.claim("Theorem 22", rf"{STABLE}, $\mu_3 = 0$ and $r_1$, $r_2$, $\mu_2$ are small.", LOCAL)
def theorem_22(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    yield from _modulus_steps(printed, mu2=0, mu3=0)


@ledger.claim("Theorem 23", rf"{STABLE} and $r_1$, $r_2$, $\gamma$, $\mu_2$ are small.", LOCAL)
def theorem_23(printed: sp.Expr = slides.R0_SEIT) -> Steps:
    emptying = next_state(seit(), r1=0, r2=0)[3]
    yield same("without recovery $T$ empties", emptying, "(c - mu3*(1 - phi3))*T")
    yield from _modulus_steps(printed, r1=0, r2=0, mu2=0, T=0)


@ledger.claim(
    "Section C.4 (global, no reinfection)",
    r"With $N^*$ and admissible rates, the SEIT endemic state is globally stable if $R_0 > 1$, "
    r"$\mu_2 = \mu_3 = 0$ and $d + \gamma + r_2 < 1$.",
    GLOBAL,
    ours=True,
)
def global_without_reinfection(printed: sp.Matrix = slides.SYSTEM_3) -> Steps:
    yield same(FLOWS, printed, next_state(seit()))
    yield from attraction.volterra_steps(seit(), eta=0, sigma=0, rho="p*r2", r=0)
    yield from step.rests_on(theorem_20)
    yield step.given("LaSalle's principle")


@ledger.claim(
    "Section C.4 (global stability)",
    "Our question: the SEIT endemic state is globally stable for all admissible rates, $R_0 > 1$.",
    GLOBAL,
    ours=True,
    weight="conclusion",
)
def global_stability(values: Values = witnesses.TWO_LEVELS) -> Steps:
    yield from step.rests_on(equation_3)
    model, starts = seit(), (witnesses.ONE_CASE, witnesses.MANY_CASES)
    levels, number = [x["I"] for x in shared.stable_states(model, values)], ep.r0(model, values)
    if len(levels) == 2:
        low, high = (last_cases(model, values, start, 24000) for start in starts)
        reached = abs(low - levels[0]) + abs(high - levels[1]) < 1e-3
        yield step.counterexample(
            f"With {step.listed(values)}, $R_0 = {number:.3g}$, and both $I = {low:.4g}$ and "
            f"$I = {high:.4g}$ are stable. The slides say only that the question is not settled.",
            {"two endemic states are stable": number > 1, "orbits end at both": reached},
            f"{IMPORT}ep.equilibria(seit(), witnesses.TWO_LEVELS)",
        )
    yield step.undecided("These values are no counterexample.")
