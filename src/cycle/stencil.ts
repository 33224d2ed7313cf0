// How values at earlier times are formed from the polynomials of a mesh: by interpolation, or by projection.
// Interpolating a function with jumps at shifted points can amplify it. In a neutral equation that gives false multipliers
// outside the essential circle, which come and go with the mesh. An orthogonal projection amplifies nothing.
import { gauss } from "../linalg/gauss.js";
import { lagrangeShares } from "../linalg/lagrange.js";
import type { Mesh } from "./mesh.js";

/** Each part adds to one row the node values of one interval, times its shares. Intervals are counted on through the periods. */
export interface Stencil {
  readonly rows: Int32Array;
  readonly intervals: Int32Array;
  readonly shares: Float64Array;
  /** What it has given so far, for each list of node values. */
  readonly applied: Map<Float64Array, Float64Array>;
}

/** The steps of the chord method that find where a delayed time crosses a break. With a constant delay, the first is exact. */
const CHORD_STEPS = 4;

/** The start of an interval, in any period. */
export function breakOf({ breaks, intervals }: Mesh, interval: number): number {
  const turn = Math.floor(interval / intervals);
  return turn + breaks[interval - turn * intervals];
}

/** The interval that holds a time, in any period. */
export function intervalOf({ breaks, intervals }: Mesh, time: number): number {
  const turn = Math.floor(time);
  let low = 0;
  for (let high = intervals; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (breaks[middle] <= time - turn) low = middle;
    else high = middle;
  }
  return turn * intervals + low;
}

/**
 * The values at some delays before the `times` of the collocation points. A negative delay reads the present polynomial,
 * so that a step can pass the end of a branch at which a delay vanishes.
 */
export function interpolation(
  mesh: Mesh,
  times: Float64Array,
  period: number,
  delays: Float64Array,
  points?: Int32Array,
): Stencil {
  const { basis } = mesh;
  const size = basis.degree + 1;
  const rows = new Int32Array(delays.length);
  const intervals = new Int32Array(delays.length);
  const shares = new Float64Array(delays.length * size);
  for (let row = 0, source = 0, start = 0, end = -1; row < delays.length; row++) {
    const point = points ? points[row] : row;
    const own = (point / basis.degree) | 0;
    const time = times[point] - delays[row] / period;
    if (!(time >= start && time <= end && source <= own)) {
      source = Math.min(own, intervalOf(mesh, time)) | 0;
      start = breakOf(mesh, source);
      end = breakOf(mesh, source + 1);
    }
    rows[row] = row;
    intervals[row] = source;
    basis.lagrange((time - start) / (end - start), shares, row * size);
  }
  return { rows, intervals, shares, applied: new Map() };
}

/** At the collocation points, the values of the polynomials of one degree less that are nearest to the delayed function. */
export function projection(mesh: Mesh, period: number, delays: Float64Array): Stencil {
  const { basis } = mesh;
  const { degree, collocationPoints, collocationWeights } = basis;
  const size = degree + 1;
  const rule = gauss(degree);
  const [rows, intervals, shares]: number[][] = [[], [], []];
  const [tests, trials, sums] = [degree, size, degree * size].map((length) => new Float64Array(length));
  for (let own = 0; own < mesh.intervals; own++) {
    /** Leaves the test functions at x in `tests`. */
    const timeAt = (x: number): number => {
      lagrangeShares(collocationPoints, x, tests);
      let delay = 0;
      for (let c = 0; c < degree; c++) delay += tests[c] * delays[own * degree + c];
      return mesh.breaks[own] + mesh.width(own) * x - delay / period;
    };
    const [first, last] = [timeAt(0), timeAt(1)];
    const [from, to] = [first, last].map((time) => Math.min(own, intervalOf(mesh, time)));
    const sense = to < from ? -1 : 1;
    for (let source = from, left = 0; (to - source) * sense >= 0; source += sense) {
      const [start, end] = [breakOf(mesh, source), breakOf(mesh, source + 1)];
      let right = 1;
      for (let step = 0; source !== to && step < CHORD_STEPS; step++)
        right = Math.max(
          left,
          Math.min(1, right + ((sense > 0 ? end : start) - timeAt(right)) / (last - first)),
        );
      sums.fill(0);
      for (let g = 0; g < degree; g++) {
        basis.lagrange((timeAt(left + (right - left) * rule.points[g]) - start) / (end - start), trials, 0);
        for (let c = 0; c < degree; c++) {
          const weight = ((right - left) * rule.weights[g] * tests[c]) / collocationWeights[c];
          for (let j = 0; j < size; j++) sums[c * size + j] += weight * trials[j];
        }
      }
      for (let c = 0; c < degree; c++) {
        rows.push(own * degree + c);
        intervals.push(source);
      }
      shares.push(...sums);
      left = right;
    }
  }
  return {
    rows: Int32Array.from(rows),
    intervals: Int32Array.from(intervals),
    shares: Float64Array.from(shares),
    applied: new Map(),
  };
}

/** The `count` rows of a stencil on node values that are listed interval by interval. */
export function applied(
  mesh: Mesh,
  { rows, intervals, shares }: Stencil,
  nodes: Float64Array,
  count: number,
): Float64Array {
  const size = mesh.basis.degree + 1;
  const values = new Float64Array(count);
  for (let k = 0, at = 0, turn = 0; k < rows.length; k++) {
    const interval = intervals[k];
    if (interval < turn || interval >= turn + mesh.intervals)
      turn = (Math.floor(interval / mesh.intervals) * mesh.intervals) | 0;
    let sum = 0;
    for (let node = (interval - turn) * size, end = at + size; at < end; )
      sum += shares[at++] * nodes[node++];
    values[rows[k]] += sum;
  }
  return values;
}
