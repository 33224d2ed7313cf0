// P A = L U for a complex matrix, held as two row-major real arrays.
import { heap, kernels } from "./heap.js";
import { Random } from "./random.js";
import { type ComplexPair, norm, scale } from "./vector.js";

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

/** The determinant `factor` exp(`log`), whose size may lie beyond the range of a double. */
export interface Determinant {
  readonly factor: ComplexPair;
  readonly log: number;
}

/** The principal logarithm of `to` over `from`. */
export function logRatio(from: Determinant, to: Determinant): ComplexPair {
  const [a, b] = [from.factor, to.factor];
  const squared = a[0] * a[0] + a[1] * a[1];
  const re = (b[0] * a[0] + b[1] * a[1]) / squared;
  const im = (b[1] * a[0] - b[0] * a[1]) / squared;
  return [Math.log(re * re + im * im) / 2 + to.log - from.log, Math.atan2(im, re)];
}

function swap(a: Float64Array, first: number, second: number): void {
  const kept = a[first];
  a[first] = a[second];
  a[second] = kept;
}

export interface ComplexFactors {
  /** Overwrites `b` with A⁻¹ b. */
  solve(b: ComplexVector): ComplexVector;
  /** A unit vector that the nearly singular matrix nearly annihilates. */
  nullVector(): ComplexVector;
}

/** One step of inverse iteration from a seeded vector. */
export function nullVectorOf(factors: ComplexFactors, size: number): ComplexVector {
  const { re, im } = factors.solve({ re: new Random().vector(size), im: new Float64Array(size) });
  const inverseLength = 1 / Math.hypot(norm(re), norm(im));
  return { re: scale(re, inverseLength), im: scale(im, inverseLength) };
}

export class ComplexLu implements ComplexFactors {
  /** The matrix: fill both parts, then call `factor`. */
  readonly re: Float64Array;
  readonly im: Float64Array;
  /** Known after `factor`. */
  determinant: Determinant = { factor: [0, 0], log: 0 };
  private readonly swaps: Int32Array;

  constructor(readonly size: number) {
    this.re = new Float64Array(size * size);
    this.im = new Float64Array(size * size);
    this.swaps = new Int32Array(size);
  }

  factor(): this {
    const { re, im, swaps, size: n } = this;
    heap.scoped(() => {
      const out = heap.allocate(4 + n + 2 * n * n);
      const { doubles, wholes } = heap;
      const a = out + 4 + n;
      doubles.set(re, a);
      doubles.set(im, a + n * n);
      kernels.factorComplex(a, n * n, n, n, n, out + 4, out);
      for (let k = 0; k < n * n; k++) {
        re[k] = doubles[a + k];
        im[k] = doubles[a + n * n + k];
      }
      for (let k = 0; k < n; k++) swaps[k] = wholes[2 * out + 8 + k];
      this.determinant = { factor: [doubles[out], doubles[out + 1]], log: doubles[out + 2] };
    });
    return this;
  }

  /** Overwrites `b` with A⁻¹ b. */
  solve(b: ComplexVector): ComplexVector {
    const { re, im, size: n } = this;
    for (let k = 0; k < n; k++) {
      swap(b.re, k, this.swaps[k]);
      swap(b.im, k, this.swaps[k]);
      for (let i = k + 1; i < n; i++) {
        b.re[i] -= re[i * n + k] * b.re[k] - im[i * n + k] * b.im[k];
        b.im[i] -= re[i * n + k] * b.im[k] + im[i * n + k] * b.re[k];
      }
    }
    for (let i = n - 1; i >= 0; i--) {
      let sumRe = b.re[i];
      let sumIm = b.im[i];
      for (let j = i + 1; j < n; j++) {
        sumRe -= re[i * n + j] * b.re[j] - im[i * n + j] * b.im[j];
        sumIm -= re[i * n + j] * b.im[j] + im[i * n + j] * b.re[j];
      }
      const pivotRe = re[i * n + i];
      const pivotIm = im[i * n + i];
      const squared = pivotRe * pivotRe + pivotIm * pivotIm;
      b.re[i] = (sumRe * pivotRe + sumIm * pivotIm) / squared;
      b.im[i] = (sumIm * pivotRe - sumRe * pivotIm) / squared;
    }
    return b;
  }

  /** Replaces the unfactored matrix by its plain (not conjugate) transpose. */
  transpose(): void {
    const n = this.size;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) {
        swap(this.re, i * n + j, j * n + i);
        swap(this.im, i * n + j, j * n + i);
      }
    }
  }

  nullVector(): ComplexVector {
    return nullVectorOf(this, this.size);
  }
}
