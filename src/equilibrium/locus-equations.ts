// Curves of bifurcations of equilibria in two parameters, as minimally extended systems (Govaerts 2000).
// With real borders b and c, g(λ) from Δ(λ) v + g b = 0, cᵀ v = 1 vanishes at a root. The unknowns are u = (p, q, x, ...):
//   fold:          f = 0, g(0) = 0
//   Hopf:          f = 0, Re g(iω) = 0, Im g(iω)/ω = 0, with κ = ω² last. It stays regular at a Bogdanov-Takens point
//   branch point:  as a fold if the known branch has states that stay zero; else f + βb = 0, g(0) = 0, wᵀ f_s = 0, with
//                  β last, w the left null vector and s a direction across the curve (Moore 1980)

import type { Pose } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { ScaledLu } from "../linalg/lu.js";
import { Random } from "../linalg/random.js";
import { type ComplexPair, product, unitVector, weightedNorm } from "../linalg/vector.js";
import { anglesOf } from "../model/angles.js";
import { inwards, type System } from "../model/system.js";
import { checked, parameterUnit } from "./chart.js";
import { Linearisation } from "./linearisation.js";
import { criticalTerms, type Deflation } from "./multiple-hopf.js";
import { addMultiple, complexOf, lengthOf, Pencil, pairing, realDirection, rescaled } from "./pencil.js";
import { AT_ZERO } from "./sizes.js";

/** The place in u of the first state. */
export const STATE = 2;
/** The least κ that Im g / ω is taken at, as a share of the pace. */
const LEAST_KAPPA = 1e-30;
/** A forward difference spans this many √precision, where truncation and rounding balance. */
export const DIFFERENCE = 3;

export interface Locus {
  /** It has two free parameters. */
  readonly system: System;
  readonly kind: "fold" | "branch-point" | "hopf";
  /** The states that are zero all along the curve. */
  readonly pinned: readonly boolean[];
  /** Whether u ends with β. */
  readonly unfolded: boolean;
  readonly deflation?: Deflation;
}

/** What a chart needs of the point that it is built at. The null vectors are in the model's units. */
export interface Anchor extends Pose {
  readonly right: ComplexVector;
  readonly left: ComplexVector;
  /** The change of the last entry of u, κ or β, that counts as large. */
  readonly pace: number;
}

/** The singularity conditions at one point, and a cheap function with the same derivatives by p, q and x. */
export interface Conditions {
  readonly values: number[];
  readonly right: ComplexVector;
  readonly left: ComplexVector;
  frozen(u: Float64Array): number[];
}

/** The equations and their Jacobian, in the units and with the borders of one point. */
export class LocusEquations {
  readonly units: Float64Array;
  readonly weights: Float64Array;
  protected readonly n: number;
  protected readonly stateUnits: Float64Array;
  private readonly column: ComplexVector;
  private readonly row: ComplexVector;
  private readonly across: readonly number[];
  protected readonly precision: number;
  /** The last system along each axis. Most evaluations differ only in the states. */
  private readonly lines: { other: number; system: System }[] = [];
  /** Whether the equations have turned out to be nearly singular in this step. */
  protected careful = false;

  constructor(
    protected readonly locus: Locus,
    protected readonly from: Anchor,
  ) {
    const { n, sizes, dynamics, ranges } = locus.system;
    this.n = n;
    this.precision = dynamics.precision;
    this.units = from.u.map((x, i) =>
      i < STATE
        ? parameterUnit(locus.system.along(i), ranges[i], x)
        : i < STATE + n
          ? anglesOf(locus.system).includes(i - STATE)
            ? 1
            : Math.max(Math.abs(x), sizes[i - STATE] / AT_ZERO)
          : Math.max(2 * x, from.pace),
    );
    this.weights = this.units.map((unit) => unit ** -2);
    this.stateUnits = this.units.subarray(STATE, STATE + n);
    this.column = complexOf(realDirection(rescaled(from.left, this.stateUnits, 1)));
    this.row = complexOf(realDirection(rescaled(from.right, this.stateUnits, -1)));
    this.across = [
      (from.tangent[1] * this.units[0]) / this.units[1],
      (-from.tangent[0] * this.units[1]) / this.units[0],
    ];
  }

  /** The rows of the Jacobian, as rates by unknowns in their units. The last is zero. */
  scaledRows(u: Float64Array): Float64Array[] {
    const matrix = this.jacobian(u, this.conditions(u));
    return Array.from(u, (_, i) => product(matrix.subarray(i * u.length, (i + 1) * u.length), this.units));
  }

  /** What turns an equation into a rate. */
  rowUnit(row: number): number {
    const frequency = this.locus.kind === "hopf" && row > this.n;
    return row < this.n ? this.stateUnits[row] : frequency ? this.units[STATE + this.n] ** -0.5 : 1;
  }

  /** An estimate of the smallest singular value of the Jacobian, which vanishes where curves cross. */
  leastGain(lu: ScaledLu): number {
    if (!lu.regular) return 0;
    const random = new Random();
    const response = (): number => {
      const rhs = this.units.map((_, i) => (i < this.units.length - 1 ? random.next() * this.rowUnit(i) : 0));
      return weightedNorm(this.weights, lu.solve(this.withoutPinned(rhs, 0)));
    };
    return 1 / Math.hypot(response(), response());
  }

  /** The equations, and a last entry of zero. */
  protected residual(u: Float64Array, { values } = this.conditions(u)): Float64Array {
    const residual = new Float64Array(u.length);
    residual.set(this.at(u, 0).f.map((f, i) => f + this.push(i) * u[u.length - 1]));
    residual.set(values, this.n);
    return this.withoutPinned(residual, 0);
  }

  protected at(u: Float64Array, axis: number): Linearisation {
    return checked(this.unchecked(u, axis));
  }

  private unchecked(u: Float64Array, axis: number): Linearisation {
    if (this.lines[axis]?.other !== u[1 - axis])
      this.lines[axis] = { other: u[1 - axis], system: this.locus.system.along(axis, u) };
    return new Linearisation(this.lines[axis].system, u.slice(STATE, STATE + this.n), u[axis]);
  }

  /** The derivative of equation i by β. */
  private push(i: number): number {
    return this.locus.unfolded ? this.column.re[i] * this.stateUnits[i] : 0;
  }

  protected withoutPinned(vector: Float64Array, first = STATE): Float64Array {
    for (let i = 0; i < this.n; i++) if (this.locus.pinned[i]) vector[first + i] = 0;
    return vector;
  }

  protected conditions(u: Float64Array): Conditions {
    const { n, stateUnits, locus } = this;
    const kappa = locus.kind === "hopf" ? u[STATE + n] : 0;
    if (kappa < 0) {
      // Past its end, a Hopf curve goes on by reflection, so that a step can bracket that end.
      const [edge, mirror] = [0, -kappa].map((value) => this.conditions(u.with(STATE + n, value)));
      return { ...edge, values: edge.values.map((value, k) => 2 * value - mirror.values[k]) };
    }
    const omega = locus.kind === "hopf" ? Math.sqrt(Math.max(kappa, LEAST_KAPPA * this.from.pace)) : 0;
    const parts = ([re, im]: ComplexPair): number[] => (omega > 0 ? [re, im / omega] : [re]);
    const slopeAt = (point: Float64Array): ComplexVector => {
      const [first, second] = [this.at(point, 0).slope, this.at(point, 1).slope];
      return complexOf(
        first.map((x, i) => (this.across[0] * x + this.across[1] * second[i]) / stateUnits[i]),
      );
    };
    const pencil = new Pencil(criticalTerms(this.at(u, 0), locus.deflation), stateUnits);
    const solver = pencil.bordered(omega, this.column, this.row);
    const { x: right, g } = solver(undefined, 1);
    const left = pencil.bordered(omega, this.row, this.column, true)(undefined, 1).x;
    if (!Number.isFinite(lengthOf(right) + lengthOf(left)))
      throw new ComputationError("the critical root is multiple");
    const drift = locus.unfolded ? solver(slopeAt(u), 0) : undefined;
    const frozen = (point: Float64Array): number[] => {
      const moved = new Pencil(criticalTerms(this.unchecked(point, 0), locus.deflation), stateUnits);
      const own = parts(pairing(left, moved.apply(omega, 0, right))).map((x) => -x);
      return drift
        ? [...own, pairing(left, addMultiple(slopeAt(point), [-1, 0], moved.apply(0, 0, drift.x)))[0]]
        : own;
    };
    return { values: drift ? [g[0], drift.g[0]] : parts(g), right, left, frozen };
  }

  /** The Jacobian above a last row `border`. */
  protected factor(u: Float64Array, conditions: Conditions, border: Float64Array): ScaledLu {
    const matrix = this.jacobian(u, conditions);
    matrix.set(border, u.length * (u.length - 1));
    return new ScaledLu(matrix, this.units);
  }

  /** The derivatives of the conditions come from forward differences, of the second order once the chart is `careful`. */
  private jacobian(u: Float64Array, conditions: Conditions): Float64Array {
    const { n, units, locus } = this;
    const size = u.length;
    const matrix = new Float64Array(size * size);
    const [first, second] = [this.at(u, 0), this.at(u, 1)];
    const jacobian = first.jacobian();
    for (let i = 0; i < n; i++) {
      const row = [first.slope[i], second.slope[i], ...jacobian.subarray(i * n, i * n + n), this.push(i)];
      matrix.set(locus.pinned[i] ? unitVector(size, STATE + i) : row.slice(0, size), i * size);
    }
    const base = conditions.frozen(u);
    for (let j = 0; j < (locus.kind === "hopf" ? size : STATE + n); j++) {
      if (locus.pinned[j - STATE]) continue;
      const sense = j < STATE ? inwards(locus.system.ranges[j], u[j]) : 1;
      const h =
        (this.careful ? Math.cbrt(this.precision) : DIFFERENCE * Math.sqrt(this.precision)) *
        units[j] *
        sense;
      const slopes = (length: number): number[] => {
        const moved = u.with(j, u[j] + length);
        const [before, after] =
          j < STATE + n
            ? [base, conditions.frozen(moved)]
            : [conditions.values, this.conditions(moved).values];
        return after.map((value, k) => (value - before[k]) / (moved[j] - u[j]));
      };
      const far = this.careful ? slopes(2 * h) : undefined;
      for (const [k, slope] of slopes(h).entries())
        matrix[(n + k) * size + j] = far ? 2 * slope - far[k] : slope;
    }
    return matrix;
  }
}
