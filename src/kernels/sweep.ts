// The linearised collocation equations as an initial value problem. With the period unwrapped, each interval depends
// only on itself and on earlier ones, so the Jacobian is block lower triangular and one sweep solves it.

import { factorBanded, factorDense, invert, solveBanded, solveDense } from "./dense.js";
import {
  AT_POINTS,
  BAND,
  BLOCKS,
  COLUMNS,
  DEGREE,
  EDGE,
  ENTRIES,
  ENTRY_COUNT,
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
  SHARES,
  SLOPES,
  STARTS,
  STATES,
  STRIDE,
  SWAPS,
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
  let memory = 0;
  for (let interval = 0; interval < intervals; interval++) {
    for (let k = 0; k < whole(job, INPUT_COUNT); k++) {
      const state = whole(whole(job, INPUT_STATES), k);
      const node =
        k < n
          ? interval * degree
          : whole(whole(job, STARTS), (whole(whole(job, INPUT_DELAYS), k) * intervals + interval) * degree);
      if (k < n || node < reach(job, interval, state)) setWhole(list, interval * n + state, node);
      if (-node > memory) memory = -node;
    }
  }
  for (let i = 0; i < n; i++) setWhole(list, intervals * n + i, whole(list, i) + intervals * degree);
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
      for (let c = 0; c < degree; c++) {
        const tap = d < 0 ? c : (d * intervals + interval) * degree + c;
        if (d >= 0 && whole(whole(job, STARTS), tap) !== interval * degree) continue;
        const weights = (d < 0 ? table(mesh, AT_POINTS) : whole(job, SHARES)) + tap * (degree + 1) + 1;
        const slopes = table(mesh, SLOPES) + c * (degree + 1) + 1;
        const entry = get(whole(job, ENTRIES) + (interval * count + e) * degree + c);
        for (let j = 0; j < degree; j++)
          add(corner + c * down + j * across, (e < n ? get(slopes + j) : 0) - entry * get(weights + j));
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
  const starts = whole(job, STARTS);
  const edge = table(mesh, EDGE);
  const rhs = whole(job, WORK);
  const solution = size <= LARGEST_INVERTED ? rhs + size : rhs;
  const known = rhs + 2 * size;
  for (let interval = from; interval < to; interval++) {
    const left = values + interval * degree;
    for (let i = 0; i < n; i++) {
      const value = get(left + i * stride);
      multiple(known + i * degree, value, edge, degree);
      multiple(rhs + whole(places, i) * degree, -value, edge + degree, degree);
    }
    for (let k = n; k < whole(job, INPUT_COUNT); k++) {
      const series = values + whole(whole(job, INPUT_STATES), k) * stride;
      const tap = whole(whole(job, INPUT_DELAYS), k) * nodes + interval * degree;
      for (
        let c = 0, shares = whole(job, SHARES) + tap * (degree + 1);
        c < degree;
        c++, shares += degree + 1
      ) {
        const start = whole(starts, tap + c);
        // A delayed value within the interval has the part of the new nodes in the diagonal block.
        set(
          known + k * degree + c,
          start === interval * degree
            ? get(shares) * get(series + start)
            : dot(shares, series + start, degree + 1),
        );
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
 * the inputs from `firstInput` on.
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
      if (input >= firstInput)
        gain = Math.max(gain, Math.abs(get(entries + e * degree + (degree >> 1))) * ratio);
    }
    set(out + interval, gain);
  }
}
