"""Whether compartments that start non-negative stay so."""

from dataclasses import dataclass
from itertools import product

import sympy as sp

from epilib.algebra.region import Region
from epilib.model import Model, Values
from epilib.model.expressions import TIME


@dataclass(frozen=True)
class Positivity:
    """The outcome of :func:`positivity`.

    ``failures`` gives, for a compartment, a state from which it turns negative. ``undecided``
    lists the compartments with neither a proof nor such a state.
    """

    failures: dict[str, dict[str, float]]
    undecided: tuple[str, ...]

    @property
    def proved(self) -> bool:
        """Whether the non-negative orthant is proved invariant."""
        return not self.failures and not self.undecided


def positivity(model: Model, values: Values | None = None) -> Positivity:
    """Check exactly that no empty compartment can fall; for a map, that no next value is negative.

    Without ``values``, the check is for all non-negative parameters. For a flow, the conclusion
    that solutions stay non-negative takes their uniqueness as given.

    >>> positivity(Model("S -> I : b*S*I \\n I -> : g*I")).proved
    True
    >>> positivity(Model("S -> I : b*S*I \\n S -> : h"), {"b": 1, "h": 0.01}).failures
    {'S': {'S': 0.0, 'I': 1.0}}
    """
    numbers = model.exact_values(values)
    failures, undecided = {}, []
    for x in model.symbols:
        change = model.rhs[x.name].xreplace(numbers)
        empty = {} if model.discrete else {x: sp.S.Zero}
        after = [(x + change).xreplace(empty)]
        after += [e.changes[x.name].xreplace(numbers) for e in model.events if x.name in e.changes]
        for doubt in (f for f in after if not Region().proves(f)):
            if state := _negative_at(doubt, model, empty if doubt is after[0] else {}):
                failures[x.name] = state
            elif x.name not in undecided:
                undecided.append(x.name)
    return Positivity(failures, tuple(name for name in undecided if name not in failures))


def _negative_at(
    expr: sp.Expr, model: Model, fixed: dict[sp.Symbol, sp.Expr]
) -> dict[str, float] | None:
    """Try states of one size but for one compartment, for a formula in the compartments alone."""
    if expr.has(TIME) or not expr.free_symbols <= set(model.symbols):
        return None
    sizes = [sp.S.One, sp.S.Zero, sp.Integer(10**3), sp.Integer(10**9)]
    odd = sorted(expr.free_symbols, key=str) or model.symbols[:1]
    for common, special, y in product(sizes, sizes, odd):
        state = dict.fromkeys(model.symbols, common) | {y: special} | fixed
        if expr.xreplace(state).is_negative:
            return {x.name: float(size) for x, size in state.items()}
    return None
