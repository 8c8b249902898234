// What-if cells: replace each stored picture by sliders, a plot and a live line. No kernel or network is used.
// Labels arrive as HTML that epilib has escaped; every other text is set as text.
(function (WhatIf) {
  "use strict";

  function element(parent, tag, className = "", properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), { className }, properties));
  }

  /** A slider with a box for typing an exact value. `onChange` gets a number, or a RangeError for a bad entry. */
  function addSlider(parent, { name, label, low, high, scale, step }, id, onChange) {
    const log = scale === "log";
    const place = (value) => (log ? Math.log10(value / low) : value - low) / step;
    const last = Math.ceil(place(high) - 1e-6);
    const valueAt = (i) => {
      if (i <= 0 || i >= last) return i <= 0 ? low : high;
      const value = log ? (low * 10 ** (i * step)).toPrecision(step < 0.005 ? 5 : 3) : (low + i * step).toPrecision(12);
      return Math.min(high, Math.max(low, Number(value)));
    };
    const row = element(parent, "div", "what-if-slider");
    const caption = element(row, "label", "", { innerHTML: label, htmlFor: id });
    const range = element(row, "input", "", { type: "range", id, name, min: 0, max: last });
    const box = element(row, "input", "", { type: "text", inputMode: "decimal", autocomplete: "off" });
    box.setAttribute("aria-label", `Value of ${caption.textContent}`);
    const show = (value) => {
      range.value = value >= high ? last : Math.round(place(value));
      range.setAttribute("aria-valuetext", (box.value = String(Number(value.toPrecision(7)))));
      box.removeAttribute("aria-invalid");
    };
    range.addEventListener("input", () => {
      const value = valueAt(range.valueAsNumber);
      show(value);
      onChange(value);
    });
    box.addEventListener("change", () => {
      const value = box.value.trim() ? Number(box.value.replace("−", "-")) : NaN;
      if (low <= value && value <= high && (scale !== "whole" || Number.isInteger(place(value)))) {
        show(value);
        onChange(value);
      } else {
        box.setAttribute("aria-invalid", "true");
        onChange(new RangeError(`${name} must be a ${scale === "whole" ? "whole " : ""}number from ${low} to ${high}.`));
      }
    });
    return show;
  }

  /** Room for a picture between the names of its axes, and for its legend. */
  function addPanel(parent, className, [xlabel, ylabel], description) {
    const panel = element(parent, "div");
    element(panel, "div", "what-if-meaning what-if-ylabel", { innerHTML: ylabel });
    const figure = element(panel, "div", className, { role: "img", ariaLabel: description });
    element(panel, "div", "what-if-meaning what-if-xlabel", { innerHTML: xlabel });
    return [figure, element(panel, "div", "what-if-legend")];
  }

  class Cell {
    constructor(frame, id) {
      const spec = (this.spec = JSON.parse(frame.dataset.spec));
      const alt = frame.querySelector("img")?.alt ?? "";
      frame.replaceChildren();
      frame.classList.add("what-if-mounted");
      const root = element(frame, "div");
      this.changes = new Map();
      this.line = element(root, "div", "what-if-line", { role: "status" });
      this.note = element(root, "div", "what-if-meaning what-if-note");
      const panels = element(root, "div", "what-if-panels");
      const { axes = [] } = Object.values(spec.plans)[0].labels;
      const [square, marks] = axes.length ? addPanel(panels, "what-if-plane", axes, "Phase plane. Its equilibria are listed next.") : [];
      const description = `At the starting settings: ${alt} Arrow keys read off values.`;
      const [figure, legend] = addPanel(panels, "what-if-plot", [spec.xlabel, spec.ylabel], description);
      figure.tabIndex = 0;
      Object.assign(this, { legend, marks, plane: square && new WhatIf.Plane(square) });
      this.plot = new WhatIf.Plot(figure, (index) => this.readOff(index));
      const sliders = element(root, "div", "what-if-sliders");
      this.shows = spec.sliders.map((slider, i) =>
        addSlider(sliders, slider, `${id}-${i}`, (value) => {
          this.changes.set(slider.name, value);
          this.update(null);
        }),
      );
      const bar = element(root, "div", "what-if-bar");
      this.presets = spec.presets.map(([label, changes]) => {
        const button = element(bar, "button", "what-if-preset", { type: "button", innerHTML: label });
        button.addEventListener("click", () => this.load(changes, button));
        return button;
      });
      const tools = element(bar, "span", "what-if-tools");
      const toggle = element(tools, "label");
      const reset = element(tools, "button", "what-if-reset", { type: "button", textContent: "Reset" });
      this.log = element(toggle, "input", "", { type: "checkbox" });
      toggle.append("log axis");
      this.log.addEventListener("change", () => this.draw());
      reset.addEventListener("click", () => {
        this.log.checked = spec.log;
        this.load([], null);
      });
      reset.click();
      // The frame is told its height, so that a redraw lays out this cell and not the whole chapter.
      const fit = () => {
        // These only grow, so that the sliders do not bob up and down under the reader's finger.
        for (const part of [this.line, legend, marks ?? legend]) part.style.minHeight = getComputedStyle(part).height;
        frame.style.height = `${root.offsetHeight}px`;
      };
      fit();
      new ResizeObserver(fit).observe(root);
    }

    /** Go to the starting settings with these changes. */
    load(changes, preset) {
      this.changes = new Map([...this.spec.settings, ...changes]);
      this.spec.sliders.forEach(({ name }, i) => this.shows[i](this.changes.get(name)));
      this.update(preset);
    }

    update(preset) {
      for (const button of this.presets) button.setAttribute("aria-pressed", button === preset);
      this.outcome = null;
      try {
        for (const value of this.changes.values()) if (value instanceof RangeError) throw value;
        this.outcome = WhatIf.run(this.spec, this.changes);
      } catch (error) {
        this.line.replaceChildren();
        element(this.line, "span", "what-if-message", { textContent: error.message });
        if (!(error instanceof RangeError)) throw error;
      } finally {
        this.draw();
      }
    }

    draw() {
      this.marks?.replaceChildren();
      if (this.outcome?.plan !== this.plan) this.list(this.outcome?.plan);
      if (!this.outcome) return [this.plot, this.plane].forEach((frame) => frame?.clear());
      const { plan, times, curves, thresholds, regime, orbits, equilibria } = this.outcome;
      const shown = thresholds.map((value, i) => `<span>${plan.labels.thresholds[i]} = ${WhatIf.format(value)}</span>`);
      const verdict = regime < 0 ? "" : `<strong>${plan.labels.regimes[regime]}</strong>`;
      this.line.innerHTML = [shown.join(", "), verdict].filter(Boolean).join(": ");
      const shownNow = { times, curves, orbits, equilibria, styles: plan.styles, log: this.log.checked };
      this.plot.draw(shownNow);
      if (!this.plane) return;
      this.plane.draw(shownNow);
      if (!equilibria.length) this.marks.textContent = plan.unmarked;
      for (const [x, y, kind] of equilibria) {
        const key = element(this.marks, "span", "what-if-key what-if-mark");
        WhatIf.sampleDot(key, kind);
        key.append(`${kind} (${WhatIf.format(x)}, ${WhatIf.format(y)})`);
      }
    }

    /** The legend and the note of a plan, or none. */
    list(plan) {
      this.plan = plan;
      this.legend.replaceChildren();
      if (!plan) return;
      this.note.textContent = plan.note ?? "";
      this.readouts = ['<span class="what-if-maths"><i>t</i></span>', ...plan.labels.curves].map((label, i) => {
        const key = element(this.legend, "span", "what-if-key");
        if (i) WhatIf.sample(key, plan.styles[i - 1]);
        element(key, "span", "", { innerHTML: `${label} =` });
        return element(key, "span", "what-if-value");
      });
    }

    readOff(index) {
      const { times, curves } = this.outcome;
      [times, ...curves].forEach((row, i) => (this.readouts[i].textContent = WhatIf.format(row[index])));
    }
  }

  function mountAll() {
    WhatIf.cells = Array.from(document.querySelectorAll(".what-if[data-spec]"), (root, i) => new Cell(root, `what-if-${i}`));
  }

  // The other what_if_*.js files may come later, and the first formulas should not wait for us.
  if (document.readyState === "complete") mountAll();
  else addEventListener("load", mountAll);
})((globalThis.WhatIf ??= {}));
