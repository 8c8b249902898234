"""Sentences and formulas that the two kinds of proof share, in Markdown."""

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from epilib.analysis.lyapunov.system import System
from epilib.model import Model


def rounded(model: Model, expr: sp.Expr) -> str:
    """A formula in LaTeX, with five significant digits."""
    numbers = (x for x in expr.atoms(sp.Number) if not (x.is_Integer and abs(x) < 10**9))
    return model.tex(expr.xreplace({x: sp.Float(x, 5) for x in numbers}))


def listed(formulas: Iterable[str]) -> str:
    """Inline formulas as an English list."""
    *first, last = (f"${formula}$" for formula in formulas)
    return f"{', '.join(first)} and {last}" if first else last


def names(model: Model, symbols: Iterable[sp.Expr]) -> str:
    """Symbols as an English list."""
    return listed(map(model.tex, symbols))


def values(model: Model, point: Mapping[sp.Symbol, sp.Expr], mark: str = "") -> str:
    """``x = 1, y = 2``."""
    return listed(f"{{{model.tex(x)}}}{mark} = {rounded(model, v)}" for x, v in point.items())


def relation(form: sp.Expr, equality: bool) -> sp.Rel:
    """``form == 0`` or ``form >= 0``, with the compartments on the left."""
    constant, rest = form.as_coeff_Add()
    if rest.could_extract_minus_sign():
        return (sp.Eq if equality else sp.Le)(-rest, constant, evaluate=False)
    return (sp.Eq if equality else sp.Ge)(rest, -constant, evaluate=False)


def conditions(model: Model, forms: Iterable[sp.Expr], equality: bool) -> list[str]:
    """Affine conditions in LaTeX."""
    signs = {"==": "=", "<=": r"\le", ">=": r"\ge"}
    relations = (relation(form, equality) for form in forms)
    return [f"{rounded(model, r.lhs)} {signs[r.rel_op]} {rounded(model, r.rhs)}" for r in relations]


def displayed(left: str, terms: Sequence[str], per_line: int, sign: str = "=") -> str:
    """A displayed sum, with so many terms on a line."""
    lines = [" + ".join(terms[i : i + per_line]) for i in range(0, len(terms), per_line)]
    body = " \\\\\n&\\quad + ".join(lines).replace("+ -", "-")
    return f"$$\n\\begin{{aligned}}\n{left} &{sign} {body or 0}\n\\end{{aligned}}\n$$"


def demands(system: System) -> str:
    """What the state space asks beyond non-negative compartments, if anything."""
    model, space = system.model, system.space
    found = conditions(model, space.equalities, True) + conditions(model, space.inequalities, False)
    found += [f"{rounded(model, d)} > 0" for d in system.poles]
    return listed(found) if found else ""


def solutions(system: System) -> str:
    """The solutions of which a certificate speaks."""
    return "every non-negative solution" + (f" with {text}" if (text := demands(system)) else "")


def left_out(system: System) -> str:
    """A sentence on the compartments that no rate depends on."""
    if not system.counters:
        return ""
    return f" Nothing is claimed of {names(system.model, system.counters)}, which no rate involves."


def bounded(system: System, total: sp.Expr) -> str:
    """Why solutions are bounded."""
    which = "the total" if total == sp.Add(*system.field) else "a positively weighted total"
    change = r"\Delta\mathcal{P}" if system.model.discrete else r"\mathcal{P}'"
    return (
        rf"Solutions are bounded, since {which} $\mathcal{{P}}$ of the compartments obeys "
        rf"${change} \le c - k\mathcal{{P}}$ for some $c, k > 0$."
    )
