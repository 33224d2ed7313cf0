// Homoclinic curves with u = (p, q). The parameters hardly feel the period, so it is no unknown of the curve: each orbit is
// solved at a given period for one of the parameters, and that period is changed until the error of the parameter is right.

import { sizeWithin } from "../continuation/box.js";
import type { Chart, Plane, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { leastBy } from "../linalg/least.js";
import { scale, shifted, weightedDot, weightedNorm } from "../linalg/vector.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { familyAt, type Homoclinic, type LongOrbit, orbitNear, placeOf } from "./homoclinic-orbit.js";
import { lengthError, lengthened, shortened } from "./homoclinic-period.js";
import { type Saddle, saddleOf } from "./locus-saddle.js";
import { type Family, unitsOf } from "./orbit.js";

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
    const line = { free: 1 - fixed, other: guess[fixed] };
    const sample = this.sampleOf(orbitNear(locus, line, { mesh: near.orbit.mesh, u }, near.orbit), near);
    if (near.saddle && !sample.saddle) throw new ComputationError("the orbit loses its saddle");
    this.known.push(sample);
    return sample.u;
  }

  describe(_: Float64Array, direction: Float64Array): HomoclinicSample {
    const sample = this.known[this.known.length - 1];
    return weightedDot(this.weights, sample.tangent, direction) < 0 ? turned(sample) : sample;
  }

  /** The point of an orbit, after its period has been put right. It heads up the other parameter. */
  sampleOf(given: LongOrbit, near?: HomoclinicSample): HomoclinicSample {
    const { locus } = this;
    const { free } = given;
    const range = locus.system.ranges[free];
    const width = range.high - range.low;
    const wanted = Math.min(LONG.aim * sizeWithin(range, given.sample.u[0]), this.most * width);
    let accepted = FORGETTING * (near?.accepted ?? 0);
    const aim = Math.max(wanted, accepted * width);
    const quiet = near && LONG.wasted * lengthError(given) < wanted ? near.quiet + 1 : 0;
    let long = quiet >= QUIET_STEPS ? shortened(locus, given, wanted) : given;
    if (!near || lengthError(long) > LONG.raised * aim) {
      long = lengthened(locus, long, aim);
      if (lengthError(long) > aim) accepted = lengthError(long) / width;
    }
    const { sample: orbit } = long;
    const u = placeOf(long, orbit);
    const family = familyAt(locus, free, u);
    const { drift, pace } = driftOf(family, long);
    const tangent = Float64Array.of(1, 1).with(free, long.byOther[0]);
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
      error: orbit.accuracy.orbitError / SUPERCONVERGENCE + lengthError(long) / width,
      saddle: saddleOf(family, orbit),
      accepted,
      quiet: quiet % QUIET_STEPS,
    };
  }
}

/** The `drift` and the `pace` for a unit change of the other parameter. */
function driftOf(family: Family, { sample, byOther }: LongOrbit): Pick<HomoclinicSample, "drift" | "pace"> {
  const { mesh, u, tangent } = sample;
  const [units, quadrature] = [unitsOf(family, sample), mesh.quadrature()];
  const unitAt = (k: number): number => units[(k - PROFILE) % mesh.n];
  const shape = u.map((_, k) =>
    k < PROFILE ? 0 : quadrature[Math.floor((k - PROFILE) / mesh.n)] / unitAt(k) ** 2,
  );
  const stretch = weightedDot(shape, byOther, tangent) / weightedDot(shape, tangent, tangent);
  const drift = shifted(byOther, -stretch || 0, tangent);
  let pace = Math.abs(drift[PERIOD]) / u[PERIOD];
  for (let k = PROFILE; k < u.length; k++) pace = Math.max(pace, Math.abs(drift[k]) / unitAt(k));
  return { drift, pace };
}
