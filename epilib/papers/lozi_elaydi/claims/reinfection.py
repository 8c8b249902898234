"""Section B: the exogenous map, and the work that the slides announce as in progress."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Step, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.shared import IMPORT, next_state, put
from epilib.papers.lozi_elaydi.claims.threshold import descent_steps
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous, exogenous, seit
from epilib.papers.lozi_elaydi.theorems import I, formula, is_admissible, specialise

ledger = Ledger("lozi_elaydi")
SHARES = dict(phi1="1 - g/mu1", phi2="1 - k/mu2")
BORDERLINE = Correction(
    r"Read $R_0 < 1$ for $R_0 \le 1$: at $R_0 = 1$ the state is unstable if the bifurcation is backward.",
    at_threshold=False,
)


def centre_coefficient(model: Model) -> sp.Expr:
    """The quadratic term of ``V(t+1) - V(t)`` along the eigenvector of 1, when ``R0 = 1``."""
    along = sp.Matrix(model.symbols).xreplace({I: 1})
    critical = {theorems.mu1: theorems.threshold_level(model)}
    rows = (shared.free_jacobian(model) * along - along).xreplace(critical).applyfunc(sp.cancel)
    others = [x for x in model.symbols if x != I]
    vector = dict(zip(others, *sp.linsolve(list(rows), others), strict=True)) | {I: 1}
    change, at = model.derivative(theorems.lyapunov_function(model)), shared.free_state(model)
    slopes = {x: change.diff(x) for x in vector}
    terms = [slopes[x].diff(y).xreplace(at) * vector[x] * vector[y] for x in vector for y in vector]
    return (sp.Add(*terms) / 2).xreplace(critical)


def borderline_steps(model: Model, values: Values, call: str) -> Steps:
    """At ``R0 = 1`` the smallest outbreak can grow. ``call`` is the code for both arguments."""
    exact = model.exact_values(values)
    critical = is_admissible(model, values) and ep.r0(model).xreplace(exact) == 1
    final = ep.simulate(model, values, witnesses.ONE_CASE, [0, 4000]).final["I"] if critical else 0
    yield step.counterexample(
        f"With {step.listed(values)}, $R_0$ is exactly 1, and one active case in 1,000 grows to $I = {final:.4g}$.",
        {
            "the centre manifold repels": centre_coefficient(model).xreplace(exact) > 0,
            "a small outbreak grows": final > 100,
        },
        f"{IMPORT}ep.simulate({call}, work.witnesses.ONE_CASE, [0, 4000]).final",
    )
    yield step.undecided("These values do not decide the case $R_0 = 1$.")


def persisting_steps(model: Model, values: Values, numbers: list[sp.Expr], call: str) -> Steps:
    """A stable endemic state, although each of the ``numbers`` that stand for R0 is below 1."""
    yield from descent_steps(model, theorems.lyapunov_function(model))
    largest = max(model.evaluate(number, values) for number in [*numbers, ep.r0(model)])
    states = (
        theorems.endemic_states(model, values)
        if is_admissible(model, values) and largest < 1
        else []
    )
    for state in states[-1:]:
        yield step.counterexample(
            f"Reinfection causes a backward bifurcation. With {step.listed(values)}, every version of $R_0$ is at most {largest:.3g}, "
            f"yet the orbit from {step.listed(witnesses.MANY_CASES)} ends at a stable endemic state with $I = {state['I']:.4g}$.",
            {
                "the equilibrium equation has a stable root": shared.is_stable(
                    model, values, state
                ),
                "a simulation ends there": shared.ends_at(
                    model, values, witnesses.MANY_CASES, state
                ),
            },
            f"{IMPORT}ep.equilibria({call})",
        )
    yield step.undecided("These values are no counterexample.")


@ledger.claim(
    "Section B.1 (R0)",
    r"Exogenous: $R_0 = (\mu_2 + \alpha \mu_1 \beta_1/b)/(\mu_2 + a)$.",
    "lozi-theorem-4",
)
def exogenous_r0(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    F = sp.Matrix(formula([["mu2", "mu1*beta1"], ["0", "0"]]))
    T = shared.free_jacobian(exogenous())[1:, 1:] - F
    text = "it is the next-generation number if latent cases who escape reinfection count as new"
    yield step.same(text, printed, (F * (sp.eye(2) - T).inv()).trace())
    yield step.note("That is a valid threshold, but no count of secondary cases.")


@ledger.claim(
    "Theorem 4", "The endogenous and exogenous $R_0$ lie on the same side of 1.", "lozi-theorem-4"
)
def theorem_4(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    multiple = formula("a/(a + mu2)") * (ep.r0(endogenous()) - 1)
    yield step.same(
        r"their excesses over 1 differ by the factor $a/(a + \mu_2)$", printed - 1, multiple
    )
    yield from step.rests_on(exogenous_r0)


@ledger.claim(
    "Theorem 5",
    r"Exogenous, with admissible rates: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-5",
    correction=BORDERLINE,
    weight="formula",
)
def theorem_5(
    printed: sp.Matrix = slides.JACOBIAN_FREE,
    values: Values = witnesses.CRITICAL,
    at_threshold: bool = True,
) -> Steps:
    yield step.same("the Jacobian is the model's", printed, shared.free_jacobian(exogenous()))
    yield from shared.jury_steps(exogenous(), slides.R0)
    yield from step.rests_on(theorem_4)
    if at_threshold:
        yield from borderline_steps(
            exogenous(), values, "work.exogenous(), work.witnesses.CRITICAL"
        )


@ledger.claim(
    "Section B (backward bifurcation)",
    r"The exogenous bifurcation at $R_0 = 1$ is backward exactly when $(d + r_1) \mu_2 \beta_2 > a (b + \alpha n + \alpha \beta_1/2)$; "
    "the SEIT map has a like condition.",
    "lozi-condition",
    ours=True,
)
def backward_condition(
    condition: Callable[[Model], sp.Expr] = theorems.backward_coefficient,
) -> Steps:
    for model in (build(total) for build in (exogenous, seit) for total in TOTALS):
        expected = formula("alpha*d/Lambda") * condition(model)
        yield step.same(
            "it is the sign of the quadratic term on the centre manifold",
            expected,
            centre_coefficient(model),
        )
    yield from step.rests_on(exogenous_uniqueness)
    yield step.given("the centre manifold theorem")


@ledger.claim(
    "Section B (global stability)",
    r"Announced: like the endogenous one, the exogenous disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-backward",
    weight="conclusion",
)
def exogenous_extinction(
    printed: sp.Expr = slides.R0_EXOGENOUS, values: Values = witnesses.BISTABLE
) -> Steps:
    yield step.note(r"It does hold if also $(d + r_1) \mu_2 \beta_2 \le ab$.")
    yield from persisting_steps(
        exogenous(), values, [printed], "work.exogenous(), work.witnesses.BISTABLE"
    )


@ledger.claim(
    "Section B (uniqueness)",
    "Announced: the exogenous map has exactly one endemic state if $R_0 > 1$.",
    "lozi-uniqueness",
)
def exogenous_uniqueness(printed: sp.Expr = slides.R0_EXOGENOUS) -> Steps:
    psi = theorems.prevalence_function()
    for total, size in zip(TOTALS, ("Lambda/d", "Lambda/(d + gamma*i)"), strict=True):
        model = exogenous(total)
        point = dict(S=specialise(model, "N - E - n*I"), E="b*I/(alpha + k)", I="i*N", N=size)
        change = put(next_state(model) - sp.Matrix(model.symbols), **SHARES, **point)
        expected = formula(f"{size}*g/(alpha + k)") * specialise(model, psi) * sp.Matrix([-1, 1, 0])
        yield step.same(
            r"the endemic states are the zeros of $\psi$",
            [expected, size],
            [change, put(model.derived["N"], **point)],
        )
    start = formula("(a + mu2)*b/(mu1*beta1)") * (printed - 1)
    yield step.same(
        r"$\psi(0)$ has the sign of $R_0 - 1$", start, put(psi, g="mu1*beta1*i", k=0, i=0)
    )
    bends = "(x*(1 + exp(-x)) - 2*(1 - exp(-x)))*exp(-x)/(1 - exp(-x))^3"
    yield step.same("$i/g$ is convex", ep.parse("x/(1 - exp(-x))").diff("x", 2), bends)
    yield step.given(r"$\tanh x < x$")


@ledger.claim(
    "Section B (local stability)",
    r"Announced, as for the endogenous map: if $R_0 > 1$ and $r_1$, $r_2$, $\gamma$ are small, that state is locally stable.",
    "lozi-exogenous-local",
)
def exogenous_stability(
    settings: Mapping[str, Values] = dict.fromkeys(TOTALS, witnesses.CHRONIC),
) -> Steps:
    bare = dict(r1=0, r2=0, gamma=0, Lambda="d")
    varying = dict(g="g + g1*(I - i)", k="k + k1*(I - i)")
    S1, E1, I1 = put(next_state(exogenous()), **SHARES, **varying, **bare)
    yield step.same(
        "without them the total has the eigenvalue $1 - d$",
        S1 + E1 + I1,
        formula("d + c*(S + E + I)"),
    )
    J = put(put(sp.Matrix([S1, I1]), E="1 - S - I").jacobian([theorems.S, I]), I="i", S="1 - E - i")
    entries = [["c - g", "-g1*(1 - E - i)"], ["-alpha - k", "c - alpha - k + k1*E"]]
    yield step.same(
        "the Jacobian in $S$ and $I$ has no positive entry off its diagonal", formula(entries), J
    )
    psi = put(theorems.prevalence_function(), n=1, **bare)
    slope = psi.diff("i") + formula("g1") * psi.diff("g") + formula("k1") * psi.diff("k")
    rest = dict(E="d*i/(alpha + k)", i=sp.solve(psi, "i")[0])
    yield step.same(
        r"$\det(\mathrm{Id} - J) = -g\psi'$",
        put((sp.eye(2) - J).det(), **rest),
        put(-formula("g") * slope, **rest),
    )
    yield from step.rests_on(exogenous_uniqueness)
    yield step.given("the Jury test and the implicit function theorem")
    for total, values in settings.items():
        model = exogenous(total)
        states = theorems.endemic_states(model, values) if is_admissible(model, values) else []
        stable = [shared.is_stable(model, values, state) for state in states]
        yield step.confirmed(f"it is stable with {step.listed(values)}", stable == [True])


def _oscillation(total: str, values: Values) -> Step:
    model = exogenous(total)
    (state,) = theorems.endemic_states(model, values)
    modulus, number = abs(shared.multipliers(model, values, state)[0]), ep.r0(model, values)
    run = ep.simulate(model, values, state | {"I": 1.01 * state["I"]}, range(8000))
    return step.counterexample(
        f"With {step.listed(values)}, $R_0 = {number:.3g}$, and the only endemic state has a pair of eigenvalues of modulus {modulus:.5g}. "
        "A nudge of 1% grows into recurrent epidemics.",
        {
            "an eigenvalue is outside the unit circle": is_admissible(model, values)
            and min(number, modulus) > 1,
            "a nudge grows": np.ptp(run["I"][4000:]) > state["I"] / 2,
        },
        f'{IMPORT}ep.equilibria(work.exogenous("{total}"), work.witnesses.OSCILLATING["{total}"])',
    )


@ledger.claim(
    "Section B (local, all rates)",
    "Our question: as without reinfection, that state is locally stable for all admissible rates with $R_0 > 1$.",
    "lozi-oscillation",
    ours=True,
    weight="conclusion",
)
def exogenous_always_stable() -> Steps:
    yield from step.rests_on(exogenous_uniqueness)
    yield step.confirmed(
        "it fails with $N(t)$ too", _oscillation("N(t)", witnesses.OSCILLATING["N(t)"]).refutes
    )
    yield _oscillation("N*", witnesses.OSCILLATING["N*"])
    yield step.undecided("These values are no counterexample.")
