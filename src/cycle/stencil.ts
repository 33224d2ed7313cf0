// How values at earlier times are formed from the polynomials of a mesh: by interpolation, or by projection.
// Interpolating a function with jumps at shifted points can amplify it. In a neutral equation that gives false multipliers
// outside the essential circle, which come and go with the mesh. An orthogonal projection amplifies nothing.
// The polynomial of an interval is held by its coefficients in a variable that runs from -1 to 1 there.
import { gauss } from "../linalg/gauss.js";
import { lagrangeShares } from "../linalg/lagrange.js";
import type { Mesh } from "./mesh.js";

/** A linear map from polynomials to rows. Each of its parts reads one interval, and these are counted on through the periods. */
export interface Stencil {
  readonly intervals: Int32Array;
  /** The row of each part. Without it, each part is a row. */
  readonly rows?: Int32Array;
  /** The rows, for coefficients that are listed interval by interval. */
  apply(coefficients: Float64Array): Float64Array;
  /** Adds to `moments` what a part makes of each power, times a weight. */
  addMoments(part: number, weight: number, moments: Float64Array): void;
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
  return (turn * intervals + low) | 0;
}

/** Where the coefficients of an interval start, in a list that repeats after so many `intervals`. */
function coefficientsOf({ basis }: Mesh, intervals: number, interval: number): number {
  return ((interval - Math.floor(interval / intervals) * intervals) * (basis.degree + 1)) | 0;
}

export class Interpolation implements Stencil {
  readonly intervals: Int32Array;
  private readonly places: Float64Array;

  /**
   * The values at some delays before the `times` of the collocation points. A negative delay reads the present polynomial,
   * so that a step can pass the end of a branch at which a delay vanishes.
   */
  constructor(
    private readonly mesh: Mesh,
    times: Float64Array,
    period: number,
    delays: Float64Array,
    points?: Int32Array,
  ) {
    const { degree } = mesh.basis;
    const intervals = new Int32Array(delays.length);
    const places = new Float64Array(delays.length);
    const frequency = 1 / period;
    for (let row = 0, source = 0, start = 0, end = -1, scale = 0; row < delays.length; row++) {
      const point = points ? points[row] : row;
      const time = times[point] - delays[row] * frequency;
      if (!(time >= start && time <= end && source * degree <= point)) {
        source = Math.min((point / degree) | 0, intervalOf(mesh, time));
        start = breakOf(mesh, source);
        end = breakOf(mesh, source + 1);
        scale = 2 / (end - start);
      }
      intervals[row] = source;
      places[row] = (time - start) * scale - 1;
    }
    this.intervals = intervals;
    this.places = places;
  }

  apply(coefficients: Float64Array): Float64Array {
    const { mesh, intervals, places } = this;
    const { degree } = mesh.basis;
    const values = new Float64Array(places.length);
    const listed = coefficients.length / (degree + 1);
    for (let row = 0, first = 0; row < places.length; row++) {
      if (row === 0 || intervals[row] !== intervals[row - 1])
        first = coefficientsOf(mesh, listed, intervals[row]);
      const x = places[row];
      let sum = coefficients[first + degree];
      for (let k = first + degree - 1; k >= first; k--) sum = sum * x + coefficients[k];
      values[row] = sum;
    }
    return values;
  }

  addMoments(part: number, weight: number, moments: Float64Array): void {
    const x = this.places[part];
    for (let k = 0, power = weight; k < moments.length; k++, power *= x) moments[k] += power;
  }

  /** Writes the share of each node in a row, times a weight, from the place `at` on. */
  writeShares(row: number, weight: number, out: Float64Array, at: number): void {
    const { nodes, leading, degree } = this.mesh.basis;
    const x = (this.places[row] + 1) / 2;
    for (let j = 0, before = weight; j <= degree; before *= x - nodes[j++]) out[at + j] = before * leading[j];
    for (let j = degree, after = 1; j >= 0; after *= x - nodes[j--]) out[at + j] *= after;
  }
}

export class Projection implements Stencil {
  readonly intervals: Int32Array;
  readonly rows: Int32Array;
  private readonly moments: number[] = [];

  /** At the collocation points, the values of the polynomials of one degree less that are nearest to the delayed function. */
  constructor(
    private readonly mesh: Mesh,
    period: number,
    delays: Float64Array,
  ) {
    const { degree, collocationPoints, collocationWeights } = mesh.basis;
    const size = degree + 1;
    const rule = gauss(degree);
    const [rows, intervals]: number[][] = [[], []];
    const [tests, sums] = [new Float64Array(degree), new Float64Array(degree * size)];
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
          const x = (2 * (timeAt(left + (right - left) * rule.points[g]) - start)) / (end - start) - 1;
          for (let c = 0; c < degree; c++) {
            let power = ((right - left) * rule.weights[g] * tests[c]) / collocationWeights[c];
            for (let k = c * size; k < (c + 1) * size; k++, power *= x) sums[k] += power;
          }
        }
        for (let c = 0; c < degree; c++) {
          rows.push(own * degree + c);
          intervals.push(source);
        }
        for (const sum of sums) this.moments.push(sum);
        left = right;
      }
    }
    [this.rows, this.intervals] = [Int32Array.from(rows), Int32Array.from(intervals)];
  }

  apply(coefficients: Float64Array): Float64Array {
    const { mesh, rows, intervals, moments } = this;
    const size = mesh.basis.degree + 1;
    const values = new Float64Array(mesh.nodes);
    for (let part = 0; part < rows.length; part++) {
      const first = coefficientsOf(mesh, coefficients.length / size, intervals[part]);
      for (let k = 0; k < size; k++) values[rows[part]] += moments[part * size + k] * coefficients[first + k];
    }
    return values;
  }

  addMoments(part: number, weight: number, moments: Float64Array): void {
    for (let k = 0; k < moments.length; k++) moments[k] += weight * this.moments[part * moments.length + k];
  }
}
