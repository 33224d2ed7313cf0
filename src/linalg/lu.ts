// P A = L U by Gaussian elimination with row pivoting, on row-major blocks of flat arrays.

/**
 * Factors in place the n × n block that starts at `a[at]`, and stores its row swaps from `swaps[swapsAt]`.
 * Returns false when the block is singular or not finite.
 */
export function factorLu(a: Float64Array, n: number, swaps: Int32Array, at = 0, swapsAt = 0): boolean {
  for (let k = 0; k < n; k++) {
    const rowK = at + k * n;
    let pivot = k;
    let largest = Math.abs(a[rowK + k]);
    for (let i = k + 1; i < n; i++) {
      const size = Math.abs(a[at + i * n + k]);
      if (size > largest) {
        largest = size;
        pivot = i;
      }
    }
    if (!(largest > 0 && largest < Infinity)) return false;
    swaps[swapsAt + k] = pivot;
    if (pivot !== k) swapRows(a, rowK, at + pivot * n, n);
    const inverse = 1 / a[rowK + k];
    for (let i = k + 1; i < n; i++) {
      const rowI = at + i * n;
      const factor = a[rowI + k] * inverse;
      if (factor === 0) continue;
      a[rowI + k] = factor;
      for (let j = k + 1; j < n; j++) a[rowI + j] -= factor * a[rowK + j];
    }
  }
  return true;
}

export function swapRows(a: Float64Array, first: number, second: number, length: number): void {
  for (let j = 0; j < length; j++) {
    const kept = a[first + j];
    a[first + j] = a[second + j];
    a[second + j] = kept;
  }
}

/** Overwrites `b` with A⁻¹ b, for a block factored by `factorLu`. */
export function solveLu(
  a: Float64Array,
  n: number,
  swaps: Int32Array,
  b: Float64Array,
  at = 0,
  swapsAt = 0,
): void {
  for (let i = 0; i < n; i++) {
    const other = swaps[swapsAt + i];
    let sum = b[other];
    b[other] = b[i];
    const row = at + i * n;
    for (let j = 0; j < i; j++) sum -= a[row + j] * b[j];
    b[i] = sum;
  }
  for (let i = n - 1; i >= 0; i--) {
    const row = at + i * n;
    let sum = b[i];
    for (let j = i + 1; j < n; j++) sum -= a[row + j] * b[j];
    b[i] = sum / a[row + i];
  }
}

/** A dense system in which rows and unknowns may have any units: factor once, solve often. */
export class ScaledLu {
  readonly regular: boolean;
  private readonly factors: Float64Array;
  private readonly swaps: Int32Array;
  private readonly rowScales: Float64Array;

  /** `unknownScales` holds a typical size for each unknown. Rows are then scaled to a largest entry of 1. */
  constructor(
    matrix: Float64Array,
    private readonly unknownScales: Float64Array,
  ) {
    const n = unknownScales.length;
    this.factors = new Float64Array(n * n);
    this.swaps = new Int32Array(n);
    this.rowScales = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      let largest = 0;
      for (let j = 0; j < n; j++) largest = Math.max(largest, Math.abs(matrix[i * n + j] * unknownScales[j]));
      this.rowScales[i] = largest || 1;
      for (let j = 0; j < n; j++) {
        this.factors[i * n + j] = (matrix[i * n + j] * unknownScales[j]) / this.rowScales[i];
      }
    }
    this.regular = factorLu(this.factors, n, this.swaps);
  }

  solve(rhs: Float64Array): Float64Array {
    const n = this.swaps.length;
    const x = new Float64Array(n);
    for (let i = 0; i < n; i++) x[i] = rhs[i] / this.rowScales[i];
    solveLu(this.factors, n, this.swaps, x);
    for (let i = 0; i < n; i++) x[i] *= this.unknownScales[i];
    return x;
  }

  /** The sign of the determinant, and the logarithm of its size, with the unknowns scaled. */
  determinant(): { sign: number; log: number } {
    if (!this.regular) return { sign: 0, log: -Infinity };
    const n = this.swaps.length;
    let sign = 1;
    let log = 0;
    for (let i = 0; i < n; i++) {
      const pivot = this.factors[i * n + i];
      if (pivot < 0 !== (this.swaps[i] !== i)) sign = -sign;
      log += Math.log(Math.abs(pivot) * this.rowScales[i]);
    }
    return { sign, log };
  }
}
