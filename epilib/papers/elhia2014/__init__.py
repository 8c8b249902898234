"""Elhia, Laaroussi, Rachik, Rachik and Labriji (2014): two infectious stages and treatment."""

from epilib.papers import ledger_on_demand
from epilib.papers.elhia2014.models import siut, siutr
from epilib.papers.elhia2014.printed import FIGURE_2, FIGURE_3, TABLE_1
from epilib.papers.elhia2014.theorems import (
    at_equilibrium,
    critical_treated_fraction,
    cycle_coefficients,
    cycles,
    disease_free_lyapunov,
    endemic_equilibrium,
    five_cycle_coefficients,
    five_cycle_limit,
    formula,
    groups,
    lyapunov_function,
    lyapunov_weights,
    r0,
    r0_terms,
    restriction,
    sojourn_times,
)
from epilib.papers.elhia2014.witnesses import CORRECTION, STARTS

__getattr__ = ledger_on_demand(__name__)

EXAMPLES = {"siutr": (siutr, FIGURE_3, STARTS[0]), "siut": (siut, FIGURE_3, STARTS[0])}

__all__ = [
    "CORRECTION",
    "EXAMPLES",
    "FIGURE_2",
    "FIGURE_3",
    "STARTS",
    "TABLE_1",
    "at_equilibrium",
    "critical_treated_fraction",
    "cycle_coefficients",
    "cycles",
    "disease_free_lyapunov",
    "endemic_equilibrium",
    "five_cycle_coefficients",
    "five_cycle_limit",
    "formula",
    "groups",
    "ledger",
    "lyapunov_function",
    "lyapunov_weights",
    "r0",
    "r0_terms",
    "restriction",
    "siut",
    "siutr",
    "sojourn_times",
]
