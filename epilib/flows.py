"""Flows between compartments, and the text that declares them."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy as sp

from epilib.errors import ModelError, excerpt
from epilib.expressions import parse
from epilib.names import clean_name, plain

MAX_FLOWS = 5_000


class Flow(NamedTuple):
    """Individuals move from ``source`` to ``target`` at ``rate``. ``None`` is the outside."""

    source: str | None
    target: str | None
    rate: sp.Expr

    def __str__(self) -> str:
        return f"{self.source or ''} -> {self.target or ''} : {self.rate}".strip()


class Event(NamedTuple):
    """At ``time``, each compartment in ``changes`` is set to its formula, all at once."""

    time: sp.Expr
    changes: Mapping[str, sp.Expr]


def read_flows(flows: str | Iterable[Flow | str]) -> tuple[Flow, ...]:
    """Read lines of the form ``source -> target : rate``. ``#`` starts a comment.

    >>> print(*read_flows("S → I : β S I  # infection"))
    S -> I : I*S*beta
    """
    if not isinstance(flows, Iterable) or isinstance(flows, Mapping | bytes):
        raise ModelError(
            "A model is text with one 'source -> target : rate' on each line. "
            "For a dictionary of equations use Model.from_equations."
        )
    lines: list[Flow | str] = list(flows.splitlines() if isinstance(flows, str) else flows)
    if len(lines) > MAX_FLOWS:
        raise ModelError(f"A model has at most {MAX_FLOWS} lines of flows.")
    found = []
    for number, line in enumerate(lines, start=1):
        try:
            if not isinstance(line, str):
                found.append(_flow(*line))
            elif text := plain(line).partition("#")[0].strip():
                if not (parts := re.fullmatch("([^:>]*)->([^:]*):(.+)", text)):
                    raise ModelError("write a flow as 'source -> target : rate'.")
                found.append(_flow(parts[1].strip(), parts[2].strip(), parts[3]))
        except ModelError as error:
            raise ModelError(f"Line {number}, {excerpt(line)}: {error}") from None
    return tuple(found)


def _flow(source: str | None, target: str | None, rate: object) -> Flow:
    source, target = (clean_name(end) if end else None for end in (source, target))
    if source == target:
        raise ModelError("a flow needs two different ends, at least one of them a compartment.")
    return Flow(source, target, parse(rate))
