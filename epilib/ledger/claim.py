"""The claims ledger: what a work asserts, and the verdict that a computation gives it."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple, dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from epilib.algebra.formulas import compare_formulas, identical
from epilib.errors import ModelError, nearest

#: While the book is built, this variable names a new, empty folder. Its kernels share their
#: findings there, so that the findings page does not repeat the chapters' checks.
SHARED_FINDINGS = "EPILIB_SHARED_FINDINGS"


class Verdict(StrEnum):
    """What a check found. The methods chapter defines each."""

    PROVED = "proved"
    REPRODUCED = "reproduced"
    SUPPORTED = "supported"
    CORRECTED = "corrected"
    REFUTED = "refuted"
    OPEN = "open"


class Comparison(NamedTuple):
    """A printed number, the one recomputed as printed, and the one after a correction."""

    name: str
    printed: str
    computed: float
    corrected: float | None = None


@dataclass(frozen=True)
class Finding:
    """A verdict with its ``evidence`` (Markdown) and the numbers compared, if any."""

    verdict: Verdict
    evidence: str
    rows: tuple[Comparison, ...] = ()
    label: str = ""

    def _repr_markdown_(self) -> str:
        from epilib.display.findings import finding_markdown

        return finding_markdown(self)

    def __repr__(self) -> str:
        return f"{self.label or 'Finding'}: {self.verdict}"


@dataclass(frozen=True)
class Claim:
    """One assertion of a work. ``anchor`` labels the section of the book that derives it."""

    paper: str
    label: str
    statement: str = field(repr=False)
    test: Callable[..., Finding] = field(repr=False)
    anchor: str = field(default="", repr=False)

    def check(self, **altered: Any) -> Finding:
        """Compute the verdict. Keywords replace entries of :attr:`printed`, to test the check."""
        for name in altered.keys() - self.printed.keys():
            raise ModelError(f"{self.label} has no input {name!r}. {nearest(name, self.printed)}")
        return replace(self.test(**altered), label=self.label) if altered else self._finding

    @property
    def printed(self) -> dict[str, Any]:
        """The formulas and numbers that the check takes from the work."""
        inputs = inspect.signature(self.test).parameters
        return {name: entry.default for name, entry in inputs.items()}

    @cached_property
    def _finding(self) -> Finding:
        if not (folder := os.environ.get(SHARED_FINDINGS)):
            return replace(self.test(), label=self.label)
        path = Path(folder, hashlib.sha256(repr(self).encode()).hexdigest())
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(astuple(self.test()), default=float))
            draft.replace(path)
        verdict, evidence, rows, _ = json.loads(path.read_text())
        return Finding(Verdict(verdict), evidence, tuple(Comparison(*r) for r in rows), self.label)


Check = TypeVar("Check", bound=Callable[..., Finding])


class Ledger:
    """The claims of one work, in the order in which they are entered."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self._claims: dict[str, Claim] = {}

    def claim(self, label: str, statement: str, anchor: str = "") -> Callable[[Check], Check]:
        """Enter the decorated function as a claim's check. Its defaults are what is printed."""

        def enter(test: Check) -> Check:
            if label in self._claims:
                raise ModelError(f"{self.paper} already has a claim labelled {label!r}.")
            self._claims[label] = Claim(self.paper, label, statement, test, anchor)
            return test

        return enter

    def __getitem__(self, label: str) -> Claim:
        if label not in self._claims:
            raise ModelError(f"{self.paper} has no claim {label!r}. {nearest(label, self._claims)}")
        return self._claims[label]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self._claims.values())


def agrees(printed: str, computed: float) -> bool:
    """Whether a number rounds to the printed one, at the printed digits.

    >>> agrees("6.18", 6.184), agrees("6.18", 6.186), agrees("6.180", 6.184)
    (True, False, False)
    """
    number = Decimal(printed)
    half_unit = 0.5 * 10.0 ** int(number.as_tuple().exponent)
    return bool(abs(computed - float(number)) <= half_unit * (1 + 1e-9))


def judge(
    verdict: Verdict, evidence: str, steps: Mapping[str, Any], rows: tuple[Comparison, ...] = ()
) -> Finding:
    """The verdict if every named step holds; otherwise ``open``, with the steps that failed.

    >>> judge(Verdict.PROVED, "By induction.", {"base case": True, "step": False}).evidence
    'The check fails at: step.'
    """
    if not steps:
        raise ModelError("A verdict needs at least one step that could fail.")
    if failed := [name for name, holds in steps.items() if not holds]:
        return Finding(Verdict.OPEN, f"The check fails at: {'; '.join(failed)}.", rows)
    return Finding(verdict, evidence, rows)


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
    if not printed:
        raise ModelError("A verdict needs at least one printed number.")
    rows = tuple(Comparison(name, text, float(computed[name])) for name, text in printed.items())
    missed = [row.name for row in rows if not agrees(row.printed, row.computed)]
    if not missed:
        said = f"Every printed number is met to its printed digits. {evidence}"
        return Finding(Verdict.REPRODUCED, said.strip(), rows)
    if corrected is not None:
        rows = tuple(row._replace(corrected=float(corrected[row.name])) for row in rows)
        if all(agrees(text, corrected[name]) for name, text in printed.items()):
            return Finding(Verdict.CORRECTED, f"{correction} {evidence}".strip(), rows)
    said = f"Not met to the printed digits, and no correction is known: {', '.join(missed)}."
    return Finding(Verdict.OPEN, said, rows)


def judge_formula(
    printed: Any, derived: Any, evidence: str, corrected: Any = None, correction: str = ""
) -> Finding:
    """Compare a printed formula or matrix with the one derived from the model, exactly.

    The verdict is ``proved`` if they are identical, ``corrected`` if ``corrected`` is instead,
    and otherwise ``open``. A difference comes with parameter values that show it.
    """
    if identical(printed, derived):
        return Finding(Verdict.PROVED, evidence)
    from epilib.display.findings import difference_markdown

    pairs = (
        zip(printed, derived, strict=True) if hasattr(printed, "shape") else [(printed, derived)]
    )
    witness = difference_markdown(compare_formulas(*next(p for p in pairs if not identical(*p))))
    if corrected is not None and identical(corrected, derived):
        return Finding(Verdict.CORRECTED, f"{correction or evidence} {witness}")
    return Finding(Verdict.OPEN, f"The printed formula is not the derived one. {witness}")
