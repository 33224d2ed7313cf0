// The inputs of f at the stages of a step with constant delays. The kernels read them from a copy of each track in the heap.
import { heap, kernels } from "../linalg/heap.js";
import { lazy } from "../model/generate.js";
import type { Dynamics } from "../model/model.js";
import { allocateBlocks } from "./blocks.js";
import { SAME } from "./breakpoints.js";
import type { HistoryTable } from "./history-table.js";
import { PassedCorners } from "./passed-corners.js";
import { radauBasis, STAGES } from "./radau.js";
import type { Track } from "./track.js";
import { COLUMN, type Storage, TrackCopy } from "./track-copy.js";

/** With more delays than this, a table of the history takes fewer calls of it than a few steps would. */
const TABULATED = 32;

export class DelayedInputs {
  private readonly count: number;
  private readonly storage: Storage;
  private readonly shortest: number;
  /** For each delay, the inputs that read it. */
  private readonly readers = lazy((): number[][] => {
    const readers = Array.from(this.delays, (): number[] => []);
    this.dynamics.inputs.forEach(({ delay }, k) => {
      readers[delay]?.push(k);
    });
    return readers;
  });
  private corners?: PassedCorners;
  private readonly copies = new Map<Track, TrackCopy>();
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
    const stored = [...new Set(states)].sort((a, b) => a - b);
    this.shortest = delays.reduce((a, b) => Math.min(a, b), Infinity);
    const columns = new Map(stored.map((state, column) => [state, COLUMN * column]));
    this.at = {
      delays: heap.put(delayed.map(({ delay }) => delays[delay])),
      states: heap.putWholes(states),
      columns: heap.putWholes(states.map((state) => columns.get(state) ?? 0)),
      stored: heap.putWholes(stored),
      nodes: heap.allocate(8 * n),
      powers: allocateBlocks(n),
    };
    const store = (values: Float64Array, address: number): void => {
      heap.doubles.set(values, this.at.nodes);
      kernels.powersOfNodes(address, COLUMN, tables, this.at.nodes, n, this.at.stored, stored.length);
    };
    this.storage = {
      inputs: this.count,
      columns: stored.length,
      tabulates: delays.length > TABULATED,
      store,
    };
  }

  /**
   * Fills the inputs at an address that lie before the step. With `left`, a last stage that is at a joint but for rounding
   * reads the earlier piece. That matters to a perturbation, which jumps at a switch.
   */
  readBefore(inputs: number, track: Track, t: number, h: number, left: boolean): void {
    const { n, count, at } = this;
    if (count === 0) return;
    const copy = this.copyOf(track);
    copy.update(t);
    const { cursors, spans } = copy;
    const early = left ? SAME * (t + track.memory) : 0;
    const { rounding } = track;
    kernels.readBefore(
      inputs + 8 * n,
      count,
      at.delays,
      at.columns,
      cursors,
      spans,
      this.tables,
      t,
      h,
      rounding,
      early,
    );
    if (!copy.table?.complete && t - track.memory <= rounding)
      this.readHistory(inputs, track, t, h, copy.table);
  }

  /** Corrects the inputs that `readBefore` has given for the solution, where the step passes the corner at one delay. */
  smoothCorners(inputs: number, track: Track, t: number, h: number): void {
    if (!this.storage.tabulates || t >= track.memory) return;
    if (!this.corners) {
      const { table } = this.copyOf(track);
      const [before, after] = [table?.pieces.at(-1), track.pieceAt(0)];
      if (!before || !after || !table?.holds(0)) return;
      this.corners = new PassedCorners(this.dynamics, this.delays, this.readers(), before, after);
    }
    this.corners.correct(inputs, t, h);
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
    for (let d = 0; d < delays.length; d++) {
      for (let j = 1; j <= STAGES; j++) {
        const offset = h * nodes[j] - delays[d];
        if (offset > 0 || t + offset > track.rounding) break;
        const time = Math.min(t + offset, 0);
        if (table?.holds(time)) continue;
        const past = track.historyAt(time);
        const { doubles } = heap;
        for (const k of this.readers()[d]) doubles[inputs + 8 * k + j] = past[dynamics.inputs[k].state];
      }
    }
  }

  private copyOf(track: Track): TrackCopy {
    let copy = this.copies.get(track);
    if (!copy) {
      copy = new TrackCopy(track, this.storage);
      this.copies.set(track, copy);
    }
    return copy;
  }
}
