// A homoclinic orbit, as a cycle whose period is so long that the parameter has all but reached its limit.

import { attempt } from "../errors.js";
import { shifted, weightedDot } from "../linalg/vector.js";
import { PROMISED } from "./accuracy.js";
import { PERIOD } from "./collocation.js";
import {
  type Change,
  familyAt,
  type Homoclinic,
  type LongOrbit,
  orbitNear,
  placeOf,
  shapeWeights,
} from "./homoclinic-orbit.js";
import { hasSaddle } from "./locus-saddle.js";

/** The steps that change the period: their lengths, and the factors after a success and a failure. */
const STEP = { first: 0.1, shortest: 1e-3, longest: 0.2, growth: 1.5, cut: 3 };
/** The most steps that raise the period, and that lower it. */
const MOST_STEPS = { raising: 300, lowering: 6 };
/** Next to a saddle-focus the parameter turns again and again, so an error counts as falling by at most this factor in a step. */
const FASTEST_FALL = 5;
/** Once the period is this many times that of the best orbit, rounding has taken over. */
const FUTILE = 1.6;
/** Convergence is slow with less than this `power` of the period. A smaller `error` than this is too noisy to tell. */
const SLOW = { power: 4, error: 1e-8 };

/**
 * How far the curve would still move if the period grew for ever, as a share of the ranges: at most about dp/d(log T), whether it
 * converges exponentially, as next to a saddle, or like a power, as next to a saddle-node.
 */
export function lengthError({ system }: Homoclinic, { free, sample, stretch, slide }: LongOrbit): number {
  const [own, other] = [free, 1 - free].map((axis) => system.ranges[axis].high - system.ranges[axis].low);
  const area = Math.abs(stretch.u[0] * slide.other - stretch.other * slide.u[0]) / (own * other);
  return (area * sample.u[PERIOD]) / stretch.u[PERIOD] / Math.hypot(slide.u[0] / own, slide.other / other);
}

/** The change of an orbit along the curve, with the change of the period that keeps the profile most alike. */
export function driftOf({ families }: Homoclinic, { free, sample, stretch, slide }: LongOrbit): Change {
  const weights = shapeWeights(families[free], sample);
  const share = weightedDot(weights, slide.u, stretch.u) / weightedDot(weights, stretch.u, stretch.u) || 0;
  return { other: slide.other - share * stretch.other, u: shifted(slide.u, -share, stretch.u) };
}

/** The orbits of ever longer periods or, with a `sense` of -1, shorter ones. They keep the other parameter if the first did. */
function* stretched(locus: Homoclinic, start: LongOrbit, sense: number, most: number): Generator<LongOrbit> {
  let orbit = start;
  for (let steps = 0, length = STEP.first; steps < most && length > STEP.shortest; steps++) {
    const { sample, stretch, free } = orbit;
    const other = orbit.other + sense * length * stretch.other;
    const guess = { mesh: sample.mesh, u: shifted(sample.u, sense * length, stretch.u), free, other };
    const across = stretch.other === 0 ? undefined : driftOf(locus, orbit).u;
    const next = attempt(() => orbitNear(locus, guess, sample, across));
    length = next ? Math.min(STEP.longest, STEP.growth * length) : length / STEP.cut;
    if (!next) continue;
    orbit = next;
    yield next;
  }
}

/** The orbit further along its branch at which the error is below `aim`, or least. */
export function lengthened(locus: Homoclinic, start: LongOrbit, aim: number): LongOrbit {
  let [best, last, error] = [start, start, Infinity];
  for (const orbit of stretched(locus, start, 1, MOST_STEPS.raising)) {
    const recent = Math.max(lengthError(locus, orbit), lengthError(locus, last) / FASTEST_FALL);
    last = orbit;
    if (recent < error) [best, error] = [orbit, recent];
    const { sample, free } = best;
    if (error < aim || orbit.sample.u[PERIOD] > FUTILE * sample.u[PERIOD]) break;
    // Next to a saddle-node the error falls only as the square of the period, so what is promised must do.
    const promised = error < PROMISED.bifurcation / 2;
    if (promised && !hasSaddle(familyAt(locus, free, placeOf(best, sample.u)), sample)) break;
  }
  return best;
}

/** Whether the error falls as a low power of the period. Next to a saddle it falls exponentially. */
export function convergesSlowly(locus: Homoclinic, orbit: LongOrbit): boolean {
  const [next] = stretched(locus, orbit, 1, MOST_STEPS.lowering);
  if (!next || lengthError(locus, orbit) < SLOW.error) return false;
  const growth = next.sample.u[PERIOD] / orbit.sample.u[PERIOD];
  return lengthError(locus, next) * growth ** SLOW.power > lengthError(locus, orbit);
}

/** An orbit back along its branch at which the error is still below `aim`. */
export function shortened(locus: Homoclinic, start: LongOrbit, aim: number): LongOrbit {
  let best = start;
  for (const orbit of stretched(locus, start, -1, MOST_STEPS.lowering)) {
    if (!(lengthError(locus, orbit) < aim)) break;
    best = orbit;
  }
  return best;
}
