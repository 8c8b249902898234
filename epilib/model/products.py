"""What symbols side by side mean in a system: ``SI``, ``mu(N - S)``, ``S(t)`` and ``e^x``.

Each is read only if the rest of the system leaves one reading, and refused otherwise.
"""

import re
from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from epilib.errors import ModelError, excerpt
from epilib.model.expressions import FUNCTIONS, KEYWORDS, TOKEN, not_a_function
from epilib.model.names import GREEK, clean_name, romanised

_LONGEST = 24  #: letters in a word that may be a product
_GREEK_NAME = "|".join(GREEK.values())
_LETTER = re.compile(rf"(?:{_GREEK_NAME}|[A-Za-z])\d*(?:_\w*[^_])?")
_USUAL_FUNCTION = re.compile(r"(?:[fghFGH]|[pP][hs]i|Gamma|Theta)(?:[\d_]\w*)?")
_OPEN, _CLOSE = {"(", "[", "{"}, {")", "]", "}"}


class System(NamedTuple):
    """What the left-hand sides say about the names on the right."""

    compartments: Set[str]
    defined: Mapping[str, str]  #: each derived name, and the arguments that it was defined with
    clock: str  #: the letter for time
    discrete: bool
    words: Set[str] | None  #: the names of several letters in LaTeX; ``None`` in other text

    @property
    def known(self) -> set[str]:
        return {*self.compartments, *self.defined}


def explicit(formulas: Mapping[str, str], system: System) -> dict[str, str]:
    """The formulas as rate text, in which a name before a bracket is a factor.

    >>> system = System({"S", "I"}, {}, "t", False, None)
    >>> explicit({"S": "μ(1 - S) - βS(t)I(t)"}, system)
    {'S': 'mu ( 1 - S ) - beta S I'}
    """
    rows = {name: [m[0] for m in TOKEN.finditer(text)] for name, text in formulas.items()}
    products = _products(rows, system)
    rows = {
        name: [_spelled(piece) for token in row for piece in products.get(token, [token])]
        for name, row in rows.items()
    }
    bare = {
        token
        for row in rows.values()
        for token, following in zip(row, [*row[1:], ""], strict=False)
        if following not in ("(", "[") and (token, following) != ("e", "^")
    }
    texts = {}
    for name, row in rows.items():
        try:
            texts[name] = " ".join(_applied(row, system, bare | system.known))
        except ModelError as error:
            raise ModelError(f"Equation for {name}: {error}") from None
    return texts


def _spelled(token: str) -> str:
    return clean_name(token) if token.isidentifier() else token


def _products(rows: Mapping[str, list[str]], system: System) -> dict[str, list[str]]:
    """The words that are products, with their factors."""
    known = system.known | (system.words or set())
    known |= {f"{name}_{end}" for name in known for end in ("", system.clock) if system.discrete}
    names = "|".join(sorted(known, key=len, reverse=True))
    below = r"_\w*" if system.words is not None else rf"_\w*?[^_](?=(?:{names})*$)|_$"
    factor = re.compile(rf"(?:{names})(?![\d_])|\w\d*(?:{below})?")
    words = {token for row in rows.values() for token in row if token.isidentifier()}
    words = {w for w in words - known - KEYWORDS if w[0].lower() + w[1:] not in FUNCTIONS}
    split = {w: factor.findall(w) for w in sorted(words) if len(w) <= _LONGEST}
    alone = known | {romanised(w) for w, parts in split.items() if len(parts) == 1}
    split = {w: parts for w, parts in split.items() if len(parts) > 1}
    if system.words is not None:  # beta may lack its backslash, but psi can be p s i
        return {
            word: parts
            for word, parts in split.items()
            if not _LETTER.fullmatch(word) or (len(parts) < 4 and parts[-1] in known)
        }

    split = {w: parts for w, parts in split.items() if not _LETTER.fullmatch(w) or "_" in parts[0]}
    starred = any("*" in row for row in rows.values())
    shown, doubtful = set(), set()
    for name, row in rows.items():
        for i, beside, loss in _places(row):
            if not (parts := split.get(word := row[i])):
                continue
            others = [part for other in beside for part in split.get(other, [other])]
            if (
                re.match(_GREEK_NAME, word)
                or not all(romanised(part) in alone or part[0] in GREEK for part in parts[1:])
                or any(others.count(part) > 1 for part in parts if part in system.compartments)
            ):
                doubtful.add(word)  # as in gammaI, births, or dI I for d_I I
            elif (
                (not word.partition("_")[0].isascii() and "_" not in parts[0])
                or (name in parts and loss is not None and name not in loss)
                or row[i + 1 : i + 4] == ["(", system.clock, ")"]
                or (not starred and parts[0] in alone - known and parts[-1] in known)
            ):  # fmt: skip
                shown.add(word)
    if not shown:  # names are whole, as in a program
        return {}
    for word, parts in split.items():
        unsure = word in doubtful or (word not in shown and {*parts} <= known)
        if unsure and parts[-1] in known and "_" not in parts[0]:
            stem = word.removesuffix(parts[-1])
            raise ModelError(
                f"{word!r} could be one name or a product. Write * between all its factors, as "
                f"in {stem}*{parts[-1]}, or {stem}_{parts[-1]} for one name."
            )
    return {word: parts for word, parts in split.items() if word not in doubtful}


def _places(row: list[str]) -> Iterator[tuple[int, list[str], list[str] | None]]:
    """Each token's index, the factors that it is multiplied with, and its term if a loss."""
    levels: list[list[list[str]]] = [[[]]]  # for each open bracket, the products around it
    term: list[str] = []
    found = []
    for i, token in enumerate(row):
        if token in ("+", "-"):
            levels[-1] = [*levels[-1][:-1], []]
            term = term if len(levels) > 1 else []
        elif token in _OPEN:
            apart = i and row[i - 1] in ("/", "^", "**", *FUNCTIONS)
            levels.append([[]] if apart else [*levels[-1], []])
        elif token in _CLOSE and len(levels) > 1:
            levels.pop()
        term.append(token)
        levels[-1][-1].append(token)
        if token.isidentifier():
            found.append((i, levels[-1], term if len(levels) == 1 and term[0] == "-" else None))
    for i, products, loss in found:
        yield i, [token for product in products for token in product], loss


def _applied(row: list[str], system: System, numbers: Set[str]) -> Iterator[str]:
    """The tokens, with each name before a bracket settled. ``numbers`` are not functions."""
    clock, i = system.clock, 0
    while i < len(row):
        token, i = row[i], i + 1
        following = row[i] if i < len(row) else ""
        inside = _bracket(row, i) if following in ("(", "[") else None
        if system.discrete and token.endswith(f"_{clock}"):
            token, inside, i = token.removesuffix(f"_{clock}"), [clock], i - 3
        if token == "^" and re.match(r"\{[01]\}|\{\(\d\)\}", "".join(row[i : i + 5])):
            raise ModelError("a superscript such as ^0 is a label; write it as a subscript.")
        if not token.isidentifier() or token in KEYWORDS or (token.lower() in FUNCTIONS and inside):
            yield {"{": "(", "}": ")"}.get(token, token)
        elif token in ("t", clock) and clock != "t":
            raise ModelError(f"{token!r} could be the time or a parameter; call the time t.")
        elif token == "e" and following == "^" and "e" in numbers:
            if not re.match(r"\d+ |[{(] \d+ [)}]", " ".join(row[i + 1 : i + 4]) + " "):
                raise ModelError("e also names something else here, so write exp(x) or (e)^x.")
            yield token
        elif token == "e" and following == "^":
            yield "exp(1)"
        elif inside is None:
            yield token
        elif token in system.known and "".join(inside) in (clock, system.defined.get(token)):
            i += len(inside) + 2
            yield token
        elif _multiplies(token, inside, system, numbers):
            yield token
        elif system.defined.get(token, "") not in ("", clock):
            raise ModelError(
                f"{token} is defined as {token}({system.defined[token]}), and can be used with "
                f"those arguments only, not with {excerpt(''.join(inside))}."
            )
        else:
            raise ModelError(not_a_function(token.rstrip("_"), inside, clock))


def _bracket(row: list[str], start: int) -> list[str]:
    """The tokens inside the bracket that opens at ``start``."""
    depth = 0
    for end in range(start, len(row)):
        depth += (row[end] in _OPEN) - (row[end] in _CLOSE)
        if not depth:
            return row[start + 1 : end]
    raise ModelError("a bracket is never closed.")


def _multiplies(name: str, inside: list[str], system: System, numbers: Set[str]) -> bool:
    """Whether ``name(inside)`` is a product, not a function's value."""
    if len(inside) < 2 or inside[0] == system.clock or name.endswith("_"):
        return False
    if system.defined.get(name, "") not in ("", system.clock):
        return False
    if name in numbers:
        return True
    depth, is_sum = 0, False
    for token in inside[1:] if inside[0] == "-" else inside:
        depth += (token in _OPEN) - (token in _CLOSE)
        is_sum |= not depth and token in ("+", "-")
    unlike_a_function = inside[0] == "1" or not _USUAL_FUNCTION.fullmatch(name)
    return is_sum and unlike_a_function and bool(_LETTER.fullmatch(name))
