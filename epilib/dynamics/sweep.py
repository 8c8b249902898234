"""Solutions of a model over whole arrays of parameters and initial values."""

import functools
import math
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilib.dynamics.batch import run_jobs
from epilib.dynamics.kernels import WIDTH, have_numba, ode, workspace
from epilib.dynamics.run import Ensemble, time_grid
from epilib.dynamics.schedule import arguments, pieces
from epilib.dynamics.simulate import solve
from epilib.errors import ModelError, ModelWarning, SimulationError
from epilib.model import Model, Values
from epilib.model.expressions import TIME, differentiate
from epilib.model.numeric import Array
from epilib.model.values import finite, finite_array, renamed

_SCIPY = threading.Lock()  # LSODA keeps global state


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Ensemble):
    """The result of :func:`sweep`: ``result["I"]`` has shape ``(*grid, len(times))``."""

    failed: NDArray[np.bool_]  #: members that could not be continued; NaN from there on
    reached: Array  #: the time that each member reached
    stiff: NDArray[np.bool_]  #: members that the kernel handed to its stiff method


def sweep(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    *,
    rtol: float = 1e-8,
    atol: float = 1e-10,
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
    rtol, atol = finite("rtol", rtol), finite("atol", atol)
    if not (0 < rtol < 1 and atol > 0):
        raise ModelError(f"The tolerances must be small and positive, not {rtol=} and {atol=}.")
    varied = {name: array for name, array in (x | p).items() if array.ndim}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in varied.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in varied.items())
        raise ModelError(f"These shapes do not broadcast: {shapes}. See np.meshgrid.") from None

    count, each = math.prod(shape), (len(grid), len(x))
    blocks = min(4 + count // (16 * WIDTH), 128, 1 + 2**18 // (WIDTH * math.prod(each)))
    size = WIDTH * blocks  # of a job: enough jobs to share out, each with about 2 MB of output

    def jobs() -> Iterator[tuple[slice, Any]]:
        for first in range(0, count, size):
            part, columns = slice(first, min(first + size, count)), (x | p).values()
            cut = [np.broadcast_to(a, shape).flat[part] if a.ndim else a for a in columns]
            yield part, (part.stop - first, cut)

    states, reached = np.empty((count, *each)), np.empty(count)
    failed, stiff, negative = np.empty((3, count), dtype=bool)
    work = functools.partial(_solve, model, grid, rtol, atol)
    run_jobs(work, jobs(), (states, reached, failed, stiff, negative), threads, executor, progress)

    def warn(members: NDArray[np.bool_], what: str, advice: str = "") -> None:
        first = int(members.argmax())
        where = [f"{n} = {np.broadcast_to(a, shape).flat[first]:g}" for n, a in varied.items()]
        which = f" The first has {', '.join(where)}." if where else ""
        text = f"{members.sum():,} of {count:,} members {what}.{which}{advice}"
        warnings.warn(text, ModelWarning, stacklevel=3)

    if failed.any():
        advice = f" It stops at t = {reached[failed.argmax()]:.6g}. See .failed and .reached."
        warn(failed, "blow up, leave the domain of a rate or change too fast to follow", advice)
    if negative.any():
        warn(negative, "have a compartment that turns negative")
    states = np.moveaxis(states.reshape(*shape, *each), -1, 0)
    notes: Any = (note.reshape(shape) for note in (failed, reached, stiff))
    return Sweep(model, grid, states, list(p.values()), *notes)


def _arrays(given: Values, names: tuple[str, ...], check: Callable[..., Any]) -> dict[str, Array]:
    """An array for each name. The model checks the names, and each array's least entry."""
    arrays = {name: finite_array(name, value).copy() for name, value in renamed(given).items()}
    check({name: array.min(initial=0) for name, array in arrays.items()})
    return {name: arrays.get(name, np.zeros(())) for name in names}


def _solve(
    model: Model, times: Array, rtol: float, atol: float, job: Any, cancel: Any
) -> tuple[Any, ...]:
    """One job, which may have travelled to another process."""
    (count, columns), n = job, len(model.symbols)
    table = np.zeros((count, len(columns) + 3))  # laid out as ode.integrate says
    for i, column in enumerate(columns):
        table[:, i] = column
    out, stiff = np.full((count, len(times), n), np.nan), np.zeros(count, dtype=bool)
    options = np.array(times), rtol, atol, np.require(cancel, requirements="W")
    if have_numba():
        _on_kernel(model, table, out, stiff, *options)
    else:
        with _SCIPY, np.errstate(all="ignore"):
            _on_scipy(model, table, out, *options)
    negative = np.zeros(count, dtype=bool)
    if np.fmin.reduce(out, axis=None) < -1e3 * atol:
        noise = 1e3 * atol + 10 * rtol * np.fmax.reduce(abs(out), axis=1, keepdims=True)
        negative[:] = (out < -noise).any(axis=(1, 2))
    return out, table[:, -3], table[:, -1] != ode.FINE, stiff, negative


def _on_kernel(
    model: Model, table: Array, out: Array, stiff: Any, times: Array, rtol: float, atol: float,
    cancel: Any,
) -> None:  # fmt: skip
    from epilib.dynamics.kernels.codegen import native
    from epilib.dynamics.kernels.lanes import run

    n, rhs = len(model.symbols), tuple(model.rhs.values())
    x, p, (now, goal, status) = table.T[:n], table.T[n:-3], table.T[-3:]
    timed = not model.autonomous and any(f.has(TIME) for f in rhs)
    longest = (times[-1] - times[0]) / 1000 if timed else np.inf

    def advance(method: int, members: Any, jacobian: int = 0) -> None:
        work = workspace(ode.work_rows(method, n, len(p)))
        functions = native(rhs, *arguments(model)), jacobian
        run(ode.integrate, method, *functions, table, members, times, rtol, atol, longest, out,
            work, cancel)  # fmt: skip

    for start, end, state in pieces(model, x, p, times[0], times[-1]):
        if cancel[0]:
            return
        going = status == ode.FINE
        x[:], now[going], goal[:] = state, start[going], end
        status[~np.isfinite(x).all(axis=0)] = ode.SINGULAR
        advance(ode.MAP if model.discrete else ode.EXPLICIT, np.flatnonzero(status == ode.FINE))
        if (members := np.flatnonzero(status == ode.STIFF)).size:
            advance(ode.IMPLICIT, members, native(_slopes(rhs, model.symbols), *arguments(model)))
            stiff[members] = True


@functools.lru_cache(maxsize=64)
def _slopes(rhs: tuple[Any, ...], x: tuple[Any, ...]) -> tuple[Any, ...]:
    """The Jacobian, then ``df/dt``. Keyed by formulas: each job brings a worker a new model."""
    return *(differentiate(f, s) for f in rhs for s in x), *(differentiate(f, TIME) for f in rhs)


def _on_scipy(
    model: Model, table: Array, out: Array, times: Array, rtol: float, atol: float, cancel: Any
) -> None:
    n = len(model.symbols)
    for row, states in zip(table, out, strict=True):
        row[-3], grid = times[-1], times
        while grid.size and not cancel[0]:
            try:
                states[: len(grid)] = solve(model, row[n:-3], row[:n], grid, rtol, atol).T
                break
            except SimulationError as error:  # keep what came before
                row[-3], row[-1] = error.time, ode.SINGULAR
                grid = grid[:-1][grid[:-1] <= error.time]
