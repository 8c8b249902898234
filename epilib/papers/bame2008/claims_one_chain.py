"""Claims of sections 3.1 and 3.2: global stability for one chain."""

from epilib.ledger import Finding, Verdict, judge
from epilib.papers.bame2008 import audit, theorems
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008.audit import (
    FOR_STAGES,
    STAGES,
    WITNESS,
    Printed,
    Steps,
    each,
    ledger,
    same,
    same_at_endemic,
)
from epilib.papers.bame2008.notation import a_omega, notation, z_bar


def _linear_derivative(printed: Printed) -> Finding:
    def steps(n: int) -> Steps:
        found = notation(n).model.derivative(theorems.disease_free_lyapunov(n))
        return {"derivative": same(n, found, printed(n))}

    evidence = f"It is the derivative of $V_{{DFE}}$ along the flows. {FOR_STAGES}"
    return judge(Verdict.PROVED, evidence, each(STAGES, steps))


@ledger.claim("Equation 6", "$\\dot V_{DFE}$ by the chain rule.", anchor="bame-theorem-3-1")
def equation_6(printed: Printed = paper.first_line) -> Finding:
    """The first of three forms of the linear function's derivative."""
    return _linear_derivative(printed)


@ledger.claim("Equation 7", "$\\dot V_{DFE}$ as gains and losses.", anchor="bame-theorem-3-1")
def equation_7(printed: Printed = paper.second_line) -> Finding:
    """The second form."""
    return _linear_derivative(printed)


@ledger.claim(
    "Equation 8",
    "$\\dot V_{DFE} = y_{n+1}\\,(\\mathcal R_0\\, x/x^* - 1)$.",
    anchor="bame-theorem-3-1",
)
def equation_8(printed: Printed = paper.disease_free_derivative) -> Finding:
    """The third form, which the proof uses."""
    return _linear_derivative(printed)


@ledger.claim(
    "Theorem 3.1",
    "If $\\mathcal R_0 \\le 1$, the disease-free equilibrium is globally asymptotically stable.",
    anchor="bame-theorem-3-1",
)
def theorem_3_1(printed: Printed = paper.disease_free_derivative) -> Finding:
    """Every algebraic step of the paper's proof."""
    return judge(
        Verdict.PROVED,
        "The absorbing simplex, the derivative of $V_{DFE}$, its positive weights and the sign of "
        "$\\dot x$ at $x = x^*$ for $\\mathcal R_0 = 1$ all hold. LaSalle's principle is taken as "
        f"given. {FOR_STAGES}",
        each(STAGES, lambda n: audit.disease_free_steps(n, printed(n))),
    )


def _equilibrium_equations(printed: Printed, part: slice) -> Finding:
    def steps(n: int) -> Steps:
        pairs = list(zip(printed(n), notation(n).model.rhs.values(), strict=True))
        return {"right-hand side": all(same(n, a, b) for a, b in pairs[part])}

    return judge(Verdict.PROVED, f"It is what the flows give. {FOR_STAGES}", each(STAGES, steps))


@ledger.claim("Equation 9", "The balance of susceptibles at rest.", anchor="bame-endemic")
def equation_9(printed: Printed = paper.equilibrium_equations) -> Finding:
    """The first equation of an equilibrium."""
    return _equilibrium_equations(printed, slice(1))


@ledger.claim("Equation 10", "The balance of infected classes at rest.", anchor="bame-endemic")
def equation_10(printed: Printed = paper.equilibrium_equations) -> Finding:
    """The other equations of an equilibrium."""
    return _equilibrium_equations(printed, slice(1, None))


@ledger.claim(
    "Section 3.2 (endemic equilibrium)",
    "The closed form of the endemic equilibrium, positive if $\\mathcal R_0 > 1$.",
    anchor="bame-endemic",
)
def endemic_equilibrium(printed: Printed = paper.endemic) -> Finding:
    """The printed state in the model's equations."""

    def steps(n: int) -> Steps:
        return {
            "stationary": audit.stationary(n, printed(n)),
            "it is the endemic one": same_at_endemic(n, printed(n)[-1], z_bar),
            "beta S_bar > gamma0": audit.more_lost_than_returned(n),
        }

    return judge(
        Verdict.PROVED,
        "Every right-hand side vanishes there, and $\\beta \\bar x > \\gamma_0$, so the state is "
        f"positive exactly when $\\bar x < x^*$. {FOR_STAGES}",
        each(STAGES, steps),
    )


@ledger.claim(
    "Section 3.2 (weights)",
    "The weights of $V_{EE}$ are a positive null vector of a block matrix.",
    anchor="bame-theorem-3-2",
)
def weights(printed: Printed = paper.determinant) -> Finding:
    """The determinant, the null vector, and the equal products that follow."""

    def steps(n: int) -> Steps:
        v, matrix = notation(n), paper.block_matrix(n)
        products = paper.parallel_relations(n, mended=True)[0] + [a_omega * v.alpha_z * z_bar]
        return {
            "determinant": same(n, matrix.det("laplace"), v.A.det("laplace") * printed(n)),
            "equal products": all(same_at_endemic(n, p, paper.incidence_bar) for p in products),
        } | audit.weight_steps(n, matrix)

    return judge(
        Verdict.PROVED,
        "The null vector is $a = \\beta \\bar x\\, (-A^{-T}) e_\\omega$, and the products "
        "$a_i \\alpha_i \\bar y_i$ are equal. The displayed determinant omits the factor "
        f"$\\det A$, which is harmless, as both sides are 0. {FOR_STAGES}",
        each(STAGES, steps),
    )


@ledger.claim(
    "Section 3.2 (derivative)",
    "The four displayed forms of $\\dot V_{EE}$, and the form of $\\dot x$ that follows.",
    anchor="bame-theorem-3-2",
)
def derivative(
    printed: Printed = paper.one_chain_lines, susceptible: Printed = paper.susceptible_change
) -> Finding:
    """Each displayed line against the derivative along the flows."""

    def steps(n: int) -> Steps:
        found = audit.first_derivative(n)
        lines = {f"form {i}": same_at_endemic(n, f, found) for i, f in enumerate(printed(n), 1)}
        return lines | {"S'": same_at_endemic(n, susceptible(n), notation(n).model.rhs["S"])}

    return judge(Verdict.PROVED, f"Each is an identity. {FOR_STAGES}", each(STAGES, steps))


@ledger.claim(
    "Section 3.2 (negative definite)",
    "$\\dot V$ is negative definite.",
    anchor="bame-theorem-3-2",
)
def negative_definite(printed: Printed = paper.endemic_derivative) -> Finding:
    """A point other than the equilibrium at which the derivative vanishes."""
    state = dict(S=4, E1=8, I=4)
    rest = tuple(audit.at_witness(1, size) for size in theorems.endemic(1).values())
    return judge(
        Verdict.CORRECTED,
        "It is negative semi-definite: it vanishes on the whole ray $x = \\bar x$, "
        f"$y = c\\,\\bar y$. With $n = 1$, {WITNESS}, the equilibrium is ${rest}$ and "
        f"$\\dot V = 0$ at ${tuple(state.values())}$. Only $c = 1$ is invariant, so LaSalle's "
        f"principle completes the proof. {FOR_STAGES}",
        {
            "the witness is no equilibrium": rest != tuple(state.values()),
            "the printed derivative vanishes": audit.at_witness(1, printed(1), **state) == 0,
        }
        | each(STAGES, audit.ray_steps),
    )


@ledger.claim(
    "Theorem 3.2",
    "If $\\mathcal R_0 > 1$, the endemic equilibrium is stable and attracts every solution that "
    "starts with some infection.",
    anchor="bame-theorem-3-2",
)
def theorem_3_2(printed: Printed = paper.endemic_derivative) -> Finding:
    """Every algebraic step of the paper's proof, and the LaSalle step that it leaves out."""
    return judge(
        Verdict.PROVED,
        "The printed $\\dot V$ is an identity; it is a negative multiple of a square plus a cycle "
        "of ratios with product 1; and its zero set holds no other invariant set. The inequality "
        f"of the means and LaSalle's principle are taken as given. {FOR_STAGES}",
        each(STAGES, lambda n: audit.endemic_steps(n, printed(n))),
    )
