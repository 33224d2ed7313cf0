// Composite Gauss quadrature on [0, 1] or [0, ∞). Next to an end, panels shrink ever faster and are integrated in the
// logarithm, so any integrable power there costs a few more of them.
import { gauss, legendre } from "../../linalg/gauss.js";

export interface QuadratureAccuracy {
  /** The nodes of each panel. */
  readonly nodes: number;
  /** The error allowed on a panel, and the part of an infinite integral left out, relative to the integral of the modulus. */
  readonly tolerance: number;
  readonly tail: number;
}

/** Negative ends are measured back from 1, so that the distance from either bound keeps its digits. */
export interface Panel {
  /** The row that it belongs to. */
  readonly row: number;
  readonly from: number;
  readonly to: number;
  /** Whether its nodes are spread in the logarithm of the distance from the nearer bound. */
  readonly graded: boolean;
}

export const panelOf = (row: number, from: number, to: number, graded = false): Panel => ({
  row,
  from,
  to,
  graded,
});

export interface Nodes {
  readonly rows: Int32Array;
  /** The distances from 0 and from 1. */
  readonly near: Float64Array;
  readonly far: Float64Array;
  readonly weights: Float64Array;
}

/** What the nodes of a panel show: the integral, that of the modulus, and an estimate of the error. */
export interface Estimate {
  readonly sum: number;
  readonly mass: number;
  readonly error: number;
}

/** An end panel that is shorter than this share of the whole is split unevenly. */
const GRADED_BELOW = 1 / 16;
/** No panel ends nearer to a bound than this, since its nodes would underflow. */
export const NEAREST = 1e-290;

const rules = new Map<number, Rule>();

export class Rule {
  private readonly points: Float64Array;
  private readonly weights: Float64Array;
  /** From weighted values to the last two Legendre coefficients. */
  private readonly highest: Float64Array[];

  static of(size: number): Rule {
    const rule = rules.get(size) ?? new Rule(size);
    rules.set(size, rule);
    return rule;
  }

  private constructor(readonly size: number) {
    ({ points: this.points, weights: this.weights } = gauss(size));
    this.highest = [size - 2, size - 1].map((k) =>
      this.points.map((x) => (2 * k + 1) * legendre(k, 2 * x - 1)[k]),
    );
  }

  nodesOf(panels: readonly Panel[]): Nodes {
    const { size, points } = this;
    const count = panels.length * size;
    const rows = new Int32Array(count);
    const [near, far, weights] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
    panels.forEach(({ row, from, to, graded }, index) => {
      const length = graded ? Math.log(to / from) : to - from;
      for (let j = 0, k = index * size; j < size; j++, k++) {
        const x = graded ? from * Math.exp(length * points[j]) : from + length * points[j];
        rows[k] = row;
        near[k] = from < 0 ? 1 + x : x;
        far[k] = from < 0 ? -x : 1 - x;
        weights[k] = this.weights[j] * (graded ? length * x : length);
      }
    });
    return { rows, near, far, weights };
  }

  /** Gauss's rule is exact to twice the degree of its nodes, so its error is about the square of the last coefficients. */
  estimate({ weights }: Nodes, values: Float64Array, index: number): Estimate {
    const { size } = this;
    const even = this.highest[0];
    const odd = this.highest[1];
    let sum = 0;
    let mass = 0;
    let first = 0;
    let second = 0;
    for (let j = 0, k = index * size; j < size; j++, k++) {
      const term = weights[k] === 0 ? 0 : weights[k] * values[k];
      sum += term;
      mass += Math.abs(term);
      first += even[j] * term;
      second += odd[j] * term;
    }
    return {
      sum,
      mass,
      error: mass === 0 ? 0 : mass * Math.min(1, (first / mass) ** 2 + (second / mass) ** 2),
    };
  }
}

/** The two parts of a panel of an integral over [0, `length`]. Only a `bounded` one has an upper end. */
export function split({ row, from, to, graded }: Panel, length: number, bounded: boolean): [Panel, Panel] {
  const width = to - from;
  if ((from === 0 || to === 0) && width <= GRADED_BELOW * length) {
    const rest = Math.max(NEAREST, (width * width) / length);
    return from === 0
      ? [panelOf(row, 0, rest), panelOf(row, rest, to, true)]
      : [panelOf(row, from, -rest, true), panelOf(row, -rest, 0)];
  }
  const middle = graded ? from * Math.sqrt(to / from) : from + width / 2;
  const back = bounded && to === 1 ? 1 : 0;
  return [panelOf(row, from, middle, graded), panelOf(row, middle - back, to - back, graded)];
}

/** Appends the panels, as those of `row`, cut at some distances from 0 in rising order. */
export function addCut(out: Panel[], panels: readonly Panel[], row: number, cuts: readonly number[]): void {
  let next = 0;
  for (const { from, to, graded } of panels) {
    const back = from < 0 ? 1 : 0;
    let start = from;
    for (; next < cuts.length && cuts[next] - back < to; next++) {
      const cut = cuts[next] - back;
      if (!(cut > start)) continue;
      out.push(panelOf(row, start, cut, graded));
      start = cut;
    }
    out.push(panelOf(row, start, to, graded));
  }
}
