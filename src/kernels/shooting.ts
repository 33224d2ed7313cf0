// Sweeps between the breaks at which the period is cut. A history is what decides the future there, state after state.
// A series is laid out as the perturbation (`VALUES`) is. A record of neutral directions holds their number m, the address
// of m (m + 1) doubles of work space, and the series of each.
import { DEGREE, INTERVALS, MESH, STATES, STRIDE, UNITS, VALUES } from "./layout.js";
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
/** Outside these levels the probe is rescaled, long before it could overflow or underflow. */
const HIGHEST_LEVEL: f64 = 1e50;
const LOWEST_LEVEL: f64 = 1e-50;
/** A neutral part with more than this share of the squared size hides the errors of the rest. */
const MOSTLY_NEUTRAL: f64 = 0.8;

function statesOf(job: i32): i32 {
  return whole(whole(job, MESH), STATES);
}

/** Where the history of a state starts in a series. */
export function historyIn(job: i32, series: i32, interval: i32, state: i32): i32 {
  return series + state * whole(job, STRIDE) + reach(job, interval, state);
}

export function putHistory(job: i32, interval: i32, x: i32): void {
  for (let i = 0, at = x; i < statesOf(job); at += span(job, interval, i++))
    copy(historyIn(job, whole(job, VALUES), interval, i), at, span(job, interval, i));
}

export function takeHistory(job: i32, series: i32, interval: i32, out: i32): void {
  for (let i = 0, at = out; i < statesOf(job); at += span(job, interval, i++))
    copy(at, historyIn(job, series, interval, i), span(job, interval, i));
}

/** A periodic solution repeats, so one period decides a longer history. This is the part of a state's history that is unknown. */
export function periodicSpan(job: i32, interval: i32, state: i32): i32 {
  const mesh = whole(job, MESH);
  const nodes = whole(mesh, INTERVALS) * whole(mesh, DEGREE);
  return Math.min(span(job, interval, state), nodes) as i32;
}

export function periodicSize(job: i32, interval: i32): i32 {
  let size = 0;
  for (let i = 0; i < statesOf(job); i++) size += periodicSpan(job, interval, i);
  return size;
}

/** As `putHistory`, from the last period of each state, and before that too if it `repeats`. Returns the address after the vector. */
export function putPeriodic(job: i32, interval: i32, x: i32, repeats: boolean): i32 {
  let at = x;
  for (let i = 0; i < statesOf(job); i++) {
    const own = periodicSpan(job, interval, i);
    const history = historyIn(job, whole(job, VALUES), interval, i);
    at += own;
    for (let left = span(job, interval, i); left > 0; left = repeats ? left - own : 0) {
      const count = Math.min(left, own) as i32;
      copy(history + left - count, at - count, count);
    }
  }
  return at;
}

export function takePeriodic(job: i32, interval: i32, out: i32): void {
  for (let i = 0, at = out; i < statesOf(job); i++) {
    const own = periodicSpan(job, interval, i);
    copy(at, historyIn(job, whole(job, VALUES), interval, i) + span(job, interval, i) - own, own);
    at += own;
  }
}

function historyDot(job: i32, a: i32, b: i32, interval: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < statesOf(job); i++)
    sum += dot(historyIn(job, a, interval, i), historyIn(job, b, interval, i), span(job, interval, i));
  return sum;
}

function squaredSize(job: i32, interval: i32): f64 {
  return historyDot(job, whole(job, VALUES), whole(job, VALUES), interval);
}

function scaleHistory(job: i32, interval: i32, factor: f64): void {
  for (let i = 0; i < statesOf(job); i++) {
    const history = historyIn(job, whole(job, VALUES), interval, i);
    multiple(history, factor, history, span(job, interval, i));
  }
}

/** Takes a multiple of a series from the perturbation, between the history of one interval and the start of another. */
function subtract(job: i32, from: i32, to: i32, factor: f64, series: i32): void {
  const more = (to - from) * whole(whole(job, MESH), DEGREE);
  for (let i = 0; i < statesOf(job); i++) {
    const history = historyIn(job, whole(job, VALUES), from, i);
    addMultiple(history, -factor, historyIn(job, series, from, i), span(job, from, i) + more);
  }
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
    level = Math.max(level, largest(historyIn(job, whole(job, VALUES), interval, i) + length - count, count));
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
    for (let k = 0; k < span(job, 0, i); k++) set(historyIn(job, whole(job, VALUES), 0, i) + k, random());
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
    if (level > HIGHEST_LEVEL || (level < LOWEST_LEVEL && level > 0)) {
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

/** Adds to `out` the arranged `borders`, of which there are `extra`, times the solution between two intervals. */
function addBorders(job: i32, from: i32, to: i32, borders: i32, extra: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const length = whole(mesh, INTERVALS) * degree + 1;
  const first = from * degree + 1;
  for (let i = 0; i < n; i++) {
    const series = whole(job, VALUES) + i * whole(job, STRIDE) + first;
    for (let k = 0; k < extra; k++)
      add(out + k, dot(borders + (k * n + i) * length + first, series, (to - from) * degree));
  }
}

/** Copies the perturbation on some intervals into a profile, without the node at which they start. */
export function takeProfile(job: i32, from: i32, to: i32, profile: i32): void {
  const n = statesOf(job);
  const degree = whole(whole(job, MESH), DEGREE);
  for (let i = 0; i < n; i++) {
    const series = whole(job, VALUES) + i * whole(job, STRIDE);
    for (let node = from * degree + 1; node <= to * degree; node++)
      set(profile + node * n + i, get(series + node) * get(whole(job, UNITS) + i));
  }
}

/** Sweeps one segment from the history x. Writes the borders times the solution, then the history at its end. */
export function shoot(job: i32, from: i32, to: i32, borders: i32, extra: i32, x: i32, out: i32): void {
  clear(out, extra);
  putPeriodic(job, from, x, true);
  sweep(job, from, to, 0);
  takePeriodic(job, to, out + extra);
  addBorders(job, from, to, borders, extra, out);
}

/**
 * Sweeps each of `count` segments, between the `cuts`, from its history in x, which starts with `extra` other unknowns.
 * Writes as many borders times the solution, then the mismatch of each history. `forcing` and `profile` may be 0.
 */
export function respond(
  job: i32,
  cuts: i32,
  count: i32,
  borders: i32,
  extra: i32,
  x: i32,
  forcing: i32,
  out: i32,
  profile: i32,
): void {
  let at = x + extra;
  clear(out, extra);
  for (let s = 0; s < count; s++) {
    const from = whole(cuts, s);
    const to = whole(cuts, s + 1);
    at = putPeriodic(job, from, at, true);
    sweep(job, from, to, forcing);
    takePeriodic(job, to, s + 1 < count ? out + at - x : out + extra);
    addBorders(job, from, to, borders, extra, out);
    if (profile !== 0) takeProfile(job, from, to, profile);
  }
  multiple(out + extra, -1, out + extra, at - x - extra);
  addMultiple(out + extra, 1, x + extra, at - x - extra);
}

/** Lays out a profile as a series, continued periodically into the past. */
export function spreadProfile(job: i32, profile: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  for (let i = 0; i < n; i++) {
    const series = out + i * whole(job, STRIDE);
    for (let node = 0; node < nodes; node++)
      set(series + node, get(profile + node * n + i) / get(whole(job, UNITS) + i));
    set(series + nodes, get(series));
    for (let node = -1; node >= reach(job, 0, i); node--) set(series + node, get(series + node + nodes));
  }
}

function direction(neutral: i32, k: i32): i32 {
  return whole(neutral, 2 + k);
}

/** Fits the neutral directions to a history of the perturbation, by Gauss-Jordan elimination in the normal equations. */
function fitNeutral(job: i32, neutral: i32, interval: i32): void {
  const m = whole(neutral, 0);
  const rows = whole(neutral, 1);
  for (let k = 0; k < m; k++) {
    for (let j = 0; j <= m; j++) {
      const other = j < m ? direction(neutral, j) : whole(job, VALUES);
      set(rows + k * (m + 1) + j, historyDot(job, other, direction(neutral, k), interval));
    }
  }
  for (let k = 0, pivots = rows; k < m; k++, pivots += m + 1) {
    for (let i = 0, row = rows; i < m; i++, row += m + 1)
      if (i !== k) addMultiple(row, -get(row + k) / get(pivots + k), pivots, m + 1);
  }
}

/** The coefficient of a direction in the last fit. */
function coefficient(neutral: i32, k: i32): f64 {
  const m = whole(neutral, 0);
  const row = whole(neutral, 1) + k * (m + 1);
  return get(row + m) / get(row + k);
}

function subtractFit(job: i32, neutral: i32, from: i32, to: i32): void {
  for (let k = 0; k < whole(neutral, 0); k++)
    subtract(job, from, to, coefficient(neutral, k), direction(neutral, k));
}

/** Carries a history over `count` pieces, between the `ends`, and takes the neutral directions out of it after each. */
export function carry(job: i32, neutral: i32, ends: i32, count: i32, x: i32, out: i32): void {
  putHistory(job, whole(ends, 0), x);
  for (let k = 1; k <= count; k++) {
    const to = whole(ends, k);
    sweep(job, whole(ends, k - 1), to, 0);
    fitNeutral(job, neutral, to);
    subtractFit(job, neutral, to, to);
  }
  takeHistory(job, whole(job, VALUES), whole(ends, count), out);
}

/** The sum over the pieces of the relative error with which each carries the series of a neutral direction into itself. */
export function neutralDefect(job: i32, series: i32, ends: i32, count: i32): f64 {
  let sum: f64 = 0;
  for (let k = 1; k <= count; k++) {
    const from = whole(ends, k - 1);
    const to = whole(ends, k);
    for (let i = 0; i < statesOf(job); i++)
      copy(historyIn(job, whole(job, VALUES), from, i), historyIn(job, series, from, i), span(job, from, i));
    sweep(job, from, to, 0);
    subtract(job, to, to, 1, series);
    sum += Math.sqrt(squaredSize(job, to) / historyDot(job, series, series, to));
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
export function carryWithErrors(
  job: i32,
  neutral: i32,
  ends: i32,
  count: i32,
  x: i32,
  out: i32,
  errors: i32,
): void {
  putHistory(job, whole(ends, 0), x);
  for (let k = 1; k <= count; k++) {
    const from = whole(ends, k - 1);
    const to = whole(ends, k);
    const size = Math.sqrt(squaredSize(job, from));
    if (size > 0) scaleHistory(job, from, 1.0 / size);
    sweep(job, from, to, 0);
    noteErrors(job, from, to, errors);
    fitNeutral(job, neutral, to);
    let along: f64 = 0;
    for (let j = 0; j < whole(neutral, 0); j++)
      along += coefficient(neutral, j) * historyDot(job, whole(job, VALUES), direction(neutral, j), to);
    const hides = along > MOSTLY_NEUTRAL * squaredSize(job, to);
    subtractFit(job, neutral, hides ? from : to, to);
    if (hides) noteErrors(job, from, to, errors);
  }
  takeHistory(job, whole(job, VALUES), whole(ends, count), out);
}
