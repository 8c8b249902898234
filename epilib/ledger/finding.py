"""What a check finds: a verdict, its evidence, and the weight of a correction."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    """What a check found. The methods chapter defines each."""

    PROVED = "proved"
    REPRODUCED = "reproduced"
    REDRAWN = "redrawn"
    SUPPORTED = "supported"
    CORRECTED = "corrected"
    REFUTED = "refuted"
    OPEN = "open"


class Weight(StrEnum):
    """How much a correction or refutation matters, the heaviest first. These are model-labelled."""

    CONCLUSION = "conclusion"
    FORMULA = "formula"
    NUMBER = "number"
    SLIP = "slip"


class Comparison(NamedTuple):
    """A printed number, the one recomputed as printed, and the one after a correction."""

    name: str
    printed: str
    computed: float
    corrected: float | None = None


@dataclass(frozen=True)
class Finding:
    """A verdict with its ``evidence`` (Markdown) and the numbers compared, if any.

    ``steps`` lists what was checked. A correction or refutation has a ``weight``, and ``code``
    that shows its witness. ``basis`` is the verdict that a corrected claim gets once it is
    corrected. ``failed`` names the step at which a check broke down, which is no verdict on a work.
    """

    verdict: Verdict
    evidence: str
    rows: tuple[Comparison, ...] = ()
    label: str = ""
    statement: str = ""
    weight: Weight | None = None
    steps: tuple[str, ...] = ()
    code: str = ""
    basis: Verdict | None = None
    failed: str = ""

    def _repr_markdown_(self) -> str:
        from epilib.display.findings import finding_markdown

        return finding_markdown(self)

    def __repr__(self) -> str:
        return f"{self.label or 'Finding'}: {self.verdict}"


def agrees(printed: str, computed: float) -> bool:
    """Whether a number rounds to the printed one, at the printed digits.

    >>> agrees("6.18", 6.184), agrees("6.18", 6.186), agrees("6.180", 6.184)
    (True, False, False)
    """
    return met_by(printed, computed) == "rounding"


def met_by(printed: str, computed: float) -> str:
    """How a number comes to the printed digits; empty if it does not.

    >>> met_by("137", 137.4), met_by("137", 137.51), met_by("137", 136.4)
    ('rounding', 'truncation', '')
    """
    number = Decimal(printed)
    units = (computed - float(number)) / 10.0 ** int(number.as_tuple().exponent)
    if abs(units) <= 0.5 + 1e-9:
        return "rounding"
    return "truncation" if 0 < (-units if number.is_signed() else units) < 1 - 1e-9 else ""
