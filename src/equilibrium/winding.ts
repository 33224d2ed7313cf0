// Counts the characteristic roots in a half plane by the argument principle.
// The path runs up the line Re λ = left to above every root, and then to the right for ever. With its mirror image it
// encloses the roots clockwise, so each of them turns arg det Δ by -π.

import { type Determinant, logRatio } from "../linalg/complex-lu.js";
import type { ComplexPair } from "../linalg/vector.js";
import type { Characteristic } from "./characteristic.js";
import { walkByTrend } from "./trend-walk.js";

/** The largest change of log det Δ between samples. Roots near the path show in it before a step can pass them. */
const MAX_CHANGE = 1;
const MAX_SAMPLES = 2_000_000;
/** The longest step in radians of the longest delay, and the shortest as a share of |λ|: a root then lies on the path. */
const LONGEST_STEP = 0.8;
const SHORTEST_STEP = 1e-9;

export interface Winding {
  readonly count: number;
  /** The heights on the line at which |det Δ| is locally least: roots lie near them. */
  readonly dips: number[];
}

/** A turn of 2π looks like none. With more states than this, equal roots can make one with little change of size. */
const ALIASING_STATES = 4;
/** The slope of arg det Δ at the foot of the path is measured over this share of the usual first step. */
const TRIAL_SHARE = 1e-5;

/** The usual first step, or a shorter one if the argument turns fast. Later steps follow from the one before. */
function firstStep(block: Characteristic, left: number, usual: number, foot: Determinant): number {
  if (block.n <= ALIASING_STATES) return usual;
  const [, angle] = logRatio(foot, block.determinant(left, TRIAL_SHARE * usual));
  return usual * Math.min(1, (0.7 * MAX_CHANGE * TRIAL_SHARE) / Math.abs(angle) || 1);
}

/** Returns nothing if a root lies on the line. `height` bounds |Im λ| for the roots counted. */
export function countRoots(block: Characteristic, left: number, height: number): Winding | undefined {
  const { longestDelay, rate } = block;
  if (block.large && !block.difference) {
    const path = walkByTrend((at) => block.determinant(left, at), height, LONGEST_STEP / longestDelay, left);
    return (
      path && {
        count: Math.round((block.argumentAbove(left, path.top) - path.turned) / Math.PI),
        dips: path.dips,
      }
    );
  }
  const top = 1.05 * height + Math.min(0.5 / longestDelay, rate + Math.abs(left));
  const longest = LONGEST_STEP / longestDelay;
  const foot = block.determinant(left, 0);
  const first = firstStep(block, left, Math.min(longest, top) / 8, foot);
  const upwards = walk((at) => block.determinant(left, at), foot, top, first, longest, left);
  if (!upwards) return undefined;
  const right = block.dominantFrom(left, top);
  const across = walk(
    (at) => block.determinant(left + at, top),
    upwards.last,
    right - left,
    longest / 8,
    Infinity,
    left,
  );
  const turned = upwards.turned + (across?.turned ?? Number.NaN);
  return (
    across && { count: Math.round((block.argumentAbove(right, top) - turned) / Math.PI), dips: upwards.dips }
  );
}

/** The mean over so many points of a circle is hardly moved by a root well inside or outside it. */
const CIRCLE_SAMPLES = 3;

/**
 * The number of roots in a small circle, other than the `known` ones. By Jensen's formula, each adds log 2 to the mean of
 * log |det Δ| when the radius is doubled. Unlike the argument, that needs no more samples for a root of high multiplicity.
 */
export function countWithin(
  block: Characteristic,
  [re, im]: ComplexPair,
  radius: number,
  known: readonly ComplexPair[],
): number {
  const meanLog = (distance: number): number => {
    let sum = 0;
    for (let k = 0; k < CIRCLE_SAMPLES; k++) {
      const angle = (2 * Math.PI * (k + 0.5)) / CIRCLE_SAMPLES;
      const [x, y] = [re + distance * Math.cos(angle), im + distance * Math.sin(angle)];
      const { factor, log } = block.determinant(x, y);
      sum += log + Math.log(Math.hypot(...factor));
      for (const root of known) sum -= Math.log(Math.hypot(x - root[0], y - root[1]));
    }
    return sum / CIRCLE_SAMPLES;
  };
  return Math.round((meanLog(2 * radius) - meanLog(radius)) / Math.LN2);
}

/** The turn of det Δ along a straight path of some length, which starts at about the distance `offset` from zero. */
function walk(
  determinant: (at: number) => Determinant,
  start: Determinant,
  length: number,
  first: number,
  longest: number,
  offset: number,
): { turned: number; dips: number[]; last: Determinant } | undefined {
  const dips: number[] = [];
  let [last, step, turned, falling] = [start, first, 0, true];
  for (let at = 0, samples = 0; at < length; ) {
    const next = Math.min(length, at + step);
    const here = determinant(next);
    const [growth, angle] = logRatio(last, here);
    const change = Math.sqrt(angle * angle + growth * growth);
    if (++samples > MAX_SAMPLES) return undefined;
    if (change <= MAX_CHANGE) {
      if (falling && growth > 0) dips.push(at);
      falling = growth <= 0;
      last = here;
      turned += angle;
      at = next;
      step = Math.min(longest, step * Math.min(1.5, (0.7 * MAX_CHANGE) / change));
    } else {
      step /= 2;
      if (step < SHORTEST_STEP * (at + Math.abs(offset))) return undefined;
    }
  }
  return { turned, dips, last };
}
