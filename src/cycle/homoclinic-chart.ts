// Homoclinic curves with u = (p, q, σ), where σ adds up the change of the orbit and rounds the sharp tips that such curves have
// in the plane. The parameters hardly feel the period, so it is no unknown of the curve: each orbit is solved at a given period,
// and that is changed until the error of the parameters is right.

import { sizeWithin } from "../continuation/box.js";
import type { Chart, Plane, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { leastBy } from "../linalg/least.js";
import { scale, scaled, shifted, weightedDistance, weightedDot, weightedNorm } from "../linalg/vector.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { familyAt, type Homoclinic, type LongOrbit, orbitNear, placeOf } from "./homoclinic-orbit.js";
import { driftOf, lengthError, lengthened, shortened } from "./homoclinic-period.js";
import { type Saddle, saddleOf } from "./locus-saddle.js";
import { unitsOf } from "./orbit.js";

/**
 * The error of the long period, relative to the parameter: the `aim`, and the factors above it at which the period is raised,
 * and below it at which it is `wasted`.
 */
const LONG = { aim: 3e-7, raised: 10, wasted: 100 };
/** Next to a saddle-focus the error passes zero again and again, so a period is lowered only after so many steps that waste it. */
const QUIET_STEPS = 3;
/** An error that no longer period has lowered is accepted. What is accepted then falls by this factor with each step. */
const FORGETTING = 0.7;
/** The parameters are this many times more accurate than the orbit between its nodes. */
const SUPERCONVERGENCE = 10;

/** The place of σ in u. It counts in swings of the orbit. */
export const CHANGE = 2;
/** In a step, σ has this `unit`. Where it makes up more than this `share` of a step, both parameters are solved for. */
const TIP = { unit: 6, share: 0.7 };

export interface HomoclinicSample extends Sample {
  /** It runs along the parameter `free`, and heads towards longer periods. */
  readonly orbit: CycleSample;
  readonly free: number;
  /** The change of the orbit along `tangent`. */
  readonly drift: Float64Array;
  /** An estimate of the distance to the true curve, as a share of the ranges. */
  readonly error: number;
  readonly saddle?: Saddle;
  /** The error that is accepted for lack of a better one, as a share of the range, and the steps that have wasted the period. */
  readonly accepted: number;
  readonly quiet: number;
}

export const turned = (sample: HomoclinicSample): HomoclinicSample => ({
  ...sample,
  tangent: sample.tangent.map((x, k) => (k === CHANGE ? x : -x)),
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
    this.weights = Float64Array.from(
      [...locus.families.map(({ parameterUnit }) => parameterUnit), TIP.unit],
      (unit) => unit ** -2,
    );
    this.known = from ? [from] : [];
  }

  /** Across a tangent, the parameter that moves most keeps its value. */
  solve(guess: Float64Array, plane: Plane): Float64Array {
    const { locus, weights } = this;
    const near = leastBy(this.known, ({ u }) => weightedDistance(weights, u, guess));
    const [first, second, ofOrbit] = near.tangent.map((x, k) => Math.abs(x) * Math.sqrt(weights[k]));
    const fixed = typeof plane === "number" ? plane : Number(second > first);
    const tip = typeof plane !== "number" && ofOrbit > TIP.share;
    const length = weightedDot(weights, shifted(guess, -1, near.u), near.tangent);
    const u = shifted(near.orbit.u, length, near.drift).with(0, guess[1 - fixed]);
    if (!(u[PERIOD] > 0)) throw new ComputationError("the curve turns too sharply");
    const start = { mesh: near.orbit.mesh, u, free: 1 - fixed, other: guess[fixed] };
    const found = this.sampleOf(orbitNear(locus, start, near.orbit, tip ? near.drift : undefined), near);
    if (near.saddle && !found.saddle) throw new ComputationError("the orbit loses its saddle");
    const ahead = tip || near.tangent[fixed] > 0 ? found : turned(found);
    // The trapezoidal rule gives σ, so that it agrees with the tangents.
    const [chord, mean] = [shifted(ahead.u, -1, near.u), shifted(ahead.tangent, 1, near.tangent)];
    const share = tip ? length / 2 : chord[fixed] / mean[fixed];
    const sample = { ...ahead, u: ahead.u.with(CHANGE, near.u[CHANGE] + share * mean[CHANGE]) };
    this.known.push(sample);
    return sample.u;
  }

  describe(): HomoclinicSample {
    return this.known[this.known.length - 1];
  }

  /** The point of an orbit, after its period has been put right. It heads the way in which what was held rises. */
  sampleOf(given: LongOrbit, near?: HomoclinicSample): HomoclinicSample {
    const { locus } = this;
    const { free } = given;
    const range = locus.system.ranges[free];
    const wanted = Math.min(
      (LONG.aim * sizeWithin(range, given.sample.u[0])) / (range.high - range.low),
      this.most,
    );
    let accepted = FORGETTING * (near?.accepted ?? 0);
    const aim = Math.max(wanted, accepted);
    const quiet = near && LONG.wasted * lengthError(locus, given) < wanted ? near.quiet + 1 : 0;
    let long = quiet >= QUIET_STEPS ? shortened(locus, given, wanted) : given;
    if (!near || lengthError(locus, long) > LONG.raised * aim) {
      long = lengthened(locus, long, aim);
      if (lengthError(locus, long) > aim) accepted = lengthError(locus, long);
    }
    const { sample: orbit } = long;
    const place = placeOf(long, orbit.u);
    const family = familyAt(locus, free, place);
    const drift = driftOf(locus, long);
    const units = unitsOf(family, orbit);
    const pace = drift.u.reduce(
      (most, x, k) =>
        k < PROFILE ? most : Math.max(most, Math.abs(x) / units[(k - PROFILE) % units.length]),
      Math.abs(drift.u[PERIOD]) / orbit.u[PERIOD],
    );
    const tangent = Float64Array.of(...placeOf({ free, other: drift.other }, drift.u), pace);
    const length = weightedNorm(this.weights, tangent);
    if (!(length > 0 && length < Infinity))
      throw new ComputationError("the equations of the curve are singular");
    return {
      u: Float64Array.of(...place, 0),
      tangent: scale(tangent, 1 / length),
      indicators: [],
      floor: -1,
      orbit,
      free,
      drift: scaled(drift.u, 1 / length),
      error: orbit.accuracy.orbitError / SUPERCONVERGENCE + lengthError(locus, long),
      saddle: saddleOf(family, orbit),
      accepted,
      quiet: quiet % QUIET_STEPS,
    };
  }
}
