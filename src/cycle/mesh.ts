// Continuous, piecewise polynomial functions of period 1, with n components.
// A profile lists the components node by node, from time 0 to time 1, where the first node comes again.
// An angle that rotates comes again whole turns higher, and gains as much in each period.
import { DEGREE, INTERVALS, MESH_HEAD, NODE_SLOPES, PAIRING, STATES } from "../kernels/layout.js";
import { heap, kernels } from "../linalg/heap.js";
import { Basis } from "./basis.js";

/** The limit on the nodes in the history, where the delay spans many periods. */
export const MAX_HISTORY_NODES = 500_000;

export class Mesh {
  readonly intervals: number;
  /** The number of nodes, without the repeated one. */
  readonly nodes: number;
  /** The number of entries in a profile. */
  readonly length: number;

  /** `breaks` rises from 0 to 1. So do the `pins`, the times that a switching forcing needs among them. */
  constructor(
    readonly basis: Basis,
    readonly breaks: Float64Array,
    readonly n: number,
    readonly pins?: readonly number[],
  ) {
    this.intervals = breaks.length - 1;
    this.nodes = this.intervals * basis.degree;
    this.length = (this.nodes + 1) * n;
  }

  static uniform(basis: Basis, intervals: number, n: number): Mesh {
    return new Mesh(
      basis,
      Float64Array.from({ length: intervals + 1 }, (_, j) => j / intervals),
      n,
    );
  }

  withBreaks(breaks: ArrayLike<number>, pins?: readonly number[]): Mesh {
    return new Mesh(this.basis, Float64Array.from(breaks), this.n, pins);
  }

  /** The same nodes, collocated at Radau or at Gauss points. */
  withPoints(radau: boolean): Mesh {
    return new Mesh(Basis.of(this.basis.degree, radau), this.breaks, this.n, this.pins);
  }

  get narrowest(): number {
    let least = 1;
    for (let j = 0; j < this.intervals; j++) least = Math.min(least, this.width(j));
    return least;
  }

  width(interval: number): number {
    return this.breaks[interval + 1] - this.breaks[interval];
  }

  /** The times of the nodes, 0 and 1 included. */
  times(): Float64Array {
    const { degree, nodes } = this.basis;
    const times = new Float64Array(this.nodes + 1);
    for (let i = 0; i < this.intervals; i++) {
      for (let j = 0; j < degree; j++) times[i * degree + j] = this.breaks[i] + this.width(i) * nodes[j];
    }
    times[this.nodes] = 1;
    return times;
  }

  /** The times of the collocation points. */
  collocationTimes(): Float64Array {
    const { degree, collocationPoints } = this.basis;
    const times = new Float64Array(this.nodes);
    for (let j = 0, point = 0; j < this.intervals; j++)
      for (let c = 0; c < degree; c++) times[point++] = this.breaks[j] + this.width(j) * collocationPoints[c];
    return times;
  }

  /** The weights of the nodes in an integral over the period. */
  quadrature(): Float64Array {
    const { degree, spectrum } = this.basis;
    const weights = new Float64Array(this.nodes + 1);
    for (let i = 0; i < this.intervals; i++) {
      for (let j = 0; j <= degree; j++) weights[i * degree + j] += this.width(i) * spectrum[j];
    }
    return weights;
  }

  /** Puts the mesh on the heap, and returns its address. */
  place(): number {
    const tables = this.basis.packed();
    const at = heap.allocate(MESH_HEAD + tables.length + this.breaks.length);
    const { doubles, wholes } = heap;
    wholes[2 * at + STATES] = this.n;
    wholes[2 * at + DEGREE] = this.basis.degree;
    wholes[2 * at + INTERVALS] = this.intervals;
    doubles.set(tables, at + MESH_HEAD);
    doubles.set(this.breaks, at + MESH_HEAD + tables.length);
    return at;
  }

  /** The components of a profile at any time. */
  sample(profile: Float64Array, time: number): Float64Array {
    return heap.result(this.n, (out) => kernels.sampleProfile(this.place(), heap.put(profile), time, out));
  }

  /** The derivative as a profile. Where two pieces meet, it is the mean of both sides. */
  derivative(profile: Float64Array): Float64Array {
    return heap.result(this.length, (out) =>
      kernels.differentiate(this.place(), NODE_SLOPES, 1, heap.put(profile), out),
    );
  }

  /** The row r for which Σ r v = ∫ v · profile' for every profile v, with the states in `units`. */
  pairing(profile: Float64Array, units: Float64Array): Float64Array {
    return heap
      .result(this.length, (out) => {
        kernels.differentiate(this.place(), PAIRING, 0, heap.put(profile), out);
        kernels.divideBySquares(out, heap.put(units), this.n, this.nodes + 1);
      })
      .fill(0, 0, this.n);
  }
}
