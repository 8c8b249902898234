"""The slides' SEI systems, their flow chart and their population."""

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi.algebra import next_state, phi1
from epilib.papers.lozi_elaydi.claims.evidence import ledger
from epilib.papers.lozi_elaydi.models import endogenous, exogenous, seit
from epilib.papers.lozi_elaydi.theorems import N, S, mu1, mu2


@ledger.claim("Equation 1", "The endogenous map.", "lozi-maps")
def equation_1(printed: sp.Matrix = slides.SYSTEM_1) -> Finding:
    return judge_formula(printed, next_state(endogenous()), "The flows add up to system (1).")


@ledger.claim("Equation 2", "The exogenous map.", "lozi-maps")
def equation_2(printed: sp.Matrix = slides.SYSTEM_2) -> Finding:
    mended = printed + sp.Matrix([(mu1 - 1) * phi1 * S, 0, 0])
    correction = (
        r"In the equation for $S$, the term $e^{-\beta_1 I/N} S$ lacks its factor $\mu_1$. The "
        "display just above it has the factor, and the loss may lie with the transcription. Here "
        r"$\phi_1$ stands for the exponential."
    )
    derived = next_state(exogenous())
    return judge_formula(printed, derived, "The flows add up to system (2).", mended, correction)


@ledger.claim(
    "Flow chart (SEI)",
    "Deleting one arrow turns the exogenous chart into the endogenous.",
    "lozi-maps",
)
def flow_chart_sei(
    printed: sp.Matrix = slides.SYSTEM_1, with_arrow: sp.Matrix = slides.SYSTEM_2_ABOVE
) -> Finding:
    extra = set(exogenous().flows) - set(endogenous().flows)
    steps = {
        "the arrows give system (2)": identical(with_arrow, next_state(exogenous())),
        "one arrow, from E to I, is the difference": [flow[:2] for flow in extra] == [("E", "I")],
        "the rest give system (1)": identical(printed, next_state(exogenous()).subs(mu2, 0)),
    }
    evidence = (
        "The chart's arrows add up to system (2), and without the arrow of reinfection to "
        "system (1). It is drawn from the equations; we have not seen the slide's image."
    )
    return judge(Verdict.REPRODUCED, evidence, steps)


@ledger.claim(
    "Section A (population)",
    r"$N(t+1) = \Lambda + (1 - d) N - \gamma I$, so $N \le \Lambda/d$.",
    "lozi-population",
)
def population(printed: sp.Expr = slides.NEXT_TOTAL) -> Finding:
    steps = {
        f"the sum of the {name} equations": identical(
            printed.subs(N, sum(model.symbols)), sum(next_state(model))
        )
        for name, model in dict(endogenous=endogenous(), exogenous=exogenous(), SEIT=seit()).items()
    }
    evidence = (
        "The recursion is exact for all three maps. The bound follows under two conditions that "
        r"the slides leave unsaid: $N(0) \le \Lambda/d$, and no compartment loses more than it "
        r"holds in one step. $N \to \Lambda/d$ needs $\gamma = 0$ or $I \to 0$."
    )
    return judge(Verdict.PROVED, evidence, steps)
