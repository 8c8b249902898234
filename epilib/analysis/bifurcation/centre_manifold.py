"""What happens where an infection becomes able to invade.

On the centre manifold the invader's size ``u`` obeys ``u' = a u^2 / 2 + b (p - p0) u`` to second
order, with ``a = v . D^2 f(w, w)``, where ``w`` and ``v`` are the Jacobian's right and left null
vectors. So the new equilibria lie on the side where it can invade if ``a < 0`` (forward), and on
the other if ``a > 0`` (backward). For a map, read ``u(t+1) - u(t)`` for ``u'``.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp

from epilib.analysis.bifurcation.continuation import solve
from epilib.analysis.bifurcation.faces import Face, Indices
from epilib.model.expressions import differentiate
from epilib.model.numeric import Array, compile_formulas


class Invasion(NamedTuple):
    """The coefficients, the direction, and a point of the branch that is born, on its face."""

    a: float
    b: float
    direction: str | None
    start: tuple[Face, Array] | None


def invasion(face: Face, z: Array, index: int) -> Invasion:
    """Analyse the point ``z`` at which the group ``face.invaders[index]`` has eigenvalue 0.

    ``w`` sums to 1 over that group, and ``v . w = 1``. Where ``a`` vanishes or does not exist, the
    direction is read from the new branch itself. Where no branch is born, as in an epidemic
    without births or waning immunity, there is no direction and ``a`` is NaN.
    """
    jacobian, group = face.jacobian(z), face.invaders[index]
    b = _growth_slope(face, z, index)
    w = _null_vector(jacobian, group, face.absent)
    v = _null_vector(jacobian.T, group, face.absent)
    if w.min() < 0:
        return Invasion(np.nan, b, None, None)
    w[face.present] = _response(face, z, jacobian, w)
    a = _curvature(face, z, v / (v @ w), w)

    # Step off along w, far enough to move the parameter and not so far as to move the rest.
    x, value = face.state(z), face.family.value(z)
    room = (x[face.present] / abs(w[face.present])).min(initial=np.inf)
    reach = abs(2 * b * face.family.stretch(z) / np.float64(a))
    size = np.fmin(room, reach or np.nan)
    start = _start(face, x, w * (size if size < np.inf else 1), value)
    if start is None:
        return Invasion(np.nan, b, None, None)
    if np.isfinite(a) and reach < 1e7 * (room if room < np.inf else 1):
        side = -a
    else:
        shift = start[1][-1] - z[-1]
        side = b * shift if abs(shift) > 1e-11 else 0
    return Invasion(a, b, "forward" if side > 0 else "backward" if side < 0 else None, start)


def _null_vector(matrix: Array, group: Indices, absent: Indices) -> Array:
    """The part of the null vector that lies off the face: on the group, and on what it feeds."""
    values, vectors = np.linalg.eig(matrix[np.ix_(group, group)])
    perron = vectors[:, np.argmin(abs(values))]
    vector = np.zeros(len(matrix))
    vector[group] = abs(perron) / abs(perron).sum()
    reached = vector > 0
    for _ in absent:
        reached[absent] |= (matrix[absent][:, reached] != 0).any(axis=1)
    fed = np.setdiff1d(np.flatnonzero(reached), group)
    vector[fed] = solve(matrix[np.ix_(fed, fed)], -matrix[fed] @ vector)
    return vector


def _response(face: Face, z: Array, jacobian: Array, w: Array) -> Array:
    """The part of the null vector within the face, which keeps the totals as they are."""
    rows = np.vstack([jacobian[face.present], face.family.laws])
    sizes = face.state(z)[face.present]
    matrix = rows[:, face.present] * sizes
    weights = abs(matrix).max(axis=1, initial=0)
    weights[weights == 0] = 1
    return sizes * np.linalg.lstsq(matrix / weights[:, None], -rows @ w / weights, rcond=None)[0]


def _growth_slope(face: Face, z: Array, index: int) -> float:
    """``b``: the eigenvalue's derivative in the parameter, as the equilibrium moves with it."""
    step = 1e-5 * np.eye(len(z))[-1]
    ends = [face.curve.correct(z + way) for way in (step, -step)]
    above, below = (z if end is None else end for end in ends)
    rise = (face.modes(above)[index] - face.modes(below)[index]).real
    return float(rise / (face.family.value(above) - face.family.value(below)))


def _curvature(face: Face, z: Array, v: Array, w: Array) -> float:
    """``a``, by differentiating each rate twice along ``w``."""
    model, s = face.model, sp.Dummy()
    line = {x: at + way * s for x, at, way in zip(model.symbols, face.state(z), w, strict=True)}
    line |= face.family.fixed | {sp.Symbol(face.family.parameter): sp.Float(face.family.value(z))}
    weights = v @ model.stoichiometry
    total = sp.Add(*(weights[j] * model.rates[j].xreplace(line) for j in np.flatnonzero(weights)))
    return float(compile_formulas([differentiate(differentiate(total, s), s)], s)(np.float64(0))[0])


def _start(face: Face, x: Array, way: Array, value: float) -> tuple[Face, Array] | None:
    """An equilibrium of the new branch, with the invaders held at a small size."""
    for fraction in 1e-3, 1e-5, 1e-7, 1e-9:
        larger, guess = face.family.place(x + fraction * way, value)
        held = np.append(np.isin(larger.present, face.absent) & (way[larger.present] > 0), 0.0)
        z = larger.curve.correct(guess, held)
        if z is not None and abs(z[-1] - guess[-1]) < 0.01:
            return larger, z
    return None
