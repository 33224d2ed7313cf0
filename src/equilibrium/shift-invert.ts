// Candidates for the roots of a large system, by Arnoldi's method on (A - σ)⁻¹ for the Chebyshev generator A.
// Eliminating the histories leaves one system of order n, so A is never formed.
import { Arnoldi } from "../linalg/arnoldi.js";
import { heap } from "../linalg/heap.js";
import { ScaledLu } from "../linalg/lu.js";
import type { ComplexPair } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";
import { gridOf } from "./chebyshev.js";

/** Resolves about four turns within the longest delay. The dips of |det Δ| lead to the roots higher up. */
const DEGREE = 24;
/** σ, in units of one over the longest delay, off any round value. */
const SHIFT = 0.37;

/** Solves (A - σ) y = x. A vector holds the present value and then the history of each state. */
function resolvent(
  { n, terms, longestDelay }: Characteristic,
  shift: number,
): (x: Float64Array) => Float64Array {
  const { derivative, sharesAt } = gridOf(DEGREE, longestDelay);
  const inner = derivative.flatMap((row, i) => row.slice(1).map((entry, j) => entry - (i === j ? shift : 0)));
  const past = new ScaledLu(Float64Array.from(inner));
  // The history that a present value of 1 brings with it, which is exp(σθ).
  const free = Float64Array.of(1, ...past.solve(Float64Array.from(derivative, (row) => -row[0])));
  const rows = terms.map((term) => ({ ...term, shares: sharesAt(term.delay) }));
  const valueAt = (shares: readonly number[], y: Float64Array, at: number): number =>
    shares.reduce((sum, share, j) => sum + share * y[at + j], 0);
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) matrix[i * n + i] = -shift;
  for (const { row, column, shares, value } of rows)
    matrix[row * n + column] += value * valueAt(shares, free, 0);
  const present = new ScaledLu(matrix);
  const size = DEGREE + 1;
  return (x) => {
    const y = new Float64Array(x.length);
    const rhs = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      rhs[i] = x[i * size];
      y.set(past.solve(x.subarray(i * size + 1, (i + 1) * size)), i * size + 1);
    }
    for (const { row, column, delay, shares, value } of rows)
      if (delay > 0) rhs[row] -= value * valueAt(shares, y, column * size);
    present.solve(rhs).forEach((value, i) => {
      for (let j = 0; j < size; j++) y[i * size + j] += value * free[j];
    });
    return y;
  };
}

/** About a third of `dimension` roots nearest zero, the nearest first, among spurious values. */
export function nearestEigenvalues(block: Characteristic, dimension: number): ComplexPair[] {
  const shift = SHIFT / block.longestDelay;
  const solve = resolvent(block, shift);
  const length = block.n * (DEGREE + 1);
  return heap.scoped(() => {
    const apply = (x: number, out: number): void => {
      const y = solve(heap.read(x, length));
      heap.doubles.set(y, out);
    };
    const arnoldi = new Arnoldi([{ size: length, deflated: [], apply }], 1);
    arnoldi.growTo(dimension);
    return arnoldi
      .values()
      .map(([re, im]): ComplexPair => [shift + re / (re * re + im * im), -im / (re * re + im * im)]);
  });
}
