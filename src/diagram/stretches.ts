// A branch of cycles as a series of stretches, each in the coordinates that suit it.

import type { CycleSample, CycleStart } from "../cycle/chart.js";
import { inMeanFrame } from "../cycle/drift.js";
import type { Family } from "../cycle/orbit.js";
import {
  afterFailure,
  beforeCrossing,
  beforeRounding,
  exposedStates,
  onApproach,
  type Span,
} from "../cycle/recast.js";
import { beyondPulse } from "../cycle/vanishing-pulse.js";
import { withWeakCounted } from "../cycle/weak.js";
import type { CyclePoint, End } from "../io/results.js";
import type { Traced } from "./trace.js";

type Step = Traced<CyclePoint, CycleSample>;

/** The ends that may be due to a coordinate. */
const SUSPECT: readonly End["reason"][] = ["failed", "leaves-domain"];

/**
 * The steps of the branch from `origin`, each with the family of its sample. `follow` traces one stretch.
 * None begins after `maxSteps` points, so a branch that changes its coordinates for ever still meets that limit.
 */
export function* inStretches(
  origin: CycleStart,
  maxSteps: number,
  follow: (start: CycleStart) => Iterable<Step>,
): Generator<Step & { readonly family: Family }> {
  const { system } = origin.family;
  // The last step of a stretch waits until the next stretch has made one of its own.
  let held: (Step & { family: Family }) | undefined;
  let taken = 0;
  for (let start: CycleStart | undefined = origin; start; ) {
    const family: Family = start.family;
    const exposed = exposedStates(family).length > 0;
    const steps = follow(start);
    let repeated = held !== undefined;
    let last: Span | undefined;
    let before: CycleSample | undefined;
    start = undefined;
    for (const step of steps) {
      const { sample, point, end } = step;
      const previous = before;
      before = sample;
      if (held && repeated) {
        repeated = false;
        if (!end) continue;
        const suspect = held.end && SUSPECT.includes(end.reason);
        yield { ...held, end: suspect ? held.end : end };
        return;
      }
      if (held) {
        const { end: _, ...passed } = held;
        yield passed;
      }
      held = undefined;
      const now = exposed ? { min: system.stateOf(point.min), max: system.stateOf(point.max) } : undefined;
      const here: CycleStart = { family, sample };
      // Solving a marked orbit again could move it back across its mark, which would then be met twice.
      const marked = step.requested || step.bifurcations.length > 0 || point.value === origin.sample.u[0];
      if (sample.singular || ++taken > maxSteps) start = undefined;
      else if (end)
        start = SUSPECT.includes(end.reason) ? (beyondPulse(here) ?? afterFailure(here)) : undefined;
      else if (!marked)
        start =
          beyondPulse(here) ??
          inMeanFrame(here) ??
          beforeCrossing(here) ??
          beforeRounding(here) ??
          withWeakCounted(here, previous) ??
          (last && now && onApproach(here, last, now));
      last = now;
      if (start) {
        held = { ...step, family };
        break;
      }
      yield { ...step, family };
    }
  }
}
