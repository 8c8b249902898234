"""A model with exact parameter values: its state space, and facts that both certificates need."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from epilib.algebra.region import UNDEFINED, Region, affine, denominators, multiply_out
from epilib.analysis.lyapunov.certificate import NoCertificate
from epilib.analysis.lyapunov.prose import Pen, relation
from epilib.analysis.lyapunov.reduction import populations
from epilib.model import Model, Values

Field: TypeAlias = dict[sp.Symbol, sp.Expr]

# "For some k > 0" is proved by exhibiting this k. Arithmetic is exact, so it is no tolerance.
SMALL = sp.Rational(1, 10**60)


class Rest(NamedTuple):
    """A state that attracts the solutions in which each sum in ``alive`` is positive."""

    point: Field
    alive: list[sp.Expr]


class System:
    """``x' = field(x)``, or for a map ``x(t+1) - x(t) = field(x)``, on the polyhedron ``space``.

    ``laws`` are affine expressions that the model conserves at 0. Construction proves that
    solutions stay in ``space`` and that the field is smooth there, or raises ``NoCertificate``.
    """

    def __init__(self, model: Model, values: Values, laws: Sequence[sp.Expr] = ()) -> None:
        self.model, self.pen = model, Pen(model)
        numbers = model.exact_values(values)
        field = {x: model.rhs[x.name].xreplace(numbers) for x in model.symbols}
        whole = sp.Tuple(*field.values())
        if not model.autonomous:
            raise NoCertificate("The model depends on time; the method needs constant rates.")
        if whole.has(*UNDEFINED):
            raise NoCertificate("A rate is undefined at these values.")
        for part in whole.atoms(sp.Function, sp.Min, sp.Max, sp.Pow, sp.NumberSymbol):
            if part.is_number:
                raise NoCertificate(f"The rates hold an irrational constant, {part}.")
            if not (part.is_Pow and part.exp.is_Integer) and not isinstance(
                part, sp.exp | sp.Min | sp.Max
            ):
                raise NoCertificate(
                    "The method needs rates made of +, -, *, /, whole powers, exp, min and max."
                )
        self.infected = [sp.Symbol(name) for name in model.infected]
        read = whole.free_symbols | set(self.infected)
        self.counters = [x for x in field if x not in read]
        self.field: Field = {x: multiply_out(f) for x, f in field.items() if x in read}
        self.space = Region().on(*(law for law in laws if not law.has(*self.counters)))
        self._confine(numbers)
        self._keep_denominators_positive()

    def rate(self, form: sp.Expr) -> sp.Expr:
        """The derivative (for a map, the increment) of an affine expression."""
        return multiply_out(sp.Add(*(form.coeff(x) * f for x, f in self.field.items())))

    @cached_property
    def populations(self) -> list[list[sp.Symbol]]:
        """The groups of compartments between which individuals move."""
        groups = ([x for x in group if x in self.field] for group in populations(self.model))
        return list(filter(None, groups))

    @cached_property
    def totals(self) -> list[sp.Expr]:
        """The size of each population."""
        return [sp.Add(*group) for group in self.populations]

    @cached_property
    def limits(self) -> list[sp.Expr]:
        """``N - c`` for each total with ``N' = k (c - N)``, which therefore tends to ``c``."""
        limits = []
        for total in self.totals:
            terms = affine(self.rate(total)) or {}
            k, inflow = -terms.get(min(total.free_symbols, key=str), 0), terms.get(sp.S.One, 0)
            contracts = k > 0 and (k < 2 or not self.model.discrete)
            if contracts and inflow > 0 and self.rate(total) == inflow - k * total:
                limits.append(total - inflow / k)
        return limits

    def keeps(self, region: Region, bound: sp.Expr) -> bool:
        """Whether solutions in ``region`` cannot leave it through ``bound >= 0``."""
        if self.model.discrete:
            return region.proves(bound + self.rate(bound))
        return region.on(bound).proves(self.rate(bound))

    def ceiling(self, form: sp.Expr) -> list[sp.Expr]:
        """A likely bound on a sum of compartments: its inflow over its least rate of loss."""
        terms = affine(self.rate(form)) or {}
        loss, inflow = min(-terms.get(x, 0) for x in form.free_symbols), terms.get(sp.S.One, 0)
        return [inflow / loss] if loss > 0 and inflow > 0 else []

    def _confine(self, values: Field) -> None:
        """Find an invariant state space; a factor such as ``1 - x - y`` suggests a face of it."""
        if not all(self.space.vanishes(self.rate(law)) for law in self.space.equalities):
            raise NoCertificate("The totals that `at` fixes are not conserved.")
        model = self.model
        written = [f.args for f in model.equations.values()]
        sums = sp.Tuple(*model.rates, *written, *model.where.values()).atoms(sp.Add)
        infection = sp.Tuple(*(model.expand(model.equations[y]) for y in model.infected))
        faces, susceptible = [], []
        for part in sp.ordered({model.expand(part) for part in sums}):
            terms = affine(face := multiply_out(part.xreplace(values))) or {}
            room = terms.pop(sp.S.One, 0)
            if room > 0 and max(terms.values(), default=0) < 0 and {*terms} <= {*self.field}:
                faces.append(face)
                susceptible += [face] * infection.has(part)
        caps = [level - total for total in self.totals for level in self.ceiling(total)]
        for walls in (susceptible, [], faces, caps):
            space = self.space.where(*walls)
            if not space.empty and all(self.keeps(space, g) for g in [*walls, *self.field]):
                self.space = space
                return
        lost = next(x for x in self.field if not self.keeps(self.space, x))
        raise NoCertificate(f"{lost} could not be shown to stay non-negative.")

    def _keep_denominators_positive(self) -> None:
        """Each is positive throughout, or is a sum of compartments that grows when it is small."""
        self.poles = []
        for d in denominators(sp.Tuple(*self.field.values())):
            if d.is_polynomial() and self.space.proves(d - SMALL):
                continue
            linear = affine(d) is not None and Region().proves(d)
            slowest = [SMALL - d / SMALL, SMALL * d - d**2 / SMALL]
            slowest = [SMALL - d] if self.model.discrete else slowest
            if not (linear and any(self.space.proves(self.rate(d) - least) for least in slowest)):
                raise NoCertificate(
                    f"The denominator {d} could not be kept away from 0. (A population that can "
                    "die out, or grow for ever, is better written in fractions.)"
                )
            self.poles.append(d)

    def bounded_total(self) -> sp.Expr | None:
        """A positive combination ``P`` of all compartments with ``P' <= C - k P``, if one is found.

        What others shed or give birth to (a pathogen, say) may need a small weight.
        """
        everyone, far = sp.Add(*self.field), SMALL ** sp.Rational(-1, 4)
        tangents = {-(x**2): far**2 - 2 * far * x for x in self.field}

        def below(bound: sp.Expr, total: sp.Expr) -> bool:
            terms = self.rate(total).as_coefficients_dict().items()
            upper = (abs(c) * tangents.get(sp.sign(c) * m, sp.sign(c) * m) for m, c in terms)
            return self.space.proves(bound - sp.Add(*upper))

        hosts = sp.Add(*(total for total in self.totals if below(1 / SMALL, total)))
        totals = (everyone, hosts + sp.sqrt(SMALL) * (everyone - hosts))
        return next((total for total in totals if below(1 / SMALL - SMALL * total, total)), None)

    def rest(self, region: Region) -> Rest | None:
        """Where the model tends in ``region``, if it is stable and affine there, or logistic."""
        alive: list[sp.Expr] = []
        while (point := self._affine_rest(region)) is None:
            if self.model.discrete or (step := self._settle(region)) is None:
                return None
            region, alive = region.on(step[0]), alive + step[1]
        at_rest = all(
            sp.expand(f.xreplace(point)) == 0 for f in [*region.equalities, *self.field.values()]
        )
        inside = all(g.xreplace(point) >= 0 for g in [*region.inequalities, *self.field])
        return Rest(point, alive) if at_rest and inside else None

    def _affine_rest(self, region: Region) -> Field | None:
        free = [x for x in self.field if x not in region.solved]
        rows = [affine(sp.cancel(self.field[x].xreplace(region.solved))) for x in free]
        known = [row for row in rows if row is not None]
        matrix = [[row.get(x, 0) for x in free] for row in known]
        if len(known) < len(free) or not is_stable(matrix, self.model.discrete):
            return None
        inflows = sp.Matrix([[-row.get(sp.S.One, 0)] for row in known])
        point = dict(zip(free, sp.Matrix(matrix).LUsolve(inflows) if free else [], strict=True))
        return {x: region.solved.get(x, x).xreplace(point) for x in self.field}

    def _settle(self, region: Region) -> tuple[sp.Expr, list[sp.Expr]] | None:
        """A form that tends to 0 by decay or by logistic growth, and what must be alive for it."""
        free = [x for x in self.field if x not in region.solved]
        for x in free:
            if region.proves(-self.field[x] - SMALL * x):
                return x, []
        zeros = [x for x, size in region.solved.items() if size == 0]
        for group in self.populations:
            members = [x for x in group if x in free]
            for form in [sp.Add(*members), *members] if members else ():
                if (logistic := self._logistic(region, form)) is None:
                    continue
                level, inflow = logistic
                if inflow > 0:
                    return form - level, []
                for total in (form + sp.Add(*(x for x in group if x in zeros)), form):
                    least = total * (SMALL - (form + sp.Add(*zeros)) / SMALL)
                    if self.space.proves(self.rate(total) - least):
                        return form - level, [total]
        return None

    def _logistic(self, region: Region, form: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """The positive level and the inflow of a sum that obeys a logistic equation of its own."""
        n, first = sp.Dummy(), min(form.free_symbols, key=str)
        rate = self.rate(form).xreplace(region.solved).xreplace({first: n - form + first})
        poly = sp.cancel(rate).as_poly(n)
        if not poly or poly.degree() != 2 or not poly.domain.is_Numerical or poly.LC() > 0:
            return None
        level = max(poly.real_roots(), default=0)
        return (level, poly.TC()) if poly.TC() >= 0 and level > 0 else None

    def demands(self, alive: Sequence[sp.Expr] = ()) -> list[sp.Rel]:
        """What the state space asks beyond non-negative compartments, if anything."""
        return [*conditions(self.space), *(d > 0 for d in dict.fromkeys([*self.poles, *alive]))]


def conditions(region: Region) -> tuple[sp.Rel, ...]:
    """A region's equalities and inequalities, as relations."""
    return (*(relation(g, True) for g in region.equalities), *map(relation, region.inequalities))


def is_stable(rows: Sequence[Sequence[sp.Expr]], discrete: bool = False) -> bool:
    """Whether ``x' = A x`` (or ``x(t+1) = x + A x``) tends to 0, by Routh's test, exactly.

    >>> is_stable([[-1, 2], [-2, 0]]), is_stable([[0, 2], [-2, 0]]), is_stable([[-2]], True)
    (True, False, False)
    """
    if not rows:
        return True
    a = DomainMatrix.from_Matrix(sp.Matrix(rows)).convert_to(sp.QQ).to_dense()
    if discrete:
        shifted = a + DomainMatrix.eye(len(rows), sp.QQ).to_dense() * sp.QQ(2)
        if not shifted.det():
            return False
        a *= shifted.inv()  # Cayley's transform takes the unit disc to the left half-plane
    p = a.charpoly()
    while len(p) > 1:
        if p[1] <= 0:
            return False
        ratio, padded = p[0] / p[1], [*p, 0]
        p = [p[i] - ratio * padded[i + 1] if i % 2 == 0 else p[i] for i in range(1, len(p))]
    return True
