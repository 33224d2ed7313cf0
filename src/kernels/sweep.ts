// The linearised collocation equations as an initial value problem. With the period unwrapped, each interval depends
// only on itself and on earlier ones, so the Jacobian is block lower triangular and one sweep solves it.

import { factorBanded, factorDense, invert, solveBanded, solveDense } from "./dense.js";
import {
  ALGEBRAIC,
  AT_POINTS,
  BAND,
  BLOCKS,
  COLUMNS,
  DEGREE,
  EDGE,
  ENTRIES,
  ENTRY_COUNT,
  FIRST_CHANNEL,
  INPUT_COUNT,
  INPUT_DELAYS,
  INPUT_STATES,
  INTERVALS,
  LARGEST_INVERTED,
  MESH,
  PLACES,
  REACH,
  ROW_LENGTH,
  ROWS,
  SLOPES,
  STATES,
  STRIDE,
  SWAPS,
  TAPS,
  table,
  VALUES,
  WORK,
} from "./layout.js";
import {
  add,
  addMultiple,
  addProducts,
  clear,
  combineRows,
  copy,
  dot,
  get,
  multiple,
  set,
  setWhole,
  whole,
} from "./machine.js";

/** The earliest node of a state that the intervals from this one on depend on. Negative before time 0. */
export function reach(job: i32, interval: i32, state: i32): i32 {
  return whole(whole(job, REACH), interval * whole(whole(job, MESH), STATES) + state);
}

/** Fills the table of `reach`, and returns the number of nodes before time 0. */
export function findReach(job: i32): i32 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const intervals = whole(mesh, INTERVALS);
  const list = whole(job, REACH);
  for (let interval = 0; interval < intervals; interval++) {
    for (let i = 0; i < n; i++) setWhole(list, interval * n + i, interval * degree);
    for (let k = n; k < whole(job, INPUT_COUNT); k++) {
      const state = whole(whole(job, INPUT_STATES), k);
      const first = (whole(whole(job, INPUT_DELAYS), k) * intervals + interval) * degree;
      // At a constant delay, the first point of an interval reads the earliest node.
      for (let tap = first; tap < first + (k < whole(job, FIRST_CHANNEL) ? 1 : degree); tap++) {
        const node = whole(whole(job, TAPS), 3 * tap);
        if (node < reach(job, interval, state)) setWhole(list, interval * n + state, node);
      }
    }
  }
  let memory = 0;
  for (let i = 0; i < n; i++) {
    // A delay that grows faster than time goes back to earlier nodes, also from the next period.
    for (let round = 0; round < 2; round++) {
      setWhole(list, intervals * n + i, whole(list, i) + intervals * degree);
      for (let at = (intervals - 1) * n + i; at >= 0; at -= n)
        if (whole(list, at + n) < whole(list, at)) setWhole(list, at, whole(list, at + n));
    }
    if (-whole(list, i) > memory) memory = -whole(list, i);
  }
  return memory;
}

/** The number of values of one state that decide the future from the start of an interval. */
export function span(job: i32, interval: i32, state: i32): i32 {
  return interval * whole(whole(job, MESH), DEGREE) - reach(job, interval, state) + 1;
}

export function historySize(job: i32, interval: i32): i32 {
  let size = 0;
  for (let i = 0; i < whole(whole(job, MESH), STATES); i++) size += span(job, interval, i);
  return size;
}

/** Forms and factors the diagonal blocks. A small one is held as the inverse of its transpose. Returns 0 if one is singular. */
export function factorBlocks(job: i32): i32 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const intervals = whole(mesh, INTERVALS);
  const size = n * degree;
  const stride = whole(job, ROW_LENGTH);
  const count = whole(job, ENTRY_COUNT);
  const places = whole(job, PLACES);
  const taps = whole(job, TAPS);
  const down = size <= LARGEST_INVERTED ? 1 : stride;
  const across = size <= LARGEST_INVERTED ? stride : 1;
  for (let interval = 0; interval < intervals; interval++) {
    const block = whole(job, BLOCKS) + interval * size * (stride + 1);
    const swaps = whole(job, SWAPS) + interval * (size >> 1);
    clear(block, size * (stride + 1));
    for (let e = 0; e < count; e++) {
      const input = whole(whole(job, COLUMNS), e);
      const d = whole(whole(job, INPUT_DELAYS), input);
      const corner =
        block +
        degree *
          (whole(places, whole(whole(job, ROWS), e)) * down +
            whole(places, whole(whole(job, INPUT_STATES), input)) * across);
      const mass = e < n && whole(whole(job, ALGEBRAIC), e) === 0;
      for (let c = 0; c < degree; c++) {
        let weights = table(mesh, AT_POINTS) + c * (degree + 1) + 1;
        if (d >= 0) {
          const tap = 3 * ((d * intervals + interval) * degree + c);
          const known = interval * degree + 1 - whole(taps, tap);
          if (whole(taps, tap + 1) <= known) continue;
          weights = whole(taps, tap + 2) + known;
        }
        const slopes = table(mesh, SLOPES) + c * (degree + 1) + 1;
        const entry = get(whole(job, ENTRIES) + (interval * count + e) * degree + c);
        for (let j = 0; j < degree; j++)
          add(corner + c * down + j * across, (mass ? get(slopes + j) : 0) - entry * get(weights + j));
      }
    }
    if (size <= LARGEST_INVERTED) {
      if (invert(block, size, swaps) === 0) return 0;
    } else if (stride < size) {
      if (factorBanded(block, stride, size, whole(job, BAND), swaps) === 0) return 0;
    } else if (factorDense(block, stride, size, swaps, 0, size) === 0) return 0;
  }
  return 1;
}

/** Solves the intervals from `from` up to `to` in place. `forcing` is a vector of equations, or 0. */
export function sweep(job: i32, from: i32, to: i32, forcing: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  const size = n * degree;
  const count = whole(job, ENTRY_COUNT);
  const stride = whole(job, STRIDE);
  const rowLength = whole(job, ROW_LENGTH);
  const values = whole(job, VALUES);
  const places = whole(job, PLACES);
  const taps = whole(job, TAPS);
  const algebraic = whole(job, ALGEBRAIC);
  const edge = table(mesh, EDGE);
  const rhs = whole(job, WORK);
  const solution = size <= LARGEST_INVERTED ? rhs + size : rhs;
  const known = rhs + 2 * size;
  for (let interval = from; interval < to; interval++) {
    const left = values + interval * degree;
    for (let i = 0; i < n; i++) {
      const value = get(left + i * stride);
      multiple(known + i * degree, value, edge, degree);
      multiple(
        rhs + whole(places, i) * degree,
        whole(algebraic, i) === 0 ? -value : 0,
        edge + degree,
        degree,
      );
    }
    for (let k = n; k < whole(job, INPUT_COUNT); k++) {
      const series = values + whole(whole(job, INPUT_STATES), k) * stride;
      let tap = 3 * (whole(whole(job, INPUT_DELAYS), k) * nodes + interval * degree);
      for (let c = 0; c < degree; c++, tap += 3) {
        const start = whole(taps, tap);
        // The part of the new nodes of this interval is in the diagonal block.
        const most = interval * degree + 1 - start;
        let length = whole(taps, tap + 1);
        if (length > most) length = most;
        set(known + k * degree + c, dot(whole(taps, tap + 2), series + start, length));
      }
    }
    for (
      let e = 0, entries = whole(job, ENTRIES) + interval * count * degree;
      e < count;
      e++, entries += degree
    ) {
      addProducts(
        rhs + whole(places, whole(whole(job, ROWS), e)) * degree,
        entries,
        known + whole(whole(job, COLUMNS), e) * degree,
        degree,
      );
    }
    if (forcing !== 0) addMultiple(rhs, 1, forcing + interval * size, size);
    const block = whole(job, BLOCKS) + interval * size * (rowLength + 1);
    const swaps = whole(job, SWAPS) + interval * (size >> 1);
    if (size <= LARGEST_INVERTED) combineRows(solution, block, rhs, size);
    else if (rowLength < size) solveBanded(block, rowLength, size, whole(job, BAND), swaps, rhs);
    else solveDense(block, rowLength, size, swaps, rhs);
    for (let i = 0; i < n; i++) copy(left + i * stride + 1, solution + whole(places, i) * degree, degree);
  }
}

/**
 * For each interval, its duration times the largest coefficient on it, with the states in `units` times the job's own: of
 * the inputs from `firstInput` on. An algebraic equation has no rates, and is left out.
 */
export function findGains(job: i32, units: i32, firstInput: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const count = whole(job, ENTRY_COUNT);
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    const entries = whole(job, ENTRIES) + interval * count * degree;
    let gain: f64 = 0;
    for (let e = 0; e < count; e++) {
      const input = whole(whole(job, COLUMNS), e);
      const ratio =
        get(units + whole(whole(job, INPUT_STATES), input)) / get(units + whole(whole(job, ROWS), e));
      if (input >= firstInput && whole(whole(job, ALGEBRAIC), whole(whole(job, ROWS), e)) === 0)
        gain = Math.max(gain, Math.abs(get(entries + e * degree + (degree >> 1))) * ratio);
    }
    set(out + interval, gain);
  }
}
