// Curves of bifurcations of cycles, with u = (p, q, T, profile). The cycles form a surface, on which one condition
// vanishes. Newton's method returns to the surface with the solver of one parameter, and the secant method moves across it.

import { correct } from "../continuation/corrector.js";
import type { Chart, Plane, Pose, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { addScaled, dot, product, scale, unitVector, weightedDot, weightedNorm } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import type { Strictness } from "./accuracy.js";
import { CycleChart, type CycleSample, type Heading } from "./chart.js";
import { Collocation, PERIOD } from "./collocation.js";
import { type Condition, type CycleLocusKind, conditionOf, criticalPair } from "./conditions.js";
import type { Mesh } from "./mesh.js";
import { type Family, transfer } from "./orbit.js";

export interface CycleLocus {
  /** It has two free parameters. */
  readonly system: System;
  readonly kind: CycleLocusKind;
  /** For each parameter, the family in which it is the free one, through the first point of the curve. */
  readonly families: readonly Family[];
  /** Whether the curve is homoclinic, and Newton's method finds the saddle of its first orbit. */
  readonly saddle: boolean;
}

/** What a chart needs of the point that it is built at. */
export interface Anchor extends Pose {
  readonly orbit: CycleSample;
  /** The unit direction in the surface in which the condition grows, and its rate. */
  readonly across: Float64Array;
  readonly slope: number;
  /** On a torus curve: the cosine of the angle of the critical multipliers. */
  readonly cosine: number;
}

export interface CycleLocusSample extends Sample, Anchor {
  /** The longest step that keeps track of the critical multipliers. */
  readonly reach: number;
  /** An estimate of the distance to the true curve, as a share of each range. */
  readonly error: number;
}

const MAX_SECANTS = 8;
/** A last move across the curve that needs no check: by the slope of the last point, and by a secant of its own. */
const LAST_MOVE = { assumed: 3e-7, measured: 2e-5 };
/** Differences aim at this change of the condition, within these lengths. */
const DIFFERENCE = { change: 2e-5, shortest: 1e-7, central: 3e-4, longest: 1e-3 };
/** A move across the curve that is longer than this leaves the region in which the condition is nearly linear. */
const LONGEST_MOVE = 0.2;
/** The surface is solved this many times less accurately than a slice, and the critical cosine has as many times the noise of a multiplier. */
const SLACK = { surface: 10, cosine: 10 };
/** In a step, the critical cosine moves by at most this much, and by the gap to the next multiplier over this, so that they are not confused. */
const TRACKING = { most: 0.15, ofGap: 3 };
/** The parameters are this many times more accurate than the orbit between its nodes. */
const SUPERCONVERGENCE = 10;

/** A vector over both parameters, without the one that is not `free`. */
export function narrow(vector: Float64Array, free: number): Float64Array {
  const slice = vector.slice(1);
  slice[0] = vector[free];
  return slice;
}

export function widen(slice: Float64Array, free: number, other: number): Float64Array {
  const vector = new Float64Array(slice.length + 1);
  vector.set(slice, 1);
  [vector[free], vector[1 - free]] = [slice[0], other];
  return vector;
}

/** The family along one axis through a point. */
export function familyAt({ system, families }: CycleLocus, axis: number, u: Float64Array): Family {
  return { ...families[axis], system: system.along(axis, u) };
}

const mix = (a: number, x: Float64Array, b: number, y: Float64Array): Float64Array =>
  addScaled(scale(x.slice(), a), b, y);

/** The parameter to solve for: the one that the surface leaves less room to choose. */
export function freeAxis({ families }: CycleLocus, { tangent, across }: Anchor): number {
  const [first, second] = families.map(
    ({ parameterUnit }, axis) => Math.hypot(tangent[axis], across[axis]) / parameterUnit,
  );
  return first < second ? 0 : 1;
}

/** The orbit of a point, heading along the branch on which only the parameter `free` moves. */
export function headingAlong({ orbit, u, tangent, across }: Anchor, free: number): Heading {
  const other = 1 - free;
  return {
    mesh: orbit.mesh,
    u: narrow(u, free),
    tangent: narrow(mix(across[other], tangent, -tangent[other], across), free),
  };
}

export class CycleLocusChart implements Chart<CycleLocusSample> {
  readonly weights: Float64Array;
  readonly tolerance = 1e-8;
  /** The chart of one parameter, through the point that was linearised last. */
  private slice: CycleChart;
  /** The direction in the surface in which the other parameter stands still. */
  private readonly inSlice: Float64Array;
  private readonly acrossRow: Float64Array;
  private readonly condition: Condition;
  private near: CycleSample;

  constructor(
    private readonly locus: CycleLocus,
    private readonly free: number,
    private readonly mesh: Mesh,
    private readonly from: Anchor,
    strictness: Strictness,
  ) {
    const { families, kind } = locus;
    const { orbit, across } = from;
    const other = 1 - free;
    const heading = headingAlong(from, free);
    this.slice = new CycleChart(families[free], mesh, heading, strictness);
    this.inSlice = this.slice.express(heading).tangent;
    this.weights = widen(this.slice.weights, free, families[other].parameterUnit ** -2);
    this.acrossRow = product(this.weights, this.moved(across, from));
    this.condition = conditionOf(kind, families[free], orbit, from.cosine);
    this.near = orbit;
  }

  express(sample: Anchor): Pose {
    return { u: this.moved(sample.u, sample), tangent: this.moved(sample.tangent, sample) };
  }

  solve(guess: Float64Array, plane: Plane): Float64Array {
    const normal = typeof plane === "number" ? unitVector(guess.length, plane) : plane;
    const { free, locus } = this;
    let sideways = guess;
    const surface = {
      weights: this.weights,
      tolerance: SLACK.surface * this.slice.tolerance,
      reuseBelow: this.slice.reuseBelow,
      linearise: (at: Float64Array) => {
        const column = this.byOther(at);
        const slice = this.sliceAt(at);
        const correction = slice.linearise(narrow(at, free), product(slice.weights, this.inSlice));
        const [e, d] = this.frame(column);
        const [[a, b], [c, f]] = [normal, this.acrossRow].map((row) => [dot(row, e), dot(row, d)]);
        const within = (first: number, second: number): Float64Array =>
          mix((f * first - b * second) / (a * f - b * c), e, (a * second - c * first) / (a * f - b * c), d);
        sideways = within(0, 1);
        if (typeof plane === "number") sideways[plane] = 0;
        return (current: Float64Array): Float64Array => {
          const delta = widen(correction(narrow(current, free), locus.system.along(free, current)), free, 0);
          return addScaled(delta, -1, within(dot(normal, delta), dot(this.acrossRow, delta)));
        };
      },
    };
    let u = guess;
    let last: { move: number; value: number } | undefined;
    for (let secants = 0, { slope } = this.from; secants < MAX_SECANTS; secants++) {
      u = correct(surface, u, plane);
      const value = this.condition(this.orbitAt(u));
      if (last) slope = (value - last.value) / last.move;
      const move = -value / slope;
      const length = Math.abs(move) * weightedNorm(this.weights, sideways);
      if (!(length < LONGEST_MOVE) || (secants > 1 && Math.abs(value) > Math.abs(last?.value ?? 0))) break;
      addScaled(u, move, sideways);
      if (length < (last ? LAST_MOVE.measured : LAST_MOVE.assumed)) return u;
      last = { move, value };
    }
    throw new ComputationError("the bifurcation cannot be located");
  }

  describe(
    u: Float64Array,
    direction: Float64Array,
    near: Pick<Anchor, "cosine" | "slope">,
  ): CycleLocusSample {
    const { weights, free } = this;
    const { system, kind, families } = this.locus;
    const column = this.byOther(u);
    const orbit = this.orbitAt(u);
    const [e, d] = this.frame(column);
    scale(e, 1 / weightedNorm(weights, e));
    addScaled(d, -weightedDot(weights, d, e), e);
    scale(d, 1 / weightedNorm(weights, d));
    const { cosine, gap } = criticalPair(orbit.floquet.multipliers, near.cosine);
    const condition = conditionOf(kind, families[free], orbit, cosine);
    const length = Math.max(
      DIFFERENCE.shortest,
      Math.min(DIFFERENCE.longest, DIFFERENCE.change / near.slope),
    );
    const [byE, byD] = [e, d].map((v) => {
      const inside = (h: number): boolean =>
        system.ranges.every(
          ({ low, high }, axis) => low <= u[axis] + h * v[axis] && u[axis] + h * v[axis] <= high,
        );
      // Over a long distance, curvature spoils a one-sided difference.
      const ahead = inside(length) ? length : -length;
      const behind = length > DIFFERENCE.central && inside(-ahead) ? -ahead : 0;
      const [a, b] = [behind, ahead].map((h) => (h === 0 ? orbit : this.orbitAt(addScaled(u.slice(), h, v))));
      const [cosineA, cosineB] = [a, b].map(
        ({ floquet }) => criticalPair(floquet.multipliers, cosine).cosine,
      );
      return {
        value: (condition(b) - condition(a)) / (ahead - behind),
        cosine: (cosineB - cosineA) / (ahead - behind),
      };
    });
    const slope = Math.hypot(byE.value, byD.value);
    if (!(slope > 0 && slope < Infinity)) throw new ComputationError("the bifurcation is degenerate");
    const across = mix(byE.value / slope, e, byD.value / slope, d);
    const tangent = mix(-byD.value / slope, e, byE.value / slope, d);
    if (weightedDot(weights, tangent, direction) < 0) scale(tangent, -1);
    const spin = Math.abs(byE.value * byD.cosine - byD.value * byE.cosine) / slope;
    const { operatorError, orbitError } = orbit.accuracy;
    const [p, q] = system.ranges.map(({ low, high }) => high - low);
    // The part of a move across the curve that shows in the plane of the parameters.
    const shown =
      Math.abs(tangent[0] * across[1] - tangent[1] * across[0]) /
        (p * q * system.distance(tangent, [0, 0])) || 0;
    const error =
      orbitError / SUPERCONVERGENCE +
      (kind === "homoclinic"
        ? lengthError(orbit) / (free === 0 ? p : q)
        : (shown * (operatorError + Math.abs(condition(orbit)))) / slope);
    const indicators =
      kind === "torus" ? [{ value: 1 - cosine * cosine, noise: SLACK.cosine * operatorError }] : [];
    return {
      u,
      tangent,
      indicators,
      floor: -1,
      coarse: orbit.coarse,
      orbit,
      across,
      slope,
      cosine,
      error,
      reach: kind === "torus" ? Math.min(TRACKING.most, gap / TRACKING.ofGap) / spin : Infinity,
    };
  }

  private moved(vector: Float64Array, { orbit }: Anchor): Float64Array {
    if (orbit.mesh === this.mesh) return vector;
    return widen(transfer(narrow(vector, 0), orbit.mesh, this.mesh), 0, vector[1]);
  }

  private sliceAt(u: Float64Array): CycleChart {
    this.slice = this.slice.withFamily(familyAt(this.locus, this.free, u));
    return this.slice;
  }

  private orbitAt(u: Float64Array): CycleSample {
    this.near = this.sliceAt(u).describe(narrow(u, this.free), this.inSlice, this.near);
    return this.near;
  }

  /** The derivative of the residual by the other parameter. It takes the heap, so it must precede the slice's linearisation. */
  private byOther(u: Float64Array): Float64Array {
    const other = 1 - this.free;
    const collocation = new Collocation(familyAt(this.locus, other, u), this.mesh, this.slice.stateUnits);
    collocation.linearise(narrow(u, other));
    return collocation.jacobian.byParameter;
  }

  /** Two directions that span the surface where it was last linearised: within the slice, and with the other parameter. */
  private frame(column: Float64Array): [Float64Array, Float64Array] {
    const { free, slice } = this;
    return [widen(slice.response(undefined, 1), free, 0), widen(slice.response(column, 0), free, 1)];
  }
}

/**
 * How far the parameter would still move if the period grew for ever: at most about dp/d(log T), whether it converges
 * exponentially, as next to a saddle, or like a power, as next to a saddle-node.
 */
export function lengthError({ u, tangent }: Pose): number {
  return Math.abs((tangent[0] * u[PERIOD]) / tangent[PERIOD]);
}
