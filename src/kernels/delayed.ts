// The delayed inputs of a time step, at all its stages. Each input has a delay, and the place of its state's column in a piece.
// A stored piece is a block of coefficients for each column. A list of `spans` holds its start, the factor from time to u, and its address.
import { polynomial, polynomialAbove, polynomialLanes, scaleLanes } from "./lanes.js";
import { get, set, setWhole, whole } from "./machine.js";
import { findPowers, STEP_NODES } from "./radau.js";

export const SPAN: i32 = 3;
/** The nearest time to 0 that belongs to the history. */
const BEFORE_START: f64 = -1e-300;
/** Stages that fall on more pieces than this are read one by one. */
export const FEW_PIECES: i32 = 2;

/** The last piece that starts by a time, or else the first, from one near it. After the last piece, the start is infinite. */
function spanNear(near: i32, time: f64, first: i32): i32 {
  let span = near;
  while (get(span + SPAN) <= time) span += SPAN;
  while (span > first && get(span) > time) span -= SPAN;
  return span;
}

/**
 * Reads the stages that fall before the step, and leaves anything in the others. `cursors` keeps the place of each input
 * among the pieces. Times up to `rounding` are history. The last stage seeks its piece by `early` before its time.
 */
export function readBefore(
  inputs: i32,
  count: i32,
  delays: i32,
  columns: i32,
  cursors: i32,
  spans: i32,
  tables: i32,
  t: f64,
  h: f64,
  rounding: f64,
  early: f64,
): void {
  const points = tables + STEP_NODES;
  const inverse = 1 / h;
  for (let k = 0; k < count; k++) {
    const delay = get(delays + k);
    const column = whole(columns, k);
    const block = inputs + 8 * k;
    const from = t - delay;
    const to = t + (h - delay);
    let span = spanNear(spans + whole(cursors, k), from, spans);
    setWhole(cursors, k, span - spans);
    if (early === 0 && (from > rounding || to < 0) && to < get(span + SPAN * FEW_PIECES)) {
      const factor = get(span + 1);
      polynomialLanes(
        block,
        whole(span + 2, 0) + column,
        points,
        h * factor,
        (from - get(span)) * factor - 1,
      );
      for (span += SPAN; get(span) < to; span += SPAN) {
        const before = get(span) - from;
        const powers = whole(span + 2, 0) + column;
        polynomialAbove(
          block,
          powers,
          points,
          h * get(span + 1),
          -before * get(span + 1) - 1,
          before * inverse,
        );
      }
      continue;
    }
    for (let j = 1; j < 8; j++) {
      const time = t + (h * get(points + j) - delay);
      let sought = j === 7 ? time - early : time;
      if (time > rounding) {
        if (sought < 0) sought = 0;
      } else sought = time < 0 ? time : BEFORE_START;
      span = spanNear(span, sought, spans);
      const u = (time - get(span)) * get(span + 1) - 1;
      set(block + j, polynomial(whole(span + 2, 0) + column, Math.min(u, 1)));
    }
    set(block, get(block + 1));
  }
}

/** Reads the present states, and the stages of the delayed inputs after them that fall within the step. `shortest` is the least delay. */
export function readWithin(
  inputs: i32,
  count: i32,
  delays: i32,
  states: i32,
  values: i32,
  powers: i32,
  n: i32,
  tables: i32,
  h: f64,
  shortest: f64,
): void {
  for (let i = 0; i < n; i++) scaleLanes(inputs + 8 * i, 1, values + 8 * i);
  if (shortest >= h) return;
  for (let i = 0; i < n; i++) findPowers(powers + 8 * i, tables, values + 8 * i);
  const points = tables + STEP_NODES;
  const inverse = 1 / h;
  for (let k = 0; k < count; k++) {
    const share = get(delays + k) * inverse;
    if (get(delays + k) < h)
      polynomialAbove(inputs + 8 * (n + k), powers + 8 * whole(states, k), points, 2, -2 * share - 1, share);
  }
}

/** Sets the negative values of the listed blocks to zero. */
export function clipBlocks(blocks: i32, listed: i32, count: i32): void {
  for (let k = 0; k < count; k++) {
    const block = blocks + 8 * whole(listed, k);
    for (let j = 0; j < 8; j++) if (get(block + j) < 0) set(block + j, 0);
  }
}
