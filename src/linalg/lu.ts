import { heap, kernels } from "./heap.js";

/** Shorter rows than this fit the cache as they are. */
const PADDED_FROM = 32;

/** A length for the rows of a dense matrix at which its columns do not share a few lines of the cache. */
export function paddedLength(n: number): number {
  return n < PADDED_FROM ? n + (n & 1) : ((n + 7) & ~7) | 8;
}

/** A dense system in which rows and unknowns may have any units: factor once, solve often. */
export class ScaledLu {
  readonly regular: boolean;
  /** The size of each row, the swaps as whole numbers, and the factors. */
  private readonly packed: Float64Array;

  /** `unknownScales` holds a typical size for each unknown. Rows are then scaled to a largest entry of 1. */
  constructor(
    matrix: Float64Array,
    private readonly unknownScales: Float64Array = new Float64Array(Math.sqrt(matrix.length)).fill(1),
  ) {
    const n = unknownScales.length;
    const stride = paddedLength(n);
    let regular = false;
    this.packed = heap.scoped(() => {
      const at = heap.allocate(n * (stride + 2));
      const entries = heap.put(matrix);
      regular =
        kernels.factorScaled(at + 2 * n, stride, n, at + n, entries, heap.put(unknownScales), at) === 1;
      return heap.read(at, n * (stride + 2));
    });
    this.regular = regular;
  }

  solve(rhs: Float64Array): Float64Array {
    const { packed, unknownScales } = this;
    const n = unknownScales.length;
    const solution = new Float64Array(n);
    if (!this.regular) return solution.fill(Number.NaN);
    return heap.scoped(() => {
      const at = heap.put(packed);
      const x = heap.allocate(n);
      for (let i = 0; i < n; i++) heap.doubles[x + i] = rhs[i] / packed[i];
      kernels.solveDense(at + 2 * n, paddedLength(n), n, at + n, x);
      for (let i = 0; i < n; i++) solution[i] = heap.doubles[x + i] * unknownScales[i];
      return solution;
    });
  }

  /** The sign of the determinant, and the logarithm of its size, with the unknowns scaled. */
  determinant(): { sign: number; log: number } {
    if (!this.regular) return { sign: 0, log: -Infinity };
    const { packed } = this;
    const n = this.unknownScales.length;
    const swaps = new Int32Array(packed.buffer, 8 * n, n);
    let sign = 1;
    let log = 0;
    for (let i = 0; i < n; i++) {
      const pivot = packed[2 * n + i * (paddedLength(n) + 1)];
      if (pivot < 0 !== (swaps[i] !== i)) sign = -sign;
      log += Math.log(Math.abs(pivot) * packed[i]);
    }
    return { sign, log };
  }
}
