// The cycles of two parameters form a surface, with u = (p, q, T, profile). Any two rows that tell its points apart serve as
// its coordinates. Where two such surfaces cross, further unknowns β unfold the equations into F + Σ β ψ = 0, and each adds a coordinate.

import { correct } from "../continuation/corrector.js";
import type { Plane, Pose } from "../continuation/curve.js";
import {
  addScaled,
  dot,
  normalised,
  product,
  scaled,
  unitVector,
  weightedDot,
  weightedNorm,
} from "../linalg/vector.js";
import type { System } from "../model/system.js";
import type { Strictness } from "./accuracy.js";
import { CycleChart, type CycleSample, type Heading } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import type { CycleLocusKind } from "./conditions.js";
import { type Coordinates, Patch } from "./locus-patch.js";
import type { Mesh } from "./mesh.js";
import { closeAngles, type Family, type Orbit, transfer } from "./orbit.js";

export interface CycleLocus {
  /** It has two free parameters. */
  readonly system: System;
  readonly kind: CycleLocusKind;
  /** For each parameter, the family in which it is the free one, through the first point of the curve. */
  readonly families: readonly Family[];
  /** Whether the model is forced and linear, so that it has no cubic coefficient. */
  readonly linear: boolean;
  /** How many real multipliers a symmetry makes critical together. By default it is one. */
  readonly multiplicity?: number;
  /** Whether the critical multiplier is one of a pair whose product is always 1. */
  readonly undamped?: boolean;
}

/** What a chart needs of the point that it is built at. */
export interface Anchor extends Pose {
  readonly orbit: CycleSample;
  /** The unit direction in the surface in which the condition grows, and its rate. */
  readonly across: Float64Array;
  readonly slope: number;
  /** The rate at which the slope has changed in the step that led here. */
  readonly trend?: number;
  /** On a torus curve: the cosine of the angle of the critical multipliers. */
  readonly cosine: number;
  /** On a fold curve whose condition is the area that the surface covers: the sign of that, for the tangent and `across`. */
  readonly orientation?: number;
  /** Where surfaces cross: the further unit directions in which the equations do not change. */
  readonly kernel?: readonly Float64Array[];
  /** On a fold curve: its unit direction in the plane. Unlike the tangent, it does not turn back at a cusp. */
  readonly line?: readonly number[];
}

/** The surface is solved this many times less accurately than a branch. */
const SLACK = 10;
/** The parameters are this many times more accurate than the orbit between its nodes. */
export const SUPERCONVERGENCE = 10;
/** Where the parameters stand still along the curve, as at a cusp, the direction across it counts with this weight. */
const AT_REST = 0.01;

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

export const mix = (a: number, x: Float64Array, b: number, y: Float64Array): Float64Array =>
  addScaled(scaled(x, a), b, y);

/** The parameter whose branch crosses the curve more steeply. */
export function freeAxis({ families }: CycleLocus, { tangent, across }: Anchor): number {
  const [first, second] = families.map(
    ({ parameterUnit }, axis) => Math.hypot(tangent[axis], AT_REST * across[axis]) / parameterUnit,
  );
  return first < second ? 0 : 1;
}

/** The direction within the span of two in which only the parameter `free` moves. */
export const withinSlice = (a: Float64Array, b: Float64Array, free: number): Float64Array =>
  narrow(mix(b[1 - free], a, -a[1 - free], b), free);

/** The orbit of a point, heading along the branch on which only the parameter `free` moves. */
export function headingAlong({ orbit, u, tangent, across }: Anchor, free: number): Heading {
  return { mesh: orbit.mesh, u: narrow(u, free), tangent: withinSlice(tangent, across, free) };
}

/** The method of Gram and Schmidt. */
export function orthonormal(weights: Float64Array, directions: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const direction of directions) {
    const rest = basis.reduce((v, e) => addScaled(v, -weightedDot(weights, v, e), e), direction.slice());
    basis.push(normalised(weights, rest));
  }
  return basis;
}

/** The equations on one mesh, with the phase of one orbit. */
export class Surface {
  readonly weights: Float64Array;
  readonly slice: CycleChart;
  /** The row of the phase condition, and its value. */
  readonly phase: { readonly row: Float64Array; readonly level: number };
  /** Where the last orbit that was corrected was cut. Those near it are cut alike, so that their differences are smooth. */
  cuts?: Int32Array;

  constructor(
    readonly locus: CycleLocus,
    readonly free: number,
    mesh: Mesh,
    from: Anchor,
    strictness: Strictness,
  ) {
    const slice = new CycleChart(familyAt(locus, free, from.u), mesh, headingAlong(from, free), strictness);
    this.slice = slice;
    this.weights = widen(slice.weights, free, locus.families[1 - free].parameterUnit ** -2);
    const u = this.moved(from.u, from);
    const row = widen(slice.phaseRow(narrow(u, free)), free, 0);
    this.phase = { row, level: dot(row, u) };
  }

  /** The orbit of a vector. A forcing sets its period, and may move the pins of its mesh. */
  orbitOf(vector: Float64Array): Orbit {
    const { collocation } = this.slice;
    const [u, system] = [narrow(vector, this.free), this.locus.system.along(this.free, vector)];
    [u[PERIOD]] = collocation.periodAt(u, system);
    return { mesh: collocation.meshAt(u[0], system), u };
  }

  /** A vector at another point, on this mesh. */
  moved(vector: Float64Array, { orbit, u }: Anchor): Float64Array {
    const mesh = this.slice.collocation.meshAt(u[this.free], this.locus.system.along(this.free, u));
    return orbit.mesh === mesh ? vector : widen(transfer(narrow(vector, 0), orbit.mesh, mesh), 0, vector[1]);
  }

  /** The ends of a difference along a direction. They stay within the ranges, beyond which the model may have no value. */
  offsetsAlong(u: Float64Array, v: Float64Array, length: number, central: boolean): number[] {
    const inside = (h: number): boolean =>
      this.locus.system.ranges.every(
        ({ low, high }, axis) => low <= u[axis] + h * v[axis] && u[axis] + h * v[axis] <= high,
      );
    const ahead = inside(length) ? length : -length;
    return [central && inside(-ahead) ? -ahead : 0, ahead];
  }

  /** The coordinate along a direction. */
  rowAlong(direction: Float64Array): Float64Array {
    return product(this.weights, normalised(this.weights, direction));
  }

  rowOf(plane: Plane): Float64Array {
    return typeof plane === "number" ? this.rowAlong(unitVector(this.weights.length, plane)) : plane;
  }

  express(sample: Anchor): Pose {
    return { u: this.moved(sample.u, sample), tangent: this.moved(sample.tangent, sample) };
  }

  /** The unit tangent of the branch of the free parameter, within the span of two directions. */
  branchWithin(a: Float64Array, b: Float64Array): Float64Array {
    const tangent = withinSlice(a, b, this.free);
    return scaled(tangent, 1 / (weightedNorm(this.slice.weights, tangent) || 1));
  }

  /** The point of the surface with the coordinates of a guess. The first of them is that of the `plane`. */
  correct(guess: Float64Array, plane: Plane, coordinates: Coordinates, first?: Patch): Float64Array {
    const { weights, slice } = this;
    let known = first;
    const linearise = (u: Float64Array): ((current: Float64Array) => Float64Array) => {
      if (!known) this.cuts = undefined;
      const patch = known ?? new Patch(this, u, coordinates);
      let evaluated = !known;
      known = undefined;
      return (current) => {
        const delta = patch.correction(current, evaluated).change;
        evaluated = false;
        return delta;
      };
    };
    const start = guess.slice();
    closeAngles(this.locus.system, start.subarray(1));
    const peak = (delta: Float64Array): number => slice.peak(delta.subarray(1));
    const { tolerance, reuseBelow } = slice;
    return correct({ weights, tolerance: SLACK * tolerance, reuseBelow, linearise, peak }, start, plane);
  }
}

/** Directions at an orbit without the shift in time that the phase of another one has given them. */
export function unshifted(
  { slice, locus }: Surface,
  { u, flow }: CycleSample,
  directions: readonly Float64Array[],
): Float64Array[] {
  if (locus.families[0].turns) return [...directions];
  const row = slice.phaseRow(u).subarray(PROFILE);
  return directions.map((direction) => {
    const own = direction.slice();
    const profile = own.subarray(1 + PROFILE);
    addScaled(profile, -dot(row, profile) / dot(row, flow), flow);
    return own;
  });
}
