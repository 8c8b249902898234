"""From the steps of a check to its verdict."""

from collections.abc import Iterable
from dataclasses import replace

from epilib.ledger.finding import Finding, Verdict
from epilib.ledger.kinds import GIVEN, RESTS_ON, Step

#: An argument is as strong as its weakest step.
WEAKEST_FIRST = (
    Verdict.OPEN,
    Verdict.SUPPORTED,
    Verdict.REDRAWN,
    Verdict.REPRODUCED,
    Verdict.PROVED,
)


class Argument:
    """The steps of a check, taken up to the first that does not hold, which is ``broken``."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self.held: list[Step] = []
        self.broken: Step | None = None
        for step in steps:
            if not step.holds:
                self.broken = step
                return
            self.held.append(step)
        if not any(step.text or step.earns for step in self.held):
            self.broken = Step("no step decides the claim", False)

    def finding(self) -> Finding:
        """The verdict if nothing is corrected."""
        broken, steps = self.broken, self.steps()
        rows = tuple(row for step in [*self.held, broken] if step for row in step.rows)
        if broken is None:
            earned = (step.earns for step in self.held if step.earns)
            verdict = min(earned, key=WEAKEST_FIRST.index, default=Verdict.SUPPORTED)
            return Finding(verdict, _joined(self.summary(), self.remarks()), rows, steps=steps)
        if broken.refutes:
            evidence, steps = _joined(broken.witness, self.remarks()), (*steps, broken.text)
            return Finding(Verdict.REFUTED, evidence, rows, steps=steps, code=broken.code)
        place = broken.text + f" ({broken.case})" * bool(broken.case)
        evidence = _joined(f"The check fails at: “{place}”.", broken.witness)
        return Finding(Verdict.OPEN, evidence, rows, steps=steps, failed=place)

    def corrected(self, change: str, mended: "Argument") -> Finding:
        """The verdict, given the argument for the claim with a ``change`` made to it."""
        before, after = self.finding(), mended.finding()
        if self.broken is None or not self.broken.witness:
            return before
        if mended.broken:
            failed = f"after the correction, {after.failed or 'a counterexample remains'}"
            evidence = f"The check fails at: {failed}. {before.evidence}"
            return replace(before, verdict=Verdict.OPEN, evidence=evidence, failed=failed)
        later = {row.name: row.computed for row in after.rows}
        rows = tuple(
            row
            if later.get(row.name) == row.computed
            else row._replace(corrected=later.get(row.name))
            for row in before.rows
        )
        case = f"Take {self.broken.case}." * bool(self.broken.case)
        remarks = mended.remarks()
        lead = "*As corrected:* " if remarks and not remarks.startswith((RESTS_ON, GIVEN)) else ""
        evidence = _joined(change, "*As printed:*", case, self.broken.witness, lead + remarks)
        return replace(
            after,
            verdict=Verdict.CORRECTED,
            evidence=evidence,
            rows=rows,
            code=self.broken.code,
            basis=after.verdict,
        )

    def steps(self) -> tuple[str, ...]:
        """What held, once each, with the cases in which it was checked."""
        texts = dict.fromkeys(step.text for step in self.held if step.text)
        return tuple(x + _cases(step for step in self.held if step.text == x) for x in texts)

    def summary(self) -> str:
        """How much was checked exactly."""
        proofs = [step for step in self.held if step.earns is Verdict.PROVED and not step.remark]
        texts = list(dict.fromkeys(step.text for step in proofs))
        if len(texts) == 1:
            return f"Exactly, {texts[0]}{_cases(proofs)}."
        return f"{len(texts)} steps hold exactly{_cases(proofs)}." if texts else ""

    def remarks(self) -> str:
        """The remarks, once each, with what the argument takes from elsewhere at the end."""
        said = list(dict.fromkeys(step.remark for step in self.held))
        for lead in (RESTS_ON, GIVEN):
            parts = "; ".join(x.removeprefix(lead)[:-1] for x in said if x.startswith(lead))
            said = [x for x in said if not x.startswith(lead)] + [f"{lead}{parts}."] * bool(parts)
        return _joined(*said)


def _cases(steps: Iterable[Step]) -> str:
    """`` (n = 1, 2, 3)``"""
    groups: dict[str, list[str]] = {}
    for case in dict.fromkeys(step.case for step in steps if step.case):
        name, _, value = case.rpartition(" = ")
        groups.setdefault(name, []).append(value)
    text = "; ".join(f"{name} = {', '.join(values)}" for name, values in groups.items())
    return f" ({text})" if text else ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
