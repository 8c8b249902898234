"""The three tuberculosis maps of the slides, as flows.

The slides divide ``I`` now by the population ``N(t)`` and now by the constant ``N* = Lambda/d``.
The two differ once the disease kills, so each model takes ``total="N*"`` or ``total="N(t)"``.
"""

import functools

import sympy as sp

from epilib.errors import ModelError, excerpt
from epilib.model import Model, Values

TOTALS = ("N*", "N(t)")
MEANINGS = {
    "S": "susceptible",
    "E": "exposed: latent tuberculosis",
    "I": "infectious: active tuberculosis",
    "T": "treated",
    "N": "population that contacts are drawn from",
    "phi1": "chance that a susceptible escapes infection",
    "phi2": "chance that a latent case escapes reinfection",
    "phi3": "chance that a treated case escapes reinfection",
    "q": "share of treatments that are completed",
    "Lambda": "recruits per step",
    "d": "natural death rate",
    "gamma": "disease death rate",
    "alpha": "activation rate",
    "r1": "recovery rate, latent",
    "r2": "recovery rate, active",
    "mu1": "level of infection",
    "mu2": "level of reinfection",
    "mu3": "level of reinfection after treatment",
    "beta1": "transmission coefficient",
    "beta2": "transmission coefficient, latent",
    "beta3": "transmission coefficient, treated",
    "p": "share of treatments that end in relapse",
}

_COURSE = """
      -> S : Lambda
    S -> E : mu1*(1 - phi1)*S
    E -> I : alpha*E
    S ->   : d*S
    E ->   : d*E
    I ->   : (d + gamma)*I
"""
_RECOVERY = """
    E -> S : r1*E
    I -> S : r2*I
"""
_REINFECTION = """
    E -> I : mu2*(1 - phi2)*E
"""
_TREATMENT = """
    E -> T : r1*E
    I -> T : q*r2*I
    I -> E : p*r2*I
    T -> E : mu3*(1 - phi3)*T
    T ->   : d*T
"""


def endogenous(total: str = "N*") -> Model:
    """System (1): latent infection becomes active only by itself.

    >>> endogenous().derived["N"], endogenous("N(t)").derived["N"]
    (Lambda/d, E + I + S)
    """
    return _build("endogenous", _COURSE + _RECOVERY, 1, _checked(total))


def exogenous(total: str = "N*") -> Model:
    """System (2): a new contact can also activate a latent infection."""
    return _build("exogenous", _COURSE + _RECOVERY + _REINFECTION, 2, _checked(total))


def seit(total: str = "N*") -> Model:
    """System (3): recovery leads to a treated class, or back to latency."""
    return _build("SEIT", _COURSE + _REINFECTION + _TREATMENT, 3, _checked(total))


def exit_fractions(model: Model, values: Values | None = None) -> dict[str, sp.Expr]:
    """The share of each compartment that leaves in one step if nobody escapes infection.

    With all of them at most 1, the map keeps every compartment non-negative.

    >>> exit_fractions(exogenous())["E"]
    alpha + d + mu2 + r1
    """
    exposed = {sp.Symbol(name): 0 for name in model.where if name.startswith("phi")}
    shares = {}
    for x in model.symbols:
        leaving = sum(flow.rate.xreplace(exposed) for flow in model.flows if flow.source == x.name)
        shares[x.name] = model.evaluate(sp.expand(model.expand(leaving) / x), values)
    return shares


def _checked(total: str) -> str:
    if total not in TOTALS:
        raise ModelError(f"total must be 'N*' or 'N(t)', not {excerpt(total)}.")
    return total


@functools.cache
def _build(name: str, flows: str, routes: int, total: str) -> Model:
    treated = name == "SEIT"
    compartments = "SEIT" if treated else "SEI"
    where = {f"phi{i}": f"exp(-beta{i}*I/N)" for i in range(1, routes + 1)}
    where["N"] = "Lambda/d" if total == "N*" else " + ".join(compartments)
    return Model(
        flows,
        infected=["E", "I"],
        where=where | ({"q": "1 - p"} if treated else {}),
        discrete=True,
        name=f"Lozi and Elaydi: {name} model with {total}",
        meanings=MEANINGS,
        latex={f"phi{i}": rf"\varphi_{i}" for i in (1, 2, 3)},
        compartments=compartments,
    )
