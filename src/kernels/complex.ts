// Complex LU with row pivoting, for a matrix with `band` diagonals on each side, laid out as for `factorBanded`.
// The imaginary part of an entry lies `gap` after its real part.
import { add, addMultiple, clear, exchange, get, set, setWhole } from "./machine.js";

/** Stands in for a pivot of exactly zero in a matrix with entries near 1, so that inverse iteration can go on. */
const TINY_PIVOT: f64 = 1e-40;
/** The running determinant is rescaled before it passes this, or its inverse. */
const RESCALE: f64 = 1e100;

/**
 * Writes to `out` the determinant (out[0] + i out[1]) exp(out[2]). With `swaps` 0 no rows are swapped, and out[3] is the sum
 * of the arguments of the pivots, each taken between -π/2 and 3π/2.
 */
export function factorComplex(a: i32, gap: i32, stride: i32, n: i32, band: i32, swaps: i32, out: i32): void {
  let detRe: f64 = 1;
  let detIm: f64 = 0;
  clear(out, 4);
  for (let k = 0, right = 0; k < n; k++) {
    const end = k + band < n ? k + band + 1 : n;
    const diagonal = a + k * stride + k;
    let pivot = k;
    let size: f64 = 0;
    for (let i = k; i < (swaps === 0 ? k + 1 : end); i++) {
      const other = Math.abs(get(a + i * stride + k)) + Math.abs(get(a + gap + i * stride + k));
      if (other > size) {
        size = other;
        pivot = i;
      }
    }
    if (pivot + band >= right) right = pivot + band < n ? pivot + band + 1 : n;
    if (swaps === 0) add(out + 3, Math.atan2(-get(diagonal), get(diagonal + gap)) + Math.PI / 2);
    else setWhole(swaps, k, pivot);
    if (pivot !== k) {
      exchange(diagonal, a + pivot * stride + k, right - k);
      exchange(diagonal + gap, a + gap + pivot * stride + k, right - k);
      detRe = -detRe;
      detIm = -detIm;
    }
    const im = get(diagonal + gap);
    const nextRe = detRe * get(diagonal) - detIm * im;
    detIm = detRe * im + detIm * get(diagonal);
    detRe = nextRe;
    const running = Math.abs(detRe) + Math.abs(detIm);
    if (running > RESCALE || (running > 0 && running * RESCALE < 1)) {
      detRe /= running;
      detIm /= running;
      add(out + 2, Math.log(running));
    }
    if (size < TINY_PIVOT) set(diagonal, TINY_PIVOT);
    const re = get(diagonal);
    const inverse = 1.0 / (re * re + im * im);
    for (let at = diagonal + stride; at < a + end * stride + k; at += stride) {
      if (get(at) === 0 && get(at + gap) === 0) continue;
      const factorRe = (get(at) * re + get(at + gap) * im) * inverse;
      const factorIm = (get(at + gap) * re - get(at) * im) * inverse;
      set(at, factorRe);
      set(at + gap, factorIm);
      addMultiple(at + 1, -factorRe, diagonal + 1, right - k - 1);
      addMultiple(at + 1, factorIm, diagonal + gap + 1, right - k - 1);
      addMultiple(at + gap + 1, -factorRe, diagonal + gap + 1, right - k - 1);
      addMultiple(at + gap + 1, -factorIm, diagonal + 1, right - k - 1);
    }
  }
  set(out, detRe);
  set(out + 1, detIm);
}

/**
 * The determinant of `unit` (λ I - Σ A_j exp(-λ τ_j)), as `factorComplex` gives it. Each of the `count` terms is its place in
 * the matrix, its delay and its value. Each of the `others` is its place and the two parts of its value at λ.
 * `work` holds the result, the swaps and two matrices of (n + 1) (stride + 1) entries.
 */
export function characteristicDeterminant(
  terms: i32,
  count: i32,
  others: i32,
  otherCount: i32,
  n: i32,
  band: i32,
  stride: i32,
  unit: f64,
  re: f64,
  im: f64,
  pivoting: i32,
  work: i32,
): void {
  const gap = (n + 1) * (stride + 1);
  const a = work + 4 + n;
  clear(a, 2 * gap);
  for (let i = 0; i < n; i++) {
    set(a + i * stride + i, re * unit);
    set(a + gap + i * stride + i, im * unit);
  }
  for (let term = others; term < others + 3 * otherCount; term += 3) {
    add(a + (get(term) as i32), -get(term + 1) * unit);
    add(a + gap + (get(term) as i32), -get(term + 2) * unit);
  }
  let delay: f64 = 0;
  let factorRe = unit;
  let factorIm: f64 = 0;
  for (let term = terms; term < terms + 3 * count; term += 3) {
    if (get(term + 1) !== delay) {
      delay = get(term + 1);
      const size = unit * Math.exp(-re * delay);
      factorRe = size * Math.cos(im * delay);
      factorIm = -size * Math.sin(im * delay);
    }
    add(a + (get(term) as i32), -get(term + 2) * factorRe);
    add(a + gap + (get(term) as i32), -get(term + 2) * factorIm);
  }
  factorComplex(a, gap, stride, n, band, pivoting === 0 ? 0 : work + 4, work);
}
