import { ComputationError } from "../errors.js";
import { heap, kernels } from "./heap.js";
import { allFinite, type ComplexPair } from "./vector.js";

/** The eigenvalues of a row-major n × n matrix, in no particular order. Conjugates are exact. */
export function eigenvalues(matrix: Float64Array, n: number): ComplexPair[] {
  if (!allFinite(matrix))
    throw new ComputationError("an eigenvalue problem holds a value that is not finite");
  return heap.scoped(() => {
    const out = heap.allocate(2 * n);
    if (!kernels.findEigenvalues(heap.put(matrix), n, out))
      throw new ComputationError("the QR iteration for eigenvalues did not converge");
    const values: ComplexPair[] = [];
    for (let k = n - 1; k >= 0; k--) values.push([heap.doubles[out + 2 * k], heap.doubles[out + 2 * k + 1]]);
    return values;
  });
}
