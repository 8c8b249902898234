"""A model's equations term by term, simplified by the totals that are constant."""

from collections.abc import Collection, Iterable
from itertools import product

import sympy as sp
from sympy.utilities.iterables import connected_components

from epilib.algebra.positive import Signs, Vector
from epilib.algebra.region import UNDEFINED, denominators
from epilib.analysis.lyapunov.certificate import NoCertificate
from epilib.analysis.lyapunov.prose import Pen
from epilib.model import Model

ONE = sp.S.One


class Reduction:
    """Equations ``x' = sum(coefficient * kernel)`` that keep every compartment non-negative.

    A kernel is a product of compartments and denominators. A bracket such as ``1 - i - r`` is
    given a compartment of its own, in ``brackets``. The equations are the model's where each total
    in ``planes`` has its level: conserved totals, and if ``limits`` those that tend to one.
    """

    def __init__(self, model: Model, numbers: Vector, limits: bool) -> None:
        self.model, self.pen, self.signs = model, Pen(model), Signs()
        if model.discrete or not model.autonomous:
            raise NoCertificate("A theorem needs differential equations with constant rates.")
        self.carriers = [sp.Symbol(name) for name in model.infected]
        self.brackets: Vector = {}
        self.planes: Vector = {}
        self.limits: list[sp.Expr] = []  #: the totals that only tend to their level
        self.sizes: Vector = {}  #: the symbol for the level of each conserved total
        field = self._with_brackets(numbers)
        if sp.Tuple(*field.values()).has(*UNDEFINED):
            raise NoCertificate("A rate is undefined at these values.")
        self.field = {x: self._terms([split(f, field.keys())]) for x, f in field.items()}
        read = set(self.carriers).union(self.brackets, *self.needs().values())
        self.counters = [x for x in self.field if x not in read]
        approached = self._find_totals()
        self._use(self.planes)
        self._keep_positive()
        if limits:
            self.planes |= approached
            self.limits = list(approached)
            self._use(approached)
        self.field = {x: terms for x, terms in self.field.items() if x in read}

    def needs(self) -> dict[sp.Symbol, set[sp.Symbol]]:
        """For each compartment, those on which its equation depends."""
        return {x: sp.Tuple(*f).free_symbols & self.field.keys() for x, f in self.field.items()}

    def term(self, x: sp.Expr, kernel: sp.Expr) -> sp.Expr:
        """One term of an equation, with its sign in front."""
        sign = self.signs.of(c := self.field[x][kernel]) or 1
        return sp.Mul(sign, sign * c, kernel)

    def obstacle(self, x: sp.Expr, kernel: sp.Expr, why: str) -> NoCertificate:
        """The refusal that names a term."""
        term = self.term(x, kernel).xreplace(self.brackets)
        equation = self.brackets.get(x, x)
        return NoCertificate(f"The term {term} in the equation of {equation} is in the way: {why}.")

    def trade(self, x: sp.Expr, total: sp.Expr, factor: sp.Expr) -> None:
        """Add ``factor * (level - total)``, which is 0, to the equation of ``x``."""
        zero = {ONE: factor * self.planes[total]} | dict.fromkeys(total.args, -factor)
        self.field[x] = self._terms([self.field[x], zero])

    def _terms(self, parts: Iterable[Vector]) -> Vector:
        total = {k: self.signs.tidy(c) for k, c in _merged(parts).items()}
        return {kernel: c for kernel, c in total.items() if c != 0}

    def _with_brackets(self, numbers: Vector) -> Vector:
        model, states = self.model, set(self.model.symbols)
        field = {x: model.expand(model.equations[x.name]) for x in model.symbols}
        factors = {f for part in sp.Tuple(*field.values()).atoms(sp.Mul) for f in part.args}
        infection = sp.Tuple(*(field[y] for y in self.carriers))
        forms: dict[tuple[sp.Expr, sp.Expr], Vector] = {}
        for bracket in sp.ordered(f for f in factors if f.is_Add and f.has(*self.carriers)):
            level, rest = bracket.as_independent(*states, as_Add=True)
            scale, total = sp.factor_terms(-rest).as_independent(*states, as_Add=False)
            positive = all(self.signs.of(c.xreplace(numbers)) > 0 for c in (level, scale))
            logistic = scale != 1 and not infection.has(bracket)
            if positive and not logistic and {*sp.Add.make_args(total)} <= states:
                forms.setdefault((level / scale, total), {})[bracket] = scale
        for i, ((level, total), scales) in enumerate(forms.items(), 1):
            s = self.pen.name(level - total, f"s{i}" if len(forms) > 1 else "s")
            written = {bracket: scale * s for bracket, scale in scales.items()}
            field = {x: f.xreplace(written) for x, f in field.items()}
            field[s] = -sp.Add(*(field[x] for x in sp.Add.make_args(total)))
            self.brackets[s] = (level - total).xreplace(numbers)
            self.planes[s + total] = level.xreplace(numbers)
        return {x: f.xreplace(numbers) for x, f in field.items()}

    def _find_totals(self) -> Vector:
        """Note the conserved totals; return those with ``N' = k (level - N)``."""
        approached = {}
        for group in populations(self.model):
            total, change = sp.Add(*group), self._terms(self.field[x] for x in group)
            inflow, loss = change.pop(ONE, sp.S.Zero), -change.get(group[0], sp.S.Zero)
            if len(group) == 1 or any(total.has(*b.free_symbols) for b in self.brackets.values()):
                continue
            if not (change or inflow):
                self.planes[total] = self.sizes[total] = self.pen.name(total, "N")
            elif change == dict.fromkeys(group, change.get(group[0])) and (
                self.signs.of(inflow) == self.signs.of(loss) == 1
            ):
                approached[total] = inflow / loss
        return approached

    def _use(self, planes: Vector) -> None:
        """Put the levels into denominators, and into inflows from a whole population."""
        for total, level in planes.items():
            kernels = sp.Tuple(*(kernel for terms in self.field.values() for kernel in terms))
            new = {d: d.subs(total, level) for d in denominators(kernels) if d.has(*total.args)}
            new = {d: value for d, value in new.items() if value != d}
            for x, terms in self.field.items():
                if any(kernel.has(*new) for kernel in terms):
                    parts = (
                        split(c * k.xreplace(new), self.field.keys()) for k, c in terms.items()
                    )
                    self.field[x] = {k: self.signs.tidy(c) for k, c in _merged(parts).items()}
            for x in (x for x in total.args if x not in self.carriers):
                gains = [self.field[x].get(y, sp.S.Zero) for y in total.args if y != x]
                for gain in filter(None, gains):
                    if all(other == gain or self.signs.of(other - gain) > 0 for other in gains):
                        self.trade(x, total, gain)
                        break

    def _keep_positive(self) -> None:
        """Prove that an empty compartment cannot fall, assuming of brackets what that takes."""
        for x, terms in self.field.items():
            for kernel, c in terms.items():
                if not kernel.is_rational_function(*self.field) or self.signs.of(kernel) <= 0:
                    raise self.obstacle(x, kernel, "it is no ratio of positive polynomials")
                if not sp.numer(kernel).has(x) and not self.require(c):
                    size = self.brackets.get(x, x)
                    raise self.obstacle(x, kernel, f"it could make {size} negative")

    def require(self, coefficient: sp.Expr) -> bool:
        """Whether a coefficient is positive, once its brackets of mixed sign are assumed so."""
        for factor in sp.Mul.make_args(coefficient):
            if not self.signs.of(base := factor.as_base_exp()[0]):
                rest = self.signs.of(coefficient / factor)
                self.signs.assume(-base if rest < 0 else base)
        return self.signs.of(coefficient) > 0


def split(expr: sp.Expr, states: Collection[sp.Expr]) -> Vector:
    """The coefficient of each kernel; brackets of parameters, and denominators, stay whole.

    >>> p, S, I = sp.symbols("p S I")
    >>> split((1 - p) * S * (I + 2), {S, I})
    {S: 2 - 2*p, I*S: 1 - p}
    """
    if expr.free_symbols.isdisjoint(states):
        return {ONE: expr}
    if expr.is_Add:
        return _merged(split(term, states) for term in expr.args)
    power = expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and expr.exp > 0
    if not (expr.is_Mul or power):
        return {expr: ONE}
    terms = {ONE: ONE}
    for factor in [expr.base] * expr.exp if power else expr.args:
        pairs = product(terms.items(), split(factor, states).items())
        terms = _merged({k * m: a * b} for (k, a), (m, b) in pairs)
    return terms


def _merged(parts: Iterable[Vector]) -> Vector:
    total: Vector = {}
    for part in parts:
        for kernel, c in part.items():
            total[kernel] = total.get(kernel, 0) + c
    return total


def populations(model: Model) -> list[list[sp.Symbol]]:
    """The groups of compartments between which individuals move."""
    moves = []
    for flow in model.flows:
        lost, gained = ([x for x, n in flow.change.items() if n == k] for k in (-1, 1))
        if lost and len(gained) == 1:  # in 'T + V -> I' it is the cell that moves
            moves.append((min(lost, key=model.infected.__contains__), gained[0]))
    groups = connected_components((model.compartments, moves))
    return [[x for x in model.symbols if x.name in group] for group in groups]
