"""Formulas and tables as LaTeX and Markdown, for notebooks and for the book."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import sympy as sp

from epilib.model import Model, Values
from epilib.model.notation import Printer, aligned, number, tex, tex_name

if TYPE_CHECKING:
    from epilib.analysis.equilibria.equilibrium import Equilibria

LINE = 58  #: roughly how many glyphs of a formula fit across a page


class Markdown(str):
    """Text that a notebook shows as Markdown."""

    def _repr_markdown_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return str(self)


def escape(text: object) -> str:
    """Make a user's text literal in Markdown."""
    return re.sub(r"([\\`*_\[\]<>|$&#{}~])", r"\\\1", " ".join(str(text).split()))


def _width(latex: str) -> float:
    glyphs = len(
        re.sub(
            r"\\(left|right|frac|mathit)|[{}_^ ]",
            "",
            re.sub(r"\\(?!left|right|frac|mathit)[A-Za-z]+", "x", latex),
        )
    )
    return 1 + glyphs * (0.6 if r"\frac" in latex else 1)


def _wrapped(formula: Any, printer: Printer, room: int = LINE) -> str:
    """A formula for the right of an ``aligned`` block, broken between terms if it is long."""
    if not isinstance(formula, sp.Expr) or isinstance(formula, sp.MatrixBase):
        return formula if isinstance(formula, str) else str(printer.doprint(formula))
    lines = [""]
    for term in printer.signed_terms(formula):
        if lines[-1] and _width(lines[-1]) + _width(term) > room:
            lines.append("")
        lines[-1] += " " + term
    return r" \\ &\quad".join(lines).strip()


def equation(left: Any, *right: Any, latex: Mapping[str, str] | None = None) -> Markdown:
    """Show ``left = right = ...``, a line for each. Strings are LaTeX; the rest is SymPy.

    A dictionary as the only argument shows one equation for each entry.
    """
    printer = Printer(latex or {}, ())
    chains = left.items() if isinstance(left, Mapping) else [(left, *right)]
    rows = [
        f"{'' if i else _wrapped(first, printer)} &= {_wrapped(side, printer)}"
        for first, *sides in chains
        for i, side in enumerate(sides)
    ]
    return Markdown(aligned(rows) if rows else f"$$\n{printer.doprint(left)}\n$$")


def _losses_gathered(model: Model, own: sp.Symbol, formula: sp.Expr) -> sp.Expr:
    """``-k E - mu E`` as ``-(k + mu) E``."""
    varying = [*model.symbols, *map(sp.Symbol, model.where)]
    terms = sp.Add.make_args(formula)
    losses = [t for t in terms if t.could_extract_minus_sign() and not (t / own).has(*varying)]
    if len(losses) < 2:
        return formula
    gathered = sp.Mul(-1, sp.Add(*(-term / own for term in losses)), own)
    return sp.Add(gathered, *(term for term in terms if term not in losses))


def typeset(model: Model) -> str:
    """A model's equations and derived names, as displayed LaTeX."""
    printer = Printer(model.latex, model.compartments)
    rows = []
    for name, formula in model.equations.items():
        x = model.tex(name)
        left = f"{x}(t+1)" if model.discrete else rf"\frac{{d{{{x}}}}}{{dt}}"
        formula = _losses_gathered(model, sp.Symbol(name), formula)
        rows.append(f"{left} &= {_wrapped(formula, printer, LINE - 14 * model.discrete)}")
    rows += [f"{model.tex(n)} &= {_wrapped(f, printer)}" for n, f in model.where.items()]
    for event in model.events:
        for name, formula in event.changes.items():
            when = rf"\quad\text{{at }} t = {model.tex(event.time)}"
            rows.append(rf"{model.tex(name)} &\leftarrow {model.tex(formula)} {when}")
    return aligned(rows)


def table(rows: Iterable[Iterable[Any]], header: Iterable[str], digits: int = 4) -> Markdown:
    """A table. Strings are Markdown, numbers are rounded and SymPy formulas are typeset.

    >>> table([["$R_0$", 2 / 3]], ["Quantity", "Value"])
    | Quantity | Value |
    |---|---|
    | $R_0$ | 0.6667 |
    """

    def cell(value: Any) -> str:
        if isinstance(value, sp.Basic | sp.MatrixBase) and not isinstance(value, sp.Float):
            value = f"${tex(value)}$"
        elif type(value).__name__ in ("bool", "bool_"):
            value = "yes" if value else "no"
        elif isinstance(value, Real | complex):
            value = number(value, digits)
        return re.sub(r"(?<!\\)\|", r"\\|", "" if value is None else str(value)).replace("\n", " ")

    header = list(header)
    head, *body = ("| " + " | ".join(map(cell, row)) + " |" for row in [header, *rows])
    return Markdown("\n".join([head, "|" + "---|" * len(header), *body]))


def symbol_table(model: Model, values: Values | None = None) -> Markdown:
    """The model's compartments and parameters, with their meanings and values."""
    names = [*model.compartments, *model.where, *model.parameters]
    kinds = dict.fromkeys(model.parameters, "parameter") | dict.fromkeys(model.where, "derived")
    rows: list[list[Any]] = [
        [
            f"${model.tex(name)}$",
            f"`{name}`",
            escape(model.meanings.get(name) or kinds.get(name, "compartment")),
        ]
        for name in names
    ]
    if values is None:
        return table(rows, ["Symbol", "In code", "Meaning"])
    given = dict(zip(model.parameters, model.parameter_vector(values), strict=True))
    rows = [[*row, given.get(name)] for row, name in zip(rows, names, strict=True)]
    return table(rows, ["Symbol", "In code", "Meaning", "Value"], digits=7)


def equilibrium_table(found: "Equilibria") -> Markdown:
    """Equilibria side by side, with the note on how they were found."""
    if not found:
        return Markdown(f"No equilibrium. {escape(found.note)}")
    rows: list[list[Any]] = [
        [f"${tex_name(name)}$", *(each.state[name] for each in found)] for name in found[0].state
    ]
    rows.append(["locally stable", *(each.stable for each in found)])
    header = ["Equilibrium", *("endemic" if each.endemic else "disease-free" for each in found)]
    return Markdown(f"{table(rows, header)}\n\n{escape(found.note)}")
