// A homoclinic curve as plain data.

import { reversed } from "../continuation/curve.js";
import { HomoclinicCurve, startHomoclinic } from "../cycle/homoclinic.js";
import type { Target } from "../cycle/locus.js";
import type { CycleLocus, CycleLocusSample } from "../cycle/locus-chart.js";
import { pastFold } from "../cycle/locus-saddle.js";
import { trace } from "../diagram/trace.js";
import { attempt } from "../errors.js";
import type { LocusStep, MapSetting } from "./step.js";
import { type CycleRequest, ending, pointOf, seedAt } from "./trace-cycles.js";

/** The most times that the period along a homoclinic curve is raised. */
const MAX_LENGTHENINGS = 80;
/** A homoclinic curve ends where the period has had to be raised by this factor within this share of the ranges. */
const RUNAWAY = { growth: 5, distance: 1e-3 };
/** An orbit with a raised period is taken only if it is nearer to the curve than this share of the ranges. */
const USABLE_ERROR = 1e-4;

const RUNS_AWAY = "The saddle of the homoclinic orbit reaches a fold, or the orbit reaches another saddle.";

function* traceHomoclinic(
  setting: MapSetting,
  locus: CycleLocus,
  first: CycleLocusSample,
  targets: readonly Target[],
): Generator<LocusStep> {
  const { system } = locus;
  const raised: Float64Array[] = [];
  for (let round = 0, start: CycleLocusSample | undefined = first; start; round++) {
    const curve: HomoclinicCurve = new HomoclinicCurve(locus, start, targets, setting.wanted);
    const steps: Iterable<LocusStep & { sample: CycleLocusSample }> = trace(
      setting,
      curve,
      start,
      ({ sample }) => ({ point: pointOf(locus, sample) }),
    );
    start = undefined;
    for (const { point, end, sample } of steps) {
      const { resume, target } = curve;
      if (end && resume && round < MAX_LENGTHENINGS) {
        raised.push(sample.u);
        const runaway = (u: Float64Array): boolean =>
          system.distance(u, sample.u) < RUNAWAY.distance && sample.u[2] > RUNAWAY.growth * u[2];
        if (raised.some(runaway)) {
          yield { point, end: { reason: "codimension-two", message: RUNS_AWAY } };
          return;
        }
        const longer: CycleLocusSample | undefined = attempt(
          () => startHomoclinic(system, resume, sample.tangent).sample,
        );
        const last = longer ?? sample;
        const fold = pastFold(locus, last);
        if (fold) {
          yield { point: pointOf(locus, last), end: fold };
          return;
        }
        // The same point comes again, with a longer period, as the first of the next round.
        start = longer && longer.error < USABLE_ERROR ? longer : undefined;
        if (start) break;
      }
      yield* ending(locus, { point, orbit: seedAt(locus, sample), end }, target);
    }
  }
}

/** The two directions of the curve through a seed. */
export function homoclinicHalves({ setting, seed, targets }: CycleRequest): Iterable<LocusStep>[] {
  const { locus, sample } = startHomoclinic(setting.system, seed);
  return [sample, reversed(sample)].map((first) => traceHomoclinic(setting, locus, first, targets));
}
