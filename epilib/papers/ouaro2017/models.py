"""SE^nIS and SE^nITS in a growing population, as sizes and as fractions."""

from functools import cache
from typing import Any

import sympy as sp

from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.flows import Flow
from epilib.papers.ouaro2017.rates import read

LATEX = {"cbeta": r"c\beta"}
_MEANINGS = {
    "S": "susceptible",
    "I": "infectious",
    "T": "under treatment",
    "N": "whole population",
    "b": "birth rate",
    "mu": "natural death rate",
    "cbeta": "effective contact rate",
    "delta": "natural recovery rate",
    "d": "disease death rate",
    "r": "treatment rate of the infectious",
    "theta": "recovery rate under treatment",
    "dT": "disease death rate under treatment",
}
_STAGE_MEANINGS = {
    "E": "latent, stage {}",
    "k": "activation rate from stage {}",
    "v": "rate of passing from stage {} to the next",
    "r": "treatment rate in stage {}",
    "d": "disease death rate in stage {}",
}


def seis(n: int = 3, deaths: bool = False) -> Model:
    """System (2.1), with ``n`` latent stages. ``deaths`` adds section 5's rates ``d1 ... dn``.

    >>> seis(2).parameters
    ('b', 'cbeta', 'd', 'delta', 'k1', 'k2', 'mu', 'v1')
    """
    return _sizes(_stages(n), False, deaths)


def seits(n: int = 3, deaths: bool = False) -> Model:
    """System (3.1), with treatment. ``deaths`` adds section 5's rates ``d1 ... dn`` and ``dT``.

    >>> seits(2).compartments
    ('S', 'E1', 'E2', 'I', 'T')
    """
    return _sizes(_stages(n), True, deaths)


def fraction_name(compartment: str) -> str:
    """The paper's name for a compartment's share of the population."""
    return "tau" if compartment == "T" else compartment.lower()


@cache
def fractions(sizes: Model) -> Model:
    """The flows between the fractions of a model of sizes: systems (2.8) and (3.7).

    A transfer stays a transfer. A birth dilutes every class in favour of ``s``; a disease death
    hands its share to the other classes in proportion; natural deaths change no share. Where the
    fractions sum to 1 these are the printed equations. Unlike those, they conserve the sum
    everywhere, so rounding errors in it cannot grow. Pass ``at={"s": 1}`` to the analyses.

    >>> fractions(seits(1)).compartments
    ('s', 'e1', 'i', 'tau')
    """
    share = _shares(sizes)
    natural = [Flow(X.name, None, sp.Symbol("mu") * X) for X in share]
    common = natural if all(flow in sizes.flows for flow in natural) else []
    flows = []
    for source, target, size_rate in (flow for flow in sizes.flows if flow not in common):
        rate = size_rate.xreplace({**share, sp.Symbol("N"): sp.S.One})
        source, target = (end and fraction_name(end) for end in (source, target))
        others = [x for x in share.values() if x.name not in (source, target)]
        if source and target:
            flows.append(Flow(source, target, rate))
        elif target:
            flows += [Flow(x.name, target, rate * x) for x in others]
        else:
            flows += [Flow(source, x.name, rate * x) for x in others]
    meanings = {x.name: f"fraction {sizes.meanings[X.name]}" for X, x in share.items()}
    return Model(
        flows,
        infected=map(fraction_name, sizes.infected),
        name=f"{sizes.name}, fractions",
        meanings={**sizes.meanings, **meanings},
        latex=sizes.latex,
        compartments=[x.name for x in share.values()],
    )


def model_for(values: Values) -> Model:
    """The model of sizes that has exactly these parameters.

    >>> model_for(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=3)).compartments
    ('S', 'E1', 'I')
    """
    p = read(values)
    return (seits if p.treated else seis)(len(p.k), deaths="d1" in values)


def fractions_for(values: Values) -> tuple[Model, dict[str, Any]]:
    """The model of fractions for these parameters, and the values that it takes: all but ``mu``."""
    return fractions(model_for(values)), {x: value for x, value in values.items() if x != "mu"}


def fraction_equations(sizes: Model) -> dict[str, sp.Expr]:
    """Each fraction's derivative by the quotient rule, ``(X' - x N') / N``, taken at ``N = 1``.

    >>> fraction_equations(seis(1))["i"]
    -b*i + d*i**2 - d*i - delta*i + e1*k1
    """
    share = _shares(sizes)
    at_one = {**share, sp.Symbol("N"): sp.S.One}
    changes = {x: sizes.equations[X.name].xreplace(at_one) for X, x in share.items()}
    s, *others = changes
    growth = sp.expand(sp.Add(*changes.values()).xreplace({s: 1 - sum(others)}))
    return {x.name: sp.expand(change - x * growth) for x, change in changes.items()}


def _shares(sizes: Model) -> dict[sp.Symbol, sp.Symbol]:
    if "N" not in sizes.where:
        raise ModelError("Fractions are taken of a model of sizes, such as seis(3) or seits(3).")
    return {X: sp.Symbol(fraction_name(X.name)) for X in sizes.symbols}


def _stages(n: int) -> int:
    if not hasattr(n, "__index__") or n < 1:
        raise ModelError(f"The number of latent stages must be a whole number from 1, not {n!r}.")
    return int(n)


@cache
def _sizes(n: int, treated: bool, deaths: bool) -> Model:
    stages = range(1, n + 1)
    infected = [*(f"E{m}" for m in stages), "I"]
    everyone = ["S", *infected, *["T"] * treated]
    flows = ["-> S : b*N", "S -> E1 : cbeta*S*I/N", "I -> S : delta*I", "I -> : d*I"]
    flows += [f"E{m} -> E{m + 1} : v{m}*E{m}" for m in stages[:-1]]
    flows += [f"E{m} -> I : k{m}*E{m}" for m in stages]
    flows += [f"{X} -> : mu*{X}" for X in everyone]
    if treated:
        flows += [*(f"E{m} -> T : r{m}*E{m}" for m in stages), "I -> T : r*I", "T -> S : theta*T"]
    if deaths:
        flows += [*(f"E{m} -> : d{m}*E{m}" for m in stages), *["T -> : dT*T"] * treated]
    staged = {f"{x}{m}": text.format(m) for x, text in _STAGE_MEANINGS.items() for m in stages}
    return Model(
        flows,
        infected,
        where={"N": sp.Add(*map(sp.Symbol, everyone))},
        name=f"SE{n}I{'T' * treated}S",
        meanings=_MEANINGS | staged,
        latex=LATEX | {"dT": "d_T"},
        compartments=everyone,
    )
