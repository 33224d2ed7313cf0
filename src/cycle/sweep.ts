// The linearised collocation equations as an initial value problem. With the period unwrapped, each interval depends
// only on itself and on earlier ones, so the Jacobian is block lower triangular and one sweep solves it.
import { ComputationError } from "../errors.js";
import { factorLu } from "../linalg/lu.js";
import type { Dynamics } from "../model/model.js";
import type { Jacobian } from "./collocation.js";
import { type Blocks, type SweepKernel, sweepKernel } from "./sweep-kernel.js";

export class Sweep {
  /** The perturbation, node by node, from the start of the history to the end of the period. */
  values = new Float64Array(0);
  /** The place of time 0 in `values`. */
  origin = 0;
  private readonly blocks: Blocks;
  private readonly kernel: SweepKernel;
  /** For each state, the delays at which it is read. */
  private readonly delaysOf: number[][];
  private readonly inputStates: Int32Array;
  private readonly inputDelays: Int32Array;

  constructor(
    private readonly dynamics: Dynamics,
    readonly jacobian: Jacobian,
  ) {
    const { n, intervals, basis } = jacobian.mesh;
    const size = n * basis.degree;
    this.blocks = {
      factors: new Float64Array(intervals * size * size),
      swaps: new Int32Array(intervals * size),
    };
    this.kernel = sweepKernel(dynamics, basis, n);
    this.delaysOf = Array.from({ length: n }, () => []);
    for (const { state, delay } of dynamics.inputs.slice(n)) this.delaysOf[state].push(delay);
    this.inputStates = Int32Array.from(dynamics.inputs, ({ state }) => state);
    this.inputDelays = Int32Array.from(dynamics.inputs, ({ delay }) => delay);
  }

  /** Factors the diagonal blocks for the Jacobian as it now stands. */
  factor(): void {
    const { inputStates, inputDelays } = this;
    const { factors, swaps } = this.blocks;
    const { mesh, entries, starts, shares } = this.jacobian;
    const { rows, columns, delayLabels } = this.dynamics;
    const { n } = mesh;
    const { degree, values, slopes } = mesh.basis;
    const size = n * degree;
    factors.fill(0);
    for (let interval = 0; interval < mesh.intervals; interval++) {
      const block = interval * size * size;
      for (let c = 0; c < degree; c++) {
        const point = interval * degree + c;
        for (let i = 0; i < n; i++) {
          const at = block + (c * n + i) * size + i - n;
          for (let j = 1; j <= degree; j++) factors[at + j * n] = slopes[c * (degree + 1) + j];
        }
        for (let e = 0; e < rows.length; e++) {
          const d = inputDelays[columns[e]];
          const tap = d < 0 ? c : point * delayLabels.length + d;
          if (d >= 0 && starts[tap] !== interval * degree) continue;
          const weights = d < 0 ? values : shares;
          const entry = entries[point * rows.length + e];
          const at = block + (c * n + rows[e]) * size + inputStates[columns[e]] - n;
          for (let j = 1; j <= degree; j++) factors[at + j * n] -= entry * weights[tap * (degree + 1) + j];
        }
      }
      if (!factorLu(factors, size, swaps, block, interval * size)) {
        throw new ComputationError("the collocation equations are singular");
      }
    }
    this.origin = -n * this.earliest(0);
    if (this.values.length < this.origin + mesh.length)
      this.values = new Float64Array(this.origin + mesh.length);
  }

  /** The earliest node of a state that the intervals from this one on depend on. */
  reach(interval: number, state: number): number {
    const { mesh, starts } = this.jacobian;
    if (interval === mesh.intervals) return this.reach(0, state) + mesh.nodes;
    const point = interval * mesh.basis.degree;
    const delays = this.delaysOf[state];
    let earliest = point;
    for (let k = 0; k < delays.length; k++) {
      earliest = Math.min(earliest, starts[point * this.dynamics.delayLabels.length + delays[k]]);
    }
    return earliest;
  }

  /** The earliest node of any state. */
  earliest(interval: number): number {
    let node = Infinity;
    for (let state = 0; state < this.delaysOf.length; state++)
      node = Math.min(node, this.reach(interval, state));
    return node;
  }

  /** The size in `units` of the history at the start of an interval. */
  level(interval: number, units: Float64Array): number {
    const { values, origin } = this;
    const { n, basis } = this.jacobian.mesh;
    let level = 0;
    for (let i = 0; i < n; i++) {
      const last = origin + interval * basis.degree * n + i;
      let largest = 0;
      for (let k = origin + this.reach(interval, i) * n + i; k <= last; k += n) {
        const size = Math.abs(values[k]);
        if (size > largest) largest = size;
      }
      level = Math.max(level, largest / units[i]);
    }
    return level;
  }

  /** The duration of an interval times the largest coefficient on it, in `units`: of all inputs, or of the delayed ones. */
  gain(interval: number, units: Float64Array, delayedOnly: boolean): number {
    const { mesh, entries } = this.jacobian;
    const { rows, columns } = this.dynamics;
    const first = (interval * mesh.basis.degree + (mesh.basis.degree >> 1)) * rows.length;
    let gain = 0;
    for (let e = 0; e < rows.length; e++) {
      if (delayedOnly && columns[e] < mesh.n) continue;
      gain = Math.max(
        gain,
        (Math.abs(entries[first + e]) * units[this.inputStates[columns[e]]]) / units[rows[e]],
      );
    }
    return gain;
  }

  /** Solves the intervals from `from` up to `to`, with the history in `values` and `forcing` as right-hand side. */
  run(from: number, to: number, forcing?: Float64Array): void {
    this.kernel(this.jacobian, this.blocks, this.values, this.origin, from, to, forcing);
  }
}
