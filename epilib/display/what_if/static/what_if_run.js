// What-if cells: from settings to curves, thresholds and regime, as Cell.run does in Python.
// The formulas come from epilib/display/what_if/javascript.py, each as the body of a function.
(function (WhatIf) {
  "use strict";

  const [TIGHT, LOOSE] = [2e-8, 2e-7];
  const COSTLY = 1e5; // steps times compartments, from which a plan's first run settles for the loose tolerance
  const MAX_POINTS = 4001;
  const MAX_MAP_STEPS = 3e5;
  const MAX_SWITCHES = 1e4;
  const SWITCH_GRID = 20000;

  const compile = (body) => new Function("t", "x", "p", "out", body);

  function evaluate(formulas, t, x, p) {
    const out = [];
    formulas(t, x, p, out);
    return out;
  }

  /** The functions of a plan, compiled when first needed. */
  function compiled(plan) {
    return (plan.compiled ??= {
      ...Object.fromEntries(["constants", "rhs", "jacobian", "curves", "regimes"].map((key) => [key, compile(plan[key] ?? "")])),
      starts: [plan.inputs, ...(plan.plane?.starts ?? [])].map(compile),
      plane: plan.plane && { axes: compile(plan.plane.axes), system: compile(plan.plane.system) },
      conditions: (plan.conditions ?? []).map(([sides, text]) => [compile(sides), text]),
      explicit: WhatIf.explicitStep(plan.rhs, plan.compartments.length),
      levels: plan.levels.map(compile),
      events: plan.events.map((event) => event.map(compile)),
      thresholds: plan.thresholds.map(({ body, bracket }) => ({ formulas: compile(body), bracket })),
    });
  }

  function outputTimes(spec, end, discrete) {
    const span = discrete ? Math.floor(end - spec.start) : end - spec.start;
    if (!(span > 0)) throw new RangeError(`The run must end after it starts, at t = ${spec.start}.`);
    if (discrete && span > MAX_MAP_STEPS) throw new RangeError(`A map runs for at most ${MAX_MAP_STEPS} steps.`);
    const count = discrete ? Math.min(span + 1, MAX_POINTS) : spec.points;
    return Float64Array.from({ length: count }, (_, i) => {
      const elapsed = (span * i) / (count - 1);
      return spec.start + (discrete ? Math.floor(elapsed) : elapsed);
    });
  }

  /** The times at which a rate jumps: each step function of t is scanned, inner ones first, and bisected. */
  function switchTimes(levels, x, p, start, end) {
    const found = [];
    const out = new Float64Array(1);
    for (const level of levels) {
      const at = (t) => (level(t, x, p, out), out[0] || 0);
      const search = (low, high, below, above) => {
        if (below === above) return;
        const middle = (low + high) / 2;
        if (high - low <= margin(high) / 16) {
          if (found.push(high) > MAX_SWITCHES) throw new RangeError("A rate switches too often in this time span.");
          return;
        }
        const between = at(middle);
        search(low, middle, below, between);
        search(middle, high, between, above);
      };
      const grid = new Float64Array(SWITCH_GRID + 1 + 2 * found.length);
      for (let i = 0; i <= SWITCH_GRID; i++) grid[i] = start + ((end - start) * i) / SWITCH_GRID;
      grid.set(found.flatMap((t) => [t - margin(t), t + margin(t)]), SWITCH_GRID + 1);
      if (found.length) grid.sort();
      for (let i = 1, below = at(grid[0]); i < grid.length; i++) {
        const above = at(grid[i]);
        search(grid[i - 1], grid[i], below, above);
        below = above;
      }
    }
    return found.filter((t) => start < t && t < end);
  }

  /** A little more than the rounding error of t. */
  const margin = (t) => Math.abs(t) * 8e-15 + 1e-30;

  /** The state at each of `times`, one row after another. */
  function solve(plan, p, x, times, troughs) {
    const model = compiled(plan);
    const [start, end] = [times[0], times.at(-1)];
    const events = model.events.map(([when, after]) => {
      const time = evaluate(when, 0, x, p)[0];
      return { time: plan.discrete ? Math.ceil(time) : time, after };
    });
    const breaks = events.map(({ time }) => time).filter((time) => start < time && time < end);
    const jumps = plan.discrete ? [] : switchTimes(model.levels, x, p, start, end);
    const integrator = new WhatIf.Integrator(model, p, x, end - start, plan.rtol ?? TIGHT, troughs);
    const longest = plan.timed || model.conditions.length ? (end - start) / 1000 : Infinity;
    const change = new Float64Array(x.length);
    const states = new Float64Array(times.length * x.length);
    let [t, row] = [start, 0];
    let [low, high] = [start, start];
    const reach = (target) => {
      if (plan.discrete) {
        for (; t < target; t++) {
          model.rhs(t, x, p, change);
          for (let i = 0; i < x.length; i++) x[i] += change[i];
          if (t % 8 === 0) troughs.mark(x);
        }
      } else {
        integrator.advance(t, target, low, high, longest);
      }
      t = target;
    };
    for (const stop of new Set(Float64Array.from([start, ...breaks, ...jumps, end]).sort())) {
      [low, high] = [t + margin(t), stop - margin(stop)]; // keeps a rate on this side of its jumps
      for (; times[row] < stop; row++) {
        reach(times[row]);
        states.set(x, row * x.length);
      }
      reach(stop);
      for (const { time, after } of events) if (time === stop) after(t, x, p, x);
      integrator.fresh = true;
      troughs.mark(x);
    }
    states.set(x, row * x.length);
    plan.rtol ??= integrator.steps * x.length > COSTLY ? LOOSE : TIGHT;
    return states;
  }

  /** Refuse a solution that is not finite, or is negative beyond the solver's noise. */
  function checkStates(plan, times, states, atol) {
    const n = plan.compartments.length;
    const largest = new Float64Array(n);
    for (let i = 0; i < states.length; i++) largest[i % n] = Math.max(largest[i % n], Math.abs(states[i]) || 0);
    for (let i = 0; i < states.length; i++) {
      const finite = Number.isFinite(states[i]);
      if (finite && states[i] >= -1e3 * atol - 1e-8 * largest[i % n]) continue;
      const what = finite ? "is negative" : "blows up or is undefined";
      const why = finite ? ": more leaves it than it holds" : "";
      throw new RangeError(`${plan.compartments[i % n]} ${what} by t = ${WhatIf.format(times[Math.floor(i / n)])}${why}.`);
    }
  }

  /** A curve's last value, its peak, and its extremes over the last quarter. */
  function summaries(curve) {
    let [peak, low, high] = [NaN, NaN, NaN];
    curve.forEach((value, i) => {
      if (Number.isNaN(value)) return;
      if (!(value <= peak)) peak = value;
      if (i < Math.floor((3 * curve.length) / 4)) return;
      if (!(value >= low)) low = value;
      if (!(value <= high)) high = value;
    });
    return [curve.at(-1), peak, low, high];
  }

  function bisect(f, low, high) {
    const side = Math.sign(f(low));
    if (!(side * Math.sign(f(high)) <= 0)) return NaN;
    for (let i = 0; i < 100; i++) {
      const middle = (low + high) / 2;
      if (side * f(middle) > 0) low = middle;
      else high = middle;
    }
    return low;
  }

  function threshold({ formulas, bracket }, numbers) {
    if (bracket.length) return bisect((root) => evaluate(formulas, 0, null, [...numbers, root])[0], ...bracket);
    const entries = evaluate(formulas, 0, null, numbers);
    return entries.length === 1 ? entries[0] : WhatIf.spectralRadius(entries);
  }

  /** The solution from one start, whose values and initial sizes are `p`. */
  function follow(plan, p, times) {
    for (const i of [...plan.parameters, ...plan.initial]) {
      if (!Number.isFinite(p[i])) throw new RangeError(`${plan.given[i]} is not a finite number at these settings.`);
    }
    const x = Float64Array.from(plan.initial, (i) => p[i]);
    const negative = x.findIndex((size) => size < 0);
    if (negative >= 0) throw new RangeError(`${plan.compartments[negative]} cannot start from a negative amount.`);
    const troughs = new WhatIf.Troughs(plan, x);
    const all = Float64Array.from([...p, ...evaluate(plan.compiled.constants, 0, null, p)]);
    const states = solve(plan, all, x, times, troughs);
    checkStates(plan, times, states, troughs.ordinary);
    troughs.check(all, x, times);
    return { p, states };
  }

  /** The first `count` formulas, along a solution. */
  function along(formulas, count, { p, states }, times) {
    const n = states.length / times.length;
    const row = new Float64Array(p.length + 1 + n);
    const values = new Float64Array(count);
    const curves = Array.from(values, () => new Float64Array(times.length));
    row.set(p);
    for (let i = 0; i < times.length; i++) {
      row[p.length] = times[i];
      for (let j = 0; j < n; j++) row[p.length + 1 + j] = states[i * n + j];
      formulas(0, null, row, values);
      for (let j = 0; j < count; j++) curves[j][i] = values[j];
    }
    return curves;
  }

  /** Solve at the starting settings with `changes`, a list of [name, value]. Throws a RangeError that says why not. */
  function run(spec, changes) {
    const settings = new Map([...spec.settings, ...changes]);
    const plan = spec.plans[spec.selector ? settings.get(spec.selector) : 0];
    const model = compiled(plan);
    const times = outputTimes(spec, settings.get("t"), plan.discrete);
    const starts = model.starts.map((start) => Float64Array.from(evaluate(start, 0, null, [...settings.values()])));
    if (!plan.rtol) follow(plan, starts[0], times); // chooses the tolerance
    const runs = starts.map((p) => follow(plan, p, times));
    const curves = along(model.curves, plan.curveCount, runs[0], times);
    const last = runs[0].states.slice(-plan.compartments.length);
    const numbers = [...runs[0].p, times.at(-1), ...last, ...curves.flatMap(summaries)];
    const first = numbers.length;
    for (const each of model.thresholds) numbers.push(threshold(each, numbers));
    const thresholds = numbers.splice(first).map((value) => Number(value.toPrecision(10)));
    const regime = evaluate(model.regimes, 0, null, [...numbers, ...thresholds]).findIndex((holds) => holds > 0);
    const portrait = plan.plane && {
      orbits: runs.map((each) => along(model.plane.axes, 2, each, times)),
      equilibria: plan.plane.system ? WhatIf.equilibria(plan, runs, times.at(-1) - times[0]) : [],
    };
    return { plan, times, curves, thresholds, regime, ...portrait };
  }

  WhatIf.run = run;
})((globalThis.WhatIf ??= {}));
