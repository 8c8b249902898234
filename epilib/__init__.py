"""Compartmental epidemic models: write the flows once, derive the rest."""

from epilib.analysis.bifurcation import Bifurcation, bifurcation
from epilib.analysis.disease_free import disease_free
from epilib.analysis.equilibrium import Equilibria, Equilibrium, equilibria
from epilib.analysis.formulas import compare_formulas, identical, nonnegative
from epilib.analysis.lyapunov import Certificate, NoCertificate, lyapunov
from epilib.analysis.reproduction import NextGeneration, next_generation, r0
from epilib.display.figures import colour, panels, show
from epilib.display.findings import verdicts
from epilib.display.regimes import regime_map
from epilib.display.report import report
from epilib.display.text import equation, table, tex
from epilib.display.what_if import what_if
from epilib.dynamics.run import Run
from epilib.dynamics.sample import sample
from epilib.dynamics.simulate import simulate
from epilib.dynamics.sweep import sweep
from epilib.errors import ModelError, ModelWarning, SimulationError
from epilib.expressions import parse
from epilib.flows import Event, Flow
from epilib.ledger import Claim, Finding, Ledger, Verdict
from epilib.model import Model
from epilib.papers import claim, claims
from epilib.sbml import read_sbml, write_sbml

__all__ = [
    "Bifurcation",
    "Certificate",
    "Claim",
    "Equilibria",
    "Equilibrium",
    "Event",
    "Finding",
    "Flow",
    "Ledger",
    "Model",
    "ModelError",
    "ModelWarning",
    "NextGeneration",
    "NoCertificate",
    "Run",
    "SimulationError",
    "Verdict",
    "bifurcation",
    "claim",
    "claims",
    "colour",
    "compare_formulas",
    "disease_free",
    "equation",
    "equilibria",
    "identical",
    "lyapunov",
    "next_generation",
    "nonnegative",
    "panels",
    "parse",
    "r0",
    "read_sbml",
    "regime_map",
    "report",
    "sample",
    "show",
    "simulate",
    "sweep",
    "table",
    "tex",
    "verdicts",
    "what_if",
    "write_sbml",
]
