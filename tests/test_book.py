"""The stored notebooks: what nbval notices, and what every page must have."""

import functools
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

import epilib as ep
from epilib import papers

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(path.stem for path in (ROOT / "book").glob("*.ipynb"))
RULES = {
    "no MyST directive": r"^\s*(`{3,}|:{3,})\{",
    "no MyST label": r"^\(\S+\)=$",
    "no MyST role": r"\{[a-z:]+\}`",
    "a label is a paragraph of its own": r'.\n?<a id=|<a id="[^"]*"></a>\n?.',
    "blank lines surround a fold's body": r"</summary>\n?[^\n>]|[^\n> ] *\n?(> )?</details>",
}


def read(name):
    return nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)


def outputs(name):
    return [output for cell in read(name).cells for output in cell.get("outputs", [])]


def markdown(name):
    """The text of each Markdown cell and output."""
    shown = (output.get("data", {}).get("text/markdown", "") for output in outputs(name))
    return [*(cell.source for cell in read(name).cells if cell.cell_type == "markdown"), *shown]


@functools.cache
def labels(path):
    texts = markdown(path.stem) if path.suffix == ".ipynb" else [path.read_text("utf-8")]
    return set(re.findall(r'^<a id="([\w-]+)"></a>$', "\n".join(texts), re.MULTILINE))


def without_code(text):
    return re.sub(r"```\w*\n.*?```|(?<![}`])`[^`\n]+`", "code", text, flags=re.DOTALL)


def departures(text):
    """Where Markdown breaks the rules of docs/writing.md."""
    text = without_code(text)
    found = [rule for rule, fault in RULES.items() if re.search(fault, text, re.MULTILINE)]
    if text.count("<details>") != text.count("</details>"):
        found.append("a fold closes in the cell that opens it")
    quoted = re.findall(r"^>.*", text, re.MULTILINE)
    split = [line for line in quoted if line.count("$$") % 2 or line.count("$") % 2]
    return found + [f"a formula in a box stays on one line: {line}" for line in split]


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


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_markdown_is_plain(name):
    for text in markdown(name):
        assert departures(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "```{note}\nText\n```",
        "(a-label)=\n# Title",
        "See {ref}`a-label`.",
        '<a id="a-label"></a>\n# Title',
        "<details><summary>Proof</summary>\nText\n\n</details>",
        "<details><summary>Proof</summary>\n\nText",
        "> $$\n> x\n> $$",
        "> So $x +\n> y$ grows.",
    ],
)
def test_a_departure_from_plain_markdown_is_noticed(text):
    assert departures(text)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_links_work_in_jupyterlab(name):
    """The book finds a label on any page, but JupyterLab only in the file that the link names."""
    dead = []
    for target in re.findall(r"\]\(([\w.#-]+)\)", without_code("\n\n".join(markdown(name)))):
        file, _, label = target.partition("#")
        path = ROOT / "book" / (file or f"{name}.ipynb")
        if not path.is_file() or (label and label not in labels(path)):
            dead.append(target)
    assert dead == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_says_how_to_install_the_library(name):
    cells = read(name).cells
    first = next(index for index, cell in enumerate(cells) if cell.cell_type == "code")
    assert "pip install" in cells[first - 1].source, "run `make refresh`"


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == ep.__version__


@pytest.mark.parametrize("paper", papers.names())
def test_every_claim_links_to_a_section_of_its_chapter(paper):
    found = labels(ROOT / "book" / f"{paper}.ipynb")
    assert [c.label for c in ep.claims(paper) if c.anchor not in found] == []


@pytest.mark.parametrize("paper", papers.names())
def test_every_work_is_on_the_book_wide_pages(paper):
    assert f'exceptions("{paper}")' in [cell.source for cell in read("findings").cells]
    for page in ("_toc.yml", "book/intro.ipynb", "book/api.md"):
        assert paper in (ROOT / page).read_text(encoding="utf-8")
    assert f"ref-{paper.replace('_', '-')}" in labels(ROOT / "book" / "bibliography.md")


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    assert set(ep.__all__) <= set(re.findall(r"auto\w+:: (\w+)", page))


def test_the_readme_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # it saves a report
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert ep.r0(names["seir"], names["values"]) == pytest.approx(0.6 * 0.2 / (0.21 * 0.26))
