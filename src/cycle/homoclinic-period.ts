// A homoclinic orbit, as a cycle whose period is so long that the parameter has all but reached its limit.

import { attempt } from "../errors.js";
import { shifted } from "../linalg/vector.js";
import { PROMISED } from "./accuracy.js";
import { PERIOD } from "./collocation.js";
import { familyAt, type Homoclinic, type LongOrbit, orbitNear, placeOf } from "./homoclinic-orbit.js";
import { hasSaddle } from "./locus-saddle.js";

/** The steps that change the period: their lengths, and the factors after a success and a failure. */
const STEP = { first: 0.1, shortest: 1e-3, longest: 0.2, growth: 1.5, cut: 3 };
/** The most steps that raise the period, and that lower it. */
const MOST_STEPS = { raising: 300, lowering: 6 };
/** Next to a saddle-focus the parameter turns again and again, so an error counts as falling by at most this factor in a step. */
const FASTEST_FALL = 5;
/** Once the period is this many times that of the best orbit, rounding has taken over. */
const FUTILE = 1.6;

/**
 * How far the parameter would still move if the period grew for ever: at most about dp/d(log T), whether it converges
 * exponentially, as next to a saddle, or like a power, as next to a saddle-node.
 */
export function lengthError({ sample: { u, tangent } }: LongOrbit): number {
  return Math.abs((tangent[0] * u[PERIOD]) / tangent[PERIOD]);
}

/** The orbits of ever longer periods or, with a `sense` of -1, shorter ones. */
function* stretched(locus: Homoclinic, start: LongOrbit, sense: number, most: number): Generator<LongOrbit> {
  let { sample } = start;
  for (let steps = 0, length = STEP.first; steps < most && length > STEP.shortest; steps++) {
    const guess = { mesh: sample.mesh, u: shifted(sample.u, sense * length, sample.tangent) };
    const next = attempt(() => orbitNear(locus, start, guess, sample));
    length = next ? Math.min(STEP.longest, STEP.growth * length) : length / STEP.cut;
    if (!next) continue;
    ({ sample } = next);
    yield next;
  }
}

/** The orbit further along its branch at which the error is below `aim`, or least. */
export function lengthened(locus: Homoclinic, start: LongOrbit, aim: number): LongOrbit {
  const { low, high } = locus.system.ranges[start.free];
  let [best, last, error] = [start, start, Infinity];
  for (const orbit of stretched(locus, start, 1, MOST_STEPS.raising)) {
    const recent = Math.max(lengthError(orbit), lengthError(last) / FASTEST_FALL);
    last = orbit;
    if (recent < error) [best, error] = [orbit, recent];
    const { sample, free } = best;
    if (error < aim || orbit.sample.u[PERIOD] > FUTILE * sample.u[PERIOD]) break;
    // Next to a saddle-node the error falls only as the square of the period, so what is promised must do.
    const promised = error < (PROMISED.bifurcation / 2) * (high - low);
    if (promised && !hasSaddle(familyAt(locus, free, placeOf(best, sample)), sample)) break;
  }
  return best;
}

/** An orbit back along its branch at which the error is still below `aim`. */
export function shortened(locus: Homoclinic, start: LongOrbit, aim: number): LongOrbit {
  let best = start;
  for (const orbit of stretched(locus, start, -1, MOST_STEPS.lowering)) {
    if (!(lengthError(orbit) < aim)) break;
    best = orbit;
  }
  return best;
}
