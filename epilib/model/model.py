"""A compartmental model, written once as flows. Everything else is derived from it."""

import graphlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import sympy as sp

from epilib.errors import ModelError, excerpt, nearest
from epilib.model.equations import read_equations
from epilib.model.expressions import TIME, differentiate, exact, parse, substitute
from epilib.model.flows import Event, Flow, read_end, read_flows, write_end
from epilib.model.names import clean_name
from epilib.model.notation import tex
from epilib.model.numeric import Array, Numeric, compile_formulas
from epilib.model.terms import infer_flows
from epilib.model.values import Values, finite, finite_array, no_value, renamed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from epilib.display.text import Markdown


class Model:
    """A compartmental model in continuous or discrete time.

    :param flows: one ``source -> target : rate`` on each line; an empty end is the outside.
        A name that is neither a compartment, a derived name nor the time ``t`` is a parameter.
    :param infected: the compartments that carry the infection.
    :param where: derived names, which may use each other.
    :param discrete: read the flows as a map, ``x(t+1) = x + inflows - outflows``.
    :param name: a title for displays.
    :param meanings: what each symbol stands for, in words.
    :param latex: how to typeset names for which the default is not right.
    :param compartments: their order, by default that of first appearance.
    :param events: changes of compartments at set times.
    :param new_infections: the ``(source, target)`` pairs that R0 counts as new infections,
        where the rule of :func:`~epilib.next_generation` is not the one wanted.

    >>> sis = Model('''
    ...     S -> I : beta*S*I/N
    ...     I -> S : gamma*I
    ...     ''', infected=["I"], where={"N": "S + I"})
    >>> sis.compartments, sis.parameters
    (('S', 'I'), ('beta', 'gamma'))
    >>> sis.rhs["I"]
    I*S*beta/(I + S) - I*gamma
    """

    uncountable = ""  #: why the flows' events are not those of individuals, if they are not

    def __init__(
        self,
        flows: str | Iterable[Flow | str],
        infected: Iterable[str] = (),
        where: Values | None = None,
        discrete: bool = False,
        *,
        name: str = "",
        meanings: Mapping[str, str] | None = None,
        latex: Mapping[str, str] | None = None,
        compartments: Iterable[str] = (),
        events: Iterable[Event] = (),
        new_infections: Iterable[tuple[str | None, str | None]] | None = None,
    ) -> None:
        typed = not isinstance(flows, tuple) or not all(isinstance(f, Flow) for f in flows)
        self.flows = read_flows(flows)
        self.name, self.discrete = name, discrete
        self.meanings, self.latex = renamed(meanings or {}), renamed(latex or {})
        ends = [name for flow in self.flows for name in flow.takes | flow.gives]
        self.compartments = tuple(dict.fromkeys([*map(clean_name, compartments), *ends]))
        if not self.compartments:
            raise ModelError("The model has no flows. Write one per line, as 'S -> I : beta*S*I'.")
        self.symbols = tuple(map(sp.Symbol, self.compartments))
        marked = set(map(self.compartment, _names(infected)))
        self.infected = tuple(n for n in self.compartments if n in marked)
        self.where = {key: parse(text) for key, text in renamed(where or {}).items()}
        if TIME.name in (*self.compartments, *self.where):
            raise ModelError("'t' is the time; it cannot name a compartment or a derived name.")
        if clash := set(self.where) & set(self.compartments):
            raise ModelError(f"{min(clash)!r} is both a compartment and a derived name.")
        self.derived = write_out(self.where)
        self.rates = tuple(self.expand(flow.rate) for flow in self.flows)
        self.events = tuple(self._event(*event) for event in events)
        self.new_infections = tuple(self._ends(*ends) for ends in new_infections or ())

        formulas = [*self.rates, *self.derived.values()]
        formulas += [f for event in self.events for f in (event.time, *event.changes.values())]
        used = {symbol.name for formula in formulas for symbol in formula.free_symbols}
        self.parameters = tuple(sorted(used - {TIME.name, *self.compartments}))
        self.autonomous = not self.events and not any(rate.has(TIME) for rate in self.rates)
        self._written: dict[str, sp.Expr] | None = None
        self._parameters = set(self.parameters)
        if typed:
            self._refuse_run_together_names()

    @classmethod
    def from_equations(
        cls,
        equations: str | Values,
        infected: Iterable[str] = (),
        where: Values | None = None,
        discrete: bool = False,
        **options: Any,
    ) -> Self:
        """A model from each compartment's derivative or, for a map, its next value.

        A term that one equation loses and another gains becomes a flow between the two.
        Brackets such as ``(1 - u)`` and ``(1 - exp(-b*I))`` stay whole.

        >>> sis = Model.from_equations({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, infected=["I"])
        >>> print(*sis.flows, sep="; ")
        I -> S : I*g; S -> I : I*S*b
        """
        written, where, discrete = read_equations(equations, where, discrete)
        derived = write_out({key: parse(text) for key, text in renamed(where or {}).items()})
        varying = set(map(sp.Symbol, written))
        # Totals such as N stay as they are written; other names would hide terms that match.
        totals = {n for n, f in derived.items() if f.is_Add and set(f.args) <= varying}
        hidden = {
            sp.Symbol(n): parse(f) for n, f in renamed(where or {}).items() if n not in totals
        }
        changes = {key: f - (sp.Symbol(key) if discrete else 0) for key, f in written.items()}
        opened = {
            sp.Symbol(n): f for n, f in write_out({s.name: f for s, f in hidden.items()}).items()
        }
        changes = {key: substitute(change, opened) for key, change in changes.items()}
        infected = _names(infected)
        flows = infer_flows(changes, totals, infected, discrete)
        model = cls(flows, infected, where, discrete, **{"compartments": written, **options})
        model._written = written
        return model

    @cached_property
    def stoichiometry(self) -> Array:
        """The matrix that takes the flows' rates to the compartments' changes."""
        matrix = np.zeros((len(self.compartments), len(self.flows)))
        row = {name: i for i, name in enumerate(self.compartments)}
        for j, flow in enumerate(self.flows):
            for name, count in flow.change.items():
                matrix[row[name], j] = count
        return matrix

    @cached_property
    def rhs(self) -> dict[str, sp.Expr]:
        """Inflows minus outflows, derived names written out: ``dx/dt``, or ``x(t+1) - x(t)``."""
        return self.balance(self.rates)

    @cached_property
    def equations(self) -> dict[str, sp.Expr]:
        """``dx/dt``, or ``x(t+1)`` for a map, with derived names as they were written."""
        if self._written is not None:
            return self._written
        balance = self.balance([flow.rate for flow in self.flows])
        return {n: f + sp.Symbol(n) if self.discrete else f for n, f in balance.items()}

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The Jacobian of :attr:`rhs`. That of a map is this plus the identity."""
        column = {x: j for j, x in enumerate(self.symbols)}
        entries = {
            (i, column[x]): differentiate(f, x)
            for i, f in enumerate(self.rhs.values())
            for x in f.free_symbols & column.keys()
        }
        return sp.ImmutableMatrix(sp.SparseMatrix(len(column), len(column), entries))

    @cached_property
    def numeric(self) -> Numeric:
        """The rates, right-hand side and Jacobian as numerical functions."""
        return Numeric(self)

    def balance(self, rates: Sequence[sp.Expr]) -> dict[str, sp.Expr]:
        """Each compartment's inflows minus its outflows, if the flows had these rates."""
        terms: dict[str, list[sp.Expr]] = {name: [] for name in self.compartments}
        for flow, rate in zip(self.flows, rates, strict=True):
            for name, count in flow.change.items():
                terms[name].append(count * rate)
        return {name: sp.Add(*parts) for name, parts in terms.items()}

    def expand(self, formula: object) -> sp.Expr:
        """Read a formula and write out the derived names in it."""
        return substitute(parse(formula), {sp.Symbol(n): f for n, f in self.derived.items()})

    def derivative(self, function: object) -> sp.Expr:
        """The rate of change of a function along solutions; for a map, its change in one step."""
        value = function if isinstance(function, sp.Expr) else parse(function)
        value = value.xreplace({sp.Symbol(n): f for n, f in self.derived.items()})
        changes = {TIME: sp.S.One, **dict(zip(self.symbols, self.rhs.values(), strict=True))}
        if self.discrete:
            return value.xreplace({x: x + change for x, change in changes.items()}) - value
        return sp.Add(*(differentiate(value, x) * change for x, change in changes.items()))

    def evaluate(self, formula: object, values: Values | None) -> Any:
        """A formula's value: a float, or an array if ``values`` hold arrays, which broadcast.

        ``values`` may give compartments and ``t`` too, and need only cover the formula.
        With ``None`` the formula comes back as it is, so one function serves both uses.

        >>> Model("S -> I : b*S*I").evaluate("b*S", {"b": [1, 2], "S": 3})
        array([3., 6.])
        """
        if values is None:
            return parse(formula)
        expanded, given = self.expand(formula), renamed(values)
        symbols = sorted(expanded.free_symbols, key=str)
        known = [*self.parameters, *self.compartments, TIME.name, *map(str, symbols)]
        for name in sorted(given.keys() - known):
            raise ModelError(f"{name!r} is not a parameter. {nearest(name, known)}")
        if missing := [symbol.name for symbol in symbols if symbol.name not in given]:
            raise no_value(missing)
        arrays = {name: finite_array(name, value) for name, value in given.items()}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        result = compile_formulas([expanded], symbols)([arrays[s.name] for s in symbols])[0]
        return result + np.zeros(shape) if shape else float(result)

    def compartment(self, name: object) -> str:
        """The model's spelling of a compartment's name; an error if there is none such."""
        if (key := clean_name(name)) not in self.compartments:
            raise ModelError(f"{key!r} is not a compartment. {nearest(key, self.compartments)}")
        return key

    def parameter(self, name: object) -> str:
        """The model's spelling of a parameter's name; an error if there is none such."""
        key = clean_name(name)
        if key in self.compartments or key in self.derived:
            kind = "derived name" if key in self.derived else "compartment"
            raise ModelError(f"{key!r} is a {kind}, not a parameter, so it takes no value here.")
        if key not in self._parameters:
            raise ModelError(f"{key!r} is not a parameter. {nearest(key, self.parameters)}")
        return key

    def parameter_vector(self, values: Values) -> Array:
        """The checked value of every parameter, in the order of ``parameters``."""
        given = {self.parameter(key): value for key, value in renamed(values).items()}
        if missing := [name for name in self.parameters if name not in given]:
            raise no_value(missing)
        return np.array([finite(name, given[name]) for name in self.parameters])

    def state_vector(self, state: Values) -> Array:
        """The checked size of every compartment, in order. Those not named are empty."""
        given = {self.compartment(k): finite(k, size) for k, size in renamed(state).items()}
        for name, size in given.items():
            if size < 0:
                raise ModelError(f"Compartment {name!r} cannot hold a negative amount ({size:g}).")
        return np.array([given.get(name, 0.0) for name in self.compartments])

    def exact_values(self, values: Values | None) -> dict[sp.Symbol, sp.Rational]:
        """The checked values as exact rationals, ready for ``xreplace``; empty for ``None``."""
        if values is None:
            return {}
        self.parameter_vector(values)
        return {sp.Symbol(key): exact(value) for key, value in renamed(values).items()}

    def tex(self, formula: object) -> str:
        """A name or formula as LaTeX, in this model's notation."""
        return tex(formula, self.latex, self.compartments)

    def table(self, values: Values | None = None) -> "Markdown":
        """The table of symbols with their meanings and, if given, their values."""
        from epilib.display.text import symbol_table

        return symbol_table(self, values)

    def diagram(
        self, positions: Mapping[str, tuple[float, float]] | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the flow diagram. ``positions`` puts compartments on a grid of unit spacing."""
        from epilib.display.diagram import draw

        return draw(self, positions, ax)

    def _repr_latex_(self) -> str:
        from epilib.display.text import typeset

        return typeset(self)

    def __repr__(self) -> str:
        change = "(t+1)" if self.discrete else "'"
        lines = [f"{name}{change} = {formula}" for name, formula in self.equations.items()]
        return "\n".join(lines + [f"{name} = {formula}" for name, formula in self.where.items()])

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "numeric"}

    def _event(self, time: object, changes: Values) -> Event:
        when = self.expand(time)
        if when.has(TIME, *self.symbols):
            raise ModelError(f"An event's time may depend on parameters only, unlike {when}.")
        return Event(when, {self.compartment(n): self.expand(f) for n, f in changes.items()})

    def _ends(self, source: str | None, target: str | None) -> tuple[str | None, str | None]:
        ends = (write_end(read_end(source)), write_end(read_end(target)))
        if not any(f[:2] == ends and f.gives.keys() & self.infected for f in self.flows):
            raise ModelError(f"new_infections: {ends} is no flow into an infected compartment.")
        return ends

    def _refuse_run_together_names(self) -> None:
        """Catch ``gammaI`` typed for ``gamma*I``: an outflow that ignores its own source.

        A tuple of flows, as a model or an SBML file has them, was not typed.
        """
        for flow, rate in zip(self.flows, self.rates, strict=True):
            if flow.source not in self.compartments or rate.has(sp.Symbol(flow.source)):
                continue
            for name in sorted({s.name for s in rate.free_symbols} & self._parameters):
                stem, factors = name, list[str]()
                while end := next((n for n in self.compartments if stem.endswith(n)), None):
                    stem, factors = stem.removesuffix(end), [end, *factors]
                lone_word = stem and flow.source.islower()  # 'kappa' is no product with 'a'
                if flow.source in factors and not stem.endswith("_") and not lone_word:
                    raise ModelError(
                        f"In {excerpt(flow)}, {name!r} could be one name or a product. Write "
                        f"{'*'.join(filter(None, [stem, *factors]))} for a product, or "
                        f"{stem}_{''.join(factors)} for one name."
                    )


def _names(names: Iterable[str]) -> list[str]:
    return list(map(clean_name, [names] if isinstance(names, str) else names))


def write_out(where: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    """Each derived name in terms of names that are not derived."""
    needs = {
        name: sorted({s.name for s in f.free_symbols} & set(where)) for name, f in where.items()
    }
    done: dict[sp.Symbol, sp.Expr] = {}
    try:
        for name in graphlib.TopologicalSorter(needs).static_order():
            done[sp.Symbol(name)] = substitute(where[name], done)
    except graphlib.CycleError as error:
        raise ModelError(f"Circular definition: {' -> '.join(error.args[1][::-1])}.") from None
    return {name: done[sp.Symbol(name)] for name in where}
