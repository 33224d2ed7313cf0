// The sparse Jacobian of a time step, and the four complex matrices μ - h J of its Newton iteration, factored side by side.
// An entry of the Jacobian is a block, with its row, the state that it reads and the delay at which it does.
import {
  accumulateLanes,
  combineLanes,
  fillLanes,
  multiplyComplexLanes,
  scaleLanes,
  subtractComplexLanes,
} from "./lanes.js";
import { add, clear, get, set, whole } from "./machine.js";

/** The weights of delays from none to one step are tabulated at so many intervals. */
export const WEIGHT_INTERVALS: i32 = 32;
/** The matrices take the Jacobian at the middle stage, and leave out an entry whose square could overflow. */
const MIDDLE: i32 = 4;
const LARGEST_ENTRY: f64 = 1e100;
/** About the least modulus of μ. */
const LEAST_MODE: f64 = 9;

/** The change of f at each stage, given that of its inputs. */
export function applyJacobian(
  out: i32,
  n: i32,
  entries: i32,
  rows: i32,
  columns: i32,
  count: i32,
  changes: i32,
): void {
  clear(out, 8 * n);
  for (let e = 0; e < count; e++)
    accumulateLanes(out + 8 * whole(rows, e), entries + 8 * e, changes + 8 * whole(columns, e));
}

/**
 * Gershgorin's estimates of the rate at which the iteration contracts if its matrix leaves out the coupling between
 * states: all of it, and the delayed part alone. Then the stiffness of the diagonal, in the same measure. They are written to
 * `out`, after which there is room for 4 n sums.
 */
export function weighCoupling(
  out: i32,
  n: i32,
  entries: i32,
  rows: i32,
  states: i32,
  delays: i32,
  count: i32,
  scales: i32,
  h: f64,
): void {
  const sums = out + 3;
  clear(sums, 4 * n);
  for (let e = n; e < count; e++) {
    const delay = get(delays + e);
    const row = whole(rows, e);
    const state = whole(states, e);
    if (delay >= h || row === state) continue;
    const size = (Math.abs(get(entries + 8 * e + MIDDLE)) * (h - delay) * (h - delay)) / h;
    const at = sums + 4 * row + (delay > 0 ? 2 : 0);
    add(at, size);
    add(at + 1, (size * get(scales + state)) / get(scales + row));
  }
  set(out, Infinity);
  set(out + 1, Infinity);
  set(out + 2, 0);
  for (let i = 0; i < n; i++)
    set(out + 2, Math.max(get(out + 2), Math.abs(h * get(entries + 8 * i + MIDDLE)) / LEAST_MODE));
  // Any units of the states give a bound. Those tried are the model's own, and the scales.
  for (let units = 0; units < 2; units++) {
    let all: f64 = 0;
    let delayed: f64 = 0;
    for (let i = 0; i < n; i++) {
      const diagonal = LEAST_MODE + Math.max(0, -h * get(entries + 8 * i + MIDDLE));
      const at = sums + 4 * i + units;
      all = Math.max(all, (get(at) + get(at + 2)) / diagonal);
      delayed = Math.max(delayed, get(at + 2) / diagonal);
    }
    if (all < get(out)) set(out, all);
    if (delayed < get(out + 1)) set(out + 1, delayed);
  }
}

/** Subtracts h J from the matrices, where an entry has a place in them. One with a delay shorter than the step has its weight. */
export function subtractJacobian(
  matrix: i32,
  places: i32,
  entries: i32,
  rows: i32,
  states: i32,
  delays: i32,
  count: i32,
  scales: i32,
  h: f64,
  weights: i32,
): void {
  for (let e = 0; e < count; e++) {
    const delay = get(delays + e);
    if (whole(places, e) < 0 || delay >= h) continue;
    const entry =
      h * get(entries + 8 * e + MIDDLE) * (get(scales + whole(states, e)) / get(scales + whole(rows, e)));
    if (!(Math.abs(entry) < LARGEST_ENTRY)) continue;
    const block = matrix + 8 * whole(places, e);
    let share = delay / h;
    let weight = weights;
    // A binary search that leaves the share of the interval.
    for (let half = WEIGHT_INTERVALS >> 1; half > 0; half >>= 1) {
      share *= 2;
      if (share < 1) continue;
      share -= 1;
      weight += 8 * half;
    }
    combineLanes(block, block, entry * (share - 1), weight);
    combineLanes(block, block, -entry * share, weight + 8);
  }
}

/**
 * A pattern lists the factors row by row, in the order of elimination: where each row `starts`, where its diagonal is,
 * and the state of each column. This sets the matrices to μ.
 */
export function resetMatrices(matrix: i32, n: i32, starts: i32, diagonals: i32, modes: i32): void {
  for (let at = 0; at < whole(starts, n); at++) fillLanes(matrix + 8 * at, 0);
  for (let i = 0; i < n; i++) scaleLanes(matrix + 8 * whole(diagonals, i), 1, modes);
}

/** L U without pivoting, with the inverse of each diagonal. `work` has a block for each state, and `ranks` gives its row. */
export function factorMatrices(
  matrix: i32,
  n: i32,
  starts: i32,
  diagonals: i32,
  columns: i32,
  ranks: i32,
  work: i32,
): void {
  for (let i = 0; i < n; i++) {
    const start = whole(starts, i);
    const end = whole(starts, i + 1);
    const diagonal = whole(diagonals, i);
    for (let at = start; at < end; at++) scaleLanes(work + 8 * whole(columns, at), 1, matrix + 8 * at);
    for (let at = start; at < diagonal; at++) {
      const row = whole(ranks, whole(columns, at));
      const factor = matrix + 8 * at;
      multiplyComplexLanes(factor, work + 8 * whole(columns, at), matrix + 8 * whole(diagonals, row));
      for (let k = whole(diagonals, row) + 1, last = whole(starts, row + 1); k < last; k++)
        subtractComplexLanes(work + 8 * whole(columns, k), factor, matrix + 8 * k);
    }
    for (let at = diagonal; at < end; at++) scaleLanes(matrix + 8 * at, 1, work + 8 * whole(columns, at));
    for (let at = matrix + 8 * diagonal; at < matrix + 8 * diagonal + 4; at++) {
      const inverse = 1 / (get(at) * get(at) + get(at + 4) * get(at + 4));
      set(at, get(at) * inverse);
      set(at + 4, -get(at + 4) * inverse);
    }
  }
}

/** Overwrites x, which has a block for each state, with the solution. */
export function solveMatrices(matrix: i32, n: i32, starts: i32, diagonals: i32, columns: i32, x: i32): void {
  for (let i = 0; i < n; i++) {
    const diagonal = whole(diagonals, i);
    const own = x + 8 * whole(columns, diagonal);
    for (let at = whole(starts, i); at < diagonal; at++)
      subtractComplexLanes(own, matrix + 8 * at, x + 8 * whole(columns, at));
  }
  for (let i = n - 1; i >= 0; i--) {
    const diagonal = whole(diagonals, i);
    const own = x + 8 * whole(columns, diagonal);
    for (let at = diagonal + 1, end = whole(starts, i + 1); at < end; at++)
      subtractComplexLanes(own, matrix + 8 * at, x + 8 * whole(columns, at));
    multiplyComplexLanes(own, own, matrix + 8 * diagonal);
  }
}
