// Newton's method for F(u) = 0 within the hyperplane through a predicted point (Keller 1977).

import { ComputationError } from "../errors.js";
import { tally } from "../linalg/tally.js";
import { addScaled, unitVector, weightedNorm } from "../linalg/vector.js";
import type { Chart, Plane, Sample } from "./curve.js";

export interface Equations extends Pick<Chart<Sample>, "weights" | "tolerance"> {
  /** A Jacobian is kept for as long as each correction is below this share of the last. */
  readonly reuseBelow: number;
  /** Corrections up to this size that stop shrinking are rounding too, whatever the tolerance. */
  readonly noise?: number;
  /** So many small corrections may grow. In nearly singular equations, Newton's method first follows a curved valley. */
  readonly setbacks?: number;
  /** Linearises at `u`. The result gives the Newton correction, orthogonal to `normal`, at `u` or nearby. */
  linearise(u: Float64Array, normal: Float64Array): (u: Float64Array) => Float64Array;
  /** The largest entry of a correction, in units, if the weights all but overlook some entries. */
  peak?(delta: Float64Array): number;
  /** Whether F(u) is within its own rounding error. It is asked only when the corrections stop shrinking. */
  withinRounding?(u: Float64Array): boolean;
}

const MAX_ITERATIONS = 20;
/** After a correction this large, the Jacobian is out of date. */
const LARGE_CORRECTION = 0.03;
/** Corrections that shrink more slowly than this `rate`, within so many `tolerances`, are rounding noise. */
const NOISE = { rate: 0.9, tolerances: 300 };
/** How much the `peak` of a correction counts: towards the rate of convergence, and against the tolerance. */
const PEAK = { rate: 0.1, tolerance: 1e-6 };

/** The solution near `guess`, in the given plane through it. */
export function correct(chart: Equations, guess: Float64Array, plane: Plane): Float64Array {
  const u = guess.slice();
  const normal = typeof plane === "number" ? unitVector(u.length, plane) : plane;
  let correction = chart.linearise(u, normal);
  const noise = Math.max(NOISE.tolerances * chart.tolerance, chart.noise ?? 0);
  let { setbacks = 0 } = chart;
  let fresh = true;
  let previous = Infinity;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    tally.newtonSteps++;
    const delta = correction(u);
    if (typeof plane === "number") delta[plane] = 0;
    const peak = chart.peak?.(delta) ?? 0;
    const norm = weightedNorm(chart.weights, delta);
    const [size, error] = [Math.max(norm, PEAK.rate * peak), Math.max(norm, PEAK.tolerance * peak)];
    const rate = size / previous;
    if (!(rate < NOISE.rate) && (error < noise || chart.withinRounding?.(u))) return u;
    if (!(rate < 1) && fresh) {
      if (!(size < LARGE_CORRECTION && setbacks-- > 0)) break;
      addScaled(u, 1, delta);
      previous = size;
    } else if (rate < 1) {
      addScaled(u, 1, delta);
      if (error < chart.tolerance || (iteration > 0 && error * rate < chart.tolerance * (1 - rate))) return u;
      previous = size;
    }
    fresh = size > LARGE_CORRECTION || !(rate < chart.reuseBelow);
    if (fresh) correction = chart.linearise(u, normal);
  }
  if (chart.withinRounding?.(u)) return u;
  throw new ComputationError("Newton's method does not converge");
}
