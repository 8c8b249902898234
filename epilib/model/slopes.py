"""The value and the gradient of formulas at one point, in one pass over each."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

import sympy as sp

Slopes = dict[sp.Symbol, Any]


class Tangent:
    """Linearises formulas at ``point``, which holds floats or else exact numbers and formulas.

    Slopes are taken in ``variables``. At a kink they are those on the side where ``rising`` have
    grown a little. A symbol without a value stands for a positive number.

    >>> x, y = sp.symbols("x y")
    >>> Tangent({x: sp.S.Zero}, {x}, {x})(sp.Min(x * y, 3 * x * y) + 2)
    (2, {x: y})
    """

    def __init__(
        self, point: Mapping[sp.Symbol, Any], variables: Set[sp.Symbol], rising: Iterable[sp.Symbol]
    ) -> None:
        self._rising = set(rising)
        self._floats = any(isinstance(value, float) for value in point.values())
        self._one = 1.0 if self._floats else sp.S.One
        self._known: dict[sp.Expr, tuple[Any, Slopes]] = {
            x: (value, {x: self._one} if x in variables else {}) for x, value in point.items()
        }

    def __call__(self, formula: sp.Expr) -> tuple[Any, Slopes]:
        """The formula's value, and its slope in each variable that it depends on."""
        if (found := self._known.get(formula)) is None:
            found = self._known[formula] = self._linearise(formula)
        return found

    def _linearise(self, formula: sp.Expr) -> tuple[Any, Slopes]:
        if not formula.args:
            if not isinstance(formula, sp.Expr):  # the data of a table
                return formula, {}
            return self._number(formula), {}
        if isinstance(formula, sp.Piecewise | sp.Min | sp.Max | sp.Abs):
            return self._branch(formula)
        values, gradients = zip(*map(self, formula.args), strict=True)
        moving = [i for i, gradient in enumerate(gradients) if gradient]
        if formula.is_Add:
            value = sum(values) if self._floats else sp.Add(*values)
            partials = [self._one] * len(moving)
        elif formula.is_Mul:
            value = self._product(values)
            partials = [self._product(values[:i] + values[i + 1 :]) for i in moving]
        elif formula.is_Pow and moving in ([], [0]):
            value = values[0] ** values[1]
            if not self._floats and values[0] == 0 and positive(values[1]).is_positive:
                value = sp.S.Zero
            partials = [values[1] * values[0] ** (values[1] - 1) for _ in moving]
        else:
            value = self._number(formula.func(*values))
            partials = [
                self._number(_partial(formula.func(*values, evaluate=False), i)) for i in moving
            ]
        slopes: Slopes = {}
        for i, partial in zip(moving, partials, strict=True):
            for x, slope in gradients[i].items():
                slope = slope if partial is self._one else partial * slope
                slopes[x] = slopes[x] + slope if x in slopes else slope
        return value, slopes

    def _product(self, values: tuple[Any, ...]) -> Any:
        plain = self._floats or all(value.is_Rational for value in values)
        return math.prod(values[1:], start=values[0]) if plain else sp.Mul(*values)

    def _number(self, value: sp.Expr) -> Any:
        return value if not self._floats else float(value) if value.is_real else math.nan

    def _branch(self, formula: sp.Expr) -> tuple[Any, Slopes]:
        cases = formula.args
        if isinstance(formula, sp.Abs):
            cases = ((cases[0], sp.Ge(cases[0], 0)), (-cases[0], sp.true))
        elif not isinstance(formula, sp.Piecewise):
            first, rest = cases[0], formula.func(*cases[1:])
            test = sp.Le if isinstance(formula, sp.Min) else sp.Ge
            cases = ((first, test(first, rest)), (rest, sp.true))
        possible = []
        for case, condition in cases:
            holds = condition.xreplace({r: self._decide(r) for r in condition.atoms(sp.Rel)})
            if holds is not sp.false:
                possible.append((*self(case), holds))
            if holds is sp.true:
                break
        if len(possible) == 1:
            return possible[0][:2]
        return sp.Piecewise(*((value, holds) for value, _, holds in possible)), {
            x: sp.Piecewise(*((slopes.get(x, 0), holds) for _, slopes, holds in possible))
            for _, some, _ in possible
            for x in some
        }

    def _decide(self, comparison: sp.Rel) -> Any:
        gap, slopes = self(comparison.lhs - comparison.rhs)
        gap = sp.S(gap or sum(slope for x, slope in slopes.items() if x in self._rising))
        if gap.has(sp.nan, sp.zoo):
            return sp.true
        holds = comparison.func(positive(gap), 0)
        return holds if holds in (sp.true, sp.false) else comparison.func(gap, 0)


def limit(formula: sp.Expr, vanishing: Iterable[sp.Symbol]) -> sp.Expr:
    """The formula's limit as symbols fall to 0 together, with all others positive."""
    h = sp.Dummy(positive=True)
    found = sp.limit(positive(formula.xreplace(dict.fromkeys(vanishing, h))), positive(h), 0)
    return found.xreplace({s: sp.Symbol(s.name) for s in found.free_symbols})


def positive(formula: sp.Expr) -> sp.Expr:
    """The formula in symbols that SymPy knows to be positive."""
    return formula.xreplace({s: sp.Symbol(s.name, positive=True) for s in formula.free_symbols})


def _partial(call: sp.Function, index: int) -> sp.Expr:
    """A function's derivative in one argument, between its jumps."""
    if isinstance(call, sp.Mod):
        return -sp.floor(call.args[0] / call.args[1]) if index else sp.S.One
    if isinstance(call, sp.floor | sp.ceiling):
        return sp.S.Zero
    x = sp.Dummy()
    moved = call.func(*call.args[:index], x, *call.args[index + 1 :])
    return moved.diff(x).xreplace({x: call.args[index]})
