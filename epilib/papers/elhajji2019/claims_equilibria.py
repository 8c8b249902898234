"""The model, its invariant sets, its reproduction numbers and its equilibria."""

from collections.abc import Mapping, Sequence

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.analysis.threshold.reproduction import r0
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge, judge_formula
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems
from epilib.papers.elhajji2019.audit import converges, ledger
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.theorems import I, S, V, formula

#: By how much the last printed form of ``b`` exceeds it: the leading term of its bracket.
SURPLUS_OF_B = "epsilon*theta*beta^2*D*S_in/R_v*k_V"


def _solved_in_turn() -> dict[sp.Symbol, sp.Expr]:
    """Each equation of (6), solved for its own compartment with those before it put in."""
    state: dict[sp.Symbol, sp.Expr] = {}
    for x, change in zip(sveir.symbols, sveir.rhs.values(), strict=True):
        state[x] = (change.subs(x, 0) / -change.diff(x)).xreplace(state)
    return state


def _derived_quadratic() -> sp.Expr:
    denominator = formula("k_E*k_I*(k_S + beta*I)*(k_V + theta*beta*I)")
    return denominator * (1 - _solved_in_turn()[I] / I)


@ledger.claim("Equation 1", "The assumptions give system (1).", "elhajji2019-model")
def equation_1(printed: Mapping[str, str] = paper.SYSTEM_1) -> Finding:
    """Hold the printed system against that of the flows."""
    steps = {x: identical(printed[x], change) for x, change in sveir.rhs.items()}
    return judge(Verdict.PROVED, "Each equation is identical to the balance of the flows.", steps)


@ledger.claim(
    "Equation 2", r"$\mathcal R$ in terms of the disease-free state.", "elhajji2019-numbers"
)
def equation_2(printed: str = paper.EQUATION_2) -> Finding:
    """Hold the printed number against the next-generation matrix."""
    evidence = "Identical to the spectral radius of the next-generation matrix."
    return judge_formula(formula(printed), r0(sveir), evidence)


@ledger.claim("Equation 3", r"$\mathcal R$ in terms of the parameters.", "elhajji2019-numbers")
def equation_3(printed: str = paper.EQUATION_3) -> Finding:
    """The same, for the written-out form."""
    evidence = (
        "Identical to the derived number, in the form that the proof of Proposition 3 quotes. In "
        "its own place our transcription repeats (4), which we take for a fault of transcription."
    )
    return judge_formula(formula(printed), r0(sveir), evidence)


@ledger.claim("Equation 4", r"$\mathcal R_0$, without vaccination.", "elhajji2019-numbers")
def equation_4(printed: str = paper.EQUATION_4) -> Finding:
    """The same, at ``p = 0``."""
    evidence = "Identical to the derived number at $p = 0$."
    return judge_formula(formula(printed), r0(sveir).subs("p", 0), evidence)


@ledger.claim(
    "Proposition 1",
    r"Solutions stay non-negative and bounded; $\Omega_1$ is invariant and attracts them.",
    "elhajji2019-proposition-1",
)
def proposition_1(bound: str = "D*S_in/(D + m)") -> Finding:
    """Check the faces, and the total with each mortality written as ``m`` plus an excess."""
    total = sum(sveir.symbols)
    excess = {sp.Symbol(f"m_{x}"): formula(f"m + excess_{x}") for x in sveir.compartments}
    slack = formula("D + m") * (formula(bound) - total) - sveir.derivative(total).xreplace(excess)
    steps = {f"face {x} = 0": nonnegative(f.subs(x, 0)) for x, f in sveir.rhs.items()}
    evidence = (
        "The signs on the five faces and the inequality for the total are exact. Nagumo's "
        "invariance theorem and the scalar comparison theorem are taken as given."
    )
    return judge(Verdict.PROVED, evidence, {**steps, "total": nonnegative(slack)})


@ledger.claim("Equation 5", "The bound on the total at time $t$.", "elhajji2019-proposition-1")
def equation_5(printed: str = paper.EQUATION_5) -> Finding:
    """The bound solves the comparison equation of Proposition 1."""
    bound = formula(printed)
    steps = {
        "comparison equation": identical(
            bound.diff("t"), formula("D*S_in") - formula("D + m") * bound
        ),
        "initial value": identical(bound.subs("t", 0), "N0"),
    }
    return judge(Verdict.PROVED, r"The bound solves $\dot N = DS_{\mathrm{in}} - (D + m)N$.", steps)


@ledger.claim(
    "Equation 7", "Each compartment of an equilibrium in terms of $I$.", "elhajji2019-proposition-2"
)
def equation_7(printed: Mapping[str, str] = paper.SYSTEM_7) -> Finding:
    """Solve the equations in turn."""
    lines = sp.Matrix([formula(printed[x]) for x in sveir.compartments])
    return judge_formula(
        lines,
        sp.Matrix(list(_solved_in_turn().values())),
        "Each line is identical to the derived one.",
        sp.diag(1, 1, 1, 1, formula("1/(D + m_R)")) * lines,
        "The last expression for $R$ lacks the factor $D + m_R$ in its denominator, perhaps only "
        "in our transcription. Nothing else uses it.",
    )


@ledger.claim(
    "Equation 8",
    r"$I^*$ solves $aI^2 + bI + c = 0$, and $c$ has the sign of $1 - \mathcal R$.",
    "elhajji2019-proposition-2",
)
def equation_8(printed: Sequence[str] = paper.EQUATION_8, form: str = paper.FORM_OF_C) -> Finding:
    """Clear the denominators in the fourth line of (7)."""
    a, b, c = map(formula, printed)
    perfect = (a * I**2 + b * I + c).subs(I, formula("k_S*(R_v - 1)/beta")).subs("theta", 0)
    steps = {
        "coefficients": identical(a * I**2 + b * I + c, _derived_quadratic()),
        "form of c": identical(formula(form), c),
        "theta = 0": identical(perfect, 0),
    }
    evidence = (
        r"Exact. The paper takes $a > 0$, which leaves out a perfect vaccine: at $\theta = 0$ the "
        r"equation is linear and $I^* = (D + m_S + p)(\mathcal R - 1)/\beta$."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 8 (forms of b)",
    r"Four rewritings of $b$, which show that $b > 0$ when $\mathcal R < 1$.",
    "elhajji2019-proposition-2",
)
def forms_of_b(printed: Sequence[str] = paper.FORMS_OF_B) -> Finding:
    """Hold each rewriting against the coefficient, the last one first."""
    forms, b = sp.Matrix([formula(text) for text in reversed(printed)]), theorems.quadratic()[1]
    wrong = sum(not identical(form, b) for form in forms)
    return judge_formula(
        forms,
        b * sp.ones(len(forms), 1),
        "Each is identical to $b$.",
        (forms[0] - formula(SURPLUS_OF_B)) * sp.ones(len(forms), 1),
        f"Of {len(forms)} rewritings of $b$, {wrong} differ from it; lost fractions in our "
        "transcription may be the cause. The last is right once the leading $D + m_V$ in its "
        "bracket is struck out, and the conclusion stands.",
    )


@ledger.claim(
    "Proposition 2",
    r"One disease-free equilibrium, and one endemic equilibrium exactly when $\mathcal R > 1$.",
    "elhajji2019-proposition-2",
)
def proposition_2(free: Mapping[str, str] = paper.DISEASE_FREE) -> Finding:
    """Count the positive roots of (8) by the signs of its coefficients."""
    a, b, c = theorems.quadratic()
    settings = [paper.FIGURE_4, paper.FIGURE_4 | {"theta": 0, "p": 0.1}]
    steps = {
        "disease-free state": all(
            identical(size.subs(I, 0), formula(free[x.name]))
            for x, size in _solved_in_turn().items()
        ),
        "quadratic": identical(a * I**2 + b * I + c, _derived_quadratic()),
        "sign of a": nonnegative(a),
        "b > 0 if c >= 0": nonnegative(b - formula("theta*beta/(k_V + theta*p)") * c, strict=True),
        "sign of c": nonnegative(sp.factor(c / formula("1 - R_v")), strict=True),
        "simulation": all(converges(v, theorems.endemic_equilibrium(v)) for v in settings),
    }
    evidence = (
        r"The coefficients of (8) change sign once if $\mathcal R > 1$ and never otherwise, "
        r"$\mathcal R = 1$ and $\theta = 0$ included. Six simulations, three with $\theta = 0$, "
        "end within 1e-6 of the root."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Corollary 1",
    r"$\Omega_2$, where also $S \le \bar S$ and $V \le \bar V$, is invariant and attracts.",
    "elhajji2019-corollary-1",
)
def corollary_1(bounds: Sequence[str] = ("S_bar", "V_bar")) -> Finding:
    """Two differential inequalities, the second driven by the first."""
    above_s, above_v = S - formula(bounds[0]), V - formula(bounds[1])
    steps = {
        "S": nonnegative(-formula("k_S") * above_s - sveir.rhs["S"]),
        "V": nonnegative(formula("p") * above_s - formula("k_V") * above_v - sveir.rhs["V"]),
    }
    evidence = (
        "Both differential inequalities are exact; the scalar comparison theorem is taken as "
        r"given. They bound $\limsup$, which is what is needed where the proof has $\liminf$."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 9",
    r"A bound on $V(t)$ from $V(0)$, once $S \le \bar S + \xi$.",
    "elhajji2019-corollary-1",
)
def equation_9(printed: str = paper.EQUATION_9) -> Finding:
    """Simulate a witness, and check the bound restarted at ``T``."""
    bound, values, xi = formula(printed), paper.FIGURE_3_LEFT, 0.01
    end = simulate(sveir, values, {"S": 10}, [0, 3]).final
    claimed = sveir.evaluate(bound.subs({"xi": xi, "V0": 0, "t": 3}), values)
    steps = {
        "S is low enough": end["S"] < theorems.disease_free(values)["S"] + xi,
        "V breaks the bound": end["V"] > claimed,
        "comparison equation": identical(
            bound.diff("t"), formula("p*(S_bar + xi)") - formula("k_V") * bound
        ),
        "initial value": identical(bound.subs("t", 0), "V0"),
    }
    evidence = (
        r"Read $V(T)$ for $V(0)$ and $t - T$ for $t$, since the inequality behind it starts at "
        r"$T$. With the rates of Figure 3 (left), $S(0) = 10$, all else 0 and $\xi = 0.01$, "
        f"$T = 3$ is admissible, yet $V(3) = {end['V']:.3f}$ exceeds the printed bound, "
        f"{claimed:.3f}. The corollary is unaffected."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Proposition 3",
    r"$\mathcal R \le \mathcal R_0$ if and only if $\theta(D + m_S) \le D + m_V$.",
    "elhajji2019-proposition-3",
)
def proposition_3(left: str = "theta*(D + m_S)", right: str = "D + m_V") -> Finding:
    """The gain from vaccination is a positive multiple of the printed difference."""
    number = r0(sveir)
    multiple = sp.factor((number.subs("p", 0) - number) / (formula(right) - formula(left)))
    evidence = (
        r"$\mathcal R_0 - \mathcal R$ is exactly a positive multiple of "
        r"$D + m_V - \theta(D + m_S)$, for $p > 0$. At $p = 0$ the two numbers are equal."
    )
    return judge(Verdict.PROVED, evidence, {"sign": nonnegative(multiple, strict=True)})
