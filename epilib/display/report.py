"""The book's analysis of any model, in one notebook cell."""

import base64
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path

import matplotlib.pyplot as plt
import sympy as sp
from matplotlib.figure import Figure

from epilib.algebra.positive import Signs, Vector, solve
from epilib.algebra.time_limit import within
from epilib.analysis.equilibria.equilibrium import equilibria
from epilib.analysis.lyapunov import NoCertificate, lyapunov
from epilib.analysis.lyapunov.certify import exact_system
from epilib.analysis.lyapunov.prose import Pen
from epilib.analysis.positivity import positivity
from epilib.analysis.threshold.disease_free import disease_free
from epilib.analysis.threshold.elasticity import elasticities
from epilib.analysis.threshold.reproduction import NextGeneration, next_generation, r0
from epilib.display.figures import png, show
from epilib.display.report_files import as_html, as_latex
from epilib.display.text import equation, equilibrium_table, escape, number, table, typeset
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.values import finite

LONGEST = 150  #: the most operations in a formula that is still worth showing


@dataclass(frozen=True)
class Report:
    """What :func:`report` found: the diagram, if it could be drawn, and Markdown by section."""

    figure: Figure | None
    description: str
    sections: dict[str, str]
    title: str = "Analysis of a compartmental model"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one file that needs no other: ``.html``, ``.md`` or ``.tex``.

        The web page has the diagram too. The LaTeX is a section that compiles by itself, and can
        be ``\\input`` into a document that loads ``amsmath``.
        """
        suffix = Path(path).suffix.lower()
        if suffix in (".html", ".htm"):
            picture = base64.b64encode(png(self.figure)).decode() if self.figure else ""
            text = as_html(self.title, self.sections, picture, self.description)
        elif suffix == ".tex":
            text = as_latex(self.title, self.sections)
        elif suffix == ".md":
            parts = (f"\n## {title}\n\n{body.strip()}\n" for title, body in self.sections.items())
            text = f"# {escape(self.title)}\n{''.join(parts)}"
        else:
            raise ModelError(f"End {str(path)!r} in .html, .md or .tex, to say what to write.")
        Path(path).write_text(text, "utf-8")

    def _repr_markdown_(self) -> str:
        return "\n\n".join(f"**{title}.** {text}" for title, text in self.sections.items())

    __repr__ = _repr_markdown_

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if self.figure is not None:
            caption = "The model's flows. Infected compartments are ringed."
            show(self.figure, caption, self.description)
        display({"text/markdown": repr(self), "text/plain": repr(self)}, raw=True)


def report(
    model: Model, values: Values | None = None, at: Values | None = None, *, seconds: float = 3
) -> Report:
    """Everything that a paper would derive about a model, to display or to save.

    It holds the diagram, the equations, positivity, the disease-free state, ``F`` and ``V`` with
    the flows counted as new infections, R0 and its elasticities, the equilibria with their
    stability, and the theorem or certificate of :func:`~epilib.lyapunov` with its proof. A step
    that cannot be done says why, and the rest still appears.

    :param values: the parameters' values; without them, only the symbolic steps are done.
    :param at: a state that fixes the conserved totals of a closed population.
    :param seconds: the processor time after which any one computation is abandoned.

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I", infected=["I"])
    >>> print(report(sis, {"b": 2, "g": 1}, at={"S": 1}).sections["Elasticities"])
    The per cent change in $R_0$ for one per cent more of a parameter:
    <BLANKLINE>
    | Parameter | Value | Elasticity |
    |---|---|---|
    | $b$ | 2 | 1 |
    | $g$ | 1 | -1 |
    """
    model.exact_values(values)
    model.state_vector({} if at is None else at)
    if values is None and not model.parameters:
        values = {}
    steps = _Steps(model, values, at, finite("seconds", seconds))
    sections = {
        "Diagram": steps.attempt(steps.diagram),
        "Equations": steps.attempt(lambda: f"\n\n{typeset(model)}"),
        "Symbols": f"\n\n{model.table(values)}" if model.meanings else "",
        "Positivity": steps.attempt(steps.positivity),
        "Disease-free state": steps.both(steps.disease_free),
        "New infections": steps.either(steps.matrices),
        "Reproduction number": steps.both(steps.r0) + steps.note(),
        "Elasticities": steps.attempt(steps.elasticities),
        "Equilibria": steps.attempt(steps.equilibria),
        "Global stability": steps.stability(),
    }
    arrows = (f"{flow.source or 'outside'} to {flow.target or 'outside'}" for flow in model.flows)
    description = f"Flow diagram with arrows from {', '.join(dict.fromkeys(arrows))}."
    written, first = {}, dict[str, str]()
    for title, text in sections.items():
        if text.startswith("Not done.") and first.setdefault(text, title) != title:
            text = f"Not done, for the reason given under “{first[text]}”."
        if text:
            written[title] = text
    return Report(steps.figure, description, written, model.name or Report.title)


@dataclass
class _Steps:
    """Each section's text. Those that take ``values`` give formulas when it is None."""

    model: Model
    values: Values | None
    at: Values | None
    seconds: float
    figure: Figure | None = None

    def attempt(self, step: Callable[[], str], failure: str = "Not done") -> str:
        try:
            return within(self.seconds, step)
        except TimeoutError as error:
            return f"{failure}: {error}. A larger `seconds=` allows more."
        except ModelError as error:
            return f"{failure}. {escape(error)}"
        except Exception as error:  # SymPy gives up in many ways; the other sections still stand
            return f"{failure}: the computation failed ({escape(repr(error)[:200])})."

    def both(self, step: Callable[[Values | None], str]) -> str:
        """The formula, then the numbers."""
        formula = self.attempt(lambda: step(None), "No formula")
        if self.values is None:
            return formula
        numbers = self.attempt(lambda: step(self.values))
        same = formula.removeprefix("No formula") == numbers.removeprefix("Not done")
        return numbers if same else f"{formula}\n\n{numbers}"

    def either(self, step: Callable[[Values | None], str]) -> str:
        """The formula, or failing that the numbers."""
        text = self.attempt(lambda: step(None))
        retry = text.startswith("Not done") and self.values is not None
        return self.attempt(lambda: step(self.values)) if retry else text

    def formulas(self, sides: dict[str, sp.Expr]) -> str:
        if max(map(sp.count_ops, sides.values())) > LONGEST:
            raise ModelError("It is too long to show here.")
        return f"\n\n{equation(sides, latex=self.pen.latex)}"

    @cached_property
    def pen(self) -> Pen:
        return Pen(self.model)

    @cached_property
    def symbolic(self) -> NextGeneration:
        return next_generation(self.model, None, self.at)

    @cached_property
    def names(self) -> Vector:
        """A name for each rate of leaving that is a sum, and for each long entry of ``F``."""
        F, V = self.symbolic.F, self.symbolic.V
        ill = list(map(sp.Symbol, self.model.infected))
        exits = {y: V[i, i] for i, y in enumerate(ill) if V[i, i].is_Add}
        names = {exits[y]: k for y, k in self.pen.family("k a kappa ell", exits).items()}
        for (i, j), entry in F.todok().items():
            if sp.count_ops(entry) > 8:
                label = f"{self.pen.F}_{{{self.model.tex(ill[i])},\\,{self.model.tex(ill[j])}}}"
                names.setdefault(entry, self.pen.new(f"F_{i}_{j}", label))
        return names

    def named(self, sides: dict[str, sp.Expr]) -> str:
        """Formulas, and then the named parts that they use."""
        sides = {left: right.xreplace(self.names) for left, right in sides.items()}
        used = set().union(*(right.free_symbols for right in sides.values()))
        parts = {
            self.pen.tex(name): min(f, sp.expand(f), key=sp.count_ops)
            for f, name in self.names.items()
            if name in used
        }
        return self.formulas(sides) + (f"\n\nwhere{self.formulas(parts)}" if parts else "")

    def routes(self) -> Vector:
        """If ``F`` has rank one, the term of R0 that each infectious compartment gives."""
        F, V = self.symbolic.F, self.symbolic.V.xreplace(self.names)
        rows, columns = ({place[k] for place in F.todok()} for k in (0, 1))
        for a, b in combinations(rows, 2):
            if any(sp.cancel(F[[a, b], list(pair)].det()) for pair in combinations(columns, 2)):
                return {}
        exits = {i: {j: V[i, j] for j in range(V.cols) if V[i, j]} for i in range(V.rows)}
        gains = {j: dict(enumerate(F[:, j].xreplace(self.names))) for j in sorted(columns)}
        return {sp.Symbol(self.model.infected[j]): solve(exits, f)[j] for j, f in gains.items()}

    def state(self, sizes: dict[str, sp.Expr] | dict[str, float]) -> str:
        tex = self.model.tex
        return ", ".join(
            f"${tex(n)} = {tex(x)}$" if sp.S(x).free_symbols else f"${tex(n)}$ = {number(x)}"
            for n, x in sizes.items()
        )

    def diagram(self) -> str:
        self.figure = self.model.diagram().get_figure(root=True)
        plt.close(self.figure)  # or a notebook would show it twice
        return ""

    def positivity(self) -> str:
        found, model = positivity(self.model, self.values), self.model
        if found.proved:
            why = "no next value is negative" if model.discrete else "an empty one cannot fall"
            return f"Compartments stay non-negative: an exact check shows that {why}."
        lines = []
        for name, state in found.failures.items():
            exits = [f for f in model.flows if f.change.get(name, 0) < 0]
            through = ", ".join(f"${model.tex(flow.rate)}$" for flow in exits)
            lines.append(
                f"${model.tex(name)}$ can become negative, for instance from {self.state(state)}."
                + (f" Its outflows are {through}." if exits else "")
            )
        if found.undecided:
            names = ", ".join(f"${model.tex(name)}$" for name in found.undecided)
            lines.append(f"Neither proved nor refuted for {names}.")
        with suppress(ModelError, NoCertificate):
            system = exact_system(model, self.values or {}, self.at)
            if not system.counters and (demands := system.pen.listed(system.demands())):
                lines.append(f"The non-negative states with {demands} are proved invariant.")
        return " ".join(lines)

    def disease_free(self, values: Values | None) -> str:
        sizes = {n: x for n, x in disease_free(self.model, values, self.at).items() if x != 0}
        if not sizes:
            return "Every compartment is empty." if values is None else ""
        if values is not None:
            return f"At these values, {self.state(sizes)}."
        free = [n for n, x in sizes.items() if x == sp.Symbol(n)]
        note = f"Nothing fixes ${self.model.tex(free[0])}$. " if free else ""
        marks = self.pen.marked(map(sp.Symbol, sizes), "free")
        shown = self.formulas({self.pen.tex(mark): sizes[x.name] for x, mark in marks.items()})
        return f"{note}Every compartment is empty but for{shown}"

    def matrices(self, values: Values | None) -> str:
        parts = self.symbolic if values is None else next_generation(self.model, values, self.at)
        tex, F, V = self.model.tex, self.pen.F, self.pen.V

        def end(counts: dict[str, sp.Rational]) -> str:
            return " + ".join(tex(count * sp.Symbol(name)) for name, count in counts.items())

        flows = [
            f"- ${end(f.takes)} \\to {end(f.gives)}$ at rate ${tex(f.rate)}$".replace("$ \\", "$\\")
            for f in parts.new_infections
        ]
        text = "These flows count as new infections:\n\n" + "\n".join(flows) if flows else "None."
        names = [tex(name) for name in self.model.infected]
        text += f"\n\nAt the disease-free state, on $({', '.join(names)})$, they give ${F}$; "
        text += f"${V}$ is the identity less" if self.model.discrete else f"${V}$ holds"
        text += " the other transitions"
        sides = {F: parts.F.applyfunc(Signs().tidy), V: parts.V}
        if len(names) <= 3 and all(sp.count_ops(matrix) < 25 for matrix in sides.values()):
            return f"{text}:{self.formulas(sides)}"
        entries = {
            f"{letter}_{{{names[i]},\\,{names[j]}}}": entry
            for letter, matrix in sides.items()
            for (i, j), entry in sorted(matrix.todok().items())
        }
        return f"{text}. The entries that are not 0 are{self.formulas(entries)}"

    def r0(self, values: Values | None) -> str:
        pen = self.pen
        if values is not None:
            radius = r0(self.model, values, self.at)
            side = "above" if radius > 1 else "below" if radius < 1 else "at"
            return f"At these values ${pen.r0}$ = {number(radius)}, {side} the threshold of 1."
        formula = r0(self.model, None, self.at)
        if len(routes := self.routes()) < 2:
            sides = {pen.r0: sp.Add(*routes.values()) if routes else formula}
            return f"The spectral radius of ${pen.ngm}$ is{self.named(sides)}"
        head = pen.r0.removesuffix("_0")
        terms = {y: pen.new(f"route_{y}", f"{head}_{{0,{pen.tex(y)}}}") for y in routes}
        sides = {pen.r0: sp.Add(*terms.values())}
        sides |= {pen.tex(terms[y]): routes[y] for y in routes}
        return (
            f"The spectral radius of ${pen.ngm}$ is a sum over routes, one for each compartment "
            f"that infects:{self.named(sides)}"
        )

    def note(self) -> str:
        """Whether the split into new infections and other transitions was a choice."""
        note = self.attempt(lambda: next_generation(self.model, self.values, self.at).note)
        return f"\n\n{escape(note)}" if note and not note.startswith("Not done") else ""

    def elasticities(self) -> str:
        model = self.model
        lead = f"The per cent change in ${self.pen.r0}$ for one per cent more of a parameter"
        if self.values is None:
            formula = r0(model, None, self.at)
            slopes = {
                rf"\Upsilon_{{{model.tex(p)}}}": Signs().tidy(p * formula.diff(p) / formula)
                for p in sp.ordered(formula.free_symbols)
            }
            sizes = (sp.count_ops(slope.xreplace(self.names)) for slope in slopes.values())
            if max(sizes, default=0) <= LONGEST / 3:  # a quotient cannot be broken across lines
                return f"{lead} is{self.named(slopes)}" if slopes else ""
            return "As formulas they are too long; as numbers they need the parameters' values."
        found = elasticities(model, self.values, self.at)
        given = dict(zip(model.parameters, model.parameter_vector(self.values), strict=True))
        order = sorted(found, key=lambda name: -round(abs(found[name]), 6))
        rows = [[f"${model.tex(name)}$", given[name], round(found[name], 4)] for name in order]
        return f"{lead}:\n\n{table(rows, ['Parameter', 'Value', 'Elasticity'])}"

    def equilibria(self) -> str:
        if self.values is None:
            return "A list of them needs the parameters' values."
        return f"\n\n{equilibrium_table(equilibria(self.model, self.values, self.at))}"

    def stability(self) -> str:
        """The theorem for all values; then what holds at the given ones, proved if need be."""

        def proved(values: Values | None, failure: str, brief: bool = False) -> str:
            try:
                found = lyapunov(self.model, values, self.at, seconds=2 * self.seconds)
            except NoCertificate as reason:
                return f"{failure}. {escape(reason)}"
            return f"**At these values.** {found.statement}" if brief else found._repr_markdown_()

        theorem = self.attempt(lambda: proved(None, "No theorem for all values"))
        if self.values is None:
            return theorem
        brief = theorem.startswith("**Theorem") and bool(self.model.parameters)
        here = self.attempt(lambda: proved(self.values, "No certificate", brief))
        return f"{theorem}\n\n{here}" if self.model.parameters and here != theorem else here
