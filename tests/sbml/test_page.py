"""The book's page on SBML: its examples run, and its downloads are the papers' models."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

import epilib as ep
import epilib.papers

pytest.importorskip("libsbml")

BOOK = Path(__file__).resolve().parents[2] / "book"


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall("```pycon\n(.*?)```", (BOOK / "sbml.md").read_text("utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "sbml.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("builder", ["html", "latex"])
def test_the_downloads_are_written_when_the_page_is_built(tmp_path, monkeypatch, builder):
    sphinx = pytest.importorskip("sphinx.cmd.build")
    monkeypatch.syspath_prepend(BOOK / "_ext")
    source, out = tmp_path / "source", tmp_path / "out"
    source.mkdir()
    (source / "index.md").write_text("# Files\n```{sbml-downloads}\n```\n")
    (source / "conf.py").write_text(
        "extensions = ['myst_parser', 'sbml_downloads']\n"
        "myst_enable_extensions = ['dollarmath']\n"
        "suppress_warnings = ['myst.xref_missing']  # the chapters are not here\n"
    )
    assert sphinx.build_main(["-qW", "-b", builder, str(source), str(out)]) == 0
    expected = {
        f"{paper}-{slug}.xml": model.compartments
        for paper in epilib.papers.names()
        for slug, (model, *_) in importlib.import_module(f"epilib.papers.{paper}").EXAMPLES.items()
        if not model.discrete
    }
    if builder == "html":
        links = re.findall('href="(_downloads/[^"]+)"', (out / "index.html").read_text("utf-8"))
        found = {Path(link).name: ep.read_sbml(out / link)[0].compartments for link in links}
        assert found == expected
    else:
        assert "sveir" in next(out.glob("*.tex")).read_text("utf-8")
