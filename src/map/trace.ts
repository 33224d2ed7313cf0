// One direction of a curve of bifurcations as plain data.

import { type Level, reversed } from "../continuation/curve.js";
import type { FollowOptions } from "../continuation/follow.js";
import { CycleLocusCurve, type CycleSeed, startCycleLocus, type Target } from "../cycle/locus.js";
import type { CycleLocus, CycleLocusSample } from "../cycle/locus-chart.js";
import { pastFold } from "../cycle/locus-saddle.js";
import { trace } from "../diagram/trace.js";
import { countBeyond, outlineOf } from "../diagram/trace-cycles.js";
import { stabilityOf } from "../diagram/trace-equilibria.js";
import { coefficientsAt } from "../equilibrium/codimension-two.js";
import { linearisedAt } from "../equilibrium/linearisation.js";
import { LocusCurve } from "../equilibrium/locus.js";
import type { Locus, LocusSample } from "../equilibrium/locus-chart.js";
import { pairsAt } from "../equilibrium/multiple-hopf.js";
import { attempt, ComputationError } from "../errors.js";
import type { MapEnd, MapPoint, MapSpecial } from "../io/map-results.js";
import type { Task } from "../jobs/control.js";
import type { System } from "../model/system.js";

export interface MapSetting extends FollowOptions {
  /** It has two free parameters. */
  readonly system: System;
  /** The levels whose points the result lists in `at`. */
  readonly wanted: readonly Level[];
}

export interface LocusStep {
  readonly point: MapPoint;
  readonly special?: Omit<MapSpecial, "id" | "curves">;
  end?: MapEnd;
}

/** The most times that the period along a homoclinic curve is raised. */
const MAX_LENGTHENINGS = 80;
/** A homoclinic curve ends where the period has had to be raised by this factor within this share of the ranges. */
const RUNAWAY = { growth: 5, distance: 1e-3 };
/** A multiplier this close to the unit circle is a critical one. */
const CRITICAL = 1e-3;
/** At a special point, a root within this share of the watched strip from the axis is a critical one. */
const ON_AXIS = 1e-5;
/** An orbit with a raised period is taken only if it is nearer to the curve than this share of the ranges. */
const USABLE_ERROR = 1e-4;

const RUNS_AWAY = "The saddle of the homoclinic orbit reaches a fold, or the orbit reaches another saddle.";

const endOf = ({ reason, message }: MapEnd): MapEnd => ({
  reason,
  message: message.replace("The branch ", "The curve "),
});

export function* traceLocus(setting: MapSetting, locus: Locus, start: LocusSample): Generator<LocusStep> {
  const { system, kind } = locus;
  const steps = trace(setting, new LocusCurve(locus), start, ({ sample, findings }) => {
    const { u, others, spectrum, omega, lyapunov, floor } = sample;
    const here = linearisedAt(system, u);
    const event = findings.find((finding) => finding.event)?.event;
    const place = { values: system.namedPlace(u), state: system.namedState(here.state) };
    const unstable = spectrum.countUnstable(
      others.filter(([re]) => re > (event || sample.singular ? -ON_AXIS * floor : 0)),
    );
    const singular =
      event?.type === "bogdanov-takens" || event?.type === "zero-hopf" || (sample.singular && omega === 0);
    const hopf = {
      omega: event?.type === "bogdanov-takens" ? 0 : omega,
      lyapunov: singular || lyapunov === undefined ? null : lyapunov + 0,
    };
    const multiple =
      locus.deflation || event?.omegas.some((other) => pairsAt(here.system, { ...here, omega: other }) > 1);
    return {
      point: { ...place, ...stabilityOf(spectrum, unstable), ...(kind === "hopf" ? hopf : {}) },
      special: event && { ...event, ...place, coefficients: multiple ? {} : coefficientsAt(here, event) },
    };
  });
  for (const { point, special, end } of steps) yield { point, special, end: end && endOf(end) };
}

function pointOf(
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

/** A curve that shrinks to one of the `targets` has that as its last point, with the last period that was computed. */
function* traceCycleLocus(
  setting: MapSetting,
  locus: CycleLocus,
  first: CycleLocusSample,
  targets: readonly Target[],
): Generator<LocusStep> {
  const { system } = locus;
  const raised: Float64Array[] = [];
  for (let round = 0, start: CycleLocusSample | undefined = first; start; round++) {
    const curve: CycleLocusCurve = new CycleLocusCurve(locus, start, targets, setting.wanted);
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
          () => startCycleLocus(system, resume, sample.tangent).sample,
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
      if (end?.reason === "codimension-two" && target) {
        const state = system.namedState(target.state);
        const gap = (period: number): number => Math.abs(period - Number(point.period));
        const [period = point.period] = target.periods.toSorted((a, b) => gap(a) - gap(b));
        const [values, special] = [system.namedPlace(target.place), target.id];
        yield { point };
        yield {
          point: { ...point, values, period, min: state, max: state, special },
          end: { ...endOf(end), special },
        };
      } else yield { point, end: end && endOf(end) };
    }
  }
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

/** Only the map knows when a curve has closed, so another thread gives up after this many points. */
const MOST_POINTS_AHEAD = 300;

export const CURVE_TASK: Task<CycleRequest, LocusStep[][]> = {
  name: "curve",
  run: (_, request, pulse) =>
    cycleHalves(request).map((half) =>
      Array.from(half, (step, k) => {
        pulse();
        if (k > MOST_POINTS_AHEAD) throw new ComputationError("the curve may be a loop");
        return step;
      }),
    ),
};
