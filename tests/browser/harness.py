"""Chromium, JupyterLab and the chapters' what-if cells, for these tests and for the benchmark."""

import ast
import contextlib
import json
import os
import random
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
HTML = Path(os.environ.get("EPILIB_HTML", ROOT / "_build" / "html")).resolve()
CHAPTERS = [
    path for path in sorted(ROOT.glob("book/*.ipynb")) if "what_if(" in path.read_text("utf-8")
]
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


def find_chromium():
    """The browser named by EPILIB_CHROMIUM, or else the one on the PATH."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    if chosen := os.environ.get("EPILIB_CHROMIUM"):
        names = [chosen]
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


def built_pages():
    """Every page of the built book, without the redirect at its root."""
    pages = [p for p in sorted(HTML.rglob("*.html")) if p.relative_to(HTML).parts[0][0] != "_"]
    return [page for page in pages if "bd-main" in page.read_text("utf-8")]


def page_of(notebook):
    return HTML / notebook.relative_to(ROOT).with_suffix(".html")


def await_formulas(page):
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def needed(sources):
    """The what-if cells among these sources, and the cells that define the names they use."""
    kept, wanted = [], set()
    for source in reversed(sources):
        tree = ast.parse(source)
        nodes = list(ast.walk(tree))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        stored = [x for x in nodes if isinstance(getattr(x, "ctx", None), ast.Store)]
        defined = {ast.unparse(x).partition("[")[0] for x in stored}
        defined |= {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
        defined |= {x.asname or x.name for x in nodes if isinstance(x, ast.alias)}
        if "what_if(" in source or defined & wanted:
            kept.insert(0, source)
            targets = [x.targets[0] for x in tree.body if isinstance(x, ast.Assign)]
            wanted -= {ast.unparse(x) for each in targets for x in getattr(each, "elts", [each])}
            wanted |= {name.id for name in names if isinstance(name.ctx, ast.Load)}
    return kept


def what_if_cells(notebook):
    """Make a notebook's what-if cells in this process. Running all of it is left to nbval."""
    import ipywidgets
    from IPython.utils.capture import capture_output

    from epilib.display.what_if import WhatIf

    cells = json.loads(Path(notebook).read_text("utf-8"))["cells"]
    made, names = [], {}
    ipywidgets.Widget.on_widget_constructed(made.append)
    try:
        with capture_output():
            for source in needed(["".join(c["source"]) for c in cells if c["cell_type"] == "code"]):
                exec(source, names)
    finally:
        ipywidgets.Widget.on_widget_constructed(None)
    return [widget for widget in made if isinstance(widget, WhatIf)]


def drive(widget):
    """What the widget shows at each preset, at both ends of each slider, and in between."""

    def shown(label, slider=None):
        record = {"label": label, "slider": slider, "changes": list(widget.settings.items())}
        plot = widget.view.value.partition("<svg")[2]
        record |= {"message": widget.message, "plot": hash(plot)}
        if outcome := widget.outcome:
            record["curves"] = [y.tolist() for y in outcome.curves.values()]
            record |= {"thresholds": list(outcome.thresholds.values()), "regime": outcome.regime}
            record["curves"] += [y.tolist() for xy in getattr(outcome, "orbits", []) for y in xy]
            record["equilibria"] = getattr(outcome, "equilibria", [])
            record["regimes"] = widget.cell.plan(widget.settings).regime_texts
        return record

    records = []
    for label, button in widget.buttons.items():
        button.click()
        records.append(shown(label))
    for name, slider in widget.cell.sliders.items():
        for end in (slider.low, slider.high):
            widget.sliders[name].value = end
            records.append(shown(f"{name} = {end:g}", name))
        widget.buttons["Reset"].click()
    choose = random.Random(0)
    for _ in range(3):
        widget.load({name: _anywhere(each, choose) for name, each in widget.cell.sliders.items()})
        records.append(shown(f"all moved, to {widget.settings}"))
    return records


def _anywhere(slider, choose):
    low, high, scale, step = slider
    if scale == "whole":
        return choose.randrange(low, high + 1, step)
    return low * (high / low) ** choose.random() if scale == "log" else choose.uniform(low, high)


@contextlib.contextmanager
def jupyter_lab(folder, source):
    """Serve a notebook of one cell from a JupyterLab of our own, and yield its address."""
    import nbformat

    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)], metadata=kernel)
    nbformat.write(notebook, folder / "cell.ipynb")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    homes = "JUPYTER_CONFIG_DIR JUPYTER_DATA_DIR JUPYTER_RUNTIME_DIR IPYTHONDIR"
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--port-retries=0"),
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    environment = {name: str(folder / f".{name}") for name in homes.split()}
    with (folder / "lab.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=folder,
            env=os.environ | environment | {"JUPYTER_TOKEN": token},
            stdout=log,
            stderr=log,
        )
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in (text := (folder / "lab.log").read_text()):
            assert server.poll() is None, text
            assert time.monotonic() < deadline, text
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/cell.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(60)


def run_in_lab(page, address, count=1):
    """Open the notebook, run its cell, and return the ``count`` live what-if cells."""
    page.set_default_timeout(300_000)
    page.goto(address)
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Notebook .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    page.locator(".what-if-live .what-if-line").nth(count - 1).wait_for()
    page.set_default_timeout(60_000)
    return page.locator(".what-if-live")
