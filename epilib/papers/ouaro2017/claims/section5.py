"""Section 5: the discussion."""

from functools import cache

import numpy as np
import sympy as sp

import epilib as ep
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Values
from epilib.papers.ouaro2017 import endemic, experiments, formulas, theorems
from epilib.papers.ouaro2017.claims import steps
from epilib.papers.ouaro2017.claims.steps import EXACT, STAGES, Formula, ledger, same, z
from epilib.papers.ouaro2017.formulas import b, theta
from epilib.papers.ouaro2017.models import seis, seits
from epilib.papers.ouaro2017.printed import corrected
from epilib.papers.ouaro2017.rates import sojourns
from epilib.papers.ouaro2017.witnesses import BACKWARD


@ledger.claim(
    "Section 5 (latent deaths)",
    "With disease deaths in the latent classes the results are similar.",
    "ouaro-backward",
)
def latent_deaths(witness: Values = BACKWARD) -> Finding:
    model, rates = experiments.fractions_for(witness)
    stable = [x for x in ep.equilibria(model, rates, at={"s": 1}) if x.stable]
    large, small = (
        ep.simulate(experiments.model_for(witness), witness, start, [0, 10], atol=1e-20)
        for start in ({"S": 400, "E1": 100, "E2": 400, "I": 100}, {"S": 999, "I": 1})
    )
    ending = large["I/N"][-1]
    evidence = (
        "There is a backward bifurcation. With $n = 2$, $b = 3$, $\\mu = 2$, $c\\beta = 200$, "
        "$v_1 = 10$, $k = (0.1, 2)$, $d_m = (100, 0.1)$, $\\delta = 4$ and $d = 6$, "
        f"$R_1 = {theorems.r1(witness):.3f}$ and $R_0 = {theorems.r0(witness):.3f}$, yet the "
        f"fractions have a stable endemic equilibrium with $i^* = {stable[-1].state['i']:.4f}$. A "
        f"simulation of the sizes from $(400, 100, 400, 100)$ reaches $I/N = {ending:.4f}$ and the "
        "population vanishes; from one case in 1,000 the infection dies out. So Theorem 2.11 and "
        "the first row of Table 2 fail."
    )
    checks = {
        "below both thresholds": theorems.r1(witness) < theorems.r0(witness) < 1,
        "two stable equilibria": [x.endemic for x in stable] == [False, True],
        "the sizes reach the endemic one": np.isclose(ending, stable[-1].state["i"], rtol=1e-3),
        "the population vanishes": large["N"][-1] < 1e-6,
        "a small outbreak dies out": small["I/N"][-1] < 1e-6,
    }
    return judge(Verdict.REFUTED, evidence, checks)


@ledger.claim(
    "Section 5 (thresholds)",
    "The four thresholds with extra death rates; none depends on $d_T$.",
    "ouaro-backward",
)
def thresholds(
    printed: tuple[Formula, ...] = (formulas.r0, formulas.r1, formulas.rt, formulas.r1t),
) -> Finding:
    checks = {}
    kinds = [(family, relative) for family in (seis, seits) for relative in (False, True)]
    for name, formula, (family, relative) in zip(
        ("R0", "R1", "RT", "R1T"), printed, kinds, strict=True
    ):
        for n in STAGES:
            derived = steps.threshold(family(n, deaths=True), relative)
            checks[f"{name}, n = {n}"] = ep.identical(formula(n, "d"), derived)
    evidence = f"{EXACT}, against the next-generation matrices. They decide *local* stability."
    return judge(Verdict.PROVED, evidence, checks)


@ledger.claim(
    "Section 5 (recovery rate)",
    "$\\theta$ is absent from $R_T$ and $R_{1T}$, and $i^*$ rises with it.",
    "ouaro-theta",
)
def recovery_rate(direction: int = 1) -> Finding:
    checks = same(
        "dG/dtheta",
        lambda n: endemic.balance(seits(n), z).diff(theta),
        lambda n: -direction * (b - z) * sojourns(seits(n), z)["tau"] / (theta + z),
    )
    found = [steps.threshold(seits(n), relative) for n in STAGES for relative in (False, True)]
    checks["absent from the thresholds"] = not sp.Matrix(found).has(theta)
    evidence = f"The paper rests this on Figure 18; it holds for all rates. {EXACT}."
    return judge(Verdict.PROVED, evidence, checks | steps.equilibrium(seits))


@cache
def ending(figure: str) -> experiments.Ending:
    """The stochastic runs for Figure 10 or, at eight times the cost for each run, Figure 17."""
    return experiments.stochastic_ending(corrected(figure), runs=1000 if figure == "10" else 150)


@ledger.claim(
    "Section 5 (stochastic ending)",
    "Where the equations have the population vanish, the epidemic most likely dies out first and "
    "the population regrows.",
    "ouaro-ending",
)
def stochastic_ending(likely: float = 0.5) -> Finding:
    checks, parts = {}, []
    for figure in ("10", "17"):
        result = ending(figure)
        low, high = result.interval
        checks[f"every run of Figure {figure} ends"] = not result.undecided
        checks[f"regrowth is likely in Figure {figure}"] = low > likely
        parts.append(
            f"{result.regrew} of {result.runs:,} runs for Figure {figure} (95% interval for the "
            f"probability: {low:.3f} to {high:.3f})"
        )
    evidence = (
        f"As an exact stochastic process from the paper's initial sizes (seed {experiments.SEED}), "
        f"the population regrows in {' and '.join(parts)}, the latter with $d = 30$."
    )
    return judge(Verdict.SUPPORTED, evidence, checks)
