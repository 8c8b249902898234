"""The state of a population that the infection has not reached."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

import numpy as np
import sympy as sp

from epilib.analysis.checks import trial_values
from epilib.analysis.conservation import conserved, counters
from epilib.analysis.threshold.routes import Links, reached, transfers
from epilib.analysis.threshold.steady import State, blocks, closed_forms, jacobian, settled
from epilib.errors import ModelError, ModelWarning, excerpt
from epilib.model import Model
from epilib.model.expressions import TIME, exact, parse
from epilib.model.slopes import Tangent, limit, positive
from epilib.model.terms import terms
from epilib.model.values import Values, renamed

MOST_STATES = 64
_DRAINED = (
    "Without infection no one stays susceptible. For R0 at the start of an outbreak, leave out "
    "the flow that drains them."
)
_UNSETTLED = (
    "The disease-free state repels even without infection: the population may cycle around it, "
    "and R0 at that state need not tell whether an infection spreads."
)


class DiseaseFree(NamedTuple):
    """A disease-free state.

    ``open_sizes`` are compartments whose size nothing fixes; they stand for themselves in
    ``state``. ``steady`` is false for a population that keeps growing or shrinking, and if a
    counter does.
    """

    state: State
    open_sizes: tuple[sp.Symbol, ...]
    steady: bool


def disease_free(
    model: Model, values: Values | None = None, at: Values | None = None
) -> dict[str, sp.Expr]:
    """The disease-free state: formulas or, with ``values``, numbers, exact where they can be.

    It is the non-negative steady state that attracts while there is no infection; of several
    such, the nearest to ``at``. A formula is that of the state in which most compartments live.

    In a closed population ``at`` fixes the conserved totals; its infected count as susceptible.
    Its sizes may be formulas, as in ``{"S": "K"}``. Without ``at`` everyone is susceptible, and
    the total is the parameter ``N`` if it is used as in ``I/N`` or ``N - I``, or else stays a
    symbol. A population that only grows is taken to be all susceptible.

    >>> disease_free(Model("-> S : A \\n S -> : m*S \\n S -> I : b*S*I", infected=["I"]))
    {'S': A/m, 'I': 0}
    """
    return {x.name: size for x, size in find_disease_free(model, values, at).state.items()}


def find_disease_free(model: Model, values: Values | None, at: Values | None) -> DiseaseFree:
    """:func:`disease_free`, with what is known about the state."""
    return Uninfected(model, model.exact_values(values), at).chosen()


class Uninfected:
    """A model's equations while no one is infected, and their steady states.

    ``attracting`` holds those that R0 could refer to, and ``repelling`` the other non-negative
    ones. Formulas are told apart at the values ``like``, or else at a few trial values.
    """

    def __init__(
        self, model: Model, numbers: State, at: Values | None, like: State | None = None
    ) -> None:
        require_analysable(model)
        self.model, self.numbers, self._like = model, numbers, like
        self.empty = dict.fromkeys(map(sp.Symbol, model.infected), sp.S.Zero)
        self.healthy = [x for x in model.symbols if x not in self.empty]
        at_rest = Tangent({x: x for x in model.symbols} | numbers | self.empty, set(), ())
        self._rates = [at_rest(rate)[0] for rate in model.rates]
        for j in (j for j, rate in enumerate(self._rates) if rate is sp.nan):  # I*J/(I + J)
            self._rates[j] = limit(model.rates[j].xreplace(numbers), self.empty)
        changes = model.balance(self._rates)
        self._refuse_imports(changes)
        self.changes = {x: changes[x.name] for x in self.healthy}
        self._links = transfers(model)
        self._susceptible = self._find_susceptible()
        self._start = None if at is None else self._cured(at)

        self.laws = conserved(list(self.changes.values()), self.healthy)
        self.counters = counters(model, self.laws, self.healthy)
        equations = [x if x in self.counters else f for x, f in self.changes.items()]
        if self._start is not None and self.healthy:
            equations += list(self.laws * sp.Matrix([x - self._start[x] for x in self.healthy]))
        parts = [self._sorted(self._solve(*block)) for block in blocks(equations, self.healthy)]
        best = [self._closed(s) for s in _joined(good or rest for good, rest in parts)]
        every = [self._closed(s) for s in _joined(good + rest for good, rest in parts)]
        fixed = len(equations) > len(self.healthy)
        self._living = [free for free in best if fixed or self._lives(free.state)]
        self.attracting = best if self._living else []
        self.repelling = [free for free in every if free not in best]

    def chosen(self) -> DiseaseFree:
        """The state to which R0 refers, with a warning if an outbreak would not meet it."""
        free = self._nearest() if self._living else self._growing()
        sizes = {x: free.state[x] for x in self.healthy}
        if self._start and self._lives(self._start) and not self._lives(sizes):
            warnings.warn(_DRAINED, ModelWarning, stacklevel=4)
        names = sp.Tuple(*self.changes.values()).free_symbols - sizes.keys()
        numeric = free.steady and not names and all(size.is_number for size in sizes.values())
        if numeric and 0 < len(sizes) <= 100 and 1e-9 < self._growth(sizes, {}) < np.inf:
            warnings.warn(_UNSETTLED, ModelWarning, stacklevel=4)
        return free

    def _nearest(self) -> DiseaseFree:
        if len(states := self._living) == 1:
            return states[0]
        if start := self._start:
            gaps = [sp.Add(*((free.state[x] - start[x]) ** 2 for x in start)) for free in states]
            if 0 in gaps or (all(gap.is_number for gap in gaps) and gaps.count(min(gaps)) == 1):
                return states[gaps.index(0 if 0 in gaps else min(gaps))]
        for free in (free for free in states if free.open_sizes and not start):
            raise ask_for_population("The disease-free state", self._susceptible or free.open_sizes)
        listed = " and ".join(describe(free.state) for free in states)
        raise ModelError(f"The model has several disease-free states; choose with at=: {listed}.")

    def _refuse_imports(self, changes: Mapping[str, sp.Expr]) -> None:
        for name in self.model.infected:
            if changes[name] != 0 and sp.cancel(changes[name]) != 0:
                flows = zip(self.model.flows, self._rates, strict=True)
                flow = next(f for f, rate in flows if name in f.change and rate != 0)
                raise ModelError(
                    f"There is no disease-free state: the flow {excerpt(flow, 200)} goes on when "
                    "no one is infected. If its source, or what drives it, carries the "
                    "infection, list that as infected too."
                )

    def _find_susceptible(self) -> list[sp.Symbol]:
        """Uninfected compartments from which people are infected, or that multiply such a flow."""
        ill = set(self.model.infected)
        found = {x for x in self.healthy if self._links.get(x.name, set()) & ill}
        for flow, rate in zip(self.model.flows, self.model.rates, strict=True):
            if not flow.source and flow.gives.keys() & ill:
                for factor in sp.Mul.make_args(rate):  # S, or N in N - I - R
                    wholes = [part for number, part in terms(factor) if number > 0]
                    found.update(wholes if len(wholes) == 1 else ())
                found.update(power.base for power in rate.atoms(sp.Pow) if power.exp == -1)
        return [x for x in self.healthy if x in found]

    def _cured(self, at: Values) -> State:
        """``at`` with the infected put back where they came from."""
        model, given = self.model, renamed(at)
        given |= {
            n: parse(f).xreplace(self.numbers) for n, f in given.items() if isinstance(f, str)
        }
        formulas = {n: f for n, f in given.items() if isinstance(f, sp.Expr) and f.free_symbols}
        numbers = model.state_vector(given | dict.fromkeys(formulas, 0))
        sizes = dict(zip(model.compartments, map(exact, numbers), strict=True)) | formulas
        within = {a: ends & set(model.infected) for a, ends in self._links.items()}
        waiting = {name for name in model.infected if sizes[name]}
        for links in (within, self._links):
            for x in sorted(self._susceptible, key=lambda x: sizes[x.name] == 0):
                cured = waiting and waiting & reached(links, [x.name])
                sizes[x.name] += sum(sizes[name] for name in cured)
                waiting = waiting - cured
        return {x: sizes[x.name] for x in self.healthy}

    def _solve(self, equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> list[State]:
        numeric = set().union(*(f.free_symbols for f in equations)) <= set(unknowns)
        if (found := closed_forms(equations, unknowns, numeric)) is not None:
            return found
        if not numeric:
            raise ModelError(
                "The disease-free state has no closed form, because the uninfected compartments' "
                "equations cannot be solved symbolically. Give values for numbers."
            )
        changes = {x: self.changes[x] for x in unknowns}
        starts = [[size] * len(unknowns) for size in (1e-6, 1e-3, 1, 1e3, 1e6, 1e9)]
        if any(any(self.laws[:, self.healthy.index(x)]) for x in unknowns):
            if self._start is None:
                raise ask_for_population("The disease-free state", unknowns[:1])
            starts = [[float(self._start[x]) for x in unknowns]]
        return settled(changes, starts)

    def _sorted(self, states: list[State]) -> tuple[list[State], list[State]]:
        """The non-negative states of one block: those that attract, and the others."""
        if len(states) < 2:
            return [s for s in states if not any(positive(v).is_negative for v in s.values())], []
        trials = (
            [{}]
            if self.numbers or not self.model.parameters
            else [self._like]
            if self._like
            else []
        )
        trials = trials or [trial_values(self.model, seed) for seed in range(40)]
        good, rest = list[State](), list[State]()
        for state in states:
            growth = np.inf
            for trial in trials:
                if (growth := min(growth, self._growth(state, trial))) < 0:
                    break
            if growth < np.inf:
                (good if growth < 0 else rest).append(state)
        if len(trials) > 1:
            alive = [{x for x, size in state.items() if size != 0} for state in good]
            good = [s for s, a in zip(good, alive, strict=True) if not any(a < b for b in alive)]
        good = good or [state for state in rest if any(state.values())] or rest
        return good, [state for state in rest if state not in good]

    def _growth(self, state: State, trial: State) -> float:
        """How fast a disturbance grows, conserved totals apart; infinite if there is no state."""
        trial = trial | dict.fromkeys(state, sp.S.One)
        sizes = np.array([complex(size.xreplace(trial).n(20)) for size in state.values()])
        if not (sizes.real >= 0).all() or (abs(sizes.imag) > 1e-12 * sizes.real).any():
            return np.inf
        matrix = jacobian({x: self.changes[x] for x in state}, sizes.real, trial)[1]
        if not np.isfinite(matrix).all():
            return np.inf
        modes = np.linalg.eigvals(matrix)
        modes = modes[abs(modes) > 1e-12 * abs(modes).max()]
        rates = abs(1 + modes) - 1 if self.model.discrete else modes.real
        return float(rates.max()) if rates.size else 0.0

    def _lives(self, state: State) -> bool:
        """Whether there is anyone to infect. Susceptibles that are not written down are there."""
        return not self._susceptible or any(state[x] != 0 for x in self._susceptible)

    def _closed(self, state: State, steady: bool = True) -> DiseaseFree:
        """Empty what only an epidemic would fill, and give a closed population its size ``N``."""
        free = set(self.healthy) & set().union(*(size.free_symbols for size in state.values()))
        if free:
            free -= self._filled(state, free)
            state = {
                x: f.xreplace(dict.fromkeys(state.keys() - free, sp.S.Zero))
                for x, f in state.items()
            }
        total, N = sp.Add(*state.values()), sp.Symbol("N")
        if steady and len(free) == 1 and "N" in self.model.parameters:
            (x,) = free
            if _is_a_size(self.model, N) and not (share := sp.cancel(x / total)).has(x):
                state = {
                    y: f.xreplace({x: N.xreplace(self.numbers) * share}) for y, f in state.items()
                }
                free = set()
        state = {x: _tidy(state.get(x, sp.S.Zero)) for x in self.model.symbols}
        steady = steady and not any(self.changes[x].xreplace(state) != 0 for x in self.counters)
        return DiseaseFree(state, tuple(x for x in self.healthy if x in free), steady)

    def _filled(self, state: State, free: set[sp.Symbol]) -> set[sp.Symbol]:
        """The free sizes that infection fills, but for the susceptibles of each population."""
        flows = zip(self.model.flows, self._rates, strict=True)
        after = reached(self._links, (n for f, rate in flows if rate == 0 for n in f.gives))
        both_ways: Links = _undirected(self._links)
        holders = {x: {y.name for y in self._susceptible if state[y].has(x)} for x in free}
        naive = reached(both_ways, (n for x in free for n in holders[x] - after))
        return {
            x
            for x in free
            if (holders[x] <= after and x.name in naive) or (not holders[x] and x.name in after)
        }

    def _growing(self) -> DiseaseFree:
        """A state that is not steady, but whose compartments all grow at one relative rate."""
        free = self._closed(self._start or {x: x for x in self.healthy}, steady=False)
        growth = {
            x: f.xreplace(free.state) for x, f in self.changes.items() if x not in self.counters
        }
        total, change = sum(free.state[x] for x in growth), sum(growth.values())
        if any(sp.cancel(g * total - change * free.state[x]) != 0 for x, g in growth.items()):
            raise ModelError(
                "The model has no disease-free steady state with anyone to infect, nor does it "
                "grow with fixed proportions. Give a state that does with at={...}, or leave out "
                "a flow that drains the susceptibles, if there is one."
            )
        return free


def require_analysable(model: Model) -> None:
    """Raise unless the model names its infected compartments and has constant rates."""
    if not model.infected:
        raise ModelError("Say which compartments are infected: Model(..., infected=['E', 'I']).")
    if not model.autonomous:
        timed = [f for f, rate in zip(model.flows, model.rates, strict=True) if rate.has(TIME)]
        cause = f"the flow '{timed[0]}' depends on t" if timed else "the model has timed events"
        advice = " If it is periodic, the threshold is r0(model, values, period=...)."
        raise ModelError(
            f"This analysis needs rates that are constant in time, but {cause}.{advice}"
        )


def ask_for_population(what: str, sizes: Iterable[sp.Symbol]) -> ModelError:
    """The error for a result that depends on a size which nothing fixes."""
    example = ", ".join(f"{x.name!r}: 1000" for x in sizes)
    return ModelError(
        f"{what} depends on the size of the population, which the model does not fix. "
        f"Give it, as in at={{{example}}}."
    )


def describe(state: State) -> str:
    """A state as one would type it for ``at=``."""
    sizes = {x: f"{float(f):.6g}" if f.is_number else f"'{f}'" for x, f in state.items() if f != 0}
    return "{" + ", ".join(f"'{x}': {size}" for x, size in sizes.items()) + "}"


def _is_a_size(model: Model, name: sp.Symbol) -> bool:
    """Whether a parameter is used as a population is, in ``I/N``, ``sqrt(N)`` or ``N - I``."""
    formulas = sp.Tuple(*model.rates, *model.derived.values())
    bases = (part for f in formulas.atoms(sp.Pow, sp.log) for part in sp.Add.make_args(f.args[0]))
    return any(part.has(name) and not part.has(*model.symbols) for part in bases) or any(
        name in part.args and part.has(*model.symbols) for part in formulas.atoms(sp.Add)
    )


def _joined(parts: Iterable[list[State]]) -> Iterator[State]:
    for states in islice(product(*parts), MOST_STATES):
        yield {x: size for state in states for x, size in state.items()}


def _undirected(links: Links) -> Links:
    both = {a: set(ends) for a, ends in links.items()}
    for a, ends in links.items():
        for b in ends:
            both.setdefault(b, set()).add(a)
    return both


def _tidy(size: sp.Expr) -> sp.Expr:
    return size if size.is_Rational else sp.factor(size)
