// Candidates for the roots of a large system, by Arnoldi's method on (A - σ)⁻¹ for the Chebyshev generator A.
// Eliminating the histories leaves one system of order n, so A is never formed.

import { Arnoldi } from "../linalg/arnoldi.js";
import { heap, kernels } from "../linalg/heap.js";
import { ScaledLu } from "../linalg/lu.js";
import { factored, withVector } from "../linalg/sparse.js";
import { type ComplexPair, dot, unitVector } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";
import { gridOf } from "./chebyshev.js";
import { patternOf } from "./terms.js";

/** Resolves about four turns within the longest delay. The dips of |det Δ| lead to the roots higher up. */
const DEGREE = 24;
/** σ, off any round value, in units of one over the longest delay or of the width of the strip that is searched. */
const SHIFT = 0.37;
/** The Krylov basis takes at most 160 MB. */
const MOST_DOUBLES = 2e7;

const degreeOf = (longestDelay: number): number => (longestDelay > 0 ? DEGREE : 0);

/** Solves (A - σ) y = x on the heap. */
function resolvent(
  { n, terms, longestDelay }: Characteristic,
  shift: number,
): (x: number, y: number) => void {
  const degree = degreeOf(longestDelay);
  const size = degree + 1;
  const { derivative, sharesAt } = gridOf(degree, longestDelay);
  const inner = derivative.flatMap((row, i) => row.slice(1).map((entry, j) => entry - (i === j ? shift : 0)));
  const past = degree > 0 ? new ScaledLu(Float64Array.from(inner)) : undefined;
  const historyOf = (rhs: Float64Array): Float64Array => past?.solve(rhs) ?? rhs;
  // The history that a present value of 1 brings with it, which is exp(σθ), and that of each point of x.
  const free = Float64Array.of(1, ...historyOf(Float64Array.from(derivative, (row) => -row[0])));
  const responses = derivative.map((_, j) => historyOf(unitVector(degree, j)));
  const known = new Map<number, Float64Array>();
  const shares = terms.map(({ delay }) => {
    const own = known.get(delay) ?? Float64Array.from(sharesAt(delay));
    known.set(delay, own);
    return own;
  });
  const values = Float64Array.from(terms, ({ value }, e) => value * dot(shares[e], free));
  const present = factored(withVector({ ...patternOf(n, terms), values }, new Float64Array(n).fill(-shift)));
  // A vector holds all states at the first point, then all at the next.
  return (x, y) => {
    heap.doubles.fill(0, y, y + n * size);
    responses.forEach((response, j) => {
      for (let k = 0; k < degree; k++) kernels.addTo(y + (k + 1) * n, response[k], x + (j + 1) * n, n);
    });
    const rhs = heap.read(x, n);
    const { doubles } = heap;
    terms.forEach(({ row, column, delay, value }, e) => {
      for (let k = 1; delay > 0 && k < size; k++)
        rhs[row] -= value * shares[e][k] * doubles[y + k * n + column];
    });
    const solution = present.solve(rhs);
    heap.doubles.set(solution, y);
    for (let k = 1; k < size; k++) kernels.addTo(y + k * n, free[k], y, n);
  };
}

/** About a third of `dimension` roots nearest zero, the nearest first, among spurious values. */
export function nearestEigenvalues(block: Characteristic, dimension: number, left: number): ComplexPair[] {
  const shift =
    SHIFT * Math.min(1 / block.longestDelay, block.large ? 2 * Math.abs(left) || Infinity : Infinity);
  const apply = resolvent(block, shift);
  const length = block.n * (degreeOf(block.longestDelay) + 1);
  return heap.scoped(() => {
    const arnoldi = new Arnoldi([{ size: length, deflated: [], apply }], 1);
    arnoldi.growTo(Math.min(dimension, MOST_DOUBLES / length));
    return arnoldi
      .values()
      .map(([re, im]): ComplexPair => [shift + re / (re * re + im * im), -im / (re * re + im * im)]);
  });
}
