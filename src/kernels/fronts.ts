// Complex LU of a sparse matrix by the multifrontal method (Duff and Reid 1983). Each front is a small dense matrix, in
// which the rows and columns that are complete are eliminated. What remains is added to a later front. A column without
// a sound pivot among the complete rows waits for that front too. A complex number is its two parts side by side.
//
// A plan lists for each front: its numbers of own unknowns, of other unknowns, of children and of entries, then those
// unknowns, then the indices of those entries. Children come just before their parent.
import {
  add,
  clear,
  copy,
  exchange,
  get,
  scatterComplex,
  set,
  setWhole,
  subtractComplexProduct,
  whole,
} from "./machine.js";

/** A pivot has at least this share of the largest entry of its column. */
const THRESHOLD: f64 = 0.1;
/** A column that a full row dominates would wait to the very end, so such a row counts only this much. */
const BORDER: f64 = 1e-6;
/** The updates of this many pivots are made in one product. */
const PANEL: i32 = 16;
/** Stands in for a pivot of exactly zero, so that inverse iteration can go on. */
const TINY_PIVOT: f64 = 1e-40;
/** The running determinant is rescaled before it passes this, or its inverse. */
const RESCALE: f64 = 1e100;
/** A row with a smaller sum is not scaled, since the inverse could overflow. */
const SMALLEST_ROW: f64 = 1e-150;

function sizeAt(at: i32): f64 {
  return Math.abs(get(at)) + Math.abs(get(at + 1));
}

function multiply(at: i32, re: f64, im: f64): void {
  const old = get(at);
  set(at, old * re - get(at + 1) * im);
  set(at + 1, old * im + get(at + 1) * re);
}

function multiplyDeterminant(out: i32, re: f64, im: f64): void {
  multiply(out, re, im);
  const size = sizeAt(out);
  if (size > RESCALE || (size > 0 && size * RESCALE < 1)) {
    multiply(out, 1.0 / size, 0);
    add(out + 2, Math.log(size));
  }
}

function exchangeWholes(list: i32, first: i32, second: i32): void {
  const kept = whole(list, first);
  setWhole(list, first, whole(list, second));
  setWhole(list, second, kept);
}

/** Applies the pivots from `done` up to k to the block of a front of order m that starts at a row and a column. */
function update(a: i32, m: i32, done: i32, k: i32, row: i32, column: i32, rows: i32, columns: i32): void {
  if (k === done) return;
  const at = a + 2 * row * m;
  subtractComplexProduct(
    at + 2 * column,
    at + 2 * done,
    a + 2 * (done * m + column),
    2 * m,
    rows,
    columns,
    k - done,
  );
}

/**
 * Eliminates as many of the first `complete` unknowns of a front as have a pivot, and returns their number. The inverse
 * of each pivot takes its place. `order` gets the old place of each of those rows, and then of each of those columns.
 */
function eliminate(a: i32, m: i32, complete: i32, order: i32, pivoting: i32, out: i32): i32 {
  for (let i = 0; i < complete; i++) {
    setWhole(order, i, i);
    setWhole(order, complete + i, i);
  }
  let k = 0;
  let done = 0;
  for (let untried = complete; k < untried; ) {
    const diagonal = a + 2 * (k * m + k);
    update(a, m, done, k, k, k, m - k, 1);
    let pivot = k;
    let best = sizeAt(diagonal);
    let most = best;
    for (let i = k + 1; i < m && pivoting !== 0; i++) {
      const size = sizeAt(a + 2 * (i * m + k));
      if (size > most) most = size;
      if (i < complete && size > best) {
        best = size;
        pivot = i;
      }
    }
    if (best < THRESHOLD * most) {
      update(a, m, done, k, k, k + 1, m - k, m - k - 1);
      done = k;
      untried--;
      if (untried === k) break;
      for (let i = 0; i < m; i++) exchange(a + 2 * (i * m + k), a + 2 * (i * m + untried), 2);
      exchangeWholes(order, complete + k, complete + untried);
      multiply(out, -1, 0);
      continue;
    }
    if (pivot !== k) {
      exchange(a + 2 * k * m, a + 2 * pivot * m, 2 * m);
      exchangeWholes(order, k, pivot);
      multiply(out, -1, 0);
    }
    update(a, m, done, k, k, k + 1, 1, m - k - 1);
    const im = get(diagonal + 1);
    if (pivoting === 0) add(out + 3, Math.atan2(-get(diagonal), im) + Math.PI / 2);
    multiplyDeterminant(out, get(diagonal), im);
    const re = best < TINY_PIVOT ? TINY_PIVOT : get(diagonal);
    const inverse = 1.0 / (re * re + im * im);
    set(diagonal, re * inverse);
    set(diagonal + 1, -im * inverse);
    for (let i = k + 1; i < m; i++) multiply(a + 2 * (i * m + k), re * inverse, -im * inverse);
    k++;
    if (k - done === PANEL) {
      update(a, m, done, k, k, k, m - k, m - k);
      done = k;
    }
  }
  update(a, m, done, k, k, k, m - k, m - k);
  return k;
}

/** Writes the factor that gives each row the sum 1, or `BORDER` for the rows in the list that `borders` counts. */
function scaleRows(rows: i32, count: i32, values: i32, n: i32, borders: i32, scales: i32, out: i32): void {
  clear(scales, n);
  for (let e = 0; e < count; e++) add(scales + whole(rows, e), sizeAt(values + 2 * e));
  for (let k = 1; k <= whole(borders, 0); k++)
    set(scales + whole(borders, k), get(scales + whole(borders, k)) / BORDER);
  for (let i = 0; i < n; i++) {
    const sum = get(scales + i) > SMALLEST_ROW ? get(scales + i) : 1.0;
    set(scales + i, 1.0 / sum);
    multiplyDeterminant(out, sum, 0);
  }
}

/** The doubles that a list of whole numbers takes, made even. */
function roomFor(wholes: i32): i32 {
  return ((wholes + 3) >> 2) << 1;
}

/**
 * Factors the matrix of order n with `count` entries. Writes the determinant to `out` as `factorComplex` does.
 * `borders` lists a number of full rows, and then those.
 * `work` has `room` doubles. So has `factors`, unless it is 0 and only the determinant is wanted. It gets the scales of
 * the rows, the offset of each front, and for each front: its order, complete unknowns and pivots, its unknowns, its
 * `order`, its rows with a pivot, and the multipliers of the other rows.
 * Returns the length of the factors, or -1 if the room is too small.
 */
export function factorFronts(
  plan: i32,
  fronts: i32,
  rows: i32,
  columns: i32,
  count: i32,
  values: i32,
  n: i32,
  pivoting: i32,
  borders: i32,
  work: i32,
  factors: i32,
  room: i32,
  out: i32,
): i32 {
  const even = n + (n & 1);
  const scales = factors === 0 ? work : factors;
  const places = work + even;
  const unknowns = places + even;
  const offsets = unknowns + even;
  const order = offsets + even;
  // For each block that waits for its parent: its address, its order, and how many of its unknowns are complete.
  const waiting = order + even;
  let top = waiting + 2 * even;
  let depth = 0;
  let length = even + roomFor(fronts);
  clear(out, 4);
  set(out, 1);
  scaleRows(rows, count, values, n, borders, scales, out);
  for (let front = 0, at = 0; front < fronts; front++) {
    const own = whole(plan, at);
    const others = whole(plan, at + 1);
    const first = depth - whole(plan, at + 2);
    const entries = whole(plan, at + 3);
    at += 4;
    let m = 0;
    for (let i = 0; i < own; i++) setWhole(unknowns, m++, whole(plan, at++));
    for (let child = first; child < depth; child++) {
      for (let i = 0; i < whole(waiting, 3 * child + 2); i++)
        setWhole(unknowns, m++, whole(whole(waiting, 3 * child), i));
    }
    const complete = m;
    for (let i = 0; i < others; i++) setWhole(unknowns, m++, whole(plan, at++));
    for (let i = 0; i < m; i++) setWhole(places, whole(unknowns, i), i);
    const a = top + roomFor(m);
    if (a + 2 * m * m > work + room) return -1;
    clear(a, 2 * m * m);
    for (let i = 0; i < entries; i++) {
      const e = whole(plan, at++);
      const scale = get(scales + whole(rows, e));
      const target = a + 2 * (whole(places, whole(rows, e)) * m + whole(places, whole(columns, e)));
      add(target, scale * get(values + 2 * e));
      add(target + 1, scale * get(values + 2 * e + 1));
    }
    for (; depth > first; depth--) {
      top = whole(waiting, 3 * depth - 3);
      const size = whole(waiting, 3 * depth - 2);
      for (let i = 0; i < size; i++) setWhole(offsets, i, 2 * whole(places, whole(top, i)));
      for (let i = 0, row = top + roomFor(size); i < size; i++, row += 2 * size)
        scatterComplex(a + whole(offsets, i) * m, offsets, row, size);
    }

    const k = eliminate(a, m, complete, order, pivoting, out);
    const rest = m - k;
    if (factors !== 0) {
      const record = factors + length;
      const upper = record + roomFor(3 + m + 2 * complete);
      setWhole(factors + even, front, length);
      length = upper + 2 * k * (m + rest) - factors;
      if (length > room) return -1;
      setWhole(record, 0, m);
      setWhole(record, 1, complete);
      setWhole(record, 2, k);
      for (let i = 0; i < m; i++) setWhole(record, 3 + i, whole(unknowns, i));
      for (let i = 0; i < 2 * complete; i++) setWhole(record, 3 + m + i, whole(order, i));
      copy(upper, a, 2 * k * m);
      for (let i = 0; i < rest; i++) copy(upper + 2 * k * (m + i), a + 2 * (k + i) * m, 2 * k);
    }
    setWhole(waiting, 3 * depth, top);
    setWhole(waiting, 3 * depth + 1, rest);
    setWhole(waiting, 3 * depth + 2, complete - k);
    depth++;
    for (let i = 0; i < rest; i++) setWhole(top, i, whole(unknowns, k + i));
    top += roomFor(rest);
    for (let i = k; i < m; i++, top += 2 * rest) copy(top, a + 2 * (i * m + k), 2 * rest);
  }
  return length;
}

/** y -= Σ a[j] x[j]. */
function subtractSum(y: i32, a: i32, x: i32, count: i32): void {
  subtractComplexProduct(y, a, x, 2, 1, 1, count);
}

/** Overwrites the n complex numbers of x with the solution. `local` has room for as many. */
export function solveFronts(factors: i32, fronts: i32, n: i32, x: i32, local: i32): void {
  const starts = factors + n + (n & 1);
  for (let i = 0; i < n; i++) multiply(x + 2 * i, get(factors + i), 0);
  for (let pass = 0; pass < 2 * fronts; pass++) {
    const forward = pass < fronts;
    const record = factors + whole(starts, forward ? pass : 2 * fronts - 1 - pass);
    const m = whole(record, 0);
    const complete = whole(record, 1);
    const k = whole(record, 2);
    const upper = record + roomFor(3 + m + 2 * complete);
    for (let i = 0; i < m; i++) {
      const from = forward && i < complete ? whole(record, 3 + m + i) : i;
      copy(local + 2 * i, x + 2 * whole(record, 3 + from), 2);
    }
    if (forward) {
      for (let i = 1; i < k; i++) subtractSum(local + 2 * i, upper + 2 * i * m, local, i);
      for (let i = k; i < m; i++) subtractSum(local + 2 * i, upper + 2 * k * (m + i - k), local, k);
    } else {
      for (let i = k - 1; i >= 0; i--) {
        const diagonal = upper + 2 * (i * m + i);
        subtractSum(local + 2 * i, diagonal + 2, local + 2 * i + 2, m - 1 - i);
        multiply(local + 2 * i, get(diagonal), get(diagonal + 1));
      }
    }
    for (let i = 0, end = forward ? m : complete; i < end; i++) {
      const to = forward ? i : whole(record, 3 + m + complete + i);
      copy(x + 2 * whole(record, 3 + to), local + 2 * i, 2);
    }
  }
}

/** Replaces each of `count` terms, a delay τ and a factor of exp(-λτ), by its complex value. Equal delays come together. */
export function delayedValues(terms: i32, count: i32, re: f64, im: f64): void {
  let delay: f64 = 0;
  let factorRe: f64 = 1;
  let factorIm: f64 = 0;
  for (let k = 0; k < 2 * count; k += 2) {
    if (get(terms + k) !== delay) {
      delay = get(terms + k);
      const size = Math.exp(-re * delay);
      factorRe = size * Math.cos(im * delay);
      factorIm = -size * Math.sin(im * delay);
    }
    set(terms + k, get(terms + k + 1) * factorRe);
    set(terms + k + 1, get(terms + k + 1) * factorIm);
  }
}
