// Approximate characteristic roots as eigenvalues of the infinitesimal generator, φ ↦ φ' on [-τ, 0] with the delay
// equation as its condition at 0, collocated at Chebyshev points (Breda, Maset and Vermiglio 2005).
// Only states that are delayed carry a history, each over its own longest delay.
import { eigenvalues } from "../linalg/eigenvalues.js";
import type { ComplexPair } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";

/** exp(λθ) is resolved once the degree passes |λ| τ / 2; the rest is margin. */
const degreeFor = (radius: number, delay: number): number => Math.ceil(0.6 * radius * delay) + 10;

function memories(block: Characteristic): Float64Array {
  const longest = new Float64Array(block.n);
  for (const { column, delay } of block.terms) longest[column] = Math.max(longest[column], delay);
  return longest;
}

/** The order of the matrix that resolves the roots with |λ| up to `radius`. */
export function generatorSize(block: Characteristic, radius: number): number {
  return memories(block).reduce((size, delay) => size + (delay > 0 ? degreeFor(radius, delay) : 0), block.n);
}

/** Candidates for the roots with |λ| up to `radius`, among spurious values. Exact when nothing is delayed. */
export function generatorEigenvalues(block: Characteristic, radius: number): ComplexPair[] {
  const size = generatorSize(block, radius);
  const matrix = new Float64Array(size * size);
  let next = block.n;
  memories(block).forEach((memory, state) => {
    const degree = memory > 0 ? degreeFor(radius, memory) : 0;
    // Point 0 is the present value; the others go back in time.
    const points = Array.from(
      { length: degree + 1 },
      (_, j) => j && memory * Math.sin((Math.PI * j) / (2 * degree)) ** 2,
    );
    const weights = points.map((_, j) => (j % 2 ? -1 : 1) / (j === 0 || j === degree ? 2 : 1));
    const index = points.map((_, j) => (j === 0 ? state : next++));
    for (let i = 1; i <= degree; i++) {
      for (let j = 0; j <= degree; j++) {
        if (j === i) continue;
        const entry = weights[j] / weights[i] / (points[j] - points[i]);
        matrix[index[i] * size + index[j]] = entry;
        matrix[index[i] * size + index[i]] -= entry;
      }
    }
    for (const { row, column, delay, value } of block.terms) {
      if (column !== state) continue;
      const hit = points.findIndex((point) => Math.abs(point - delay) <= Number.EPSILON * memory);
      const shares = points.map((point, j) => (hit < 0 ? weights[j] / (delay - point) : Number(j === hit)));
      const total = shares.reduce((a, b) => a + b);
      for (const [j, share] of shares.entries()) matrix[row * size + index[j]] += (value * share) / total;
    }
  });
  return eigenvalues(matrix, size);
}
