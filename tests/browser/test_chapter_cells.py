"""Every what-if cell of the book: in the built page, in Python, and the one against the other."""

import json
import subprocess
import sys

import pytest

from . import harness

SHOWN = """(cell) => [...cell.querySelectorAll(".what-if-panels svg g, .what-if-message")]
    .map((part) => part.innerHTML).join("")"""


@pytest.fixture(scope="module", params=harness.CHAPTERS, ids=lambda path: path.stem)
def chapter(request):
    return request.param


@pytest.fixture(scope="module")
def records(chapter, tmp_path_factory):
    """For each cell, what its widgets showed when they were driven."""
    output = tmp_path_factory.mktemp("cells") / "records.json"
    subprocess.run([sys.executable, harness.__file__, chapter, output], check=True)
    return json.loads(output.read_text())


def test_each_paper_has_two_cells():
    papers = [path.parent.name for path in harness.ROOT.glob("epilib/papers/*/__init__.py")]
    stored = {path.stem: path.read_text("utf-8").count("data-spec=") for path in harness.CHAPTERS}
    assert papers
    assert [paper for paper in papers if stored.get(paper, 0) < 2] == []


def test_sliders_work_with_a_kernel(records):
    assert records
    for cell in records:
        assert [(r["label"], r["message"]) for r in cell if r["message"]] == []
        ends = [record for record in cell if record["slider"]]
        for low, high in zip(ends[::2], ends[1::2], strict=True):
            assert low["plot"] != high["plot"], low["slider"]


@pytest.mark.browser
def test_sliders_work_in_the_page(book, visit, chapter):
    page = visit(harness.page_of(chapter), typeset=False)
    cells = page.locator(".what-if-mounted").all()
    assert len(cells) == chapter.read_text("utf-8").count("data-spec=")
    for cell in cells:
        start = cell.evaluate(SHOWN)
        assert "what-if-curve" in start
        for slider in cell.locator("input[type=range]").all():
            slider.press("Home")
            low = cell.evaluate(SHOWN)
            slider.press("End")
            high = cell.evaluate(SHOWN)
            assert low != high, slider.get_attribute("name")
            assert "what-if-curve" in low and "what-if-curve" in high, (low[:200], high[:200])
            cell.locator(".what-if-reset").press("Enter")
            assert cell.evaluate(SHOWN) == start
        for preset in cell.locator(".what-if-preset").all():
            preset.press("Enter")
            assert "what-if-curve" in cell.evaluate(SHOWN), preset.inner_text()


@pytest.mark.browser
def test_javascript_agrees_with_python(book, visit, chapter, records, assert_agreement):
    page = visit(harness.page_of(chapter), typeset=False)
    assert page.evaluate("WhatIf.cells.length") == len(records)
    for index, cell in enumerate(records):
        assert_agreement(page, index, cell)
