"""The two building blocks of a Volterra-type proof, for derivations by hand."""

import sympy as sp

from epilib.errors import ModelError


def volterra(x: sp.Expr, x_star: sp.Expr) -> sp.Expr:
    """``x - x* - x* log(x/x*)``, which is 0 at ``x*`` and grows towards 0 and infinity.

    >>> volterra(sp.Symbol("x"), 1)
    x - log(x) - 1
    """
    return x - x_star - x_star * sp.log(x / x_star)


def cycle(*terms: sp.Expr) -> sp.Expr:
    """``n - sum(terms)`` for ``n`` positive terms with product 1: at most 0, by AM-GM.

    >>> u = sp.Symbol("u")
    >>> cycle(u, 1 / u)
    -u + 2 - 1/u
    """
    if (product := sp.cancel(sp.Mul(*terms))) != 1:
        raise ModelError(f"The terms of a cycle must have product 1, not {product}.")
    return len(terms) - sp.Add(*terms)
