// A periodic orbit on a mesh, and what is measured on it.
import type { System } from "../model/system.js";
import { PROFILE } from "./collocation.js";
import type { Mesh } from "./mesh.js";

/** What all orbits of one branch share. */
export interface Family {
  readonly system: System;
  /** The states that are held as logarithms. */
  readonly logarithmic: readonly boolean[];
  /** The positive states that are zero throughout. */
  readonly absent: readonly boolean[];
  /** For each state, in the coordinate that holds it: a typical size, and the swing that counts as large. */
  readonly sizes: Float64Array;
  readonly swings: Float64Array;
  /** The change of the parameter that counts as large. */
  readonly parameterUnit: number;
  /** A fixed number of intervals, in place of a mesh that follows the tolerance. */
  readonly intervals?: number;
  /** About the most multipliers listed for an ordinary orbit, if fewer than usual will do. With 0, none is computed. */
  readonly mostMultipliers?: number;
}

export interface Orbit {
  readonly mesh: Mesh;
  /** The parameter, the period and the profile. */
  readonly u: Float64Array;
}

/** For each state, half the range of the node values. */
export function halfRanges({ mesh, u }: Orbit): Float64Array {
  const ranges = new Float64Array(mesh.n);
  for (let i = 0; i < mesh.n; i++) {
    let low = Infinity;
    let high = -Infinity;
    for (let k = PROFILE + i; k < u.length; k += mesh.n) {
      low = Math.min(low, u[k]);
      high = Math.max(high, u[k]);
    }
    ranges[i] = (high - low) / 2;
  }
  return ranges;
}

/** A vector over (parameter, period, profile), moved from one mesh to another. */
export function transfer(vector: Float64Array, from: Mesh, to: Mesh): Float64Array {
  if (from === to) return vector;
  const moved = new Float64Array(PROFILE + to.length);
  moved.set(vector.subarray(0, PROFILE));
  from.sample(vector.subarray(PROFILE), to.times(), moved.subarray(PROFILE));
  return moved;
}

/** The least and greatest value of each state on the orbit itself, between the nodes too, in the model's own terms. */
export function extremes(
  orbit: Orbit,
  logarithmic: readonly boolean[],
): { min: Float64Array; max: Float64Array } {
  const ranges = halfRanges(orbit);
  const [min, max] = [-1, 1].map((sign) =>
    ranges.map((range, i) => {
      const value = sign * peak(orbit, i, sign, range);
      return logarithmic[i] ? Math.exp(value) : value;
    }),
  );
  return { min, max };
}

/** Parabolas fitted for one peak, each over points 16 times closer than the last. */
const PEAK_SEARCHES = 4;

/** The maximum of sign × state i. Every local peak of the nodes that could be the highest is refined. */
function peak({ mesh, u }: Orbit, i: number, sign: number, range: number): number {
  const { n, nodes, basis } = mesh;
  const { degree } = basis;
  const at = (node: number): number => sign * u[PROFILE + (node < 0 ? node + nodes : node) * n + i];
  let highest = -Infinity;
  for (let node = 0; node < nodes; node++) highest = Math.max(highest, at(node));
  const shares = new Float64Array(degree + 1);
  /** The peak of one polynomial between two of its nodes, by parabolas through ever closer points. */
  const between = (left: number): number => {
    const [first, j] = [left - (left % degree), left % degree];
    const value = (x: number): number => {
      basis.lagrange(x, shares, 0);
      let sum = 0;
      for (let k = 1; k <= degree; k++) sum += shares[k] * (at(first + k) - at(first));
      return at(first) + sum;
    };
    const [low, high] = [basis.nodes[j], basis.nodes[j + 1]];
    let x = (low + high) / 2;
    for (let search = 0, h = (high - low) / 2; search < PEAK_SEARCHES; search++, h /= 16) {
      const [before, here, after] = [value(x - h), value(x), value(x + h)];
      const bend = 2 * here - before - after;
      x = Math.min(
        high,
        Math.max(low, x + (bend > 0 ? (h * (after - before)) / (2 * bend) : Math.sign(after - before))),
      );
      if (search > 0 && (x === low || x === high)) break;
    }
    return value(x);
  };
  let best = highest;
  for (let node = 0; node < nodes && range > 0; node++) {
    if (at(node) < highest - range / 10 || at(node) < at(node - 1) || at(node) <= at(node + 1)) continue;
    best = Math.max(best, between(node), between((node + nodes - 1) % nodes));
  }
  return best;
}
