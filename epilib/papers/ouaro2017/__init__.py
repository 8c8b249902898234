"""Ouaro and Ouedraogo (2017): latent stages and treatment in a growing population."""

from epilib.papers import ledger_on_demand
from epilib.papers.ouaro2017.models import (
    fraction_equations,
    fractions,
    fractions_for,
    model_for,
    seis,
    seits,
)
from epilib.papers.ouaro2017.printed import FIGURES, INITIAL, corrected
from epilib.papers.ouaro2017.rates import sojourns
from epilib.papers.ouaro2017.theorems import (
    Regime,
    activation_chances,
    balance,
    characteristic,
    constant_activation_rate,
    constant_condition,
    constant_state,
    critical_relative_treatment_force,
    critical_treatment_force,
    effective_activation_rate,
    effective_treatment_rate,
    endemic_fractions,
    growth_rate,
    lyapunov_function,
    r0,
    r1,
    r1t,
    r2,
    r2t,
    regime,
    relative_treatment_force,
    reproduction,
    rt,
    stability_margin,
    treated_fractions,
    treatment_force,
)
from epilib.papers.ouaro2017.witnesses import BACKWARD

__getattr__ = ledger_on_demand(__name__)

EXAMPLES = {
    "seis": (seis(), corrected("10"), INITIAL),
    "seits": (seits(), corrected("16"), INITIAL),
    "seis-fractions": (*fractions_for(corrected("4 (c)")), {"s": 0.9, "i": 0.1}),
    "seits-fractions": (*fractions_for(corrected("12 (c)")), {"s": 0.9, "i": 0.1}),
    "seis-latent-deaths": (seis(2, deaths=True), BACKWARD, {"S": 990, "I": 10}),
}

__all__ = [
    "EXAMPLES",
    "FIGURES",
    "INITIAL",
    "Regime",
    "activation_chances",
    "balance",
    "characteristic",
    "constant_activation_rate",
    "constant_condition",
    "constant_state",
    "corrected",
    "critical_relative_treatment_force",
    "critical_treatment_force",
    "effective_activation_rate",
    "effective_treatment_rate",
    "endemic_fractions",
    "fraction_equations",
    "fractions",
    "fractions_for",
    "growth_rate",
    "ledger",
    "lyapunov_function",
    "model_for",
    "r0",
    "r1",
    "r1t",
    "r2",
    "r2t",
    "regime",
    "relative_treatment_force",
    "reproduction",
    "rt",
    "seis",
    "seits",
    "sojourns",
    "stability_margin",
    "treated_fractions",
    "treatment_force",
]
