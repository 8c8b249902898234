"""Compartmental epidemic models: write the flows once, derive the rest."""

# ruff: noqa: F401
import importlib
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from epilib import _moved

if TYPE_CHECKING:
    from epilib.algebra.formulas import compare_formulas, identical, nonnegative
    from epilib.analysis.bifurcation import Bifurcation, bifurcation
    from epilib.analysis.equilibria.equilibrium import Equilibria, Equilibrium, equilibria
    from epilib.analysis.lyapunov import (
        Certificate,
        NoCertificate,
        Theorem,
        cycle,
        lyapunov,
        volterra,
    )
    from epilib.analysis.threshold.disease_free import disease_free
    from epilib.analysis.threshold.reproduction import NextGeneration, next_generation, r0
    from epilib.display.figures import colour, panels, show
    from epilib.display.findings import verdicts
    from epilib.display.regimes import regime_map
    from epilib.display.report import report
    from epilib.display.text import equation, table
    from epilib.display.what_if import what_if
    from epilib.dynamics.run import Run
    from epilib.dynamics.sample import sample
    from epilib.dynamics.simulate import simulate
    from epilib.dynamics.steps import steps
    from epilib.dynamics.sweep import sweep
    from epilib.errors import ModelError, ModelWarning, SimulationError
    from epilib.inference.fitting import Fit, fit
    from epilib.inference.ranks import Sensitivity, sensitivity
    from epilib.ledger import Claim, Finding, Ledger, Verdict
    from epilib.model import Model
    from epilib.model.expressions import parse
    from epilib.model.flows import Event, Flow
    from epilib.model.notation import tex
    from epilib.papers import claim, claims
    from epilib.sbml import read_sbml, write_sbml

__version__ = "0.2.0"

#: The public names, by module. A module is imported when one of its names is first used.
_OFFERS = {
    "algebra.formulas": "compare_formulas identical nonnegative",
    "analysis.bifurcation": "Bifurcation bifurcation",
    "analysis.equilibria.equilibrium": "Equilibria Equilibrium equilibria",
    "analysis.lyapunov": "Certificate NoCertificate Theorem cycle lyapunov volterra",
    "analysis.threshold.disease_free": "disease_free",
    "analysis.threshold.reproduction": "NextGeneration next_generation r0",
    "display.figures": "colour panels show",
    "display.findings": "verdicts",
    "display.regimes": "regime_map",
    "display.report": "report",
    "display.text": "equation table",
    "display.what_if": "what_if",
    "dynamics.run": "Run",
    "dynamics.sample": "sample",
    "dynamics.simulate": "simulate",
    "dynamics.steps": "steps",
    "dynamics.sweep": "sweep",
    "errors": "ModelError ModelWarning SimulationError",
    "inference.fitting": "Fit fit",
    "inference.ranks": "Sensitivity sensitivity",
    "ledger": "Claim Finding Ledger Verdict",
    "model": "Model",
    "model.expressions": "parse",
    "model.flows": "Event Flow",
    "model.notation": "tex",
    "papers": "claim claims",
    "sbml": "read_sbml write_sbml",
}
_HOME = {name: module for module, names in _OFFERS.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name in _HOME:
        globals()[name] = getattr(importlib.import_module(f"epilib.{_HOME[name]}"), name)
        return globals()[name]
    if name.isidentifier() and find_spec(f"epilib.{name}"):
        return importlib.import_module(f"epilib.{name}")
    raise AttributeError(f"module 'epilib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
