"""The slides' SEI systems, their flow chart and their population."""

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims.shared import next_state, put, same_at
from epilib.papers.lozi_elaydi.models import endogenous, exogenous, seit

ledger = Ledger("lozi_elaydi")


@ledger.claim("Equation 1", "The endogenous flows give system (1).", "lozi-maps")
def equation_1(printed: sp.Matrix = slides.SYSTEM_1) -> Steps:
    yield step.same("each equation is the balance of the flows", printed, next_state(endogenous()))


@ledger.claim(
    "Equation 2",
    "With reinfection, the flows give system (2).",
    "lozi-maps",
    correction=Correction(
        r"In the equation for $S$, the term $e^{-\beta_1 I/N} S$ lacks its factor $\mu_1$. The "
        "display just above has it, and the loss may lie with our transcription.",
        printed=slides.SYSTEM_2_ABOVE,
    ),
    weight="slip",
)
def equation_2(printed: sp.Matrix = slides.SYSTEM_2) -> Steps:
    model, point = exogenous(), witnesses.BISTABLE | witnesses.MANY_CASES
    yield same_at(
        "each equation is the balance of the flows", printed, next_state(model), model, point
    )


@ledger.claim(
    "Flow chart (SEI)",
    "Deleting one arrow turns the exogenous chart into the endogenous.",
    "lozi-maps",
)
def flow_chart(
    printed: sp.Matrix = slides.SYSTEM_1, with_arrow: sp.Matrix = slides.SYSTEM_2_ABOVE
) -> Steps:
    whole, text = (
        next_state(exogenous()),
        "the arrows add up to system (2), and without reinfection to (1)",
    )
    yield step.redrawn(step.same(text, [with_arrow, printed], [whole, put(whole, mu2=0)]))


@ledger.claim(
    "Section A (population)",
    r"$N(t+1) = \Lambda + (1 - d) N - \gamma I$, so $N \le \Lambda/d$ while $I \ge 0$.",
    "lozi-population",
    correction=Correction(
        r"Assume $N(0) \le \Lambda/d$. Otherwise the bound holds only in the limit.",
        any_start=False,
    ),
    weight="slip",
)
def population(printed: sp.Expr = slides.NEXT_TOTAL, any_start: bool = True) -> Steps:
    for model in (endogenous(), exogenous(), seit()):
        summed = put(printed, N=sum(model.symbols))
        yield step.same(
            "the recursion is the sum of each map's equations", summed, sum(next_state(model))
        )
    yield step.sign(
        r"the excess over $\Lambda/d$ shrinks by $1 - d$ or more",
        put("Lambda/d + c*(N - Lambda/d)") - printed,
    )
    if any_start:
        run = ep.simulate(endogenous(), witnesses.ENDEMIC, {"S": 2000}, range(100))
        excess = put(printed, I=0, N="2*Lambda/d") - put("Lambda/d")
        yield step.counterexample(
            r"Without infection, a population that starts at $2\Lambda/d$ stays above $\Lambda/d$.",
            {
                "the recursion keeps it above": ep.identical(excess, put("c*Lambda/d")),
                "so does iteration": all(run["S - Lambda/d"] > 0),
            },
        )
