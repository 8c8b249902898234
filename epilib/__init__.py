"""Compartmental epidemic models: write the flows once, derive the rest."""

import importlib
from typing import Any

_HOMES = {
    "model": "Model",
    "flows": "Flow Event",
    "expressions": "parse",
    "errors": "ModelError ModelWarning SimulationError",
    "ledger": "Claim Finding Ledger Verdict",
    "papers": "claim claims",
    "analysis.disease_free": "disease_free",
    "analysis.reproduction": "r0 next_generation NextGeneration",
    "analysis.equilibrium": "equilibria Equilibria Equilibrium",
    "analysis.formulas": "identical compare_formulas nonnegative",
    "analysis.lyapunov": "lyapunov NoCertificate",
    "analysis.bifurcation": "bifurcation",
    "dynamics.run": "Run",
    "dynamics.simulate": "simulate",
    "dynamics.sweep": "sweep",
    "dynamics.sample": "sample",
    "display.text": "equation table tex",
    "display.figures": "colour panels show",
    "display.findings": "verdicts",
    "display.regimes": "regime_map",
    "display.report": "report",
    "display.what_if": "what_if",
    "sbml": "read_sbml write_sbml",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"epilib.{module}"), name)
    raise AttributeError(name)
