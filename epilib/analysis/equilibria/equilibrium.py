"""Equilibria and their local stability."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, null_space

from epilib.algebra.elimination import Undecided, nonnegative_solutions
from epilib.analysis.checks import check_equilibrium
from epilib.analysis.conservation import conservation_laws, conserved
from epilib.analysis.equilibria.search import search
from epilib.analysis.threshold.disease_free import (
    Uninfected,
    ask_for_population,
    describe,
    require_analysable,
)
from epilib.analysis.threshold.reproduction import floats
from epilib.analysis.threshold.steady import State
from epilib.errors import ModelError, ModelWarning
from epilib.model import Model, Values
from epilib.model.expressions import exact
from epilib.model.numeric import Array
from epilib.model.slopes import Tangent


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
    states, notes = _disease_free_states(model, numbers, at)
    found = [_disease_free(model, state, p, numbers) for state in states]
    if at is not None:
        reference = sp.Matrix([exact(x) for x in model.state_vector(at)])
    elif states or not laws.rows:
        reference = sp.Matrix(list(states[0].values()) if states else [1] * len(model.symbols))
    else:
        raise ask_for_population("Each equilibrium", model.symbols[:1])

    weights, sizes = floats(laws), floats(reference).ravel()
    counters = _counters(model, laws)
    try:
        if model.numeric.large:
            raise Undecided("the model is too large for exact elimination")
        equations = [x if x in counters else model.rhs[x.name] for x in model.symbols]
        equations = [f.xreplace(numbers) for f in equations]
        equations += list(laws * (sp.Matrix(model.symbols) - reference))
        infected = [sp.Symbol(name) for name in model.infected]
        points = list(map(np.array, nonnegative_solutions(equations, model.symbols, infected)))
        complete = True
        notes.append("Exact elimination shows that there is no other endemic state.")
    except Undecided as reason:
        ignored = np.array([x in counters for x in model.symbols])
        points = search(model, p, weights, weights @ sizes, sizes.sum() or 1.0, ignored)
        complete = False
        notes.append(f"Found by a numerical search, as {reason}; there may be others.")
    carriers = np.isin(model.compartments, model.infected)
    for x in sorted(points, key=lambda x: x[carriers].sum()):
        changes = zip(model.symbols, model.numeric.rhs(0, x, p), strict=True)
        if growing := [y.name for y, change in changes if y in counters and change]:
            notes.append(_COUNTER.format(", ".join(growing)))
            warnings.warn(notes[-1], ModelWarning, stacklevel=2)
        else:
            spectrum = _restricted_spectrum(model.numeric.jacobian(0, x, p), weights)
            found.append(_classify(model, x, spectrum))
    for each in found:
        check_equilibrium(model, np.array([*each.state.values()]), p, weights, weights @ sizes)
    return Equilibria(found, complete, " ".join(dict.fromkeys(notes)))


_COUNTER = (
    "The other compartments have an endemic state, but {} only counts and never settles. Leave "
    'it out of the model to see that state, and count a flow with run["S -> I"].'
)


def _counters(model: Model, laws: sp.Matrix) -> set[sp.Symbol]:
    """Uninfected compartments on which no rate and no conserved total depends."""
    used = set(map(sp.Symbol, model.infected)).union(*(rate.free_symbols for rate in model.rates))
    return {x for j, x in enumerate(model.symbols) if x not in used and not any(laws[:, j])}


def _disease_free_states(
    model: Model, numbers: State, at: Values | None
) -> tuple[list[State], list[str]]:
    """Those that attract while there is no infection, and notes on the rest."""
    try:
        uninfected = Uninfected(model, numbers, at)
    except ModelError as error:
        return [], [str(error)]
    for free in uninfected.attracting:
        if free.open_sizes:
            raise ask_for_population("Each equilibrium", free.open_sizes)
    notes = (
        [] if uninfected.attracting else ["Without the disease the population has no steady size."]
    )
    if others := [describe(free.state) for free in uninfected.repelling[:4]]:
        listed = " and ".join(others).replace("{}", "0")
        notes.append(f"Not listed, as they repel even without infection, are the states {listed}.")
    return [free.state for free in uninfected.attracting], notes


def _disease_free(model: Model, state: State, p: Array, numbers: State) -> Equilibrium:
    """The Jacobian is block triangular here, and only the uninfected block has neutral modes."""
    x = np.array([float(size) for size in state.values()])
    ill = np.isin(model.compartments, model.infected)
    empty = {sp.Symbol(name): sp.S.Zero for name in model.infected}
    healthy = [symbol for symbol in model.symbols if symbol not in empty]
    at_rest = Tangent(numbers | empty, set(), ())
    changes = [at_rest(model.rhs[s.name])[0] for s in healthy]
    with np.errstate(all="ignore"):
        jacobian = model.numeric.jacobian(0, x, p)
    blocks = [
        (jacobian[np.ix_(ill, ill)], np.zeros((0, ill.sum()))),
        (jacobian[np.ix_(~ill, ~ill)], floats(conserved(changes, healthy))),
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
