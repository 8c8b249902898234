"""Section 5: Table 1 and the figures."""

from collections.abc import Mapping

from epilib.algebra.formulas import identical
from epilib.analysis.threshold.reproduction import r0
from epilib.ledger import Finding, Verdict, agrees, judge, judge_numbers
from epilib.model import Values
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.audit import converges, ledger
from epilib.papers.elhia2014.models import siut, siutr

#: The smallest slip that accounts for the printed values of R0: a lost zero. It is our inference.
CORRECTION = {"alpha1": 0.0009}
#: Other single changes that account for them.
ALTERNATIVES = {"Lambda": 1200, "p": 0.163}


@ledger.claim(
    "Table 1",
    "These rates give the two values of $R_0$ in section 5.",
    "elhia2014-table-1",
)
def table_1(table: Values = paper.TABLE_1, first: str = "0.5", second: str = "8") -> Finding:
    """Compute both numbers at the only ``p`` that the paper prints."""
    settings = {
        "$R_0$, Figure 2": {**paper.FIGURE_2, **table, "p": paper.FIGURE_3["p"]},
        "$R_0$, Figure 3": {**paper.FIGURE_3, **table},
    }
    return judge_numbers(
        dict(zip(settings, (first, second), strict=True)),
        {name: theorems.r0(values) for name, values in settings.items()},
        {name: theorems.r0(values | CORRECTION) for name, values in settings.items()},
        r"At $p = 0.31$, the only value printed, both numbers come out a sixth too low. Both are "
        r"met with $\alpha_1 = 0.0009$ for 0.009. The zero may have been lost in print or in our "
        "transcription. This is an inference, and other single changes fit too: see Figure 3.",
    )


@ledger.claim("Figure 1", "The transfer diagram of system (2).", "elhia2014-model")
def figure_1(printed: Mapping[str, str] = paper.SYSTEM_2) -> Finding:
    """The arrows that are drawn add up to the printed equations."""
    steps = {x: identical(siutr.expand(printed[x]), change) for x, change in siutr.rhs.items()}
    evidence = (
        f"The {len(siutr.flows)} arrows of our diagram add up to system (2) exactly. We did not "
        "have the original image."
    )
    return judge(Verdict.REPRODUCED, evidence, steps)


@ledger.claim(
    "Figure 2", "With $R_0 = 0.5$, solutions tend to the disease-free state.", "elhia2014-figure-2"
)
def figure_2(values: Values = paper.FIGURE_2, printed: str = "0.5") -> Finding:
    """Say what holds for every ``p``; with a ``p`` among the values, judge the number."""
    free = {"S": values["Lambda"] / values["mu"]}
    if "p" in values:
        found = judge_numbers({"$R_0$": printed}, {"$R_0$": r0(siut, values)})
        return judge(found.verdict, found.evidence, {"limit": converges(values, free)}, found.rows)
    high, low, borrowed = theorems.r0({**values, "p": [0, 1, paper.FIGURE_3["p"]]})
    steps = {
        "the printed number is possible": low <= float(printed) <= high,
        "below threshold for every p": max(low, high) < 1,
        "limit": all(converges({**values, "p": p}, free) for p in (0, paper.FIGURE_3["p"], 1)),
    }
    evidence = (
        f"The paper gives no $p$ for this figure, so its $R_0$ cannot be checked. Figure 3's $p$ "
        f"gives {borrowed:.3f}, and {printed} needs $p = "
        f"{(high - float(printed)) / (high - low):.3f}$ or the correction to Table 1. The "
        f"conclusion holds whatever $p$ was: $R_0$ lies between {low:.3f} and {high:.3f}."
    )
    return judge(Verdict.OPEN, evidence, steps)


@ledger.claim(
    "Figure 3",
    "With $p = 0.31$, $R_0 = 8$ and solutions tend to the endemic equilibrium.",
    "elhia2014-figure-3",
)
def figure_3(values: Values = paper.FIGURE_3, printed: str = "8") -> Finding:
    """Compare the number, and follow solutions with and without the correction."""
    mended = {**values, **CORRECTION}
    others = [
        f"${siut.tex(name)} = {value}$"
        for name, value in ALTERNATIVES.items()
        if agrees(printed, theorems.r0({**values, name: value}))
    ]
    found = judge_numbers(
        {"$R_0$": printed},
        {"$R_0$": r0(siut, values)},
        {"$R_0$": r0(siut, mended)},
        rf"The printed rates do not give $R_0 = {printed}$; with $\alpha_1 = 0.0009$ for 0.009 "
        f"they do. Other changes that fit: {' or '.join(others) or 'none tried'}. The text needs "
        f"$p > {theorems.restriction(values):.3f}$ for Theorem 5.",
        "Four simulations end within 0.001 of the endemic equilibrium, with and without the "
        "correction.",
    )
    steps = {
        "Theorem 5 applies": values["p"] > theorems.restriction(values),
        "limit": all(
            theorems.r0(v) > 1 and converges(v, theorems.endemic_equilibrium(v))
            for v in (values, mended)
        ),
    }
    return judge(found.verdict, found.evidence, steps, found.rows)
