"""El Hajji (2019): an SVEIR epidemic in a chemostat."""

from epilib.papers import ledger_on_demand
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.printed import FIGURE_3_LEFT, FIGURE_3_RIGHT, FIGURE_4
from epilib.papers.elhajji2019.theorems import (
    at_equilibrium,
    brackets,
    critical_dilution_rates,
    critical_vaccination_rate,
    dilution_polynomial,
    disease_free,
    disease_free_lyapunov,
    endemic_equilibrium,
    formula,
    lyapunov_function,
    lyapunov_terms,
    quadratic,
    r0,
    reproduction_number,
    state_given_infectious,
    vaccination_factor,
)
from epilib.papers.elhajji2019.witnesses import FIGURE_4_CHOSEN, STARTS

__getattr__ = ledger_on_demand(__name__)

EXAMPLES = {"sveir": (sveir, FIGURE_4, STARTS[0])}

__all__ = [
    "EXAMPLES",
    "FIGURE_3_LEFT",
    "FIGURE_3_RIGHT",
    "FIGURE_4",
    "FIGURE_4_CHOSEN",
    "STARTS",
    "at_equilibrium",
    "brackets",
    "critical_dilution_rates",
    "critical_vaccination_rate",
    "dilution_polynomial",
    "disease_free",
    "disease_free_lyapunov",
    "endemic_equilibrium",
    "formula",
    "ledger",
    "lyapunov_function",
    "lyapunov_terms",
    "quadratic",
    "r0",
    "reproduction_number",
    "state_given_infectious",
    "sveir",
    "vaccination_factor",
]
