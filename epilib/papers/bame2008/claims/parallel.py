"""Section 4: parallel chains, and Theorem 4.1."""

from functools import partial
from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008 import theorems
from epilib.papers.bame2008.claims import one_chain, proofs
from epilib.papers.bame2008.claims.proofs import LENGTHS, Printed, balanced, each, same
from epilib.papers.bame2008.models import Shape, parallel
from epilib.papers.bame2008.theorems import a_omega, beta, gamma0, incidence, notation, x_bar
from epilib.papers.bame2008.witnesses import AWAY, PAIR, START, at_pair

ledger = Ledger("bame2008")
PROOF = "bame-theorem-4-1"


def _differs(what: str, printed: sp.Expr, derived: sp.Expr, source: str) -> step.Step:
    """Two formulas at the witness. ``source`` is the code for the printed one."""
    try:
        claimed = at_pair(printed)
    except ep.ModelError:  # the witness has no value for a symbol, so the identity must decide
        return step.Step("")
    limit = ep.simulate(parallel(1, 1), PAIR, START, [0, 100]).final
    return step.counterexample(
        f"With two chains of one stage and {step.listed(PAIR)}, {what} is "
        f"${at_pair(derived):.4g}$, not ${claimed:.4g}$.",
        {
            "with the equilibrium in closed form": abs(at_pair(printed - derived)) > 1e-3,
            "with the limit of a simulation": abs(at_pair(printed - derived, rest=limit)) > 1e-3,
        },
        f"from epilib.papers.bame2008 import printed, witnesses\nwitnesses.at_pair({source})",
    )


@ledger.claim("Equation 12", "System (12) is the model with $k$ parallel chains.", "bame-parallel")
def equation_12(printed: Printed = paper.vector_system) -> Steps:
    yield from each(LENGTHS, proofs.is_the_model, printed)


@ledger.claim(
    "Section 4 (reproduction ratio)",
    r"$\mathcal R_0 = \sum_i \pi_i \mathcal R_{0,i}$, the mean of the chains' own ratios.",
    "bame-parallel",
)
def reproduction_ratio(printed: Printed = paper.r0) -> Steps:
    def steps(shape: Shape) -> Steps:
        v = notation(shape)
        yield same(shape, "it is the next-generation number", printed(shape), ep.r0(v.model))
        product = -beta * theorems.x_star * v.A.lower_triangular_solve(v.b)[-1]
        yield same(shape, "it is the inner product of Theorem 4.1", printed(shape), product)

    yield from each(LENGTHS, steps)


@ledger.claim(
    "Equation 13",
    r"The endemic latent classes are $\bar y = \varphi(\bar x)\,(-A^{-1})\,\mathbf b$.",
    "bame-equation-13",
    correction=Correction(
        r"Multiply by $\beta \bar x/(\beta \bar x - \gamma_0)$, as section 3.2 does. The printed "
        r"form is right only if $\gamma_0 = 0$.",
        printed=partial(paper.parallel_endemic, factor=beta * x_bar / (beta * x_bar - gamma0)),
    ),
    weight="formula",
)
def equation_13(printed: Printed = paper.parallel_endemic) -> Steps:
    source = "printed.parallel_endemic((1, 1))[0]"
    yield _differs(r"$\bar y_{1,1}$", printed((1, 1))[0], sp.Symbol("E1_1_bar"), source)
    yield from each(LENGTHS, proofs.at_rest, printed)


@ledger.claim(
    "Section 4 (positivity)",
    r"If $\mathcal R_0 < 1$ and all $\alpha_{i,j} > \gamma_{i,j}$, the state (13) is positive.",
    "bame-equation-13",
    correction=Correction(r"Read $\mathcal R_0 > 1$, as in the theorem.", printed=(1, sp.oo)),
    weight="slip",
)
def positivity(printed: Any = (0, 1)) -> Steps:
    low, high = printed.args[:2] if isinstance(printed, sp.Interval) else printed
    ratio = sp.Symbol("R0")
    gap = sp.factor(theorems.phi(theorems.x_star / ratio))
    within = {ratio: (low, None if high == sp.oo else high)}
    yield step.sign(r"$\varphi(\bar x) > 0$", gap, within, strict=True)
    yield from each(LENGTHS, proofs.margin)
    yield from step.rests_on(equation_13)


@ledger.claim(
    "Section 4 (weights)",
    "A block matrix has a positive null vector, which gives the weights of $V_{EE}$.",
    PROOF,
)
def weights(printed: Printed = paper.block_matrix) -> Steps:
    yield from each(LENGTHS, proofs.null_vector, printed)
    yield from step.rests_on(equation_12)


@ledger.claim(
    "Section 4 (coefficients)",
    r"In chain $i$, the products $a_{i,j}\,\alpha_{i,j}\,\bar y_{i,j}$ all equal "
    r"$\gamma_{i,\omega}\,\bar y_{i,\omega}$, and $\pi_i\,a_{i,1}$ times the incidence.",
    PROOF,
    correction=Correction(
        r"Multiply $\gamma_{i,\omega}\,\bar y_{i,\omega}$ by $a_\omega$.",
        printed=lambda shape, mended: paper.parallel_relations(shape, True),
    ),
    weight="slip",
)
def coefficients(printed: Printed = paper.parallel_relations) -> Steps:
    printed = partial(printed, mended=False)  # a reader's formula may require the switch

    def steps(shape: Shape) -> Steps:
        v = notation(shape)
        sizes = [pi * chain[0].a * incidence for pi, chain in v.routes]
        for size, products in zip(sizes, printed(shape), strict=True):
            yield balanced(shape, "the products are equal", products, [size] * len(products))
        totals = [sum(sizes), a_omega * v.alpha_z * theorems.z_bar]
        yield balanced(shape, "they add up to the incidence", totals, [incidence] * 2)

    first, *_, last = printed((1, 1))[0]
    yield _differs("the product", last, first, "printed.parallel_relations((1, 1))[0][-1]")
    yield from each(LENGTHS, steps)
    yield step.note(r"The paper has $\varphi(\bar x)$ for the incidence, as in (13).")
    yield from step.rests_on(equation_13)


@ledger.claim(
    "Section 4 (derivative)",
    r"Three forms of $\dot V_{EE}$ lead to one bracket for each chain.",
    PROOF,
    correction=Correction(
        r"In all three, turn over $y_{i,1}/\bar y_{i,1}$ in the incidence term; our transcription "
        r"may have moved the bar. In the third, read $\varphi(x) - \varphi(\bar x)$ for "
        r"$\varphi(x)$. Drop the factor $a$ before $\varphi$.",
        printed=lambda shape, **_: paper.parallel_lines(shape, ratio=True, term=True),
    ),
    weight="formula",
)
def derivative(printed: Printed = paper.parallel_lines) -> Steps:
    printed = partial(printed, ratio=False, term=False)
    what, true = rf"$\dot V_{{EE}}$ at {step.listed(AWAY)}", proofs.first_derivative((1, 1))
    yield _differs(what, printed((1, 1))[-1], true, "printed.parallel_lines((1, 1))[-1]")
    yield from each(LENGTHS, proofs.expansions, printed)


@ledger.claim(
    "Section 4 (strict Lyapunov function)",
    "With parallel chains too, $V$ falls along every positive solution but the endemic one.",
    PROOF,
)
def strict(witness: tuple[int, ...] = (4, 4, 4, 4)) -> Steps:
    state = dict(zip(parallel(1, 1).compartments, witness, strict=True))
    still = min(witness) > 0 and abs(at_pair(proofs.falling((1, 1)), state)) < 1e-12
    text = rf"$\dot V$ can be 0, as at {step.listed(state)}, so *strict* repeats a slip"
    yield step.confirmed(text, still and state != theorems.endemic((1, 1), PAIR))
    yield from each(LENGTHS, proofs.persistence)
    yield from step.rests_on(one_chain.negative_definite)


@ledger.claim(
    "Theorem 4.1",
    r"With parallel chains, positive shares and no death rate below $\mu > 0$, the disease-free "
    r"state is globally asymptotically stable exactly if $\mathcal R_0 \le 1$. Otherwise a "
    "positive endemic state is stable and attracts every solution with infection.",
    PROOF,
)
def theorem_4_1(
    printed: Printed = paper.disease_free_derivative, endemic: Printed = paper.endemic_derivative
) -> Steps:
    yield from each(LENGTHS, proofs.extinction, printed)
    yield from each(LENGTHS, proofs.endemic_theorem, endemic)
    yield step.note("We read the shares as positive: a chain that nobody enters is empty at rest.")
    yield from step.rests_on(equation_13, weights, strict)


@ledger.claim("Figure 1", "The diagram of linear chains in parallel.", "bame-parallel")
def figure_1(printed: Printed = paper.vector_system) -> Steps:
    yield from map(step.redrawn, each([(3, 2), *LENGTHS], proofs.is_the_model, printed))
