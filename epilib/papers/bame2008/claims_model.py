"""Claims of section 2 and the start of section 3: the model, its region and R0."""

import numpy as np
import sympy as sp

from epilib.algebra.formulas import identical
from epilib.analysis.equilibria.equilibrium import equilibria
from epilib.analysis.threshold.reproduction import r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Values
from epilib.papers.bame2008 import audit, models, theorems
from epilib.papers.bame2008 import printed as paper
from epilib.papers.bame2008.audit import FOR_STAGES, STAGES, Printed, Steps, each, ledger, same
from epilib.papers.bame2008.notation import notation, x_star

#: Positive coefficients of system (1) with ``alpha1 = 1 < gamma1 = 4``, hence ``mu1 < 0``.
MULTIPLYING = dict(Lambda=1, mu_S=1, beta=0.25, gamma0=1, mu_I=1, gamma1=4, mu1=-3)


@ledger.claim(
    "Equation 1",
    "System (1), with $\\alpha_{n+1} = \\gamma_0 + \\mu_I$, is the SEIS and the SEIR model.",
    anchor="bame-model",
)
def equation_1(
    printed: Printed = paper.system_1, exit_rate: Printed = paper.last_exit_rate
) -> Finding:
    """The printed equations against the flows, with the printed exit rate and with the model's."""

    def steps(n: int) -> Steps:
        model = models.unified(n)
        return {
            f"equation of {name}": identical(model.expand(side), model.rhs[name])
            for name, side in printed(n).items()
        }

    missing = {n: models.unified(n).expand(notation(n).alpha_z - exit_rate(n)) for n in STAGES}
    if not any(missing.values()):
        return judge(Verdict.PROVED, FOR_STAGES, each(STAGES, steps))
    return judge(
        Verdict.CORRECTED,
        "The equations are those of the flows if $\\alpha_{n+1} = \\gamma_0 + \\gamma_{n+1} + "
        "\\mu_I$. As printed, $R$ gains $\\gamma_{n+1} I$ and no class loses it: with no births "
        "or deaths, $\\gamma_{n+1} = 1$ and $I = 1$, the population grows at the rate 1. "
        "No theorem is affected, since $\\mu_I$ can be read as death plus immune recovery. "
        f"{FOR_STAGES}",
        each(STAGES, steps)
        | each(STAGES, lambda n: {"missing rate": missing[n] == sp.Symbol(f"gamma{n + 1}")}),
    )


@ledger.claim("Equation 2", "The class $R$ can be left out of the analysis.", anchor="bame-model")
def equation_2(printed: Printed = paper.system_1) -> Finding:
    """The system is triangular, and its last equation is linear and stable."""

    def steps(n: int) -> Steps:
        *others, last = (side.diff(sp.Symbol("R")) for side in printed(n).values())
        return {"R acts on no other class": not any(others), "R decays": last == -sp.Symbol("mu_R")}

    return judge(
        Verdict.PROVED,
        "No other equation contains $R$, and its own is linear with slope $-\\mu_R$, so by "
        f"variation of constants $R$ follows $I$ to its limit. {FOR_STAGES}",
        each(STAGES, steps),
    )


@ledger.claim(
    "Section 2 (positive coefficients)",
    "The results hold for any positive coefficients.",
    anchor="bame-hypotheses",
)
def positive_coefficients(witness: Values = MULTIPLYING) -> Finding:
    """A counterexample, by elimination and by simulation, and the function that mends the claim."""
    model = models.seis(1)
    second = [e.state for e in equilibria(model, witness) if e.endemic]
    sizes = simulate(model, witness, {"S": 2, "E1": 2, "I": 4}, np.linspace(0, 20, 21))["I"]

    def steps(shape: models.Shape) -> Steps:
        return {"derivative of W": audit.proper_derivative_holds(shape)}

    return judge(
        Verdict.CORRECTED,
        "True if $\\beta x^*/\\mathcal R_0 > \\gamma_0$, as it is in every SEIR model and under "
        "the paper's biological assumptions; the chapter proves this with no order among the death "
        "rates, taking LaSalle's principle as given (algebra checked for $n = 1, \\dots, 4$ and "
        "lengths (2, 1)). Otherwise it can fail. Take $n = 1$, $\\Lambda = \\mu_S = \\alpha_1 = "
        "\\gamma_0 = 1$, $\\alpha_2 = 2$, $\\gamma_1 = 4$ and $\\beta = 1/4$, which are not "
        "biological rates. Then $\\mathcal R_0 = 1/2$, yet exact elimination finds the equilibrium "
        "$(S, E_1, I) = (2, 1, 2)$, and a simulation from $(2, 2, 4)$ grows more than a "
        "hundredfold by $t = 20$.",
        {
            "R0 is 1/2": theorems.r0(1, witness) == 0.5,
            "a second equilibrium": [[round(s, 9) for s in e.values()] for e in second]
            == [[2, 1, 2]],
            "a growing solution": sizes[-1] > 100 * sizes[0],
        }
        | each([*STAGES, (2, 1)], steps),
    )


@ledger.claim("Equation 3", "The vector form of system (1).", anchor="bame-equation-4")
def equation_3(printed: Printed = paper.vector_system) -> Finding:
    """The vector form against the flows."""
    steps = each(STAGES, lambda n: audit.flows_match(n, printed(n)))
    return judge(Verdict.PROVED, f"It is the system that the flows give. {FOR_STAGES}", steps)


@ledger.claim("Equation 4", "The entries of $-A^{-1}$.", anchor="bame-equation-4")
def equation_4(printed: Printed = paper.inverse) -> Finding:
    """The printed matrix times the model's ``-A``."""
    steps = each(
        STAGES, lambda n: {"inverse": identical(-notation(n).A * printed(n), sp.eye(n + 1))}
    )
    return judge(Verdict.PROVED, f"Its product with $-A$ is the identity. {FOR_STAGES}", steps)


@ledger.claim(
    "Section 3 (invariant region)",
    "The simplex $N \\le \\Lambda/\\mu + \\varepsilon$ is invariant, and absorbing if "
    "$\\varepsilon > 0$.",
    anchor="bame-region",
)
def invariant_region(printed: Printed = paper.population_change) -> Finding:
    """Positivity on the faces, and the differential inequality for ``N``."""

    def steps(n: int) -> Steps:
        change = models.seis(n).derivative("N")
        return audit.population_steps(n) | {"N'": same(n, change, printed(n))}

    return judge(
        Verdict.PROVED,
        "No class shrinks when it is empty, and $\\dot N \\le \\Lambda - \\mu N$ if no death rate "
        f"is below $\\mu$. The comparison theorem is taken as given. {FOR_STAGES}",
        each(STAGES, steps),
    )


@ledger.claim("Section 3 (limit of N)", "$N(t)$ tends to $\\Lambda/\\mu$.", anchor="bame-region")
def limit_of_n(printed: sp.Expr = x_star, mu_I: int = 2) -> Finding:
    """The population at an endemic equilibrium, in closed form and by simulation."""
    model = models.seis(1)
    values = dict.fromkeys(model.parameters, 1) | {"Lambda": 16, "mu_I": mu_I}
    exact = sum(theorems.endemic(1, values).values())
    claimed = model.evaluate(printed, values)
    reached = simulate(model, values, {"S": 16, "I": 1}, [0, 100])["N"][-1]
    return judge(
        Verdict.CORRECTED,
        "Only $\\limsup N \\le \\Lambda/\\mu$ holds, and the proofs need no more. With $n = 1$, "
        f"$\\Lambda = 16$, $\\mu_I = {mu_I}$ and every other rate 1, the printed limit is "
        f"{claimed:g}, but the endemic equilibrium has $N = {exact:g}$, and a simulation "
        "tends to it.",
        {
            "the limit differs": not np.isclose(exact, claimed),
            "the simulation agrees": np.isclose(reached, exact),
            "it is an upper bound": identical(printed, x_star),
        }
        | each(STAGES, audit.population_steps),
    )


@ledger.claim(
    "Equation 5",
    "$\\mathcal R_0 = \\frac{\\beta x^*}{\\alpha_{n+1}} \\prod_i \\frac{\\gamma_i}{\\alpha_i}$.",
    anchor="bame-equation-5",
)
def equation_5(printed: Printed = paper.r0) -> Finding:
    """The printed R0 against the next-generation matrix of the SEIS and SEIR flows."""

    def steps(n: int) -> Steps:
        pair = (models.seis(n), models.seir(n))
        return {m.name: identical(m.expand(printed(n)), r0(m)) for m in pair}

    return judge(
        Verdict.PROVED,
        f"It is the spectral radius of the next-generation matrix, for SEIS and SEIR. {FOR_STAGES}",
        each(STAGES, steps),
    )
