// A homoclinic orbit, as a cycle whose period is so long that the parameter has all but reached its limit.

import type { Pose } from "../continuation/curve.js";
import { attempt } from "../errors.js";
import { scaled, shifted, unitVector } from "../linalg/vector.js";
import { PROMISED, suitableMesh } from "./accuracy.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { fromCoordinate } from "./coordinates.js";
import { fitted, settle } from "./given.js";
import { hasSaddle } from "./locus-saddle.js";
import { type Family, type Orbit, transfer } from "./orbit.js";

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
export function lengthError({ u, tangent }: Pose): number {
  return Math.abs((tangent[0] * u[PERIOD]) / tangent[PERIOD]);
}

/** The orbit with the period of a guess. Its tangent heads towards longer periods. */
export function withPeriodOf(family: Family, guess: Orbit): CycleSample {
  return settle(family, { mesh: guess.mesh, u: guess.u, tangent: unitVector(guess.u.length, PERIOD) }, true);
}

/** The same for a guess on the mesh of a known orbit, whose errors choose the new mesh. */
export function orbitNear(family: Family, known: CycleSample, u: Float64Array): CycleSample {
  const mesh = suitableMesh(family, known.mesh, known.accuracy);
  return withPeriodOf(family, { mesh, u: transfer(u, known.mesh, mesh) });
}

/** The orbits of ever longer periods or, with a `sense` of -1, shorter ones. */
function* stretched(family: Family, start: CycleSample, sense: number, most: number): Generator<CycleSample> {
  let orbit = start;
  for (let steps = 0, length = STEP.first; steps < most && length > STEP.shortest; steps++) {
    const from = orbit;
    const change = scaled(from.tangent, sense * Math.sign(from.tangent[PERIOD]));
    const next = attempt(() => orbitNear(family, from, shifted(from.u, length, change)));
    length = next ? Math.min(STEP.longest, STEP.growth * length) : length / STEP.cut;
    if (next) yield next;
    orbit = next ?? orbit;
  }
}

/** The orbit further along its branch at which the error is below `aim`, or least. `width` is that of the parameter's range. */
export function lengthened(family: Family, start: CycleSample, aim: number, width: number): CycleSample {
  let [best, last, error] = [start, start, Infinity];
  for (const orbit of stretched(family, start, 1, MOST_STEPS.raising)) {
    const recent = Math.max(lengthError(orbit), lengthError(last) / FASTEST_FALL);
    last = orbit;
    if (recent < error) [best, error] = [orbit, recent];
    if (error < aim || orbit.u[PERIOD] > FUTILE * best.u[PERIOD]) break;
    // Next to a saddle-node the error falls only as the square of the period, so what is promised must do.
    if (error < (PROMISED.bifurcation / 2) * width && !hasSaddle(family, best)) break;
  }
  return best;
}

/** An orbit back along its branch at which the error is still below `aim`. */
export function shortened(family: Family, start: CycleSample, aim: number): CycleSample {
  let best = start;
  for (const orbit of stretched(family, start, -1, MOST_STEPS.lowering)) {
    if (!(lengthError(orbit) < aim)) break;
    best = orbit;
  }
  return best;
}

/** The loop of an orbit between two visits to its saddle, which are shares of its period. */
export function loopOf(family: Family, { mesh, u }: Orbit, from: number, to: number): CycleSample {
  const stateAt = (t: number): Float64Array =>
    mesh
      .sample(u.subarray(PROFILE), from + t / u[PERIOD])
      .map((y, i) => fromCoordinate(family.coordinates[i], y));
  return withPeriodOf(family, fitted(family, { value: u[0], period: (to - from) * u[PERIOD], stateAt }));
}
