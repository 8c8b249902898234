"""Time the sliders of every what-if cell, in the built book and in a real JupyterLab.

Usage: python benchmarks/what_if.py [chapter ...]    (after `make book`; needs Chromium)

Each slider goes to nine evenly spaced positions, with the others at their starting values. A time
runs from the slider's event until Chromium has laid out and painted the new plot. In JupyterLab it
includes the trip to the kernel and back. The exit status is 1 if a cell's median misses its target.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

HARNESS = Path(__file__).parents[1] / "tests" / "browser"
sys.path.insert(0, str(HARNESS))

import harness  # noqa: E402

TARGETS = (16, 100)  #: ms, in the page and with a kernel
SHARED = """
    const frame = () => new Promise(requestAnimationFrame);
    // A message posted during a frame arrives when that frame has been painted.
    const painted = () => new Promise((done) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = done;
        port2.postMessage(0);
    });
    const shares = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((i) => i / 10);
    const times = [];
    cell.scrollIntoView({ behavior: "instant", block: "center" });
"""
IN_PAGE = """
    for (const slider of cell.querySelectorAll("input[type=range]")) {
        for (const share of shares) {
            await frame();
            const start = performance.now();
            slider.value = Math.round(share * slider.max);
            slider.dispatchEvent(new Event("input"));
            await painted();
            times.push(performance.now() - start);
        }
        cell.querySelector(".what-if-reset").click();
    }
"""
IN_LAB = """
    const view = cell.querySelector(".widget-html-content");
    const redrawn = () => new Promise((done, fail) => {
        new MutationObserver((_, self) => (self.disconnect(), done()))
            .observe(view, { childList: true });
        setTimeout(() => fail(new Error("the plot did not change")), 60000);
    });
    for (const { noUiSlider: slider } of cell.querySelectorAll(".noUi-target")) {
        const { range: { min, max }, step } = slider.options;
        const first = Number(slider.get());
        const places = shares.map((share) => share * (max - min));
        const values = places.map((x) => min + (step ? step * Math.round(x / step) : x));
        for (const value of [...values, first]) {
            if (Math.abs(value - slider.get()) < 1e-9 * (max - min)) continue;
            await new Promise((done) => setTimeout(done, 50)); // for the kernel to report idle
            const start = performance.now();
            const answer = redrawn();
            slider.set(value);
            await answer;
            await frame();
            await painted();
            if (value !== first) times.push(performance.now() - start);
        }
    }
"""


def timed(cells: Any, script: str) -> list[list[float]]:
    """For each cell, the milliseconds that each move of a slider took."""
    function = f"async (cell) => {{{SHARED}{script} return times; }}"
    return [cell.evaluate(function) for cell in cells.all()]


def measure(browser: Any, chapter: Path) -> list[tuple[list[float], list[float]]]:
    """For each cell of a chapter, its times in the page and in JupyterLab."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.goto(harness.page_of(chapter).as_uri())
        harness.await_formulas(page)
        in_page = timed(page.locator(".what-if-mounted"), IN_PAGE)
        source = (
            f"import sys; sys.path.insert(0, {str(HARNESS)!r}); import harness\n"
            f"display(*harness.what_if_cells({str(chapter)!r}))"
        )
        with (
            tempfile.TemporaryDirectory() as folder,
            harness.jupyter_lab(Path(folder), source) as address,
        ):
            cells = harness.run_in_lab(page, address, len(in_page))
            return list(zip(in_page, timed(cells, IN_LAB), strict=True))


def row(name: str, in_page: list[float], in_lab: list[float]) -> str:
    """A line of the table."""
    figures = [f"{median(times):.1f} ({max(times):.0f})" for times in (in_page, in_lab)]
    return f"| {name} | {len(in_page)} | {' | '.join(figures)} |"


def main(names: list[str]) -> None:
    """Print the table, as Markdown."""
    chapters = [path for path in harness.CHAPTERS if not names or path.stem in names]
    if not chapters or not all(harness.page_of(path).exists() for path in chapters):
        sys.exit(f"No such chapters are built in {harness.HTML}: run `make book`.")
    if not harness.find_chromium():
        sys.exit("Chromium is not on the PATH: install it, or name it in EPILIB_CHROMIUM.")
    every_page: list[float] = []
    every_lab: list[float] = []
    slow = []
    with harness.chromium() as browser:
        print(f"Median (and longest) redraw in ms, in headless Chromium {browser.version}.\n")
        print("| Cell | Moves | Built page | JupyterLab |\n|---|---:|---:|---:|")
        for chapter in chapters:
            for number, (in_page, in_lab) in enumerate(measure(browser, chapter), start=1):
                print(row(f"{chapter.stem}, {number}", in_page, in_lab), flush=True)
                every_page += in_page
                every_lab += in_lab
                if median(in_page) > TARGETS[0] or median(in_lab) > TARGETS[1]:
                    slow.append(f"{chapter.stem}, {number}")
    print(row("**All**", every_page, every_lab))
    if slow:
        sys.exit(
            "\nOver {} ms in the page or {} ms with a kernel: {}.".format(*TARGETS, "; ".join(slow))
        )


if __name__ == "__main__":
    main(sys.argv[1:])
