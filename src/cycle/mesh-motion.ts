// How a mesh moves with the sharp fronts of an orbit. A vector lists u, and then the width of each interval.
// A front that moves by many times its own width changes the values at fixed times beyond all linear approximation. With
// the breaks displaced by w, the values at the nodes change by δ + w y' instead. Here w is linear on each interval, and is
// the displacement that keeps that change, and the stretch of the intervals, least in the mean square.
import { ComputationError } from "../errors.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { Mesh } from "./mesh.js";

/** Doubling the duration of an interval counts as much as changing its values by the square root of this, in units. */
const STRETCH = 0.01;

/** The mesh that a vector ends with. */
export function meshOf(vector: Float64Array, like: Mesh): Mesh {
  const { intervals } = like;
  const breaks = new Float64Array(intervals + 1);
  for (let j = 0; j < intervals; j++) {
    const width = vector[vector.length - intervals + j];
    if (!(width > 0)) throw new ComputationError("an interval of the mesh vanishes");
    breaks[j + 1] = breaks[j] + width;
  }
  return like.withBreaks(breaks.map((x) => x / breaks[intervals]));
}

/** u followed by the widths of a mesh or, without one, by zeros. */
export function extended(u: Float64Array, intervals: number, mesh?: Mesh): Float64Array {
  const vector = new Float64Array(u.length + intervals);
  vector.set(u);
  for (let j = 0; mesh && j < intervals; j++) vector[u.length + j] = mesh.width(j);
  return vector;
}

/** A mesh under the piecewise linear change of time that takes the breaks of `from` to those of `to`. */
export function warped(mesh: Mesh, from: Mesh, to: Mesh): Mesh {
  let j = 0;
  const breaks = mesh.breaks.map((time) => {
    while (j + 1 < from.intervals && from.breaks[j + 1] <= time) j++;
    return to.breaks[j] + ((time - from.breaks[j]) * to.width(j)) / from.width(j);
  });
  breaks[mesh.intervals] = 1;
  return mesh.withBreaks(breaks);
}

/** The linear conditions, one for each break, that a change of one orbit holds no displacement which the mesh could take up. */
export class MeshMotion {
  /** The metric in which every interval counts the same. */
  readonly weights: Float64Array;
  /** The weights of the profile times y'. */
  private readonly pull: Float64Array;
  /** Where the widths start in a vector. */
  private readonly widths: number;

  /** `units` are those of the parameter and the period, and `flow` is y'. */
  constructor(
    readonly mesh: Mesh,
    readonly period: number,
    flow: Float64Array,
    units: readonly [number, number],
    stateUnits: Float64Array,
  ) {
    const { n, intervals, nodes, basis } = mesh;
    this.widths = PROFILE + mesh.length;
    this.weights = new Float64Array(this.widths + intervals);
    this.weights.set(units.map((unit) => unit ** -2));
    const quadrature = Mesh.uniform(basis, intervals, n).quadrature();
    quadrature[nodes] += quadrature[0];
    for (let k = n; k < mesh.length; k++)
      this.weights[PROFILE + k] = quadrature[Math.floor(k / n)] / (n * stateUnits[k % n] ** 2);
    for (let j = 0; j < intervals; j++) this.weights[this.widths + j] = 1 / (intervals * mesh.width(j) ** 2);
    this.pull = flow.map((speed, k) => speed * this.weights[PROFILE + k]);
  }

  /** The displacements of an orbit on this mesh or on one like it, whose derivative is `flow`. */
  at(flow: Float64Array): Displacements {
    const { n, intervals, basis } = this.mesh;
    const diagonal = new Float64Array(intervals);
    const beside = new Float64Array(intervals);
    for (let j = 0; j < intervals; j++) {
      const next = (j + 1) % intervals;
      const stiffness = STRETCH * this.weights[this.widths + j];
      diagonal[j] += stiffness;
      diagonal[next] += stiffness;
      beside[j] -= stiffness;
      for (let node = 1; node <= basis.degree; node++) {
        const x = basis.nodes[node];
        let mass = 0;
        for (let k = (j * basis.degree + node) * n, end = k + n; k < end; k++) mass += this.pull[k] * flow[k];
        diagonal[j] += mass * (1 - x) * (1 - x);
        diagonal[next] += mass * x * x;
        beside[j] += mass * x * (1 - x);
      }
    }
    const solve = cyclicSolver(diagonal, beside);
    return {
      needed: (change) => solve(this.conditions(change)).map((x) => -x),
      apply: (change, displacement) => this.spread(change, displacement, flow),
      rowFor: (row) => {
        const weights = solve(this.gather(row, flow, (j) => row[this.widths + j])).map((x) => -x);
        const pulled = this.spread(row.slice(), weights, this.pull).slice(0, this.widths);
        for (let j = 0; j < intervals; j++)
          pulled[PERIOD] += (weights[(j + 1) % intervals] - weights[j]) * this.tension(j, 0, 1);
        return pulled;
      },
    };
  }

  /** How much an interval resists changes of its width and of the period. */
  private tension(j: number, width: number, period: number): number {
    return STRETCH * this.weights[this.widths + j] * (width + (this.mesh.width(j) * period) / this.period);
  }

  private conditions(change: Float64Array): Float64Array {
    return this.gather(change, this.pull, (j) => this.tension(j, change[this.widths + j], change[PERIOD]));
  }

  /** The transpose of `spread`, with a term for each width. */
  private gather(vector: Float64Array, factors: Float64Array, ofWidth: (j: number) => number): Float64Array {
    const { n, intervals, basis } = this.mesh;
    const sums = new Float64Array(intervals);
    for (let j = 0; j < intervals; j++) {
      let right = ofWidth(j);
      let left = -right;
      for (let node = 1; node <= basis.degree; node++) {
        let sum = 0;
        for (let k = (j * basis.degree + node) * n, end = k + n; k < end; k++)
          sum += factors[k] * vector[PROFILE + k];
        left += sum * (1 - basis.nodes[node]);
        right += sum * basis.nodes[node];
      }
      sums[j] += left;
      sums[(j + 1) % intervals] += right;
    }
    return sums;
  }

  /** Adds w times the `factors` to the profile of a vector, and the differences of w to its widths. */
  private spread(vector: Float64Array, w: Float64Array, factors: Float64Array): Float64Array {
    const { n, intervals, basis } = this.mesh;
    for (let k = 0; k < n; k++) vector[PROFILE + k] += w[0] * factors[k];
    for (let j = 0; j < intervals; j++) {
      const rise = w[(j + 1) % intervals] - w[j];
      vector[this.widths + j] += rise;
      for (let node = 1; node <= basis.degree; node++) {
        const here = w[j] + rise * basis.nodes[node];
        for (let k = (j * basis.degree + node) * n, end = k + n; k < end; k++)
          vector[PROFILE + k] += here * factors[k];
      }
    }
    return vector;
  }
}

export interface Displacements {
  /** The displacement of each break that makes a change meet the conditions. */
  needed(change: Float64Array): Float64Array;
  /** Adds the effect of a displacement to a change. */
  apply(change: Float64Array, displacement: Float64Array): Float64Array;
  /** The row over u that gives, for a change at fixed times, what `row` gives for it once the mesh has moved. */
  rowFor(row: Float64Array): Float64Array;
}

/** Factors a symmetric, cyclic, tridiagonal matrix. `beside[j]` joins j to the next. */
function cyclicSolver(diagonal: Float64Array, beside: Float64Array): (b: Float64Array) => Float64Array {
  const last = diagonal.length - 1;
  const corner = new Float64Array(last + 1);
  corner[0] = beside[last];
  corner[last - 1] += beside[last - 1];
  beside[last - 1] = 0;
  for (let j = 0; j < last; j++) {
    diagonal[j + 1] -= beside[j] ** 2 / diagonal[j];
    corner[j + 1] -= (beside[j] * corner[j]) / diagonal[j];
    diagonal[last] -= corner[j] ** 2 / diagonal[j];
  }
  return (b) => {
    for (let j = 0; j < last; j++) {
      b[j + 1] -= (beside[j] * b[j]) / diagonal[j];
      b[last] -= (corner[j] * b[j]) / diagonal[j];
    }
    b[last] /= diagonal[last];
    for (let j = last - 1; j >= 0; j--)
      b[j] = (b[j] - beside[j] * b[j + 1] - corner[j] * b[last]) / diagonal[j];
    return b;
  };
}
