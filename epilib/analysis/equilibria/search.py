"""A seeded numerical search for endemic equilibria, for models that elimination cannot solve."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.sparse.csgraph import connected_components

from epilib.model import Model
from epilib.model.expressions import differentiate
from epilib.model.numeric import Array

STARTS = 24
MAX_SUPPORTS = 32

Mask = NDArray[np.bool_]


def search(
    model: Model, p: Array, laws: Array, totals: Array, scale: float, ignored: Mask | None = None
) -> list[Array]:
    """Solve ``log(inflow/outflow) = 0`` in the logarithms of the sizes, from many starts.

    In that form the disease-free state is out of reach, and small and unstable equilibria attract
    the solver as well as any other. ``scale`` is a typical size of the population, and the
    ``ignored`` compartments are left empty.
    """
    size = len(model.compartments)
    slopes = model.numeric.compile(differentiate(r, x) for r in model.rates for x in model.symbols)
    random = np.random.default_rng(0)
    infected = np.isin(model.compartments, model.infected)
    found: list[Array] = []

    def balance(logs: Array, alive: Mask) -> tuple[Array, Array]:
        x = np.zeros(size)
        x[alive] = np.exp(np.clip(logs, -200, 200))
        terms = (model.stoichiometry * model.numeric.rates(0, x, p))[alive]
        gradient = np.array(slopes(0, x, p), dtype=float).reshape(-1, size)[:, alive]
        sides = []
        for side in (terms > 0, terms < 0):
            total = (terms * side).sum(axis=1)
            total[total == 0] = 1e-300
            change = (model.stoichiometry[alive] * side) @ gradient / total[:, None]
            sides.append((np.log(abs(total)), change))
        residual = np.r_[sides[0][0] - sides[1][0], (laws @ x - totals) / scale]
        jacobian = np.r_[sides[0][1] - sides[1][1], laws[:, alive] / scale] * x[alive]
        return np.nan_to_num(residual, nan=1e3, posinf=1e3), np.nan_to_num(jacobian)

    with np.errstate(all="ignore"):
        for alive in islice(_supports(model, p, scale), MAX_SUPPORTS):
            alive = alive if ignored is None else alive & ~ignored
            for level in np.linspace(0, -14, STARTS):
                start = np.log(scale) + random.uniform(-7, 0, size) + level * infected
                fit = least_squares(
                    lambda logs, alive: balance(logs, alive)[0],
                    start[alive],
                    lambda logs, alive: balance(logs, alive)[1],
                    args=(alive,),
                    method="lm",
                    x_scale=1.0,
                    **dict.fromkeys(("xtol", "ftol", "gtol"), 1e-14),
                    max_nfev=80,
                )
                x = np.zeros(size)
                x[alive] = np.exp(fit.x)
                is_new = not any(np.allclose(x, other, rtol=1e-5, atol=0) for other in found)
                if abs(fit.fun).max() < 1e-9 and x[infected].max() > 1e-8 * scale and is_new:
                    found.append(x)
    return found


def _supports(model: Model, p: Array, scale: float) -> Iterator[Mask]:
    """For each choice of strains, the compartments that are then not empty."""
    size = len(model.compartments)
    infected = np.flatnonzero(np.isin(model.compartments, model.infected))
    generic = scale * np.random.default_rng(0).uniform(0.5, 1, size) / size
    rare = generic.copy()
    rare[infected] = 0
    feeds = model.numeric.jacobian(0, rare, p)[np.ix_(infected, infected)] > 0
    count, strain = connected_components(feeds, connection="strong")
    seen = set()
    for number in range(count):
        for absent in combinations(range(count), number):
            alive = np.ones(size, dtype=bool)
            alive[infected[np.isin(strain, absent)]] = False
            for _ in range(size):  # what drains and is not fed ends up empty
                terms = model.stoichiometry * model.numeric.rates(0, generic * alive, p)
                alive &= (terms > 0).any(axis=1) | ~(terms < 0).any(axis=1)
            closed = not (terms[~alive] > 0).any()
            if closed and alive[infected].any() and alive.tobytes() not in seen:
                seen.add(alive.tobytes())
                yield alive
