"""The basic reproduction number, by the next-generation matrix."""

import functools
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import sympy as sp

from epilib.analysis.threshold.disease_free import ask_for_population, find_disease_free
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import differentiate
from epilib.model.flows import Flow


@dataclass(frozen=True)
class NextGeneration:
    """The infected compartments' linearisation at the disease-free ``state``, split as ``F - V``.

    ``F`` comes from the flows in ``new_infections`` and ``V`` from all others. For a map,
    ``V`` is the identity minus the transition matrix.
    """

    F: sp.Matrix
    V: sp.Matrix
    new_infections: tuple[Flow, ...]
    state: dict[str, sp.Expr]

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
    an infected one. A flow from outside counts too (infected births, say), unless it is linear
    production by another infected compartment into one that new infections do not enter
    (shedding into water, say).

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I", infected=["I"])
    >>> next_generation(sis, at={"S": 100}).matrix
    Matrix([[100*b/g]])
    """
    state, open_sizes, _ = find_disease_free(model, values, at)
    point = model.exact_values(values) | state
    index = {name: i for i, name in enumerate(model.infected)}
    slopes = {
        j: {
            name: _tidy(differentiate(rate, sp.Symbol(name)).xreplace(point), open_sizes)
            for name in model.infected
            if rate.has(sp.Symbol(name))
        }
        for j, (flow, rate) in enumerate(zip(model.flows, model.rates, strict=True))
        if flow.source in index or flow.target in index
    }
    slopes = {j: row for j, row in slopes.items() if any(slope != 0 for slope in row.values())}
    new = _new_infections(model, list(slopes))
    F, V = sp.zeros(len(index)), sp.zeros(len(index))
    for j, row in slopes.items():
        flow = model.flows[j]
        for name, slope in row.items():
            if slope.has(sp.nan, sp.zoo):
                raise ModelError(f"The flow '{flow}' has no derivative at the disease-free state.")
            if j in new:
                F[index[str(flow.target)], index[name]] += slope
            elif flow.target in index:
                V[index[flow.target], index[name]] -= slope
            if flow.source in index:
                V[index[flow.source], index[name]] += slope
    if needed := [x for x in open_sizes if F.has(x) or V.has(x)]:
        raise ask_for_population("R0", needed)
    flows = tuple(model.flows[j] for j in new)
    return NextGeneration(F, V, flows, {x.name: size for x, size in state.items()})


@overload
def r0(model: Model, values: None = None, at: Values | None = None) -> sp.Expr: ...
@overload
def r0(model: Model, values: Values, at: Values | None = None) -> float: ...
def r0(model: Model, values: Values | None = None, at: Values | None = None) -> Any:
    """The spectral radius of the next-generation matrix: a formula, or a float with ``values``.

    The formula assumes positive parameters. For competing strains it is their maximum. It exists
    when each irreducible block of the matrix has at most two rows, has rank one or is a cycle.

    >>> sir = Model("S -> I : b*S*I/(S + I + R) \\n I -> R : g*I", infected=["I"])
    >>> r0(sir), r0(sir, {"b": 3, "g": 2})
    (b/g, 1.5)
    """
    parts = next_generation(model, values, at)
    if values is not None:
        return _radius(model, parts)
    K = parts.small_domain
    radii = [_perron_root(K[block, block]) for block in K.strongly_connected_components()]
    radii = list(dict.fromkeys(radius for radius in radii if radius != 0))
    return sp.Max(*radii, evaluate=False) if len(radii) > 1 else sp.Add(*radii)


def _new_infections(model: Model, active: list[int]) -> list[int]:
    flows = {j: model.flows[j] for j in active if model.flows[j].target in model.infected}
    if model.new_infections:
        return [j for j, flow in flows.items() if flow[:2] in model.new_infections]

    def is_production(j: int) -> bool:
        drivers = model.rates[j].free_symbols & set(model.symbols)
        others = {sp.Symbol(name) for name in model.infected if name != flows[j].target}
        return drivers <= others and not any(model.rates[j].diff(x).has(*drivers) for x in drivers)

    entering = [j for j, flow in flows.items() if flow.source not in model.infected]
    entries = {flows[j].target for j in entering if flows[j].source or not is_production(j)}
    return [j for j in entering if flows[j].target in entries] or entering


def _tidy(slope: sp.Expr, open_sizes: tuple[sp.Symbol, ...]) -> sp.Expr:
    return sp.factor(slope) if slope.has(*open_sizes) else slope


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
    "infections. Check that each has a way out, and the signs of the rates."
)


def _radius(model: Model, parts: NextGeneration) -> float:
    F, V = (np.array(matrix.tolist(), dtype=float) for matrix in (parts.F, parts.V))
    for matrix in (F, np.diag(np.diag(V)) - V):
        for i, j in np.argwhere(matrix < 0):
            raise ModelError(
                f"R0 is not defined, because {model.infected[j]} feeds {model.infected[i]} at "
                "a negative rate. Check the signs of the values."
            )
    if np.linalg.eigvals(V).real.min() <= 0:
        raise ModelError(_ENDLESS)
    if model.discrete and (too_fast := np.flatnonzero(np.diag(V) > 1 + 1e-12)).size:
        raise ModelError(
            f"R0 is not defined, because more than all of {model.infected[too_fast[0]]} leaves "
            "in one step of the map."
        )
    K = parts.small_domain  # exact, so that a threshold value of 1 comes out as 1.0
    radii = [0.0]
    for block in K.strongly_connected_components():
        square = K[block, block]
        if _is_cycle(square):
            radii.append(float(_perron_root(square)))
        else:
            radii.append(float(max(abs(np.linalg.eigvals(np.array(square.tolist(), dtype=float))))))
    return max(radii)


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
