// The diagonal similarity with the least sum of moduli, by Newton's method on its logarithms. Osborne's sweeps compare each
// row only with its own column. In a chain with a drift these agree, though the eigenvectors grow by a factor in each
// cell, and rounding then moves the eigenvalues by the product of all those factors.
import { factored, type SparseMatrix } from "./sparse.js";
import { addScaled, total } from "./vector.js";

/** A step changes the ratio of a link by a factor of about e² at most. */
const MAX_STEPS = 30;
/** The iteration ends with a step that changes no ratio of two units by more than exp of this. */
const SETTLED = 0.5;
/** This share is added to the diagonal of the Hessian, since a common factor of all units changes nothing. */
const ANCHOR = 1e-11;
/** A row and its column whose sums differ by less than this share are equal but for rounding. */
const EQUAL = 1e-12;

export const spanOf = (values: Float64Array): number =>
  values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

/** The Hessian of the sum is the Laplacian of the graph whose weights are the entries. */
function newtonStep({ size, rows, columns, values }: SparseMatrix): Float64Array {
  const [excess, degrees] = [new Float64Array(size), new Float64Array(size)];
  values.forEach((value, e) => {
    excess[rows[e]] += value;
    excess[columns[e]] -= value;
    degrees[rows[e]] += value;
    degrees[columns[e]] += value;
  });
  if (excess.every((own, i) => Math.abs(own) <= EQUAL * degrees[i])) return excess.fill(0);
  const [indices, links] = [[...degrees.keys()], values.map((value) => -value)];
  return factored({
    size,
    rows: Int32Array.from([...rows, ...columns, ...indices]),
    columns: Int32Array.from([...columns, ...rows, ...indices]),
    values: Float64Array.from([...links, ...links, ...degrees.map((sum) => (1 + ANCHOR) * sum || 1)]),
  }).solve(excess);
}

/** The logarithms of the diagonal, for a matrix with no negative entry. The diagonal itself could overflow. */
export function balancingLogarithms(matrix: SparseMatrix): Float64Array {
  const { size, rows, columns } = matrix;
  const logarithms = new Float64Array(size);
  let values = matrix.values.map((value, e) => (rows[e] === columns[e] ? 0 : value));
  for (let k = 0; k < MAX_STEPS; k++) {
    const step = newtonStep({ ...matrix, values });
    const span = spanOf(step);
    let share = 1;
    const moved = (): typeof values =>
      values.map((value, e) => value * Math.exp(share * (step[columns[e]] - step[rows[e]])));
    if (!(span > SETTLED && span < Infinity)) break;
    while (!(total(moved()) < total(values))) {
      share /= 2;
      if (share * span < SETTLED) return logarithms;
    }
    values = moved();
    addScaled(logarithms, share, step);
  }
  return logarithms;
}
