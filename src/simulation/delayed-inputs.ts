// The inputs of f at the stages of a step with constant delays. The kernels read them from a copy of each track in the heap.
import { FEW_PIECES } from "../kernels/delayed.js";
import { heap, kernels } from "../linalg/heap.js";
import type { Dynamics } from "../model/model.js";
import { allocateBlocks } from "./blocks.js";
import { SAME } from "./breakpoints.js";
import { type HistoryTable, tabulated } from "./history-table.js";
import { radauBasis, STAGES } from "./radau.js";
import type { Piece, Track } from "./track.js";

/** A copy has room for this multiple of the pieces that it starts with, and for some more. When it is full it starts again. */
const ROOM = { multiple: 1.5, more: 16 };
/** With more delays than this, a table of the history takes fewer calls of it than a few steps would. */
const TABULATED = 32;

/** The pieces of a track that a delay can reach, after those of its history. */
interface Copy {
  readonly cursors: number;
  spans: number;
  pieces: number;
  capacity: number;
  count: number;
  /** The counts of the track that it is up to date with. */
  added: number;
  revision: number;
  /** Without a table, the first piece is blank. */
  table?: HistoryTable;
}

export class DelayedInputs {
  private readonly count: number;
  /** The states that are read with a delay. */
  private readonly stored: readonly number[];
  private readonly stride: number;
  private readonly shortest: number;
  /** For each delay, the inputs that read it. */
  private readers?: number[][];
  private readonly copies = new Map<Track, Copy>();
  private readonly at: Record<"delays" | "states" | "columns" | "stored" | "nodes" | "powers", number>;

  /** It takes its room on the heap for good. `tables` is the address of Radau's. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly n: number,
    private readonly delays: Float64Array,
    private readonly tables: number,
  ) {
    const delayed = dynamics.inputs.slice(n);
    const states = delayed.map(({ state }) => state);
    this.count = delayed.length;
    this.stored = [...new Set(states)];
    this.stride = 8 * this.stored.length;
    this.shortest = delays.reduce((a, b) => Math.min(a, b), Infinity);
    const columns = new Map(this.stored.map((state, column) => [state, column]));
    this.at = {
      delays: heap.put(delayed.map(({ delay }) => delays[delay])),
      states: heap.putWholes(states),
      columns: heap.putWholes(states.map((state) => columns.get(state) ?? 0)),
      stored: heap.putWholes(this.stored),
      nodes: heap.allocate(8 * n),
      powers: allocateBlocks(n),
    };
  }

  /**
   * Fills the inputs at an address that lie before the step. With `left`, a last stage that is at a joint but for rounding
   * reads the earlier piece. That matters to a perturbation, which jumps at a switch.
   */
  readBefore(inputs: number, track: Track, t: number, h: number, left: boolean): void {
    const { n, count, stride, at } = this;
    if (count === 0) return;
    const copy = this.copyOf(track, t);
    const { cursors, spans, pieces } = copy;
    const early = left ? SAME * (t + track.memory) : 0;
    const { rounding } = track;
    kernels.readBefore(
      inputs + 8 * n,
      count,
      at.delays,
      at.columns,
      cursors,
      spans,
      pieces,
      stride,
      this.tables,
      t,
      h,
      rounding,
      early,
    );
    if (!copy.table?.complete && t - track.memory <= rounding)
      this.readHistory(inputs, track, t, h, copy.table);
  }

  /** Fills the others, from the blocks of the step's own values. */
  readWithin(inputs: number, values: number, h: number): void {
    const { n, count, at } = this;
    kernels.readWithin(
      inputs,
      count,
      at.delays,
      at.states,
      values,
      at.powers,
      n,
      this.tables,
      h,
      this.shortest,
    );
  }

  /** The history itself, wherever no table holds it. */
  private readHistory(inputs: number, track: Track, t: number, h: number, table?: HistoryTable): void {
    const { delays, dynamics } = this;
    const { nodes } = radauBasis();
    if (!this.readers) {
      this.readers = Array.from(delays, (): number[] => []);
      for (const [k, { delay }] of dynamics.inputs.entries()) this.readers[delay]?.push(k);
    }
    for (let d = 0; d < delays.length; d++) {
      for (let j = 1; j <= STAGES; j++) {
        const offset = h * nodes[j] - delays[d];
        if (offset > 0 || t + offset > track.rounding) break;
        const time = Math.min(t + offset, 0);
        if (table?.holds(time)) continue;
        const past = track.historyAt(time);
        const { doubles } = heap;
        for (const k of this.readers[d]) doubles[inputs + 8 * k + j] = past[dynamics.inputs[k].state];
      }
    }
  }

  private copyOf(track: Track, t: number): Copy {
    let copy = this.copies.get(track);
    if (!copy) {
      const cursors = heap.allocate((this.count + 1) >> 1);
      copy = { cursors, spans: 0, pieces: 0, capacity: 0, count: 0, added: 0, revision: -1 };
      this.copies.set(track, copy);
    }
    const news = track.added - copy.added;
    if (copy.revision !== track.revision || news > 1 || copy.count + news > copy.capacity)
      this.renew(copy, track, t);
    else if (news > 0 && track.last) this.append(copy, track.last);
    copy.added = track.added;
    return copy;
  }

  private renew(copy: Copy, track: Track, t: number): void {
    const { memory, constant } = track;
    // A step may be taken again from its start, after it has been added.
    const from = Math.min(t, track.last?.start ?? t) * (1 - 2 * SAME) - memory * (1 + 2 * SAME);
    const early = from <= track.rounding && memory > 0;
    if (!early || copy.revision !== track.revision) copy.table = undefined;
    if (early && (constant || this.delays.length > TABULATED))
      copy.table ??= tabulated((time) => track.historyAt(time), memory, constant);
    const blank = { start: -2 * memory - 1, length: 2 * memory + 1, values: new Float64Array(8 * this.n) };
    const pieces = [...(copy.table?.pieces ?? [blank]), ...track.since(from)];
    const needed = Math.ceil(ROOM.multiple * pieces.length) + ROOM.more;
    if (needed > ROOM.multiple * copy.capacity || pieces.length + ROOM.more > copy.capacity) {
      copy.spans = heap.allocate(2 * (needed + FEW_PIECES));
      copy.pieces = allocateBlocks(needed * this.stored.length);
      copy.capacity = needed;
    }
    [copy.count, copy.revision] = [0, track.revision];
    heap.wholes.fill(0, 2 * copy.cursors, 2 * copy.cursors + this.count);
    heap.doubles.fill(Infinity, copy.spans, copy.spans + 2 * (copy.capacity + FEW_PIECES));
    for (const piece of pieces) this.append(copy, piece);
  }

  private append(copy: Copy, { start, length, values }: Piece): void {
    const { at, stored } = this;
    const { doubles } = heap;
    const piece = copy.count++;
    doubles[copy.spans + 2 * piece] = start;
    doubles[copy.spans + 2 * piece + 1] = 2 / length;
    doubles.set(values, at.nodes);
    kernels.powersOfNodes(
      copy.pieces + piece * this.stride,
      this.tables,
      at.nodes,
      this.n,
      at.stored,
      stored.length,
    );
  }
}
