// Whoever asks for the roots of a linear equation at its equilibrium wants all of them. A zero root, as in
// x' = -x + x(t - 1), is then a result and no symmetry to take out.

import { Linearisation } from "../equilibrium/linearisation.js";
import type { System } from "../model/system.js";
import { toleranceOf } from "./detect.js";
import { trialsOf } from "./trials.js";

/** Whether nothing varies, and the guess is an equilibrium of linear equations. */
export function isLinearAtRest(system: System): boolean {
  if (system.ranges.length > 0 || system.dynamics.forcing) return false;
  const [first, second] = trialsOf(system, [system.parametersAt(0)], 2);
  const tolerance = toleranceOf(system);
  const same = second?.entries.every(
    (entry, e) => Math.abs(entry - first.entries[e]) <= tolerance * Math.abs(entry),
  );
  return same === true && new Linearisation(system, system.guess, 0).settled;
}
