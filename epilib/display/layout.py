"""Where the compartments of a flow diagram go."""

from collections.abc import Sequence
from itertools import combinations, product

Cell = tuple[float, float]
Edge = tuple[str, str]
MAX_SEARCHED = 12
ROW = 8


def arrange(names: Sequence[str], edges: Sequence[Edge]) -> dict[str, Cell]:
    """Cells of a grid such that flows run left to right, are short, and seldom cross.

    Small models start in layers and improve by moving one compartment at a time. Large ones,
    which are chains in practice, wind back and forth in rows.
    """
    forward, order = _acyclic(names, edges)
    if len(names) > MAX_SEARCHED:
        rows = {name: divmod(index, ROW) for index, name in enumerate(order)}
        return {n: (ROW - 1 - x if y % 2 else x, -y) for n, (y, x) in rows.items()}
    cells: dict[str, Cell] = {}
    for name in order:
        x = max((cells[a][0] + 1 for a, b in forward if b == name), default=0)
        cells[name] = (x, -sum(cell[0] == x for cell in cells.values()))
    width, depth = (int(max(abs(cell[i]) for cell in cells.values())) for i in (0, 1))
    grid = list(product(range(width + 1), range(1, -depth - 2, -1)))
    links = list({frozenset(edge): edge for edge in [*edges, *forward]}.values())
    while True:
        free = [cell for cell in grid if cell not in cells.values()]
        moves = [cells] + [{**cells, name: cell} for name in reversed(order) for cell in free[::-1]]
        best = min(moves, key=lambda option: _cost(option, links, forward))
        if best is cells:
            return cells
        cells = best


def _acyclic(names: Sequence[str], edges: Sequence[Edge]) -> tuple[list[Edge], list[str]]:
    """The edges that close no cycle in a depth-first walk, and an order in which they run."""
    finished: list[str] = []
    for root in names:
        path = [] if root in finished else [root]
        while path:
            onward = [b for a, b in edges if a == path[-1] and b not in path and b not in finished]
            if onward:
                path.append(onward[-1])
            else:
                finished.append(path.pop())
    order = finished[::-1]
    return [(a, b) for a, b in edges if order.index(a) < order.index(b)], order


def _cost(cells: dict[str, Cell], links: Sequence[Edge], forward: Sequence[Edge]) -> float:
    def side(p: Cell, q: Cell, r: Cell) -> float:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    lines = [(cells[a], cells[b]) for a, b in links]
    cost = 0.4 * len({y for _, y in cells.values()})
    for edge, (p, q) in zip(links, lines, strict=True):
        run, rise = q[0] - p[0], abs(q[1] - p[1])
        cost += 0.3 * (abs(run) + 1.5 * rise) + (edge in forward) * (
            1.5 * (run < 0) + 0.6 * (run == 0)
        )
        cost += 1.2 * any(side(p, q, r) == 0 and min(p, q) < r < max(p, q) for r in cells.values())
    for (p, q), (r, s) in combinations(lines, 2):
        cost += 2 * (side(p, q, r) * side(p, q, s) < 0 and side(r, s, p) * side(r, s, q) < 0)
    return round(cost, 6)
