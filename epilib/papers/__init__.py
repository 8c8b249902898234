"""One package for each work: its models, its theorems as functions, and its claims."""

import importlib
import pkgutil
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from epilib.errors import ModelError, nearest

if TYPE_CHECKING:
    from epilib.ledger import Claim, Ledger


def names() -> list[str]:
    """The works that have a package here."""
    return [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]


def claims(paper: str | None = None) -> list["Claim"]:
    """Every claim of one work, or of all: statements in the work's order, then figures."""
    if paper is None:
        return [found for name in names() for found in claims(name)]
    return sorted(_ledger(paper), key=lambda found: bool(re.match("Figure|Table", found.label)))


def claim(paper: str, label: str) -> "Claim":
    """The claim of a work that has this label."""
    return _ledger(paper)[label]


def ledger_on_demand(package: str) -> Callable[[str], "Ledger"]:
    """A work's ``__getattr__``, by which its models and theorems load without its claims."""

    def find(name: str) -> "Ledger":
        if name != "ledger":
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f"{package}.claims").ledger

    return find


def _ledger(paper: str) -> "Ledger":
    if paper not in names():
        raise ModelError(f"There is no work called {paper!r}. {nearest(paper, names())}")
    return importlib.import_module(f"{__name__}.{paper}").ledger
