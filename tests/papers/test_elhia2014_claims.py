"""The ledger of Elhia et al.: nothing is missing, and each verdict is pinned."""

import epilib as ep
from epilib.papers.elhia2014 import CORRECTION, FIGURE_2, printed

VERDICTS = {
    "proved": [
        *(f"Proposition {n}" for n in (1, 2, 4)),
        *(f"Equation {n}" for n in (2, 4, 13, 34, 36, 37, 38, 47)),
        *("Theorem 3", "Theorem 5", "Theorem 5 (any p)"),
    ],
    "corrected": ["Section 2", "Table 1", *(f"Equation {n}" for n in (14, 17, 21, 44, 46))],
    "redrawn": ["Figure 1"],
    "open": ["Figure 2"],
    "reproduced": ["Figure 3"],
}


def test_every_numbered_result_and_figure_has_its_verdict():
    found = {claim.label: claim.check().verdict for claim in ep.claims("elhia2014")}
    assert found == {label: verdict for verdict, labels in VERDICTS.items() for label in labels}
    assert [claim.label for claim in ep.claims("elhia2014") if claim.ours] == ["Theorem 5 (any p)"]


def test_figure_2_would_be_judged_if_its_fraction_were_printed():
    claim = ep.claim("elhia2014", "Figure 2")
    assert claim.check(values=FIGURE_2 | CORRECTION | {"p": 0.31}).verdict == "reproduced"
    assert claim.check(values=FIGURE_2 | CORRECTION | {"p": 0.9}).failed


def test_five_cycles_do_not_prove_theorem_5_without_its_bound():
    assert "the bound is enough" in ep.claim("elhia2014", "Theorem 5").check(bound="0").failed


def test_a_sixth_group_may_be_added_to_equation_36_but_none_left_out():
    claim, sixth = ep.claim("elhia2014", "Equation 36"), "1/u1, u1*u4/u2, u3/u4, u2/u3"
    assert claim.check(groups=(*printed.GROUPS_36, sixth)).verdict == "proved"
    assert claim.check(groups=printed.GROUPS_36[1:]).failed
