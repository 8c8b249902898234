"""Bame, Bowong, Mbang, Sallet and Tewa (2008): SEIS and SEIR models with n latent classes."""

from epilib.papers import ledger_on_demand
from epilib.papers.bame2008.delays import Mixture, erlang_density, fit_chains
from epilib.papers.bame2008.models import catenary, erlang, parallel, seir, seis, unified
from epilib.papers.bame2008.theorems import (
    at_equilibrium,
    brackets,
    disease_free,
    disease_free_lyapunov,
    endemic,
    endemic_derivative,
    endemic_lyapunov,
    in_exit_rates,
    invariant_region,
    proper_lyapunov,
    r0,
    residence_times,
    survival,
)
from epilib.papers.bame2008.witnesses import COMMON, FAST_AND_SLOW, START, THREE_STAGES

__getattr__ = ledger_on_demand(__name__)

#: One typical setting of each model: ``(model, values, initial)``.
EXAMPLES = {
    "seis": (seis(3), THREE_STAGES | {"gamma0": 0.1}, START),
    "seir": (seir(3), THREE_STAGES | {"gamma4": 0.1, "mu_R": 0.01}, START),
    "erlang": (erlang(4), COMMON | {"gamma0": 0.1, "tau": 10, "mu_E": 0.01}, START),
    "parallel": (FAST_AND_SLOW.model, COMMON | FAST_AND_SLOW.values(0.01) | {"gamma0": 0.1}, START),
}

__all__ = [
    "EXAMPLES", "Mixture", "at_equilibrium", "brackets", "catenary", "disease_free",
    "disease_free_lyapunov", "endemic", "endemic_derivative", "endemic_lyapunov", "erlang",
    "erlang_density", "fit_chains", "in_exit_rates", "invariant_region", "ledger", "parallel",
    "proper_lyapunov", "r0", "residence_times", "seir", "seis", "survival", "unified",
]  # fmt: skip
