"""Theorems 1 to 3 and Corollary 2."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems, witnesses
from epilib.papers.elhajji2019.claims.equilibria import corollary_1, proposition_1, proposition_2
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.theorems import STAR, E, I, R, S, V, at_equilibrium, formula

ledger = Ledger("elhajji2019")
FREE = dict(zip(sveir.symbols, theorems.disease_free().values(), strict=True))
BELOW, ABOVE = "elhajji2019-theorem-2", "elhajji2019-theorem-3"
#: The three intermediate lines in the proof of Theorem 3, less what they have too much.
MENDED_LINES = (
    paper.DERIVATIVE_STEPS[0],
    f"{paper.DERIVATIVE_STEPS[1]} - k_V*V_star - theta*beta*V_star*(I - I_star)",
    f"{paper.DERIVATIVE_STEPS[2]} + 6*theta*beta*I_star*V_star",
)


@cache
def _falling() -> sp.Expr:
    return sveir.derivative(theorems.lyapunov_function())


def _brackets(printed: Mapping[str, str]) -> Steps:
    brackets = [(formula(size), formula(terms.split(","))) for size, terms in printed.items()]
    yield from step.cycles(_falling(), brackets, at_equilibrium)


def _recovered_follow() -> Steps:
    others = [change for x, change in sveir.rhs.items() if x != "R"]
    yield step.exact("$R$ acts on no other class", not sp.Tuple(*others).has(R))
    yield step.sign("$R$ forgets its start", -sveir.rhs["R"].diff(R), strict=True)
    yield step.given("LaSalle's principle")


@ledger.claim(
    "Theorem 1",
    r"The disease-free state is locally stable if $\mathcal R < 1$, unstable if $\mathcal R > 1$.",
    "elhajji2019-theorem-1",
)
def theorem_1(
    jacobian: Sequence[Sequence[str]] = paper.JACOBIAN, polynomial: str = paper.CHARACTERISTIC
) -> Steps:
    yield step.same("the Jacobian is the model's", formula(jacobian), sveir.jacobian)
    x, quadratic = sp.Symbol("x"), formula(polynomial)
    derived = (x * sp.eye(5) - sveir.jacobian.xreplace(FREE)).det(method="laplace")
    factored = formula("(x + k_S)*(x + k_V)*(x + D + m_R)") * quadratic
    yield step.same("three eigenvalues are negative, and two are roots of $P$", factored, derived)
    yield step.sign("$P'(0) > 0$", quadratic.diff(x).subs(x, 0), strict=True)
    multiple = sp.factor(quadratic.subs(x, 0) / (1 - ep.r0(sveir)))
    yield step.sign(r"$P(0)$ has the sign of $1 - \mathcal R$", multiple, strict=True)
    yield from step.rests_on(proposition_2)
    yield step.given("the principle of linearised stability")


@ledger.claim(
    "Theorem 2",
    r"If $\mathcal R \le 1$, the disease-free state is globally asymptotically stable.",
    BELOW,
)
def theorem_2(
    function: str = "epsilon*E + k_E*I",
    derivative: str = "(epsilon*beta*(S + theta*V) - k_E*k_I)*I",
) -> Steps:
    F = formula(function)
    yield step.same(r"$\dot F$ is as printed", formula(derivative), sveir.derivative(F))
    for x in (E, I):
        yield step.sign("$F$ rises with $E$ and with $I$", F.diff(x), strict=True)
    yield step.same("$F$ is linear in them", F, E * F.diff(E) + I * F.diff(I))
    whole = ep.volterra(S, FREE[S]) + ep.volterra(V, FREE[V]) + F / F.diff(E)
    margin = formula("k_E*k_I/epsilon*I") * (1 - ep.r0(sveir))
    yield step.note(
        r"Volterra terms in $S$ and $V$ extend $F$ from $\Omega_2$ to the whole cone, where its "
        r"derivative is two brackets less a multiple of $(1 - \mathcal R)I$."
    )
    yield from step.cycles(sveir.derivative(whole) + margin, theorems.brackets(FREE)[:2])
    drift = sveir.rhs["S"].xreplace({S: FREE[S], V: FREE[V]})
    yield step.sign(r"$S$ stays at $\bar S$ only if $I = 0$", -drift / I, strict=True)
    yield step.sign("$I$ stays at 0 only if $E = 0$", sveir.rhs["I"].subs(I, 0), strict=True)
    yield from _recovered_follow()
    yield from step.rests_on(proposition_1, proposition_2)


@ledger.claim(
    "Theorem 2 (zero set)",
    r"If $\mathcal R \le 1$, then on $\Omega_2$ the derivative $\dot F$ vanishes only at $I = 0$.",
    BELOW,
    correction=Correction(
        r"This needs $\mathcal R < 1$. The theorem holds at $\mathcal R = 1$ all the same.",
        at_threshold=False,
    ),
    weight="formula",
)
def zero_set_below(at_threshold: bool = True) -> Steps:
    change = sveir.derivative(formula("epsilon*E + k_E*I"))
    largest = change.xreplace({S: FREE[S], V: FREE[V]})
    for x in (S, V):
        yield step.sign(r"$\dot F$ rises with $S$ and with $V$", change.diff(x))
    expected = formula("k_E*k_I*I") * (ep.r0(sveir) - 1)
    yield step.same(r"so it is at most $k_Ek_I(\mathcal R - 1)I$", expected, largest)
    if at_threshold:
        values = witnesses.AT_THRESHOLD
        least = min(values[f"m_{x}"] for x in sveir.compartments)
        room = sveir.evaluate(formula(f"D*S_in/(D + {least}) - S_bar - V_bar"), values)
        yield step.exact(r"$\Omega_2$ has room for $I$ beside $\bar S$ and $\bar V$", room > 0)
        yield step.counterexample(
            rf"With $\beta = {values['beta']}$ and the other rates of Figure 3 (left), "
            r"$\mathcal R = 1$, and $\dot F = 0$ at $S = \bar S$, $V = \bar V$ for every $I$.",
            {
                "the derivative is 0": sp.expand(largest.xreplace(sveir.exact_values(values))) == 0,
                "the next-generation number is 1": abs(ep.r0(sveir, values) - 1) < 1e-12,
            },
            "from epilib.papers.elhajji2019 import sveir, witnesses\n"
            "ep.r0(sveir, witnesses.AT_THRESHOLD)",
        )


@ledger.claim(
    "Theorem 2 (absorbing set)",
    r"$\Omega_2$ is absorbing: every solution enters it.",
    BELOW,
    correction=Correction("For *absorbing* read *attracting*.", wording="attracting"),
    weight="slip",
)
def absorbing_set(bound: str = "S_bar", wording: str = "absorbing") -> Steps:
    yield step.same(r"$\Omega_2$ ends at $\bar S$", formula(bound), ep.disease_free(sveir)["S"])
    if wording == "absorbing":
        outside, values = formula(f"{bound} + exp(-k_S*t)"), paper.FIGURE_3_LEFT
        edge = sveir.evaluate(formula(bound), values)
        run = ep.simulate(sveir, values, {"S": edge + 1}, range(5))
        yield step.counterexample(
            r"Without infection, $S = \bar S + e^{-k_St}$ is a solution that never enters.",
            {
                "it solves the equation": ep.identical(
                    outside.diff("t"), sveir.rhs["S"].subs({S: outside, I: 0})
                ),
                "a simulation stays outside": all(run["S"] > edge),
            },
        )
    yield step.exact("it is said to attract", wording == "attracting")
    yield from step.rests_on(corollary_1)


@ledger.claim(
    "Theorem 3 (intermediate lines)",
    r"Three expansions lead to the final form of $\dot{\mathcal V}$.",
    ABOVE,
    correction=Correction(
        "The second has a repeated term and a lost star, and the third a wrong sign. Each could "
        "come from our transcription, and the final form is right.",
        printed=MENDED_LINES,
    ),
    weight="slip",
)
def intermediate_lines(printed: Sequence[str] = paper.DERIVATIVE_STEPS) -> Steps:
    for line in formula(printed):
        yield step.same("each line is the derivative", line, _falling(), at_equilibrium)


@ledger.claim(
    "Theorem 3 (zero set)",
    r"$\dot{\mathcal V}$ vanishes on a ray, on which only the endemic state can stay.",
    ABOVE,
)
def zero_set(printed: Mapping[str, str] = paper.DERIVATIVE) -> Steps:
    yield from _brackets(printed)
    r = sp.Symbol("r")
    ray = {S: STAR[S], V: STAR[V], E: r * STAR[E], I: r * STAR[I]}
    terms = formula([term for group in printed.values() for term in group.split(",")])
    solutions = sp.solve([term - 1 for term in terms], [S, V, E], dict=True)
    on_ray = [{x: size.xreplace(ray) for x, size in found.items()} for found in solutions]
    wanted = [{x: ray[x] for x in (S, V, E)}]
    yield step.same("the brackets vanish together exactly on the ray", on_ray, wanted)
    drift = sp.factor(at_equilibrium(sveir.rhs["S"].xreplace(ray)) / (1 - r))
    yield step.sign("there $S$ moves unless $r = 1$", drift, strict=True)
    yield step.note("We read the paper's last equivalence as one for solutions that stay there.")


@ledger.claim(
    "Theorem 3",
    r"If $\mathcal R > 1$, the endemic state is stable and attracts every solution with infection.",
    ABOVE,
)
def theorem_3(printed: Mapping[str, str] = paper.DERIVATIVE) -> Steps:
    yield from _brackets(printed)
    yield from _recovered_follow()
    yield from step.rests_on(proposition_1, proposition_2, zero_set)


@ledger.claim(
    "Theorem 3 (second sentence)",
    r"If $\mathcal R \le 1$, the endemic equilibrium is unstable.",
    "elhajji2019-below-threshold",
    correction=Correction("For *is unstable* read *does not exist*.", wording="does not exist"),
    weight="slip",
)
def second_sentence(
    printed: Sequence[str] = paper.EQUATION_8, wording: str = "is unstable"
) -> Steps:
    yield step.same("the quadratic is (8)", formula(printed), theorems.quadratic())
    yield from step.rests_on(proposition_2)
    if wording == "is unstable":
        values = paper.FIGURE_3_LEFT
        quadratic = sp.Poly(formula(printed), I).as_expr().xreplace(sveir.exact_values(values))
        roots, found = sp.real_roots(quadratic), ep.equilibria(sveir, values)
        yield step.counterexample(
            "For Figure 3 (left) the roots of (8) are "
            f"{' and '.join(f'${float(root):.3f}$' for root in roots)}.",
            {
                "no root is positive": all(root < 0 for root in roots),
                "elimination finds none": found.complete and not any(x.endemic for x in found),
            },
            "from epilib.papers.elhajji2019 import FIGURE_3_LEFT, sveir\n"
            "ep.equilibria(sveir, FIGURE_3_LEFT)",
        )
    yield step.exact("it is said not to exist", wording == "does not exist")


@ledger.claim(
    "Corollary 2",
    r"Without mortality, the part $\Omega_3$ of $\Omega_2$ where the total is $S_{\mathrm{in}}$ is "
    "invariant and attracts, and Theorems 2 and 3 hold.",
    "elhajji2019-corollary-2",
)
def corollary_2(
    total: str = "S_in", free: Sequence[str] = ("D*S_in/(D + p)", "p*S_in/(D + p)")
) -> Steps:
    none = {sp.Symbol(f"m_{x}"): 0 for x in sveir.compartments}
    gap = sum(sveir.symbols) - formula(total)
    change = sveir.derivative(gap).xreplace(none)
    yield step.same("the total tends to its limit at the rate $D$", -formula("D") * gap, change)
    state = [ep.disease_free(sveir)[x].xreplace(none) for x in "SV"]
    yield step.same("the disease-free state is the model's", free, state)
    for size, _ in theorems.brackets(STAR)[:2]:
        yield step.sign("the first two brackets remain", size.xreplace(none), strict=True)
    yield from step.rests_on(corollary_1, theorem_1, theorem_2, theorem_3, second_sentence)
