// Whoever asks for the roots of a linear equation at its equilibrium wants all of them. A zero root, as in
// x' = -x + x(t - 1), is then a result and no symmetry to take out.

import { Linearisation } from "../equilibrium/linearisation.js";
import type { System } from "../model/system.js";
import { toleranceOf } from "./detect.js";
import { placesOf, trialsOf } from "./trials.js";

/** Whether the derivatives of an autonomous model are the same at seeded states, for one value of its parameters. */
export function hasLinearEquations(system: System): boolean {
  const [first, second] = trialsOf(system, [placesOf(system)[0]], 2);
  const tolerance = toleranceOf(system);
  const same = second?.entries.every(
    (entry, e) => Math.abs(entry - first.entries[e]) <= tolerance * Math.abs(entry),
  );
  return same === true;
}

/** Whether nothing varies, and the guess is an equilibrium of linear equations. */
export function isLinearAtRest(system: System): boolean {
  if (system.ranges.length > 0 || system.dynamics.forcing) return false;
  return hasLinearEquations(system) && new Linearisation(system, system.guess, 0).settled;
}
