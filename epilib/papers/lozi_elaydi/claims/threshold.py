"""Sections A.1 and A.2: the reproduction numbers and the disease-free state."""

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.maps import population
from epilib.papers.lozi_elaydi.claims.shared import FIXED, IMPORT, put, same_at
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous
from epilib.papers.lozi_elaydi.theorems import E, I, formula

ledger = Ledger("lozi_elaydi")


def descent_steps(model: Model, function: sp.Expr) -> Steps:
    """``function`` changes by what each route of infection gains, less a multiple of ``I``."""
    gains = "alpha*(mu1*(1 - phi1)*S + mu3*(1 - phi3)*T) + (d + r1)*mu2*(1 - phi2)*E"
    change = model.expand(theorems.specialise(model, f"{gains} - L1*I"))
    text = r"$V = \alpha E + aI$ changes by the new infections less a multiple of $I$"
    yield step.same(text, change, model.derivative(function))


@ledger.claim(
    "Section A.1 (F and T)", "$F$ holds the new infections, and $T$ the transitions.", "lozi-r0"
)
def matrices(printed: sp.Matrix = slides.F, transitions: sp.Matrix = slides.T) -> Steps:
    parts = ep.next_generation(endogenous())
    yield step.same(
        "both follow from the flows", [printed, transitions], [parts.F, sp.eye(2) - parts.V]
    )


@ledger.claim(
    "Section A.1 (next-generation matrix)",
    r"The entries of the next-generation matrix $F (\mathrm{Id} - T)^{-1}$.",
    "lozi-r0",
    correction=Correction(
        r"The top right entry lacks a factor $\mu_1$, perhaps through our transcription. $R_0$ is unaffected.",
        printed=slides.NEXT_GENERATION * sp.diag(1, theorems.mu1),
    ),
    weight="slip",
)
def next_generation_matrix(printed: sp.Matrix = slides.NEXT_GENERATION) -> Steps:
    derived = ep.next_generation(endogenous()).matrix
    yield same_at("it follows from the flows", printed, derived, endogenous(), witnesses.ENDEMIC)


@ledger.claim(
    "Section A.1 (R0)",
    r"$R_0 = \mu_1 \alpha \beta_1 / ((d + \alpha + r_1)(d + \gamma + r_2))$.",
    "lozi-r0",
)
def reproduction_number(printed: sp.Expr = slides.R0) -> Steps:
    derived = [ep.r0(endogenous(total)) for total in TOTALS]
    yield step.same("it is the next-generation number with either total", [printed] * 2, derived)


@ledger.claim(
    "Section A.1 (endemic R0)",
    r"At the endemic state, $R_0(\mathcal E^*) = R_0\,[(\mu_1 + d + r_1) S^* - \Lambda]/(\mu_1 N^*)$.",
    "lozi-endemic-r0",
    correction=Correction(
        r"This holds for $r_1 = r_2 = 0$. In general the bracket is $(\mu_1 + d) S^* - \Lambda - r_1 E^* - r_2 I^*$.",
        printed=slides.R0_ENDEMIC - formula("alpha*beta1*(r1*(S + E) + r2*I)/(N*a*b)"),
    ),
    weight="formula",
)
def endemic_reproduction_number(printed: sp.Expr = slides.R0_ENDEMIC) -> Steps:
    model, values = endogenous(), witnesses.ENDEMIC
    derived = formula("alpha/(a*b)") * shared.jacobian(model)[1, 2]
    ratio = formula("beta1*I/N*phi1/(1 - phi1)")
    printed, derived, ratio = (
        x.xreplace(FIXED).xreplace(shared.equilibrium(model)) for x in (printed, derived, ratio)
    )
    (state,) = theorems.endemic_states(model, values)
    yield same_at("it is the next-generation number there", printed, derived, model, values | state)
    yield step.same("it equals $x/(e^x - 1)$", ratio, derived)
    yield step.note(
        "The slides show no derivation; we read the number as the proof of Theorem 13 uses it."
    )


@ledger.claim(
    "Theorem 1",
    r"Endogenous: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-1",
    correction=Correction(
        "Assume admissible rates, with which no class loses more in a step than it holds. The slides "
        "surely mean this, and we read every later result so.",
        admissible=True,
    ),
    weight="slip",
)
def theorem_1(
    printed: sp.Expr = slides.R0,
    jacobian: sp.Matrix = slides.JACOBIAN_FREE,
    admissible: bool = False,
) -> Steps:
    for model in map(endogenous, TOTALS):
        yield step.same("the Jacobian is the model's", jacobian, shared.free_jacobian(model))
    if not admissible:
        model, values = endogenous(), witnesses.OVERDRAWN
        number, leading = (
            model.evaluate(printed, values),
            shared.multipliers(model, values, {"S": 1000})[0],
        )
        at_minus_one = (jacobian + sp.eye(3)).xreplace(model.exact_values(values)).det()
        yield step.counterexample(
            f"The slides bound no sum of rates. With {step.listed(values)}, $R_0 = {number:.2g}$, yet "
            f"the Jacobian has the eigenvalue ${leading.real:.3g}$.",
            {
                "the exact Jury test fails": number < 1 and at_minus_one < 0,
                "an eigenvalue is below $-1$": leading.real < -1,
            },
            f"{IMPORT}ep.equilibria(work.endogenous(), work.witnesses.OVERDRAWN)",
        )
    yield from shared.jury_steps(endogenous(), printed)
    yield step.note("The test is silent at $R_0 = 1$, where Theorem 3 decides.")
    yield from step.rests_on(theorem_3)


@ledger.claim(
    "Theorem 2",
    "LaSalle's principle, quoted with one limit $c$ of the Lyapunov function for all orbits.",
    "lozi-theorem-3",
    correction=Correction(
        "Swap the quantifiers: $c$ depends on the orbit. That is all that Theorem 3 needs.",
        one_level=False,
    ),
    weight="slip",
)
def theorem_2(starts: tuple[float, float] = (1, 2), one_level: bool = True) -> Steps:
    flows = "I -> R : I/2"
    model = Model(flows, discrete=True)
    ends = [ep.simulate(model, {}, {"I": x}, [0, 60])["2*I + R"][-1] for x in starts]
    yield step.sign("in our example $V$ never increases", -model.derivative("2*I + R"))
    if one_level:
        yield step.counterexample(
            "For the map that moves half of $I$ to $R$ at each step, $V = 2I + R$ never increases, yet the "
            f"orbits from $I = {starts[0]}$ and $I = {starts[1]}$ end at $V = {ends[0]:g}$ and $V = {ends[1]:g}$.",
            {
                "$I + R$ is conserved": model.derivative("I + R") == 0 and starts[0] != starts[1],
                "iteration finds two limits": abs(ends[0] - ends[1]) > 1e-9,
            },
            f'model = ep.Model("{flows}", discrete=True)\n[ep.simulate(model, {{}}, {{"I": x}}, [0, 60]).final for x in {starts}]',
        )
    yield step.exact("each orbit has its own limit", not one_level)
    yield step.given("LaSalle's principle in its usual form")


@ledger.claim(
    "Theorem 3",
    r"Endogenous, with admissible rates: the disease-free state is globally stable if $R_0 \le 1$.",
    "lozi-theorem-3",
)
def theorem_3(printed: sp.Expr = slides.R0) -> Steps:
    for model in map(endogenous, TOTALS):
        yield from descent_steps(model, theorems.lyapunov_function(model))
    bound = put("alpha*mu1*(1 - phi1)*S - a*b*I", phi1="1 - beta1*I/N", S="N")
    yield step.same(
        r"so it changes by less than $ab(R_0 - 1)I$", formula("a*b*I") * (printed - 1), bound
    )
    yield from step.rests_on(population, theorem_2)
    yield step.given("$1 - e^{-x} < x$")


@ledger.claim(
    "Theorem 3 (Lyapunov function)",
    r"The function $V$ printed for its proof never increases when $R_0 \le 1$.",
    "lozi-theorem-3",
    correction=Correction(
        r"The weights should be the left eigenvector of $(\mathrm{Id} - T)^{-1} F$, which gives "
        r"$V = \alpha E + (d + \alpha + r_1) I$ up to a factor. The theorem stands.",
        printed=formula("alpha*E + a*I"),
    ),
    weight="formula",
)
def lyapunov_function(
    printed: sp.Expr = slides.LYAPUNOV, values: Values = witnesses.RISING
) -> Steps:
    model, start = endogenous(), {"S": 990, "E": 0, "I": 10}
    before, after = ep.simulate(model, values, start, [0, 1])[printed]
    point = model.exact_values(values) | {x: start[x.name] for x in model.symbols}
    number = ep.r0(model, values)
    yield step.confirmed(
        "our example is admissible, with $R_0 < 1$",
        theorems.is_admissible(model, values) and number < 1,
    )
    yield step.counterexample(
        f"With {step.listed(values)} ($R_0 = {number:.3g}$), one step from {step.listed(start)} takes the printed $V$ from {before:.4g} to {after:.4g}.",
        {
            "it rises in exact arithmetic": model.derivative(printed).xreplace(point).is_positive,
            "it rises in a simulation": after > before,
        },
        f"{IMPORT}from epilib.papers.lozi_elaydi.printed import LYAPUNOV\n"
        f"ep.simulate(work.endogenous(), work.witnesses.RISING, {start}, [0, 1])[LYAPUNOV]",
    )
    yield step.sign("$V$ rises with $E$ and $I$", printed.diff(E) * printed.diff(I), strict=True)
    yield from descent_steps(model, printed * formula("alpha") / printed.diff(E))
    yield from step.rests_on(theorem_3)
