// What is kept of the second half of a run, when the start has been forgotten: means, turning points and a section.
import { anglesOf, TURN } from "../model/angles.js";
import { forcingPeriod } from "./forcing-period.js";
import type { Integrator } from "./integrator.js";
import { keep, type Plane, passage, Section } from "./section.js";
import type { Piece } from "./track.js";

/** The parts of the second half over which ranges are noted. */
export const BLOCKS = 8;
/** A state oscillates enough to define the section if it has this share of the largest relative swing. */
const OSCILLATING = 1e-3;
/** An algebraic state that changes by this share of its size between two steps has jumped. Less may be their error. */
const JUMP = 1e-4;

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

export class Observer {
  readonly ranges: Range[];
  /** The section that shows whether the motion repeats, and the one that the result lists. Both begin with the second half. */
  returns?: Section;
  section?: Section;
  /** For each state that is an angle and has made a full turn in the second quarter, the sign of that rotation. Else 0. */
  readonly turning: Int8Array;
  /** For each state, its local maxima and minima in the last quarter. */
  readonly maxima: number[][];
  readonly minima: number[][];
  private readonly before: Range;
  private readonly integrals: Float64Array;
  private weight = 0;
  private readonly slopes: Float64Array;
  private readonly rising: Int8Array;
  /** The states at the end of the last step. An algebraic state starts the next one elsewhere if it jumps. */
  private ends?: Float64Array;

  /** The states at the start of the second quarter. */
  private first?: Float64Array;

  /**
   * Without a `plane`, the section is taken once in each period of the forcing or, if there is none, where the first
   * state that oscillates rises through the middle of its range.
   */
  constructor(
    private readonly integrator: Integrator,
    private readonly end: number,
    private readonly plane?: Plane,
  ) {
    const { n, basis } = integrator.track;
    this.ranges = Array.from({ length: BLOCKS }, () => new Range(n));
    this.before = new Range(n);
    this.maxima = Array.from({ length: n }, () => []);
    this.minima = Array.from({ length: n }, () => []);
    this.integrals = new Float64Array(n);
    this.turning = new Int8Array(n);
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
    this.first ??= values;
    if (2 * (start + length) <= this.end) return;
    if (!this.returns) this.beginSections(values);
    this.returns?.add(piece);
    if (this.section !== this.returns) this.section?.add(piece);
    if (share < 0) return;
    for (let j = 0; j <= basis.degree; j++) {
      const weight =
        length *
        basis.spectrum[j] *
        Math.sin(Math.PI * (share + (2 * length * basis.nodes[j]) / this.end)) ** 4;
      this.weight += weight;
      for (let i = 0; i < n; i++) this.integrals[i] += weight * values[j * n + i];
    }
    this.turningPoints(piece, range, share >= 0.5);
    this.ends = values.subarray(basis.degree * n);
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
          const value = track.valueAt(values, j === 0 ? 0 : passage(track, this.slopes, i, j, 0), i);
          range.include(i, value);
          if (listed) keep(sign < 0 ? this.maxima[i] : this.minima[i], value);
        }
        if (sign !== 0) this.rising[i] = sign;
      }
    }
  }

  private beginSections(values: Float64Array): void {
    const { integrator, before, turning } = this;
    const { system, sizes } = integrator;
    const widths = before.widths();
    for (const i of anglesOf(system))
      if (widths[i] > TURN) turning[i] = values[i] < (this.first ?? values)[i] ? -1 : 1;
    const swings = widths.map((width, i) => (turning[i] ? TURN : width) / sizes[i]);
    const largest = Math.max(...swings);
    const state = Math.max(
      0,
      swings.findIndex((swing) => swing >= OSCILLATING * largest),
    );
    const plane = this.plane ?? {
      state,
      level: turning[state] ? 0 : (before.min[state] + before.max[state]) / 2,
    };
    const sectionOf = (period?: number): Section =>
      new Section(integrator, plane, turning[plane.state], this.end / 2, period);
    this.returns = sectionOf(forcingPeriod(system));
    this.section = this.plane && this.returns.period ? sectionOf() : this.returns;
  }
}
