// The right-hand side of a model at seeded arguments, from which its symmetries are read and on which they are checked.
import { tried } from "../errors.js";
import { Random } from "../linalg/random.js";
import { addScaled, allFinite } from "../linalg/vector.js";
import { ConstantPast } from "../model/history/constant-past.js";
import type { Reading } from "../model/history/functional.js";
import type { System } from "../model/system.js";

/** A made-up solution: a state, or its derivative, some time ago. */
export type Path = (state: number, delay: number, order: number) => number;

/** f and its Jacobian at inputs that are unrelated from one delay to the next. */
export interface Trial {
  readonly f: Float64Array;
  /** The size of the terms of each entry of f. */
  readonly sizes: Float64Array;
  readonly entries: Float64Array;
  /** The value that a state has at the delay of an input. */
  valueAt(input: number, state: number): number;
}

/** The places in the ranges, as shares that are off any round value, and then the ends. */
const SHARES = [0.618, 0.236, 0.854, 0, 1];
/** The states of a trial lie within this share of the guess. */
const NEAR_GUESS = 0.4;
/** Sizes that differ by this factor are unlike. */
const UNLIKE = 30;
/** Of so many tries for each trial that is wanted, some may lie where the model has no value. */
const TRIES = 4;
/** The time between trials, for a model that reads it. */
const TIME_STEP = 0.7548776662;

/** All parameters at places throughout the ranges. The first is at no special value. */
export function placesOf(system: System): Float64Array[] {
  const { ranges } = system;
  if (ranges.length === 0) return [system.parametersAt(0)];
  return SHARES.map((share, k) => {
    const place = ranges.map(
      ({ low, high }, axis) => low + (high - low) * (axis ? SHARES[(k + 2) % 5] : share),
    );
    return system.along(0, place).parametersAt(place[0]);
  });
}

const sizesOf = ({ guess }: System): Float64Array => guess.map((x) => Math.abs(x) || 1);

/**
 * The states around which to try. Among states of very unlike size, a derivative may be the small difference of large
 * terms, so they are then also tried at one size.
 */
export function centresOf(system: System): Float64Array[] {
  const sizes = sizesOf(system);
  const largest = Math.max(...sizes);
  return largest > UNLIKE * Math.min(...sizes) ? [system.guess, sizes.map(() => largest)] : [system.guess];
}

/** Up to `count` trials around a `guess`, at the lists of parameters in turn. A state without one is near 1. */
export function* trialsOf(
  system: System,
  places: readonly Float64Array[],
  count: number,
  guess = system.guess,
): Generator<Trial, void> {
  const { n, dynamics } = system;
  const { inputs, delayLabels } = dynamics;
  const random = new Random();
  for (let k = 0, found = 0; found < count && k < TRIES * count; k++) {
    const values = new Map<number, number>();
    // Nothing says which channels belong together, so all channels of a state get one value.
    const valueAt = (input: number, state: number): number => {
      const key = (Math.min(inputs[input].delay, delayLabels.length) + 1) * n + state;
      const share = NEAR_GUESS * random.next();
      const value = values.get(key) ?? (guess[state] ? guess[state] * (1 + share) : NEAR_GUESS + share / 2);
      values.set(key, value);
      return value;
    };
    const z = Float64Array.from(inputs, ({ state }, input) => valueAt(input, state));
    const [f, entries] = [new Float64Array(n), new Float64Array(dynamics.rows.length)];
    const [p, times] = [places[k % places.length], Float64Array.of((k + 1) * TIME_STEP)];
    const done = tried(() => {
      dynamics.linearise(1, z, p, f, entries, new Float64Array(n), times);
      return true;
    });
    if (!done || !allFinite(f) || !allFinite(entries)) continue;
    found++;
    yield { f, sizes: termSizes(system, f, entries, z), entries, valueAt };
  }
}

/**
 * A smooth path around states that are up to `spread` times larger or smaller than the guess, with either sign if
 * `signed`. With a spread below 1, it stays within that share of the guess.
 */
export function pathOf(system: System, random: Random, spread: number, signed: boolean): Path {
  const { guess, positive, n } = system;
  const sizes = sizesOf(system).map((size, i) => {
    const sign = signed && !positive[i] ? Math.sign(random.next()) : Math.sign(guess[i]) || 1;
    return sign * size * (spread < 1 ? spread : spread ** random.next());
  });
  const centre = spread < 1 ? sizes.map((size, i) => guess[i] + size) : sizes;
  const offsets = random.vector(n);
  // The path settles in the far past, so that a quadrature resolves it at any length of the delay.
  return (i, delay, order) => {
    const change = (NEAR_GUESS * sizes[i] * offsets[i]) / (1 + Math.abs(delay));
    return order === 0 ? centre[i] + change : change / (1 + Math.abs(delay));
  };
}

class PathPast extends ConstantPast {
  constructor(private readonly path: Path) {
    super(new Float64Array(0));
  }

  override read({ state, order }: Reading, delays: Float64Array): Float64Array {
    return delays.map((delay) => this.path(state, delay, order));
  }
}

export type Rates = Pick<Trial, "f" | "sizes">;

/** f on a path, and the size of its terms plus a multiple of its `rounding`. Nothing where the model has no value. */
export function ratesOn(
  system: System,
  path: Path,
  p: Float64Array,
  time: number,
  rounding: number,
): Rates | undefined {
  const { n, dynamics } = system;
  const { inputs, rows, memory, delayLabels } = dynamics;
  const [f, entries, times] = [new Float64Array(n), new Float64Array(rows.length), Float64Array.of(time)];
  const z = new Float64Array(inputs.length);
  const done = tried(() => {
    const delays = new Float64Array(delayLabels.length);
    dynamics.delays(p, delays, delays.slice());
    z.set(inputs.map(({ state, delay }) => path(state, delays[delay] ?? 0, 0)));
    dynamics.linearise(1, z, p, f, entries, new Float64Array(n), times);
    memory?.evaluate(memory.recall(new PathPast(path), 1, z, p, times), f);
    return true;
  });
  const sizes = termSizes(system, f, entries, z);
  const errors = done && rounding > 0 && tried(() => dynamics.rounding(z, p));
  if (errors)
    addScaled(
      sizes,
      rounding,
      errors.map((error) => error || 0),
    );
  return done && allFinite(sizes) ? { f, sizes } : undefined;
}

function termSizes(
  { dynamics: { rows, columns } }: System,
  f: Float64Array,
  entries: Float64Array,
  z: Float64Array,
): Float64Array {
  const sizes = f.map(Math.abs);
  for (let e = 0; e < rows.length; e++) sizes[rows[e]] += Math.abs(entries[e] * z[columns[e]]);
  return sizes;
}
