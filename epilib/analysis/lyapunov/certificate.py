"""What the search for a Lyapunov function returns, or raises."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from epilib.algebra.positive import Vector
from epilib.analysis.equilibria.equilibrium import Equilibrium
from epilib.analysis.threshold.disease_free import disease_free
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import exact


class NoCertificate(Exception):
    """No proof of global stability was found; the message says why.

    This alone does not mean that the equilibrium is not globally stable.
    """


@dataclass(frozen=True)
class Certificate:
    """A proof of global asymptotic stability at given parameter values. It displays the proof.

    The proof is exact. In the formulas below, rational numbers are too; irrational ones have
    30 digits.

    :param function: the Lyapunov function, in the model's compartments.
    :param terms: non-positive expressions whose sum is the function's derivative (for a map, its
        change in one step) on ``region``.
    :param region: the conditions, beyond non-negative compartments, under which that is so.
    :param equilibrium: the state that attracts, less any compartment that only keeps count.
    :param verified: whether it passed the independent check. If not, it is not returned.
    :param statement: what is proved, in Markdown.
    :param steps: the proof, in Markdown paragraphs.
    """

    function: sp.Expr
    terms: tuple[sp.Expr, ...]
    region: tuple[sp.Rel, ...]
    equilibrium: Equilibrium
    verified: bool
    statement: str
    steps: tuple[str, ...]

    def _repr_markdown_(self) -> str:
        note = (
            "*The signs that this proof needs were decided in exact arithmetic, with the parameter "
            "values read as exact decimals. Numbers are rounded for display only.*"
        )
        return "\n\n".join([f"**Certificate.** {self.statement}", *self.steps, note])

    def __repr__(self) -> str:
        return f"Certificate({self.equilibrium!r})"


def reference(model: Model, values: Values, at: Values | None) -> Vector:
    """The state whose conserved totals are meant: ``at``, or else the disease-free state."""
    if at is not None:
        return dict(zip(model.symbols, map(exact, model.state_vector(at)), strict=True))
    state = {sp.Symbol(name): size for name, size in disease_free(model, values).items()}
    for x in sp.ordered(sp.Tuple(*state.values()).free_symbols):
        raise ModelError(
            "The equilibrium depends on the size of the population, which the model does not fix. "
            f"Give it, as in at={{{x.name!r}: 1000}}."
        )
    return state


def attractor(model: Model, point: Vector) -> Equilibrium:
    """A point that has been proved stable. Its eigenvalues come from the check."""
    state = {x.name: float(point[x]) for x in model.symbols if x in point}
    return Equilibrium(state, any(state[y] > 0 for y in model.infected), True, np.zeros(0, complex))
