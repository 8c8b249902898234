"""One package for each work: its models, its theorems as functions, and its claims."""

import importlib
import pkgutil
import re

from epilib.errors import ModelError, nearest
from epilib.ledger import Claim, Ledger


def names() -> list[str]:
    """The works that have a package here."""
    return [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]


def claims(paper: str | None = None) -> list[Claim]:
    """Every claim of one work, or of all: statements in the work's order, then figures."""
    if paper is None:
        return [found for name in names() for found in claims(name)]
    return sorted(_ledger(paper), key=lambda found: bool(re.match("Figure|Table", found.label)))


def claim(paper: str, label: str) -> Claim:
    """The claim of a work that has this label."""
    return _ledger(paper)[label]


def _ledger(paper: str) -> Ledger:
    if paper not in names():
        raise ModelError(f"There is no work called {paper!r}. {nearest(paper, names())}")
    ledger: Ledger = importlib.import_module(f"{__name__}.{paper}").ledger
    return ledger
