"""A verified Volterra function as SymPy formulas, and as a proof that a reader can follow."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from epilib.algebra.simplex import Exact
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.algebraic import to_sympy
from epilib.analysis.lyapunov.certificate import Certificate
from epilib.analysis.lyapunov.charts import Chart
from epilib.analysis.lyapunov.cycles import Cycle, Monomial, Round
from epilib.analysis.lyapunov.formulas import volterra
from epilib.analysis.lyapunov.system import Field, System


@dataclass
class Proof:
    """The pieces of an endemic certificate.

    ``weights`` has a key (coordinate, is it a square?) for each term of the function; ``rounds``
    is what ``invariant_set`` returned.
    """

    system: System
    chart: Chart
    seeds: list[sp.Symbol]
    weights: dict[tuple[int, bool], Exact]
    cycles: list[Cycle]
    rounds: list[Round]

    def certificate(self, verified: bool) -> Certificate:
        """Put the pieces together."""
        chart, system = self.chart, self.system
        xs = [chart.names.get(x, x) for x in chart.symbols]
        stars = [to_sympy(value) for value in chart.point]

        def power(e: Monomial) -> sp.Expr:
            return sp.Mul(*((x / star) ** k for x, star, k in zip(xs, stars, e, strict=True) if k))

        function = sp.Add(
            *(
                to_sympy(w)
                * (
                    (xs[i] - stars[i]) ** 2 / (2 * stars[i])
                    if square
                    else volterra(xs[i], stars[i])
                )
                for (i, square), w in self.weights.items()
            )
        )
        terms = tuple(
            to_sympy(cycle.coefficient)
            * power(cycle.factor)
            * sp.Add(*(n * (1 - power(e)) for e, n in cycle.terms.items()))
            for cycle in self.cycles
        )
        region = tuple(prose.relation(g, True) for g in chart.region.equalities)
        start = "every compartment is positive"
        if self.seeds:
            start = f"${system.model.tex(sp.Add(*self.seeds))} > 0$"
        point = prose.values(system.model, self.point, "^*")
        statement = (
            f"The endemic equilibrium {point} is stable, and attracts {prose.solutions(system)} "
            f"in which {start} at the start.{prose.left_out(system)}"
        )
        steps = [self.region(), *self.function(), *self.derivative(), self.lasalle(), self.rest()]
        equilibrium = system.equilibrium(self.point)
        return Certificate(
            function, terms, region, equilibrium, verified, statement, tuple(filter(None, steps))
        )

    @cached_property
    def point(self) -> Field:
        """The equilibrium, for display."""
        return {x: to_sympy(self.chart.equilibrium.get(x, 0)) for x in self.system.field}

    @cached_property
    def plane(self) -> str:
        """The conditions that solutions only approach, if the proof uses any."""
        extra = self.chart.region.equalities[len(self.system.space.equalities) :]
        return prose.listed(prose.conditions(self.system.model, extra, True)) if extra else ""

    def region(self) -> str:
        """Where the function is considered, and in which coordinates."""
        model, chart = self.system.model, self.chart
        text = "**Region.** Solutions stay non-negative, and a positive compartment stays positive."
        if self.seeds:
            text += " Once there is infection, every compartment that it feeds is positive."
        if self.plane:
            text += f" Solutions approach the invariant plane {self.plane}; we first work on it."
        for verb, formulas in (("Write", chart.names), ("Substitute", chart.replaced)):
            if formulas:
                text += f" {verb} {prose.values(model, formulas)}."
        return text

    def function(self) -> list[str]:
        """The function, with its weights."""
        terms = []
        for (i, square), weight in self.weights.items():
            u, star = self.ratio(i), f"{{{self.system.model.tex(self.chart.symbols[i])}}}^*"
            shape = rf"\frac{{({u} - 1)^2}}{{2}}" if square else f"g({u})"
            terms.append(rf"{self.factor(weight)}{star}\, {shape}")
        return [
            r"**Function.** Let $u_x = x/x^*$ and $g(u) = u - 1 - \ln u$, which is positive except "
            "at $u = 1$. With weights that balance the flows at the equilibrium, take",
            prose.displayed(r"\mathcal{V}", terms, 2),
        ]

    def derivative(self) -> list[str]:
        """The derivative as a sum of cycles."""
        lines = []
        for cycle in self.cycles:
            terms = [str(sum(cycle.terms.values()))]
            for e in self.in_order(cycle):
                terms.append(f"{self.factor(cycle.terms[e])}{self.monomial(e)}")
            rows = [" - ".join(terms[i : i + 4]) for i in range(0, len(terms), 4)]
            factor = self.monomial(cycle.factor) if any(cycle.factor) else ""
            bracket = " \\\\\n&\\qquad - ".join(rows)
            lines.append(rf"{self.factor(cycle.coefficient)}{factor}\Bigl({bracket}\Bigr)")
        return [
            "**Sign.** By the equilibrium's own equations, the derivative along solutions is",
            prose.displayed(r"\mathcal{V}'", lines, 1),
            "The terms subtracted in a bracket, counted with their multiplicities, have product 1. "
            "By the inequality of arithmetic and geometric means the bracket is at most 0, and is "
            r"0 only if each of them equals 1. So $\mathcal{V}$ never rises, which keeps these "
            "coordinates bounded and the infection away from 0.",
        ]

    def lasalle(self) -> str:
        """The largest invariant set on which the derivative vanishes."""
        text = r"**Invariant set.** Where $\mathcal{V}' = 0$,"
        for used, (fixed, *others) in self.rounds:
            chains = [[*map(self.ratio, fixed), "1"], *(list(map(self.ratio, g)) for g in others)]
            equal = [" = ".join(chain) for chain in chains if len(chain) > 1]
            if used:
                constant = prose.listed(map(self.monomial, used))
                text += (
                    f" On a solution that stays there, the derivative of {constant} is 0. "
                    "By the model's equations, then,"
                )
            text += f" {prose.listed(equal) if equal else 'some products of ratios equal 1'}."
        return text + " By LaSalle's principle, these coordinates tend to the equilibrium."

    def rest(self) -> str:
        """From the chart to the whole model."""
        system, sentences = self.system, []
        if self.chart.followers:
            followers = prose.names(system.model, self.chart.followers)
            sentences.append(
                f"What is left, {followers}, obeys a stable linear system that these coordinates "
                "drive, and so converges too."
            )
        if self.plane:
            sentences.append(
                f"Now start off the plane. {prose.bounded(system, system.bounded_total())} A limit "
                "set lies in the plane and is chain transitive, so it is either the equilibrium, "
                "which is an attractor there, or free of infection. In the second case the "
                "solution would tend to a disease-free state, near which a weighted sum of the "
                "infected grows; that is impossible. Stability carries over, as the plane attracts "
                "exponentially."
            )
        return " ".join(["**The rest.**", *sentences]) if sentences else ""

    def in_order(self, cycle: Cycle) -> list[Monomial]:
        """The terms along the flow: each divides by a later coordinate than the one before."""
        return sorted(cycle.terms, key=lambda e: (min(e) >= 0, e.index(min(e)), e))

    def ratio(self, i: int) -> str:
        """``u`` for one coordinate."""
        return f"u_{{{self.system.model.tex(self.chart.symbols[i])}}}"

    def factor(self, number: Exact) -> str:
        """A number in front of a formula."""
        text = prose.rounded(self.system.model, to_sympy(number))
        return "" if text == "1" else rf"{text}\, "

    def monomial(self, e: Monomial) -> str:
        """A product of ratios, as a fraction."""
        top, bottom = (
            " ".join(self.ratio(i) + f"^{{{k}}}" * (k > 1) for i, k in enumerate(powers) if k > 0)
            for powers in (e, [-k for k in e])
        )
        return rf"\frac{{{top or 1}}}{{{bottom}}}" if bottom else top
