// The pattern of the LU factors of a sparse matrix, when the unknown with the fewest neighbours is always eliminated next.
import { byLeastDegree, type Pattern } from "../linalg/fronts.js";

export interface Elimination {
  /** The rows in the order of elimination: where each starts, with the end of the last, and where its diagonal is. */
  readonly starts: Int32Array;
  readonly diagonals: Int32Array;
  /** The unknown of each entry, and the row of each unknown. */
  readonly columns: Int32Array;
  readonly ranks: Int32Array;
  /** The number of products in a factorisation. */
  readonly products: number;
}

/** The matrix also has its diagonal, and its pattern is made symmetric. */
export function eliminationOf(pattern: Pattern): Elimination {
  const n = pattern.size;
  const order = byLeastDegree(pattern).flatMap(({ own, others }) =>
    own.map((i, k): [number, number[]] => [i, [...own.slice(k + 1), ...others]]),
  );
  const [ranks, earlier] = [new Int32Array(n), new Int32Array(n)];
  const [starts, diagonals] = [new Int32Array(n + 1), new Int32Array(n)];
  let products = 0;
  order.forEach(([i, later], rank) => {
    ranks[i] = rank;
    diagonals[rank] = starts[rank] + earlier[i];
    starts[rank + 1] = diagonals[rank] + 1 + later.length;
    for (const j of later) earlier[j]++;
    products += (later.length + 1) ** 2;
  });
  const listed = new Int32Array(starts[n]);
  const free = starts.slice();
  order.forEach(([i, later], rank) => {
    listed[diagonals[rank]] = i;
    listed.set(later, diagonals[rank] + 1);
    for (const j of later) listed[free[ranks[j]]++] = i;
  });
  return { starts, diagonals, columns: listed, ranks, products };
}

/** Where each of some entries stands in the factors, or -1. */
export function placesIn(
  { starts, columns: listed, ranks }: Elimination,
  rows: Int32Array,
  columns: Int32Array,
): Int32Array {
  const ofRow = Array.from(ranks, (): number[] => []);
  for (let e = 0; e < rows.length; e++) ofRow[ranks[rows[e]]].push(e);
  const [places, latest] = [new Int32Array(rows.length), ranks.map(() => -1)];
  ofRow.forEach((entries, rank) => {
    for (let at = starts[rank]; at < starts[rank + 1]; at++) latest[listed[at]] = at;
    for (const e of entries) places[e] = latest[columns[e]] >= starts[rank] ? latest[columns[e]] : -1;
  });
  return places;
}
