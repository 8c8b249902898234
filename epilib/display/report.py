"""The book's analysis of any model, in one notebook cell."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import matplotlib.pyplot as plt
import sympy as sp
from matplotlib.figure import Figure

from epilib.algebra.time_limit import within
from epilib.analysis.equilibria.equilibrium import equilibria
from epilib.analysis.lyapunov import NoCertificate, lyapunov
from epilib.analysis.lyapunov.certify import exact_system
from epilib.analysis.positivity import positivity
from epilib.analysis.threshold.disease_free import disease_free
from epilib.analysis.threshold.elasticity import elasticities
from epilib.analysis.threshold.reproduction import next_generation, r0
from epilib.display.figures import show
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

    def _repr_markdown_(self) -> str:
        return "\n\n".join(f"**{title}.** {text}" for title, text in self.sections.items())

    __repr__ = _repr_markdown_

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if self.figure is not None:
            show(
                self.figure,
                "The model's flows. Infected compartments are ringed.",
                self.description,
            )
        display({"text/markdown": repr(self), "text/plain": repr(self)}, raw=True)


def report(
    model: Model, values: Values | None = None, at: Values | None = None, *, seconds: float = 3
) -> Report:
    """Everything that a paper would derive about a model, for display in a notebook.

    It holds the diagram, the equations, positivity, the disease-free state, ``F`` and ``V`` with
    the flows counted as new infections, R0 and its elasticities, the equilibria with their
    stability, and the certificate of :func:`~epilib.lyapunov` or why there is none. A step that
    cannot be done says why, and the rest still appears.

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
    figures: list[Figure] = []

    def diagram() -> str:
        figure = model.diagram().get_figure(root=True)
        assert figure is not None
        plt.close(figure)  # or a notebook would show it twice
        figures.append(figure)
        return ""

    sections = {
        "Diagram": steps.attempt(diagram),
        "Equations": steps.attempt(lambda: f"\n\n{typeset(model)}"),
        "Positivity": steps.attempt(steps.positivity),
        "Disease-free state": steps.both(steps.disease_free),
        "New infections": steps.either(steps.matrices),
        "Reproduction number": steps.both(steps.r0),
        "Elasticities": steps.attempt(steps.elasticities),
        "Equilibria": steps.attempt(steps.equilibria),
        "Global stability": steps.attempt(steps.certificate),
    }
    arrows = (f"{flow.source or 'outside'} to {flow.target or 'outside'}" for flow in model.flows)
    description = f"Flow diagram with arrows from {', '.join(dict.fromkeys(arrows))}."
    written, first = {}, dict[str, str]()
    for title, text in sections.items():
        if text.startswith("Not done.") and first.setdefault(text, title) != title:
            text = f"Not done, for the reason given under “{first[text]}”."
        if text:
            written[title] = text
    return Report(figures[0] if figures else None, description, written)


@dataclass
class _Steps:
    """Each section's text. Those that take ``values`` give formulas when it is None."""

    model: Model
    values: Values | None
    at: Values | None
    seconds: float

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

    @cached_property
    def given(self) -> Values:
        if self.values is None:
            raise ModelError("This needs the parameters' values.")
        return self.values

    def formulas(self, sides: dict[str, sp.Expr]) -> str:
        if max(map(sp.count_ops, sides.values())) > LONGEST:
            raise ModelError("It is too long to show here.")
        return f"\n\n{equation(sides, latex=self.model.latex)}"

    def state(self, sizes: dict[str, sp.Expr] | dict[str, float]) -> str:
        tex = self.model.tex
        shown = {n: tex(x) if sp.S(x).free_symbols else None for n, x in sizes.items()}
        return ", ".join(
            f"${tex(n)} = {shown[n]}$" if shown[n] else f"${tex(n)}$ = {number(x)}"
            for n, x in sizes.items()
        )

    def positivity(self) -> str:
        found, model = positivity(self.model, self.values), self.model
        if found.proved:
            why = "no next value is negative" if model.discrete else "an empty one cannot fall"
            return f"Compartments stay non-negative: an exact check shows that {why}."
        lines = []
        for name, state in found.failures.items():
            exits = [f for f in model.flows if f.source == name]
            through = ", ".join(f"${model.tex(flow.rate)}$" for flow in exits)
            lines.append(
                f"${model.tex(name)}$ can become negative, for instance from {self.state(state)}."
                + (f" Its outflows are {through}." if exits else "")
            )
        if found.undecided:
            names = ", ".join(f"${model.tex(name)}$" for name in found.undecided)
            lines.append(f"Neither proved nor refuted for {names}.")
        with suppress(ModelError, NoCertificate):
            system = exact_system(model, self.given, self.at)
            if not system.counters and (demands := system.demands()):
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
        shown = self.formulas({f"{{{self.model.tex(n)}}}^0": x for n, x in sizes.items()})
        return f"{note}Every compartment is empty but for{shown}"

    def matrices(self, values: Values | None) -> str:
        parts, tex = next_generation(self.model, values, self.at), self.model.tex
        flows = [
            f"- ${tex(f.source) if f.source else ''} \\to {tex(f.target)}$ at rate ${tex(f.rate)}$"
            for f in parts.new_infections
        ]
        text = "These flows count as new infections:\n\n" + "\n".join(flows) if flows else "None."
        names = [tex(name) for name in self.model.infected]
        text += f"\n\nAt the disease-free state, on $({', '.join(names)})$, they give $F$; "
        text += "$V$ is the identity less" if self.model.discrete else "$V$ holds"
        text += " the other transitions"
        sides = {"F": parts.F.applyfunc(sp.factor), "V": parts.V}
        if len(names) <= 3 and all(sp.count_ops(matrix) < 25 for matrix in sides.values()):
            return f"{text}:{self.formulas(sides)}"
        entries = {
            f"{letter}_{{{names[i]},\\,{names[j]}}}": entry
            for letter, matrix in sides.items()
            for (i, j), entry in sorted(matrix.todok().items())
        }
        return f"{text}. The entries that are not 0 are{self.formulas(entries)}"

    def r0(self, values: Values | None) -> str:
        if values is None:
            formula = self.formulas({"R_0": r0(self.model, None, self.at)})
            return f"The spectral radius of $FV^{{-1}}$ is{formula}"
        radius = r0(self.model, values, self.at)
        side = "above" if radius > 1 else "below" if radius < 1 else "at"
        return f"At these values $R_0$ = {number(radius)}, which is {side} the threshold of 1."

    def elasticities(self) -> str:
        model, found = self.model, elasticities(self.model, self.given, self.at)
        given = dict(zip(model.parameters, model.parameter_vector(self.given), strict=True))
        order = sorted(found, key=lambda name: -round(abs(found[name]), 6))
        rows = [[f"${model.tex(name)}$", given[name], round(found[name], 4)] for name in order]
        lead = "The per cent change in $R_0$ for one per cent more of a parameter:"
        return f"{lead}\n\n{table(rows, ['Parameter', 'Value', 'Elasticity'])}"

    def equilibria(self) -> str:
        return f"\n\n{equilibrium_table(equilibria(self.model, self.given, self.at))}"

    def certificate(self) -> str:
        try:
            found = lyapunov(self.model, self.given, self.at, seconds=2 * self.seconds)
        except NoCertificate as reason:
            return f"No certificate. {escape(reason)}"
        return found._repr_markdown_().removeprefix("**Certificate.** ")
