"""Checks of each answer against the model's own rates, which share nothing with the searches."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.numeric import Array

State = Mapping[sp.Symbol, sp.Expr]
TINY = sp.Float("1e-300", 330)  #: with the digits that 1 - exp(-TINY) needs


def trial_values(model: Model, seed: int) -> dict[sp.Symbol, sp.Expr]:
    """Arbitrary values for all names, with seed 0, small enough to be shares."""
    names = [*model.parameters, *model.compartments]
    draws = 10 ** np.random.default_rng(seed).uniform(2, 4.7 if seed else 3.7, len(names))
    return {sp.Symbol(n): sp.Rational(int(k), 10_007) for n, k in zip(names, draws, strict=True)}


def check_equilibrium(model: Model, x: Array, p: Array) -> None:
    """Raise unless ``x`` is non-negative and its flows balance."""
    with np.errstate(all="ignore"):
        rates = model.numeric.rates(0, x, p)
        # A rate may itself be a difference, so the scale is what a change of 0.1 % does to it.
        nearby = [model.numeric.rates(0, x * (1 + 1e-3 * way), p) for way in _ways(len(x))]
    gross = abs(rates) + 1e3 * np.nan_to_num(abs(np.array(nearby) - rates)).max(axis=0)
    wrong = ~(abs(model.stoichiometry @ rates) <= 1e-6 * abs(model.stoichiometry) @ gross)
    for i in np.flatnonzero(wrong | ~(x >= 0)):
        raise failed(f"{model.compartments[i]} is negative or changes at an equilibrium found")


def check_totals(states: list[list[float]], laws: Array, totals: Array) -> None:
    """Raise unless every state has the conserved totals that were asked for."""
    if any((abs(laws @ x - totals) > 1e-6 * abs(laws) @ x).any() for x in states):
        raise failed("an equilibrium found has other conserved totals than at= gives")


def check_linearisation(model: Model, point: State, slopes: Array, steady: bool) -> None:
    """Raise unless a trace of infection at ``point`` changes as the matrix ``slopes`` says."""
    precise = {s: v if v.is_Rational else v.n(330) for s, v in point.items()}
    way = _ways(len(slopes))[0]
    for trace in [2 + way] if model.numeric.large else [2 + way, 2 - way]:
        traces = zip(model.infected, trace, strict=True)
        precise |= {sp.Symbol(name): TINY * float(size) for name, size in traces}
        rates = [sp.S(rate.xreplace(precise)) for rate in model.rates]
        changes = model.balance(rates)
        found = np.array([complex(changes[name] / TINY) for name in model.infected])
        allowed = 1e-7 * abs(slopes) @ trace + 1e-12
        for i in np.flatnonzero(~(abs(found - slopes @ trace) <= allowed)):
            raise ModelError(
                f"The equation of {model.infected[i]} has no derivative at the disease-free "
                "state: a rate jumps there, or is not linear in a small infection."
            )
    flows = np.array([complex(rate) for rate in rates])
    sizes = np.array([complex(point[x]) for x in model.symbols])
    gross = abs(model.stoichiometry) @ abs(flows) + abs(sizes) * abs(slopes).max() + 1e-90
    for i in np.flatnonzero(steady & ~(abs(model.stoichiometry @ flows) <= 1e-9 * gross)):
        raise failed(f"{model.compartments[i]} changes at the disease-free state found")


def check_threshold(radius: float, slopes: Array) -> None:
    """Raise unless ``radius`` exceeds 1 just if the infected grow under the matrix ``slopes``."""
    if abs(radius - 1) > 1e-6:
        # They all decay if and only if every compartment's total time of residence is positive.
        try:
            decays = bool((np.linalg.solve(-slopes, np.ones(len(slopes))) > 0).all())
        except np.linalg.LinAlgError:
            decays = False
        if decays != (radius < 1):
            raise failed(f"R0 = {radius:g} disagrees with the Jacobian's stability")


def _ways(size: int) -> Array:
    return np.random.default_rng(0).uniform(-1, 1, (2, size))


def failed(what: str) -> ModelError:
    """The error for an answer that does not pass its check."""
    return ModelError(f"A check failed, so there is no result: {what}.")
