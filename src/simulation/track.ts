// A solution as polynomial pieces, of which only those that a delay can still reach are kept.
import type { Basis } from "../cycle/basis.js";
import { Stopped } from "../errors.js";
import { addScaled, scale } from "../linalg/vector.js";

/** One step. `values` lists the states node by node. */
export interface Piece {
  readonly start: number;
  readonly length: number;
  readonly values: Float64Array;
  /** The same polynomials as `stages.ts` holds them, if functionals are to read them. */
  readonly powers?: Float64Array;
}

/** A `smooth` history has no narrow pulse, and need not be read to more than eight digits. */
export type HistoryKind = "constant" | "smooth" | "any";

/** Old pieces are dropped by eighths, and only when they are more than this, so that the copying costs little. */
const FEWEST_DROPPED = 8;
/** A delay that moves can grow faster than time passes. For it, a track holds this `multiple` of its reach, and so many pieces of one state. */
const RESERVE = { multiple: 4, pieces: 20_000 };

export class Track {
  /** The longest delay that a history functional or its step has read. */
  reach = 0;
  /** The number of pieces ever added, and of the changes to those and to the history. */
  added = 0;
  revision = 0;
  /** A step that ends one delay after the start reads the history up to this time, whatever the rounding. */
  readonly rounding: number;
  private pieces: Piece[] = [];
  private readonly shares: Float64Array;

  /** `history` gives the states at times up to 0, of which the `kind` says what is known. `memory` is the longest delay. */
  constructor(
    readonly basis: Basis,
    readonly n: number,
    private readonly history: (t: number) => Float64Array,
    readonly memory: number,
    readonly kind: HistoryKind = "any",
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
    this.added++;
    const old = Math.max(FEWEST_DROPPED, pieces.length >> 3);
    const fewest = piece.powers ? RESERVE.pieces / this.n : 0;
    const needed = Math.max(this.memory, RESERVE.multiple * this.reach);
    if (pieces.length - old > fewest && pieces[old].start < piece.start - needed)
      this.pieces = pieces.slice(old);
  }

  /** The earliest time after the history that is still held. */
  get oldest(): number {
    return this.pieces[0]?.start ?? 0;
  }

  reachBack(delay: number): void {
    if (delay > this.reach && delay < Infinity) this.reach = delay;
  }

  historyAt(t: number): Float64Array {
    return this.history(t);
  }

  /** The history at a time that the equation need not read, and at which a user's function may therefore fail. */
  historyIfDefined(t: number): Float64Array | undefined {
    try {
      return this.historyAt(t);
    } catch (error) {
      if (error instanceof Stopped) throw error;
      return undefined;
    }
  }

  /** The piece that holds a time, if it is kept. At a joint it is the later one, unless the `left` one is wanted. */
  pieceAt(t: number, left = false): Piece | undefined {
    const index = this.indexAt(t);
    return t < this.oldest
      ? undefined
      : this.pieces[left && this.pieces[index].start === t ? index - 1 : index];
  }

  /** Writes the states at a time that is already known into `out`. */
  read(t: number, out: Float64Array): Float64Array {
    const { pieces } = this;
    if (t <= this.rounding || pieces.length === 0) {
      out.set(this.historyAt(Math.min(t, 0)));
      return out;
    }
    const { values, start, length } = pieces[this.indexAt(t)];
    return this.evaluate(values, (t - start) / length, out);
  }

  /** Like `evaluate`, for one state. */
  valueAt(values: Float64Array, x: number, i: number): number {
    this.basis.lagrange(x, this.shares, 0);
    return this.combined(values, i);
  }

  /** Writes the polynomial with the given node values, at x in [0, 1] or a little beyond, into `out` from `at` on. */
  evaluate(values: Float64Array, x: number, out: Float64Array, at = 0): Float64Array {
    this.basis.lagrange(x, this.shares, 0);
    for (let i = 0; i < this.n; i++) out[at + i] = this.combined(values, i);
    return out;
  }

  /** The derivative of a state at the end of the last piece. */
  lastSlope(i: number): number {
    const { last, basis, n } = this;
    if (!last) return 0;
    const { degree, nodeSlopes } = basis;
    let slope = 0;
    for (let k = 1; k <= degree; k++)
      slope += nodeSlopes[degree * (degree + 1) + k] * (last.values[k * n + i] - last.values[i]);
    return slope / last.length;
  }

  /** The pieces that end after a time. */
  since(t: number): readonly Piece[] {
    return this.pieces.slice(this.indexAt(t));
  }

  /** Drops the pieces that end before a time. */
  forget(t: number): void {
    this.pieces.splice(0, this.indexAt(t));
  }

  /** Multiplies the pieces, but not the history. */
  rescale(factor: number): void {
    this.revision++;
    for (const { values, powers } of this.pieces) {
      scale(values, factor);
      if (powers) scale(powers, factor);
    }
  }

  /** Adds to the pieces a multiple of those of a track with the same steps. */
  addMultiple(factor: number, other: Track): void {
    this.revision++;
    this.pieces.forEach(({ values, powers }, k) => {
      const added = other.pieces[k];
      addScaled(values, factor, added.values);
      if (powers && added.powers) addScaled(powers, factor, added.powers);
    });
  }

  /** The sum of the node values of a state, each times its share. */
  private combined(values: Float64Array, i: number): number {
    const { n, shares } = this;
    let sum = 0;
    for (let j = 1; j < shares.length; j++) sum += shares[j] * (values[j * n + i] - values[i]);
    return values[i] + sum;
  }

  /** The index of the last piece that starts by the time t, or else 0. */
  private indexAt(t: number): number {
    const { pieces } = this;
    let low = 0;
    for (let high = pieces.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (pieces[middle].start <= t) low = middle;
      else high = middle;
    }
    return low;
  }
}
