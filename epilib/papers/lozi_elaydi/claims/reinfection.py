"""Section B: the exogenous map, and the work that the slides announce as in progress."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp

from epilib.algebra.formulas import identical
from epilib.analysis.threshold.reproduction import r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Model, Values
from epilib.model.notation import number
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims import evidence as ev
from epilib.papers.lozi_elaydi.claims.evidence import ledger, listed
from epilib.papers.lozi_elaydi.claims.threshold import jury_steps
from epilib.papers.lozi_elaydi.endemic import backward_coefficient, endemic_states, i
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous, exogenous, seit
from epilib.papers.lozi_elaydi.theorems import E, I, Lambda, S, a, alpha, b, d, gamma, mu1, mu2


@ledger.claim("Section B.1 (R0)", "The reproduction number of the exogenous map.", "lozi-theorem-4")
def exogenous_r0(printed: sp.Expr = slides.R0_EXOGENOUS) -> Finding:
    F = sp.Matrix([[mu2, mu1 * th.beta1], [0, 0]])
    T = al.free_jacobian(exogenous())[1:, 1:] - F
    steps = {"the spectral radius": identical(printed, (F * (sp.eye(2) - T).inv()).trace())}
    evidence = (
        r"It is the spectral radius when the term $\mu_2 \varphi_2 E$, latent cases who escape "
        "reinfection, is counted among the new infections. That gives a valid threshold but no "
        "count of secondary cases. The usual splitting gives the endogenous $R_0$."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 4", "The endogenous and exogenous $R_0$ lie on the same side of 1.", "lozi-theorem-4"
)
def theorem_4(printed: sp.Expr = slides.R0_EXOGENOUS) -> Finding:
    steps = {"the identity": identical(printed - 1, a / (a + mu2) * (r0(endogenous()) - 1))}
    evidence = (
        r"The exogenous $R_0 - 1$ is exactly the endogenous one times the positive factor "
        r"$(d + \alpha + r_1)/(d + \alpha + r_1 + \mu_2)$."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 5",
    r"Exogenous: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-5",
)
def theorem_5(
    printed: sp.Matrix = slides.JACOBIAN_FREE, values: Values = witnesses.CRITICAL
) -> Finding:
    model = exogenous()
    exact, coefficient = model.exact_values(values), al.centre_coefficient(model)
    final = simulate(model, values, witnesses.ONE_CASE, [0, 4000]).final["I"]
    steps = jury_steps(model, slides.R0) | {
        "the Jacobian": identical(printed, al.free_jacobian(model)),
        "an admissible witness with R0 = 1": ev.admissible(model, values)
        and slides.R0_EXOGENOUS.xreplace(exact) == 1,
        "the centre manifold repels": coefficient.xreplace(exact) > 0,
        "a small infection grows": final > 100,
    }
    evidence = (
        r"It holds with $R_0 < 1$ in place of $R_0 \le 1$, by the Jury test. At $R_0 = 1$ the "
        f"state is unstable whenever the bifurcation is backward. With {listed(values)}, $R_0$ is "
        "exactly 1, the quadratic term on the centre manifold is positive, and one infective in "
        f"1,000 grows to $I = {number(final)}$."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Section B (backward bifurcation)",
    "Ours: the condition on reinfection under which the bifurcation at $R_0 = 1$ is backward.",
    "lozi-condition",
)
def backward_condition(condition: Callable[[Model], sp.Expr] = backward_coefficient) -> Finding:
    steps = {
        model.name: identical(al.centre_coefficient(model), alpha * d / Lambda * condition(model))
        for model in (build(total) for build in (exogenous, seit) for total in TOTALS)
    }
    evidence = (
        r"For the exogenous map it is $(d + r_1) \mu_2 \beta_2 > (d + \alpha + r_1)(d + \gamma + "
        r"r_2 + \alpha n + \alpha \beta_1/2)$, where $n = 1 + \gamma/d$ with $N^*$ and $n = 1$ "
        "with $N(t)$. The quadratic term on the centre manifold is verified exactly, for the SEIT "
        "map too; the centre manifold theorem is taken as given."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section B (global stability)",
    r"Announced: the exogenous disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-backward",
)
def exogenous_extinction(
    printed: sp.Expr = slides.R0_EXOGENOUS, values: Values = witnesses.BISTABLE
) -> Finding:
    model = exogenous()
    states = endemic_states(model, values) or [{"I": 0.0}]
    steps = {
        "an admissible witness": ev.admissible(model, values),
        "R0 < 1": model.evaluate(printed, values) < 1,
        "the scalar equation has a stable endemic root": len(states) == 2
        and ev.is_stable(model, values, states[-1]),
        "a simulation ends there": ev.reaches(model, values, witnesses.MANY_CASES, states[-1]),
    }
    evidence = (
        f"Reinfection causes a backward bifurcation. With {listed(values)}, $R_0$ is "
        f"{number(r0(model, values))} ({number(model.evaluate(printed, values))} by the slides' "
        f"formula), yet the equilibrium equation has the stable root {listed(states[-1])}, and the "
        f"orbit from {listed(witnesses.MANY_CASES)} ends there. The statement holds if also "
        r"$(d + r_1) \mu_2 \beta_2 \le (d + \alpha + r_1)(d + \gamma + r_2)$."
    )
    bound = alpha * mu1 * (1 - al.phi1) * S + (d + th.r1) * mu2 * (1 - sp.Symbol("phi2")) * E
    change = model.derivative(th.lyapunov_function(model))
    steps["what survives"] = identical(change, model.expand(bound - a * b * I))
    return judge(Verdict.REFUTED, evidence, steps)


@ledger.claim(
    "Section B (uniqueness)",
    "Announced: the exogenous map has exactly one endemic state if $R_0 > 1$.",
    "lozi-uniqueness",
)
def exogenous_uniqueness(printed: sp.Expr = slides.R0_EXOGENOUS) -> Finding:
    g, h, x = sp.symbols("g h x")
    change = al.next_state(exogenous()) - sp.Matrix([S, E, I])
    change = change.xreplace({al.phi1: 1 - g / mu1, sp.Symbol("phi2"): 1 - h / mu2})
    steps = {}
    for total, c, size in zip(
        TOTALS, (1 + gamma / d, 1), (Lambda / d, Lambda / (d + gamma * i)), strict=True
    ):
        latent = b * i / (alpha + h)
        point = {S: size * (1 - latent - c * i), E: size * latent, I: size * i}
        psi = (alpha + h) * (1 - c * i - b * i / g) - b * i - (a - alpha) * b * i / g
        expected = size * g * psi / (alpha + h) * sp.Matrix([-1, 1, 0])
        steps[f"the scalar equation with {total}"] = identical(
            change.xreplace(point), expected
        ) and identical(exogenous(total).derived["N"].xreplace(point), size)
    at_zero = psi.subs(g, mu1 * th.beta1 * i).subs({h: 0, i: 0})
    half = [f(x / 2).rewrite(sp.exp) for f in (sp.sinh, sp.cosh)]
    steps["its sign at 0"] = identical(at_zero, (a + mu2) * b * (printed - 1) / (mu1 * th.beta1))
    steps["x/(1 - exp(-x)) is convex"] = identical(
        (x / (1 - sp.exp(-x))).diff(x, 2), (x / 2 * half[1] - half[0]) / (2 * half[0] ** 3)
    )
    evidence = (
        "With $N^*$ or $N(t)$, the endemic states are the zeros of a function of the prevalence "
        "that starts with the sign of $R_0 - 1$ and is strictly concave until it turns negative "
        r"for good. The identities are verified exactly; $\tanh x < x$ is taken as given. For "
        "$R_0 < 1$ there can be two."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section B (local stability)",
    "Announced, if read with no limit on the rates: that endemic state is locally stable.",
    "lozi-oscillation",
)
def exogenous_stability(settings: Mapping[str, Values] = witnesses.OSCILLATING) -> Finding:
    steps: dict[str, object] = {}
    examples = []
    for total, values in settings.items():
        model = exogenous(total)
        state = endemic_states(model, values)[-1]
        modulus = abs(ev.multipliers(model, values, state)[0])
        run = simulate(model, values, state | {"I": 1.01 * state["I"]}, range(8000))
        steps |= {
            f"admissible, with {total}": ev.admissible(model, values) and r0(model, values) > 1,
            f"an eigenvalue is outside with {total}": modulus > 1,
            f"a nudge grows with {total}": np.ptp(run["I"][4000:]) > 0.5 * state["I"],
        }
        examples.append(
            f"With ${total.replace('*', '^*')}$ and {listed(values)}, $R_0$ is "
            f"{number(r0(model, values))} and the modulus is {number(modulus, 5)}."
        )
    evidence = (
        "The only endemic state can have a pair of eigenvalues outside the unit circle, and in a "
        f"simulation a nudge of 1% then grows into recurrent epidemics. {' '.join(examples)} A "
        r"version for small $\mu_2$, like Theorem 23, is not touched by this. Nor is one for small "
        r"$r_1$, $r_2$ and $\gamma$, like Theorem 16, which may be what the slide means."
    )
    return judge(Verdict.REFUTED, evidence, steps)
