"""Recompute whatever a caption or the text prints for a panel."""

from collections.abc import Iterable, Mapping
from functools import cache

import epilib as ep
from epilib.ledger import Comparison, Finding, Verdict, agrees, judge_numbers
from epilib.model import Values
from epilib.papers.ouaro2017 import endemic, experiments, theorems
from epilib.papers.ouaro2017.printed import INITIAL

_QUANTITIES = {
    "R0": ("R_0", theorems.r0),
    "R1": ("R_1", theorems.r1),
    "R2": ("R_2", endemic.r2),
    "RT": ("R_T", theorems.rt),
    "R1T": ("R_{1T}", theorems.r1t),
    "R2T": ("R_{2T}", endemic.r2t),
    "alpha": ("\\alpha", endemic.growth_rate),
    "k3": ("k_3", endemic.constant_activation_rate),
    "cbeta": ("c\\beta", lambda values: values["cbeta"] / theorems.r0(values)),
}


def title(name: str) -> str:
    """A printed quantity, typeset."""
    return f"${_QUANTITIES[name][0] if name in _QUANTITIES else ep.tex(name + '_star')}$"


def measure(values: Values, names: Iterable[str]) -> dict[str, float]:
    """Thresholds and fractions by the theorems; sizes by a run to ``t = 30``, when they are level."""

    @cache
    def sizes() -> dict[str, float]:
        return ep.simulate(experiments.model_for(values), values, INITIAL, [0, 30]).final

    def one(name: str) -> float:
        if name in _QUANTITIES:
            return float(_QUANTITIES[name][1](values))
        return sizes()[name] if name[0].isupper() else endemic.endemic_fractions(values)[name]

    return {name: one(name) for name in names}


def judge_misprints(
    printed: Mapping[str, str], computed: Mapping[str, float], known: Mapping[str, tuple[str, str]]
) -> Finding:
    """Like ``judge_numbers``, given the ``known`` misprints as (printed, right) pairs by name."""
    wrong = {name: pair for name, pair in known.items() if printed.get(name) == pair[0]}
    mended = {**printed, **{name: right for name, (_, right) in wrong.items()}}
    finding = judge_numbers(printed, computed)
    if finding.verdict is Verdict.REPRODUCED or not all(
        agrees(text, computed[name]) for name, text in mended.items()
    ):
        return finding
    changes = "; ".join(f"{name} is {right}, not {was}" for name, (was, right) in wrong.items())
    rows = tuple(Comparison(name, text, computed[name]) for name, text in printed.items())
    return Finding(Verdict.CORRECTED, f"{changes}. Every other number is met.", rows)
