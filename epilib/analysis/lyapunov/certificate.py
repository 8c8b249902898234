"""What the search for a Lyapunov function returns, or raises."""

from dataclasses import dataclass

import sympy as sp

from epilib.analysis.equilibria.equilibrium import Equilibrium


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
        change in one step) on ``region``: the AM-GM cycles, for an endemic state.
    :param region: the conditions, beyond non-negative compartments, under which that is so.
    :param equilibrium: the state that attracts, less any compartment that only keeps count.
    :param verified: the outcome of the exact check. If it fails, no certificate is returned.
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
            "*Every identity and sign above was checked in exact arithmetic, with the parameter "
            "values read as exact decimals. Numbers are rounded for display only.*"
        )
        return "\n\n".join([f"**Certificate.** {self.statement}", *self.steps, note])

    def __repr__(self) -> str:
        return f"Certificate({self.equilibrium!r})"
