"""The notebooks in a real JupyterLab, on a server that the tests start."""

import contextlib
import json
import shutil

import nbformat
import pytest

from . import harness

pytestmark = pytest.mark.browser

BOOK = harness.ROOT / "book"
NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))
SETTINGS = {
    "lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings": {
        "fetchNews": "false"
    },
    # The pages must read well without this extension, even where it is installed.
    "labconfig/page_config.json": {"disabledExtensions": {"jupyterlab-myst": True}},
    "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": {
        "windowingMode": "none"  # draw every cell, in view or not
    },
}
OPEN = """async ([path, kernel]) => {
    await jupyterapp.restored;
    for (const widget of [...jupyterapp.shell.widgets("main")]) widget.dispose();
    const kernelPreference = { shouldStart: kernel, canStart: kernel };
    await jupyterapp.commands.execute("docmanager:open", { path, kernelPreference });
}"""
RENDERED = """([prose, outputs]) => {
    const drawn = (selector) => [...document.querySelectorAll(`.jp-Notebook ${selector}`)]
        .filter((block) => block.textContent.trim()).length;
    return drawn(".jp-MarkdownCell .jp-RenderedMarkdown") === prose
        && drawn(".jp-OutputArea :is(.jp-RenderedMarkdown, .jp-RenderedLatex)") === outputs;
}"""
RAW = r"""() => {
    const myst = /^:{3,}|^:\w+:|\{[a-z:]+\}|^\(\S+\)=/;
    const markdown = /\$|\\[a-zA-Z]+|\*\*|\]\(|<\/?(details|summary|span|a)\b/;
    const markup = new RegExp(`${myst.source}|${markdown.source}`, "gm");
    const blocks = ".jp-Notebook :is(.jp-RenderedMarkdown, .jp-RenderedLatex)";
    return [...document.querySelectorAll(blocks)].flatMap((block) => {
        const all = (selector) => [...block.querySelectorAll(selector)];
        const prose = block.cloneNode(true);
        for (const code of prose.querySelectorAll("pre, code, mjx-container")) code.remove();
        const text = prose.textContent;
        return [
            ...all("mjx-merror").map((error) => error.dataset.mjxError),
            ...all("mjx-mtext[style*='red']").map(() => "unknown command"),
            ...all("code[class*='{']").map((directive) => directive.className),
            ...[...text.matchAll(markup)].map(({ index }) => text.slice(index, index + 40)),
        ];
    });
}"""
# Markdown that JupyterLab cannot read, and what the check then finds.
FAULTY = {
    "```{note}\nText\n```": "{note}",
    ":::note": ":::",
    "(a-label)=": "(a-label)=",
    "{cite}`someone`": "{cite}",
    r"\alpha": r"\alpha",
    r"$\nosuchcommand$": "unknown command",
    "$x^1^2$": "Double exponent",
}

SOURCE = """
import epilib as ep
sis = ep.Model("S -> I : beta*S*I/(S + I) \\n I -> S : gamma*I", infected=["I"])
ep.what_if(sis, {"beta": 1, "gamma": 0.5}, {"S": 99, "I": 1}, [0, 50],
           {"beta": (0, 2), "gamma": (0.007, 3)},
           presets={"slow recovery": {"beta": 1.003, "gamma": 0.125}})
"""


@contextlib.contextmanager
def serve(folder, book):
    """A JupyterLab that holds copies of the book's notebooks."""
    for notebook in book.glob("*.ipynb"):
        shutil.copy(notebook, folder)
    for name, settings in SETTINGS.items():
        path = folder / ".JUPYTER_CONFIG_DIR" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    with harness.jupyter_lab(folder, SOURCE) as address:
        yield address


def open_notebook(page, address, path, kernel=False):
    """Open one notebook by itself, and wait until its prose and typeset outputs are drawn."""
    page.set_default_timeout(300_000)
    if page.url == "about:blank":
        page.goto(address.replace("/tree/cell.ipynb", ""))
    page.wait_for_function("window.jupyterapp", polling=250)
    page.evaluate(OPEN, [path.name, kernel])
    cells = nbformat.read(path, as_version=4).cells
    prose = sum(cell.cell_type == "markdown" for cell in cells)
    unfolded = [cell for cell in cells if not cell.metadata.get("collapsed")]
    shown = [output.get("data", {}) for cell in unfolded for output in cell.get("outputs", [])]
    outputs = sum("text/markdown" in data or "text/latex" in data for data in shown)
    page.wait_for_function(RENDERED, arg=[prose, outputs], polling=250)


def raw_markup(page):
    """What still shows as source, once JupyterLab has had half a minute to typeset it."""
    for _ in range(60):
        if not (found := page.evaluate(RAW)):
            break
        page.wait_for_timeout(500)
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def address(browser, folder):
    with serve(folder, BOOK) as address:
        yield address


@pytest.fixture(scope="module")  # one page loads JupyterLab once
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


def test_the_live_widget_answers_in_jupyterlab(page, address):
    cell = harness.run_in_lab(page, address)
    assert page.locator(".jp-OutputArea img").count() == 0
    assert cell.locator(".what-if-line").inner_text() == "R0 = 2: the infection invades"
    curve = cell.locator(".what-if-curve").first
    start = curve.get_attribute("d")

    cell.locator(".what-if-strip").last.hover()
    assert "I = 50" in cell.locator(".what-if-strip > span:visible").text_content()

    track = cell.locator(".noUi-base").first
    beta = cell.get_by_role("slider").first
    beta.drag_to(track, target_position={"x": 0, "y": 1}, force=True)
    cell.get_by_text("dies out").wait_for()
    assert curve.get_attribute("d") != start

    cell.get_by_role("button", name="slow recovery").click()
    cell.get_by_text("= 8.024:").wait_for()
    # Neither slider may round the preset: this step is a tenth of the range, from 1.003.
    beta.press("ArrowRight")
    cell.get_by_text("= 9.624:").wait_for()
    cell.get_by_role("button", name="Reset").click()
    cell.get_by_text("= 2:").wait_for()
    assert curve.get_attribute("d") == start


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_shows_no_raw_markup(page, address, path):
    open_notebook(page, address, path)
    assert raw_markup(page) == []


def test_the_check_notices_raw_markup(page, address, folder):
    *prose, last = FAULTY
    output = nbformat.v4.new_output("display_data", {"text/markdown": last})
    notebook = nbformat.read(NOTEBOOKS[0], as_version=4)
    notebook.cells = [nbformat.v4.new_markdown_cell(source) for source in prose]
    notebook.cells.append(nbformat.v4.new_code_cell(outputs=[output]))
    nbformat.write(notebook, folder / "faulty.ipynb")
    open_notebook(page, address, folder / "faulty.ipynb")
    page.locator("mjx-merror").wait_for()
    for found, expected in zip(page.evaluate(RAW), FAULTY.values(), strict=True):
        assert expected in found


def test_links_lead_to_a_chapter_and_to_its_sections(page, address):
    open_notebook(page, address, BOOK / "intro.ipynb")
    page.locator("a[href*='/files/elhia2014.ipynb']").first.click()
    label = page.locator("[data-jupyter-id=elhia2014-any-p]")
    label.wait_for(state="attached")
    page.locator("a[href='#elhia2014-any-p']").first.click()
    in_view = "(label) => Math.abs(label.getBoundingClientRect().top - 300) < 300"
    page.wait_for_function(in_view, arg=label.element_handle(), timeout=30_000)


def test_a_whole_chapter_runs_and_its_slider_moves(page, address):
    path = BOOK / "elhia2014.ipynb"
    open_notebook(page, address, path, kernel=True)
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator("[data-command='runmenu:run-all']").click()
    cells = page.locator(".what-if-live")
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    last = cells.nth(path.read_text("utf-8").count("data-spec=") - 1)
    last.or_(errors).first.wait_for(state="attached")
    page.wait_for_function("!document.body.textContent.includes('[*]:')", polling=250)
    assert errors.all_text_contents() == []
    assert raw_markup(page) == []

    curve = cells.first.locator(".what-if-curve").first
    start = curve.get_attribute("d")
    cells.first.get_by_role("slider").first.press("ArrowRight")
    curve.and_(page.locator(f"path:not([d='{start}'])")).wait_for(state="attached", timeout=60_000)
