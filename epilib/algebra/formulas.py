"""Exact questions about formulas: whether two are identical, and whether one has a sign."""

from epilib.algebra.identity import (
    FormulaComparison,
    compare_formulas,
    equilibrium_relations,
    identical,
    shorthand,
)
from epilib.algebra.signs import nonnegative

__all__ = [
    "FormulaComparison",
    "compare_formulas",
    "equilibrium_relations",
    "identical",
    "nonnegative",
    "shorthand",
]
