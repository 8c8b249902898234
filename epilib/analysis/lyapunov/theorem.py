"""The threshold theorem for all parameter values, and its instance at given ones."""

import random
from collections.abc import Sequence
from functools import cached_property

import mpmath
import numpy as np
import sympy as sp

from epilib.algebra.positive import Vector, pivots, solve
from epilib.analysis.lyapunov import theorem_proof as words
from epilib.analysis.lyapunov.arguments import Arguments
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate, attractor, reference
from epilib.analysis.lyapunov.check import checked
from epilib.analysis.lyapunov.form import Form
from epilib.analysis.lyapunov.prose import G, plain
from epilib.errors import ModelError
from epilib.model import Values
from epilib.model.numeric import compile_formulas

DIGITS = 50  #: of the numbers in an instance, of which 30 are relied on


class Theorem:
    """The threshold theorem for all positive parameter values. It displays its proof.

    If R0 is at most 1, the disease-free state attracts every solution. Otherwise there is one
    endemic equilibrium, and it attracts every solution with infection. In the formulas,
    ``S_star`` is the endemic size of ``S``.

    :ivar conditions: what is asked of the parameters beyond being positive, such as ``p < 1``.
    :ivar verified: whether the hypotheses were proved and the formulas passed the independent
        check at random values. If not, no theorem is returned.
    """

    def __init__(self, form: Form, at: Values | None = None) -> None:
        self._form, self._at, self._parts = form, at, Arguments(form)
        sides = [sp.Add.make_args(sp.expand(c)) for c in form.signs.conditions]
        self.conditions = tuple(
            sp.Lt(*(sp.Add(*(s * t for t in terms if form.signs.of(t) == s)) for s in (-1, 1)))
            for terms in sides
        )
        self.verified = False

    @cached_property
    def r0(self) -> sp.Expr | None:
        """R0, with the incidences as new infections; None if it has no short formula."""
        formula = self._parts.radius(self._parts.disease_free.matrix)
        return None if formula is None else formula.xreplace(self._parts.names)

    @cached_property
    def weights(self) -> dict[str, sp.Expr]:
        """The weight of each carrier in :attr:`function`.

        With three or more groups of hosts, each group's own weight stays a symbol.
        """
        parts = self._parts.endemic.function[-len(self._form.carriers) :]
        return {
            y.name: self._written(part / (self._form.star[y] * G(y / self._form.star[y])))
            for y, part in zip(self._form.carriers, parts, strict=True)
        }

    @cached_property
    def function(self) -> sp.Expr:
        """The Lyapunov function of the endemic equilibrium."""
        return self._written(sp.Add(*self._parts.endemic.function))

    @cached_property
    def terms(self) -> tuple[sp.Expr, ...]:
        """Non-positive expressions whose sum is the derivative of :attr:`function`."""
        return tuple(map(self._written, self._parts.endemic.terms))

    @cached_property
    def statement(self) -> str:
        """What is proved, in Markdown."""
        return words.statement(self._parts, self.conditions)

    @cached_property
    def steps(self) -> tuple[str, ...]:
        """The proof, in Markdown paragraphs."""
        return words.proof(self._parts)

    def at(self, values: Values, at: Values | None = None) -> Certificate:
        """The theorem's own certificate at these values. ``at`` fixes conserved totals.

        Where a value is 0, or a condition holds with equality, the proof is made afresh.
        """
        from epilib.analysis.lyapunov.certify import lyapunov

        model, at = self._form.model, self._at if at is None else at
        numbers = model.exact_values(values)
        margins = {c: (c.rhs - c.lhs).xreplace(numbers) for c in self.conditions}
        margins |= {x > 0: value for x, value in numbers.items()}
        for condition in (c for c, margin in margins.items() if margin < 0):
            raise ModelError(f"The theorem needs {condition}, which these values break.")
        if 0 in margins.values():
            return lyapunov(model, values, at)
        return checked(model, values, instance(self._parts, values, at))

    def verify(self) -> "Theorem":
        """Check an instance on each side of the threshold, at seeded random values."""
        form, draw, sides = self._form, random.Random(0), set()
        symbols = [*map(sp.Symbol, form.model.parameters), *form.sizes.values()]
        for trial in range(40):
            point = {x: sp.Float(2 ** (draw.uniform(-1, 1) * (1 + trial / 3))) for x in symbols}
            point = {x: float(form.signs.change.get(x, x).xreplace(point)) for x in symbols}
            values = {name: point[sp.Symbol(name)] for name in form.model.parameters}
            at = {total.args[0].name: point[size] for total, size in form.sizes.items()}
            if (side := _above(self._parts, _known(self._parts, values, at))) not in sides:
                sides.add(side)
                self.verified = self.at(values, at).verified
            if len(sides) == 2:
                break
        return self

    def _written(self, expr: sp.Expr) -> sp.Expr:
        known = _resolved(self._parts.endemic.weights, self._parts.names)
        return plain(expr, known | self._form.brackets)

    def _repr_markdown_(self) -> str:
        return "\n\n".join([f"**Theorem.** {self.statement}", *self.steps])

    def __repr__(self) -> str:
        given = "".join(f", {condition}" for condition in self.conditions)
        return f"Theorem(R0 = 1 is the global threshold, for all positive parameters{given})"


def instance(parts: Arguments, values: Values, at: Values | None) -> Certificate:
    """The half of the theorem that holds at these values, with its numbers filled in."""
    form = parts.form
    known = _known(parts, values, at)
    field = {
        x: sp.Add(*((c * kernel).xreplace(known) for kernel, c in terms.items()))
        for x, terms in form.field.items()
    }
    point = {x: known[parts.free[x]] for x in form.hosts} | dict.fromkeys(form.carriers, sp.S.Zero)
    if endemic := _above(parts, known):
        point = _endemic_state({x: field[x] for x in point}, point)
    rest = point | dict.fromkeys(form.followers, sp.S.Zero)
    losses = {x: _filled(row, known) for x, row in form.losses(form.followers).items()}
    point |= solve(losses, {x: field[x].xreplace(rest) for x in form.followers})
    stars = {form.star[x]: size for x, size in point.items()}

    argument = parts.endemic if endemic else parts.disease_free
    radius, omega = _perron(argument.matrix.xreplace(known | stars))
    known |= {c: x for c, x in zip(parts.omega, omega, strict=True) if c != 1}
    known[parts.r0] = min(radius, sp.S.One)
    known |= _resolved({w: f for w, f in argument.weights.items() if w not in known}, known | stars)
    function = [part.xreplace(known) for part in argument.function]
    scale = 1 if endemic else 1 / max(part.as_coeff_Mul()[0] for part in function)
    function = [scale * part for part in function]
    terms = [t for term in argument.terms if (t := sp.Mul(scale, term.xreplace(known))) != 0]

    planes = _filled(form.planes, known)
    region = [sp.Eq(t, level) for t, level in planes.items() if not t.has(*form.brackets)]
    region += [s >= 0 for s in form.brackets]
    region += [x <= known[top] for x, top in parts.ceilings.items() if not endemic]
    state = {x: point[x] for x in form.model.symbols if x in point}
    brackets = _filled(form.brackets, known)
    return Certificate(
        plain(sp.Add(*function), stars | brackets),
        tuple(plain(term, stars | brackets) for term in terms),
        tuple(condition.xreplace(brackets) for condition in region),
        attractor(form.model, state),
        False,
        *words.instance(parts, endemic, state, known, function, terms),
    )


def _known(parts: Arguments, values: Values, at: Values | None) -> Vector:
    """The numbers for the parameters, the conserved totals and the named formulas."""
    form = parts.form
    known = form.model.exact_values(values)
    for total, size in form.sizes.items():
        known[size] = total.xreplace(reference(form.model, values, at))
        if known[size] <= 0:
            raise NoCertificate(f"The population {total} is empty.")
    return _resolved(parts.names, known)


def _filled(formulas: Vector, known: Vector) -> Vector:
    return {name: formula.xreplace(known) for name, formula in formulas.items()}


def _resolved(definitions: Vector, known: Vector) -> Vector:
    """What is known, and the value of each definition, which may use those before it."""
    known = dict(known)
    for name, formula in definitions.items():
        known[name] = formula.xreplace(known)
    return known


def _above(parts: Arguments, known: Vector) -> bool:
    """Whether R0 > 1, exactly: whether ``1 - K`` fails to be an M-matrix."""
    matrix = parts.disease_free.matrix.xreplace(known)
    matrix = matrix.applyfunc(lambda x: x if x.is_Rational else x.evalf(2 * DIGITS))
    for i, pivot in enumerate(pivots(sp.eye(matrix.rows) - matrix), 1):
        if pivot <= 0:
            return bool(pivot < 0 or i < matrix.rows)
    return False


def _perron(matrix: sp.Matrix) -> tuple[sp.Expr, Sequence[sp.Expr]]:
    """The spectral radius and left Perron vector, by inverse iteration."""
    if matrix.rows == 1:
        return matrix[0], [sp.S.One]
    with mpmath.workdps(DIGITS):
        square, vector = mpmath.matrix(matrix.T.evalf(DIGITS).tolist()), mpmath.ones(matrix.rows, 1)
        shift = max(abs(np.linalg.eigvals(np.array(square.tolist(), dtype=float)))) * (1 + 1e-11)
        inverse = (float(shift) * mpmath.eye(matrix.rows) - square) ** -1
        for _ in range(12):
            vector = inverse * vector / max(vector, key=abs)
        vector /= max(vector, key=abs)
        return sp.Float(max(square * vector), 30), [sp.Float(x, 30) for x in vector]


def _endemic_state(field: Vector, free: Vector) -> Vector:
    """The positive equilibrium, by implicit steps on ``log(gain/loss)`` that become Newton's."""
    states, size = list(field), len(field)
    gains = [sp.Add(*(t for t in f.args if t.as_coeff_Mul()[0] > 0)) for f in field.values()]
    flows = compile_formulas(
        [*gains, *(g - f for g, f in zip(gains, field.values(), strict=True))], states
    )
    x, step = np.array([float(free[y] or max(free.values()) / 100) for y in states]), 1.0
    for _ in range(1000):
        probed = np.array([f + 0 * x for f in flows(x[:, None] * (1 + 1e-30j * np.eye(size)))])
        balance, losses = np.log(probed[:size] / probed[size:]), probed[size:, 0].real
        jacobian = balance.imag * 1e30 - np.eye(size) / step
        change = np.linalg.solve(-jacobian, balance.real[:, 0])
        if abs(change).max() < 1e-3 and step > 1e20:
            break
        x, step = (x * np.exp(change), step * 3) if abs(change).max() < 1 else (x, step / 4)
    point = {y: sp.Float(value, DIGITS) for y, value in zip(states, x, strict=True)}
    for _ in range(25):  # the residual has more digits than the Jacobian, and so has the result
        change = np.linalg.solve(
            -jacobian, [float(f.xreplace(point)) for f in field.values()] / losses
        )
        point = {y: point[y] + point[y] * c for y, c in zip(states, change, strict=True)}
        if abs(change).max() < 1e-33:
            exact = {y: sp.Rational(v).limit_denominator(10**12) for y, v in point.items()}
            rational = all(exact.values()) and all(f.xreplace(exact) == 0 for f in field.values())
            return exact if rational else {y: sp.Float(v, 30) for y, v in point.items()}
    raise NoCertificate("The endemic equilibrium exists, but could not be computed to 30 digits.")
