/** A complex number as `[re, im]`. */
export type ComplexPair = [re: number, im: number];

export function modulus(z: ComplexPair): number {
  const size = Math.sqrt(z[0] * z[0] + z[1] * z[1]);
  return size < Infinity ? size : Math.hypot(z[0], z[1]);
}

export const separation = (a: ComplexPair, b: ComplexPair): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const times = ([a, b]: ComplexPair, [c, d]: ComplexPair): ComplexPair => [
  a * c - b * d,
  a * d + b * c,
];

export const quotient = (z: ComplexPair, [c, d]: ComplexPair): ComplexPair =>
  times(z, [c / (c * c + d * d), -d / (c * c + d * d)]);

export const polar = (size: number, angle: number): ComplexPair => [
  size * Math.cos(angle),
  size * Math.sin(angle),
];

export function dot(a: Float64Array, b: Float64Array): number {
  const n = a.length;
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < n; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return i < n ? even + odd + a[i] * b[i] : even + odd;
}

export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

/** The largest modulus of an entry. */
export function largest(x: Float64Array): number {
  let most = 0;
  for (let k = 0; k < x.length; k++) most = Math.max(most, Math.abs(x[k]));
  return most;
}

/** Σ w a b. */
export function weightedDot(w: Float64Array, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < w.length; i++) sum += w[i] * a[i] * b[i];
  return sum;
}

export function weightedNorm(w: Float64Array, a: Float64Array): number {
  return Math.sqrt(weightedDot(w, a, a));
}

export function weightedDistance(w: Float64Array, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < w.length; i++) sum += w[i] * (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(sum);
}

/** y += factor x, in place. */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
  return y;
}

/** x *= factor, in place. */
export function scale(x: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] *= factor;
  return x;
}

/** factor x, as a new vector. */
export const scaled = (x: Float64Array, factor: number): Float64Array => scale(x.slice(), factor);

/** y + factor x, as a new vector. */
export const shifted = (y: Float64Array, factor: number, x: Float64Array): Float64Array =>
  addScaled(y.slice(), factor, x);

/** x at unit length in the metric w, as a new vector. */
export const normalised = (w: Float64Array, x: Float64Array): Float64Array =>
  scaled(x, 1 / weightedNorm(w, x));

export const total = (x: Float64Array): number => x.reduce((a, b) => a + b);

/** The entrywise product, as a new vector. */
export function product(a: Float64Array, b: Float64Array): Float64Array {
  const out = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) out[i] = a[i] * b[i];
  return out;
}

export function allFinite(x: ArrayLike<number>): boolean {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * 0;
  return sum === 0;
}

export function unitVector(size: number, index: number): Float64Array {
  const vector = new Float64Array(size);
  vector[index] = 1;
  return vector;
}
