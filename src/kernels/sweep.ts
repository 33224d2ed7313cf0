// The linearised collocation equations as an initial value problem. With the period unwrapped, each interval depends
// only on itself and on earlier ones, so the Jacobian is block lower triangular and one sweep solves it.

import { solveBlock } from "./blocks.js";
import {
  ALGEBRAIC,
  BLOCK_LENGTH,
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
  MESH,
  PLACES,
  REACH,
  RESPONSES,
  ROWS,
  STATES,
  STRIDE,
  TAPS,
  table,
  VALUES,
  WORK,
} from "./layout.js";
import {
  addMultiple,
  addProducts,
  combineStrips,
  copy,
  dot,
  get,
  multiple,
  set,
  setWhole,
  shortDot,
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

/** Writes each delayed input at each point of an interval, without the part of the new nodes, which is in the block. */
function readDelayed(job: i32, interval: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const taps = whole(job, TAPS);
  const newest = interval * degree;
  for (let k = whole(mesh, STATES), at = out; k < whole(job, INPUT_COUNT); k++) {
    const series = whole(job, VALUES) + whole(whole(job, INPUT_STATES), k) * whole(job, STRIDE);
    let tap = 3 * (whole(whole(job, INPUT_DELAYS), k) * whole(mesh, INTERVALS) * degree + newest);
    const end = at + degree;
    // At a constant delay, the last point reads the latest nodes.
    if (k < whole(job, FIRST_CHANNEL) && whole(taps, tap + 3 * (degree - 1)) < newest) {
      for (let weights = whole(taps, tap + 2); at < end; at++, tap += 3, weights += degree + 1)
        set(at, shortDot(weights, series + whole(taps, tap), degree + 1));
    }
    for (; at < end; at++, tap += 3) {
      const start = whole(taps, tap);
      let length = newest + 1 - start;
      if (length > whole(taps, tap + 1)) length = whole(taps, tap + 1);
      set(at, dot(whole(taps, tap + 2), series + start, length));
    }
  }
}

function sweepByResponses(job: i32, from: i32, to: i32, forcing: i32): void {
  const n = whole(whole(job, MESH), STATES);
  const degree = whole(whole(job, MESH), DEGREE);
  const size = n * degree;
  const stride = whole(job, STRIDE);
  const places = whole(job, PLACES);
  const weights = whole(job, WORK);
  const responses = whole(job, RESPONSES);
  const rows = forcing !== 0 ? responses + size : responses;
  for (let interval = from; interval < to; interval++) {
    const left = whole(job, VALUES) + interval * degree;
    const block = whole(job, BLOCKS) + interval * whole(job, BLOCK_LENGTH);
    readDelayed(job, interval, weights);
    for (let i = 0; i < n; i++) set(weights + responses - n + i, get(left + i * stride));
    if (forcing !== 0) copy(weights + responses, forcing + interval * size, size);
    for (let i = 0; i < n; i++)
      combineStrips(left + i * stride + 1, block + whole(places, i) * degree, size, weights, rows, degree);
  }
}

function sweepByBlocks(job: i32, from: i32, to: i32, forcing: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const size = n * degree;
  const count = whole(job, ENTRY_COUNT);
  const stride = whole(job, STRIDE);
  const places = whole(job, PLACES);
  const algebraic = whole(job, ALGEBRAIC);
  const rows = whole(job, ROWS);
  const columns = whole(job, COLUMNS);
  const edge = table(mesh, EDGE);
  const rhs = whole(job, WORK);
  const known = rhs + 2 * size;
  for (let interval = from; interval < to; interval++) {
    const left = whole(job, VALUES) + interval * degree;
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
    readDelayed(job, interval, known + size);
    for (
      let e = 0, entries = whole(job, ENTRIES) + interval * count * degree;
      e < count;
      e++, entries += degree
    )
      addProducts(
        rhs + whole(places, whole(rows, e)) * degree,
        entries,
        known + whole(columns, e) * degree,
        degree,
      );
    if (forcing !== 0) addMultiple(rhs, 1, forcing + interval * size, size);
    const solution = solveBlock(job, interval, rhs);
    for (let i = 0; i < n; i++) copy(left + i * stride + 1, solution + whole(places, i) * degree, degree);
  }
}

/** Solves the intervals from `from` up to `to` in place. `forcing` is a vector of equations, or 0. */
export function sweep(job: i32, from: i32, to: i32, forcing: i32): void {
  if (whole(job, RESPONSES) > 0) sweepByResponses(job, from, to, forcing);
  else sweepByBlocks(job, from, to, forcing);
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
