"""Adapt the pages to paper, where nothing folds or scrolls."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.typing import ExtensionMetadata

LONG_TABLE = 30  # rows; beyond that, Sphinx wraps only columns that have widths
VERDICT = re.compile(r'<span class="verdict .*background-color:#(\w{6})')


class OnPaper(SphinxPostTransform):
    """Keep the front page whole, drop folded code, colour verdicts, wrap long tables."""

    default_priority = 199
    formats = ("latex",)

    def run(self, **options: Any) -> None:
        front = self.document.next_node(nodes.section)
        for section in [x for x in front if isinstance(x, nodes.section)]:
            title, *body = section  # or each would be a chapter
            section.replace_self([nodes.rubric("", "", *title), *body])
        for source in list(self.document.findall(nodes.container)):
            is_code = source.get("nb_element") == "cell_code_source"
            if is_code and source.parent.get("hide_mode") == "input":
                source.parent.remove(source)
        for raw in list(self.document.findall(nodes.raw)):
            if colour := VERDICT.match(raw.astext()):
                _colour_verdict(raw, colour[1])
        for table in self.document.findall(nodes.table):
            if len(rows := list(table.findall(nodes.row))) > LONG_TABLE:
                table["classes"].append("colwidths-given")
                for index, column in enumerate(table.findall(nodes.colspec)):
                    longest = max(_letters(row[index]) for row in rows)
                    column["colwidth"] = min(max(longest, 15), 80)


def _colour_verdict(opening: nodes.raw, colour: str) -> None:
    """Set the word that follows a verdict's opening tag on its colour."""
    word = opening.next_node(nodes.strong, siblings=True)
    tex = rf"\colorbox[HTML]{{{colour.upper()}}}{{\textcolor{{white}}{{\small "
    opening.replace_self(nodes.raw("", tex, format="latex"))
    word.parent.insert(word.parent.index(word) + 1, nodes.raw("", "}}", format="latex"))


def _letters(entry: nodes.Node) -> int:
    texts = entry.findall(nodes.Text)
    return sum(len(text) for text in texts if not isinstance(text.parent, nodes.raw))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_post_transform(OnPaper)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
