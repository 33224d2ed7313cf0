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
  const isPresent = (term: Term): boolean => term.delay === 0 && isPrincipal(term, algebraic);
  if (!algebraic.includes(true) && !terms.some(isPresent)) return terms;
  const present = terms.filter(isPresent);
  // The equations of all other states are explicit already, and none of these reads their derivatives.
  const touched = new Set(present.flatMap(({ row, column }) => [row, column]));
  const states = [...algebraic.keys()].filter((i) => algebraic[i] || touched.has(i));
  const places = new Map(states.map((state, place) => [state, place]));
  const n = states.length;
  const leading = new Float64Array(n * n);
  const sizes = new Float64Array(n * n);
  for (let i = 0; i < n; i++) leading[i * (n + 1)] = sizes[i * (n + 1)] = algebraic[states[i]] ? 0 : 1;
  for (const { row, column, value, order } of present) {
    if (order && algebraic[column]) continue;
    const at = (places.get(row) ?? 0) * n + (places.get(column) ?? 0);
    leading[at] -= value;
    sizes[at] += Math.abs(value);
  }
  const matrix = leading.map((entry, k) => (Math.abs(entry) > CANCELLED * sizes[k] ? entry : 0));
  const lu = new ScaledLu(matrix, new Float64Array(n).fill(1));
  if (!lu.regular) {
    const unused = states.find((_, j) => states.every((_, i) => matrix[i * n + j] === 0));
    return unused ?? Math.max(0, algebraic.indexOf(true));
  }
  const inverse = new Map(
    states.map((state, i) => [
      state,
      Array.from(lu.solve(unitVector(n, i)), (factor, k) => ({ row: states[k], factor })).filter(
        ({ factor }) => factor !== 0,
      ),
    ]),
  );
  return terms
    .filter((term) => !isPresent(term))
    .flatMap(
      (term) =>
        inverse.get(term.row)?.map(({ row, factor }) => ({ ...term, row, value: factor * term.value })) ??
        term,
    )
    .filter(({ value }) => value !== 0);
}
