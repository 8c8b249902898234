"""Numerical checks that several claims share: printed numbers, and lasting oscillations."""

import math
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

import epilib as ep
from epilib.ledger import Comparison, Finding, Verdict, agrees, judge, judge_numbers
from epilib.model import Values
from epilib.model.notation import number
from epilib.papers.ouaro2017 import endemic, experiments, theorems
from epilib.papers.ouaro2017.printed import INITIAL
from epilib.papers.ouaro2017.rates import read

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
    """Thresholds and fractions by the theorems; sizes by a run, infinite if they keep growing."""

    @cache
    def sizes() -> dict[str, float]:
        run = ep.simulate(experiments.model_for(values), values, INITIAL, [0, 15, 30])
        return {x: end if end < 1.01 * run[x][1] else math.inf for x, end in run.final.items()}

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
    changes = "; ".join(f"{name} rounds to {new}, not {old}" for name, (old, new) in wrong.items())
    rows = tuple(Comparison(name, text, computed[name]) for name, text in printed.items())
    return Finding(Verdict.CORRECTED, f"{changes}. Every other number is met.", rows)


def judge_oscillation(setting: str, witness: Values, small: Values, end: float) -> Finding:
    """Refute global stability twice: by the eigenvalues, and by a run to ``end`` that cycles.

    ``small`` is a witness with fewer stages, on which the Jacobian and ``chi`` must agree.
    """
    found = ep.equilibria(*experiments.fractions_for(witness), at={"s": 1})
    leading, other = found[-1].eigenvalues[0], experiments.spectrum(small)[0]
    before, last = experiments.orbit(witness, end)["i"][1:].reshape(10, -1)[-2:]

    def pair(x: complex) -> str:
        return rf"${number(x.real, 2)} \pm {number(x.imag, 3)}i$"

    evidence = (
        f"{setting} Exact elimination finds one endemic equilibrium, with eigenvalues "
        f"{pair(leading)}. A simulation settles on a cycle with $i$ between "
        f"{last.min():.5f} and {last.max():.5f}. A setting with $n = {len(read(small).k)}$ fails "
        f"too, with eigenvalues {pair(other)}. Both are far from the rates of tuberculosis. "
        "Existence and uniqueness do hold."
    )
    scale = abs(endemic.characteristic(small, 1j * abs(other)))
    checks = {
        "one endemic equilibrium": found.complete and [x.endemic for x in found] == [False, True],
        "it is unstable": leading.real > 0,
        "the oscillation lasts": abs(np.ptp(last) - np.ptp(before)) < 1e-3 * np.ptp(last),
        "and is large": last.max() > 1.2 * last.min() > 0,
        "fewer stages are unstable": other.real > 0,
        "by both methods": abs(endemic.characteristic(small, other)) < 1e-3 * scale,
    }
    return judge(Verdict.REFUTED, evidence, checks)
