// An order in which the states of one interval are eliminated with little fill: that of the minimum degree.
import { DIAGONALS, LINK_COUNT, NEIGHBOURS, ORDER, PLAN_FIELDS, SLOTS, STARTS } from "../kernels/layout.js";
import { byLeastDegree } from "../linalg/fronts.js";
import { heap } from "../linalg/heap.js";

/** The pattern of the factors of a matrix, with each link held in both directions. layout.ts describes its record. */
export class Elimination {
  /** The entries that the factors hold. */
  readonly size: number;
  /** The products of two entries that the elimination takes. */
  readonly products: number;
  private readonly order: Int32Array;
  private readonly starts: Int32Array;
  private readonly neighbours: Int32Array;
  private readonly slots: Int32Array;

  /** For a matrix of order n. An entry in a negative column is left out. */
  constructor(n: number, rows: Int32Array, columns: Int32Array) {
    const kept = columns.map((column, e) => (column < 0 ? rows[e] : column));
    const fronts = byLeastDegree({ size: n, rows, columns: kept });
    this.order = Int32Array.from(fronts.flatMap(({ own }) => own));
    const ranks = new Int32Array(n);
    for (let k = 0; k < n; k++) ranks[this.order[k]] = k;
    const lists: number[][] = new Array(n);
    for (const { own, others } of fronts)
      for (const [k, i] of own.entries())
        lists[i] = [...own.slice(k + 1), ...others].sort((a, b) => ranks[a] - ranks[b]);
    this.starts = new Int32Array(n + 1);
    for (let i = 0; i < n; i++) this.starts[i + 1] = this.starts[i] + lists[i].length;
    this.neighbours = Int32Array.from(lists.flat());
    this.size = n + 2 * this.starts[n];
    this.products = lists.reduce((sum, { length }) => sum + (length + 1) ** 2, 0);
    const link = (i: number, j: number): number => n + 2 * this.neighbours.indexOf(j, this.starts[i]);
    this.slots = columns.map((column, e) => {
      if (column < 0 || column === rows[e]) return column;
      return ranks[rows[e]] < ranks[column] ? link(rows[e], column) : link(column, rows[e]) + 1;
    });
  }

  /** Puts the record on the heap, and returns its address. */
  place(): number {
    const fields = new Int32Array(PLAN_FIELDS);
    fields[DIAGONALS] = this.order.length;
    fields[LINK_COUNT] = this.neighbours.length;
    fields[ORDER] = heap.putWholes(this.order);
    fields[STARTS] = heap.putWholes(this.starts);
    fields[NEIGHBOURS] = heap.putWholes(this.neighbours);
    fields[SLOTS] = heap.putWholes(this.slots);
    return heap.putWholes(fields);
  }
}
