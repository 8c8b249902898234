"""Events whose triggers depend on time alone."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import TIME, exact, substitute
from epilib.model.flows import Event
from epilib.sbml.contents import Contents, blame, evaluate, fresh

Formulas = dict[sp.Symbol, sp.Expr]
INSTANT = sp.Rational(1, 10**12)  #: how long after ``T``, relative to it, ``time > T`` fires
MOST_GUARDS = 4  #: events that may not happen; each doubles the length of a step function


class Firing(NamedTuple):
    """An event's assignments at ``time``, or just after it, provided that ``guard`` holds."""

    name: str
    time: sp.Expr
    after: bool
    guard: Any
    changes: Formulas


def changed(contents: Contents) -> list[sp.Symbol]:
    """The symbols that some event assigns to."""
    found = []
    for event in contents.model.getListOfEvents():
        with blame(_title(event)):
            for assignment in event.getListOfEventAssignments():
                found.append(contents.variable(assignment.getVariable()))
                if found[-1] in contents.assigned:
                    raise ModelError(f"it changes '{found[-1]}', which is set by a rule")
    return list(dict.fromkeys(found))


def firings(contents: Contents, derived: Formulas, varying: set[sp.Symbol]) -> list[Firing]:
    """When each event fires and what it does, in order of time, with derived names written out."""
    found = []
    for event in contents.model.getListOfEvents():
        with blame(name := _title(event)):
            math, scope = contents.math, contents.scope
            if event.isSetDelay() and math.number(event.getDelay().getMath(), scope) != 0:
                raise ModelError("an event delay is not supported")
            trigger = event.getTrigger()
            test = substitute(math.condition(trigger and trigger.getMath(), scope), derived)
            if state := sorted(map(str, test.free_symbols & varying)):
                raise ModelError(
                    f"a state-triggered event is not supported (it is set off by {state[0]!r})"
                )
            for symbol in test.free_symbols:
                contents.value(symbol)
            changes = {
                contents.symbol[each.getVariable()]: substitute(
                    math.number(each.getMath(), scope), derived
                )
                for each in event.getListOfEventAssignments()
            }
            edges = _rising_edges(test, trigger.getInitialValue(), contents.start)
            found += [Firing(name, *edge, changes) for edge in edges]

    moments = [(evaluate(f.time, contents.start), f.after) for f in found]
    live = [k for k, f in enumerate(found) if evaluate(f.guard, contents.start)]
    for j, k in combinations(live, 2):
        if moments[j] == moments[k] and _interfere(found[j], found[k]):
            raise ModelError(
                f"{found[j].name} and {found[k].name} fire together and their order matters; "
                "simultaneous events and event priority are not supported"
            )
    return [found[k] for k in sorted(range(len(found)), key=moments.__getitem__)]


def as_schedule(
    contents: Contents, x: sp.Symbol, found: list[Firing]
) -> tuple[sp.Symbol, sp.Expr] | None:
    """A parameter that events set, as a step function of time, and the name of its first value.

    None if that would not be the same thing: the steps' order could change with the parameters,
    a new value depends on something that varies, or an event reads this one. None also if the
    formula would be too long.
    """
    own = [f for f in found if x in f.changes]
    read = any(formula.has(x) for f in found for y, formula in f.changes.items() if y != x)
    varying = {y for f in found for y in f.changes} | {*contents.changing}
    varying |= {contents.symbol[species.getId()] for species in contents.species}
    movable = len({f.time for f in own}) > 1 and any(f.time.free_symbols for f in own)
    if sum(f.guard is not sp.true for f in own) > MOST_GUARDS:
        return None
    if read or movable or any(f.changes[x].free_symbols & (varying - {x}) for f in own):
        return None
    value = first = sp.Symbol(fresh(f"{x}_0", contents.taken))
    cases = [(first, True)]
    for f in own:
        new = substitute(f.changes[x], {x: value, TIME: f.time})
        value = sp.Piecewise((new, f.guard), (value, True))
        cases.append((value, (sp.Gt if f.after else sp.Ge)(TIME, f.time)))
    return first, sp.Piecewise(*cases[::-1])


def as_events(contents: Contents, found: list[Firing], state: list[sp.Symbol]) -> Iterator[Event]:
    """The firings' changes to these compartments."""
    for f in found:
        changes = {
            x.name: sp.Piecewise((formula, f.guard), (x, True))
            for x, formula in f.changes.items()
            if x in state
        }
        if changes:
            lag = INSTANT * exact(abs(evaluate(f.time, contents.start)) or 1) if f.after else 0
            yield Event(f.time + lag, changes)


def _rising_edges(
    test: Any, initially: bool, start: dict[sp.Symbol, float]
) -> Iterator[tuple[sp.Expr, bool, Any]]:
    """Each time at which a condition may turn true, whether just after it, and if it does."""
    bounds = {}  # each comparison, as one of the time with a bound
    for comparison in (c for c in test.atoms(sp.Rel) if c.has(TIME)):
        gap = comparison.gts - comparison.lts
        slope = gap.diff(TIME) if gap.is_polynomial(TIME) else TIME
        if slope.has(TIME) or not (sign := evaluate(slope, start)):
            raise ModelError(
                f"a trigger that is not linear in time ({comparison}) is not supported"
            )
        bounds[comparison] = (-gap.xreplace({TIME: 0}) / slope, sign > 0)

    def near(times: Sequence[Any], passed: Any = None) -> Any:
        """The test at the latest of these times; with ``Gt`` just before it, ``Ge`` just after."""
        sides = {}
        for c, (at, up) in bounds.items():
            reached = passed or (sp.Ge if (c.rel_op in ("<=", ">=")) == up else sp.Gt)
            side = sp.Or(*(reached(time, at) for time in times))
            sides[c] = side if up else ~side
        return test.xreplace(sides)

    # Parameters may be given other values, so whether a bound lies after time 0 is in the guards.
    times = sorted({at for at, _ in bounds.values() if not at.is_negative}, key=str)
    if not initially:
        sides = {c: sp.S(bool(at.is_negative) == up) for c, (at, up) in bounds.items()}
        if (guard := sp.And(test.xreplace(sides), *(time > 0 for time in times))) is not sp.false:
            yield sp.S.Zero, False, guard
    moments = [time if initially else sp.Max(time, 0) for time in times]
    for k, (time, moment) in enumerate(zip(times, moments, strict=True)):
        new = sp.And(*((moment < other) | (moment > other) for other in moments[:k]))
        if initially:
            new, before, latest = new & (time >= 0), near([time], sp.Gt) | (time <= 0), [time]
        else:  # what turned true before the start fires at the start
            before, latest = near([time], sp.Gt) & (time > 0), [time, 0]
        now, then = near(latest), near(latest, sp.Ge)
        for after, guard in ((False, new & ~before & now), (True, new & ~now & then)):
            if guard is not sp.false:
                yield moment, after, guard


def _interfere(one: Firing, other: Firing) -> bool:
    return any(
        x in second.changes or any(formula.has(x) for formula in second.changes.values())
        for first, second in ((one, other), (other, one))
        for x in first.changes
    )


def _title(event: Any) -> str:
    return f"event {event.getId()!r}" if event.isSetId() else f"the event at line {event.getLine()}"
