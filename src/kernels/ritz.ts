// Eigenvectors of the small matrix that a Krylov method projects an operator onto. Each is two parts of k entries in `work`.
import { factorComplex } from "./complex.js";
import { add, clear, dot, get, largest, multiple, set } from "./machine.js";

/** The recurrence has found an eigenvector if the first row leaves less than this share of its eigenvalue. */
const EXACT: f64 = 1e-11;
/** The recurrence rescales its vector above this. */
const RESCALE: f64 = 1e100;

function normalise(work: i32, k: i32): void {
  multiple(work, 1.0 / largest(work, 2 * k), work, 2 * k);
  multiple(work, 1.0 / Math.sqrt(dot(work, work, 2 * k)), work, 2 * k);
}

/** By Hyman's recurrence, from the last row of a Hessenberg matrix up. Returns whether the first row holds too. */
function byRecurrence(matrix: i32, k: i32, re: f64, im: f64, work: i32): boolean {
  clear(work, 2 * k);
  set(work + k - 1, 1);
  for (let i = k - 1; i >= 0; i--) {
    if (i === 0) normalise(work, k);
    const at = matrix + i * k + i;
    const restRe = dot(at, work + i, k - i) - re * get(work + i) + im * get(work + k + i);
    const restIm = dot(at, work + k + i, k - i) - re * get(work + k + i) - im * get(work + i);
    const size = Math.abs(restRe) + Math.abs(restIm);
    if (i === 0) return size < EXACT * (Math.abs(re) + Math.abs(im));
    if (get(at - 1) === 0) break;
    set(work + i - 1, -restRe / get(at - 1));
    set(work + k + i - 1, -restIm / get(at - 1));
    if (size > RESCALE * Math.abs(get(at - 1))) normalise(work, k);
  }
  return false;
}

function byInverseIteration(matrix: i32, k: i32, re: f64, im: f64, work: i32): void {
  const size = re === 0 && im === 0 ? 1.0 : Math.sqrt(re * re + im * im);
  const a = work + 3 * k + 4;
  const gap = k * k;
  multiple(a, 1.0 / size, matrix, gap);
  clear(a + gap, gap);
  for (let i = 0; i < k; i++) {
    add(a + i * k + i, -re / size);
    set(a + gap + i * k + i, -im / size);
  }
  factorComplex(a, gap, k, k, k, work + 2 * k, work + 3 * k);
  for (let i = k - 1; i >= 0; i--) {
    const at = a + i * k + i;
    const rest = k - 1 - i;
    const sumRe =
      Math.cos(2.4 * (i as f64)) -
      dot(at + 1, work + i + 1, rest) +
      dot(at + gap + 1, work + k + i + 1, rest);
    const sumIm = -dot(at + 1, work + k + i + 1, rest) - dot(at + gap + 1, work + i + 1, rest);
    const squared = get(at) * get(at) + get(at + gap) * get(at + gap);
    set(work + i, (sumRe * get(at) + sumIm * get(at + gap)) / squared);
    set(work + k + i, (sumIm * get(at) - sumRe * get(at + gap)) / squared);
  }
  normalise(work, k);
}

/**
 * The unit eigenvector for a known eigenvalue of the leading square of a matrix with k columns and `rows` rows, which is 0 below
 * its first `lower` subdiagonals. `work` needs room for 3 k + 2 k² + 4 entries. Returns the length of what the other rows make of it.
 */
export function ritzVector(matrix: i32, k: i32, rows: i32, lower: i32, re: f64, im: f64, work: i32): f64 {
  if (lower > 1 || !byRecurrence(matrix, k, re, im, work)) byInverseIteration(matrix, k, re, im, work);
  let residual: f64 = 0;
  for (let row = matrix + k * k; row < matrix + rows * k; row += k) {
    const partRe = dot(row, work, k);
    const partIm = dot(row, work + k, k);
    residual += partRe * partRe + partIm * partIm;
  }
  return Math.sqrt(residual);
}
