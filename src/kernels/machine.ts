// Memory access and vector primitives in plain JavaScript. The WebAssembly build replaces this file by assembly/machine.ts.
// An address counts doubles from the start of the heap. Matrices are row-major.

let doubles = new Float64Array(0);
let wholes = new Int32Array(0);

export function attach(buffer: ArrayBuffer): void {
  doubles = new Float64Array(buffer);
  wholes = new Int32Array(buffer);
}

export function get(at: i32): f64 {
  return doubles[at];
}

export function set(at: i32, value: f64): void {
  doubles[at] = value;
}

export function add(at: i32, value: f64): void {
  doubles[at] += value;
}

/** Entry k of a list of whole numbers. */
export function whole(list: i32, k: i32): i32 {
  return wholes[2 * list + k];
}

export function setWhole(list: i32, k: i32, value: i32): void {
  wholes[2 * list + k] = value;
}

export function clear(x: i32, count: i32): void {
  doubles.fill(0, x, x + count);
}

export function copy(y: i32, x: i32, count: i32): void {
  doubles.copyWithin(y, x, x + count);
}

export function exchange(y: i32, x: i32, count: i32): void {
  for (let k = 0; k < count; k++) {
    const kept = doubles[y + k];
    doubles[y + k] = doubles[x + k];
    doubles[x + k] = kept;
  }
}

export function dot(x: i32, y: i32, count: i32): f64 {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += doubles[x + k] * doubles[y + k];
  return sum;
}

export function largest(x: i32, count: i32): f64 {
  let size = 0;
  for (let k = 0; k < count; k++) size = Math.max(size, Math.abs(doubles[x + k]));
  return size;
}

/** y = factor x. */
export function multiple(y: i32, factor: f64, x: i32, count: i32): void {
  for (let k = 0; k < count; k++) doubles[y + k] = factor * doubles[x + k];
}

/** y += factor x. */
export function addMultiple(y: i32, factor: f64, x: i32, count: i32): void {
  for (let k = 0; k < count; k++) doubles[y + k] += factor * doubles[x + k];
}

/** The same, and then the product of y with z, which may be y itself, in one pass. */
export function addThenDot(y: i32, factor: f64, x: i32, z: i32, count: i32): f64 {
  addMultiple(y, factor, x, count);
  return dot(y, z, count);
}

/** y += a b, entry by entry. `count` is even. */
export function addProducts(y: i32, a: i32, b: i32, count: i32): void {
  for (let k = 0; k < count; k++) doubles[y + k] += doubles[a + k] * doubles[b + k];
}

/** y = Σ weights[j] × row j of a matrix with `count` rows of even `order`. */
export function combineRows(y: i32, matrix: i32, weights: i32, order: i32, count: i32 = order): void {
  clear(y, order);
  for (let j = 0; j < count; j++) addMultiple(y, doubles[weights + j], matrix + j * order, order);
}

/** y -= Σ weights[j] × row j of a square matrix of even order. */
export function subtractRows(y: i32, matrix: i32, weights: i32, order: i32): void {
  for (let j = 0; j < order; j++) addMultiple(y, -doubles[weights + j], matrix + j * order, order);
}

/** The same as `dot`, but made for the nodes of one interval. */
export const shortDot = dot;

/** y = Σ weights[j] × strip j, for `count` strips of an even `width` that are `stride` apart. */
export function combineStrips(y: i32, strips: i32, stride: i32, weights: i32, count: i32, width: i32): void {
  clear(y, width);
  for (let j = 0; j < count; j++) addMultiple(y, doubles[weights + j], strips + j * stride, width);
}

/** Takes factors[i] × x from each row i of a square matrix of even order. x may be a row whose factor is 0. */
export function subtractOuter(matrix: i32, factors: i32, x: i32, order: i32): void {
  for (let i = 0; i < order; i++) addMultiple(matrix + i * order, -doubles[factors + i], x, order);
}

/** C -= A B, for blocks of one matrix. */
export function subtractProduct(
  c: i32,
  a: i32,
  b: i32,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < depth; k++)
      addMultiple(c + i * stride, -doubles[a + i * stride + k], b + k * stride, columns);
  }
}

/** C -= A B, for blocks of one complex matrix. An entry is its two parts side by side, and `stride` counts doubles. */
export function subtractComplexProduct(
  c: i32,
  a: i32,
  b: i32,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < depth; k++) {
      const re = doubles[a + i * stride + 2 * k];
      const im = doubles[a + i * stride + 2 * k + 1];
      for (let j = 0, y = c + i * stride, x = b + k * stride; j < columns; j++, y += 2, x += 2) {
        doubles[y] -= re * doubles[x] - im * doubles[x + 1];
        doubles[y + 1] -= re * doubles[x + 1] + im * doubles[x];
      }
    }
  }
}

/** Adds `count` complex numbers from x on to those of y whose offsets, in doubles, are in the list `places`. */
export function scatterComplex(y: i32, places: i32, x: i32, count: i32): void {
  for (let k = 0; k < count; k++) {
    doubles[y + wholes[2 * places + k]] += doubles[x + 2 * k];
    doubles[y + wholes[2 * places + k] + 1] += doubles[x + 2 * k + 1];
  }
}
