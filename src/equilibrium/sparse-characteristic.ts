// Δ(λ) of a large block as a sparse matrix: its determinant and its factors.
import type { Determinant } from "../linalg/complex-lu.js";
import { type Plan, planOf } from "../linalg/fronts.js";
import { heap, kernels } from "../linalg/heap.js";
import { SparseLu, sparseDeterminant } from "../linalg/sparse-lu.js";
import { patternOf, symbolOf, type Term } from "./terms.js";

export class SparseCharacteristic {
  /** Its entries are the plain terms, the other terms and the diagonal. */
  private readonly plan: Plan;
  /** The delay and the factor of each plain term. */
  private readonly packed: Float64Array;

  /** The matrix is `unit` Δ. The `plain` terms come by rising delay. */
  constructor(
    private readonly n: number,
    plain: readonly Term[],
    private readonly others: readonly Term[],
    private readonly unit: number,
  ) {
    const diagonal = Array.from({ length: n }, (_, i) => ({ row: i, column: i }));
    this.plan = planOf(patternOf(n, [...plain, ...others, ...diagonal]));
    this.packed = new Float64Array(2 * plain.length);
    plain.forEach(({ delay, value }, k) => {
      this.packed[2 * k] = delay;
      this.packed[2 * k + 1] = -value * unit;
    });
  }

  determinant(re: number, im: number, pivoting: boolean): Determinant & { argument: number } {
    return sparseDeterminant(this.plan, () => this.entries(re, im), { pivoting });
  }

  factors(re: number, im: number, transposed: boolean): SparseLu {
    return new SparseLu(this.plan, () => this.entries(re, im), { transposed });
  }

  private entries(re: number, im: number): number {
    const { n, packed, others, unit } = this;
    const symbols = others.map((term) => symbolOf(term, re, im));
    const values = heap.allocate(2 * this.plan.rows.length);
    heap.doubles.set(packed, values);
    kernels.delayedValues(values, packed.length / 2, re, im);
    const { doubles } = heap;
    let at = values + packed.length;
    symbols.forEach(([x, y], k) => {
      doubles[at++] = -others[k].value * unit * x;
      doubles[at++] = -others[k].value * unit * y;
    });
    for (let i = 0; i < n; i++) {
      doubles[at++] = re * unit;
      doubles[at++] = im * unit;
    }
    return values;
  }
}
