"""The ledger of El Hajji: nothing is missing, and each verdict is pinned."""

import epilib as ep

VERDICTS = {
    "proved": [
        *(f"Theorem {n}" for n in (1, 2, 3)),
        *(f"{kind} {n}" for kind in ("Proposition", "Corollary") for n in (1, 2)),
        *(f"Equation {n}" for n in (1, 2, 4, 5, 8)),  # 6 is (1) at rest, and 10 is AM-GM
        *("Theorem 3 (zero set)", "Critical vaccination rate", "Window of persistence"),
    ],
    "corrected": [
        *(f"Equation {n}" for n in (3, 7, "8 (forms of b)", 9)),
        *("Proposition 3", "Corollary 1 (limits)"),
        *("Theorem 2 (zero set)", "Theorem 2 (absorbing set)"),
        *("Theorem 3 (intermediate lines)", "Theorem 3 (second sentence)"),
    ],
    "redrawn": ["Figure 1", "Figure 2"],
    "reproduced": ["Figure 3 (left)", "Figure 4 (surviving panel)"],
    "open": ["Figure 3 (right)", "Figure 4 (lost panel)"],
}


def test_every_numbered_result_and_figure_has_its_verdict():
    found = {claim.label: claim.check().verdict for claim in ep.claims("elhajji2019")}
    assert found == {label: verdict for verdict, labels in VERDICTS.items() for label in labels}


def test_a_lost_caption_would_be_judged_if_it_were_found():
    for label, number in {"Figure 3 (right)": "0.1801", "Figure 4 (lost panel)": "3.5714"}.items():
        assert ep.claim("elhajji2019", label).check(printed=number).verdict == "reproduced"
