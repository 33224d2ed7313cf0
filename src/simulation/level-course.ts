// The course of one level over a step, as the polynomial through its stages, and where that first leaves its side.
import { bisect } from "../linalg/bisection.js";
import { STAGES } from "./radau.js";
import { polynomialAt, polynomialThrough, truncationOf } from "./stages.js";

/** A level is far from its edges if it stays so many times its range in the step from them. */
const FAR = 3;
/** A polynomial resolves a level if its error is below this share of the range, or below so many times the noise. */
const RESOLVED = { ofRange: 1e-3, ofNoise: 100 };
/** Between and before the stages, the polynomial may be wrong by this multiple of its next Legendre coefficient. */
const BETWEEN = 30;
/** The polynomial is scanned at so many places, and where it turns between them. */
const SCAN = 16;
/** Where a level turns too near an edge to tell, the step is cut to end there, but to no less than `least`. Beyond `most`, it does. */
const TURN = { least: 0.1, most: 1 - 1e-6 };
/** A level moves if it does so by this multiple of its noise over the step. */
const MOVING = 10;
/** A step that ends within this share of its length before an edge can be stretched to it. */
const STRETCH = 0.01;

/** The place x in a step at which a level leaves its side. It is exactly 0 or 1 if the step starts or ends on the edge. */
export interface Exit {
  readonly x: number;
  readonly rising: boolean;
}

export class LevelCourse {
  readonly least: number;
  readonly greatest: number;
  private known?: Float64Array;

  /** `noise` is the distance from an edge within which the level may be on either side of it. */
  constructor(
    readonly values: Float64Array,
    readonly edges: readonly [low: number, high: number],
    readonly noise: number,
  ) {
    this.least = Math.min(...values);
    this.greatest = Math.max(...values);
  }

  get range(): number {
    return this.greatest - this.least;
  }

  /** The level at a place in the step, or its derivative by that place. */
  at(x: number, order = 0): number {
    if (x === 1 && order === 0) return this.values[STAGES - 1];
    this.known ??= polynomialThrough(this.values);
    return polynomialAt(this.known, 0, x, order);
  }

  /** How far a value lies beyond the edges. It is negative between them. */
  excess(value: number): number {
    return Math.max(this.edges[0] - value, value - this.edges[1]);
  }

  /** The first exit, or the share to which the step must be cut before that can be told. A level that is NaN has none. */
  exit(): Exit | number | undefined {
    const { range, noise } = this;
    if (!(Math.max(this.excess(this.least), this.excess(this.greatest)) + noise >= -FAR * range))
      return undefined;
    const error = truncationOf(this.values, 0);
    if (error > RESOLVED.ofRange * range && error > RESOLVED.ofNoise * noise) return 0.5;
    let inside: number | undefined;
    for (const { x, turns } of this.places()) {
      const excess = this.excess(this.at(x));
      const doubt = x === 1 ? noise : noise + BETWEEN * error;
      if (excess > doubt) return this.exitBetween(inside, x);
      if (turns && excess > -doubt && range > RESOLVED.ofNoise * noise && x < TURN.most)
        return Math.max(TURN.least, x);
      if (excess < -noise) inside = x;
    }
    return this.exitAtEnd();
  }

  /** The exit between a place on the side, if there is one, and a later one beyond it. */
  private exitBetween(inside: number | undefined, beyond: number): Exit {
    const rising = this.at(beyond) > this.edges[1];
    if (inside === undefined) return { x: 0, rising };
    return { x: bisect((x) => this.excess(this.at(x)) > 0, inside, beyond)[0], rising };
  }

  private exitAtEnd(): Exit | undefined {
    const slope = this.at(1, 1);
    const gap = this.edges[Number(slope > 0)] - this.at(1);
    if (!(Math.abs(slope) > MOVING * this.noise)) return undefined;
    if (Math.abs(gap) <= this.noise) return { x: 1, rising: slope > 0 };
    return gap / slope > 0 && gap / slope < STRETCH ? { x: 1 + gap / slope, rising: slope > 0 } : undefined;
  }

  private *places(): Generator<{ x: number; turns?: boolean }> {
    yield { x: 0 };
    for (let j = 1, before = this.at(0, 1); j <= SCAN; j++) {
      const slope = this.at(j / SCAN, 1);
      if (slope * before < 0)
        yield { x: bisect((x) => slope * this.at(x, 1) > 0, (j - 1) / SCAN, j / SCAN)[0], turns: true };
      yield { x: j / SCAN };
      before = slope;
    }
  }
}
