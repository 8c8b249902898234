"""Numerical experiments on the models: what runs do, for holding against what theorems say."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import binomtest

import epilib as ep
from epilib.model import Values
from epilib.model.numeric import Array
from epilib.papers.ouaro2017.models import fractions_for, model_for
from epilib.papers.ouaro2017.printed import INITIAL, staged
from epilib.papers.ouaro2017.theorems import Regime, endemic_fractions, r1

SEED = 2017


def paths(values: Values, times: Any, count: int = 10) -> list[ep.Run]:
    """Runs of the fractions from seeded starts, uniform on the simplex."""
    model, rates = fractions_for(values)
    starts = np.random.default_rng(SEED).dirichlet(np.ones(len(model.compartments)), count)
    states = (dict(zip(model.compartments, start, strict=True)) for start in starts)
    return [ep.simulate(model, rates, state, times, rtol=1e-8, atol=1e-14) for state in states]


def spectrum(values: Values) -> Any:
    """The Jacobian's eigenvalues at the endemic fractions, the least stable first."""
    found = np.linalg.eigvals(_expansion(values)[0])
    return found[np.lexsort((-found.imag, -found.real))].astype(complex)


def hopf_drift(values: Values) -> tuple[float, float]:
    """At a Hopf point of the treated fractions, the normal form's ``Re c1`` and a power ``p``.

    If ``Re c1 < 0`` the oscillation dies like ``1/sqrt(t)``, and ``N`` gains a factor ``t**p``.
    """
    J, bend = _expansion(values)
    roots, vectors = np.linalg.eig(J)
    k = np.argmax(np.where(roots.imag > 0, roots.real, -np.inf))
    q, left = vectors[:, k], np.linalg.inv(vectors)[k]
    mean = -np.linalg.solve(J, bend(q, q.conj())).real
    double = np.linalg.solve(2j * roots[k].imag * np.eye(len(J)) - J, bend(q, q))
    cubic = (left @ (bend(q, mean) + bend(q.conj(), double) / 2)).real
    return cubic, values["d"] * mean[-2] / (2 * cubic)


def _expansion(values: Values) -> tuple[Array, Callable[[Any, Any], Any]]:
    """First and second derivatives at the endemic fractions, with ``s`` eliminated.

    The system is quadratic on the simplex, so central differences give both exactly.
    """
    model, rates = fractions_for(values)
    x, p = model.state_vector(endemic_fractions(values)), model.parameter_vector(rates)
    axes = np.eye(len(x) - 1)

    def f(y: Array) -> Array:
        return model.numeric.rhs(0, x + np.r_[-y.sum(), y], p)[1:]

    def bend(u: Any, v: Any) -> Any:
        second = [[f(a + b) + f(-a - b) - f(a - b) - f(b - a) for a in axes] for b in axes]
        return np.einsum("abk,a,b", second, u, v) / 4

    return np.array([f(a / 2) - f(-a / 2) for a in axes]).T, bend


def orbit(values: Values, end: float) -> ep.Run:
    """A finely sampled run of the fractions, from 1% infectious."""
    return ep.simulate(*fractions_for(values), {"s": 0.99, "i": 0.01}, np.linspace(0, end, 20001))


def observed_regime(run: Any, level: float = 1e-3) -> Any:
    """The row of Table 2 that a run or a sweep of sizes shows, from its last two times T/2 and T.

    The fraction vanishes if it halves between them, as it does at ``R1 = 1``. A size levels off if
    its logarithm moves by less than ``level``.
    """
    infected, everyone = (np.log(run[x][..., -1] / run[x][..., -2]) for x in ("I", "N"))
    rows = np.where(
        infected - everyone > -np.log(2),
        5 - np.sign(everyone) * (abs(everyone) > level),
        2 + np.sign(infected) * (abs(infected) > level),
    ).astype(int)
    return rows if rows.ndim else Regime(int(rows))


def simulated_regime(values: Values, end: float = 60) -> Regime:
    """The row of Table 2 that the sizes show, from 100 people in every class."""
    model = model_for(values)
    start = dict.fromkeys(model.compartments, 100)
    run = ep.simulate(model, values, start, [0, end / 2, end], rtol=1e-8, atol=1e-250)
    return observed_regime(run)


def endemic_settings(count: int, least: float = 1) -> Iterator[dict[str, float]]:
    """Seeded settings of SE^nIS with 2 and 3 stages in turn.

    Rates are log-uniform on 0.01 to 1000, and ``R1 - least`` on 0.001 to 100.
    """
    rng = np.random.default_rng(SEED)
    for n in np.resize([2, 3], count):
        b, delta, d, *rest = 10 ** rng.uniform(-2, 3, 2 * n + 2)
        values = staged(b=b, mu=b / 2, cbeta=1, delta=delta, d=d, k=(*rest[:n],), v=(*rest[n:],))
        yield values | {"cbeta": (least + 10 ** rng.uniform(-3, 2)) / r1(values)}


class Ending(NamedTuple):
    """Of so many stochastic ``runs``, those in which the population ``regrew``."""

    runs: int
    regrew: int
    undecided: int
    survivors: Array  #: in each run, those alive when the last infected person was gone

    @property
    def interval(self) -> tuple[float, float]:
        """The exact (Clopper-Pearson) 95% confidence interval for the chance of regrowth."""
        low, high = binomtest(self.regrew, self.runs).proportion_ci()
        return float(low), float(high)


def stochastic_ending(values: Values, runs: int, initial: Values = INITIAL) -> Ending:
    """Follow the flows as a stochastic process until the infection is gone, and draw the outcome.

    From then on the survivors form a linear birth and death process, so ``N`` of them die out
    with probability ``(mu/b)**N``.
    """
    model = model_for(values)
    stop = " + ".join(model.infected) + " < 1"
    sample = ep.sample(model, values, initial, [0, 1000], runs, SEED, stop=stop, progress=False)
    survivors = sample["N"][:, -1]
    lucky = np.random.default_rng(SEED + 1).random(runs) > (values["mu"] / values["b"]) ** survivors
    return Ending(
        runs, int((lucky & sample.stopped).sum()), int((~sample.stopped).sum()), survivors
    )
