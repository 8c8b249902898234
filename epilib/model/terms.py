"""Split equations into the terms that their author wrote, and recover flows by matching them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import product

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import MAX_SIZE
from epilib.model.flows import Flow

#: A signed number and a product that is taken to be positive; apart, or SymPy multiplies out.
Term = tuple[sp.Rational, sp.Expr]


def terms(formula: sp.Expr, sign: Callable[[list[Term]], int] = lambda _: 0) -> list[Term]:
    """Multiply out, but for denominators, powers, functions and brackets that have a ``sign``."""
    found = []
    for summand in sp.Add.make_args(formula):
        number, rest = summand.as_coeff_Mul()
        brackets = [factor for factor in sp.Mul.make_args(rest) if factor.is_Add]
        if brackets:
            rest = sp.Mul(*(factor for factor in sp.Mul.make_args(rest) if not factor.is_Add))
        products = [(number, rest)]
        for bracket in brackets:
            parts = terms(bracket, sign)
            parts = [(sp.Integer(way), way * bracket)] if (way := sign(parts)) else parts
            if len(products) * len(parts) > MAX_SIZE:
                raise ModelError(f"Multiplied out, an equation has more than {MAX_SIZE} terms.")
            products = [(a * b, x * y) for (a, x), (b, y) in product(products, parts)]
        found += products
    return [term for term in found if term[0]]


def by_kernel(expression: sp.Expr, varying: Set[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Write an expression as a sum of ``coefficient * kernel``; only kernels hold ``varying``.

    >>> a, b, x = sp.symbols("a b x")
    >>> by_kernel((a + b) * x - a * x + 2, {x})
    {1: 2, x: b}
    """
    found = defaultdict(list)
    for number, rate in terms(expression):
        kernel = _kernel(rate, varying)
        found[kernel].append(
            sp.Mul(number, *{*sp.Mul.make_args(rate)} - {*sp.Mul.make_args(kernel)})
        )
    totals = {kernel: sp.Add(*parts) for kernel, parts in found.items()}
    return {kernel: total for kernel, total in totals.items() if total != 0}


def infer_flows(
    changes: Mapping[str, sp.Expr], totals: Iterable[str], infected: Iterable[str], discrete: bool
) -> list[Flow]:
    """Flows whose balance is ``changes``: a gain that is a loss elsewhere is a transfer.

    ``totals`` are derived names, such as ``N``, that vary with the compartments.
    """
    compartments, ill = set(map(sp.Symbol, changes)), set(map(sp.Symbol, infected))
    names = _Names(compartments | set(map(sp.Symbol, totals)), compartments - ill, ill)
    books = [_Book(sp.Symbol(name), change, names, discrete) for name, change in changes.items()]
    rates: dict[tuple[str | None, str | None, sp.Expr], list[sp.Expr]] = defaultdict(list)
    for split in (False, True):
        for book in books if split else ():
            book.split_births()
        for source, target, gain in _transfers(books):
            rates[source.x.name, target.x.name, sp.S.One].append(sp.Mul(*gain))
    for book in books:
        for gain in book.gains:
            rates[None, book.x.name, _kernel(gain[1], names.varying)].append(sp.Mul(*gain))
        rates[book.x.name, None, sp.S.One] = book.deaths()
    flows = [Flow(a, b, _gathered(sp.Add(*parts))) for (a, b, _), parts in rates.items()]
    return sorted((f for f in flows if f.rate != 0), key=lambda f: (bool(f.source), not f.target))


@dataclass
class _Names:
    varying: Set[sp.Symbol]
    healthy: Set[sp.Symbol]
    infected: Set[sp.Symbol]


class _Book:
    """One equation: its gains as they were written, and its losses multiplied out."""

    def __init__(self, x: sp.Symbol, change: sp.Expr, names: _Names, discrete: bool) -> None:
        self.x, self.names, self.discrete = x, names, discrete
        written = [part for term in terms(change, self._share) for part in self._opened(term)]
        if x in names.infected and all(number < 0 for number, _ in written):  # (R0 - 1)*I
            written = terms(change)
        healthy = [rate for _, rate in written if not rate.free_symbols & names.infected]
        self.turnover = set(map(self._pace, healthy))
        written = self._regrouped(written)
        gains = [term for term in written if term[0] > 0]
        if discrete and (lost := -sum(k for k, rate in written if k < 0 and rate == x)):
            staying = [term for term in gains if _monomials([term]).get(x) == 1]
            staying = staying or [term for term in gains if _kernel(term[1], names.varying) == x]
            alone = len(gains) == len(names.infected) == 1  # then it holds the new infections
            if (not staying or lost > 1) and not alone:
                staying += [term for term in gains if self._survives(term[1])]
            gains = [term for term in gains if term not in staying]
        self.gains = gains
        self._written = [term for term in written if term not in gains]
        self.losses = _monomials(self._written)

    def pay(self, owed: Mapping[sp.Expr, sp.Rational], target: "_Book") -> bool:
        """Take another equation's gain out of this one's losses, if they hold its leading term.

        A gain of this one that the other subtracts, as in ``S*exp(-I)`` and ``S*(1 - exp(-I))``,
        is the share that stays behind, unless the other's uninfected are born or die at that rate:
        then it is vertical transmission.
        """
        leads = _leading({rate: number for rate, number in owed.items() if number > 0})
        covered = all(self.losses.get(rate, 0) <= -owed[rate] for rate in leads)
        if not covered and not (self.discrete and len(owed) > 1):
            return False
        staying = [
            gain
            for gain in (self.gains if len(owed) > 1 else ())
            if all(k * owed.get(rate, 0) < 0 for rate, k in _monomials([gain]).items())
        ]
        if not covered and not any(self.x in _factors(rate) for _, rate in staying):
            return False
        born = self.x in self.names.infected and target.turnover & set(map(self._pace, leads))
        if staying and born and not self.discrete:
            return False
        self.gains = [gain for gain in self.gains if gain not in staying]
        for rate, number in [*owed.items(), *_monomials(staying).items()]:
            self.losses[rate] += number
        return True

    def split_births(self) -> None:
        """Of an uninfected gain that no one paid, such as ``r*S*(1 - S/K)``, a part is a loss."""
        found = []
        for gain in self.gains:
            parts = terms(sp.Mul(*gain), self._of_parameters)
            deaths = [part for part in parts if part[0] < 0]
            if self.x in self.names.infected or any(self.x not in _factors(r) for _, r in deaths):
                parts, deaths = [gain], []
            found += [part for part in parts if part not in deaths]
            for rate, number in _monomials(deaths).items():
                self.losses[rate] += number
        self.gains = found

    def deaths(self) -> list[sp.Expr]:
        """The losses that no one gained, in their own brackets where these are intact."""
        left, whole = dict(self.losses), []
        for term in self._written:
            if term[0] < 0 and (parts := _monomials([term])).items() <= left.items():
                left = {rate: number for rate, number in left.items() if rate not in parts}
                whole.append(term)
        return [sp.Mul(-k, rate) for k, rate in [*whole, *((k, r) for r, k in left.items())]]

    def _of_parameters(self, parts: list[Term]) -> int:
        """The sign of a difference of parameters: ``1 - u`` is positive, and so is ``a - b``."""
        if any(self._varies(rate) for _, rate in parts) or len({k > 0 for k, _ in parts}) == 1:
            return 0
        net = _monomials(parts)
        return -1 if all(net[rate] < 0 for rate in _leading(net)) else 1

    def _share(self, parts: list[Term]) -> int:
        """Also ``1 - exp(-b*I)`` and ``N - I - R``: a whole, less parts that vary."""
        wholes = [rate for number, rate in parts if number > 0]
        less = [rate for number, rate in parts if number < 0]
        compartments = self.names.healthy | self.names.infected
        totals = self.names.healthy if self.x in self.names.infected else set()
        single = len(wholes) == 1 and (wholes[0] in totals or not wholes[0].has(*compartments))
        contact = any({self.x} < _factors(_kernel(rate, self.names.varying)) for rate in less)
        if single and less and all(map(self._varies, less)) and not contact:  # h*(A - b*S*I)
            return 1
        return self._of_parameters(parts)

    def _opened(self, term: Term) -> list[Term]:
        """The term, or its parts if it nets gains and losses: ``-I*(g - b*S)``, ``(b - g)*I``."""
        number, rate = term
        if number < 0 and any(f.is_Add and self._varies(f) for f in _factors(rate)):
            return terms(number * rate, self._of_parameters)
        if number > 0 and _kernel(rate, self.names.varying) == self.x:
            net = _monomials([term])
            if any(net[lead] < 0 for lead in _leading(net)):
                return self._regrouped(terms(number * rate))
        return [term]

    def _regrouped(self, written: list[Term]) -> list[Term]:
        """Put back the brackets of what was multiplied out, as in ``b*S*I - u*b*S*I``."""
        gains = [term for term in written if term[0] > 0 and term[1] != self.x]
        for gain in sorted(gains, key=lambda term: len(sp.Mul.make_args(term[1]))):
            if gain in written and any(k < 0 and self._part_of(gain, (k, r)) for k, r in written):
                group = [term for term in written if term == gain or self._part_of(gain, term)]
                group = [t for t in written if any(self._scales(r, t[1]) for _, r in group)]
                share = sp.Add(*(k * rate / gain[1] / gain[0] for k, rate in group))
                written = [t for t in written if t not in group] + [(gain[0], gain[1] * share)]
        return written

    def _part_of(self, gain: Term, term: Term) -> bool:
        whole, (number, rate) = gain[1], term
        kernel = _kernel(whole, self.names.varying)
        if not _divides(kernel, rate) or (self.discrete and term == (-1, self.x)):
            return False
        if self._scales(whole, rate):
            return True
        if number > 0 or not self._varies(rate) or _kernel(rate, self.names.varying) == self.x:
            return False
        related = bool(whole.free_symbols & rate.free_symbols - self.names.varying)
        if self.x not in _factors(rate):  # no way out of an empty compartment
            return kernel != 1 or related or self.x in self.names.infected
        contact = bool(self.names.healthy & _factors(whole))
        return self.x in self.names.infected and kernel != 1 and (related or contact)

    def _scales(self, whole: sp.Expr, rate: sp.Expr) -> bool:
        return _divides(whole, rate) and not self._varies(rate / whole)

    def _survives(self, rate: sp.Expr) -> bool:
        """Whether a gain of a map is what remains of the infected, as ``I*exp(-c*N)`` is."""
        others = _factors(rate) - {self.x}
        contact = any(f in self.names.healthy or (f.is_Add and self._varies(f)) for f in others)
        return self.x in self.names.infected & _factors(rate) and not contact

    def _pace(self, rate: sp.Expr) -> sp.Expr:
        return rate / _kernel(rate, self.names.varying)

    def _varies(self, formula: sp.Expr) -> bool:
        return bool(formula.free_symbols & self.names.varying)


def _transfers(books: list[_Book]) -> Iterator[tuple[_Book, _Book, Term]]:
    """Each gain that another equation pays for, brackets first, with its source and target."""
    moved = True
    while moved:  # paying (1 - p)*x uncovers the loss p*x
        moved = False
        gains = [(book, gain, _monomials([gain])) for book in books for gain in book.gains]
        for target, gain, owed in sorted(gains, key=lambda entry: len(entry[2]) == 1):
            factors = _factors(gain[1])
            sources = sorted(books, key=lambda b: (b.x not in factors, b.x in b.names.infected))
            for source in sources if gain in target.gains else ():
                if source is not target and source.pay(owed, target):
                    target.gains.remove(gain)
                    moved = True
                    yield source, target, gain
                    break


def _monomials(parts: Iterable[Term]) -> dict[sp.Expr, sp.Rational]:
    net: dict[sp.Expr, sp.Rational] = defaultdict(int)
    for number, rate in parts:
        for k, monomial in terms(rate):
            net[monomial] += number * k
    return net


def _leading(net: Mapping[sp.Expr, sp.Rational]) -> list[sp.Expr]:
    """The monomials of fewest factors, which decide the sign if all names are small."""
    degrees = {
        rate: len(sp.Mul.make_args(rate)) - (rate == 1) for rate, number in net.items() if number
    }
    least = min(degrees.values(), default=0)
    return [rate for rate, degree in degrees.items() if degree == least]


def _factors(rate: sp.Expr) -> set[sp.Expr]:
    """What vanishes with a product: its factors, without exponents and denominators."""
    powers = (f.args if f.is_Pow else (f, sp.S.One) for f in sp.Mul.make_args(rate))
    return {base for base, exponent in powers if not exponent.is_negative and base != 1}


def _divides(whole: sp.Expr, rate: sp.Expr) -> bool:
    return _factors(whole) <= _factors(rate) and not _factors(whole / rate) & _factors(whole)


def _kernel(rate: sp.Expr, varying: Set[sp.Symbol]) -> sp.Expr:
    return sp.Mul(*(f for f in sp.Mul.make_args(rate) if f.free_symbols & varying))


def _gathered(rate: sp.Expr) -> sp.Expr:
    return sp.factor_terms(rate) if rate.is_Add else rate
