// What-if cells: curves as SVG, drawn at the container's size in pixels, with a cursor that reads off values.
(function (WhatIf) {
  "use strict";

  const DECADES = 12; // the log axis reaches this far below the starting values
  const MARGIN = { right: 14, top: 10, bottom: 22 };
  const ORBITS = ["#0072B2", "#8A99A8"]; // the solution from the sliders' start, and the others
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

  /** An axis that holds the solutions and the equilibria. It leaves out 0 if that is far away. */
  function planeAxis({ orbits, equilibria }, row, log) {
    const curves = [...orbits.map((orbit) => orbit[row]), ...equilibria.map((mark) => Float64Array.of(mark[row]))];
    let [low, high] = [Infinity, -Infinity];
    for (const curve of curves) {
      for (let i = 0; i < curve.length; i++) {
        if (curve[i] < low) low = curve[i];
        if (curve[i] > high) high = curve[i];
      }
    }
    if (log || !(high / 2 < low && low < high * (1 - 1e-3))) return axis(curves, log);
    [low, high] = [low - (high - low) * 0.05, high + (high - low) * 0.05];
    return { low, high, marks: ticks(low, high, 6) };
  }

  function node(parent, tag, attributes, text) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const name in attributes) made.setAttribute(name, attributes[name]);
    if (text !== undefined) made.textContent = text;
    return parent.appendChild(made);
  }

  function stroke(parent, d, [colour, dashes], kind = "curve") {
    node(parent, "path", { class: `what-if-${kind}`, d, "stroke-dasharray": dashes.join(" ") }).style.setProperty("--curve", colour);
  }

  /** Path data through these pixels, with a gap wherever one is undefined. Points along a straight run are left out. */
  function path(xs, ys) {
    let data = "";
    let from = -1; // the last point written, since the last gap
    for (let i = 0; i < xs.length; i++) {
      if (!Number.isFinite(xs[i] + ys[i])) from = -1;
      else if (from < 0 || !straight(xs, ys, from, i + 1)) {
        data += `${from < 0 ? "M" : "L"}${Math.round(xs[i] * 10) / 10} ${Math.round(ys[i] * 100) / 100}`;
        from = i;
      }
    }
    return data;
  }

  /** Whether every point between two, at most 16 apart, is within a tenth of a pixel of the segment that joins them. */
  function straight(xs, ys, from, to) {
    if (to >= xs.length || to - from > 16) return false;
    const dx = xs[to] - xs[from];
    const dy = ys[to] - ys[from];
    const scale = 1 / (dx * dx + dy * dy + 1e-30);
    for (let i = from + 1; i < to; i++) {
      const x = xs[i] - xs[from];
      const y = ys[i] - ys[from];
      const share = Math.min(1, Math.max(0, (x * dx + y * dy) * scale));
      if (!((x - share * dx) ** 2 + (y - share * dy) ** 2 < 0.01)) return false;
    }
    return true;
  }

  /** An arrow on a solution, given its pixels; none if it hardly moves. */
  function arrow(xs, ys) {
    const way = new Float64Array(xs.length - 1);
    for (let i = 0; i < way.length; i++) way[i] = (i && way[i - 1]) + (Math.sqrt((xs[i + 1] - xs[i]) ** 2 + (ys[i + 1] - ys[i]) ** 2) || 0);
    if (!(way.at(-1) > 20)) return "";
    const k = way.findIndex((length) => length >= Math.min(way.at(-1) / 2, 80));
    const angle = Math.atan2(ys[k + 1] - ys[k], xs[k + 1] - xs[k]);
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    const corners = [[6, 0], [-2, 3], [-2, -3]];
    return `${path(corners.map(([a, b]) => xs[k] + a * c - b * s), corners.map(([a, b]) => ys[k] + a * s + b * c))}z`;
  }

  /** An equilibrium of this kind. */
  const dot = (parent, kind, cx, cy) => node(parent, "circle", { class: `what-if-${kind}`, r: 4.5, cx, cy });

  /** A picture that follows its container's width. A subclass has draw(shown). */
  class Frame {
    constructor(container) {
      this.root = node(container, "svg", { "aria-hidden": "true" });
      this.labels = node(this.root, "g", {});
      this.svg = node(this.root, "g", {});
      this.shown = null;
      this.width = container.clientWidth;
      new ResizeObserver(() => {
        if (container.clientWidth === this.width) return;
        this.width = container.clientWidth;
        if (this.shown) this.draw(this.shown);
      }).observe(container);
    }

    clear() {
      this.shown = null;
      this.svg.replaceChildren();
      this.labels.replaceChildren();
    }

    /** Put these [x, y, anchor, text] in place of the last. Text is slow to lay out, so what has not changed stays. */
    label(wanted) {
      const nodes = this.labels.children;
      wanted.forEach(([x, y, anchor, text], i) => {
        const label = nodes[i] ?? node(this.labels, "text", {});
        for (const [name, value] of Object.entries({ x, y, "text-anchor": anchor })) {
          if (label.getAttribute(name) !== String(value)) label.setAttribute(name, value);
        }
        if (label.textContent !== text) label.textContent = text;
      });
      while (nodes.length > wanted.length) this.labels.lastChild.remove();
    }

    /** Draw the axes and set the scales x and y. Returns the part that clips whatever falls below the log axis. */
    axes(shown, start, end, { low, high, marks }) {
      const { svg } = this;
      const { log } = shown;
      const width = Math.max(this.width, 200);
      const height = Math.round(Math.min(300, Math.max(210, width * (shown.orbits ? 0.8 : 0.43))));
      const bottom = (this.bottom = height - MARGIN.bottom);
      svg.replaceChildren();
      this.shown = shown;
      const labels = marks.map((mark) => format(log ? Number(`1e${mark}`) : mark));
      const left = (this.left = 10 + 7 * Math.max(5, ...labels.map((label) => label.length)));
      const inner = (this.inner = width - left - MARGIN.right);
      this.x = (t) => left + ((t - start) / (end - start)) * inner;
      const level = (value) => bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top);
      this.y = (value) => level(log ? Math.max(Math.log10(Math.max(value, 0)), low - (high - low)) : value);
      const box = `0 0 ${width} ${height}`;
      if (this.root.getAttribute("viewBox") !== box) this.root.setAttribute("viewBox", box);
      const across = ticks(start, end, inner / (shown.orbits ? 48 : 60));
      const grid = marks.map((mark) => `M${left} ${level(mark)}h${inner}`);
      const notches = across.map((mark) => `M${this.x(mark)} ${bottom}v4`);
      node(svg, "path", { class: "what-if-grid", d: grid.join("") });
      node(svg, "path", { class: "what-if-axis", d: `M${left} ${MARGIN.top}V${bottom}h${inner}${notches.join("")}` });
      this.label([
        ...marks.map((mark, i) => [left - 8, Math.round(level(mark)) + 4, "end", labels[i]]),
        ...across.map((mark) => [Math.round(this.x(mark)), bottom + 18, "middle", format(mark, 6)]),
      ]);
      return node(svg, "svg", { width, height: bottom + 2 });
    }
  }

  class Plane extends Frame {
    /** Draw {orbits, equilibria, log}; an orbit is [xs, ys], and an equilibrium [x, y, kind]. */
    draw(shown) {
      const { low, high } = planeAxis(shown, 0, false);
      const frame = this.axes(shown, low, high, planeAxis(shown, 1, shown.log));
      for (const [i, orbit] of [...shown.orbits.entries()].reverse()) {
        const [xs, ys] = [orbit[0].map(this.x), orbit[1].map(this.y)];
        const style = [ORBITS[Math.sign(i)], []];
        stroke(frame, path(xs, ys), style);
        if (Number.isFinite(xs[0] + ys[0])) stroke(frame, `M${xs[0] - 2} ${ys[0] - 2}h4v4h-4z${arrow(xs, ys)}`, style, "solid");
      }
      for (const [x, y, kind] of shown.equilibria) dot(this.svg, kind, this.x(x), Math.min(this.y(y), this.bottom));
    }
  }

  /** `onCursor(index)` hears which time the reader points at; the last one when there is no cursor. */
  class Plot extends Frame {
    constructor(container, onCursor) {
      super(container);
      this.onCursor = onCursor;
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
    }

    /** Draw {times, curves, styles, log}; a style is [colour, dashes]. */
    draw(shown) {
      const { times, curves, styles, log } = shown;
      const frame = this.axes(shown, times[0], times.at(-1), axis(curves, log));
      const xs = times.map(this.x);
      curves.forEach((curve, i) => stroke(frame, path(xs, curve.map(this.y)), styles[i]));
      this.cursor = node(frame, "g", {});
      this.point(this.position ?? null);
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
        if (Number.isFinite(y)) node(this.cursor, "circle", { class: "what-if-solid", cx: x, cy: y, r: 3.5 }).style.setProperty("--curve", styles[i][0]);
      });
    }
  }

  /** A short piece of a curve, for the legend. */
  function sample(parent, style) {
    stroke(node(parent, "svg", { width: 22, height: 8, "aria-hidden": "true" }), "M0 4H22", style);
  }

  /** An equilibrium's mark, for the legend. */
  function sampleDot(parent, kind) {
    dot(node(parent, "svg", { width: 12, height: 12, "aria-hidden": "true" }), kind, 6, 6);
  }

  Object.assign(WhatIf, { Plot, Plane, format, sample, sampleDot });
})((globalThis.WhatIf ??= {}));
