"""The ``sbml-downloads`` directive: writes each continuous model of the book, and links to it."""

import importlib
import os
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata

from epilib import papers, write_sbml
from epilib.display.text import escape, table


class SbmlDownloads(SphinxDirective):
    """One table for each work, from the ``EXAMPLES`` of its package."""

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the models can change while the page does not
        folder = Path(self.env.doctreedir, "sbml")
        folder.mkdir(parents=True, exist_ok=True)
        parts = []
        for paper in papers.names():
            rows = []
            examples = importlib.import_module(f"epilib.papers.{paper}").EXAMPLES
            for slug, (model, values, initial) in examples.items():
                if not model.discrete:
                    path = folder / f"{paper}-{slug}.xml"
                    write_sbml(path, model, values, initial)
                    target = Path(os.path.relpath(path, self.env.srcdir)).as_posix()
                    species = ", ".join(
                        f"${model.tex(name)}$" for name in model.compartments
                    )
                    link = f"{{download}}`{slug} </{target}>`"
                    rows.append([link, f"{escape(model.name or slug)}: {species}"])
            if rows:
                parts += [
                    f"**[]({paper}.ipynb)**",
                    table(rows, ["File", "Model and species"]),
                ]
        return self.parse_text_to_nodes("\n\n".join(parts))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_directive("sbml-downloads", SbmlDownloads)
    return {"parallel_read_safe": True}
