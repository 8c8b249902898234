"""A model's right-hand side on Python's floats, which for one solution are quicker than NumPy."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter
from sympy.simplify.cse_main import tree_cse

from epilib.dynamics.troughs import precise
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array

SMALL = 100  #: flows up to which a thorough search for common subexpressions is quick


class _Printer(PythonCodePrinter):
    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp.is_Integer or power.exp is sp.S.Half:
            return super()._print_Pow(power, rational)
        return "pow({}, {})".format(*map(self._print, power.args))  # math's, never complex

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        tests = (f"({self._print(value)}) if ({self._print(c)}) else " for value, c in cases.args)
        return f"({''.join(tests)}nan)"


def field(model: Model, p: Array) -> Callable[[float, list[float]], list[float]]:
    """The function of ``(t, x)`` at these parameters. Where NumPy would give NaN, it raises."""
    function, names = _compiled(model)
    space = function.__globals__.copy()
    space.update(zip(names, p.tolist(), strict=True))
    return FunctionType(function.__code__, space)


@functools.lru_cache(maxsize=64)
def _compiled(model: Model) -> tuple[Any, list[str]]:
    """Symbols are renamed first, so no name that a user typed appears in the generated code."""
    x, p = sp.symbols(f"x_:{len(model.symbols)}"), sp.symbols(f"p_:{len(model.parameters)}")
    names = dict(zip([*model.symbols, *map(sp.Symbol, model.parameters)], [*x, *p], strict=True))
    formulas = [f.xreplace(names) for f in precise(model)]
    search = sp.cse if len(model.flows) <= SMALL else tree_cse
    share = functools.partial(search, symbols=sp.numbered_symbols("c_"), order="none")
    settings = {"fully_qualified_modules": False, "allow_unknown_functions": True, "order": "none"}
    options = {"printer": _Printer(settings), "cse": share, "docstring_limit": 0}
    return sp.lambdify([TIME, x], formulas, "math", **options), [symbol.name for symbol in p]
