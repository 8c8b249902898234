"""R0 under periodic rates and pulses, by Floquet theory.

Near the periodic disease-free solution the infected follow ``x' = (F(t) - V(t)) x``. R0 is the
number by which ``F`` must be divided for them neither to grow nor to decline over one period.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from scipy import linalg, optimize

from epilib.analysis.threshold.reproduction import next_generation
from epilib.dynamics.simulate import solve
from epilib.dynamics.switches import switch_times
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import TIME, differentiate, exact
from epilib.model.flows import Event, Flow
from epilib.model.numeric import Array
from epilib.model.values import finite

TRACE = 1e-100  #: of infection, so that a rate with a corner has its slope from the right side
SLICES = [2**k for k in range(9, 17)]  #: of a period, tried in turn until R0 settles
PHASES = np.arange(1, 998) * 0.618034 % 1  # uneven, so that no rate looks constant


def periodic_r0(model: Model, values: Values | None, at: Values | None, period: Any) -> float:
    """The work behind ``r0(..., period=)``.

    >>> sis = Model("S -> I : (3 + cos(t))*S*I \\n I -> S : 2*I", infected=["I"])
    >>> round(periodic_r0(sis, {}, {"S": 1}, 2 * np.pi), 6)
    1.5
    """
    if values is None:
        raise ModelError("With a period, R0 has no formula in general. Give values for a number.")
    p, period = model.parameter_vector(values), finite("period", period)
    if period <= 0 or (model.discrete and period % 1):
        raise ModelError(f"period must be positive, and whole for a map, not {period:g}.")
    with np.errstate(all="ignore"):
        cycle = _Cycle(model, p, period)
        start = cycle.disease_free(at)
        if model.discrete:
            return _threshold(cycle.growth(start, int(period)), 1.0)
        found = [1.0]
        for slices in SLICES:
            found.append(_threshold(cycle.growth(start, slices), found[-1] or 1.0))
            better = [(4 * fine - coarse) / 3 for coarse, fine in pairwise(found[1:])]
            if len(better) > 1 and abs(better[-1] - better[-2]) <= 1e-6 * better[-1]:
                return better[-1]
    raise ModelError(f"R0 does not settle: the rates vary too fast for {slices:,} slices of time.")


class _Cycle:
    """One period of a model from ``t = 0``, with its events moved into ``(0, period]``."""

    def __init__(self, model: Model, p: Array, period: float) -> None:
        self.values, self.period = dict(zip(model.parameters, p.tolist(), strict=True)), period
        self.given, events = model, _one_round(model, self.values, period)
        options: Any = {"compartments": model.compartments, "events": events}
        self.model = Model(model.flows, model.infected, model.where, model.discrete, **options)
        self.p = np.array([self.values[name] for name in self.model.parameters])
        self.ill = np.isin(model.compartments, model.infected)
        self.moments = np.arange(period) if model.discrete else period * PHASES
        self.trials = np.random.default_rng(0).uniform(1, 2, (len(self.ill), len(self.moments)))
        now, later = (self._at(model.rates, self.moments + t, self.trials) for t in (0, period))
        for j, _ in np.argwhere(abs(later - now) > 1e-3 * np.nanmax(abs(now), axis=1)[:, None]):
            raise ModelError(
                f"The flow '{model.flows[j]}' does not have period {period:g}. To repeat a rate, "
                "write it in mod(t, period), or give ep.steps the period too."
            )

    def _at(self, formulas: Any, t: Array, x: Array) -> Array:
        """A row for each formula, and a column for each time."""
        found = self.model.numeric.compile(formulas)(t, x, self.p)
        return np.array(np.broadcast_arrays(t, *found)[1:]).reshape(-1, len(t))

    def _averaged(self, node: Any) -> Any:
        """Roughly the mean over time. It only has to keep a rate's form, and keep it from 0."""
        if not node.has(TIME):
            return node
        if not node.has(*self.model.symbols):
            sizes = self._at([node], self.moments, self.trials)
            return exact(float(f"{sizes.mean() + 1e-3 * sizes.std():.4g}"))
        if node.is_Piecewise:
            return sp.Add(*(self._averaged(case.expr) for case in node.args)) / len(node.args)
        return node.func(*map(self._averaged, node.args))

    def _first_guess(self, at: Values | None) -> Array:
        """The averaged model's disease-free state. That model also says what a new infection is."""
        model, empty = self.given, dict.fromkeys(map(sp.Symbol, self.model.infected), 0)
        pairs = zip(model.flows, model.rates, strict=True)
        flows = [flow._replace(rate=self._averaged(rate)) for flow, rate in pairs]
        for event in self.model.events:
            for name in sorted(event.changes.keys() - model.infected):
                jump = self._averaged(event.changes[name].xreplace(empty)) - sp.Symbol(name)
                flows.append(Flow(None, name, jump / exact(self.period)))
        options: Any = {"compartments": model.compartments, "new_infections": model.new_infections}
        mean = Model(flows, model.infected, None, model.discrete, **options)
        parts = next_generation(mean, {name: self.values[name] for name in mean.parameters}, at)
        self.new = np.array(
            [flow in parts.new_infections for flow in mean.flows[: len(model.flows)]]
        )
        sizes = [sp.S(parts.state[name]) for name in model.compartments]
        return np.array([f.xreplace(dict.fromkeys(f.free_symbols, 1)) for f in sizes], dtype=float)

    def disease_free(self, at: Values | None) -> Array:
        """The start of the periodic solution that attracts when there is no infection."""
        model, x = self.model, self._first_guess(at)
        moves = [list(model.rhs.values())]
        moves += [[e.changes.get(s.name, s) - s for s in model.symbols] for e in model.events]
        healthy = self.trials * ~self.ill[:, None] * (x.max() or 1.0)
        changes = np.hstack([self._at(move, self.moments, healthy) for move in moves])
        for i in np.flatnonzero(self.ill & np.nan_to_num(changes).any(axis=1)):
            name = model.compartments[i]
            raise ModelError(f"There is no disease-free solution: {name} fills by itself.")
        changes = np.nan_to_num(changes / np.linalg.norm(changes, axis=0))[~self.ill]
        free = np.eye(len(x))[:, ~self.ill] @ np.linalg.svd(changes, full_matrices=False)[0]
        free = free[:, : np.linalg.matrix_rank(changes, 1e-9)]  # conserved totals stay as they are

        def after(x: Array) -> Array:
            return solve(model, self.p, x, np.array([0, self.period]), 1e-12, None)[:, -1]

        for periods in 1, 10, 100:
            for _ in range(periods):
                x = after(x)
            if (start := _attractor(after, x, free)) is not None:
                return start
        raise ModelError(
            f"Without infection, the population settles on no solution of period {self.period:g}. "
            "If it keeps growing, write the model in fractions; if its cycle is longer, give that."
        )

    def growth(self, start: Array, slices: int) -> Callable[[float], float]:
        """The logarithm of the infection's growth in a period, as a function of F's divisor."""
        model, pulses = self.model, [float(event.time) for event in self.model.events]
        edges = np.arange(self.period + 1)
        if not model.discrete:  # each round halves every slice, so that its error falls fourfold
            cuts = np.unique(
                [0, self.period, *pulses, *switch_times(model, self.p, 0, self.period)]
            )
            counts = np.ceil(np.diff(cuts) / self.period * SLICES[0]) * slices // SLICES[0]
            edges = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], cuts)
        t = edges[:-1] if model.discrete else (edges[:-1] + edges[1:]) / 2
        x = solve(model, self.p, start, np.union1d(0, t), 1e-11, None)[:, -len(t) :]
        F, V = (m * np.diff(edges)[:, None, None] for m in self._matrices(t, x))
        jumps = list(zip(edges.searchsorted(pulses), map(self._jump, model.events), strict=True))

        def function(divisor: float) -> float:
            A = F / divisor - V
            steps = np.eye(A.shape[1]) + A if model.discrete else linalg.expm(A)
            for edge, jump in jumps:
                steps[edge - 1] = jump @ steps[edge - 1]
            return _log_radius(steps)

        return function

    def _matrices(self, t: Array, x: Array) -> tuple[Array, Array]:
        """``F`` and ``V`` at each time."""
        model, x = self.model, np.where(self.ill[:, None], TRACE, x)
        change = model.stoichiometry[self.ill]
        gains, active = np.maximum(change, 0) * self.new, np.flatnonzero(change.any(axis=0))
        slopes = np.array([
            self._at([differentiate(model.rates[j], sp.Symbol(name)) for j in active], t, x)
            for name in model.infected
        ])  # fmt: skip
        for _, j, _ in np.argwhere(~(abs(slopes) < TRACE**-0.2)):
            raise ModelError(f"The flow '{model.flows[active[j]]}' has no slope without infection.")
        F, V = (np.einsum("if,jft->tij", m[:, active], slopes) for m in (gains, gains - change))
        stay = np.eye(len(change)) * (1 if model.discrete else abs(V).max())
        for k, i, j in np.argwhere(np.minimum(F, stay - V) < -1e-12 * abs(V).max()):
            raise ModelError(
                f"R0 is not defined, because {model.infected[j]} feeds {model.infected[i]} at a "
                f"negative rate at t = {t[k]:.4g}. Check the signs of the values."
            )
        return F, V

    def _jump(self, event: Event) -> Array:
        """What an event does to a trace of infection."""
        ill = list(map(sp.Symbol, self.model.infected))
        point = {TIME: event.time, **dict.fromkeys(ill, 0), **self.given.exact_values(self.values)}
        after = [event.changes.get(x.name, x) for x in ill]
        slopes = sp.Matrix([[differentiate(f, x).xreplace(point) for x in ill] for f in after])
        if not slopes.free_symbols:
            matrix = np.array(slopes.tolist(), dtype=float)
            if (matrix >= 0).all() and (matrix.sum(axis=0) <= 1 + 1e-12).all():
                return matrix
        raise ModelError(
            "For R0, an event may only remove or move fixed shares of the infected. Write the one "
            f"that sets {', '.join(event.changes)} as a short flow, with 'mod(t, period) < width'."
        )


def _one_round(model: Model, values: Values, period: float) -> list[Event]:
    """The events of one period. If more are listed, they must repeat these."""
    numbers = model.exact_values(values)
    times = np.array([event.time.xreplace(numbers) for event in model.events], dtype=float)
    times = np.ceil(times) if model.discrete else times
    events = [Event(times[i], model.events[i].changes) for i in times.argsort(kind="stable")]
    first = [event for event in events if event.time < times.min() + period * (1 - 1e-9)]
    for before, event in zip(events, events[len(first) :], strict=False):
        if event.changes != before.changes or abs((event.time - before.time) / period - 1) > 1e-9:
            raise ModelError(
                f"The event at t = {event.time:g} does not repeat the one at t = {before.time:g} "
                f"after a period of {period:g}. List the events of one period."
            )
    return [Event(event.time % period or period, event.changes) for event in first]


def _attractor(after: Callable[[Array], Array], x: Array, free: Array) -> Array | None:
    """The fixed point that Newton's method finds along the columns of ``free``, if it attracts."""
    if not free.size:
        return x
    scale = x.max() or 1.0
    for _ in range(20):
        image, step = after(x), 1e-6 * scale
        slope = free.T @ np.column_stack([after(x + step * v) - image for v in free.T]) / step
        gap = free.T @ (image - x)
        move = free @ np.linalg.lstsq(np.eye(len(slope)) - slope, gap, rcond=None)[0]
        if max(abs(move).max(), abs(image - x).max()) < 1e-8 * scale:
            stable = abs(np.linalg.eigvals(slope)).max() < 1 + 1e-5
            return x + move if stable and x.max() > 1e-6 * scale else None
        x = x + move
        if x.min() < -1e-6 * scale:
            break
    return None


def _log_radius(steps: Array) -> float:
    """Of the product of these matrices, the first on the right, scaled so as not to overflow."""
    total = 0.0
    while True:
        sizes = np.maximum(abs(steps).max(axis=(1, 2)), 1e-300)
        if not np.isfinite(total := total + np.log(sizes).sum()):
            return 1e300
        steps = steps / sizes[:, None, None]
        if len(steps) == 1:
            return float(total + np.log(max(abs(np.linalg.eigvals(steps[0])).max(), 1e-300)))
        steps = np.concatenate([steps[1::2] @ steps[:-1:2], steps[len(steps) // 2 * 2 :]])


def _threshold(growth: Callable[[float], float], guess: float) -> float:
    """The divisor at which the growth is 0."""
    if growth(np.inf) > -1e-12:
        raise ModelError(
            "R0 is not defined, because the infected compartments do not empty even without new "
            "infections. Check that each has a way out, and the signs of the rates."
        )
    side, factor = np.sign(growth(guess)) or 1.0, 1.001
    while side * growth(other := guess * factor**side) > 0:
        guess, factor = other, min(factor**16, 10)
        if guess < 1e-15:
            return 0.0
    return float(optimize.brentq(growth, guess, other, xtol=1e-300, rtol=1e-10))
