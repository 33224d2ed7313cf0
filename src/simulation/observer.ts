// What is kept of the second half of a run, when the start has been forgotten: means, turning points and a section.
import type { Integrator } from "./integrator.js";
import type { Piece } from "./track.js";

/** The parts of the second half over which ranges and the growth of the perturbation are noted. */
export const BLOCKS = 8;
/** The most section points, and turning points of one kind, that are kept. Older ones are dropped. */
const MOST_POINTS = 4000;
/** A step that ends within this share of a block before its end completes it, but for rounding. */
const BLOCK_ROUNDING = 1e-9;
/** These locate a passage to 1e-9 of the distance between two nodes. */
const BISECTIONS = 30;
/** A state oscillates enough to define the section if it has this share of the largest relative swing. */
const OSCILLATING = 1e-3;
/** An algebraic state that changes by this share of its size between two steps has jumped. Less may be their error. */
const JUMP = 1e-4;
/** The lagged values at a jump are read this share of the time later, so that rounding cannot put them before a jump. */
const AFTER_JUMP = 1e-9;

export interface Plane {
  readonly state: number;
  readonly level: number;
}

export interface Crossing {
  readonly t: number;
  /** All states, and then the section's own state one and half a longest delay ago, if there is a delay. */
  readonly point: Float64Array;
}

export class Range {
  readonly min: Float64Array;
  readonly max: Float64Array;

  constructor(n: number) {
    this.min = new Float64Array(n).fill(Infinity);
    this.max = new Float64Array(n).fill(-Infinity);
  }

  include(i: number, value: number): void {
    if (value < this.min[i]) this.min[i] = value;
    if (value > this.max[i]) this.max[i] = value;
  }

  static union(ranges: readonly Range[]): Range {
    const all = new Range(ranges[0].min.length);
    for (const { min, max } of ranges) {
      for (let i = 0; i < min.length; i++)
        if (min[i] <= max[i]) for (const value of [min[i], max[i]]) all.include(i, value);
    }
    return all;
  }

  widths(): Float64Array {
    return this.max.map((high, i) => high - this.min[i]);
  }
}

function keep<Item>(items: Item[], item: Item): void {
  if (items.push(item) > 2 * MOST_POINTS) items.splice(0, MOST_POINTS);
}

export class Observer {
  readonly ranges: Range[];
  /** The time and the logarithm of the perturbation's size, at the start of the second half and after each block. */
  readonly growth: [t: number, log: number][] = [];
  readonly crossings: Crossing[] = [];
  /** For each state, its local maxima and minima in the last quarter. */
  readonly maxima: number[][];
  readonly minima: number[][];
  private readonly before: Range;
  private readonly integrals: Float64Array;
  private weight = 0;
  private readonly slopes: Float64Array;
  private readonly work: Float64Array;
  private readonly rising: Int8Array;
  /** The states at the end of the last step. An algebraic state starts the next one elsewhere if it jumps. */
  private ends?: Float64Array;

  /** Without a `plane`, the section is where the first state that oscillates rises through the middle of its range. */
  constructor(
    private readonly integrator: Integrator,
    private readonly end: number,
    public plane?: Plane,
  ) {
    const { n, basis } = integrator.track;
    this.ranges = Array.from({ length: BLOCKS }, () => new Range(n));
    this.before = new Range(n);
    this.maxima = Array.from({ length: n }, () => []);
    this.minima = Array.from({ length: n }, () => []);
    this.integrals = new Float64Array(n);
    this.work = new Float64Array(n);
    this.slopes = new Float64Array(n * (basis.degree + 1));
    this.rising = new Int8Array(n);
  }

  /** The means under a bell-shaped window, which an unfinished oscillation at either end does not bias. */
  means(): Float64Array {
    return this.integrals.map((integral) => integral / this.weight);
  }

  add(piece: Piece): void {
    const { n, basis } = this.integrator.track;
    const { start, length, values } = piece;
    const share = (2 * start) / this.end - 1;
    if (share < -0.5) return;
    const range = share < 0 ? this.before : this.ranges[Math.floor(share * BLOCKS)];
    for (let k = 0; k < values.length; k++) range.include(k % n, values[k]);
    if (share < 0) return;
    for (let j = 0; j <= basis.degree; j++) {
      const weight =
        length *
        basis.spectrum[j] *
        Math.sin(Math.PI * (share + (2 * length * basis.nodes[j]) / this.end)) ** 4;
      this.weight += weight;
      for (let i = 0; i < n; i++) this.integrals[i] += weight * values[j * n + i];
    }
    if (((2 * (start + length)) / this.end - 1) * BLOCKS >= this.growth.length - BLOCK_ROUNDING) {
      this.growth.push([start + length, this.integrator.growth() ?? Number.NaN]);
    }
    this.turningPoints(piece, range, share >= 0.5);
    this.section(piece);
    this.ends = values.subarray(basis.degree * n);
  }

  /** Where a polynomial passes a level between node j - 1 and node j, by bisection. */
  private passage(values: Float64Array, i: number, j: number, level: number): number {
    const { track } = this.integrator;
    let [low, high] = [track.basis.nodes[j - 1], track.basis.nodes[j]];
    const above = values[j * track.n + i] > level;
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = (low + high) / 2;
      if (track.evaluate(values, middle, this.work)[i] > level === above) high = middle;
      else low = middle;
    }
    return (low + high) / 2;
  }

  private turningPoints({ values }: Piece, range: Range, listed: boolean): void {
    const { track } = this.integrator;
    const { n, basis } = track;
    const size = basis.degree + 1;
    for (let j = 0; j < size; j++) {
      for (let i = 0; i < n; i++) {
        let slope = 0;
        for (let k = 1; k < size; k++)
          slope += basis.nodeSlopes[j * size + k] * (values[k * n + i] - values[i]);
        this.slopes[j * n + i] = slope;
      }
    }
    const { algebraic } = this.integrator.system.dynamics;
    for (let i = 0; i < n; i++) {
      const before = this.ends?.[i] ?? values[i];
      if (
        algebraic[i] &&
        Math.abs(values[i] - before) > JUMP * Math.max(this.integrator.sizes[i], Math.abs(before))
      ) {
        const sign = Math.sign(values[i] - before);
        if (listed && sign * this.rising[i] < 0) keep(sign < 0 ? this.maxima[i] : this.minima[i], before);
        this.rising[i] = sign;
      }
      for (let j = 0; j < size; j++) {
        const sign = Math.sign(this.slopes[j * n + i]);
        if (sign * this.rising[i] < 0) {
          const value = track.evaluate(values, j === 0 ? 0 : this.passage(this.slopes, i, j, 0), this.work)[
            i
          ];
          range.include(i, value);
          if (listed) keep(sign < 0 ? this.maxima[i] : this.minima[i], value);
        }
        if (sign !== 0) this.rising[i] = sign;
      }
    }
  }

  private section({ start, length, values }: Piece): void {
    const { track, memory, sizes } = this.integrator;
    const { n } = track;
    if (!this.plane) {
      const swings = this.before.widths().map((width, i) => width / sizes[i]);
      const state = Math.max(
        0,
        swings.findIndex((swing) => swing >= OSCILLATING * Math.max(...swings)),
      );
      this.plane = { state, level: (this.before.min[state] + this.before.max[state]) / 2 };
    }
    const { state, level } = this.plane;
    const jumps = this.integrator.system.dynamics.algebraic[state];
    for (let j = jumps ? 0 : 1; j <= track.basis.degree; j++) {
      const before = j > 0 ? values[(j - 1) * n + state] : (this.ends?.[state] ?? Infinity);
      if (!(before <= level && values[j * n + state] > level)) continue;
      const x = j > 0 ? this.passage(values, state, j, level) : 0;
      const t = start + x * length;
      const late = j > 0 ? t : t * (1 + AFTER_JUMP);
      const lagged =
        memory > 0 ? [1, 0.5].map((share) => track.read(late - share * memory, this.work)[state]) : [];
      keep(this.crossings, { t, point: Float64Array.of(...track.evaluate(values, x, this.work), ...lagged) });
    }
  }
}
