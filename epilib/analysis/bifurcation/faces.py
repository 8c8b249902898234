"""A model's equilibrium equations in one parameter, on each face of the non-negative orthant.

A face is a choice of compartments that are not empty: the disease-free one, one for each strain,
the interior. On a face the unknowns ``z`` are the logarithms of the sizes and, last, a logarithm
of the parameter. So no scale is special, and a curve cannot slip onto a smaller face: it meets one
only as an asymptote.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.linalg import qr
from scipy.sparse.csgraph import connected_components

from epilib.analysis.bifurcation.continuation import Curve
from epilib.analysis.conservation import conserved
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.expressions import differentiate
from epilib.model.numeric import Array

Indices = NDArray[np.intp]


@dataclass
class Family:
    """A model as one parameter runs from ``low`` to ``high``.

    ``reference`` is any state with the right conserved totals.
    """

    model: Model
    values: Values
    parameter: str
    low: float
    high: float
    reference: Array

    def __post_init__(self) -> None:
        model, symbol = self.model, sp.Symbol(self.parameter)
        self._p = model.parameter_vector(self.values)
        self._varied = np.array(model.parameters) == self.parameter
        least = min(abs(end) for end in (self.low, self.high) if end)
        self._unit = least * (0.1 if self.low < 0 < self.high else 1e-12)
        self._faces: dict[bytes, Face] = {}
        self.fixed = {s: n for s, n in model.exact_values(self.values).items() if s != symbol}
        self.slopes = model.numeric.compile(differentiate(rate, symbol) for rate in model.rates)
        self.laws = self.conserved(np.arange(len(model.compartments)))

    def coordinate(self, value: float) -> float:
        """The parameter on a scale that is logarithmic, except very near 0."""
        return float(np.arcsinh(value / self._unit))

    def value(self, z: Array) -> float:
        """The parameter at a point of a face."""
        return float(self._unit * np.sinh(z[-1]))

    def stretch(self, z: Array) -> float:
        """The derivative of :meth:`value` in the last coordinate."""
        return float(self._unit * np.cosh(z[-1]))

    def parameters(self, value: float) -> Array:
        """The vector of all parameters, with this value for the one that varies."""
        return np.where(self._varied, value, self._p)

    def conserved(self, present: Indices) -> Array:
        """The conservation laws that hold, for all values of the parameter, among ``present``."""
        symbols = [self.model.symbols[i] for i in present]
        numbers = self.fixed | {x: sp.S.Zero for x in self.model.symbols if x not in symbols}
        laws = conserved([self.model.rhs[x.name].xreplace(numbers) for x in symbols], symbols)
        if laws.free_symbols:
            raise ModelError(
                f"The weights of a conserved total depend on {self.parameter!r}. Use that total "
                "to eliminate a compartment, or vary another parameter."
            )
        return np.array(laws.tolist(), dtype=float).reshape(laws.shape)

    def place(self, x: Array, value: float) -> tuple["Face", Array]:
        """The face and coordinates of a rough equilibrium, with whatever it feeds filled in."""
        model, p, x = self.model, self.parameters(value), x.copy()
        for _ in x:
            terms = model.stoichiometry * model.numeric.rates(0, x, p)
            fed = (x == 0) & (terms.sum(axis=1) > 1e-12 * abs(terms).sum(axis=1))
            if not fed.any():
                break
            exits = abs(model.numeric.jacobian(0, x, p).diagonal()[fed])
            x[fed] = terms.sum(axis=1)[fed] / np.where(exits > 0, exits, 1)
        if (key := (x > 0).tobytes()) not in self._faces:
            self._faces[key] = Face(self, x)
        return self._faces[key], np.append(np.log(x[x > 0]), self.coordinate(value))


class Face:
    """The equilibria at which the same compartments are empty as in ``x``."""

    def __init__(self, family: Family, x: Array) -> None:
        self.family, self.model = family, family.model
        self.present, self.absent = np.flatnonzero(x > 0), np.flatnonzero(x <= 0)
        infected = np.isin(self.model.compartments, self.model.infected)
        self.endemic = bool(infected[self.present].any())
        ends = (family.coordinate(family.low), family.coordinate(family.high))
        self.curve = Curve(self._equations, ends[0] or 1.0, ends[1] or -1.0)  # stop just short of 0

        # Each conserved total takes the place of the equation of one large compartment.
        sizes, laws = x[self.present], family.conserved(self.present)
        missing = family.laws @ (family.reference - x)
        sizes = sizes + np.linalg.pinv(family.laws[:, self.present]) @ missing
        order = qr(laws * sizes, pivoting=True)[2] if laws.size else np.arange(len(sizes))
        self._bound, self._free = order[: len(laws)], order[len(laws) :]
        self._laws = np.linalg.solve(laws[:, self._bound], laws)
        self._totals = self._laws @ sizes

        # The empty compartments, in groups that can only invade together.
        ends = (self.curve.low, self.curve.high)
        links = sum(abs(self.jacobian(np.append(np.log(x[self.present]), end))) for end in ends)
        links = np.asarray(links)[np.ix_(self.absent, self.absent)]
        count, labels = connected_components(links != 0, connection="strong")
        self.invaders = [self.absent[labels == label] for label in range(count)]
        self.infections = [k for k, group in enumerate(self.invaders) if infected[group].any()]

    def state(self, z: Array) -> Array:
        """The sizes of all compartments."""
        x = np.zeros(len(self.model.compartments))
        x[self.present] = np.exp(z[:-1])
        return x

    def jacobian(self, z: Array) -> Array:
        """The model's Jacobian, which is block triangular on a face."""
        p = self.family.parameters(self.family.value(z))
        return self.model.numeric.jacobian(0, self.state(z), p)

    def turnover(self, z: Array) -> float:
        """The fastest flow per head through a compartment, which sets the rounding of a rate."""
        x, p = self.state(z), self.family.parameters(self.family.value(z))
        gross = abs(self.model.stoichiometry) @ abs(self.model.numeric.rates(0, x, p))
        return float((gross[self.present] / x[self.present]).max(initial=0))

    def modes(self, z: Array) -> NDArray[np.complex128]:
        """The leading eigenvalue of each group of invaders, then all those within the face.

        The latter come least stable first, and leave out the zeros due to conserved totals.
        """
        jacobian = self.jacobian(z)
        if not np.isfinite(jacobian).all():
            raise ModelError("A rate has no finite derivative at an equilibrium.")
        rows = jacobian[np.ix_(self.present[self._free], self.present)]
        within = rows[:, self._free] - rows[:, self._bound] @ self._laws[:, self._free]
        blocks = [jacobian[np.ix_(group, group)] for group in self.invaders]
        *leading, rest = (self._spectrum(block) for block in [*blocks, within])
        return np.array([*(spectrum[0] for spectrum in leading), *rest], dtype=complex)

    def growth(self, modes: NDArray[np.complex128]) -> Array:
        """How fast each mode grows; negative if it decays."""
        return np.asarray(abs(1 + modes) - 1 if self.model.discrete else modes.real, float)

    def _spectrum(self, matrix: Array) -> NDArray[np.complex128]:
        modes = np.linalg.eigvals(matrix).astype(complex)
        return modes[np.argsort(-self.growth(modes))]

    def _equations(self, z: Array) -> tuple[Array, Array]:
        """The change per head of each compartment, and its derivatives in ``z``."""
        family, model, present = self.family, self.model, self.present
        x, p = self.state(z), family.parameters(family.value(z))
        sizes = x[present]
        change = model.numeric.rhs(0, x, p)[present]
        matrix = np.empty((len(sizes), len(z)))
        matrix[:, :-1] = model.numeric.jacobian(0, x, p)[present][:, present] * sizes
        matrix[:, :-1] -= np.diag(change)
        slopes = np.nan_to_num(np.array(family.slopes(0, x, p), dtype=float))  # I^p log(I) at 0
        matrix[:, -1] = model.stoichiometry[present] @ slopes * family.stretch(z)
        change[self._bound] = self._laws @ sizes - self._totals
        matrix[self._bound, :-1], matrix[self._bound, -1] = self._laws * sizes, 0
        return change / sizes, matrix / sizes[:, None]
