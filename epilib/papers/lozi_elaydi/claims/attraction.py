"""Section A.4: global stability of the endemic state, which the slides leave unproved."""

import numpy as np
import sympy as sp

from epilib.algebra.formulas import identical
from epilib.analysis.lyapunov.formulas import volterra
from epilib.dynamics.simulate import simulate
from epilib.ledger import Finding, Verdict, judge
from epilib.model import Model
from epilib.model.notation import number
from epilib.model.numeric import Array
from epilib.papers.lozi_elaydi import algebra as al
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems as th
from epilib.papers.lozi_elaydi import witnesses
from epilib.papers.lozi_elaydi.algebra import a, b, g, phi1
from epilib.papers.lozi_elaydi.claims.evidence import ledger, listed
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import E, I, Lambda, S, alpha, d, gamma, mu1

SAMPLES, SEED, STEPS = 2000, 1, 4000
LONGEST_EXIT = sp.Rational(2, 3)


def entropy_steps(model: Model, step: sp.Matrix, case: dict[sp.Symbol, int]) -> dict[str, bool]:
    """The algebra of the Volterra proof, for the map ``step`` in which nobody returns to ``S``."""
    s, e, i, S_star, I_star, g_star = sp.symbols("s e i S_star I_star g_star")
    relapse = th.specialise(model, th.p * th.r2)
    A, B, relapse = (f.xreplace(case) for f in (th.a, th.b, relapse))
    E_star, stay = B * I_star / alpha, 1 - d - g_star
    infections = A * E_star - relapse * I_star
    point = {S: s * S_star, E: e * E_star, I: i * I_star, phi1: 1 - g / mu1}
    point[Lambda] = (d + g_star) * S_star
    # Each compartment's next value, as amounts at the equilibrium times ratios.
    parts = [
        [(point[Lambda], 1), (stay * S_star, s * (1 - d - g) / stay)],
        [(infections, s * g / g_star), ((1 - A) * E_star, e), (relapse * I_star, i)],
        [(B * I_star, e), ((1 - B) * I_star, i)],
    ]
    sizes, weights = (S_star, E_star, I_star), (1, 1, A / alpha)
    logs = {s * (1 - d - g) / stay: sp.log(s) - sp.Symbol("log_stay")}
    logs[s * g / g_star] = sp.log(s) - sp.Symbol("log_infect")

    def Phi(u: sp.Expr) -> sp.Expr:
        return u - 1 - logs[u] if u in logs else volterra(u, sp.S.One)

    bound: sp.Expr = sum(
        weight * (sum(amount * Phi(u) for amount, u in row) - size * Phi(now))
        for weight, row, size, now in zip(weights, parts, sizes, (s, e, i), strict=True)
    )
    K = g_star * sp.Symbol("log_infect") + stay * sp.Symbol("log_stay")
    means = sp.Matrix([sum(amount * u for amount, u in row) for row in parts])
    balanced = {S_star: infections / g_star}
    x, c = sp.symbols("x c")
    divergence = g_star * sp.log(g_star / g) + (c - g_star) * sp.log((c - g_star) / (c - g))
    slope = c * (mu1 - g) / (c - g) * g_star * (1 / g_star - 1 / g)
    return {
        "the map is the model's": identical(
            *(f.xreplace(case) for f in (step, al.next_state(model)))
        ),
        "each next value is a weighted mean": identical(
            step[:3, :].xreplace(case).xreplace(point).xreplace(balanced), means.xreplace(balanced)
        )
        and identical(sp.Matrix([sum(w for w, _ in row) for row in parts]), sp.Matrix(sizes)),
        "Jensen's bound": identical(
            *(f.xreplace(balanced) for f in (bound, S_star * (K - g_star * Phi(i) - d * Phi(s))))
        ),
        "the slope of K": identical(divergence.diff(g) * (mu1 - g), slope),
        "its factor is at most mu1": al.holds_on(
            mu1 * (c - g) - c * (mu1 - g), g=(0, 1), mu1=(0, c), c=(0, 1)
        ),
        "the slope of 1/(1 - exp(-x))": identical(
            (1 / (1 - sp.exp(-x))).diff(x), -1 / (2 * sp.sinh(x / 2).rewrite(sp.exp)) ** 2
        ),
    }


def unsettled(model: Model, samples: int, seed: int, steps: int) -> int:
    """How many random orbits have not come to rest at a positive state after so many steps.

    The rates are log-uniform, with ``gamma``, ``r1`` and ``r2`` positive and ``R0 >= 1.2``.
    At rest, no compartment changes by a billionth of itself in a step.
    """
    rng, size = np.random.default_rng(seed), 200 * samples

    def draw(low: float) -> Array:
        return np.exp(rng.uniform(np.log(low), 0, size))

    v = {name: draw(0.01) for name in ("d", "gamma", "alpha", "r1", "r2")}
    v |= {"mu1": draw(0.1), "beta1": draw(0.1), "Lambda": v["d"]}
    exits = [model.evaluate(share, v) for share in (th.a, th.b, d + mu1)]
    kept = (np.max(exits, axis=0) <= 1) & (th.reproduction_number(model, v) >= 1.2)
    p = np.array([v[name][kept][:samples] for name in model.parameters])
    x = rng.dirichlet(np.full(3, 0.5), samples).T * rng.uniform(0.1, 2, samples)
    for _ in range(steps):
        x = x + model.numeric.rhs(0, x, p)
    return samples - int((abs(model.numeric.rhs(0, x, p)) < 1e-9 * x).all(axis=0).sum())


@ledger.claim(
    "Section A.4 (global, no recovery)",
    "Ours: with $N^*$, the endemic state is globally stable if $R_0 > 1$ and $r_1 = r_2 = 0$.",
    "lozi-entropy",
)
def global_without_recovery(printed: sp.Matrix = slides.SYSTEM_1) -> Finding:
    evidence = (
        r"For the map with $N^*$, and any $\gamma$, a Volterra function decreases along every "
        "orbit. The identities are verified exactly; Jensen's inequality, $\\sinh x > x$ and "
        "LaSalle's principle are taken as given."
    )
    return judge(Verdict.PROVED, evidence, entropy_steps(endogenous(), printed, al.NO_RECOVERY))


@ledger.claim(
    "Section A.4 (global, no disease deaths)",
    r"Ours: it is globally stable if $R_0 > 1$, $\gamma = 0$, $d + \alpha + r_1 \le 2/3$ and "
    r"$d + \alpha + r_2 \le 1$.",
    "lozi-energy",
)
def global_without_deaths(
    printed: sp.Matrix = slides.SYSTEM_1, longest_exit: sp.Expr = LONGEST_EXIT
) -> Finding:
    y, v, g_next, secant, room = sp.symbols("y v g_next secant room")
    step = printed.xreplace({phi1: 1 - g / mu1}).xreplace(al.SHORT).subs(gamma, 0)
    point = {I: y, E: (v + b * y) / alpha}
    _, E_next, I_next = step.subs(S, 1 - E - I).xreplace(point)
    v_next = alpha * E_next - b * I_next

    def ell(z: sp.Expr) -> sp.Expr:
        return alpha - (alpha + b) * z

    force_next = (g_next * ell(y + v) - a * b * (y + v)).subs(g_next, g + secant * v)
    m = (1 - a) * (1 - b) - (1 - alpha - b) * g - secant * room
    box = dict(g=(0, 1), secant=(0, 1), room=(0, alpha), alpha=(0, 1 - b), a=(0, 1), b=(0, 1))
    half, stiffness = sp.S.Half, a * (1 + b)
    steps = {
        "the map is the model's": identical(printed, al.next_state(endogenous())),
        "v is the step of y": identical(I_next, y + v),
        "the equation of motion": identical(v_next, m.subs(room, ell(y + v)) * v + force_next),
        "orbits enter l(y) > 0": identical(
            ell(y + v), (1 - alpha - b) * ell(y) + alpha * (alpha + b) * (1 - E - I).xreplace(point)
        ),
        "m <= (1 - a)(1 - b)": al.holds_on((1 - a) * (1 - b) - m, **box),
        "m >= -a(1 - b)": al.holds_on(a * (1 - b) + m, **box),
        "friction wins if a <= 1/2": al.holds_on(
            1 - (1 - a) * (1 - b) - stiffness / 2 - b / 4, a=(0, half), b=(0, 1)
        ),
        "friction wins if a >= 1/2": al.holds_on(
            1 - a * (1 - b) - stiffness / 2 - b / 4, a=(half, longest_exit), b=(0, 1)
        ),
    }
    evidence = (
        "For the map with $N^*$ or $N(t)$, the prevalence moves like a ball with friction, and "
        "its energy decreases. The identities and polynomial inequalities are verified exactly; "
        "Taylor's theorem is taken as given. The conditions hold whenever both infected stages "
        "last two steps or more on average."
    )
    return judge(Verdict.PROVED, evidence, steps)


@ledger.claim(
    "Section A.4 (global stability)",
    "Left unproved: the endogenous endemic state is globally stable whenever $R_0 > 1$.",
    "lozi-open",
)
def global_stability(steps: int = STEPS) -> Finding:
    settled = {
        f"every orbit with {total} settles": not unsettled(endogenous(total), SAMPLES, SEED, steps)
        for total in TOTALS
    }
    low, high, again = simulate(
        endogenous(), witnesses.PERIOD_TWO, witnesses.MANY_CASES, [0, 2001, 2002, 2003]
    )["I"][1:]
    settled["a cycle beyond the bound on beta1"] = abs(again - low) < 1e-6 < 1 < abs(high - low)
    evidence = (
        "Undecided outside the two cases that we prove. The evidence is in favour: the state is "
        f"always locally stable, and for {SAMPLES:,} random admissible parameter sets with "
        rf"$\gamma, r_1, r_2 > 0$ and $R_0 \ge 1.2$ (seed {SEED}), the orbit from a random state "
        f"has come to rest there after {steps:,} steps, with $N^*$ and with $N(t)$. A proof must "
        rf"use a bound on $\beta_1$: with {listed(witnesses.PERIOD_TWO)}, $I$ alternates "
        f"between {number(min(low, high))} and {number(max(low, high))}."
    )
    return judge(Verdict.OPEN, evidence, settled)
