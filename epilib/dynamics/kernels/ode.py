"""Advance ``WIDTH`` members in step, each with its own clock, step size and error control.

The methods are Dormand-Prince 5(4) and, for stiff members, the Rosenbrock method Rodas4
(Hairer and Wanner, *Solving Ordinary Differential Equations II*). Steps end exactly on the
output times, and no member's result depends on its neighbours.
"""

from typing import Any

import numpy as np
from scipy.integrate import RK45

from epilib.dynamics.kernels import (
    WIDTH,
    Floats,
    Lanes,
    Rows,
    call,
    maximum,
    minimum,
    rough_power,
    rows,
    some,
    spread,
    where,
)

EXPLICIT, IMPLICIT, MAP = range(3)  # methods
FINE, STIFF, SINGULAR, ENDLESS = range(4)  # a member's status
UNSEEN, SEEN, SUNK, RISEN = range(4)  # a compartment's mark

DP_A = np.vstack([np.pad(RK45.A, ((0, 0), (0, 1))), RK45.B])
DP_C, DP_E = np.append(RK45.C, 1.0), RK45.E

# fmt: off
RODAS_A = np.array([
    [0, 0, 0, 0, 0],
    [1.544, 0, 0, 0, 0],
    [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1]])
RODAS_C = np.array([
    [0, 0, 0, 0, 0],
    [-5.6688, 0, 0, 0, 0],
    [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616, 0],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
     -6.058818238834054]])
RODAS_T = np.array([0, 0.386, 0.21, 0.63, 1, 1])
RODAS_D = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
# fmt: on


def work_rows(method: int, n: int, size: int) -> int:
    """Size of the workspace: a member's record, the trial state, errors, stages and Jacobian."""
    return size + 9 * n + (n * (n + 1) if method == IMPLICIT else 0)


def mark(old: Lanes, x: Lanes, floor: Lanes) -> Lanes:
    """Record that a size has been well above its tolerance, then near it, then above it again."""
    size = abs(x)
    sinks = (old == SEEN) & (size > 0.0) & (size < 1e10 * floor)
    return where(size > 1e30 * floor, where(old >= SUNK, RISEN, SEEN), where(sinks, SUNK, old))


def integrate(
    method: int,
    rhs: Any,
    jacobian: Any,
    table: Floats,
    members: Any,
    times: Floats,
    rtol: float,
    following: bool,
    longest: float,
    max_steps: int,
    out: Floats,
    work: Floats,
    cancel: Any,
) -> None:
    """Advance the given rows of ``table`` and fill in ``out[member, time, compartment]``.

    A row holds the state; the parameters; if ``following``, each compartment's absolute tolerance
    and mark; the tolerances for an empty compartment and for a step too short to shorten; the
    time, the time to reach, and the status. Rates are read strictly between the two times, so they
    may jump at either. ``max_steps`` are allowed between two output times.
    """
    n, size = out.shape[2], table.shape[1]
    x, p, clock = rows(work, 0), rows(work, n), rows(work, size - 3)
    floor, marks = rows(work, size - 5 - 2 * n), rows(work, size - 5 - n)
    lenient = rows(work, size - 5)
    new, error, slope = rows(work, size), rows(work, size + n), rows(work, size + 2 * n)
    for first in range(0, len(members), WIDTH):
        count = min(WIDTH, len(members) - first)
        for j in range(WIDTH):
            for i in range(size):
                work[i, j] = table[members[first + min(j, count - 1)], i]
        t, end, status = clock[0] + 0.0, clock[1] + 0.0, spread(FINE)
        margin = 0.0 if method == MAP else 1e-14
        span = (t + margin * maximum(abs(t), end - t), end - margin * maximum(abs(end), end - t))
        h = spread(1.0) if method == MAP else maximum(1e-6 * (end - t), 1e-14 * abs(t))
        before, suspicion = spread(1.0), spread(0.0)
        call(rhs, span[0], x, p, slope)
        for k in range(len(times)):
            if not some(times[k] >= t):
                continue
            target, steps = minimum(times[k], end), 0
            while not cancel[0]:
                live = (t < target) & (status == FINE)
                if not some(live):
                    break
                step = minimum((t + h) - t, target - t)  # one that the clock can take exactly
                stiff = spread(0.0)
                if method == EXPLICIT:
                    stiff = _dormand_prince(rhs, n, t, step, span, x, p, work, size)
                elif method == IMPLICIT:
                    _rodas(rhs, jacobian, n, t, step, span, x, p, work, size)
                else:
                    call(rhs, t, x, p, slope)
                    for i in range(n):
                        new[i], error[i] = x[i] + slope[i], spread(0.0)

                square = spread(0.0)  # of the error relative to the tolerance; NaN on overflow
                short = step < 1e-12 * abs(t)  # as where the state switches a rate
                for i in range(n):
                    atol = lenient[0] + 0.0
                    if following:
                        atol = where(short, lenient[1], where(x[i] == 0.0, atol, floor[i]))
                        marks[i] = where(live, mark(marks[i], x[i], floor[i]), marks[i])
                    ratio = error[i] / (atol + rtol * maximum(abs(x[i]), abs(new[i])))
                    square += ratio * ratio + 0.0 * new[i]
                square = maximum(minimum(square * (1 / n), 1e20), 1e-20)
                good = live & (square <= 1.0)
                for i in range(n):
                    x[i] = where(good, new[i], x[i])
                    slope[i] = where(good, slope[6 * n + i], slope[i])
                last = good & (step == target - t)
                t = where(last, target, where(good, t + step, t))

                if method == MAP:
                    status = where(live & ~good, SINGULAR, status)
                    continue
                if method == EXPLICIT:  # proportional-integral control
                    factor = 0.9 * rough_power(square, -0.085) * rough_power(before, 0.02)
                    before = where(good, maximum(square, 1e-8), before)
                else:
                    factor = 0.9 * rough_power(square, -0.125)
                proposal = step * minimum(maximum(factor, 0.2), 10.0)
                h = where(live, minimum(where(last, maximum(h, proposal), proposal), longest), h)

                # Stiff: stability has held the step down for a while, and many such steps remain.
                suspicion = where(good, maximum(suspicion + stiff, 0.0), suspicion)
                slow = (suspicion >= 15.0) & (end - t > (1000 + 10 * n * n) * h)
                status = where(good & slow, STIFF, status)
                status = where(live & ~last & (t + 0.1 * h == t), SINGULAR, status)
                steps += 1
                if steps == max_steps:
                    status = where(live, STIFF if method == EXPLICIT else ENDLESS, status)
            clock[0], clock[2] = t, status
            for j in range(count):
                if work[size - 3, j] == times[k]:
                    for i in range(n):
                        out[members[first + j], k, i] = work[i, j]
            if not some(times[k] < end):
                break
        for j in range(count):
            for i in range(size):
                table[members[first + j], i] = work[i, j]


def _dormand_prince(
    rhs: Any, n: int, t: Lanes, h: Lanes, span: Any, x: Rows, p: Rows, work: Floats, size: int
) -> Lanes:
    """Try a step. Return +1 where ``h`` times the dominant eigenvalue exceeds 1, else -1."""
    new, error, k = rows(work, size), rows(work, size + n), rows(work, size + 2 * n)
    for s in range(1, 7):
        stage = new if s == 6 else error
        for i in range(n):
            total = DP_A[s, 0] * k[i]
            for r in range(1, s):
                total += DP_A[s, r] * k[r * n + i]
            stage[i] = x[i] + h * total
        when = minimum(maximum(t + DP_C[s] * h, span[0]), span[1])
        call(rhs, when, stage, p, rows(work, size + (2 + s) * n))
    rise, run = spread(0.0), spread(0.0)
    for i in range(n):
        dk, dx = k[6 * n + i] - k[5 * n + i], new[i] - error[i]
        rise, run = rise + dk * dk, run + dx * dx
        total = DP_E[0] * k[i]
        for r in range(2, 7):
            total += DP_E[r] * k[r * n + i]
        error[i] = h * total
    return where(h * h * rise > run, 1.0, -1.0)


def _rodas(
    rhs: Any,
    jacobian: Any,
    n: int,
    t: Lanes,
    h: Lanes,
    span: Any,
    x: Rows,
    p: Rows,
    work: Floats,
    size: int,
) -> None:
    """Try a step, solving with ``J - 4/h``.

    Lanes cannot pivot separately, and need not: a bad pivot spoils the error estimate, and the
    shorter step that follows strengthens the diagonal.
    """
    new, error, k = rows(work, size), rows(work, size + n), rows(work, size + 2 * n)
    lu, drift = rows(work, size + 9 * n), rows(work, size + 9 * n + n * n)  # df/dx and df/dt
    call(jacobian, minimum(maximum(t, span[0]), span[1]), x, p, lu)
    for i in range(n * n + n):  # the slope of sqrt(I) at I = 0, say
        lu[i] = where(abs(lu[i]) < np.inf, lu[i], 0.0)
    rate = 1.0 / h
    for c in range(n):
        lu[c * n + c] = 1.0 / (lu[c * n + c] - 4.0 * rate)
        for i in range(c + 1, n):
            factor = lu[i * n + c] * lu[c * n + c]
            lu[i * n + c] = factor
            if some(~(factor == 0.0)):  # most compartments do not feed one another
                for j in range(c + 1, n):
                    lu[i * n + j] -= factor * lu[c * n + j]
    for s in range(6):
        for i in range(n):
            total = x[i] + 0.0
            for r in range(s):
                total += RODAS_A[s, r] * k[r * n + i]
            new[i] = total
        u = rows(work, size + (2 + s) * n)
        call(rhs, minimum(maximum(t + RODAS_T[s] * h, span[0]), span[1]), new, p, u)
        for i in range(n):
            total = spread(0.0)
            for r in range(s):
                total += RODAS_C[s, r] * k[r * n + i]
            total = -1.0 * (u[i] + rate * total + RODAS_D[s] * h * drift[i])
            for j in range(i):
                total -= lu[i * n + j] * u[j]
            u[i] = total
        for i in range(n - 1, -1, -1):
            total = u[i] + 0.0
            for j in range(i + 1, n):
                total -= lu[i * n + j] * u[j]
            u[i] = total * lu[i * n + i]
    for i in range(n):
        error[i] = k[5 * n + i]
        new[i] += error[i]
