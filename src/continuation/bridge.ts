// Where two curves cross, Newton's method fails or picks the wrong one. Each is smooth there, so it is solved on both sides,
// and the cubic through those two points stands for it in between.

import { attempt } from "../errors.js";
import { bisect } from "../linalg/bisection.js";
import { dot, normalised, product, scaled, shifted, weightedDistance } from "../linalg/vector.js";
import type { Plane, Pose } from "./curve.js";
import { hermite } from "./step.js";

/** The distances from the singular point at which the two sides are solved, tried in turn. The more degenerate it is, the further. */
const SPANS = [2e-3, 2e-2, 0.1];
/** A point is on the same curve as its guess if the unit tangents are this close, and it has moved by less than this share of the span. */
export const SAME_CURVE = 0.3;
/** A cubic is used within this share of its span, so that it has room to reach a parameter value. */
const INNER = 0.8;
/** The cubic must miss the equations by less than this. Two curves that only come close leave a larger gap. */
const EXACT = 1e-6;

export interface Bridgeable {
  readonly weights: Float64Array;
  /** The solution near a guess, with its unit tangent in the sense of the guess. */
  poseNear(guess: Pose, plane: Plane): Pose;
  /** How far `u` is from the curve, to judge by its residual and the derivatives at `beside`. */
  defect(u: Float64Array, beside: Float64Array): number;
}

type Side = Pose & { readonly s: number };

/** The singular stretch of one step. It keeps its two sides, so that all points in between lie on one cubic. */
export class Bridge {
  private sides?: readonly [Side, Side];

  constructor(private readonly chart: Bridgeable) {}

  /** The point of the known cubic in the plane through a guess, if that is between its sides and solves the equations. */
  at(guess: Float64Array, plane: Plane): Pose | undefined {
    if (!this.sides) return undefined;
    const { chart } = this;
    const [a, b] = this.sides;
    const height = (s: number): number => {
      const { u } = hermite(a, b, s);
      return typeof plane === "number" ? u[plane] - guess[plane] : dot(plane, shifted(u, -1, guess));
    };
    const [low, high] = [INNER * a.s, INNER * b.s];
    const rises = height(high) > 0;
    if (height(low) > 0 === rises) return undefined;
    const { u, tangent } = hermite(a, b, bisect((s) => height(s) > 0 === rises, low, high)[1]);
    if (typeof plane === "number") u[plane] = guess[plane];
    const near = weightedDistance(chart.weights, u, guess) < b.s;
    return near && chart.defect(u, a.u) < EXACT
      ? { u, tangent: normalised(chart.weights, tangent) }
      : undefined;
  }

  /** The same on a new cubic, whose sides lie before and behind the guess. */
  across(guess: Pose, plane: Plane): Pose | undefined {
    const { chart } = this;
    const tangent = normalised(chart.weights, guess.tangent);
    const normal = product(chart.weights, tangent);
    const sideAt = (s: number): Side | undefined => {
      const u = shifted(guess.u, s, tangent);
      const side = attempt(() => chart.poseNear({ u, tangent }, normal));
      return side &&
        weightedDistance(chart.weights, side.tangent, tangent) < SAME_CURVE &&
        weightedDistance(chart.weights, side.u, u) < SAME_CURVE * Math.abs(s)
        ? { s, u: side.u, tangent: scaled(side.tangent, 1 / dot(normal, side.tangent)) }
        : undefined;
    };
    for (const span of SPANS) {
      const before = sideAt(-span);
      const behind = before && sideAt(span);
      if (!before || !behind) continue;
      this.sides = [before, behind];
      const pose = attempt(() => this.at(guess.u, plane));
      if (pose) return pose;
    }
    this.sides = undefined;
    return undefined;
  }
}
