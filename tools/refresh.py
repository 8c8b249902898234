"""Execute notebooks and store their outputs, without the metadata that changes on every run.

Usage: python tools/refresh.py [notebook ...]    (default: every notebook in book/)
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).parent.parent / "book"
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
INSTALL = (
    "*If `import epilib` fails:* the library is not on PyPI. In a clone of the project, run "
    '`make lab`, or `pip install ".[fast,sbml]"`. In Colab, run '
    '`%pip install "epilib[fast,sbml] @ git+ADDRESS"`, with the address of the repository.'
)


def prepare(notebook: nbformat.NotebookNode) -> None:
    """Say how to install the library, and have JupyterLab fold what the book folds or hides."""
    note = nbformat.v4.new_markdown_cell(INSTALL, metadata={"tags": ["install", "remove-cell"]})
    cells = [cell for cell in notebook.cells if "install" not in cell.metadata.get("tags", [])]
    first = next(index for index, cell in enumerate(cells) if cell.cell_type == "code")
    notebook.cells = [*cells[:first], note, *cells[first:]]
    for cell in cells:
        tags = set(cell.metadata.get("tags", []))
        cell.metadata.pop("jupyter", None)
        if tags & {"hide-input", "remove-input", "hide-cell"}:
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "hide-cell" in tags:
            cell.metadata["jupyter"]["outputs_hidden"] = cell.metadata["collapsed"] = True


def refresh(path: Path) -> str:
    """Run one notebook and write it back. A failing cell raises, and the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    client = NotebookClient(
        notebook,
        timeout=900,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    )
    client.execute()
    prepare(notebook)
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)  # it points into a kernel that is gone
    nbformat.write(notebook, path)
    return f"refreshed {path.name}"


if __name__ == "__main__":
    paths = [Path(name).resolve() for name in sys.argv[1:]] or sorted(BOOK.glob("*.ipynb"))
    with ProcessPoolExecutor(min(len(paths), os.cpu_count() or 1)) as pool:
        for line in pool.map(refresh, paths):
            print(line)
