// The pattern of the LU factors of a sparse matrix, when the unknown with the fewest neighbours is always eliminated next.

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

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The unknowns in their order, each with the neighbours that it still has then. The graph is a set of bits for each. */
function eliminated(n: number, rows: readonly number[], columns: readonly number[]): [number, number[]][] {
  if (rows.length === 0) return Array.from({ length: n }, (_, i) => [i, []]);
  const words = (n + 31) >> 5;
  const bits = new Int32Array(n * words);
  const link = (i: number, j: number): void => {
    bits[i * words + (j >> 5)] |= 1 << j;
  };
  for (let i = 0; i < n; i++) link(i, i);
  rows.forEach((row, e) => {
    link(row, columns[e]);
    link(columns[e], row);
  });
  const degrees = new Int32Array(n);
  const join = (i: number, other: number): void => {
    let degree = 0;
    for (let w = 0; w < words; w++) {
      bits[i * words + w] |= bits[other * words + w];
      degree += bitCount(bits[i * words + w]);
    }
    degrees[i] = degree;
  };
  for (let i = 0; i < n; i++) join(i, i);
  return Array.from({ length: n }, () => {
    let next = 0;
    for (let i = 1; i < n; i++) if (degrees[i] < degrees[next]) next = i;
    const remove = (i: number): void => {
      bits[i * words + (next >> 5)] &= ~(1 << next);
    };
    remove(next);
    const neighbours: number[] = [];
    for (let w = 0; w < words; w++)
      for (let word = bits[next * words + w]; word !== 0; word &= word - 1)
        neighbours.push(32 * w + 31 - Math.clz32(word & -word));
    for (const i of neighbours) {
      remove(i);
      join(i, next);
    }
    degrees[next] = n + 1;
    return [next, neighbours];
  });
}

/** For a matrix of order n with its diagonal and entries at the given rows and columns. The pattern is made symmetric. */
export function eliminationOf(n: number, rows: readonly number[], columns: readonly number[]): Elimination {
  const order = eliminated(n, rows, columns);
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
