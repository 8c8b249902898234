"""The ledger of Elhia et al.: nothing is missing, each verdict is pinned, and each can change."""

import pytest

import epilib as ep
from epilib.papers.elhia2014 import CORRECTION, FIGURE_2, FIGURE_3, TABLE_1, printed

NUMBERED = [
    *("Proposition 1", "Proposition 2", "Theorem 3", "Proposition 4", "Theorem 5"),
    *(f"Equation {n}" for n in (2, 4, 13, 14, 17, 21, 34, 36, 37, 38, 44, 46, 47)),
    *("Table 1", "Figure 1", "Figure 2", "Figure 3"),
]
NOT_PROVED = {
    **{f"Equation {n}": "corrected" for n in (14, 17, 21, 36, 44)},
    "Section 2": "corrected",
    "Table 1": "corrected",
    "Figure 1": "reproduced",
    "Figure 2": "open",
    "Figure 3": "corrected",
}
CLAIMS = {claim.label: claim for claim in ep.claims("elhia2014")}
WRONG_NUMBERS = {
    ("Theorem 3", "threshold"): 2,
    ("Table 1", "table"): TABLE_1 | {"mu": 0.02},
    ("Table 1", "first"): "0.7",
    ("Table 1", "second"): "9",
    ("Figure 2", "values"): FIGURE_2 | {"beta2": 1e-5},
    ("Figure 2", "printed"): "0.9",
    ("Figure 3", "values"): FIGURE_3 | {"beta2": 1e-5},
    ("Figure 3", "printed"): "9",
}


def spoiled(formulas):
    """Every copy of a nest of formulas that has exactly one of them wrong."""
    if isinstance(formulas, str):
        first, comma, rest = formulas.partition(",")
        return [f"2*({first}) - 3{comma}{rest}"]
    if isinstance(formulas, dict):
        return [dict(zip(formulas, c, strict=True)) for c in spoiled([*formulas.values()])]
    return [
        [*formulas[:i], wrong, *formulas[i + 1 :]]
        for i, entry in enumerate(formulas)
        for wrong in spoiled(entry)
    ]


def test_every_numbered_result_and_figure_has_a_claim():
    assert {*NUMBERED, *NOT_PROVED, "Theorem 5 (any p)"} == set(CLAIMS)


@pytest.mark.parametrize("label", CLAIMS)
def test_verdict(label):
    finding = CLAIMS[label].check()
    assert finding.verdict == NOT_PROVED.get(label, "proved"), finding.evidence
    assert "fails at" not in finding.evidence


@pytest.mark.parametrize(
    ("label", "name"), [(label, name) for label in CLAIMS for name in CLAIMS[label].printed]
)
def test_a_wrong_input_fails_the_check(label, name):
    claim = CLAIMS[label]
    number = WRONG_NUMBERS.get((label, name))
    for wrong in [number] if number else spoiled(claim.printed[name]):
        finding = claim.check(**{name: wrong})
        assert finding.verdict == "open", wrong
        assert finding.evidence != claim.check().evidence


@pytest.mark.parametrize(
    ("label", "mended", "verdict"),
    [
        ("Section 2", {"printed": ("alpha1*U", "alpha2*T")}, "proved"),
        (
            "Equation 17",
            {
                "printed": (
                    "beta1/a11",
                    "beta2*delta*((1 - p)*(mu + alpha2 + d_T) + gamma2)/(a11*Delta)",
                    "beta3*delta*(p*(mu + alpha1 + d_U) + gamma1)/(a11*Delta)",
                )
            },
            "proved",
        ),
        (
            "Equation 36",
            {"groups": (*printed.GROUPS_36, "1/u1, u1*u4/u2, u3/u4, u2/u3")},
            "proved",
        ),
        ("Table 1", {"table": TABLE_1 | CORRECTION}, "reproduced"),
        ("Figure 2", {"values": FIGURE_2 | {"p": 0.163}}, "reproduced"),
        ("Figure 3", {"values": FIGURE_3 | CORRECTION}, "reproduced"),
        ("Figure 3", {"printed": "6.666"}, "reproduced"),
    ],
)
def test_the_stated_correction_is_accepted(label, mended, verdict):
    assert CLAIMS[label].check(**mended).verdict == verdict


def test_the_five_cycle_proof_needs_a_bound_on_p():
    assert "signs (47)" in CLAIMS["Theorem 5"].check(bound="0").evidence


def test_the_missing_group_is_named():
    evidence = CLAIMS["Equation 36"].check().evidence
    assert r"\frac{1}{u_{1}}" in evidence
    assert r"\frac{u_{3}}{u_{4}}" in evidence
