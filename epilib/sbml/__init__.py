"""Exchange models with other tools as SBML. Needs the ``python-libsbml`` package."""

from epilib.sbml.reader import read_sbml
from epilib.sbml.writer import write_sbml

__all__ = ["read_sbml", "write_sbml"]
