import pytest
import sympy as sp

import epilib as ep
from epilib.ledger import SHARED_FINDINGS, agrees, judge, judge_formula, judge_numbers


@pytest.mark.parametrize(
    ("printed", "computed", "expected"),
    [
        ("0.8", 0.84, True),
        ("0.80", 0.84, False),
        ("331", 331.6, False),
        ("-0.48", -0.4849, True),
        ("2.7e-4", 2.67e-4, True),
        ("1", float("nan"), False),
    ],
)
def test_agreement_is_to_the_printed_digits(printed, computed, expected):
    assert agrees(printed, computed) is expected


def test_numbers_decide_the_verdict():
    assert judge_numbers({"R": "1.5"}, {"R": 1.52}).verdict == "reproduced"
    assert judge_numbers({"R": "1.5"}, {"R": 1.7}).verdict == "open"
    assert judge_numbers({"R": "1.5"}, {"R": 1.7}, {"R": 1.6}, "Use d = 2.").verdict == "open"
    corrected = judge_numbers({"R": "1.5"}, {"R": 1.7}, {"R": 1.52}, "Use d = 2.")
    assert corrected.verdict == "corrected"
    assert "| R | 1.5 | **1.700** (differs) | 1.520 |" in corrected._repr_markdown_()


def test_formulas_decide_the_verdict():
    a, b = sp.symbols("a b")
    assert judge_formula(a / b, a * b / b**2, "Exact.").verdict == "proved"
    assert judge_formula(a, a / b, "Exact.", corrected=a * b).verdict == "open"
    corrected = judge_formula(sp.Matrix([a, a]), sp.Matrix([a, 2 * a]), "", sp.Matrix([a, 2 * a]))
    assert (
        corrected.verdict == "corrected" and "gives 1 and the derived one 2" in corrected.evidence
    )


def test_a_check_that_cannot_fail_is_refused():
    with pytest.raises(ep.ModelError):
        judge(ep.Verdict.PROVED, "Trust us.", {})
    with pytest.raises(ep.ModelError):
        judge_numbers({}, {})


def test_a_claim_can_be_checked_with_altered_print():
    ledger = ep.Ledger("example")

    @ledger.claim("Figure 1", "A half.")
    def figure(printed="0.5"):
        return judge_numbers({"x": printed}, {"x": 1 / 2})

    claim = ledger["Figure 1"]
    assert (claim.check().verdict, claim.check(printed="0.6").verdict) == ("reproduced", "open")
    with pytest.raises(ep.ModelError, match="'printed'"):
        claim.check(print="0.6")
    with pytest.raises(ep.ModelError, match="already"):
        ledger.claim("Figure 1", "Again.")(figure)


def test_kernels_of_one_build_share_a_finding(monkeypatch, tmp_path):
    monkeypatch.setenv(SHARED_FINDINGS, str(tmp_path))
    calls = []

    def check(printed="1.50"):
        calls.append(printed)
        return judge_numbers({"x": printed}, {"x": float("inf")}, {"x": 1.5}, "Use $a$.")

    first, second = (ep.Claim("paper", "Figure 1", "", check).check() for _ in range(2))
    assert first == second and first.verdict == "corrected" and len(calls) == 1
    assert first.rows == check().rows
    assert ep.Claim("paper", "Figure 1", "", check).check(printed="3").verdict == "open"
    assert ep.Claim("other", "Figure 1", "", lambda: check("3")).check().verdict == "open"
