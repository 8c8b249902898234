"""A model's flows as a stochastic process of whole individuals."""

import functools
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from epilib.dynamics import switches
from epilib.dynamics.batch import checked_seed, positive_integer, run_jobs
from epilib.dynamics.individuals import reactions, rounded, warn_of_copies
from epilib.dynamics.kernels import gillespie, have_numba, workspace
from epilib.dynamics.run import Ensemble, time_grid
from epilib.dynamics.schedule import arguments, on_members, pieces
from epilib.errors import ModelError, SimulationError, nearest
from epilib.model import Model, Values
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

LARGEST = 2.0**53  #: beyond this a float cannot count by ones
WINDOWS = 1000  #: stretches of time on which a rate that depends on ``t`` is bounded


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Ensemble):
    """The result of :func:`sample`: ``result["I"]`` has shape ``(runs, len(times))``."""

    end: Array  #: the time at which each run stopped, or else the last time
    events: NDArray[np.int64]  #: how many times a flow was taken in each run
    stopped: NDArray[np.bool_]  #: runs that met the stop condition

    def _labels(self) -> dict[str, Any]:
        return {"run": np.arange(len(self.end))}


def sample(
    model: Model,
    values: Values,
    initial: Values,
    times: Any,
    runs: int = 1000,
    seed: int | None = None,
    *,
    stop: str | None = None,
    max_events: float = 1e7,
    threads: int | None = None,
    progress: bool = True,
) -> Sample:
    """Draw exact stochastic runs. They depend on the seed, and not on the number of threads.

    In continuous time each flow is one event that happens at its rate (Gillespie's method). In a
    map, each compartment is split multinomially between its outflows and staying, and arrivals
    from outside are Poisson. Nobody leaves an empty compartment, and timed events are rounded so
    that nobody is gained or lost. ``result["S -> I"]`` counts a flow in these very runs.
    A rate that varies smoothly with ``t`` is drawn by thinning, which is exact unless the rate
    has a peak narrower than a thousandth of the span that none of ``times`` falls on.

    A run ends when it meets ``stop``, a condition such as ``"I < 1 or N >= 5000"``, and keeps
    that state at later times. In continuous time, more than ``max_events`` in a run is an error.

    >>> sir = Model("S -> I : 2*S*I/1000 \\n I -> R : I")
    >>> runs = sample(sir, {}, {"S": 999, "I": 1}, [0, 50], runs=10_000, seed=1, stop="I >= 30")
    >>> print(f"{runs.stopped.mean():.1f} of the outbreaks take off")
    0.5 of the outbreaks take off
    """
    if model.uncountable:
        raise ModelError(f"sample counts individuals, but {model.uncountable}")
    p, x = model.parameter_vector(values), model.state_vector(initial)
    grid, runs = time_grid(model, times), positive_integer("runs", runs)
    for i in np.flatnonzero((x != np.floor(x)) | (x >= LARGEST)):
        name = model.compartments[i]
        raise ModelError(f"sample counts individuals: {name!r} must be a whole number, not {x[i]}.")
    if not (isinstance(max_events, Real) and max_events >= 1):
        raise ModelError(f"max_events must be positive, not {max_events!r}.")

    warn_of_copies(model)
    options = _condition(model, stop), float(max_events), checked_seed(seed), threads, progress
    draw = functools.partial(_runs, p, x, grid, runs, *options)
    states, *notes = draw(model)
    return Sample(model, grid, states, list(map(np.asarray, p)), *notes, _repeat=draw)


def _runs(
    p: Array, x: Array, grid: Array, runs: int, stop: sp.Expr, max_events: float, entropy: Any,
    threads: int | None, progress: bool, model: Model,
) -> list[Any]:  # fmt: skip
    """Share the runs out as jobs. Counters draw no random numbers, so they change no run."""
    x = np.pad(x, (0, len(model.symbols) - len(x)))
    row = np.r_[x, p, grid[0], 0, gillespie.FINE]  # laid out as gillespie.advance says
    work = functools.partial(_draw, model, (*reactions(model)[0], stop), row, grid, max_events)
    size = 1024 if model.discrete else 64  # fixed, since each job has a random stream of its own
    jobs = (
        (slice(i, i + size), (min(size, runs - i), np.random.SeedSequence(entropy, spawn_key=[i])))
        for i in range(0, runs, size)
    )
    states = np.empty((runs, len(grid), len(x)))
    notes: Any = [np.empty(runs, dtype=kind) for kind in (float, np.int64, bool)]
    run_jobs(work, jobs, (states, *notes), threads, None, progress)
    return [np.moveaxis(states, -1, 0), *notes]


def _condition(model: Model, stop: str | None) -> sp.Expr:
    """A formula that is 1 where a run stops."""
    if stop is None:
        return sp.S.Zero
    formula = model.expand(stop)
    if formula.has(TIME):
        raise ModelError("stop cannot depend on t; runs end at the last of the times.")
    known = [*model.compartments, *model.derived, *model.parameters]
    for name in sorted({symbol.name for symbol in formula.free_symbols} - set(known)):
        raise ModelError(f"stop uses the unknown name {name!r}. {nearest(name, known)}")
    if not (formula.is_Piecewise and {piece.expr for piece in formula.args} <= {0, 1}):
        raise ModelError(f"stop must be a condition on the state, such as 'I < 1', not {stop!r}.")
    return formula


def _draw(
    model: Model, formulas: tuple[sp.Expr, ...], row: Array, times: Array, max_events: float,
    job: tuple[int, np.random.SeedSequence], cancel: Any,
) -> tuple[Any, ...]:  # fmt: skip
    """One job: a block of runs that share a random stream."""
    n, rng = len(model.symbols), np.random.Generator(np.random.SFC64(job[1]))
    table, out = np.tile(row, (job[0], 1)), np.empty((job[0], len(times), n))
    x, p, (now, events, status) = table.T[:n], table.T[n:-3], table.T[-3:]
    flows = len(model.flows), *reactions(model)[1:]
    timed = not model.discrete and switches.timed(model)
    marks = times
    if timed:  # uneven, so that no periodic rate looks constant
        steps = np.arange(WINDOWS) + np.arange(WINDOWS) ** 2 * 0.618034 % 1
        marks = np.union1d(times, times[0] + (times[-1] - times[0]) * steps / WINDOWS)

    advance = _multinomial if model.discrete else gillespie.advance
    rates = on_members(model, formulas)
    function: Any = rates
    if have_numba() and not model.discrete:
        from epilib.dynamics.kernels import codegen, lanes

        advance = functools.partial(lanes.run, gillespie.advance)
        function = codegen.native(formulas, *arguments(model))

    rounding = functools.partial(rounded, model, rng)
    for start, end, state in pieces(model, x, p, times[0], times[-1], rounding):
        if model.events:
            x[:] = np.where(status == gillespie.FINE, state, x)
            if not ((x >= 0) & (x < LARGEST)).all():
                message = f"The event at t = {start[0]:g} gives no valid counts."
                raise SimulationError(message, start[0])
        stops = np.r_[start[0], marks[(start[0] < marks) & (marks < end[0])], end[0]]
        slots = np.minimum(np.searchsorted(times, stops), len(times) - 1)
        slots[times[slots] != stops] = -1
        work = workspace(len(row) + len(formulas) + 2)
        with np.errstate(all="ignore"):
            advance(function, *flows, timed, rng, table, stops, slots, max_events, out, work,
                    cancel)  # fmt: skip
        for run in np.flatnonzero(status > gillespie.STOPPED):
            raise _failure(model, table[run], rates(now, x, p)[:-1, run], max_events)
        if cancel[0]:
            break
    return out, now, events, status == gillespie.STOPPED


def _multinomial(
    rates: Any, flows: int, needs: Any, changes: Any, timed: bool, rng: np.random.Generator,
    table: Array, stops: Array, slots: Any, max_events: float, out: Array, work: Array, cancel: Any,
) -> None:  # fmt: skip
    """The counterpart of ``gillespie.advance`` for a map, on NumPy's compiled samplers."""
    n = out.shape[2]
    x, p, (now, events, status) = table.T[:n], table.T[n:-3], table.T[-3:]
    change = np.zeros((n, flows))
    change[changes[:, 1], changes[:, 0]] = changes[:, 2]
    losses = np.maximum(-change, 0)
    outputs = dict(zip(stops, slots, strict=True))
    for t in range(int(stops[0]), int(stops[-1]) + 1):
        if outputs.get(t, -1) >= 0:
            out[:, outputs[t]] = x.T
        values = rates(float(t), x, p)
        status[values[-1] == 1] = gillespie.STOPPED
        live = status == gillespie.FINE
        if t == stops[-1] or cancel[0]:
            return
        means = np.where(live, values[:-1], 0.0)
        for flow, source, count in needs:
            means[flow, x[source] < count] = 0
        valid = ((means >= 0) & (means < LARGEST)).all(axis=0)
        valid &= (losses @ means <= x * (1 + 1e-9)).all(axis=0)
        if not valid.all():
            status[~valid] = gillespie.INVALID
            return
        left, expected = x.copy(), x.copy()  # not yet moved in this step: in fact, and on average
        for flow, mean in enumerate(means):
            sources = np.flatnonzero(losses[:, flow])
            each = losses[sources, flow, None]
            if sources.size:
                pool = (left[sources] // each).min(axis=0)
                among = expected[sources[0]] if each.sum() == 1 else pool
                chance = np.where(mean > 0, mean / np.maximum(among, mean), 0.0)
                moved = rng.binomial(pool.astype(np.int64), chance)
            else:
                moved = rng.poisson(mean)
            left[sources] -= each * moved
            expected[sources] -= each * mean
            touched = np.flatnonzero(change[:, flow])
            x[touched] += change[touched, flow, None] * moved
            events += moved
        now[live] = t + 1


def _failure(model: Model, row: Array, rates: Array, max_events: float) -> SimulationError:
    time, status = float(row[-3]), row[-1]
    sizes = dict(zip(model.compartments, row.tolist(), strict=False))
    active = [
        (f, rate)
        for f, rate in zip(model.flows, rates, strict=True)
        if all(sizes[name] >= count for name, count in f.takes.items())
    ]
    if status == gillespie.ENDLESS:
        cause = f"it has had {max_events:,.0f} events. End runs with stop=, or raise max_events"
    elif status == gillespie.RAPID:
        cause = "the rates vary too fast with t to be bounded. Ask for more closely spaced times"
    elif broken := [(flow, rate) for flow, rate in active if not 0 <= rate < LARGEST]:
        cause = "the rate of '{}' is {:g}".format(*broken[0])
    else:
        excess = {
            n: sum(r * max(-f.change.get(n, 0), 0) for f, r in active) / (x or 1)
            for n, x in sizes.items()
        }
        cause = f"more leaves {max(excess, key=excess.__getitem__)} in one step than it holds"
    state = ", ".join(f"{name} = {size:g}" for name, size in sizes.items())
    return SimulationError(f"A run fails at t = {time:.6g}, where {state}: {cause}.", time)
