"""The start of section 4: chains as Erlang delays."""

from collections.abc import Mapping

import sympy as sp

from epilib import ledger as step
from epilib.ledger import Ledger, Steps
from epilib.model import Model
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008.claims.proofs import LENGTHS, STAGES, Printed, each
from epilib.papers.bame2008.models import catenary
from epilib.papers.bame2008.printed import b, t
from epilib.papers.bame2008.theorems import beta, notation, x, z

ledger = Ledger("bame2008")


def _moment(density: sp.Expr, k: int) -> sp.Expr:
    """Integrate ``t^k`` times a polynomial times ``exp(-t/b)`` over the positive axis."""
    terms = sp.Poly(sp.powsimp(t**k * density * sp.exp(t / b)), t).terms()
    return sum(factor * sp.factorial(m) * b ** (m + 1) for (m,), factor in terms)


def _solves(model: Model, state: Mapping[sp.Symbol, sp.Expr], rates: Mapping, start: list) -> Steps:
    sides = [model.rhs[y.name].xreplace({**rates, **state}) for y in state]
    yield step.same("densities solve the chain", [size.diff(t) for size in state.values()], sides)
    yield step.same("they start as an impulse", [size.subs(t, 0) for size in state.values()], start)


@ledger.claim(
    "Equation 11",
    r"The Erlang density has mean $nb$, variance $nb^2$ and its peak at $(n - 1)\,b$.",
    "bame-erlang",
)
def equation_11(
    printed: Printed = paper.erlang_density,
    summary: Printed = lambda n: [n * b, n * b**2, (n - 1) * b],
) -> Steps:
    def steps(n: int) -> Steps:
        density, (mean, variance, peak) = printed(n), summary(n)
        yield step.same("it rises to the peak", density * (peak - t) / (b * t), density.diff(t))
        moments = [_moment(density, k) for k in range(3)]
        yield step.same("it has these moments", [1, mean, variance + mean**2], moments)

    yield from each(STAGES, steps)
    yield step.given("Euler's integral for the factorial")


@ledger.claim(
    "Section 4 (impulse response)",
    "After a unit impulse, the outflow of a chain of $n$ compartments is the Erlang density.",
    "bame-erlang",
)
def impulse_response(printed: Printed = paper.erlang_density) -> Steps:
    def steps(n: int) -> Steps:
        model = catenary(n)
        state = {y: b * printed(j) for j, y in enumerate(model.symbols, 1)}
        yield from _solves(model, state, {}, [1] + [0] * (n - 1))
        outflow = -model.derivative(sum(model.symbols)).xreplace(state)
        yield step.same("the outflow is the density", printed(n), outflow)

    yield from each(STAGES, steps)


@ledger.claim(
    "Section 4 (linear chain trick)",
    "Parallel chains of equal stages act as a delay with a mixture of Erlang densities.",
    "bame-erlang",
)
def chain_trick(printed: Printed = paper.erlang_density) -> Steps:
    def steps(lengths: tuple[int, ...]) -> Steps:
        v, death = notation(lengths), sp.Symbol("mu_E")
        rates = {z: sp.S.Zero} | {stage.mu: death for stage in v.stages}
        state, kernel = {}, sp.S.Zero
        for i, (pi, chain) in enumerate(v.routes):
            mean = sp.Symbol(f"b{i}")
            for j, stage in enumerate(chain, 1):
                delayed = pi * printed(j).xreplace({b: mean}) * sp.exp(-death * t)
                state[stage.y], rates[stage.gamma] = mean * delayed, 1 / mean
            kernel += delayed
        entries = [v.model.equations[y.name].diff(beta) / (x * z) for y in state]
        yield from _solves(v.model, state, rates, entries)
        onset = v.model.rhs["I"].xreplace(rates | state)
        yield step.same(r"the flow into $I$ is the mixture, times $e^{-\mu_E t}$", kernel, onset)

    yield from each(LENGTHS, steps)
    yield step.given("variation of constants")


@ledger.claim("Figure 3", "A one-way chain of compartments.", "bame-erlang")
def figure_3(printed: Printed = paper.catenary) -> Steps:
    yield step.redrawn(step.same("the arrows are those of the text", printed(4), catenary(4).rhs))
