"""Flows between compartments, and the text that declares them."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy as sp

from epilib.errors import ModelError, excerpt
from epilib.model.expressions import parse
from epilib.model.names import clean_name, plain

MAX_FLOWS = 5_000
# In '2E1' the 2 is a count, so a number with an exponent stands apart from its name.
_COUNTED = re.compile(
    r"(?:([0-9]*\.?[0-9]+(?:/[0-9]+|[eE][-+]?[0-9]+(?=[ *]))?)[ ]*\*?[ ]*)?([^\W\d]\w*)"
)


class Flow(NamedTuple):
    """Individuals move from ``source`` to ``target`` at ``rate``. ``None`` is the outside.

    An end may list several compartments, with counts, all of which one event changes.

    >>> Flow("I + T", "I + 100 V", sp.Symbol("a")).change
    {'T': -1, 'V': 100}
    """

    source: str | None
    target: str | None
    rate: sp.Expr

    @property
    def takes(self) -> dict[str, sp.Rational]:
        """How many of each compartment one event removes."""
        return read_end(self.source)

    @property
    def gives(self) -> dict[str, sp.Rational]:
        """How many of each compartment one event adds."""
        return read_end(self.target)

    @property
    def change(self) -> dict[str, sp.Rational]:
        """The net effect of one event on each compartment that it changes."""
        takes, gives = self.takes, self.gives
        net = {name: gives.get(name, 0) - takes.get(name, 0) for name in takes | gives}
        return {name: count for name, count in net.items() if count}

    def __str__(self) -> str:
        return f"{self.source or ''} -> {self.target or ''} : {self.rate}".strip()


class Event(NamedTuple):
    """At ``time``, each compartment in ``changes`` is set to its formula, all at once."""

    time: sp.Expr
    changes: Mapping[str, sp.Expr]


def read_flows(flows: str | Iterable[Flow | str]) -> tuple[Flow, ...]:
    """Read lines ``source -> target : rate``. ``;`` ends a flow too; ``#`` starts a comment.

    >>> print(*read_flows("S → I : β S I  # infection"))
    S -> I : I*S*beta
    """
    if not isinstance(flows, Iterable) or isinstance(flows, Mapping | bytes):
        raise ModelError(
            "A model is text with one 'source -> target : rate' on each line. "
            "For equations use Model.from_equations."
        )
    lines: list[Flow | str] = list(flows.splitlines() if isinstance(flows, str) else flows)
    if len(lines) > MAX_FLOWS:
        raise ModelError(f"A model has at most {MAX_FLOWS} lines of flows.")
    found = []
    for number, line in enumerate(lines, start=1):
        try:
            if not isinstance(line, str):
                found.append(_flow(*line))
            else:
                found += map(_typed, filter(str.strip, plain(line).partition("#")[0].split(";")))
            if len(found) > MAX_FLOWS:
                raise ModelError(f"a model has at most {MAX_FLOWS} flows.")
        except ModelError as error:
            raise ModelError(f"Line {number}, {excerpt(line)}: {error}") from None
    return tuple(found)


def read_end(end: str | None) -> dict[str, sp.Rational]:
    """The compartments at one end of a flow, with their counts.

    >>> read_end("T + 2 V"), read_end(None)
    ({'T': 1, 'V': 2}, {})
    """
    return dict(_counted(str(end))) if end else {}


@functools.lru_cache(maxsize=4 * MAX_FLOWS)
def _counted(end: str) -> dict[str, sp.Rational]:
    counts: dict[str, sp.Rational] = {}
    for part in re.split(r"(?<![0-9][eE])\+|\+(?![0-9])", plain(end)):
        if not (match := _COUNTED.fullmatch(part.strip())):
            raise ModelError(
                f"{excerpt(part)} is not a name, or a positive number and a name, as in "
                "'T + V -> 100 I'. An empty end is the outside. For a count that is a "
                "parameter, add a flow such as '-> V : n*a*I'."
            )
        if (count := parse(match[1] or 1)) == 0:
            raise ModelError(f"the count in {excerpt(part)} is 0; leave it out.")
        name = clean_name(match[2])
        counts[name] = counts.get(name, 0) + count
    return counts


def write_end(counts: Mapping[str, sp.Rational]) -> str | None:
    """The text of one end of a flow."""
    return " + ".join(n if k == 1 else f"{k} {n}" for n, k in counts.items() if k) or None


def _typed(text: str) -> Flow:
    if parts := re.fullmatch("([^:<>]*)->([^:>]*):(.+)", text.strip()):
        return _flow(parts[1].strip(), parts[2].strip(), parts[3])
    if "=" in text and ":" not in text and "->" not in text:
        raise ModelError("equations go to Model.from_equations, and definitions in where=.")
    raise ModelError("write each flow, in one direction, as 'source -> target : rate'.")


def _flow(source: str | None, target: str | None, rate: object) -> Flow:
    flow = Flow(write_end(read_end(source)), write_end(read_end(target)), parse(rate))
    if not flow.change:
        raise ModelError("a flow needs two different ends, at least one of them a compartment.")
    return flow
