// One collocation step of an equation with constant delays, or of its linearisation along that step.
// A delayed time inside the step reads the step's own polynomial, so delays may be shorter than a step, or zero.

import { localErrors } from "../cycle/adapt.js";
import type { Basis } from "../cycle/basis.js";
import { Mesh } from "../cycle/mesh.js";
import type { System } from "../model/system.js";
import { Breakpoints } from "./breakpoints.js";
import { EXTRAPOLATED, type Method, type Obstacle, type Stages, type Trial, type Unknown } from "./method.js";
import { Radau, radauBasis, STAGES } from "./radau.js";
import type { Piece, Track } from "./track.js";

const MAX_ITERATIONS = 25;
/** Newton's method stops this far below the error tolerance. */
const NEWTON_MARGIN = 0.03;
/** The corrections may grow in the iterations up to this one. Later, that is divergence. */
const TRANSIENT = 3;
/** The Newton matrix takes a delay for none if the step is this many times longer, and leaves out an entry whose square could overflow. */
const MATRIX = { overDelay: 30, largest: 1e100 };

const ONE_STEP = Float64Array.of(0, 1);

export class Stepper implements Method {
  private readonly basis: Basis = radauBasis();
  private readonly radau: Radau;
  private readonly delays: Float64Array;
  private readonly p: Float64Array;
  /** The arguments of f at each stage: of the solution, and of a perturbation. */
  private readonly inputs: Float64Array;
  private readonly changes: Float64Array;
  private readonly rates: Float64Array;
  private readonly entries: Float64Array;
  private readonly spare: Float64Array;
  private readonly correction: Float64Array;
  private readonly matrix: Float64Array;
  /** The scaling of the Newton matrix, and the sizes that errors are relative to. */
  private readonly scales: Float64Array;
  private readonly units: Float64Array;
  /** For each delay, the inputs that read it, and their states. */
  private readonly readers: number[][];
  private readonly states: number[][];
  /** The places in `inputs` that hold a positive state. */
  private readonly positives: readonly number[];
  private readonly past: Float64Array;
  /** The time of each stage. */
  private readonly times = new Float64Array(STAGES);

  private readonly breakpoints: Breakpoints;
  /** The time of the last switch. */
  private switched = 0;
  /** Whether the step last found went on from the piece before it. */
  private smooth = false;

  /** The run ends at the time `end`. */
  constructor(
    private readonly system: System,
    end: number,
  ) {
    const { n, dynamics, startValue } = system;
    this.radau = new Radau(n);
    this.delays = system.delaysAt(startValue).delays;
    this.breakpoints = new Breakpoints(this.delays, STAGES + 1, end);
    this.p = system.parametersAt(startValue);
    const stages = (width: number): Float64Array => new Float64Array(STAGES * width);
    [this.inputs, this.changes] = [stages(dynamics.inputs.length), stages(dynamics.inputs.length)];
    [this.rates, this.spare, this.correction] = [stages(n), stages(n), stages(n)];
    this.entries = stages(dynamics.rows.length);
    this.matrix = new Float64Array(n * n);
    [this.scales, this.units, this.past] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
    this.positives = [...this.inputs.keys()].filter(
      (k) => system.positive[dynamics.inputs[k % dynamics.inputs.length].state],
    );
    this.readers = Array.from(this.delays, (): number[] => []);
    for (const [k, { delay }] of dynamics.inputs.entries()) this.readers[delay]?.push(k);
    this.states = this.readers.map((own) => own.map((k) => dynamics.inputs[k].state));
  }

  nextStop(t: number): number {
    return this.breakpoints.next(t);
  }

  restart(t: number): void {
    if (t > this.switched) this.breakpoints.add(t);
    this.switched = t;
  }

  advance(unknown: Unknown, t: number, h: number, smooth: boolean): Trial | undefined {
    const { dynamics } = this.system;
    const { inputs, times } = this;
    this.smooth = smooth;
    for (let j = 0; j < STAGES; j++) times[j] = t + h * this.basis.collocationPoints[j];
    const trial = this.solve(unknown, t, h, smooth, inputs, (values, first) => {
      this.clip(inputs);
      if (first) {
        unknown.measure(values, this.scales);
        this.factor(h);
      }
      dynamics.evaluate(STAGES, inputs, this.p, this.rates, times);
    });
    if (trial && t > this.switched)
      trial.error = Math.max(trial.error, this.cornerError(unknown, trial.values, h));
    return trial;
  }

  lastInputs(): Float64Array {
    return this.inputs.subarray((STAGES - 1) * this.system.dynamics.inputs.length);
  }

  perturb(unknowns: readonly Unknown[], t: number, h: number): Trial[] | undefined {
    const { n, dynamics } = this.system;
    const { rows, columns } = dynamics;
    const { entries, changes, rates } = this;
    const width = dynamics.inputs.length;
    if (unknowns.length > 0)
      dynamics.linearise(STAGES, this.inputs, this.p, rates, entries, this.spare, this.times);
    const evaluate = (): void => {
      for (let k = 0; k < rates.length; k++) rates[k] = 0;
      for (let j = 0; j < STAGES; j++) {
        for (let e = 0; e < rows.length; e++)
          rates[j * n + rows[e]] += entries[j * rows.length + e] * changes[j * width + columns[e]];
      }
    };
    const trials = unknowns.map((unknown) => this.solve(unknown, t, h, this.smooth, changes, evaluate));
    return trials.every((trial) => trial !== undefined) ? trials : undefined;
  }

  stagesOf(solution: Unknown, step: Piece): Stages {
    const { times } = this;
    const changes = ({ track }: Unknown, { start, length, values }: Piece): Float64Array => {
      const inputs = new Float64Array(this.inputs.length);
      for (const within of [false, true]) this.gather(track, values, start, length, inputs, within);
      return inputs;
    };
    const [args, rates] = [changes(solution, step), new Float64Array(this.rates.length)];
    const clipped = args.slice();
    this.clip(clipped);
    this.system.dynamics.evaluate(STAGES, clipped, this.p, rates, times);
    return { times, args, rates, changes };
  }

  obstacle({ start, track }: Unknown, t: number): Obstacle {
    const { system } = this;
    const z = system.constantInputs(start).map((x, k) => {
      const { state: i, delay } = system.dynamics.inputs[k];
      return delay < 0 ? x : track.read(t - this.delays[delay], this.past)[i];
    });
    const rates = new Float64Array(system.n);
    system.dynamics.evaluate(1, z, this.p, rates, Float64Array.of(t));
    return { rates };
  }

  /** f reads a positive state as zero where it is negative. */
  private clip(inputs: Float64Array): void {
    const { positives } = this;
    for (let k = 0; k < positives.length; k++) if (inputs[positives[k]] < 0) inputs[positives[k]] = 0;
  }

  /** A jump or a corner of f before the first stage leaves the polynomial smooth. It shows only as a break in the slope. */
  private cornerError(unknown: Unknown, values: Float64Array, h: number): number {
    const { last, basis } = unknown.track;
    if (!last || h > EXTRAPOLATED * last.length) return 0;
    const { n, positive } = this.system;
    const { units } = this;
    unknown.measure(values, units);
    let error = 0;
    for (let i = 0; i < n; i++) {
      let [before, after] = [0, 0];
      for (let k = 1; k <= STAGES; k++) {
        before += basis.nodeSlopes[STAGES * (STAGES + 1) + k] * (last.values[k * n + i] - last.values[i]);
        after += basis.nodeSlopes[k] * (values[k * n + i] - values[i]);
      }
      if (!positive[i] || values[i] > 0)
        error = Math.max(error, Math.abs(after - (before * h) / last.length) / units[i]);
    }
    return (error * basis.nodes[1]) / (2 * unknown.tolerance);
  }

  /** Factors the Newton matrix with the Jacobian at the middle stage. A delay that is short for the step counts as none. */
  private factor(h: number): void {
    const { n, dynamics } = this.system;
    const { rows, columns, inputs } = dynamics;
    const { matrix, entries, scales } = this;
    const middle = STAGES >> 1;
    dynamics.linearise(
      1,
      this.inputs.subarray(middle * inputs.length, (middle + 1) * inputs.length),
      this.p,
      this.rates,
      entries,
      this.spare,
      this.times.subarray(middle),
    );
    for (let k = 0; k < matrix.length; k++) matrix[k] = 0;
    for (let e = 0; e < rows.length; e++) {
      const { state, delay } = inputs[columns[e]];
      const entry = h * entries[e] * (scales[state] / scales[rows[e]]);
      if ((delay < 0 || this.delays[delay] < h / MATRIX.overDelay) && Math.abs(entry) < MATRIX.largest)
        matrix[rows[e] * n + state] += entry;
    }
    this.radau.factor(matrix);
  }

  /** Fills the arguments at every stage: those within the step, or else those before it, which do not change. */
  private gather(
    track: Track,
    values: Float64Array,
    t: number,
    h: number,
    inputs: Float64Array,
    within: boolean,
  ): void {
    const { n, dynamics } = this.system;
    const { past, delays } = this;
    const { collocationPoints } = this.basis;
    const width = dynamics.inputs.length;
    for (let j = 0; j < STAGES; j++) {
      if (within) for (let i = 0; i < n; i++) inputs[j * width + i] = values[(j + 1) * n + i];
      for (let d = 0; d < delays.length; d++) {
        const offset = h * collocationPoints[j] - delays[d];
        if (offset > 0 !== within) continue;
        if (within) track.evaluateSome(values, offset / h, this.states[d], past);
        else track.readSome(t + offset, this.states[d], j === STAGES - 1 && this.switched > 0, past);
        for (const k of this.readers[d]) inputs[j * width + k] = past[dynamics.inputs[k].state];
      }
    }
  }

  private solve(
    unknown: Unknown,
    t: number,
    h: number,
    smooth: boolean,
    inputs: Float64Array,
    evaluate: (values: Float64Array, first: boolean) => void,
  ): Trial | undefined {
    const { n } = this.system;
    const { track, start, tolerance } = unknown;
    const { rates, correction, scales, units } = this;
    const { basis } = this;
    const values = new Float64Array((STAGES + 1) * n);
    const last = smooth ? track.last : undefined;
    for (let j = 0; j <= STAGES; j++) {
      if (last && j > 0) track.evaluate(last.values, 1 + (h * basis.nodes[j]) / last.length, values, j * n);
      else for (let i = 0; i < n; i++) values[j * n + i] = start[i];
    }
    this.gather(track, values, t, h, inputs, false);
    for (let iteration = 0, previous = Infinity; iteration < MAX_ITERATIONS; iteration++) {
      this.gather(track, values, t, h, inputs, true);
      evaluate(values, iteration === 0);
      for (let j = 0; j < STAGES; j++) {
        for (let i = 0; i < n; i++) {
          let slope = 0;
          for (let k = 1; k <= STAGES; k++)
            slope += basis.slopes[j * (STAGES + 1) + k] * (values[k * n + i] - start[i]);
          rates[j * n + i] = (h * rates[j * n + i] - slope) / scales[i];
        }
      }
      this.radau.solve(rates, correction);
      for (let i = 0; i < n; i++)
        for (let k = i; k < correction.length; k += n) values[n + k] += correction[k] * scales[i];
      unknown.measure(values, units);
      let size = 0;
      for (let i = 0; i < n; i++) {
        let largest = 0;
        for (let k = i; k < correction.length; k += n) largest = Math.max(largest, Math.abs(correction[k]));
        size = Math.max(size, (largest * scales[i]) / units[i]);
      }
      if (
        size < NEWTON_MARGIN * tolerance ||
        (iteration > 1 && size < tolerance && size * size < NEWTON_MARGIN * tolerance * previous)
      ) {
        return {
          start: t,
          length: h,
          values,
          error: localErrors(new Mesh(basis, ONE_STEP, n), values, units).errors[0] / tolerance,
          iterations: iteration + 1,
        };
      }
      if (!(size < Infinity) || (iteration > TRANSIENT && size > previous)) return undefined;
      previous = size;
    }
    return undefined;
  }
}
