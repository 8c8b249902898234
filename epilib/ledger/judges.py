"""Findings for a check that names its own verdict, instead of yielding steps."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from epilib.errors import ModelError
from epilib.ledger.argument import Argument
from epilib.ledger.finding import Comparison, Finding, Verdict
from epilib.ledger.kinds import numbers, same


def judge(
    verdict: Verdict, evidence: str, steps: Mapping[str, Any], rows: tuple[Comparison, ...] = ()
) -> Finding:
    """The verdict if every named step holds; otherwise ``open``, with the steps that failed.

    >>> judge(Verdict.PROVED, "By induction.", {"base case": True, "step": False}).evidence
    'The check fails at: step.'
    """
    if not steps:
        raise ModelError("A verdict needs at least one step that could fail.")
    if failed := "; ".join(name for name, holds in steps.items() if not holds):
        return Finding(Verdict.OPEN, f"The check fails at: {failed}.", rows, failed=failed)
    return Finding(verdict, evidence, rows, steps=tuple(steps))


def judge_numbers(
    printed: Mapping[str, str],
    computed: Mapping[str, float],
    corrected: Mapping[str, float] | None = None,
    correction: str = "",
    evidence: str = "",
) -> Finding:
    """Compare printed numbers, given as strings, with recomputed ones, to the printed digits.

    The verdict is ``reproduced`` if ``computed`` meets them all, ``corrected`` if ``corrected``
    does (the numbers after the change that ``correction`` describes), and otherwise ``open``.
    """
    argument = Argument([numbers(printed, computed)])
    found = argument.finding()
    if corrected is not None:
        found = argument.corrected(correction, Argument([numbers(printed, corrected)]))
    return (
        found if found.failed else replace(found, evidence=f"{found.evidence} {evidence}".strip())
    )


def judge_formula(
    printed: Any, derived: Any, evidence: str, corrected: Any = None, correction: str = ""
) -> Finding:
    """Compare a printed formula or matrix with the one derived from the model, exactly.

    The verdict is ``proved`` if they are identical, ``corrected`` if ``corrected`` is instead,
    and otherwise ``open``. A difference comes with parameter values that show it.
    """
    text = "the printed formula is the derived one"
    argument = Argument([same(text, printed, derived)])
    if argument.broken is None:
        return replace(argument.finding(), evidence=evidence)
    if corrected is None:
        return argument.finding()
    return argument.corrected(correction or evidence, Argument([same(text, corrected, derived)]))
