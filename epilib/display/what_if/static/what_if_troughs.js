// What-if cells: follow an infection however small it gets, and notice when that fails, as epilib/dynamics/troughs.py does.
(function (WhatIf) {
  "use strict";

  const [ORDINARY, DEPTH, TINY] = [1e-14, 1e-150, 1e-300];
  const [SEEN, SUNK, RISEN] = [1, 2, 3];

  /** Absolute tolerances for a solution from `x`, so small that what can multiply stays under relative control. */
  class Troughs {
    constructor(plan, x) {
      const smallest = x.some(Boolean) ? Math.min(...x.filter(Boolean)) : 1;
      const deep = plan.discrete ? TINY : Math.max(DEPTH * smallest, TINY);
      this.plan = plan;
      this.ordinary = Math.max(ORDINARY * smallest, TINY);
      this.floors = x.map((size, i) => (size > 0 || plan.entries?.[i] ? deep : this.ordinary));
      this.marks = new Uint8Array(x.length);
      this.mark(x);
    }

    /** Record that a size has been well above its tolerance, then near it, then above it again. */
    mark(x) {
      const { marks, floors } = this;
      for (let i = 0; i < x.length; i++) {
        const size = Math.abs(x[i]);
        if (size > 1e30 * floors[i]) marks[i] = marks[i] >= SUNK ? RISEN : SEEN;
        else if (marks[i] === SEEN && size > 0 && size < 1e10 * floors[i]) marks[i] = SUNK;
      }
    }

    /** Refuse a solution in which something sank out of sight, and has risen or would rise from the last state `x`. */
    check(p, x, times) {
      const worst = Math.max(...this.marks);
      if (worst < SUNK || (worst === SUNK && !(this.growth(p, x, times) > 1e-6))) return;
      const name = this.plan.compartments[this.marks.indexOf(worst)];
      throw new RangeError(`${name} gets too small to follow, and can grow again, so a later wave may be missing or mistimed.`);
    }

    /** The growth rate of the small compartments, from their mean Jacobian in the second half of the run. */
    growth(p, x, times) {
      const { plan, marks } = this;
      const size = Math.max(...x.map(Math.abs), 1e-200);
      const small = (i) => marks[i] === SUNK || Math.abs(x[i]) < 1e-100 * size;
      const rows = [...x.keys()].filter((i) => small(i) && (x[i] !== 0 || marks[i] === SUNK || !plan.entries?.[i])); // no absent strain
      const [base, rest, moved] = [x.map((value, i) => (small(i) ? 0 : value)), x.slice(), x.slice()];
      const matrix = new Float64Array(rows.length ** 2);
      const count = plan.timed ? 49 : 1;
      for (let k = 0; k < count; k++) {
        const moment = times.at(-1) - ((times.at(-1) - times[0]) * k) / 97;
        const t = plan.discrete ? Math.round(moment) : moment;
        plan.compiled.rhs(t, base, p, rest);
        rows.forEach((column, j) => {
          plan.compiled.rhs(t, base.with(column, 1e-30 * size), p, moved);
          rows.forEach((row, i) => (matrix[i * rows.length + j] += (moved[row] - rest[row]) / (1e-30 * size * count) || 0));
        });
      }
      return WhatIf.growth(matrix, rows.length, plan.discrete);
    }
  }

  WhatIf.Troughs = Troughs;
})((globalThis.WhatIf ??= {}));
