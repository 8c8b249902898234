"""The check that every certificate passes before it is returned. It shares nothing with the search.

It works in floating point on the model's own equations, so it is a safeguard and not the proof.
"""

from collections.abc import Iterator
from dataclasses import replace

import mpmath
import numpy as np
import sympy as sp
from scipy.linalg import null_space
from scipy.optimize import linprog

from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.model import Model, Values
from epilib.model.numeric import Array

SAMPLES, TOLERANCE = 6, 1e-9


def checked(model: Model, values: Values, certificate: Certificate) -> Certificate:
    """The certificate, marked as verified; or ``NoCertificate``, with the check that it fails."""
    with mpmath.workdps(60), np.errstate(all="ignore"):
        for fault in _faults(model, values, certificate):
            raise NoCertificate(f"A proof was found, but it fails the independent check: {fault}.")
    return replace(certificate, verified=True)


def _faults(model: Model, values: Values, certificate: Certificate) -> Iterator[str]:
    state, p = certificate.equilibrium.state, model.parameter_vector(values)
    x, kept = model.state_vector(state), [name in state for name in model.compartments]
    scale = np.where(x > 0, x, x.max() or 1)
    planes, walls = (_rows(model, certificate, scale, kind) for kind in (True, False))
    walls = np.vstack([walls, np.eye(len(x), len(x) + 1)])
    if (centre := _centre(planes, walls)) is None:
        yield "its region is empty"
        return
    place = np.append(x / scale, 1)
    if (abs(planes @ place) > TOLERANCE).any() or (walls @ place < -TOLERANCE).any():
        yield "its equilibrium lies outside its region"

    jacobian = np.nan_to_num(model.numeric.jacobian(0, x, p))
    traffic = abs(model.stoichiometry) @ abs(model.numeric.rates(0, x, p)) + abs(jacobian) @ x
    if not (abs(model.numeric.rhs(0, x, p)) <= TOLERANCE * traffic)[kept].all():
        yield "its equilibrium is not at rest"
    basis = null_space(np.vstack([planes[:, :-1][:, kept], np.zeros(sum(kept))]))
    spectrum = np.linalg.eigvals(basis.T @ (jacobian * scale / scale[:, None])[kept][:, kept] @ basis)
    growth = abs(spectrum + 1) - 1 if model.discrete else spectrum.real
    if growth.max(initial=0) > 1e-7 * max(abs(spectrum).max(initial=0), abs(jacobian.diagonal()).max()):
        yield f"its equilibrium has an unstable eigenvalue, of growth rate {growth.max():.3g}"

    numbers = model.exact_values(values)
    formulas = ([f.xreplace(numbers) for f in model.rhs.values()], certificate.function, certificate.terms)
    field, function, terms = (
        sp.lambdify([model.symbols], f, "mpmath", dummify=True, docstring_limit=0) for f in formulas
    )
    step, least = 1 if model.discrete else mpmath.mpf(10) ** -30, function(_precise(x))
    for sample in _samples(centre, planes, walls):
        point = _precise(sample * scale)
        after = [a + step * b for a, b in zip(point, field(point), strict=True)]
        change, parts = (function(after) - function(point)) / step, terms(point)
        noise = TOLERANCE * (sum(map(abs, parts)) + abs(function(point) * jacobian.diagonal().min()) / 1e4)
        if not abs(change - sum(parts)) <= noise:
            yield "its terms do not add up to the derivative of its function"
        if not max(parts) <= noise:
            yield "one of its terms is positive"
        if not function(point) >= least:
            yield "its function is not least at its equilibrium"


def _precise(point: Array) -> list[mpmath.mpf]:
    return [mpmath.mpf(x) for x in point]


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


def _centre(planes: Array, walls: Array) -> Array | None:
    """A point on the planes that is as far inside the walls as may be, up to 1/2."""
    size = walls.shape[1] - 1
    found = linprog(
        [0] * size + [-1],
        np.column_stack([-walls[:, :-1], np.ones(len(walls))]),
        walls[:, -1],
        np.column_stack([planes[:, :-1], np.zeros(len(planes))]),
        -planes[:, -1],
        bounds=[(0, None)] * size + [(0, 0.5)],
    )
    if not found.success:
        return None
    return found.x[:-1] - np.linalg.pinv(planes[:, :-1]) @ (planes @ np.append(found.x[:-1], 1))


def _samples(centre: Array, planes: Array, walls: Array) -> Iterator[Array]:
    """A seeded walk in the region, each step most of the way to a wall."""
    draw, point = np.random.default_rng(0), centre
    basis = null_space(np.vstack([planes[:, :-1], np.zeros(len(centre))]))
    for _ in range(SAMPLES):
        direction = basis @ draw.normal(size=basis.shape[1])
        room, approach = walls @ np.append(point, 1), -walls[:, :-1] @ direction
        reach = (room / approach)[approach > 1e-12].min(initial=10)
        point = point + draw.uniform(0.5, 0.95) * max(reach, 0) * direction
        yield point
