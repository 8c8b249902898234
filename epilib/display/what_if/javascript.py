"""A plan's formulas as JavaScript. Names become array indices, so no typed text is ever code."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.printing.jscode import JavascriptCodePrinter

from epilib.display.what_if.formula import Formulas
from epilib.display.what_if.plan import Plan
from epilib.dynamics.switches import conditions, levels
from epilib.dynamics.troughs import entries, precise
from epilib.errors import ModelError, excerpt
from epilib.model.expressions import TIME

_FUNCTIONS = {"expm1": "Math.expm1", "log1p": "Math.log1p"}


class _Printer(JavascriptCodePrinter):
    def __init__(self, places: Mapping[str, str]) -> None:
        super().__init__({"order": "none", "strict": True, "user_functions": _FUNCTIONS})
        self.places = places

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.places[symbol.name]

    def _print_Mod(self, remainder: sp.Mod) -> str:
        a, b = (f"({self._print(part)})" for part in remainder.args)
        return f"({a} - {b}*Math.floor({a}/{b}))"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        tests = (f"({self._print(test)}) ? {self._print(value)} : " for value, test in cases.args)
        return f"({''.join(tests)}NaN)"

    def _print_ITE(self, choice: sp.ITE) -> str:
        return "(({}) ? ({}) : ({}))".format(*map(self._print, choice.args))

    def _print_BooleanTrue(self, truth: sp.Basic) -> str:
        return "true"

    def _print_BooleanFalse(self, falsity: sp.Basic) -> str:
        return "false"

    def _print_Not(self, negation: sp.Not) -> str:
        return f"!({self._print(negation.args[0])})"


def function_body(formulas: Mapping[int, sp.Expr], places: Mapping[str, str]) -> str:
    """The body of a function of ``(t, x, p, out)`` that stores each formula at its index.

    All reads come before all writes, which lets the browser share common subexpressions.

    >>> function_body({0: sp.Symbol("gamma") * sp.Symbol("I")}, {"gamma": "p[0]", "I": "x[1]"})
    'const v0 = x[1]*p[0]; out[0] = v0;'
    """
    printer = _Printer(places)
    reads = []
    for i, formula in formulas.items():
        try:
            reads.append(f"const v{i} = {printer._print(formula)};")
        except NotImplementedError:
            raise ModelError(f"{excerpt(formula)} uses a function that browsers lack.") from None
    return " ".join([*reads, *(f"out[{i}] = v{i};" for i in formulas)])


def _gathered(formula: sp.Expr, varying: list[sp.Symbol], constants: list[sp.Expr]) -> sp.Expr:
    """A sum with like terms gathered. Its factors join ``constants``, which a run computes once."""
    factors: dict[sp.Expr, Any] = defaultdict(int)
    for term in sp.Add.make_args(formula):
        factor, rest = term.as_independent(*varying, as_Add=False)
        factors[rest] += factor
    terms = defaultdict(list)
    for rest, factor in factors.items():
        terms[factor].append(rest)
    constants += [factor for factor in terms if factor not in constants]
    return sp.Add(*(sp.Symbol(str(constants.index(k))) * sp.Add(*f) for k, f in terms.items()))


def program(plan: Plan, start: float) -> dict[str, Any]:
    """What the page's script needs in order to do what :meth:`Plan.run` does."""
    model = plan.model
    slot = {name: plan.names.index(name) for name in model.parameters}
    places = {name: f"p[{i}]" for name, i in slot.items()} | {TIME.name: "t"}
    places |= {name: f"x[{i}]" for i, name in enumerate(model.compartments)}
    constants: list[sp.Expr] = []
    rhs = [_gathered(f, [TIME, *model.symbols], constants) for f in precise(model)]
    given = len(plan.starts[0].expressions)
    places |= {str(i): f"p[{given + i}]" for i in range(len(constants))}

    def of_state(formulas: Iterable[sp.Expr]) -> str:
        return function_body(dict(enumerate(formulas)), places)

    def of_list(formulas: Formulas) -> str:
        indices = {name: f"p[{i}]" for name, i in formulas.places.items()}
        return function_body(dict(enumerate(formulas.expressions)), indices)

    slopes = {} if model.discrete else {i: f for i, f in enumerate(model.jacobian) if f != 0}
    return {
        "compartments": model.compartments,
        "discrete": model.discrete,
        "timed": any(rate.has(TIME) for rate in model.rates),
        "given": plan.names[:given],
        "parameters": list(slot.values()),
        "initial": [plan.names.index(f"{name}_start") for name in model.compartments],
        "inputs": of_list(plan.starts[0]),
        "constants": of_state(constants),
        "rhs": of_state(rhs),
        "entries": entries(model).tolist(),
        "conditions": [[of_state(each.args), str(each)] for each in conditions(model)],
        "jacobian": function_body(slopes, places),
        "levels": [of_state([level]) for level in levels(model, start)],
        "events": [
            [of_state([time]), of_state(changes.get(x.name, x) for x in model.symbols)]
            for time, changes in model.events
        ],
        "curves": of_list(plan.curves),
        "curveCount": len(plan.curve_names),
        "thresholds": [
            {"body": of_list(each.formulas), "bracket": each.bracket}
            for each in plan.thresholds.values()
        ],
        "regimes": of_list(plan.regimes),
        "plane": plan.plane
        and {
            "starts": list(map(of_list, plan.starts[1:])),
            "axes": of_list(plan.plane.axes),
            "system": of_list(plan.plane.system),
            "infected": [name in (model.infected or [name]) for name in model.compartments],
        },
    }
