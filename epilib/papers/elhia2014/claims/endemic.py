"""Section 4.3: the endemic state and its Lyapunov function."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.claims import threshold
from epilib.papers.elhia2014.claims.threshold import ETA, SHARE, inverse
from epilib.papers.elhia2014.models import siut
from epilib.papers.elhia2014.theorems import BAR, S, at_equilibrium, formula

ledger = Ledger("elhia2014")
PROOF, BOUND = "elhia2014-theorem-5", "gamma1/(gamma1 + gamma2)"
HYPOTHESES = r"$R_0 > 1$, $\beta_2 > \beta_3$ and $p > \gamma_1/(\gamma_1 + \gamma_2)$"


def _numbered(letter: str, formulas: Iterable[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    return {sp.Symbol(f"{letter}{i}"): f for i, f in enumerate(formulas, start=1)}


def _read(texts: Iterable[str], weights: Any = None) -> list[sp.Expr]:
    """Formulas with the ratios ``u`` written out, and the weights ``b`` of (46) or these."""
    names = _numbered("u", (x / bar for x, bar in BAR.items()))
    names |= _numbered("b", weights or theorems.lyapunov_weights())
    return [formula(text).xreplace(names) for text in texts]


def _derivative(weights: Sequence[sp.Expr]) -> sp.Expr:
    terms = zip([1, *weights], BAR.items(), strict=True)
    return siut.derivative(sum(b * ep.volterra(x, bar) for b, (x, bar) in terms))


def _five_brackets(groups: Sequence[str], coefficients: Sequence[str]) -> step.Step:
    brackets = [len(terms) - sum(terms) for terms in (_read(g.split(",")) for g in groups)]
    total, b = sp.Matrix(_read(coefficients)).dot(brackets), theorems.lyapunov_weights()
    return step.same(r"their sum is $\dot V$, for every $p$", total, _derivative(b), at_equilibrium)


def _signs(coefficients: Sequence[str], bound: str) -> Steps:
    (*others, last), limit = _read(coefficients), theorems.five_cycle_limit()
    yield _five_brackets(paper.GROUPS_36, coefficients)
    for e in others:
        yield step.sign("$e_1$ to $e_4$ are not negative", e, SHARE)
    slope = formula("delta*(gamma1*beta3 + gamma2*beta2)*S_bar*I_bar/Delta")
    text = r"$e_5$ has the sign of $p - \gamma_1\beta_3/(\gamma_1\beta_3 + \gamma_2\beta_2)$"
    yield step.same(text, slope * (formula("p") - limit), last, at_equilibrium)
    yield step.sign(text, slope, strict=True)
    yield step.sign("the bound is enough", formula(bound) - limit, {"beta2": ("beta3", None)})


def _lasalle() -> Steps:
    held, force = siut.rhs["S"].subs(S, BAR[S]) / BAR[S], formula("lambda")
    text = r"$S$ stays at $\bar S$ only if $\lambda = \bar\lambda$, and then $y \to \bar y$"
    yield step.same(text, force.xreplace(BAR) - force, held, at_equilibrium)
    yield from step.rests_on(threshold.proposition_1, threshold.equation_4, proposition_4)
    yield step.given("LaSalle's principle")


@ledger.claim(
    "Proposition 4",
    r"There is an endemic state exactly if $R_0 > 1$. It is unique: $\bar S = x^*/R_0$, and the "
    r"infected classes are $(\Lambda - \mu\bar S)R_{0i}/\beta_i$, with (17) as corrected.",
    "elhia2014-proposition-4",
)
def proposition_4(printed: Mapping[str, str] = paper.EQUATION_22) -> Steps:
    terms = _numbered("R0", theorems.r0_terms()) | {sp.Symbol("R0"): theorems.r0()}
    terms[BAR[S]] = formula(printed["S"]).xreplace(terms)
    state = {sp.Symbol(x): formula(size).xreplace(terms) for x, size in printed.items()}
    sizes = formula("Lambda*(1 - 1/R0)").xreplace(terms) * inverse()[:, 0]
    yield step.same(r"$\bar y = \Lambda(1 - 1/R_0)(-A^{-1})e_1$", [*state.values()][1:], sizes)
    yield step.same("the flows balance", [f.xreplace(state) for f in siut.rhs.values()], [0] * 4)
    for time in inverse()[:, 0]:
        yield step.sign("$-A^{-1}e_1$ is positive", time, SHARE, strict=True)
    yield from step.rests_on(threshold.equation_17)


@ledger.claim(
    "Equation 34",
    r"For any weights, the paper's two expansions of $\dot V$, (32) and (34), hold.",
    PROOF,
)
def equation_34(first: str = paper.EQUATION_32, last: str = paper.EQUATION_34) -> Steps:
    b = sp.symbols("b1:4")
    yield step.same("both are the derivative", _read([first, last], b), [_derivative(b)] * 2)


@ledger.claim("Equation 36", r"Five groups of the terms of $\dot V$ have product 1.", PROOF)
def equation_36(terms: str = paper.SET_35, groups: Sequence[str] = paper.GROUPS_36) -> Steps:
    found = {frozenset(_read(group.split(","))) for group in groups}
    yield step.exact("there are five", len(found) >= 5)
    yield step.exact("they come from (35)", all(g <= set(_read(terms.split(","))) for g in found))
    yield step.same("each has product 1", [sp.Mul(*group) for group in found], [1] * len(found))
    yield step.note("A sixth group has product 1 too; with it Theorem 5 needs no bound on $p$.")
    yield from step.rests_on(equation_34)


@ledger.claim("Equation 37", r"$\dot V$ is a sum of five brackets, times $e_1, \dots, e_5$.", PROOF)
def equation_37(
    groups: Sequence[str] = paper.GROUPS_36, coefficients: Sequence[str] = paper.EQUATION_47
) -> Steps:
    yield _five_brackets(groups, coefficients)


@ledger.claim(
    "Equation 38",
    r"The weights $b_i$ and coefficients $e_i$ can be chosen so that the brackets match every "
    r"term of $\dot V$.",
    PROOF,
)
def equation_38(printed: Sequence[str] = paper.SYSTEM_39 + paper.SYSTEM_38) -> Steps:
    yield step.exact("no condition is empty", all(formula(printed)))
    conditions = [x.xreplace(_numbered("e", _read(paper.EQUATION_47))) for x in _read(printed)]
    yield step.same("(46) and (47) meet them", conditions, [0] * len(printed), at_equilibrium)


@ledger.claim(
    "Equation 44",
    "Of the three equations (39) for $b_2$ and $b_3$, the first implies the other two.",
    PROOF,
    correction=Correction("The other two imply the first, as the proof needs.", converse=True),
    weight="formula",
)
def equation_44(printed: Sequence[str] = paper.SYSTEM_39, converse: bool = False) -> Steps:
    rows = sp.Matrix(formula(printed))
    yield step.exact("no equation is empty", all(rows))
    text = r"weighted by $\bar I$, $\bar U$ and $\bar T$ they add up to 0"
    yield step.same(text, rows.dot([*BAR.values()][1:]), sp.S.Zero, at_equilibrium)
    if not converse:
        _, b2, b3 = theorems.lyapunov_weights()
        first, second, _ = rows.subs({"b2": b2 / 2, "b3": b3 + formula("a21/a31") * b2 / 2})
        yield step.exact("the witness solves the first", ep.identical(at_equilibrium(first), 0))
        yield step.counterexample(
            "Halve the $b_2$ of (46), and add $a_{21}/a_{31}$ times that half to $b_3$. The first "
            "equation still holds, and the second fails.",
            {
                "for all rates": ep.nonnegative(second, True, SHARE),
                "at those of Figure 3": siut.evaluate(second.subs(BAR[S], 1), paper.FIGURE_3) > 0,
            },
            "import sympy as sp\nfrom epilib.papers.elhia2014 import formula, printed\n"
            'sp.solve(formula(printed.SYSTEM_39[0]), "b3")  # one solution for every b2',
        )
    yield step.exact("it is the converse that is claimed", converse)


@ledger.claim(
    "Equation 46",
    r"The weights $b_1 = 1$, $b_2$ and $b_3$ are positive. The paper prints a short and a long "
    "formula for them.",
    PROOF,
    correction=Correction(
        "In the short form of $b_3$, read $a_{23}a_{32}$ for $a_{23}a_{22}$. The long form is "
        "right, and the slip may be our transcription's.",
        short=[form.replace("a23*a22", "a23*a32") for form in paper.SHORT_46],
    ),
    weight="slip",
)
def equation_46(
    printed: Sequence[str] = paper.EQUATION_46, short: Sequence[str] = paper.SHORT_46
) -> Steps:
    b, solved = formula(printed), inverse().T * ETA * BAR[S]
    yield step.same(r"they are $\bar S(-A^{-T})\eta$", b, solved, at_equilibrium)
    yield step.same("the two forms agree", formula(short), b[1:])
    for weight in b:
        yield step.sign("they are positive", weight, strict=True)


@ledger.claim("Equation 47", f"If {HYPOTHESES}, no coefficient $e_i$ is negative.", PROOF)
def equation_47(printed: Sequence[str] = paper.EQUATION_47, bound: str = BOUND) -> Steps:
    yield from _signs(printed, bound)
    least, asked = theorems.five_cycle_limit(paper.FIGURE_3), siut.evaluate(bound, paper.FIGURE_3)
    yield step.note(f"For Figure 3 the bound is {asked:.4f}, and {least:.4f} would do.")


@ledger.claim(
    "Theorem 5",
    f"If {HYPOTHESES}, the endemic state is stable and attracts every solution with infection.",
    PROOF,
)
def theorem_5(coefficients: Sequence[str] = paper.EQUATION_47, bound: str = BOUND) -> Steps:
    yield from _signs(coefficients, bound)
    yield from step.rests_on(equation_36, equation_46)
    yield step.given("the AM–GM inequality")
    yield from _lasalle()


@ledger.claim(
    "Theorem 5 (any p)",
    r"If $R_0 > 1$, the endemic state is stable and attracts every solution with infection, for "
    r"any $0 \le p \le 1$ and any positive $\beta_i$.",
    "elhia2014-any-p",
    ours=True,
)
def theorem_5_any_p(weights: Sequence[str] = paper.EQUATION_46) -> Steps:
    b, sizes = formula(weights), theorems.cycle_coefficients()
    for x in (*b, sizes[0]):
        yield step.sign("the weights and the first coefficient are positive", x, strict=True)
    brackets = zip(sizes, theorems.groups(), strict=True)
    yield from step.cycles(_derivative(b), brackets, at_equilibrium, SHARE)
    yield from _lasalle()
