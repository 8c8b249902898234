"""A table of values as a rate that is constant between its times."""

import functools
import json
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.symbol import Str

from epilib.dynamics.run import increasing_times
from epilib.errors import ModelError, excerpt
from epilib.model.expressions import TIME, exact, parse
from epilib.model.numeric import Array
from epilib.model.values import finite

SHORT = 12  #: rows up to which a table is written out as cases


def steps(times: Any, values: Any, period: float | None = None) -> sp.Expr:
    """The formula in ``t`` that is ``values[i]`` from ``times[i]`` until the next time.

    The first value also holds before the table, and the last after it, unless the table repeats
    with a ``period``. A value may be a formula, such as a parameter to fit. The solvers stop at
    every jump.

    >>> from epilib import Model, simulate
    >>> model = Model("-> X : k", where={"k": steps([0, 10, 12], [1, "a", 0])})
    >>> round(simulate(model, {"a": 5}, {}, [0, 100]).final["X"], 6)
    20.0
    """
    grid = increasing_times(times)
    if np.asarray(values, dtype=object).shape != grid.shape:
        raise ModelError(
            f"steps needs a list with one value for each of its {len(grid)} times, the start of "
            f"that value, not {excerpt(values)}."
        )
    t, heights = TIME, []
    if period is not None:
        if finite("period", period) <= grid[-1] - grid[0]:
            raise ModelError(f"The period must be longer than the table, not {period:g}.")
        t = sp.Mod(TIME - exact(grid[0]), exact(period)) + exact(grid[0])
    for time, value in zip(grid, values, strict=True):
        try:
            heights.append(parse(bool(value) if isinstance(value, np.bool_) else value))
        except ModelError as error:
            raise ModelError(f"In steps, the value at t = {time:g} is unusable. {error}") from None
    kept = [i for i, height in enumerate(heights) if not i or height != heights[i - 1]]
    jumps, heights = grid[kept[1:]].tolist(), [heights[i] for i in kept]
    if len(heights) <= SHORT or not all(height.is_number for height in heights):
        return _cases(t, jumps, heights)
    return Steps(t, Str(json.dumps([jumps, list(map(float, heights))])))


def _cases(t: sp.Expr, jumps: Any, heights: Any) -> sp.Expr:
    conditions = [sp.Lt(t, exact(jump), evaluate=False) for jump in jumps]
    return sp.Piecewise(*zip(heights, [*conditions, True], strict=True), evaluate=not jumps)


@functools.lru_cache(maxsize=64)
def _columns(table: str) -> tuple[Array, Array]:
    jumps, heights = json.loads(table)
    return np.array(jumps, dtype=float), np.array(heights, dtype=float)


class Steps(sp.Function):
    """A long table, as one node that SymPy never looks into.

    The arguments are the time, and the times of the jumps and the heights as JSON.
    """

    is_commutative = True

    @classmethod
    def eval(cls, t: sp.Expr, table: Str) -> sp.Expr | None:
        return exact(cls._imp_(float(t), table.name)) if t.is_Number else None

    @staticmethod
    def _imp_(t: Any, table: str) -> Any:
        jumps, heights = _columns(table)
        return heights[jumps.searchsorted(t, "right")]

    @property
    def columns(self) -> tuple[Array, Array]:
        """The times of the jumps, and one more height."""
        return _columns(self.args[1].name)

    @property
    def row(self) -> "Steps":
        """The number of jumps passed, which never takes the same value twice."""
        jumps = self.columns[0].tolist()
        return Steps(self.args[0], Str(json.dumps([jumps, list(range(len(jumps) + 1))])))

    def cases(self) -> sp.Expr:
        """The table written out, as a short one is."""
        jumps, heights = self.columns
        return _cases(self.args[0], jumps.tolist(), map(exact, heights.tolist()))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero

    def _eval_evalf(self, precision: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"steps({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{steps}}({printer._print(self.args[0])}){power}"

    def _pythoncode(self, printer: Any) -> str:
        return f"Steps({printer._print(self.args[0])}, {self.args[1].name!r})"

    _numpycode = _pythoncode

    def _javascript(self, printer: Any) -> str:
        t = printer._print(self.args[0])
        jumps, heights = (column.tolist() for column in self.columns)

        def tree(low: int, high: int) -> str:
            middle = (low + high) // 2
            if low == high:
                return f"({heights[low]!r})"
            return f"(({t}) < {jumps[middle]!r} ? {tree(low, middle)} : {tree(middle + 1, high)})"

        return tree(0, len(jumps))
