"""Rate text to SymPy, through a whitelist of syntax. Nothing that is typed is ever run."""

import ast
import functools
import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import count, pairwise, takewhile
from typing import Any

import sympy as sp

from epilib.errors import ModelError, excerpt, nearest
from epilib.model.names import GREEK, clean_name, plain, romanised

TIME = sp.Symbol("t")

MAX_LENGTH = 10_000  #: characters in one rate
MAX_DEPTH = 50  #: nested brackets
MAX_EXPONENT = 100  #: size of a numeric exponent
MAX_DIGITS = 400  #: digits of an exact number
MAX_CASES = 128  #: cases of the switches inside one comparison
MAX_SIZE = 20_000  #: nodes of one rate, with its derived names written out


def _indicator(condition: Any) -> sp.Expr:
    return sp.Piecewise((1, unfolded(condition)), (0, True))


def _absolute(x: sp.Expr) -> sp.Expr:
    """``|x|`` for real symbols; SymPy, which takes them for complex, brings in real parts."""
    return sp.Abs(x).replace(sp.re, lambda z: z).replace(sp.im, lambda _: sp.S.Zero)


_UNARY: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(sp, name) for name in "exp log sqrt sin cos tan tanh floor".split()},  # noqa: SIM905
    "ln": sp.log,
    "abs": _absolute,
    "ceil": sp.ceiling,
    "ceiling": sp.ceiling,
    "step": lambda x: _indicator(x >= 0),
    "heaviside": lambda x: _indicator(x >= 0),
}
_VARIADIC: dict[str, Callable[..., Any]] = {"min": sp.Min, "max": sp.Max, "mod": sp.Mod}
FUNCTIONS = (*_UNARY, *_VARIADIC, "piecewise")
KEYWORDS = {"if", "else", "and", "or", "not", "True", "False"}
_COMPARISONS = {ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}
TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|<=|>=|[-+*/^%()\[\]<>,&|])|(?P<other>\S)"
)


def parse(text: object, *, products: bool = False) -> sp.Expr:
    """Read a formula. Every name becomes a plain symbol, and decimals are exact.

    A formula has ``+ - * / ^``, brackets, the functions ``exp log sqrt sin cos tan tanh abs min
    max floor ceil mod step``, comparisons (worth 1 or 0), ``and or not``, and
    ``a if condition else b``. A space multiplies. Numbers and SymPy expressions pass through.
    ``a(b + c)`` could be a function's value, and is refused unless ``products`` is set.

    >>> parse("β S I/N − 0.5·I²")
    -I**2/2 + I*S*beta/N
    """
    try:
        if isinstance(text, str):
            source, leaves = _tokenise(text, products)
            result = _number(_build(ast.parse(source, mode="eval").body, leaves))
        elif isinstance(text, sp.Expr):
            result = text.xreplace(
                {s: sp.Symbol(clean_name(s.name)) for s in text.free_symbols}
                | {number: exact(number) for number in text.atoms(sp.Float)}
            )
        elif isinstance(text, numbers.Real):
            result = exact(text)
        else:
            raise ModelError("it is neither text, a number nor a SymPy expression.")
        if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
            raise ModelError("it divides by zero or is not a real number.")
    except ModelError as error:
        raise ModelError(f"Cannot read {excerpt(text)}: {error}") from None
    except (RecursionError, MemoryError):
        raise ModelError(f"Cannot read {excerpt(text)}: it is nested too deeply.") from None
    except (SyntaxError, TypeError, ValueError, ZeroDivisionError):
        raise ModelError(
            f"Cannot read {excerpt(text)}: it is not a well-formed formula such as beta*S*I/N."
        ) from None
    return result


def exact(number: Any) -> sp.Rational:
    """The rational that a number's shortest decimal spelling denotes.

    >>> exact(0.1)
    1/10
    """
    if isinstance(number, numbers.Rational):
        return sp.Rational(int(number.numerator), int(number.denominator))
    if not math.isfinite(number):
        raise ModelError(f"{number} is not a finite number.")
    return sp.Rational(repr(float(number)))


def substitute(expression: sp.Expr, definitions: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Write out derived names, within the same limits on size as typed text."""
    if expression in definitions:
        return definitions[expression]
    if not expression.free_symbols & definitions.keys():
        return expression
    parts = [substitute(part, definitions) for part in expression.args]
    if sum(map(_size, parts)) > MAX_SIZE:
        raise ModelError(f"Written out, a rate has more than {MAX_SIZE} parts.")
    if expression.is_Relational:
        return unfolded(expression.func(*parts))
    guarded: dict[type, Callable[..., sp.Expr]] = {sp.Pow: _power, sp.Abs: _absolute}
    return _bounded(guarded.get(expression.func, expression.func)(*parts))


def unfolded(comparison: Any) -> Any:
    """A comparison of piecewise formulas as logic on plain ones, which SymPy does too slowly.

    >>> unfolded(parse("a*step(t - 1)") > 1)
    (t >= 1) & (a > 1)
    """
    cases = count(1)

    def unfold(test: Any) -> Any:
        switch = next((x for x in sp.preorder_traversal(test) if x.is_Piecewise), None)
        if switch is None:
            return test
        result = sp.false
        for value, condition in reversed(switch.args):
            if next(cases) > 2 * MAX_CASES or _size(result) + _size(condition) > 10 * MAX_CASES:
                raise ModelError(
                    "a condition holds too many switches; compare the time or the state directly, "
                    "as in (t > 1 and t < 5)."
                )
            then = unfold(test.xreplace({switch: value}))
            result = then if then == result else (condition & then) | (~condition & result)
        return result

    return unfold(comparison)


def differentiate(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative for real values of all symbols, taken between the jumps of the formula."""
    if not expression.has(symbol):
        return sp.S.Zero
    if not expression.has(sp.Abs, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.Mod):
        return _powers_joined(expression.diff(symbol))
    expression = expression.replace(sp.Mod, lambda a, b: a - b * sp.floor(a / b))
    steps = {step: sp.Dummy() for step in expression.atoms(sp.floor, sp.ceiling)}
    smooth = expression.xreplace(steps).replace(sp.Abs, lambda x: sp.Max(x, -x))
    slope = smooth.diff(symbol).replace(sp.Heaviside, lambda x, *_: _indicator(x >= 0))
    return _powers_joined(slope.xreplace({dummy: step for step, dummy in steps.items()}))


def not_a_function(name: str, inside: Sequence[str], clock: str = "t") -> str:
    """Why ``name(inside)`` cannot be read, and what to write; ``inside`` is a list of tokens."""
    call = excerpt(f"{name}({''.join(inside)})")
    if list(inside) == [clock]:
        return (
            f"{call} has no formula. For a compartment, a derived name or a constant write {name} "
            f"alone. A rate that varies in time is defined by where={{{name!r}: 'a formula in t'}}."
        )
    if list(inside[:2]) == [clock, "-"]:
        return (
            f"{call} is a delay, and delays are not supported. An Erlang chain approximates one: "
            "n compartments in a row, each left at the rate n/tau. (A map has S(t+1) on the left "
            f"and S(t) on the right; a switch is step(t - T); a product is {name}*(...).)"
        )
    if list(inside[:2]) == [clock, "+"]:
        return (
            f"{call} lies in the future; write out what it equals, or {name}*(...) for a product."
        )
    advice = f"{name!r} is not a function; for a product write {name}*(...), or else its formula."
    return (
        f"{advice} {nearest(name, FUNCTIONS)}"
        if len(name) > 2 and romanised(name) not in GREEK.values()
        else advice
    )


def _powers_joined(slope: sp.Expr) -> sp.Expr:
    """``x^p / x`` as ``x^(p - 1)``, which has a value at ``x = 0``."""
    if all(power.exp.is_number for power in slope.atoms(sp.Pow)):
        return slope
    return sp.powsimp(slope, combine="exp", deep=True)


def _tokenise(text: str, products: bool) -> tuple[str, list[Any]]:
    """Python source in which every number and name is a placeholder, and what each stands for."""
    if len(text) > MAX_LENGTH:
        raise ModelError(f"it is longer than {MAX_LENGTH} characters.")
    tokens = [(match.lastgroup, match[0]) for match in TOKEN.finditer(plain(text))]
    source: list[str] = []
    leaves: list[Any] = []
    brackets: list[bool] = []  # for each open bracket: may it hold commas?
    dividing = [False]  # for each depth: is the current factor a divisor?
    previous, after_value = "", False
    for index, (kind, token) in enumerate(tokens):
        following = tokens[index + 1][1] if index + 1 < len(tokens) else ""
        token = {"[": "(", "]": ")", "^": "**"}.get(token, token)
        is_value = kind in ("number", "name") and token not in KEYWORDS
        is_call = is_value and following in ("(", "[") and token.lower() in FUNCTIONS
        if kind == "other":
            raise ModelError(f"{token!r} has no meaning in a rate.")
        if after_value and (is_value or token == "("):
            if token == "(" and previous.isidentifier() and not products:
                inside = takewhile(")".__ne__, (text for _, text in tokens[index + 1 :]))
                raise ModelError(not_a_function(previous, list(inside)))
            if kind == "number" or dividing[-1]:
                raise ModelError(
                    f"the product of {previous!r} and {token!r} is ambiguous; write it with * "
                    "and brackets, as in a/(b*c) or a/b*c."
                )
            source.append("*")
        if token == "(":
            brackets.append(previous.lower() in (*_VARIADIC, "piecewise") or "piecewise" in leaves)
            dividing.append(False)
            if len(brackets) > MAX_DEPTH:
                raise ModelError(f"it has more than {MAX_DEPTH} nested brackets.")
        elif token == ")":
            if not brackets:
                raise ModelError("a bracket is closed that was never opened.")
            del brackets[-1], dividing[-1]
        elif token == "," and not (brackets and brackets[-1]):
            raise ModelError("a comma is ambiguous here; write decimals with a point, as in 0.5.")
        elif not is_value and token != "**":
            dividing[-1] = token == "/"
        if is_value:
            source.append(f"x{len(leaves)}")
            leaves.append(token.lower() if is_call else _leaf(token, kind))
        else:
            source.append(token)
        previous, after_value = token, token == ")" or (is_value and not is_call)
    if brackets:
        raise ModelError("a bracket is never closed.")
    return " ".join(source), leaves


def _leaf(token: str, kind: str | None) -> sp.Expr:
    if kind == "name":
        return sp.Symbol(clean_name(token))
    mantissa, _, exponent = token.lower().partition("e")
    if len(token) > 100 or abs(int(exponent or 0)) > 300:
        raise ModelError(f"the number {excerpt(token)} is out of range.")
    return sp.Rational(mantissa) * sp.Integer(10) ** int(exponent or 0)


def _build(node: ast.expr, leaves: list[Any]) -> Any:
    def value(child: ast.expr) -> sp.Expr:
        return _number(_build(child, leaves))

    def condition(child: ast.expr) -> Any:
        built = _build(child, leaves)
        if isinstance(built, sp.Expr):
            raise ModelError(f"{built} is used as a condition; compare it, as in t > 50.")
        return built

    match node:
        case ast.Name(name):
            return leaves[int(name[1:])]
        case ast.Constant(bool(truth)):
            return sp.true if truth else sp.false
        case ast.BinOp(_, ast.Add() | ast.Sub(), _):
            terms = []
            while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                terms.append(value(node.right) * (1 if isinstance(node.op, ast.Add) else -1))
                node = node.left
            return sp.Add(value(node), *terms)
        case ast.BinOp(ast.UnaryOp(ast.USub(), left), ast.Mult() | ast.Div() as op, right):
            return -value(ast.BinOp(left, op, right))  # or SymPy turns -(a - b)*x into (b - a)*x
        case ast.BinOp(left, ast.Mult(), right):
            return _bounded(value(left) * value(right))
        case ast.BinOp(left, ast.Div(), right):
            return _bounded(value(left) / value(right))
        case ast.BinOp(left, ast.Pow(), right):
            return _bounded(_power(value(left), value(right)))
        case ast.BinOp(left, ast.Mod(), right):
            return sp.Mod(value(left), value(right))
        case ast.BinOp(left, ast.BitAnd() | ast.BitOr() as op, right):
            join = sp.And if isinstance(op, ast.BitAnd) else sp.Or
            return join(condition(left), condition(right))
        case ast.BoolOp(logic, parts):
            return (sp.And if isinstance(logic, ast.And) else sp.Or)(*map(condition, parts))
        case ast.UnaryOp(ast.Not(), operand):
            return sp.Not(condition(operand))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return -value(operand) if isinstance(sign, ast.USub) else value(operand)
        case ast.Compare(left, ops, rights):
            pairs = zip(ops, pairwise(map(value, [left, *rights])), strict=True)
            return sp.And(*(unfolded(_COMPARISONS[type(op)](*sides)) for op, sides in pairs))
        case ast.IfExp(test, body, otherwise):
            return sp.Piecewise((value(body), condition(test)), (value(otherwise), True))
        case ast.Call(ast.Name(name), arguments, []):
            function = leaves[int(name[1:])]
            if function == "piecewise":
                cases = [case.elts for case in arguments if isinstance(case, ast.Tuple)]
                if len(cases) != len(arguments):
                    raise ModelError("write piecewise((value, condition), ..., (value, True)).")
                return sp.Piecewise(*((value(a), condition(b)) for a, b in cases), (0, True))
            if function == "exp" and any(value(a).has(sp.log) for a in arguments):
                return _power(sp.E, *map(value, arguments))
            return _bounded((_UNARY | _VARIADIC)[function](*map(value, arguments)))
    raise SyntaxError


def _number(built: Any) -> sp.Expr:
    return built if isinstance(built, sp.Expr) else _indicator(built)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:  # SymPy turns exp(n*log(9)) into 9**n
        sizes = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(exponent) if term.has(sp.log)]
    else:
        sizes = [exponent] if exponent.is_number else []
    if any(abs(size) > MAX_EXPONENT for size in sizes):
        raise ModelError(f"an exponent is larger than {MAX_EXPONENT}.")
    return base**exponent


def _bounded(expression: sp.Basic) -> sp.Basic:
    for factor in sp.Mul.make_args(expression):
        if factor.is_Rational and max(abs(factor.p), factor.q) > 10**MAX_DIGITS:
            raise ModelError(f"a number has more than {MAX_DIGITS} digits.")
        size = abs(factor.evalf(5)) if factor.is_number and factor.args else sp.S.Zero
        if size.is_Float and size > 10**MAX_DIGITS:
            raise ModelError(f"a number has more than {MAX_DIGITS} digits.")
        if factor.is_Pow and factor.exp.is_Rational and abs(factor.exp) > MAX_EXPONENT:
            raise ModelError(f"an exponent is larger than {MAX_EXPONENT}.")
    return expression


@functools.lru_cache(maxsize=4096)
def _size(expression: sp.Basic) -> int:
    return 1 + sum(map(_size, expression.args))
