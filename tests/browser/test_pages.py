"""Reading the built book from disk, with no network, on a desk and on a phone."""

import json
import os
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

from . import harness
from .reading import faults

pytestmark = pytest.mark.browser

# Without a build there is one stand-in, so that the tests skip or fail and do not vanish.
PAGES = harness.built_pages() or [harness.HTML / "index.html"]
# Those with sliders are read in test_chapter_cells.py, which has them open anyway.
PAGES = sorted(set(PAGES) - set(map(harness.page_of, harness.CHAPTERS)))
NOTEBOOKS = sorted(harness.ROOT.glob("book/*.ipynb"))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page_is_typeset_described_and_fits(book, visit, path):
    assert {fault: found for fault, found in faults(visit(path)).items() if found} == {}


def test_the_checks_notice_faults(book, visit):
    page = visit(book / "book" / "methods.html")
    page.evaluate(
        r"""async () => {
            await MathJax.startup.promise;
            const article = document.querySelector("article");
            const add = (html) => article.insertAdjacentHTML("beforeend", html);
            add('<p class="math">\\(\\nosuchcommand\\)</p><img src="data:," alt="plot.png">');
            await MathJax.typesetPromise();
            add('<p><span class="math">\\(x\\)</span>, $R_0$</p>');
            const section = article.querySelector("section");
            section.insertAdjacentHTML("beforeend", '<p id="wide" style="width: 500px">wide</p>');
        }"""
    )
    unseen = [fault for fault, found in faults(page).items() if not found]
    assert unseen == ["scrolls sideways at 1280 px"]
    page.evaluate("document.getElementById('wide').style.width = '1500px'")
    assert all(faults(page).values())


@pytest.mark.parametrize("width", [1280, 390])
def test_search_finds_a_chapter(book, visit, width):
    page = visit(book / "genindex.html", width=width)
    page.keyboard.press("Control+k")
    page.locator("input[type=search]:visible").fill("chemostat")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*=elhajji2019]").first.click()
    page.wait_for_url("**/elhajji2019.html*")
    assert "chemostat" in page.locator("article").first.inner_text()


def test_the_phone_menu_leads_to_a_chapter(book, visit):
    page = visit(book / "genindex.html", width=390, has_touch=True)
    target = harness.page_of(harness.CHAPTERS[0])
    link = page.locator(f".bd-docs-nav a[href$='{target.name}']")
    assert not link.is_visible()
    page.locator(".primary-toggle:visible").tap()
    link.tap()
    page.wait_for_url(target.as_uri())


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_download_link_gives_the_notebook(book, visit, notebook):
    def code(path):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]

    page = visit(harness.page_of(notebook), java_script_enabled=False)
    address = page.locator("a.btn-download-source-button[href$='.ipynb']").evaluate("a => a.href")
    assert code(Path(url2pathname(urlparse(address).path))) == code(notebook)


@pytest.mark.parametrize("width", [1280, 390])
def test_a_link_lands_on_its_section_while_formulas_are_typeset(book, visit, width):
    page = visit(book / "genindex.html", width=width)
    # Safari does not keep the reader's place by itself.
    page.add_init_script(
        "document.adoptedStyleSheets = [new CSSStyleSheet()];"
        "document.adoptedStyleSheets[0].replaceSync('* { overflow-anchor: none }')"
    )
    page.goto((book / "book" / "ouaro2017.html").as_uri() + "#ouaro-cycle")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    top = "document.querySelector(':target').getBoundingClientRect().top"
    assert 0 <= page.evaluate(top) < 200


def test_a_reader_can_leave_a_linked_section_at_once(book, visit):
    page = visit(book / "genindex.html")
    page.goto((book / "book" / "elhia2014.html").as_uri() + "#elhia2014-any-p")
    page.keyboard.press("Shift")
    page.evaluate("scrollTo(0, 0)")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    assert page.evaluate("scrollY") == 0


def test_a_figure_enlarges_on_a_phone(book, visit):
    page = visit(book / "book" / "comparison.html", width=390, has_touch=True)
    figure, enlarged = page.locator(".cell_output > img").first, page.locator("dialog.enlarged img")
    figure.tap()
    assert enlarged.evaluate("async (image) => (await image.decode(), image.width)") > 2 * 390
    assert enlarged.get_attribute("alt") == figure.get_attribute("alt")
    page.get_by_role("button", name="Close").tap()
    enlarged.wait_for(state="detached")


def test_repository_buttons_appear_only_when_the_build_names_one(book, visit):
    page = visit(book / "book" / "intro.html", java_script_enabled=False)
    links = page.locator(".article-header-buttons a[href^=https]")
    assert links.count() == (4 if os.environ.get("EPILIB_REPOSITORY") else 0)


def test_the_front_page_shows_persistence_below_the_threshold(book, visit):
    page = visit(book / "book" / "intro.html")
    line = page.locator(".what-if-line")
    assert "0.8: the infection persists" in line.inner_text()
    for preset in ("No reinfection", "A small outbreak"):
        page.get_by_role("button", name="Reset").click()
        page.get_by_role("button", name=preset).click()
        line.filter(has_text="0.8: under one case is left").wait_for()
