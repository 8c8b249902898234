"""Every what-if cell of the book: in the built page, in Python, and the one against the other."""

import pytest

from . import harness
from .reading import faults

SHOWN = """(cell) => [...cell.querySelectorAll(".what-if-panels svg g, .what-if-message")]
    .map((part) => part.innerHTML).join("")"""


@pytest.fixture(scope="module", params=harness.CHAPTERS, ids=lambda path: path.stem)
def chapter(request):
    return request.param


@pytest.fixture(scope="module")
def records(chapter):
    """For each cell, what its widgets showed when they were driven."""
    return [harness.drive(cell) for cell in harness.what_if_cells(chapter)]


@pytest.fixture(scope="module")
def page(book, tab, chapter):
    with tab(harness.page_of(chapter)) as page:
        harness.await_formulas(page)
        yield page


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
def test_sliders_work_in_the_page(page, chapter):
    cells = page.query_selector_all(".what-if-mounted")  # a locator would search at every use
    assert len(cells) == chapter.read_text("utf-8").count("data-spec=")
    for cell in cells:
        start, reset = cell.evaluate(SHOWN), cell.query_selector(".what-if-reset")
        assert "what-if-curve" in start
        for slider in cell.query_selector_all("input[type=range]"):
            slider.press("Home")
            low = cell.evaluate(SHOWN)
            slider.press("End")
            high = cell.evaluate(SHOWN)
            assert low != high, slider.get_attribute("name")
            assert "what-if-curve" in low and "what-if-curve" in high, (low[:200], high[:200])
            reset.press("Enter")
            assert cell.evaluate(SHOWN) == start
        for preset in cell.query_selector_all(".what-if-preset"):
            preset.press("Enter")
            assert "what-if-curve" in cell.evaluate(SHOWN), preset.inner_text()


@pytest.mark.browser
def test_javascript_agrees_with_python(page, records, assert_agreement):
    assert page.evaluate("WhatIf.cells.length") == len(records)
    for index, cell in enumerate(records):
        assert_agreement(page, index, cell)


@pytest.mark.browser
def test_page_is_typeset_described_and_fits(page):
    assert {fault: found for fault, found in faults(page).items() if found} == {}
