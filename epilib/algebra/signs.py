"""The sign of a formula on a box: a proof, or a point at which it is wrong."""

import random
from collections.abc import Mapping
from typing import Any

import sympy as sp

from epilib.algebra.identity import TRIALS, read_formula

#: Each symbol's lower and upper bound, which may use symbols named later. ``None`` is no bound.
Ranges = Mapping[Any, tuple[Any, Any]]


def nonnegative(formula: object, strict: bool = False, within: Ranges | None = None) -> bool:
    """Whether a formula is proved ``>= 0`` (``> 0`` if ``strict``) for all positive symbols.

    The proof is that, over one denominator, each factor is a polynomial whose coefficients share
    a sign, or is raised to an even power. ``False`` means only that this proof fails. A symbol in
    ``within`` lies strictly between its bounds instead; its range is mapped onto the positive axis.

    >>> nonnegative("1/a - 1/(a + b)", strict=True), nonnegative("(a - b)^2"), nonnegative("a - b")
    (True, True, False)
    >>> nonnegative("a - b", within={"b": (0, "a")})
    True
    """
    expression, ranges = read_formula(formula), _read(within)
    top, bottom = sp.fraction(sp.together(expression))
    if sp.expand(top) == 0:
        return not strict
    try:
        top, bottom = (_stretched(part, ranges) for part in (top, bottom))
    except ValueError:  # they are not polynomials
        for x, (low, high) in ranges.items():
            expression = expression.xreplace({x: _between(x, low, high)})
        top, bottom = sp.fraction(sp.together(expression))
    if top == 0:
        return not strict
    return _sign(top, squares=not strict) * _sign(bottom, squares=False) > 0


def negative_at(
    formula: object, strict: bool = False, within: Ranges | None = None
) -> dict[str, sp.Expr] | None:
    """A point of the box at which a formula is negative (or 0, if ``strict``), if one is found."""
    expression, ranges = read_formula(formula), _read(within)
    ends = [end for pair in ranges.values() for end in pair if end is not None]
    symbols = sorted(sp.Tuple(expression, *ends, *ranges).free_symbols, key=str)
    draw = random.Random(0)
    sizes = [sp.Rational(1, 9), sp.Rational(1, 4), sp.S.One, sp.S(4), sp.S(9)]
    for trial in range(TRIALS):
        point = {x: draw.choice(sizes) if trial else sp.S.One for x in symbols}
        for x, (low, high) in reversed(ranges.items()):
            point[x] = _between(x, low, high).xreplace(point)
        value = expression.xreplace(point)
        if value.is_negative or (strict and value.is_zero):
            return {x.name: size for x, size in point.items()}
    return None


def _read(within: Ranges | None) -> dict[sp.Symbol, tuple[Any, Any]]:
    return {
        read_formula(x): (read_formula(low), None if high is None else read_formula(high))
        for x, (low, high) in (within or {}).items()
    }


def _between(x: Any, low: Any, high: Any) -> Any:
    return low + x if high is None else (low + high * x) / (1 + x)


def _stretched(polynomial: sp.Expr, ranges: Mapping[sp.Symbol, tuple[Any, Any]]) -> sp.Expr:
    """A positive multiple of the polynomial with each range mapped onto the positive axis."""
    if not ranges:
        return polynomial
    ends = [end for pair in ranges.values() for end in pair if end is not None]
    symbols = sorted(sp.Tuple(polynomial, *ends, *ranges).free_symbols, key=str)
    ring = sp.ring(symbols, sp.QQ)[0]
    found = ring(polynomial)
    for symbol, (low, high) in ranges.items():
        x = ring(symbol)
        top, bottom = (ring(low) + x, 1) if high is None else (ring(low) + ring(high) * x, 1 + x)
        n = max(found.degree(x), 0)
        terms = (found.coeff_wrt(x, k) * top**k * bottom ** (n - k) for k in range(n + 1))
        found = sum(terms, ring.zero)
    # One term has the sign of all that agree with it, and is far quicker to look at.
    return (
        ring.domain.to_sympy(found.LC)
        if len({c > 0 for c in found.coeffs()}) == 1
        else found.as_expr()
    )


def _sign(polynomial: sp.Expr, squares: bool, factored: bool = False) -> int:
    """1 or -1 if that is the sign for all positive symbols, and 0 if unknown."""
    positive = {s: sp.Dummy(positive=True) for s in polynomial.free_symbols}
    terms = sp.Add.make_args(sp.expand(polynomial).xreplace(positive))
    for sign in (1, -1):
        if all((sign * term).is_positive for term in terms):
            return sign
    if factored or not squares or not polynomial.is_polynomial():
        return 0
    constant, factors = sp.factor_list(polynomial)
    odd = sp.Mul(constant, *(factor for factor, power in factors if power % 2))
    return _sign(odd, squares, factored=True)
