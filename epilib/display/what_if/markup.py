"""Labels as HTML. Simple maths needs no MathJax, so a label is typeset at once on every redraw."""

import html
import math
import re
from collections.abc import Iterator

from epilib.display.what_if.cell import END, Cell
from epilib.display.what_if.plan import Plan
from epilib.model.names import GREEK

_LETTERS = {name: letter for letter, name in GREEK.items()} | {"varepsilon": "ε", "varphi": "φ"}
_SIGNS = {"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "approx": "≈", "to": "→"}
_SIGNS |= {"infty": "∞", "cdot": "·", "times": "×", "ast": "*", "star": "*", "ell": "ℓ", ",": " "}
_SIGNS |= {"sum": "Σ", "sqrt": "√", "pm": "±", "dagger": "†", "prime": "′", ";": " ", "quad": " "}
_SIGNS |= dict.fromkeys(["left", "right", "!"], "")
_FONTS = {"mathit": "<em>{}</em>", "mathcal": '<span class="what-if-script">{}</span>'}
_FONTS |= dict.fromkeys(["mathrm", "text", "operatorname"], "{}")
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "tilde": "\u0303"}
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: Maths in a text. As in Markdown, the dollar signs of "$5 or $6" are not its ends.
MATHS = re.compile(r"\$(?!\s)([^$]+)(?<!\s)\$(?!\d)")


def rich(text: str) -> str:
    """Text as HTML, with what stands between dollar signs typeset. The rest stays literal.

    >>> rich(r"if $R_0 < 1$ & <b>")
    'if <span class="what-if-maths"><i>R</i><sub>0</sub> &lt; 1</span> &amp; &lt;b&gt;'
    """
    parts = MATHS.split(text)
    return "".join(maths(part) if i % 2 else html.escape(part) for i, part in enumerate(parts))


def bare(markup: str) -> str:
    """The text of our own HTML, for places that take no markup."""
    return html.unescape(re.sub("<[^>]*>", "", markup))


def maths(latex: str) -> str:
    """Letters, accents, subscripts, superscripts and common signs, as HTML."""
    tokens = iter(re.findall(r"\\[A-Za-z]+|\\.|.", latex))
    return f'<span class="what-if-maths">{_group(tokens)}</span>'


def _group(tokens: Iterator[str]) -> str:
    return "".join(_atom(token, tokens) for token in iter(lambda: next(tokens, "}"), "}"))


def _atom(token: str, tokens: Iterator[str]) -> str:
    def argument() -> str:
        return _atom(next((each for each in tokens if each != " "), ""), tokens)

    command = token[1:] if token.startswith("\\") else None
    if token == "{":
        return _group(tokens)
    if token in ("_", "^"):
        return "<{0}>{1}</{0}>".format("sub" if token == "_" else "sup", argument())
    if command is None:
        return f"<i>{token}</i>" if token.isalpha() else html.escape(token.replace("-", "−"))
    if command in _ACCENTS:
        return argument().replace("</i>", f"{_ACCENTS[command]}</i>", 1)
    if command in _FONTS:
        return _FONTS[command].format(re.sub("</?i>", "", argument()))
    if command.startswith("math"):
        return argument()
    if command == "frac":
        return "/".join(f"({a})" if re.search("[+−]", a) else a for a in (argument(), argument()))
    if command in _LETTERS:
        return f"<i>{_LETTERS[command]}</i>" if command.islower() else _LETTERS[command]
    return html.escape(_SIGNS.get(command, command))


def figure(value: float, digits: int = 4) -> str:
    """A number as the page's script writes it.

    >>> figure(0.25), figure(12345.6), figure(-2.5e-7), figure(1e6), figure(math.nan)
    ('0.25', '12350', '−2.5×10⁻⁷', '10⁶', '–')
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 5:
        return f"{float(f'{mantissa}e{exponent}') + 0.0:.{max(digits, 5)}g}".replace("-", "−")
    factor = f"{float(mantissa):g}×".replace("-", "−")
    return f"{'' if factor == '1×' else factor}10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def slider_words(cell: Cell, name: str) -> tuple[str, str]:
    """A slider's symbol, as LaTeX, and its meaning."""
    plans = list(cell.plans.values())
    plan = next((plan for plan in plans if name in plan.model.compartments), plans[-1])
    symbol, meaning = plan.tex(name), plan.meanings.get(name, "")
    if name in plan.model.compartments:
        symbol, meaning = f"{symbol}({cell.start:g})", f"{meaning}, at the start".lstrip(", ")
    elif name == END:
        symbol, meaning = r"t_\mathrm{end}", meaning or "end of the run"
    return symbol, meaning


def slider_label(cell: Cell, name: str) -> str:
    """A slider's symbol, meaning and scale, as HTML."""
    symbol, meaning = slider_words(cell, name)
    scale = " <small>(log)</small>" if cell.sliders[name].scale == "log" else ""
    return f'{maths(symbol)} <span class="what-if-meaning">{rich(meaning)}{scale}</span>'


def unmarked(plan: Plan) -> str:
    """What a plane says when it marks no equilibrium."""
    if plan.model.autonomous:
        return "No isolated equilibrium was found."
    return "The model changes with time, so no equilibria are marked."


def labels(plan: Plan) -> dict[str, list[str]]:
    """The HTML for each curve, axis, threshold and regime of a plan."""
    return {
        "curves": [maths(plan.tex(name)) for name in plan.curve_names],
        "axes": [maths(plan.tex(name)) for name in plan.axis_names],
        "thresholds": [maths(plan.tex(name)) for name in plan.thresholds],
        "regimes": [rich(text) for text in plan.regime_texts],
    }
