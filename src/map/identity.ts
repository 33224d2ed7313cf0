// When two points of a map are the same.

import { sizeWithin } from "../continuation/box.js";
import { type Outline, sameOrbit } from "../diagram/trace-cycles.js";
import { sameState } from "../diagram/trace-equilibria.js";
import type { CurveType, MapPoint } from "../io/map-results.js";
import type { System } from "../model/system.js";
import type { LocusStep } from "./step.js";

/** Two points that agree this well are the same: in the parameters, and in their state or orbit. */
const SAME = { equilibrium: [1e-6, 1e-4], cycle: [1e-4, 2e-3] };
/** The factors by which these are less accurate: the angle of a torus point, and a special point found on two curves. */
const SLACK = { angle: 10, special: 30 };

const isOrbit = (point: MapPoint): point is MapPoint & Outline => point.period !== undefined;

function apart(system: System, a: MapPoint, b: MapPoint, tolerance: number): boolean {
  return system.ranges.some((range) => {
    const [x, y] = [a.values[range.name], b.values[range.name]];
    return Math.abs(x - y) > tolerance * sizeWithin(range, x);
  });
}

/** Whether two points of curves of cycles have the same parameters. */
export const samePlace = (system: System, a: MapPoint, b: MapPoint): boolean =>
  !apart(system, a, b, SAME.cycle[0]);

/** Whether two points of curves of one type are the same. `system` has the sizes of the states. */
export function samePoint(system: System, type: CurveType, a: MapPoint, b: MapPoint, slack = 1): boolean {
  const [inPlane, inState] = SAME[a.state ? "equilibrium" : "cycle"].map((tolerance) => slack * tolerance);
  if (apart(system, a, b, inPlane)) return false;
  if (a.state)
    return (
      b.state !== undefined &&
      sameState(system, a.state, b.state, inState) &&
      Math.abs((a.omega ?? 0) - (b.omega ?? 0)) <= inState * (a.omega ?? 0)
    );
  if (!isOrbit(a) || !isOrbit(b)) return false;
  const other = type === "homoclinic" ? { ...b, period: a.period } : b;
  return (
    sameOrbit(system, a, other, inState) && Math.abs((a.angle ?? 0) - (b.angle ?? 0)) < SLACK.angle * inState
  );
}

type Found = NonNullable<LocusStep["special"]>;

export function sameSpecial(system: System, a: Found, b: Found): boolean {
  if (a.type !== b.type || a.ratio?.[1] !== b.ratio?.[1]) return false;
  // The state of a cycle depends on its phase.
  if (a.profile) return samePoint(system, "torus", { ...a, state: undefined }, { ...b, state: undefined });
  const asPoint = (special: Found): MapPoint => ({ ...special, omega: special.omegas[0] });
  return samePoint(system, "hopf", asPoint(a), asPoint(b), SLACK.special);
}
