"""Lozi and Elaydi: three tuberculosis models in discrete time."""

from epilib.papers import ledger_on_demand
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.models import endogenous, exit_fractions, exogenous, seit
from epilib.papers.lozi_elaydi.theorems import (
    backward_coefficient,
    critical_reinfection,
    endemic_branch,
    endemic_reproduction_number,
    endemic_state_attracts,
    endemic_states,
    extinction_number,
    fold_level,
    is_admissible,
    lyapunov_function,
    reproduction_number,
    reproduction_number_with_escape,
    reproduction_number_with_relapse,
    state_from_susceptibles,
    susceptible_function,
    threshold_level,
)

__getattr__ = ledger_on_demand(__name__)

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
    "endemic_state_attracts",
    "endemic_states",
    "endogenous",
    "exit_fractions",
    "exogenous",
    "extinction_number",
    "fold_level",
    "is_admissible",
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
