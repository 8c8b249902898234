"""The form of model for which the threshold theorem holds, recognised term by term.

Hosts ``x`` are recruited, move and die at linear rates, and are lost to incidences ``f(x, y)``.
Carriers ``y`` gain those incidences, and move and leave at linear rates. Every other compartment
obeys a stable linear system that these drive. Each test below is a hypothesis of the proof.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import sympy as sp
from sympy.utilities.iterables import connected_components

from epilib.algebra.positive import Matrix, Vector, blocks
from epilib.algebra.region import denominators
from epilib.analysis.lyapunov.certificate import NoCertificate
from epilib.analysis.lyapunov.reduction import ONE, Reduction
from epilib.analysis.threshold.routes import reached
from epilib.model import Model


class Incidence(NamedTuple):
    """The ``host`` is infected by the ``carrier`` at ``rate * kernel``."""

    host: sp.Symbol
    carrier: sp.Symbol
    rate: sp.Expr
    kernel: sp.Expr


@dataclass
class Pool:
    """Hosts with one weight. ``shares`` says which carriers their infection makes."""

    hosts: list[sp.Symbol]
    incidences: list[Incidence]
    shares: Vector
    weight: sp.Expr  #: of a host's Volterra term; below 1 if incidence saturates in the host


def _joined(pools: list[Pool]) -> list[Pool]:
    """Pools whose infections go the same way need only one weight between them."""
    joined: list[Pool] = []
    for pool in pools:
        if twin := next(
            (p for p in joined if p.shares == pool.shares and p.weight == pool.weight == 1), None
        ):
            twin.hosts += pool.hosts
            twin.incidences += pool.incidences
        else:
            joined.append(pool)
    return joined


def recognise(model: Model, numbers: Vector) -> "Form":
    """The model as it stands; else on the plane that its totals approach; else less the immune."""
    with suppress(NoCertificate):
        return Form(model, numbers, limits=False, immune=False)
    try:
        return Form(model, numbers, limits=True, immune=False)
    except NoCertificate:
        with suppress(NoCertificate):
            return Form(model, numbers, limits=True, immune=True)
        raise


class Form(Reduction):
    """A model of the form above, or ``NoCertificate`` with the term that is in the way.

    A single host may gain ``shift`` times its force of infection back from the carriers.
    """

    def __init__(self, model: Model, numbers: Vector, limits: bool, immune: bool) -> None:
        super().__init__(model, numbers, limits)
        self._gather_carriers()
        if immune:
            self._eliminate_the_immune()
        needs = self.needs()
        gains = [kernel for y in self.carriers for kernel in self.field[y] if kernel not in needs]
        core = reached(needs, sp.Tuple(*gains).free_symbols & needs.keys())
        self.hosts = [x for x in self.field if x in core and x not in self.carriers]
        self.followers = [x for x in self.field if x not in core]
        self.carriers = [y for y in self.field if y in core and y in self.carriers]
        self.star = self.pen.marked(self.field, "star")
        self.saturation: Vector = {}
        incidences = self._incidences()
        self._check_irreducible()
        self.pools = _joined([self._pool(hosts, incidences) for hosts in self._groups()])
        self.shift = self._shift()
        self._check_hosts()
        self._check_followers()
        self._check_decay()

    def losses(self, group: list[sp.Symbol]) -> Matrix:
        """Minus the linear part of a group's equations."""
        return {x: {y: -self.field[x][y] for y in group if y in self.field[x]} for x in group}

    def death(self, x: sp.Symbol) -> sp.Expr:
        """The rate at which a host leaves the hosts, infection apart."""
        return self.signs.tidy(-sp.Add(*(self.field[y].get(x, 0) for y in self.hosts)))

    def _gather_carriers(self) -> None:
        """What relapses carries the infection too. Nothing else may start one."""
        unfed = [x for x in self.field if ONE not in self.field[x]]
        for y in self.carriers:  # grows as it goes
            self.carriers += [x for x in unfed if x in self.field[y] and x not in self.carriers]
        for y in self.carriers:
            for kernel in self.field[y]:
                if not sp.numer(kernel).has(*self.carriers):
                    raise self.obstacle(y, kernel, "it infects, but holds no infected compartment")

    def _eliminate_the_immune(self) -> None:
        for total in self.planes:
            well = [x for x in total.args if x in self.field and x not in self.carriers]
            for z in (z for z in well if self.field[z].keys() & set(self.carriers)):
                for x in (x for x in well if x != z and z in self.field[x]):
                    self.trade(x, total, self.field[x][z])

    def _incidences(self) -> list[Incidence]:
        found: dict[sp.Expr, Incidence] = {}
        for y in self.carriers:
            for kernel, c in self.field[y].items():
                if kernel in self.carriers:
                    continue
                hosts, carriers = (kernel.free_symbols & {*g} for g in (self.hosts, self.carriers))
                if not self.require(c):
                    why = "weights cancel only gains and linear losses"
                    raise self.obstacle(
                        y, kernel, why if self.signs.of(c) else "its sign is undecided"
                    )
                if len(hosts) != 1 or len(carriers) != 1:
                    raise self.obstacle(
                        y, kernel, "an incidence must join one host and one carrier"
                    )
                (x,), (source,) = hosts, carriers
                if not self.require(rate := self.signs.tidy(-self.field[x].get(kernel, sp.S.Zero))):
                    raise self.obstacle(y, kernel, f"no loss of {x} offsets it")
                found[kernel] = Incidence(x, source, rate, kernel)
                self.saturation[kernel] = self._saturation(found[kernel])
        if not found:
            raise NoCertificate("No term makes new infections from a host and a carrier.")
        for x in self.hosts:
            for kernel in self.field[x]:
                own = kernel in found and found[kernel].host == x
                if not (own or kernel == 1 or kernel in self.field):
                    raise self.obstacle(x, kernel, "it is neither linear nor a loss to infection")
        return list(found.values())

    def _saturation(self, incidence: Incidence) -> sp.Expr:
        """``(u - h)(h - 1)/h``, with ``u = y/y*`` and ``h = f(x, y)/f(x, y*)``; never negative."""
        x, y, _, f = incidence
        if f == x * y:
            return sp.S.Zero
        if any(d.xreplace({y: 0}) == 0 for d in denominators(f)):
            raise self.obstacle(x, f, f"it is not defined where {y} is 0")
        u, h = y / self.star[y], f / f.xreplace({y: self.star[y]})
        excess = sp.factor((u - h) * (h - 1) / h)
        if excess and self.signs.of(sp.cancel(excess / (y - self.star[y]) ** 2)) <= 0:
            raise self.obstacle(x, f, f"it must rise with {y}, and no faster than in proportion")
        return excess

    def _groups(self) -> list[list[sp.Symbol]]:
        moves = [(x, y) for x, row in self.losses(self.hosts).items() for y in row]
        groups = connected_components((self.hosts, moves))
        return [[x for x in self.hosts if x in group] for group in groups]

    def _pool(self, hosts: list[sp.Symbol], incidences: list[Incidence]) -> Pool:
        """One weight must cancel every incidence of these hosts."""
        own, found = [each for each in incidences if each.host in hosts], []
        for x, y, rate, f in own:
            gains = {z: self.field[z][f] for z in self.carriers if f in self.field[z]}
            shares = {z: self.signs.tidy(gain / rate) for z, gain in gains.items()}
            ratio = f.xreplace(self.star) / f.xreplace({y: self.star[y]})
            weight = ONE if f == x * y else sp.factor((1 - ratio) / (1 - self.star[x] / x))
            found.append((shares, weight))
            if weight.has(x) or self.signs.of(weight) <= 0 or (hosts[1:] and weight != 1):
                raise self.obstacle(x, f, f"no Volterra term in {x} cancels it")
            if found[-1] != found[0]:
                first = own[0].rate * own[0].kernel
                raise self.obstacle(
                    x, f, f"the weights that cancel {first} leave it of either sign"
                )
        return Pool(hosts, own, *found[0])

    def _shift(self) -> sp.Expr:
        returns = [(x, y) for x in self.hosts for y in self.carriers if y in self.field[x]]
        if not returns:
            return sp.S.Zero
        (x, y), pool = returns[0], self.pools[0]
        rates = {each.carrier: each.rate for each in pool.incidences if each.kernel.has(x)}
        plain = len(self.hosts) == 1 and all(t.kernel == x * t.carrier for t in pool.incidences)
        if plain and rates.keys() == {y for _, y in returns}:
            shift, *others = {self.signs.tidy(self.field[x][y] / r) for y, r in rates.items()}
            matrix = {z: dict(row) for z, row in self.losses(self.carriers).items()}
            for z, share in pool.shares.items():
                for source, rate in rates.items():
                    matrix[z][source] = matrix[z].get(source, 0) - share * rate * shift
            sign = 0 if others else self.signs.of(shift)
            if (sign > 0 and self.signs.empties(matrix)) or (sign < 0 and len(self.carriers) == 1):
                return shift
        x = next((z for z, _ in returns if not any(t.host == z for t in pool.incidences)), x)
        y = next(y for z, y in returns if z == x)
        raise self.obstacle(x, y, f"this way back to the susceptible leaves a positive term in {y}")

    def _check_hosts(self) -> None:
        moves = self.losses(self.hosts)
        for x in self.hosts:
            if not any(ONE in self.field[y] for y in reached(moves, [x])):
                raise NoCertificate(
                    f"Nothing recruits to {x} at a constant rate, as the proof needs."
                )
            if not self.require(self.death(x)):
                raise NoCertificate(f"{x} has no net loss but infection, so it need not settle.")

    def _check_followers(self) -> None:
        well = dict.fromkeys(self.carriers, sp.S.Zero)
        for x in self.followers:
            for kernel in self.field[x].keys() - set(self.followers):
                pole = any(d.xreplace(well) == 0 for d in denominators(kernel))
                if pole or kernel.has(*self.followers):
                    raise self.obstacle(x, kernel, f"{x} does not follow the others linearly")

    def _check_decay(self) -> None:
        for group in (self.hosts, self.followers):
            for x, y in permutations(group, 2):
                if y in self.field[x] and self.signs.of(self.field[x][y]) <= 0:
                    raise self.obstacle(x, y, "a move from one compartment to another is positive")
        for group in (self.carriers, self.followers):
            for block, _ in blocks(matrix := self.losses(group)):
                leaves = all(self.require(matrix[x].get(x, sp.S.Zero)) for x in block)
                if not (leaves and self.signs.empties({x: matrix[x] for x in block})):
                    raise NoCertificate(f"{block[0]} could not be shown to empty by itself.")

    def _check_irreducible(self) -> None:
        links = {y: dict.fromkeys(zs, ONE) for y, zs in self.needs().items() if y in self.carriers}
        first, *others = (block for block, _ in blocks(links))
        if others:
            raise NoCertificate(
                f"Infection in {others[0][0]} need not reach {first[0]}, as with competing "
                "strains. The proof needs infection in any carrier to reach all."
            )
