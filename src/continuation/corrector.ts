// Newton's method for F(u) = 0 within the hyperplane through a predicted point (Keller 1977).
import { ComputationError } from "../errors.js";
import { addScaled, unitVector, weightedNorm } from "../linalg/vector.js";
import type { Equations } from "./curve.js";

const MAX_ITERATIONS = 20;
/** After a correction this large, the Jacobian is out of date. */
const LARGE_CORRECTION = 0.03;
/** Corrections that stop shrinking within this factor of the tolerance are rounding noise. */
const NOISE_ALLOWANCE = 300;

/** The solution near `guess` in the plane with the given normal or, with none, at the parameter value of `guess`. */
export function correct(chart: Equations, guess: Float64Array, normal?: Float64Array): Float64Array {
  const u = guess.slice();
  const plane = normal ?? unitVector(u.length, 0);
  let correction = chart.linearise(u, plane);
  let fresh = true;
  let previous = Infinity;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const delta = correction(u);
    if (!normal) delta[0] = 0;
    const size = weightedNorm(chart.weights, delta);
    const rate = size / previous;
    if (!(rate < 0.9) && size < NOISE_ALLOWANCE * chart.tolerance) return u;
    if (!(rate < 1) && fresh) break;
    if (rate < 1) {
      addScaled(u, 1, delta);
      if (size < chart.tolerance || (iteration > 0 && size * rate < chart.tolerance * (1 - rate))) return u;
      previous = size;
    }
    fresh = size > LARGE_CORRECTION || !(rate < chart.reuseBelow);
    if (fresh) correction = chart.linearise(u, plane);
  }
  throw new ComputationError("Newton's method does not converge");
}
