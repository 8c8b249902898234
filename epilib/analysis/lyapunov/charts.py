"""Coordinates in which a Volterra function may be tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import sympy as sp
from sympy import QQ

from epilib.algebra.region import Region, denominators, multiply_out
from epilib.algebra.simplex import Exact, accumulate
from epilib.analysis.lyapunov.algebraic import evaluate
from epilib.analysis.lyapunov.cycles import Laurent, times
from epilib.analysis.lyapunov.system import Field, System, is_stable
from epilib.analysis.threshold.routes import reached


@dataclass
class Chart:
    """Equations for some coordinates, equal to the model's on ``region``.

    ``field`` holds the coordinates that drive the infection, and ``followers`` those that obey a
    stable linear system fed by them. Compartments in ``replaced`` are affine in the coordinates.
    ``names`` defines the new symbols, which are positive: totals, then denominators.
    """

    region: Region
    field: Field
    followers: list[sp.Symbol]
    replaced: Field
    names: Field
    equilibrium: dict[sp.Symbol, Exact]

    @cached_property
    def symbols(self) -> list[sp.Symbol]:
        """The coordinates, then the denominators."""
        return [*self.field, *(x for x in self.names if x not in [*self.field, *self.followers])]

    @cached_property
    def point(self) -> list[Exact]:
        """The value of each symbol at the equilibrium."""
        states, values = list(self.equilibrium), list(self.equilibrium.values())
        return [evaluate(_terms(self.names.get(x, x), states), values) for x in self.symbols]

    def laurent(self, expr: sp.Expr) -> Laurent:
        """``expr`` in the ratios ``u = x / x*``."""
        return {e: evaluate({e: c}, self.point) for e, c in _terms(expr, self.symbols).items()}

    @cached_property
    def growth(self) -> list[Laurent]:
        """``x'/x`` for each coordinate."""
        return [self.laurent(rate / x) for x, rate in self.field.items()]

    @cached_property
    def relations(self) -> list[Laurent]:
        """Each denominator less its definition, and that over the denominator: all are zero."""
        below = self.symbols[len(self.field) :]
        zeros = [(d, d - self.names[d].xreplace(self.replaced)) for d in below]
        return [self.laurent(zero / k) for d, zero in zeros for k in (1, d)]

    def scaled(self, shape: sp.Expr) -> Laurent:
        """An expression in which each symbol already stands for its ratio ``u``."""
        return _terms(shape, self.symbols)

    def slope(self, x: sp.Symbol, shape: sp.Expr) -> Laurent:
        """The derivative of ``x* shape(u)`` along solutions."""
        total: Laurent = {}
        for y, rate in zip(self.field, self.growth, strict=True):
            if shape.has(y):
                along = times(rate, self.scaled(y * shape.doit().diff(y)))
                accumulate(total, along, self.point[self.symbols.index(x)])
        return total


def _terms(expr: sp.Expr, symbols: list[sp.Symbol]) -> Laurent:
    terms: Laurent = {}
    for monomial, c in sp.expand(expr).as_coefficients_dict().items():
        powers = monomial.as_powers_dict()
        assert monomial == 1 or set(powers) <= set(symbols), "a Laurent polynomial"
        accumulate(terms, {tuple(int(powers.get(x, 0)) for x in symbols): QQ.from_sympy(c)})
    return terms


def simplified(system: System, region: Region) -> Field:
    """The field on ``region``, using constant totals in denominators and in births."""
    field = {x: multiply_out(region.restrict(f)) for x, f in system.field.items()}
    field = {x: f for x, f in field.items() if region.solved.get(x) != 0}
    for total in map(region.restrict, system.totals):
        if (value := total.xreplace(region.solved)).is_number:
            for x in total.free_symbols & set(field):
                terms = field[x].as_coefficients_dict()
                births = min((terms.get(y, 0) for y in total.free_symbols - {x}), default=0)
                field[x] += max(births, 0) * (value - total)
    return field


def charts(
    system: System, region: Region, seeds: list[sp.Symbol], equilibrium: dict[sp.Symbol, Exact]
) -> Iterator[Chart]:
    """The compartments themselves; then with one in each population traded for its total."""
    field = simplified(system, region)
    totals = [sp.Add(*(x for x in group if x in field)) for group in system.populations]
    totals = [total for total in totals if total.is_Add]
    choices = [
        [None, *(x for x in reversed(field) if total.has(x) and x not in system.infected)]
        for total in totals
    ]
    named = cache(system.pen.name)
    for choice in product(*choices):
        new, names, replaced = dict(field), Field(), Field()
        for x, total in zip(choice, totals, strict=True):
            if x is not None:
                if not (size := total.xreplace(region.solved)).is_number:
                    size = named(total, "N")
                    names[size], new[size] = total, sp.Add(*(field[y] for y in total.args))
                replaced[x] = size - (total - x)
                del new[x]
        bases = [d for d in denominators(sp.Tuple(*new.values())) if d.xreplace(replaced).is_Add]
        if not all(d.is_polynomial() for d in bases):
            continue
        aliases = {named(d, "D"): d for d in bases}
        powers = sp.Tuple(*new.values()).atoms(sp.Pow)
        inverses = {p: a**p.exp for a, d in aliases.items() for p in powers if p.base == d}
        new = {x: sp.expand(f.xreplace(inverses).xreplace(replaced)) for x, f in new.items()}
        needs = new | {a: d.xreplace(replaced) for a, d in aliases.items()}
        links = {x: f.free_symbols for x, f in needs.items()}
        core = reached(links, [x for x in seeds or system.infected if x in new])
        followers = [x for x in new if x not in core]
        matrix = [[new[x].diff(y) for y in followers] for x in followers]
        fed = not any(needs[a].has(*followers) for a in aliases)
        if not (fed and all(c.is_Rational for row in matrix for c in row) and is_stable(matrix)):
            core, followers = set(needs), []
        names |= {a: d for a, d in aliases.items() if a in core}
        driving = {x: f for x, f in new.items() if x in core}
        yield Chart(region, driving, followers, replaced, names, equilibrium)
