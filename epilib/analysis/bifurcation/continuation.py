"""Pseudo-arclength continuation of a curve ``r(z) = 0``, whose last coordinate is a parameter.

Step lengths are absolute, so the coordinates should be logarithms or otherwise free of units.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epilib.model.numeric import Array

End = Literal["bound", "asymptote", "loop", "stuck", "singular"]

LONGEST_STEP = 0.7
SHORTEST_STEP = 1e-9
SHARPEST_TURN = np.cos(0.2)
FLAT = 1e-6  # a slope of the parameter below which the curve has reached its asymptote
MOST_STEPS = 3000


def solve(matrix: Array, right: Array) -> Array:
    """Solve a linear system with its rows balanced; by least squares if it is singular."""
    size = np.abs(matrix).max(axis=1, initial=0.0)
    size[size == 0] = 1
    matrix, right = matrix / size[:, None], right / size
    try:
        return np.asarray(np.linalg.solve(matrix, right), float)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.lstsq(matrix, right, rcond=None)[0], float)


@dataclass(frozen=True)
class Curve:
    """The solutions of ``n`` equations in ``n + 1`` unknowns, between two bounds on the last."""

    equations: Callable[[Array], tuple[Array, Array]]  # the residual and its Jacobian
    low: float
    high: float

    def correct(self, guess: Array, normal: Array | None = None) -> Array | None:
        """Newton's method in the hyperplane through ``guess``; by default the parameter is held."""
        normal = np.eye(len(guess))[-1] if normal is None else normal
        z, previous = guess, np.inf
        for _ in range(12):
            residual, jacobian = self.equations(z)
            if not (np.isfinite(residual).all() and np.isfinite(jacobian).all()):
                return None
            matrix, right = np.vstack([jacobian, normal]), np.append(residual, 0)
            step = solve(matrix, right)
            z, size = z - step, np.abs(step).max()
            if size < 1e-10 or previous / 2 < size < 1e-7:  # converged, or down to rounding
                solved = np.abs(right) <= 1e-6 * np.abs(matrix).sum(axis=1)
                return z if solved.all() else None
            if size > 2:
                return None
            previous = size
        return None

    def tangent(self, z: Array, along: Array) -> Array:
        """The unit tangent at ``z`` that points the way of ``along``."""
        tangent = solve(np.vstack([self.equations(z)[1], along]), np.eye(len(z))[-1])
        return tangent / (np.linalg.norm(tangent) or 1)

    def between(self, start: Array, end: Array, fraction: float) -> Array | None:
        """The point of the curve that lies this fraction of the way along a short chord."""
        return self.correct(start + fraction * (end - start), end - start)

    def passes(self, nodes: Array, z: Array) -> bool:
        """Whether the stretch of curve through ``nodes`` contains its point ``z``."""
        if np.abs(nodes - z).max(axis=1).min() < 1e-6:
            return True
        chords = np.diff(nodes, axis=0)
        squares = (chords**2).sum(axis=1) + 1e-300
        fractions = ((z - nodes[:-1]) * chords).sum(axis=1) / squares
        misses = ((nodes[:-1] + fractions[:, None] * chords - z) ** 2).sum(axis=1)
        for k in np.flatnonzero((np.abs(fractions - 0.5) < 0.55) & (misses < 0.02 * squares)):
            found = self.between(nodes[k], nodes[k + 1], fractions[k])
            if found is not None and np.abs(found - z).max() < 1e-5:
                return True
        return False

    def through(self, z: Array) -> tuple[list[Array], End, End]:
        """The nodes of the whole curve through ``z``, and why it ends where it does, each way."""
        jacobian = self.equations(z)[1]
        _, sizes, ways = np.linalg.svd(jacobian / (abs(jacobian).max(axis=1)[:, None] + 1e-300))
        if sizes.min(initial=1) < 1e-13:
            return [z], "singular", "singular"
        ahead = ways[-1] if ways[-1, -1] >= 0 else -ways[-1]
        after, last = self._trace(z, ahead)
        before, first = ([z], last) if last == "loop" else self._trace(z, -ahead)
        return before[:0:-1] + after, first, last

    def _trace(self, start: Array, along: Array) -> tuple[list[Array], End]:
        """Follow the curve one way from ``start``; return its nodes, and why it ended."""
        nodes, tangent, length = [start], self.tangent(start, along), 0.05
        for _ in range(MOST_STEPS):
            z = nodes[-1]
            reach = length / (np.abs(tangent).max() or 1)
            if length > SHORTEST_STEP:
                step = self._step(z, tangent, reach)
            elif abs(tangent[-1]) < 100 * FLAT:  # rounding hides the rest of the approach
                return nodes, "asymptote"
            elif (step := self._turn_corner(z, tangent)) is None:
                return nodes, "stuck"
            if step is None:
                length /= 3
                continue
            new, ahead = step
            nodes.append(new)
            if not self.low + 1e-12 < new[-1] < self.high - 1e-12:
                return nodes, "bound"
            if len(nodes) > 5 and self.passes(np.array([z, new]), start):
                return [*nodes[:-1], start], "loop"
            if length > 0.3 and abs(ahead[-1]) <= abs(tangent[-1]) < FLAT:
                return nodes, "asymptote"
            tangent, length = ahead, min(1.6 * max(length, 1e-7), LONGEST_STEP)
        return nodes, "stuck"

    def _step(self, z: Array, tangent: Array, reach: float) -> tuple[Array, Array] | None:
        """The next node and its tangent, or None if the curve bends too much for this step."""
        guess = z + reach * tangent
        bound = np.clip(guess[-1], self.low, self.high)
        if bound != guess[-1]:
            reach = (bound - z[-1]) / tangent[-1]
            guess = z + reach * tangent
            new = self.correct(guess)
        else:
            new = self.correct(guess, tangent)
        if new is None or np.linalg.norm(new - guess) > 0.15 * reach + 1e-11:
            return None
        if not self.low - 1e-12 <= new[-1] <= self.high + 1e-12:
            return None
        ahead = self.tangent(new, tangent)
        if not ahead @ tangent > SHARPEST_TURN:
            return None
        # Two folds can hide in a step whose ends are parallel: the chord is then much flatter.
        slopes = sorted([ahead[-1], tangent[-1]], key=abs)
        chord = (new[-1] - z[-1]) / reach
        if slopes[0] * slopes[1] > 0 and abs(slopes[0]) > FLAT and chord / slopes[0] < 0.7:
            return None
        return new, ahead

    def _turn_corner(self, z: Array, tangent: Array) -> tuple[Array, Array] | None:
        """Step round a kink, such as ``min`` makes, at which the curve may even turn back."""
        beyond = self.tangent(z + 1e-7 * tangent, tangent)
        for way in (beyond, -beyond) if abs(beyond @ tangent) < SHARPEST_TURN else ():
            if step := self._step(z, way, 2e-7):
                return step
        return None
