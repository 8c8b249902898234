"""A model's formulas as plain numerical functions."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from epilib.model.expressions import TIME

if TYPE_CHECKING:
    from epilib.model.model import Model

Array = NDArray[np.float64]


def compile_formulas(
    formulas: Iterable[sp.Expr], *arguments: sp.Symbol | Sequence[sp.Symbol]
) -> Callable[..., list[Any]]:
    """A NumPy function that returns the list of formulas.

    Symbols are renamed first, so no name that a user typed appears in the generated code.
    """
    frozen = tuple(a if isinstance(a, sp.Symbol) else tuple(a) for a in arguments)
    return _compiled(tuple(formulas), frozen)


@lru_cache(maxsize=512)
def _compiled(formulas: tuple[sp.Expr, ...], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    names: dict[sp.Symbol, sp.Symbol] = {}

    def rename(symbol: sp.Symbol) -> sp.Symbol:
        return names.setdefault(symbol, sp.Symbol(f"a{len(names)}"))

    signature = [rename(a) if isinstance(a, sp.Symbol) else list(map(rename, a)) for a in arguments]
    body = [sp.S(formula).xreplace(names) for formula in formulas]
    # Integers beyond 64 bits would reach NumPy as objects.
    large = {n: sp.Float(n, 17) for f in body for n in f.atoms(sp.Integer) if abs(n) > 2**62}
    body = [formula.xreplace(large) for formula in body]
    share = len(body) > 200  # a large Jacobian repeats its entries
    return sp.lambdify(signature, body, modules="numpy", cse=share, docstring_limit=0)


class Numeric:
    """Functions of ``(t, x, p)``, with ``x`` and ``p`` in the model's order."""

    def __init__(self, model: "Model") -> None:
        self._model = model

    def compile(self, formulas: Iterable[sp.Expr]) -> Callable[[Any, Any, Any], list[Any]]:
        """Turn formulas in time, compartments and parameters into a function of ``(t, x, p)``."""
        parameters = [sp.Symbol(name) for name in self._model.parameters]
        return compile_formulas(formulas, TIME, self._model.symbols, parameters)

    def rates(self, t: float, x: Any, p: Any) -> Array:
        """The rate of each flow."""
        x, p = np.asarray(x, dtype=float), np.asarray(p, dtype=float)
        if x.ndim == 1:
            with suppress(ArithmeticError):  # Python's floats are quicker, but do not give NaN
                rates = np.array(self._rates(t, x.tolist(), p.tolist()))
                if rates.dtype == float:
                    return rates
        return np.array(self._rates(np.float64(t), x, p), dtype=float)

    def rhs(self, t: float, x: Any, p: Any) -> Array:
        """Inflows minus outflows of each compartment."""
        return self._model.stoichiometry.dot(self.rates(t, x, p))

    def jacobian(self, t: float, x: Any, p: Any) -> Array:
        """The Jacobian of :meth:`rhs`."""
        places, entries = self._jacobian
        matrix = np.zeros(self._model.jacobian.shape)
        matrix.flat[places] = entries(t, x, p)
        return matrix

    @cached_property
    def _rates(self) -> Callable[..., list[Any]]:
        return self.compile(self._model.rates)

    @cached_property
    def _jacobian(self) -> tuple[list[int], Callable[..., list[Any]]]:
        entries, size = self._model.jacobian.todok(), len(self._model.compartments)
        return [i * size + j for i, j in entries], self.compile(entries.values())
