"""Sections 2 to 4.2: the model, its region, R0 and the disease-free state."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.models import siut, siutr
from epilib.papers.elhia2014.theorems import I, S, T, U, formula

ledger = Ledger("elhia2014")
ETA, Y, SHARE = sp.Matrix(sp.symbols("beta1:4")), sp.Matrix([I, U, T]), {"p": (0, 1)}
REGION, NUMBER = "elhia2014-region", "elhia2014-proposition-2"
IMPORT = "from epilib.papers.elhia2014 import FIGURE_3, siut\n"


@cache
def inverse() -> sp.Matrix:
    """``-A^-1``, from the infected classes' Jacobian with nobody to infect."""
    matrix = sp.Matrix(siut.jacobian[1:, 1:]).subs(S, 0)
    return -matrix.adjugate(method="laplace") / matrix.det(method="laplace")


@ledger.claim(
    "Section 2",
    r"The treated recover at the rate $\alpha_1$ and the untreated at the rate $\alpha_2$.",
    "elhia2014-model",
    correction=Correction(
        "Exchange the two rates, as system (2), Table 1 and the analysis do.",
        printed=("alpha1*U", "alpha2*T"),
    ),
    weight="slip",
)
def section_2(printed: Sequence[str] = ("alpha1*T", "alpha2*U")) -> Steps:
    recovery = [flow.rate for flow in siutr.flows if flow.target == "R"]
    yield step.same("they are the flows into $R$", formula(printed), recovery)


@ledger.claim("Equation 2", "The assumptions give systems (2) and (3).", "elhia2014-model")
def equation_2(printed: Mapping[str, str] = paper.SYSTEM_2) -> Steps:
    for model in (siutr, siut):
        system = {x: formula(printed[x]) for x in model.compartments}
        yield step.same("each equation is the balance of the flows", system, model.rhs)


@ledger.claim(
    "Equation 4",
    r"The infected obey $\dot y = \lambda S \mathbf e_1 + Ay$, "
    r"with $A$ Metzler and $-A^{-1} \ge 0$.",
    "elhia2014-compact",
)
def equation_4(printed: Sequence[Sequence[str]] = paper.MATRIX_5) -> Steps:
    matrix = sp.Matrix(formula(printed))
    compact = sp.Matrix([formula("lambda*S"), 0, 0]) + matrix * Y
    yield step.same("it is system (3)", compact, [siut.rhs[x] for x in siut.infected])
    for entry in matrix - sp.diag(*matrix.diagonal()):
        yield step.sign("no entry off the diagonal is negative", entry, SHARE)
    for entry in inverse():
        yield step.sign("no entry of $-A^{-1}$ is negative", entry, SHARE)


@ledger.claim("Proposition 1", "A solution that starts non-negative stays so.", REGION)
def proposition_1(printed: Mapping[str, str] = paper.SYSTEM_2) -> Steps:
    yield step.same("the system is the model's", formula(printed), siutr.rhs)
    for x, change in siutr.rhs.items():
        yield step.sign("no class shrinks when it is empty", change.subs(x, 0), SHARE)
    yield step.given("Nagumo's invariance theorem")


@ledger.claim("Equation 13", r"The total obeys $N(t) \le \Lambda/\mu + N(0)e^{-\mu t}$.", REGION)
def equation_13(growth: str = "Lambda - mu*N", bound: str = "Lambda/mu + N0*exp(-mu*t)") -> Steps:
    total, (most, upper, t) = sum(siutr.symbols), formula([growth, bound, "t"])
    yield step.sign("inequality (12) holds", most.subs("N", total) - siutr.derivative(total))
    yield step.sign("the bound grows at least as fast", upper.diff(t) - most.subs("N", upper))
    yield step.sign("it starts above $N(0)$", upper.subs(t, 0) - formula("N0"))
    yield step.given("the comparison theorem")


@ledger.claim(
    "Equation 14",
    r"Every solution enters the invariant set $\Omega$, where $N \le \Lambda/\mu$.",
    REGION,
    correction=Correction("For *enters* read *approaches*. No theorem is affected.", enters=False),
    weight="slip",
)
def equation_14(printed: str = "Lambda/mu", enters: bool = True) -> Steps:
    bound, total = formula(printed), sum(siut.symbols)
    yield step.same(r"$\Omega$ ends at the disease-free state", bound, ep.disease_free(siut)["S"])
    slack = formula("mu") * (bound - total) - siut.derivative(total)
    yield step.sign(r"$\Omega$ is invariant and attracts", slack)
    if enters:
        outside = bound + formula("exp(-mu*t)")
        change = siut.rhs["S"].subs({S: outside, I: 0, U: 0, T: 0})
        edge = siut.evaluate(bound, paper.FIGURE_3)
        run = ep.simulate(siut, paper.FIGURE_3, {"S": 2 * edge}, range(0, 500, 50))
        yield step.counterexample(
            r"Without infection, $S = \Lambda/\mu + e^{-\mu t}$ is a solution that never enters.",
            {
                "it solves the equation": ep.identical(outside.diff("t"), change),
                "a simulation stays outside": all(run["S"] > edge),
            },
            f'{IMPORT}ep.simulate(siut, FIGURE_3, {{"S": 2e5}}, [0, 500]).final["S"] - {edge:.1f}',
        )
    yield step.exact("solutions are only said to approach it", not enters)


@ledger.claim(
    "Proposition 2",
    r"The reproduction number is $R_0 = (\Lambda/\mu)\langle -A^{-1}\mathbf e_1, \eta\rangle$.",
    NUMBER,
)
def proposition_2(susceptible: str = "Lambda/mu") -> Steps:
    printed = formula(susceptible) * ETA.dot(inverse()[:, 0])
    yield step.same("it is the next-generation number of the flows", printed, ep.r0(siut))
    yield from step.rests_on(equation_4)


@ledger.claim(
    "Equation 17",
    r"$R_0$ is $\Lambda/\mu$ times three terms, the first of which is $\beta_1/(\mu + \delta)$.",
    NUMBER,
    correction=Correction(
        r"Three death rates are missing. Add $d_I$ to $\mu + \delta$ in every term, $d_T$ to "
        r"$\mu + \alpha_2$ in the numerator of $R_{02}$, and $d_U$ to $\mu + \alpha_1$ in that of "
        "$R_{03}$.",
        printed=(
            "beta1/a11",
            "beta2*((1 - p)*delta*(mu + alpha2 + d_T) + delta*gamma2)/(a11*Delta)",
            "beta3*(p*delta*(mu + alpha1 + d_U) + delta*gamma1)/(a11*Delta)",
        ),
    ),
    weight="formula",
)
def equation_17(printed: Sequence[str] = paper.EQUATION_17) -> Steps:
    terms = ETA.multiply_elementwise(inverse()[:, 0])
    yield step.same("each term is that of (15)", formula(printed), terms)
    yield from step.rests_on(proposition_2)


@ledger.claim(
    "Equation 21",
    r"If $R_0 < 1$, then on $\Omega$ the function $V = \langle -A^{-\top}\eta, y\rangle$ and its "
    "derivative vanish only at the disease-free state.",
    "elhia2014-theorem-3",
    correction=Correction(
        r"They vanish wherever $y = 0$. There $S \to \Lambda/\mu$, so LaSalle's principle still "
        "gives the theorem.",
        definite=False,
    ),
    weight="formula",
)
def equation_21(derivative: str = "lambda*(S*R0/(Lambda/mu) - 1)", definite: bool = True) -> Steps:
    function, line = (inverse().T * ETA).dot(Y), dict.fromkeys(Y, sp.S.Zero)
    change = formula(derivative).subs("R0", theorems.r0())
    yield step.same(r"$\dot V$ is as printed", change, siut.derivative(function))
    if definite:
        run = ep.simulate(siut, paper.FIGURE_3, {"S": 1}, [0, 1])
        yield step.counterexample(
            "Take any $S$, and $I = U = T = 0$.",
            {
                "both formulas are 0": function.xreplace(line) == change.xreplace(line) == 0,
                "a simulation moves while $V = 0$": run["S"][-1] > 1 and not any(run[function]),
            },
            f'{IMPORT}ep.simulate(siut, FIGURE_3, {{"S": 1}}, [0, 1]).final',
        )
    yield step.exact("they are said to vanish where $y = 0$", not definite)
    drift = siut.rhs["S"].xreplace(line)
    yield step.same(r"where $y = 0$, $S$ tends to $\Lambda/\mu$", "Lambda - mu*S", drift)


@ledger.claim(
    "Theorem 3",
    "If $R_0 < 1$, the disease-free state is globally asymptotically stable.",
    "elhia2014-theorem-3",
)
def theorem_3(threshold: float = 1) -> Steps:
    function = theorems.disease_free_lyapunov()
    falls = formula(f"-mu*(S - Lambda/mu)^2/S - ({threshold} - R0)*lambda*S")
    yield step.note(r"A Volterra term in $S$ extends (21) to the whole orthant, and to $R_0 = 1$.")
    for y in Y:
        yield step.sign("it rises with each infected class", function.diff(y), SHARE, strict=True)
    text = r"its derivative is $-\mu(S - x^*)^2/S - (1 - R_0)\lambda S$"
    yield step.same(text, falls.subs("R0", theorems.r0()), siut.derivative(function))
    yield from step.rests_on(proposition_1, proposition_2)
    yield step.given("LaSalle's principle")
