"""The ledger, and the numerical confirmations that several claims share."""

import numpy as np

from epilib.dynamics.simulate import settles
from epilib.ledger import Ledger
from epilib.model import Model, Values
from epilib.model.notation import number, tex_name
from epilib.papers.lozi_elaydi.models import exit_fractions

ledger = Ledger("lozi_elaydi")


def listed(values: Values) -> str:
    """Values in Markdown, those that are equal written together."""
    groups: dict[float, list[str]] = {}
    for name, value in values.items():
        groups.setdefault(value, []).append(tex_name(name))
    return ", ".join(f"${' = '.join(names)} = {number(x)}$" for x, names in groups.items())


def admissible(model: Model, values: Values) -> bool:
    """Whether values lie in the slides' ranges and keep the state non-negative."""
    shares = [x for name, x in values.items() if name != "Lambda"]
    return all(0 <= x <= 1 for x in [*shares, *exit_fractions(model, values).values()])


def multipliers(model: Model, values: Values, state: Values) -> np.ndarray:
    """The eigenvalues of the map's Jacobian at a state, largest in modulus first."""
    slopes = model.numeric.jacobian(0, model.state_vector(state), model.parameter_vector(values))
    found = np.linalg.eigvals(slopes) + 1
    return found[np.argsort(-abs(found))]


def is_stable(model: Model, values: Values, state: Values) -> bool:
    """Whether all eigenvalues at a state lie inside the unit circle."""
    return bool(abs(multipliers(model, values, state)[0]) < 1)


def reaches(
    model: Model, values: Values, initial: Values, state: Values, steps: int = 3000
) -> bool:
    """Whether the orbit from ``initial`` ends within a thousandth of a person of ``state``."""
    return settles(model, values, [initial], state, steps, 1e-3)
