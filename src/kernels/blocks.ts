// The diagonal blocks of the linearised collocation equations: those of each interval in its own new nodes.
// A small block is held as the inverse of its transpose. Before that may lie its responses: a row of new nodes for each
// delayed input at each point, and then for the first node of each state.
import { factorBanded, factorDense, invert, solveBanded, solveDense } from "./dense.js";
import { factorSparse, solveSparse } from "./elimination.js";
import {
  ALGEBRAIC,
  AT_POINTS,
  BAND,
  BLOCK_LENGTH,
  BLOCKS,
  COLUMNS,
  DEGREE,
  DELAY_COUNT,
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
  NEW_SLOPES,
  NEW_VALUES,
  PLACES,
  PLAN,
  RESPONSES,
  ROW_LENGTH,
  ROWS,
  SLOPES,
  SLOTS,
  STATES,
  SWAPS,
  TAPS,
  table,
  WORK,
} from "./layout.js";
import { add, addMultiple, addProducts, clear, combineRows, copy, get, whole } from "./machine.js";

/** Whether any delayed input reads a new node of the interval that it is needed in. */
export function readsOwnInterval(job: i32): i32 {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  const taps = whole(job, TAPS);
  const count = whole(job, DELAY_COUNT) + whole(job, INPUT_COUNT) - whole(job, FIRST_CHANNEL);
  for (let tap = 0; tap < count * nodes; tap++) {
    const point = tap % nodes;
    if (whole(taps, 3 * tap) + whole(taps, 3 * tap + 1) > point - (point % degree) + 1) return 1;
  }
  return 0;
}

function formBlock(job: i32, interval: i32, block: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const count = whole(job, ENTRY_COUNT);
  const places = whole(job, PLACES);
  const taps = whole(job, TAPS);
  const plan = whole(job, PLAN);
  const transposed = plan !== 0 || n * degree <= LARGEST_INVERTED;
  const stride = plan !== 0 ? degree : whole(job, ROW_LENGTH);
  const down = transposed ? 1 : stride;
  const across = transposed ? stride : 1;
  for (
    let e = 0, entries = whole(job, ENTRIES) + interval * count * degree;
    e < count;
    e++, entries += degree
  ) {
    const input = whole(whole(job, COLUMNS), e);
    const d = whole(whole(job, INPUT_DELAYS), input);
    const row = whole(places, whole(whole(job, ROWS), e));
    const column = whole(places, whole(whole(job, INPUT_STATES), input));
    const corner =
      block + degree * (plan !== 0 ? whole(whole(plan, SLOTS), e) * degree : row * down + column * across);
    const mass = e < n && whole(whole(job, ALGEBRAIC), e) === 0;
    if (d < 0 && transposed) {
      for (let j = 0; j < degree; j++) {
        if (mass) addMultiple(corner + j * stride, 1, table(mesh, NEW_SLOPES) + j * degree, degree);
        addProducts(corner + j * stride, entries, table(mesh, NEW_VALUES) + j * degree, degree);
      }
      continue;
    }
    for (let c = 0; c < degree; c++) {
      let weights = table(mesh, AT_POINTS) + c * (degree + 1) + 1;
      if (d >= 0) {
        const tap = 3 * ((d * whole(mesh, INTERVALS) + interval) * degree + c);
        const known = interval * degree + 1 - whole(taps, tap);
        if (whole(taps, tap + 1) <= known) continue;
        weights = whole(taps, tap + 2) + known;
      }
      const slopes = table(mesh, SLOPES) + c * (degree + 1) + 1;
      const entry = get(entries + c);
      for (let j = 0; j < degree; j++)
        add(corner + c * down + j * across, (mass ? get(slopes + j) : 0) - entry * get(weights + j));
    }
  }
}

function formResponses(job: i32, interval: i32, responses: i32, inverse: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const size = n * degree;
  const count = whole(job, ENTRY_COUNT);
  const edge = table(mesh, EDGE);
  const firsts = inverse - n * size;
  for (
    let e = 0, entries = whole(job, ENTRIES) + interval * count * degree;
    e < count;
    e++, entries += degree
  ) {
    const input = whole(whole(job, COLUMNS), e);
    const row = whole(whole(job, PLACES), whole(whole(job, ROWS), e)) * degree;
    if (input < n) {
      if (e < n && whole(whole(job, ALGEBRAIC), e) === 0)
        addMultiple(firsts + e * size + row, -1, edge + degree, degree);
      addProducts(firsts + input * size + row, entries, edge, degree);
    } else {
      for (let c = 0; c < degree; c++)
        addMultiple(
          responses + ((input - n) * degree + c) * size,
          get(entries + c),
          inverse + (row + c) * size,
          size,
        );
    }
  }
  for (let first = firsts; first < inverse; first += size) {
    combineRows(whole(job, WORK), inverse, first, size);
    copy(first, whole(job, WORK), size);
  }
}

/** Forms and factors the blocks. Returns 0 if one is singular, or does not suit the plan. */
export function factorBlocks(job: i32): i32 {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const size = whole(mesh, STATES) * degree;
  const stride = whole(job, ROW_LENGTH);
  const plan = whole(job, PLAN);
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    const start = whole(job, BLOCKS) + interval * whole(job, BLOCK_LENGTH);
    const block = start + whole(job, RESPONSES) * size;
    const swaps = whole(job, SWAPS) + interval * (size >> 1);
    clear(start, whole(job, BLOCK_LENGTH));
    formBlock(job, interval, block);
    if (plan !== 0) {
      if (factorSparse(plan, block, degree, whole(job, WORK)) === 0) return 0;
    } else if (size <= LARGEST_INVERTED) {
      if (invert(block, size, swaps, whole(job, WORK)) === 0) return 0;
      if (block > start) formResponses(job, interval, start, block);
    } else if (stride < size) {
      if (factorBanded(block, stride, size, whole(job, BAND), swaps) === 0) return 0;
    } else if (factorDense(block, stride, size, swaps, 0, size) === 0) return 0;
  }
  return 1;
}

/** Solves with a block that has no responses. Returns the address of the solution: that of b, or the room after it. */
export function solveBlock(job: i32, interval: i32, b: i32): i32 {
  const degree = whole(whole(job, MESH), DEGREE);
  const size = whole(whole(job, MESH), STATES) * degree;
  const stride = whole(job, ROW_LENGTH);
  const block = whole(job, BLOCKS) + interval * whole(job, BLOCK_LENGTH);
  const swaps = whole(job, SWAPS) + interval * (size >> 1);
  if (whole(job, PLAN) !== 0) solveSparse(whole(job, PLAN), block, degree, b, b + size);
  else if (size <= LARGEST_INVERTED) combineRows(b + size, block, b, size);
  else {
    if (stride < size) solveBanded(block, stride, size, whole(job, BAND), swaps, b);
    else solveDense(block, stride, size, swaps, b);
    return b;
  }
  return b + size;
}
