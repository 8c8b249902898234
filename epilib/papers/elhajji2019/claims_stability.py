"""Theorems 1 to 3 and Corollary 2."""

from collections.abc import Mapping, Sequence

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.analysis.equilibria.equilibrium import equilibria
from epilib.analysis.lyapunov import cycle
from epilib.ledger import Finding, Verdict, judge
from epilib.model.notation import tex
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems
from epilib.papers.elhajji2019.audit import balanced, ledger
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.theorems import STAR, E, I, S, V, formula

FREE = dict(zip(sveir.symbols, theorems.disease_free().values(), strict=True))
GIVEN = "The AM–GM inequality and LaSalle's principle are taken as given."
#: What must be taken from each of the three intermediate lines in the proof of Theorem 3.
SURPLUS = (
    "0",
    "k_V*V_star + theta*beta*V_star*(I - I_star)",
    "-6*theta*beta*I_star*V_star",
)


def _falling() -> sp.Expr:
    return sveir.derivative(theorems.lyapunov_function())


@ledger.claim(
    "Theorem 1",
    r"The disease-free state is locally stable if $\mathcal R < 1$, unstable if $\mathcal R > 1$.",
    "elhajji2019-theorem-1",
)
def theorem_1(
    jacobian: Sequence[Sequence[str]] = paper.JACOBIAN, polynomial: str = paper.CHARACTERISTIC
) -> Finding:
    """Hold the printed Jacobian and characteristic polynomial against the model's."""
    x, quadratic = sp.Symbol("x"), formula(polynomial)
    derived = (x * sp.eye(5) - sveir.jacobian.xreplace(FREE)).det(method="laplace")
    steps = {
        "Jacobian": identical(
            sp.Matrix([[*map(formula, row)] for row in jacobian]), sveir.jacobian
        ),
        "polynomial": identical(derived, formula("(x + k_S)*(x + k_V)*(x + D + m_R)") * quadratic),
        "trace": nonnegative(quadratic.diff(x).subs(x, 0), strict=True),
    }
    evidence = (
        "The Jacobian and its characteristic polynomial are exactly as printed. The principle of "
        "linearised stability is taken as given."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 2",
    r"If $\mathcal R \le 1$ the disease-free state is globally asymptotically stable.",
    "elhajji2019-theorem-2",
)
def theorem_2(
    function: str = "epsilon*E + k_E*I",
    derivative: str = "(epsilon*beta*(S + theta*V) - k_E*k_I)*I",
) -> Finding:
    """Verify the paper's function, and one that needs no restriction to an attracting set."""
    s, v = S / FREE[S], V / FREE[V]
    falls = formula("(D + m_S)*S_bar") * cycle(s, 1 / s)
    falls += formula("k_V*V_bar") * cycle(1 / s, s / v, v) - formula("k_E*k_I/epsilon*(1 - R_v)*I")
    steps = {
        "the paper's derivative": identical(
            sveir.derivative(formula(function)), formula(derivative)
        ),
        "on the whole cone": identical(sveir.derivative(theorems.disease_free_lyapunov()), falls),
    }
    evidence = (
        r"The printed $\dot F$ is exact. With Volterra terms in $S$ and $V$ added, the derivative "
        r"is exactly a sum of non-positive terms on the whole cone, not just on $\Omega_2$. "
        f"{GIVEN}"
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 2 (absorbing set)",
    r"$\Omega_2$ is absorbing, so the proof may be confined to it.",
    "elhajji2019-theorem-2",
)
def absorbing_set(bound: str = "S_bar") -> Finding:
    """Exhibit an exact solution that stays outside."""
    outside = formula("S_bar + exp(-k_S*t)")
    steps = {
        "the witness is a solution": identical(
            outside.diff("t"), sveir.rhs["S"].subs({S: outside, I: 0})
        ),
        "it stays outside": nonnegative(outside - formula(bound), strict=True),
    }
    evidence = (
        r"For *absorbing* read *attracting*. With no infection, $S = \bar S + e^{-(D + m_S + p)t}$ "
        r"is a solution that never enters $\Omega_2$. The theorem holds all the same."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 3",
    r"If $\mathcal R > 1$ the endemic equilibrium is globally asymptotically stable.",
    "elhajji2019-theorem-3",
)
def theorem_3(printed: Mapping[str, str] = paper.DERIVATIVE) -> Finding:
    """Hold the final form of the derivative against the model's."""
    groups = {formula(e): [*map(formula, terms.split(","))] for e, terms in printed.items()}
    split = sp.Add(*(e * (len(terms) - sum(terms)) for e, terms in groups.items()))
    steps = {
        "identity": balanced(_falling(), split),
        "each product is 1": all(sp.Mul(*terms) == 1 for terms in groups.values()),
        "signs": all(map(nonnegative, groups)),
    }
    evidence = (
        "The final form of the derivative, a sum of four AM–GM brackets, is an exact identity. "
        f"Some infection must be present at the start. {GIVEN}"
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 3 (intermediate lines)",
    "Three expansions lead to the final form of the derivative.",
    "elhajji2019-theorem-3",
)
def intermediate_lines(printed: Sequence[str] = paper.DERIVATIVE_STEPS) -> Finding:
    """Hold each line against the derivative, as printed and less its surplus."""
    lines = list(map(formula, printed))
    right = [balanced(line, _falling()) for line in lines]
    steps = {
        f"line {i + 1}": right[i] or balanced(line - formula(SURPLUS[i]), _falling())
        for i, line in enumerate(lines)
    }
    if all(right):
        return judge(Verdict.PROVED, "Each is identical to the derivative.", steps)
    surplus = " and ".join(
        f"line {i + 1} is off by ${tex(SURPLUS[i].replace('k_V', '(D + m_V)'))}$"
        for i, holds in enumerate(right)
        if not holds
    )
    evidence = (
        f"Against the true derivative, {surplus}. A repeated term, a lost star and a wrong sign "
        "account for this, and each could come from our transcription. The final form is right."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 3 (zero set)",
    "The derivative vanishes only at the endemic equilibrium.",
    "elhajji2019-theorem-3",
)
def zero_set(printed: Mapping[str, str] = paper.DERIVATIVE) -> Finding:
    """The derivative vanishes on a plane, which solutions leave except where ``I = I*``."""
    r = sp.Symbol("r")
    plane = {S: STAR[S], V: STAR[V], E: r * STAR[E], I: r * STAR[I]}
    terms = [formula(term) for group in printed.values() for term in group.split(",")]
    steps = {
        "every bracket vanishes": all(term.xreplace(plane) == 1 for term in terms),
        "so does the derivative": balanced(_falling().xreplace(plane), sp.S.Zero),
        "S moves unless r = 1": balanced(
            sveir.rhs["S"].xreplace(plane), formula("beta*S_star*I_star*(1 - r)")
        ),
    }
    evidence = (
        "The derivative vanishes not only at the equilibrium but at $(S^*, V^*, rE^*, rI^*, R)$ "
        "for every $r$ and $R$, for instance $r = 2$. "
        r"There $\dot S = \beta S^* I^*(1 - r)$, so only $r = 1$ is invariant, and LaSalle's "
        "principle gives the theorem. The paper finds this ray and deduces $r = 1$ itself; only "
        "its last equivalence says too much."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 3 (second sentence)",
    r"If $\mathcal R \le 1$ the endemic equilibrium is unstable. Corollary 2 repeats this.",
    "elhajji2019-below-threshold",
)
def second_sentence(printed: Sequence[str] = paper.EQUATION_8) -> Finding:
    """There is no such equilibrium in the cone; its continuation outside is a saddle."""
    a, b, c = map(formula, printed)
    slope = formula("(D + m_R)*I") * (2 * a * I + b)
    determinant = (-sveir.jacobian).det(method="laplace")
    values, between = paper.FIGURE_3_LEFT, formula("-k_V/(theta*beta)")
    quadratic = sp.Poly([a, b, c], I).as_expr().xreplace(sveir.exact_values(values))
    roots, found = sp.real_roots(quadratic), equilibria(sveir, values)
    steps = {
        "negative roots": len(roots) == 2 and all(root < 0 for root in roots),
        "elimination finds none": found.complete and not any(each.endemic for each in found),
        "real roots": nonnegative(-(a * I**2 + b * I + c).subs(I, between), strict=True),
        "determinant": balanced(determinant.xreplace(STAR), slope.xreplace(STAR)),
    }
    evidence = (
        "For *is unstable* read *does not exist*. For Figure 3 (left) the roots of (8) are "
        f"{' and '.join(f'${float(root):.3f}$' for root in roots)}. The larger root does give an "
        r"unstable point when $\mathcal R < 1$, but outside the cone; at $\mathcal R = 1$ it is "
        "the disease-free state, which Theorem 2 shows to be stable."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Corollary 2",
    r"Without mortality, $\Omega_3$ is invariant and attracts, and Theorems 2 and 3 hold.",
    "elhajji2019-corollary-2",
)
def corollary_2(
    total: str = "S_in", free: Sequence[str] = ("D*S_in/(D + p)", "p*S_in/(D + p)")
) -> Finding:
    """Set the mortalities to zero in the total, the disease-free state and the first bracket."""
    none = {sp.Symbol(f"m_{x}"): 0 for x in sveir.compartments}
    gap = sum(sveir.symbols) - formula(total)
    first = theorems.lyapunov_terms()[0].xreplace(none).subs(S, 2 * STAR[S])
    steps = {
        "total": identical(sveir.derivative(gap).xreplace(none), -formula("D") * gap),
        "disease-free state": all(
            identical(FREE[x].xreplace(none), size) for x, size in zip((S, V), free, strict=True)
        ),
        "the first bracket keeps its weight": nonnegative(-first, strict=True),
    }
    evidence = (
        r"The total obeys $\dot N = D(S_{\mathrm{in}} - N)$ exactly, and the proofs of "
        "Theorems 2 and 3 need only $D > 0$. The remark on an unstable $E^*$ is corrected under "
        "Theorem 3."
    )
    return judge(Verdict.PROVED, evidence, steps)
