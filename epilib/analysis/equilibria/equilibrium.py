"""Equilibria and their local stability."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, null_space

from epilib.algebra.elimination import Undecided, nonnegative_solutions
from epilib.analysis.checks import check_equilibrium, check_totals
from epilib.analysis.conservation import conservation_laws, counters
from epilib.analysis.equilibria.search import Mask, search
from epilib.analysis.threshold.disease_free import (
    Uninfected,
    ask_for_population,
    describe,
    require_analysable,
)
from epilib.analysis.threshold.reproduction import floats, linearise
from epilib.analysis.threshold.steady import State, jacobian
from epilib.errors import ModelError, ModelWarning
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
    """The disease-free states and then the endemic ones, stable or not, by rising infection.

    With rates that are rational in the compartments, the endemic states come from exact
    elimination and the list is ``complete``. Otherwise, and in a large model, they come from a
    seeded search, and ``note`` says so. It also names any disease-free state that repels even
    without infection. In a closed population ``at`` fixes the conserved totals.

    >>> sis = Model("S -> I : b*S*I \\n I -> S : g*I", infected=["I"])
    >>> equilibria(sis, {"b": 2, "g": 1}, at={"S": 1})[-1]
    Equilibrium(S=0.5, I=0.5; endemic, stable)
    """
    require_analysable(model)
    p, numbers = model.parameter_vector(values), model.exact_values(values)
    laws = conservation_laws(model, values)
    states, found, notes = _disease_free(model, numbers, at)
    if at is not None:
        reference = sp.Matrix([exact(x) for x in model.state_vector(at)])
    elif states or not laws.rows:
        reference = sp.Matrix(list(states[0].values()) if states else [1] * len(model.symbols))
    else:
        raise ask_for_population("Each equilibrium", model.symbols[:1])
    weights, totals = floats(laws), floats(laws * reference).ravel()
    counting = np.isin(model.compartments, [x.name for x in counters(model, laws, model.symbols)])
    try:
        points = _eliminated(
            model, numbers, laws * (sp.Matrix(model.symbols) - reference), counting
        )
        complete = True
        notes.append("Exact elimination shows that there is no other endemic state.")
    except Undecided as reason:
        points = search(model, p, weights, totals, float(sum(reference)) or 1.0, counting)
        complete = False
        notes.append(f"Found by a numerical search, as {reason}; there may be others.")
    carriers = np.isin(model.compartments, model.infected)
    for x in sorted(points, key=lambda x: x[carriers].sum()):
        if (growing := counting & (model.numeric.rhs(0, x, p) != 0)).any():
            notes.append(_COUNTER.format(", ".join(np.array(model.compartments)[growing])))
            warnings.warn(notes[-1], ModelWarning, stacklevel=2)
        else:
            check_equilibrium(model, x, p)
            spectrum = _restricted_spectrum(model.numeric.jacobian(0, x, p), weights)
            found.append(_classify(model, x, spectrum))
    check_totals([list(each.state.values()) for each in found], weights, totals)
    return Equilibria(found, complete, " ".join(dict.fromkeys(notes)))


_COUNTER = (
    "The other compartments have a steady state, but {} only counts and never settles. Leave "
    'it out of the model to see that state, and count a flow with run["S -> I"].'
)


def _eliminated(model: Model, numbers: State, laws: sp.Matrix, empty: Mask) -> list[Array]:
    if model.numeric.large:
        raise Undecided("the model is too large for exact elimination")
    changes = zip(model.symbols, model.rhs.values(), empty, strict=True)
    equations = [x if is_empty else f.xreplace(numbers) for x, f, is_empty in changes]
    infected = [sp.Symbol(name) for name in model.infected]
    return list(map(np.array, nonnegative_solutions([*equations, *laws], model.symbols, infected)))


def _disease_free(
    model: Model, numbers: State, at: Values | None
) -> tuple[list[State], list[Equilibrium], list[str]]:
    """The states that attract while there is no infection, their stability, and notes."""
    try:
        rest = Uninfected(model, numbers, at)
    except ModelError as error:
        return [], [], [str(error)]
    found, notes = (
        [],
        [] if rest.attracting else ["Without the disease the population has no steady size."],
    )
    for free in rest.attracting:
        if free.open_sizes:
            raise ask_for_population("Each equilibrium", free.open_sizes)
        try:
            if not free.steady:
                raise ModelError(_COUNTER.format(", ".join(sorted(map(str, rest.counters)))))
            parts = linearise(model, numbers, free)
        except ModelError as error:
            notes.append(f"{describe(free.state)} is not listed. {error}")
            continue
        # The Jacobian is block triangular here, and only the uninfected block has neutral modes.
        sizes = np.array([float(free.state[x]) for x in rest.changes])
        own = jacobian(rest.changes, sizes, {})[1].reshape(len(sizes), len(sizes))
        spectrum = [*np.linalg.eigvals(floats(parts.F - parts.V))]
        spectrum += [*_restricted_spectrum(own, floats(rest.laws))]
        x = np.array([float(size) for size in free.state.values()])
        found.append(_classify(model, x, np.array(spectrum, dtype=complex)))
    if others := [describe(free.state) for free in rest.repelling[:4]]:
        listed = " and ".join(others).replace("{}", "0")
        notes.append(f"Not listed, as they repel even without infection, are the states {listed}.")
    return [free.state for free in rest.attracting], found, notes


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
