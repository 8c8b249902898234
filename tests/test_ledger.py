import csv
import json

import pytest
import sympy as sp

import epilib as ep
from epilib import ledger as step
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


@pytest.mark.parametrize(
    ("printed", "computed", "way"),
    [
        ("137", 137.51, "truncation"),
        ("-0.48", -0.4899, "truncation"),
        ("-0.48", -0.4701, ""),
        ("137", 138, ""),
        ("2.6e-4", 2.67e-4, "truncation"),
    ],
)
def test_truncation_is_towards_zero_and_is_named(printed, computed, way):
    found = judge_numbers({"x": printed}, {"x": computed})
    assert found.verdict == ("reproduced" if way else "open")
    assert way in found.evidence


def entered(*steps, **about):
    ledger = ep.Ledger("example")

    @ledger.claim("Theorem", "A statement.", **about)
    def theorem():
        yield from steps

    return theorem


@pytest.mark.parametrize(
    ("weakest", "verdict"),
    [
        (step.confirmed("a run agrees", True), "proved"),
        (step.numbers({"x": "1"}, {"x": 1}), "reproduced"),
        (step.redrawn(step.exact("arrows add up", True)), "redrawn"),
        (step.supported("ten runs agree", True), "supported"),
        (step.undecided("One case is left."), "open"),
    ],
)
def test_a_claim_is_as_strong_as_its_weakest_step_and_as_what_it_rests_on(weakest, verdict):
    lemma = entered(step.exact("it holds", True), weakest)
    assert lemma.claim.check().verdict == verdict
    assert entered(step.exact("so", True), *step.rests_on(lemma)).claim.check().verdict == verdict


@pytest.mark.parametrize(
    "steps",
    [
        [],
        [step.note("Trust us.")],
        [step.same("it is a square", "x^2", "2*x")],
        [step.sign("it is positive", "1 - x")],
        [step.exact("it holds", True), step.confirmed("a run agrees", False)],
        [step.counterexample("Take 0.", {"one method": True, "another": False})],
    ],
)
def test_a_failed_check_is_an_error_and_never_an_open_question(steps):
    lemma = entered(*steps)
    for check in (lemma, entered(step.exact("so", True), *step.rests_on(lemma))):
        with pytest.raises(step.CheckError, match="fails at"):
            check.claim.check()


def test_a_refutation_needs_two_methods_and_brings_down_what_rests_on_it():
    with pytest.raises(ep.ModelError, match="two"):
        step.counterexample("Take 0.", {"one method": True})
    false = entered(step.counterexample("Take 0.", {"a": True, "b": True}), weight="conclusion")
    assert (false.claim.check().verdict, false.claim.check().weight) == ("refuted", "conclusion")
    assert entered(*step.rests_on(false)).claim.finding.failed


def test_a_correction_mends_only_what_is_printed():
    ledger = ep.Ledger("example")

    @ledger.claim("(2)", "A square.", correction=step.Correction("+", rhs="x*x"), weight="slip")
    def square(rhs="2*x"):
        yield step.same("it is the square", rhs, "x^2")

    found = [ledger["(2)"].check(rhs=rhs) for rhs in ("2*x", "x^2", "3*x")]
    assert [(x.verdict, x.weight) for x in found] == [
        ("corrected", "slip"),
        ("proved", None),
        ("open", None),
    ]
    assert "check fails" in found[2]._repr_markdown_()


def test_the_ledger_is_written_as_text_that_stays_text(tmp_path):
    ledger = ep.Ledger("example")

    @ledger.claim("=1+1", ' -x, "β"\nis small')
    def check(printed="0.50"):
        yield step.numbers({"@x": printed}, {"@x": 0.5})

    for name in ("ledger.json", "ledger.csv"):
        step.write_ledger(ledger, tmp_path / name)
    [record] = json.loads((tmp_path / "ledger.json").read_text(encoding="utf-8"))
    assert (record["label"], record["verdict"], record["weight"]) == ("=1+1", "reproduced", None)
    with open(tmp_path / "ledger.csv", encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["label"], row["statement"]) == ("'=1+1", '\' -x, "β"\nis small')
    assert "printed 0.50" in row["numbers"]
    with pytest.raises(ep.ModelError, match=r"\.csv"):
        step.write_ledger(ledger, tmp_path / "ledger.xlsx")
