"""Fixtures for tests in Chromium. With EPILIB_REQUIRE_BROWSER=1, what would skip fails instead."""

import contextlib
import functools
import importlib.util
import json
import os
import re

import numpy as np
import pytest

from . import harness

# Two errors that are not ours. The theme declares a name twice, to no effect; and from file://
# Sphinx's search lists its results but cannot fetch their excerpts.
FOREIGN = re.compile(r"THEBE_JS_URL|Failed to fetch\s+at _displayItem")


def missing(reason):
    required = os.environ.get("EPILIB_REQUIRE_BROWSER") == "1"
    (pytest.fail if required else pytest.skip)(reason)


@pytest.fixture(scope="module")  # Playwright's event loop must end before nbval starts its own
def browser():
    if not importlib.util.find_spec("playwright"):
        missing("Playwright is not installed")
    if not harness.find_chromium():
        missing("Chromium is not on the PATH; install it, or name it in EPILIB_CHROMIUM")
    with harness.chromium() as running:
        yield running


@pytest.fixture(scope="module")
def book():
    if not harness.built_pages():
        missing(f"there is no built book in {harness.HTML}; run `make book`")
    return harness.HTML


@pytest.fixture(scope="module")
def tab(browser):
    """Open a file in a new tab, which must raise no error and want nothing that is not on disk."""

    @functools.cache  # a new context would start and compile everything again
    def context(**options):
        made = browser.new_context(offline=True, **options)
        made.new_page()  # its window stays open between tests
        return made

    @contextlib.contextmanager
    def open_tab(path, width=1280, **options):
        faults = []

        def note_request(request):
            if not request.url.startswith(("file:", "data:", "blob:")):
                faults.append(f"outside request: {request.url}")

        def note_failure(request):
            if "FILE_NOT_FOUND" in request.failure:
                faults.append(f"missing file: {request.url}")

        def note_error(error):
            if not FOREIGN.search(f"{error.message} {error.stack}"):
                faults.append(f"script error: {error.stack}")

        with context(**options).new_page() as page:
            page.set_viewport_size({"width": width, "height": 900})
            page.on("request", note_request)
            page.on("requestfailed", note_failure)
            page.on("pageerror", note_error)
            page.goto(path.as_uri())
            yield page
        assert not faults

    return open_tab


@pytest.fixture
def visit(tab):
    """Open a file until the test ends."""
    with contextlib.ExitStack() as tabs:
        yield lambda path, **options: tabs.enter_context(tab(path, **options))


@pytest.fixture
def assert_agreement():
    """Hold a page's cell against the records of ``harness.drive``, to 1e-5 relative.

    Each point is compared by itself, except that values below a millionth of their curve's
    largest are compared on that scale.
    """
    script = """([index, changes]) => {
        try {
            const outcome = WhatIf.run(WhatIf.cells[index].spec, changes);
            const { thresholds, regime, orbits = [], equilibria = [] } = outcome;
            const curves = JSON.stringify([...outcome.curves, ...orbits.flat()].map((y) => [...y]));
            return { curves, thresholds, regime, equilibria };
        } catch (error) {
            if (error instanceof RangeError) return { message: error.message };
            throw error;
        }
    }"""

    def check(page, index, records):
        for python in records:
            where = f"cell {index}, {python['label']}"
            js = page.evaluate(script, [index, python["changes"]])
            assert ("message" in js) == bool(python["message"]), (where, js, python["message"])
            if python["message"]:
                continue
            for ours, theirs in zip(json.loads(js["curves"]), python["curves"], strict=True):
                ours, theirs = np.array(ours, dtype=float), np.array(theirs)
                theirs[np.isinf(theirs)] = np.nan  # as JSON has it
                scale = np.fmax(abs(theirs), 1e-6 * np.fmax.reduce(abs(theirs)) or 1e-9)
                np.testing.assert_allclose(ours / scale, theirs / scale, 0, 1e-5, err_msg=where)
            expected = pytest.approx(python["thresholds"], rel=1e-5, abs=1e-11, nan_ok=True)
            assert js["thresholds"] == expected, where
            assert [*python["regimes"], ""][js["regime"]] == python["regime"], where
            marks = [[*map(pytest.approx, (x, y)), kind] for x, y, kind in python["equilibria"]]
            assert js["equilibria"] == marks, where

    return check
