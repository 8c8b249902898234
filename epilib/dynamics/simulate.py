"""One solution of a model, on SciPy."""

import functools
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count, pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, Radau, odeint

from epilib.dynamics.run import Run, time_grid
from epilib.dynamics.switches import switch_times
from epilib.errors import ModelError, ModelWarning, SimulationError
from epilib.model import Model, Values
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

MAX_CALLS = 5_000_000
MAX_STEPS = 500_000  #: between two output times
MAX_RESCUE_STEPS = 20_000

Field = Callable[[float, Array], Array]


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
    default ``atol`` is ``1e-14`` times the smallest positive initial size, so that an infection
    is followed through deep troughs. A solution that blows up, or needs more than ``max_calls``
    evaluations of the rates, raises
    :class:`~epilib.SimulationError`, and one that turns negative a :class:`~epilib.ModelWarning`.

    >>> run = simulate(Model("I -> R : g*I"), {"g": 1}, {"I": 1}, [0, 1])
    >>> round(run.final["I"], 6)
    0.367879
    """
    p, x = model.parameter_vector(values), model.state_vector(initial)
    grid = time_grid(model, times)
    if atol is None:
        atol = 1e-14 * x[x > 0].min(initial=x.max() or 1.0)
    if not (0 < rtol < 1 and 0 < atol < np.inf):
        raise ModelError(f"The tolerances must be small and positive, not {rtol=} and {atol=}.")
    repeat = functools.partial(
        solve, p=p, x=x, grid=grid, rtol=rtol, atol=atol, max_calls=max_calls
    )
    with np.errstate(all="ignore"):
        run = Run(model, grid, repeat(model), p, _repeat=repeat)
        _warn_if_negative(run, atol)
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
    model: Model,
    p: Array,
    x: Array,
    grid: Array,
    rtol: float,
    atol: float,
    max_calls: int = MAX_CALLS,
) -> Array:
    """The states at ``grid``, one row for each compartment, from input that is already checked."""
    calls, x = count(1), np.append(x, np.zeros(len(model.symbols) - len(x)))

    def rhs(t: float, x: Array) -> Array:
        if next(calls) > max_calls:
            raise SimulationError(
                f"The solution stops at t = {t:.6g}: it is too stiff or too fast to follow "
                f"further within {max_calls:,} evaluations of the rates.",
                t,
            )
        return model.numeric.rhs(t, x, p)

    events = _events(model, p, grid)
    jumps = [] if model.discrete or model.autonomous else switch_times(model, p, grid[0], grid[-1])
    states = np.empty((len(grid), len(x)))
    x = states[0] = _apply(events[grid[0]], grid[0], x, p)
    for start, end in pairwise(sorted({grid[0], grid[-1], *jumps, *events})):
        wanted = (start < grid) & (grid < end)
        stops = np.r_[start, grid[wanted], end]
        if model.discrete:
            piece = _iterate(model, rhs, p, x, stops)
        else:
            piece = _integrate(model, rhs, p, x, stops, rtol, atol, (grid[-1] - grid[0]) / 1000)
        states[wanted] = piece[1:-1]
        x = states[grid == end] = _apply(events[end], end, piece[-1], p)
    return states.T.copy()


def _events(model: Model, p: Array, grid: Array) -> dict[float, list[Callable[..., Any]]]:
    """For each time in the span, the functions that give the state after its events."""
    found = defaultdict(list)
    for event in model.events:
        time = float(model.numeric.compile([event.time])(0, np.zeros(len(model.symbols)), p)[0])
        time = np.ceil(time) if model.discrete else time
        if grid[0] <= time <= grid[-1]:
            after = [event.changes.get(x.name, x) for x in model.symbols]
            found[time].append(model.numeric.compile(after))
    return found


def _apply(events: list[Callable[..., Any]], time: float, x: Array, p: Array) -> Array:
    for event in events:
        x = np.array(event(time, x, p), dtype=float)
        if not np.isfinite(x).all():
            raise SimulationError(f"The event at t = {time:.6g} gives no finite state.", time)
    return x


def _iterate(model: Model, rhs: Field, p: Array, x: Array, stops: Array) -> Array:
    states = [x]
    for start, end in pairwise(stops):
        for t in range(int(start), int(end)):
            following = x + rhs(t, x)
            if not np.isfinite(following).all():
                raise _failure(model, t, x, p)
            x = following
        states.append(x)
    return np.array(states)


def _integrate(
    model: Model,
    rhs: Field,
    p: Array,
    x: Array,
    stops: Array,
    rtol: float,
    atol: float,
    longest: float,
) -> Array:
    timed = any(rate.has(TIME) for rate in model.rates)
    margin = 32 * np.spacing(abs(stops).max())
    if stops[-1] - stops[0] <= 4 * margin:
        return np.tile(x, (len(stops), 1))
    low, high = stops[0] + margin, stops[-1] - margin  # keeps a rate on this side of its jumps

    def change(t: float, x: Array) -> Array:
        return rhs(min(max(t, low), high), x)

    def slope(t: float, x: Array) -> Array:
        matrix = model.numeric.jacobian(min(max(t, low), high), x, p)
        return np.where(np.isfinite(matrix), matrix, 0.0)

    stops = np.where(stops < low, stops[0], stops)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ODEintWarning)
        states, report = odeint(
            change if timed else rhs, x, stops, Dfun=slope, tfirst=True, full_output=True,
            rtol=rtol, atol=atol, hmax=longest if timed else 0, mxstep=MAX_STEPS,
        )  # fmt: skip
    if report["message"] == "Integration successful." and np.isfinite(states).all():
        return states

    # A second method either gets through or finds the time at which the solution ends.
    if not np.isfinite(change(stops[0], x)).all():
        raise _failure(model, stops[0], x, p)
    solver = Radau(
        change, stops[0], x, stops[-1], jac=slope,
        rtol=max(rtol, 1e-13), atol=atol, max_step=longest if timed else np.inf,
    )  # fmt: skip
    states[stops == stops[0]] = x
    for _ in range(MAX_RESCUE_STEPS):
        try:
            solver.step()
        except ValueError:
            break
        if solver.status == "failed" or abs(solver.y).max() > 1e300:
            break
        passed = (solver.t_old < stops) & (stops <= solver.t)
        states[passed] = solver.dense_output()(stops[passed]).T
        if solver.status == "finished":
            return states
    raise _failure(model, solver.t, solver.y, p)


def _failure(model: Model, time: float, x: Array, p: Array) -> SimulationError:
    largest = int(np.argmax(abs(x)))
    broken = np.flatnonzero(~np.isfinite(model.numeric.rates(time, x, p)))
    if broken.size and abs(x[largest]) < 1e100:
        cause = f"the rate of '{model.flows[broken[0]]}' is not a finite number there"
    else:
        cause = (
            f"{model.compartments[largest]} is {x[largest]:.3g} there, and the solution blows up, "
            "leaves the domain of a rate, or changes too fast to follow"
        )
    return SimulationError(f"The solution stops at t = {time:.6g}: {cause}.", float(time))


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
