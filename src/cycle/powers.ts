// From the node values of one interval to the coefficients of powers of a variable that runs from -1 to 1 there.
import { lagrangeShares } from "../linalg/lagrange.js";
import type { Basis } from "./basis.js";

/** Each has a row for each power, and a column for each node. */
export interface Powers {
  readonly values: Float64Array;
  /** Of the polynomial of one degree less that agrees at the collocation points. */
  readonly reduced: Float64Array;
  /** Of the derivative by that variable. */
  readonly slopes: Float64Array;
}

const known = new WeakMap<Basis, Powers>();

/** The coefficients of the Lagrange polynomial of one of some points in [0, 1]. */
function coefficientsOf(points: Float64Array, j: number): number[] {
  let coefficients = [1];
  for (const [k, point] of points.entries()) {
    const [zero, gap] = [2 * point - 1, 2 * (points[j] - point)];
    if (k !== j)
      coefficients = [...coefficients, 0].map((c, i) => ((coefficients[i - 1] ?? 0) - zero * c) / gap);
  }
  return coefficients;
}

export function powersOf(basis: Basis): Powers {
  let powers = known.get(basis);
  if (powers) return powers;
  const { nodes, collocationPoints } = basis;
  const size = nodes.length;
  const [values, reduced] = [new Float64Array(size * size), new Float64Array(size * size)];
  for (let j = 0; j < size; j++)
    for (const [k, c] of coefficientsOf(nodes, j).entries()) values[k * size + j] = c;
  for (const [c, point] of collocationPoints.entries()) {
    const shares = lagrangeShares(nodes, point, new Float64Array(size));
    for (const [k, coefficient] of coefficientsOf(collocationPoints, c).entries())
      for (let j = 0; j < size; j++) reduced[k * size + j] += coefficient * shares[j];
  }
  const slopes = values.map((_, at) => (Math.floor(at / size) + 1) * (values[at + size] ?? 0));
  powers = { values, reduced, slopes };
  known.set(basis, powers);
  return powers;
}
