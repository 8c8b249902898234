"""Formulas and tables as LaTeX and Markdown, for notebooks and for the book."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

from epilib.expressions import parse
from epilib.model import Model, Values
from epilib.names import GREEK

if TYPE_CHECKING:
    from epilib.analysis.equilibrium import Equilibria

LINE = 58  #: roughly how many glyphs of a formula fit across a page
_USUAL_COMPARTMENT = re.compile(r"([SVEIUTN](\d[\d_]*?)?|R)(_star|_bar|_hat)?")


class Markdown(str):
    """Text that a notebook shows as Markdown."""

    def _repr_markdown_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return str(self)


def escape(text: object) -> str:
    """Make a user's text literal in Markdown."""
    return re.sub(r"([\\`*_\[\]<>|$&#{}~])", r"\\\1", " ".join(str(text).split()))


def tex_name(name: str) -> str:
    """Typeset a name: Greek where it is Greek, with digits and ``_`` parts as subscripts.

    >>> print(tex_name("beta1"), tex_name("mu_S"), tex_name("S_star"), tex_name("foi"))
    \\beta_{1} \\mu_{S} S^{*} \\mathit{foi}
    """

    def word(text: str) -> str:
        if text in GREEK.values():
            return "\\" + text.replace("epsilon", "varepsilon")
        letters = re.sub("[^A-Za-z0-9]", "", text)
        return letters if len(letters) < 2 or letters[0].isdigit() else rf"\mathit{{{letters}}}"

    parts = [part for part in name.split("_") if part] or ["x"]
    mark = parts.pop() if len(parts) > 1 and parts[-1] in ("star", "bar", "hat") else ""
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d\w*)", parts[0]):
        parts[:1] = numbered.groups()
    head = rf"\{mark}{{{word(parts[0])}}}" if mark in ("bar", "hat") else word(parts[0])
    below = f"_{{{','.join(map(word, parts[1:]))}}}" if parts[1:] else ""
    return head + below + ("^{*}" if mark == "star" else "")


def _is_decimal(number: sp.Expr) -> bool:
    """Whether a number reads better as 0.05 than as a fraction."""
    return bool(
        number.is_Rational and number.q >= 10 and 10**6 % number.q == 0 and abs(number) >= 1e-4
    )


class _Printer(LatexPrinter):
    """Writes a product as the field does: parameters first, then compartments in their order."""

    def __init__(self, latex: Mapping[str, str], compartments: Sequence[str]) -> None:
        super().__init__({"order": "none", "ln_notation": True, "mat_delim": "("})
        self.latex, self.rank = latex, {name: i + 1 for i, name in enumerate(compartments)}

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if not re.fullmatch(r"\w+", symbol.name, re.ASCII):
            return str(super()._print_Symbol(symbol, style))
        return self.latex.get(symbol.name) or tex_name(symbol.name)

    def _print_Rational(self, number: sp.Rational) -> str:
        if _is_decimal(number):
            return f"{float(number):.12g}"
        return str(super()._print_Rational(number))

    def _print_Mul(self, product: sp.Mul) -> str:
        def place(factor: sp.Expr) -> tuple[Any, ...]:
            base = factor.as_base_exp()[0]
            name = base.name if base.is_Symbol else ""
            usual = _USUAL_COMPARTMENT.fullmatch(name)
            size = self.rank.get(name) or ("SVEIUTRN".index(name[0]) + 1 if usual else 0)
            return (
                not factor.is_number,
                bool(factor.atoms(sp.Function)),
                size,
                not name,
                str(base),
            )

        if not product.is_Mul:  # SymPy sends 1/x here too
            return str(super()._print_Mul(product))
        factors = sorted(product.args, key=place)
        if _is_decimal(factors[0]) and not factors[1].is_Number:
            rest = sp.Mul._from_args(factors[1:])
            return f"{self._print(factors[0])} {self.parenthesize(rest, PRECEDENCE['Add'])}"
        if sum(factor.is_Number for factor in factors) > 1:
            return str(super()._print_Mul(product))
        return str(super()._print_Mul(sp.Mul._from_args(factors)))

    def _as_ordered_terms(self, total: sp.Expr, order: Any = None) -> list[sp.Expr]:
        def place(term: sp.Expr) -> tuple[Any, ...]:
            first = min((self.rank.get(s.name, 99) for s in term.free_symbols), default=0)
            return (
                term.could_extract_minus_sign(),
                first % 99,
                sp.default_sort_key(term.as_coeff_Mul()[1]),
            )

        return sorted(sp.Add.make_args(total), key=place)

    def _print_Add(self, total: sp.Expr, order: Any = None) -> str:
        return " ".join(self.signed_terms(total))

    def signed_terms(self, total: sp.Expr) -> list[str]:
        terms: list[str] = []
        for term in self._as_ordered_terms(total):
            negative = total.is_Add and term.could_extract_minus_sign()
            size = -term if negative else term
            body = self._print(size)
            body = rf"\left({body}\right)" if size.is_Add else body
            terms.append(("- " if negative else "+ " if terms else "") + body)
        return terms


def tex(formula: Any, latex: Mapping[str, str] | None = None, order: Sequence[str] = ()) -> str:
    """A formula, given as text or SymPy, in LaTeX. ``latex`` overrides how names are typeset."""
    is_sympy = isinstance(formula, sp.Basic | sp.MatrixBase)
    return str(_Printer(latex or {}, order).doprint(formula if is_sympy else parse(formula)))


def _width(latex: str) -> float:
    glyphs = len(
        re.sub(
            r"\\(left|right|frac|mathit)|[{}_^ ]",
            "",
            re.sub(r"\\(?!left|right|frac|mathit)[A-Za-z]+", "x", latex),
        )
    )
    return 1 + glyphs * (0.6 if r"\frac" in latex else 1)


def _wrapped(formula: Any, printer: _Printer, room: int = LINE) -> str:
    """A formula for the right of an ``aligned`` block, broken between terms if it is long."""
    if not isinstance(formula, sp.Expr) or isinstance(formula, sp.MatrixBase):
        return formula if isinstance(formula, str) else str(printer.doprint(formula))
    lines = [""]
    for term in printer.signed_terms(formula):
        if lines[-1] and _width(lines[-1]) + _width(term) > room:
            lines.append("")
        lines[-1] += " " + term
    return r" \\ &\quad".join(lines).strip()


def _aligned(rows: Iterable[str]) -> str:
    rows = ("{}" * row.startswith("[") + row for row in rows)  # or TeX reads it as an option
    return "$$\n\\begin{aligned}\n" + " \\\\[3pt]\n".join(rows) + "\n\\end{aligned}\n$$"


def equation(left: Any, *right: Any, latex: Mapping[str, str] | None = None) -> Markdown:
    """Show ``left = right = ...``, a line for each. Strings are LaTeX; the rest is SymPy.

    A dictionary as the only argument shows one equation for each entry.
    """
    printer = _Printer(latex or {}, ())
    chains = left.items() if isinstance(left, Mapping) else [(left, *right)]
    rows = [
        f"{'' if i else _wrapped(first, printer)} &= {_wrapped(side, printer)}"
        for first, *sides in chains
        for i, side in enumerate(sides)
    ]
    return Markdown(_aligned(rows) if rows else f"$$\n{printer.doprint(left)}\n$$")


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
    printer = _Printer(model.latex, model.compartments)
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
    return _aligned(rows)


def number(value: Any, digits: int = 4) -> str:
    """A number to so many significant digits, and whole numbers below a million in full.

    >>> number(12345.678), number(0.000012345678), number(-0.0), number(1 + 2j)
    ('12346', '1.235e-5', '0', '1 + 2i')
    """
    if isinstance(value, complex):
        imaginary = f" {'-' if value.imag < 0 else '+'} {number(abs(value.imag), digits)}i"
        return number(value.real, digits) + (imaginary if value.imag else "")
    value = float(f"{float(value):.{digits + 4}g}") + 0.0  # so that noise does not decide a tie
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e6 else f"{value:.{digits}g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)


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
