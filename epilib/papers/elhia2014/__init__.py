"""Elhia, Laaroussi, Rachik, Rachik and Labriji (2014): two infectious stages and treatment."""

# isort: off
from epilib.papers.elhia2014 import claims_threshold, claims_endemic, claims_figures  # noqa: F401

# isort: on
from epilib.papers.elhia2014.audit import STARTS, ledger
from epilib.papers.elhia2014.claims_figures import CORRECTION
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
    lyapunov_function,
    lyapunov_weights,
    r0,
    r0_terms,
    restriction,
    sojourn_times,
)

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
