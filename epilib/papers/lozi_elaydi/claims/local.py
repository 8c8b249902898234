"""Section A.4: local stability of the endemic state, and the two quoted theorems."""

import functools
import itertools

import sympy as sp

from epilib.algebra.formulas import identical
from epilib.ledger import Finding, Verdict, judge
from epilib.model.expressions import TIME, parse
from epilib.model.notation import number
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.algebra import a, b, g, lam, phi1, theta
from epilib.papers.lozi_elaydi.claims.evidence import ledger, listed, multipliers
from epilib.papers.lozi_elaydi.endemic import endemic_states
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import E, I, N, S, alpha, beta1, d, gamma, mu1, r1, r2

CUBIC = (lam - 1 + d) * (
    (lam - 1 + a + g) * (lam - 1 + b) + alpha * g - a * b * theta
) + alpha * gamma * g
TWO_CYCLE = parse("eta - 17*x^3/(4*(1 + x^4))")
DRIFTING = parse("(x + 1)/2 + 2^(-t)")


def _quadratic() -> sp.Expr:
    """The characteristic polynomial for ``gamma = 0``, less its factor ``lambda - 1 + d``."""
    whole = (lam * sp.eye(3) - al.jacobian(endogenous()).subs(gamma, 0)).det(method="berkowitz")
    return sp.cancel(whole / (lam - 1 + d))


@functools.cache
def _cubic_steps(threshold: sp.Expr) -> dict[str, bool]:
    """The endemic state passes the Jury test for all admissible parameters and both totals."""
    steps, K = {}, sp.Symbol("K")
    for total in TOTALS:
        model, x = endogenous(total), beta1 * I / N
        ratio = threshold * phi1 * S / N
        felt = gamma if total == "N*" else gamma * (1 - S / N * x * phi1 / (1 - phi1))
        meaning = {a: th.a, b: th.b, g: mu1 * (1 - phi1), theta: ratio, gamma: felt}
        fixed = al.FIXED if total == "N*" else {}
        jacobian = al.jacobian(model)
        steps[f"the characteristic polynomial with {total}"] = identical(
            (lam * sp.eye(3) - jacobian).det(method="berkowitz"),
            CUBIC.xreplace(meaning).xreplace(fixed),
        )
        resting = {S: th.a * th.b * I / (alpha * mu1 * (1 - phi1)), E: th.b * I / alpha}
        steps[f"theta = x/(exp(x) - 1) with {total}"] = identical(
            al.next_state(model)[1:, :].xreplace(resting), sp.Matrix([resting[E], I])
        ) and identical(ratio.xreplace(resting), x * phi1 / (1 - phi1))
    _, c2, c1, c0 = sp.Poly(CUBIC, lam).all_coeffs()
    box = dict(g=(0, 1 - d), a=(d, 1), b=(d, 1), d=(0, 1))
    corners = [
        dict(zip((theta, alpha, gamma), corner, strict=True))
        for corner in itertools.product((0, 1), (0, a - d), (0, b - d))
    ]
    for name, quantity in {
        "p(0) < 1": 1 - c0,
        "p(0) > -1": 1 + c0,
        "no complex pair on the unit circle": 1 - c0**2 - c1 + c0 * c2,
    }.items():
        steps[name] = all(al.holds_on((quantity - d * a * b).xreplace(x), **box) for x in corners)
    at_minus_one = -CUBIC.subs({lam: -1, theta: alpha * K / (a * b)}) - alpha * g * (2 - d - gamma)
    return steps | {
        "p(1) > 0": identical(
            CUBIC.subs(lam, 1), d * a * b * (1 - theta) + g * (d * (b + alpha) + alpha * gamma)
        ),
        "p(-1) < 0": al.holds_on(
            sp.expand(at_minus_one), K=(0, 1 - g), gamma=(0, 1), alpha=(0, 1), **box
        ),
    }


@ledger.claim(
    "Theorem 13",
    r"If $\gamma = 0$, $R_0 > 1$ and $r_1$, $r_2$ are small, the endemic state is locally stable.",
    "lozi-theorem-13",
)
def theorem_13(
    printed: sp.Matrix = slides.JACOBIAN_ENDEMIC, bound: sp.Expr = slides.BOUND_AT_ONE
) -> Finding:
    jacobian, at_one = al.jacobian(endogenous()).subs(gamma, 0), _quadratic().subs(lam, 1)
    steps = _cubic_steps(slides.R0) | {
        "the Jacobian": identical(printed.xreplace(al.FIXED), jacobian),
        "p(1) is the printed bound": identical(bound.xreplace(al.FIXED), at_one),
    }
    evidence = (
        "The Jury inequalities are verified exactly for all admissible parameters; the Jury test "
        r"is taken as given. So $r_1$ and $r_2$ need not be small, and the hypothesis "
        r"$R_0(\mathcal{E}^*) < 1$ holds by itself. The test at $\lambda = -1$, which the slide "
        r"calls clear, uses $\mu_1\beta_1 \le 1$."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Theorem 13 (polynomial)", r"The quadratic factor $p(\lambda)$ in its proof.", "lozi-theorem-13"
)
def polynomial(printed: sp.Expr = slides.POLYNOMIAL) -> Finding:
    model, values = endogenous(), witnesses.ENDEMIC
    (state,) = endemic_states(model, values)
    mended = printed + (r2 - mu1 * phi1) * lam + alpha * r2 - r1 * (1 - d - r2)
    leading = min(multipliers(model, values, state).real)
    wrong, right = (model.evaluate(f.subs(lam, leading), values | state) for f in (printed, mended))
    steps = {
        "the correction": identical(mended.xreplace(al.FIXED), _quadratic()),
        "only the corrected form vanishes at an eigenvalue": abs(right) < 1e-9 < abs(wrong),
    }
    evidence = (
        r"The printed $p(\lambda)$ lacks the terms $(r_2 - \mu_1 \varphi_1) \lambda + \alpha r_2 - "
        rf"r_1 (1 - d - r_2)$. With {listed(values)}, it is {number(wrong)} at the eigenvalue "
        f"{number(leading)}. The slide's later lower bound for $p(1)$ is exactly the true $p(1)$, "
        "so the slip, which may lie with the transcription, does not reach the theorem."
    )
    return judge(Verdict.CORRECTED, evidence, steps)


@ledger.claim(
    "Theorem 14",
    "Quoted: if the fixed point is locally stable, that of a nearby map attracts every orbit.",
    "lozi-quoted",
)
def theorem_14(example: sp.Expr = TWO_CYCLE) -> Finding:
    x = sp.Symbol("x")
    F = example.subs("eta", 0)
    step, orbit = sp.lambdify(x, F), [3.0]
    for _ in range(200):
        orbit.append(step(orbit[-1]))
    steps = {
        "0 is the only fixed point": sp.real_roots(sp.numer(sp.together(F - x))) == [0],
        "its spectral radius is below 1": abs(F.diff(x).subs(x, 0)) < 1,
        "an exact cycle": (F.subs(x, 2), F.subs(x, -2)) == (-2, 2),
        "iteration finds the cycle": abs(abs(orbit[-1]) - 2) < 1e-9,
    }
    evidence = (
        "As the slide quotes it, a local hypothesis is given a global conclusion. On the real "
        r"line, $F(x, \eta) = \eta - 17 x^3 / (4 + 4 x^4)$ has at $\eta = 0$ the single fixed "
        r"point 0, with derivative 0, yet $2 \mapsto -2 \mapsto 2$ exactly, and iteration from 3 "
        "ends on that cycle. We have not seen the source that is quoted, which may assume more. "
        "The local conclusion, all that the slides use, is the implicit function theorem."
    )
    return judge(Verdict.REFUTED, evidence, steps)


@ledger.claim(
    "Theorem 15",
    "Quoted: local stability passes from a limiting equation to a non-autonomous one.",
    "lozi-quoted",
)
def theorem_15(example: sp.Expr = DRIFTING) -> Finding:
    x = sp.Symbol("x")
    limiting = sp.limit(example, TIME, sp.oo)
    (fixed,) = sp.solve(limiting - x, x)
    steps = {
        "the convergence is uniform": not sp.expand(example - limiting).has(x),
        "the limiting fixed point is stable": abs(limiting.diff(x).subs(x, fixed)) < 1,
        "it is not fixed at t = 0": example.subs({x: fixed, TIME: 0}) != fixed,
    }
    evidence = (
        "The slides give neither the hypotheses $A_1$ and $A_2$ nor equation (56), so the "
        "statement cannot be checked. Uniform convergence alone would not do: the limit of "
        r"$x \mapsto (x + 1)/2 + 2^{-t}$ has the stable fixed point 1, which the map itself never "
        "fixes. Our proof of Theorem 16 does not need it."
    )
    return judge(Verdict.OPEN, evidence, steps)


@ledger.claim(
    "Theorem 16",
    r"If $R_0 > 1$ and $r_1$, $r_2$, $\gamma$ are small, the endemic state is locally stable.",
    "lozi-theorem-16",
)
def theorem_16(printed: sp.Expr = slides.R0) -> Finding:
    evidence = (
        "The slide says system (3), but stands in the section on system (1), and we read it so; "
        "for system (3) see Theorem 23. The cubic characteristic polynomial and its Jury "
        "inequalities are verified exactly for all admissible parameters, with $N^*$ or $N(t)$, so "
        "nothing need be small. The Jury test is taken as given."
    )
    return judge(Verdict.PROVED, evidence, _cubic_steps(printed))
