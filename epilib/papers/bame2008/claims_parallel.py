"""Claims of section 4 about parallel chains, line by line, with ``gamma0`` left as a symbol."""

import numpy as np
import sympy as sp

from epilib.analysis.threshold.reproduction import r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge
from epilib.papers.bame2008 import audit, theorems
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008.audit import (
    FOR_LENGTHS,
    LENGTHS,
    Printed,
    Steps,
    at_witness,
    each,
    ledger,
    same,
    same_at_endemic,
)
from epilib.papers.bame2008.notation import (
    a_omega,
    beta,
    gamma0,
    notation,
    phi,
    x_bar,
    x_star,
    z_bar,
)

PAIR = (1, 1)
WITNESS = f"two chains of one stage, $\\pi_1 = 1/2$, {audit.WITNESS}"
BELOW_ONE = sp.Interval.open(0, 1)
Lengths = tuple[int, ...]


@ledger.claim("Equation 12", "The system for $k$ parallel chains.", anchor="bame-parallel")
def equation_12(printed: Printed = paper.vector_system) -> Finding:
    """The vector form against the flows."""
    return judge(
        Verdict.PROVED,
        f"With its $\\alpha$ read as $\\alpha_z$, it is what the flows give. {FOR_LENGTHS}",
        each(LENGTHS, lambda shape: audit.flows_match(shape, printed(shape))),
    )


@ledger.claim(
    "Section 4 (reproduction ratio)",
    "$\\mathcal R_0 = \\sum_i \\pi_i \\mathcal R_{0,i}$.",
    anchor="bame-parallel",
)
def reproduction_ratio(printed: Printed = paper.r0) -> Finding:
    """The sum over chains against the next-generation matrix and the theorem's inner product."""

    def steps(shape: Lengths) -> Steps:
        v = notation(shape)
        product = -beta * x_star * v.A.lower_triangular_solve(v.b)[-1]
        return {
            "next-generation matrix": same(shape, printed(shape), r0(v.model)),
            "inner product": same(shape, printed(shape), product),
        }

    return judge(
        Verdict.PROVED,
        "The sum, the inner product of Theorem 4.1 and the spectral radius of the next-generation "
        f"matrix are identical. {FOR_LENGTHS}",
        each(LENGTHS, steps),
    )


@ledger.claim(
    "Equation 13",
    "At the endemic equilibrium, $\\bar y = \\varphi(\\bar x)\\,(-A^{-1})\\,\\mathbf b$.",
    anchor="bame-equation-13",
)
def equation_13(printed: Printed = paper.parallel_endemic) -> Finding:
    """The printed state in the model's equations, with and without section 3.2's factor."""
    if all(audit.stationary(shape, printed(shape)) for shape in LENGTHS):
        return judge(
            Verdict.PROVED, FOR_LENGTHS, {"endemic": at_witness(PAIR, printed(PAIR)[-1]) > 0}
        )

    def steps(shape: Lengths) -> Steps:
        *latent, infective = printed(shape)
        mended = [beta * x_bar / (beta * x_bar - gamma0) * size for size in latent]
        return {"stationary once corrected": audit.stationary(shape, [*mended, infective])}

    v = notation(PAIR)
    given, true = at_witness(PAIR, printed(PAIR)[0]), at_witness(PAIR, v.y_bar[0])
    values = dict.fromkeys(v.model.parameters, 1) | {"Lambda": 10, "pi1": 0.5}
    reached = simulate(v.model, values, {"S": 10, "I": 1}, [0, 100]).final["E1_1"]
    return judge(
        Verdict.CORRECTED,
        "The factor $\\beta \\bar x / (\\beta \\bar x - \\gamma_0)$, which section 3.2 has, is "
        "missing from $\\bar y$, so the formula is right only for $\\gamma_0 = 0$. With "
        f"{WITNESS}, it gives $\\bar y_{{1,1}} = {given}$; the equilibrium has {true}, and a "
        f"simulation tends to it. {FOR_LENGTHS}",
        each(LENGTHS, steps) | {"simulation": bool(np.isclose(reached, float(true)))},
    )


@ledger.claim(
    "Section 4 (positivity)",
    "The state (13) is positive if $\\mathcal R_0 < 1$.",
    anchor="bame-equation-13",
)
def positivity(printed: sp.Set = BELOW_ONE) -> Finding:
    """The range of R0 in which ``phi(S_bar)`` is positive, against the printed range."""
    ratio = sp.Symbol("R0")
    fraction = 1 - 1 / ratio

    def steps(shape: Lengths) -> Steps:
        gap = phi(theorems.endemic(shape)["S"])
        return {
            "sign of phi": same(shape, gap, phi(0) * fraction.subs(ratio, theorems.r0(shape))),
            "beta S_bar > gamma0": audit.more_lost_than_returned(shape),
        }

    reason = (
        "$\\varphi(\\bar x) = \\Lambda\\,(1 - 1/\\mathcal R_0)$ and $\\beta \\bar x > \\gamma_0$. "
        f"{FOR_LENGTHS}"
    )
    if printed == sp.solveset(fraction > 0, ratio, sp.Interval.open(0, sp.oo)):
        return judge(Verdict.PROVED, reason, each(LENGTHS, steps))
    values = dict.fromkeys(notation(PAIR).model.parameters, 1) | {"pi1": 0.5}
    low, size = theorems.r0(PAIR, values), theorems.endemic(PAIR, values)["I"]
    return judge(
        Verdict.CORRECTED,
        "A misprint for $\\mathcal R_0 > 1$, possibly the transcription's. With two chains of one "
        f"stage and every rate 1, $\\mathcal R_0 = {low:g}$ and $\\bar z = {size:g}$. In general "
        f"{reason}",
        each(LENGTHS, steps) | {"witness": low in printed and size < 0},
    )


@ledger.claim(
    "Section 4 (weights)",
    "The weights of $V_{EE}$ are again a positive null vector of a block matrix.",
    anchor="bame-theorem-4-1",
)
def weights(printed: Printed = paper.block_matrix) -> Finding:
    """The weights that the proof uses, in the printed linear system."""
    return judge(
        Verdict.PROVED,
        "With $a_0 = 1$, the others are $\\beta \\bar x$ times the last row of $-\\tilde A^{-1}$. "
        f"{FOR_LENGTHS}",
        each(LENGTHS, lambda shape: audit.weight_steps(shape, printed(shape))),
    )


@ledger.claim(
    "Section 4 (coefficients)",
    "Each $a_{i,j}\\,\\alpha_{i,j}\\,\\bar y_{i,j}$ equals "
    "$\\pi_i\\, a_{i,1}\\, \\varphi(\\bar x)$ and $\\gamma_{i,\\omega}\\, \\bar y_{i,\\omega}$.",
    anchor="bame-theorem-4-1",
)
def coefficients(printed: Printed = paper.parallel_relations) -> Finding:
    """The chain of equalities between the coefficients, and the two relations after it."""

    def steps(shape: Lengths, mended: bool) -> Steps:
        v, rows = notation(shape), printed(shape, mended=mended)
        total = sum(pi * chain[0].a for pi, chain in zip(v.shares, v.chains, strict=True))
        last = [a_omega * v.alpha_z * z_bar, phi(x_bar) + gamma0 * z_bar]
        return {
            "equal products": all(same_at_endemic(shape, r[0], p) for r in rows for p in r[1:]),
            "last product": all(same_at_endemic(shape, p, paper.incidence_bar) for p in last),
            "weights add up to 1": same_at_endemic(shape, total, 1),
        }

    if all((as_printed := each(LENGTHS, lambda shape: steps(shape, False))).values()):
        return judge(Verdict.PROVED, FOR_LENGTHS, as_printed)
    first, second, third = (at_witness(PAIR, p) for p in printed(PAIR)[0])
    return judge(
        Verdict.CORRECTED,
        "The products $a_{i,j}\\, \\alpha_{i,j}\\, \\bar y_{i,j}$ equal "
        "$\\pi_i\\, a_{i,1}\\, \\beta \\bar x \\bar z$ and "
        "$a_\\omega \\gamma_{i,\\omega}\\, \\bar y_{i,\\omega}$. The paper omits $a_\\omega$, and "
        "has $\\varphi(\\bar x)$ for $\\beta \\bar x \\bar z$, the same only if $\\gamma_0 = 0$. "
        f"With {WITNESS}, its three members are {first}, {second} and {third}. {FOR_LENGTHS}",
        each(LENGTHS, lambda shape: steps(shape, True)),
    )


@ledger.claim(
    "Section 4 (derivative)",
    "The three displayed forms of $\\dot V_{EE}$.",
    anchor="bame-theorem-4-1",
)
def derivative(printed: Printed = paper.parallel_lines) -> Finding:
    """Each displayed line against the derivative along the flows, as printed and as corrected."""

    def steps(shape: Lengths, mended: bool) -> Steps:
        found, lines = audit.first_derivative(shape), printed(shape, ratio=mended, term=mended)
        return {f"form {i}": same_at_endemic(shape, f, found) for i, f in enumerate(lines, 1)}

    if all((as_printed := each(LENGTHS, lambda shape: steps(shape, False))).values()):
        return judge(Verdict.PROVED, FOR_LENGTHS, as_printed)
    state = dict(S=2, E1_1=4, E2_1=4, I=2)
    true, *given = (
        at_witness(PAIR, f, **state) for f in [audit.first_derivative(PAIR), *printed(PAIR)]
    )
    return judge(
        Verdict.CORRECTED,
        "In all three forms, $y_{i,1}/\\bar y_{i,1}$ in the incidence term should be "
        "$\\bar y_{i,1}/y_{i,1}$; the transcription may have moved the bar. In the third, "
        "$\\varphi(x)$ should be $\\varphi(x) - \\varphi(\\bar x)$; a stray factor $a$ is read "
        f"as 1. With {WITNESS}, at ${tuple(state.values())}$ the forms give ${given[0]}$, "
        f"${given[1]}$ and ${given[2]}$, and the derivative is ${true}$. {FOR_LENGTHS}",
        each(LENGTHS, lambda shape: steps(shape, True)) | {"witness": true not in given},
    )


@ledger.claim(
    "Section 4 (strict Lyapunov function)",
    "$V$ is a strict Lyapunov function.",
    anchor="bame-theorem-4-1",
)
def strict(witness: tuple[int, ...] = (4, 4, 4, 4)) -> Finding:
    """A point other than the equilibrium at which the derivative vanishes."""
    state = dict(zip(notation(PAIR).model.compartments, witness, strict=True))
    rest = tuple(at_witness(PAIR, size) for size in theorems.endemic(PAIR).values())
    slope = at_witness(PAIR, audit.lyapunov_derivative(PAIR), **state)
    return judge(
        Verdict.CORRECTED,
        f"It is not strict: $\\dot V$ vanishes on a ray. With {WITNESS}, the equilibrium is "
        f"${rest}$ and $\\dot V = 0$ at ${witness}$. LaSalle's principle completes the proof. "
        f"{FOR_LENGTHS}",
        {"the witness is no equilibrium": rest != witness, "the derivative vanishes": slope == 0}
        | each(LENGTHS, audit.ray_steps),
    )


@ledger.claim(
    "Theorem 4.1",
    "With parallel chains, the disease-free equilibrium is globally stable exactly if "
    "$\\mathcal R_0 \\le 1$; otherwise the endemic one is.",
    anchor="bame-theorem-4-1",
)
def theorem_4_1(
    printed: Printed = paper.disease_free_derivative,
    endemic: Printed = theorems.endemic_derivative,
) -> Finding:
    """Both halves, with section 4's formulas as corrected."""

    def steps(shape: Lengths) -> Steps:
        first = audit.disease_free_steps(shape, printed(shape))
        return {f"{name} (1)": ok for name, ok in first.items()} | audit.endemic_steps(
            shape, endemic(shape)
        )

    return judge(
        Verdict.PROVED,
        "For $\\gamma_0 \\ge 0$ and shares $\\pi_i > 0$, both Lyapunov derivatives are identities, "
        "the second, as corrected, with one cycle for each chain. The inequality of the means and "
        f"LaSalle's principle are taken as given. {FOR_LENGTHS}",
        each(LENGTHS, steps),
    )
