// The first orbit of a branch that leaves another branch of cycles: at a period doubling, or at a branch point.

import { reversed } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { LARGEST_MODULUS } from "../linalg/dominant.js";
import { type ComplexPair, modulus, scale } from "../linalg/vector.js";
import { turnsBetween } from "../model/angles.js";
import { withExactOne } from "./birth.js";
import { CycleChart, type CycleSample, type CycleStart, type Heading, INDICATOR } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { coordinatesOf } from "./coordinates.js";
import { settle } from "./given.js";
import { NEGLIGIBLE } from "./leading.js";
import type { Mesh } from "./mesh.js";
import { type Family, withoutStates } from "./orbit.js";

/** An invading population starts at this share of its size. */
const INVASION = 1e-5;
/** A population takes part in the crossing direction if it has more than this share of its unit there. Less is rounding. */
const TAKES_PART = 1e-6;

/** The same orbit, heading the other way. */
export const reversedCycle = (sample: CycleSample): CycleSample => reversed(sample, [INDICATOR.fold]);

/** An orbit or a tangent run through twice. With a `sign` of -1, the second turn is the negative of the first. */
export function twice(vector: Float64Array, n: number, sign = 1): Float64Array {
  const doubled = new Float64Array(2 * vector.length - PROFILE - n);
  doubled.set(vector);
  doubled.set(
    vector
      .subarray(PROFILE + n)
      .map(
        (x, k) =>
          sign * x +
          (sign > 0 ? turnsBetween(vector[PROFILE + (k % n)], vector[vector.length - n + (k % n)]) : 0),
      ),
    vector.length,
  );
  doubled[PERIOD] *= 2;
  return doubled;
}

export function meshTwice(mesh: Mesh): Mesh {
  const repeated = (times: readonly number[]): number[] =>
    [...times, ...times.slice(1).map((x) => x + 1)].map((x) => x / 2);
  return mesh.withBreaks(repeated([...mesh.breaks]), mesh.pins && repeated(mesh.pins));
}

function squared([re, im]: ComplexPair): ComplexPair {
  const size = Math.hypot(re, im);
  const factor = Math.min(1, Math.sqrt(LARGEST_MODULUS) / size);
  const [x, y] = [factor * re, factor * im];
  return [x * x - y * y, 2 * x * y];
}

/** The singular sample at which a branch sets out in a given direction, after one or two `turns` of its parent. */
function origin(chart: CycleChart, orbit: Heading, parent: CycleSample, turns: 1 | 2): CycleSample {
  const sample = withExactOne(chart.describeKnown({ ...orbit, singular: true }));
  // The equations are singular here, so the parent knows the multipliers better.
  const multipliers = parent.floquet.multipliers
    .map((multiplier) => (turns === 1 ? multiplier : squared(multiplier)))
    .filter((multiplier) => modulus(multiplier) > NEGLIGIBLE)
    .sort((a, b) => modulus(b) - modulus(a) || b[1] - a[1]);
  return {
    ...sample,
    // Only the first step shows which way the parameter moves.
    indicators: sample.indicators.with(INDICATOR.fold, { value: 0, noise: 0 }),
    floquet: { ...sample.floquet, multipliers },
    accuracy: { ...sample.accuracy, multiplierError: turns * parent.accuracy.multiplierError },
  };
}

export function doubledFrom({ family: single, sample }: CycleStart): CycleStart {
  const { n } = sample.mesh;
  const family = {
    ...single,
    intervals: single.intervals && 2 * single.intervals,
    turns: single.turns && 2 * single.turns,
  };
  const mesh = meshTwice(sample.mesh);
  const orbit = { mesh, u: twice(sample.u, n), tangent: twice(sample.tangent, n) };
  const chart = new CycleChart(family, mesh, orbit);
  const { direction } = chart.seededResponse(orbit);
  const half = sample.mesh.nodes * n;
  const odd = sample.u.map((_, k) => (k < PROFILE ? 0 : direction[k] - direction[k + half]));
  return { family, sample: origin(chart, { ...orbit, tangent: twice(odd, n, -1) }, sample, 2) };
}

/** The starts of the crossing branch: one in each sense, or only one if the other would make a population negative. */
export function crossingFrom({ family, sample }: CycleStart): CycleStart[] {
  const { mesh, u } = sample;
  const { n } = mesh;
  const chart = new CycleChart(family, mesh, sample);
  const tangent = chart.seededResponse(sample).direction;
  const invaders = family.absent.map(
    (absent, i) =>
      absent &&
      tangent.some(
        (x, k) => (k - PROFILE) % n === i && k >= PROFILE && Math.abs(x) > TAKES_PART * chart.stateUnits[i],
      ),
  );
  if (!invaders.includes(true)) {
    const start = origin(chart, { mesh, u, tangent: withoutStates(tangent, family.absent) }, sample, 1);
    return [start, reversedCycle(start)].map((other) => ({ family, sample: other }));
  }
  // A population that invades is held as a logarithm, so its branch starts a little way in.
  const lead = invaders.indexOf(true);
  let peak = PROFILE + lead;
  for (let k = peak; k < tangent.length; k += n) if (Math.abs(tangent[k]) > Math.abs(tangent[peak])) peak = k;
  scale(tangent, (INVASION * family.system.sizes[lead]) / tangent[peak]);
  const invades = (k: number): boolean => k >= PROFILE && invaders[(k - PROFILE) % n];
  const inside: Family = {
    ...family,
    ...coordinatesOf(family.coordinates.map((own, i) => (invaders[i] ? "logarithm" : own))),
    absent: family.absent.map((absent, i) => absent && !invaders[i]),
    sizes: family.sizes.map((size, i) => (invaders[i] ? 1 : size)),
    swings: family.swings.map((swing, i) => (invaders[i] ? 1 : swing)),
  };
  if (tangent.some((x, k) => invades(k) && !(x > 0)))
    throw new ComputationError("the crossing branch would make a population negative");
  const guess = {
    mesh,
    u: u.map((x, k) => (invades(k) ? Math.log(tangent[k]) : x)),
    tangent: u.map((_, k) => Number(invades(k))),
  };
  return [{ family: inside, sample: settle(inside, guess, true) }];
}
