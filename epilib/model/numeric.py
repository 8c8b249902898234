"""A model's formulas as plain numerical functions."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import sparse
from sympy.printing.numpy import NumPyPrinter

from epilib.model.expressions import TIME, differentiate
from epilib.model.slopes import Tangent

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
    options = {}
    if len(body) > 200:  # a large model repeats its terms, and sorting them would be slow
        printer = NumPyPrinter({"fully_qualified_modules": False, "inline": True, "order": "none"})
        options = {"printer": printer, "cse": partial(sp.cse, order="none", list=False)}
    return sp.lambdify(signature, body, "numpy", docstring_limit=0, **options)


class Numeric:
    """Functions of ``(t, x, p)``, with ``x`` and ``p`` in the model's order."""

    def __init__(self, model: "Model") -> None:
        self._model = model
        self._parameters = [sp.Symbol(name) for name in model.parameters]

    def compile(self, formulas: Iterable[sp.Expr]) -> Callable[[Any, Any, Any], list[Any]]:
        """Turn formulas in time, compartments and parameters into a function of ``(t, x, p)``."""
        return compile_formulas(formulas, TIME, self._model.symbols, self._parameters)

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
        """The Jacobian of :meth:`rhs`. At an empty compartment, it is taken from inside."""
        if self.large:
            return np.asarray(
                (sparse.csr_array(self._model.stoichiometry) @ self.slopes(t, x, p)).toarray()
            )
        places, entries = self._jacobian
        matrix = np.zeros(self._model.jacobian.shape)
        matrix.flat[places] = entries(
            t, np.where(np.equal(x, 0), 1e-150, x) if self._kinked else x, p
        )
        return np.where(abs(matrix) < 1e-100, 0, matrix) if self._kinked else matrix

    def slopes(self, t: float, x: Any, p: Any) -> Any:
        """The derivative of each flow's rate in each compartment.

        For a :attr:`large` model the matrix is sparse, and nothing is compiled.
        """
        model = self._model
        if not self.large:
            return np.array(self._slopes(t, x, p), dtype=float).reshape(-1, len(x))
        column = {symbol: j for j, symbol in enumerate(model.symbols)}
        names = [TIME, *column, *self._parameters]
        point = dict(zip(names, np.r_[t, x, p].astype(float), strict=True))
        tangent = Tangent(point, column.keys(), (s for s in column if not point[s]))
        rows = [tangent(rate)[1] for rate in model.rates]
        slopes = [slope for row in rows for slope in row.values()]
        places = [column[s] for row in rows for s in row], np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((slopes, *places), (len(rows), len(column)), float)

    @cached_property
    def large(self) -> bool:
        """Whether the rates hold so many compartments that symbolic derivatives would be slow."""
        compartments = set(self._model.symbols)
        held = accumulate(len(rate.free_symbols & compartments) for rate in self._model.rates)
        return any(count > 300 for count in held)

    @cached_property
    def _kinked(self) -> bool:
        return any(rate.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs) for rate in self._model.rates)

    @cached_property
    def _slopes(self) -> Callable[..., list[Any]]:
        model = self._model
        return self.compile(differentiate(rate, x) for rate in model.rates for x in model.symbols)

    @cached_property
    def _rates(self) -> Callable[..., list[Any]]:
        return self.compile(self._model.rates)

    @cached_property
    def _jacobian(self) -> tuple[list[int], Callable[..., list[Any]]]:
        entries, size = self._model.jacobian.todok(), len(self._model.compartments)
        return [i * size + j for i, j in entries], self.compile(entries.values())
