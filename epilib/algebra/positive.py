"""Signs of formulas for all positive values of their symbols, and M-matrices."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import TypeAlias

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

Vector: TypeAlias = dict[sp.Expr, sp.Expr]  #: sparse, indexed by symbols
Matrix: TypeAlias = Mapping[sp.Expr, Vector]  #: sparse, by rows


class Signs:
    """The positive values of all symbols at which some ``conditions`` are positive too.

    ``change`` maps all positive values onto those, so a sign that is evident after it is proved.

    >>> p = sp.Symbol("p")
    >>> signs = Signs()
    >>> signs.of(1 - p**2), signs.assume(1 - p), signs.of(1 - p**2)
    (0, True, 1)
    """

    def __init__(self) -> None:
        self.conditions: list[sp.Expr] = []
        self.change: Vector = {}

    def of(self, expr: sp.Expr) -> int:
        """1 or -1 if that sign is proved; otherwise 0."""
        if sign := _evident(expr):
            return sign
        if expr.is_Mul:
            return prod(map(self.of, expr.args))
        return prod(_evident(sp.expand(p)) for p in expr.xreplace(self.change).as_numer_denom())

    def assume(self, condition: sp.Expr) -> bool:
        """Keep only the values with ``condition > 0``, if it is of a kind that can be kept.

        For ``P - Q``, with ``Q`` linear in symbols that ``P`` lacks, scaling those symbols by
        ``P/(P + Q)`` reaches exactly the values with ``Q < P``.
        """
        top, bottom = map(sp.expand, condition.xreplace(self.change).as_numer_denom())
        terms = sp.Add.make_args(top)
        gains, losses = (sp.Add(*(t for t in terms if _evident(t) == s)) for s in (1, -1))
        if not (gains and losses and gains + losses == top and _evident(bottom) > 0):
            return False
        own = sorted(losses.free_symbols - gains.free_symbols, key=str)
        scaled = {x for t in sp.Add.make_args(losses) for x in [y for y in own if t.has(y)][:1]}
        if sp.expand(losses.xreplace({x: 2 * x for x in scaled}) - 2 * losses) != 0:
            return False
        step = {x: x * gains / (gains - losses) for x in scaled}
        self.change = step | {x: value.xreplace(step) for x, value in self.change.items()}
        self.conditions.append(condition)
        return True

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` factorised, with ``1 - p`` where SymPy would write ``-(p - 1)``."""
        factors = []
        for factor in sp.Mul.make_args(expr if expr.is_number else sp.factor(expr)):
            base, power = factor.as_base_exp()
            turn = (
                base.is_Add and power.is_Integer and (self.of(base) or base.as_coeff_Add()[0]) < 0
            )
            factors += [(-1) ** power, (-base) ** power] if turn else [factor]
        return sp.Mul(*factors)

    def empties(self, matrix: Matrix) -> bool:
        """Whether ``z' = -matrix z`` is proved to decay, given no positive off-diagonal entry."""
        return all(
            all(self.of(sp.Add(*square.col(j))) > 0 for j in range(square.cols))
            or all(self.of(pivot) > 0 for pivot in pivots(square))
            for _, square in blocks(matrix)
        )


def _evident(expr: sp.Expr) -> int:
    if expr.is_number:
        return 1 if expr.is_positive else -1 if expr.is_negative else 0
    if expr.is_Symbol or isinstance(expr, sp.exp):
        return 1
    if expr.is_Pow:
        sign = _evident(expr.base)
        return sign ** abs(int(expr.exp)) if expr.exp.is_Integer else max(sign, 0)
    if expr.is_Mul:
        return prod(map(_evident, expr.args))
    signs = set(map(_evident, expr.args)) if isinstance(expr, sp.Add | sp.Min | sp.Max) else set()
    return signs.pop() if len(signs) == 1 else 0


def pivots(square: sp.Matrix) -> Iterator[sp.Expr]:
    """The pivots of Gaussian elimination in the given order. Stop reading at one that is 0."""
    rows = square.tolist()
    while rows:
        (pivot, *first), *rest = rows
        yield pivot
        rows = [
            [a - row[0] / pivot * b for a, b in zip(row[1:], first, strict=True)] for row in rest
        ]
        rows = [[a if a.is_number else sp.cancel(a) for a in row] for row in rows]


def blocks(matrix: Matrix) -> Iterator[tuple[list[sp.Expr], sp.Matrix]]:
    """The irreducible diagonal blocks, each after those to which its rows refer."""
    edges = [(x, y) for x, row in matrix.items() for y in row if y in matrix]
    for block in strongly_connected_components((list(matrix), edges)):
        yield block, sp.Matrix([[matrix[x].get(y, 0) for y in block] for x in block])


def solve(matrix: Matrix, right: Vector, names: Vector | None = None) -> Vector:
    """The ``z`` with ``matrix z = right``, block by block; its formulas use the ``names`` given."""
    found: Vector = {}
    for block, square in blocks(matrix):
        known = found | (names or {})
        rests = (sum(a * known[y] for y, a in matrix[x].items() if y not in block) for x in block)
        column = sp.Matrix([right.get(x, 0) - rest for x, rest in zip(block, rests, strict=True)])
        if len(block) == 1 or not square.free_symbols:
            solution = square.inv() * column if len(block) > 1 else column / square[0]
        else:
            adjugate = square.adjugate(method="berkowitz").expand()
            solution = (adjugate * column).applyfunc(sp.factor_terms)
            solution /= square.det(method="berkowitz").expand()
        found |= zip(block, solution, strict=True)
    return found
