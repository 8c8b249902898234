"""Symbols, formulas and sentences that the proofs share, in Markdown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from string import ascii_letters
from typing import Any

import sympy as sp

from epilib.model import Model
from epilib.model.notation import Printer, aligned, tex_name

MOST_SHOWN = 40  #: terms in a sum, or definitions in a list
LINE = 50  #: roughly how many symbols fit across a page
#: For each superscript's name: its LaTeX, and the name and LaTeX to use if the model has taken it.
MARKS = {
    "star": ("*", "dagger", r"\dagger"),
    "free": ("0", "free", r"\circ"),
    "top": ("+", "top", r"\wedge"),
}


class G(sp.Function):
    """``u - 1 - log(u)``, kept by name for display."""

    def doit(self, **_: Any) -> sp.Expr:
        """The formula."""
        return self.args[0] - 1 - sp.log(self.args[0], evaluate=False)

    def _latex(self, printer: Printer) -> str:
        return rf"\mathcal{{G}}\!\left({printer._print(self.args[0])}\right)"


class Pen:
    """Writes formulas in a model's notation, and makes up symbols that the model does not use.

    ``F``, ``V``, ``ngm`` and ``r0`` are the LaTeX for the next-generation method's own symbols.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.latex = model, dict(model.latex)
        self.order = list(model.compartments)
        self.taken = {*model.compartments, *model.parameters, *model.where}
        self._shown = {_bare(self.latex.get(name) or tex_name(name)) for name in self.taken}
        self._letters = {re.split(r"[^A-Za-z]", name)[0] for name in self.taken | self._shown}
        self._chosen: dict[str, str] = {}
        self.F, self.V = self.letter("F B Phi"), self.letter("V M D")
        self.ngm = f"{self.F} {self.V}^{{-1}}"
        self.r0 = r"\mathcal{R}_0" if "R_0" in self._shown else "R_0"

    def letter(self, choices: str) -> str:
        """The LaTeX of a letter that starts no other symbol: one of ``choices``, if it can be."""
        if choices not in self._chosen:
            spare = chain(choices.split(), ascii_letters, (f"aux{i * 'x'}" for i in count()))
            self._chosen[choices] = next(c for c in spare if c not in self._letters)
            self._letters.add(self._chosen[choices])
        return tex_name(self._chosen[choices])

    def new(self, name: str, latex: str = "") -> sp.Symbol:
        """A symbol that is not yet in use."""
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        self.latex[name] = latex or tex_name(name)
        return sp.Symbol(name)

    def family(self, letters: str, members: Iterable[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
        """A subscripted symbol for each member, under the first of the ``letters`` that is free."""
        head, name = self.letter(letters), self._chosen[letters]
        return {x: self.new(f"{name}_{x}", f"{head}_{{{self.tex(x)}}}") for x in members}

    def marked(self, members: Iterable[sp.Symbol], word: str) -> dict[sp.Expr, sp.Expr]:
        """A symbol with a superscript that the model does not use, such as ``S_star``."""
        mark, *other = MARKS[word]
        if any(_bare(f"^{mark}") in name for name in self._shown):
            word, mark = other
        found = {x: self.new(f"{x}_{word}", f"{{{self.tex(x)}}}^{mark}") for x in members}
        for x, symbol in found.items():
            place = self.order.index(x.name) if x.name in self.order else len(self.order)
            self.order.insert(place, symbol.name)
        return found

    def name(self, expr: sp.Expr, letter: str) -> sp.Symbol:
        """The model's own name for ``expr``, or else a new one."""
        for name, value in self.model.derived.items():
            if value == expr:
                return sp.Symbol(name)
        names = (f"{letter}{i or ''}" for i in count())
        free = (n for n in names if n not in self.taken and _bare(tex_name(n)) not in self._shown)
        return self.new(next(free))

    def tex(self, expr: sp.Basic) -> str:
        """A formula in LaTeX, with long numbers rounded to five digits unless it has parameters."""
        if expr.is_Mul and (named := [f for f in expr.args if isinstance(f, G)]):
            front = self.tex(rest := expr / named[0])
            front = (
                rf"\left({front}\right)" if rest.is_Add else {"1": "", "-1": "-"}.get(front, front)
            )
            return rf"{front}\, {self.tex(named[0])}"
        printer = Printer(self.latex, self.order)
        if any(x.name in self.model.parameters for x in expr.free_symbols):
            return str(printer.doprint(expr))
        simple = {x for x in expr.atoms(sp.Rational) if x.q < 10 and abs(x.p) < 20}
        long = (x for x in expr.atoms(sp.Number) - simple if not (x.is_Integer and abs(x) < 10**9))
        short = {x: float(f"{float(x):.5g}") for x in long}
        short = {x: sp.sign(r) if abs(r) == 1 else sp.Float(r) for x, r in short.items()}
        return str(printer.doprint(expr.xreplace(short)))

    def listed(self, formulas: Iterable[sp.Basic | str]) -> str:
        """Inline formulas as an English list."""
        items = [f"${f if isinstance(f, str) else self.tex(f)}$" for f in formulas]
        return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

    def values(self, point: Mapping[sp.Expr, sp.Expr]) -> str:
        """``x = 1 and y = 2``."""
        return self.listed(f"{self.tex(x)} = {self.tex(value)}" for x, value in point.items())

    def sum(self, left: str, terms: Sequence[sp.Expr], sign: str = "=") -> str:
        """A displayed sum, broken into lines."""
        lines = [""]
        if len(terms) == 1:
            terms = Printer(self.latex, self.order)._as_ordered_terms(terms[0])
        for term in map(self.tex, terms[:MOST_SHOWN]):
            if lines[-1] and len(re.sub(r"\\[a-z]+|\\.|[{} ^_]", "", lines[-1] + term)) > LINE:
                lines.append("")
            lines[-1] += f" {term}" if term.startswith("-") or lines == [""] else f" + {term}"
        if len(terms) > MOST_SHOWN:
            lines.append(rf"+ \text{{{len(terms) - MOST_SHOWN} more terms of these kinds}}")
        return aligned([f"{left} &{sign} {lines[0] or 0}", *(rf"&\quad {x}" for x in lines[1:])])

    def definitions(self, formulas: Mapping[sp.Expr, sp.Expr]) -> str:
        """Displayed equations, one on a line."""
        return aligned(f"{self.tex(x)} &= {self.tex(f)}" for x, f in formulas.items())

    def solutions(self, demands: Sequence[sp.Rel]) -> str:
        """The solutions of which a proof speaks."""
        return "every non-negative solution" + f" with {self.listed(demands)}" * bool(demands)

    def seeded(self, seeds: Sequence[sp.Symbol]) -> str:
        """Those of them that start with infection."""
        start = f"${self.tex(sp.Add(*seeds))} > 0$" if seeds else "every compartment is positive"
        return f"in which {start} at the start"

    def left_out(self, counters: Sequence[sp.Symbol]) -> str:
        """A sentence on the compartments that no rate depends on."""
        text = f" Nothing is claimed of {self.listed(counters)}, which no rate involves."
        return text if counters else ""


def _bare(latex: str) -> str:
    """LaTeX without what makes no difference to the eye, or little."""
    return re.sub(r"\\(var|mathit|mathrm)?|[{} ]", "", latex.replace(r"\ast", "*"))


def about_g(pen: Pen) -> str:
    """The sentence that introduces a Volterra function."""
    z = pen.letter("z u xi")
    return rf"Let $\mathcal{{G}}({z}) = {z} - 1 - \ln {z}$, which is positive except at ${z} = 1$."


def relation(form: sp.Expr, equality: bool = False) -> sp.Rel:
    """``form == 0`` or ``form >= 0``, with the compartments on the left."""
    constant, rest = form.as_coeff_Add()
    if rest.could_extract_minus_sign():
        return (sp.Eq if equality else sp.Le)(-rest, constant, evaluate=False)
    return (sp.Eq if equality else sp.Ge)(rest, -constant, evaluate=False)


def plain(expr: sp.Expr, known: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """``expr`` in logarithms, with what is known put in."""
    return expr.xreplace({g: g.doit() for g in expr.atoms(G)}).xreplace(known)


def approach(pen: Pen, plane: Iterable[sp.Rel]) -> str:
    """The sentence that moves a proof to the plane that solutions approach."""
    return f"Solutions approach the invariant plane {pen.listed(plane)}; we first work on it."


def falls(pen: Pen, terms: Sequence[sp.Expr]) -> list[str]:
    """The derivative of a Volterra function."""
    return [
        "**Sign.** By the equilibrium's own equations, the derivative along solutions is",
        pen.sum(r"\mathcal{V}'", terms),
        r"No term is positive. So $\mathcal{V}$ never rises, which keeps its coordinates bounded "
        "and the infection away from 0. It is least at the equilibrium, which is therefore stable.",
    ]


def followers(pen: Pen, names: Sequence[sp.Symbol]) -> str:
    """Why the compartments that the Lyapunov function leaves out converge too."""
    return (
        f" What is left, {pen.listed(names)}, obeys a stable linear system that the others drive, "
        "and so converges when they do."
    ) * bool(names)


BOUNDED = (
    "A positively weighted total of the compartments changes at a rate of at most a constant less "
    r"a positive multiple of itself. So there is a global attractor $\mathcal{A}$, made of the "
    "solutions that are bounded for all time."
)
FAR_PAST = (
    r"By LaSalle's principle, $\mathcal{L}$ tends to 0 in the far past of every solution in "
    r"$\mathcal{A}$, and as it cannot rise it is 0 throughout."
)
ONE_POINT = (
    r"What remains has one stable state, so $\mathcal{A}$ is the disease-free state alone. A "
    "global attractor that is one point is stable, and attracts every solution."
)
OFF_THE_PLANE = (
    " The limit set of a solution that starts off the plane lies in the plane and is chain "
    "transitive, so it is either the equilibrium, which is an attractor there, or free of "
    "infection. In the second case the solution would tend to the disease-free state, near which "
    "a weighted sum of the infected grows; that is impossible. Stability carries over, as the "
    "plane attracts exponentially."
)
