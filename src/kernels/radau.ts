// The arithmetic of one Radau step, with a block for each state. `nodes` lists the same values node by node.
import { combineLanes, fillLanes, largestLane, polynomialLanes, scaleLanes, shiftLanes } from "./lanes.js";
import { add, combineRows, get, set, whole } from "./machine.js";

/** The places of the tables. Each matrix has a row for each entry of the block that it is applied to. */
export const TO_POWERS: i32 = 0;
export const TO_SLOPES: i32 = 64;
export const TO_LEGENDRE: i32 = 128;
export const TO_MODES: i32 = 192;
export const FROM_MODES: i32 = 256;
/** The places of the nodes in a step, and the eigenvalues of the differentiation matrix. */
export const STEP_NODES: i32 = 320;
export const MODE_VALUES: i32 = 328;
const FIRST_SPARE: i32 = 336;
const SECOND_SPARE: i32 = 344;
export const TABLES_SIZE: i32 = 352;

/** Applies a table to the changes from the first node, so that a constant is exact. */
function ofChanges(y: i32, tables: i32, which: i32, block: i32): void {
  shiftLanes(tables + FIRST_SPARE, -get(block), block);
  combineRows(y, tables + which, tables + FIRST_SPARE, 8);
}

/** The coefficients of a polynomial in u = 2x - 1, where x runs from 0 to 1 over the step. */
export function findPowers(powers: i32, tables: i32, block: i32): void {
  const first = get(block);
  ofChanges(powers, tables, TO_POWERS, block);
  add(powers, first);
}

function readNodes(block: i32, first: i32, n: i32): void {
  for (let j = 0; j < 8; j++) set(block + j, get(first + j * n));
}

function writeNodes(first: i32, n: i32, block: i32): void {
  for (let j = 0; j < 8; j++) set(first + j * n, get(block + j));
}

/** The coefficients of the listed states, `stride` apart. */
export function powersOfNodes(
  powers: i32,
  stride: i32,
  tables: i32,
  nodes: i32,
  n: i32,
  states: i32,
  count: i32,
): void {
  for (let k = 0; k < count; k++) {
    readNodes(tables + SECOND_SPARE, nodes + whole(states, k), n);
    findPowers(powers + stride * k, tables, tables + SECOND_SPARE);
  }
}

/** The first iterate. With a `ratio` of the lengths above 0, it continues the step in `nodes`, and else it is constant. */
export function guessStep(values: i32, tables: i32, nodes: i32, n: i32, start: i32, ratio: f64): void {
  for (let i = 0; i < n; i++) {
    const block = values + 8 * i;
    if (ratio > 0) {
      readNodes(block, nodes + i, n);
      findPowers(tables + SECOND_SPARE, tables, block);
      polynomialLanes(block, tables + SECOND_SPARE, tables + STEP_NODES, 2 * ratio, 1);
      set(block, get(start + i));
    } else fillLanes(block, get(start + i));
    writeNodes(nodes + i, n, block);
  }
}

/** h f - D (Y - y0) in the eigenvectors of D, with each state in units of its scale. */
export function stepResidual(
  out: i32,
  tables: i32,
  values: i32,
  rates: i32,
  n: i32,
  h: f64,
  scales: i32,
): void {
  const residual = tables + SECOND_SPARE;
  for (let i = 0; i < n; i++) {
    ofChanges(residual, tables, TO_SLOPES, values + 8 * i);
    combineLanes(residual, residual, -h, rates + 8 * i);
    // The first node is no stage.
    set(residual, 0);
    scaleLanes(residual, -1 / get(scales + i), residual);
    combineRows(out + 8 * i, tables + TO_MODES, residual, 8);
  }
}

/** Adds a correction that is given like the residual, and writes its size for each state. */
export function correctStep(
  values: i32,
  tables: i32,
  nodes: i32,
  n: i32,
  modes: i32,
  scales: i32,
  sizes: i32,
): void {
  const correction = tables + SECOND_SPARE;
  for (let i = 0; i < n; i++) {
    combineRows(correction, tables + FROM_MODES, modes + 8 * i, 8);
    set(correction, 0);
    combineLanes(values + 8 * i, values + 8 * i, get(scales + i), correction);
    set(sizes + i, largestLane(correction) * get(scales + i));
    writeNodes(nodes + i, n, values + 8 * i);
  }
}

export function largestRatio(sizes: i32, units: i32, n: i32): f64 {
  let ratio: f64 = 0;
  for (let i = 0; i < n; i++) ratio = Math.max(ratio, get(sizes + i) / get(units + i));
  return ratio;
}

/** The next Legendre coefficient of each state, if they go on falling as they do. */
export function stepErrors(errors: i32, tables: i32, values: i32, n: i32): void {
  const modes = tables + SECOND_SPARE;
  for (let i = 0; i < n; i++) {
    ofChanges(modes, tables, TO_LEGENDRE, values + 8 * i);
    const top = Math.abs(get(modes + 7));
    const second = Math.abs(get(modes + 6));
    // Modes are taken in pairs, since symmetry within the step can cancel every other one.
    const lower = Math.abs(get(modes + 5)) + Math.abs(get(modes + 4));
    const decay = top + second < lower ? Math.sqrt((top + second) / lower) : 1.0;
    set(errors + i, decay * Math.max(top, decay * second));
  }
}
