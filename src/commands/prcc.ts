// Latin hypercube samples (McKay, Beckman and Conover 1979) and partial rank correlation coefficients, with the t test
// of Marino, Hogue, Ray and Kirschner (2008).
import { Matrix, solve } from "ml-matrix";
import { Random } from "../linalg/random.js";

/** A smaller p has lost too many digits in the subtraction from 1. */
const CANCELLED = 1e-6;
/** The sum of the tail stops at so many terms, or at one that is below its rounding. */
const TAIL = { terms: 1e6, negligible: 1e-17 };
/** Residuals of ranks that are smaller than this for each sample are rounding. */
const NO_RESIDUAL = 1e-8;

export interface Correlation {
  value: number;
  /** The two-sided probability of a coefficient this large with no true correlation. */
  p: number;
}

/** `count` points in the unit cube, one in each of `count` equal slices of every axis. */
export function latinHypercube(count: number, dimensions: number, seed: number): number[][] {
  const random = new Random(seed);
  const uniform = (): number => (random.next() + 1) / 2;
  const columns = Array.from({ length: dimensions }, () =>
    Array.from({ length: count }, (_, slice) => ({ key: uniform(), x: (slice + uniform()) / count }))
      .sort((a, b) => a.key - b.key)
      .map(({ x }) => x),
  );
  return Array.from({ length: count }, (_, i) => columns.map((column) => column[i]));
}

/** Ranks about their mean. Values within `resolution` of the first of a run are tied, and share its mean rank. */
function ranks(values: readonly number[], resolution = 0): number[] {
  const order = values.map((_, i) => i).sort((a, b) => values[a] - values[b]);
  const result = values.map(() => 0);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] - values[order[first]] <= resolution) end++;
    for (let k = first; k < end; k++) result[order[k]] = (first + end - order.length) / 2;
  }
  return result;
}

/** P(|R| ≥ |r|) for a correlation with `freedom` degrees of freedom: the tail of Student's distribution as a series in 1 - r². */
export function significanceOf(r: number, freedom: number): number {
  const x = 1 - r * r;
  const odd = freedom % 2;
  let term = Math.abs(r) * (odd ? (2 / Math.PI) * Math.sqrt(x) : 1);
  let power = odd;
  const advance = (): void => {
    term *= (x * (power + 1)) / (power + 2);
    power += 2;
  };
  let p = odd ? 1 - (2 / Math.PI) * Math.asin(Math.abs(r)) : 1;
  for (; power < freedom; advance()) p -= term;
  if (p > CANCELLED) return p;
  // The subtraction has lost its digits, but here the remaining terms fall quickly.
  let tail = 0;
  for (let i = 0; i < TAIL.terms && term > TAIL.negligible * tail; i++, advance()) tail += term;
  return tail;
}

/** The coefficient of each input with the output. `inputs` has one row for each sample. */
export function prcc(
  inputs: readonly (readonly number[])[],
  output: readonly number[],
  resolution = 0,
): Correlation[] {
  const columns = inputs[0].map((_, j) => ranks(inputs.map((row) => row[j])));
  const outputRanks = ranks(output, resolution);
  return columns.map((column, j) => {
    const both = new Matrix([column, outputRanks]).transpose();
    const others = new Matrix([column.map(() => 1), ...columns.filter((_, k) => k !== j)]).transpose();
    const residuals = Matrix.sub(both, others.mmul(solve(others, both)));
    const [x, y] = [0, 1].map((k) => residuals.getColumnVector(k));
    // When the other inputs explain all of the output, nothing is left to correlate.
    const lengths = y.norm() > NO_RESIDUAL * output.length ? x.norm() * y.norm() : Infinity;
    const value = Math.max(-1, Math.min(1, x.dot(y) / lengths)) + 0;
    return { value, p: significanceOf(value, output.length - 1 - columns.length) };
  });
}
