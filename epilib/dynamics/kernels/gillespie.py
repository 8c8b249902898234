"""Gillespie's direct method on ``WIDTH`` runs in step, with thinning where rates vary in time."""

from typing import Any

import numpy as np

from epilib.dynamics.kernels import (
    WIDTH,
    Floats,
    Lanes,
    Rows,
    call,
    maximum,
    minimum,
    rows,
    some,
    spread,
    where,
)

FINE, STOPPED, INVALID, RAPID, ENDLESS = range(5)  # a run's status; the last three are errors


def advance(
    rates: Any,
    flows: int,
    needs: Any,
    changes: Any,
    timed: bool,
    rng: np.random.Generator,
    table: Floats,
    stops: Floats,
    slots: Any,
    max_events: float,
    out: Floats,
    work: Floats,
    cancel: Any,
) -> None:
    """Advance every row of ``table`` through ``stops``; stop ``k`` is output ``slots[k]``, if >= 0.

    A row holds the state, the parameters, the time, the number of events and the status.
    ``rates`` gives each flow's rate, then 1 where the run is to stop; ``needs`` and ``changes``
    have rows ``(flow, compartment, count)``. A wait that passes a stop is discarded, which is
    exact because waits have no memory.
    """
    n, size = out.shape[2], table.shape[1]
    x, p, clock = rows(work, 0), rows(work, n), rows(work, size - 3)
    draw, a = rows(work, size), rows(work, size + 2)
    margin = 1e-14 * max(abs(stops[0]), abs(stops[-1]))  # rates may jump at the first or last stop
    early, late = spread(stops[0] + margin), spread(stops[-1] - margin)
    for first in range(0, len(table), WIDTH):
        count = min(WIDTH, len(table) - first)
        for j in range(WIDTH):
            for i in range(size):
                work[i, j] = table[first + min(j, count - 1), i]
            if j >= count:
                work[size - 1, j] = STOPPED
        t, events, status = clock[0] + 0.0, clock[1] + 0.0, clock[2] + 0.0
        for k in range(len(stops)):
            horizon = stops[k]
            while not cancel[0]:
                ceiling = _total(rates, flows, needs, minimum(maximum(t, early), late), x, p, a)
                status = where((status == FINE) & (a[flows] == 1.0), STOPPED, status)
                live = (t < horizon) & (status == FINE)
                if not some(live):
                    break
                valid = ceiling < np.inf
                if timed:
                    ahead = _total(rates, flows, needs, minimum(horizon, late), x, p, a)
                    ceiling = 2.0 * maximum(ahead, ceiling)
                draw[0] = where(live, 1.0, 0.0)
                for j in range(count):
                    if work[size, j]:
                        work[size, j], work[size + 1, j] = rng.standard_exponential(), rng.random()
                arrival = t + draw[0] / ceiling
                fire = live & valid & (arrival < horizon)
                t = where(fire, arrival, where(live & valid, horizon, t))
                if timed:
                    total = _total(rates, flows, needs, minimum(maximum(t, early), late), x, p, a)
                    status = where(fire & (total > ceiling), RAPID, status)
                    valid = valid & (~fire | (total < np.inf))

                pick, below = where(fire & valid, draw[1] * ceiling, -1.0), spread(0.0)
                for f in range(flows):
                    moved = where((below <= pick) & (pick < below + a[f]), 1.0, 0.0)
                    below, events, a[f] = below + a[f], events + moved, moved
                for c in range(len(changes)):
                    x[changes[c, 1]] += changes[c, 2] * a[changes[c, 0]]
                status = where(live & ~valid, INVALID, where(events > max_events, ENDLESS, status))
                if some(status > STOPPED):
                    cancel[0] = True
            if slots[k] >= 0:
                for j in range(count):
                    for i in range(n):
                        out[first + j, slots[k], i] = work[i, j]
        clock[0], clock[1], clock[2] = t, events, status
        for j in range(count):
            for i in range(size):
                table[first + j, i] = work[i, j]


def _total(rates: Any, flows: int, needs: Any, t: Lanes, x: Rows, p: Rows, a: Rows) -> Lanes:
    """Put the rates in ``a`` and sum them: infinite if one is negative or NaN."""
    call(rates, t, x, p, a)
    for c in range(len(needs)):  # nobody leaves an empty compartment
        a[needs[c, 0]] = where(x[needs[c, 1]] >= needs[c, 2], a[needs[c, 0]], 0.0)
    total = spread(0.0)
    for f in range(flows):
        total = total + where(a[f] >= 0.0, a[f], np.inf)
    return total
