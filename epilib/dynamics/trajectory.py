"""The work behind ``simulate``: LSODA or a map's steps, between the jumps and events."""

import math
import warnings
from collections import deque
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, Radau, odeint
from scipy.sparse import csc_matrix

from epilib.dynamics import switches
from epilib.dynamics.field import field
from epilib.dynamics.kernels.ode import mark
from epilib.dynamics.schedule import pieces
from epilib.dynamics.troughs import precise, tolerances
from epilib.errors import SimulationError
from epilib.model import Model
from epilib.model.numeric import Array

MAX_CALLS = 5_000_000
MAX_STEPS = 500_000  #: between two output times
MAX_RESCUE_STEPS = 20_000
LARGE = 300  #: compartments from which LSODA's dense linear algebra is too slow
GLANCES = 32  #: in a row that find the solution stuck on a switch, before it is given up


class _Stiff(Exception):
    """LSODA asks for the Jacobian of a large model."""


def _refuse(*_: Any) -> None:
    raise _Stiff


class Trajectory:
    """One solution, from input that is already checked. ``marks`` are for ``troughs.lost``."""

    def __init__(
        self, model: Model, p: Array, x: Array, grid: Array, rtol: float, atol: float | None,
        max_calls: int = MAX_CALLS,
    ) -> None:  # fmt: skip
        self.model, self.p, self.x, self.grid = model, p, x, grid
        self.rtol, self.max_calls, self.following = rtol, max_calls, atol is None
        self.atol, self.floors = tolerances(model, x, atol)
        self.marks, self.last = np.zeros(len(x)), x  # the last is where it fails
        self.watched = self.following or bool(switches.conditions(model))
        self.longest = switches.longest_step(model, grid)
        self.origin = 0.0  # of the solver's clock, which starts anew so that steps may be tiny
        self.stuck: deque[float] = deque(maxlen=GLANCES)
        self.rhs = self._counted(field(model, p))

    def solve(self) -> Array:
        """The states at the times, one row for each compartment."""
        grid, x = self.grid, self.x[:, None].copy()
        states = np.empty((len(grid), len(x)))
        advance = self._iterate if self.model.discrete else self._integrate
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            for (start,), (end,), state in pieces(self.model, x, self.p[:, None], *grid[[0, -1]]):
                if not np.isfinite(state).all():
                    message = f"The event at t = {start:.6g} gives no finite state."
                    raise SimulationError(message, start)
                if self.following:
                    self.marks = mark(self.marks, state[:, 0], self.floors)
                first, last = grid.searchsorted(start), grid.searchsorted(end, "right")
                piece = advance(state[:, 0], np.concatenate([[start], grid[first:last], [end]]))
                states[first:last], x[:, 0] = piece[1:-1], piece[-1]
        return states.T.copy()

    def _counted(self, quick: Callable[..., Any]) -> Callable[[float, Array], Any]:
        """The right-hand side, which now and then takes a glance at how the solution is going."""
        calls = due = 0
        interval = (8 if self.model.discrete else 64) if self.watched else self.max_calls

        def rhs(t: float, x: Array) -> Any:
            nonlocal calls, due
            calls += 1
            if calls > due:
                self._glance(t if switches.timed(self.model) else self.origin + t, x, calls)
                due = min(calls + interval, self.max_calls)
            try:
                return quick(t, x.tolist())
            except (ArithmeticError, ValueError):
                careful = self.model.numeric.compile(precise(self.model))
                return np.array(careful(np.float64(t), x, self.p), dtype=float)

        return rhs

    def _glance(self, t: float, x: Array, calls: int) -> None:
        if calls > self.max_calls:
            raise SimulationError(
                f"The solution stops at t = {t:.6g}: it is too stiff or too fast to follow "
                f"further within {self.max_calls:,} evaluations of the rates.",
                t,
            )
        if self.following:
            self.marks = mark(self.marks, x, self.floors)
        if not switches.sliding(self.model, t, x, self.p):
            return self.stuck.clear()
        self.stuck.append(t)
        if len(self.stuck) == GLANCES and t - self.stuck[0] < self.longest:
            raise self._failure(t, x)

    def _iterate(self, x: Array, stops: Array) -> Array:
        states = [x]
        for start, end in pairwise(stops.tolist()):
            for t in range(int(start), int(end)):
                following = x + self.rhs(float(t), x)
                if not all(map(math.isfinite, following.tolist())):
                    raise self._failure(t, x)
                x = following
            states.append(x)
        return np.array(states)

    def _integrate(self, x: Array, stops: Array) -> Array:
        start, end = self.origin, _ = float(stops[0]), float(stops[-1])
        margin = 32 * float(np.spacing(max(abs(start), abs(end))))
        if end - start <= 4 * margin:
            return np.tile(x, (len(stops), 1))
        low, high = start + margin, end - margin  # keeps a rate on this side of its jumps
        stops = np.where(stops < low, 0.0, stops - start)

        def clamped(s: float, x: Array) -> Any:
            return self.rhs(min(max(start + s, low), high), x)

        def slope(s: float, x: Array) -> Any:
            matrix = self.model.numeric.jacobian(min(max(start + s, low), high), x, self.p)
            # Without the columns of empty compartments, pivoting cannot leak anything into them.
            matrix = np.where(np.isfinite(matrix) & (x != 0), matrix, 0.0)
            return csc_matrix(matrix) if len(x) >= LARGE else matrix

        change = clamped if switches.timed(self.model) else self.rhs

        def lsoda(x: Array, stops: Array, atol: Any) -> Array | None:
            try:
                states, report = odeint(
                    change, x, stops, Dfun=slope if len(x) < LARGE else _refuse, tfirst=True,
                    full_output=True, rtol=self.rtol, atol=atol, mxstep=MAX_STEPS,
                    hmax=self.longest if self.longest < np.inf else 0,
                )  # fmt: skip
            except _Stiff:
                return self._radau(change, slope, x, stops, atol, MAX_STEPS)
            done = report["message"] == "Integration successful." and np.isfinite(states).all()
            return states if done else None

        if self.following:
            if (states := self._follow(lsoda, change, x, stops)) is not None:
                return states
            self.floors = np.where(self.floors < self.atol, 1e-10 * self.atol, self.atol)
        if (states := lsoda(x, stops, self.atol)) is not None:
            return states
        return self._radau(change, slope, x, stops, self.atol, MAX_RESCUE_STEPS)

    def _follow(self, lsoda: Any, change: Any, x: Array, stops: Array) -> Array | None:
        """Relative control cannot start from 0, so a short first leg fills what is empty."""
        empty = (x == 0) & (self.floors < self.atol)
        if not empty.any():
            return lsoda(x, stops, self.floors)
        leg = 1e-4 * stops[-1]
        gain = 1e-10 * leg * np.abs(change(0.0, x))
        atol = np.where(gain > 0, np.clip(gain, self.floors, self.atol), self.atol)
        early = stops < leg
        head = lsoda(x, np.append(stops[early], leg), np.where(empty, atol, self.floors))
        tail = None if head is None else lsoda(head[-1], np.append(leg, stops[~early]), self.floors)
        return None if tail is None else np.vstack([head[:-1], tail[1:]])

    def _radau(
        self, change: Any, slope: Any, x: Array, stops: Array, atol: Any, steps: int
    ) -> Array:
        """A second method either gets through or finds the time at which the solution ends."""
        if not np.isfinite(change(stops[0], x)).all():
            raise self._failure(self.origin + stops[0], x)
        slack = max(0.1 * self.rtol ** (-1 / 3), 1)  # its error estimate has order 3, not 5
        options = {"rtol": slack * self.rtol, "atol": slack * atol, "max_step": self.longest}
        solver = Radau(change, stops[0], x, stops[-1], jac=slope, **options)
        states = np.tile(x, (len(stops), 1))
        for _ in range(steps):
            try:
                solver.step()
            except SimulationError:
                raise
            except ValueError:
                break
            if solver.status == "failed" or abs(solver.y).max() > 1e300:
                break
            if (passed := (solver.t_old < stops) & (stops <= solver.t)).any():
                states[passed] = solver.dense_output()(stops[passed]).T
            if solver.status == "finished":
                return states
        raise self._failure(self.origin + solver.t, solver.y)

    def _failure(self, time: float, x: Array) -> SimulationError:
        model, largest, self.last = self.model, int(np.argmax(abs(x))), x.copy()
        broken = np.flatnonzero(~np.isfinite(model.numeric.rates(time, x, self.p)))
        if broken.size and abs(x[largest]) < 1e100:
            cause = f"the rate of '{model.flows[broken[0]]}' is not a finite number there"
        else:
            cause = switches.sliding(model, time, x, self.p) or (
                f"{model.compartments[largest]} is {x[largest]:.3g} there, and the solution blows "
                "up, leaves the domain of a rate, or changes too fast to follow"
            )
        return SimulationError(f"The solution stops at t = {time:.6g}: {cause}.", float(time))
