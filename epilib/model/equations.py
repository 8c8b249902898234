"""A system of equations, as a dictionary or as a manuscript prints it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import sympy as sp

from epilib.errors import ModelError, excerpt
from epilib.model.expressions import FUNCTIONS, MAX_LENGTH, parse
from epilib.model.latex import DOT, is_latex, keyboard, spelled_out
from epilib.model.names import clean_name, romanised
from epilib.model.products import System, explicit
from epilib.model.values import Values, renamed

MAX_TEXT = 100_000  #: characters in a system given as text

_NAME = r"(?P<name>[^\W\d]\w*?)"
_CLOCK = r"(?P<clock>[^\W\d_]|tau)"
_OF_TIME = r"(?:\((?P=clock)\))?"
#: The kinds of left-hand side, without spaces or braces. The first that fits is taken.
_LEFT = [
    ("derivative", rf"[d∂]\(?{_NAME}\)?(?:\(\w\))?/?[d∂](?P<clock>t)"),
    ("derivative", rf"[d∂]{_NAME}(?:\(\w\))?/[d∂]{_CLOCK}{_OF_TIME}"),
    ("derivative", rf"[d∂]/[d∂]{_CLOCK}\(?{_NAME}{_OF_TIME}\)?"),
    ("derivative", rf"{_NAME}(?:\({_CLOCK}\))?{DOT}"),
    ("prime", rf"{_NAME}(?:\({_CLOCK}\))?'"),
    ("step", rf"{_NAME}(?:_?\(|_){_CLOCK}\+1\)?"),
    ("definition", rf"{_NAME}(?:\((?P<arguments>[^\W\d][\w,]*)\))?"),
]
_NUMBER = r"\((?:[A-Z]\.?)?[1-9]\d?(?:\.\d\d?)?[a-z]?\)"
_FORMS = "dS/dt = ..., S' = ... or, for a map, S(t+1) = ..."


class _Left(NamedTuple):
    kind: str
    name: str
    clock: str = ""
    arguments: str = ""


def read_equations(
    equations: str | Values, where: Values | None, discrete: bool
) -> tuple[dict[str, sp.Expr], Values | None, bool]:
    r"""Each compartment's right-hand side, the derived names, and whether the system is a map.

    >>> read_equations(r"\dot{S} = -\beta SI/N, \quad \dot{I} = \beta SI/N; N = S + I", None, False)
    ({'S': -I*S*beta/N, 'I': I*S*beta/N}, {'N': I + S}, False)
    >>> read_equations("x(t+1) = r x(t) e^(-x(t))", None, False)
    ({'x': r*x*exp(-x)}, {}, True)
    """
    if isinstance(equations, Mapping):
        with suppress(ModelError):  # rate text needs none of the rules below
            written = {name: parse(text) for name, text in renamed(equations).items()}
            return written, {n: parse(f) for n, f in renamed(where or {}).items()}, discrete
        texts = [text for pair in equations.items() for text in pair if isinstance(text, str)]
    elif isinstance(equations, str):
        texts = [equations]
    else:
        raise ModelError(
            f"Give the equations as text ({_FORMS}) or as a dictionary by compartment."
        )
    if sum(map(len, texts)) > MAX_TEXT:
        raise ModelError(f"The equations are longer than {MAX_TEXT} characters.")
    source = "\n".join(texts)
    latex = is_latex(source)

    def typed(text: Any) -> Any:
        """Keyboard text. Where subscripts are typeset, E_1 is spelled E1, as E₁ is."""
        if not isinstance(text, str):
            return text
        text = keyboard(text)
        return re.sub(r"\b(\d*[^\W\d_]+)_(?=\d)", r"\1", text) if latex or "_{" in source else text

    if isinstance(equations, str):
        rows = [(_left(left), right) for left, right in _statements(typed(equations))]
    else:
        rows = [(_left(typed(str(key))), typed(text)) for key, text in equations.items()]
        rows = [(a._replace(kind="given") if a.kind == "definition" else a, b) for a, b in rows]
    rows = _with_compartments(rows, discrete)
    given = [(_left(typed(name)), typed(text)) for name, text in _entries(where)]
    discrete = discrete or any(left.kind == "step" for left, _ in rows)
    keyed = [text for text in texts if "*" in text] + [
        t for _, t in _entries(where) if isinstance(t, str)
    ]
    whole = re.findall(r"\b[A-Za-z]\w+", " ".join(typed(t) for t in keyed if not is_latex(t)))
    words = {*spelled_out(source), *whole} if latex else None
    return *_read([*rows, *given], discrete, words), discrete


def _entries(where: Values | None) -> list[tuple[str, Any]]:
    pairs = where.items() if isinstance(where, Mapping) else renamed(where or {}).items()
    return [(str(name), text) for name, text in pairs]


def _statements(text: str) -> Iterator[tuple[str, str]]:
    """Each left and right side, without numbers, punctuation and initial conditions."""
    text = re.sub(r"\b([d∂] ?\w+(?:\(t\))?)[ \n]+([d∂]t)\b", r"\1/\2", text)  # a pasted fraction
    text = re.sub(r"[ \n]*(?<![<>]):?=[ \n]*", "=", text.replace("≡", "="))
    found: list[str] = []
    for line in re.split(r"[;\n]", text):
        for piece in map(str.strip, _split_at_commas(line)):
            piece = re.sub(
                rf"^[ ⎧⎨⎩⎪]*(?:{_NUMBER}(?=$| .*=))? *(?:(?:where|with|and)\b)?", "", piece
            )
            if (number := re.search(rf"(\w+|[)\]}}.]) +{_NUMBER}[ .]*$", piece)) and number[
                1
            ] not in FUNCTIONS:
                piece = piece[: number.end(1)]
            piece = piece.rstrip(" .").strip()
            if not piece or re.match(r"\w+ ?\(0\) ?[=<>]", piece):
                continue
            if re.search("(?<![<>])=", piece):
                found.append(piece)
            elif found and (piece[0] in "+-*/)]" or found[-1][-1] in "+-*/([" or _depth(found[-1])):
                found[-1] += " " + piece
            else:
                raise ModelError(
                    f"{excerpt(piece)} is not an equation such as {_FORMS} A line that continues "
                    "one starts with a sign, and a fraction is written a/b."
                )
    for statement in found:
        left, right, *more = re.split("(?<![<>])=", statement)
        if more:
            raise ModelError(f"{excerpt(statement)} has two = signs; give each its own line.")
        if re.search(r"(?<!\bt)(?<!\bt )% *[^\W\d]", right):
            raise ModelError(f"In {excerpt(statement)}, write # for a comment or mod(a, b) for %.")
        yield left, right


def _depth(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def _split_at_commas(line: str) -> Iterator[str]:
    """The parts between commas that are neither in brackets nor decimal."""
    part, depth = "", 0
    for piece in re.split(r"((?<!\d),|,(?!\d)| and (?=[^<>]*=))", line):
        if piece in (",", " and ") and not depth:
            yield part
            part = ""
        else:
            part, depth = part + piece, depth + _depth(piece)
    yield part


def _left(text: str) -> _Left:
    compact = re.sub("[ {}]", "", text).translate(str.maketrans("[]", "()"))
    marks = "".join(re.findall(f"['{DOT}]", compact))
    compact = re.sub(f"['{DOT}]", "", compact) + marks
    if len(marks) > 1 or re.match(r"[d∂]\^", compact):
        raise ModelError(
            f"{excerpt(text)} is a second derivative; write two first-order equations."
        )
    for kind, pattern in _LEFT:
        if len(compact) < 100 and (match := re.fullmatch(pattern, compact)):
            if kind == "definition" and re.match(r"[^\W\d]\w* +\w", text.strip()):
                break
            parts = {key: romanised(part or "") for key, part in match.groupdict().items()}
            return _Left(kind, **parts | {"name": clean_name(match["name"])})
    raise ModelError(
        f"{excerpt(text)} is not the left side of {_FORMS}, or of a definition N = ..."
    )


def _with_compartments(rows: list[tuple[_Left, Any]], discrete: bool) -> list[tuple[_Left, Any]]:
    """The rows, once it is certain which of them give compartments and in what kind of time."""
    kinds = {left.kind for left, _ in rows} - {"definition"}
    if not kinds:
        if not (rows and discrete and all(re.search(rf"\b{a.name}\b", b) for a, b in rows)):
            raise ModelError(f"No equation says how a compartment changes. Write {_FORMS}")
        return [(left._replace(kind="given"), text) for left, text in rows]
    if "step" in kinds and kinds & {"derivative", "prime"}:
        raise ModelError("The equations mix derivatives with steps such as S(t+1).")
    if "derivative" in kinds and discrete:
        raise ModelError("discrete=True is for a map, S(t+1) = ..., but these are derivatives.")
    return rows


def _read(
    rows: list[tuple[_Left, Any]], discrete: bool, words: set[str] | None
) -> tuple[dict[str, sp.Expr], dict[str, sp.Expr]]:
    """The formulas of the compartments, and those of the derived names."""
    clock, *others = sorted({left.clock for left, _ in rows} - {""}) or ["t"]
    if others:
        raise ModelError(f"The equations use both {clock} and {others[0]} for the time.")
    formulas, defined = {}, {}
    for left, text in rows:
        name = left.name.removesuffix(f"_{clock}") if discrete else left.name
        if name in formulas:
            raise ModelError(f"{name!r} has two equations or definitions.")
        if isinstance(text, str) and len(text) > MAX_LENGTH:
            raise ModelError(f"The equation for {name} is longer than {MAX_LENGTH} characters.")
        if isinstance(text, str) and re.search(rf"['{DOT}]|\}}/\{{ ?d ?t ?\}}|/ ?dt\b", text):
            raise ModelError(
                f"Equation for {name}: a derivative or a prime cannot stand on the right; write "
                "out what it equals, or rename it."
            )
        formulas[name] = text
        if left.kind == "definition":
            defined[name] = left.arguments
    system = System(formulas.keys() - defined, defined, clock, discrete, words)
    formulas |= explicit(
        {n: f.strip(" ;") for n, f in formulas.items() if isinstance(f, str)}, system
    )
    for name, text in formulas.items():
        try:
            formulas[name] = parse(text, products=True)
        except ModelError as error:
            raise ModelError(f"Equation for {name}: {error}") from None
    return {n: f for n, f in formulas.items() if n not in defined}, {
        n: formulas[n] for n in defined
    }
