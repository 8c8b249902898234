"""Linear programming in exact arithmetic, over any ordered field."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import linprog
from sympy import QQ

Exact: TypeAlias = Any  # a rational of SymPy's QQ, or a real algebraic number
TARGET = -1  # the index of the right-hand side in a row of the tableau


def combination(
    columns: Sequence[Mapping[Any, Exact]], target: Mapping[Any, Exact]
) -> list[Exact] | None:
    """Non-negative ``x`` with ``sum(x[j] * columns[j]) == target``, or None if there is none.

    Vectors are sparse: dictionaries from any label to a number. The columns that the answer uses
    are linearly independent. Pivots follow the least-index criss-cross rule, which cannot cycle.

    >>> print(*combination([{"a": 1, "b": 1}, {"a": 1, "b": -1}], {"a": 2, "b": 1}))
    3/2 1/2
    """
    equations: dict[Any, dict[int, Exact]] = {}
    for j, column in [*enumerate(columns), (TARGET, target)]:
        for label, entry in column.items():
            if entry:
                equations.setdefault(label, {})[j] = entry * QQ(1)
    rows = sorted(equations.values(), key=len)
    basis = {}
    for row in rows:
        if row:
            if (j := max(row)) == TARGET:
                return None
            basis[j] = _pivot(rows, row, j)
    while negative := [j for j, row in basis.items() if row.get(TARGET, 0) < 0]:
        row = basis.pop(min(negative))
        j = next((j for j in sorted(row) if j != TARGET and row[j] < 0), TARGET)
        if j == TARGET:
            return None
        basis[j] = _pivot(rows, row, j)
    return [basis.get(j, {}).get(TARGET, QQ(0)) for j in range(len(columns))]


def hopeless(columns: Sequence[Mapping[Any, Exact]], target: Mapping[Any, Exact]) -> bool:
    """Whether floating point finds no :func:`combination`: a quick guess that proves nothing."""
    vectors = [*columns, target]
    rows = {label: i for i, label in enumerate(dict.fromkeys(k for v in vectors for k in v))}
    matrix = np.zeros((len(rows), len(vectors)))
    for j, vector in enumerate(vectors):
        for label, entry in vector.items():
            matrix[rows[label], j] = float(entry)
    return bool(
        linprog(np.zeros(len(columns)), A_eq=matrix[:, :-1], b_eq=matrix[:, -1]).status == 2
    )


def _pivot(rows: list[dict[int, Exact]], row: dict[int, Exact], j: int) -> dict[int, Exact]:
    """Solve ``row`` for unknown ``j`` and eliminate that unknown from the other rows."""
    scale = 1 / row[j]
    for k in row:
        row[k] *= scale
    for other in rows:
        if other is not row and j in other:
            accumulate(other, row, -other[j])
    return row


def accumulate(total: dict[Any, Exact], vector: Mapping[Any, Exact], factor: Exact = 1) -> None:
    """Add ``factor * vector`` to the sparse vector ``total``, keeping no zeros."""
    for label, entry in vector.items():
        if value := total.get(label, 0) + factor * entry:
            total[label] = value
        else:
            total.pop(label, None)
