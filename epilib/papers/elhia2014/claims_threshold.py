"""Sections 2 to 4.2: the model, its region, R0 and the disease-free state."""

from collections.abc import Mapping, Sequence

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.analysis.threshold.reproduction import r0
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.audit import inverse, ledger, signed
from epilib.papers.elhia2014.models import siut, siutr
from epilib.papers.elhia2014.theorems import I, S, T, U, formula

ETA, Y = sp.Matrix(sp.symbols("beta1:4")), sp.Matrix([I, U, T])


@ledger.claim(
    "Section 2",
    r"The treated recover at rate $\alpha_1$ and the untreated at rate $\alpha_2$.",
    "elhia2014-model",
)
def section_2(printed: Sequence[str] = ("alpha1*T", "alpha2*U")) -> Finding:
    """Hold the sentence against the recovery terms of system (2)."""
    in_words = sp.Add(*map(formula, printed))
    swapped = in_words.xreplace({T: U, U: T})
    return judge_formula(
        in_words,
        sum(flow.rate for flow in siutr.flows if flow.target == "R"),
        "The sentence agrees with system (2).",
        swapped,
        r"The list of assumptions gives the recovery rate $\alpha_1$ to the treated. System (2), "
        r"Table 1 and the analysis all give it to the untreated. Take the total rate of recovery.",
    )


@ledger.claim("Equation 2", "The assumptions give systems (2) and (3).", "elhia2014-model")
def equation_2(printed: Mapping[str, str] = paper.SYSTEM_2) -> Finding:
    """Hold the printed systems against those of the flows."""
    steps = {
        f"system ({number}), {x}": identical(formula(printed[x]), change)
        for number, model in ((2, siutr), (3, siut))
        for x, change in model.rhs.items()
    }
    return judge(Verdict.PROVED, "Each equation is identical to the balance of the flows.", steps)


@ledger.claim(
    "Equation 4",
    r"System (3) has the compact form (4)–(6), with $A$ Metzler and $-A^{-1} \ge 0$.",
    "elhia2014-compact",
)
def equation_4(printed: Sequence[Sequence[str]] = paper.MATRIX_5) -> Finding:
    """Rebuild the system from the printed matrix, and check the signs."""
    matrix = sp.Matrix([list(map(formula, row)) for row in printed])
    compact = S * ETA.dot(Y) * sp.Matrix([1, 0, 0]) + matrix * Y
    steps = {
        "compact form": identical(compact, sp.Matrix([siut.rhs[x] for x in siut.infected])),
        "Metzler": all(signed(matrix[i, j]) for i in range(3) for j in range(3) if i != j),
        "sign of the inverse": all(map(signed, inverse())),
    }
    evidence = r"The compact form and its signs are exact, for positive rates and $0 \le p \le 1$."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim("Proposition 1", "The non-negative orthant is invariant.", "elhia2014-region")
def proposition_1(printed: Mapping[str, str] = paper.SYSTEM_2) -> Finding:
    """No equation is negative where its own compartment is empty."""
    steps = {f"face {x} = 0": signed(formula(f).subs(x, 0)) for x, f in printed.items()}
    evidence = (
        "On each face the field points inwards or along it, exactly. Nagumo's invariance theorem "
        "is taken as given."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 13", r"$N(t) \le \Lambda/\mu + N(0)e^{-\mu t}$, from (12).", "elhia2014-region"
)
def equation_13(growth: str = "Lambda - mu*N", bound: str = "Lambda/mu + N0*exp(-mu*t)") -> Finding:
    """The bound is a supersolution of inequality (12) that starts above ``N(0)``."""
    t, total, upper = sp.Symbol("t"), sum(siutr.symbols), formula(bound)
    steps = {
        "inequality (12)": nonnegative(formula(growth).subs("N", total) - siutr.derivative(total)),
        "supersolution": nonnegative(upper.diff(t) - formula(growth).subs("N", upper)),
        "initial value": nonnegative(upper.subs(t, 0) - sp.Symbol("N0")),
    }
    evidence = "The bound on $N(t)$ is exact; the scalar comparison theorem is taken as given."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 14",
    r"Every solution enters the invariant set $\Omega$, where $N \le \Lambda/\mu$.",
    "elhia2014-region",
)
def equation_14(printed: str = "Lambda/mu") -> Finding:
    """Exhibit an exact solution that stays outside, and check invariance and attraction."""
    bound, total = formula(printed), sum(siut.symbols)
    outside = formula("Lambda/mu*(1 + exp(-mu*t))")
    field = siut.rhs["S"].subs({S: outside, I: 0, U: 0, T: 0})
    steps = {
        "invariant and attracting": signed(
            formula("mu") * (bound - total) - siut.derivative(total)
        ),
        "the witness is a solution": identical(outside.diff("t"), field),
        "it stays outside": nonnegative(outside - bound, strict=True),
    }
    evidence = (
        r"Read *approaches* for *enters*. $\Omega$ is invariant and attracts every solution, but "
        r"$S = (\Lambda/\mu)(1 + e^{-\mu t})$ with no infection is a solution that never gets in. "
        "No theorem is affected."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Proposition 2",
    r"$R_0 = x^*\langle -A^{-1}e_1, \eta\rangle$, which is (15); for its expansion see (17).",
    "elhia2014-proposition-2",
)
def proposition_2(susceptible: str = "Lambda/mu") -> Finding:
    """Hold equation (15) against the next-generation matrix of the flows."""
    return judge_formula(
        formula(susceptible) * ETA.dot(inverse()[:, 0]),
        r0(siut),
        "Equation (15) is identical to the spectral radius of the next-generation matrix.",
    )


@ledger.claim(
    "Equation 17",
    r"The three terms $R_{01}$, $R_{02}$, $R_{03}$ of $R_0$, written out.",
    "elhia2014-proposition-2",
)
def equation_17(printed: Sequence[str] = paper.EQUATION_17) -> Finding:
    """Hold each term against (15), as printed and with the death rates put back."""
    terms = sp.Matrix(list(map(formula, printed)))
    missing = {"delta": "d_I", "alpha1": "d_U", "alpha2": "d_T"}
    restored = {formula(f"mu + {a}"): formula(f"mu + {a} + {d}") for a, d in missing.items()}
    return judge_formula(
        terms,
        ETA.multiply_elementwise(inverse()[:, 0]),
        "Each term is identical to that of (15).",
        terms.xreplace(restored),
        r"Three death rates are missing. Read $\mu + \delta + d_I$ for $\mu + \delta$ in every "
        r"term, $\mu + \alpha_2 + d_T$ in the numerator of $R_{02}$, and $\mu + \alpha_1 + d_U$ "
        r"in that of $R_{03}$. Take $R_{01}$.",
    )


@ledger.claim(
    "Equation 21",
    r"$V = \langle -A^{-T}\eta, y\rangle$ and $\dot V$ vanish only at the disease-free state.",
    "elhia2014-theorem-3",
)
def equation_21(derivative: str = "lambda*(S*R0/(Lambda/mu) - 1)") -> Finding:
    """The printed derivative is right, but both functions vanish on a whole line."""
    function = (inverse().T * ETA).dot(Y)
    change = siut.derivative(function)
    line = dict.fromkeys(Y, 0)
    steps = {
        "derivative": identical(change, formula(derivative).subs("R0", theorems.r0())),
        "zero on the line": function.xreplace(line) == change.xreplace(line) == 0,
        "S tends to its equilibrium there": identical(
            siut.rhs["S"].xreplace(line), formula("mu*(Lambda/mu - S)")
        ),
    }
    evidence = (
        r"The printed $\dot V$ is exact, but $V$ and $\dot V$ vanish on the whole line $y = 0$, "
        r"at $(x^*/2, 0, 0, 0)$ for instance. On that line $S \to x^*$, so LaSalle's principle "
        "still gives the theorem."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 3",
    "If $R_0 < 1$ the disease-free state is globally asymptotically stable.",
    "elhia2014-theorem-3",
)
def theorem_3(threshold: float = 1) -> Finding:
    """Verify the derivative of a Lyapunov function that is definite on the whole orthant."""
    function = theorems.disease_free_lyapunov()
    falls = formula(f"-mu*(S - Lambda/mu)^2/S - ({threshold} - R0)*lambda*S")
    steps = {
        "positive weights": all(signed(function.diff(y), strict=True) for y in Y),
        "derivative": identical(siut.derivative(function), falls.subs("R0", theorems.r0())),
    }
    evidence = (
        r"With a Volterra term in $S$ added to (21), the derivative is exactly "
        r"$-\mu(S - x^*)^2/S - (1 - R_0)\lambda S$. This covers the whole orthant, and $R_0 = 1$ "
        "too. LaSalle's principle is taken as given."
    )
    return judge(Verdict.PROVED, evidence, steps)
