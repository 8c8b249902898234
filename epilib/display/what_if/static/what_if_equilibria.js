// What-if cells: equilibria and their stability, by the steps of epilib/display/what_if/plane.py.
(function (WhatIf) {
  "use strict";

  const SEEDS = 32;
  const ITERATIONS = 30;
  const NEUTRAL = 1e-7;
  const [ROUGH, FINE] = [10, 36]; // bits of a spectral radius, for a scale and for a sign
  const KINDS = ["stable", "undecided", "unstable"];

  /** The spectral radius by Gelfand's formula, the limit of |K^m|^(1/m), with m = 2, 4, 8, ... Each squaring gives a bit. */
  function spectralRadius(entries, bits = 60) {
    const n = Math.round(Math.sqrt(entries.length));
    const a = Float64Array.from(entries);
    const b = new Float64Array(n * n);
    let logarithm = 0;
    for (let k = 0; k < bits; k++) {
      const norm = largest(a);
      if (norm === 0) return 0;
      logarithm += Math.log(norm) / 2 ** k;
      for (let i = 0; i < n * n; i++) b[i] = a[i] / norm;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let m = 0; m < n; m++) sum += b[i * n + m] * b[m * n + j];
          a[i * n + j] = sum;
        }
      }
    }
    return Math.exp(logarithm);
  }

  function largest(entries) {
    let size = 0;
    for (let i = 0; i < entries.length; i++) size = Math.max(size, Math.abs(entries[i]));
    return size;
  }

  /** The matrix `above` times the inverse of `below`, each row solved by itself. */
  function quotient(above, below, n) {
    const [rows, pivots] = [above.slice(), new Int32Array(n)];
    const factors = below.map((_, at) => below[(at % n) * n + Math.floor(at / n)]);
    WhatIf.factor(factors, pivots, n);
    for (let i = 0; i < n; i++) WhatIf.substitute(factors, pivots, n, rows.subarray(i * n, (i + 1) * n));
    return rows;
  }

  /** `shift` times the identity, plus `weight` times the matrix. */
  const shifted = (matrix, n, shift, weight) => matrix.map((entry, at) => weight * entry + (at % (n + 1) ? 0 : shift));

  /** The growth rate over the fastest rate. For a flow, Cayley's transform turns the half-plane into the disc. */
  function growth(slopes, n, discrete) {
    const fastest = spectralRadius(slopes, ROUGH);
    if (discrete) return (spectralRadius(shifted(slopes, n, 1, 1), FINE) - 1) / fastest;
    return spectralRadius(quotient(shifted(slopes, n, 2 * fastest, 1), shifted(slopes, n, 2 * fastest, -1), n), FINE) - 1;
  }

  /** Whether the slowest rate is negligible beside the fastest. */
  const singular = (slopes, n) => !(spectralRadius(quotient(shifted(slopes, n, 1, 0), slopes, n), ROUGH) * spectralRadius(slopes, ROUGH) < 1 / NEUTRAL);

  /** Put seed number k into x: a run's end or mean, a state with no infection or any, or an unlike state. */
  function seed(k, states, scale, infected, x) {
    const n = x.length;
    const share = (i) => ((k + 1) * (i + 2) ** 0.618) % 1;
    for (let i = 0; i < n; i++) {
      if (k % 4 === 3) x[i] = largest(scale) * 10 ** (3 * share(n) - share(i));
      else if (k % 4 === 2) x[i] = largest(scale) * 10 ** (1 - 6 * share(i));
      else if (k % SEEDS === 4) x[i] = infected[i] ? 0 : Math.abs(states[states.length - n + i]);
      else if (k % SEEDS > 1) x[i] = scale[i] * 10 ** (infected[i] * (2 - 6 * share(n)) + 0.5 - 2 * share(i));
      else x[i] = Math.abs(states[states.length - n + i]);
    }
    if (k % SEEDS !== 1) return;
    x.fill(0);
    for (let i = 0; i < states.length; i++) x[i % n] += (Math.abs(states[i]) * n) / states.length;
  }

  /** Each equilibrium found, as [x, y, kind]. A continuum is left out. */
  function equilibria(plan, runs, span) {
    const { system, axes } = plan.compiled.plane;
    const n = plan.compartments.length;
    const size = Math.max(...runs.map(({ states }) => largest(states.subarray(0, n)))) || 1;
    const scale = new Float64Array(n).fill(1e-4 * size);
    for (const { states } of runs) {
      for (let i = 0; i < states.length; i++) if (states[i] > scale[i % n]) scale[i % n] = Math.min(states[i], 1e6 * size);
    }
    const point = new Float64Array(runs[0].p.length + 1 + n);
    const table = new Float64Array(n + n * n);
    const [x, step, slopes, pivots] = [point.subarray(-n), table.subarray(0, n), table.subarray(n), new Int32Array(n)];

    function evaluate() {
      system(0, null, point, table);
      for (let i = 0; i < n * n; i++) if (!Number.isFinite(slopes[i])) slopes[i] = 0;
    }

    /** Whether x reaches a zero. A step out of the orthant is reflected back. */
    function newton() {
      for (let k = 0; k < ITERATIONS; k++) {
        evaluate();
        const shift = 1e-14 * largest(slopes);
        for (let i = 0; i < n; i++) slopes[i * n + i] -= shift;
        WhatIf.factor(slopes, pivots, n);
        WhatIf.substitute(slopes, pivots, n, step);
        let done = true;
        for (let i = 0; i < n; i++) {
          x[i] = Math.abs(x[i] - step[i]);
          if (!(Math.abs(step[i]) < 1e-9 * (scale[i] + x[i]))) done = false;
        }
        if (!done) continue;
        for (let i = 0; i < n; i++) if (x[i] <= 1e-8 * scale[i]) x[i] = 0;
        evaluate(); // far out, a small step need not mean a zero
        return step.every((change, i) => Math.abs(change) <= 1e-6 * x.reduce((sum, size, j) => sum + Math.abs(slopes[i * n + j]) * (scale[j] + size), 0));
      }
      return false;
    }

    const known = [];
    const [regular, degenerate] = [[], []];
    for (let k = 0; k < SEEDS * runs.length; k++) {
      const { p, states } = runs[Math.floor(k / SEEDS)];
      point.set(p);
      point[p.length] = span;
      seed(k, states, scale, plan.plane.infected, x);
      if (!newton() || known.some((other) => x.every((size, i) => Math.abs(size - other[i]) <= 1e-6 * (scale[i] + size)))) continue;
      known.push(x.slice());
      const place = new Float64Array(2);
      axes(0, null, point, place);
      for (let i = 0; i < n; i++) x[i] += 1e-30 * scale[i]; // at a corner of a rate, the side with infection counts
      evaluate();
      const rate = growth(slopes, n, plan.discrete);
      const kind = KINDS[Math.abs(rate) > NEUTRAL ? 1 + Math.sign(rate) : 1];
      if (place.every(Number.isFinite)) (singular(slopes, n) ? degenerate : regular).push([...place, kind]);
    }
    const marks = degenerate.length > 2 * runs.length ? regular : [...regular, ...degenerate];
    return marks.sort((a, b) => a[1].toPrecision(6) - b[1].toPrecision(6) || a[0] - b[0]);
  }

  Object.assign(WhatIf, { equilibria, growth, spectralRadius });
})((globalThis.WhatIf ??= {}));
