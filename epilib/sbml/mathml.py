"""Between libSBML's trees of MathML and SymPy. No formula passes through text, so no id is a word
of some syntax: ``lambda``, ``exp`` and ``pi`` are names like any other."""

import functools
import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

import sympy as sp

from epilib.dynamics.steps import Steps
from epilib.errors import ModelError, nearest
from epilib.model.expressions import TIME, exact, substitute, unfolded
from epilib.sbml.document import MOST_OPERANDS, library

Scope = Mapping[str, sp.Expr]
MOST_CASES = 2_000  #: of a table that is written; a longer one could not be read back and solved


def _exp(x: sp.Expr) -> sp.Expr:
    return sp.Pow(sp.E, x, evaluate=False)  # as a power, so that the limit on exponents applies


def _quotient(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return sp.Piecewise((sp.floor(a / b), a / b >= 0), (sp.ceiling(a / b), True))


# Keys are libSBML's node types, without their prefix.
_ARITHMETIC: dict[str, Callable[..., sp.Expr]] = {
    "PLUS": sp.Add,
    "TIMES": sp.Mul,
    "MINUS": lambda a, b=None: -a if b is None else a - b,
    "DIVIDE": lambda a, b: a / b,
    "POWER": lambda a, b: a**b,
    "ROOT": lambda degree, x: x ** (1 / degree),
    "EXP": _exp,
    "LN": lambda x: sp.log(x),
    "LOG": lambda base, x: sp.log(x) / sp.log(base),
    "ABS": sp.Abs,
    "FLOOR": sp.floor,
    "CEILING": sp.ceiling,
    "MIN": sp.Min,
    "MAX": sp.Max,
    "QUOTIENT": _quotient,
    "REM": lambda a, b: a - b * _quotient(a, b),
    "SIN": sp.sin,
    "COS": sp.cos,
    "TAN": sp.tan,
    "TANH": sp.tanh,
    "SINH": lambda x: (_exp(x) - _exp(-x)) / 2,
    "COSH": lambda x: (_exp(x) + _exp(-x)) / 2,
    "SEC": lambda x: 1 / sp.cos(x),
    "CSC": lambda x: 1 / sp.sin(x),
    "COT": lambda x: 1 / sp.tan(x),
    "ARCSIN": sp.asin,
    "ARCCOS": sp.acos,
    "ARCTAN": sp.atan,
    "CONSTANT_E": lambda: sp.E,
    "CONSTANT_PI": lambda: sp.pi,
    "NAME_TIME": lambda: TIME,
    "NAME_AVOGADRO": lambda: exact(6.02214179e23),
}
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "LT": sp.Lt,
    "LEQ": sp.Le,
    "GT": sp.Gt,
    "GEQ": sp.Ge,
    "EQ": lambda a, b: (a >= b) & (a <= b),
    "NEQ": lambda a, b: (a < b) | (a > b),
}
_LOGIC: dict[str, Callable[..., Any]] = {
    "AND": sp.And,
    "OR": sp.Or,
    "NOT": sp.Not,
    "XOR": lambda *parts: functools.reduce(lambda a, b: (a & ~b) | (b & ~a), parts, sp.false),
    "IMPLIES": lambda a, b: ~a | b,
    "CONSTANT_TRUE": lambda: sp.true,
    "CONSTANT_FALSE": lambda: sp.false,
}
_WRITTEN = {
    function: kind
    for table in (_ARITHMETIC, _COMPARISONS, _LOGIC)
    for kind, function in table.items()
    if isinstance(function, type)
} | {sp.Pow: "POWER", sp.exp: "EXP", sp.log: "LN", sp.Eq: "EQ", sp.Ne: "NEQ", sp.Xor: "XOR"}
_CONSTANTS = {
    TIME: "NAME_TIME",
    sp.E: "CONSTANT_E",
    sp.pi: "CONSTANT_PI",
    sp.true: "CONSTANT_TRUE",
    sp.false: "CONSTANT_FALSE",
}


@functools.cache
def _kinds() -> dict[int, str]:
    """The name of each node type, such as ``"EXP"`` for ``AST_FUNCTION_EXP``."""
    kinds = {}
    for name, code in vars(library()).items():
        if name.startswith("AST_") and isinstance(code, int):
            kind = name.removeprefix("AST_").removeprefix("FUNCTION_")
            kinds[code] = kind.removeprefix("RELATIONAL_").removeprefix("LOGICAL_")
    return kinds


class Translator:
    """Turns MathML into SymPy, with calls of the model's function definitions written out."""

    def __init__(self, definitions: Any) -> None:
        self._definitions = {definition.getId(): definition for definition in definitions}
        self._bodies: dict[str, tuple[list[sp.Symbol], Any] | None] = {}
        self.mentioned: set[sp.Expr] = set()  #: every name met so far

    def number(self, node: Any, scope: Scope) -> sp.Expr:
        """A formula; a condition counts as 1 or 0."""
        built = self._build(node, scope)
        return built if isinstance(built, sp.Expr) else sp.Piecewise((1, built), (0, True))

    def condition(self, node: Any, scope: Scope) -> Any:
        """A condition; a number holds unless it is 0."""
        built = self._build(node, scope)
        return unfolded(_COMPARISONS["NEQ"](built, 0)) if isinstance(built, sp.Expr) else built

    def _build(self, node: Any, scope: Scope) -> Any:
        if node is None:
            raise ModelError("it has no formula")
        kind, parts = _kinds()[node.getType()], _operands(node)
        if node.isNumber():
            return _literal(node)
        if kind == "NAME":
            if node.getName() not in scope:
                raise ModelError(
                    f"{node.getName()!r} is not defined. {nearest(node.getName(), scope)}"
                )
            self.mentioned.add(scope[node.getName()])
            return scope[node.getName()]
        if not node.hasCorrectNumberArguments():
            raise ModelError(f"'{kind.lower()}' has the wrong number of arguments")
        if kind in _LOGIC:
            return _LOGIC[kind](*(self.condition(part, scope) for part in parts))
        if kind == "PIECEWISE":
            tests = [*(self.condition(part, scope) for part in parts[1::2]), True]
            return sp.Piecewise(
                *zip((self.number(p, scope) for p in parts[::2]), tests, strict=False)
            )
        if kind not in (*_ARITHMETIC, *_COMPARISONS, "FUNCTION"):
            name = {"DELAY": "delay", "RATE_OF": "rateOf"}.get(kind, kind.lower())
            raise ModelError(f"the function '{name}' is not supported")
        values = [self.number(part, scope) for part in parts]
        if kind in _COMPARISONS:
            return sp.And(*(unfolded(_COMPARISONS[kind](*pair)) for pair in pairwise(values)))
        if kind == "FUNCTION":
            slots, template = self._function(node.getName())
            if len(slots) != len(values):
                raise ModelError(f"the function {node.getName()!r} takes {len(slots)} arguments")
        else:
            slots, template = _template(kind, len(values))
        result = substitute(template, dict(zip(slots, values, strict=True)))
        if isinstance(result, sp.Expr) and result.is_number:
            size = complex(result)
            if size.imag or not math.isfinite(size.real):
                raise ModelError("a constant in it is not a finite real number")
        return result

    def _function(self, name: str) -> tuple[list[sp.Symbol], Any]:
        if name not in self._bodies:
            if name not in self._definitions:
                raise ModelError(f"the function {name!r} is not defined")
            definition, self._bodies[name] = self._definitions[name], None
            if (body := definition.getBody()) is not None and body.isNaN():
                raise ModelError(f"the function {name!r}, which has no formula, is not supported")
            arguments = map(definition.getArgument, range(definition.getNumArguments()))
            scope = {argument.getName(): sp.Dummy() for argument in arguments}
            self._bodies[name] = list(scope.values()), self._build(body, scope)
        if (body := self._bodies[name]) is None:
            raise ModelError(f"the function {name!r} calls itself")
        return body


@functools.cache
def _template(kind: str, count: int) -> tuple[list[sp.Symbol], sp.Expr]:
    slots = [sp.Dummy() for _ in range(count)]
    return slots, _ARITHMETIC[kind](*slots)


def _operands(node: Any) -> list[Any]:
    """A node's children. libSBML nests a long sum or product to the left; this undoes that."""
    later: list[Any] = []
    while True:
        parts = [node.getChild(k) for k in range(node.getNumChildren())]
        chained = _kinds()[node.getType()] in ("PLUS", "TIMES")
        if not (chained and parts and parts[0].getType() == node.getType()):
            return parts + later
        node, later = parts[0], parts[1:] + later


def _literal(node: Any) -> sp.Expr:
    if node.isRational() and node.getDenominator():
        return sp.Rational(node.getNumerator(), node.getDenominator())
    if _kinds()[node.getType()] == "REAL_E" and math.isfinite(node.getMantissa()):
        return exact(float(f"{Decimal(repr(node.getMantissa())):f}e{node.getExponent()}"))
    return exact(node.getInteger() if node.isInteger() else node.getReal())


def to_tree(formula: sp.Basic) -> Any:
    """A formula as a libSBML tree."""
    if not formula.is_Number and formula in _CONSTANTS:  # to SymPy, 0 equals false
        node = _node(_CONSTANTS[formula])
        if formula == TIME:
            node.setName("time")
        return node
    if formula.is_Symbol:
        node = _node("NAME")
        node.setName(formula.name)
        return node
    if formula.is_Rational:
        if (
            exact(float(f"{float(formula):.15g}")) != formula
            and max(abs(formula.p), formula.q) < 1e15
        ):
            return _node("DIVIDE", sp.S(formula.p), sp.S(formula.q))
        node = _node("REAL")
        node.setValue(float(formula))
        return node
    if isinstance(formula, sp.Piecewise):
        if (count := len(formula.args)) > MOST_CASES:
            raise ModelError(f"A table has {count:,} rows; at most {MOST_CASES:,} can be written.")
        parts = [part for case in formula.args[:MOST_OPERANDS] for part in case.args]
        if rest := formula.args[MOST_OPERANDS:]:  # nested, to stay within the reader's limit
            parts.append(sp.Piecewise(*rest, evaluate=False))
        return _node("PIECEWISE", *(parts[:-1] if parts[-1] is sp.true else parts))
    if isinstance(formula, Steps):
        return to_tree(formula.cases())
    if isinstance(formula, sp.Mod):
        a, b = formula.args
        return to_tree(a - b * sp.floor(a / b))
    if isinstance(formula, sp.ITE):
        return to_tree(formula.to_nnf(simplify=False))
    if formula.is_Mul or formula.is_Pow:
        factors = sp.Mul.make_args(formula)
        below = [f for f in factors if f.is_Pow and f.exp.is_negative]
        if below:
            above = sp.Mul(*(f for f in factors if f not in below))
            return _node("DIVIDE", above, sp.Mul(*(1 / f for f in below)))
    if type(formula) not in _WRITTEN:
        raise ModelError(f"SBML has no function {type(formula).__name__!r}.")
    return _node(_WRITTEN[type(formula)], *formula.args)


def _node(kind: str, *parts: sp.Basic) -> Any:
    node = library().ASTNode(max(code for code, name in _kinds().items() if name == kind))
    for part in parts:
        node.addChild(to_tree(part))
    return node
