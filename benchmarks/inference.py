"""Time fit and sensitivity, count how often intervals cover the truth, and print the tables.

A number among the arguments is how many data sets to draw for each kind of noise. With --write,
the tables also replace the section "Inference" of docs/benchmarks.md.
"""

import sys
from functools import partial
from typing import Any

from run import publish, race, table  # first, since it limits the threads

# isort: split
import numpy as np
from scipy import integrate, optimize
from solvers import Work

import epilib as ep

SIR = ep.Model("S -> I : beta*S*I/763 \n I -> R : gamma*I", infected=["I"])
DAYS, START, GUESS = np.arange(15.0), {"S": 762, "I": 1}, {"beta": 1, "gamma": 0.5}
BED = np.array([1, 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4.0])


def by_epilib(intervals: bool = False) -> Work:
    def run() -> list[float]:
        fit = ep.fit(SIR, GUESS, START, DAYS, {"I": BED}, list(GUESS), progress=False)
        assert not intervals or fit.intervals
        return list(fit.estimates.values())

    run()
    return run


def by_pygom(differences: bool = False) -> Work:
    from pygom import SimulateOde, SquareLoss, Transition
    from pygom.model.ode_utils import compileCode

    ode = [Transition(origin=x, equation=str(f), transition_type="ODE") for x, f in SIR.rhs.items()]
    model, guess = SimulateOde(list("SIR"), list(GUESS), ode=ode), list(GUESS.values())
    model._SC, model.parameters = compileCode(backend="lambda"), guess
    loss = SquareLoss(guess, model, [762, 1, 0], DAYS[0], DAYS[1:], BED[1:], ["I"])

    def run() -> Any:
        if differences:
            return optimize.minimize(loss.cost, guess, method="L-BFGS-B", bounds=[(1e-3, 10)] * 2).x
        return loss.fit(guess, lb=[1e-3] * 2, ub=[10] * 2)

    run()
    return run


def fits() -> str:
    rows = race({
        "**epilib**, several starts": by_epilib, "epilib, with intervals": partial(by_epilib, True),
        "PyGOM's fit, one start": by_pygom,
        "PyGOM's cost, by differences": partial(by_pygom, True),
    })  # fmt: skip
    return table("The boarding school", ["Fit", "Time (ms)", "Ratio", "β", "γ"], [
        [name, f"{lap * 1000:.0f}", f"{lap / rows[0][2]:.1f}", *(f"{v:.5f}" for v in values)]
        for name, _, lap, values in rows
    ])  # fmt: skip


def ranks() -> str:
    """The target is at most twice the time of the sweep."""
    ranges, options = {"beta": (1, 3), "gamma": (0.3, 0.6)}, {"threads": 1, "progress": False}
    options |= {"initial": START, "times": DAYS}
    analyse = partial(ep.sensitivity, SIR, {}, ranges, "S", 10_000, **options)
    solve = partial(ep.sweep, SIR, analyse().samples, **options)
    rows = race({
        "The sweep alone": lambda: lambda: solve().final["S"],
        "sensitivity": lambda: lambda: analyse().response,
    })  # fmt: skip
    lines = [[name, f"{lap * 1000:.0f}", f"{lap / rows[0][2]:.2f}"] for name, _, lap, _ in rows]
    return table("Sensitivity of a run, 10,000 samples", ["Work", "Time (ms)", "Ratio"], lines)


def coverage(sets: int) -> str:
    """Seeded data about a solution by SciPy: 14 days of prevalence, or of incidence for counts."""
    truth = {"beta": 1.5, "gamma": 0.5, "R0": 3.0}

    def change(x: Any, t: float) -> list[float]:
        return [-1.5 * x[0] * x[1] / 763, 1.5 * x[0] * x[1] / 763 - 0.5 * x[1]]

    s, i = integrate.odeint(change, [762, 1], DAYS, rtol=1e-11, atol=1e-11).T
    rng, cases, lines = np.random.default_rng(1), -np.diff(s), []
    for noise, draw in {
        "normal": lambda: {"I": rng.normal(i, 15)},
        "poisson": lambda: {"S -> I": rng.poisson(cases)},
        "negative binomial": lambda: {"S -> I": rng.negative_binomial(10, 10 / (10 + cases))},
    }.items():
        hits = []
        for _ in range(sets):
            fit = ep.fit(SIR, GUESS, START, DAYS, draw(), list(GUESS), noise, progress=False)
            hits.append([low < truth[name] < high for name, (low, high) in fit.intervals.items()])
        lines.append([noise, *(f"{share:.1%}" for share in np.mean(hits, axis=0))])
    title = f"Coverage of 95% intervals, {sets:,} sets each"
    error = f"standard error {(0.95 * 0.05 / sets) ** 0.5:.1%}"
    return table(f"{title} ({error})", ["Noise", "β", "γ", "R0"], lines)


if __name__ == "__main__":
    sets = next((int(argument) for argument in sys.argv[1:] if argument.isdigit()), 500)
    publish("Inference", [fits(), ranks(), coverage(sets)])
