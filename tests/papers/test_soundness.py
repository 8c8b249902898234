"""What every claim of every work must satisfy. `make mutants` makes all the trials sampled here."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import epilib as ep
from epilib import papers

MUTANTS = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "mutants.py"))
each_work = pytest.mark.parametrize("work", papers.names())


@pytest.fixture
def share_no_findings():
    """The checks as printed are shared with the notebooks. A mutant's checks never are."""


@each_work
def test_no_check_is_fooled(work):
    trials = MUTANTS["all_trials"](work, quick=True)
    assert {trial.kind for trial in trials} == set(MUTANTS["KINDS"])
    assert MUTANTS["unexplained"](work, trials) == []


@each_work
def test_every_claim_meets_a_mutant(work):
    patterns = [x for about in MUTANTS["table"](work)["models"].values() for x in about["claims"]]
    assert [c.label for c in ep.claims(work) if not MUTANTS["matches"](c.label, patterns)] == []


@each_work
def test_just_the_corrections_and_refutations_have_a_weight(work):
    for claim in ep.claims(work):
        found = claim.check()
        assert (found.verdict in ("corrected", "refuted")) == bool(found.weight), claim.label


@each_work
def test_the_code_of_each_witness_runs(work):
    pieces = [claim.check().code for claim in ep.claims(work)]
    assert any(pieces)
    for code in filter(None, pieces):
        exec(code, {"ep": ep})


def test_models_and_theorems_load_without_the_audit():
    program = (
        f"import sys; from epilib.papers import {', '.join(papers.names())}; "
        "print([name for name in sys.modules if '.claims' in name or '.ledger' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
