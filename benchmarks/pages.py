"""Time how soon each page of the built book shows a formula.

Usage: python benchmarks/pages.py [page ...]    (after `make book`; needs Chromium)

A time runs from the start of navigation until Chromium has painted the page's first formula, or
its last. Each page is opened from disk in a fresh context, five times, in turn with the others.
"""

import sys
from pathlib import Path
from statistics import median
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "browser"))

import harness

ROUNDS = 5
WATCH = """
    // A message posted during a frame arrives when that frame has been painted.
    window.painted = () => new Promise((done) => requestAnimationFrame(() => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => done(performance.now());
        port2.postMessage(0);
    }));
    window.firstFormula = new Promise((done) => new MutationObserver((_, self) => {
        if (!document.querySelector("article mjx-container")) return;
        self.disconnect();
        done(painted());
    }).observe(document, { childList: true, subtree: true }));
"""
TIMES = "async () => [await firstFormula, await MathJax.startup.promise.then(painted)]"


def measure(browser: Any, path: Path) -> list[float]:
    """Milliseconds until the first formula, and until all of them."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(WATCH)
        page.goto(path.as_uri(), timeout=0)
        return page.evaluate(TIMES)


def main(names: list[str]) -> None:
    """Print the table, as Markdown."""
    built = {
        path.stem: path
        for path in harness.built_pages()
        if 'class="math' in path.read_text("utf-8")
    }
    names = list(dict.fromkeys(["intro", *(names or built)]))
    if missing := [name for name in names if name not in built]:
        sys.exit(f"{harness.HTML} has no page with formulas called {missing[0]}: run `make book`.")
    if not harness.find_chromium():
        sys.exit("Chromium is not on the PATH: install it, or name it in EPILIB_CHROMIUM.")
    with harness.chromium() as browser:
        rounds = [{name: measure(browser, built[name]) for name in names} for _ in range(ROUNDS)]
        print(f"Median of {ROUNDS} openings in ms, in headless Chromium {browser.version}.\n")
    print("| Page | First formula | Against the front page | All formulas |\n|---|---:|---:|---:|")
    front = median(times["intro"][0] for times in rounds)
    for name in names:
        first, last = (median(times[name][which] for times in rounds) for which in (0, 1))
        print(f"| {name} | {first:.0f} | {first / front:.1f} | {last:.0f} |")


if __name__ == "__main__":
    main(sys.argv[1:])
