"""Section 5: the discussion."""

from functools import cache, partial

import numpy as np

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Ledger, Steps
from epilib.model import Values
from epilib.papers.ouaro2017 import experiments, theorems
from epilib.papers.ouaro2017 import printed as paper
from epilib.papers.ouaro2017.claims import figures, section3, steps
from epilib.papers.ouaro2017.claims.steps import Formula, z
from epilib.papers.ouaro2017.models import fractions_for, model_for, seis, seits
from epilib.papers.ouaro2017.rates import sojourns
from epilib.papers.ouaro2017.witnesses import BACKWARD

ledger = Ledger("ouaro2017")
claim = ledger.claim


@claim(
    "Section 5 (recovery rate)",
    r"The recovery rate $\theta$ of the treated is in no threshold, but raises $i^*$.",
    "ouaro-theta",
)
def recovery_rate(direction: int = 1) -> Steps:
    yield from step.rests_on(section3.theorem_3_1, section3.equation_3_9, section3.uniqueness)
    yield from steps.same(
        r"$G(z)$ falls with $\theta$ for $z < b$",
        lambda n: -direction * (paper.b - z) * sojourns(seits(n), z)["tau"] / (paper.theta + z),
        lambda n: theorems.balance(seits(n), z).diff(paper.theta),
    )
    yield step.note("The paper infers this from Figure 18; it holds for all rates.")


@claim(
    "Section 5 (latent deaths)",
    r"With disease deaths in the latent stages the results are similar, such as that the infected "
    r"fraction vanishes if $R_1 \le 1$.",
    "ouaro-backward",
    weight="conclusion",
)
def latent_deaths(witness: Values = BACKWARD) -> Steps:
    R0, R1 = theorems.r0(witness), theorems.r1(witness)
    yield step.exact("both thresholds are below 1", R1 < R0 < 1)
    yield from step.rests_on(thresholds)
    stable = [x for x in ep.equilibria(*fractions_for(witness), at={"s": 1}) if x.stable]
    start, level = {"S": 400, "E1": 100, "E2": 400, "I": 100}, stable[-1].state["i"]
    run = ep.simulate(model_for(witness), witness, start, [0, 10], atol=1e-20)
    yield step.counterexample(
        f"With {steps.listed(witness)}, $R_1 = {R1:.3f}$ and $R_0 = {R0:.3f}$. Yet there is "
        f"a stable endemic equilibrium, with $i^* = {level:.4f}$. From {step.listed(start)} they "
        "reach it, and the population vanishes. So Theorem 2.11 and Table 2 do not carry over.",
        {
            "elimination finds two stable equilibria": [x.endemic for x in stable] == [False, True],
            "a simulation reaches the endemic one": np.isclose(run["I/N"][-1], level, rtol=1e-3),
            "the population vanishes": run["N"][-1] < 1e-6,
        },
        steps.equilibria_code("BACKWARD"),
    )


@claim(
    "Section 5 (thresholds)",
    "Disease deaths $d_m$ in the latent stages add to the rates of exit in all four thresholds; "
    "those under treatment are in none.",
    "ouaro-backward",
)
def thresholds(printed: tuple[Formula, ...] = (paper.r0, paper.r1, paper.rt, paper.r1t)) -> Steps:
    for k, formula in enumerate(printed):
        family = partial((seis, seits)[k // 2], deaths=True)
        yield from steps.is_threshold(family, partial(formula, extra="d"), relative=k % 2 == 1)
    yield step.note("They decide only *local* stability.")


@cache
def ending(figure: str) -> experiments.Ending:
    """The stochastic runs for Figure 10 or, at eight times the cost for each run, Figure 17."""
    runs = 1000 if figure == "10" else 150
    return experiments.stochastic_ending(paper.corrected(figure), runs)


@claim(
    "Section 5 (stochastic ending)",
    "Where the equations have the population vanish, the epidemic most likely dies out first and "
    "the population regrows.",
    "ouaro-ending",
)
def stochastic_ending(likely: float = 0.5) -> Steps:
    yield from step.rests_on(*(figures.ledger[f"Figure {x}"].test for x in (10, 17)))
    for figure in ("10", "17"):
        result = ending(figure)
        low, high = result.interval
        yield step.supported(
            f"the population of Figure {figure} regrows in {result.regrew} of {result.runs:,} "
            f"stochastic runs (seed {experiments.SEED}; 95% interval {low:.3f} to {high:.3f})",
            low > likely and not result.undecided,
        )
