"""Linear conservation laws: weighted totals that no flow changes."""

from collections.abc import Sequence

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from epilib.model import Model, Values
from epilib.model.expressions import TIME
from epilib.model.terms import by_kernel


def conservation_laws(model: Model, values: Values | None = None) -> sp.Matrix:
    """A matrix whose rows ``c`` span the weights for which ``c . x`` is constant in time.

    With ``values``, totals that are conserved only at those values are found too.

    >>> conservation_laws(Model("S -> I : b*S*I \\n I -> S : g*I"))
    Matrix([[1, 1]])
    """
    numbers = model.exact_values(values)
    return conserved([f.xreplace(numbers) for f in model.rhs.values()], model.symbols)


def counters(model: Model, laws: sp.Matrix, symbols: Sequence[sp.Symbol]) -> set[sp.Symbol]:
    """The uninfected among ``symbols`` on which no rate and none of their ``laws`` depends."""
    used = set(map(sp.Symbol, model.infected)).union(*(rate.free_symbols for rate in model.rates))
    return {x for j, x in enumerate(symbols) if x not in used and not any(laws[:, j])}


def conserved(changes: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> sp.Matrix:
    """The weights, as rows in reduced echelon form, under which ``changes`` sum to zero."""
    columns = [by_kernel(change, {TIME, *symbols}) for change in changes]
    kernels = {k: i for i, k in enumerate(dict.fromkeys(k for column in columns for k in column))}
    if not kernels:
        return sp.eye(len(changes))
    entries = {(kernels[k], j): c for j, column in enumerate(columns) for k, c in column.items()}
    table = sp.SparseMatrix(len(kernels), len(columns), entries)
    # Generic numbers decide cheaply the common case, in which nothing is conserved.
    generic = {s: sp.prime(20 + i) for i, s in enumerate(sp.ordered(table.free_symbols))}
    for matrix in [table.xreplace(generic), table] if generic else [table]:
        basis = DomainMatrix.from_Matrix(matrix).to_field().nullspace()
        if basis.shape[0] == 0:
            return sp.zeros(0, len(changes))
    return basis.rref()[0].to_Matrix()
