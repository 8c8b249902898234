"""Section 5: Table 1 and the figures."""

from collections.abc import Mapping

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.models import siut, siutr
from epilib.papers.elhia2014.witnesses import ALTERNATIVES, CORRECTION, STARTS

ledger = Ledger("elhia2014")


@ledger.claim(
    "Table 1",
    "The table's rates give $R_0 = 0.5$ for Figure 2 and $R_0 = 8$ for Figure 3.",
    "elhia2014-table-1",
    correction=Correction(
        f"Read {step.listed(CORRECTION)}. This is our inference, and the zero may have been lost "
        "in our transcription. We take $p = 0.31$, the only value printed, for both figures.",
        table=paper.TABLE_1 | CORRECTION,
    ),
    weight="number",
)
def table_1(table: Values = paper.TABLE_1, first: str = "0.5", second: str = "8") -> Steps:
    names = ("$R_0$ of Figure 2", "$R_0$ of Figure 3")
    low, high = (ep.r0(siut, {**paper.FIGURE_3, **x, **table}) for x in (paper.FIGURE_2, {}))
    code = "from epilib.papers.elhia2014 import FIGURE_3, siut\nep.r0(siut, FIGURE_3)"
    yield step.numbers({names[0]: first, names[1]: second}, {names[0]: low, names[1]: high}, code)
    others = (
        f"{step.listed({x: size})} gives {ep.r0(siut, paper.FIGURE_3 | {x: size}):.4f}"
        for x, size in ALTERNATIVES.items()
    )
    yield step.note(f"The second is {high:.4f}; in its place, {' and '.join(others)}.")


@ledger.claim("Figure 1", "The transfer diagram of system (2).", "elhia2014-model")
def figure_1(printed: Mapping[str, str] = paper.SYSTEM_2) -> Steps:
    system = theorems.formula(printed)
    yield step.redrawn(step.same("the arrows add up to system (2)", system, siutr.rhs))


@ledger.claim(
    "Figure 2",
    "With Table 1 as corrected, $R_0 = 0.5$ and the disease dies out.",
    "elhia2014-figure-2",
)
def figure_2(values: Values = paper.FIGURE_2 | CORRECTION, printed: str = "0.5") -> Steps:
    settings = {"p": paper.FIGURE_3["p"], **values}
    yield step.numbers({"$R_0$": printed}, {"$R_0$": ep.r0(siut, settings)})
    if "p" not in values:
        most = max(ep.r0(siut, {**values, "p": p}) for p in (0, 1))
        yield step.exact("the disease dies out whatever $p$ is", most < 1)
        yield step.undecided(
            "The paper prints no $p$ for this figure; we borrowed that of Figure 3. The "
            rf"conclusion holds whatever it was, since $R_0 \le {most:.3f}$."
        )
    free = {"S": values["Lambda"] / values["mu"]}
    yield step.reaches("the disease-free state", siut, settings, STARTS, free, 3000, 1e-3)
    yield from step.rests_on(table_1)


@ledger.claim(
    "Figure 3",
    "With Table 1 as corrected and $p = 0.31$, $R_0 = 8$ and the disease settles.",
    "elhia2014-figure-3",
)
def figure_3(values: Values = paper.FIGURE_3 | CORRECTION, printed: str = "8") -> Steps:
    yield step.numbers({"$R_0$": printed}, {"$R_0$": ep.r0(siut, values)})
    yield step.exact("Theorem 5 applies", values["p"] > theorems.restriction(values))
    rest = theorems.endemic_equilibrium(values)
    yield step.reaches("the endemic state", siut, values, STARTS, rest, 3000, 1e-3)
    yield from step.rests_on(table_1)
