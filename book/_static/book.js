// Formulas are typeset in small batches, those in view first, and a figure opens at full size.
(() => {
  const FIRST_BATCH = 5;
  const BATCH = 60;
  const MAIN = "article.bd-article";

  function inView(node) {
    if (node.closest("details:not([open])") && !node.closest("summary")) return false;
    const { top, bottom } = node.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  // What must not move while formulas above it change their height.
  function readingPlace() {
    const target = document.querySelector(":target");
    const blocks = [...document.querySelectorAll(`${MAIN} :is(h1, h2, h3, p, pre, img)`)];
    const startsInView = (node) => node && node.getBoundingClientRect().top >= 0 && inView(node);
    return [target, ...blocks].find(startsInView);
  }

  // A line may break on either side of a formula, so the punctuation beside it moves into its span.
  function holdPunctuation(formula) {
    const { previousSibling: before, nextSibling: after } = formula;
    if (formula.localName !== "span") return;
    if (before instanceof Text && before.data.endsWith("(")) formula.prepend(before.splitText(before.length - 1));
    const [marks] = after instanceof Text ? after.data.match(/^[.,;:?)]*/) : [];
    if (!marks) return;
    after.splitText(marks.length);
    formula.append(after);
  }

  async function typeset(formulas) {
    const place = scrollY > 0 && readingPlace();
    const before = place && place.getBoundingClientRect().top;
    formulas.forEach(holdPunctuation);
    await MathJax.typesetPromise(formulas);
    const moved = place ? place.getBoundingClientRect().top - before : 0;
    if (Math.abs(moved) >= 1) scrollBy(0, moved);
  }

  const loaded = new Promise((done) => addEventListener("load", done));
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  // A page that opens at its top lays out only the sections in view, until it has been shown.
  const page = document.documentElement;
  const fresh = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  page.classList.toggle("opening", fresh && !location.hash);
  const shown = loaded.then(() => pause(100)).then(() => page.classList.remove("opening"));

  // A page that opens at a section stays there while cells, fonts and pictures above it settle,
  // until the reader acts. Safari would not keep the place by itself.
  const settling = new ResizeObserver(() => document.querySelector(":target")?.scrollIntoView());
  if (fresh && location.hash) settling.observe(page);
  for (const action of ["wheel", "pointerdown", "keydown", "hashchange"]) {
    addEventListener(action, () => settling.disconnect(), { once: true, passive: true });
  }

  async function typesetPage() {
    const waiting = new Set(document.querySelectorAll(".math"));
    for (let size = FIRST_BATCH; waiting.size; size = BATCH) {
      const opening = page.classList.contains("opening");
      const visible = [...waiting].slice(0, opening ? BATCH : undefined).filter(inView);
      const batch = visible.length ? visible : [...waiting].slice(0, size);
      batch.forEach((formula) => waiting.delete(formula));
      await typeset(batch);
      await shown;
      await pause(0);
    }
    document.fonts.ready.then(() => pause(500)).then(() => settling.disconnect());
  }

  // MathJax.startup.promise still resolves when the whole page is typeset.
  (window.MathJax ??= {}).startup = { pageReady: typesetPage };

  function enlarge(image) {
    const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
    const close = Object.assign(document.createElement("button"), { textContent: "Close" });
    dialog.append(close, Object.assign(new Image(), { src: image.src, alt: image.alt }));
    dialog.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const image of document.querySelectorAll(`${MAIN} .cell_output > img`)) {
      image.tabIndex = 0;
      image.addEventListener("click", () => enlarge(image));
      image.addEventListener("keydown", (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault(); // or the same key would press the dialog's button
        enlarge(image);
      });
    }
  });
})();
