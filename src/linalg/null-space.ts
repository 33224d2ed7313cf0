import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { ComputationError } from "../errors.js";
import { allFinite, dot, norm, unitVector } from "./vector.js";

/** Up to this size, Jacobi's method is done before the library would have loaded. */
const SMALL = 12;
const MAX_SWEEPS = 30;
/** A column whose square is below this, in a matrix of entries up to 1, holds only rounding and needs no rotation. */
const NEGLIGIBLE = (Number.EPSILON / 100) ** 2;

export interface Direction {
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
  if (columns <= SMALL) {
    const images = Array.from({ length: columns }, (_, j) =>
      Float64Array.from({ length: columns }, (_, i) => square[i * columns + j]),
    );
    return byRotations(
      images.map((_, j) => unitVector(columns, j)),
      images,
    );
  }
  const svd = new SingularValueDecomposition(Matrix.from1DArray(columns, columns, square), {
    computeLeftSingularVectors: false,
  });
  return svd.diagonal
    .map((gain, j) => ({ gain, vector: Float64Array.from(svd.rightSingularVectors.getColumn(j)) }))
    .reverse();
}

/**
 * The singular vectors within the span of orthonormal vectors, given their images. Both lists are overwritten.
 * This is the one-sided Jacobi method: pairs of images are rotated until all are orthogonal.
 */
export function byRotations(vectors: Float64Array[], images: Float64Array[]): Direction[] {
  const n = vectors.length;
  const unit =
    Math.max(...images.map((image) => image.reduce((most, x) => Math.max(most, Math.abs(x)), 0))) || 1;
  for (const image of images) for (let i = 0; i < image.length; i++) image[i] /= unit;
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let j = 1; j < n; j++) {
      for (let k = 0; k < j; k++) {
        const [first, second] = [dot(images[k], images[k]), dot(images[j], images[j])];
        const mixed = dot(images[k], images[j]);
        const negligible = Math.min(first, second) < NEGLIGIBLE;
        if (negligible || Math.abs(mixed) <= images[k].length * Number.EPSILON * Math.sqrt(first * second))
          continue;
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
