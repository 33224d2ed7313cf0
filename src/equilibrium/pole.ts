// Points ahead on a branch where a denominator of the model is zero. A step must not pass one: it would land on another
// branch, or span Hopf points without end.

import type { Pose } from "../continuation/curve.js";
import { bisect } from "../linalg/bisection.js";
import { Random } from "../linalg/random.js";
import { shifted } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { linearisedAt } from "./linearisation.js";

export interface Pole {
  /** In the units of the chart, along the tangent. */
  readonly distance: number;
  /** The parameter and the states there. */
  readonly u: Float64Array;
}

/** These reach the rounding of the distance. */
const BISECTIONS = 50;
/** The Jacobian is compared within these two distances of a zero, in the units of the chart. */
const AROUND = { wide: 1e-2, narrow: 3e-4 };
/** The two seeded directions have entries from these upwards, so that they are not parallel. */
const LEAST_ENTRIES = [0.2, 1];
/** A continuous entry varies less over the narrow distance than these shares of its wider variation, or of itself. */
const CONTINUOUS = { ofWide: 1 / 3, ofEntry: 1e-3 };

/** Whether the Jacobian has a limit at a point, as that of x / (1 - exp(-x)) has at zero. */
function isRemovable(system: System, u: Float64Array, units: Float64Array): boolean {
  const random = new Random();
  const directions = LEAST_ENTRIES.map((least) =>
    units.map((unit) => unit * (least + Math.abs(random.next()) / 2)),
  );
  const [wide, narrow] = [AROUND.wide, AROUND.narrow].map((distance) =>
    directions.map(
      (direction) => linearisedAt(system, shifted(u, distance, direction).with(0, u[0])).entries,
    ),
  );
  return narrow[0].every(
    (entry, e) =>
      Math.abs(entry - narrow[1][e]) <=
      Math.max(CONTINUOUS.ofWide * Math.abs(wide[0][e] - wide[1][e]), CONTINUOUS.ofEntry * Math.abs(entry)),
  );
}

/** The nearest pole or 0/0 that the tangent leads to within `reach`. */
export function poleAhead(
  system: System,
  { u, tangent }: Pose,
  units: Float64Array,
  reach: number,
): Pole | undefined {
  const { divisors } = system.dynamics;
  if (!divisors) return undefined;
  const speed = Math.hypot(...tangent.map((x, i) => x / units[i]));
  const ahead = (distance: number): Float64Array => shifted(u, distance / speed, tangent);
  const divisorsAt = (point: Float64Array): Float64Array =>
    divisors(system.constantInputs(point.subarray(1)), system.parametersAt(point[0]));
  const [here, there] = [divisorsAt(u), divisorsAt(ahead(reach))];
  let nearest: Pole | undefined;
  for (let k = 0; k < here.length; k++) {
    if (!(here[k] * there[k] < 0)) continue;
    const passed = (distance: number): boolean => !(divisorsAt(ahead(distance))[k] * here[k] > 0);
    const [, high] = bisect(passed, 0, reach, BISECTIONS);
    if (high < (nearest?.distance ?? Infinity) && !isRemovable(system, ahead(high), units))
      nearest = { distance: high, u: ahead(high) };
  }
  return nearest;
}
