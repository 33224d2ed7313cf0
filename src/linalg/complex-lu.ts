// P A = L U for a complex matrix, held as two row-major real arrays.
import { swapRows } from "./lu.js";
import { Random } from "./random.js";
import { norm, scale } from "./vector.js";

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

/** Stands in for a pivot of exactly zero in a matrix with entries near 1, so that inverse iteration can go on. */
const TINY_PIVOT = 1e-40;
/** The running determinant is rescaled by this factor before it can overflow or underflow. */
const RESCALE = 1e100;

export class ComplexLu {
  /** The matrix: fill both parts, then call `factor`. */
  readonly re: Float64Array;
  readonly im: Float64Array;
  /** After `factor`, the determinant is (detRe + i detIm) exp(detLog). */
  detRe = 0;
  detIm = 0;
  detLog = 0;
  private readonly swaps: Int32Array;

  constructor(readonly size: number) {
    this.re = new Float64Array(size * size);
    this.im = new Float64Array(size * size);
    this.swaps = new Int32Array(size);
  }

  factor(): void {
    const { re, im, size: n } = this;
    let detRe = 1;
    let detIm = 0;
    let detLog = 0;
    for (let k = 0; k < n; k++) {
      const rowK = k * n;
      let pivot = k;
      let largest = 0;
      for (let i = k; i < n; i++) {
        const size = Math.abs(re[i * n + k]) + Math.abs(im[i * n + k]);
        if (size > largest) {
          largest = size;
          pivot = i;
        }
      }
      this.swaps[k] = pivot;
      if (pivot !== k) {
        swapRows(re, rowK, pivot * n, n);
        swapRows(im, rowK, pivot * n, n);
      }
      const sign = pivot === k ? 1 : -1;
      const nextRe = sign * (detRe * re[rowK + k] - detIm * im[rowK + k]);
      detIm = sign * (detRe * im[rowK + k] + detIm * re[rowK + k]);
      detRe = nextRe;
      const size = Math.abs(detRe) + Math.abs(detIm);
      if (size > RESCALE || (size > 0 && size < 1 / RESCALE)) {
        detRe /= size;
        detIm /= size;
        detLog += Math.log(size);
      }
      if (largest < TINY_PIVOT) re[rowK + k] = TINY_PIVOT;
      const pivotRe = re[rowK + k];
      const pivotIm = im[rowK + k];
      const squared = pivotRe * pivotRe + pivotIm * pivotIm;
      for (let i = k + 1; i < n; i++) {
        const rowI = i * n;
        if (re[rowI + k] === 0 && im[rowI + k] === 0) continue;
        const factorRe = (re[rowI + k] * pivotRe + im[rowI + k] * pivotIm) / squared;
        const factorIm = (im[rowI + k] * pivotRe - re[rowI + k] * pivotIm) / squared;
        re[rowI + k] = factorRe;
        im[rowI + k] = factorIm;
        for (let j = k + 1; j < n; j++) {
          re[rowI + j] -= factorRe * re[rowK + j] - factorIm * im[rowK + j];
          im[rowI + j] -= factorRe * im[rowK + j] + factorIm * re[rowK + j];
        }
      }
    }
    this.detRe = detRe;
    this.detIm = detIm;
    this.detLog = detLog;
  }

  /** Overwrites `b` with A⁻¹ b. */
  solve(b: ComplexVector): ComplexVector {
    const { re, im, size: n } = this;
    for (let i = 0; i < n; i++) {
      swapRows(b.re, i, this.swaps[i], 1);
      swapRows(b.im, i, this.swaps[i], 1);
      this.eliminate(b, i, 0, i);
    }
    for (let i = n - 1; i >= 0; i--) {
      this.eliminate(b, i, i + 1, n);
      const pivotRe = re[i * n + i];
      const pivotIm = im[i * n + i];
      const squared = pivotRe * pivotRe + pivotIm * pivotIm;
      const real = (b.re[i] * pivotRe + b.im[i] * pivotIm) / squared;
      b.im[i] = (b.im[i] * pivotRe - b.re[i] * pivotIm) / squared;
      b.re[i] = real;
    }
    return b;
  }

  /** Replaces the unfactored matrix by its plain (not conjugate) transpose. */
  transpose(): void {
    const n = this.size;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) {
        swapRows(this.re, i * n + j, j * n + i, 1);
        swapRows(this.im, i * n + j, j * n + i, 1);
      }
    }
  }

  /** A unit vector that the factored, nearly singular matrix nearly annihilates, by inverse iteration. */
  nullVector(): ComplexVector {
    const vector = { re: new Random().vector(this.size), im: new Float64Array(this.size) };
    this.solve(vector);
    const inverseLength = 1 / Math.hypot(norm(vector.re), norm(vector.im));
    scale(vector.re, inverseLength);
    scale(vector.im, inverseLength);
    return vector;
  }

  private eliminate(b: ComplexVector, i: number, from: number, to: number): void {
    const row = i * this.size;
    let sumRe = b.re[i];
    let sumIm = b.im[i];
    for (let j = from; j < to; j++) {
      sumRe -= this.re[row + j] * b.re[j] - this.im[row + j] * b.im[j];
      sumIm -= this.re[row + j] * b.im[j] + this.im[row + j] * b.re[j];
    }
    b.re[i] = sumRe;
    b.im[i] = sumIm;
  }
}
