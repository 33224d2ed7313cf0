// A branch point at which several roots are zero, as a symmetry makes them. Next to it, rounding moves a solution by the
// square root of the precision, which splits the point into several that look simple. With the kernel V of the Jacobian J
// by (p, x) and its left null vectors Ψ, the true point solves Ψᵀ J V = 0, and the Gauss-Newton method finds it.

import { weakestDirections } from "../linalg/null-space.js";
import { Random } from "../linalg/random.js";
import { applied, type SparseMatrix, transposed } from "../linalg/sparse.js";
import { addScaled, dot, norm, product } from "../linalg/vector.js";
import { solveAcross, weakestOf, weakestUpTo } from "../linalg/weakest.js";
import type { System } from "../model/system.js";
import { type Crossing, REACH, stepped, VANISHING } from "./crossing.js";
import { type Linearisation, linearisedAt } from "./linearisation.js";

const MAX_ITERATIONS = 5;
/** A singular value below this share of the usual one may be zero at a point nearby. */
const SMALL = 1e-3;
/** The equations are tested on this many seeded vectors of the kernel, which gives more of them than unknowns. */
const TESTS = 3;

/** The multiple branch point near u = (p, x), or nothing if the kernel there has only two dimensions. */
export function multipleCrossingNear(
  system: System,
  start: Float64Array,
  units: Float64Array,
  regularity: number,
): Pick<Crossing, "u" | "error"> | undefined {
  let u = start;
  let dimension: number | undefined;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const here = linearisedAt(system, u);
    if (!here.finite) return undefined;
    const matrix = here.inUnits(units);
    const directions = dimension
      ? weakestOf(matrix, dimension)
      : weakestUpTo(matrix, () => SMALL * regularity);
    dimension ??= directions.filter(({ gain }) => gain < SMALL * regularity).length;
    if (dimension < 3) return undefined;
    const kernel = directions.slice(0, dimension).map(({ vector }) => vector);
    const step = stepWithin(here, matrix, kernel, units);
    const residual = Float64Array.of(...here.f.map((f, i) => f / units[i + 1]), 0);
    addScaled(step, -1, solveAcross(matrix, residual, directions, dimension));
    if (!(norm(step) < REACH)) return undefined;
    u = stepped(here, step, units);
    if (directions[dimension - 1].gain <= VANISHING * regularity) return { u, error: norm(step) };
  }
  return undefined;
}

/** The step within the kernel that makes Ψᵀ J V least, in scaled coordinates. */
function stepWithin(
  here: Linearisation,
  matrix: SparseMatrix,
  kernel: readonly Float64Array[],
  units: Float64Array,
): Float64Array {
  const size = units.length;
  const left = weakestOf(transposed(matrix), kernel.length).slice(0, kernel.length);
  const reduced = (f: Float64Array): number[] => left.map(({ vector }) => dot(vector, f));
  const combined = (weights: Float64Array): Float64Array =>
    kernel.reduce((sum, vector, j) => addScaled(sum, weights[j], vector), new Float64Array(size));
  const second = (v: Float64Array, w: Float64Array): Float64Array => {
    const f = here.bilinear(product(v, units), product(w, units));
    return units.map((_, i) => (i + 1 < size ? f[i] / units[i + 1] : 0));
  };

  const random = new Random();
  const tests = Array.from({ length: TESTS }, () => combined(random.vector(kernel.length)));
  const residual = Float64Array.from(tests.flatMap((test) => reduced(applied(matrix, test))));
  const columns = kernel.map((v) => Float64Array.from(tests.flatMap((test) => reduced(second(v, test)))));
  const normal = Float64Array.from(columns.flatMap((a) => columns.map((b) => dot(a, b))));
  const gradient = Float64Array.from(columns, (column) => dot(column, residual));
  const step = new Float64Array(kernel.length);
  // A model that is not smooth here has no second derivatives, and its point stays where it is.
  if (!Number.isFinite(norm(normal))) return combined(step);
  for (const { vector, gain } of weakestDirections(normal, kernel.length))
    if (gain > VANISHING ** 2 * norm(normal)) addScaled(step, -dot(vector, gradient) / gain, vector);
  return combined(step);
}
