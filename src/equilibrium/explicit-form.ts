// A linear system solved for its highest unknowns: the derivative of each differential state, and each algebraic state
// itself. That is possible exactly when the system has index 1. Its roots stay the same.
import { ScaledLu } from "../linalg/lu.js";
import { unitVector } from "../linalg/vector.js";
import type { Term } from "./terms.js";

/** Whether a term reads one of the highest unknowns at a single time. */
export function isPrincipal({ column, order, kernel }: Term, algebraic: readonly boolean[]): boolean {
  return !kernel && (algebraic[column] || order === 1);
}

/** An entry below this share of the terms that it is made of has cancelled. */
const CANCELLED = 1e-13;

/**
 * The terms of x' = ... and of y = ..., none of which reads a highest unknown at the present time. If there is no such
 * form: a state whose highest unknown is left open.
 */
export function explicitForm(
  terms: readonly Term[],
  algebraic: readonly boolean[],
): readonly Term[] | number {
  const n = algebraic.length;
  const isPresent = (term: Term): boolean => term.delay === 0 && isPrincipal(term, algebraic);
  if (!algebraic.includes(true) && !terms.some(isPresent)) return terms;
  const leading = new Float64Array(n * n);
  const sizes = new Float64Array(n * n);
  for (let i = 0; i < n; i++) leading[i * (n + 1)] = sizes[i * (n + 1)] = algebraic[i] ? 0 : 1;
  for (const { row, column, value, order } of terms.filter(isPresent)) {
    if (order && algebraic[column]) continue;
    leading[row * n + column] -= value;
    sizes[row * n + column] += Math.abs(value);
  }
  const matrix = leading.map((entry, k) => (Math.abs(entry) > CANCELLED * sizes[k] ? entry : 0));
  const lu = new ScaledLu(matrix, new Float64Array(n).fill(1));
  if (!lu.regular) {
    const unused = algebraic.findIndex((_, j) => algebraic.every((_, i) => matrix[i * n + j] === 0));
    return unused >= 0 ? unused : Math.max(0, algebraic.indexOf(true));
  }
  const inverse = algebraic.map((_, i) => lu.solve(unitVector(n, i)));
  return terms
    .filter((term) => !isPresent(term))
    .flatMap((term) =>
      Array.from(inverse[term.row], (factor, row) => ({ ...term, row, value: factor * term.value })),
    )
    .filter(({ value }) => value !== 0);
}
