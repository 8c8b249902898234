"""A seeded numerical search for endemic equilibria, for models that elimination cannot solve."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, combinations, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import least_squares
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from epilib.model import Model
from epilib.model.numeric import Array

Mask = NDArray[np.bool_]


def search(
    model: Model, p: Array, laws: Array, totals: Array, scale: float, ignored: Mask | None = None
) -> list[Array]:
    """Solve ``log(inflow/outflow) = 0`` in the logarithms of the sizes, from many starts.

    In that form the disease-free state is out of reach, and small and unstable equilibria attract
    the solver as well as any other. ``scale`` is a typical size of the population, and the
    ``ignored`` compartments are left empty. A large model gets few starts and sparse algebra.
    """
    size, large = len(model.compartments), model.numeric.large
    supports, starts, spread = (4, 2, 1) if large else (32, 24, 7)
    random = np.random.default_rng(0)
    infected = np.isin(model.compartments, model.infected)
    found: list[Array] = []
    with np.errstate(all="ignore"):
        for alive in islice(_supports(model, p, scale), supports):
            alive = alive if ignored is None else alive & ~ignored
            balance = _Balance(model, p, alive, laws / scale, totals / scale)
            for level in np.linspace(0, -14, starts):
                start = np.log(scale / size**large) + random.uniform(-spread, 0, size)
                start = (start + level * infected)[alive]
                logs = (_newton if large else _least_squares)(balance.gaps, start, balance.slopes)
                x = balance.state(logs)
                is_new = not any(np.allclose(x, other, rtol=1e-5, atol=0) for other in found)
                solved = abs(balance.gaps(logs)).max() < 1e-9
                if solved and x[infected].sum() > 1e-8 * scale and is_new:
                    found.append(x)
    return found


class _Balance:
    """The equations of the compartments that are ``alive``, and the conservation laws."""

    def __init__(self, model: Model, p: Array, alive: Mask, laws: Array, totals: Array) -> None:
        self.numeric, self.p, self.alive = model.numeric, p, alive
        self.laws, self.totals = laws, totals
        counts = model.stoichiometry[alive]
        form = sparse.csr_array if self.numeric.large else np.asarray
        self.gains, self.losses = form(counts.clip(min=0)), form(-counts.clip(max=0))

    def state(self, logs: Array) -> Array:
        x = np.zeros(len(self.alive))
        x[self.alive] = np.exp(np.clip(logs, -200, 200))
        return x

    def gaps(self, logs: Array) -> Array:
        x = self.state(logs)
        inflow, outflow = self._sides(self.numeric.rates(0, x, self.p))
        gaps = np.concatenate([np.log(inflow / outflow), self.laws @ x - self.totals])
        return np.nan_to_num(gaps, nan=1e3, posinf=1e3, neginf=-1e3)

    def slopes(self, logs: Array) -> Any:
        x = self.state(logs)
        rates, slopes = self.numeric.rates(0, x, self.p), self.numeric.slopes(0, x, self.p)
        inflow, outflow = (1 / side[:, None] for side in self._sides(rates))
        forward, back = rates >= 0, rates < 0
        weights = (self.gains * forward - self.losses * back) * inflow
        weights = weights - (self.losses * forward - self.gains * back) * outflow
        if self.numeric.large:
            rows = sparse.csr_array(sparse.vstack([weights @ slopes, sparse.csr_array(self.laws)]))
            return sparse.csc_array(rows * x)[:, self.alive]
        return np.nan_to_num((np.vstack([weights @ slopes, self.laws]) * x)[:, self.alive])

    def _sides(self, rates: Array) -> tuple[Array, Array]:
        """Each compartment's inflow and outflow; a flow at a negative rate runs backward."""
        forward, back = rates.clip(min=0), -rates.clip(max=0)
        inflow = self.gains @ forward + self.losses @ back
        return inflow + 1e-300, self.losses @ forward + self.gains @ back + 1e-300


def _least_squares(gaps: Callable[..., Array], logs: Array, slopes: Callable[..., Any]) -> Array:
    solve = partial(least_squares, method="lm", x_scale=1.0, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return np.asarray(solve(gaps, logs, slopes, max_nfev=80).x)


def _newton(gaps: Callable[..., Array], logs: Array, slopes: Callable[..., Any]) -> Array:
    """Gauss-Newton steps, shortened until they help, for as long as they do."""
    now = gaps(logs)
    for _ in range(40):
        matrix = slopes(logs)
        rows, columns = (sparse.identity(n) for n in matrix.shape)
        system = sparse.bmat([[1e-8 * rows, matrix], [matrix.T, -1e-8 * columns]], format="csc")
        if abs(now).max() < 1e-13 or not np.isfinite(system.data).all():
            break
        step = spsolve(system, np.r_[-now, 0 * logs])[len(now) :]
        for length in min(1, 8 / abs(step).max()) * 0.5 ** np.arange(8):
            if np.linalg.norm(then := gaps(logs + length * step)) < 0.999 * np.linalg.norm(now):
                break
        else:
            break
        logs, now = logs + length * step, then
    return logs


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
    choices = chain.from_iterable(combinations(range(count), number) for number in range(count))
    for absent in islice(choices, 8 if model.numeric.large else 1000):
        alive, before = np.ones(size, dtype=bool), 0
        alive[infected[np.isin(strain, absent)]] = False
        while before != (before := alive.sum()):  # what drains and is not fed ends up empty
            terms = model.stoichiometry * model.numeric.rates(0, generic * alive, p)
            alive &= (terms > 0).any(axis=1) | ~(terms < 0).any(axis=1)
        closed = not (terms[~alive] > 0).any()
        if closed and alive[infected].any() and alive.tobytes() not in seen:
            seen.add(alive.tobytes())
            yield alive
