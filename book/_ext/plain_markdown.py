"""Turn the plain Markdown of docs/writing.md into Sphinx's boxes, folds, labels and links."""

import re
from typing import Any

from docutils import nodes
from markdown_it.tree import SyntaxTreeNode
from myst_nb.sphinx_ import SphinxNbRenderer
from myst_parser.mdit_to_docutils.sphinx_ import SphinxRenderer
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.typing import ExtensionMetadata

OPENING = re.compile(r"<details>\s*<summary>(.*)</summary>", re.DOTALL)
LABEL = re.compile(r'<a id="([\w-]+)"></a>')
COLLAPSED = "jp-MarkdownHeadingCollapsed"

_html_block = SphinxRenderer.render_html_block
_markdown_cell = SphinxNbRenderer.render_nb_cell_markdown


class Fold(nodes.General, nodes.Element):
    """What a reader can unfold. Its first child is the summary."""


class Summary(nodes.General, nodes.TextElement):
    """The line that stands for a fold."""


def render_html_block(self: SphinxRenderer, token: SyntaxTreeNode) -> None:
    """Collect what lies between ``<details>`` and ``</details>`` in a fold."""
    text = token.content.strip()
    if (opening := OPENING.fullmatch(text)) and "</details>" not in text:
        fold = Fold("", Summary())
        with self.current_node_context(fold[0]):
            self.nested_render_text(opening[1], 0, inline=True)
        self.current_node.append(fold)
        self.current_node = fold
    elif text == "</details>" and isinstance(self.current_node, Fold):
        self.current_node = self.current_node.parent
    else:
        _html_block(self, token)


def render_markdown_cell(self: SphinxNbRenderer, token: SyntaxTreeNode) -> None:
    """Note where a section that JupyterLab shows collapsed begins to be hidden."""
    _markdown_cell(self, token)
    if token.meta["metadata"].get(COLLAPSED):
        self.current_node["folded_from"] = len(self.current_node)


class PlainMarkdown(SphinxTransform):
    """Runs before docutils hands each label to what follows it."""

    default_priority = 200

    def apply(self, **options: Any) -> None:
        for section in list(self.document.findall(nodes.section)):
            if start := section.attributes.pop("folded_from", None):
                section[start:] = [
                    Fold("", Summary(text="The steps"), *section[start:])
                ]
        for paragraph in list(self.document.findall(nodes.paragraph)):
            is_html = all(isinstance(child, nodes.raw) for child in paragraph)
            if is_html and (label := LABEL.fullmatch(paragraph.astext())):
                target = nodes.target(names=[label[1]])
                self.document.note_explicit_target(target)
                paragraph.replace_self(target)
        for quote in list(self.document.findall(nodes.block_quote)):
            _box(quote)
        for formula in self.document.findall(nodes.math_block):
            if "\\tag" in (tex := formula.astext().strip()) and not formula.get(
                "nowrap"
            ):
                formula[:] = [nodes.Text(rf"\begin{{equation*}}{tex}\end{{equation*}}")]
                formula["nowrap"] = True  # Sphinx's own wrapping allows no tag
        for link in self.document.findall(addnodes.pending_xref):
            label = link.get("reftargetid")
            if label == link["reftarget"].rpartition("/")[2]:  # the page's own name
                link["reftargetid"] = None
            elif label:  # labels are unique in the book
                link["refdomain"], link["reftarget"] = None, label


def _box(quote: nodes.block_quote) -> None:
    """A quotation that opens in bold becomes a box with that title."""
    first = quote[0]
    lead = next((child for child in first if child.astext()), None)
    if not isinstance(lead, nodes.strong):
        return
    first.remove(lead)
    if not first.astext().strip():
        quote.remove(first)
    if isinstance(last := lead[-1], nodes.Text):
        lead[-1] = nodes.Text(last.removesuffix("."))
    is_result = re.match(
        "Theorem|Proposition|Lemma|Corollary|Conjecture", lead.astext()
    )
    box = nodes.admonition("", nodes.title("", "", *lead), *quote)
    box["classes"].append("result" if is_result else "note")
    quote.replace_self(box)


def _written_as(opening: str, closing: str) -> tuple[Any, Any]:
    return (
        lambda writer, node: writer.body.append(opening),
        lambda writer, node: writer.body.append(closing),
    )


def setup(app: Sphinx) -> ExtensionMetadata:
    SphinxRenderer.render_html_block = render_html_block
    SphinxNbRenderer.render_nb_cell_markdown = render_markdown_cell
    app.add_transform(PlainMarkdown)
    app.add_node(
        Fold,
        html=(
            lambda writer, node: writer.body.append(
                writer.starttag(node, "details", CLASS="fold")
            ),
            lambda writer, node: writer.body.append("</details>\n"),
        ),
        latex=(
            lambda writer, node: writer.body.append(
                writer.hypertarget_to(node, anchor=True)
            ),
            lambda writer, node: writer.body.append("\n\\par\\medskip\n"),
        ),
    )
    app.add_node(
        Summary,
        html=_written_as("<summary>", "</summary>\n"),
        latex=_written_as(
            "\n\\par\\medskip\\noindent{\\sffamily\\bfseries ", "}\\par\\nopagebreak\n"
        ),
    )
    return {"parallel_read_safe": True, "parallel_write_safe": True}
