"""The SEI systems, and sections A.1 and A.2: the reproduction numbers and extinction."""

import sympy as sp

import epilib as ep
from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Steps
from epilib.model import Model, Values
from epilib.papers.lozi_elaydi import printed as slides
from epilib.papers.lozi_elaydi import theorems, witnesses
from epilib.papers.lozi_elaydi.claims import shared
from epilib.papers.lozi_elaydi.claims.shared import FLOWS, IMPORT, next_state, put, same, same_at
from epilib.papers.lozi_elaydi.models import TOTALS, endogenous, exogenous, seit

ledger = Ledger("lozi_elaydi")
MAPS, NUMBER, GLOBAL = "lozi-maps", "lozi-r0", "lozi-theorem-3"


@ledger.claim("Equation 1", "The endogenous flows give system (1).", MAPS)
def equation_1(printed: sp.Matrix = slides.SYSTEM_1) -> Steps:
    yield same(FLOWS, printed, next_state(endogenous()))


@ledger.claim(
    "Equation 2",
    "With reinfection, the flows give system (2).",
    MAPS,
    correction=Correction(
        r"The term $e^{-\beta_1 I/N} S$ lacks its factor $\mu_1$, which the display above it has.",
        printed=slides.SYSTEM_2_ABOVE,
    ),
    weight="slip",
)
def equation_2(printed: sp.Matrix = slides.SYSTEM_2) -> Steps:
    point = witnesses.BISTABLE | witnesses.MANY_CASES
    yield same_at(FLOWS, printed, next_state(exogenous()), exogenous(), point)


@ledger.claim("Flow chart (SEI)", "The charts of systems (1) and (2) differ by one arrow.", MAPS)
def flow_chart(
    printed: sp.Matrix = slides.SYSTEM_1, with_arrow: sp.Matrix = slides.SYSTEM_2_ABOVE
) -> Steps:
    both = [next_state(exogenous(), mu2=0), next_state(exogenous())]
    yield step.redrawn(same("the arrows add up to both systems", [printed, with_arrow], both))


@ledger.claim(
    "Section A (population)",
    r"$N(t+1) = \Lambda + (1 - d) N - \gamma I$, so a population stays below $\Lambda/d$.",
    "lozi-population",
)
def population(printed: sp.Expr = slides.NEXT_TOTAL) -> Steps:
    for model in (endogenous(), exogenous(), seit()):
        yield same("it is each map's sum", printed, sum(next_state(model)), N=sum(model.symbols))
    slack = put("Lambda/d + (1 - d)*(N - Lambda/d)") - printed
    yield step.sign(r"an excess over $\Lambda/d$ shrinks by the factor $1 - d$ or more", slack)
    yield step.note(r"We read the bound as one on populations that start within it.")


@ledger.claim("Section A.1 (F and T)", "$F$ holds the new infections, and $T$ the rest.", NUMBER)
def matrices(printed: sp.Matrix = slides.F, transitions: sp.Matrix = slides.T) -> Steps:
    parts = ep.next_generation(endogenous())
    yield same("both follow from the flows", [printed, transitions], [parts.F, sp.eye(2) - parts.V])


@ledger.claim(
    "Section A.1 (next-generation matrix)",
    r"The printed matrix is the next-generation matrix $F (\mathrm{Id} - T)^{-1}$.",
    NUMBER,
    correction=Correction(
        r"The top right entry lacks a factor $\mu_1$, perhaps only in our transcription.",
        printed=slides.NEXT_GENERATION * sp.diag(1, put("mu1")),
    ),
    weight="slip",
)
def next_generation_matrix(printed: sp.Matrix = slides.NEXT_GENERATION) -> Steps:
    derived = ep.next_generation(endogenous()).matrix
    yield same_at("it follows from the flows", printed, derived, endogenous(), witnesses.ENDEMIC)


@ledger.claim("Section A.1 (R0)", r"Endogenous: $R_0 = \mu_1 \alpha \beta_1/(ab)$.", NUMBER)
def reproduction_number(printed: sp.Expr = slides.R0) -> Steps:
    for model in map(endogenous, TOTALS):
        yield same("it is the next-generation number with either total", printed, ep.r0(model))


@ledger.claim(
    "Section A.1 (endemic R0)",
    r"At the endemic state, $R_0(\mathcal E^*) = R_0 [(\mu_1 + d + r_1)S^* - \Lambda]/(\mu_1N^*)$.",
    "lozi-endemic-r0",
    correction=Correction(
        r"Unless $r_1 = r_2 = 0$, the bracket is $(\mu_1 + d)S^* - \Lambda - r_1E^* - r_2I^*$.",
        printed=slides.R0_ENDEMIC - theorems.formula("alpha*beta1*(r1*(S + E) + r2*I)/(N*a*b)"),
    ),
    weight="formula",
)
def endemic_reproduction_number(printed: sp.Expr = slides.R0_ENDEMIC) -> Steps:
    model, values = endogenous(), witnesses.ENDEMIC
    solved, (state,) = shared.equilibrium(model), theorems.endemic_states(model, values)
    derived = shared.generation_ratio(shared.jacobian(model))
    printed, derived = (put(x, N=shared.FIXED, **solved) for x in (printed, derived))
    yield same_at("it is the next-generation number there", printed, derived, model, values | state)
    yield step.note("The slides show no derivation; we follow the proof of Theorem 13.")


@ledger.claim(
    "Theorem 1",
    r"Endogenous: the disease-free state is locally stable if $R_0 \le 1$, a saddle if $R_0 > 1$.",
    "lozi-theorem-1",
    correction=Correction(
        "Assume admissible rates, with which no class loses more in a step than it holds. The "
        "slides surely mean this, and we read every later result so.",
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
        yield same("the Jacobian is right", jacobian, shared.when_free(shared.jacobian(model)))
    yield from shared.jury_steps(model, printed)
    if not admissible:
        values, free = witnesses.OVERDRAWN, ep.disease_free(model, witnesses.OVERDRAWN)
        number, root = model.evaluate(printed, values), shared.multipliers(model, values, free)[0]
        flipped = (jacobian + sp.eye(3)).xreplace(model.exact_values(values)).det() < 0
        yield step.counterexample(
            f"The slides bound no sum of rates. With {step.listed(values)}, $R_0 = {number:.2g}$, "
            f"yet the Jacobian has the eigenvalue ${root.real:.3g}$.",
            {"the Jury test fails": number < 1 and flipped, "it is unstable": abs(root) > 1},
            f"{IMPORT}ep.equilibria(endogenous(), witnesses.OVERDRAWN)",
        )
    yield from step.rests_on(theorem_3)  # for R0 = 1


@ledger.claim(
    "Theorem 2",
    "LaSalle's principle, quoted with one limit $c$ of the Lyapunov function for all orbits.",
    GLOBAL,
    correction=Correction("Swap the quantifiers: $c$ depends on the orbit.", one_level=False),
    weight="slip",
)
def theorem_2(starts: tuple[float, float] = (1, 2), one_level: bool = True) -> Steps:
    model = Model("I -> R : I/2", discrete=True)
    one, other = (ep.simulate(model, {}, {"I": x}, [0, 60])["2*I + R"][-1] for x in starts)
    yield step.sign("in our example $V$ never increases", -model.derivative("2*I + R"))
    if one_level:
        apart = model.derivative("I + R") == 0 and starts[0] != starts[1]
        yield step.counterexample(
            "If half of $I$ moves to $R$ at each step, $V = 2I + R$ never increases, yet orbits "
            f"from $I = {starts[0]}$ and $I = {starts[1]}$ end at $V = {one:g}$ and {other:g}.",
            {"$I + R$ is conserved": apart, "iteration finds two limits": abs(one - other) > 1e-9},
        )
    yield step.exact("each orbit has its own limit", not one_level)
    yield step.given("LaSalle's principle in its usual form")


@ledger.claim(
    "Theorem 3", r"Endogenous: the disease-free state is globally stable if $R_0 \le 1$.", GLOBAL
)
def theorem_3(printed: sp.Expr = slides.R0) -> Steps:
    yield from (shared.descent(endogenous(total)) for total in TOTALS)
    bound = put("alpha*mu1*(1 - phi1)*S - a*b*I", phi1="1 - beta1*I/N", S="N")
    yield same("that is less than $ab(R_0 - 1)I$", "a*b*(R - 1)*I", bound, R=printed)
    yield from step.rests_on(population, theorem_2)
    yield step.note("The rates are admissible, as in Theorem 1.")


@ledger.claim(
    "Theorem 3 (Lyapunov function)",
    r"The function $V$ printed for the proof of Theorem 3 never increases when $R_0 \le 1$.",
    GLOBAL,
    correction=Correction(
        r"Take $V = \alpha E + (d + \alpha + r_1) I$. The theorem stands.",
        printed=theorems.formula("alpha*E + a*I"),
    ),
    weight="formula",
)
def lyapunov_function(
    printed: sp.Expr = slides.LYAPUNOV, values: Values = witnesses.RISING
) -> Steps:
    model, start = endogenous(), {"S": 990, "E": 0, "I": 10}
    before, after = ep.simulate(model, values, start, [0, 1])[printed]
    change = put(model.derivative(printed), **start).xreplace(model.exact_values(values))
    covered = theorems.is_admissible(model, values) and ep.r0(model, values) <= 1
    yield step.counterexample(
        f"With {step.listed(values)} ($R_0 = {ep.r0(model, values):.3g}$), one step from "
        f"{step.listed(start)} takes $V$ from {before:.4g} to {after:.4g}.",
        {"it rises exactly": covered and change > 0, "it rises in a simulation": after > before},
        f'{IMPORT}ep.simulate(endogenous(), witnesses.RISING, {start}, [0, 1])["{printed}"]',
    )
    yield shared.descent(model, printed)
    yield from step.rests_on(theorem_3)
