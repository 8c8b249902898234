"""Names, formulas and numbers as the field writes them, in LaTeX."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

from epilib.model.expressions import parse
from epilib.model.names import GREEK

_ACCENTS = ("bar", "hat", "tilde")
_USUAL_COMPARTMENT = re.compile(r"([SVEIUTN](\d[\d_]*?)?|R)(_star|_bar|_hat)?")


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

    parts = name.split("_")
    if not all(parts):  # g_ and _g are not g
        return r"\mathit{" + re.sub(r"\W", "", name).replace("_", r"\_") + "}"
    mark = parts.pop() if len(parts) > 1 and parts[-1] in ("star", *_ACCENTS) else ""
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d\w*)", parts[0]):
        parts[:1] = numbered.groups()
    head = rf"\{mark}{{{word(parts[0])}}}" if mark in _ACCENTS else word(parts[0])
    below = f"_{{{','.join(map(word, parts[1:]))}}}" if parts[1:] else ""
    return head + below + ("^{*}" if mark == "star" else "")


def _is_decimal(number: sp.Expr) -> bool:
    """Whether a number reads better as 0.05 than as a fraction."""
    return bool(
        number.is_Rational and number.q >= 10 and 10**6 % number.q == 0 and abs(number) >= 1e-4
    )


class Printer(LatexPrinter):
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

    def _print_Float(self, number: sp.Float) -> str:
        return re.sub(r"\.0\b", "", super()._print_Float(number))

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
    return str(Printer(latex or {}, order).doprint(formula if is_sympy else parse(formula)))


def aligned(rows: Iterable[str]) -> str:
    """Displayed LaTeX with these rows, each of which has an ``&`` where they line up."""
    rows = ("{}" * row.startswith("[") + row for row in rows)  # or TeX reads it as an option
    return "$$\n\\begin{aligned}\n" + " \\\\[3pt]\n".join(rows) + "\n\\end{aligned}\n$$"


def number(value: Any, digits: int = 4) -> str:
    """A number to so many significant digits, and whole numbers below a million in full.

    >>> number(12345.678), number(0.000012345678), number(-0.0), number(1 + 2j)
    ('12346', '1.235e-5', '0', '1 + 2i')
    """
    if isinstance(value, complex):
        imaginary = f" {'-' if value.imag < 0 else '+'} {number(abs(value.imag), digits)}i"
        return number(value.real, digits) + (imaginary if value.imag else "")
    whole = 10**digits <= abs(float(value)) < 1e6
    shown = len(f"{abs(float(value)):.0f}") if whole else digits
    value = float(f"{float(value):.{shown + 4}g}") + 0.0  # so that noise does not decide a tie
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e6 else f"{value:.{digits}g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)
