// Primitives on blocks of eight doubles, in plain JavaScript. The WebAssembly build replaces this file by assembly/lanes.ts.
// A block holds one quantity at the start and the seven stages of a time step, or four real and then four imaginary parts.
import { add, get, set } from "./machine.js";

export function fillLanes(y: i32, value: f64): void {
  for (let k = 0; k < 8; k++) set(y + k, value);
}

/** y = factor a. */
export function scaleLanes(y: i32, factor: f64, a: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, factor * get(a + k));
}

/** y = a + term. */
export function shiftLanes(y: i32, term: f64, a: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) + term);
}

/** y = a + factor b. */
export function combineLanes(y: i32, a: i32, factor: f64, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) + factor * get(b + k));
}

export function addLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) + get(b + k));
}

export function subtractLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) - get(b + k));
}

export function multiplyLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) * get(b + k));
}

export function divideLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) / get(b + k));
}

/** y = a b, but 0 where either is 0. */
export function guardLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) set(y + k, get(a + k) === 0 || get(b + k) === 0 ? 0 : get(a + k) * get(b + k));
}

/** y += a b. */
export function accumulateLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 8; k++) add(y + k, get(a + k) * get(b + k));
}

/** The largest size, or NaN if there is one. */
export function largestLane(a: i32): f64 {
  let size = 0;
  for (let k = 0; k < 8; k++) size = Math.max(size, Math.abs(get(a + k)));
  return size;
}

/** The sine and the cosine. Like the next two, it may decline an extreme argument: it then writes nothing and returns 0. */
export function circularLanes(sine: i32, cosine: i32, a: i32): i32 {
  for (let k = 0; k < 8; k++) {
    const x = get(a + k);
    set(sine + k, Math.sin(x));
    set(cosine + k, Math.cos(x));
  }
  return 1;
}

export function expLanes(y: i32, a: i32): i32 {
  for (let k = 0; k < 8; k++) set(y + k, Math.exp(get(a + k)));
  return 1;
}

export function tanhLanes(y: i32, a: i32): i32 {
  for (let k = 0; k < 8; k++) set(y + k, Math.tanh(get(a + k)));
  return 1;
}

/** The polynomial with these coefficients, the constant first, at u. */
export function polynomial(powers: i32, u: f64): f64 {
  let sum = 0;
  for (let m = 7; m >= 0; m--) sum = sum * u + get(powers + m);
  return sum;
}

/** The same at u = scale x + shift, for each x of a block. */
export function polynomialLanes(y: i32, powers: i32, x: i32, scale: f64, shift: f64): void {
  for (let k = 0; k < 8; k++) set(y + k, polynomial(powers, scale * get(x + k) + shift));
}

/** The same, only where x is above a level. */
export function polynomialAbove(y: i32, powers: i32, x: i32, scale: f64, shift: f64, level: f64): void {
  for (let k = 0; k < 8; k++)
    if (get(x + k) > level) set(y + k, polynomial(powers, scale * get(x + k) + shift));
}

/** y = a b, for four complex numbers. */
export function multiplyComplexLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 4; k++) {
    const re = get(a + k) * get(b + k) - get(a + k + 4) * get(b + k + 4);
    set(y + k + 4, get(a + k) * get(b + k + 4) + get(a + k + 4) * get(b + k));
    set(y + k, re);
  }
}

/** y -= a b, for four complex numbers. */
export function subtractComplexLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 4; k++) {
    add(y + k, get(a + k + 4) * get(b + k + 4) - get(a + k) * get(b + k));
    add(y + k + 4, -(get(a + k) * get(b + k + 4) + get(a + k + 4) * get(b + k)));
  }
}
