"""The ledger, and what the checks of this paper share."""

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.dynamics.simulate import settles
from epilib.ledger import Ledger
from epilib.model import Values
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.theorems import at_equilibrium

ledger = Ledger("elhajji2019")

#: Initial states for Figures 3 and 4. They are ours: the paper prints none.
STARTS = (
    {"S": 1, "V": 0.1, "E": 0.3, "I": 0.5, "R": 0.2},
    {"S": 0.1, "V": 1.2, "E": 0, "I": 0.05, "R": 0},
    {"S": 0.5, "V": 0, "E": 1, "I": 0.2, "R": 0.7},
)
#: Our choice for the panel of Figure 4 whose values the transcription has lost.
FIGURE_4_CHOSEN = paper.FIGURE_4 | {"D": 2}


def converges(values: Values, state: Values) -> bool:
    """Whether the solution from each of ``STARTS`` is within 1e-6 of the state at time 200."""
    return settles(sveir, values, STARTS, state, 200, 1e-6)


def balanced(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether two formulas are identical once the equilibrium equations are used."""
    return identical(at_equilibrium(left), at_equilibrium(right))
