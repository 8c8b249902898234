"""A model's right-hand side on Python's floats, which for one solution are quicker than NumPy."""

import functools
from collections import defaultdict
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.pycode import PythonCodePrinter
from sympy.simplify.cse_main import tree_cse

from epilib.dynamics.troughs import precise
from epilib.model import Model
from epilib.model.expressions import TIME
from epilib.model.numeric import Array, compile_formulas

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
    function, names, constants = _compiled(model)
    space = function.__globals__.copy()
    with np.errstate(all="ignore"):
        space.update(zip(names, map(float, constants(p)), strict=True))
    return FunctionType(function.__code__, space)


@functools.lru_cache(maxsize=64)
def _compiled(model: Model) -> tuple[Any, list[str], Any]:
    """The function, the names of its constants, and their values as a function of the parameters.

    Symbols are renamed first, so no name that a user typed appears in the generated code.
    """
    x, constants = sp.symbols(f"x_:{len(model.symbols)}"), dict[sp.Expr, sp.Symbol]()
    varying = {TIME: TIME, **dict(zip(model.symbols, x, strict=True))}
    moving = set(varying)

    @functools.cache
    def gathered(node: Any) -> Any:
        """With whatever depends on parameters alone as one constant, worked out only once."""
        if not node.free_symbols:
            return node
        if node.free_symbols.isdisjoint(moving) and isinstance(node, sp.Expr):
            return constants.setdefault(node, sp.Symbol(f"p_{len(constants)}"))
        if not (node.is_Add or node.is_Mul):
            return varying[node] if node.is_Symbol else node.func(*map(gathered, node.args))
        factors = defaultdict(list)
        for term in sp.Add.make_args(node):
            parts = sp.sift(sp.Mul.make_args(term), lambda f: f.free_symbols.isdisjoint(moving))
            factors[tuple(parts[False])].append(sp.Mul(*parts[True]))
        return sp.Add(*(sp.Mul(*map(gathered, [sp.Add(*c), *f])) for f, c in factors.items()))

    formulas = list(map(gathered, precise(model)))
    search = sp.cse if len(model.flows) <= SMALL else tree_cse
    share = functools.partial(search, symbols=sp.numbered_symbols("c_"), order="none")
    settings = {"fully_qualified_modules": False, "allow_unknown_functions": True, "order": "none"}
    options = {"printer": _Printer(settings), "cse": share, "docstring_limit": 0}
    values = compile_formulas(constants, [sp.Symbol(name) for name in model.parameters])
    names = [symbol.name for symbol in constants.values()]
    return sp.lambdify([TIME, x], formulas, "math", **options), names, values
