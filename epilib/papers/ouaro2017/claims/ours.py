"""The book's own results and questions, all on the stability of the endemic fractions."""

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Ledger, Steps
from epilib.model import Model, Values
from epilib.papers.ouaro2017 import experiments, theorems, witnesses
from epilib.papers.ouaro2017.claims import steps
from epilib.papers.ouaro2017.models import fraction_equations, fractions, model_for, seis, seits
from epilib.papers.ouaro2017.printed import b, cbeta, d, delta, i, s, stages
from epilib.papers.ouaro2017.rates import read

ledger = Ledger("ouaro2017")
claim = ledger.claim
x, s_star, i_star = sp.symbols("lambda s_star i_star")
g = b - d * i_star
UNTREATED = "Without treatment, if $R_1 > 1$"


def _at_rest(text: str, sizes: Model, left: object, right: object) -> step.Step:
    return step.same(text, left, right, lambda formula: theorems.at_endemic(sizes, formula))


def _determinant(sizes: Model) -> sp.Expr:
    """The characteristic polynomial on the simplex, at the starred state."""
    others = fractions(sizes).symbols[1:]
    J = sp.Matrix(steps.changes(sizes)).jacobian(others).expand()
    J = J.xreplace({y: sp.Symbol(f"{y}_star") for y in others})
    return (x * sp.eye(len(others)) - J).det(method="laplace")


def _eigenvalues(n: int) -> Steps:
    sizes, p = seis(n), read(seis(n))
    weights = [k * sp.Symbol(f"{e}_star") for k, e in zip(p.k, stages("e", n), strict=True)]
    top, bottom = theorems.generation([g + q for q in p.exits], weights, x)
    at_x, at_0 = (s_star * theorems.reproduction(p, z) for z in (g + x, 0))
    yield _at_rest(r"$U$ is a mean of products of $a/(\lambda + a)$", sizes, at_x, top / bottom)
    U, h = sp.Symbol("U"), b * (1 - s_star) / s_star
    Q = (x + g + cbeta * i_star) * (x - d * i_star) + h * x * U / (1 - U)
    cleared = Q.subs(U, 0) * (bottom - top) + h * x * top
    wanted = x * (x + g) * sum(weights) * _determinant(sizes)
    yield _at_rest("$Q$ gives the characteristic polynomial", sizes, cleared, wanted)
    second = (x + g) * (x + delta * i_star / s_star) + h * (x / (1 - U) + g / (1 - sp.cancel(at_0)))
    yield _at_rest("$Q$ has its second form", sizes, second, Q)
    yield from steps.equilibrium(sizes)


def _real_part(n: int) -> Steps:
    c = theorems.real_part(n)
    lack = c[1].ring({powers: -size for powers, size in c[1].terms() if size < 0})
    positive = [c[0], c[1] + lack, *c[2:], *([4 * c[0] * c[2] - lack**2] if lack else [])]
    holds = all(size > 0 for polynomial in positive for size in polynomial.coeffs())
    yield step.exact(r"$\operatorname{Re} Y > 0$ on the imaginary axis if $g < 0$", holds)


@claim(
    "Local stability",
    rf"{UNTREATED}, the endemic fractions are linearly stable when $d\,i^* \le b$ or $n \le 3$.",
    "ouaro-local",
    ours=True,
)
def local_stability(most: int = 3) -> Steps:
    yield from steps.each_n(_eigenvalues)
    yield from steps.each_n(_real_part, most)
    yield step.given("that the roots of a polynomial move continuously with its coefficients")


def _lyapunov(n: int) -> Steps:
    sizes, shares, parts = seis(n), fractions(seis(n)), theorems.endemic_lyapunov(seis(n))
    w, B, x1, l1, Lambda = (parts[name] for name in ("w", "B", "x1", "l1", "Lambda"))
    wanted = -w * (i - i_star) - B * (s - s_star)
    yield _at_rest(r"$\dot s = -w(i - i^*) - B(s - s^*)$", sizes, wanted, shares.rhs["s"])
    wanted = d * (i - i_star) * Lambda + d * x1 * (s - s_star)
    yield _at_rest(
        r"$\dot\Lambda$ is as the chapter says", sizes, wanted, shares.derivative(Lambda)
    )
    gap = 1 + l1 * (delta + d * s_star) - x1 * w.subs(s, s_star) / B
    plain = (1 - s_star) * (1 + delta * l1) + (1 + (delta + d) * l1) * delta * i_star / B
    yield _at_rest("$K(s^*)$ is a sum of positive terms", sizes, plain, gap)
    # This identity needs no relation among the fractions, and is far quicker without one.
    fall = sum(parts["H"].diff(y) * f for y, f in fraction_equations(sizes).items())
    left = fall - g * parts["eta_star"] * (i - i_star) + parts["square"]
    free = {s: sp.Symbol("free")}
    yield from step.cycles(
        left, parts["cycles"], lambda f: theorems.at_endemic(sizes, f.xreplace(free))
    )


@claim(
    "Global stability",
    rf"{UNTREATED} and $d\,i^* \le b$, the endemic fractions are globally stable, for every $n$.",
    "ouaro-global",
    ours=True,
)
def global_stability() -> Steps:
    yield from step.rests_on(local_stability)
    yield from steps.each_n(_lyapunov)
    yield step.given("LaSalle's principle")


@claim(
    "Global stability (one stage)",
    f"{UNTREATED} and $n = 1$, the endemic fractions are globally stable.",
    "ouaro-one-stage",
    ours=True,
)
def one_stage(divergence: str = "-cbeta*(1 - e1 - i)/e1^2 - (cbeta - d)/e1 - k1/i^2") -> Steps:
    yield from step.rests_on(local_stability)
    e = sp.Symbol("e1")
    field = sp.Matrix(steps.changes(seis(1))) / (e * i)
    yield step.same("the divergence is the model's", divergence, field.jacobian([e, i]).trace())
    room = cbeta - d * steps.threshold(seis(1), True)
    yield step.sign(r"$R_1 > 1$ forces $c\beta > d$", room, strict=True)
    inside = {e: (0, 1 - i), i: (0, 1), cbeta: (d, None)}
    yield step.sign("the divergence is then negative", -ep.parse(divergence), inside, strict=True)
    yield from steps.lyapunov(seis(1))
    yield step.given("the theorems of Dulac and of Poincaré and Bendixson")


@claim(
    "Section 2.4 (few stages)",
    rf"{UNTREATED} and $n = 2$ or 3, global stability holds for $d\,i^* > b$ too.",
    "ouaro-one-stage",
    ours=True,
)
def few_stages(threshold: float = 1) -> Steps:
    yield from step.rests_on(local_stability)
    drawn = list(experiments.endemic_settings(300, threshold))
    yield step.exact("every setting has $R_1 > 1$", all(theorems.r1(v) > 1 for v in drawn))
    misses = []
    for values in (v for v in drawn if theorems.stability_margin(v) < 0):
        end = -60 / experiments.spectrum(values)[0].real
        final = experiments.paths(values, [0, end], count=1)[0].final
        misses.append(
            max(abs(final[y] / z - 1) for y, z in theorems.endemic_fractions(values).items())
        )
    yield step.supported(
        f"of {len(drawn)} random settings (seed {experiments.SEED}; rates log-uniform on 0.01 to "
        rf"1000, $R_1 - 1$ on 0.001 to 100), {len(misses)} have $d\,i^* > b$, and in each a run "
        "from a random state ends within 0.01% of the equilibrium",
        max(misses) < 1e-4,
    )


@claim(
    "Steady population (no Hopf point)",
    "Theorem 3.11 (2) is true of every solution with some infection, unless the endemic "
    "equilibrium has purely imaginary eigenvalues.",
    "ouaro-r2t",
    ours=True,
)
def away_from_hopf() -> Steps:
    yield from steps.each_n(lambda n: steps.equilibrium(seits(n)))
    sizes, p = seits(1), read(seits(1))
    feedback = cbeta * i_star * (theorems.balance(p, g) - theorems.balance(p, g + x)) / x
    chi = 1 - s_star * theorems.reproduction(p, g + x) + feedback
    wanted = chi * sp.prod(x + g + q for q in [*p.exits, p.theta])
    text = r"for $n = 1$, $\chi$ gives the characteristic polynomial"
    yield _at_rest(text, sizes, wanted, _determinant(sizes))
    yield step.given("the principle of linearised stability")


@claim(
    "Steady population (Hopf point)",
    r"With $R_{2T} = 1$ and an equilibrium that attracts locally, $N$ can still tend to 0.",
    "ouaro-hopf",
    ours=True,
)
def at_hopf(witness: Values = witnesses.HOPF) -> Steps:
    pair, _, third, *_ = experiments.spectrum(witness)
    critical = abs(pair.real) + abs(theorems.r2t(witness) - 1) < 1e-8 and third.real < 0
    rates = steps.listed({y: witness[y] for y in witness if witness[y] != witnesses.CYCLE.get(y)})
    yield step.confirmed(
        f"the cycle's rates with {rates} give a Hopf point with $R_{{2T}} = 1$", critical
    )
    cubic, power = experiments.hopf_drift(witness)
    times = np.linspace(0, 8, 8001)
    run = ep.simulate(model_for(witness), witness, {"S": 0.99, "I": 0.01}, times, rtol=1e-9)
    slope = np.polyfit(np.log(times[4000:]), np.log(run["N"][4000:]), 1)[0]
    yield step.supported(
        rf"it is supercritical, the normal form gives $N \propto t^{{{power:.5f}}}$, and a run "
        f"from $t = 4$ to 8 gives the power ${slope:.5f}$",
        cubic < 0 and power < 0 and abs(slope / power - 1) < 0.1,
    )
