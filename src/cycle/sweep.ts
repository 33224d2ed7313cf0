// The linearised collocation equations as an initial value problem. With the period unwrapped, each interval depends
// only on itself and on earlier ones, so the Jacobian is block lower triangular and one sweep solves it.
import { ComputationError } from "../errors.js";
import { factorLu, solveLu } from "../linalg/lu.js";
import type { Dynamics } from "../model/model.js";
import type { Jacobian } from "./collocation.js";

export class Sweep {
  /** The perturbation, node by node, from the start of the history to the end of the period. */
  values = new Float64Array(0);
  /** The place of time 0 in `values`. */
  origin = 0;
  private readonly blocks: Float64Array;
  private readonly swaps: Int32Array;
  private readonly rhs: Float64Array;
  private readonly known: Float64Array;
  private readonly inputStates: Int32Array;
  private readonly inputDelays: Int32Array;

  constructor(
    private readonly dynamics: Dynamics,
    readonly jacobian: Jacobian,
  ) {
    const { n, intervals, basis } = jacobian.mesh;
    const size = n * basis.degree;
    this.blocks = new Float64Array(intervals * size * size);
    this.swaps = new Int32Array(intervals * size);
    this.rhs = new Float64Array(size);
    this.known = new Float64Array(dynamics.inputs.length);
    this.inputStates = Int32Array.from(dynamics.inputs, ({ state }) => state);
    this.inputDelays = Int32Array.from(dynamics.inputs, ({ delay }) => delay);
  }

  /** Factors the diagonal blocks for the Jacobian as it now stands. */
  factor(): void {
    const { blocks, inputStates, inputDelays } = this;
    const { mesh, entries, starts, shares } = this.jacobian;
    const { rows, columns, delayLabels } = this.dynamics;
    const { n } = mesh;
    const { degree, values, slopes } = mesh.basis;
    const size = n * degree;
    blocks.fill(0);
    for (let interval = 0; interval < mesh.intervals; interval++) {
      const block = interval * size * size;
      for (let c = 0; c < degree; c++) {
        const point = interval * degree + c;
        for (let i = 0; i < n; i++) {
          const at = block + (c * n + i) * size + i - n;
          for (let j = 1; j <= degree; j++) blocks[at + j * n] = slopes[c * (degree + 1) + j];
        }
        for (let e = 0; e < rows.length; e++) {
          const d = inputDelays[columns[e]];
          const tap = d < 0 ? c : point * delayLabels.length + d;
          if (d >= 0 && starts[tap] !== interval * degree) continue;
          const weights = d < 0 ? values : shares;
          const entry = entries[point * rows.length + e];
          const at = block + (c * n + rows[e]) * size + inputStates[columns[e]] - n;
          for (let j = 1; j <= degree; j++) blocks[at + j * n] -= entry * weights[tap * (degree + 1) + j];
        }
      }
      if (!factorLu(blocks, size, this.swaps, block, interval * size)) {
        throw new ComputationError("the collocation equations are singular");
      }
    }
    this.origin = -n * Math.min(...this.reach(0));
    if (this.values.length < this.origin + mesh.length)
      this.values = new Float64Array(this.origin + mesh.length);
  }

  /** For each state, the earliest node that the intervals from this one on depend on. */
  reach(interval: number): Int32Array {
    const { mesh, starts } = this.jacobian;
    const point = interval * mesh.basis.degree;
    const earliest = new Int32Array(mesh.n).fill(point);
    for (let k = mesh.n; k < this.inputStates.length; k++) {
      const state = this.inputStates[k];
      earliest[state] = Math.min(
        earliest[state],
        starts[point * this.dynamics.delayLabels.length + this.inputDelays[k]],
      );
    }
    return earliest;
  }

  /** Solves the intervals from `from` up to `to`, with the history in `values` and `forcing` as right-hand side. */
  run(from: number, to: number, forcing?: Float64Array): void {
    const { values: z, origin, rhs, known, inputStates, inputDelays } = this;
    const { mesh, entries, starts, shares } = this.jacobian;
    const { rows, columns } = this.dynamics;
    const delayCount = this.dynamics.delayLabels.length;
    const { n } = mesh;
    const { degree, values, slopes } = mesh.basis;
    const size = n * degree;
    const count = rows.length;
    for (let interval = from; interval < to; interval++) {
      const left = origin + interval * size;
      // The new nodes count as zero on the right-hand side: their part is in the diagonal block.
      for (let r = 0; r < size; r++) z[left + n + r] = 0;
      for (let c = 0; c < degree; c++) {
        const point = interval * degree + c;
        for (let i = 0; i < n; i++) {
          known[i] = values[c * (degree + 1)] * z[left + i];
          rhs[c * n + i] = -slopes[c * (degree + 1)] * z[left + i];
        }
        for (let k = n; k < known.length; k++) {
          const tap = point * delayCount + inputDelays[k];
          const first = origin + starts[tap] * n + inputStates[k];
          const at = tap * (degree + 1);
          let sum = 0;
          for (let j = 0; j <= degree; j++) sum += shares[at + j] * z[first + j * n];
          known[k] = sum;
        }
        for (let e = 0; e < count; e++)
          rhs[c * n + rows[e]] += entries[point * count + e] * known[columns[e]];
      }
      if (forcing) for (let r = 0; r < size; r++) rhs[r] += forcing[interval * size + r];
      solveLu(this.blocks, size, this.swaps, rhs, interval * size * size, interval * size);
      for (let r = 0; r < size; r++) z[left + n + r] = rhs[r];
    }
  }
}
