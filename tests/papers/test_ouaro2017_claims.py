"""The ledger is complete, its verdicts are pinned, and its checks can fail."""

import pytest
import sympy as sp

import epilib as ep
from epilib.papers.ouaro2017 import FIGURES, corrected, formulas, ledger, witnesses

LABELS = [claim.label for claim in ledger]

# Typed from the paper.
NUMBERED = {
    "Theorem": "2.2 2.3 2.5 2.6 2.9 2.11 2.14 3.1 3.3 3.5 3.6 3.8 3.11",
    "Remark": "2.1 2.4 2.7 2.8 2.10 2.12 2.15 3.2 3.4 3.7",
    "Conjecture": "2.13 3.9 3.10",
    "Equation": "2.8 2.9 2.10 3.7 3.8 3.9",
    "Table": "1 2",
    "Figure": " ".join(map(str, range(1, 19))),
}
PANELS = {"4": "abcd", "12": "abcd", "18": "ab"}

EXCEPTIONS = {
    "refuted": ["Conjecture after Remark 2.12", "Conjecture 3.9", "Section 5 (latent deaths)"],
    "open": ["Theorem 3.11 (2)"],
    "supported": ["Section 2.4 (few stages)", "Section 5 (stochastic ending)", "Table 2"],
    "reproduced": ["Section 4.1 (references)"],
    "corrected": [
        *("Theorem 3.6 (proof)", "Theorem 3.11 (3)", "Section 2.4 (reference)"),
        *("Section 4.1 (numbers)", "Section 4.2 (numbers)", "Section 4.2 (references)"),
        *(f"Figure {x}" for x in ("3", "4 (c)", "6", "9", "16", "17", "18 (a)", "18 (b)")),
    ],
}

# For inputs that are neither a formula of n, a formula as text, nor a caption.
ALTERED = {
    "Remark 2.7": {"degree": 2},
    "Remark 2.8": {"absent": "delta"},
    "Remark 3.2": {"printed": formulas.r0},
    "Remark 3.7": {"degree": 0},
    "Conjecture after Remark 2.12": {"witness": witnesses.ECHO | {"cbeta": 101.3}},
    "Conjecture 3.9": {"witness": witnesses.CYCLE | {"cbeta": 80000}},
    "Theorem 3.11 (3)": {"bound": 1},
    "Section 2.4 (few stages)": {"threshold": 0.5},
    "Section 2.4 (reference)": {"printed": "(c) and (d)"},
    "Section 3.2 (priority)": {"printed": lambda n: formulas.rt_terms(n)[1:]},
    "Section 4.1 (numbers)": {"printed": {"5": {"R0": "0.83"}}},
    "Section 4.1 (references)": {"printed": (1, 2, 3, 1, 3, 2)},
    "Section 4.2 (numbers)": {"printed": {"18 (b)": {"i": "0.08"}}},
    "Section 4.2 (references)": {"cases": (1, 1, 2, 3), "equation": "(3.5)"},
    "Section 5 (latent deaths)": {"witness": witnesses.BACKWARD | {"cbeta": 80}},
    "Section 5 (thresholds)": {"printed": (formulas.r1, formulas.r0, formulas.rt, formulas.r1t)},
    "Section 5 (recovery rate)": {"direction": -1},
    "Section 5 (stochastic ending)": {"likely": 0.9},
    "Table 1": {"printed": "S E I cbeta b mu d k v r delta theta"},
    "Table 2": {"rows": (1, 2, 3, 6, 5, 4)},
}


def test_every_numbered_result_and_panel_has_a_claim():
    heads = {label.partition(" (")[0] for label in LABELS}
    assert {f"{kind} {x}" for kind, numbers in NUMBERED.items() for x in numbers.split()} <= heads
    assert {f"Figure {x} ({y})" for x, letters in PANELS.items() for y in letters} <= set(LABELS)
    assert {label for labels in EXCEPTIONS.values() for label in labels} <= set(LABELS)


@pytest.mark.parametrize("label", LABELS)
def test_verdict(label):
    usual = "reproduced" if label.startswith(("Figure", "Table")) else "proved"
    expected = next((verdict for verdict, labels in EXCEPTIONS.items() if label in labels), usual)
    finding = ledger[label].check()
    assert finding.verdict == expected
    assert "The check fails" not in finding.evidence


@pytest.mark.parametrize("label", [x for x in LABELS if ledger[x].printed and x[7:] not in FIGURES])
def test_altering_what_is_printed_changes_the_verdict(label):
    claim = ledger[label]
    name, printed = next(iter(claim.printed.items()))
    if label in ALTERED:
        altered = ALTERED[label]
    elif callable(printed):
        altered = {name: lambda n: printed(n) * sp.Rational(1001, 1000)}
    else:
        altered = {name: f"1.001*({printed})"}
    assert claim.check(**altered).verdict != claim.check().verdict


@pytest.mark.parametrize("panel", FIGURES)
def test_altering_any_number_of_a_caption_leaves_it_open(panel):
    numbers = FIGURES[panel].numbers
    for name, text in numbers.items():
        decimals = len(text.partition(".")[2])
        wrong = numbers | {name: f"{float(text) + 2 * 10**-decimals:.{decimals}f}"}
        assert ledger[f"Figure {panel}"].check(printed=wrong).verdict == "open", name


@pytest.mark.parametrize("panel", FIGURES)
def test_altering_a_rate_of_a_caption_leaves_it_open(panel):
    values = FIGURES[panel].values
    altered = values | {"k1": 1.5 * values["k1"]}
    assert ledger[f"Figure {panel}"].check(values=altered).verdict == "open"


@pytest.mark.parametrize("panel", ["9", "17", "18 (a)", "18 (b)"])
def test_a_corrected_caption_is_reproduced(panel):
    assert ledger[f"Figure {panel}"].check(values=corrected(panel)).verdict == "reproduced"


def test_the_proof_of_theorem_3_6_holds_with_the_missing_rate():
    mended = "(k1*E1 + k2*E2)/(r + delta + mu + d)"
    assert ep.claim("ouaro2017", "Theorem 3.6 (proof)").check(printed=mended).verdict == "proved"


def test_a_stable_second_witness_refutes_nothing():
    finding = ledger["Conjecture 3.9"].check(small=corrected("15"))
    assert finding.verdict == "open"
    assert "fewer stages" in finding.evidence
