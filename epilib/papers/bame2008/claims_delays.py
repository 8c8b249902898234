"""Claims about Erlang delays, which open section 4, and the three diagrams."""

from collections.abc import Mapping

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Model
from epilib.papers.bame2008 import models
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008.audit import (
    FOR_LENGTHS,
    FOR_STAGES,
    LENGTHS,
    STAGES,
    Printed,
    Steps,
    each,
    ledger,
)
from epilib.papers.bame2008.notation import notation
from epilib.papers.bame2008.printed import b, t


def _moment(density: sp.Expr, k: int) -> sp.Expr:
    """Integrate ``t^k`` times a polynomial times ``exp(-t/b)`` over the positive axis."""
    terms = sp.Poly(sp.powsimp(t**k * density * sp.exp(t / b)), t).terms()
    return sum(factor * sp.factorial(m) * b ** (m + 1) for (m,), factor in terms)


@ledger.claim(
    "Equation 11",
    "The Erlang density has mean $nb$, variance $nb^2$ and its peak at $(n - 1)\\,b$.",
    anchor="bame-erlang",
)
def equation_11(
    printed: Printed = paper.erlang_density, summary: Printed = paper.erlang_summary
) -> Finding:
    """Three moments and the logarithmic slope."""

    def steps(n: int) -> Steps:
        density, (mean, variance, peak) = printed(n), summary(n)
        return {
            "total probability": identical(_moment(density, 0), 1),
            "mean": identical(_moment(density, 1), mean),
            "variance": identical(_moment(density, 2) - mean**2, variance),
            "peak": identical(sp.cancel(density.diff(t) / density), (peak - t) / (b * t)),
        }

    return judge(
        Verdict.PROVED,
        "The moments follow from Euler's integral for the factorial, and the slope has the sign "
        f"of $(n - 1)\\,b - t$. {FOR_STAGES}",
        each(STAGES, steps),
    )


def _solves(
    model: Model, state: Mapping[sp.Symbol, sp.Expr], rates: Mapping[sp.Symbol, sp.Expr]
) -> bool:
    sides = {y: model.equations[y.name].xreplace({**rates, **state}) for y in state}
    return all(sp.expand(size.diff(t) - sides[y]) == 0 for y, size in state.items())


@ledger.claim(
    "Section 4 (impulse response)",
    "After a unit impulse, the outflow of a chain of $n$ compartments is the density (11).",
    anchor="bame-erlang",
)
def impulse_response(printed: Printed = paper.erlang_density) -> Finding:
    """``b`` times the densities of orders 1 to n solve the chain's equations."""

    def steps(n: int) -> Steps:
        model = models.catenary(n)
        state = {y: b * printed(j) for j, y in enumerate(model.symbols, 1)}
        return {
            "equations": _solves(model, state, {}),
            "start": [size.subs(t, 0) for size in state.values()] == [1] + [0] * (n - 1),
            "outflow": model.derived["outflow"].xreplace(state) == printed(n),
        }

    return judge(
        Verdict.PROVED,
        "$E_j = b\\, g_{j,b}$ solves the chain's equations from $(1, 0, \\dots, 0)$, and a linear "
        f"system has only one solution. {FOR_STAGES}",
        each(STAGES, steps),
    )


@ledger.claim(
    "Section 4 (linear chain trick)",
    "Parallel chains act as a delay whose density is a mixture of Erlang densities.",
    anchor="bame-erlang",
)
def chain_trick(printed: Printed = paper.erlang_density) -> Finding:
    """The impulse response of the latent block of system (12), deaths included."""
    death = sp.Symbol("mu_E")

    def steps(lengths: tuple[int, ...]) -> Steps:
        v = notation(lengths)
        rates = {sp.Symbol("I"): sp.S.Zero} | {stage.mu: death for stage in v.stages}
        state, start, kernel = {}, {}, sp.S.Zero
        for i, (pi, chain) in enumerate(zip(v.shares, v.chains, strict=True)):
            mean = sp.Symbol(f"b{i}")
            for j, stage in enumerate(chain, 1):
                delayed = pi * printed(j).xreplace({b: mean}) * sp.exp(-death * t)
                state[stage.y], rates[stage.gamma] = mean * delayed, 1 / mean
                start[stage.y] = state[stage.y].subs(t, 0)
            kernel += delayed
        onset = v.model.equations["I"].xreplace(rates | state)
        return {
            "equations": _solves(v.model, state, rates),
            "start": list(start.values()) == v.b[:-1],
            "flow into I": sp.expand(onset - kernel) == 0,
        }

    return judge(
        Verdict.PROVED,
        "With equal stages in each chain and a latent death rate $\\mu_E$, the flow into $I$ after "
        "a unit impulse is $e^{-\\mu_E t} \\sum_i \\pi_i\\, g_{n_i, b_i}(t)$. Variation of "
        f"constants is taken as given. {FOR_LENGTHS}",
        each(LENGTHS, steps),
    )


def _diagram(model: Model, equations: Mapping[str, sp.Expr], source: str) -> Finding:
    """The arrows of a diagram against those inferred from the printed equations."""
    sides = {name: sp.expand(model.expand(equations[name])) for name in model.compartments}
    inferred = Model.from_equations(sides)
    arrows = [{flow[:2] for flow in m.flows} for m in (model, inferred)]
    return judge(
        Verdict.REPRODUCED,
        f"The {len(arrows[0])} arrows and their rates are those of {source}. The original picture "
        "was not available, so the layout is ours.",
        {
            "arrows": arrows[0] == arrows[1],
            "rates": all(identical(side, model.rhs[name]) for name, side in sides.items()),
        },
    )


@ledger.claim("Figure 1", "Linear chains in parallel.", anchor="bame-parallel")
def figure_1(printed: Printed = paper.vector_system) -> Finding:
    """The diagram of chains of lengths 3 and 2."""
    return _diagram(models.parallel(3, 2), printed((3, 2)), "system (12) for lengths (3, 2)")


@ledger.claim("Figure 2", "The transfer diagram of the SEIS model.", anchor="bame-model")
def figure_2(printed: Printed = paper.system_1) -> Finding:
    """The diagram of three stages."""
    return _diagram(models.seis(3), printed(3), "system (1) without $R$, for $n = 3$")


@ledger.claim("Figure 3", "A one-way chain of compartments.", anchor="bame-erlang")
def figure_3(printed: Printed = paper.catenary) -> Finding:
    """The diagram of four compartments."""
    source = "the chain that the text describes, for $n = 4$"
    return _diagram(models.catenary(4), printed(4), source)
