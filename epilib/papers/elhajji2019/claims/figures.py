"""The two diagrams and the four simulations."""

from collections.abc import Mapping

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Ledger, Steps
from epilib.model import Values
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.witnesses import FIGURE_4_CHOSEN, STARTS

ledger = Ledger("elhajji2019")
DIES, PERSISTS = "elhajji2019-figure-3", "elhajji2019-figure-4"


def _panel(values: Values, printed: str | None, endemic: bool) -> Steps:
    """Judge a panel's reproduction number, if one survives, and follow its solutions."""
    number = ep.r0(sveir, values)
    if printed is None:
        yield step.undecided(
            "Our transcription has lost this panel's caption, so its numbers cannot be checked. "
            rf"With $D = {values['D']}$ and the rest as in the other, $\mathcal R = {number:.4f}$."
        )
    else:
        yield step.numbers({r"$\mathcal R$": printed}, {r"$\mathcal R$": number})
    above = ep.r0(sveir).xreplace(sveir.exact_values(values)) > 1
    yield step.exact(r"$\mathcal R$ is on the stated side of 1", bool(above) == endemic)
    state = theorems.endemic_equilibrium if endemic else theorems.disease_free
    name = "the endemic state" if endemic else "the disease-free state"
    yield step.reaches(name, sveir, values, STARTS, state(values), 200)


@ledger.claim("Figure 1", "The flow diagram of system (1).", "elhajji2019-model")
def figure_1(printed: Mapping[str, str] = paper.SYSTEM_1) -> Steps:
    yield step.redrawn(step.same("the arrows add up to system (1)", printed, sveir.rhs))


@ledger.claim(
    "Figure 2",
    "The chemostat: only susceptibles flow in, and every class flows out at rate $D$.",
    "elhajji2019-model",
)
def figure_2(feed: Mapping[str, str] = {"S": "S_in"}) -> Steps:
    vessel = {x: f"D*({feed.get(x, 0)} - {x})" for x in sveir.compartments}
    terms = {x: change - change.subs("D", 0) for x, change in sveir.rhs.items()}
    yield step.redrawn(step.same("the terms in $D$ are feed less outflow", vessel, terms))


@ledger.claim("Figure 3 (left)", r"With $\mathcal R = 0.4242$ the disease dies out.", DIES)
def figure_3_left(values: Values = paper.FIGURE_3_LEFT, printed: str = "0.4242") -> Steps:
    yield from _panel(values, printed, endemic=False)


@ledger.claim("Figure 3 (right)", "With $D = 5$ the disease dies out.", DIES)
def figure_3_right(values: Values = paper.FIGURE_3_RIGHT, printed: str | None = None) -> Steps:
    yield from _panel(values, printed, endemic=False)


@ledger.claim(
    "Figure 4 (surviving panel)", r"With $\mathcal R = 2.0740$ every class persists.", PERSISTS
)
def figure_4(values: Values = paper.FIGURE_4, printed: str = "2.0740") -> Steps:
    yield from _panel(values, printed, endemic=True)


@ledger.claim("Figure 4 (lost panel)", r"A second case with $\mathcal R > 1$ persists.", PERSISTS)
def figure_4_lost(values: Values = FIGURE_4_CHOSEN, printed: str | None = None) -> Steps:
    yield from _panel(values, printed, endemic=True)
