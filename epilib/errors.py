"""The errors and warnings that epilib raises."""

import difflib
from collections.abc import Iterable


class ModelError(ValueError):
    """Bad input. The message names the line, symbol or parameter at fault."""


class SimulationError(ModelError, RuntimeError):
    """A solution could not be continued. ``time`` is how far it got."""

    def __init__(self, message: str, time: float = float("nan")) -> None:
        super().__init__(message)
        self.time = time


class ModelWarning(UserWarning):
    """The computation is right, but the model probably is not what was meant."""


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that points from a mistyped name to the known ones.

    >>> nearest("gama", ["beta", "gamma"])
    "Did you mean 'gamma'?"
    """
    folded = {other.lower(): other for other in known}
    if close := difflib.get_close_matches(name.lower(), folded, n=1, cutoff=0.5):
        return f"Did you mean {folded[close[0]]!r}?"
    return f"Known names: {', '.join(folded.values()) or 'none'}."


def excerpt(text: object, length: int = 60) -> str:
    """Quote the start of a user's text in a message."""
    text = str(text).strip()
    return repr(text if len(text) <= length else text[:length] + "...")
