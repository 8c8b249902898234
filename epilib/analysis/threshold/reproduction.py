"""The basic reproduction number, by the next-generation matrix."""

import functools
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any, overload

import numpy as np
import sympy as sp

from epilib.analysis.checks import check_linearisation, check_threshold, failed, trial_values
from epilib.analysis.threshold.disease_free import DiseaseFree, Uninfected, ask_for_population
from epilib.analysis.threshold.routes import new_infections
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.flows import Flow
from epilib.model.numeric import Array
from epilib.model.slopes import Slopes, Tangent, limit


@dataclass(frozen=True)
class NextGeneration:
    """The infected compartments' linearisation at the disease-free ``state``, split as ``F - V``.

    ``F`` comes from the flows in ``new_infections`` and ``V`` from all others. For a map,
    ``V`` is the identity minus the transition matrix. If the split is a choice, ``note`` says
    so and how to make another; otherwise it is empty.
    """

    F: sp.Matrix
    V: sp.Matrix
    new_infections: tuple[Flow, ...]
    state: dict[str, sp.Expr]
    note: str = ""

    @functools.cached_property
    def matrix(self) -> sp.Matrix:
        """The next-generation matrix ``F V^-1``."""
        return self.F * _solve(self.V, sp.eye(self.V.rows))

    @functools.cached_property
    def small_domain(self) -> sp.Matrix:
        """``F V^-1`` on the compartments that new infections enter; it has the same radius."""
        entries = [i for i in range(self.F.rows) if any(self.F.row(i))]
        return self.F[entries, :] * _solve(self.V, sp.eye(self.V.rows)[:, entries])


def next_generation(
    model: Model, values: Values | None = None, at: Values | None = None
) -> NextGeneration:
    """``F`` and ``V`` at the disease-free state: symbolic, or rational if ``values`` are given.

    Unless the model says otherwise, a new infection is a flow from an uninfected compartment to
    an infected one, or one from outside that needs a contact. Infected births count too.
    Shedding, growth in a reservoir and passage to a later stage do not.

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I", infected=["I"])
    >>> next_generation(sis, at={"S": 100}).matrix
    Matrix([[100*b/g]])
    """
    numbers = model.exact_values(values)
    parts = linearise(model, numbers, Uninfected(model, numbers, at).chosen())
    if values is not None and (names := (parts.F - parts.V).free_symbols):  # from a formula in at=
        raise ModelError(f"With values, at= needs a number for {min(map(str, names))}.")
    return parts


def linearise(model: Model, numbers: Slopes, free: DiseaseFree) -> NextGeneration:
    """:func:`next_generation` at a given disease-free state."""
    index = {name: i for i, name in enumerate(model.infected)}
    slopes = _slopes(model, numbers, free)
    new, note = new_infections(model, {j: {x.name for x in row} for j, row in slopes.items()})
    parts: tuple[Any, Any] = defaultdict(int), defaultdict(int)
    for j, row in slopes.items():
        for (name, count), (x, slope) in product(model.flows[j].change.items(), row.items()):
            if name in index:
                part, sign = (parts[0], 1) if count > 0 and j in new else (parts[1], -1)
                part[index[name], index[x.name]] += sign * count * slope
    F, V = (sp.Matrix(sp.SparseMatrix(len(index), len(index), dict(part))) for part in parts)
    if needed := [x for x in free.open_sizes if F.has(x) or V.has(x)]:
        raise ask_for_population("R0", needed)

    if point := _trial(model, numbers, free.state, F - V):
        steady = not _jumps(model, point) and free.steady
        check_linearisation(model, point, floats(F - V, point), steady)
    state = {x.name: size for x, size in free.state.items()}
    return NextGeneration(F, V, tuple(model.flows[j] for j in new), state, note)


def floats(matrix: sp.Matrix, numbers: Slopes | None = None) -> Array:
    """A matrix as an array, with ``numbers`` for its symbols."""
    array = np.zeros(matrix.shape)
    for place, entry in matrix.todok().items():
        array[place] = entry.p / entry.q if entry.is_Rational else entry.xreplace(numbers or {})
    return array


@overload
def r0(model: Model, values: None = None, at: Values | None = None) -> sp.Expr: ...
@overload
def r0(
    model: Model, values: Values, at: Values | None = None, period: float | None = None
) -> float: ...
def r0(
    model: Model, values: Values | None = None, at: Values | None = None, period: Any = None
) -> Any:
    """The spectral radius of the next-generation matrix: a formula, or a float with ``values``.

    The formula assumes positive parameters. For competing strains it is their maximum. It exists
    when each irreducible block of the matrix has at most two rows, has rank one or is a cycle.

    With a ``period``, rates may repeat in time, and the events of one period recur. R0 is then the
    number by which new infections must be divided for a rare infection to be level over a period.

    >>> sir = Model("S -> I : b*S*I/(S + I + R) \\n I -> R : g*I", infected=["I"])
    >>> r0(sir), r0(sir, {"b": 3, "g": 2})
    (b/g, 1.5)
    """
    if period is not None:
        from epilib.analysis.threshold.periodic import periodic_r0

        return periodic_r0(model, values, at, period)
    parts = next_generation(model, values, at)
    if values is not None:
        return _radius(model, floats(parts.F), floats(parts.V))
    K = parts.small_domain
    radii = [_perron_root(K[block, block]) for block in K.strongly_connected_components()]
    radii = list(dict.fromkeys(radius for radius in radii if radius != 0))
    formula = sp.Max(*radii, evaluate=False) if len(radii) > 1 else sp.Add(*radii)
    state = {sp.Symbol(name): size for name, size in parts.state.items()}
    point = _trial(model, {}, state, parts.F - parts.V)
    try:
        number = _radius(model, floats(parts.F, point), floats(parts.V, point))
    except (ModelError, TypeError):  # R0 is not defined at the trial values
        return formula
    if not abs(complex(formula.xreplace(point)) - number) <= 1e-6 * number:
        raise failed("the formula of R0 is not the spectral radius at trial values")
    return formula


def _slopes(model: Model, numbers: Slopes, free: DiseaseFree) -> dict[int, Slopes]:
    """For each flow of the infected, its slopes in them that are not 0."""
    ill, point = set(map(sp.Symbol, model.infected)), numbers | free.state
    tangent = Tangent(point, ill, ill)
    found = {}
    for j, (flow, rate) in enumerate(zip(model.flows, model.rates, strict=True)):
        row = dict(tangent(rate)[1]) if ill & set(map(sp.Symbol, flow.change)) else {}
        for x, slope in row.items():
            for power in (p for p in slope.atoms(sp.Pow) if p.base == 0):
                names = " and ".join(sorted(map(str, power.exp.free_symbols)))
                raise ModelError(
                    f"R0 has no one formula: the slope of '{flow}' at the disease-free state is "
                    f"0, finite or infinite according to {names}. Give values."
                )
            if not slope.is_Rational and slope.has(sp.nan, sp.zoo):  # as in I*I^p
                slope = row[x] = limit((rate / x).xreplace(point | {x: x}), [x])
                if slope.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds):
                    raise ModelError(
                        f"The flow '{flow}' has no derivative at the disease-free state."
                    )
            if free.open_sizes and slope.has(*free.open_sizes):
                row[x] = sp.factor(slope)
        if row := {x: slope for x, slope in row.items() if slope != 0}:
            found[j] = row
    return found


def _jumps(model: Model, point: Slopes) -> bool:
    """Whether a rate jumps once anyone is infected; an error unless it only feeds a counter."""
    ill = set(map(sp.Symbol, model.infected))
    before, after = Tangent(point, set(), ()), Tangent(point, ill, ill)
    pairs = zip(model.flows, model.rates, strict=True)
    jumping = [f for f, r in pairs if r.has(sp.Piecewise) and before(r)[0] != after(r)[0]]
    used = ill.union(*(rate.free_symbols for rate in model.rates))
    for flow in (f for f in jumping if used & set(map(sp.Symbol, f.change))):
        raise ModelError(
            f"The flow '{flow}' has no derivative at the disease-free state: it jumps once anyone "
            "is infected, so no R0 is a threshold. For R0 without the jump, leave it out."
        )
    return bool(jumping)


def _trial(model: Model, numbers: Slopes, state: Slopes, slopes: sp.Matrix) -> Slopes:
    """Values and a state at which to check: arbitrary ones for symbols, if any will do."""
    loose = set().union(*(size.free_symbols for size in state.values()))
    for seed in range(8):
        values = dict.fromkeys(loose, sp.S.One) | (numbers or trial_values(model, seed))
        sizes = {x: size.xreplace(values) for x, size in state.items()}
        real = (slope.xreplace(values).is_real is not False for slope in slopes.values())
        if numbers or (all(size.is_nonnegative for size in sizes.values()) and all(real)):
            return values | sizes
    return {}


def _solve(V: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
    """``V^-1 right`` block by block, which keeps a chain of stages a product of fractions."""
    solution = sp.zeros(*right.shape)
    for block in V.strongly_connected_components():
        known = right[block, :] - V[block, :] * solution
        square = V[block, block]
        determinant = square.det(method="berkowitz")
        if sp.expand(determinant) == 0:
            raise ModelError(_ENDLESS)
        part = known if len(block) == 1 else square.adjugate(method="berkowitz") * known
        for row, i in enumerate(block):
            solution[i, :] = part[row, :] / determinant
    return solution


_ENDLESS = (
    "R0 is not defined, because the infected compartments do not empty even without new "
    "infections. Check that each has a way out, that new infections are a term of their own, and "
    "the signs of the rates."
)


def _radius(model: Model, F: Array, V: Array) -> float:
    for matrix in (F, np.diag(np.diag(V)) - V):
        for i, j in np.argwhere(matrix < 0):
            raise ModelError(
                f"R0 is not defined, because {model.infected[j]} feeds {model.infected[i]} at "
                "a negative rate. Check the signs of the values."
            )
    entries = np.flatnonzero(F.any(axis=1))
    try:  # the time spent in each compartment: from anywhere, and from each entry
        times = np.linalg.solve(V, np.c_[np.ones(len(V)), np.eye(len(V))[:, entries]])
    except np.linalg.LinAlgError:
        raise ModelError(_ENDLESS) from None
    if not (times[:, 0] > 0).all() or (times[:, 0] * np.diag(V)).max() > 1e14:
        raise ModelError(_ENDLESS)
    if model.discrete and (too_fast := np.flatnonzero(np.diag(V) > 1 + 1e-12)).size:
        raise ModelError(
            f"R0 is not defined, because more than all of {model.infected[too_fast[0]]} leaves "
            "in one step of the map."
        )
    radius = float(abs(np.linalg.eigvals(F[entries] @ times[:, 1:])).max(initial=0))
    if abs(radius - round(radius, 9)) < 1e-13 * radius:  # so that a threshold comes out as 1.0
        radius = round(radius, 9)
    check_threshold(radius, F - V)
    return radius


def _is_cycle(block: sp.Matrix) -> bool:
    """Whether an irreducible block has one entry in each row."""
    return len(block.values()) == block.rows


def _perron_root(block: sp.Matrix) -> sp.Expr:
    """The dominant eigenvalue of an irreducible non-negative matrix."""
    if _is_cycle(block) or block.rows == 1:
        return sp.root(sp.factor_terms(sp.prod(block.values())), block.rows) if any(block) else 0
    minors = (
        block[0, 0] * block[i, j] - block[i, 0] * block[0, j]
        for i in range(1, block.rows)
        for j in range(1, block.rows)
    )
    if block[0, 0] != 0 and all(sp.expand(sp.numer(sp.together(m))) == 0 for m in minors):
        return sp.factor_terms(block.trace())
    if block.rows == 2:
        (a, b), (c, d) = block.tolist()
        return (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    raise ModelError(
        f"R0 has no simple closed form: it is the largest root of a polynomial of degree "
        f"{block.rows}. Give values for a number, or see next_generation(model).small_domain."
    )
