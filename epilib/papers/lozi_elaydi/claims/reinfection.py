"""Section B: the exogenous map, and the work that the slides announce as in progress."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.shared import IMPORT, last_cases, next_state, put, same
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous, exogenous, seit

ledger = Ledger("lozi_elaydi")
NUMBER, SHARES = "lozi-theorem-4", dict(phi1="1 - g/mu1", phi2="1 - k/mu2")
BORDERLINE = Correction(
    r"Read $R_0 < 1$: at $R_0 = 1$ the state is unstable if the bifurcation is backward.",
    at_threshold=False,
)


def borderline_steps(model: Model, values: Values, call: str) -> Steps:
    """At ``R0 = 1`` the smallest outbreak can grow. ``call`` is the code for both arguments."""
    exact, final = model.exact_values(values), last_cases(model, values, witnesses.ONE_CASE)
    critical = theorems.is_admissible(model, values) and ep.r0(model).xreplace(exact) == 1
    repels = critical and shared.centre_coefficient(model).xreplace(exact) > 0
    yield step.counterexample(
        f"With {step.listed(values)}, $R_0 = 1$, and one case in 1,000 grows to $I = {final:.4g}$.",
        {"the centre manifold repels": repels, "a small outbreak grows": final > 100},
        f"{IMPORT}ep.simulate({call}, witnesses.ONE_CASE, [0, 4000]).final",
    )
    yield step.undecided("These values do not decide the case $R_0 = 1$.")


def persisting_steps(model: Model, values: Values, printed: sp.Expr, call: str) -> Steps:
    """A stable endemic state, although R0 is below 1 as printed and as corrected."""
    yield shared.descent(model)
    number, usual = model.evaluate(printed, values), ep.r0(model, values)
    for state in shared.stable_states(model, values)[-1:]:
        reached = abs(last_cases(model, values, witnesses.MANY_CASES) - state["I"]) < 1e-3
        yield step.counterexample(
            f"With {step.listed(values)}, $R_0 = {usual:.3g}$ ({number:.3g} as printed), yet the "
            f"orbit from {step.listed(witnesses.MANY_CASES)} ends at $I = {state['I']:.4g}$.",
            {"an endemic state is stable": max(number, usual) < 1, "an orbit ends there": reached},
            f"{IMPORT}ep.equilibria({call})",
        )
    yield step.undecided("These values are no counterexample.")


@ledger.claim(
    "Section B.1 (R0)", r"Exogenous: $R_0 = (\mu_2 + \alpha \mu_1 \beta_1/b)/(\mu_2 + a)$.", NUMBER
)
def exogenous_r0(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    yield same("$S = N^*$ is at rest", shared.when_free(next_state(exogenous())[0]), shared.FIXED)
    F = sp.Matrix([[put("mu2"), put("mu1*beta1")], [0, 0]])
    T = shared.when_free(shared.jacobian(exogenous()))[1:, 1:] - F
    text = "it is the next-generation number if latent cases who escape reinfection count as new"
    yield same(text, printed, (F * (sp.eye(2) - T).inv()).trace())
    yield step.note("That is a valid threshold, but no count of secondary cases.")


@ledger.claim("Theorem 4", "The endogenous and exogenous $R_0$ are on the same side of 1.", NUMBER)
def theorem_4(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    multiple = put("a/(a + mu2)") * (ep.r0(endogenous()) - 1)
    yield same(r"their excesses over 1 differ by the factor $a/(a + \mu_2)$", printed - 1, multiple)
    yield from step.rests_on(exogenous_r0)


@ledger.claim(
    "Theorem 5",
    r"Exogenous: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-5",
    correction=BORDERLINE,
    weight="formula",
)
def theorem_5(
    printed: sp.Matrix = slides.JACOBIAN_FREE,
    values: Values = witnesses.CRITICAL,
    at_threshold: bool = True,
) -> Steps:
    model = exogenous()
    yield same("the Jacobian is the model's", printed, shared.when_free(shared.jacobian(model)))
    yield from shared.jury_steps(model, slides.R0)
    yield from step.rests_on(theorem_4)
    if at_threshold:
        yield from borderline_steps(model, values, "exogenous(), witnesses.CRITICAL")


@ledger.claim(
    "Section B (backward bifurcation)",
    r"The exogenous bifurcation at $R_0 = 1$ is backward exactly when $(d + r_1) \mu_2 \beta_2 > "
    r"a (b + \alpha n + \alpha \beta_1/2)$. The SEIT map has a like condition.",
    "lozi-condition",
    ours=True,
)
def backward(condition: Callable[[Model], sp.Expr] = theorems.backward_coefficient) -> Steps:
    for model in (build(total) for build in (exogenous, seit) for total in TOTALS):
        sides = put("alpha*d/Lambda") * condition(model), shared.centre_coefficient(model)
        yield same("it is the sign of the quadratic term on the centre manifold", *sides)
    yield from step.rests_on(exogenous_uniqueness)
    yield step.given("the centre manifold theorem")


@ledger.claim(
    "Section B (global stability)",
    r"Announced: the exogenous disease-free state, too, is globally stable if $R_0 \le 1$.",
    "lozi-backward",
    weight="conclusion",
)
def exogenous_extinction(
    printed: sp.Expr = slides.R0_EXOGENOUS, values: Values = witnesses.BISTABLE
) -> Steps:
    yield step.note(r"It does hold if also $(d + r_1) \mu_2 \beta_2 \le ab$.")
    yield from persisting_steps(exogenous(), values, printed, "exogenous(), witnesses.BISTABLE")


@ledger.claim(
    "Section B (uniqueness)",
    "Announced: one exogenous endemic state if $R_0 > 1$.",
    "lozi-uniqueness",
)
def exogenous_uniqueness(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    psi = theorems.prevalence_function()
    for total, size in zip(TOTALS, (shared.FIXED, "Lambda/(d + gamma*i)"), strict=True):
        model = exogenous(total)
        point = dict(S="N - E - n*I", E="b*I/(alpha + k)", I="i*N", N=size)
        point["n"] = theorems.specialise(model, "n")
        found = [*(next_state(model, **SHARES) - sp.Matrix(model.symbols)), model.derived["N"]]
        gain = put("N*g/(alpha + k)") * psi
        yield same(r"endemic states are zeros of $\psi$", [-gain, gain, 0, "N"], found, **point)
    start = put("(a + mu2)*b/(mu1*beta1)") * (printed - 1)
    yield same(r"$\psi(0)$ has the sign of $R_0 - 1$", start, psi, g="mu1*beta1*i", k=0, i=0)
    bends = "(x*(1 + exp(-x)) - 2*(1 - exp(-x)))*exp(-x)/(1 - exp(-x))^3"
    yield same("$i/g$ is convex", put("x/(1 - exp(-x))").diff("x", 2), bends)
    yield step.given(r"$\tanh x < x$")


@ledger.claim(
    "Section B (local stability)",
    r"Announced, like Theorem 16: if $R_0 > 1$ and $r_1$, $r_2$, $\gamma$ are small, the exogenous "
    "endemic state is locally stable.",
    "lozi-exogenous-local",
)
def exogenous_stability(settings: Mapping[str, Values] = witnesses.CHRONIC) -> Steps:
    bare, near = dict(r1=0, r2=0, gamma=0, Lambda="d"), dict(g="g + g1*(I - i)", k="k + k1*(I - i)")
    after = next_state(exogenous(), **SHARES, **near, **bare)
    yield same("without them the total has the eigenvalue $c$", sum(after), "d + c*(S + E + I)")
    J = put(put(after[::2, :], E="1 - S - I").jacobian(sp.symbols("S I")), I="i", S="1 - E - i")
    entries = [["c - g", "-g1*(1 - E - i)"], ["-alpha - k", "c - alpha - k + k1*E"]]
    yield same("the Jacobian in $S$ and $I$ is as stated", entries, J)
    box = dict(g=(0, "1 - d"), k=(0, "1 - d - alpha"), alpha=(0, "1 - d"), d=(0, 1))
    for entry in put(J, E="d*i/(alpha + k)", k1="share*k/i").diagonal():  # k is concave
        for margin in (entry, 1 - entry):
            yield step.sign("its diagonal is between 0 and 1", margin, dict(share=(0, 1), **box))
    psi = put(theorems.formula(theorems.prevalence_function()), n=1, **bare)
    slope = psi.diff("i") + put("g1") * psi.diff("g") + put("k1") * psi.diff("k")
    rest, determinant = dict(E="d*i/(alpha + k)", i=sp.solve(psi, "i")[0]), (sp.eye(2) - J).det()
    yield same(r"$\det(\mathrm{Id} - J) = -g\,d\psi/di$", determinant, -put("g") * slope, **rest)
    yield from step.rests_on(exogenous_uniqueness)
    yield step.given("the Jury test and the implicit function theorem")
    for total, values in settings.items():
        stable = shared.stable_states(exogenous(total), values)
        yield step.confirmed(f"it is stable with {step.listed(values)}", stable)


@ledger.claim(
    "Section B (local, all rates)",
    "Our question: the exogenous endemic state is stable for all admissible rates with $R_0 > 1$.",
    "lozi-oscillation",
    ours=True,
    weight="conclusion",
)
def exogenous_always_stable() -> Steps:
    yield from step.rests_on(exogenous_uniqueness)
    model, values = exogenous(), witnesses.OSCILLATING["N*"]
    (state,) = theorems.endemic_states(model, values)
    modulus, number = abs(shared.multipliers(model, values, state)[0]), ep.r0(model, values)
    swing = np.ptp(ep.simulate(model, values, state | {"I": 1.01 * state["I"]}, range(8000))["I"])
    outside = theorems.is_admissible(model, values) and min(number, modulus) > 1
    yield step.counterexample(
        f"With {step.listed(values)}, $R_0 = {number:.3g}$, and the only endemic state has "
        f"eigenvalues of modulus {modulus:.5g}. A nudge of 1% grows into recurrent epidemics.",
        {"an eigenvalue is outside the unit circle": outside, "a nudge grows": swing > state["I"]},
        f'{IMPORT}ep.equilibria(exogenous(), witnesses.OSCILLATING["N*"])',
    )
    yield step.undecided("These values are no counterexample.")
