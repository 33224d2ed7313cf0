import { ComputationError } from "../errors.js";
import { heap, kernels } from "./heap.js";
import { allFinite, type ComplexPair } from "./vector.js";

/** The eigenvalues of a row-major n × n matrix, in no particular order. Conjugates are exact. */
export function eigenvalues(matrix: Float64Array, n: number): ComplexPair[] {
  if (!allFinite(matrix))
    throw new ComputationError("an eigenvalue problem holds a value that is not finite");
  const at = heap.put(matrix);
  const out = heap.allocate(2 * n);
  const converged = kernels.findEigenvalues(at, n, out);
  heap.top = at;
  if (!converged) throw new ComputationError("the QR iteration for eigenvalues did not converge");
  const values: ComplexPair[] = [];
  for (let k = n - 1; k >= 0; k--) values.push([heap.doubles[out + 2 * k], heap.doubles[out + 2 * k + 1]]);
  return values;
}

/** The diagonal D for which D⁻¹ A D has even row and column sums. */
export function balance(matrix: Float64Array, n: number): Float64Array {
  const diagonal = heap.allocate(n);
  kernels.balanceMatrix(heap.put(matrix), n, diagonal);
  return heap.take(diagonal, n);
}
