// A curve of bifurcations of cycles as plain data.

import { reversed } from "../continuation/curve.js";
import { CycleLocusCurve, type CycleSeed, startCycleLocus, type Target } from "../cycle/locus.js";
import { type CycleLocus, type CycleLocusSample, freeAxis, headingAlong } from "../cycle/locus-chart.js";
import { trace } from "../diagram/trace.js";
import { countBeyond, outlineOf } from "../diagram/trace-cycles.js";
import type { MapPoint } from "../io/map-results.js";
import { endOf, type LocusStep, type MapSetting } from "./step.js";

/** A multiplier this close to the unit circle is a critical one. */
const CRITICAL = 1e-3;

export function pointOf(
  { system, kind, families }: CycleLocus,
  { u, orbit, cosine, error }: CycleLocusSample,
): MapPoint {
  const { bounds } = orbit.floquet;
  const unstable = countBeyond(orbit, CRITICAL, true);
  const essential = bounds.essential > 0 ? { essential: bounds.essential } : {};
  return {
    values: system.namedPlace(u),
    ...outlineOf({ family: families[0], sample: orbit }),
    ...(kind === "homoclinic" ? {} : { unstable, ...essential }),
    ...(kind === "torus" ? { angle: Math.acos(Math.max(-1, Math.min(1, cosine))) } : {}),
    error,
  };
}

/** The last step of a curve. One that shrinks to a `target` has that as a further point, with the nearest of its periods. */
export function* ending({ system }: CycleLocus, step: LocusStep, target?: Target): Generator<LocusStep> {
  const { point, end } = step;
  if (end?.reason !== "codimension-two" || !target) {
    yield { ...step, end: end && endOf(end) };
    return;
  }
  const state = system.namedState(target.state);
  const gap = (period: number): number => Math.abs(period - Number(point.period));
  const [period = point.period] = target.periods.toSorted((a, b) => gap(a) - gap(b));
  const [values, special] = [system.namedPlace(target.place), target.id];
  yield { ...step, end: undefined };
  yield {
    point: { ...point, values, period, min: state, max: state, special },
    end: { ...endOf(end), special },
  };
}

/** The orbit of a point as a seed of its own curve. */
export function seedAt(locus: CycleLocus, sample: CycleLocusSample): CycleSeed {
  const free = freeAxis(locus, sample);
  return {
    kind: locus.kind,
    free,
    other: sample.u[1 - free],
    family: locus.families[free],
    sample: { ...sample.orbit, ...headingAlong(sample, free) },
    angle: Math.acos(Math.max(-1, Math.min(1, sample.cosine))),
  };
}

function* traceCycleLocus(
  setting: MapSetting,
  locus: CycleLocus,
  first: CycleLocusSample,
  targets: readonly Target[],
): Generator<LocusStep> {
  const curve = new CycleLocusCurve(locus, first, targets, setting.wanted);
  const steps = trace(setting, curve, first, ({ sample }) => ({ point: pointOf(locus, sample) }));
  for (const { point, sample, end } of steps)
    yield* ending(locus, { point, orbit: seedAt(locus, sample), end }, curve.target);
}

/** The system of the `setting` has the sizes of this curve. */
export interface CycleRequest {
  readonly setting: MapSetting;
  readonly seed: CycleSeed;
  readonly targets: readonly Target[];
}

/** The two directions of the curve through a seed. */
export function cycleHalves({ setting, seed, targets }: CycleRequest): Iterable<LocusStep>[] {
  const { locus, sample } = startCycleLocus(setting.system, seed);
  return [sample, reversed(sample)].map((first) => traceCycleLocus(setting, locus, first, targets));
}
