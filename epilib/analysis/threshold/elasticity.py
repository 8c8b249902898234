"""How R0 responds to each parameter."""

import numpy as np
import sympy as sp
from scipy.linalg import eig

from epilib.analysis.threshold.disease_free import Uninfected
from epilib.analysis.threshold.reproduction import floats, linearise, next_generation, r0
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import differentiate


def elasticities(model: Model, values: Values, at: Values | None = None) -> dict[str, float]:
    """``(p / R0) dR0/dp`` for each parameter: the per cent change in R0 for one per cent in ``p``.

    No closed form of R0 is needed. If ``w`` and ``v`` are the left and right eigenvectors of
    ``F v = R0 V v``, then ``dR0 = w (dF - R0 dV) v / (w V v)``.

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I \\n I -> S : r*I", infected=["I"])
    >>> elasticities(sis, {"b": 8, "g": 3, "r": 1}, at={"S": 1})
    {'b': 1.0, 'g': -0.75, 'r': -0.25}
    """
    radius, numbers = r0(model, values, at), model.exact_values(values)
    if radius == 0:
        raise ModelError("R0 is 0, so it has no relative change.")
    general = linearise(model, {}, Uninfected(model, {}, at, like=numbers).chosen())
    here = next_generation(model, values, at)
    F, V = floats(here.F), floats(here.V)
    pencil = general.F - sp.Float(radius, 17) * general.V
    if not np.allclose(floats(pencil, numbers), F - radius * V, 0, 1e-9 * F.max()):
        raise ModelError("The disease-free state changes abruptly at these values.")
    roots, left, right = eig(F, V, left=True)
    (dominant,) = np.nonzero(abs(roots - radius) <= 1e-7 * radius)
    if dominant.size != 1:
        raise ModelError(
            "R0 is a repeated eigenvalue (two strains tie, say): it has no derivative."
        )
    w, v = left[:, dominant[0]].real, right[:, dominant[0]].real
    found = {}
    for p in map(sp.Symbol, model.parameters):
        change = sum(
            w[i] * float((p * differentiate(entry, p)).xreplace(numbers)) * v[j]
            for (i, j), entry in pencil.todok().items()
            if entry.has(p)
        )
        found[p.name] = round(float(change / (radius * w @ V @ v)), 10) + 0.0
    return found
