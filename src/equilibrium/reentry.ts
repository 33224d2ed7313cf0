// A range that holds one fold of an S-shaped branch has equilibria beyond that fold, which are connected to the others
// only outside the range.
import { follow } from "../continuation/follow.js";
import { isFailure } from "../errors.js";
import type { Free, System } from "../model/system.js";
import type { EquilibriumSample } from "./chart.js";
import { EquilibriumCurve } from "./curve.js";
import { reversedEquilibrium, sampleAt } from "./start.js";

/** The limit on each pass, outside the range and across it. */
const MAX_STEPS = 400;
/** A pass heads for a pole once it watches this `factor` times the roots of its start, and so many `roots` more. Each step then takes seconds. */
const PILING = { factor: 3, roots: 24 };

/** The state at which a branch that starts at one end of a range leaves it, if it does so at the value `to`. */
function pass(
  system: System,
  range: Free,
  from: number,
  state: Float64Array,
  to: number,
  onStep: () => void,
): Float64Array | undefined {
  const upwards = sampleAt(system, range, from, state);
  const start = from === range.low ? upwards : reversedEquilibrium(upwards);
  let last: Float64Array | undefined;
  const curve = new EquilibriumCurve(system, range);
  const options = { levels: [], maxSteps: MAX_STEPS };
  for (const { sample } of follow<EquilibriumSample, unknown>(curve, start, options)) {
    onStep();
    if (sample.roots.length > PILING.factor * start.roots.length + PILING.roots) return undefined;
    last = sample.u;
  }
  return last?.[0] === to ? last.slice(1) : undefined;
}

/**
 * The point at which a branch that leaves the range comes back. Unless `anyReturn` will do, it must then cross the whole
 * range: one that only turns again, as it does for ever where a state is an angle, adds nothing. Outside, the parameter
 * moves by the width of the range or by its own size, and does not change its sign.
 */
export function reentry(
  system: System,
  range: Free,
  bound: number,
  state: Float64Array,
  onStep: () => void,
  anyReturn = false,
): EquilibriumSample | undefined {
  const { low, high } = range;
  if (bound !== low && bound !== high) return undefined;
  const beyond = bound + (bound === low ? -1 : 1) * Math.max(high - low, Math.abs(bound));
  const far = beyond * bound < 0 ? 0 : beyond;
  const outside = { ...range, low: Math.min(bound, far), high: Math.max(bound, far) };
  try {
    const entry = pass(system, outside, bound, state, bound, onStep);
    const crosses =
      entry && (anyReturn || pass(system, range, bound, entry, bound === low ? high : low, onStep));
    return crosses ? sampleAt(system, range, bound, entry) : undefined;
  } catch (error) {
    // A model need not exist outside the range.
    if (!isFailure(error)) throw error;
    return undefined;
  }
}
