// An equilibrium with a zero root is either one of a continuum, or a point where several equilibria meet.
import { weakestDirections } from "../linalg/null-space.js";
import { addScaled, dot, norm, product } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";

/** How far along the kernel another equilibrium is sought, in the sizes of the states. */
const OFFSET = 0.05;
const MAX_ITERATIONS = 12;
/** Below this share of the largest singular value, a singular value or a residual is zero. */
const VANISHING = 1e-12;

/** Whether there are equilibria along the kernel of a singular Jacobian, by the Gauss-Newton method across it. */
export function liesInContinuum(system: System, state: Float64Array, value: number): boolean {
  const { n } = system;
  const units = system.sizes.slice(0, n);
  const scaled = (here: Linearisation): Float64Array =>
    here.jacobian().map((entry, k) => (entry * units[k % n]) / units[Math.floor(k / n)]);
  const [{ vector: kernel }] = weakestDirections(scaled(new Linearisation(system, state, value)), n);
  return [OFFSET, -OFFSET].some((offset) => {
    const x = addScaled(state.slice(), offset, product(kernel, units));
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const here = new Linearisation(system, x, value);
      if (!here.finite) return false;
      const residual = here.f.map((f, i) => f / units[i]);
      const matrix = scaled(here);
      const least = VANISHING * norm(matrix);
      if (norm(residual) <= least) return true;
      const rows = Array.from({ length: n }, (_, i) => matrix.subarray(i * n, (i + 1) * n));
      for (const row of rows) addScaled(row, -dot(row, kernel), kernel);
      for (const { vector, gain } of weakestDirections(matrix, n)) {
        const along = rows.reduce((sum, row, i) => sum + dot(row, vector) * residual[i], 0);
        if (gain > least) addScaled(x, -along / gain ** 2, product(vector, units));
      }
    }
    return false;
  });
}
