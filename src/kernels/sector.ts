// A bound on the modes that the Jacobian at the middle of an interval, times its duration, does not damp. Each root z of
// that frozen equation with Re z ≥ 0 has Re z + |Im z| ≤ c if c I - M is positive definite. Here M holds the diagonal of
// the Jacobian A, and off it the moduli of the Hermitian part of (1 + i) A. That is Bendixson's theorem, turned by 45°.
import { firstLink, neighbour, solveDefinite } from "./elimination.js";
import {
  COLUMNS,
  DEGREE,
  DIAGONALS,
  ENTRIES,
  ENTRY_COUNT,
  FIRST_CHANNEL,
  INPUT_DELAYS,
  INPUT_STATES,
  INTERVALS,
  LINK_COUNT,
  MESH,
  PLACES,
  ROWS,
  SLOTS,
  TAPS,
} from "./layout.js";
import { add, clear, copy, get, set, whole } from "./machine.js";

/** The weight that holds each state to its own unit, so that no weak link can set a scale. */
const ANCHOR: f64 = 0.05;
/** The bound is sought up to this multiple of the least, to about 3%. */
const WIDEST: f64 = 1024;
const BISECTIONS: i32 = 8;

function middleEntry(job: i32, interval: i32, entry: i32): f64 {
  const degree = whole(whole(job, MESH), DEGREE);
  return get(whole(job, ENTRIES) + (interval * whole(job, ENTRY_COUNT) + entry) * degree + (degree >> 1));
}

/** The sum of the moduli of the weights with which an input reads the past, at the middle of an interval. */
function variation(job: i32, interval: i32, input: i32): f64 {
  if (input < whole(job, FIRST_CHANNEL)) return 1;
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const own = whole(whole(job, INPUT_DELAYS), input) * whole(mesh, INTERVALS) + interval;
  const tap = 3 * (own * degree + (degree >> 1));
  let sum: f64 = 0;
  for (let k = 0; k < whole(whole(job, TAPS), tap + 1); k++)
    sum += Math.abs(get(whole(whole(job, TAPS), tap + 2) + k));
  return sum;
}

/**
 * Writes the scales of the states in which the two entries of each link are as equal as least squares of their logarithms
 * make them. Diffusion is then symmetric, whatever the cells, coordinates and units are.
 */
function symmetrise(plan: i32, matrix: i32, scales: i32, work: i32): void {
  const n = whole(plan, DIAGONALS);
  clear(scales, n);
  for (let i = 0; i < n; i++) set(work + i, ANCHOR);
  for (let i = 0; i < n; i++) {
    for (let link = firstLink(plan, i); link < firstLink(plan, i + 1); link++) {
      const upper = Math.abs(get(matrix + n + 2 * link));
      const lower = Math.abs(get(matrix + n + 2 * link + 1));
      const weight = Math.sqrt(upper * lower);
      const pull = weight > 0 ? weight * Math.log(upper / weight) : 0.0;
      set(work + n + 2 * link, -weight);
      add(work + i, weight);
      add(work + neighbour(plan, link), weight);
      add(scales + i, pull);
      add(scales + neighbour(plan, link), -pull);
    }
  }
  solveDefinite(plan, work, scales);
  for (let i = 0; i < n; i++) set(scales + i, Math.exp(get(scales + i)));
}

/** Writes -M. A delayed entry counts with its modulus, half on the diagonal of its row and half on that of its column. */
function formComparison(job: i32, plan: i32, interval: i32, matrix: i32, scales: i32, work: i32): void {
  const n = whole(plan, DIAGONALS);
  const slots = whole(plan, SLOTS);
  clear(matrix, n + 2 * whole(plan, LINK_COUNT));
  for (let e = 0; e < whole(job, ENTRY_COUNT); e++)
    if (whole(slots, e) >= 0) add(matrix + whole(slots, e), -middleEntry(job, interval, e));
  symmetrise(plan, matrix, scales, work);
  for (let i = 0; i < n; i++) {
    for (let link = firstLink(plan, i); link < firstLink(plan, i + 1); link++) {
      const ratio = get(scales + neighbour(plan, link)) / get(scales + i);
      const upper = get(matrix + n + 2 * link) * ratio;
      const lower = get(matrix + n + 2 * link + 1) / ratio;
      set(matrix + n + 2 * link, -Math.sqrt((upper * upper + lower * lower) / 2));
    }
  }
  for (let e = 0; e < whole(job, ENTRY_COUNT); e++) {
    if (whole(slots, e) >= 0) continue;
    const input = whole(whole(job, COLUMNS), e);
    const row = whole(whole(job, PLACES), whole(whole(job, ROWS), e));
    const column = whole(whole(job, PLACES), whole(whole(job, INPUT_STATES), input));
    const entry = (middleEntry(job, interval, e) * get(scales + column)) / get(scales + row);
    const half = Math.abs(entry) * variation(job, interval, input) * Math.sqrt(0.5);
    add(matrix + row, -half);
    add(matrix + column, -half);
  }
}

function holds(plan: i32, matrix: i32, bound: f64, work: i32): i32 {
  const n = whole(plan, DIAGONALS);
  copy(work, matrix, n + 2 * whole(plan, LINK_COUNT));
  for (let i = 0; i < n; i++) add(work + i, bound);
  return solveDefinite(plan, work, 0);
}

/**
 * The bound c, or 0 if `least` is one, or infinity if it is far above that. The `plan` is that of the entries without a
 * delay, and `work` holds three times its entries.
 */
export function undampedBound(job: i32, plan: i32, interval: i32, least: f64, work: i32): f64 {
  const size = whole(plan, DIAGONALS) + 2 * whole(plan, LINK_COUNT);
  const matrix = work + size;
  formComparison(job, plan, interval, matrix, matrix + size, work);
  if (holds(plan, matrix, least, work) !== 0) return 0;
  let low = least;
  let high = WIDEST * least;
  if (holds(plan, matrix, high, work) === 0) return Infinity;
  for (let k = 0; k < BISECTIONS; k++) {
    const middle = Math.sqrt(low * high);
    if (holds(plan, matrix, middle, work) !== 0) high = middle;
    else low = middle;
  }
  return high;
}
