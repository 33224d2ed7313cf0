// A branch is audited while it is followed, and a stretch that contradicts itself is followed again more carefully.

import type { Curve, Sample } from "../../continuation/curve.js";
import type { Caution } from "../../continuation/follow.js";
import type { Visit } from "../../continuation/visits.js";
import type { CyclePoint, EquilibriumPoint } from "../../io/results.js";
import type { Setting } from "../../jobs/options.js";
import { isBroken } from "../record.js";
import { type BranchStep, type Traced, trace } from "../trace.js";
import { contradictions, type Entry, isDecided } from "./points.js";

/** The factors by which the steps are shortened in the further passes over one stretch. */
const SHORTENINGS = [4, 16];
/** The steps in which a pass gets up to its length. */
const RUN_UP = 8;
/** The most further passes on one branch. */
const MAX_PASSES = 12;
/** The most points that wait for a decided one. */
const MOST_HELD = 40;

/**
 * As `trace`. What no pass mends stays as the first one found it, for the audit of the diagram to report.
 * No point waits for a decided one where a symmetry says that the count `staysUndecided`.
 */
export function* traceAudited<Point extends EquilibriumPoint | CyclePoint, S extends Sample, Event>(
  setting: Setting,
  curve: Curve<NoInfer<S>, Event>,
  origin: S,
  describe: (visit: Visit<S, Event>) => BranchStep<Point>,
  hopfAt?: (sample: S) => Entry["hopf"],
  staysUndecided?: (sample: S) => boolean,
): Generator<Traced<Point, S>> {
  type Step = Traced<Point, S>;
  /** A pass, and those of its points that have not been handed out. */
  type Pass = { readonly steps: Generator<Step>; readonly held: Step[] };
  const entryOf = ({ point, bifurcations, sample }: Step): Entry => ({
    point,
    bifurcations,
    singular: sample.singular,
    hopf: hopfAt?.(sample),
  });
  const decided = (step: Step): boolean => isDecided(entryOf(step));
  const isLasting = ({ sample, bifurcations }: Step): boolean =>
    bifurcations.length === 0 && !sample.singular && staysUndecided?.(sample) === true;
  const sound = ({ held }: Pass): boolean => contradictions(setting, held.map(entryOf)).length === 0;
  const fails = ({ held }: Pass): boolean => isBroken(held.at(-1)?.end);
  /** Takes at least so many more points, and goes on to a decided one. */
  const advance = ({ steps, held }: Pass, least: number): void => {
    for (let taken = 1; taken <= least + MOST_HELD; taken++) {
      const step: Step = steps.next().value;
      held.push(step);
      if (step.end || (taken >= least && (decided(step) || isLasting(step)))) return;
    }
  };
  let [passes, released] = [0, 0];
  const retaken = (first: Pass): Pass | undefined => {
    const [start] = first.held;
    for (const factor of SHORTENINGS) {
      if (++passes > MAX_PASSES || start.end) break;
      const caution: Caution<S> = { origin, factor, steps: factor * first.held.length + RUN_UP };
      const limits = { ...setting, maxSteps: Math.max(1, setting.maxSteps - released) };
      const pass: Pass = { steps: trace(limits, curve, start.sample, describe, caution), held: [] };
      advance(pass, caution.steps);
      if (pass.held.length === 1) continue;
      if (pass.held[0].bifurcations.length <= start.bifurcations.length) pass.held[0] = start;
      if (sound(pass) && (fails(first) || !fails(pass))) return pass;
    }
    return undefined;
  };

  for (let pass: Pass = { steps: trace(setting, curve, origin, describe), held: [] }; ; ) {
    advance(pass, 1);
    const better = sound(pass) ? pass : retaken(pass);
    pass = better ?? pass;
    const { held } = pass;
    if (held[held.length - 1].end) return yield* held;
    // A turn shows in three points, so two are kept if both can start another pass.
    const kept = better && held.length > 1 && decided(held[held.length - 2]) ? 2 : 1;
    released += held.length - kept;
    yield* held.splice(0, held.length - kept);
  }
}
