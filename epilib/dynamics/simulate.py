"""One solution of a model, on SciPy."""

import functools
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from epilib.dynamics import troughs
from epilib.dynamics.kernels.ode import SUNK
from epilib.dynamics.run import Run, time_grid
from epilib.dynamics.trajectory import MAX_CALLS, Trajectory
from epilib.errors import ModelWarning
from epilib.model import Model, Values
from epilib.model.numeric import Array


def simulate(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    *,
    rtol: float = 1e-9,
    atol: float | None = None,
    max_calls: int = MAX_CALLS,
) -> Run:
    """Solve the model from ``initial`` at ``times[0]``. Compartments not named start empty.

    Flows are integrated by LSODA, which detects stiffness, and restarted at every jump of a rate
    and every event. Rates that vary smoothly with ``t`` are sampled at least 1,000 times. By
    default an infection keeps its relative accuracy down to ``1e-140`` times the smallest initial
    size, and a deeper trough gives a :class:`~epilib.ModelWarning`, as does a compartment that
    turns negative. Give ``atol`` to treat sizes below it as noise. A solution that blows up,
    slides along a switch or needs more than ``max_calls`` evaluations of the rates raises
    :class:`~epilib.SimulationError`.

    >>> run = simulate(Model("I -> R : g*I"), {"g": 1}, {"I": 1}, [0, 1])
    >>> round(run.final["I"], 6)
    0.367879
    """
    p, x = model.parameter_vector(values), model.state_vector(initial)
    options = time_grid(model, times), *troughs.checked(rtol, atol), max_calls
    path = Trajectory(model, p, x, *options)
    run = Run(model, path.grid, path.solve(), p, _repeat=functools.partial(_repeat, p, x, options))
    member = path.marks[:, None], run.states[:, -1:], p[:, None]
    if path.marks.max() >= SUNK and troughs.lost(model, *member, run.times).any():
        name = model.compartments[path.marks.argmax()]
        warnings.warn(f"{name} gets {troughs.LOST}.", ModelWarning, stacklevel=2)
    elif run.states.min() < -1e3 * path.atol:
        with np.errstate(all="ignore"):
            _warn_if_negative(run, path.atol)
    return run


def settles(
    model: Model, values: Values, starts: Iterable[Values], state: Values, time: int, within: float
) -> bool:
    """Whether the solution from each start is this near the state at that time.

    >>> [settles(Model("I -> R : I"), {}, [{"I": 1}], {"R": 1}, t, 1e-3) for t in (1, 10)]
    [False, True]
    """
    target = [state.get(name, 0) for name in model.compartments]
    ends = (simulate(model, values, start, [0, time]).states[:, -1] for start in starts)
    return all(abs(end - target).max() < within for end in ends)


def solve(
    model: Model, p: Array, x: Array, grid: Array, rtol: float, atol: float | None,
    max_calls: int = MAX_CALLS,
) -> Array:  # fmt: skip
    """The states at ``grid``, from input that is already checked. Counters start at 0."""
    x = np.append(x, np.zeros(len(model.symbols) - len(x)))
    return Trajectory(model, p, x, grid, rtol, atol, max_calls).solve()


def _repeat(p: Array, x: Array, options: Any, model: Model) -> list[Array]:
    return [solve(model, p, x, *options)]


def _warn_if_negative(run: Run, atol: float) -> None:
    model = run.model
    noise = 1e3 * atol + 1e-8 * abs(run.states).max(axis=1, keepdims=True)
    for when, which in np.argwhere((run.states < -noise).T)[:1]:
        name, time = model.compartments[which], run.times[when]
        x = run.states[:, max(when - 1, 0)].copy()
        if not model.discrete:  # the flows at fault are those that go on draining it when empty
            x[which] = 0
        drains = np.fmin(*(model.stoichiometry[which] * model.numeric.rates(t, x, run.parameters)
                           for t in (run.times[max(when - 1, 0)], time)))  # fmt: skip
        touching = np.flatnonzero(drains < 0 if (drains < 0).any() else model.stoichiometry[which])
        flows = " and ".join(f"'{model.flows[j]}'" for j in touching)
        warnings.warn(
            f"{name} is negative by t = {time:g}: more leaves through {flows} than {name} holds.",
            ModelWarning,
            stacklevel=3,
        )
