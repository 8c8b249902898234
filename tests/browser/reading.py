"""What would spoil the reading of a built page."""

from . import harness

FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(`.bd-main :is(${selector})`)];
    const quote = (node) => (node.dataset.mjxError ?? node.src ?? node.textContent).slice(-120);
    const prose = document.querySelector(".bd-main").cloneNode(true);
    for (const code of prose.querySelectorAll("pre, code, script, mjx-container")) code.remove();
    return {
        "not typeset": all(".math").filter((m) => !m.querySelector("mjx-container")).map(quote),
        "raw TeX": prose.textContent.match(/\\$[^$\\n]*[\\\\_^][^$\\n]*\\$|\\\\[a-z]+\\{.*/g) ?? [],
        "MathJax error": all("mjx-merror, [data-mjx-error], mtext[mathcolor=red]").map(quote),
        "loose punctuation": all("span.math")
            .filter((m) => /^[.,;:]/.test(m.nextSibling?.data ?? "")).map(quote),
        "no alt text": all("img").filter((i) => !/\\w \\w/.test(i.alt)).map(quote),
        "broken image": all("img").filter((i) => i.complete && !i.naturalWidth).map(quote),
    };
}"""
OVERFLOW = """async () => {
    await document.fonts.ready;
    // A section clips what sticks out of it, which would hide the fault.
    for (const section of document.querySelectorAll("section")) section.style.contain = "none";
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    return document.documentElement.scrollWidth - document.documentElement.clientWidth;
}"""


def faults(page):
    """What is wrong with a page once it is typeset, on a desk and then on a phone."""
    harness.await_formulas(page)
    found = page.evaluate(FAULTS)
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        found[f"scrolls sideways at {width} px"] = max(page.evaluate(OVERFLOW), 0)
    return found
