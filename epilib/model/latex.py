"""LaTeX and pasted Unicode as keyboard text. Only known commands pass; nothing is expanded."""

import re
import unicodedata
from collections import deque

from epilib.errors import ModelError
from epilib.model.expressions import FUNCTIONS, MAX_DEPTH
from epilib.model.names import GREEK, plain

DOT = "\u0307"  #: follows a name that has a dot over it
_VARIANTS = {"ϵ": "ε", "ϕ": "φ", "ϑ": "θ", "ϱ": "ρ", "ϰ": "κ"}
_FONTS = "mathrm|mathit|mathsf|text|textrm|textit|mbox|operatorname"
_MARKS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde"}
_SPELLINGS = {name: letter for letter, name in GREEK.items()} | {
    command: text
    for text, commands in {
        "ε": "varepsilon",
        "ϵ": "epsilon",
        "φ": "varphi",
        "ϕ": "phi",
        "ϑ": "vartheta",
        "ϱ": "varrho",
        "*": "cdot times ast star",
        "/": "div",
        "'": "prime",
        "d": "partial dd",
        "=": "equiv coloneqq",
        "<": "lt",
        ">": "gt",
        "<=": "le leq leqslant",
        ">=": "ge geq geqslant",
        "[": "{ lbrace",
        "]": "} rbrace",
        ";": "\\ ( ) [ ] cr",
        "": ", ; : ! quad qquad rm displaystyle textstyle nonumber notag left right "
        "big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr",
    }.items()
    for command in commands.split()
}
#: What only arranges the page, and what stands for it.
_LAYOUT = {
    r"\\\\\*?(\[[-\d. ]+[a-z]{2}\])?": ";",
    r"\\(label|tag|hspace|vspace|[hv]?phantom)\*?\{[^{}]*\}": " ",
    r"\\begin\{(array|alignat\*?|alignedat)\}\{([^{}]|\{[^{}]*\})*\}": ";",
    r"\\left ?(\\\{|\\lbrace)(?=\s*(;|\\begin))|\\right ?\.|\\left ?\.": " ",
    r"(?<=\\end\{(?:array|cases)\})\s*\\right ?\\\}": " ",
    r"\\(begin|end)\{\w+\*?\}|\$+": ";",
    r"\\left ?\||\\lvert": " abs(",
    r"\\right ?\||\\rvert": ")",
    rf"\\({_FONTS})\{{ ?(where|with|and) ?\}}": ";",
    rf"\\({_FONTS})\{{e\}}(?= ?\^)": " exp(1)",
    r"\\mathcal ?\{?R\}?(?=_\{?0)": " R",
    r"[&~]|\\\s": " ",
}


def is_latex(text: str) -> bool:
    """Whether text is LaTeX, in which letters side by side are a product."""
    return any(sign in re.sub("#.*", "", text) for sign in "\\$")


def spelled_out(text: str) -> set[str]:
    r"""The names that LaTeX marks as one word, as in ``\mathit{foi}``."""
    return set(re.findall(rf"\\(?:{_FONTS})\{{ ?([A-Za-z]\w+) ?\}}", text))


def keyboard(text: str) -> str:
    r"""Text without commands or typography. Braces group, and ``;`` ends a row of LaTeX.

    >>> print(*keyboard(r"\frac{\beta_{1} S_h}{N^*} \cdot e^{-x}").split())
    {{ β_1 S_h }/{N_star }} * e^{-x}
    """
    if re.search("[\a\b\f\v]|\r(ight|ho)|\t(heta|au|imes|ext|frac|ag)", text):
        raise ModelError('Python took a backslash for an escape; write LaTeX as r"""...""".')
    text = "\n".join(" ".join(line.partition("#")[0].split()) for line in text.splitlines())
    if is_latex(text):
        text = re.sub(r"(?<!\\)%.*", "", text)
        text = re.sub(
            r"(?<==)[ &]*\\begin\{d?cases\}(.*?)\\end\{d?cases\}", _cases, text, flags=re.S
        )
        for pattern, replacement in _LAYOUT.items():
            text = re.sub(pattern, replacement, text)
        tokens, parts = deque(re.findall(r"\\[A-Za-z]+|\\.|.", text, re.S)), []
        while tokens:
            parts.append(_convert(tokens, 0))
        text = re.sub(r"\n(?![^\n;]*=)", " ", "".join(parts))
    for one, other in _VARIANTS.items():
        if one in text and other in text:
            raise ModelError(f"Both {one} and {other} are read as {GREEK[other]}; rename one.")
    text = re.sub("[ₜₙₖ][₊₋][₀-₉]+", r"_{\g<0>}", re.sub("[′’´ʹ]", "'", text))
    text = re.sub(" +", " ", unicodedata.normalize("NFD", plain(text)))
    text = re.sub(r"\^(\*|\{ ?\* ?\})", "_{star}", re.sub(r"\^\{ ?' ?\}", "'", text))
    text = re.sub(r"(_\{(?:star|bar|hat|tilde)\}) *(_\{[^{}]*\})", r"\2\1", text)
    for _ in range(2):  # a subscript may have one of its own
        text = re.sub(r" *_\{([^{}]*)\} ?", _subscript, text)
    return re.sub(" +(?=_)", "", text)


def _convert(tokens: deque[str], depth: int) -> str:
    """The text of the next character, group or command."""

    def argument() -> str:
        while tokens and tokens[0].isspace():
            tokens.popleft()
        return _convert(tokens, depth + 1)

    if depth > MAX_DEPTH:
        raise ModelError(f"The LaTeX has more than {MAX_DEPTH} nested groups.")
    if not tokens or tokens[0] == "}":
        raise ModelError("The braces of the LaTeX do not match, or an argument is missing.")
    token = tokens.popleft()
    name = token.removeprefix("\\")
    if token == "{":
        parts = []
        while not tokens or tokens[0] != "}":
            parts.append(_convert(tokens, depth + 1))
        tokens.popleft()
        return "".join(parts).replace("\n", " ")
    if token in "_^":
        return f"{token}{{{argument()}}}"
    if name == token:
        return token
    if name in ("frac", "dfrac", "tfrac", "cfrac"):
        return f"{{{{{argument()}}}/{{{argument()}}}}}"
    if name in ("dot", "ddot"):
        return f" {argument()}{DOT * (len(name) - 2)}"
    if name in _MARKS or name == "mathcal":
        return f" {argument()}_{{{_MARKS.get(name, 'cal')}}}"
    if name in _FONTS.split("|"):
        return f" {argument()} "
    if name in FUNCTIONS:
        following = next((token for token in tokens if not token.isspace()), "")
        if following == "{" or (name == "sqrt" and following != "["):
            return f" {name}({argument()})"
        if name == "sqrt" or not re.match(r"[(\[]|\\(\{|left|[bB]ig)", following):
            raise ModelError(f"Write {token} with its argument alone in brackets, as {name}(x).")
        return f" {name}"
    if name in _SPELLINGS:
        return f" {_SPELLINGS[name]} "
    if name in ("sum", "prod") or "dots" in name:
        raise ModelError(f"{token} stands for any number of terms; write each of them out.")
    raise ModelError(f"The LaTeX command {token[:30]} is not supported; write out what it means.")


def _cases(block: re.Match[str]) -> str:
    """The rows ``value & condition`` as a call of ``piecewise``."""
    cases = []
    for row in filter(str.strip, block[1].split("\\\\")):
        value, _, test = row.partition("&")
        test = re.sub(rf"\\({_FONTS})\{{ ?(if|for|when) ?\}}", "", test).strip(" \n,.;")
        test = "True" if re.search("otherwise|else", test) else test
        cases.append(f"({value.strip().rstrip(',')}, {test})")
    return f" piecewise({', '.join(cases)})"


def _subscript(match: re.Match[str]) -> str:
    """``_{h,1}`` as ``_h_1``, and a step in time, ``_{t+1}``, as ``_(t+1)``."""
    *parts, last = match[1].replace(" ", "").split(",")
    last = f"({last})" if re.search("[-+]", last) else last
    return "".join(f"_{part}" for part in [*parts, last]) + " "
