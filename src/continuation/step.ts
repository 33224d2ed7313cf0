// One step as a piece of curve u(s), where s is the distance along the tangent at its start.
// The step can be solved at any s or parameter value; cubic Hermite interpolation supplies the guesses.

import { attempt, ComputationError } from "../errors.js";
import { bisect } from "../linalg/bisection.js";
import { dot, normalised, product, scaled, weightedDistance } from "../linalg/vector.js";
import type { Chart, Level, Pose, Sample } from "./curve.js";

/** Attempts to land on a parameter value. Each one that fails first narrows the bracket, by at least `NARROWING` of it. */
const MAX_LANDINGS = 30;
const NARROWING = 0.1;
/** Bisection gains one bit of a double at a time. */
const DOUBLE_BITS = 52;
/** In radians: a step that has turned further does not `predict` the next, and a `probe` is on another branch. */
const MOST_TURN = { predict: 1, probe: 0.5 };
/** Two solutions within this many tolerances cannot be told apart. */
export const INDISTINCT = 10;

/** A sample placed in a step. Its tangent is du/ds. */
export interface Knot<S extends Sample> extends Pose {
  readonly s: number;
  readonly sample: S;
}

/** The cubic through two knots, and its derivative, at any s. */
export function hermite(a: Omit<Knot<Sample>, "sample">, b: typeof a, s: number): Pose {
  const h = b.s - a.s;
  const x = (s - a.s) / h;
  const u = new Float64Array(a.u.length);
  const tangent = new Float64Array(a.u.length);
  for (let i = 0; i < u.length; i++) {
    const secant = (b.u[i] - a.u[i]) / h;
    const square = 3 * secant - 2 * a.tangent[i] - b.tangent[i];
    const cube = a.tangent[i] + b.tangent[i] - 2 * secant;
    u[i] = a.u[i] + h * x * (a.tangent[i] + x * (square + x * cube));
    tangent[i] = a.tangent[i] + x * (2 * square + 3 * x * cube);
  }
  return { u, tangent };
}

/** The s between `from` and `to` where a cubic through two knots reaches a parameter value. */
function reach(a: Knot<Sample>, b: Knot<Sample>, { axis, value }: Level, from: number, to: number): number {
  const [first, second] = [a, b].map((knot) => ({
    ...knot,
    u: knot.u.subarray(axis, axis + 1),
    tangent: knot.tangent.subarray(axis, axis + 1),
  }));
  const below = (s: number): boolean => hermite(first, second, s).u[0] < value;
  const belowAtEnd = below(to);
  return bisect((s) => below(s) === belowAtEnd, from, to, DOUBLE_BITS)[1];
}

export class Step<S extends Sample> {
  /** The solved points, by rising s. The first is the start. */
  readonly knots: Knot<S>[];
  /** The start of the step before, at negative s. */
  readonly before?: Knot<S>;
  private readonly normal: Float64Array;

  constructor(
    readonly chart: Chart<S>,
    from: S,
    before?: S,
  ) {
    const { u, tangent } = chart.express?.(from) ?? from;
    const unit = normalised(chart.weights, tangent);
    this.normal = product(chart.weights, unit);
    this.knots = [{ s: 0, u, tangent: unit, sample: from }];
    const earlier = before && chart.continues !== false ? this.place(before) : undefined;
    if (earlier && earlier.s < 0 && this.turn(earlier) < MOST_TURN.predict) this.before = earlier;
  }

  get start(): Knot<S> {
    return this.knots[0];
  }

  get end(): Knot<S> {
    return this.knots[this.knots.length - 1];
  }

  /** A sample as a knot of this step, without adding it. */
  place(sample: S): Knot<S> {
    const { u, tangent } = this.chart.express?.(sample) ?? sample;
    return { s: this.distanceTo(u), u, tangent: scaled(tangent, 1 / dot(this.normal, tangent)), sample };
  }

  /** Puts a better sample of the same point in place of a knot's. */
  replace(old: S, sample: S): void {
    const index = this.knots.findIndex((knot) => knot.sample === old);
    if (index >= 0) this.knots[index] = { ...this.knots[index], u: this.place(sample).u, sample };
  }

  /** The angle between the tangents at the start and at a knot. */
  turn(knot: Knot<S>): number {
    return Math.atan(weightedDistance(this.chart.weights, knot.tangent, this.start.tangent));
  }

  /** A guess of the curve beyond the start, at distance `length`, or at the first of the `bounds` that it passes. */
  predict(length: number, bounds: readonly Level[]): Pose & { readonly lands?: Level } {
    const { start } = this;
    const behind = this.before ?? { ...start, s: -1, u: start.u.map((x, i) => x - start.tangent[i]) };
    const ahead = hermite(behind, start, length);
    const [first] = bounds
      .filter(({ axis, value }) => (start.u[axis] - value) * (ahead.u[axis] - value) < 0)
      .map((level) => ({ level, s: reach(behind, start, level, 0, length) }))
      .sort((a, b) => a.s - b.s);
    if (!first) return ahead;
    const landing = hermite(behind, start, first.s);
    landing.u[first.level.axis] = first.level.value;
    return { ...landing, lands: first.level };
  }

  /** Corrects a guess across the curve or, with a `level`, at its own value of that parameter. */
  solve(guess: Pose, level?: Level): Float64Array {
    return this.chart.solve(guess.u, level?.axis ?? this.normal, guess.tangent);
  }

  distanceTo(u: Float64Array): number {
    const origin = this.start.u;
    let s = 0;
    for (let i = 0; i < u.length; i++) s += this.normal[i] * (u[i] - origin[i]);
    return s;
  }

  /** Adds the point at `s`, between knot `index` and the next. */
  probe(index: number, s: number): Knot<S> {
    const [a, b] = this.knots.slice(index, index + 2);
    const guess = hermite(a, b, s);
    const u = this.solve(guess);
    const { weights, tolerance } = this.chart;
    const knot = this.place(this.chart.describe(u, guess.tangent, s - a.s < b.s - s ? a.sample : b.sample));
    const strays = weightedDistance(weights, u, guess.u) > (b.s - a.s) / 2 + Math.sqrt(tolerance);
    if (strays || !(weightedDistance(weights, knot.tangent, guess.tangent) < MOST_TURN.probe)) {
      throw new ComputationError("the corrector moves to another branch");
    }
    return this.insert(index, { ...knot, s });
  }

  /**
   * The same without solving, for a point so near a knot that the cubic is exact. A discretisation may break a branch
   * point open, and then has no solution there.
   */
  interpolate(index: number, s: number): Knot<S> | undefined {
    const [a, b] = this.knots.slice(index, index + 2);
    const sample = this.chart.describeKnownPose?.(hermite(a, b, s), s - a.s < b.s - s ? a.sample : b.sample);
    return sample && this.insert(index, { ...this.place(sample), s });
  }

  /** Adds the point with exactly the given parameter value, which lies between those of knot `index` and the next. */
  land(index: number, level: Level): Knot<S> {
    const { axis, value } = level;
    const { weights, tolerance } = this.chart;
    let at = index;
    for (let tries = 0; tries < MAX_LANDINGS; tries++) {
      const [a, b] = this.knots.slice(at, at + 2);
      if (b.u[axis] === value) return b;
      const s = reach(a, b, level, a.s, b.s);
      const guess = hermite(a, b, s);
      guess.u[axis] = value;
      const knot = attempt(() =>
        this.place(this.chart.describe(this.solve(guess, level), guess.tangent, a.sample)),
      );
      const slack = INDISTINCT * tolerance;
      if (knot && knot.s > a.s - slack && knot.s < b.s + slack) return this.insert(at, knot);
      // The start was solved on the mesh of the step before, so on this one the value may lie just behind it.
      const behind = knot && at === 0 && knot.s <= 0 && knot.tangent[axis] * (b.u[axis] - a.u[axis]) > 0;
      if (behind && weightedDistance(weights, knot.u, a.u) < INDISTINCT * Math.sqrt(tolerance))
        return this.insert(0, { ...knot, s: Math.min(slack, b.s / 2) });
      const margin = NARROWING * (b.s - a.s);
      const inner = this.probe(at, Math.min(Math.max(s, a.s + margin), b.s - margin));
      if ((inner.u[axis] - value) * (a.u[axis] - value) > 0) at++;
    }
    throw new ComputationError("the curve cannot be solved at a requested parameter value");
  }

  private insert(after: number, knot: Knot<S>): Knot<S> {
    this.knots.splice(after + 1, 0, knot);
    return knot;
  }
}
