"""The ledger of El Hajji: nothing is missing, each verdict is pinned, and each can change."""

import pytest

import epilib as ep
from epilib.papers.elhajji2019 import FIGURE_3_LEFT, FIGURE_4, printed

NUMBERED = [
    *(f"{kind} {n}" for kind in ("Proposition", "Theorem") for n in (1, 2, 3)),
    *("Corollary 1", "Corollary 2"),
    *(f"Equation {n}" for n in (1, 2, 3, 4, 5, 7, 8, 9)),  # 6 is (1) at rest, and 10 is AM-GM
    *("Figure 1", "Figure 2", "Figure 3 (left)", "Figure 3 (right)"),
    *("Figure 4 (surviving panel)", "Figure 4 (lost panel)"),
]
CORRECTED = {
    "Equation 7",
    "Equation 8 (forms of b)",
    "Equation 9",
    "Theorem 2 (absorbing set)",
    "Theorem 3 (intermediate lines)",
    "Theorem 3 (zero set)",
    "Theorem 3 (second sentence)",
}
OPEN = {"Figure 3 (right)", "Figure 4 (lost panel)"}
CLAIMS = {claim.label: claim for claim in ep.claims("elhajji2019")}


def spoiled(label, name):
    """Wrong versions of an input: of a nest of formulas, each copy that has one of them wrong."""

    def copies(formulas):
        if isinstance(formulas, str):
            first, comma, rest = formulas.partition(",")
            return [f"2*({first}) - 3{comma}{rest}"]
        if isinstance(formulas, dict):
            return [dict(zip(formulas, c, strict=True)) for c in copies([*formulas.values()])]
        return [
            [*formulas[:i], wrong, *formulas[i + 1 :]]
            for i, entry in enumerate(formulas)
            for wrong in copies(entry)
        ]

    if label.startswith(("Figure 3", "Figure 4")):
        other_side = FIGURE_4 if label.startswith("Figure 3") else FIGURE_3_LEFT
        return [other_side if name == "values" else "0.4243"]
    wrong = copies(CLAIMS[label].printed[name])
    return wrong[-1:] if label == "Equation 8 (forms of b)" else wrong  # the rest are wrong already


def test_every_numbered_result_and_figure_has_a_claim():
    assert set(NUMBERED) | CORRECTED == set(CLAIMS)


@pytest.mark.parametrize("label", CLAIMS)
def test_verdict(label):
    usual = "reproduced" if label.startswith("Figure") else "proved"
    finding = CLAIMS[label].check()
    expected = "corrected" if label in CORRECTED else "open" if label in OPEN else usual
    assert finding.verdict == expected, finding.evidence
    assert "fails at" not in finding.evidence


@pytest.mark.parametrize(
    ("label", "name"), [(label, name) for label in CLAIMS for name in CLAIMS[label].printed]
)
def test_a_wrong_input_fails_the_check(label, name):
    for wrong in spoiled(label, name):
        finding = CLAIMS[label].check(**{name: wrong})
        assert finding.verdict == "open", wrong
        assert finding.evidence != CLAIMS[label].check().evidence


@pytest.mark.parametrize(
    ("label", "mended", "verdict"),
    [
        ("Equation 7", printed.SYSTEM_7 | {"R": f"{printed.SYSTEM_7['R']}/(D + m_R)"}, "proved"),
        (
            "Equation 8 (forms of b)",
            [printed.FORMS_OF_B[-1].replace("*(k_V + ", "*(", 1)],
            "proved",
        ),
        ("Theorem 3 (intermediate lines)", printed.DERIVATIVE_STEPS[:1], "proved"),
        ("Figure 3 (right)", "0.1801", "reproduced"),
        ("Figure 4 (lost panel)", "3.5714", "reproduced"),
    ],
)
def test_a_right_input_is_accepted(label, mended, verdict):
    assert CLAIMS[label].check(printed=mended).verdict == verdict


def test_a_wrong_cycle_coefficient_fails_theorem_3():
    wrong = {key.replace("theta*", ""): terms for key, terms in printed.DERIVATIVE.items()}
    assert "identity" in CLAIMS["Theorem 3"].check(printed=wrong).evidence
    assert CLAIMS["Theorem 3"].check(printed=wrong).verdict == "open"
