// An equilibrium with a zero root is either one of a continuum, or a point where several equilibria meet.

import { weakestDirections } from "../linalg/null-space.js";
import { denseOf, LARGE, mapped, type SparseMatrix } from "../linalg/sparse.js";
import { addScaled, dot, norm, product } from "../linalg/vector.js";
import { solveAcross, weakestOf } from "../linalg/weakest.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";

/** How far along the kernel another equilibrium is sought, in the sizes of the states. */
const OFFSET = 0.05;
const MAX_ITERATIONS = 12;
/** Below this share of the largest singular value, a singular value or a residual is zero. */
const VANISHING = 1e-12;

/** The least change across the kernel that makes the residual least. Gains up to `least` are zero. */
function correction(
  jacobian: SparseMatrix,
  residual: Float64Array,
  kernel: Float64Array,
  least: number,
): Float64Array {
  const n = jacobian.size;
  if (n >= LARGE) {
    const step = solveAcross(jacobian, residual, weakestOf(jacobian, 1), 1);
    return addScaled(step, -dot(step, kernel), kernel);
  }
  const [matrix, step] = [denseOf(jacobian), new Float64Array(n)];
  const rows = Array.from({ length: n }, (_, i) => matrix.subarray(i * n, (i + 1) * n));
  for (const row of rows) addScaled(row, -dot(row, kernel), kernel);
  for (const { vector, gain } of weakestDirections(matrix, n)) {
    const along = rows.reduce((sum, row, i) => sum + dot(row, vector) * residual[i], 0);
    if (gain > least) addScaled(step, along / gain ** 2, vector);
  }
  return step;
}

/** Whether there are equilibria along the kernel of a singular Jacobian, by the Gauss-Newton method across it. */
export function liesInContinuum(system: System, state: Float64Array, value: number): boolean {
  const { n } = system;
  const units = system.sizes.slice(0, n);
  const scaled = (here: Linearisation): SparseMatrix =>
    mapped(here.sparse(), (entry, row, column) => (entry * units[column]) / units[row]);
  const [{ vector: kernel }] = weakestOf(scaled(new Linearisation(system, state, value)), 1);
  return [OFFSET, -OFFSET].some((offset) => {
    const x = addScaled(state.slice(), offset, product(kernel, units));
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const here = new Linearisation(system, x, value);
      if (!here.finite) return false;
      const residual = here.f.map((f, i) => f / units[i]);
      const matrix = scaled(here);
      const least = VANISHING * norm(matrix.values);
      if (norm(residual) <= least) return true;
      addScaled(x, -1, product(correction(matrix, residual, kernel, least), units));
    }
    return false;
  });
}
