"""What the exact search found, as SymPy formulas and as a proof that a reader can follow."""

from typing import TypeAlias

import sympy as sp

from epilib.algebra.simplex import Exact
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.algebraic import to_sympy
from epilib.analysis.lyapunov.certificate import Certificate, attractor
from epilib.analysis.lyapunov.charts import Chart
from epilib.analysis.lyapunov.cycles import Monomial, Terms
from epilib.analysis.lyapunov.system import System, conditions

Pairs: TypeAlias = list[tuple[sp.Expr, sp.Expr]]


class Proof:
    """Writes out an endemic certificate. ``seeds`` are the compartments that start an epidemic."""

    def __init__(self, system: System, chart: Chart, seeds: list[sp.Symbol]) -> None:
        self.system, self.chart, self.seeds, self.pen = system, chart, seeds, system.pen
        self.star = self.pen.marked({**system.field, **chart.names}, "star")
        added = chart.region.equalities[len(system.space.equalities) :]
        self.plane = [prose.relation(g, True) for g in added]

    def certificate(
        self, shapes: Pairs, slack: Pairs, weights: list[Exact], found: Terms, used: list[Monomial]
    ) -> Certificate:
        """Put the pieces together. ``weights`` are those of the shapes, then of the slack."""
        chart, system, pen, star = self.chart, self.system, self.pen, self.star
        ratios = {x: x / star[x] for x in chart.symbols}
        sizes = [(1, star[x]) for x, _ in shapes] + [(-1, size) for size, _ in slack]
        parts = [
            sp.Mul(to_sympy(w), *size, shape.xreplace(ratios))
            for w, size, (_, shape) in zip(weights, sizes, shapes + slack, strict=False)
        ]
        function = [part for part in parts[: len(shapes)] if part]
        terms = [
            -to_sympy(c) * self.power(f) * prose.G(self.power(e)) for (f, e), c in found.items()
        ]
        terms += [part for part in parts[len(shapes) :] if part]
        point = {x: to_sympy(chart.equilibrium.get(x, 0)) for x in system.field}
        known = {star[x]: to_sympy(n) for x, n in zip(chart.symbols, chart.point, strict=True)}
        return Certificate(
            prose.plain(sp.Add(*function), known | chart.names),
            tuple(prose.plain(term, known | chart.names) for term in terms),
            conditions(chart.region),
            attractor(system.model, point),
            False,
            f"The endemic equilibrium {pen.values({star[x]: size for x, size in point.items()})} "
            f"is stable, and attracts {pen.solutions(system.demands())} {pen.seeded(self.seeds)}."
            + pen.left_out(system.counters),
            (
                self.region(),
                f"**Function.** {prose.about_g(pen)} Take",
                pen.sum(r"\mathcal{V}", function),
                *prose.falls(pen, terms),
                self.lasalle(used),
            ),
        )

    def power(self, e: Monomial) -> sp.Expr:
        """A product of ratios."""
        ratios = (x / self.star[x] for x in self.chart.symbols)
        return sp.Mul(*map(pow, ratios, e))

    def region(self) -> str:
        """Where the function is considered, and in which coordinates."""
        text = "**Region.** Solutions stay non-negative, and a positive compartment stays positive."
        if self.seeds:
            text += " Once there is infection, every compartment that it feeds is positive."
        if self.plane:
            text += f" {prose.BOUNDED} {prose.approach(self.pen, self.plane)}"
        for verb, formulas in (("Write", self.chart.names), ("Substitute", self.chart.replaced)):
            if formulas:
                text += f" {verb} {self.pen.values(formulas)}."
        return text

    def lasalle(self, used: list[Monomial]) -> str:
        """The largest invariant set on which the derivative vanishes, and the rest of the model."""
        text = r"**Invariant set.** Where $\mathcal{V}' = 0$, each argument of $\mathcal{G}$ is 1."
        if used:
            constant = self.pen.listed(map(self.power, used))
            text += f" On a solution that stays there, the derivative of {constant} is 0."
        return (
            f"{text} This leaves only the equilibrium sizes of "
            f"{self.pen.listed(self.chart.field)}, to which they tend by LaSalle's principle."
            + prose.followers(self.pen, self.chart.followers)
            + prose.OFF_THE_PLANE * bool(self.plane)
        )
