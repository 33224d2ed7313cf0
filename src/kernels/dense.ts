// Real LU factorisations with row pivoting. Entry (i, j) is at a + i stride + j. Each returns 0 if the matrix is singular.
import {
  add,
  addMultiple,
  addProducts,
  clear,
  dot,
  exchange,
  get,
  largest,
  multiple,
  set,
  setWhole,
  subtractOuter,
  subtractProduct,
  whole,
} from "./machine.js";

/** Columns that are eliminated one by one. Wider panels are halved, which leaves most of the work to products of blocks. */
const NARROW: i32 = 4;
/** A row with no entry above this is not scaled, since the inverse could overflow. */
const SMALLEST_ROW: f64 = 1e-300;

/** The row from k up to `end` with the largest entry in column k, or -1 if that is zero or not finite. */
function pivotRow(a: i32, stride: i32, k: i32, end: i32): i32 {
  let pivot = k;
  let size = Math.abs(get(a + k * stride + k));
  for (let i = k + 1; i < end; i++) {
    const other = Math.abs(get(a + i * stride + k));
    if (other > size) {
      size = other;
      pivot = i;
    }
  }
  return size > 0 && size < Infinity ? pivot : -1;
}

/** Solves with the unit lower triangle in rows `from` to `to`, for `count` columns from `column` on. */
function forward(a: i32, stride: i32, from: i32, to: i32, column: i32, count: i32): void {
  if (to - from <= NARROW) {
    for (let i = from + 1; i < to; i++) {
      for (let k = from; k < i; k++)
        addMultiple(a + i * stride + column, -get(a + i * stride + k), a + k * stride + column, count);
    }
    return;
  }
  const middle = from + (((to - from + 7) >> 3) << 2);
  forward(a, stride, from, middle, column, count);
  subtractProduct(
    a + middle * stride + column,
    a + middle * stride + from,
    a + from * stride + column,
    stride,
    to - middle,
    count,
    middle - from,
  );
  forward(a, stride, middle, to, column, count);
}

/** Eliminates the columns from `from` up to `to` of a matrix of order n (Toledo's recursive form, 1997). */
export function factorDense(a: i32, stride: i32, n: i32, swaps: i32, from: i32, to: i32): i32 {
  if (to - from > NARROW) {
    const middle = from + (((to - from + 7) >> 3) << 2);
    if (factorDense(a, stride, n, swaps, from, middle) === 0) return 0;
    forward(a, stride, from, middle, middle, to - middle);
    subtractProduct(
      a + middle * stride + middle,
      a + middle * stride + from,
      a + from * stride + middle,
      stride,
      n - middle,
      to - middle,
      middle - from,
    );
    return factorDense(a, stride, n, swaps, middle, to);
  }
  for (let k = from; k < to; k++) {
    const pivot = pivotRow(a, stride, k, n);
    if (pivot < 0) return 0;
    const top = a + k * stride;
    setWhole(swaps, k, pivot);
    if (pivot !== k) exchange(top, a + pivot * stride, n);
    const inverse = 1.0 / get(top + k);
    for (let row = top + stride; row < a + n * stride; row += stride) {
      const factor = get(row + k) * inverse;
      set(row + k, factor);
      for (let j = k + 1; j < to; j++) add(row + j, -factor * get(top + j));
    }
  }
  return 1;
}

function backward(a: i32, stride: i32, n: i32, reach: i32, x: i32): void {
  for (let i = n - 1; i >= 0; i--) {
    const diagonal = a + i * stride + i;
    set(
      x + i,
      (get(x + i) - dot(diagonal + 1, x + i + 1, n - 1 - i < reach ? n - 1 - i : reach)) / get(diagonal),
    );
  }
}

export function solveDense(a: i32, stride: i32, n: i32, swaps: i32, x: i32): void {
  for (let i = 0; i < n; i++) {
    const value = get(x + whole(swaps, i));
    set(x + whole(swaps, i), get(x + i));
    set(x + i, value - dot(a + i * stride, x, i));
  }
  backward(a, stride, n, n, x);
}

/** Factors `matrix` into `a`, with its columns times `units`, and its rows over their largest entries, which go to `sizes`. */
export function factorScaled(
  a: i32,
  stride: i32,
  n: i32,
  swaps: i32,
  matrix: i32,
  units: i32,
  sizes: i32,
): i32 {
  for (let i = 0; i < n; i++) {
    const row = a + i * stride;
    clear(row, n + (n & 1));
    addProducts(row, matrix + i * n, units, n & ~1);
    set(row + n - 1, get(matrix + i * n + n - 1) * get(units + n - 1));
    const size = largest(row, n);
    set(sizes + i, size > SMALLEST_ROW ? size : 1);
    multiple(row, 1.0 / get(sizes + i), row, n);
  }
  return factorDense(a, stride, n, swaps, 0, n);
}

/** For a matrix with `band` diagonals on each side. Row i needs room from column i - band to i + 2 band. */
export function factorBanded(a: i32, stride: i32, n: i32, band: i32, swaps: i32): i32 {
  for (let k = 0, right = 0; k < n; k++) {
    const end = k + band < n ? k + band + 1 : n;
    const pivot = pivotRow(a, stride, k, end);
    if (pivot < 0) return 0;
    if (pivot + band >= right) right = pivot + band < n ? pivot + band + 1 : n;
    const diagonal = a + k * stride + k;
    setWhole(swaps, k, pivot);
    if (pivot !== k) exchange(diagonal, a + pivot * stride + k, right - k);
    const inverse = 1.0 / get(diagonal);
    for (let at = diagonal + stride; at < a + end * stride + k; at += stride) {
      const factor = get(at) * inverse;
      set(at, factor);
      if (factor !== 0) addMultiple(at + 1, -factor, diagonal + 1, right - k - 1);
    }
  }
  return 1;
}

export function solveBanded(a: i32, stride: i32, n: i32, band: i32, swaps: i32, x: i32): void {
  for (let k = 0; k < n; k++) {
    const value = get(x + whole(swaps, k));
    set(x + whole(swaps, k), get(x + k));
    set(x + k, value);
    const end = k + band < n ? k + band + 1 : n;
    for (let i = k + 1; i < end; i++) add(x + i, -value * get(a + i * stride + k));
  }
  backward(a, stride, n, 2 * band, x);
}

/**
 * Replaces a small matrix of even order by its inverse, by Gauss-Jordan elimination. A product with it is faster than two
 * triangular solves. `work` holds n values.
 */
export function invert(a: i32, n: i32, swaps: i32, work: i32): i32 {
  const end = a + n * n;
  for (let k = 0; k < n; k++) {
    const pivot = pivotRow(a, n, k, n);
    if (pivot < 0) return 0;
    const top = a + k * n;
    setWhole(swaps, k, pivot);
    if (pivot !== k) exchange(top, a + pivot * n, n);
    const inverse = 1.0 / get(top + k);
    for (let i = 0, at = a + k; i < n; i++, at += n) {
      set(work + i, get(at));
      set(at, i === k ? 1 : 0);
    }
    set(work + k, 0);
    multiple(top, inverse, top, n);
    subtractOuter(a, work, top, n);
  }
  for (let k = n - 1; k >= 0; k--) {
    const other = whole(swaps, k);
    for (let row = a; row < end && other !== k; row += n) {
      const kept = get(row + k);
      set(row + k, get(row + other));
      set(row + other, kept);
    }
  }
  return 1;
}
