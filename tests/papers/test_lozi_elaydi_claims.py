"""The ledger of Lozi and Elaydi: nothing is missing, each verdict is pinned, each can change."""

import json
from pathlib import Path

import pytest
import sympy as sp

import epilib as ep
from epilib.papers import lozi_elaydi as le
from epilib.papers.lozi_elaydi import printed, witnesses
from epilib.papers.lozi_elaydi.theorems import Lambda, d, mu2

# The slides skip the numbers 7, 8, 11, 12 and 21. Equation 62 is the content of Proposition 19.
NUMBERED = [
    *(f"Theorem {n}" for n in (1, 2, 3, 4, 5, 10, 13, 14, 15, 16, 17, 18, 20, 22, 23)),
    *(f"Proposition {n}" for n in (6, 9, 19)),
    *(f"Equation {n}" for n in (1, 2, 3, 20, 49, 50, 51, 52, 53, 63)),
    *("Flow chart (SEI)", "Flow chart (SEIT)"),
]
NOT_PROVED = {
    "Flow chart (SEI)": "reproduced",
    "Flow chart (SEIT)": "reproduced",
    "Equation 2": "corrected",
    "Section A.1 (next-generation matrix)": "corrected",
    "Section A.1 (endemic R0)": "corrected",
    "Theorem 2": "corrected",
    "Theorem 3 (Lyapunov function)": "corrected",
    "Proposition 9": "corrected",
    "Theorem 13 (polynomial)": "corrected",
    "Theorem 5": "corrected",
    "Section C.1 (R0)": "corrected",
    "Theorem 17": "corrected",
    "Proposition 19": "corrected",
    "Theorem 14": "refuted",
    "Section B (global stability)": "refuted",
    "Section B (local stability)": "refuted",
    "Theorem 18": "refuted",
    "Section C.4 (global stability)": "refuted",
    "Theorem 15": "open",
    "Section A.4 (global stability)": "open",
}
CLAIMS = {claim.label: claim for claim in ep.claims("lozi_elaydi")}
#: Alterations for the inputs that it makes no sense to multiply.
ALTERED = {
    ("Theorem 2", "starts"): (1, 1),
    ("Theorem 3 (Lyapunov function)", "printed"): le.lyapunov_function(le.endogenous()),
    ("Theorem 3 (Lyapunov function)", "values"): witnesses.ENDEMIC,
    ("Theorem 15", "example"): ep.parse("(x + 1)/2"),
    ("Section A.4 (global, no disease deaths)", "longest_exit"): sp.Rational(3, 4),
    ("Section A.4 (global stability)", "steps"): 10,
    ("Theorem 5", "values"): witnesses.CRITICAL | {"mu2": 0.1},
    ("Section B (backward bifurcation)", "condition"): lambda m: le.backward_coefficient(m) - 1,
    ("Section B (global stability)", "values"): witnesses.BISTABLE | {"mu2": 0.1},
    ("Section B (local stability)", "settings"): {"N*": witnesses.OSCILLATING["N*"] | {"mu2": 0.1}},
    ("Theorem 17", "values"): witnesses.INVADING | {"mu1": 0.2},
    ("Theorem 18", "values"): witnesses.PERSISTING | {"mu2": 0},
    ("Section C.4 (global stability)", "values"): witnesses.TWO_LEVELS | {"mu2": 0},
}


def test_every_numbered_result_and_chart_has_a_claim():
    assert set(NUMBERED) | set(NOT_PROVED) <= set(CLAIMS)


def test_every_anchor_is_in_the_chapter():
    notebook = Path(__file__).parents[2] / "book" / "lozi_elaydi.ipynb"
    text = "".join("".join(c["source"]) for c in json.loads(notebook.read_bytes())["cells"])
    assert [c.label for c in CLAIMS.values() if f"({c.anchor})=" not in text] == []


@pytest.mark.parametrize("label", CLAIMS)
def test_verdict(label):
    finding = CLAIMS[label].check()
    assert finding.verdict == NOT_PROVED.get(label, "proved"), finding.evidence
    assert "The check fails" not in finding.evidence


@pytest.mark.parametrize(
    ("label", "name"), [(label, name) for label, c in CLAIMS.items() for name in c.printed]
)
def test_altering_an_input_changes_the_finding(label, name):
    claim = CLAIMS[label]
    if (label, name) in ALTERED:
        altered = ALTERED[label, name]
    elif claim.printed[name].has(sp.log):
        altered = claim.printed[name] + Lambda  # a multiple would be the same equation
    else:
        altered = 2 * claim.printed[name]
    finding = claim.check(**{name: altered})
    assert finding.verdict == "open"
    assert finding.evidence != claim.check().evidence


@pytest.mark.parametrize(
    ("label", "mended"),
    [
        ("Equation 2", printed.SYSTEM_2_ABOVE),
        ("Section C.1 (R0)", printed.R0_SEIT.subs(mu2, 0)),
        ("Proposition 19", sp.diag(1, 1, 1, 1 / d) * printed.EQUATION_62),
    ],
)
def test_a_corrected_formula_is_proved(label, mended):
    assert CLAIMS[label].check(printed=mended).verdict == "proved"
