"""The stored notebooks: what nbval notices, and what every page must have."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import epilib as ep
from epilib import papers

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(path.stem for path in (ROOT / "book").glob("*.ipynb"))


def read(name):
    return nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)


def outputs(name):
    return [output for cell in read(name).cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize(
    ("old", "new", "passes"),
    [
        ("ep.panels(1, 2)", "ep.panels(1, 2, figsize=(3, 9))", True),
        ("I ->   : nu*I", "I ->   : 2*nu*I", False),
        ("ep.r0(sei)", "2 * ep.r0(sei)", False),
        ("for start, dashes in ((0.01,", "for start, dashes in ((0.05,", False),
    ],
    ids=["figure size", "rate", "printed R0", "plotted curve"],
)
def test_nbval_notices_results_but_not_looks(old, new, passes, tmp_path):
    notebook = read("methods")
    (cell,) = (cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    del notebook.cells[notebook.cells.index(cell) + 1 :]
    nbformat.write(notebook, tmp_path / "altered.ipynb")
    options = ["--nbval", "--nbval-sanitize-with", str(ROOT / "tests" / "nbval.cfg")]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == (0 if passes else 1), done.stdout
    assert passes or "Cell outputs differ" in done.stdout


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_cell_escapes_nbval_and_every_picture_has_alt_text(name):
    assert not re.search("NBVAL_|nbval-", nbformat.writes(read(name)))
    for output in outputs(name):
        assert output.output_type != "error" and output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert output.metadata["image/png"]["alt"]


@pytest.mark.parametrize("paper", papers.names())
def test_every_claim_links_to_a_section_of_its_chapter(paper):
    text = "\n".join(cell.source for cell in read(paper).cells)
    labels = set(re.findall(r'^<a id="(\S+)"></a>$', text, re.MULTILINE))
    assert [c.label for c in ep.claims(paper) if c.anchor not in labels] == []


@pytest.mark.parametrize("paper", papers.names())
def test_every_work_is_on_the_book_wide_pages(paper):
    assert f'exceptions("{paper}")' in [cell.source for cell in read("findings").cells]
    for page in ("_toc.yml", "book/intro.ipynb", "book/api.md", "book/bibliography.md"):
        assert paper in (ROOT / page).read_text(encoding="utf-8")


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    assert set(ep.__all__) <= set(re.findall(r"auto\w+:: (\w+)", page))


def test_the_readme_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert ep.r0(names["seir"], names["values"]) == pytest.approx(0.6 * 0.2 / (0.21 * 0.26))
