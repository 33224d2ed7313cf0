import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { ComputationError } from "../errors.js";
import { allFinite, dot, norm, unitVector } from "./vector.js";

/** Up to this size, Jacobi's method is done before the library would have loaded. */
const SMALL = 12;
const MAX_SWEEPS = 30;
/** A column whose square is below this, in a matrix of entries up to 1, holds only rounding and needs no rotation. */
const NEGLIGIBLE = (Number.EPSILON / 100) ** 2;

interface Direction {
  vector: Float64Array;
  gain: number;
}

/**
 * The right singular vectors of a row-major matrix with no more rows than columns, the one that it shrinks
 * most first, each with its singular value.
 */
export function weakestDirections(matrix: Float64Array, columns: number): Direction[] {
  // The library's iteration has no cap, and never ends on a NaN.
  if (!allFinite(matrix)) throw new ComputationError("a Jacobian holds a value that is not finite");
  const square = new Float64Array(columns * columns);
  square.set(matrix);
  if (columns <= SMALL) return byRotations(square, columns);
  const svd = new SingularValueDecomposition(Matrix.from1DArray(columns, columns, square), {
    computeLeftSingularVectors: false,
  });
  return svd.diagonal
    .map((gain, j) => ({ gain, vector: Float64Array.from(svd.rightSingularVectors.getColumn(j)) }))
    .reverse();
}

/** The one-sided Jacobi method: pairs of columns are rotated until all are orthogonal. */
function byRotations(square: Float64Array, n: number): Direction[] {
  const unit = square.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1;
  const vectors = Array.from({ length: n }, (_, j) => unitVector(n, j));
  const images = vectors.map((vector, j) => vector.map((_, i) => square[i * n + j] / unit));
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let j = 1; j < n; j++) {
      for (let k = 0; k < j; k++) {
        const [first, second] = [dot(images[k], images[k]), dot(images[j], images[j])];
        const mixed = dot(images[k], images[j]);
        const negligible = Math.min(first, second) < NEGLIGIBLE;
        if (negligible || Math.abs(mixed) <= n * Number.EPSILON * Math.sqrt(first * second)) continue;
        const angle = Math.atan((2 * mixed) / (second - first)) / 2;
        for (const columns of [images, vectors])
          rotate(columns[k], columns[j], Math.cos(angle), Math.sin(angle));
        rotated = true;
      }
    }
  }
  return vectors
    .map((vector, j) => ({ vector, gain: unit * norm(images[j]) }))
    .sort((a, b) => a.gain - b.gain);
}

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let i = 0; i < a.length; i++) {
    const x = a[i];
    a[i] = cos * x - sin * b[i];
    b[i] = sin * x + cos * b[i];
  }
}
