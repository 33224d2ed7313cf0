// The values that a state cannot cross, found by evaluating the right-hand side at seeded arguments.
// They choose the coordinates of cycles, and a branch leaves a coordinate that turns out not to hold it. They also tell
// which populations stay absent.

import { attempt } from "../errors.js";
import { zeroBetween } from "../linalg/bisection.js";
import { Random } from "../linalg/random.js";
import { anglesOf } from "../model/angles.js";
import { isFramed } from "../model/drift.js";
import type { System } from "../model/system.js";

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

const SEEDS = 12;
/** The share of a forcing period from the time of one seed to that of the next. The golden ratio spreads any number of them. */
const SPACING = (Math.sqrt(5) - 1) / 2;
/** Seeds lie within exp(±SPREAD) times a positive state, and within ±SPREAD sizes of any other. */
const SPREAD = 4;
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

/** The rates of single states at seeded arguments around a state. */
class SeededRates {
  /** The states whose seeds are above zero. */
  readonly positive: boolean[];
  /** The states whose seeds are zero. */
  zero: readonly boolean[] = [];
  private readonly draws: Float64Array[];
  private readonly parameters: Float64Array[];

  constructor(
    private readonly system: System,
    readonly centre: Float64Array,
    readonly sizes: Float64Array,
  ) {
    const random = new Random();
    this.positive = Array.from(centre, (x, i) => x >= 0 || system.positive[i]);
    this.draws = Array.from({ length: SEEDS }, () => random.vector(system.dynamics.inputs.length));
    this.parameters = this.draws.map(() => {
      const place = system.ranges.map(({ low, high }) => low + ((high - low) * (1 + random.next())) / 2);
      return system.along(system.axis, place).parametersAt(place[system.axis] ?? 0);
    });
  }

  /** The rate of a state at each of its given values, with all other arguments from one seed. */
  rates(state: number, seed: number, at: readonly number[]): number[] {
    const { system, centre, sizes, positive } = this;
    const { inputs, forcing, evaluate, evaluateSeeded = evaluate } = system.dynamics;
    const z = new Float64Array(at.length * inputs.length);
    for (let k = 0; k < inputs.length; k++) {
      const i = inputs[k].state;
      if (this.zero[i]) continue;
      const draw = SPREAD * this.draws[seed][k];
      z[k] = positive[i] ? (centre[i] || sizes[i]) * Math.exp(draw) : centre[i] + sizes[i] * draw;
    }
    for (let j = 0; j < at.length; j++) {
      z.copyWithin(j * inputs.length, 0, inputs.length);
      z[j * inputs.length + state] = at[j];
    }
    const f = new Float64Array(at.length * system.n).fill(Number.NaN);
    // A function model may refuse arguments that no solution reaches. They say as little as a NaN does.
    const p = this.parameters[seed];
    const times =
      forcing && new Float64Array(at.length).fill(forcing.period(p)[0] * (((seed + 0.5) * SPACING) % 1));
    attempt(() => evaluateSeeded(at.length, z, p, f, times));
    return at.map((_, j) => f[j * system.n + state]);
  }

  /** The same for every seed at which the model has values. */
  allRates(state: number, at: readonly number[]): number[][] {
    return this.draws
      .map((_, seed) => this.rates(state, seed, at))
      .filter((rates) => rates.every(Number.isFinite));
  }
}

/** Leaves in `seeded.positive` the largest set of states that keep each other from falling below zero. */
function keepPositive(system: System, seeded: SeededRates): void {
  const { rows, columns, inputs } = system.dynamics;
  const { positive, sizes } = seeded;
  const open = new Set(positive.keys());
  for (const i of open) {
    open.delete(i);
    if (!positive[i] || system.positive[i]) continue;
    const rates = seeded.allRates(i, [TINY.state * sizes[i], sizes[i]]);
    const usual = Math.max(...rates.map(([, rate]) => Math.abs(rate)));
    if (rates.length > 0 && rates.every(([rate]) => rate >= -TINY.rate * usual)) continue;
    positive[i] = false;
    for (let e = 0; e < rows.length; e++) if (inputs[columns[e]].state === i) open.add(rows[e]);
  }
}

/** The values other than zero at which the rate of a state changes sign for most seeds. */
function candidates(seeded: SeededRates, state: number, centre: number, least: number): number[] {
  const grid = OFFSETS.map((offset) => centre + offset * seeded.sizes[state]).filter((x) => x > least);
  const rates = Array.from({ length: AGREEMENT.tried }, (_, seed) => seeded.rates(state, seed, grid));
  return grid.slice(1).flatMap((to, j) => {
    const seeds = [...rates.keys()].filter((seed) => rates[seed][j] * rates[seed][j + 1] < 0);
    if (seeds.length < AGREEMENT.needed) return [];
    const zero = zeroBetween((x) => seeded.rates(state, seeds[0], [x])[0], grid[j], to);
    return Math.abs(zero) > SAME.asZero * seeded.sizes[state] ? [zero] : [];
  });
}

/** The boundary at a value, if the rate over the distance has a smooth limit there for every seed. */
function boundaryAt(seeded: SeededRates, state: number, centre: number, at: number): Boundary[] {
  const size = Math.max(seeded.sizes[state], Math.abs(at));
  const side = centre < at ? -1 : 1;
  // An inflow counts however small it is. Rounding, unlike an inflow, takes both signs.
  const there = seeded.allRates(state, [at, at + side * size]);
  if (there.some(([rate]) => at === 0 && rate !== 0)) return [];
  if (there.length > 0 && there.every(([rate]) => rate * side > 0)) return [];
  const usual = Math.max(...there.map(([, rate]) => Math.abs(rate)));
  if (there.some(([rate]) => Math.abs(rate) > EXTRAPOLATION.aim * usual)) return [];
  let best = { margin: 0, error: Infinity };
  for (const share of MARGINS) {
    const margin = share * size;
    const points = [1, 2, 3, 4].map((k) => at + side * k * margin);
    const quotients = seeded
      .allRates(state, points)
      .map((rates) => rates.map((rate, k) => rate / (points[k] - at)));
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
  const isFed = (i: number): boolean => zero[i] && seeded.allRates(i, [0]).some(([rate]) => rate !== 0);
  // Each round takes one state off the list.
  for (let fed = zero.findIndex((_, i) => isFed(i)); fed >= 0; fed = zero.findIndex((_, i) => isFed(i)))
    zero[fed] = false;
  return absent();
}

/** What confines each state of an orbit that lies between `min` and `max`. */
export function confinementOf(system: System, min: Float64Array, max: Float64Array): Confinement[] {
  const seeded = seededAround(system, min, max);
  const { centre } = seeded;
  keepPositive(system, seeded);
  return seeded.positive.map((positive, i) => {
    if (anglesOf(system).includes(i) || isFramed(system, i)) return { positive: false, boundaries: [] };
    // Functionals and algebraic equations know no other coordinate than the logarithm.
    if (system.dynamics.memory || system.dynamics.algebraic[i]) return { positive, boundaries: [] };
    const declared = system.positive[i];
    const found = candidates(seeded, i, centre[i], declared ? 0 : -Infinity).flatMap((at) =>
      boundaryAt(seeded, i, centre[i], at),
    );
    if (!declared || found.length > 0) found.push(...boundaryAt(seeded, i, centre[i], 0));
    return { positive, boundaries: found.sort((a, b) => a.at - b.at) };
  });
}
