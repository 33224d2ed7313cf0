// What is unusual about an orbit beyond which no step succeeds.
import { brief } from "../errors.js";
import { modulus } from "../linalg/vector.js";
import { maxIntervals } from "./adapt.js";
import { type CycleSample, INDICATOR } from "./chart.js";
import { PERIOD } from "./collocation.js";
import { extremes, type Family, inputsAt } from "./orbit.js";

/** What counts as unusual. */
const UNUSUAL = {
  /** The least value of a state, as a share of its greatest. */
  depth: 1e-8,
  /** The swing of a state over its size. */
  growth: 30,
  /** The share of the parameter in the tangent. */
  vertical: 1e-5,
  multiplier: 1e12,
  /** The narrowest interval, as a share of the period. */
  front: 1e-6,
  /** The error of the multipliers on a fixed mesh. */
  error: 1e-2,
  /** The distance of a multiplier from 1. */
  nearOne: 1e-3,
};

const RESTART = "To see stable cycles beyond that point, add --probe.";

export function diagnoseCycle(family: Family, sample: CycleSample): string {
  const { system } = family;
  const { states } = system.model;
  const { mesh, u, floquet, indicators } = sample;
  const { min, max } = extremes(sample, family);
  const inputs = Array.from(mesh.times(), (time) => inputsAt(family, sample, time));
  const corner = system.dynamics.cornerAmong?.(inputs, system.parametersAt(u[0]));
  if (corner === "a jump")
    return "Simulate the model there, or replace the switch by a steep smooth step, such as tanh.";
  if (corner) return `The orbit crosses ${corner}. Replace that term by a smooth one.`;
  if (family.intervals !== undefined && !(sample.accuracy.multiplierError < UNUSUAL.error))
    return `The mesh of ${family.intervals} intervals is too coarse for the orbit. Raise --mesh, or leave it out.`;
  if (mesh.intervals >= maxIntervals(mesh))
    return `The orbit, of period ${brief(u[PERIOD])}, needs more than the limit of ${mesh.intervals} intervals. Narrow the range.`;
  const grown = states.findIndex((_, i) => max[i] - min[i] > UNUSUAL.growth * system.sizes[i]);
  const { narrowest } = mesh;
  if (narrowest < UNUSUAL.front && !mesh.pins)
    return `The orbit has a front that lasts about ${narrowest.toPrecision(1)} of its period. Bring the time scales of the model closer, or narrow the range.`;
  const deep = states.findIndex((_, i) => min[i] > 0 && min[i] < UNUSUAL.depth * max[i]);
  if (deep >= 0)
    return `${states[deep]} falls to ${min[deep].toPrecision(1)} on the orbit, next to the boundary at zero. Narrow the range, or write the model in the logarithm of ${states[deep]}.`;
  if (grown >= 0)
    return `The orbit is growing: ${states[grown]} runs from ${brief(min[grown])} to ${brief(max[grown])}. Check with simulate whether solutions stay bounded there.`;
  const largest = Math.max(0, ...floquet.multipliers.map(modulus));
  if (Math.abs(indicators[INDICATOR.fold].value) < UNUSUAL.vertical && !sample.singular)
    return `The branch is vertical: the orbit changes while the parameter stands still, as in a canard explosion or next to a homoclinic orbit. ${RESTART}`;
  if (largest > UNUSUAL.multiplier)
    return `The orbit is very unstable, with a multiplier of ${largest.toPrecision(1)}. ${RESTART}`;
  if (
    floquet.multipliers.filter(([re, im]) => Math.hypot(re - 1, im) < UNUSUAL.nearOne).length >
    (sample.singular ? 1 : 0)
  )
    return "A multiplier is next to 1, so the cycles may not be isolated there. Change another parameter slightly.";
  return `The last orbit has the period ${brief(u[PERIOD])}. ${RESTART}`;
}
