// The values that a state cannot cross, found by evaluating the right-hand side at seeded arguments.
// They choose the coordinates of cycles, and a branch leaves a coordinate that turns out not to hold it. They also tell
// which populations stay absent.

import { searchZero } from "../linalg/bisection.js";
import { anglesOf } from "../model/angles.js";
import { isFramed } from "../model/drift.js";
import type { System } from "../model/system.js";
import { allRates, type Search, SeededRates } from "./seeded-rates.js";

/** A value of a state at which its rate vanishes, whatever the other arguments and the free parameter are. */
export interface Boundary {
  readonly at: number;
  /** Closer than this, the rate over the distance is extrapolated from one, two and three times as far. */
  readonly margin: number;
}

/** What confines one state. */
export interface Confinement {
  /** Whether it stays above zero: it is declared so, or its rate at zero is not negative while the others like it are positive. */
  readonly positive: boolean;
  /** In rising order. */
  readonly boundaries: readonly Boundary[];
}

/** Zero as the lower bound of a positive state. Its rate need not vanish there, so nothing is extrapolated. */
export const ZERO: Boundary = { at: 0, margin: 0 };

/** Whether a boundary lies at a value, as closely as two searches for it agree. */
export function liesAt({ at, margin }: Boundary, value: number): boolean {
  return Math.abs(value - at) <= SAME.ofMargin * margin + 4 * Number.EPSILON * Math.abs(at);
}

/** Boundaries are sought at these multiples of a state's size, on both sides of it. */
const DISTANCES = Array.from({ length: 21 }, (_, k) => 1.1 * 2 ** (k - 10));
const OFFSETS = [...DISTANCES.map((x) => -x).reverse(), ...DISTANCES];
/** A rate changes sign at a boundary for every seed, unless another zero lies close by. So many must, of so many. */
const AGREEMENT = { needed: 3, tried: 4 };
/** A share of a state's size that stands for zero, where the model may be 0/0, and the share of its rate that then does. */
const TINY = { state: 1e-150, rate: 1e-30 };
/** The margins that are tried, relative to the state's size, and the error of the extrapolation: the aim, and the limit. */
const MARGINS = Array.from({ length: 16 }, (_, k) => 3e-4 / 5 ** k);
const EXTRAPOLATION = { aim: 1e-11, limit: 1e-9 };
/** Two searches for a boundary agree within this share of its margin. One within this share of a state's size from 0 is 0. */
const SAME = { ofMargin: 1e-9, asZero: 1e-14 };

/** Whether the rate of a state at zero is never negative. */
function* staysPositive(state: number, size: number): Search<boolean> {
  const rates = yield* allRates(state, [TINY.state * size, size]);
  const usual = Math.max(...rates.map(([, rate]) => Math.abs(rate)));
  return rates.length > 0 && rates.every(([rate]) => rate >= -TINY.rate * usual);
}

/** Leaves in `seeded.positive` the largest set of states that keep each other from falling below zero. */
function keepPositive(system: System, seeded: SeededRates): void {
  const { rows, columns, inputs } = system.dynamics;
  const { positive, sizes } = seeded;
  // Each round but the last takes a state off the list.
  for (let open = new Set(positive.keys()); open.size > 0; ) {
    const tried = [...open].filter((i) => positive[i] && !system.positive[i]);
    const stays = seeded.run(tried.map((i) => staysPositive(i, sizes[i])));
    const lost = new Set(tried.filter((_, k) => !stays[k]));
    for (const i of lost) positive[i] = false;
    open = new Set(rows.filter((_, e) => lost.has(inputs[columns[e]].state)));
  }
}

/** The values other than zero at which the rate of a state changes sign for most seeds. */
function* candidates(seeded: SeededRates, state: number, centre: number, least: number): Search<number[]> {
  const grid = OFFSETS.map((offset) => centre + offset * seeded.sizes[state]).filter((x) => x > least);
  const rates: number[][] = [];
  for (let seed = 0; seed < AGREEMENT.tried; seed++) rates.push(yield { state, seed, at: grid });
  const zeros: number[] = [];
  for (let j = 0; j + 1 < grid.length; j++) {
    const seeds = [...rates.keys()].filter((seed) => rates[seed][j] * rates[seed][j + 1] < 0);
    if (seeds.length < AGREEMENT.needed) continue;
    const search = searchZero(grid[j], grid[j + 1]);
    let step = search.next();
    while (!step.done) step = search.next((yield { state, seed: seeds[0], at: [step.value] })[0]);
    if (Math.abs(step.value) > SAME.asZero * seeded.sizes[state]) zeros.push(step.value);
  }
  return zeros;
}

/** The boundary at a value, if the rate over the distance has a smooth limit there for every seed. */
function* boundaryAt(seeded: SeededRates, state: number, centre: number, at: number): Search<Boundary[]> {
  const size = Math.max(seeded.sizes[state], Math.abs(at));
  const side = centre < at ? -1 : 1;
  // An inflow counts however small it is. Rounding, unlike an inflow, takes both signs.
  const there = yield* allRates(state, [at, at + side * size]);
  if (there.some(([rate]) => at === 0 && rate !== 0)) return [];
  if (there.length > 0 && there.every(([rate]) => rate * side > 0)) return [];
  const usual = Math.max(...there.map(([, rate]) => Math.abs(rate)));
  if (there.some(([rate]) => Math.abs(rate) > EXTRAPOLATION.aim * usual)) return [];
  let best = { margin: 0, error: Infinity };
  for (const share of MARGINS) {
    const margin = share * size;
    const points = [1, 2, 3, 4].map((k) => at + side * k * margin);
    const quotients = (yield* allRates(state, points)).map((rates) =>
      rates.map((rate, k) => rate / (points[k] - at)),
    );
    // The third difference is what a fourth point would add to the parabola at the boundary.
    const error =
      Math.max(...quotients.map(([a, b, c, d]) => Math.abs(a - 3 * b + 3 * c - d))) /
      Math.max(...quotients.map(([a]) => Math.abs(a)));
    if (error < best.error) best = { margin, error };
    if (error < EXTRAPOLATION.aim) break;
  }
  return best.error < EXTRAPOLATION.limit ? [{ at, margin: best.margin }] : [];
}

function seededAround(system: System, min: Float64Array, max: Float64Array): SeededRates {
  const centre = min.map((low, i) => (low + max[i]) / 2);
  const sizes = centre.map((x, i) => Math.max(Math.abs(x), system.sizes[i], max[i] - min[i]));
  return new SeededRates(system, centre, sizes);
}

/**
 * The positive states that are zero on an orbit between `min` and `max`, and stay so whatever the free parameters are.
 * An inflow that one value of a parameter switches off does not make a state absent.
 */
export function absentStates(system: System, min: Float64Array, max: Float64Array): boolean[] {
  const zero = Array.from(min, (low, i) => low === 0 && max[i] === 0);
  const absent = (): boolean[] => system.positive.map((positive, i) => positive && zero[i]);
  if (!absent().includes(true)) return absent();
  const seeded = seededAround(system, min, max);
  seeded.zero = zero;
  // Each round but the last takes a state off the list.
  for (let fed = true; fed; ) {
    const tried = [...zero.keys()].filter((i) => zero[i]);
    const rates = seeded.run(tried.map((i) => allRates(i, [0])));
    for (const [k, i] of tried.entries()) zero[i] = rates[k].every(([rate]) => rate === 0);
    fed = tried.some((i) => !zero[i]);
  }
  return absent();
}

function* confine(system: System, seeded: SeededRates, i: number): Search<Confinement> {
  const [positive, centre] = [seeded.positive[i], seeded.centre[i]];
  if (anglesOf(system).includes(i) || isFramed(system, i)) return { positive: false, boundaries: [] };
  // Functionals and algebraic equations know no other coordinate than the logarithm.
  if (system.dynamics.memory || system.dynamics.algebraic[i]) return { positive, boundaries: [] };
  const declared = system.positive[i];
  const found: Boundary[] = [];
  for (const at of yield* candidates(seeded, i, centre, declared ? 0 : -Infinity))
    found.push(...(yield* boundaryAt(seeded, i, centre, at)));
  if (!declared || found.length > 0) found.push(...(yield* boundaryAt(seeded, i, centre, 0)));
  return { positive, boundaries: found.sort((a, b) => a.at - b.at) };
}

/** What confines each state of an orbit that lies between `min` and `max`. */
export function confinementOf(system: System, min: Float64Array, max: Float64Array): Confinement[] {
  const seeded = seededAround(system, min, max);
  keepPositive(system, seeded);
  return seeded.run(seeded.positive.map((_, i) => confine(system, seeded, i)));
}
