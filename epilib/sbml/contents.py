"""What an SBML model says, as SymPy formulas; and the refusal of what epilib cannot say."""

import graphlib
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import sympy as sp

from epilib.errors import ModelError, ModelWarning
from epilib.model.expressions import TIME, exact
from epilib.model.numeric import compile_formulas
from epilib.sbml.mathml import Translator

MOST_SPECIES = 1_000


@contextmanager
def blame(part: str) -> Iterator[None]:
    """Say in which part of the file an error lies."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{part}: {error}") from None


def fresh(name: str, taken: set[str]) -> str:
    """``name``, with underscores added until it is not taken; it is then."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def evaluate(formula: sp.Basic, numbers: dict[sp.Symbol, float]) -> float:
    """A formula in floating point, which unlike exact arithmetic cannot run away."""
    symbols = list(formula.free_symbols)
    if not symbols and isinstance(formula, sp.Expr):
        return float(formula)
    with np.errstate(all="ignore"):
        return float(
            compile_formulas([formula], symbols)(np.array([numbers[s] for s in symbols]))[0]
        )


class Contents:
    """The symbols, rules and starting values of a libSBML model.

    A species' symbol means what it does in the file's formulas: its concentration, or its amount
    if it has only substance units. In ``scope`` compartment sizes and stoichiometries are numbers,
    unless an initial assignment makes them follow a parameter.
    """

    def __init__(self, model: Any) -> None:
        self.model, self.math = model, Translator(model.getListOfFunctionDefinitions())
        self.species, self.reactions = model.getListOfSpecies(), model.getListOfReactions()
        if len(self.species) > MOST_SPECIES:
            raise ModelError(f"the model has more than the limit of {MOST_SPECIES:,} species")
        references = [
            reference
            for reaction in self.reactions
            for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts())
            if reference.isSetId()
        ]
        compartments, parameters = model.getListOfCompartments(), model.getListOfParameters()
        elements = [*self.species, *parameters, *compartments, *references, *self.reactions]
        ids = Counter(element.getId() for element in elements)
        for name in (name for name, count in ids.items() if count > 1):
            raise ModelError(f"the id {name!r} is used twice")
        self.taken = {TIME.name, *ids}
        self.symbol = {n: sp.Symbol(fresh(n, self.taken) if n == TIME.name else n) for n in ids}
        if TIME.name in ids:
            warn(f"'t' is the time in epilib, so the file's 't' is called '{self.symbol['t']}'.")
        if model.getNumConstraints():
            warn("The file's constraints, which do not change the dynamics, are not checked.")
        self.meanings = {
            self.symbol[element.getId()].name: element.getName()
            for element in (*self.species, *parameters)
            if element.getName() not in ("", element.getId())
        }
        self._fixed = dict.fromkeys((c.getId() for c in compartments), "compartment size")
        self._fixed |= dict.fromkeys((r.getId() for r in references), "stoichiometry")
        self.scope = dict(self.symbol)
        self.start: dict[sp.Symbol, float] = {TIME: 0.0}
        self._read_rules()

        given = {p.getId(): p.getValue() for p in parameters if p.isSetValue()}
        given |= {c.getId(): c.getSize() for c in compartments if c.isSetSize()}
        given |= {r.getId(): r.getStoichiometry() for r in references}
        self.start |= {self.symbol[name]: value for name, value in given.items()}
        self._find_start(
            {self.symbol[s.getId()]: f for s in self.species if (f := self._stated(s)) is not None}
        )

        adjustable = {self.symbol[p.getId()] for p in parameters}
        sizes = {self.symbol[name] for name in self._fixed}
        self.following = {x for x in sizes if self.initially.get(x, TIME).has(*adjustable)}
        sizes -= self.following
        numbers = {x: exact(self.start[x]) for x in sizes if np.isfinite(self.start.get(x, np.nan))}
        self.scope = {name: numbers.get(x, x) for name, x in self.symbol.items()}
        for table in (self.assigned, self.changing, self.initially, self.rates):
            table.update({x: formula.xreplace(numbers) for x, formula in table.items()})

    def variable(self, name: str) -> sp.Symbol:
        """The symbol that a rule or an event changes."""
        if name in self._fixed:
            raise ModelError(f"a variable {self._fixed[name]} ({name!r}) is not supported")
        return self.lookup(name)

    def lookup(self, name: str) -> sp.Symbol:
        """The symbol for an id."""
        if name not in self.symbol:
            raise ModelError(f"{name!r} is not defined")
        return self.symbol[name]

    def value(self, symbol: sp.Symbol) -> float:
        """What a symbol is at time 0."""
        if not np.isfinite(value := self.start.get(symbol, np.nan)):
            raise ModelError(f"the file gives {symbol.name!r} no finite value")
        return value

    def size(self, species: Any) -> sp.Expr:
        """The amount of a species that makes one unit of its symbol."""
        home = self.model.getCompartment(species.getCompartment())
        if home is None:
            raise ModelError(f"the compartment {species.getCompartment()!r} is not defined")
        pointlike = home.getSpatialDimensionsAsDouble() == 0 and not home.isSetSize()
        return (
            sp.S.One
            if species.getHasOnlySubstanceUnits() or pointlike
            else self.scope[home.getId()]
        )

    def _stated(self, species: Any) -> sp.Expr | None:
        size = self.size(species)
        with blame(f"species {species.getId()!r}"):
            if species.isSetInitialAmount():
                return exact(species.getInitialAmount()) / size
            if species.isSetInitialConcentration():
                volume = self.scope[species.getCompartment()]
                return exact(species.getInitialConcentration()) * volume / size
        return None

    def _read_rules(self) -> None:
        self.assigned: dict[sp.Symbol, sp.Expr] = {}  #: assignment rules
        self.changing: dict[sp.Symbol, sp.Expr] = {}  #: rate rules
        self.initially: dict[sp.Symbol, sp.Expr] = {}  #: initial assignments
        self.rates: dict[sp.Symbol, sp.Expr] = {}  #: kinetic laws
        for rule in self.model.getListOfRules():
            if rule.isAlgebraic():
                raise ModelError(f"line {rule.getLine()}: an algebraic rule is not supported")
            with blame(f"the rule for {rule.getVariable()!r}"):
                if (x := self.variable(rule.getVariable())) in self.assigned | self.changing:
                    raise ModelError("there are two")
                table = self.changing if rule.isRate() else self.assigned
                table[x] = self.math.number(rule.getMath(), self.scope)
        for assignment in self.model.getListOfInitialAssignments():
            with blame(f"the initial assignment to {assignment.getSymbol()!r}"):
                if (x := self.lookup(assignment.getSymbol())) in self.initially | self.assigned:
                    raise ModelError("its initial value is assigned twice")
                self.initially[x] = self.math.number(assignment.getMath(), self.scope)
        for reaction in self.reactions:
            with blame(f"reaction {reaction.getId()!r}"):
                self.rates[self.symbol[reaction.getId()]] = self._kinetic_law(reaction)

    def _kinetic_law(self, reaction: Any) -> sp.Expr:
        if reaction.isSetFast() and reaction.getFast():
            raise ModelError("a fast reaction is not supported")
        if (law := reaction.getKineticLaw()) is None:
            raise ModelError("it has no kinetic law")
        own = {}
        for parameter in map(law.getParameter, range(law.getNumParameters())):
            if (name := parameter.getId()) in own:
                raise ModelError(f"the local parameter {name!r} is defined twice")
            full = f"{reaction.getId()}_{name}" if name in self.taken else name
            own[name] = sp.Symbol(fresh(full, self.taken))
            self.start[own[name]] = parameter.getValue() if parameter.isSetValue() else np.nan
        return self.math.number(law.getMath(), self.scope | own)

    def _find_start(self, stated: dict[sp.Symbol, sp.Expr]) -> None:
        """Work out each value at time 0. One that the file leaves open is NaN."""
        formulas = stated | self.initially | self.assigned | self.rates
        needs = {x: formula.free_symbols for x, formula in formulas.items()}
        wanted = {*stated, *self.initially, *self.assigned}.union(*needs.values())
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            raise ModelError(
                f"circular definition: {' -> '.join(map(str, error.args[1]))}"
            ) from None
        for x in order:
            if x in formulas and x in wanted:
                self.start[x] = evaluate(formulas[x], self.start)
            self.start.setdefault(x, np.nan)


def warn(message: str) -> None:
    """Tell the user of something in the file that is not kept as it is."""
    warnings.warn(message, ModelWarning, stacklevel=2)
