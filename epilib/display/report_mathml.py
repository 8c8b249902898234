"""The LaTeX that this library writes, as MathML, which a browser shows without any script."""

import re
from html import escape

from epilib.model.names import GREEK

_TOKEN = re.compile(
    r"\\(?:text|operatorname|mathit|mathrm|begin|end)\{(?:\\.|[^{}\\])*\}"
    r"|\\\\(?:\[\w+\])?|\\[A-Za-z]+|\\.|\d+(?:\.\d+)?|\S"
)
_LETTERS = {f"\\{name}": letter for letter, name in GREEK.items()} | {r"\varepsilon": "ε"}
_LETTERS |= {r"\varrho": "ϱ", r"\ell": "ℓ", r"\infty": "∞", r"\epsilon": "ϵ"}
_SIGNS = {r"\le": "≤", r"\leq": "≤", r"\ge": "≥", r"\geq": "≥", r"\neq": "≠", r"\to": "→"}
_SIGNS |= {r"\cdot": "·", r"\leftarrow": "←", r"\wedge": "∧", r"\vee": "∨", r"\{": "{", r"\}": "}"}
_SIGNS |= {"-": "−", "'": "′", "*": "∗", r"\lfloor": "⌊", r"\rfloor": "⌋"}
_SIGNS |= {r"\dagger": "†", r"\circ": "∘"}
_SPACES = {r"\,": 0.17, r"\:": 0.22, "\\ ": 0.3, r"\quad": 1, r"\!": 0}
_ACCENTS = {r"\bar": "¯", r"\overline": "¯", r"\hat": "^", r"\tilde": "~"}
_SCRIPT = dict(zip("AGLPRV", "𝒜𝒢ℒ𝒫ℛ𝒱", strict=True))


def mathml(latex: str, block: bool = False) -> str:
    """A ``math`` element. A command that is not known is shown by its name.

    >>> mathml("x_1")
    '<math alttext="x_1"><mrow><msub><mi>x</mi><mn>1</mn></msub></mrow></math>'
    """
    tokens, body = _TOKEN.findall(latex)[::-1], ""
    while tokens:
        body += _row(tokens)
        del tokens[-1:]  # a closer that nothing opened
    return f'<math{" display=block" * block} alttext="{escape(latex.strip())}">{body}</math>'


def _row(tokens: list[str]) -> str:
    """Everything up to the next closer, which is left in ``tokens``."""
    items: list[str] = []
    while tokens and not re.match(r"[}&]|\\right$|\\end\{|\\\\", tokens[-1]):
        base = "<mrow/>" if tokens[-1] in "_^" else _atom(tokens)
        scripts = {}
        while tokens and tokens[-1] in "_^":
            place = tokens.pop()
            scripts[place] = _atom(tokens)
        tag = "sub" * ("_" in scripts) + "sup" * ("^" in scripts)
        inside = base + scripts.get("_", "") + scripts.get("^", "")
        items.append(f"<m{tag}>{inside}</m{tag}>" if tag else base)
    return f"<mrow>{''.join(items)}</mrow>"


def _atom(tokens: list[str]) -> str:
    token = tokens.pop() if tokens else ""
    if token == "{":
        row = _row(tokens)
        del tokens[-1:]
        return row
    if token == r"\left":
        opener, row = _fence(tokens), _row(tokens)
        del tokens[-1:]
        return f"<mrow>{opener}{row}{_fence(tokens)}</mrow>"
    if begin := re.fullmatch(r"\\begin\{(.*)\}", token):
        return _table(tokens, begin[1])
    if token == r"\frac":
        return f"<mfrac>{_atom(tokens)}{_atom(tokens)}</mfrac>"
    if token == r"\sqrt" and tokens[-1:] == ["["]:
        index = "".join(tokens.pop() for _ in range(tokens[::-1].index("]") + 1))[1:-1]
        return f"<mroot>{_atom(tokens)}<mn>{escape(index)}</mn></mroot>"
    if token == r"\sqrt":
        return f"<msqrt>{_atom(tokens)}</msqrt>"
    if token in _ACCENTS:
        return f"<mover accent=true>{_atom(tokens)}<mo>{_ACCENTS[token]}</mo></mover>"
    if token == r"\mathcal":
        return re.sub(r"(?<=>)[AGLPRV](?=<)", lambda m: _SCRIPT[m[0]], _atom(tokens))
    return _leaf(token)


def _leaf(token: str) -> str:
    """A space, a word, a number, a sign or a letter."""
    command, _, word = token.removesuffix("}").partition("{")
    if token in _SPACES:
        return f'<mspace width="{_SPACES[token]}em"/>'
    if word:
        word = escape(word.replace("\\", "")).replace(" ", "&nbsp;")
        return f"<mtext{' class=italic' * command.endswith('mathit')}>{word}</mtext>"
    if token[:1].isdigit():
        return f"<mn>{token}</mn>"
    if token in _SIGNS or not token.lstrip("\\").isalpha():
        return f"<mo stretchy=false>{escape(_SIGNS.get(token, token))}</mo>"
    name = _LETTERS.get(token, token.lstrip("\\"))
    return f"<mi>{name}</mi>" if len(name) == 1 else f"<mo lspace=0>{name}</mo>"


def _fence(tokens: list[str]) -> str:
    return _atom(tokens).replace("stretchy=false", "stretchy=true")


def _table(tokens: list[str], kind: str) -> str:
    cells = "<mtr>"
    while tokens:
        cells += f"<mtd>{_row(tokens)}</mtd>"
        if not tokens or (closer := tokens.pop()).startswith(r"\end"):
            break
        cells += "</mtr><mtr>" * (closer != "&")
    table = f'<mtable displaystyle=true class="{escape(kind)}">{cells}</mtr></mtable>'
    return f"<mrow><mo>{{</mo>{table}</mrow>" if kind == "cases" else table
