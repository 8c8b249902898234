// What-if cells: an adaptive integrator for x' = f(t, x).
// It starts with Dormand-Prince 5(4), tries the Rosenbrock method Rodas4 when stability, not accuracy, would hold
// the step down for long (Hairer and Wanner, Solving ODEs II, IV.2 and IV.7), and keeps it while it is cheaper.
(function (WhatIf) {
  "use strict";

  const MAX_WORK = 6e6; // explicit steps times compartments: a fraction of a second, so the page never freezes
  const SHORT = 5000; // characters of a right-hand side that a browser still optimises when they are written out seven times
  const GLANCES = 16; // in a row that find the solution on a switch, before it is given up

  const DP_NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
  const DP_A = [
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  ];
  const DP_ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
  const ROS_NODES = [0, 0.386, 0.21, 0.63, 1, 1];
  const ROS_DRIFT = [0.25, -0.1043, 0.1035, -0.0362, 0, 0];
  const ROS_A = [
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1],
  ].map((row) => Float64Array.from(row));
  const ROS_C = [
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
  ].map((row) => Float64Array.from(row));

  /** Overwrite the n x n matrix `a` with its LU factors, with or without exchanges of rows. */
  function factor(a, pivots, n, exchange = true) {
    for (let k = 0; k < n; k++) {
      let best = k;
      for (let i = k + 1; exchange && i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
      pivots[k] = best;
      for (let j = 0; best !== k && j < n; j++) {
        const kept = a[k * n + j];
        a[k * n + j] = a[best * n + j];
        a[best * n + j] = kept;
      }
      for (let i = k + 1; i < n; i++) {
        const ratio = (a[i * n + k] /= a[k * n + k]);
        if (ratio !== 0) for (let j = k + 1; j < n; j++) a[i * n + j] -= ratio * a[k * n + j];
      }
    }
  }

  /** Overwrite `b` with the solution of the factored system. */
  function substitute(a, pivots, n, b) {
    for (let i = 0; i < n; i++) {
      let sum = b[pivots[i]];
      b[pivots[i]] = b[i];
      for (let j = 0; j < i; j++) sum -= a[i * n + j] * b[j];
      b[i] = sum;
    }
    for (let i = n - 1; i >= 0; i--) {
      let sum = b[i];
      for (let j = i + 1; j < n; j++) sum -= a[i * n + j] * b[j];
      b[i] = sum / a[i * n + i];
    }
  }

  /**
   * A function (integrator, t, h) that tries one Dormand-Prince step and returns its error as a multiple of the tolerance.
   * A good step moves x, keeps its last slope, and sets `edge` if h times the dominant eigenvalue is over 2.
   * For a short `rhs`, the body of the model's function, vectors become local numbers, which is several times quicker.
   */
  function explicitStep(rhs, n) {
    const local = rhs.length < SHORT;
    const at = (vector, i) => (local ? `${vector}_${i}` : `${vector}[${i}]`);
    const each = (line) => (local ? Array.from({ length: n }, (_, i) => line(i)).join("\n") : `for (let i = 0; i < ${n}; i++) { ${line("i")} }`);
    const sum = (weights, i) => weights.flatMap((weight, s) => (weight ? [`${weight} * ${at(`k${s}`, i)}`] : [])).join(" + ");
    const stages = [1, 2, 3, 4, 5, 6].map((s) => {
      const [y, k] = [s < 6 ? "y" : "next", `k${s}`];
      const inline = rhs.replace(/\b(x|out)\[(\d+)\]/g, (_, vector, i) => at(vector === "x" ? y : k, i));
      return `${each((i) => `${at(y, i)} = ${at("old", i)} + h * (${sum(DP_A[s], i)});`)}
        { const t = self.inside(start + ${DP_NODES[s]} * h); ${local ? inline : `self.model.rhs(t, ${y}, p, ${k});`} }`;
    });
    const vectors = { old: "x", y: "self.stage", next: "self.next", ...Object.fromEntries(DP_A.map((_, s) => [`k${s}`, `k[${s}]`])) };
    const declare = ([name, source]) =>
      local ? each((i) => `let ${at(name, i)} = ${["old", "k0"].includes(name) ? `${source}[${i}]` : 0};`) : `const ${name} = ${source};`;
    return new Function("self", "start", "h", `
      const { x, k, p, floors, least, atol, rtol } = self;
      let worst = 0, rise = 0, run = 0, weight = 0;
      ${Object.entries(vectors).map(declare).join("\n")}
      ${stages.join("\n")}
      ${each((i) => `
        weight = Math.max(Math.abs(${at("old", i)}), Math.abs(${at("next", i)}));
        weight = weight < Infinity ? 1 / (least + (${at("old", i)} === 0 ? atol : floors[${i}]) + rtol * weight) : NaN;
        worst = Math.max(worst, Math.abs(h * (${sum(DP_ERROR, i)})) * weight);
        rise += ((${at("k6", i)} - ${at("k5", i)}) * weight) ** 2;
        run += ((${at("next", i)} - ${at("y", i)}) * weight) ** 2;`)}
      if (!(worst <= 1)) return worst;
      self.edge = h * h * rise > 4 * run;
      ${each((i) => `x[${i}] = ${at("next", i)}; k[0][${i}] = ${at("k6", i)};`)}
      return worst;`);
  }

  /** Advances `x` in place. `model` has rhs, explicit, jacobian and conditions, and `troughs` the absolute tolerances. */
  class Integrator {
    constructor(model, p, x, span, rtol, troughs) {
      const n = x.length;
      const vector = () => new Float64Array(n);
      Object.assign(this, { model, p, x, n, span, rtol, troughs, atol: troughs.ordinary, floors: troughs.floors });
      this.coarse = rtol * Math.max(...x); // the tolerance for a step that cannot shrink further, at a switch
      this.steps = 0;
      this.stuck = [];
      this.k = Array.from({ length: 7 }, vector);
      this.next = vector();
      this.stage = vector();
      this.matrix = new Float64Array(n * n);
      this.pivots = new Int32Array(n);
      this.h = span * 1e-6;
      this.stiff = false;
      this.strain = 0; // rises with each step taken at the edge of stability, and falls otherwise
      this.edge = false;
      this.patience = 15; // the strain at which Rodas4 is tried; it grows with each trial that does not pay
      this.trial = { t: 0, h: 0, steps: 0 }; // where Rodas4 was last judged, and the explicit step that it has to beat
      this.price = 8 + n / 2; // of a Rodas4 step, in explicit ones
      this.work = 0;
      this.low = -Infinity;
      this.high = Infinity;
      this.fresh = true; // whether k[0] has yet to be computed at x
    }

    /** Go from `from` to `to` in steps of at most `longest`, evaluating the rates only between `low` and `high`. */
    advance(from, to, low, high, longest) {
      const length = to - from;
      this.low = low;
      this.high = high;
      for (let done = 0; done < length; ) {
        this.h = Math.min(this.h, longest);
        const last = done + this.h >= length;
        const h = last ? length - done : this.h;
        const t = from + done;
        this.least = h < 1e-12 * Math.abs(t) ? this.coarse : 0;
        const error = this.stiff ? this.rosenbrock(t, h) : this.explicit(t, h);
        const change = Math.min(6, Math.max(0.2, 0.9 * Math.exp(Math.log(error) * (this.stiff ? -0.25 : -0.2)))) || 0.2;
        if (error <= 1) {
          done = last ? length : done + h;
          this.choose(t, length);
        }
        if (++this.steps % 32 === 0) this.glance(t, longest);
        if (!last || change < 1) this.h = h * change;
        if (!(error <= 1) && this.h <= Math.max(done * 1e-15, 1e-100)) {
          throw new RangeError(`The solution blows up or is undefined near t = ${WhatIf.format(t)}.`);
        }
        if ((this.work += (this.n + 4) * (this.stiff ? this.price : 1)) > MAX_WORK) {
          throw new RangeError(`These settings are too stiff or too fast to follow beyond t = ${WhatIf.format(t)}.`);
        }
      }
    }

    /** Note what has sunk out of sight, and stop if the solution is caught on a switch. */
    glance(t, longest) {
      const { model, x, p } = this;
      this.troughs.mark(x);
      const on = model.conditions.find(([sides]) => {
        const out = [];
        sides(t, x, p, out);
        const [a, b] = out;
        return Math.abs(a - b) <= 1e-5 * (a && b ? Math.abs(a) + Math.abs(b) : 1e-3 * Math.max(...x));
      });
      this.stuck = on ? [...this.stuck.slice(1 - GLANCES), t] : [];
      if (this.stuck.length === GLANCES && t - this.stuck[0] < longest) {
        throw new RangeError(
          `The solution stops at t = ${WhatIf.format(t)}: it slides along the switch ${on[1]}, since the rates on each side drive it to the other.`,
        );
      }
    }

    /** After a good step, choose the method for the next. `room` is the distance between output times. */
    choose(t, room) {
      const { trial } = this;
      if (!this.stiff) {
        this.strain = this.edge ? this.strain + 1 : Math.max(0, this.strain - 1);
        this.stiff = this.strain > this.patience && this.span > 2e4 * this.h && room > this.price * this.h;
        if (this.stiff) Object.assign(trial, { t, h: this.h, steps: 0 });
      } else if (++trial.steps % 50 === 0) {
        this.stiff = t - trial.t > 50 * this.price * trial.h;
        trial.t = t;
        if (!this.stiff) Object.assign(this, { fresh: true, strain: 0, patience: 4 * this.patience, h: trial.h });
      }
    }

    explicit(t, h) {
      if (this.fresh) this.model.rhs(this.inside(t), this.x, this.p, this.k[0]);
      this.fresh = false;
      return this.model.explicit(this, t, h);
    }

    /** Try one Rodas4 step, which moves x if it is good. Returns the error as a multiple of the tolerance. */
    rosenbrock(t, h) {
      const { model, p, x, n, k, next, matrix, pivots } = this;
      const drift = k[6]; // the derivative of the right-hand side in t
      const now = this.inside(t);
      matrix.fill(0);
      model.jacobian(now, x, p, matrix);
      // Where a rate has no derivative, as sqrt(I) at I = 0, the error estimate alone controls the step.
      for (let i = 0; i < n * n; i++) matrix[i] = Number.isFinite(matrix[i]) ? -matrix[i] : 0;
      for (let i = 0; i < n; i++) matrix[i * n + i] += 4 / h;
      factor(matrix, pivots, n, false); // an exchange would leak rounding errors into empty and tiny compartments
      const later = this.inside(t + Math.max(h * 1e-6, Math.abs(t) * 1e-12));
      model.rhs(now, x, p, k[0]);
      model.rhs(later, x, p, drift);
      for (let i = 0; i < n; i++) drift[i] = later > now ? (drift[i] - k[0][i]) / (later - now) : 0;
      for (let s = 0; s < 6; s++) {
        const slope = k[s];
        next.set(x);
        for (let j = 0; j < s; j++) addScaled(next, ROS_A[s][j], k[j]);
        if (s > 0) model.rhs(this.inside(t + ROS_NODES[s] * h), next, p, slope);
        for (let j = 0; j < s; j++) addScaled(slope, ROS_C[s][j] / h, k[j]);
        addScaled(slope, h * ROS_DRIFT[s], drift);
        substitute(matrix, pivots, n, slope);
      }
      addScaled(next, 1, k[5]);
      const error = this.norm(k[5]);
      if (error <= 1) x.set(next);
      return error;
    }

    inside(t) {
      return Math.min(Math.max(t, this.low), this.high);
    }

    norm(error) {
      let worst = 0;
      for (let i = 0; i < this.n; i++) {
        const size = Math.max(Math.abs(this.x[i]), Math.abs(this.next[i]));
        const floor = this.least + (this.x[i] === 0 ? this.atol : this.floors[i]); // relative control cannot start from 0
        worst = Math.max(worst, size < Infinity ? Math.abs(error[i]) / (floor + this.rtol * size) : NaN);
      }
      return worst;
    }
  }

  function addScaled(target, weight, source) {
    for (let i = 0; i < target.length; i++) target[i] += weight * source[i];
  }

  Object.assign(WhatIf, { Integrator, explicitStep, factor, substitute });
})((globalThis.WhatIf ??= {}));
