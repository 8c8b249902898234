"""Follow an infection however small it gets, and notice when that fails.

An absolute tolerance turns whatever is below it into noise, which an epidemic later amplifies.
So the compartments that matter get one of ``DEPTH`` times the smallest initial size, which
leaves them under relative control. The others, such as the inner stages of a chain, move with
those, and keep an ordinary tolerance: filling them from zero would otherwise be slow.
"""

import functools
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.codegen.cfunctions import expm1, log1p

from epilib.dynamics.kernels.ode import RISEN, SUNK
from epilib.errors import ModelError
from epilib.model import Model
from epilib.model.numeric import Array
from epilib.model.values import finite

ORDINARY, DEPTH = 1e-14, 1e-150  #: absolute tolerances, over the smallest positive initial size
TINY = 1e-300  #: nearly the smallest float
LOST = "too small to follow, and can grow again, so a later wave may be missing or mistimed"


def checked(rtol: Any, atol: Any) -> tuple[float, float | None]:
    """The tolerances that a user gave."""
    rtol, atol = finite("rtol", rtol), None if atol is None else finite("atol", atol)
    if not (0 < rtol < 1 and (atol is None or atol > 0)):
        raise ModelError(f"The tolerances must be small and positive, not {rtol=} and {atol=}.")
    return rtol, atol


def tolerances(model: Model, x: Array, atol: float | None) -> tuple[Any, Array]:
    """The ordinary absolute tolerance, and each compartment's. Rows of ``x`` are members."""
    if atol is not None:
        return atol, np.full(x.shape, atol)
    smallest = np.where(x > 0, x, np.inf).min(axis=-1, keepdims=True)
    smallest[smallest == np.inf] = 1.0
    ordinary = np.maximum(ORDINARY * smallest, TINY)
    floor = TINY if model.discrete else np.maximum(DEPTH * smallest, TINY)
    return ordinary[..., 0], np.where((x > 0) | entries(model), floor, ordinary)


@functools.lru_cache(maxsize=64)
def entries(model: Model) -> NDArray[np.bool_]:
    """The compartments that act on a rate, and gain by an event or by more than a transfer.

    Whatever multiplies must pass through one of them.

    >>> entries(Model("S -> E : S*I \\n E -> I : E \\n I -> R : I")).tolist()
    [False, True, False, False]
    """
    found, read = {name for event in model.events for name in event.changes}, set()
    for flow, rate in zip(model.flows, model.rates, strict=True):
        names = {symbol.name for symbol in rate.free_symbols}.intersection(model.compartments)
        read |= names
        if names != {flow.source} or sum(flow.change.values()) > 0:
            found |= {name for name, count in flow.change.items() if count > 0}
    return np.array([name in found and name in read for name in model.compartments])


@np.errstate(all="ignore")
def lost(model: Model, marks: Array, x: Array, p: Array, times: Array) -> NDArray[np.bool_]:
    """For each member (column), whether something sank out of sight and has risen or would rise.

    ``marks`` are those of ``kernels.ode.mark``, and ``x`` is the last state.
    """
    found = (marks == RISEN).any(axis=0)
    members = np.flatnonzero((marks == SUNK).any(axis=0) & ~found & np.isfinite(x).all(axis=0))
    if not members.size:
        return found
    x, p, marks = x[:, members], p[:, members], marks[:, members]
    small = (abs(x) < 1e-100 * abs(x).max(axis=0)) | (marks == SUNK)
    rows = np.flatnonzero(small.any(axis=1))
    rates = model.numeric.compile([precise(model)[i] for i in rows])
    seen = small & ((x != 0) | (marks == SUNK) | ~entries(model)[:, None])  # no absent strain
    base, step = np.where(small, 0.0, x), 1e-30 * np.maximum(abs(x).max(axis=0), 1e-200)
    moments = times[-1:] if model.autonomous else np.linspace(times[0], times[-1], 98)[49:]
    matrix = np.zeros((len(members), len(rows), len(rows)))  # the mean Jacobian among the small
    for t in np.round(moments) if model.discrete else moments:
        rest = np.array(np.broadcast_arrays(step, *rates(t, base, p))[1:])
        for j, row in enumerate(rows):
            moved = base + step * seen[row] * (np.arange(len(x)) == row)[:, None]
            change = np.array(np.broadcast_arrays(step, *rates(t, moved, p))[1:]) - rest
            matrix[:, :, j] += (change * seen[rows] / step).T / len(moments)
    roots = np.linalg.eigvals(np.nan_to_num(matrix, posinf=0, neginf=0))
    growth = abs(1 + roots) - 1 if model.discrete else roots.real
    found[members] = growth.max(axis=1) > 1e-6 * abs(roots).max(axis=1)
    return found


@functools.lru_cache(maxsize=64)
def precise(model: Model) -> tuple[sp.Expr, ...]:
    """The right-hand sides, written so that ``1 - exp(-I)`` is not 0 for ``I`` below 1e-16.

    >>> precise(Model("-> I : 1 - exp(-I) \\n -> J : log(1 + J)"))
    (-expm1(-I), log1p(J))
    """
    state = set(model.symbols)

    @functools.cache
    def rewrite(node: Any) -> Any:
        if (args := tuple(map(rewrite, node.args))) != node.args:
            node = node.func(*args)
        if isinstance(node, sp.log) and sp.S.One in sp.Add.make_args(node.args[0]):
            return log1p(node.args[0] - 1)
        for term in node.args if node.is_Add else ():
            powers = [f for f in sp.Mul.make_args(term) if _near_one(f, state)]
            size = sp.Mul(*(f for f in term.args if f not in powers)) if term.is_Mul else 1
            if powers and -size in sp.Add.make_args(node) and term in sp.Add.make_args(node):
                node = node - term + size + size * _less_one(powers)
        return node

    return tuple(map(rewrite, model.rhs.values()))


def _near_one(factor: Any, state: set[sp.Symbol]) -> bool:
    """Whether it is a power such as ``exp(-I)``, ``q^I`` or ``(1 + I)^-k``."""
    if not (factor.is_Pow or isinstance(factor, sp.exp)):
        return False
    base, exponent = factor.as_base_exp()
    around_one = sp.S.One in sp.Add.make_args(base)
    return bool((factor if around_one else exponent).free_symbols & state)


def _less_one(powers: list[Any]) -> sp.Expr:
    pairs = [(sp.E, f.exp) if isinstance(f, sp.exp) else f.args for f in powers]
    exponent = sum(power * (1 if base is sp.E else log1p(base - 1)) for base, power in pairs)
    defined = sp.And(*(base > 0 for base, _ in pairs))
    return sp.Piecewise((expm1(exponent), defined), (sp.Mul(*powers) - 1, True))
