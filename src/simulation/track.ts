// A solution as polynomial pieces, of which only those that a delay can still reach are kept.
import type { Basis } from "../cycle/basis.js";

/** One step. `values` lists the states node by node. */
export interface Piece {
  readonly start: number;
  readonly length: number;
  readonly values: Float64Array;
}

/** Old pieces are dropped by halves, and only when they are more than this, so that the copying costs little. */
const FEWEST_DROPPED = 8;

export class Track {
  private pieces: Piece[] = [];
  private readonly shares: Float64Array;
  private readonly rounding: number;

  /** `history` gives the states at times up to 0. `memory` is the longest delay. */
  constructor(
    readonly basis: Basis,
    readonly n: number,
    private history: (t: number) => Float64Array,
    private readonly memory: number,
  ) {
    this.shares = new Float64Array(basis.degree + 1);
    this.rounding = 4 * Number.EPSILON * memory;
  }

  get last(): Piece | undefined {
    return this.pieces[this.pieces.length - 1];
  }

  /** The number of pieces held. */
  get size(): number {
    return this.pieces.length;
  }

  add(piece: Piece): void {
    const { pieces } = this;
    pieces.push(piece);
    const half = pieces.length >> 1;
    if (half > FEWEST_DROPPED && pieces[half].start < piece.start - this.memory)
      this.pieces = pieces.slice(half);
  }

  /** Writes the states at a time that is already known into `out`. */
  read(t: number, out: Float64Array): Float64Array {
    const { pieces } = this;
    // A step that ends one delay after the start reads the history, whatever the rounding.
    if (t <= this.rounding || pieces.length === 0) {
      out.set(this.history(Math.min(t, 0)));
      return out;
    }
    let low = 0;
    for (let high = pieces.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (pieces[middle].start <= t) low = middle;
      else high = middle;
    }
    return this.evaluate(pieces[low].values, (t - pieces[low].start) / pieces[low].length, out);
  }

  /** Writes the polynomial with the given node values, at x in [0, 1] or a little beyond, into `out` from `at` on. */
  evaluate(values: Float64Array, x: number, out: Float64Array, at = 0): Float64Array {
    const { n, shares } = this;
    this.basis.lagrange(x, shares, 0);
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 1; j < shares.length; j++) sum += shares[j] * (values[j * n + i] - values[i]);
      out[at + i] = values[i] + sum;
    }
    return out;
  }

  /** Multiplies all that is held, the history too. */
  rescale(factor: number): void {
    const { history } = this;
    if (this.pieces[0].start < this.memory) this.history = (t) => history(t).map((x) => x * factor);
    for (const { values } of this.pieces) for (let k = 0; k < values.length; k++) values[k] *= factor;
  }

  /** The largest value, in `units`, over the last delay. */
  level(units: Float64Array): number {
    const { pieces, n } = this;
    const { start, length } = pieces[pieces.length - 1];
    let level = 0;
    for (
      let p = pieces.length - 1;
      p >= 0 && pieces[p].start + pieces[p].length >= start + length - this.memory;
      p--
    ) {
      const { values } = pieces[p];
      for (let k = this.memory > 0 ? 0 : values.length - n; k < values.length; k++) {
        level = Math.max(level, Math.abs(values[k]) / units[k % n]);
      }
    }
    return level;
  }
}
