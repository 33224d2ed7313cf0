// Piecewise polynomials on a mesh. A profile lists the states node by node.
import { BREAKS, DEGREE, INTERVALS, LEADING, NODES, SPARE, SPECTRUM, STATES, table } from "./layout.js";
import { add, clear, get, set, whole } from "./machine.js";

/** Parabolas fitted for one peak, each over closer points than the last. */
const PEAK_SEARCHES: i32 = 4;
/** Each search is this many times narrower than the last, since a parabola finds a peak far better than its spacing. */
const PEAK_ZOOM: f64 = 16;
/** Between nodes an orbit rises by less than its range over this, so lower nodes are next to no highest peak. */
const PEAK_BAND: f64 = 20;
/** The two ends of a periodic profile differ by rounding, which is far below this share of their value. */
const CLOSURE: f64 = 1e-7;
const TURN: f64 = 6.283185307179586;

/** Writes the Lagrange polynomials at x. */
export function lagrange(mesh: i32, x: f64, out: i32): void {
  const degree = whole(mesh, DEGREE);
  const nodes = table(mesh, NODES);
  const leading = table(mesh, LEADING);
  let product: f64 = 1;
  for (let j = 0; j <= degree; j++) {
    set(out + j, product * get(leading + j));
    product *= x - get(nodes + j);
  }
  product = 1;
  for (let j = degree; j >= 0; j--) {
    set(out + j, get(out + j) * product);
    product *= x - get(nodes + j);
  }
}

/** Σ weights × (value - the first value), over the nodes of one interval, which are `step` apart. */
export function deviation(weights: i32, first: i32, step: i32, degree: i32): f64 {
  const base = get(first);
  let sum: f64 = 0;
  for (let j = 1; j <= degree; j++) sum += get(weights + j) * (get(first + j * step) - base);
  return sum;
}

export function width(mesh: i32, interval: i32): f64 {
  const at = table(mesh, BREAKS) + interval;
  return get(at + 1) - get(at);
}

/** The interval that holds a time in [0, 1]. */
export function locate(mesh: i32, time: f64): i32 {
  const breaks = table(mesh, BREAKS);
  let low = 0;
  for (let high = whole(mesh, INTERVALS); high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (get(breaks + middle) <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** What a state gains in one period, from the address of its first value: whole turns, as in `turnsBetween` of model/angles.ts. */
export function rise(mesh: i32, first: i32): f64 {
  const gain = get(first + whole(mesh, INTERVALS) * whole(mesh, DEGREE) * whole(mesh, STATES)) - get(first);
  return Math.abs(gain) > CLOSURE * Math.abs(get(first)) ? TURN * Math.floor(gain / TURN + 0.5) : 0.0;
}

/** Writes the states at any time. */
export function sampleProfile(mesh: i32, profile: i32, anyTime: f64, out: i32): void {
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const time = anyTime - Math.floor(anyTime);
  const interval = locate(mesh, time);
  const shares = table(mesh, SPARE);
  lagrange(mesh, (time - get(table(mesh, BREAKS) + interval)) / width(mesh, interval), shares);
  for (let i = 0; i < n; i++) {
    const first = profile + interval * degree * n + i;
    set(
      out + i,
      get(first) + deviation(shares, first, n, degree) + (anyTime - time) * rise(mesh, profile + i),
    );
  }
}

export function transferProfile(from: i32, profile: i32, to: i32, shift: f64, out: i32): void {
  const n = whole(to, STATES);
  const degree = whole(to, DEGREE);
  const intervals = whole(to, INTERVALS);
  const own = whole(from, DEGREE);
  const breaks = table(from, BREAKS);
  const shares = table(from, SPARE);
  let turn = Math.floor(shift);
  let source = locate(from, shift - turn);
  for (let interval = 0, at = out; interval < intervals; interval++) {
    const start = get(table(to, BREAKS) + interval);
    for (let j = 0; j < degree; j++, at += n) {
      const within = width(to, interval) * get(table(to, NODES) + j);
      let offset = start - get(breaks + source) + (shift - turn) + within;
      while (offset > width(from, source)) {
        if (++source === whole(from, INTERVALS)) {
          source = 0;
          turn += 1;
        }
        offset = start - get(breaks + source) + (shift - turn) + within;
      }
      lagrange(from, offset / width(from, source), shares);
      for (let i = 0, first = profile + source * own * n; i < n; i++, first++)
        set(
          at + i,
          get(first) + deviation(shares, first, n, own) + (turn === 0 ? 0.0 : turn * rise(from, profile + i)),
        );
    }
  }
  sampleProfile(from, profile, 1 + shift, out + intervals * degree * n);
}

/**
 * Applies a table that annihilates constants on each interval. With `perTime` it is divided by the width, and a break gets
 * the mean of its two sides; without, their sum.
 */
export function differentiate(mesh: i32, which: i32, perTime: i32, profile: i32, out: i32): void {
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const last = whole(mesh, INTERVALS) * degree * n;
  clear(out, last + n);
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    const factor = perTime === 0 ? 1.0 : 1.0 / width(mesh, interval);
    for (let j = 0; j <= degree; j++) {
      const weights = table(mesh, which) + j * (degree + 1);
      const share = perTime !== 0 && (j === 0 || j === degree) ? factor / 2 : factor;
      for (let at = interval * degree * n, end = at + n; at < end; at++)
        add(out + at + j * n, share * deviation(weights, profile + at, n, degree));
    }
  }
  for (let i = 0; i < n; i++) {
    add(out + i, get(out + last + i));
    set(out + last + i, get(out + i));
  }
}

/** The largest of sign × value over `count` values that are `step` apart. */
function highest(first: i32, step: i32, count: i32, sign: f64): f64 {
  let best = sign * get(first);
  for (let k = 1; k < count; k++)
    if (sign * get(first + k * step) > best) best = sign * get(first + k * step);
  return best;
}

/** For each state, half the range of the node values. */
export function findRanges(profile: i32, n: i32, nodes: i32, out: i32): void {
  for (let i = 0; i < n; i++)
    set(out + i, (highest(profile + i, n, nodes, 1) + highest(profile + i, n, nodes, -1)) / 2);
}

function valueWithin(mesh: i32, first: i32, x: f64): f64 {
  lagrange(mesh, x, table(mesh, SPARE));
  return get(first) + deviation(table(mesh, SPARE), first, whole(mesh, STATES), whole(mesh, DEGREE));
}

/** The peak of sign × state between a node and the next, by parabolas through ever closer points. */
function peakAfter(mesh: i32, state: i32, node: i32, sign: f64): f64 {
  const j = node % whole(mesh, DEGREE);
  const first = state + (node - j) * whole(mesh, STATES);
  const low = get(table(mesh, NODES) + j);
  const high = get(table(mesh, NODES) + j + 1);
  let x = (low + high) / 2;
  let h = (high - low) / 2;
  for (let search = 0; search < PEAK_SEARCHES; search++, h /= PEAK_ZOOM) {
    const before = sign * valueWithin(mesh, first, x - h);
    const after = sign * valueWithin(mesh, first, x + h);
    const bend = 2 * sign * valueWithin(mesh, first, x) - before - after;
    x = Math.min(
      high,
      Math.max(low, x + (bend > 0 ? (h * (after - before)) / (2 * bend) : Math.sign(after - before))),
    );
    if (search > 0 && (x === low || x === high)) break;
  }
  return sign * valueWithin(mesh, first, x);
}

/** The minimum (`sign` -1) or maximum of each state. Every local peak of the nodes that could be the highest is refined. */
export function findExtremes(mesh: i32, profile: i32, sign: f64, out: i32): void {
  const n = whole(mesh, STATES);
  const nodes = whole(mesh, INTERVALS) * whole(mesh, DEGREE);
  for (let state = profile; state < profile + n; state++) {
    const top = highest(state, n, nodes, sign);
    const least = top - (top + highest(state, n, nodes, -sign)) / PEAK_BAND;
    let best = top;
    for (let node = 0; node < nodes; node++) {
      const here = sign * get(state + node * n);
      const before = node === 0 ? nodes - 1 : node - 1;
      if (here < least || here < sign * get(state + before * n) || here <= sign * get(state + (node + 1) * n))
        continue;
      best = Math.max(
        best,
        Math.max(peakAfter(mesh, state, node, sign), peakAfter(mesh, state, before, sign)),
      );
    }
    set(out + state - profile, sign * best);
  }
}

function legendreMode(mesh: i32, first: i32, step: i32, mode: i32): f64 {
  const degree = whole(mesh, DEGREE);
  return Math.abs(deviation(table(mesh, SPECTRUM) + mode * (degree + 1), first, step, degree));
}

/** The first Legendre coefficient that one polynomial lacks, from the decay of those that it has. */
export function truncation(mesh: i32, first: i32, step: i32): f64 {
  const degree = whole(mesh, DEGREE);
  const top = legendreMode(mesh, first, step, degree);
  const second = legendreMode(mesh, first, step, degree - 1);
  // Modes are taken in pairs, since symmetry within the interval can cancel every other one.
  const lower = legendreMode(mesh, first, step, degree - 2) + legendreMode(mesh, first, step, degree - 3);
  const decay = top + second < lower ? Math.sqrt((top + second) / lower) : 1.0;
  return decay * Math.max(top, decay * second);
}

/** For each interval, in `units`: the truncation error, and how much the profile changes. */
export function localErrors(mesh: i32, profile: i32, units: i32, errors: i32, changes: i32): void {
  const n = whole(mesh, STATES);
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    let error: f64 = 0;
    let change: f64 = 0;
    for (let i = 0; i < n; i++) {
      const first = profile + interval * whole(mesh, DEGREE) * n + i;
      error = Math.max(error, truncation(mesh, first, n) / get(units + i));
      change = Math.max(
        change,
        (legendreMode(mesh, first, n, 1) + legendreMode(mesh, first, n, 2)) / get(units + i),
      );
    }
    set(errors + interval, error);
    set(changes + interval, change);
  }
}

/** With d = (y(s) - y(s + 1/2)) / 2, writes Σ weights ∫ d² and half its rate along the tangent. `out` has 4 n more entries. */
export function measureCollapse(mesh: i32, profile: i32, tangent: i32, weights: i32, out: i32): void {
  const n = whole(mesh, STATES);
  const at = out + 2;
  clear(out, 2);
  for (let k = 0; k < 2 * whole(mesh, INTERVALS); k++) {
    const h = width(mesh, k >> 1);
    const time = get(table(mesh, BREAKS) + (k >> 1)) + h * ((k & 1) === 0 ? 0.25 : 0.75);
    sampleProfile(mesh, profile, time, at);
    sampleProfile(mesh, profile, time + 0.5, at + n);
    sampleProfile(mesh, tangent, time, at + 2 * n);
    sampleProfile(mesh, tangent, time + 0.5, at + 3 * n);
    for (let i = 0; i < n; i++) {
      const odd = get(at + i) - get(at + n + i) + rise(mesh, profile + i) / 2;
      add(out, (get(weights + i) * h * odd * odd) / 8);
      add(out + 1, (get(weights + i) * h * odd * (get(at + 2 * n + i) - get(at + 3 * n + i))) / 8);
    }
  }
}

/** Divides each state of a profile with `count` nodes by the square of its unit. */
export function divideBySquares(profile: i32, units: i32, n: i32, count: i32): void {
  for (let i = 0; i < n; i++) {
    const factor = 1.0 / (get(units + i) * get(units + i));
    for (let k = i; k < count * n; k += n) set(profile + k, factor * get(profile + k));
  }
}
