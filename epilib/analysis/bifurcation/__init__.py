"""How do the equilibria change with a parameter? Branches, folds, Hopf points and flips."""

from epilib.analysis.bifurcation.diagram import Bifurcation, bifurcation

__all__ = ["Bifurcation", "bifurcation"]
