"""A model's flow diagram. Each arrow and label takes the clearest place that is still free."""

from collections.abc import Iterable, Mapping
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.textpath import text_to_path

from epilib.display.figures import colour
from epilib.display.layout import arrange
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.numeric import Array

FONT = 12  # lengths are in inches, at this size of type
HALF = 0.24
STUB = 0.45
LONGEST_LABEL = 1.9
PAGE = 8.5
INK = "#333333"
_STRETCHES = ((1, 1), (1.15, 1.2), (1.3, 1.2), (1.3, 1.5))
_BENDS = (0, 0.15, -0.15, 0.3, -0.3, 0.55, -0.55, 0.85, -0.85, 1.2, -1.2, 1.6, -1.6)
_ALONG = np.linspace(0, 1, 61)[:, None]

Ends = tuple[str | None, str | None]
Label = tuple[str, Array]  # text, and half its width and height


class _Canvas:
    """What is drawn so far: boxes as (centre, half size), and the points of the arrows."""

    def __init__(self) -> None:
        self.boxes: list[tuple[Array, Array]] = []
        self.arrows: list[Array] = []
        self.texts: list[tuple[Array, str]] = []
        self.crowding = 0.0

    def clutter(self, path: Array, ends: Iterable[int]) -> float:
        """How badly a path runs through boxes other than its own ends, or along other arrows."""
        cost = sum(
            float((abs(path - centre) < half + 0.1).all(axis=1).sum())
            for index, (centre, half) in enumerate(self.boxes)
            if index not in ends
        )
        for other in self.arrows:
            cost += 8 * (np.linalg.norm(path[:, None] - other, axis=2).min(axis=1) < 0.09).mean()
        return float(cost)

    def cover(self, centre: Array, half: Array) -> float:
        """How badly a label would cover boxes and arrows."""
        cost: float = sum(3.0 * (abs(centre - c) < half + h + 0.03).all() for c, h in self.boxes)
        for margin, weight in ((0.02, 2.0), (0.13, 0.3), (0.24, 0.3)):
            cost += sum(
                weight * (abs(a - centre) < half + margin).all(axis=1).any() for a in self.arrows
            )
        return float(cost)

    def write(self, centre: Array, half: Array, text: str) -> None:
        self.crowding += max(0.0, self.cover(centre, half) - 0.65)  # beyond its own arrow
        self.boxes.append((centre, half))
        self.texts.append((centre, text))


def draw(
    model: Model, positions: Mapping[str, tuple[float, float]] | None, ax: Axes | None
) -> Axes:
    """Draw the diagram; see :meth:`epilib.Model.diagram`. Infected compartments are ringed."""
    rates: dict[Ends, sp.Expr] = {}
    for source, target, rate in model.flows:
        rates[source, target] = rates.get((source, target), 0) + rate
    labels, notes = _labels(model, rates)
    edges = [(a, b) for a, b in rates if a and b]
    given = {model.compartment(name): cell for name, cell in (positions or {}).items()}
    cells = given or arrange(model.compartments, edges)
    if missing := [name for name in model.compartments if name not in cells]:
        raise ModelError(f"positions has no place for {', '.join(missing)}.")
    titles = {name: _measured(model.tex(name), name) for name in model.compartments}
    boxes = {name: (text, np.maximum(half + 0.08, HALF)) for name, (text, half) in titles.items()}
    centres = _spread(cells, boxes, {edge: labels[edge][1][0] for edge in edges})

    attempts = []
    for stretch in _STRETCHES:  # spread out until nothing is crowded
        attempts.append(_fill({n: c * stretch for n, c in centres.items()}, boxes, labels))
        if attempts[-1].crowding < 1:
            break
    return _render(model, min(attempts, key=lambda canvas: round(canvas.crowding)), notes, ax)


def _fill(
    centres: Mapping[str, Array], boxes: Mapping[str, Label], labels: Mapping[Ends, Label]
) -> _Canvas:
    canvas, index = _Canvas(), {name: i for i, name in enumerate(boxes)}
    for name, (text, half) in boxes.items():
        canvas.write(centres[name], half, text)
    edges = [(a, b) for a, b in labels if a and b]
    edges.sort(key=lambda edge: round(np.linalg.norm(centres[edge[0]] - centres[edge[1]]), 6))
    for a, b in edges:
        options = []
        for bend in _BENDS:
            path = _curve(centres[a], centres[b], bend, 0.09 * ((b, a) in labels))
            outside = [(abs(path - centres[n]) > boxes[n][1] + 0.03).any(axis=1) for n in (a, b)]
            shown = np.flatnonzero(outside[0] & outside[1])
            path = path[shown[0] : shown[-1] + 1] if shown.size > 5 else path
            options.append((canvas.clutter(path, (index[a], index[b])) + abs(bend) / 2, path))
            if options[-1][0] <= abs(bend) / 2:
                break
        canvas.arrows.append(min(options, key=lambda option: round(option[0], 6))[1])
    for (source, target), label in labels.items():
        if not (source and target):
            name = str(source or target)
            _stub(canvas, centres[name], boxes[name][1], index[name], bool(target), *label)
    for edge, path in zip(edges, canvas.arrows, strict=False):
        _label_arrow(canvas, path, *labels[edge])
    return canvas


def _measured(latex: str, fallback: str) -> Label:
    """Text for Matplotlib and half its size; plain text where its TeX is not enough."""
    font, text = (
        FontProperties(size=FONT),
        "$" + latex.replace(r"\frac", r"\dfrac" if "^" not in latex else r"\frac") + "$",
    )
    try:
        width, height, _ = text_to_path.get_text_width_height_descent(text, font, ismath=True)
    except ValueError:
        text = fallback
        width, height, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return text, np.array([width, max(1.15 * height, FONT)]) / 144


def _labels(model: Model, rates: Mapping[Ends, sp.Expr]) -> tuple[dict[Ends, Label], list[Label]]:
    """Each flow's label, and notes that spell out those too long for an arrow."""
    labels: dict[Ends, Label] = {}
    notes: list[Label] = []
    for ends, rate in rates.items():
        rate = sp.factor_terms(rate) if rate.is_Add else rate
        labels[ends] = _measured(model.tex(rate), str(rate))
        if 2 * labels[ends][1][0] > LONGEST_LABEL:
            mark = f"[{len(notes) + 1}]"
            notes.append(_measured(rf"{mark}\quad {model.tex(rate)}", f"{mark} {str(rate)[:90]}"))
            labels[ends] = _measured(mark, mark)
    return labels, notes


def _spread(
    cells: Mapping[str, tuple[float, float]],
    boxes: Mapping[str, Label],
    widths: Mapping[tuple[str, str], float],
) -> dict[str, Array]:
    """Centres in inches: each gap between columns is as wide as the labels across it need."""
    columns = sorted({x for x, _ in cells.values()})
    place: dict[float, float] = {}
    box = 2 * max(half[0] for _, half in boxes.values())
    for x in columns:
        needs = [place[left] + (x - left) * (box + 0.75) for left in place]
        for (a, b), width in widths.items():
            left, right = sorted((cells[a][0], cells[b][0]))
            if left < right == x:
                needs.append(place[left] + box + 2 * width + 0.3)
        place[x] = max(needs, default=0.0)
    return {name: np.array([place[x], 1.45 * y]) for name, (x, y) in cells.items()}


def _curve(start: Array, end: Array, bend: float, shift: float) -> Array:
    normal = np.array([start[1] - end[1], end[0] - start[0]]) / (np.linalg.norm(end - start) or 1)
    arch = (1 - (2 * _ALONG - 1) ** 2) * bend
    return start + _ALONG * (end - start) + (arch + shift) * normal


def _label_arrow(canvas: _Canvas, path: Array, text: str, half: Array) -> None:
    options = []
    for along, side in product((0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8), (1, -1)):
        i = int(along * (len(path) - 1))
        dx, dy = path[i + 1] - path[i - 1]
        normal = side * np.array([-dy, dx]) / np.hypot(dx, dy)
        centre = path[i] + normal * (abs(normal) @ half + 0.06)
        options.append((canvas.cover(centre, half) + abs(along - 0.5) - 0.01 * normal[1], centre))
    canvas.write(min(options, key=lambda option: round(option[0], 6))[1], half, text)


def _stub(
    canvas: _Canvas, centre: Array, box: Array, index: int, inward: bool, text: str, half: Array
) -> None:
    """An arrow from or to the outside; by preference births come from the left, deaths go down."""
    options = []
    angles = (
        (180, 90, 135, 45, 270, 225, 315, 0) if inward else (270, 90, 315, 225, 45, 135, 0, 180)
    )
    for (rank, angle), length in product(enumerate(np.radians(angles)), (STUB, 0.65 * STUB)):
        way = np.array([np.cos(angle), np.sin(angle)])
        path = centre + way * (1 / max(abs(way) / (box + 0.03)) + length * _ALONG)
        spot = path[-1] + way * (1 / max(abs(way) / (half + 0.05)))
        cost = (
            3 * canvas.clutter(path, [index])
            + canvas.cover(spot, half)
            + 0.08 * rank
            + STUB
            - length
        )
        options.append((cost, path, spot))
    _, path, spot = min(options, key=lambda option: round(option[0], 6))
    canvas.arrows.append(path[::-1] if inward else path)
    canvas.write(spot, half, text)


def _render(model: Model, canvas: _Canvas, notes: list[Label], ax: Axes | None) -> Axes:
    def extent() -> tuple[Array, Array]:
        corners = [[centre - half, centre + half] for centre, half in canvas.boxes]
        points = np.vstack([*corners, *canvas.arrows])
        return points.min(axis=0) - 0.12, points.max(axis=0) + 0.12

    for text, half in notes:
        canvas.write(extent()[0] + np.array([0.12 + half[0], -half[1]]), half, text)
    low, high = extent()
    if ax is None:
        ax = plt.figure(figsize=tuple((high - low) * min(1, PAGE / (high - low)[0]))).add_axes(
            (0, 0, 1, 1)
        )
    scale = float(min(np.array(ax.bbox.size) / ax.figure.dpi / (high - low)))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    for name, (centre, half) in zip(model.compartments, canvas.boxes, strict=False):
        ax.add_patch(FancyBboxPatch(
            tuple(centre - half), 2 * half[0], 2 * half[1], "round,pad=0,rounding_size=0.07",
            facecolor=to_rgba(colour(name), 0.22), edgecolor=colour(name),
            linewidth=scale * (2.8 if name in model.infected else 1.0),
        ))  # fmt: skip
    for path in canvas.arrows:
        shaft = path[np.linalg.norm(path - path[-1], axis=1) > 0.09]
        back = (shaft[-1] - path[-1]) / np.linalg.norm(shaft[-1] - path[-1])
        across = 0.04 * np.array([-back[1], back[0]])
        ax.plot(*shaft.T, color=INK, linewidth=1.2 * scale)
        head = [path[-1], path[-1] + 0.12 * back + across, path[-1] + 0.12 * back - across]
        ax.add_patch(Polygon(head, color=INK, linewidth=0.5 * scale))
    for (x, y), text in canvas.texts:
        ax.text(x, y, text, ha="center", va="center", fontsize=FONT * scale)
    return ax
