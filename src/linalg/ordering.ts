// An order of the unknowns that keeps a sparse matrix near its diagonal (Cuthill and McKee 1969).

export interface Ordering {
  /** The new place of each unknown. */
  readonly places: Int32Array;
  /** The number of diagonals on each side that hold an entry. */
  readonly band: number;
}

/** Below this many unknowns, no order is better than another. */
const SMALL = 6;

/** For a matrix of order n with entries at the given rows and columns. */
export function bandOrdering(n: number, rows: ArrayLike<number>, columns: ArrayLike<number>): Ordering {
  const own = new Int32Array(n);
  for (let i = 0; i < n; i++) own[i] = i;
  if (n < SMALL) return { places: own, band: n - 1 };
  const neighbours = Array.from(own, () => new Set<number>());
  for (let e = 0; e < rows.length; e++) {
    neighbours[rows[e]].add(columns[e]);
    neighbours[columns[e]].add(rows[e]);
  }
  const byDegree = (a: number, b: number): number => neighbours[a].size - neighbours[b].size;
  const order = new Set<number>();
  for (const start of own.toSorted(byDegree)) {
    if (order.has(start)) continue;
    const reached = new Set([start]);
    for (const i of reached) for (const other of [...neighbours[i]].sort(byDegree)) reached.add(other);
    for (const i of reached) order.add(i);
  }
  const found = new Int32Array(n);
  for (const [place, i] of [...order].entries()) found[i] = place;
  const [first, second] = [own, found].map((places) => {
    let band = 0;
    for (let e = 0; e < rows.length; e++)
      band = Math.max(band, Math.abs(places[rows[e]] - places[columns[e]]));
    return { places, band };
  });
  return second.band < first.band ? second : first;
}
