// What a branch meets while it runs along a continuum of neutral cycles.
import { PROMISED } from "../cycle/accuracy.js";
import type { CycleStart } from "../cycle/chart.js";
import { crossingBetween, isNeutral } from "../cycle/continuum.js";
import { profileOf } from "../io/profile.js";
import type { CyclePoint } from "../io/results.js";
import type { TracedCycle } from "./trace-cycles.js";

/**
 * A continuum has no bound if its orbits outgrow the precision of the equations: at this multiple of the states' sizes,
 * and still growing by this factor in a step. Next to a homoclinic orbit they stop growing.
 */
const UNBOUNDED = { swing: 100, growth: 1.05 };

/** The same steps with the branch points of any continuum, and with an end where one grows without bound. */
export function* withNeutralCycles(
  steps: Iterable<TracedCycle>,
  pointOf: (orbit: CycleStart) => CyclePoint,
): Generator<TracedCycle> {
  // A neutral step is held until the next one is known, since it may be the last.
  let held: TracedCycle | undefined;
  let growing = false;
  let value: number | undefined;
  for (const step of steps) {
    const { family, sample } = step;
    const neutral = isNeutral(sample);
    if (held && value !== undefined) {
      const lost = step.end?.reason === "failed" || step.point.error > PROMISED.multipliers;
      if (lost && growing && swingOf(held) > UNBOUNDED.swing) {
        const message = `The cycles${family.system.showValue(value)} form a continuum of neutral orbits, which grows without bound.`;
        yield { ...held, end: { reason: "leaves-domain", value, message } };
        return;
      }
      yield held;
      growing = swingOf(step) > UNBOUNDED.growth * swingOf(held);
      const regular = neutral && held.family === family && !held.sample.singular && !sample.singular;
      const crossing = regular ? crossingBetween(family, held.sample, sample) : undefined;
      if (crossing)
        yield branchPoint({ family, sample: crossing }, pointOf({ family, sample: crossing }), held);
    }
    held = neutral && !step.end && !sample.flat ? step : undefined;
    value = neutral ? (value ?? step.point.value) : undefined;
    if (!held) yield step;
  }
}

function swingOf({ family: { system }, point: { min, max } }: TracedCycle): number {
  return Math.max(...system.model.states.map((name, i) => (max[name] - min[name]) / system.sizes[i]));
}

function branchPoint({ family, sample }: CycleStart, point: CyclePoint, before: TracedCycle): TracedCycle {
  const { value, period, min, max, multipliers } = point;
  const valueError = Math.abs(value - before.point.value) + sample.accuracy.orbitError * family.parameterUnit;
  const orbit = { period, min, max, multipliers, profile: profileOf(family, sample) };
  const bifurcations = [{ type: "cycle-branch-point" as const, value, valueError, ...orbit }];
  return { family, sample, point, bifurcations, requested: false, warnings: [] };
}
