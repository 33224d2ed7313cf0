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

/** Chebyshev points over a memory. Point 0 is the present, and the others go back in time. */
export function gridOf(
  degree: number,
  memory: number,
): { derivative: number[][]; sharesAt(delay: number): number[] } {
  const points = Array.from(
    { length: degree + 1 },
    (_, j) => j && memory * Math.sin((Math.PI * j) / (2 * degree)) ** 2,
  );
  const weights = points.map((_, j) => (j % 2 ? -1 : 1) / (j === 0 || j === degree ? 2 : 1));
  return {
    // The rows for the points from 1 on.
    derivative: points.slice(1).map((point, k) => {
      const row = points.map((other, j) => (j === k + 1 ? 0 : weights[j] / weights[k + 1] / (other - point)));
      return row.with(k + 1, -row.reduce((a, b) => a + b));
    }),
    sharesAt(delay) {
      const hit = points.findIndex((point) => Math.abs(point - delay) <= Number.EPSILON * memory);
      const shares = points.map((point, j) => (hit < 0 ? weights[j] / (delay - point) : Number(j === hit)));
      const total = shares.reduce((a, b) => a + b);
      return shares.map((share) => share / total);
    },
  };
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
    const grid = gridOf(degree, memory);
    const index = Array.from({ length: degree + 1 }, (_, j) => (j === 0 ? state : next++));
    grid.derivative.forEach((row, i) => {
      for (const [j, entry] of row.entries()) matrix[index[i + 1] * size + index[j]] = entry;
    });
    for (const { row, column, delay, value } of block.terms) {
      if (column !== state) continue;
      for (const [j, share] of grid.sharesAt(delay).entries()) matrix[row * size + index[j]] += value * share;
    }
  });
  return eigenvalues(matrix, size);
}
