import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { ComputationError } from "../errors.js";
import { allFinite } from "./vector.js";

/**
 * The right singular vectors of a row-major matrix with no more rows than columns, the one that it shrinks
 * most first, each with its singular value.
 */
export function weakestDirections(
  matrix: Float64Array,
  columns: number,
): { vector: Float64Array; gain: number }[] {
  // The library's iteration has no cap, and never ends on a NaN.
  if (!allFinite(matrix)) throw new ComputationError("a Jacobian holds a value that is not finite");
  const square = new Float64Array(columns * columns);
  square.set(matrix);
  const svd = new SingularValueDecomposition(Matrix.from1DArray(columns, columns, square), {
    computeLeftSingularVectors: false,
  });
  return svd.diagonal
    .map((gain, j) => ({ gain, vector: Float64Array.from(svd.rightSingularVectors.getColumn(j)) }))
    .reverse();
}
