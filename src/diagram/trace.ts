// What following a branch yields, for both kinds of branch.

import { Box } from "../continuation/box.js";
import type { Curve, Ending, Level, Sample } from "../continuation/curve.js";
import { type Caution, type FollowOptions, follow } from "../continuation/follow.js";
import { exactlyAt, sideOfValue, type Visit } from "../continuation/visits.js";
import { reasonOf } from "../errors.js";
import type { Bifurcation, End } from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import { significance } from "../model/system.js";

/** A start is at a value within the rounding of the range, and may be so within the error of a singular solution. */
const AT_VALUE = { surely: 1e-13, possibly: 1e-6 };

/** One point of a branch. */
export interface BranchStep<Point, State extends string = string> {
  point: Point;
  /** The bifurcations at this point. Most points have none. */
  bifurcations: Bifurcation<State>[];
  /** Whether the parameter has one of the `at` values. */
  requested: boolean;
  /** Figures here that fall short of the promised accuracy. */
  warnings: string[];
  /** On the last point: why the branch ends. */
  end?: End;
}

export type Traced<Point, S extends Sample> = BranchStep<Point> & { readonly sample: S };

/**
 * The start and every later point of a curve, each once, the last with its end.
 * A failure ends the branch as failed, and loses none of its points. With `caution`, it is a second pass.
 */
export function* trace<Step extends object, S extends Sample, Event>(
  options: FollowOptions,
  curve: Curve<NoInfer<S>, Event>,
  start: S,
  describe: (visit: Visit<S, Event>) => Step,
  caution?: Caution<S>,
): Generator<Step & { readonly sample: S; end?: End }> {
  const traced = (visit: Visit<S, Event>): Step & { sample: S } => ({
    ...describe(visit),
    sample: visit.sample,
  });
  let visit: Visit<S, Event> = { sample: start, findings: [], requested: false };
  for (const level of options.levels) {
    const sample = onLevel(curve, visit.sample, level);
    if (sample) visit = { ...visit, sample, requested: true };
  }
  let held = traced(visit);
  let ending: Ending | undefined;
  const visits = follow(curve, visit.sample, options, caution);
  while (!ending) {
    let done: typeof held | undefined;
    try {
      const next = visits.next();
      if (next.done) ending = next.value;
      else if (next.value.again) {
        visit = {
          ...visit,
          sample: next.value.sample,
          findings: [...visit.findings, ...next.value.findings],
        };
        held = traced(visit);
      } else [done, held, visit] = [held, traced(next.value), next.value];
    } catch (error) {
      const message = `The computation stopped at ${new Box(curve.ranges).place(visit.sample.u)}: ${reasonOf(error)}.`;
      ending = { reason: "failed", message };
    }
    if (done) yield done;
  }
  yield {
    ...held,
    end: { reason: ending.reason, value: ending.value ?? visit.sample.u[0], message: ending.message },
  };
}

/** The start with exactly a requested value, if it cannot be told from that. */
function onLevel<S extends Sample>(curve: Curve<S, unknown>, start: S, level: Level): S | undefined {
  const { low, high } = curve.ranges[level.axis];
  const gap = Math.abs(start.u[level.axis] - level.value) / (high - low);
  const apart =
    gap > AT_VALUE.surely && (gap > AT_VALUE.possibly || sideOfValue(curve.chart(start), start, level) !== 0);
  return apart ? undefined : exactlyAt(start, level);
}

/** A warning if a located point is less accurate than `promised`, relative to its value. */
export function locationWarnings({ system, range }: Setting, point: Bifurcation, promised: number): string[] {
  if (point.valueError <= promised * significance(range, point.value)) return [];
  return [
    `The ${point.type.replace(/-point$/, "")} point${system.showValue(point.value)} is located only to ${point.valueError.toPrecision(1)}.`,
  ];
}
