"""A system of equations, as it is given to ``Model.from_equations``."""

from collections.abc import Mapping

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import parse
from epilib.model.values import Values, renamed


def read_equations(
    equations: str | Values, where: Values | None, discrete: bool
) -> tuple[dict[str, sp.Expr], Values | None, bool]:
    """Each compartment's right-hand side, the derived names, and whether the system is a map."""
    if not isinstance(equations, Mapping):
        raise ModelError("Give the equations as a dictionary, such as {'S': '-beta*S*I', ...}.")
    written = {}
    for key, text in renamed(equations).items():
        try:
            written[key] = parse(text)
        except ModelError as error:
            raise ModelError(f"Equation for {key}: {error}") from None
    return written, where, discrete
