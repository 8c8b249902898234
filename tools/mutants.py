"""Try to fool every check of the ledger: spoil its inputs, correct them, and mutate its models.

Usage: python tools/mutants.py [work ...]    (default: every work)

A check that keeps its verdict has survived. Each survivor must be listed, with the reason why the
claim is still true, in ``tests/papers/survivors/<work>.toml``; docs/contributing.md has the format.
"""

import dataclasses
import enum
import numbers
import os
import re
import sys
import tomllib
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import sympy as sp

import epilib as ep
from epilib import papers
from epilib.algebra.time_limit import within
from epilib.ledger import SHARED_FINDINGS

ROOT = Path(__file__).parent.parent
TABLES = ROOT / "tests" / "papers" / "survivors"
METHODS = ROOT / "book" / "methods.ipynb"
KINDS = {
    "input": "A printed input is made false",
    "correction": "A correction is supplied",
    "mutant": "A flow is dropped, redirected or tripled",
}
CHANGES = ("drop", "redirect", "triple")
NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")
SECONDS = 60  #: for one check of a mutant; a check that takes longer is reported


class Trial(NamedTuple):
    """One attempt to fool a claim's check. ``kind`` is "input", "correction" or "mutant"."""

    kind: str
    claim: str
    change: str
    survived: bool


def table(work: str) -> dict[str, Any]:
    return tomllib.loads((TABLES / f"{work}.toml").read_text(encoding="utf-8"))


def matches(text: str, patterns: list[str]) -> bool:
    """Whether a label is among some, in which ``*`` stands for anything."""
    return any(re.fullmatch(re.escape(p).replace(r"\*", ".*"), text) for p in patterns)


def excuses(trial: Trial, entry: dict[str, Any]) -> bool:
    changes = entry.get(f"{trial.kind}s", [])
    return matches(trial.claim, entry["claims"]) and matches(trial.change, changes)


def unexplained(work: str, trials: list[Trial]) -> list[Trial]:
    entries = [entry for entry in table(work).get("survivors", []) if entry["reason"]]
    return [t for t in trials if t.survived and not any(excuses(t, e) for e in entries)]


def spoilings(value: Any) -> Iterator[tuple[str, Any]]:
    """False versions of a printed input, each with the place at which it was changed."""
    if isinstance(value, Mapping) and all(isinstance(x, numbers.Real) for x in value.values()):
        yield "", {name: x * (1.5 + i % 5) for i, (name, x) in enumerate(value.items())}
    elif isinstance(value, Mapping):
        for key, part in value.items():
            yield from ((f"[{key}]{at}", {**value, key: x}) for at, x in spoilings(part))
    elif isinstance(value, sp.MatrixBase):
        for at, entries in spoilings(list(value)):
            yield at, type(value)(*value.shape, entries)
    elif isinstance(value, list | tuple):
        rebuild = getattr(value, "_make", type(value))
        for i, part in enumerate(value):
            for at, x in spoilings(part):
                yield f"[{i}]{at}", rebuild([*value[:i], x, *value[i + 1 :]])
    elif dataclasses.is_dataclass(value):
        for name, part in vars(value).items():
            for at, x in spoilings(part):
                yield f".{name}{at}", dataclasses.replace(value, **{name: x})
    elif callable(value) and not isinstance(value, sp.Basic):
        for i, at in ((0, " (first entry)"), (-1, " (last entry)")):
            yield at, lambda *given, i=i, **named: [*spoilings(value(*given, **named))][i][1]
    else:
        yield "", _spoiled(value)


def _spoiled(value: Any) -> Any:
    if isinstance(value, bool):
        return not value
    if isinstance(value, enum.Enum):
        return next(other for other in type(value) if other is not value)
    if not isinstance(value, str):
        return "12.345" if value is None else 2 * value + 1
    if NUMBER.fullmatch(value):
        # Two units in the last place, which neither rounding nor truncation gives.
        sign, _, exponent = Decimal(value).as_tuple()
        return str(Decimal(value) + Decimal((sign, (2,), exponent)))
    first, comma, rest = value.partition(",") if "(" not in value.split(",")[0] else (value, "", "")
    return f"2*({first}) + 1{comma}{rest}"


def zero(value: Any) -> Any:
    """An input with every formula in it replaced by 0, which makes many an identity true."""
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return 0 * value
    if isinstance(value, Mapping):
        return {key: zero(part) for key, part in value.items()}
    if type(value) in (list, tuple):
        return [zero(part) for part in value]
    if callable(value):
        return lambda *given, **named: zero(value(*given, **named))
    return "0" if isinstance(value, str) and not NUMBER.fullmatch(value) else value


def input_trials(claim: ep.Claim, quick: bool = False) -> Iterator[Trial]:
    """Spoil each input. A corrected claim is mended first, since as printed it is false already."""
    found, right = claim.check(), claim.printed
    if claim.correction:
        right |= claim.correction.inputs
        mended = claim.check(**right)
        holds = found.verdict == "corrected" and mended.verdict in ("proved", "reproduced")
        yield Trial("correction", claim.label, "correction", not holds)
        found = mended
    elif found.verdict == "corrected":
        yield Trial("correction", claim.label, "no correction", True)
    if not right and not claim.ours:
        yield Trial("input", claim.label, "no input", True)
    changes = {}
    for name, value in right.items():
        wrong = [(name + at, {name: x}) for at, x in spoilings(value)]
        changes |= dict(wrong[-1:] if quick else wrong)
    if (nothing := zero(right)) != right:
        changes["all zero"] = nothing
    for change, altered in changes.items():
        if right | altered == claim.printed:  # it only undoes the correction
            continue
        try:
            now = claim.check(**right | altered)
        except ep.ModelError:
            now = None
        same = now is not None and not now.failed and now.verdict in (found.verdict, "corrected")
        yield Trial("input", claim.label, change, same)


def mutants(work: str, quick: bool = False) -> Iterator[tuple[str, str, int, str]]:
    """Each flow of each model, dropped, redirected or tripled in turn. ``quick`` takes one."""
    for family, about in table(work)["models"].items():
        found = getattr(import_module(f"epilib.papers.{work}.models"), about["build"])
        flows = (found(*about["arguments"]) if callable(found) else found).flows
        ends = [str(flow).partition(":")[0].strip() for flow in flows]
        for i in [1] if quick else range(len(flows)):
            yield family, ends[i], ends[:i].count(ends[i]), CHANGES[i % 3]


def mutant_trials(work: str, family: str, ends: str, nth: int, how: str) -> Iterator[Trial]:
    """Check the claims about a model, in a fresh copy of the work in which it is mutated."""
    about = table(work)["models"][family]
    before = {
        c.label: c.check().verdict for c in ep.claims(work) if matches(c.label, about["claims"])
    }
    change = f"{family}: {how} {ends}" + f" ({nth + 1})" * bool(nth)
    with _mutated(work, about["name"], ends, nth, how), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        claims = {claim.label: claim for claim in ep.claims(work)}
        trials = [
            Trial("mutant", label, change, _verdict(claims[label].check) == verdict)
            for label, verdict in before.items()
        ]
    yield from trials


def _verdict(check: Callable[[], ep.Finding]) -> str:
    try:
        return within(SECONDS, check).verdict
    except TimeoutError:
        raise
    except Exception:  # any error stops the book's build, as a failed step does
        return "error"


@contextmanager
def _mutated(work: str, name: str, ends: str, nth: int, how: str) -> Iterator[None]:
    build = ep.Model.__init__

    def build_mutant(model: ep.Model, flows: Any, *given: Any, **named: Any) -> None:
        original = object.__new__(ep.Model)
        build(original, flows, *given, **named)
        vars(model).update(vars(original))
        flows = list(original.flows)
        places = [i for i, f in enumerate(flows) if str(f).partition(":")[0].strip() == ends]
        if not re.fullmatch(name, original.name) or len(places) <= nth:
            return
        source, target, rate = flows[places[nth]]
        elsewhere = [x for x in original.compartments if x not in (source, target)]
        flows[places[nth] : places[nth] + 1] = {
            "drop": [],
            "redirect": [ep.Flow(source, elsewhere[-1] if elsewhere else None, rate)],
            "triple": [ep.Flow(source, target, 3 * rate)],
        }[how]
        vars(model).clear()
        build(model, flows, original.infected, original.where, original.discrete, **keep(original))
        model.parameters = original.parameters  # or a value for a lost one would give it away

    def keep(model: ep.Model) -> dict[str, Any]:
        return {key: getattr(model, key) for key in ("name", "meanings", "latex", "compartments")}

    package = f"epilib.papers.{work}"
    loaded = {key: sys.modules.pop(key) for key in list(sys.modules) if key.startswith(package)}
    delattr(papers, work)
    try:
        unshared = patch.dict(os.environ, {SHARED_FINDINGS: ""})
        with patch.object(ep.Model, "__init__", build_mutant), unshared:
            yield
    finally:
        for key in [key for key in sys.modules if key.startswith(package)]:
            del sys.modules[key]
        sys.modules.update(loaded)
        setattr(papers, work, loaded[package])


def all_trials(work: str, quick: bool = False) -> list[Trial]:
    """Every trial of a work, or if ``quick`` one for each input and each model."""
    trials = [trial for claim in ep.claims(work) for trial in input_trials(claim, quick)]
    return trials + [x for mutant in mutants(work, quick) for x in mutant_trials(work, *mutant)]


def faults(work: str, trials: list[Trial]) -> Iterator[str]:
    """The survivors that the work's table does not explain, and its entries that explain none."""
    survivors: dict[tuple[str, str], list[str]] = {}
    for trial in unexplained(work, trials):
        survivors.setdefault((trial.kind, trial.claim), []).append(trial.change)
    for (kind, claim), changes in survivors.items():
        yield f"{work}: {kind} survives {claim}: {changes}"
    for entry in table(work).get("survivors", []):
        if not any(trial.survived and excuses(trial, entry) for trial in trials):
            yield f"{work}: listed in vain: {entry}"


def main(works: list[str]) -> bool:
    """Print the counts, and whatever is wrong. True if all is well."""
    with ProcessPoolExecutor(min(len(works), os.cpu_count() or 1)) as pool:
        found = dict(zip(works, pool.map(all_trials, works), strict=True))
    wrong = [fault for work in works for fault in faults(work, found[work])]
    counts = Counter((trial.kind, trial.survived) for trials in found.values() for trial in trials)
    rows = [
        f"| {text} | {counts[kind, True] + counts[kind, False]:,} | {counts[kind, True]:,} |"
        for kind, text in KINDS.items()
    ]
    stated = METHODS.read_text(encoding="utf-8")
    if set(works) == set(papers.names()) and not all(row in stated for row in rows):
        wrong.append(f"The counts in {METHODS.name} are not these.")
    print("| Trial | Made | Survived |", "|---|---|---|", *rows, *wrong, sep="\n")
    return not wrong


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:] or papers.names()[::-1]))  # the longest is last by name
