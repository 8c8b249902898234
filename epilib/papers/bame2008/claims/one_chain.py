"""Sections 2 and 3: the model with one chain, and Theorems 3.1 and 3.2."""

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Values
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008 import theorems, witnesses
from epilib.papers.bame2008.claims import proofs
from epilib.papers.bame2008.claims.proofs import STAGES, Printed, balanced, each, same
from epilib.papers.bame2008.models import seir, seis, unified
from epilib.papers.bame2008.theorems import beta, gamma0, mu, mu_I, notation, x, x_bar, x_star, z

ledger = Ledger("bame2008")
BELOW, ABOVE = "bame-theorem-3-1", "bame-theorem-3-2"
MORTAL = r"If no death rate is below $\mu > 0$"
IMPORT = "from epilib.papers.bame2008 import endemic_derivative, seis, witnesses\n"


def _unified(n: int, printed: Printed) -> step.Step:
    model = unified(n)
    return step.same("the flows add up to system (1)", printed(n), model.rhs, model.expand)


@ledger.claim(
    "Equation 1",
    r"System (1), with $\alpha_{n+1} = \gamma_0 + \mu_I$, is the SEIS and the SEIR model.",
    "bame-model",
    correction=Correction(
        r"Add $\gamma_{n+1}$ to $\alpha_{n+1}$: as printed, $R$ gains what no class loses. No "
        r"theorem is affected, since $\mu_I$ can stand for death and lasting recovery together.",
        exit_rate=lambda n: gamma0 + mu_I + sp.Symbol(f"gamma{n + 1}"),
    ),
    weight="slip",
)
def equation_1(
    printed: Printed = paper.system_1, exit_rate: Printed = lambda n: gamma0 + mu_I
) -> Steps:
    def leaving(n: int) -> step.Step:
        rate = -unified(n).rhs["I"].diff(z)
        return step.same(r"$\alpha_{n+1}$ is the rate of leaving $I$", exit_rate(n), rate)

    yield from each(STAGES, leaving)
    yield from each(STAGES, _unified, printed)


@ledger.claim("Equation 2", "The immune class $R$ can be left out of the analysis.", "bame-model")
def equation_2(printed: Printed = paper.system_1) -> Steps:
    def steps(n: int) -> Steps:
        yield _unified(n, printed)
        *others, own = unified(n).jacobian[:, -1]
        yield step.exact("$R$ acts on no other class", not any(others))
        yield step.sign("$R$ forgets its start", -own, strict=True)

    yield from each(STAGES, steps)


@ledger.claim(
    "Section 2 (positive coefficients)",
    r"The theorems hold for any positive coefficients, even if some $\gamma_i > \alpha_i$.",
    "bame-hypotheses",
    correction=Correction(
        r"Add the condition $\beta x^*/\mathcal R_0 > \gamma_0$, which every SEIR model meets, "
        "and every model with the paper's biological assumptions.",
        condition=True,
    ),
    weight="conclusion",
)
def positive_coefficients(
    witness: Values = witnesses.MULTIPLYING, condition: bool = False
) -> Steps:
    def steps(n: int) -> Steps:
        gap, square = beta * x_bar - gamma0, mu * (x - x_star) ** 2
        bracket = beta * (x - x_bar) ** 2 + (x_bar - x_star) * gap
        found = seis(n).derivative(theorems.proper_lyapunov(n))
        text = r"$\dot W \le 0$ if $\mathcal R_0 \le 1$, for the chapter's function $W$"
        yield balanced(n, text, -square - z * bracket, found)
        yield from proofs.persistence(n)

    model, ratio = seis(1), theorems.r0(1, witness)
    names = ("Lambda", "mu_S", "beta", "gamma0", "gamma1", "alpha1", "alpha2")
    rates, rest = {x: model.evaluate(x, witness) for x in names}, theorems.endemic(1, witness)
    excluded = min(rates.values()) > 0 and rates["beta"] * rest["S"] < rates["gamma0"]
    yield step.exact("the witness is positive, and breaks the condition", excluded)
    if not condition:
        grown = ep.simulate(model, witness, {y: 2 * size for y, size in rest.items()}, [0, 20])["I"]
        yield step.counterexample(
            rf"With $n = 1$ and {step.listed(rates)}, $\mathcal R_0 = {ratio:g}$. Yet "
            f"{step.listed(rest)} is an equilibrium, and from twice that state $I$ grows.",
            {
                "elimination finds it": ratio < 1 and ep.equilibria(model, witness)[-1].endemic,
                "a simulation grows a hundredfold": grown[-1] > 100 * grown[0],
            },
            f"{IMPORT}ep.equilibria(seis(1), witnesses.MULTIPLYING)",
        )
    yield step.exact("the condition is assumed", condition)
    yield from each(STAGES[:3], steps)


@ledger.claim("Equation 3", "System (1) without $R$ can be written in vectors.", "bame-equation-4")
def equation_3(printed: Printed = paper.vector_system) -> Steps:
    yield from each(STAGES, proofs.is_the_model, printed)


@ledger.claim(
    "Equation 4",
    r"$(-A^{-1})_{ij} = \gamma_j \cdots \gamma_{i-1}/(\alpha_j \cdots \alpha_i)$ for $i \ge j$.",
    "bame-equation-4",
)
def equation_4(printed: Printed = paper.inverse) -> Steps:
    def inverts(n: int) -> step.Step:
        product = -seis(n).jacobian[1:, 1:].subs(beta, 0) * printed(n)
        return same(n, "its product with $-A$ is the identity", product, sp.eye(n + 1))

    yield from each(STAGES, inverts)


@ledger.claim(
    "Section 3 (invariant region)",
    MORTAL + r", the simplex $N \le \Lambda/\mu + \varepsilon$ is invariant, and for "
    r"$\varepsilon > 0$ every solution enters it.",
    "bame-region",
)
def invariant_region(printed: Printed = paper.population_change) -> Steps:
    text = r"$\dot N$ is as printed"
    yield from each(STAGES, lambda n: step.same(text, printed(n), seis(n).derivative("N")))
    yield from each(STAGES, proofs.bounded)


@ledger.claim(
    "Section 3 (limit of N)",
    MORTAL + r", the population $N$ tends to $\Lambda/\mu$.",
    "bame-region",
    correction=Correction(r"Read $\limsup N \le \Lambda/\mu$; the proofs need no more.", lim=False),
    weight="formula",
)
def limit_of_n(printed: sp.Expr = x_star, mu_I: int = 2, lim: bool = True) -> Steps:
    yield step.same("it is the disease-free population", printed, ep.disease_free(seis(1))["S"])
    if lim:
        values = witnesses.SINGLE | {"Lambda": 16, "mu_I": mu_I}
        limit, total = seis(1).evaluate(printed, values), sum(theorems.endemic(1, values).values())
        reached = ep.simulate(seis(1), values, witnesses.START, [0, 100])["N"][-1]
        yield step.counterexample(
            f"With $n = 1$ and {step.listed(values)}, $N$ tends to {total:g}, not {limit:g}.",
            {"the endemic state has less": total < limit, "a simulation": reached < limit - 1e-3},
            f"{IMPORT}ep.equilibria(seis(1), {values})",
        )
    yield step.exact("only an upper limit is claimed", not lim)
    yield from step.rests_on(invariant_region)


@ledger.claim(
    "Equation 5",
    r"The reproduction ratio is "
    r"$\mathcal R_0 = \frac{\beta x^*}{\alpha_{n+1}} \prod_i \frac{\gamma_i}{\alpha_i}$.",
    "bame-equation-5",
)
def equation_5(printed: Printed = paper.r0) -> Steps:
    def steps(n: int) -> Steps:
        for model in (seis(n), seir(n)):
            text = "it is the next-generation number of the SEIS and the SEIR flows"
            yield step.same(text, model.expand(printed(n)), ep.r0(model))

    yield from each(STAGES, steps)


@ledger.claim("Equation 6", r"$\dot V_{DFE} = \langle -A^{-T}e_\omega \mid \dot y \rangle$.", BELOW)
def equation_6(printed: Printed = paper.first_line) -> Steps:
    yield from each(STAGES, proofs.linear_derivative, printed)


@ledger.claim("Equation 7", r"$\dot V_{DFE}$ is new infections less transfers, weighted.", BELOW)
def equation_7(printed: Printed = paper.second_line) -> Steps:
    yield from each(STAGES, proofs.linear_derivative, printed)


@ledger.claim("Equation 8", r"$\dot V_{DFE} = y_{n+1}\,(\mathcal R_0\, x/x^* - 1)$.", BELOW)
def equation_8(printed: Printed = paper.disease_free_derivative) -> Steps:
    yield from each(STAGES, proofs.linear_derivative, printed)


@ledger.claim(
    "Theorem 3.1",
    MORTAL
    + r" and $\mathcal R_0 \le 1$, the disease-free state is globally asymptotically stable.",
    BELOW,
)
def theorem_3_1(printed: Printed = paper.disease_free_derivative) -> Steps:
    yield from each(STAGES, proofs.extinction, printed)
    yield step.given("LaSalle's principle")


def _balance(n: int, printed: Printed, part: slice) -> step.Step:
    return same(n, "the flows give this", printed(n)[part], [*seis(n).rhs.values()][part])


@ledger.claim("Equation 9", r"At rest, $\varphi(x) = (\beta x - \gamma_0)y_{n+1}$.", "bame-endemic")
def equation_9(printed: Printed = paper.equilibrium_equations) -> Steps:
    yield from each(STAGES, _balance, printed, slice(1))


@ledger.claim("Equation 10", r"At rest, $\beta x y_{n+1} e_1 = -Ay$.", "bame-endemic")
def equation_10(printed: Printed = paper.equilibrium_equations) -> Steps:
    yield from each(STAGES, _balance, printed, slice(1, None))


@ledger.claim(
    "Section 3.2 (endemic equilibrium)",
    r"If $\mathcal R_0 > 1$ and all $\alpha_i > \gamma_i$, there is a positive equilibrium, with "
    r"$\bar x = x^*/\mathcal R_0$ and $\bar y_{n+1} = \varphi(\bar x)/(\beta \bar x - \gamma_0)$.",
    "bame-endemic",
)
def endemic_equilibrium(printed: Printed = paper.endemic) -> Steps:
    yield from each(STAGES, proofs.at_rest, printed)
    yield from each(STAGES, proofs.margin)


@ledger.claim(
    "Section 3.2 (weights)",
    r"By Schur's formula, the linear equations for the weights $a_i$ have the determinant "
    r"$-1 + \bar x \mathcal R_0/x^*$, which is 0. Their solution is positive, and makes all "
    r"$a_i \alpha_i \bar y_i$ equal.",
    ABOVE,
    correction=Correction(
        r"Schur's formula has the further factor $\det A$. At the equilibrium both forms are 0.",
        printed=lambda n: notation(n).A.det("laplace") * paper.determinant(n),
    ),
    weight="slip",
)
def weights(printed: Printed = paper.determinant) -> Steps:
    def steps(n: int) -> Steps:
        yield step.same("it is the determinant", printed(n), paper.block_matrix(n).det("laplace"))
        yield from proofs.null_vector(n, paper.block_matrix)
        for product in paper.parallel_relations(n, mended=True)[0]:
            yield balanced(n, "each product is the incidence", product, theorems.incidence)

    yield from each(STAGES, steps)
    yield from step.rests_on(equation_3)


@ledger.claim(
    "Section 3.2 (derivative)",
    r"$\dot V_{EE}$ has three parts: a square, the bracket $C$ and a mixed term. The derivative "
    r"of the Volterra term of $x$ holds a multiple of the last.",
    ABOVE,
)
def derivative(
    printed: Printed = paper.lines, susceptible: Printed = paper.susceptible_change
) -> Steps:
    text = r"$\dot x$ is as printed"
    yield from each(STAGES, lambda n: balanced(n, text, susceptible(n), seis(n).rhs["S"]))
    yield from each(STAGES, proofs.expansions, printed)


@ledger.claim(
    "Section 3.2 (negative definite)",
    r"If $\mathcal R_0 > 1$, then $\dot V < 0$ everywhere but at the endemic state.",
    ABOVE,
    correction=Correction(
        r"Read $\dot V \le 0$: it vanishes on the ray $x = \bar x$, $y = c\,\bar y$. Only $c = 1$ "
        "can stay there, so LaSalle's principle completes the proof.",
        definite=False,
    ),
    weight="formula",
)
def negative_definite(printed: Printed = paper.endemic_derivative, definite: bool = True) -> Steps:
    yield from each(STAGES, proofs.endemic_theorem, printed)
    if definite:
        values, rest = witnesses.SINGLE, theorems.endemic(1, witnesses.SINGLE)
        state = {y: size if y == "S" else 2 * size for y, size in rest.items()}
        slope = seis(1).derivative(theorems.endemic_lyapunov(1))
        bars = {f"{y}_bar": size for y, size in rest.items()}
        yield step.counterexample(
            f"With $n = 1$ and {step.listed(values)}, the endemic state is {step.listed(rest)}, "
            rf"yet $\dot V = 0$ at {step.listed(state)}.",
            {
                "by the formula": theorems.endemic_derivative(1, values | state) == 0,
                "by the flows": abs(seis(1).evaluate(slope, values | state | bars)) < 1e-12,
            },
            f"{IMPORT}endemic_derivative(1, witnesses.SINGLE | {state})",
        )
    yield step.exact(r"only $\dot V \le 0$ is claimed", not definite)
    yield from each(STAGES, proofs.persistence)


@ledger.claim(
    "Theorem 3.2",
    MORTAL + r" and $\mathcal R_0 > 1$, a positive endemic state is stable and attracts every "
    "solution with infection.",
    ABOVE,
)
def theorem_3_2(printed: Printed = paper.endemic_derivative) -> Steps:
    yield from each(STAGES, proofs.endemic_theorem, printed)
    yield from step.rests_on(endemic_equilibrium, weights, negative_definite)


@ledger.claim("Figure 2", "The transfer diagram of the SEIS model.", "bame-model")
def figure_2(printed: Printed = paper.system_1) -> Steps:
    yield from map(step.redrawn, each(STAGES, _unified, printed))
