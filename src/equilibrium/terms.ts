// The linearisation of a model at an equilibrium, as a list of terms. Each acts on exp(λt) through its symbol.

import type { Pattern } from "../linalg/fronts.js";
import { type ComplexPair, product } from "../linalg/vector.js";
import { ConstantPast } from "../model/history/constant-past.js";
import type { Reading } from "../model/history/functional.js";
import type { Memory } from "../model/history/memory.js";
import { panelOf, Rule } from "../model/history/panels.js";
import { type Kernel, type Measure, Transform } from "./transform.js";
import { WindowTransform } from "./window-transform.js";

/**
 * x_row' gains `value` times x_column, or its derivative if `order` is 1: at `delay` ago, or spread by a `kernel` over
 * about that long. An algebraic equation 0 = f is written as x' = x' + f.
 */
export interface Term {
  readonly row: number;
  readonly column: number;
  readonly delay: number;
  readonly value: number;
  readonly order?: number;
  readonly kernel?: Kernel;
}

/** Whether the symbol of a term is exp(-λτ). */
export const isPlain = ({ order, kernel }: Term): boolean => !order && !kernel;

/** Where some terms stand in a matrix of order n. */
export function patternOf(n: number, terms: readonly Pick<Term, "row" | "column">[]): Pattern {
  const [rows, columns] = [new Int32Array(terms.length), new Int32Array(terms.length)];
  for (let e = 0; e < terms.length; e++) {
    rows[e] = terms[e].row;
    columns[e] = terms[e].column;
  }
  return { size: n, rows, columns };
}

/** The term that takes the derivative out of an algebraic equation. */
export const algebraicTerm = (row: number): Term => ({ row, column: row, delay: 0, value: 1, order: 1 });

/** A derivative by λ of the symbol of a term, without its `value`. */
export function symbolOf(term: Term, re: number, im: number, derivative = 0): ComplexPair {
  const { delay, kernel } = term;
  if (term.order) {
    const inner = { ...term, order: 0 };
    const [x, y] = symbolOf(inner, re, im, derivative);
    const [lowerX, lowerY] = derivative > 0 ? symbolOf(inner, re, im, derivative - 1) : [0, 0];
    return [re * x - im * y + derivative * lowerX, re * y + im * x + derivative * lowerY];
  }
  if (kernel) return kernel.at(re, im, derivative);
  const size = (-delay) ** derivative * Math.exp(-re * delay);
  return [size * Math.cos(im * delay), -size * Math.sin(im * delay)];
}

/** A bound on the size of a term for Re λ ≥ left and |Im λ| ≥ height, without the factor λ of a derivative. */
export function boundOf({ value, delay, kernel }: Term, left: number, height: number): number {
  return Math.abs(value) * (kernel ? kernel.bound(left, height) : Math.exp(-left * delay));
}

/** A constant past that keeps the weights of each reading as they come. */
class RecordingPast extends ConstantPast {
  readonly measures: (Measure & { readonly spread: boolean; readonly window?: WindowTransform })[] = [];

  override weigh(
    { channel }: Reading,
    delays: Float64Array,
    weights: Float64Array,
    points?: Int32Array,
  ): void {
    this.measures[channel] = { delays, weights, spread: points !== undefined };
  }

  override weighWindow(
    { channel }: Reading,
    lengths: Float64Array,
    weights: Float64Array,
    points?: Int32Array,
  ): void {
    if (points) {
      this.measures[channel] = { ...this.overlaid(lengths, weights), spread: true };
      return;
    }
    const window = lengths[0] > 0 ? new WindowTransform(lengths[0]) : undefined;
    this.measures[channel] = { delays: lengths, weights: product(weights, lengths), spread: false, window };
  }

  /** The sum of weighted windows, whose kernel is constant between their ends. */
  private overlaid(lengths: Float64Array, heights: Float64Array): Measure {
    const rule = Rule.of(this.accuracy.nodes);
    const rows = [...lengths.keys()]
      .filter((row) => lengths[row] > 0)
      .sort((a, b) => lengths[b] - lengths[a]);
    const [delays, weights]: number[][] = [[], []];
    let height = 0;
    rows.forEach((row, k) => {
      const [from, to] = [lengths[rows[k + 1]] ?? 0, lengths[row]];
      const ends = [from, ...this.cuts(0, from, to), to];
      const nodes = rule.nodesOf(ends.slice(1).map((end, j) => panelOf(0, ends[j], end)));
      height += heights[row];
      for (let j = nodes.near.length - 1; j >= 0 && to > from; j--) {
        delays.push(nodes.near[j]);
        weights.push(height * nodes.weights[j]);
      }
    });
    return {
      delays: Float64Array.from([0, ...delays.reverse()]),
      weights: Float64Array.from([0, ...weights.reverse()]),
    };
  }

  override factors(): Float64Array {
    return Float64Array.of(1);
  }
}

/** The nonzero terms of a model with history functionals, at the inputs z. `delays` are its constant ones. */
export function termsWithMemory(
  memory: Memory,
  n: number,
  z: Float64Array,
  p: Float64Array,
  delays: Float64Array,
): Term[] {
  const { rows, columns, inputs } = memory;
  const entries = new Float64Array(rows.length);
  const records = new Map<string, RecordingPast>();
  const recorded = (frequency = 0, tail?: number): RecordingPast => {
    let past = records.get(`${frequency} ${tail}`);
    if (past) return past;
    past = new RecordingPast(z, 1, frequency, tail);
    const jacobian = records.size === 0 ? entries : entries.slice();
    memory.linearise(memory.recall(past, 1, z, p), new Float64Array(n), jacobian, new Float64Array(n));
    records.set(`${frequency} ${tail}`, past);
    return past;
  };
  const { measures } = recorded();
  const kernels = measures.map(({ spread, delays: own }, channel) =>
    spread && own.some((delay) => delay > 0)
      ? new Transform((frequency, tail) => recorded(frequency, tail).measures[channel])
      : undefined,
  );
  return Array.from(rows, (row, e): Term => {
    const { state: column, delay, order } = inputs[columns[e]];
    const [measure, kernel] = [measures[columns[e]], kernels[columns[e]]];
    if (kernel) return { row, column, delay: kernel.span, value: entries[e] * kernel.mass, order, kernel };
    // A step may go a little past the end of a branch at which a delay turns negative.
    const value = entries[e] * (measure?.weights.reduce((a, b) => a + b) ?? 1);
    return {
      row,
      column,
      delay: Math.max(0, measure?.delays[0] ?? delays[delay] ?? 0),
      value,
      order,
      ...(measure?.window && { kernel: measure.window }),
    };
  }).filter(({ value }) => value !== 0);
}
