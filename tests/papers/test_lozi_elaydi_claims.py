"""The ledger of Lozi and Elaydi: nothing is missing, and each verdict is pinned."""

import sympy as sp

import epilib as ep
from epilib.papers.lozi_elaydi import witnesses

# The slides skip the numbers 7, 8, 11, 12 and 21. Equation 62 is the content of Proposition 19.
THEIRS = {
    "proved": [
        *(f"Theorem {n}" for n in (3, 4, 10, 13, 16, 20, 22, 23)),
        *(f"Equation {n}" for n in (1, 3, 20, 49, 50, 51, 52, 53, 63)),
        *("Proposition 6", "Section A (population)", "Section A.3 (general case)"),
        *("Section A.1 (F and T)", "Section A.1 (R0)", "Section B.1 (R0)"),
        *("Section B (uniqueness)", "Section B (local stability)"),
    ],
    "corrected": [
        *(f"Theorem {n}" for n in (1, 2, "3 (Lyapunov function)", 5, "13 (polynomial)", 17)),
        *("Equation 2", "Proposition 9", "Proposition 19", "Section C.1 (R0)"),
        *("Section A.1 (next-generation matrix)", "Section A.1 (endemic R0)"),
    ],
    "refuted": ["Theorem 14", "Theorem 18", "Section B (global stability)"],
    "redrawn": ["Flow chart (SEI)", "Flow chart (SEIT)"],
    "open": ["Theorem 15"],
}
CASES = ("no recovery", "with recovery", "slow activation", "no disease deaths")
OURS = {
    "proved": [
        *(f"Section A.4 (global, {case})" for case in CASES),
        "Section A.4 (local, all rates)",
        *("Section B (backward bifurcation)", "Section C.4 (global, no reinfection)"),
    ],
    "refuted": ["Section B (local, all rates)", "Section C.4 (global stability)"],
    "open": ["Section A.4 (global stability)"],
}


def test_every_numbered_result_and_chart_has_its_verdict():
    for ours, verdicts in enumerate((THEIRS, OURS)):
        found = {c.label: c.check().verdict for c in ep.claims("lozi_elaydi") if c.ours == ours}
        assert found == {label: verdict for verdict, labels in verdicts.items() for label in labels}


def test_a_witness_just_short_of_its_effect_decides_nothing():
    weaker = {
        "Theorem 5": dict(values=witnesses.CRITICAL | {"mu2": 0.1}),
        "Theorem 18": dict(values=witnesses.PERSISTING | {"mu2": 0}),
        "Section B (global stability)": dict(values=witnesses.BISTABLE | {"mu2": 0.1}),
        "Section C.4 (global stability)": dict(values=witnesses.TWO_LEVELS | {"mu2": 0}),
        "Section A.4 (global, no disease deaths)": dict(longest_exit=sp.Rational(3, 4)),
    }
    for label, inputs in weaker.items():
        assert ep.claim("lozi_elaydi", label).check(**inputs).verdict == "open", label


def test_too_short_a_run_is_no_evidence():
    assert ep.claim("lozi_elaydi", "Section A.4 (global stability)").check(steps=10).failed
