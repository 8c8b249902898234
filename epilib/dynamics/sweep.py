"""Solutions of a model over whole arrays of parameters and initial values."""

import functools
import math
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilib.dynamics import switches, troughs
from epilib.dynamics.batch import run_jobs
from epilib.dynamics.kernels import WIDTH, have_numba, ode, workspace
from epilib.dynamics.run import Ensemble, time_grid
from epilib.dynamics.schedule import arguments, pieces
from epilib.dynamics.trajectory import Trajectory
from epilib.errors import ModelError, ModelWarning, SimulationError
from epilib.model import Model, Values
from epilib.model.expressions import TIME, differentiate
from epilib.model.numeric import Array
from epilib.model.values import finite_array, renamed

_SCIPY = threading.Lock()  # LSODA keeps global state
MAX_STEPS = 1_000_000  #: between two output times
PATIENCE = 5_000  #: steps after which a member that is on a switch is taken to slide along it


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Ensemble):
    """The result of :func:`sweep`: ``result["I"]`` has shape ``(*grid, len(times))``."""

    failed: NDArray[np.bool_]  #: members that could not be continued; NaN from there on
    reached: Array  #: the time that each member reached
    stiff: NDArray[np.bool_]  #: members that the kernel handed to its stiff method
    lost: NDArray[np.bool_]  #: members in which something got too small to follow, and could return
    _swept: dict[str, Array] = field(default_factory=dict)

    def _labels(self) -> dict[str, Any]:
        return {"member": np.arange(self.failed.size).reshape(self.failed.shape), **self._swept}


def sweep(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    *,
    rtol: float = 1e-8,
    atol: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """Like :func:`simulate`, but any parameter or initial size may be an array; they broadcast.

    Each member has its own error control, and a stiff one changes to a stiff method. One that
    fails is marked in ``failed``, with a warning, and does not affect the others. The work is
    compiled if numba is installed and done by SciPy if not. It runs on ``threads`` threads, by
    default one for each core, or on an ``executor`` such as Dask's ``client.get_executor()``.
    Runs of more than a few seconds show ``progress``.

    >>> decay = sweep(Model("I -> R : g*I"), {"g": [1, 2]}, {"I": [[1], [10]]}, [0, 1])
    >>> decay.final["I"].round(4).tolist()
    [[0.3679, 0.1353], [3.6788, 1.3534]]
    """
    grid = time_grid(model, times)
    p = _arrays(values, model.parameters, model.parameter_vector)
    x = _arrays(initial, model.compartments, model.state_vector)
    rtol, atol = troughs.checked(rtol, atol)
    varied = {name: array for name, array in (x | p).items() if array.ndim}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in varied.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in varied.items())
        raise ModelError(f"These shapes do not broadcast: {shapes}. See np.meshgrid.") from None

    solve = functools.partial(_members, x, p, shape, grid, rtol, atol, threads, progress)
    states, stopped, reached, failed, stiff, lost, negative = solve(executor, model)

    def warn(members: NDArray[np.bool_], what: str, advice: str = "") -> None:
        first = int(members.argmax())
        where = [f"{n} = {np.broadcast_to(a, shape).flat[first]:g}" for n, a in varied.items()]
        which = f" The first has {', '.join(where)}." if where else ""
        text = f"{members.sum():,} of {members.size:,} members {what}.{which}{advice}"
        warnings.warn(text, ModelWarning, stacklevel=3)

    if failed.any():
        first = np.unravel_index(failed.argmax(), shape)
        rates = np.array([np.broadcast_to(a, shape)[first] for a in p.values()])
        cause = switches.sliding(model, reached[first], stopped[first], rates)
        advice = f" It stops at t = {reached[first]:.6g}{cause and ': '}{cause}."
        what = "blow up, leave the domain of a rate or change too fast to follow"
        what = "cannot be continued" if cause else what
        warn(failed, what, f"{advice} See .failed and .reached.")
    if lost.any():
        warn(lost, f"have a compartment that gets {troughs.LOST}", " See .lost.")
    if negative.any():
        warn(negative, "have a compartment that turns negative")
    swept = {f"{name}(0)" if name in x else name: array for name, array in varied.items()}
    notes = failed, reached, stiff, lost, swept
    repeat = functools.partial(solve, None)  # here, since the executor may have been shut down
    return Sweep(model, grid, states, list(p.values()), *notes, _repeat=repeat)


def _members(
    x: dict[str, Array], p: dict[str, Array], shape: tuple[int, ...], grid: Array, rtol: float,
    atol: float | None, threads: int | None, progress: bool, executor: Executor | None,
    model: Model,
) -> list[Any]:  # fmt: skip
    """Share the members out as jobs, and gather what ``_solve`` gives."""
    columns = [*(x.get(name, np.zeros(())) for name in model.compartments), *p.values()]
    count, each = math.prod(shape), (len(grid), len(model.symbols))
    blocks = min(4 + count // (16 * WIDTH), 128, 1 + 2**18 // (WIDTH * math.prod(each)))
    size = WIDTH * blocks  # of a job: enough jobs to share out, each with about 2 MB of output

    def jobs() -> Iterator[tuple[slice, Any]]:
        for first in range(0, count, size):
            part = slice(first, min(first + size, count))
            cut = [np.broadcast_to(a, shape).flat[part] if a.ndim else a for a in columns]
            yield part, (part.stop - first, cut)

    stopped = np.empty((count, each[1] if switches.conditions(model) else 0))
    results = np.empty((count, *each)), stopped, np.empty(count), *np.empty((4, count), dtype=bool)
    work = functools.partial(_solve, model, grid, rtol, atol)
    run_jobs(work, jobs(), results, threads, executor, progress)
    states, *notes = (result.reshape(shape + result.shape[1:]) for result in results)
    return [np.moveaxis(states, -1, 0), *notes]


def _arrays(given: Values, names: tuple[str, ...], check: Callable[..., Any]) -> dict[str, Array]:
    """An array for each name. The model checks the names, and each array's least entry."""
    arrays = {name: finite_array(name, value).copy() for name, value in renamed(given).items()}
    check({name: array.min(initial=0) for name, array in arrays.items()})
    return {name: arrays.get(name, np.zeros(())) for name in names}


def _solve(
    model: Model, times: Array, rtol: float, atol: float | None, job: Any, cancel: Any
) -> tuple[Any, ...]:
    """One job, which may have travelled to another process."""
    (count, columns), n = job, len(model.symbols)
    table = np.zeros((count, len(columns) + (2 * n if atol is None else 0) + 5))
    for i, column in enumerate(columns):  # laid out as ode.integrate says
        table[:, i] = column
    x, p, own, (ordinary, coarse, reached, _, status) = np.split(table.T, [n, len(columns), -5])
    ordinary[:], floors = troughs.tolerances(model, x.T, atol)
    if atol is None:
        own[:n], coarse[:] = floors.T, np.maximum(rtol * x.max(axis=0), ordinary)
    out, stiff = np.full((count, len(times), n), np.nan), np.zeros(count, dtype=bool)
    times, cancel = np.array(times), np.require(cancel, requirements="W")
    if have_numba():
        _on_kernel(model, table, out, stiff, times, rtol, atol is None, cancel)
    else:
        with _SCIPY:
            _on_scipy(model, table, out, times, rtol, atol, cancel)
    failed, negative = status != ode.FINE, np.zeros(count, dtype=bool)
    if np.fmin.reduce(out, axis=None) < -1e3 * ordinary.min():
        largest = np.fmax.reduce(abs(out), axis=1, keepdims=True)
        negative[:] = (out < -1e3 * ordinary[:, None, None] - 10 * rtol * largest).any(axis=(1, 2))
    lost = troughs.lost(model, own[n:], x, p, times) & ~failed
    stopped = x[: n if switches.conditions(model) else 0].T
    return out, stopped, reached, failed, stiff, lost, negative


def _on_kernel(
    model: Model, table: Array, out: Array, stiff: Any, times: Array, rtol: float, following: bool,
    cancel: Any,
) -> None:  # fmt: skip
    from epilib.dynamics.kernels.codegen import native
    from epilib.dynamics.kernels.lanes import run

    n, longest = len(model.symbols), switches.longest_step(model, times)
    x, p, (now, goal, status) = table.T[:n], table.T[n:][: len(model.parameters)], table.T[-3:]
    rhs = native(troughs.precise(model), *arguments(model))

    def advance(method: int, members: Any, steps: int, jacobian: int = 0) -> None:
        work = workspace(ode.work_rows(method, n, table.shape[1]))
        run(ode.integrate, method, rhs, jacobian, table, members, times, rtol, following, longest,
            steps, out, work, cancel)  # fmt: skip

    def attempt(members: Any, steps: int) -> None:
        advance(ode.MAP if model.discrete else ode.EXPLICIT, members, steps)
        if (members := np.flatnonzero(status == ode.STIFF)).size:
            slopes = _slopes(tuple(model.rhs.values()), model.symbols)
            advance(ode.IMPLICIT, members, steps, native(slopes, *arguments(model)))
            stiff[members] = True

    for start, end, state in pieces(model, x, p, times[0], times[-1]):
        if cancel[0]:
            return
        going = status == ode.FINE
        x[:], now[going], goal[:] = state, start[going], end
        status[~np.isfinite(x).all(axis=0)] = ode.SINGULAR
        members = np.flatnonzero(status == ode.FINE)
        rounds = MAX_STEPS // PATIENCE if switches.conditions(model) else 1
        for _ in range(rounds):
            attempt(members, MAX_STEPS // rounds)
            slow = members[status[members] == ode.ENDLESS]
            free = [not switches.sliding(model, now[i], x[:, i], p[:, i]) for i in slow]
            if not (members := slow[free]).size:
                break


@functools.lru_cache(maxsize=64)
def _slopes(rhs: tuple[Any, ...], x: tuple[Any, ...]) -> tuple[Any, ...]:
    """The Jacobian, then ``df/dt``. Keyed by formulas: each job brings a worker a new model."""
    return *(differentiate(f, s) for f in rhs for s in x), *(differentiate(f, TIME) for f in rhs)


def _on_scipy(
    model: Model, table: Array, out: Array, times: Array, rtol: float, atol: float | None,
    cancel: Any,
) -> None:  # fmt: skip
    n = len(model.symbols)
    for row, states in zip(table, out, strict=True):
        row[-3], grid = times[-1], times
        x, p = row[:n].copy(), row[n:][: len(model.parameters)]
        while grid.size and not cancel[0]:
            path = Trajectory(model, p, x, grid, rtol, atol)
            try:
                states[: len(grid)] = path.solve().T
                break
            except SimulationError as error:  # keep what came before
                row[:n], row[-3], row[-1] = path.last, error.time, ode.SINGULAR
                grid = grid[:-1][grid[:-1] <= error.time]
        if atol is None and row[-1] == ode.FINE and not cancel[0]:
            row[:n], row[-5 - n : -5] = states[-1], path.marks
