"""Verdicts as a notebook and the book show them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from epilib.algebra.formulas import FormulaComparison
from epilib.display.text import Markdown, number, table, tex_name
from epilib.ledger import Claim, Comparison, Finding, Verdict, agrees
from epilib.papers import claims


def badge(verdict: Verdict) -> str:
    """The verdict's word, which the book's style sheet colours."""
    return f'<span class="verdict verdict-{verdict}">**{verdict}**</span>'


def finding_markdown(finding: Finding, statement: str = "") -> str:
    """A finding: its badge, its evidence, and printed beside recomputed numbers."""
    label = f"**{finding.label}.** " if finding.label else ""
    label += f'<span class="statement">{statement}</span> ' if statement else ""
    text = f"{badge(finding.verdict)} {label}{finding.evidence}"
    return f"{text}\n\n{comparison_table(finding.rows)}" if finding.rows else text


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
        return text if agrees(printed, value) else f"**{text}** (differs)"

    columns = 4 if any(row.corrected is not None for row in rows) else 3
    cells = [
        [name, printed, shown(printed, computed), shown(printed, corrected)][:columns]
        for name, printed, computed, corrected in rows
    ]
    return table(cells, ["Quantity", "Printed", "Recomputed", "After correction"][:columns])


def difference_markdown(comparison: FormulaComparison) -> str:
    """A sentence with the values at which a printed formula is not the derived one."""
    if comparison.witness is None or comparison.values is None:
        return "No values were found at which the two differ."
    groups: dict[float, list[str]] = {}
    for name, value in comparison.witness.items():
        groups.setdefault(value, []).append(tex_name(name))
    point = ", ".join(f"${' = '.join(names)} = {value:g}$" for value, names in groups.items())
    if list(groups) in ([1], []):
        point = "every symbol equal to 1"
    printed, derived = (number(value, 6) for value in comparison.values)
    return f"With {point}, the printed form gives {printed} and the derived one {derived}."


def link(claim: Claim) -> str:
    """The claim's label, linked to the section of the book that derives it."""
    return f"[{claim.label}](#{claim.anchor})" if claim.anchor else claim.label


def verdicts(paper: str) -> Markdown:
    """The ledger of one work as a table, every verdict computed."""
    rows = [[f"{link(c)}. {c.statement}", badge(c.check().verdict)] for c in claims(paper)]
    return table(rows, ["Claim", "Verdict"])


def tally(works: Mapping[str, str]) -> Markdown:
    """How many claims of each work get each verdict. ``works`` maps names to column headings."""
    counts = [Counter(c.check().verdict for c in claims(paper)) for paper in works]
    rows: list[list[object]] = [[badge(v), *(count[v] for count in counts)] for v in Verdict]
    rows.append(["**all claims**", *(count.total() for count in counts)])
    return table(rows, ["Verdict", *works.values()])


def exceptions(paper: str) -> Markdown:
    """A work's refuted, corrected and open claims, in that order, each with its evidence."""
    entries = [
        finding_markdown(replace(c.check(), label=link(c)), c.statement)
        for verdict in (Verdict.REFUTED, Verdict.CORRECTED, Verdict.OPEN)
        for c in claims(paper)
        if c.check().verdict == verdict
    ]
    return Markdown("\n\n".join(entries) or "No claim is refuted, corrected or open.")
