"""The Markdown of a report as a web page or as LaTeX, each in one file."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from html import escape

from epilib.display.report_mathml import mathml
from epilib.model.names import GREEK

_INLINE = re.compile(
    r"\\(.)|\$((?:\\.|[^$\\])+)\$|`([^`]+)`|(\*{1,3})((?:\\.|\$.*?\$|[^*\\$])+)\4|(.)"
)
_ROWS = 36  #: of a table, on one page
_STYLE = """
body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem; font: 1.05rem/1.55 Georgia, serif }
h2 { margin-top: 1.8em; font-size: 1.25rem } img { width: 100%; max-width: 32rem }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math }
div { overflow: auto hidden; padding: 0.3em 0 } .italic { font-style: italic }
.aligned > mtr > mtd { padding: 0.25em 0; text-align: left; text-align: -webkit-left }
.aligned > mtr > mtd:first-child { text-align: right; text-align: -webkit-right }
table { border-collapse: collapse } th { border-bottom: 1px solid }
td, th { padding: 0.15em 0.8em; text-align: left }
"""
#: Alone, the file supplies a preamble; after ``\begin{document}``, it does not.
_PREAMBLE = r"""% Compile this file, or \input it into a document that loads amsmath.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\reportbegin{}\def\reportend{}
\else
  \def\reportbegin{\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath}%
    \usepackage[margin=25mm]{geometry}\begin{document}}
  \def\reportend{\end{document}}
\fi
\reportbegin
\begingroup\allowdisplaybreaks\sloppy"""
_SPECIAL = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater"}
_SPECIAL |= {"|": "bar", "“": "quotedblleft", "”": "quotedblright", "–": "endash", "−": "endash"}
_SPECIAL |= {"—": "emdash", "’": "quoteright", "‘": "quoteleft"}


def as_html(title: str, sections: Mapping[str, str], picture: str, alt: str) -> str:
    """A page with no script and no link to anything else. ``picture`` is a PNG in base 64."""
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>",
        f'<img alt="{escape(alt)}" src="data:image/png;base64,{picture}">' * bool(picture),
    ]
    for heading, text in sections.items():
        parts.append(f"<h2>{escape(heading)}</h2>")
        for kind, rows in _blocks(text):
            if kind == "math":
                parts.append(f"<div>{mathml(rows[0][0], block=True)}</div>")
            elif kind == "table":
                tags = ["th"] + ["td"] * (len(rows) - 1)
                lines = (
                    "<tr>" + "".join(f"<{tag}>{_html(cell)}</{tag}>" for cell in row) + "</tr>"
                    for tag, row in zip(tags, rows, strict=True)
                )
                parts.append(f"<div><table>{''.join(lines)}</table></div>")
            else:
                item = "{}" if kind == "p" else "<li>{}</li>"
                parts.append(f"<{kind}>{''.join(item.format(_html(x)) for x in rows[0])}</{kind}>")
    return "\n".join([*parts, "</html>\n"])


def as_latex(title: str, sections: Mapping[str, str]) -> str:
    """A section that also compiles by itself."""
    parts = [_PREAMBLE, rf"\section{{{''.join(map(_letter, title))}}}"]
    for heading, text in sections.items():
        parts.append(f"\n\\subsection*{{{heading}}}")
        for kind, rows in _blocks(text):
            if kind == "math":
                body = re.sub(r"\\(begin|end)\{aligned\}", "", rows[0][0]).strip()
                parts.append(f"\\begin{{align*}}\n{body}\n\\end{{align*}}")
            elif kind == "table":
                head, *lines = ("{}" + " & ".join(map(_latex, row)) + r" \\" for row in rows)
                begin = rf"\begin{{center}}\begin{{tabular}}{{{'l' * len(rows[0])}}}"
                for i in range(0, len(lines), _ROWS):
                    parts += [begin, rf"{head} \hline", *lines[i : i + _ROWS]]
                    parts.append(r"\end{tabular}\end{center}")
            elif kind == "p":
                parts.append("\n" * (not rows[0][0][0].islower()) + _latex(rows[0][0]))
            else:
                name = "itemize" if kind == "ul" else "enumerate"
                items = (rf"\item{{}} {_latex(item)}" for item in rows[0])
                parts += [rf"\begin{{{name}}}", *items, rf"\end{{{name}}}"]
    return "\n".join([*parts, r"\par\endgroup", "\\reportend\n"])


def _blocks(text: str) -> Iterator[tuple[str, list[list[str]]]]:
    """The kind of each block, and its rows of cells; a list or a paragraph has one row."""
    for block in filter(None, map(str.strip, text.split("\n\n"))):
        lines = block.splitlines()
        if block.startswith("$$"):
            yield "math", [[block.strip("$")]]
        elif block.startswith("|"):
            yield "table", [re.split(r"(?<!\\)\|", line)[1:-1] for line in [lines[0], *lines[2:]]]
        elif block.startswith(("- ", "1. ")):
            yield "ul" if block[0] == "-" else "ol", [[line.partition(" ")[2] for line in lines]]
        else:
            yield "p", [[" ".join(lines)]]


def _html(text: str) -> str:
    def written(match: re.Match[str]) -> str:
        escaped, math, code, stars, inner, plain = match.groups()
        if stars:
            tag = "em" if stars == "*" else "strong"
            return f"<{tag}>{_html(inner)}</{tag}>"
        if code:
            return f"<code>{escape(code)}</code>"
        return mathml(math) if math else escape(escaped or plain)

    return _INLINE.sub(written, text)


def _latex(text: str) -> str:
    def written(match: re.Match[str]) -> str:
        escaped, math, code, stars, inner, plain = match.groups()
        if stars:
            return rf"\{'emph' if stars == '*' else 'textbf'}{{{_latex(inner)}}}"
        letters = "".join(map(_letter, code or escaped or plain or ""))
        return f"${math}$" if math else rf"\texttt{{{letters}}}" if code else letters

    return _INLINE.sub(written, text)


def _letter(c: str) -> str:
    """One character of text. One that pdfLaTeX may lack is given by its code."""
    if c in _SPECIAL:
        return rf"\text{_SPECIAL[c]}{{}}"
    if c in GREEK:
        return f"$\\{GREEK[c]}$"
    if c.isspace():
        return " "
    latin = c.isascii() or (c <= "ÿ" and unicodedata.category(c) in ("Ll", "Lu"))
    return "\\" * (c in "#$%&_{}") + c if latin and c.isprintable() else f"[U+{ord(c):04X}]"
