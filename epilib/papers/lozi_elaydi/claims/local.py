"""Section A.4: local stability of the endemic state, and the two quoted theorems."""

import itertools

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims.shared import FIXED, jacobian, lam, next_state, put, same_at
from epilib.papers.lozi_elaydi.claims.threshold import reproduction_number
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import formula

ledger = Ledger("lozi_elaydi")
TWO_CYCLE = ep.parse("eta - 17*x^3/(4*(1 + x^4))")
DRIFTING = ep.parse("(x + 1)/2 + 2^(-t)")
x = sp.Symbol("x")


def _quadratic() -> sp.Expr:
    """The characteristic polynomial for ``gamma = 0``, less its factor ``lambda - 1 + d``."""
    whole = (lam * sp.eye(3) - put(jacobian(endogenous()), gamma=0)).det(method="berkowitz")
    return sp.cancel(whole / formula("lambda - c"))


@ledger.claim(
    "Theorem 13",
    r"If $\gamma = 0$, $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$ are small, the endemic state is locally stable.",
    "lozi-theorem-13",
)
def theorem_13(
    printed: sp.Matrix = slides.JACOBIAN_ENDEMIC, bound: sp.Expr = slides.BOUND_AT_ONE
) -> Steps:
    yield step.same(
        "the Jacobian is the model's", printed.xreplace(FIXED), put(jacobian(endogenous()), gamma=0)
    )
    yield step.same(
        "the slide's bound for $p(1)$ is its value",
        bound.xreplace(FIXED),
        _quadratic().subs(lam, 1),
    )
    yield from step.rests_on(always_stable)


@ledger.claim(
    "Theorem 13 (polynomial)",
    r"Two eigenvalues are the roots of the printed quadratic $p(\lambda)$.",
    "lozi-theorem-13",
    correction=Correction(
        r"Add $(r_2 - \mu_1 \varphi_1) \lambda + \alpha r_2 - r_1 (1 - d - r_2)$. The slide's later lower bound for "
        "$p(1)$ is exactly the true $p(1)$, so the loss may lie with our transcription.",
        printed=slides.POLYNOMIAL + formula("(r2 - mu1*phi1)*lambda + alpha*r2 - r1*(1 - d - r2)"),
    ),
    weight="formula",
)
def polynomial(printed: sp.Expr = slides.POLYNOMIAL) -> Steps:
    model, values, printed = endogenous(), witnesses.ENDEMIC, printed.xreplace(FIXED)
    (state,) = theorems.endemic_states(model, values)
    yield same_at(
        "its constant term is right",
        printed.subs(lam, 0),
        _quadratic().subs(lam, 0),
        model,
        values | state,
    )
    yield step.same("it is the quadratic factor", printed, _quadratic())


@ledger.claim(
    "Theorem 14",
    "Quoted: if the fixed point is locally stable, that of a nearby map attracts every orbit.",
    "lozi-quoted",
    weight="formula",
)
def theorem_14(example: sp.Expr = TWO_CYCLE) -> Steps:
    F, size = example.subs("eta", 0), 3.0
    yield step.exact(
        "0 is the only fixed point", sp.real_roots(sp.numer(sp.together(F - x))) == [0]
    )
    yield step.exact("it is locally stable", abs(F.diff(x).subs(x, 0)) < 1)
    for advance in [sp.lambdify(x, F)] * 200:
        size = advance(size)
    yield step.counterexample(
        rf"A local hypothesis is given a global conclusion. At $\eta = 0$ the map $x \mapsto {ep.tex(example)}$ has the single fixed point 0, "
        r"which is stable, yet $2 \mapsto -2 \mapsto 2$. We have not seen the quoted source, which may assume more. The slides use only the local conclusion, which is true.",
        {
            "the cycle is exact": (F.subs(x, 2), F.subs(x, -2)) == (-2, 2),
            "iteration from 3 ends on it": abs(abs(size) - 2) < 1e-9,
        },
        f'[ep.parse("{F}").subs("x", x) for x in (2, -2)]',
    )
    yield step.undecided("This map is no counterexample.")


@ledger.claim(
    "Theorem 15",
    "Quoted: local stability passes from a limiting equation to a non-autonomous one.",
    "lozi-quoted",
)
def theorem_15(example: sp.Expr = DRIFTING) -> Steps:
    limiting = sp.limit(example, sp.Symbol("t"), sp.oo)
    fixed = limiting.subs(x, 0) / (1 - limiting.diff(x))
    yield step.exact("our example converges uniformly", not sp.expand(example - limiting).has(x))
    yield step.exact("its limit has a stable fixed point", abs(limiting.diff(x)) < 1)
    yield step.exact(
        "that point is not fixed at $t = 0$", example.subs({x: fixed, "t": 0}) != fixed
    )
    yield step.undecided(
        "The slides give neither the hypotheses $A_1$ and $A_2$ nor equation (56), so the statement cannot be checked. "
        rf"Uniform convergence alone would not do: the limit of $x \mapsto {ep.tex(example)}$ has the stable fixed point {fixed}, "
        "which the map itself does not fix. Our proof of Theorem 16 does not need it."
    )


@ledger.claim(
    "Theorem 16",
    r"If $R_0(\mathcal E^*) < 1 < R_0$ and $r_1$, $r_2$, $\gamma$ are small, the endemic state is locally stable.",
    "lozi-theorem-16",
)
def theorem_16(printed: sp.Expr = slides.R0) -> Steps:
    yield step.same("the threshold is the model's", printed, ep.r0(endogenous()))
    yield step.note(
        "The slide says system (3) but stands in the section on (1), and we read it so. For (3) see Theorem 23."
    )
    yield from step.rests_on(always_stable)


@ledger.claim(
    "Section A.4 (local, all rates)",
    "For all admissible rates with $R_0 > 1$, and either total, the endogenous endemic state is locally stable.",
    "lozi-theorem-16",
    ours=True,
)
def always_stable() -> Steps:
    cubic, theta = theorems.characteristic_polynomial(), "alpha*mu1*beta1*phi1*S/(a*b*N)"
    resting = dict(S="a*b*I/(alpha*mu1*(1 - phi1))", E="b*I/alpha")
    ratio = "beta1*I/N*phi1/(1 - phi1)"
    for total, felt, size in zip(
        TOTALS, ("gamma", f"gamma*(1 - S/N*{ratio})"), ("Lambda/d", "N"), strict=True
    ):
        model, named = endogenous(total), cubic.subs("gamma", sp.Symbol("felt"))
        expected = put(named, felt=felt, theta=theta, g="mu1*(1 - phi1)", N=size)
        derived = (lam * sp.eye(3) - jacobian(model)).det(method="berkowitz")
        yield step.same("the characteristic polynomial is $P$", expected, derived)
        yield step.same(
            "$E$ and $I$ are at rest",
            put(next_state(model)[1:, :], **resting),
            formula([resting["E"], "I"]),
        )
    yield step.same(r"so $\theta = x/(e^x - 1)$", put(theta, **resting), ratio)
    box = dict(theta=(0, 1), alpha=(0, "a - d"), gamma=(0, "b - d"))
    rest = dict(g=(0, "1 - d"), a=("d", 1), b=("d", 1), d=(0, 1))
    yield step.sign("$P(1) > 0$", cubic.subs(lam, 1), {"theta": (0, 1)}, strict=True)
    margin = -cubic.subs({lam: -1, "theta": ep.parse("alpha*K/(a*b)")}) - ep.parse(
        "alpha*g*(2 - d - gamma)"
    )
    yield step.sign("$P(-1) < 0$", sp.expand(margin), dict(K=(0, "1 - g"), alpha=(0, 1)) | rest)
    _, p2, p1, p0 = sp.Poly(cubic, lam).all_coeffs()
    for quantity in (1 - p0, 1 + p0, 1 - p0**2 - p1 + p0 * p2):
        for name in box:
            yield step.sign(
                r"$1 \pm p_0$ and $H$ are concave in $\theta$, $\alpha$ and $\gamma$",
                sp.factor(-quantity.diff(name, 2)),
            )
        for corner in itertools.product(*box.values()):
            there = quantity.xreplace(
                dict(zip(map(sp.Symbol, box), map(ep.parse, corner), strict=True))
            )
            yield step.sign(
                "they are at least $dab$ at each corner", there - ep.parse("d*a*b"), rest
            )
    yield from step.rests_on(reproduction_number)
    yield step.given("the Jury test")
