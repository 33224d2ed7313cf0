// Tests on matrices with no negative entry. None of them depends on the units of the states.
import { type Pattern, planOf } from "./fronts.js";
import { applied, denseOf, LARGE, putReal, type SparseMatrix, withVector } from "./sparse.js";
import { sparseDeterminant } from "./sparse-lu.js";

/**
 * Whether diag(d) - B is a nonsingular M-matrix, that is, whether diag(d)⁻¹ B has spectral radius below 1.
 * This holds exactly when elimination without pivoting meets only positive pivots.
 */
export function dominates(diagonal: Float64Array, coupling: Float64Array): boolean {
  const n = diagonal.length;
  const b = coupling.slice();
  for (let k = 0; k < n; k++) {
    const pivot = diagonal[k] - b[k * n + k];
    if (!(pivot > 0)) return false;
    for (let i = k + 1; i < n; i++) {
      const factor = b[i * n + k] / pivot;
      if (factor !== 0) for (let j = k + 1; j < n; j++) b[i * n + j] += factor * b[k * n + j];
    }
  }
  return true;
}

/** The same for a list of entries. */
export function dominatesSparse(diagonal: Float64Array, coupling: SparseMatrix): boolean {
  if (coupling.size < LARGE) return dominates(diagonal, denseOf(coupling));
  const matrix = withVector({ ...coupling, values: coupling.values.map((x) => -x) }, diagonal);
  // A pivot that is not positive adds at least π/2.
  return sparseDeterminant(planOf(matrix), () => putReal(matrix.values), { pivoting: false }).argument < 1;
}

/** Steps of the power method. Each lowers the bound, which holds after any number of them. */
const POWER_STEPS = 6;
/** This share of the last vector stays in the next, so that it remains positive and does not alternate. */
const KEPT = 0.2;
/** Row sums within this factor of each other are even. */
const EVEN = 1.05;

/**
 * Row sums of B in units that nearly even them out. The largest is a bound on the spectral radius (Collatz 1942), and
 * each is the radius of a Gershgorin disc.
 */
export function evenRowSums(matrix: SparseMatrix): Float64Array {
  const x = new Float64Array(matrix.size).fill(1);
  for (let step = 0; ; step++) {
    const y = applied(matrix, x);
    let [least, most] = [Infinity, 0];
    for (let i = 0; i < x.length; i++) {
      least = Math.min(least, y[i] / x[i]);
      most = Math.max(most, y[i] / x[i]);
    }
    if (step === POWER_STEPS || !(most > EVEN * least)) return y.map((sum, i) => sum / x[i]);
    for (let i = 0; i < x.length; i++) x[i] = KEPT * x[i] + y[i] / most;
  }
}

/** The positions in a list at which each of the numbers below `size` stands. */
export function positionsOf(list: Int32Array, size: number): number[][] {
  const positions: number[][] = [];
  for (let i = 0; i < size; i++) positions.push([]);
  for (let e = 0; e < list.length; e++) positions[list[e]].push(e);
  return positions;
}

/**
 * The classes of indices that reach each other through entries: the diagonal blocks of the triangular form, by their
 * first members. A search forwards orders the indices, and one backwards collects each class (Sharir 1981).
 */
export function irreducibleBlocks({ size, rows, columns }: Pattern): number[][] {
  const [leaving, arriving] = [positionsOf(rows, size), positionsOf(columns, size)];
  const open = new Uint8Array(size);
  const finished: number[] = [];
  for (let start = 0; start < size; start++) {
    for (const path = open[start] ? [] : [start]; path.length > 0; ) {
      const here = path[path.length - 1];
      open[here] = 1;
      const e = leaving[here].pop();
      if (e === undefined) {
        finished.push(here);
        path.pop();
      } else if (!open[columns[e]]) path.push(columns[e]);
    }
  }
  const blocks: number[][] = [];
  for (const start of finished.reverse()) {
    if (!open[start]) continue;
    const block = [start];
    open[start] = 0;
    for (const member of block) {
      for (const e of arriving[member]) {
        if (open[rows[e]]) block.push(rows[e]);
        open[rows[e]] = 0;
      }
    }
    blocks.push(block.sort((a, b) => a - b));
  }
  return blocks.sort((a, b) => a[0] - b[0]);
}
