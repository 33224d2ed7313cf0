// The switches that the time alone moves. They are found before a step is taken, to the last digit of the time.
import { bisect } from "../linalg/bisection.js";
import { along } from "../model/derivative.js";
import { generate, type Kernel } from "../model/generate.js";
import type { Graph } from "../model/graph.js";
import { type Switch, sideOf } from "./held-switches.js";

/** A step is scanned at so many times. `Landmarks` keeps it so short that a level bends at most once between two. */
const SAMPLES = 9;
/** Switches within this share of the time are one, as the two of t == 5 are. */
const SIMULTANEOUS = 8 * Number.EPSILON;
/** At time 0, the sides are those of this share of the run later. */
const FIRST_INSTANT = 1e-30;
/** A level and its first two derivatives. */
const ORDERS = 3;

export class TimeSwitches {
  private readonly kernel: Kernel;

  /** `p` holds the parameters and the sides, which this changes. The run ends at the time `end`. */
  constructor(
    graph: Graph,
    private readonly switches: readonly Switch[],
    private readonly p: Float64Array,
    private readonly end: number,
  ) {
    const speeds = new Map([[graph.leaf("time"), graph.one]]);
    const levels = switches.map(({ level }) => level);
    const slopes = along(graph, levels, speeds);
    const bends = along(graph, slopes, speeds);
    this.kernel = generate(graph, [], [levels.flatMap((level, k) => [level, slopes[k], bends[k]])]);
  }

  /** Puts each switch on the side that it has just after a time. Says whether any has changed. */
  settle(t: number): boolean {
    const { switches, p } = this;
    let changed = false;
    // Each round settles the innermost of the switches that are left.
    for (let round = 0, again = true; again && round < switches.length; round++) {
      const values = this.valuesAt(Float64Array.of(this.justAfter(t)));
      again = false;
      switches.forEach((own, k) => {
        if (!this.isBeyond(k, values[ORDERS * k])) return;
        p[own.parameter] = sideOf(own, values[ORDERS * k]);
        changed = again = true;
      });
    }
    return changed;
  }

  /** The first switch after a time at which the sides are settled. It is infinite if none comes before the time `to`. */
  next(t: number, to: number): number {
    const from = this.justAfter(t);
    const times = new Float64Array(SAMPLES).map((_, j) => from + ((to - from) * j) / (SAMPLES - 1));
    const values = this.valuesAt(times);
    const width = ORDERS * this.switches.length;
    let first = Infinity;
    for (let k = 0; k < this.switches.length; k++) {
      for (let j = 1; j < SAMPLES && times[j - 1] < Math.min(first, to); j++) {
        const [before, after] = [(j - 1) * width + ORDERS * k, j * width + ORDERS * k];
        const turns = [1, 2].some((order) => values[before + order] * values[after + order] < 0);
        if (turns || this.isBeyond(k, values[after]))
          first = Math.min(first, this.firstBetween(k, times[j - 1], times[j]));
      }
    }
    return this.justAfter(first) < to ? first : Infinity;
  }

  /** However short a pulse is, it holds a time at which its level turns. */
  private firstBetween(k: number, from: number, to: number): number {
    const at = (t: number, order: number): number => this.valuesAt(Float64Array.of(t))[ORDERS * k + order];
    let times = [from, to];
    for (let order = ORDERS - 1; order > 0; order--) {
      times = times.flatMap((high, j, all) => {
        const sign = Math.sign(at(high, order));
        if (j === 0 || !(sign * at(all[j - 1], order) < 0)) return [high];
        return [bisect((t) => sign * at(t, order) >= 0, all[j - 1], high)[1], high];
      });
    }
    const isBeyond = (t: number): boolean => this.isBeyond(k, at(t, 0));
    const j = times.findIndex((t, index) => index > 0 && isBeyond(t));
    return j < 0 ? Infinity : bisect(isBeyond, times[j - 1], times[j])[1];
  }

  private isBeyond(k: number, level: number): boolean {
    const own = this.switches[k];
    return !Number.isNaN(level) && sideOf(own, level) !== this.p[own.parameter];
  }

  private justAfter(t: number): number {
    return t * (1 + SIMULTANEOUS) + FIRST_INSTANT * this.end;
  }

  private valuesAt(times: Float64Array): Float64Array {
    const values = new Float64Array(times.length * ORDERS * this.switches.length);
    this.kernel(times.length, this.p, this.p, values, times);
    return values;
  }
}
