"""Bame, Bowong, Mbang, Sallet and Tewa (2008): SEIS and SEIR models with n latent classes."""

# isort: off
from epilib.papers.bame2008 import (  # noqa: F401  (the claims enter in the paper's order)
    claims_model,
    claims_one_chain,
    claims_delays,
    claims_parallel,
)

# isort: on
from epilib.papers.bame2008.audit import ledger
from epilib.papers.bame2008.delays import Mixture, erlang_density, fit_chains
from epilib.papers.bame2008.models import catenary, erlang, parallel, seir, seis, unified
from epilib.papers.bame2008.theorems import (
    disease_free,
    disease_free_lyapunov,
    endemic,
    endemic_derivative,
    endemic_lyapunov,
    invariant_region,
    proper_lyapunov,
    r0,
    residence_times,
    survival,
)

# The paper prints no numbers; these are ours.
_SHARED = dict(Lambda=10, mu_S=0.01, beta=4e-4, mu_I=0.02)
_STAGES = dict(gamma1=0.5, gamma2=0.3, gamma3=0.2, mu1=0.01, mu2=0.01, mu3=0.015)
_MIXTURE = Mixture(lengths=(3, 2), shares=(0.7, 0.3), means=(5.0, 30.0))
_START = {"S": 990, "I": 10}

#: One typical setting of each model: ``(model, values, initial)``.
EXAMPLES = {
    "seis": (seis(3), _SHARED | _STAGES | {"gamma0": 0.1}, _START),
    "seir": (seir(3), _SHARED | _STAGES | {"gamma4": 0.1, "mu_R": 0.01}, _START),
    "erlang": (erlang(4), _SHARED | {"gamma0": 0.1, "tau": 10, "mu_E": 0.01}, _START),
    "parallel": (_MIXTURE.model, _SHARED | _MIXTURE.values(0.01) | {"gamma0": 0.1}, _START),
}

__all__ = [
    "EXAMPLES", "Mixture", "catenary", "disease_free", "disease_free_lyapunov", "endemic",
    "endemic_derivative", "endemic_lyapunov", "erlang", "erlang_density", "fit_chains",
    "invariant_region", "ledger", "parallel", "proper_lyapunov", "r0", "residence_times", "seir",
    "seis", "survival", "unified",
]  # fmt: skip
