// At one point of a linear model, such as x' = a x + b x(t - 1) with a = -b, a zero root is a bifurcation and no symmetry.
import { Linearisation } from "../equilibrium/linearisation.js";
import type { System } from "../model/system.js";
import { shiftsOf, totalsAt } from "./detect.js";
import { trialsOf } from "./trials.js";

/** The share by which the parameters are changed, to see whether a symmetry lasts. */
const CHANGE = 0.02;

/** Whether nothing varies, the guess is an equilibrium of linear equations, and other parameters have no total or shift. */
export function isAccidental(system: System): boolean {
  if (system.ranges.length > 0 || system.dynamics.forcing) return false;
  const p = system.parametersAt(0);
  const [first, second] = trialsOf(system, [p], 2);
  if (!second || first.entries.some((entry, e) => entry !== second.entries[e])) return false;
  if (!new Linearisation(system, system.guess, 0).settled) return false;
  const other = p.map((x, k) => x + (Math.abs(x) || 1) * CHANGE * (1.5 + Math.sin(k + 1)));
  return totalsAt(system, other).length + shiftsOf(system, [other]).length === 0;
}
