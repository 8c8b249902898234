"""The two diagrams and the four simulations."""

from collections.abc import Mapping

from epilib.algebra.formulas import identical
from epilib.analysis.threshold.reproduction import r0
from epilib.ledger import Finding, Verdict, judge, judge_numbers
from epilib.model import Values
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems
from epilib.papers.elhajji2019.audit import FIGURE_4_CHOSEN, converges, ledger
from epilib.papers.elhajji2019.models import sveir

NO_IMAGE = "We did not have the original image."


def _panel(values: Values, printed: str | None, endemic: bool, lost: str = "") -> Finding:
    """Follow the solutions of a panel, and judge its reproduction number if one survives."""
    number = r0(sveir, values)
    state = theorems.endemic_equilibrium if number > 1 else theorems.disease_free
    steps = {"side of the threshold": (number > 1) == endemic}
    steps["limit"] = converges(values, state(values))
    kind = "endemic" if endemic else "disease-free"
    said = f"Three simulations end within 1e-6 of the {kind} equilibrium."
    if printed is None:
        return judge(Verdict.OPEN, rf"{lost} Then $\mathcal R = {number:.4f}$. {said}", steps)
    found = judge_numbers({r"$\mathcal R$": printed}, {r"$\mathcal R$": number}, evidence=said)
    return judge(found.verdict, found.evidence, steps, found.rows)


@ledger.claim("Figure 1", "The flow diagram of system (1).", "elhajji2019-model")
def figure_1(printed: Mapping[str, str] = paper.SYSTEM_1) -> Finding:
    """The arrows that are drawn add up to the printed equations."""
    steps = {x: identical(printed[x], change) for x, change in sveir.rhs.items()}
    evidence = f"The {len(sveir.flows)} arrows of our diagram add up to system (1) exactly."
    return judge(Verdict.REPRODUCED, f"{evidence} {NO_IMAGE}", steps)


@ledger.claim(
    "Figure 2",
    "The chemostat: only susceptibles flow in, and every class flows out at rate $D$.",
    "elhajji2019-model",
)
def figure_2(feed: Mapping[str, str] = {"S": "S_in"}) -> Finding:
    """The terms in ``D`` are those of a stirred vessel with this feed."""
    steps = {
        x: identical(change - change.subs("D", 0), f"D*({feed.get(x, 0)} - {x})")
        for x, change in sveir.rhs.items()
    }
    evidence = "In each equation the terms in $D$ are exactly feed minus outflow."
    return judge(Verdict.REPRODUCED, f"{evidence} {NO_IMAGE}", steps)


@ledger.claim(
    "Figure 3 (left)", r"With $\mathcal R = 0.4242$ the disease dies out.", "elhajji2019-figure-3"
)
def figure_3_left(values: Values = paper.FIGURE_3_LEFT, printed: str = "0.4242") -> Finding:
    """The panel whose caption is whole."""
    return _panel(values, printed, endemic=False)


@ledger.claim("Figure 3 (right)", "With $D = 5$ the disease dies out.", "elhajji2019-figure-3")
def figure_3_right(values: Values = paper.FIGURE_3_RIGHT, printed: str | None = None) -> Finding:
    """The panel whose caption is damaged."""
    lost = (
        "After $D = 5$ our transcription only repeats the left caption, so this panel's own "
        "numbers cannot be checked. We chose the other values as on the left."
    )
    return _panel(values, printed, endemic=False, lost=lost)


@ledger.claim(
    "Figure 4 (surviving panel)",
    r"With $\mathcal R = 2.0740$ every class persists.",
    "elhajji2019-figure-4",
)
def figure_4(values: Values = paper.FIGURE_4, printed: str = "2.0740") -> Finding:
    """The panel whose values survive."""
    return _panel(values, printed, endemic=True)


@ledger.claim(
    "Figure 4 (lost panel)", r"A second case with $\mathcal R > 1$.", "elhajji2019-figure-4"
)
def figure_4_lost(values: Values = FIGURE_4_CHOSEN, printed: str | None = None) -> Finding:
    """The panel whose values are lost."""
    lost = (
        "Our transcription has lost this panel's values, so they cannot be checked. We chose "
        f"$D = {values['D']}$ and the rest as in the other panel."
    )
    return _panel(values, printed, endemic=True, lost=lost)
