// Sweeps between the breaks at which the period is cut. A history is what decides the future there, state after state.
import { DEGREE, FLOW, INTERVALS, MESH, STATES, STRIDE, UNITS, VALUES } from "./layout.js";
import {
  add,
  addMultiple,
  clear,
  copy,
  dot,
  get,
  largest,
  multiple,
  set,
  setWhole,
  whole,
} from "./machine.js";
import { truncation } from "./mesh.js";
import { reach, span, sweep } from "./sweep.js";

/** The growth of a perturbation after which a new segment starts. */
const MAX_GROWTH: f64 = 1e3;
/** The probe is disturbed by this share after each interval, so it also feels growth that follows decay. */
const DISTURBANCE: f64 = 0.05;

function statesOf(job: i32): i32 {
  return whole(whole(job, MESH), STATES);
}

/** Where the history of a state starts, in the perturbation (`VALUES`) or in y' (`FLOW`). */
function historyIn(job: i32, field: i32, interval: i32, state: i32): i32 {
  return whole(job, field) + state * whole(job, STRIDE) + reach(job, interval, state);
}

/** Both return the address after the vector. */
function putHistory(job: i32, interval: i32, x: i32): i32 {
  let at = x;
  for (let i = 0; i < statesOf(job); at += span(job, interval, i++))
    copy(historyIn(job, VALUES, interval, i), at, span(job, interval, i));
  return at;
}

function takeHistory(job: i32, field: i32, interval: i32, out: i32): i32 {
  let at = out;
  for (let i = 0; i < statesOf(job); at += span(job, interval, i++))
    copy(at, historyIn(job, field, interval, i), span(job, interval, i));
  return at;
}

function historyDot(job: i32, first: i32, second: i32, interval: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < statesOf(job); i++)
    sum += dot(
      historyIn(job, first, interval, i),
      historyIn(job, second, interval, i),
      span(job, interval, i),
    );
  return sum;
}

function scaleHistory(job: i32, interval: i32, factor: f64): void {
  for (let i = 0; i < statesOf(job); i++)
    multiple(
      historyIn(job, VALUES, interval, i),
      factor,
      historyIn(job, VALUES, interval, i),
      span(job, interval, i),
    );
}

/** Takes a multiple of y' from the perturbation, between the history of one interval and the start of another. */
function removeShift(job: i32, from: i32, to: i32, shift: f64): void {
  const more = (to - from) * whole(whole(job, MESH), DEGREE);
  for (let i = 0; i < statesOf(job); i++)
    addMultiple(
      historyIn(job, VALUES, from, i),
      -shift,
      historyIn(job, FLOW, from, i),
      span(job, from, i) + more,
    );
}

/**
 * The largest value in the history at the start of an interval. On a fine mesh, to keep the work linear, most calls only
 * compare the last interval with the level `before` it. A negative one asks for a full search.
 */
function levelAt(job: i32, interval: i32, before: f64): f64 {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const full = before < 0 || interval % (1 + (whole(mesh, INTERVALS) >> 6)) === 0;
  let level = full ? 0.0 : before;
  for (let i = 0; i < statesOf(job); i++) {
    const length = span(job, interval, i);
    const count = full || length < degree ? length : degree;
    level = Math.max(level, largest(historyIn(job, VALUES, interval, i) + length - count, count));
  }
  return level;
}

let seed: i32 = 0;

/** Spread evenly over (-1, 1), by Marsaglia's xorshift. */
function random(): f64 {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return (seed as f64) / 2147483648.0;
}

/** Lists the intervals at which segments start, over each of which no perturbation grows much. Returns their number. */
export function findCuts(job: i32, cuts: i32): i32 {
  const mesh = whole(job, MESH);
  seed = 0x3c6ef363;
  for (let i = 0; i < statesOf(job); i++) {
    for (let k = 0; k < span(job, 0, i); k++) set(historyIn(job, VALUES, 0, i) + k, random());
  }
  setWhole(cuts, 0, 0);
  let count = 1;
  let lowest: f64 = 1;
  let level: f64 = -1;
  for (let interval = 1; interval < whole(mesh, INTERVALS); interval++) {
    sweep(job, interval - 1, interval, 0);
    level = levelAt(job, interval, level);
    lowest = Math.min(lowest, level);
    if (level > MAX_GROWTH * lowest) {
      setWhole(cuts, count++, interval);
      lowest = level;
    }
    if (level > 1e50 || (level < 1e-50 && level > 0)) {
      scaleHistory(job, interval, 1.0 / level);
      lowest /= level;
      level = 1;
    }
    const last = whole(job, VALUES) + interval * whole(mesh, DEGREE);
    for (let i = 0; i < statesOf(job); i++)
      add(last + i * whole(job, STRIDE), DISTURBANCE * level * random());
  }
  return count;
}

/** Rearranges a row over a profile state by state, for values in units. */
export function arrangeRow(job: i32, row: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const length = whole(mesh, INTERVALS) * degree + 1;
  for (let i = 0; i < n; i++) {
    for (let node = 0; node < length; node++)
      set(out + i * length + node, get(row + node * n + i) * get(whole(job, UNITS) + i));
  }
}

/** Adds to the first two entries of `out` the arranged `borders` times the solution between two intervals. */
function addBorders(job: i32, from: i32, to: i32, borders: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const length = whole(mesh, INTERVALS) * degree + 1;
  const first = from * degree + 1;
  for (let i = 0; i < n; i++) {
    const series = whole(job, VALUES) + i * whole(job, STRIDE) + first;
    add(out, dot(borders + i * length + first, series, (to - from) * degree));
    add(out + 1, dot(borders + (n + i) * length + first, series, (to - from) * degree));
  }
}

/** Sweeps one segment from the history x. Writes the two arranged `borders` times the solution, then the history at its end. */
export function shoot(job: i32, from: i32, to: i32, borders: i32, x: i32, out: i32): void {
  clear(out, 2);
  putHistory(job, from, x);
  sweep(job, from, to, 0);
  takeHistory(job, VALUES, to, out + 2);
  addBorders(job, from, to, borders, out);
}

/**
 * Sweeps each of `count` segments, between the `cuts`, from its history in x, which starts with two other unknowns. Writes
 * the two arranged `borders` times the solution, then the mismatch of each history. `forcing` and `profile` may be 0.
 */
export function respond(
  job: i32,
  cuts: i32,
  count: i32,
  borders: i32,
  x: i32,
  forcing: i32,
  out: i32,
  profile: i32,
): void {
  const n = statesOf(job);
  const degree = whole(whole(job, MESH), DEGREE);
  let at = x + 2;
  clear(out, 2);
  for (let s = 0; s < count; s++) {
    const from = whole(cuts, s);
    const to = whole(cuts, s + 1);
    at = putHistory(job, from, at);
    sweep(job, from, to, forcing);
    takeHistory(job, VALUES, to, s + 1 < count ? out + at - x : out + 2);
    addBorders(job, from, to, borders, out);
    for (let i = 0; i < n && profile !== 0; i++) {
      const series = whole(job, VALUES) + i * whole(job, STRIDE);
      for (let node = from * degree + 1; node <= to * degree; node++)
        set(profile + node * n + i, get(series + node) * get(whole(job, UNITS) + i));
    }
  }
  multiple(out + 2, -1, out + 2, at - x - 2);
  addMultiple(out + 2, 1, x + 2, at - x - 2);
}

/** Lays out the profile of y' as the perturbation is, continued periodically into the past. */
export function spreadFlow(job: i32, profile: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  for (let i = 0; i < n; i++) {
    const series = whole(job, FLOW) + i * whole(job, STRIDE);
    for (let node = 0; node < nodes; node++)
      set(series + node, get(profile + node * n + i) / get(whole(job, UNITS) + i));
    set(series + nodes, get(series));
    for (let node = -1; node >= reach(job, 0, i); node--) set(series + node, get(series + node + nodes));
  }
}

export function historyOfFlow(job: i32, interval: i32, out: i32): void {
  takeHistory(job, FLOW, interval, out);
}

/** Carries a history over `count` pieces, between the `ends`, and takes the shift in time out of it after each. */
export function carry(job: i32, ends: i32, count: i32, x: i32, out: i32): void {
  putHistory(job, whole(ends, 0), x);
  for (let k = 1; k <= count; k++) {
    const to = whole(ends, k);
    sweep(job, whole(ends, k - 1), to, 0);
    removeShift(job, to, to, historyDot(job, VALUES, FLOW, to) / historyDot(job, FLOW, FLOW, to));
  }
  takeHistory(job, VALUES, whole(ends, count), out);
}

/** The sum over the pieces of the relative error with which each carries y' into itself. */
export function flowDefect(job: i32, ends: i32, count: i32): f64 {
  let sum: f64 = 0;
  for (let k = 1; k <= count; k++) {
    const from = whole(ends, k - 1);
    const to = whole(ends, k);
    for (let i = 0; i < statesOf(job); i++)
      copy(historyIn(job, VALUES, from, i), historyIn(job, FLOW, from, i), span(job, from, i));
    sweep(job, from, to, 0);
    removeShift(job, to, to, 1);
    sum += Math.sqrt(historyDot(job, VALUES, VALUES, to) / historyDot(job, FLOW, FLOW, to));
  }
  return sum;
}

/** Raises each of `errors` to the interpolation error of its interval, relative to what leaves that. */
function noteErrors(job: i32, from: i32, to: i32, errors: i32): void {
  const mesh = whole(job, MESH);
  let level: f64 = -1;
  for (let interval = from; interval < to; interval++) {
    level = levelAt(job, interval + 1, level);
    for (let i = 0; i < statesOf(job); i++) {
      const error =
        truncation(mesh, whole(job, VALUES) + i * whole(job, STRIDE) + interval * whole(mesh, DEGREE), 1) /
        level;
      if (error > get(errors + interval)) set(errors + interval, error);
    }
  }
}

/** As `carry`, up to a factor. It also notes the interpolation errors on the way. */
export function survey(job: i32, ends: i32, count: i32, x: i32, out: i32, errors: i32): void {
  putHistory(job, whole(ends, 0), x);
  for (let k = 1; k <= count; k++) {
    const from = whole(ends, k - 1);
    const to = whole(ends, k);
    const size = Math.sqrt(historyDot(job, VALUES, VALUES, from));
    if (size > 0) scaleHistory(job, from, 1.0 / size);
    sweep(job, from, to, 0);
    noteErrors(job, from, to, errors);
    const along = historyDot(job, VALUES, FLOW, to);
    const shift = along / historyDot(job, FLOW, FLOW, to);
    // A large shift hides the errors of the rest.
    const hides = shift * along > 0.8 * historyDot(job, VALUES, VALUES, to);
    removeShift(job, hides ? from : to, to, shift);
    if (hides) noteErrors(job, from, to, errors);
  }
  takeHistory(job, VALUES, whole(ends, count), out);
}
