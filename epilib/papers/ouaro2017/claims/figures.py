"""Tables 1 and 2, and Figures 1 to 18."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.ouaro2017 import experiments, theorems
from epilib.papers.ouaro2017 import printed as paper
from epilib.papers.ouaro2017.claims import section2, section3
from epilib.papers.ouaro2017.claims.steps import Formula
from epilib.papers.ouaro2017.models import model_for, seis, seits
from epilib.papers.ouaro2017.theorems import Regime

ledger = Ledger("ouaro2017")
claim = ledger.claim
_QUANTITIES = {
    "R0": ("R_0", theorems.r0),
    "R1": ("R_1", theorems.r1),
    "R2": ("R_2", theorems.r2),
    "RT": ("R_T", theorems.rt),
    "R1T": ("R_{1T}", theorems.r1t),
    "R2T": ("R_{2T}", theorems.r2t),
    "alpha": ("\\alpha", theorems.growth_rate),
    "k3": ("k_3", theorems.constant_activation_rate),
    "cbeta": ("c\\beta", lambda values: values["cbeta"] / theorems.r0(values)),
}


def titled(numbers: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """Printed quantities under their typeset names."""
    names = (_QUANTITIES[x][0] if x in _QUANTITIES else ep.tex(f"{x}_star") for x in numbers)
    return {f"${name}${place}": x for name, x in zip(names, numbers.values(), strict=True)}


def measure(values: Values, names: Iterable[str]) -> dict[str, float]:
    """Thresholds and fractions by the theorems; sizes by a run, infinite if they keep growing."""

    @cache
    def sizes() -> dict[str, float]:
        run = ep.simulate(model_for(values), values, paper.INITIAL, [0, 15, 30])
        return {x: end if end < 1.01 * run[x][1] else math.inf for x, end in run.final.items()}

    def one(name: str) -> float:
        if name in _QUANTITIES:
            return float(_QUANTITIES[name][1](values))
        return sizes()[name] if name[0].isupper() else theorems.endemic_fractions(values)[name]

    return {name: one(name) for name in names}


@claim("Table 1", "The table of notation lists the model's symbols.", "ouaro-model")
def table_1(printed: str = "S E I T cbeta b mu d k v r delta theta") -> Steps:
    rates = set().union(*(rate.free_symbols for rate in seits().rates))
    used = {re.sub(r"\d", "", x.name) for x in rates}
    yield step.exact(r"the flows use these, with $c\beta$ as one", used == set(printed.split()))


@claim(
    "Table 2",
    "$R_0$, $R_1$ and $R_2$ decide among six outcomes; the last three assume, as Theorem 2.14 "
    "does, that the endemic fractions are globally stable.",
    "ouaro-table",
)
def table_2(rows: tuple[int, ...] = (1, 2, 3, 4, 5, 6)) -> Steps:
    yield from step.rests_on(section2.theorem_2_11, section2.conjecture_2_13, section2.theorem_2_14)
    shown = tuple(experiments.simulated_regime(paper.corrected(str(x))) for x in range(5, 11))
    yield step.confirmed("the rates of Figures 5 to 10 show the six rows in turn", shown == rows)
    yield step.note("We prove that assumption for rows 4 and 5. In row 6 it can fail.")


@claim("Figure 1", "The flow diagram of system (2.1).", "ouaro-model")
def figure_1(printed: Formula = paper.sizes) -> Steps:
    yield step.redrawn(
        step.same("the arrows add up to (2.1)", printed(3), [*seis().equations.values()])
    )


@claim("Figure 2", "The flow diagram of system (3.1).", "ouaro-treatment")
def figure_2(printed: Formula = paper.treated_sizes) -> Steps:
    yield step.redrawn(
        step.same("the arrows add up to (3.1)", printed(3), [*seits().equations.values()])
    )


def _behaviour(panel: str, values: Values) -> Steps:
    """Whether our simulation shows what the panel is said to show."""
    if panel in paper.OUTCOMES:
        row = Regime(paper.OUTCOMES[panel])
        shown = experiments.simulated_regime(values) is theorems.regime(values) is row
        yield step.confirmed(f"a run shows row {row.value} of Table 2", shown)
    elif panel in paper.CONSTANT:
        starts = (theorems.constant_state(values, last) for last in paper.CONSTANT[panel])
        runs = [ep.simulate(model_for(values), values, x, [0, 5, 10]) for x in starts]
        still = all(np.allclose(run.states, run.states[:, :1], rtol=1e-5) for run in runs)
        unmet = abs(theorems.constant_condition(values)) > 1e-6
        if unmet:
            methods = {"the condition is not met": unmet, "the sizes move": not still}
            yield step.counterexample(f"With $k_3 = {values['k3']:g}$ the sizes move.", methods)
        yield step.confirmed("the sizes stay constant in both panels", still)
    else:
        limit = theorems.endemic_fractions(values) if theorems.r1t(values) > 1 else {"s": 1}
        finals = [run.final for run in experiments.paths(values, [0, 400])]
        shown = all(abs(final[x] - y) < 1e-6 for final in finals for x, y in limit.items())
        yield step.confirmed("ten runs from starts of our choosing all reach that state", shown)


def _repair(panel: str) -> dict[str, Any]:
    """The correction that a caption needs, if any, and its weight."""
    values, numbers = paper.FIGURES[panel]
    if panel == "3":
        text = "The caption gives both $k_3 = 1$ and the deduced value; delete the first."
        return {
            "correction": Correction(text, values=values | {"k3": float(numbers["k3"])}),
            "weight": "slip",
        }
    if panel == "4 (c)":
        text = "For $e_2^*$ read 0.08."
        return {"correction": Correction(text, printed=numbers | {"e2": "0.08"}), "weight": "slip"}
    if panel not in paper.CORRECTIONS or panel == "18 (b)":
        return {}
    wrong, right = {x: values[x] for x in paper.CORRECTIONS[panel]}, paper.CORRECTIONS[panel]
    text = (
        f"For {step.listed(wrong)} read {step.listed(right)}; the slip may be the transcription's."
    )
    return {"correction": Correction(text, values=paper.corrected(panel)), "weight": "number"}


def _enter(panel: str) -> None:
    values, numbers = paper.FIGURES[panel]
    inherits = panel == "18 (b)"  # its caption is that of 18 (a)
    if panel in paper.OUTCOMES:
        shows = str(Regime(paper.OUTCOMES[panel]))
    elif panel in paper.CONSTANT:
        shows = "the sizes are constant"
    else:
        shows = f"the fractions reach the {'endemic' if 'i' in numbers else 'disease-free'} state"
    anchor, rates = (
        f"ouaro-figure-{panel.split()[0]}",
        paper.corrected(panel) if inherits else values,
    )
    code = f'from epilib.papers import ouaro2017 as work\nvalues = work.FIGURES["{panel}"].values\n'
    code += "work.rt(values), work.r1t(values), work.endemic_fractions(values)"

    @claim(f"Figure {panel}", f"At the caption's rates: {shows}.", anchor, **_repair(panel))
    def check(values: Values = rates, printed: Mapping[str, str] = numbers) -> Steps:
        system = section3.equation_3_1 if "theta" in values else section2.equation_2_1
        yield from step.rests_on(ledger["Figure 18 (a)"].test if inherits else system)
        yield step.numbers(titled(printed), titled(measure(values, printed)), code)
        yield from _behaviour(panel, values)


for _panel in paper.FIGURES:
    _enter(_panel)
