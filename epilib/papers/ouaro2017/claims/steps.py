"""The steps that sections 2 and 3 share. ``family`` is ``seis`` or ``seits``."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Steps
from epilib.model import Model, Values
from epilib.model.notation import number
from epilib.papers.ouaro2017 import experiments, theorems
from epilib.papers.ouaro2017.models import fraction_equations, fractions, fractions_for, seis
from epilib.papers.ouaro2017.printed import I, N, b, cbeta, d, i, mu, s, stages, tau, theta
from epilib.papers.ouaro2017.rates import read, sojourns

Formula = Callable[..., Any]  #: a printed formula, as a function of the number of stages
Family = Callable[[int], Model]
z, g = sp.symbols("z g")
INFECTED = "We read *a solution* as one with some infection."


def each_n(steps: Callable[[int], Any], most: int = 3) -> Steps:
    """The steps for one stage, two stages, and so on."""
    return step.each("$n$", range(1, most + 1), steps)


def same(text: str, printed: Formula, derived: Formula) -> Steps:
    """Two formulas of ``n`` are identical."""
    return each_n(lambda n: step.same(text, printed(n), derived(n)))


def changes(sizes: Model, drop: sp.Symbol = s) -> list[sp.Expr]:
    """The derivatives of all fractions but one, which is written as 1 less the others."""
    rest = {drop: 1 + drop - sum(fractions(sizes).symbols)}
    return [f.xreplace(rest) for x, f in fractions(sizes).rhs.items() if x != drop.name]


@cache
def threshold(sizes: Model, relative: bool = False) -> sp.Expr:
    """The next-generation matrix's threshold for the sizes, or for their fractions."""
    return ep.r0(fractions(sizes), at={"s": 1}) if relative else ep.r0(sizes)


def is_threshold(family: Family, printed: Formula, relative: bool = False) -> Steps:
    """A formula is the next-generation number, and so is ``R(mu)`` or ``R(b)``."""
    yield from same(
        f"it is the next-generation number, and equals $R({'b' if relative else ep.tex(mu)})$",
        lambda n: [printed(n), theorems.reproduction(family(n), b if relative else mu)],
        lambda n: [threshold(family(n), relative)] * 2,
    )


def equal_stages(family: Family, printed: str, most: int = 3) -> Steps:
    """The threshold when every stage has the activation rate ``k`` and treatment rate ``r_e``."""

    def alike(n: int) -> sp.Expr:
        rates = [(x, y) for y in sp.symbols("k r_e") for x in stages(y.name[0], n)]
        return threshold(family(n)).xreplace(dict(rates))

    return each_n(lambda n: step.same("it is the next-generation number", printed, alike(n)), most)


def fraction_system(sizes: Model, printed: sp.Matrix) -> Steps:
    """The printed fractions against the quotient rule, and against the model of fractions."""
    yield step.same("the quotient rule gives it", printed, [*fraction_equations(sizes).values()])
    inside = printed.xreplace({s: 1 + s - sum(fractions(sizes).symbols)})
    yield step.same("so do the flows between the fractions", inside[1:], changes(sizes))


def constant_sizes(sizes: Model, printed: sp.Matrix) -> Steps:
    """The printed condition and sizes, against the model and the theorem's functions."""
    condition, *state = printed
    at_rest = sp.Tuple(*sizes.equations.values()).xreplace({N: d * I / (b - mu)})
    left = at_rest.xreplace(dict(zip(sizes.symbols, state, strict=True)))
    wanted = [condition, *[0] * (len(state) - 1)]
    yield step.same(r"the sizes solve every equation but $\dot S$, the condition", wanted, [*left])
    scale = -mu / (b - mu) / sojourns(sizes, mu)[f"e{len(sizes.infected) - 1}"]
    derived = [
        scale * theorems.constant_condition(sizes),
        *theorems.constant_state(sizes, 1).values(),
    ]
    yield step.same(r"the condition is $G(\mu) = 1 - d/c\beta$", printed, derived)


def homogeneous(family: Family, degree: int) -> Steps:
    """Multiplying every size by ``z`` multiplies every derivative by ``z**degree``."""
    yield from same(
        "the system is homogeneous",
        lambda n: [z**degree * f for f in family(n).rhs.values()],
        lambda n: [
            f.xreplace({x: z * x for x in family(n).symbols}) for f in family(n).rhs.values()
        ],
    )
    yield step.note("We read the paper's *no stability* as no asymptotic stability.")


def falling(sizes: Model) -> Steps:
    """Every sojourn falls as ``z`` rises, and with them ``R(z)`` and ``G(z)``."""
    slopes = sp.Tuple(*(time.diff(z) for time in sojourns(sizes, z).values()))
    slopes = slopes.xreplace({x: sp.Dummy(positive=True) for x in slopes.free_symbols})
    yield step.exact("each $p_X(z)$ falls", all(x.is_negative for x in slopes))


def lyapunov(sizes: Model) -> Steps:
    """Theorems 2.11 and 3.8, on both sides of the threshold."""
    shares, p = fractions(sizes), read(sizes)
    W, L = theorems.lyapunov_factor(sizes), theorems.lyapunov_function(sizes)
    inside = {s: 1 + s - sum(shares.symbols)}
    yield step.same(r"$\dot L = iW$", i * W, shares.derivative(L), lambda f: f.xreplace(inside))
    free, *corners = (W.xreplace({x: int(x == y) for x in shares.symbols}) for y in shares.symbols)
    excess = (b + p.exits[-1]) * (threshold(sizes, True) - 1)
    yield step.same("without infection, $W$ has the sign of the threshold less 1", free, excess)
    for corner in corners:
        yield step.sign("$W < 0$ at every other corner", -corner, strict=True)
    for x in theorems.activation_chances(p, b):
        yield step.sign("the weights are positive", x, strict=True)
    if p.treated:
        inflow = np.dot([*p.rm, p.r], shares.symbols[1:-1])
        wanted = inflow - (theta + b - d * i) * tau
        yield step.same(r"$\tau$ follows the infected", wanted, fraction_equations(sizes)["tau"])
    yield step.given("LaSalle's principle")


def trichotomy(family: Family, printed: Formula) -> Steps:
    """Conjectures 2.13 and 3.10."""
    yield from is_threshold(family, printed)
    yield from same(
        r"$\dot L_z$ is as the chapter says, for every $z$",
        lambda n: theorems.lyapunov_growth(family(n), z),
        lambda n: family(n).derivative(theorems.lyapunov_function(family(n), z)),
    )
    yield from each_n(lambda n: falling(family(n)))
    yield step.note(f"The proof is ours. {INFECTED}")
    yield step.given("the Perron–Frobenius theorem")


def equilibrium(sizes: Model) -> Steps:
    """The sojourns at ``g = b - d i`` solve every equation, and sum to 1 where ``G`` balances."""
    times, G = sojourns(sizes, g), theorems.balance(sizes, g)
    unit_incidence = {b: g + d * i, cbeta: 1 / (s * i)}  # what is left is linear
    _, *infected = (f.xreplace(unit_incidence).expand() for f in fraction_equations(sizes).values())
    left = [f.xreplace({sp.Symbol(x): time for x, time in times.items()}) for f in infected]
    yield step.same("the $p_X(g)$ solve the equations of the infected", left, [0] * len(left))
    excess = d / cbeta - d * times["i"] + (b - g) * sum(times.values())
    yield step.same(
        r"the fractions sum to 1 where $G(g) = 1 - d/c\beta$", excess, G - 1 + d / cbeta
    )
    yield from falling(sizes)


def fate(family: Family, printed: str, ratio: str, bound: float = 1) -> Steps:
    """The population's growth rate has the sign of ``ratio - bound``."""
    yield from same(
        r"$\dot N$ is as printed",
        lambda n: family(n).expand(printed),
        lambda n: family(n).derivative("N"),
    )
    rate, excess = ep.parse(printed).subs({N: 1, I: i}), (ep.parse(ratio) - bound) * (mu + d * i)
    yield step.same(r"$\dot N/N$ changes sign where the ratio meets its bound", excess, rate)


def oscillation(witness: Values, small: Values, end: float, name: str) -> Steps:
    """Refute global stability twice: by the eigenvalues, and by a run to ``end`` that cycles.

    ``small`` is a witness with fewer stages, on which the Jacobian and ``chi`` must agree.
    """
    other = experiments.spectrum(small)[0]
    near, far = (abs(theorems.characteristic(small, x)) for x in (other, 1j * abs(other)))
    yield step.confirmed(
        rf"a case with $n = {len(read(small).k)}$ is unstable too, by the Jacobian and by $\chi$",
        other.real > 0 and near < 1e-3 * far,
    )
    found = ep.equilibria(*fractions_for(witness), at={"s": 1})
    alone, leading = (
        found.complete and [x.endemic for x in found] == [False, True],
        found[-1].eigenvalues[0],
    )
    before, last = experiments.orbit(witness, end)["i"][1:].reshape(10, -1)[-2:]
    lasting = abs(np.ptp(last) / np.ptp(before) - 1) < 1e-3 and last.max() > 1.2 * last.min() > 0
    yield step.counterexample(
        f"With {listed(witness)}, the threshold is {theorems.r1t(witness):.4f}. The one endemic "
        rf"equilibrium has eigenvalues ${number(leading.real, 2)} \pm {number(leading.imag, 3)}"
        rf"\sqrt{{-1}}$, and a solution cycles with $i$ between {last.min():.5f} and "
        f"{last.max():.5f}. These rates are far from those of tuberculosis.",
        {
            "exact elimination finds one endemic equilibrium, unstable": alone and leading.real > 0,
            "a simulation keeps oscillating": lasting,
        },
        equilibria_code(name),
    )


def equilibria_code(witness: str) -> str:
    """Lines that show the equilibria of one of the witnesses."""
    return (
        "from epilib.papers.ouaro2017 import fractions_for, witnesses\n"
        f'ep.equilibria(*fractions_for(witnesses.{witness}), at={{"s": 1}})'
    )


def listed(values: Values) -> str:
    """Values in the paper's notation."""
    return step.listed(values).replace(ep.tex("cbeta"), seis().tex("cbeta"))
