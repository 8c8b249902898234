"""The formulas of a what-if cell, each of which reads its names from one list of numbers."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epilib.errors import ModelError, nearest
from epilib.model.numeric import compile_formulas

BISECTIONS = 100


class Formulas:
    """Expressions in ``names``. Where a name occurs twice, the later one counts."""

    def __init__(self, what: str, expressions: Sequence[sp.Expr], names: Sequence[str]) -> None:
        self.expressions = list(expressions)
        places = {name: i for i, name in enumerate(names)}
        used = sorted({symbol.name for f in expressions for symbol in f.free_symbols})
        for name in [name for name in used if name not in places]:
            raise ModelError(f"{what} uses {name!r}, which has no value. {nearest(name, names)}")
        self.places = {name: places[name] for name in used}

    def __call__(self, numbers: Sequence[Any]) -> list[Any]:
        """The expressions' values, given one number or array for each of ``names``."""
        return self._function([np.float64(numbers[i]) for i in self.places.values()])

    @cached_property
    def _function(self) -> Callable[..., list[Any]]:
        return compile_formulas(self.expressions, [sp.Symbol(name) for name in self.places])


class Threshold(NamedTuple):
    """The spectral radius of a square matrix of formulas, which for one formula is its value.

    With a ``bracket`` it is instead the formula's root in the name that comes last.
    """

    formulas: Formulas
    bracket: tuple[float, ...] = ()

    def __call__(self, numbers: Sequence[float]) -> float:
        """The threshold's value, or NaN where it has none."""
        if self.bracket:
            return _bisect(lambda x: self.formulas([*numbers, x])[0], *self.bracket)
        entries = np.array(self.formulas(numbers), dtype=float)
        if entries.size == 1:
            return float(entries[0])
        matrix = entries.reshape(round(entries.size**0.5), -1)
        return float(max(abs(np.linalg.eigvals(matrix)))) if np.isfinite(matrix).all() else np.nan


def _bisect(function: Callable[[float], float], low: float, high: float) -> float:
    side = np.sign(function(low))
    if not side * np.sign(function(high)) <= 0:
        return np.nan
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if side * function(middle) > 0 else (low, middle)
    return low
