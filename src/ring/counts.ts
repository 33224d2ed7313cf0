// The number of unstable multipliers along the branch of a pattern, where some cannot be told from 1.
// Such a multiplier is taken to lie on the side on which it is found further along the branch.
import { fromOne, withoutNearest } from "../cycle/weak.js";
import type { CyclePoint } from "../io/results.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";

/** A multiplier has a side beyond the `least` distance from 1 and this multiple of its error, and surely beyond the `most`. */
const SIDE = { least: 1e-7, errors: 3, most: 1e-3 };

/** The points between two bifurcations, and the bounds on their count. */
interface Run {
  readonly points: readonly CyclePoint[];
  least: number;
  most: number;
}

const outside = (multipliers: readonly ComplexPair[]): number =>
  multipliers.filter((z) => modulus(z) > 1).length;

function unsigned({ multipliers, error }: CyclePoint): number {
  const margin = Math.min(SIDE.most, Math.max(SIDE.least, SIDE.errors * error));
  return multipliers.filter((z) => fromOne(z) < margin).length;
}

const surely = (point: CyclePoint, weak = unsigned(point)): number =>
  outside(withoutNearest(point.multipliers, weak));

function runOf(points: readonly CyclePoint[]): Run {
  return {
    points,
    least: Math.max(...points.map((point) => surely(point))),
    most: Math.min(...points.map((point) => surely(point) + unsigned(point))),
  };
}

/**
 * Sets the count of each point that has such a multiplier. `runs` are the ordinary points between the bifurcations, in order.
 * Returns the points at which the side is still unknown. There, it does not count as unstable.
 */
export function settleCounts(lists: readonly (readonly CyclePoint[])[]): CyclePoint[] {
  const runs = lists.filter(({ length }) => length > 0).map(runOf);
  const carry = (known: Run, open: Run, from: CyclePoint, to: CyclePoint): void => {
    if (known.least !== known.most || open.least >= open.most) return;
    const weak = unsigned(to);
    const count = surely(to) + known.least - surely(from, weak);
    if (count >= open.least && count <= open.most) open.least = open.most = count;
  };
  const last = ({ points }: Run): CyclePoint => points[points.length - 1];
  for (let k = runs.length - 1; k > 0; k--) carry(runs[k], runs[k - 1], runs[k].points[0], last(runs[k - 1]));
  for (let k = 1; k < runs.length; k++) carry(runs[k - 1], runs[k], last(runs[k - 1]), runs[k].points[0]);
  for (const { points, least, most } of runs)
    for (const point of points)
      if (point.unstable !== null && least <= most && unsigned(point) > 0) point.unstable = least;
  return runs.flatMap(({ points, least, most }) => (least < most ? points : []));
}
