"""The paper's claims. Importing a section enters its claims in the ledger."""

from epilib.papers.ouaro2017.claims import figures, section2, section3, section4, section5
from epilib.papers.ouaro2017.claims.steps import ledger

__all__ = ["figures", "ledger", "section2", "section3", "section4", "section5"]
