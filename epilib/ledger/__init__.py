"""Claims, their verdicts, and the few kinds of check that all works share."""

from epilib.ledger.claim import (
    SHARED_FINDINGS,
    Claim,
    Comparison,
    Finding,
    Ledger,
    Verdict,
    agrees,
    judge,
    judge_formula,
    judge_numbers,
)

__all__ = [
    "SHARED_FINDINGS",
    "Claim",
    "Comparison",
    "Finding",
    "Ledger",
    "Verdict",
    "agrees",
    "judge",
    "judge_formula",
    "judge_numbers",
]
