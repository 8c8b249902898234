"""Tables 1 and 2, and Figures 1 to 18."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import epilib as ep
from epilib.ledger import Finding, Verdict, judge, judge_numbers
from epilib.model import Values
from epilib.papers.ouaro2017 import endemic, experiments, formulas, theorems
from epilib.papers.ouaro2017.claims.measure import judge_misprints, measure, title
from epilib.papers.ouaro2017.claims.steps import Formula, column, ledger, same
from epilib.papers.ouaro2017.endemic import Regime
from epilib.papers.ouaro2017.models import seis, seits
from epilib.papers.ouaro2017.printed import CORRECTIONS, FIGURES, OUTCOMES

#: Printed numbers whose last digit is off by one, with the right ones.
_LAST_DIGITS = {
    "4 (c)": {"e2": ("0.09", "0.08")},
    "6": {"E3": ("137", "138"), "I": ("81", "82")},
    "16": {"R1T": ("3.66", "3.67")},
}
_CONSTANT = {"3": (200, 1000), "11": (200, 100)}  #: E3(0) in panels (a) and (b)
_DIAGRAM = "The arrows of our diagram sum to the printed system, for $n = 1, 2, 3$."


@ledger.claim("Table 1", "The notation.", "ouaro-model")
def table_1(printed: str = "S E I T cbeta b mu d k v r delta theta") -> Finding:
    used = {re.sub(r"\d", "", name) for name in (*seits().compartments, *seits().parameters)}
    evidence = "The table lists exactly the model's symbols; $c$ and $\\beta$ enter as one product."
    return judge(Verdict.REPRODUCED, evidence, {"symbols": used == set(printed.split())})


@ledger.claim("Table 2", "$R_0$, $R_1$ and $R_2$ decide among six outcomes.", "ouaro-table")
def table_2(rows: tuple[int, ...] = (1, 2, 3, 4, 5, 6)) -> Finding:
    rng = np.random.default_rng(experiments.SEED)
    found: dict[Regime, list[int]] = {row: [] for row in Regime}
    while wanted := [row for row, seen in found.items() if len(seen) < 5]:
        values = {x: y * 2 ** rng.uniform(-1, 1) for x, y in FIGURES["10"].values.items()}
        values |= {"mu": values["b"] / 3, "cbeta": 10 ** rng.uniform(0.8, 2.2)}
        if wanted[0] is Regime.LEVELS_OFF:
            values["cbeta"] /= theorems.r0(values)
        if wanted[0] is Regime.ENDEMIC_STEADY and theorems.r1(values) > 1.2:
            values["mu"] = abs(values["mu"] + endemic.growth_rate(values))
        clear = abs(theorems.r1(values) - 1) > 0.05 and values["b"] > values["mu"]
        if clear and endemic.regime(values) is wanted[0]:
            found[wanted[0]].append(experiments.simulated_regime(values, end=40))
    evidence = (
        f"In 30 random settings (seed {experiments.SEED}; $n = 3$, five for each row, $R_1$ at "
        "least 0.05 from 1) the simulated outcome is the table's. Rows 1 to 3 are proved "
        "(Conjecture 2.13). Rows 4 to 6 are proved if the fractions converge (Theorem 2.14); in "
        "row 6, with four stages or more, they need not."
    )
    checks = {
        f"row {row}": set(seen) == {row} for row, seen in zip(rows, found.values(), strict=True)
    }
    return judge(Verdict.SUPPORTED, evidence, checks)


@ledger.claim("Figure 1", "The diagram of SE$^n$IS, system (2.1).", "ouaro-model")
def figure_1(printed: Formula = formulas.sizes) -> Finding:
    return judge(
        Verdict.REPRODUCED, _DIAGRAM, same("(2.1)", printed, lambda n: column(seis(n).equations))
    )


@ledger.claim("Figure 2", "The diagram of SE$^n$ITS, system (3.1).", "ouaro-treatment")
def figure_2(printed: Formula = formulas.treated_sizes) -> Finding:
    return judge(
        Verdict.REPRODUCED, _DIAGRAM, same("(3.1)", printed, lambda n: column(seits(n).equations))
    )


def _numbers(panel: str, values: Values, printed: Mapping[str, str]) -> Finding:
    """The caption's numbers against those that its parameters give."""

    def titled(entries: Mapping) -> dict:
        return {title(name): entry for name, entry in entries.items()}

    computed = titled(measure(values, printed))
    if panel not in CORRECTIONS:
        return judge_misprints(titled(printed), computed, titled(_LAST_DIGITS.get(panel, {})))
    [(name, right)] = CORRECTIONS[panel].items()
    correction = (
        f"The caption has ${ep.tex(name)} = {values[name]:g}$; its numbers are those of "
        f"${ep.tex(name)} = {right:g}$."
    )
    mended = titled(measure({**values, name: right}, printed))
    return judge_numbers(titled(printed), computed, mended, correction)


def _behaviour(panel: str, values: Values) -> tuple[str, bool]:
    """What the panel is said to show, and whether our simulation shows it."""
    if panel in OUTCOMES:
        row = Regime(OUTCOMES[panel])
        shown = experiments.simulated_regime(values) is endemic.regime(values) is row
        return f"A simulation shows row {row.value} of Table 2: {row!s}.", shown
    if panel in _CONSTANT:
        values = {**values, "k3": endemic.constant_activation_rate(values)}
        starts = (endemic.constant_state(values, last) for last in _CONSTANT[panel])
        runs = [ep.simulate(experiments.model_for(values), values, x, [0, 5, 10]) for x in starts]
        shown = all(np.allclose(run.states, run.states[:, :1], rtol=1e-8) for run in runs)
        return "In both panels the simulated sizes stay constant.", shown
    limit = endemic.endemic_fractions(values) if theorems.r1t(values) > 1 else {"s": 1}
    finals = [run.final for run in experiments.paths(values, [0, 400])]
    shown = all(abs(final[x] - y) < 1e-6 for final in finals for x, y in limit.items())
    kind = "endemic" if "i" in limit else "disease-free"
    return f"Ten runs from starts of our choosing all reach the {kind} equilibrium.", shown


def _enter(panel: str) -> None:
    number = panel.split()[0]
    caption = FIGURES[panel]
    statement = "The limit of the fractions."
    if panel in OUTCOMES or panel in _CONSTANT:
        statement = f"{Regime(OUTCOMES[panel])!s}." if panel in OUTCOMES else "constant sizes."

    @ledger.claim(f"Figure {panel}", statement[0].upper() + statement[1:], f"ouaro-figure-{number}")
    def check(
        values: Values = caption.values, printed: Mapping[str, str] = caption.numbers
    ) -> Finding:
        finding = _numbers(panel, values, printed)
        if finding.verdict is Verdict.OPEN:
            return finding
        notes, given = [finding.evidence], values
        if panel in CORRECTIONS and finding.verdict is Verdict.CORRECTED:
            if panel in OUTCOMES:
                notes.append(f"As printed it is “{endemic.regime(values)!s}”.")
            values = {**values, **CORRECTIONS[panel]}
            notes[0] += " The slip could come from the transcription."
        if panel in _CONSTANT and abs(endemic.constant_condition(values)) > 1e-6:
            finding = replace(finding, verdict=Verdict.CORRECTED)
            notes = [
                f"The caption gives both $k_3 = {values['k3']:g}$ and the deduced value; only the "
                "second allows constant sizes."
            ]
        said, shown = _behaviour(panel, values)
        if values != given:
            said = f"With the correction, {said[0].lower()}{said[1:]}"
        return judge(finding.verdict, " ".join([*notes, said]), {said[:-1]: shown}, finding.rows)


for _panel in FIGURES:
    _enter(_panel)
