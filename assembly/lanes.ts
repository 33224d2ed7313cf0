// The primitives of src/kernels/lanes.ts, which documents them, with WebAssembly SIMD. This is AssemblyScript.
// A block is four pairs. The elementary functions are Taylor polynomials of a reduced argument, good to a few units in the last place.

/** The series of (sin r - r) / r³ and of (cos r - 1 + r²/2) / r⁴ in r², for |r| ≤ π/4. */
const SINE = memory.data<f64>([
  -1.0 / 6.0,
  1.0 / 120.0,
  -1.0 / 5040.0,
  1.0 / 362880.0,
  -1.0 / 39916800.0,
  1.0 / 6227020800.0,
  -1.0 / 1307674368000.0,
  1.0 / 355687428096000.0,
]);
const COSINE = memory.data<f64>([
  1.0 / 24.0,
  -1.0 / 720.0,
  1.0 / 40320.0,
  -1.0 / 3628800.0,
  1.0 / 479001600.0,
  -1.0 / 87178291200.0,
  1.0 / 20922789888000.0,
  -1.0 / 6402373705728000.0,
]);
/** The series of (exp r - 1 - r) / r² in r, for |r| ≤ log(2)/2. */
const EXPONENTIAL = memory.data<f64>([
  1.0 / 2.0,
  1.0 / 6.0,
  1.0 / 24.0,
  1.0 / 120.0,
  1.0 / 720.0,
  1.0 / 5040.0,
  1.0 / 40320.0,
  1.0 / 362880.0,
  1.0 / 3628800.0,
  1.0 / 39916800.0,
  1.0 / 479001600.0,
  1.0 / 6227020800.0,
]);
/** π/2 and log 2 as sums. All but the last part have 33 bits at most, so their multiples up to 2²⁰ are exact. */
const QUARTER_TURN = memory.data<f64>([1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21]);
const LOG_TWO = memory.data<f64>([0.6931471803691238, 1.9082149292705877e-10]);
/** A sum with this is rounded to a whole number, which then stands in its last bits. */
const ROUNDER: f64 = 6755399441055744.0;
/** Up to these arguments, the multiples of π/2 are exact and the exponential is a normal number. Beyond the last, tanh is 1. */
const LARGEST_ANGLE: f64 = 1.6e6;
const LARGEST_EXPONENT: f64 = 700.0;
const SATURATED: f64 = 20.0;

function pair(a: i32, k: i32): v128 {
  return v128.load((a << 3) + (k << 4));
}

function put(y: i32, k: i32, value: v128): void {
  v128.store((y << 3) + (k << 4), value);
}

/** Entry k of a table, twice. The address is in bytes. */
function entry(table: usize, k: i32): v128 {
  return v128.load64_splat(table + (k << 3));
}

/** One step of Horner's rule. */
function horner(sum: v128, x: v128, table: usize, k: i32): v128 {
  return f64x2.add(f64x2.mul(sum, x), entry(table, k));
}

/** The four terms of a series from the k-th on, divided by the k-th power of x. */
function fourTerms(x: v128, table: usize, k: i32): v128 {
  return horner(horner(horner(entry(table, k + 3), x, table, k + 2), x, table, k + 1), x, table, k);
}

function eightTerms(x: v128, table: usize, k: i32): v128 {
  const square = f64x2.mul(x, x);
  return f64x2.add(fourTerms(x, table, k), f64x2.mul(f64x2.mul(square, square), fourTerms(x, table, k + 4)));
}

export function fillLanes(y: i32, value: f64): void {
  const both = f64x2.splat(value);
  put(y, 0, both);
  put(y, 1, both);
  put(y, 2, both);
  put(y, 3, both);
}

export function scaleLanes(y: i32, factor: f64, a: i32): void {
  const both = f64x2.splat(factor);
  put(y, 0, f64x2.mul(both, pair(a, 0)));
  put(y, 1, f64x2.mul(both, pair(a, 1)));
  put(y, 2, f64x2.mul(both, pair(a, 2)));
  put(y, 3, f64x2.mul(both, pair(a, 3)));
}

export function shiftLanes(y: i32, term: f64, a: i32): void {
  const both = f64x2.splat(term);
  put(y, 0, f64x2.add(pair(a, 0), both));
  put(y, 1, f64x2.add(pair(a, 1), both));
  put(y, 2, f64x2.add(pair(a, 2), both));
  put(y, 3, f64x2.add(pair(a, 3), both));
}

export function combineLanes(y: i32, a: i32, factor: f64, b: i32): void {
  const both = f64x2.splat(factor);
  put(y, 0, f64x2.add(pair(a, 0), f64x2.mul(both, pair(b, 0))));
  put(y, 1, f64x2.add(pair(a, 1), f64x2.mul(both, pair(b, 1))));
  put(y, 2, f64x2.add(pair(a, 2), f64x2.mul(both, pair(b, 2))));
  put(y, 3, f64x2.add(pair(a, 3), f64x2.mul(both, pair(b, 3))));
}

export function addLanes(y: i32, a: i32, b: i32): void {
  put(y, 0, f64x2.add(pair(a, 0), pair(b, 0)));
  put(y, 1, f64x2.add(pair(a, 1), pair(b, 1)));
  put(y, 2, f64x2.add(pair(a, 2), pair(b, 2)));
  put(y, 3, f64x2.add(pair(a, 3), pair(b, 3)));
}

export function subtractLanes(y: i32, a: i32, b: i32): void {
  put(y, 0, f64x2.sub(pair(a, 0), pair(b, 0)));
  put(y, 1, f64x2.sub(pair(a, 1), pair(b, 1)));
  put(y, 2, f64x2.sub(pair(a, 2), pair(b, 2)));
  put(y, 3, f64x2.sub(pair(a, 3), pair(b, 3)));
}

export function multiplyLanes(y: i32, a: i32, b: i32): void {
  put(y, 0, f64x2.mul(pair(a, 0), pair(b, 0)));
  put(y, 1, f64x2.mul(pair(a, 1), pair(b, 1)));
  put(y, 2, f64x2.mul(pair(a, 2), pair(b, 2)));
  put(y, 3, f64x2.mul(pair(a, 3), pair(b, 3)));
}

export function divideLanes(y: i32, a: i32, b: i32): void {
  put(y, 0, f64x2.div(pair(a, 0), pair(b, 0)));
  put(y, 1, f64x2.div(pair(a, 1), pair(b, 1)));
  put(y, 2, f64x2.div(pair(a, 2), pair(b, 2)));
  put(y, 3, f64x2.div(pair(a, 3), pair(b, 3)));
}

export function guardLanes(y: i32, a: i32, b: i32): void {
  for (let k = 0; k < 4; k++) {
    const zero = v128.or(f64x2.eq(pair(a, k), f64x2.splat(0)), f64x2.eq(pair(b, k), f64x2.splat(0)));
    put(y, k, v128.andnot(f64x2.mul(pair(a, k), pair(b, k)), zero));
  }
}

export function accumulateLanes(y: i32, a: i32, b: i32): void {
  put(y, 0, f64x2.add(pair(y, 0), f64x2.mul(pair(a, 0), pair(b, 0))));
  put(y, 1, f64x2.add(pair(y, 1), f64x2.mul(pair(a, 1), pair(b, 1))));
  put(y, 2, f64x2.add(pair(y, 2), f64x2.mul(pair(a, 2), pair(b, 2))));
  put(y, 3, f64x2.add(pair(y, 3), f64x2.mul(pair(a, 3), pair(b, 3))));
}

export function largestLane(a: i32): f64 {
  const size = f64x2.max(
    f64x2.max(f64x2.abs(pair(a, 0)), f64x2.abs(pair(a, 1))),
    f64x2.max(f64x2.abs(pair(a, 2)), f64x2.abs(pair(a, 3))),
  );
  return Math.max(f64x2.extract_lane(size, 0), f64x2.extract_lane(size, 1));
}

/** NaN is not within any limit. */
function allWithin(a: i32, limit: f64): bool {
  const both = f64x2.splat(limit);
  const first = v128.and(f64x2.lt(f64x2.abs(pair(a, 0)), both), f64x2.lt(f64x2.abs(pair(a, 1)), both));
  const second = v128.and(f64x2.lt(f64x2.abs(pair(a, 2)), both), f64x2.lt(f64x2.abs(pair(a, 3)), both));
  return i64x2.all_true(v128.and(first, second));
}

/** x less k times the j-th part of a constant. */
function reduced(x: v128, k: v128, parts: usize, j: i32): v128 {
  return f64x2.sub(x, f64x2.mul(k, entry(parts, j)));
}

export function circularLanes(sines: i32, cosines: i32, a: i32): i32 {
  if (!allWithin(a, LARGEST_ANGLE)) return 0;
  for (let j = 0; j < 4; j++) {
    const x = pair(a, j);
    const rounded = f64x2.add(f64x2.mul(x, f64x2.splat(2 / Math.PI)), f64x2.splat(ROUNDER));
    const k = f64x2.sub(rounded, f64x2.splat(ROUNDER));
    const r = reduced(reduced(reduced(x, k, QUARTER_TURN, 0), k, QUARTER_TURN, 1), k, QUARTER_TURN, 2);
    const z = f64x2.mul(r, r);
    const sine = f64x2.add(r, f64x2.mul(f64x2.mul(r, z), eightTerms(z, SINE, 0)));
    const drop = f64x2.sub(f64x2.splat(0.5), f64x2.mul(z, eightTerms(z, COSINE, 0)));
    const cosine = f64x2.sub(f64x2.splat(1), f64x2.mul(z, drop));
    // The last two bits of k give the quadrant.
    const odd = i64x2.shl(rounded, 63);
    const exchange = v128.and(v128.xor(sine, cosine), i64x2.sub(i64x2.splat(0), i64x2.shr_u(odd, 63)));
    const sign = i64x2.shl(i64x2.shr_u(rounded, 1), 63);
    put(sines, j, v128.xor(v128.xor(sine, exchange), sign));
    put(cosines, j, v128.xor(v128.xor(cosine, exchange), v128.xor(sign, odd)));
  }
  return 1;
}

/** 2^k (exp(r) - 1) + (2^k - less), where x = k log 2 + r. */
function exponential(x: v128, less: f64): v128 {
  const rounded = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), f64x2.splat(ROUNDER));
  const k = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const r = reduced(reduced(x, k, LOG_TWO, 0), k, LOG_TWO, 1);
  const z = f64x2.mul(r, r);
  const series = f64x2.add(
    fourTerms(r, EXPONENTIAL, 0),
    f64x2.mul(f64x2.mul(z, z), eightTerms(r, EXPONENTIAL, 4)),
  );
  const power = i64x2.add(i64x2.shl(rounded, 52), f64x2.splat(1));
  return f64x2.add(f64x2.mul(power, f64x2.add(r, f64x2.mul(z, series))), f64x2.sub(power, f64x2.splat(less)));
}

export function expLanes(y: i32, a: i32): i32 {
  if (!allWithin(a, LARGEST_EXPONENT)) return 0;
  for (let j = 0; j < 4; j++) put(y, j, exponential(pair(a, j), 0));
  return 1;
}

export function tanhLanes(y: i32, a: i32): i32 {
  if (!allWithin(a, Infinity)) return 0;
  for (let j = 0; j < 4; j++) {
    const x = pair(a, j);
    const size = f64x2.pmin(f64x2.abs(x), f64x2.splat(SATURATED));
    const grown = exponential(f64x2.add(size, size), 1);
    put(y, j, v128.or(f64x2.div(grown, f64x2.add(grown, f64x2.splat(2))), v128.xor(x, f64x2.abs(x))));
  }
  return 1;
}

export function polynomial(powers: i32, u: f64): f64 {
  const square = f64x2.splat(u * u);
  let sum = f64x2.add(f64x2.mul(pair(powers, 3), square), pair(powers, 2));
  sum = f64x2.add(f64x2.mul(sum, square), pair(powers, 1));
  sum = f64x2.add(f64x2.mul(sum, square), pair(powers, 0));
  return f64x2.extract_lane(sum, 0) + u * f64x2.extract_lane(sum, 1);
}

export function polynomialLanes(y: i32, powers: i32, x: i32, scale: f64, shift: f64): void {
  for (let j = 0; j < 4; j++) {
    const u = f64x2.add(f64x2.mul(f64x2.splat(scale), pair(x, j)), f64x2.splat(shift));
    put(y, j, eightTerms(u, powers << 3, 0));
  }
}

export function polynomialAbove(y: i32, powers: i32, x: i32, scale: f64, shift: f64, level: f64): void {
  for (let j = 0; j < 4; j++) {
    const u = f64x2.add(f64x2.mul(f64x2.splat(scale), pair(x, j)), f64x2.splat(shift));
    put(
      y,
      j,
      v128.bitselect(eightTerms(u, powers << 3, 0), pair(y, j), f64x2.gt(pair(x, j), f64x2.splat(level))),
    );
  }
}

function realProduct(a: i32, b: i32, k: i32): v128 {
  return f64x2.sub(f64x2.mul(pair(a, k), pair(b, k)), f64x2.mul(pair(a, k + 2), pair(b, k + 2)));
}

function imaginaryProduct(a: i32, b: i32, k: i32): v128 {
  return f64x2.add(f64x2.mul(pair(a, k), pair(b, k + 2)), f64x2.mul(pair(a, k + 2), pair(b, k)));
}

export function multiplyComplexLanes(y: i32, a: i32, b: i32): void {
  const re0 = realProduct(a, b, 0);
  const re1 = realProduct(a, b, 1);
  const im0 = imaginaryProduct(a, b, 0);
  const im1 = imaginaryProduct(a, b, 1);
  put(y, 0, re0);
  put(y, 1, re1);
  put(y, 2, im0);
  put(y, 3, im1);
}

export function subtractComplexLanes(y: i32, a: i32, b: i32): void {
  const re0 = realProduct(a, b, 0);
  const re1 = realProduct(a, b, 1);
  const im0 = imaginaryProduct(a, b, 0);
  const im1 = imaginaryProduct(a, b, 1);
  put(y, 0, f64x2.sub(pair(y, 0), re0));
  put(y, 1, f64x2.sub(pair(y, 1), re1));
  put(y, 2, f64x2.sub(pair(y, 2), im0));
  put(y, 3, f64x2.sub(pair(y, 3), im1));
}
