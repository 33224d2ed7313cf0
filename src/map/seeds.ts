// The points from which the curves of a map start.

import type { Level } from "../continuation/curve.js";
import type { CycleSeed } from "../cycle/locus.js";
import { outlineOf } from "../diagram/trace-cycles.js";
import type { LocusSeed } from "../equilibrium/locus.js";
import type { CurveType, MapPoint } from "../io/map-results.js";
import type { System } from "../model/system.js";

/** A point from which a curve can start, with what tells whether a known curve has passed it. */
export interface Seed<Start = LocusSeed | CycleSeed> {
  readonly type: CurveType;
  readonly point: MapPoint;
  /** The sizes of the states. */
  readonly sizes: Float64Array;
  readonly start: Start;
  /** Whether several pairs of roots cross here with one frequency. */
  readonly multiple?: boolean;
  /** Whether it is a Hopf point at which a state is negative whose guess is positive. */
  readonly negative?: boolean;
  /** How many doublings lie behind its orbit. In the seed of a step, they count from the orbit of that step. */
  readonly doublings?: number;
}

export const placeOn = ({ axis, value }: Level, other: number): number[] =>
  axis === 0 ? [value, other] : [other, value];

/** The seed at a bifurcation of cycles on a line. */
export function cycleSeed(
  system: System,
  line: Level,
  orbit: Pick<CycleSeed, "family" | "sample" | "kind" | "angle">,
): Seed {
  const { kind, family, sample, angle } = orbit;
  return {
    type: kind,
    point: { values: system.namedPlace(placeOn(line, sample.u[0])), ...outlineOf(orbit), angle },
    sizes: family.system.sizes,
    start: { ...orbit, free: 1 - line.axis, other: line.value },
  };
}
