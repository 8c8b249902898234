"""How a model's equilibria and their stability change with one parameter."""

import math
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epilib.analysis.bifurcation.branches import Branch, Point, Survey
from epilib.analysis.bifurcation.faces import Face, Family
from epilib.analysis.conservation import conservation_laws
from epilib.analysis.equilibria.equilibrium import equilibria
from epilib.analysis.threshold.disease_free import require_analysable
from epilib.errors import ModelError, excerpt
from epilib.model import Model, Values
from epilib.model.numeric import Array
from epilib.model.values import finite_array, renamed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Where in the range all equilibria are sought; irregular, so as to miss special values.
SOUNDINGS = (0.5137, 1e-6, 1 - 1e-6, 0.2419, 0.7691)
MOST_BRANCHES = 64


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """The result of :func:`bifurcation`."""

    model: Model
    parameter: str
    span: tuple[float, float]
    branches: list[Branch]
    points: list[Point]  #: by rising value of the parameter
    notes: list[str]  #: what could not be followed or decided

    @property
    def threshold(self) -> Point | None:
        """The first point at which R0 = 1, if the range holds one."""
        return next((point for point in self.points if point.threshold), None)

    @property
    def direction(self) -> str | None:
        """``"forward"`` or ``"backward"`` at the threshold; if None, ``notes`` says why."""
        return self.threshold.direction if self.threshold else None

    def plot(self, name: Any = None, ax: "Axes | None" = None, log: str = "") -> "Axes":
        """Draw a compartment, derived name or formula, by default the sum of the infected.

        Stable branches are solid and unstable ones dashed. ``log`` is ``"x"``, ``"y"`` or ``"xy"``.
        """
        from epilib.display.branches import plot_branches

        return plot_branches(self, name, ax, log)

    def _repr_markdown_(self) -> str:
        from epilib.display.branches import point_table

        return point_table(self)

    def __repr__(self) -> str:
        return f"Bifurcation({self.parameter}: {', '.join(map(repr, self.points)) or 'no points'})"


def bifurcation(
    model: Model,
    values: Values,
    parameter: str,
    span: tuple[float, float],
    at: Values | None = None,
) -> Bifurcation:
    """Follow the non-negative equilibria, or a map's fixed points, as a parameter crosses ``span``.

    Branches start from :func:`~epilib.equilibria` at five values (three for a model of more than
    eight compartments), the ends included, and from each point where an infection invades.
    They are followed through folds by pseudo-arclength continuation, and each point where an
    eigenvalue changes stability is located to better than 1e-6 relative. In a closed population
    ``at`` fixes the conserved totals.

    This is numerical evidence. It misses a closed loop of equilibria that lies between two of those
    values, and a fold within about 1e-6 of the invasion that it belongs to.

    >>> sis = Model("S -> I : beta*S*I*(1 + 4*I) \\n I -> S : I", infected=["I"])
    >>> found = bifurcation(sis, {}, "beta", (0.1, 2), at={"S": 1})
    >>> found.direction, found.points
    ('backward', [Point(fold at 0.64), Point(backward transcritical at 1)])
    """
    require_analysable(model)
    parameter, (low, high) = model.parameter(parameter), _ends(span)
    values = renamed(values)
    if parameter == "N" and at is None and conservation_laws(model).rows:
        raise ModelError("To vary N in a closed population, fix its size with at={...}.")

    def sound(value: float) -> list[tuple[Array, float]]:
        found = equilibria(model, {**values, parameter: value}, at)
        return [(np.array(list(each.state.values())), value) for each in found]

    shares = SOUNDINGS if len(model.compartments) <= 8 else SOUNDINGS[:3]
    seeds = [seed for share in shares for seed in sound(_within(low, high, share))]
    if not seeds:
        raise ModelError(
            f"No equilibrium was found for {parameter} from {low:g} to {high:g}. If the population "
            "grows or shrinks for ever, write the model in fractions of it."
        )
    with np.errstate(all="ignore"):
        family = Family(model, {**values, parameter: low}, parameter, low, high, seeds[0][0])
        explorer = _Explorer(family)
        explorer.explore(seeds)
        for point in [p for s in explorer.surveys for p in s.points.values()]:
            if point.kind == "transcritical" and point.a is None:  # the other branch is near
                for way in (-1e-3, 1e-3):
                    explorer.explore(sound(min(max(point.value * (1 + way), low), high)))
        return explorer.result()


def _ends(span: Any) -> tuple[float, float]:
    try:
        low, high = map(float, finite_array("span", span))
    except (TypeError, ValueError):
        low = high = math.nan
    if not low < high:
        raise ModelError(f"The range must be two finite numbers, low to high, not {excerpt(span)}.")
    if any(end and not 1e-100 <= abs(end) <= 1e100 for end in (low, high)):
        raise ModelError("Each end of the range must be 0, or between 1e-100 and 1e100 in size.")
    return low, high


def _within(low: float, high: float, share: float) -> float:
    """The value this share of the way; on a logarithmic scale if the range spans decades."""
    if 0 < 100 * low <= high:
        return float(low * (high / low) ** share)
    return low + share * (high - low)


class _Explorer:
    """Traces every branch that can be reached from the seeds, once."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.surveys: list[Survey] = []
        self.limits: list[list[tuple[Face, Array] | None]] = []  # of each survey's two ends
        self.notes: list[str] = []

    def explore(self, seeds: list[tuple[Array, float]]) -> None:
        """Follow the branches through these equilibria, and all that they lead to."""
        queue: deque[tuple[Face, Array]] = deque()
        for x, value in seeds:
            face, guess = self.family.place(x, value)
            if (z := face.curve.correct(guess)) is None:
                self._note("An equilibrium could not be followed from", guess)
            else:
                queue.append((face, z))
        while queue:
            face, z = queue.popleft()
            if face.curve.low <= z[-1] <= face.curve.high and not self._known(face, z):
                if len(self.surveys) == MOST_BRANCHES:
                    self.notes.append(f"Only the first {MOST_BRANCHES} branches were followed.")
                    return
                queue += self._follow(face, z)

    def result(self) -> Bifurcation:
        """The branches, joined at the points where they meet."""
        family = self.family
        points: list[Point] = []
        for point in (p for survey in self.surveys for p in survey.points.values()):
            if not any(_same(point, other) for other in points):
                points.append(point)
        branches = [
            survey.branch(*map(self._junction, limits))
            for survey, limits in zip(self.surveys, self.limits, strict=True)
        ]
        if all(branch.endemic for branch in branches):
            self.notes.append("No disease-free equilibrium was found, and so no threshold.")
        elif not any(point.threshold for point in points):
            self.notes.append("R0 does not cross 1 in this range.")
        elif any(point.threshold and not point.direction for point in points):
            self.notes.append(
                "No endemic branch leaves R0 = 1 to either side, as happens when some compartment "
                "only fills or only drains."
            )
        if any(survey.neutral.any() for survey in self.surveys):
            self.notes.append("Modes that are neutral all along a branch do not count against it.")
        points.sort(key=lambda point: point.value)
        span, notes = (family.low, family.high), list(dict.fromkeys(self.notes))
        return Bifurcation(family.model, family.parameter, span, branches, points, notes)

    def _known(self, face: Face, z: Array) -> bool:
        return any(s.face is face and face.curve.passes(np.array(s.nodes), z) for s in self.surveys)

    def _follow(self, face: Face, z: Array) -> list[tuple[Face, Array]]:
        """Trace the branch through ``z``; return points of the branches that it meets."""
        nodes, first, last = face.curve.through(z)
        if len(nodes) > 1 and self._known(face, nodes[len(nodes) // 2]):
            return []
        for end, node in ((first, nodes[0]), (last, nodes[-1])):
            if end == "stuck":
                self._note("A branch could not be followed beyond", node)
        if last == "singular":
            self.notes.append(
                "Equilibria that are not isolated, but form a continuum, are left out."
            )
        if len(nodes) < 2:
            return []
        limits = [
            self._limit(face, *pair) if end == "asymptote" else None
            for end, pair in ((first, nodes[1::-1]), (last, nodes[-2:]))
        ]
        self.surveys.append(Survey(face, nodes))
        self.limits.append(limits)
        return [*filter(None, limits), *self.surveys[-1].starts]

    def _limit(self, face: Face, previous: Array, z: Array) -> tuple[Face, Array] | None:
        """The point of a smaller face that an asymptote leads to."""
        slopes = (z - previous)[:-1] / abs(z - previous).max()
        if slopes.max() > 0.01:
            self._note("A branch grows without bound, or is vertical, at", z)
            return None
        x = face.state(z)
        x[face.present[slopes < -0.01]] = 0
        smaller, guess = self.family.place(x, self.family.value(z))
        limit = None if smaller is face else smaller.curve.correct(guess)
        return None if limit is None else (smaller, limit)

    def _junction(self, limit: tuple[Face, Array] | None) -> list[Point]:
        """The invasion point, if any, at which a branch with this limit ends."""
        if limit is None:
            return []
        near = [
            (distance, point)
            for survey in self.surveys
            for position, point in survey.points.items()
            if survey.face is limit[0] and point.a is not None
            if (distance := abs(survey.at(position) - limit[1]).max()) < 1e-2
        ]
        return [min(near, key=lambda pair: pair[0])[1]] if near else []

    def _note(self, text: str, z: Array) -> None:
        self.notes.append(f"{text} {self.family.parameter} = {self.family.value(z):.5g}.")


def _same(one: Point, other: Point) -> bool:
    """Whether two branches have reported one point."""
    first, second = ([point.value, *point.state.values()] for point in (one, other))
    return np.allclose(first, second, rtol=1e-5, atol=0) and one.kind == other.kind
