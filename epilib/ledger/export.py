"""The ledger as data, for other programs and for spreadsheets."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from epilib.errors import ModelError
from epilib.ledger.claim import Claim
from epilib.model.notation import number

FIELDS = "work label statement ours verdict weight evidence numbers steps code anchor"


def write_ledger(claims: Iterable[Claim], path: str | Path) -> None:
    """Write claims and their findings to a ``.json`` or ``.csv`` file. Text is Markdown.

    In CSV, a cell that a spreadsheet would take for a formula begins with an apostrophe.
    """
    path = Path(path)
    if path.suffix.lower() not in (".json", ".csv"):
        raise ModelError(f"The ledger is written as .json or .csv, and {path.name} is neither.")
    records = [_record(claim) for claim in claims]
    if path.suffix.lower() == ".json":
        path.write_text(json.dumps(records, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        return
    with path.open("w", newline="", encoding="utf-8-sig") as file:  # Excel needs the signature
        writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerow(FIELDS.split())
        writer.writerows(map(_cell, record.values()) for record in records)


def _record(claim: Claim) -> dict[str, Any]:
    found = claim.check()
    numbers = [
        {"quantity": name, "printed": printed, "recomputed": number(computed, 6)}
        | ({} if corrected is None else {"corrected": number(corrected, 6)})
        for name, printed, computed, corrected in found.rows
    ]
    about = (claim.paper, claim.label, claim.statement, claim.ours, found.verdict, found.weight)
    evidence = (found.evidence, numbers, list(found.steps), found.code, claim.anchor)
    return dict(zip(FIELDS.split(), (*about, *evidence), strict=True))


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {entry}" for key, entry in value.items())
    if isinstance(value, list):
        return "\n".join(map(_cell, value))
    text = "" if value is None else str(value)
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + text
