"""Equilibria and their local stability."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, null_space

from epilib.algebra.elimination import Undecided, nonnegative_solutions
from epilib.analysis.conservation import conservation_laws, conserved
from epilib.analysis.equilibria.search import search
from epilib.analysis.threshold.disease_free import (
    ask_for_population,
    find_disease_free,
    require_analysable,
)
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import exact
from epilib.model.numeric import Array


@dataclass(frozen=True)
class Equilibrium:
    """A steady state, or a fixed point of a map.

    ``eigenvalues`` are those of the Jacobian, the least stable first, without the neutral ones
    that conserved totals add. ``stable`` means that they all decay; it is false on a threshold,
    where linearisation decides nothing.
    """

    state: dict[str, float]
    endemic: bool
    stable: bool
    eigenvalues: NDArray[np.complex128] = field(repr=False, compare=False)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}={size:.6g}" for name, size in self.state.items())
        kind = "endemic" if self.endemic else "disease-free"
        return f"Equilibrium({sizes}; {kind}, {'stable' if self.stable else 'not stable'})"


class Equilibria(list[Equilibrium]):
    """A list of equilibria. ``complete`` says whether it is known to lack no endemic one."""

    def __init__(self, found: Iterable[Equilibrium], complete: bool, note: str) -> None:
        super().__init__(found)
        self.complete, self.note = complete, note

    def _repr_markdown_(self) -> str:
        from epilib.display.text import equilibrium_table

        return equilibrium_table(self)


def equilibria(model: Model, values: Values, at: Values | None = None) -> Equilibria:
    """The disease-free state and then the endemic ones, stable or not, by rising infection.

    With rates that are rational in the compartments, the endemic states come from exact
    elimination and the list is ``complete``. Otherwise they come from a seeded search, and
    ``note`` says so. In a closed population ``at`` fixes the conserved totals.

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I", infected=["I"])
    >>> equilibria(sis, {"b": 2, "g": 1}, at={"S": 1})[-1]
    Equilibrium(S=0.5, I=0.5; endemic, stable)
    """
    require_analysable(model)
    p, numbers = model.parameter_vector(values), model.exact_values(values)
    laws = conservation_laws(model, values)
    reference = None if at is None else sp.Matrix([exact(x) for x in model.state_vector(at)])
    found, notes = [], []
    try:
        free = find_disease_free(model, values, at)
    except ModelError as error:
        notes.append(str(error))
    else:
        if free.steady and free.open_sizes:
            raise ask_for_population("Each equilibrium", free.open_sizes)
        if free.steady:
            reference = reference or sp.Matrix(list(free.state.values()))
            found.append(_disease_free(model, free.state, p, numbers))
        else:
            notes.append("Without the disease the population has no steady size.")
    if reference is None and laws.rows:
        raise ask_for_population("Each equilibrium", model.symbols[:1])
    reference = reference or sp.ones(len(model.symbols), 1)

    equations = [f.xreplace(numbers) for f in model.rhs.values()]
    equations += list(laws * (sp.Matrix(model.symbols) - reference))
    weights = _floats(laws)
    try:
        infected = [sp.Symbol(name) for name in model.infected]
        points = list(map(np.array, nonnegative_solutions(equations, model.symbols, infected)))
        complete = True
        notes.append("Exact elimination shows that there is no other endemic state.")
    except Undecided as reason:
        sizes = _floats(reference).ravel()
        points = search(model, p, weights, weights @ sizes, sizes.sum() or 1.0)
        complete = False
        notes.append(f"Found by a numerical search, as {reason}; there may be others.")
    carriers = np.isin(model.compartments, model.infected)
    for x in sorted(points, key=lambda x: x[carriers].sum()):
        spectrum = _restricted_spectrum(model.numeric.jacobian(0, x, p), weights)
        found.append(_classify(model, x, spectrum))
    return Equilibria(found, complete, " ".join(notes))


def _disease_free(
    model: Model, state: dict[sp.Symbol, sp.Expr], p: Array, numbers: dict[sp.Symbol, sp.Rational]
) -> Equilibrium:
    """The Jacobian is block triangular here, and only the uninfected block has neutral modes."""
    x = np.array([float(size) for size in state.values()])
    ill = np.isin(model.compartments, model.infected)
    empty = {sp.Symbol(name): sp.S.Zero for name in model.infected}
    healthy = [symbol for symbol in model.symbols if symbol not in empty]
    changes = [model.rhs[s.name].xreplace(empty).xreplace(numbers) for s in healthy]
    with np.errstate(all="ignore"):
        jacobian = model.numeric.jacobian(0, x, p)
    blocks = [
        (jacobian[np.ix_(ill, ill)], np.zeros((0, ill.sum()))),
        (jacobian[np.ix_(~ill, ~ill)], _floats(conserved(changes, healthy))),
    ]
    return _classify(model, x, np.concatenate([_restricted_spectrum(*block) for block in blocks]))


def _restricted_spectrum(jacobian: Array, laws: Array) -> NDArray[np.complex128]:
    """Eigenvalues on the subspace that leaves the conserved totals alone."""
    if not np.isfinite(jacobian).all():
        raise ModelError("A rate has no finite derivative at an equilibrium.")
    if laws.size:
        jacobian, (scale, _) = matrix_balance(jacobian, permute=False, separate=True)
        basis = null_space(laws * scale)
        jacobian = basis.T @ jacobian @ basis
    return np.linalg.eigvals(jacobian).astype(complex)


def _classify(model: Model, x: Array, spectrum: NDArray[np.complex128]) -> Equilibrium:
    noise = 1e-13 * abs(spectrum).max(initial=0)
    if model.discrete:
        spectrum = spectrum + 1
    growth = abs(spectrum) - 1 if model.discrete else spectrum.real
    state = dict(zip(model.compartments, x.tolist(), strict=True))
    return Equilibrium(
        state=state,
        endemic=any(state[name] > 0 for name in model.infected),
        stable=bool((growth < -noise).all()),
        eigenvalues=spectrum[np.lexsort((-spectrum.imag, -growth))],
    )


def _floats(matrix: sp.Matrix) -> Array:
    return np.array(matrix.tolist(), dtype=float).reshape(matrix.shape)
