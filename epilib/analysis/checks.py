"""Checks of each answer against the model's own rates, which share nothing with the searches."""

from collections.abc import Mapping
from typing import Any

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


def check_equilibrium(model: Model, x: Array, p: Array, laws: Array, totals: Array) -> None:
    """Raise unless ``x`` is non-negative, has the right totals, and its flows balance."""
    with np.errstate(all="ignore"):
        rates = model.numeric.rates(0, x, p)
        # A rate may itself be a difference, so the scale is what a change of 0.1 % does to it.
        nearby = [model.numeric.rates(0, x * (1 + 1e-3 * way), p) for way in _ways(len(x))]
    gross = abs(rates) + 1e3 * np.nan_to_num(abs(np.array(nearby) - rates)).max(axis=0)
    wrong = ~(abs(model.stoichiometry @ rates) <= 1e-6 * abs(model.stoichiometry) @ gross)
    for i in np.flatnonzero(wrong | ~(x >= 0)):
        raise _failed(f"{model.compartments[i]} is negative or changes at an equilibrium found")
    if (abs(laws @ x - totals) > 1e-6 * abs(laws) @ x).any():
        raise _failed("an equilibrium found has other conserved totals than at= gives")


def check_linearisation(model: Model, point: State, slopes: Any, steady: bool) -> None:
    """Raise unless a trace of infection at ``point`` changes as the matrix ``slopes`` says."""
    ill = [model.compartments.index(name) for name in model.infected]
    trace = 1.5 + _ways(len(ill))[0] / 2
    precise = {s: v if v.is_Rational else v.n(330) for s, v in point.items()}
    precise |= {model.symbols[i]: TINY * float(k) for i, k in zip(ill, trace, strict=True)}
    rates = [sp.S(rate.xreplace(precise)) for rate in model.rates]
    matrix = model.stoichiometry
    if steady:
        flows = np.array([complex(rate) for rate in rates])
        sizes = np.array([complex(point[x]) for x in model.symbols])
        allowed = 1e-9 * abs(matrix) @ abs(flows) + 1e-100 * (1 + abs(sizes))
        for i in np.flatnonzero(~(abs(matrix @ flows) <= allowed) & (sizes != 0)):
            raise _failed(f"{model.compartments[i]} changes at the disease-free state found")
    totals = model.balance(rates)
    found = np.array([complex(totals[name] / TINY) for name in model.infected])
    allowed = 1e-7 * abs(slopes) @ trace + 1e-12
    for i in np.flatnonzero(~(abs(found - slopes @ trace) <= allowed)):
        raise ModelError(
            f"The equation of {model.infected[i]} has no derivative at the disease-free state: a "
            "rate jumps there, or is not linear in a small infection."
        )


def check_threshold(radius: float, slopes: Array) -> None:
    """Raise unless ``radius`` exceeds 1 just if the infected grow under the matrix ``slopes``."""
    if abs(radius - 1) > 1e-6:
        # They all decay if and only if every compartment's total time of residence is positive.
        try:
            decays = bool((np.linalg.solve(-slopes, np.ones(len(slopes))) > 0).all())
        except np.linalg.LinAlgError:
            decays = False
        if decays != (radius < 1):
            raise _failed(f"R0 = {radius:g} disagrees with the Jacobian's stability")


def _ways(size: int) -> Array:
    return np.random.default_rng(0).uniform(-1, 1, (2, size))


def _failed(what: str) -> ModelError:
    return ModelError(f"A check failed, so there is no result: {what}.")
