"""The model, its invariant sets, its reproduction numbers and its equilibria."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.papers.elhajji2019 import printed as paper
from epilib.papers.elhajji2019 import theorems, witnesses
from epilib.papers.elhajji2019.models import sveir
from epilib.papers.elhajji2019.theorems import I, S, V, formula

ledger = Ledger("elhajji2019")
NUMBERS = "elhajji2019-numbers"
BOUNDS = "elhajji2019-proposition-1"
EQUILIBRIA = "elhajji2019-proposition-2"
REGION = "elhajji2019-corollary-1"


@cache
def _solved_in_turn() -> dict[sp.Symbol, sp.Expr]:
    """Each equation of (6), solved for its own compartment with those before it put in."""
    state: dict[sp.Symbol, sp.Expr] = {}
    for x, change in zip(sveir.symbols, sveir.rhs.values(), strict=True):
        state[x] = (change.subs(x, 0) / -change.diff(x)).xreplace(state)
    return state


def _quadratic() -> sp.Expr:
    """The equation for ``I``, divided by ``I`` and cleared of its denominators."""
    return formula("k_E*k_I*(k_S + beta*I)*(k_V + theta*beta*I)") * (1 - _solved_in_turn()[I] / I)


@ledger.claim(
    "Equation 1", "The flows add up to the five equations of system (1).", "elhajji2019-model"
)
def equation_1(printed: Mapping[str, str] = paper.SYSTEM_1) -> Steps:
    yield step.same("each equation is the balance of the flows", printed, sveir.rhs)


@ledger.claim(
    "Equation 2",
    r"The reproduction number is $\mathcal R = \varepsilon\beta(\bar S + \theta\bar V)/(k_Ek_I)$.",
    NUMBERS,
)
def equation_2(printed: str = paper.EQUATION_2) -> Steps:
    yield step.same("it is the next-generation number", formula(printed), ep.r0(sveir))


@ledger.claim(
    "Equation 3",
    "Written out, "
    r"$\mathcal R = \varepsilon\beta DS_{\mathrm{in}}(k_V + \theta p)/(k_Ek_Ik_Sk_V)$.",
    NUMBERS,
    correction=Correction(
        "In its own place our transcription repeats (4). Read the form that the proof of "
        "Proposition 3 quotes.",
        printed=paper.EQUATION_3,
    ),
    weight="slip",
)
def equation_3(printed: str = paper.EQUATION_4) -> Steps:
    yield step.same("it is the next-generation number", formula(printed), ep.r0(sveir))


@ledger.claim("Equation 4", r"$\mathcal R_0$ is $\mathcal R$ without vaccination.", NUMBERS)
def equation_4(printed: str = paper.EQUATION_4) -> Steps:
    without = ep.r0(sveir).subs("p", 0)
    yield step.same("it is the next-generation number at $p = 0$", formula(printed), without)


@ledger.claim(
    "Proposition 1",
    r"Solutions stay non-negative. The set $\Omega_1$, where the total is at most "
    r"$DS_{\mathrm{in}}/(D + m)$, is invariant and attracts them.",
    BOUNDS,
)
def proposition_1(bound: str = "D*S_in/(D + m)") -> Steps:
    for x, change in sveir.rhs.items():
        yield step.sign("an empty class cannot fall", change.subs(x, 0))
    total = sum(sveir.symbols)
    slack = formula("D + m") * (formula(bound) - total) - sveir.derivative(total)
    empty = dict.fromkeys(sveir.symbols, 0)
    yield step.same("the bound balances the feed", slack.xreplace(empty), sp.S.Zero)
    least = {f"m_{x}": ("m", None) for x in sveir.compartments}
    yield step.sign("the total falls towards its bound at least at the rate $D + m$", slack, least)
    yield step.note("We read the paper's *positive* as non-negative.")
    yield step.given("Nagumo's invariance theorem and scalar comparison")


@ledger.claim(
    "Equation 5",
    "Any excess of the total over its bound decays at least at the rate $D + m$.",
    BOUNDS,
)
def equation_5(printed: str = paper.EQUATION_5) -> Steps:
    bound = formula(printed)
    growth = formula("D*S_in") - formula("D + m") * bound
    yield step.same("the bound solves the comparison equation", bound.diff("t"), growth)
    yield step.same("it starts at the total", bound.subs("t", 0), "N0")
    yield from step.rests_on(proposition_1)


@ledger.claim(
    "Equation 7",
    "At an equilibrium, $I$ determines every other class.",
    EQUILIBRIA,
    correction=Correction(
        "The last expression for $R$ lacks the divisor $D + m_R$. Nothing else uses it.",
        printed=paper.SYSTEM_7 | {"R": f"{paper.SYSTEM_7['R']}/(D + m_R)"},
    ),
    weight="slip",
)
def equation_7(printed: Mapping[str, str] = paper.SYSTEM_7) -> Steps:
    yield step.same("each line solves its equation", formula(printed), _solved_in_turn())


@ledger.claim(
    "Equation 8",
    r"$I^*$ solves $aI^2 + bI + c = 0$, and $c$ has the sign of $1 - \mathcal R$.",
    EQUILIBRIA,
)
def equation_8(printed: Sequence[str] = paper.EQUATION_8, form: str = paper.FORM_OF_C) -> Steps:
    a, b, c = formula(printed)
    yield step.same("it is the equation for $I$", a * I**2 + b * I + c, _quadratic())
    yield step.same("the second form of $c$ is the first", formula(form), c)
    multiple = sp.factor(c / (1 - ep.r0(sveir)))
    yield step.sign(r"$c/(1 - \mathcal R)$ is positive", multiple, strict=True)


@ledger.claim(
    "Equation 8 (forms of b)",
    r"Four rewritings of $b$ show that $b > 0$ when $\mathcal R < 1$.",
    EQUILIBRIA,
    correction=Correction(
        "Skip the first three, and strike out the leading $D + m_V$ in the bracket of the last. "
        "Fractions lost in our transcription may be the cause; the conclusion stands.",
        printed=[paper.FORMS_OF_B[-1].replace("*(k_V + ", "*(", 1)],
    ),
    weight="formula",
)
def forms_of_b(printed: Sequence[str] = paper.FORMS_OF_B) -> Steps:
    yield from step.rests_on(equation_8)
    b = formula(paper.EQUATION_8[1])
    for form in reversed(printed):
        yield step.same("the form is $b$", formula(form), b)


@ledger.claim(
    "Proposition 2",
    r"There is one disease-free equilibrium, and one endemic one exactly when $\mathcal R > 1$.",
    EQUILIBRIA,
)
def proposition_2(free: Mapping[str, str] = paper.DISEASE_FREE) -> Steps:
    empty = {x: size.subs(I, 0) for x, size in _solved_in_turn().items()}
    yield step.same("$I = 0$ gives the disease-free state", formula(free), empty)
    yield from step.rests_on(equation_7, equation_8)
    a, b, c = formula(paper.EQUATION_8)
    yield step.sign(r"$a \ge 0$", a)
    margin = b - formula("theta*beta/(k_V + theta*p)") * c
    yield step.sign(r"$b > 0$ if $c \ge 0$", margin, strict=True)
    yield step.sign("also for a perfect vaccine", margin.subs("theta", 0), strict=True)
    yield step.given("Descartes' rule of signs")


@ledger.claim(
    "Corollary 1",
    r"$\Omega_2$, where also $S \le \bar S$ and $V \le \bar V$, is invariant and attracts.",
    REGION,
)
def corollary_1(bounds: Sequence[str] = ("S_bar", "V_bar")) -> Steps:
    free = ep.disease_free(sveir)
    yield step.same(
        "the bounds are the disease-free state", formula(bounds), [free[x] for x in "SV"]
    )
    u, w = S - formula(bounds[0]), V - formula(bounds[1])
    yield step.sign("the excess of $S$ decays", -formula("k_S") * u - sveir.rhs["S"])
    driven = formula("p") * u - formula("k_V") * w
    yield step.sign("the excess of $V$ decays, but for that of $S$", driven - sveir.rhs["V"])
    yield from step.rests_on(proposition_1)


@ledger.claim(
    "Corollary 1 (limits)",
    r"Upper bounds on $\liminf S$ and $\liminf V$ show that $\Omega_2$ attracts.",
    REGION,
    correction=Correction(
        r"For $\liminf$ read $\limsup$, as the proof itself does.", limit="upper"
    ),
    weight="slip",
)
def limits(limit: str = "lower") -> Steps:
    excess, times = ep.parse("1 + cos(t)"), sp.pi * sp.Symbol("n", integer=True)
    yield step.counterexample(
        f"An excess of ${ep.tex(excess)}$ has the {limit} limit 0, yet does not tend to 0.",
        {
            "it returns to 0": limit == "lower" and excess.subs("t", 2 * times + sp.pi) == 0,
            "it has no limit": isinstance(sp.limit(excess, "t", sp.oo), sp.AccumBounds),
        },
    )
    yield step.exact("the bounds are on upper limits", limit == "upper")
    yield from step.rests_on(corollary_1)


@ledger.claim(
    "Equation 9",
    r"If $S \le \bar S + \xi$ from time $T$ on, $V(t)$ has a bound that starts from $V(0)$.",
    REGION,
    correction=Correction(
        "Read $V(T)$ for $V(0)$ and $t - T$ for $t$. The corollary is unaffected.",
        printed=paper.EQUATION_9.replace("V0", "V_T").replace("k_V*t", "k_V*(t - T)"),
    ),
    weight="formula",
)
def equation_9(printed: str = paper.EQUATION_9) -> Steps:
    bound, values, start = formula(printed), paper.FIGURE_3_LEFT, witnesses.CROWDED
    growth = formula("p*(S_bar + xi)") - formula("k_V") * bound
    yield step.same("the bound solves the comparison equation", bound.diff("t"), growth)
    yield from step.rests_on(corollary_1)
    yield step.same(
        "it starts from a value of $V$", bound.subs({"t": 0, "T": 0, "V_T": "V0"}), "V0"
    )
    when = {"xi": 0.01, "T": 3, "t": 3}
    end = ep.simulate(sveir, values, start, [0, when["T"]]).final
    claimed = sveir.evaluate(bound.subs(when | {"V0": 0, "V_T": end["V"]}), values)
    closed = formula(f"V_bar + p*({start['S']} - S_bar)*(exp(-k_S*t) - exp(-k_V*t))/(k_V - k_S)")
    solved = sveir.evaluate((closed - formula("V_bar*exp(-k_V*t)")).subs(when), values)
    admissible = end["S"] < theorems.disease_free(values)["S"] + when["xi"]
    yield step.counterexample(
        f"Take the rates of Figure 3 (left), the start {step.listed(start)} and "
        f"{step.listed(when)}. Then $V = {end['V']:.3f}$ exceeds the bound, {claimed:.3f}.",
        {
            "a simulation breaks the bound": admissible and end["V"] > 1.01 * claimed,
            "so does the exact solution": solved > 1.01 * claimed,
        },
        "from epilib.papers.elhajji2019 import FIGURE_3_LEFT, sveir\n"
        f"ep.simulate(sveir, FIGURE_3_LEFT, {start}, [0, {when['T']}]).final",
    )
    yield step.same("it starts at time $T$", bound.subs("t", "T"), "V_T")


@ledger.claim(
    "Proposition 3",
    r"Vaccination does not raise $\mathcal R$ if and only if $\theta(D + m_S) \le D + m_V$.",
    "elhajji2019-proposition-3",
    correction=Correction("Assume $p > 0$, which the paper leaves unsaid.", unvaccinated=False),
    weight="slip",
)
def proposition_3(
    left: str = "theta*(D + m_S)", right: str = "D + m_V", unvaccinated: bool = True
) -> Steps:
    number, gap = ep.r0(sveir), formula(right) - formula(left)
    gain = number.subs("p", 0) - number
    yield step.sign(
        r"$\mathcal R_0 - \mathcal R$ is a positive multiple of $D + m_V - \theta(D + m_S)$",
        sp.factor(gain / gap),
        strict=True,
    )
    values = paper.FIGURE_4 | {"p": 0}
    if unvaccinated and sveir.evaluate(gap, values) < 0:
        yield step.counterexample(
            r"With $p = 0$ and the other rates of Figure 4, $\mathcal R = \mathcal R_0$ "
            "although the inequality fails.",
            {
                "the formulas are equal": gain.subs("p", 0) == 0,
                "so are the numbers": abs(ep.r0(sveir, values) - theorems.r0(values)) < 1e-12,
            },
        )


@ledger.claim(
    "Critical vaccination rate",
    r"If 1 lies strictly between $\mathcal R_0$ and $q\mathcal R_0$, then $\mathcal R = 1$ at the "
    r"positive rate $p = (D + m_S)(\mathcal R_0 - 1)/(1 - q\mathcal R_0)$.",
    "elhajji2019-vaccination",
    ours=True,
)
def critical_rate() -> Steps:
    number = ep.r0(sveir).subs("p", theorems.critical_vaccination_rate())
    yield step.same("the next-generation number is 1 there", number, 1)
    without, q = theorems.r0(), theorems.vaccination_factor()
    multiple = theorems.critical_vaccination_rate() * (1 - q * without) / (without - 1)
    text = r"the rate has the sign of $(\mathcal R_0 - 1)/(1 - q\mathcal R_0)$"
    yield step.sign(text, sp.factor(multiple), strict=True)


@ledger.claim(
    "Window of persistence",
    r"The dilution rates with $\mathcal R > 1$ form one bounded interval, perhaps empty.",
    "elhajji2019-dilution",
    ours=True,
)
def window() -> Steps:
    quartic = theorems.dilution_polynomial()
    multiple = sp.factor(quartic.as_expr() / (1 - ep.r0(sveir)))
    yield step.sign(r"a quartic in $D$ has the sign of $1 - \mathcal R$", multiple, strict=True)
    fourth, third, _, _, constant = quartic.all_coeffs()
    for coefficient in (fourth, third, constant):
        yield step.sign("only $D$ and $D^2$ can have negative coefficients", coefficient)
    yield step.given("Descartes' rule of signs")
