"""The claims ledger: what a work asserts, and the verdict that a computation gives it."""

import functools
import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from epilib.errors import ModelError, nearest
from epilib.ledger.argument import Argument
from epilib.ledger.finding import Comparison, Finding, Verdict, Weight

#: While the book is built or tested, this variable names a new, empty folder. Kernels share their
#: findings there, so that the findings page does not repeat the chapters' checks.
SHARED_FINDINGS = "EPILIB_SHARED_FINDINGS"


class CheckError(RuntimeError):
    """A check broke down on the inputs that it was written for."""


class Correction:
    """What to read instead, in a sentence, and the inputs of the check with that change made."""

    def __init__(self, text: str, /, **inputs: Any) -> None:
        self.text, self.inputs = text, inputs


@dataclass(frozen=True)
class Claim:
    """One assertion of a work or, if it is ``ours``, a result or question of the book's own.

    ``anchor`` labels the section of the book that derives it.
    """

    paper: str
    label: str
    statement: str = field(repr=False)
    test: Callable[..., Finding] = field(repr=False)
    anchor: str = field(default="", repr=False)
    ours: bool = field(default=False, repr=False)
    correction: Correction | None = field(default=None, repr=False)
    weight: Weight | None = field(default=None, repr=False)

    def check(self, **altered: Any) -> Finding:
        """Compute the verdict. Keywords replace entries of :attr:`printed`, to test the check.

        A check made of steps that fails with nothing altered raises ``CheckError``, so that it
        cannot pass for an open question.
        """
        for name in altered.keys() - self.printed.keys():
            raise ModelError(f"{self.label} has no input {name!r}. {nearest(name, self.printed)}")
        found = self._described(self.test(**altered)) if altered else self.finding
        if found.failed and not altered and inspect.isgeneratorfunction(inspect.unwrap(self.test)):
            raise CheckError(f"{self.paper}, {self.label}: {found.evidence}")
        return found

    @property
    def printed(self) -> dict[str, Any]:
        """The formulas and numbers that the check takes from the work."""
        inputs = inspect.signature(self.test).parameters
        return {name: entry.default for name, entry in inputs.items()}

    @functools.cached_property
    def finding(self) -> Finding:
        """What the check finds on the printed inputs, even if it fails. It is computed once."""
        if not (folder := os.environ.get(SHARED_FINDINGS)):
            return self._described(self.test())
        path = Path(folder, hashlib.sha256(repr(self).encode()).hexdigest())
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(asdict(self.test()), default=float))
            draft.replace(path)
        stored = json.loads(path.read_text())
        stored["verdict"] = Verdict(stored["verdict"])
        stored["basis"] = stored["basis"] and Verdict(stored["basis"])
        stored["rows"] = tuple(Comparison(*row) for row in stored["rows"])
        stored["steps"] = tuple(stored["steps"])
        return self._described(Finding(**stored))

    def _described(self, found: Finding) -> Finding:
        weight = self.weight if found.verdict in (Verdict.CORRECTED, Verdict.REFUTED) else None
        return replace(found, label=self.label, statement=self.statement, weight=weight)


class Ledger:
    """The claims of one work, in the order of entry, beginning with those of its ``sections``."""

    def __init__(self, paper: str, *sections: "Ledger") -> None:
        self.paper = paper
        self._claims: dict[str, Claim] = {}
        for section in sections:
            for claim in section:
                self._enter(claim)

    def claim(
        self,
        label: str,
        statement: str,
        anchor: str = "",
        *,
        ours: bool = False,
        correction: Correction | None = None,
        weight: str | None = None,
    ) -> Callable[[Callable[..., Any]], Callable[..., Finding]]:
        """Enter the decorated function as a claim's check. Its defaults are what is printed.

        The function yields steps of the kinds in :mod:`epilib.ledger`, or returns a finding.
        If a step is shown to be false, and all hold with the inputs of ``correction``, the claim
        is corrected. ``weight`` is that of its correction or refutation.

        >>> from epilib.ledger import same
        >>> ledger = Ledger("example")
        >>> @ledger.claim("(2)", "A square.", correction=Correction("Add 2x.", rhs="x^2 + 2*x + 1"))
        ... def square(rhs="x^2 + 1"):
        ...     yield same("it is the square", rhs, "(x + 1)^2")
        >>> ledger["(2)"].check(), ledger["(2)"].check(rhs="1 + x*(x + 2)")
        ((2): corrected, (2): proved)
        """

        def enter(check: Callable[..., Any]) -> Callable[..., Finding]:
            test: Any = _judged(check, correction) if inspect.isgeneratorfunction(check) else check
            heft = Weight(weight) if weight else None
            claim = Claim(self.paper, label, statement, test, anchor, ours, correction, heft)
            self._enter(claim)
            if inspect.isfunction(test):
                vars(test)["claim"] = claim
            return test

        return enter

    def __getitem__(self, label: str) -> Claim:
        if label not in self._claims:
            raise ModelError(f"{self.paper} has no claim {label!r}. {nearest(label, self._claims)}")
        return self._claims[label]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self._claims.values())

    def _enter(self, claim: Claim) -> None:
        if claim.label in self._claims:
            raise ModelError(f"{self.paper} already has a claim labelled {claim.label!r}.")
        self._claims[claim.label] = claim


def _judged(check: Callable[..., Any], correction: Correction | None) -> Callable[..., Finding]:
    signature = inspect.signature(check)

    @functools.wraps(check)
    def test(*arguments: Any, **keywords: Any) -> Finding:
        inputs = signature.bind(*arguments, **keywords).arguments
        argument = Argument(check(**inputs))
        if correction is None or argument.broken is None:
            return argument.finding()
        # A correction mends what the work prints, and nothing else.
        altered = {x: y for x, y in inputs.items() if y != signature.parameters[x].default}
        if correction.inputs.keys() <= altered.keys():
            return argument.finding()
        return argument.corrected(correction.text, Argument(check(**correction.inputs | altered)))

    return test
