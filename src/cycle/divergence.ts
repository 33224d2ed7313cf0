// Whether the period of a branch grows without bound, and at which value of the parameter.

import { lagrange } from "../linalg/lagrange.js";
import { driftsOf } from "../model/drift.js";
import type { System } from "../model/system.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { stretchOf } from "./coordinates.js";
import { extremes, type Family, LEAST_SWING } from "./orbit.js";

/** The growth of the period between two orbits that are compared. */
const PERIOD_GROWTH = 1.2;
/** The extremes stand still if they move by less than this share of the swing. In a canard explosion they keep moving. */
const STILL_EXTREMES = 0.02;
/** A `pace` below this is at rest, as far as the accuracy of the orbit can show. */
const AT_REST = 1e-4;
/** A growth of the period with still extremes that no canard explosion has. */
const HALTING = 10;
/** The orbits through which the parameter is extrapolated. */
const EXTRAPOLATED = 6;
/** A period that falls by less than this share has not turned back, as far as its accuracy can show. */
const PERIOD_NOISE = 1e-6;
/** The parameter is a series in 1 / period if it converges with more than the `least` power. Below `slow`, the power is 1. */
const POWER = { least: 0.5, slow: 1.5 };

/** As a period grows, a drift and the states that it shifts go on changing with the frame. They count this many times less. */
const OF_FRAME = 100;

/** What is kept of an orbit to judge the end of its branch. */
export interface Summary {
  readonly value: number;
  readonly period: number;
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** The swing of each state, but no less than its error. */
  readonly swings: Float64Array;
  /** The least speed on the orbit, in swings per period. It tends to zero as an orbit closes in on an equilibrium or a bottleneck. */
  readonly pace: number;
}

export function summaryOf(family: Family, sample: CycleSample): Summary {
  const { u, tangent } = sample;
  const { min, max } = extremes(sample, family);
  const swings = swingsOf(family.system, min, max);
  const stretching = Math.abs(tangent[PERIOD]) / u[PERIOD] > Math.abs(tangent[0]) / family.parameterUnit;
  const pace = stretching ? paceOf(family, sample, swings) : Infinity;
  return { value: u[0], period: u[PERIOD], min, max, swings, pace };
}

function paceOf({ coordinates }: Family, { mesh, u, flow }: CycleSample, swings: Float64Array): number {
  const { n, basis } = mesh;
  let least = Infinity;
  for (let j = 0; j < mesh.intervals; j++) {
    // A single node may be a turning point, so each interval is tried at two.
    let speed = 0;
    for (let node = j * basis.degree; node < (j + 1) * basis.degree; node += basis.degree / 2) {
      for (let i = 0, k = node * n; i < n && speed < least; i++, k++)
        speed = Math.max(speed, Math.abs(flow[k] * stretchOf(coordinates[i], u[PROFILE + k])) / swings[i]);
    }
    least = Math.min(least, speed);
  }
  return least;
}

export interface Limit {
  /** The parameter at which the period is infinite, and its error. */
  readonly value: number;
  readonly error: number;
  /** Whether the period grows only as the inverse of the distance from there, so that the end is costly to come near. */
  readonly slow: boolean;
}

/** The last summaries, backwards, each with a markedly longer period than the next, as long as the period falls. */
function spaced(summaries: readonly Summary[]): Summary[] {
  const chosen = [summaries[summaries.length - 1]];
  for (let k = summaries.length - 2; k >= 0 && chosen.length < EXTRAPOLATED; k--) {
    if (summaries[k].period > summaries[k + 1].period * (1 + PERIOD_NOISE)) break;
    if (PERIOD_GROWTH * summaries[k].period <= chosen[chosen.length - 1].period) chosen.push(summaries[k]);
  }
  return chosen;
}

/** The value at 1 / period = 0 of the polynomial through the summaries. Offsets from the first keep equal values exact. */
function extrapolated(summaries: readonly Summary[]): number {
  const nodes = summaries.map(({ period }) => 1 / period);
  const first = summaries[0].value;
  return first + summaries.reduce((sum, { value }, j) => sum + lagrange(nodes, j, 0, value - first), 0);
}

export type Outline = Pick<Summary, "period" | "min" | "max" | "swings">;

function sameExtremes(other: Outline, { min, max, swings }: Outline): boolean {
  return swings.every(
    (swing, i) =>
      Math.max(Math.abs(other.min[i] - min[i]), Math.abs(other.max[i] - max[i])) <= STILL_EXTREMES * swing,
  );
}

/** Whether the last orbits keep their extremes while their period grows manyfold, as when a wave comes to a halt. */
export function slowsAllRound(orbits: readonly Outline[]): boolean {
  const last = orbits[orbits.length - 1];
  const first = orbits.findLastIndex(({ period }) => HALTING * period <= last.period);
  return first >= 0 && orbits.slice(first).every((orbit) => sameExtremes(orbit, last));
}

export function swingsOf(system: System, min: Float64Array, max: Float64Array): Float64Array {
  const { sizes } = system;
  const framed = driftsOf(system).flatMap(({ rate, steps }) => [rate, ...steps.map(({ state }) => state)]);
  return max.map((x, i) =>
    framed.includes(i) ? OF_FRAME * (x - min[i] + sizes[i]) : x - min[i] + LEAST_SWING * sizes[i],
  );
}

/**
 * The limits that the summaries of a branch suggest, if the orbits keep their extremes and come ever nearer to rest, at a
 * `pace` below the given one. The parameter may have arrived, as it does exponentially next to a saddle, or be a
 * series in 1 / period, as next to an equilibrium that is not hyperbolic or a boundary.
 */
export function limitsOf(summaries: readonly Summary[], pace: number): Limit[] {
  const last = summaries[summaries.length - 1];
  if (last.pace === Infinity) return [];
  const series = spaced(summaries);
  const earlier = series[1];
  if (!earlier) return [];
  const lingers = last.pace < Math.min(pace, Math.max(AT_REST, earlier.pace));
  const since = summaries.slice(summaries.lastIndexOf(earlier));
  if (!(lingers ? since.every((summary) => sameExtremes(summary, last)) : slowsAllRound(summaries)))
    return [];
  const error = Math.max(...since.map(({ value }) => Math.abs(value - last.value)));
  const arrived = { value: last.value, error, slow: false };
  if (series.length < EXTRAPOLATED) return [arrived];
  const [value, ...others] = [series.slice(0, -1), series.slice(1), series.slice(0, -2)].map(extrapolated);
  const power =
    Math.log((value - earlier.value) / (value - last.value)) / Math.log(last.period / earlier.period);
  if (!(power > POWER.least)) return [arrived];
  return [
    arrived,
    { value, error: Math.max(...others.map((other) => Math.abs(other - value))), slow: power < POWER.slow },
  ];
}
