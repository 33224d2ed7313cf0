// Diagonal similarities D⁻¹ A D of a sparse matrix with no negative entry.
import { heap, kernels } from "./heap.js";
import { positionsOf } from "./perron.js";
import { denseOf, LARGE, type SparseMatrix } from "./sparse.js";

/** As in the dense kernel: the most sweeps, and the factor within which a row and its column are balanced. */
const MAX_SWEEPS = 60;
const BALANCED = 4;

/** The diagonal, of powers of two, that evens out the row and column sums (Osborne 1960). */
export function balance(matrix: SparseMatrix): Float64Array {
  const { size, rows, columns, values } = matrix;
  if (size < LARGE)
    return heap.result(size, (out) => kernels.balanceMatrix(heap.put(denseOf(matrix)), size, out));
  const [inRow, inColumn] = [positionsOf(rows, size), positionsOf(columns, size)];
  const diagonal = new Float64Array(size).fill(1);
  const sumOf = (entries: readonly number[]): number => {
    let sum = 0;
    for (const e of entries)
      if (rows[e] !== columns[e]) sum += (values[e] * diagonal[columns[e]]) / diagonal[rows[e]];
    return sum;
  };
  for (let sweep = 0, changed = true; changed && sweep < MAX_SWEEPS; sweep++) {
    changed = false;
    for (let i = 0; i < size; i++) {
      const ratio = sumOf(inRow[i]) / sumOf(inColumn[i]);
      if (!(ratio > 0 && ratio < Infinity) || (ratio < BALANCED && BALANCED * ratio > 1)) continue;
      diagonal[i] *= 2 ** Math.round(Math.log2(ratio) / 2);
      changed = true;
    }
  }
  return diagonal;
}

/** Two indices, with the entry in row `first` and column `second`, and its mirror image. */
export interface Link {
  readonly first: number;
  readonly second: number;
  readonly forth: number;
  readonly back: number;
}

/**
 * The logarithms of a diagonal that makes the strongest mutual links symmetric: those of a spanning forest
 * (Kruskal 1956). A matrix that any diagonal makes symmetric becomes so.
 */
export function symmetrisingLogarithms(size: number, links: readonly Link[]): Float64Array {
  const logarithms = new Float64Array(size);
  const trees = Array.from({ length: size }, (_, i) => [i]);
  const mutual = links.filter(({ forth, back }) => forth * back > 0);
  for (const { first, second, forth, back } of mutual.sort((a, b) => b.forth * b.back - a.forth * a.back)) {
    if (trees[first] === trees[second]) continue;
    const lacking = Math.log(back / forth) / 2 - logarithms[second] + logarithms[first];
    const [kept, moved, shift] =
      trees[first].length < trees[second].length
        ? [trees[second], trees[first], -lacking]
        : [trees[first], trees[second], lacking];
    for (const i of moved) {
      logarithms[i] += shift;
      trees[i] = kept;
      kept.push(i);
    }
  }
  return logarithms;
}
