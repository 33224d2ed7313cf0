// The pieces of a track that a delay can still reach, after those of its history, as kernels/delayed.ts reads them.
import { FEW_PIECES, SPAN } from "../kernels/delayed.js";
import { heap } from "../linalg/heap.js";
import { allocateBlocks } from "./blocks.js";
import { SAME } from "./breakpoints.js";
import { type HistoryTable, tabulated } from "./history-table.js";
import type { Piece, Track } from "./track.js";

/** Room is taken for so many pieces at a time, state by state, so that a delay reads on through neighbouring blocks. */
const PAGE = 8;
/** The distance between the columns of a piece. */
export const COLUMN = 8 * PAGE;
/** The least number of spans that there is room for. */
const FEWEST_SPANS = 64;

/** What the copies of a run share. */
export interface Storage {
  /** The numbers of delayed inputs, and of the states that they read. */
  readonly inputs: number;
  readonly columns: number;
  /** Whether any history is worth a table. */
  readonly tabulates: boolean;
  /** Writes the coefficients of a piece to an address. */
  store(values: Float64Array, address: number): void;
}

export class TrackCopy {
  /** The addresses of the place of each input among the spans, and of those. */
  readonly cursors: number;
  spans = 0;
  /** Without a table, the history is one blank piece. */
  table?: HistoryTable;
  private capacity = 0;
  private count = 0;
  /** The number of first pieces whose room has been given back, and the addresses of all free room. */
  private released = 0;
  private readonly free: number[] = [];
  /** The counts of the track that it is up to date with. */
  private added = 0;
  private revision = -1;

  constructor(
    private readonly track: Track,
    private readonly storage: Storage,
  ) {
    this.cursors = heap.zeros((storage.inputs + 1) >> 1);
  }

  /** Follows the track, for a step from the time t. */
  update(t: number): void {
    const { track } = this;
    const { last, memory, added, revision } = track;
    if (added === this.added && revision === this.revision) return;
    // A step may be read again from its start, after it has been added.
    const from = Math.min(t, last?.start ?? t) * (1 - 2 * SAME) - memory * (1 + 2 * SAME);
    if (last && added === this.added + 1 && revision === this.revision) {
      this.release(from);
      this.append(last);
    } else this.renew(from);
    this.added = added;
    this.revision = revision;
  }

  private renew(from: number): void {
    const { track, storage } = this;
    const { memory, kind, n } = track;
    const wanted = from <= track.rounding && memory > 0 && (kind !== "any" || storage.tabulates);
    this.table = wanted ? tabulated((time) => track.historyAt(time), memory, kind) : undefined;
    const blank = { start: -2 * memory - 1, length: 2 * memory + 1, values: new Float64Array(8 * n) };
    while (this.released < this.count) this.free.push(this.addressOf(this.released++));
    this.compact();
    for (const piece of [...(this.table?.pieces ?? [blank]), ...track.since(from)]) this.append(piece);
  }

  private addressOf(piece: number): number {
    return heap.wholes[2 * (this.spans + SPAN * piece + 2)];
  }

  /** Gives back the room of the pieces that end before a time. */
  private release(time: number): void {
    while (heap.doubles[this.spans + SPAN * (this.released + 1)] < time)
      this.free.push(this.addressOf(this.released++));
  }

  /** Drops the spans of released pieces, and leaves room for as many more as remain. */
  private compact(): void {
    const { spans, released, count, cursors } = this;
    this.count -= released;
    this.released = 0;
    if (2 * this.count >= this.capacity) {
      this.capacity = Math.max(FEWEST_SPANS, 4 * this.count);
      this.spans = heap.allocate(SPAN * (this.capacity + FEW_PIECES));
    }
    const { doubles, wholes } = heap;
    wholes.copyWithin(2 * this.spans, 2 * (spans + SPAN * released), 2 * (spans + SPAN * count));
    doubles.fill(Infinity, this.spans + SPAN * this.count, this.spans + SPAN * (this.capacity + FEW_PIECES));
    for (let k = 2 * cursors; k < 2 * cursors + this.storage.inputs; k++)
      wholes[k] = Math.max(0, wholes[k] - SPAN * released);
  }

  private append({ start, length, values }: Piece): void {
    const { storage, free } = this;
    if (this.count === this.capacity) this.compact();
    if (free.length === 0) {
      const page = allocateBlocks(PAGE * storage.columns);
      for (let k = PAGE - 1; k >= 0; k--) free.push(page + 8 * k);
    }
    const address = free.pop() as number;
    const span = this.spans + SPAN * this.count++;
    heap.doubles[span] = start;
    heap.doubles[span + 1] = 2 / length;
    heap.wholes[2 * span + 4] = address;
    storage.store(values, address);
  }
}
