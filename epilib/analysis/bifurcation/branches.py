"""Branches of equilibria, and the points on them at which something changes."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilib.analysis.bifurcation.centre_manifold import invasion
from epilib.analysis.bifurcation.crossings import crossings
from epilib.analysis.bifurcation.faces import Face
from epilib.dynamics.run import Run
from epilib.model import Model
from epilib.model.numeric import Array

RESOLUTION = 1 / 40  #: the longest step between nodes, as a share of each quantity's range


@dataclass(frozen=True)
class Point:
    """A bifurcation at ``value`` of the parameter.

    ``kind`` is ``"transcritical"`` where two branches cross (a pitchfork of a symmetric model
    too), ``"fold"``, ``"hopf"`` (for a map, Neimark-Sacker) or ``"flip"``. The last two have the
    ``period`` of the cycle that is born. Where an infection invades, ``a`` and ``b`` are the
    centre-manifold coefficients, and ``direction`` is ``"forward"`` or ``"backward"``.
    ``threshold`` says whether R0 = 1 here.
    """

    kind: str
    value: float
    state: dict[str, float]
    endemic: bool
    period: float | None = None
    a: float | None = None
    b: float | None = None
    direction: str | None = None
    threshold: bool = False

    def __repr__(self) -> str:
        return f"Point({' '.join(filter(None, [self.direction, self.kind]))} at {self.value:.7g})"


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of equilibria. Index it by a compartment, a derived name or a formula in them.

    Its bifurcation points are among its nodes, and do not count as stable.
    """

    model: Model = field(repr=False)
    parameter: str
    values: Array = field(repr=False)  #: of the parameter, in order along the curve
    states: Array = field(repr=False)  #: one row for each compartment
    stable: NDArray[np.bool_] = field(repr=False)
    endemic: bool
    parameters: Array = field(repr=False)  #: one row for each parameter

    def __getitem__(self, name: Any) -> Array:
        return Run(self.model, np.zeros_like(self.values), self.states, self.parameters)[name]


class Survey:
    """The stability of a traced curve, its bifurcations, and the branches that these start."""

    def __init__(self, face: Face, nodes: list[Array]) -> None:
        self.face, self.nodes = face, _refine(face, nodes)
        self.points: dict[float, Point] = {}  # by position, counted in nodes
        self.starts: list[tuple[Face, Array]] = []
        modes = np.array([face.modes(z) for z in self.nodes])
        growth = face.growth(modes)
        pace = np.maximum(abs(modes).max(axis=1, initial=0), [*map(face.turnover, self.nodes)])
        growth[abs(growth) <= 1e-13 * pace[:, None]] = 0
        self.neutral = ~growth.any(axis=0)
        leading = growth[:, ~self.neutral].max(axis=1, initial=-np.inf)
        decided = np.flatnonzero(leading)  # a rate lost in rounding has the sign of its neighbours
        self.stable = np.interp(range(len(leading)), decided, np.sign(leading[decided])) < 0
        for index, samples in enumerate(growth.T):
            invades = index < len(face.invaders)
            found = crossings(partial(self._growth, index), samples)
            for position in found + (self._zeros_at_ends(samples, found) if invades else []):
                if invades or all(abs(position - other) > 1e-6 for other in self.points):
                    self._classify(position, index)

    def at(self, position: float) -> Array:
        """The point of the curve at a position that is counted in nodes."""
        k = min(int(position), len(self.nodes) - 2)
        start, end = self.nodes[k : k + 2]
        z = self.face.curve.between(start, end, position - k)
        return start + (position - k) * (end - start) if z is None else z

    def branch(self, before: list[Point], after: list[Point]) -> Branch:
        """The curve with its own bifurcations in place, and those that it ends in."""
        face, family = self.face, self.face.family
        rows = {
            float(k): (family.value(z), face.state(z), self.stable[k])
            for k, z in enumerate(self.nodes)
        }
        special = dict.fromkeys([-1.0], before) | {s: [p] for s, p in self.points.items()}
        for position, points in (special | {float(len(self.nodes)): after}).items():
            for point in points:
                rows[position] = (point.value, np.array(list(point.state.values())), False)
        values, states, stable = map(np.array, zip(*map(rows.get, sorted(rows)), strict=True))
        parameters = np.array([family.parameters(value) for value in values])
        return Branch(
            face.model, family.parameter, values, states.T, stable, face.endemic, parameters.T
        )

    def _growth(self, index: int, position: float) -> float:
        return float(self.face.growth(self.face.modes(self.at(position)))[index])

    def _zeros_at_ends(self, samples: Array, found: list[float]) -> list[float]:
        """A zero exactly on an end of the range shows no change of sign."""
        family, last = self.face.family, len(samples) - 1
        bounds = [family.coordinate(end) for end in (family.low, family.high) if end]
        return [
            float(end)
            for end, inner in ((0, 1), (last, last - 1))
            if abs(samples[end]) < 1e-7 * abs(samples[inner])
            and any(abs(self.nodes[end][-1] - bound) < 1e-11 for bound in bounds)
            and all(abs(position - end) > 1 for position in found)
        ]

    def _classify(self, position: float, index: int) -> None:
        face, model, z = self.face, self.face.model, self.at(position)
        modes = face.modes(z)
        mode, invades = modes[index], index < len(face.invaders)
        details: dict[str, Any] = {}
        if not invades and self._turns(position, z):
            kind = "fold"
        elif abs(mode.imag) > 1e-7 * abs(modes).max() or abs(mode.imag) > 1e3 * abs(mode.real):
            turn = np.angle(1 + mode) if model.discrete else mode.imag
            kind, details = "hopf", {"period": float(2 * np.pi / abs(turn))}
        elif model.discrete and mode.real < -1:
            kind, details = "flip", {"period": 2.0}
        else:
            kind = "transcritical"
        if kind == "transcritical" and invades:
            a, b, direction, start = invasion(face, z, index)
            details = {"a": a, "b": b, "direction": direction}
            if index in face.infections and not face.endemic:  # is no other strain ahead?
                growth = face.growth(modes)
                lead = growth[face.infections].max() - max(growth[index], 0)
                details["threshold"] = bool(lead <= 1e-9 * abs(modes).max())
            self.starts += [start] if start else []
        state = dict(zip(model.compartments, face.state(z).tolist(), strict=True))
        self.points[position] = Point(kind, face.family.value(z), state, face.endemic, **details)

    def _turns(self, position: float, z: Array) -> bool:
        """Whether the parameter lies on one side of its value here, both before and after."""
        sides = (self.nodes[: int(position) + 1][::-1], self.nodes[int(position) + 1 :])
        near = [next((y for y in side if abs(y - z).max() > 1e-4), side[-1]) for side in sides]
        return bool((near[0][-1] - z[-1]) * (near[1][-1] - z[-1]) > 0)


def _refine(face: Face, nodes: list[Array]) -> list[Array]:
    """Halve the steps that would look long in a plot of any compartment."""
    family = face.family
    for _ in range(8):
        plotted = np.array([[*np.exp(z[:-1]), family.value(z)] for z in nodes])
        ranges = np.append(plotted.max(axis=0)[:-1], family.high - family.low)
        long = np.flatnonzero((abs(np.diff(plotted, axis=0)) > RESOLUTION * ranges).any(axis=1))
        for k in long[::-1]:
            if (middle := face.curve.between(nodes[k], nodes[k + 1], 0.5)) is not None:
                nodes.insert(k + 1, middle)
    return nodes
