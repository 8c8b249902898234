"""The kinds of step from which every check is built.

A check yields steps, and never names its verdict: that follows from their kinds, and from whether
they hold. A step's ``text`` says in Markdown what is the case if it holds, with no full stop.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from epilib.algebra.formulas import compare_formulas, identical
from epilib.algebra.signs import Ranges, negative_at, nonnegative
from epilib.dynamics.simulate import settles
from epilib.errors import ModelError
from epilib.ledger.finding import Comparison, Verdict, met_by
from epilib.model import Model, Values
from epilib.model.notation import number, tex_name

LONGEST_CODE = 300  #: characters of formulas that a reader will still paste
RESTS_ON, GIVEN = "Rests on: ", "Taken as given: "


@dataclass(frozen=True)
class Step:
    """One step of a check.

    ``earns`` is the best verdict that an argument with this step can get. A step that does not
    hold is shown to be false if it has a ``witness``, and is otherwise only unproved. ``remark``
    goes into the evidence.
    """

    text: str
    holds: bool = True
    earns: Verdict | None = None
    remark: str = ""
    witness: str = ""
    code: str = ""
    refutes: bool = False
    rows: tuple[Comparison, ...] = ()
    case: str = ""


Steps = Iterator[Step]


def exact(text: str, holds: Any) -> Step:
    """Something decided in exact arithmetic that is of no other kind."""
    return Step(text, bool(holds), Verdict.PROVED)


def same(text: str, printed: Any, derived: Any, at: Callable[[Any], Any] | None = None) -> Step:
    """A formula against the model: two formulas, matrices, lists or dictionaries are identical.

    ``at`` is applied to both sides first. With the equilibrium equations, it makes this an identity
    at equilibrium.

    >>> same("it is R0", "b/g", "b/(g + m)").witness
    'With every symbol equal to 1, the printed form gives 1 and the derived one 0.5.'
    """
    left, right = _entries(printed), _entries(derived)
    if not left or left.keys() != right.keys():
        return Step(text, False, witness="The two sides do not have the same entries.")
    for key in left:
        a, b = (at(side[key]) if at else side[key] for side in (left, right))
        if not identical(a, b):
            return _difference(text, a, b)
    return exact(text, True)


def sign(text: str, formula: Any, within: Ranges | None = None, strict: bool = False) -> Step:
    """A sign on a region: ``formula >= 0``, or ``> 0``, as :func:`~epilib.nonnegative` proves it.

    >>> sign("a share", "1 - p", {"p": (0, 1)}).holds, sign("a share", "1 - p").holds
    (True, False)
    """
    if nonnegative(formula, strict, within):
        return exact(text, True)
    point = negative_at(formula, strict, within)
    witness = "" if point is None else f"It is false with {listed(point)} that {text}."
    return Step(text, False, witness=witness)


def cycles(
    derivative: sp.Expr,
    brackets: Iterable[tuple[sp.Expr, Sequence[sp.Expr]]],
    at: Callable[[Any], Any] | None = None,
    within: Ranges | None = None,
) -> Steps:
    """A derivative is a sum of ``size * (n - terms)``, each at most 0 by the AM-GM inequality."""
    total = sp.S.Zero
    for size, terms in brackets:
        yield same("the terms of each bracket have product 1", sp.Mul(*terms), 1)
        yield exact("the terms are positive", all(nonnegative(x, strict=True) for x in terms))
        yield sign("no bracket has a negative coefficient", size, within)
        total += size * (len(terms) - sp.Add(*terms))
    yield same("the derivative is the sum of the brackets", total, derivative, at)
    yield given("the AM–GM inequality")


def numbers(printed: Mapping[str, str], computed: Mapping[str, float], code: str = "") -> Step:
    """Numbers against a caption. The printed ones are strings, so that their digits are known.

    >>> numbers({"x": "137"}, {"x": 137.51}).remark
    'Every printed number is met: x by truncation.'
    """
    if not printed:
        raise ModelError("A verdict needs at least one printed number.")
    rows = tuple(Comparison(name, text, float(computed[name])) for name, text in printed.items())
    ways = {row.name: met_by(row.printed, row.computed) for row in rows}
    cut = ", ".join(name for name in ways if ways[name] == "truncation")
    text = "the printed numbers are met to their digits"
    if missed := [name for name in ways if not ways[name]]:
        which = ", ".join(missed) if len(missed) <= 3 else f"{len(missed)} of {len(rows)} numbers"
        return Step(text, False, witness=f"We do not meet {which}.", code=code, rows=rows)
    how = f": {cut} by truncation" if cut else " by rounding"
    rest = ", the rest by rounding" * (len(set(ways.values())) > 1)
    return Step(
        text, True, Verdict.REPRODUCED, f"Every printed number is met{how}{rest}.", rows=rows
    )


def counterexample(text: str, methods: Mapping[str, Any], code: str = "") -> Step:
    """A case that breaks the claim, if every one of two or more independent ``methods`` says so.

    ``text`` is whole sentences that describe the case, made from its values. ``code`` is a few
    lines that show it, after ``import epilib as ep``. If a method does not confirm the case, the
    check goes on to its next step.
    """
    if len(methods) < 2:
        raise ModelError("A counterexample needs two independent methods.")
    if not all(methods.values()):
        return Step("")
    return Step("; ".join(methods), False, witness=text, code=code, refutes=True)


def rests_on(*checks: Any) -> Steps:
    """A consequence of other claims, named by their checks: it is no stronger than they are."""
    for check in checks:
        found = check.claim.finding
        name = found.label + ", as corrected" * (found.verdict is Verdict.CORRECTED)
        holds = not found.failed and found.verdict is not Verdict.REFUTED
        yield Step(f"it rests on {name}", holds, found.basis or found.verdict, f"{RESTS_ON}{name}.")


def confirmed(text: str, holds: Any) -> Step:
    """A numerical cross-check. It must hold, but alone it earns only ``supported``."""
    return Step(f"numerically, {text}", bool(holds), remark=f"Numerically, {text}.")


def reaches(
    text: str,
    model: Model,
    values: Values,
    starts: Sequence[Values],
    state: Values,
    time: int,
    within: float = 1e-6,
) -> Step:
    """The cross-check that solutions end at a state, which ``text`` names."""
    runs = "a solution is" if len(starts) == 1 else f"{len(starts)} solutions are"
    said = f"{runs} within {number(within)} of {text} at time {number(time)}"
    return confirmed(said, settles(model, values, starts, state, time, within))


def supported(text: str, holds: Any) -> Step:
    """Numerical evidence on which the claim depends. ``text`` gives its size and seed."""
    return replace(confirmed(text, holds), earns=Verdict.SUPPORTED)


def redrawn(step: Step) -> Step:
    """What we checked of our version of a figure that we did not see, and that has no numbers."""
    remark = f"We did not see the original. In ours, {step.text}."
    return replace(step, earns=Verdict.REDRAWN, remark=remark)


def undecided(why: str) -> Step:
    """The part of a claim that remains open, in whole sentences."""
    return Step("", earns=Verdict.OPEN, remark=why)


def given(result: str) -> Step:
    """A classical result that the argument takes as given."""
    return note(f"{GIVEN}{result}.")


def note(sentences: str) -> Step:
    """A remark for the evidence, which decides nothing."""
    return Step("", remark=sentences)


def each(name: str, cases: Iterable[Any], steps: Callable[[Any], Step | Steps]) -> Steps:
    """The steps for each case, such as each number of stages. ``name`` is its Markdown."""
    for case in cases:
        found = steps(case)
        for step in [found] if isinstance(found, Step) else found:
            yield replace(step, case=f"{name} = {case}")


def listed(values: Values) -> str:
    """Values in Markdown, those that are equal written together.

    >>> listed({"mu": 1, "b": 0.5, "d": 1})
    '$\\\\mu = d = 1$, $b = 0.5$'
    """
    groups: dict[str, list[str]] = {}
    for name, value in values.items():
        mantissa, _, power = number(value, 9).partition("e")
        size = rf"{mantissa} \times 10^{{{power}}}" if power else mantissa
        groups.setdefault(size, []).append(tex_name(name))
    if list(groups) in (["1"], []) and len(values) != 1:
        return "every symbol equal to 1"
    return ", ".join(
        f"${' = '.join(names[i : i + 4])} = {size}$"  # a longer chain would not fit on a phone
        for size, names in groups.items()
        for i in range(0, len(names), 4)
    )


def _entries(formulas: Any, place: tuple[Any, ...] = ()) -> dict[tuple[Any, ...], Any]:
    """Each formula of a nest, by its place. A column counts as a list."""
    if isinstance(formulas, sp.MatrixBase):
        formulas = list(formulas) if formulas.cols == 1 else formulas.tolist()
    if isinstance(formulas, list | tuple):
        formulas = dict(enumerate(formulas))
    if not isinstance(formulas, Mapping):
        return {place: formulas}
    parts = (_entries(part, (*place, str(key))) for key, part in formulas.items())
    return {key: formula for part in parts for key, formula in part.items()}


def _difference(text: str, printed: Any, derived: Any) -> Step:
    found = compare_formulas(printed, derived)
    if found.witness is None or found.values is None:
        return Step(text, False)
    one, other = (number(value, 6) for value in found.values)
    point = listed(found.witness)
    if 0 < len(rest := {x: y for x, y in found.witness.items() if y != 1}) < len(found.witness):
        point = f"{listed(rest)} and every other symbol equal to 1"
    said = f"With {point}, the printed form gives {one} and the derived one {other}."
    code = f'printed = "{printed}"\nderived = "{derived}"\nep.compare_formulas(printed, derived)'
    return Step(text, False, witness=said, code=code * (len(code) < LONGEST_CODE))
