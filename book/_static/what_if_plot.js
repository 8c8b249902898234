// What-if cells: curves as SVG, drawn at the container's size in pixels, with a cursor that reads off values.
(function (WhatIf) {
  "use strict";

  const DECADES = 12; // the log axis reaches this far below the starting values
  const MARGIN = { right: 14, top: 10, bottom: 22 };
  const SUPERSCRIPT = "⁰¹²³⁴⁵⁶⁷⁸⁹";

  /** A number to a few significant digits, as 0.25, 1234 or 2.5×10⁻⁷; a dash if it is undefined. */
  function format(value, digits = 4) {
    if (Number.isNaN(value)) return "–";
    if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
    const rounded = Number(value.toPrecision(digits));
    const size = Math.abs(rounded);
    if (size === 0 || (size >= 1e-3 && size < 1e5)) return String(rounded).replace("-", "−");
    const [mantissa, exponent] = rounded.toExponential().split("e");
    const power = String(Number(exponent)).replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPT[digit]);
    return (mantissa === "1" ? "" : `${mantissa.replace("-", "−")}×`) + `10${power}`;
  }

  /** Round numbers between `low` and `high`, at most about `count` of them. */
  function ticks(low, high, count, least = 0) {
    const rough = Math.max((high - low) / count, least);
    const unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((multiple) => multiple * unit >= rough * (1 - 1e-9));
    const first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  }

  /** The vertical axis: its ends and ticks (as logarithms if `log`). */
  function axis(curves, log) {
    let low = log ? Infinity : 0;
    let high = 0;
    for (const curve of curves) {
      for (const value of curve) {
        if (!Number.isFinite(value) || (log && value <= 1e-300)) continue;
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    if (log) {
      high = high > 0 ? Math.floor(Math.log10(high)) + 1 : 1;
      // A growing population keeps its starting values in view, however many decades that takes.
      const start = Math.max(...curves.map((curve) => curve[0] || 0));
      const floor = Math.min(high, start > 0 ? Math.floor(Math.log10(start)) + 1 : high) - DECADES;
      low = Math.min(high - 1, Math.max(floor, Math.floor(Math.log10(low))));
      return { low, high, marks: ticks(low, high, 6, 1) };
    }
    high = high - low > 1e-300 ? high + (high - low) * 0.05 : low + 1;
    return { low, high, marks: ticks(low, high, 6) };
  }

  function node(parent, tag, attributes, text) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const name in attributes) made.setAttribute(name, attributes[name]);
    if (text !== undefined) made.textContent = text;
    return parent.appendChild(made);
  }

  function stroke(parent, d, [colour, dashes]) {
    node(parent, "path", { class: "what-if-curve", d, "stroke-dasharray": dashes.join(" ") }).style.setProperty("--curve", colour);
  }

  /** `onCursor(index)` hears which time the reader points at; the last one when there is no cursor. */
  class Plot {
    constructor(container, onCursor) {
      this.container = container;
      this.onCursor = onCursor;
      this.svg = node(container, "svg", { "aria-hidden": "true" });
      this.shown = null;
      this.width = container.clientWidth;
      const follow = (event) => this.point((event.clientX - container.getBoundingClientRect().left - this.left) / this.inner);
      container.addEventListener("pointermove", follow);
      container.addEventListener("pointerdown", follow);
      container.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.point(null));
      container.addEventListener("blur", () => this.point(null));
      container.addEventListener("keydown", (event) => {
        const move = { ArrowLeft: -0.02, ArrowRight: 0.02, Home: -1, End: 1 }[event.key];
        if (move === undefined) return;
        event.preventDefault();
        event.stopPropagation(); // the theme turns the page on arrow keys
        this.point((this.position ?? 1) + move);
      });
      new ResizeObserver(() => {
        if (container.clientWidth === this.width) return;
        this.width = container.clientWidth;
        if (this.shown) this.draw(this.shown);
      }).observe(container);
    }

    clear() {
      this.shown = null;
      this.svg.replaceChildren();
    }

    /** Draw {times, curves, styles, log}; a style is [colour, dashes]. */
    draw(shown) {
      const { times, curves, styles, log } = shown;
      const { svg } = this;
      const width = Math.max(this.width, 200);
      const height = Math.round(Math.min(300, Math.max(210, width * 0.43)));
      const bottom = height - MARGIN.bottom;
      const [start, end] = [times[0], times.at(-1)];
      const { low, high, marks } = axis(curves, log);
      this.clear();
      this.shown = shown;
      const labels = marks.map((mark) => format(log ? Number(`1e${mark}`) : mark));
      const left = (this.left = 8 + 7 * Math.max(5, ...labels.map((label) => label.length)));
      this.inner = width - left - MARGIN.right;
      this.x = (t) => left + ((t - start) / (end - start)) * this.inner;
      const level = (value) => bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top);
      this.y = (value) => level(log ? Math.max(Math.log10(Math.max(value, 0)), low - (high - low)) : value);
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      for (const [i, mark] of marks.entries()) {
        const y = level(mark);
        node(svg, "line", { class: "what-if-grid", x1: left, x2: width - MARGIN.right, y1: y, y2: y });
        node(svg, "text", { x: left - 6, y: y + 4, "text-anchor": "end" }, labels[i]);
      }
      for (const mark of ticks(start, end, this.inner / 60)) {
        const x = this.x(mark);
        node(svg, "line", { class: "what-if-axis", x1: x, x2: x, y1: bottom, y2: bottom + 4 });
        node(svg, "text", { x, y: bottom + 17, "text-anchor": "middle" }, format(mark, 6));
      }
      node(svg, "path", { class: "what-if-axis", d: `M${left} ${MARGIN.top}V${bottom}H${width - MARGIN.right}` });
      // An inner <svg> clips whatever falls below the log axis.
      const frame = node(svg, "svg", { width, height: bottom + 2 });
      curves.forEach((curve, i) => stroke(frame, this.path(times, curve), styles[i]));
      this.cursor = node(frame, "g", {});
      this.bottom = bottom;
      this.point(this.position ?? null);
    }

    /** Path data, with a gap wherever the curve is undefined. */
    path(times, curve) {
      let data = "";
      let pen = "M";
      for (let i = 0; i < times.length; i++) {
        const y = this.y(curve[i]);
        if (Number.isFinite(y)) data += `${pen}${Math.round(this.x(times[i]) * 10) / 10} ${Math.round(y * 100) / 100}`;
        pen = Number.isFinite(y) ? "L" : "M";
      }
      return data;
    }

    /** Put the cursor at this fraction of the time axis, or hide it (null). */
    point(position) {
      if (!this.shown) return;
      const { times, curves, styles } = this.shown;
      this.position = position === null ? null : Math.min(1, Math.max(0, position));
      const index = Math.round((this.position ?? 1) * (times.length - 1));
      this.cursor.replaceChildren();
      this.onCursor(index);
      if (position === null) return;
      const x = this.x(times[index]);
      node(this.cursor, "line", { class: "what-if-axis", x1: x, x2: x, y1: MARGIN.top, y2: this.bottom });
      curves.forEach((curve, i) => {
        const y = this.y(curve[index]);
        if (Number.isFinite(y)) node(this.cursor, "circle", { cx: x, cy: y, r: 3.5 }).style.setProperty("--curve", styles[i][0]);
      });
    }
  }

  /** A short piece of a curve, for the legend. */
  function sample(parent, style) {
    stroke(node(parent, "svg", { width: 22, height: 8, "aria-hidden": "true" }), "M0 4H22", style);
  }

  Object.assign(WhatIf, { Plot, format, sample });
})((globalThis.WhatIf ??= {}));
