// Homoclinic curves with u = (p, q). The parameters hardly feel the period, so it is no unknown of the curve: each orbit is
// solved at a given period for one of the parameters, and that period is changed until the error of the parameter is right.

import { sizeWithin } from "../continuation/box.js";
import type { Chart, Plane, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { leastBy } from "../linalg/least.js";
import { addScaled, scale, shifted, unitVector, weightedDot, weightedNorm } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { CycleChart, type CycleSample } from "./chart.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { lengthError, lengthened, orbitNear, shortened } from "./homoclinic-period.js";
import { type Saddle, saddleOf } from "./locus-saddle.js";
import type { Family } from "./orbit.js";

/**
 * The error of the long period, relative to the parameter: the `aim`, and the factors above it at which the period is raised,
 * and below it at which it is `wasted`. Between two saddles, a longer period leaves the time at each to rounding.
 */
const LONG = { aim: 3e-7, raised: 10, wasted: 100 };
/** Next to a saddle-focus the error passes zero again and again, so a period is lowered only after so many steps that waste it. */
const QUIET_STEPS = 3;
/** An error that no longer period has lowered is accepted. What is accepted then falls by this factor with each step. */
const FORGETTING = 0.7;
/** The parameters are this many times more accurate than the orbit between its nodes. */
const SUPERCONVERGENCE = 10;

export interface Homoclinic {
  /** It has two free parameters. */
  readonly system: System;
  /** For each parameter, the family in which it is the free one. */
  readonly families: readonly Family[];
}

export interface HomoclinicSample extends Sample {
  /** Its tangent heads towards longer periods, along the parameter `free`. */
  readonly orbit: CycleSample;
  readonly free: number;
  /** The change of the orbit along `tangent`, with the change of the period that keeps the profile most alike. */
  readonly drift: Float64Array;
  /** The size of that change, in which 1 is large. */
  readonly pace: number;
  /** An estimate of the distance to the true curve, as a share of the ranges. */
  readonly error: number;
  readonly saddle?: Saddle;
  /** The error that is accepted for lack of a better one, as a share of the range, and the steps that have wasted the period. */
  readonly accepted: number;
  readonly quiet: number;
}

export const familyAt = (
  { system, families }: Homoclinic,
  axis: number,
  place: ArrayLike<number>,
): Family => ({
  ...families[axis],
  system: system.along(axis, place),
});

export const turned = (sample: HomoclinicSample): HomoclinicSample => ({
  ...sample,
  tangent: sample.tangent.map((x) => -x),
  drift: sample.drift.map((x) => -x),
});

export class HomoclinicChart implements Chart<HomoclinicSample> {
  readonly weights: Float64Array;
  readonly tolerance = 1e-8;
  private readonly known: HomoclinicSample[];

  /** The error aims no higher than `most`, as a share of the range. */
  constructor(
    private readonly locus: Homoclinic,
    from?: HomoclinicSample,
    private readonly most = Infinity,
  ) {
    this.weights = Float64Array.from(locus.families, ({ parameterUnit }) => parameterUnit ** -2);
    this.known = from ? [from] : [];
  }

  /** Across a tangent, the parameter that moves most keeps its value. */
  solve(guess: Float64Array, plane: Plane): Float64Array {
    const { locus, weights } = this;
    const near = leastBy(this.known, ({ u }) => locus.system.distance(u, guess));
    const [first, second] = near.tangent.map((x, axis) => x * x * weights[axis]);
    const fixed = typeof plane === "number" ? plane : Number(second > first);
    const u = shifted(near.orbit.u, (guess[fixed] - near.u[fixed]) / near.tangent[fixed], near.drift);
    u[0] = guess[1 - fixed];
    if (!(u[PERIOD] > 0)) throw new ComputationError("the curve turns too sharply");
    const orbit = orbitNear(familyAt(locus, 1 - fixed, guess), near.orbit, u);
    const sample = this.sampleOf(orbit, 1 - fixed, guess[fixed], near);
    if (near.saddle && !sample.saddle) throw new ComputationError("the orbit loses its saddle");
    this.known.push(sample);
    return sample.u;
  }

  describe(_: Float64Array, direction: Float64Array): HomoclinicSample {
    const sample = this.known[this.known.length - 1];
    return weightedDot(this.weights, sample.tangent, direction) < 0 ? turned(sample) : sample;
  }

  /** The point of an orbit along `free`, after its period has been put right. It heads up the other parameter, which is at `value`. */
  sampleOf(given: CycleSample, free: number, value: number, near?: HomoclinicSample): HomoclinicSample {
    const { locus } = this;
    const placeOf = ({ u }: CycleSample): Float64Array => Float64Array.of(value, value).with(free, u[0]);
    const family = familyAt(locus, free, placeOf(given));
    const range = locus.system.ranges[free];
    const width = range.high - range.low;
    const wanted = Math.min(LONG.aim * sizeWithin(range, given.u[0]), this.most * width);
    let accepted = FORGETTING * (near?.accepted ?? 0);
    const aim = Math.max(wanted, accepted * width);
    const quiet = LONG.wasted * lengthError(given) < wanted ? (near?.quiet ?? QUIET_STEPS) + 1 : 0;
    let orbit = quiet >= QUIET_STEPS ? shortened(family, given, wanted) : given;
    if (!near || lengthError(orbit) > LONG.raised * aim) {
      orbit = lengthened(family, orbit, aim, width);
      if (lengthError(orbit) > aim) accepted = lengthError(orbit) / width;
    }
    const u = placeOf(orbit);
    const { drift, pace } = this.driftOf(family, familyAt(locus, 1 - free, u), orbit, value);
    const tangent = Float64Array.of(1, 1).with(free, drift[0]);
    const length = weightedNorm(this.weights, tangent);
    if (!Number.isFinite(pace + length))
      throw new ComputationError("the equations of the curve are singular");
    return {
      u,
      tangent: scale(tangent, 1 / length),
      indicators: [],
      floor: -1,
      orbit,
      free,
      drift: scale(drift, 1 / length),
      pace: pace / length,
      error: orbit.accuracy.orbitError / SUPERCONVERGENCE + lengthError(orbit) / width,
      saddle: saddleOf(family, orbit),
      accepted,
      quiet: quiet % QUIET_STEPS,
    };
  }

  /** The derivative of an orbit by the parameter of the family `across`. */
  private driftOf(
    family: Family,
    across: Family,
    orbit: CycleSample,
    value: number,
  ): Pick<HomoclinicSample, "drift" | "pace"> {
    const { mesh, u, tangent } = orbit;
    const chart = new CycleChart(family, mesh, orbit);
    const collocation = new Collocation(across, mesh, chart.stateUnits);
    collocation.linearise(u.with(0, value));
    const column = collocation.jacobian.byParameter;
    chart.linearise(u, unitVector(u.length, PERIOD));
    const drift = chart.response(column, 0);
    const shape = chart.weights.slice().fill(0, 0, PROFILE);
    const stretch = weightedDot(shape, drift, tangent) / weightedDot(shape, tangent, tangent);
    // The error of the long period is no part of the curve.
    const [slope] = drift;
    addScaled(drift, -stretch || 0, tangent)[0] = slope;
    let pace = Math.abs(drift[PERIOD]) / chart.units[1];
    for (let k = PROFILE; k < u.length; k++)
      pace = Math.max(pace, Math.abs(drift[k]) / chart.stateUnits[(k - PROFILE) % mesh.n]);
    return { drift, pace };
  }
}
