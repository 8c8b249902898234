"""The check that every certificate passes before it is returned. It shares nothing with the search.

It works in floating point on the model's own equations, so it is a safeguard and not the proof.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from scipy.linalg import null_space
from scipy.optimize import linprog

from epilib.algebra.positive import Vector
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.model import Model, Values
from epilib.model.numeric import Array

SAMPLES, TOLERANCE = 6, 1e-9
STEP = 2.0**-100  #: of difference quotients, which are taken with 80 digits
_FUNCTIONS = {
    sp.Add: lambda *terms: mpmath.fsum(terms),
    sp.Mul: lambda *factors: mpmath.fprod(factors),
    sp.Pow: mpmath.power,
    sp.exp: mpmath.exp,
    sp.log: mpmath.log,
    sp.Min: min,
    sp.Max: max,
}


@lru_cache(maxsize=4096)
def _number(f: sp.Expr) -> Any:
    return mpmath.mpf(f.evalf(80))


class _Point(dict[sp.Expr, Any]):
    """The values of formulas at a state."""

    def __missing__(self, f: sp.Expr) -> Any:
        if f.is_number:
            return self.setdefault(f, _number(f))
        return self.setdefault(f, _FUNCTIONS[f.func](*(self[part] for part in f.args)))


def checked(model: Model, values: Values, certificate: Certificate) -> Certificate:
    """The certificate, verified and with its eigenvalues; or ``NoCertificate``, with its fault."""
    numbers = model.exact_values(values)
    field = {x: model.rhs[x.name].xreplace(numbers) for x in model.symbols}
    state = certificate.equilibrium.state
    rest, kept = model.state_vector(state), [name in state for name in model.compartments]
    scale = np.where(rest > 0, rest, rest.max() or 1)
    planes, walls = (_rows(model, certificate, scale, kind) for kind in (True, False))
    walls, place = np.vstack([walls, np.eye(len(rest), len(rest) + 1)]), np.append(rest / scale, 1)
    centre = _centre(planes, walls)
    _demand(centre.size > 0, "its region is empty")
    inside = (abs(planes @ place) <= TOLERANCE).all() and (walls @ place >= -TOLERANCE).all()
    _demand(inside, "its equilibrium lies outside its region")
    with mpmath.workdps(80):
        residual, jacobian = _linearised(field, rest, scale)
        small = abs(residual) <= TOLERANCE * abs(jacobian) @ place[:-1]
        _demand(small[kept].all(), "its equilibrium is not at rest")
        jacobian, normals = jacobian[kept][:, kept], planes[:, :-1][:, kept]
        speed = abs(jacobian.diagonal()).max()
        laws = [row for row in normals if row @ jacobian @ row > -1e-12 * speed]  # not attracting
        basis = null_space([*laws, np.zeros(len(state))])
        spectrum = np.linalg.eigvals(basis.T @ jacobian @ basis) + model.discrete + 0j
        growth = abs(spectrum) - 1 if model.discrete else spectrum.real
        _demand((growth <= 1e-7 * speed).all(), "its equilibrium has an unstable eigenvalue")
        least = _at(field, rest)[certificate.function]
        for sample in _samples(centre, planes, walls):
            here, step = _at(field, sample * scale), 1 if model.discrete else STEP
            there = _Point({x: here[x] + step * here[f] for x, f in field.items()})
            height, terms = here[certificate.function], [here[term] for term in certificate.terms]
            change = (there[certificate.function] - height) / step
            noise = TOLERANCE * (sum(map(abs, terms)) + abs(height) * speed / 1e4)
            _demand(
                abs(change - sum(terms)) <= noise, "its terms are not its function's derivative"
            )
            _demand(height >= least, "its function is not least at its equilibrium")
            _demand(max(terms) <= noise, "one of its terms is positive")
    equilibrium = replace(certificate.equilibrium, eigenvalues=spectrum[np.argsort(-growth)])
    return replace(certificate, verified=True, equilibrium=equilibrium)


def _demand(holds: object, fault: str) -> None:
    if not holds:
        raise NoCertificate(f"A proof was found, but it fails the independent check: {fault}.")


def _at(field: Vector, state: Array) -> _Point:
    return _Point(zip(field, map(mpmath.mpf, state), strict=True))


def _linearised(field: Vector, state: Array, scale: Array) -> tuple[Array, Array]:
    """The field and its Jacobian, in units of ``scale``, by differences into the orthant."""
    here, jacobian = _at(field, state), np.zeros((len(field), len(field)))
    reads = [f.free_symbols for f in field.values()]
    for j, x in enumerate(field):
        there = _at(field, state)
        there[x] += STEP * scale[j]
        for i, f in enumerate(field.values()):
            jacobian[i, j] = (there[f] - here[f]) / STEP / scale[i] if x in reads[i] else 0
    return np.array([float(here[f]) for f in field.values()]) / scale, jacobian


def _rows(model: Model, certificate: Certificate, scale: Array, equalities: bool) -> Array:
    """Unit rows ``r`` for the conditions ``r . (x / scale, 1) = 0``, or ``>= 0``."""
    rows = []
    for condition in (c for c in certificate.region if isinstance(c, sp.Eq) == equalities):
        form = condition.lhs - condition.rhs if equalities else condition.gts - condition.lts
        terms = form.as_independent(*model.symbols, as_Add=True)
        row = np.array([*(float(terms[1].coeff(x)) for x in model.symbols), float(terms[0])])
        row[:-1] *= scale
        rows.append(row / (np.linalg.norm(row) or 1))
    return np.array(rows).reshape(-1, len(scale) + 1)


def _centre(planes: Array, walls: Array) -> Array:
    """A point on the planes that is off every wall which the region can leave; or nothing."""
    count, size = len(walls), walls.shape[1] - 1
    found = linprog(
        [0] * size + [-1] * count,
        np.hstack([-walls[:, :-1], np.eye(count)]),
        walls[:, -1],
        np.hstack([planes[:, :-1], np.zeros((len(planes), count))]),
        -planes[:, -1],
        bounds=[(0, None)] * size + [(0, 0.1 / size)] * count,
    )
    if not found.success:
        return np.zeros(0)
    point = found.x[:size]
    return point - np.linalg.pinv(planes[:, :-1]) @ (planes @ np.append(point, 1))


def _samples(centre: Array, planes: Array, walls: Array) -> Iterator[Array]:
    """A seeded walk in the region, each step most of the way to a wall."""
    draw, point = np.random.default_rng(0), centre
    tight = walls[walls @ np.append(centre, 1) < TOLERANCE]
    basis = null_space(np.vstack([planes[:, :-1], tight[:, :-1], np.zeros(len(centre))]))
    for _ in range(SAMPLES):
        direction = basis @ draw.normal(size=basis.shape[1])
        room, approach = walls @ np.append(point, 1), -walls[:, :-1] @ direction
        reach = (room[approach > 1e-12] / approach[approach > 1e-12]).min(initial=10)
        point = point + draw.uniform(0.5, 0.95) * max(reach, 0) * direction
        yield point
