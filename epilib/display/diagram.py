"""A model's flow diagram. Each arrow and label takes the clearest place that is still free."""

import math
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
from epilib.model.flows import read_end, write_end
from epilib.model.notation import tex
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

Ends = tuple[str | None, str | None]  # as a flow writes them
Label = tuple[str, Array]  # text, and half its width and height


class _Canvas:
    """What is drawn so far: boxes as (centre, half size), and the points of the arrows."""

    def __init__(self) -> None:
        self.boxes: list[tuple[Array, Array]] = []
        self.arrows: list[Array] = []
        self.headless: set[int] = set()  # the arrows that merge into another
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
    for flow in model.flows:
        source = write_end({name: -count for name, count in flow.change.items() if count < 0})
        target = write_end({name: count for name, count in flow.change.items() if count > 0})
        rates[source, target] = rates.get((source, target), 0) + flow.rate
    labels, notes = _labels(model, rates)
    widths: dict[tuple[str, str], float] = {}
    for ends, (_, half) in labels.items():
        for edge in product(read_end(ends[0]), read_end(ends[1])):
            widths[edge] = max(half[0], widths.get(edge, 0))
    given = {model.compartment(name): cell for name, cell in (positions or {}).items()}
    cells = given or arrange(model.compartments, list(widths))
    if missing := [name for name in model.compartments if name not in cells]:
        raise ModelError(f"positions has no place for {', '.join(missing)}.")
    titles = {name: _measured(model.tex(name), name) for name in model.compartments}
    boxes = {name: (text, np.maximum(half + 0.08, HALF)) for name, (text, half) in titles.items()}
    centres = _spread(cells, boxes, widths)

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
    # An event's arrow runs from its first source to its first target; the others branch off it.
    first = {ends: [next(iter(read_end(end)), "") for end in ends] for ends in labels}
    transfers = [ends for ends in labels if all(ends)]
    transfers.sort(key=lambda ends: round(math.dist(*(centres[n] for n in first[ends])), 6))
    stems = {}
    for ends in transfers:
        (a, b), options = first[ends], []
        for bend in _BENDS:
            path = _curve(centres[a], centres[b], bend, 0.09 * ([b, a] in first.values()))
            path = _trimmed(path, [canvas.boxes[index[n]] for n in (a, b)])
            options.append((canvas.clutter(path, (index[a], index[b])) + abs(bend) / 2, path))
            if options[-1][0] <= abs(bend) / 2:
                break
        stems[ends] = min(options, key=lambda option: round(option[0], 6))[1]
        canvas.arrows.append(stems[ends])
    counted = []
    for ends in sorted(labels, key=lambda ends: ends not in stems):
        if ends not in stems:
            name = "".join(first[ends])
            _stub(canvas, centres[name], boxes[name][1], index[name], not ends[0], *labels[ends])
        stem = stems.get(ends, canvas.arrows[-1])
        for gains, end in enumerate(ends):
            for k, (name, count) in enumerate(read_end(end).items()):
                path = _branch(canvas, stem, index[name], bool(gains)) if k else stem
                if count != 1:
                    part = path[len(path) // 2 :] if gains else path[: len(path) // 2]
                    counted.append((part, *_measured(rf"\times {tex(count)}", f"x {count}")))
    for arrow in [*((stems[ends], *labels[ends]) for ends in transfers), *counted]:
        _label_arrow(canvas, *arrow)
    return canvas


def _trimmed(path: Array, boxes: Iterable[tuple[Array, Array]]) -> Array:
    """The part of a path between the boxes at its ends."""
    outside = [(abs(path - centre) > half + 0.03).any(axis=1) for centre, half in boxes]
    shown = np.flatnonzero(np.all(outside, axis=0))
    return path[shown[0] : shown[-1] + 1] if shown.size > 11 else path


def _branch(canvas: _Canvas, stem: Array, index: int, gains: bool) -> Array:
    """A curve that leaves ``stem`` for a box, or comes from the box and merges into it."""
    options = []
    box, u = canvas.boxes[index], _ALONG
    for along, bend in product((0.5, 0.35, 0.65), _BENDS):
        i = int(along * len(stem))
        way = (stem[i + 1] - stem[i]) / np.linalg.norm(stem[i + 1] - stem[i])
        pull = (
            way * (1.5 if gains else -1.5) * u * (1 - u) ** 4
        )  # so that it sets out along the stem
        path = _trimmed(_curve(stem[i], box[0], bend, 0) + pull, [box])
        cost = canvas.clutter(path[len(path) // 5 :], [index]) + abs(bend) / 2 + abs(along - 0.5)
        options.append((round(cost, 6), path))
    path = min(options, key=lambda option: option[0])[1]
    if not gains:
        canvas.headless.add(len(canvas.arrows))
    canvas.arrows.append(path if gains else path[::-1])
    return canvas.arrows[-1]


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
    for k, path in enumerate(canvas.arrows):
        if k in canvas.headless:
            ax.plot(*path.T, color=INK, linewidth=1.2 * scale)
            continue
        shaft = path[np.linalg.norm(path - path[-1], axis=1) > 0.09]
        back = (shaft[-1] - path[-1]) / np.linalg.norm(shaft[-1] - path[-1])
        across = 0.04 * np.array([-back[1], back[0]])
        ax.plot(*shaft.T, color=INK, linewidth=1.2 * scale)
        head = [path[-1], path[-1] + 0.12 * back + across, path[-1] + 0.12 * back - across]
        ax.add_patch(Polygon(head, color=INK, linewidth=0.5 * scale))
    for (x, y), text in canvas.texts:
        ax.text(x, y, text, ha="center", va="center", fontsize=FONT * scale)
    return ax
