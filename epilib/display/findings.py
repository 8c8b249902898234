"""Verdicts as a notebook and the book show them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from epilib.display.text import Markdown, number, table
from epilib.ledger import Claim, Comparison, Finding, Verdict, Weight, met_by
from epilib.papers import claim, claims

#: The style is inline, so that JupyterLab, which has no style sheet of ours, shows it too.
PILL = "color:#fff;padding:0 .6em;border-radius:1em;white-space:nowrap;background-color:"
COLOURS = {
    Verdict.PROVED: "#00704f",
    Verdict.REPRODUCED: "#00639c",
    Verdict.REDRAWN: "#3d6b78",
    Verdict.SUPPORTED: "#5b5fa8",
    Verdict.CORRECTED: "#946200",
    Verdict.REFUTED: "#b3400a",
    Verdict.OPEN: "#555555",
}
HEADINGS = {
    Weight.CONCLUSION: "A conclusion changes",
    Weight.FORMULA: "A formula or a step is wrong, and the conclusion stands",
    Weight.NUMBER: "A printed number does not fit the others",
    Weight.SLIP: "Misprints and loose wording",
}


def badge(verdict: Verdict, word: str = "") -> str:
    """The verdict's word, on its colour."""
    style = PILL + COLOURS[verdict]
    return f'<span class="verdict verdict-{verdict}" style="{style}">**{word or verdict}**</span>'


def fold(summary: str, body: str) -> str:
    """Markdown that a reader unfolds; nothing if there is no ``body``."""
    return f"<details><summary>{summary}</summary>\n\n{body}\n\n</details>" if body else ""


def finding_markdown(finding: Finding, statement: str = "", brief: bool = False) -> str:
    """A finding in a box: the claim, the evidence, and unless ``brief`` the steps in a fold."""
    label = f"**{finding.label}.**" if finding.label else ""
    mark = badge(finding.verdict, "check fails" * bool(finding.failed))
    text = _paragraphs(
        f'{mark} {label} <span class="statement">{statement or finding.statement}</span>',
        *_evidence(finding, brief),
        "" if brief else fold("The steps that were checked", _steps(finding)),
    )
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def comparison_table(rows: tuple[Comparison, ...]) -> Markdown:
    """Numbers to two more decimals than were printed; those that miss are bold and say so."""

    def shown(printed: str, value: float | None) -> str:
        if value is None:
            return ""
        if value == math.inf:
            return r"$\infty$ (differs)"
        decimals = max(0, 2 - int(Decimal(printed).as_tuple().exponent))
        text = f"{round(round(value, decimals + 3), decimals) + 0.0:.{decimals}f}"
        text = number(value, 6) if "e" in printed.lower() else text
        return text if met_by(printed, value) else f"**{text}** (differs)"

    columns = 4 if any(row.corrected is not None for row in rows) else 3
    cells = [
        [name, printed, shown(printed, computed), shown(printed, corrected)][:columns]
        for name, printed, computed, corrected in rows
    ]
    return table(cells, ["Quantity", "Printed", "Recomputed", "After correction"][:columns])


def link(claim: Claim, page: str = "") -> str:
    """The claim's label, linked to the section that derives it, on this or another ``page``."""
    return f"[{claim.label}]({page}#{claim.anchor})" if claim.anchor else claim.label


def verdicts(paper: str, *labels: str) -> Markdown:
    """A work's verdicts: one in a box, several in a table, or with no label its whole ledger."""
    chosen = [claim(paper, label) for label in labels]
    if len(chosen) == 1:
        return Markdown(finding_markdown(chosen[0].check()))
    if chosen:
        found = [each.check() for each in chosen]
        details = (_paragraphs(f"**{x.label}.**", *_evidence(x), _steps(x)) for x in found)
        shown = _table((f"**{each.label}**", each) for each in chosen)
        return _paragraphs(shown, fold("The evidence, and the steps", _paragraphs(*details)))
    parts = []
    for whose, ours in (("The work's claims", False), ("This book's own", True)):
        if chosen := [each for each in claims(paper) if each.ours == ours]:
            count = Counter(each.check().verdict for each in chosen)
            counts = ", ".join(f"{count[v]} {v}" for v in Verdict if count[v])
            parts.append(fold(f"{whose}: {counts}", _table((link(x), x) for x in chosen)))
    return _paragraphs(*parts)


def tally(works: Mapping[str, str]) -> Markdown:
    """How many of each work's own claims get each verdict. ``works`` maps names to headings."""
    found = [[each.check() for each in claims(paper) if not each.ours] for paper in works]
    rows: list[list[object]] = [
        [badge(verdict), *(sum(x.verdict is verdict for x in work) for work in found)]
        for verdict in Verdict
    ]
    heavy = (sum(x.weight is Weight.CONCLUSION for x in work) for work in found)
    rows += [["**all claims**", *map(len, found)], ["where a conclusion changes", *heavy]]
    return table(rows, ["Verdict", *works.values()])


def exceptions(paper: str) -> Markdown:
    """A work's corrections and refutations by weight, the slips folded, and what stays open."""
    headings: dict[str, list[str]] = {x: [] for x in [*HEADINGS.values(), "Still open"]}
    for each in claims(paper):
        found = each.check()
        if found.verdict in (Verdict.REFUTED, Verdict.CORRECTED, Verdict.OPEN) and not each.ours:
            heading = HEADINGS[found.weight] if found.weight else "Still open"
            label = link(each, f"{paper}.ipynb")
            headings[heading].append(finding_markdown(replace(found, label=label), brief=True))
    parts = [
        fold(f"{heading} ({len(boxes)})", _paragraphs(*boxes))
        if heading == HEADINGS[Weight.SLIP]
        else _paragraphs(f"**{heading}**", *boxes)
        for heading, boxes in headings.items()
        if boxes
    ]
    ours = [(link(each, f"{paper}.ipynb"), each) for each in claims(paper) if each.ours]
    if ours:
        parts.append(fold(f"This book's own results and questions ({len(ours)})", _table(ours)))
    return _paragraphs(*parts or ["No claim is refuted, corrected or open."])


def _table(labelled: Iterable[tuple[str, Claim]]) -> Markdown:
    rows = []
    for label, each in labelled:
        verdict = each.check().verdict
        change = each.correction.text if each.correction and verdict is Verdict.CORRECTED else ""
        said = f"{label}. {each.statement}" + f" *Correction:* {change}" * bool(change)
        rows.append([said, badge(verdict)])
    return table(rows, ["Claim", "Verdict"])


def _evidence(finding: Finding, brief: bool = False) -> list[str]:
    code = f"```python\nimport epilib as ep\n{finding.code}\n```" if finding.code else ""
    numbers = comparison_table(finding.rows) if finding.rows else ""
    numbers = fold("Printed and recomputed numbers", numbers) if brief else numbers
    return [finding.evidence, numbers, fold("Code that shows it", code)]


def _steps(finding: Finding) -> str:
    """The steps as a list, unless there is only one, which the evidence names."""
    steps = finding.steps if len(finding.steps) > 1 else ()
    return "\n".join(f"- {step[0].upper()}{step[1:]}." for step in steps)


def _paragraphs(*parts: str) -> Markdown:
    return Markdown("\n\n".join(filter(None, parts)))
