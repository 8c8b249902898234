"""Lozi and Elaydi: three tuberculosis models in discrete time."""

from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.claims import ledger
from epilib.papers.lozi_elaydi.endemic import (
    backward_coefficient,
    critical_reinfection,
    endemic_branch,
    endemic_states,
    fold_level,
    threshold_level,
)
from epilib.papers.lozi_elaydi.models import endogenous, exit_fractions, exogenous, seit
from epilib.papers.lozi_elaydi.theorems import (
    endemic_reproduction_number,
    extinction_number,
    lyapunov_function,
    reproduction_number,
    reproduction_number_with_escape,
    reproduction_number_with_relapse,
    state_from_susceptibles,
    susceptible_function,
)

EXAMPLES = {
    "endogenous": (endogenous(), witnesses.FATAL, witnesses.ONE_CASE),
    "exogenous": (exogenous(), witnesses.BISTABLE, witnesses.MANY_CASES),
    "seit": (seit(), witnesses.INVADING, witnesses.ONE_CASE),
}

__all__ = [
    "EXAMPLES",
    "backward_coefficient",
    "critical_reinfection",
    "endemic_branch",
    "endemic_reproduction_number",
    "endemic_states",
    "endogenous",
    "exit_fractions",
    "exogenous",
    "extinction_number",
    "fold_level",
    "ledger",
    "lyapunov_function",
    "reproduction_number",
    "reproduction_number_with_escape",
    "reproduction_number_with_relapse",
    "seit",
    "state_from_susceptibles",
    "susceptible_function",
    "threshold_level",
    "witnesses",
]
