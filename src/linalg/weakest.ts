// The least singular values of a sparse matrix. A large one has them from subspace iteration with (AᵀA + μ²)⁻¹, which
// is applied through the matrix [A μ; -μ Aᵀ], so that the condition is not squared.
import { ComputationError } from "../errors.js";
import { byRotations, type Direction, weakestDirections } from "./null-space.js";
import { Random } from "./random.js";
import { applied, denseOf, factored, LARGE, type SparseMatrix, transposed } from "./sparse.js";
import { addScaled, allFinite, dot, norm, scale } from "./vector.js";

export type { Direction };

/** μ as a share of the largest gain: far above rounding, and below the gains that are to be told from zero. */
const REGULARISATION = 1e-12;
/** Vectors beyond the wanted ones, which speed up the iteration. */
const SPARE = 3;
/** The iteration stops when no wanted gain moves by this `share`, after the `least` rounds and before the `most`. */
const ROUNDS = { least: 3, most: 30, share: 1e-4 };

/** A bound on the largest singular value. */
export function largestGain({ size, rows, columns, values }: SparseMatrix): number {
  const [byRow, byColumn] = [rows, columns].map((places) => {
    const sums = new Float64Array(size);
    for (let e = 0; e < values.length; e++) sums[places[e]] += Math.abs(values[e]);
    return sums.reduce((a, b) => Math.max(a, b));
  });
  return Math.sqrt(byRow * byColumn);
}

/** Gives the x of A x + μ r = upper, Aᵀ r - μ x = lower. */
function regularised(
  matrix: SparseMatrix,
  mu: number,
): (rhs: { upper?: Float64Array; lower?: Float64Array }) => Float64Array {
  const { size, offset = 0 } = matrix;
  const count = matrix.values.length;
  const length = 2 * (count + size);
  const [rows, columns, values] = [new Int32Array(length), new Int32Array(length), new Float64Array(length)];
  const placeOf = (row: number): number => (row + offset) % size;
  const put = (e: number, row: number, column: number, value: number): void => {
    rows[e] = row;
    columns[e] = column;
    values[e] = value;
  };
  for (let e = 0; e < count; e++) {
    put(2 * e, placeOf(matrix.rows[e]), matrix.columns[e], matrix.values[e]);
    put(2 * e + 1, size + matrix.columns[e], size + placeOf(matrix.rows[e]), matrix.values[e]);
  }
  for (let i = 0; i < size; i++) {
    put(2 * (count + i), i, size + i, mu);
    put(2 * (count + i) + 1, size + i, i, -mu);
  }
  const lu = factored({ size: 2 * size, rows, columns, values });
  return ({ upper, lower }) => {
    const rhs = new Float64Array(2 * size);
    for (let i = 0; upper && i < size; i++) rhs[placeOf(i)] = upper[i];
    if (lower) rhs.set(lower, size);
    return lu.solve(rhs).slice(0, size);
  };
}

function across(x: Float64Array, basis: readonly Float64Array[]): Float64Array {
  for (const vector of [...basis, ...basis]) addScaled(x, -dot(vector, x), vector);
  return x;
}

/** At least `count` right singular vectors with their gains, the weakest first. A small matrix gives them all. */
export function weakestOf(matrix: SparseMatrix, count: number): Direction[] {
  const { size } = matrix;
  if (size < LARGE || 4 * count > size) return weakestDirections(denseOf(matrix), size);
  if (!allFinite(matrix.values)) throw new ComputationError("a Jacobian holds a value that is not finite");
  const mu = REGULARISATION * (largestGain(matrix) || 1);
  const solve = regularised(matrix, mu);
  const random = new Random();
  let directions = Array.from(
    { length: count + SPARE },
    (): Direction => ({ vector: random.vector(size), gain: Infinity }),
  );
  for (let round = 1; round <= ROUNDS.most; round++) {
    const before = directions;
    const basis: Float64Array[] = [];
    for (const { vector } of before) {
      const next = across(solve({ lower: across(vector, basis) }), basis);
      basis.push(scale(next, 1 / norm(next)));
    }
    directions = byRotations(
      basis,
      basis.map((vector) => applied(matrix, vector)),
    );
    const settled = directions.every(
      ({ gain }, k) => k >= count || Math.abs(gain - before[k].gain) <= ROUNDS.share * (gain + mu),
    );
    if (settled && round >= ROUNDS.least) break;
  }
  return directions.slice(0, count);
}

/** All directions up to a gain, which may depend on the weakest ones, and at least one more if there is one. */
export function weakestUpTo(
  matrix: SparseMatrix,
  limit: (weakest: readonly Direction[]) => number,
): Direction[] {
  // A count that nears the size gives all directions.
  for (let count = 4; ; count *= 2) {
    const directions = weakestOf(matrix, count);
    if (directions.length === matrix.size || !(directions[count - 1].gain <= limit(directions)))
      return directions;
  }
}

/** The least-squares solution of A x = b that has no part along the first `dimension` of its weakest directions. */
export function solveAcross(
  matrix: SparseMatrix,
  b: Float64Array,
  directions: readonly Direction[],
  dimension: number,
): Float64Array {
  const x = new Float64Array(matrix.size);
  if (directions.length === matrix.size) {
    for (const { vector, gain } of directions.slice(dimension))
      addScaled(x, dot(applied(matrix, vector), b) / gain ** 2, vector);
    return x;
  }
  const vectorsOf = (all: readonly Direction[]): Float64Array[] =>
    all.slice(0, dimension).map(({ vector }) => vector);
  const upper = across(b.slice(), vectorsOf(weakestOf(transposed(matrix), dimension)));
  return across(regularised(matrix, REGULARISATION * largestGain(matrix))({ upper }), vectorsOf(directions));
}
