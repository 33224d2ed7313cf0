// A homoclinic curve, as the curve of cycles whose period is so long that the parameters have all but reached their limit.

import { sizeWithin } from "../continuation/box.js";
import type { Ending } from "../continuation/curve.js";
import { attempt } from "../errors.js";
import { scaled, shifted } from "../linalg/vector.js";
import type { Free, System } from "../model/system.js";
import { PROMISED } from "./accuracy.js";
import type { CycleSample } from "./chart.js";
import { PERIOD } from "./collocation.js";
import { settle } from "./given.js";
import { CycleLocusCurve, type CycleSeed, startCycleLocus } from "./locus.js";
import {
  type CycleLocus,
  type CycleLocusSample,
  freeAxis,
  headingAlong,
  lengthError,
} from "./locus-chart.js";
import { hasSaddle, pastFold } from "./locus-saddle.js";
import type { Family } from "./orbit.js";

/** The error of the long-period approximation, relative to the parameter: the aim, and where the period is raised again. */
const LONG = { aim: 3e-8, limit: 5e-7, steps: 300 };
/** A homoclinic curve that could not start as accurately as that may let its error grow by this factor. */
const ERROR_GROWTH = 5;
/** The steps that raise the period: their lengths, and the factors after a success and a failure. */
const RAISING = { first: 0.05, shortest: 1e-3, longest: 0.2, growth: 1.5, cut: 3 };
/** Next to a saddle-focus the parameter turns again and again, so an error counts as falling by at most this factor in a step. */
const FASTEST_FALL = 5;
/** Once the period is this many times that of the best orbit, rounding has taken over. */
const FUTILE = 1.6;

/** The orbit further along its branch, with a period so long that the parameter has all but reached its limit. */
function lengthen(family: Family, range: Free, start: CycleSample): CycleSample {
  let orbit = start;
  let best = start;
  let error = Infinity;
  for (let steps = 0, length = RAISING.first; steps < LONG.steps && length > RAISING.shortest; steps++) {
    const tangent = scaled(orbit.tangent, Math.sign(orbit.tangent[PERIOD]));
    const guess = { mesh: orbit.mesh, u: shifted(orbit.u, length, tangent), tangent };
    const next = attempt(() => settle(family, guess, true));
    length = next ? Math.min(RAISING.longest, RAISING.growth * length) : length / RAISING.cut;
    if (!next) continue;
    const recent = Math.max(lengthError(next), lengthError(orbit) / FASTEST_FALL);
    orbit = next;
    if (recent < error) [best, error] = [next, recent];
    if (error < LONG.aim * sizeWithin(range, orbit.u[0]) || orbit.u[PERIOD] > FUTILE * best.u[PERIOD]) break;
    // Next to a saddle-node the error falls only as the square of the period, so what is promised must do.
    if (error < (PROMISED.bifurcation / 2) * (range.high - range.low) && !hasSaddle(family, best)) break;
  }
  return best;
}

export function startHomoclinic(
  system: System,
  seed: CycleSeed,
  towards?: Float64Array,
): { locus: CycleLocus; sample: CycleLocusSample } {
  return startCycleLocus(system, seed, towards, (family, orbit) =>
    lengthen(family, system.ranges[seed.free], settle(family, orbit, true)),
  );
}

export class HomoclinicCurve extends CycleLocusCurve {
  /** Where the curve has stopped because its period is too short: the seed from which it goes on. */
  resume?: CycleSeed;

  protected override periodEnd(sample: CycleLocusSample): Ending | undefined {
    const { kind, families, system } = this.locus;
    const { u, orbit, error } = sample;
    const { free } = this;
    const range = system.ranges[free];
    const limit = (LONG.limit * sizeWithin(range, u[free])) / (range.high - range.low);
    if (error < Math.max(limit, ERROR_GROWTH * this.start.error)) return pastFold(this.locus, sample);
    // The step may have turned the curve into the direction of its free parameter, along which no longer orbit lies.
    const across = freeAxis(this.locus, sample);
    this.resume = {
      kind,
      free: across,
      other: u[1 - across],
      family: families[across],
      sample: { ...orbit, ...headingAlong(sample, across) },
    };
    return { reason: "failed", message: "The period cannot be made long enough for a homoclinic orbit." };
  }
}
