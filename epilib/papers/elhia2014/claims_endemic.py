"""Section 4.3: the endemic state and its Lyapunov function."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import sympy as sp

from epilib.algebra.formulas import identical, nonnegative
from epilib.analysis.lyapunov import volterra
from epilib.ledger import Finding, Verdict, judge
from epilib.model.notation import tex
from epilib.papers.elhia2014 import printed as paper
from epilib.papers.elhia2014 import theorems
from epilib.papers.elhia2014.audit import balanced, converges, inverse, ledger, numbered, signed
from epilib.papers.elhia2014.models import siut
from epilib.papers.elhia2014.theorems import BAR, S, formula

RATIOS = numbered("u", (x / bar for x, bar in BAR.items()))
LASALLE = "The AM–GM inequality and LaSalle's principle are taken as given."


def _with_weights(text: str) -> sp.Expr:
    return formula(text).xreplace(numbered("b", theorems.lyapunov_weights()))


def _group(text: str) -> list[sp.Expr]:
    return [formula(term) for term in text.split(",")]


def _derivative(weights: Sequence[sp.Expr]) -> sp.Expr:
    terms = zip([1, *weights], BAR.items(), strict=True)
    return siut.derivative(sum(b * volterra(x, bar) for b, (x, bar) in terms))


def _weighted(coefficients: Iterable[sp.Expr], brackets: Iterable[sp.Expr]) -> sp.Expr:
    return sp.Add(*(e * bracket for e, bracket in zip(coefficients, brackets, strict=True)))


@ledger.claim(
    "Proposition 4",
    "There is an endemic equilibrium, namely (22), if and only if $R_0 > 1$; it is unique.",
    "elhia2014-proposition-4",
)
def proposition_4(printed: Mapping[str, str] = paper.EQUATION_22) -> Finding:
    """Solve the equilibrium equations as the proof does, and compare with a simulation."""
    terms = numbered("R0", theorems.r0_terms()) | {sp.Symbol("R0"): theorems.r0()}
    terms[BAR[S]] = formula(printed["S"]).xreplace(terms)
    state = {sp.Symbol(x): formula(size).xreplace(terms) for x, size in printed.items()}
    incidence = formula("Lambda*(1 - 1/R0)").xreplace(terms)
    numbers = {x.name: siut.evaluate(size, paper.FIGURE_3) for x, size in state.items()}
    steps = {
        "equilibrium": all(identical(f.xreplace(state), 0) for f in siut.rhs.values()),
        "equation (26)": identical(sp.Matrix([*state.values()][1:]), incidence * inverse()[:, 0]),
        "sign": all(signed(time, strict=True) for time in inverse()[:, 0]),
        "simulation": converges(paper.FIGURE_3, numbers),
    }
    evidence = (
        r"With the corrected terms of (17), the point (22) solves the system exactly. Its "
        r"infected part is $\Lambda(1 - 1/R_0)$ times a positive vector, and the chapter shows "
        "that there is no other. Four simulations at Figure 3's values end within 0.001 of it."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 34", "The derivative of (28), expanded as in (32)–(34).", "elhia2014-theorem-5"
)
def equation_34(first: str = paper.EQUATION_32, last: str = paper.EQUATION_34) -> Finding:
    """Differentiate with the weights left free. Equation (33) is (34) before renaming."""
    change = _derivative(sp.symbols("b1:4"))
    steps = {
        "equation (32)": identical(formula(first), change),
        "equation (34)": identical(formula(last).xreplace(RATIOS), change),
    }
    return judge(Verdict.PROVED, r"The expansions of $\dot V$ are exact, for any $b_i$.", steps)


@ledger.claim("Equation 36", "Five groups of the terms (35) have product 1.", "elhia2014-theorem-5")
def equation_36(terms: str = paper.SET_35, groups: Sequence[str] = paper.GROUPS_36) -> Finding:
    """List every smallest subset with product 1. In four variables none has over five members."""
    found: list[set[sp.Expr]] = []
    for size in range(2, len(RATIOS) + 2):
        for subset in map(set, combinations(_group(terms), size)):
            if sp.Mul(*subset) == 1 and not any(group <= subset for group in found):
                found.append(subset)
    listed = [set(_group(group)) for group in groups]
    steps = {"each printed group has product 1": all(group in found for group in listed)}
    if not (missed := [group for group in found if group not in listed]):
        return judge(Verdict.PROVED, "A search of the subsets finds no other.", steps)
    named = " and ".join(f"${', '.join(sorted(map(tex, group)))}$" for group in missed)
    evidence = (
        f"A search of the subsets finds {len(found)} minimal groups with product 1. "
        "The paper lacks "
        f"{named}, and that is why Theorem 5 carries a restriction on $p$."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Equation 37",
    r"$\dot V$ is a sum of five AM–GM brackets with coefficients $e_1, \dots, e_5$.",
    "elhia2014-theorem-5",
)
def equation_37(
    groups: Sequence[str] = paper.GROUPS_36, coefficients: Sequence[str] = paper.EQUATION_47
) -> Finding:
    """Hold the printed sum against the derivative of (28)."""
    brackets = [(len(g) - sp.Add(*g)).xreplace(RATIOS) for g in map(_group, groups)]
    split = _weighted(map(_with_weights, coefficients), brackets)
    steps = {
        "identity": balanced(_derivative(theorems.lyapunov_weights()), split),
        "each product is 1": all(sp.Mul(*_group(group)) == 1 for group in groups),
    }
    return judge(Verdict.PROVED, "The sum of five brackets is exact, for every $p$.", steps)


@ledger.claim(
    "Equation 38", "The thirteen conditions on $b$ and $e$ have a solution.", "elhia2014-theorem-5"
)
def equation_38(printed: Sequence[str] = paper.SYSTEM_39 + paper.SYSTEM_38) -> Finding:
    """Put (46) and (47) into the conditions that do not merely define them."""
    e = numbered("e", map(_with_weights, paper.EQUATION_47))
    steps = {f"`{text}`": balanced(_with_weights(text).xreplace(e), 0) for text in printed}
    evidence = "The values (46) and (47) meet every condition exactly at the equilibrium."
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 44", "The first equation of (39) implies the other two.", "elhia2014-theorem-5"
)
def equation_44(printed: Sequence[str] = paper.SYSTEM_39) -> Finding:
    """Solve the first equation alone, and find the dependence that does hold."""
    first, second, third = map(formula, printed)
    _, b2, b3 = theorems.lyapunov_weights()
    witness = {"b2": b2 / 2, "b3": b3 + formula("a21/a31") * b2 / 2}
    combined = sp.Matrix([first, second, third]).dot([*BAR.values()][1:])
    steps = {
        "the witness solves the first": balanced(first.subs(witness), 0),
        "it fails the second": signed(second.subs(witness), strict=True),
        "the converse": balanced(combined, 0),
    }
    evidence = (
        "The first equation of (39) does not imply the other two. Halve the $b_2$ of (46), and add "
        "$a_{21}/a_{31}$ times that half to $b_3$: the first still holds and the second fails. "
        "By (44) the converse is true, and it is all that the proof uses."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim("Equation 46", "The weights $b_1, b_2, b_3$, all positive.", "elhia2014-theorem-5")
def equation_46(printed: Sequence[str] = paper.EQUATION_46) -> Finding:
    """The weights are the solution of (45)."""
    solved = inverse().T * sp.Matrix(sp.symbols("beta1:4")) * BAR[S]
    b = list(map(formula, printed))
    steps = {
        "b1": balanced(b[0], solved[0]),
        "b2 and b3": identical(sp.Matrix(b[1:]), solved[1:, 0]),
        "positive": all(signed(weight, strict=True) for weight in b),
    }
    evidence = (
        r"The weights are $\bar S(-A^{-T})\eta$. The short form of $b_3$ has $a_{23}a_{22}$ for "
        "$a_{23}a_{32}$ in our transcription; the long form beside it is right."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Equation 47",
    r"No $e_i$ is negative if $\beta_2 > \beta_3$ and $p > \gamma_1/(\gamma_1 + \gamma_2)$.",
    "elhia2014-theorem-5",
)
def equation_47(
    printed: Sequence[str] = paper.EQUATION_47, bound: str = "gamma1/(gamma1 + gamma2)"
) -> Finding:
    """Factor ``e5``, and compare its zero with the printed bound."""
    e, limit = list(map(_with_weights, printed)), theorems.five_cycle_limit()
    slope = formula("delta*(gamma1*beta3 + gamma2*beta2)*S_bar*I_bar/Delta")
    margin = (formula(bound) - limit).subs("beta2", formula("beta3 + excess"))
    steps = {
        "e1 to e4": all(map(signed, e[:4])),
        "e5": balanced(e[4], slope * (formula("p") - limit)) and signed(slope, strict=True),
        "the bound is enough": nonnegative(margin),
    }
    evidence = (
        r"$e_5$ has exactly the sign of $p - \gamma_1\beta_3/(\gamma_1\beta_3 + \gamma_2\beta_2)$. "
        f"For Figure 3 it changes sign at $p = {theorems.five_cycle_limit(paper.FIGURE_3):.4f}$, "
        f"far below the printed bound, {siut.evaluate(bound, paper.FIGURE_3):.4f}."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 5",
    r"If $R_0 > 1$ and $p > \gamma_1/(\gamma_1 + \gamma_2)$, the endemic equilibrium is globally "
    "asymptotically stable.",
    "elhia2014-theorem-5",
)
def theorem_5(
    coefficients: Sequence[str] = paper.EQUATION_47, bound: str = "gamma1/(gamma1 + gamma2)"
) -> Finding:
    """The paper's own proof, step by step."""
    parts = {
        "weights (46)": equation_46(),
        "identity (37)": equation_37(coefficients=coefficients),
        "signs (47)": equation_47(coefficients, bound),
    }
    evidence = (
        "The weights, the identity (37) and the signs of its coefficients are verified exactly. "
        r"The signs use the standing assumption $\beta_2 > \beta_3$. "
        f"Some infection must be present at the start. {LASALLE}"
    )
    return judge(
        Verdict.PROVED, evidence, {name: f.verdict == Verdict.PROVED for name, f in parts.items()}
    )


@ledger.claim(
    "Theorem 5 (any p)",
    "Beyond the paper: $R_0 > 1$ alone makes the endemic equilibrium globally stable.",
    "elhia2014-any-p",
)
def theorem_5_any_p(weights: Sequence[str] = paper.EQUATION_46) -> Finding:
    """The paper's function, with its derivative split into six cycles."""
    b, f = list(map(formula, weights)), theorems.cycle_coefficients()
    held = siut.rhs["S"].subs(S, BAR[S]) / BAR[S]
    steps = {
        "positive weights": all(nonnegative(weight, strict=True) for weight in b),
        "derivative": balanced(_derivative(b), _weighted(f, theorems.cycles())),
        "signs": all(map(signed, f)) and nonnegative(f[0], strict=True),
        "a constant S fixes the force of infection": balanced(
            held, formula("lambda").xreplace(BAR) - formula("lambda")
        ),
    }
    evidence = (
        "The derivative of the paper's own function is exactly a sum of six AM–GM brackets, with "
        r"coefficients that are non-negative for all $0 \le p \le 1$. The assumption "
        r"$\beta_2 > \beta_3$ is not needed either. Some infection must be present at the start. "
        f"{LASALLE}"
    )
    return judge(Verdict.PROVED, evidence, steps)
