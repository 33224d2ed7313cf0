// Vectors of Krylov spaces.
import { add, addMultiple, addThenDot, clear, dot, multiple, set, whole } from "./machine.js";

/** Gram-Schmidt is repeated when one pass leaves less than this share of a vector's length. */
const CANCELLATION: f64 = 1e-3;
/** A vector that still cancels after so many passes is only rounding. */
const MAX_PASSES: i32 = 3;

export function innerProduct(x: i32, y: i32, size: i32): f64 {
  return dot(x, y, size);
}

export function addTo(y: i32, factor: f64, x: i32, size: i32): void {
  addMultiple(y, factor, x, size);
}

export function scaleInto(y: i32, factor: f64, x: i32, size: i32): void {
  multiple(y, factor, x, size);
}

/**
 * Removes from x its components along the `count` orthonormal vectors in `list`, and scales the rest to unit length. Writes
 * those components, and then the length of the rest, which it also returns. That is 0 when only rounding is left.
 */
export function orthonormaliseIn(x: i32, size: i32, list: i32, count: i32, components: i32): f64 {
  clear(components, count + 1);
  let before = Math.sqrt(dot(x, x, size));
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let product = dot(x, count > 0 ? whole(list, 0) : x, size);
    for (let j = 0; j < count; j++) {
      add(components + j, product);
      product = addThenDot(x, -product, whole(list, j), j + 1 < count ? whole(list, j + 1) : x, size);
    }
    const after = Math.sqrt(product);
    if (!(after <= CANCELLATION * before)) {
      set(components + count, after);
      multiple(x, 1.0 / after, x, size);
      return after;
    }
    before = after;
  }
  clear(x, size);
  return 0;
}
