// Whether a solution lies on a curve or a branch that is known only at the ends of its steps.
import type { MapPoint } from "../io/map-results.js";
import { anglesOf } from "../model/angles.js";
import type { System } from "../model/system.js";

/** Between two points, a curve keeps within this `share` of their distance from the straight line, and `least` besides. */
const BULGE = { share: 0.15, least: 1e-3 };

export type Solution = Pick<MapPoint, "values" | "state" | "omega" | "period" | "min" | "max" | "angle">;

/** The parameters as shares of their ranges. */
export const sharesOf = ({ ranges }: System, { values }: Pick<MapPoint, "values">): [number, number] => {
  const [x, y] = ranges.map(({ name, low, high }) => (values[name] - low) / (high - low));
  return [x, y];
};

/** Numbers in which 1 is a large change. The period of a homoclinic orbit says nothing, and is left out without `timed`. */
function coordinatesOf(system: System, solution: Solution, timed: boolean): number[] {
  const { state, min, max, omega, period = 1, angle = 0 } = solution;
  const angles = anglesOf(system);
  const levels = [state, min, max].flatMap((values) =>
    values
      ? system.model.states.flatMap((name, i) =>
          angles.includes(i)
            ? [Math.cos(values[name]), Math.sin(values[name])]
            : [Math.asinh(values[name] / system.sizes[i])],
        )
      : [],
  );
  // A Hopf curve may end with the frequency zero, so frequencies are compared by `misfit` itself.
  return [...sharesOf(system, solution), ...levels, timed ? Math.log(period) : 0, angle, omega ?? 0];
}

/** How far a solution is from a step, where up to 1 may be on it. The system has the sizes of the states. */
export function misfit(
  system: System,
  solution: Solution,
  from: Solution,
  to: Solution,
  timed = true,
): number {
  const all = [solution, from, to];
  if (all.some(({ state }) => !state !== !solution.state)) return Infinity;
  const [x, a, b] = all.map((point) => coordinatesOf(system, point, timed));
  const last = x.length - 1;
  const fastest = Math.max(x[last], a[last], b[last]) || 1;
  for (const point of [x, a, b]) point[last] /= fastest;
  const [chord, offset] = [b, x].map((point) => point.map((y, k) => y - a[k]));
  const squared = chord.reduce((sum, y) => sum + y * y, 0);
  const along = offset.reduce((sum, y, k) => sum + y * chord[k], 0) / squared || 0;
  const share = Math.max(0, Math.min(1, along));
  const distance = Math.sqrt(offset.reduce((sum, y, k) => sum + (y - share * chord[k]) ** 2, 0));
  return distance / (BULGE.share * Math.sqrt(squared) + BULGE.least);
}

/** Whether a solution may lie on the curve through some points. */
export function liesAlong(
  system: System,
  solution: Solution,
  points: readonly Solution[],
  timed = true,
): boolean {
  const place = sharesOf(system, solution);
  const shares = points.map((point) => sharesOf(system, point));
  // In the plane alone, a step bulges by no more than its length and those of its neighbours.
  const isBeside = (k: number): boolean =>
    place.every((x, axis) => {
      const near = shares.slice(Math.max(0, k - 1), k + 3).map((point) => point[axis]);
      const [low, high] = [Math.min(...near), Math.max(...near)];
      return Math.abs(2 * x - low - high) <= 2 * (high - low + BULGE.least);
    });
  return points.slice(1).some((to, k) => isBeside(k) && misfit(system, solution, points[k], to, timed) <= 1);
}

/** Pairs the items of two lists whose `cost` is at most 1, the cheapest first. Returns what is left of each. */
export function pairUp<A, B>(
  first: readonly A[],
  second: readonly B[],
  cost: (a: A, b: B) => number,
): [A[], B[]] {
  const [left, right] = [new Set(first), new Set(second)];
  const pairs = first
    .flatMap((a) => second.map((b) => ({ a, b, cost: cost(a, b) })))
    .filter((pair) => pair.cost <= 1)
    .sort((x, y) => x.cost - y.cost);
  for (const { a, b } of pairs) {
    if (!left.has(a) || !right.has(b)) continue;
    left.delete(a);
    right.delete(b);
  }
  return [[...left], [...right]];
}
