// Curves of bifurcations of equilibria in two parameters, as minimally extended systems (Govaerts 2000).
// With real borders b and c, g(λ) from Δ(λ) v + g b = 0, cᵀ v = 1 vanishes at a root. The unknowns are u = (p, q, x, ...):
//   fold:          f = 0, g(0) = 0
//   Hopf:          f = 0, Re g(iω) = 0, Im g(iω)/ω = 0, with κ = ω² last. It stays regular at a Bogdanov-Takens point
//   branch point:  as a fold if the known branch has states that stay zero; else f + βb = 0, g(0) = 0, wᵀ f_s = 0, with
//                  β last, w the left null vector and s a direction across the curve (Moore 1980)

import { Bridge, SAME_CURVE } from "../continuation/bridge.js";
import { correct } from "../continuation/corrector.js";
import type { Chart, Indicator, Plane, Pose, Sample } from "../continuation/curve.js";
import { attempt, ComputationError } from "../errors.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { ScaledLu } from "../linalg/lu.js";
import { Random } from "../linalg/random.js";
import {
  type ComplexPair,
  norm,
  normalised,
  product,
  scale,
  separation,
  unitVector,
  weightedDistance,
  weightedDot,
  weightedNorm,
} from "../linalg/vector.js";
import { anglesOf, turnedTowards } from "../model/angles.js";
import { inwards, type System } from "../model/system.js";
import { checked, INSIDE, parameterUnit } from "./chart.js";
import { Linearisation } from "./linearisation.js";
import { type Degeneracy, hopfDegeneracy, UNUSED, zeroRootDegeneracy } from "./locus-indicators.js";
import { criticalTerms, type Deflation } from "./multiple-hopf.js";
import { addMultiple, complexOf, lengthOf, Pencil, pairing, realDirection, rescaled } from "./pencil.js";
import { AT_ZERO } from "./sizes.js";
import { Spectrum } from "./spectrum.js";
import { delayMargin } from "./step-limits.js";

/** The place in u of the first state. */
export const STATE = 2;
/** The pace of κ is this many times below κ, or below the squared margin for roots on a curve that starts at κ = 0. */
export const PACE = { usual: 10, fromZero: 100 };
/** The error of a solution: so many `precisions` of the derivatives, and no less than the `least`. Nearly singular equations are `noisy`. */
const TOLERANCE = { precisions: 10, least: 1e-12, noisy: 1e-8 };
/** A Jacobian is costly, and is kept while each correction is below this share of the last. */
const REUSE_BELOW = 0.02;
/** A careful chart lets so many corrections grow. */
const SETBACKS = 4;
/** Shares of the pace: the least κ that has a `normalForm`, and the `least` that Im g / ω is taken at. */
const KAPPA = { normalForm: 1e-8, least: 1e-30 };
/** The noise of a `root` in that of the spectrum, of a `double` zero in tolerances, and of a `crossing` in forward differences. */
const NOISE = { root: 100, double: 10, crossing: 100 };
/** The usual size of the crossing indicator falls by at most this factor from one sample to the next. */
const MEMORY = 0.8;
/** A forward difference spans this many √precision, where truncation and rounding balance. */
const DIFFERENCE = 3;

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

export interface LocusSample extends Sample, Anchor {
  readonly spectrum: Spectrum;
  readonly roots: readonly ComplexPair[];
  /** The roots without the critical ones. */
  readonly others: readonly ComplexPair[];
  readonly omega: number;
  readonly lyapunov?: number;
  /** The size that the crossing indicator has had lately, away from its zeros. */
  readonly regularity: number;
}

/** The singularity conditions at one point, and a cheap function with the same derivatives by p, q and x. */
interface Conditions {
  readonly values: number[];
  readonly right: ComplexVector;
  readonly left: ComplexVector;
  frozen(u: Float64Array): number[];
}

/** A point of the curve with its Jacobian, whose last row is near the tangent. */
export interface Solved extends Pose {
  readonly conditions: Conditions;
  readonly lu: ScaledLu;
}

export class LocusChart implements Chart<LocusSample> {
  readonly units: Float64Array;
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow = REUSE_BELOW;
  readonly noise = TOLERANCE.noisy;
  private readonly n: number;
  private readonly stateUnits: Float64Array;
  private readonly column: ComplexVector;
  private readonly row: ComplexVector;
  private readonly across: readonly number[];
  private readonly precision: number;
  private readonly bridge = new Bridge(this);
  /** The last solution, which is described next. */
  private solved?: Solved;
  /** The last system along each axis. Most evaluations differ only in the states. */
  private readonly lines: { other: number; system: System }[] = [];
  /** Whether the equations have turned out to be nearly singular in this step. */
  private careful = false;

  constructor(
    private readonly locus: Locus,
    private readonly from: Anchor,
  ) {
    const { n, sizes, dynamics, ranges } = locus.system;
    this.n = n;
    this.precision = dynamics.precision;
    this.tolerance = Math.max(TOLERANCE.least, TOLERANCE.precisions * dynamics.precision);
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

  get setbacks(): number {
    return this.careful ? SETBACKS : 0;
  }

  express({ u, tangent }: LocusSample): Pose {
    return { u: turnedTowards(this.locus.system, u, this.from.u, STATE), tangent };
  }

  solve(guess: Float64Array, plane: Plane, heading?: Float64Array): Float64Array {
    if (!heading) return correct(this, guess, plane);
    const pose = { u: guess, tangent: normalised(this.weights, heading) };
    const bridged = ({ u, tangent }: Pose): Float64Array => {
      const conditions = this.conditions(u);
      this.solved = {
        u,
        tangent,
        conditions,
        lu: this.factor(u, conditions, product(this.weights, tangent)),
      };
      return u;
    };
    const known = this.bridge.at(guess, plane);
    if (known) return bridged(known);
    const own = attempt(() => this.poseNear(pose, plane));
    if (own && weightedDistance(this.weights, own.tangent, pose.tangent) < SAME_CURVE) return own.u;
    if (!this.careful) {
      this.careful = true;
      return this.solve(guess, plane, heading);
    }
    const across = this.bridge.across(pose, plane);
    return across ? bridged(across) : (own?.u ?? this.poseNear(pose, plane).u);
  }

  poseNear(guess: Pose, plane: Plane): Solved {
    this.solved = this.withTangent(correct(this, guess.u, plane), guess.tangent);
    return this.solved;
  }

  defect(u: Float64Array, beside: Float64Array): number {
    const rows = this.scaledRows(beside);
    return Math.max(...this.residual(u).map((x, i) => (x === 0 ? 0 : Math.abs(x) / norm(rows[i]))));
  }

  linearise(u: Float64Array, normal: Float64Array): (u: Float64Array) => Float64Array {
    let known: Conditions | undefined = this.conditions(u);
    const lu = regular(this.factor(u, known, normal));
    return (current) => {
      const rhs = this.residual(current, known);
      known = undefined;
      return this.withoutPinned(lu.solve(scale(rhs, -1)));
    };
  }

  /** The unit tangent at a point that is on the curve or close to it. */
  withTangent(u: Float64Array, direction: Float64Array): Solved {
    const conditions = this.conditions(u);
    const lu = regular(
      this.factor(u, conditions, product(this.weights, normalised(this.weights, direction))),
    );
    const tangent = normalised(
      this.weights,
      this.withoutPinned(lu.solve(unitVector(u.length, u.length - 1))),
    );
    return { u, tangent, conditions, lu };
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

  describe(u: Float64Array, direction: Float64Array, near?: LocusSample): LocusSample {
    const { n, stateUnits, locus, solved } = this;
    const agrees = solved?.u === u && weightedDot(this.weights, solved.tangent, direction) > 0;
    const { tangent, conditions, lu } = agrees ? solved : this.withTangent(u, direction);
    const here = this.at(u, 0);
    const spectrum = new Spectrum(here);
    const floor = spectrum.margin;
    const roots = spectrum.nearAxis(near?.roots);
    const kappa = locus.kind === "hopf" ? u[STATE + n] : 0;
    const omega = Math.sqrt(Math.max(0, kappa));
    const others = [...roots];
    const critical = Array.from({ length: 2 * (locus.deflation?.pairs ?? 1) }, (_, k) =>
      k % 2 ? -omega : omega,
    );
    for (const im of locus.kind === "hopf" ? critical : [0]) {
      const distances = others.map((root) => separation(root, [0, im]));
      others.splice(distances.indexOf(Math.min(...distances)), 1);
    }
    const shares = here.state.map((x, i) =>
      here.system.positive[i] && !locus.pinned[i] ? x / stateUnits[i] : 1,
    );
    const { degenerate, double, lyapunov } = this.degeneracies(here, conditions, kappa, others, floor);
    const gain = this.leastGain(lu);
    const regularity = Math.max(gain, MEMORY * (near?.regularity ?? 0));
    const noise = NOISE.crossing * DIFFERENCE * Math.sqrt(this.precision) * regularity;
    const indicators: Indicator[] = [
      { value: Math.min(delayMargin(here, spectrum), ...shares) + INSIDE, noise: 0 },
      degenerate,
      double,
      locus.kind === "branch-point" ? UNUSED : { value: lu.determinant().sign * gain, noise, crossing: true },
      ...others.map((root) => ({ value: root[0], noise: NOISE.root * spectrum.noise(root), place: root })),
    ];
    const pace = Math.max(this.from.pace, kappa / PACE.usual);
    return {
      u,
      tangent,
      indicators,
      floor,
      incomplete: !spectrum.countable,
      spectrum,
      roots,
      others,
      omega,
      lyapunov,
      regularity,
      right: rescaled(conditions.right, stateUnits, 1),
      left: rescaled(conditions.left, stateUnits, -1),
      pace,
    };
  }

  private degeneracies(
    here: Linearisation,
    conditions: Conditions,
    kappa: number,
    others: readonly ComplexPair[],
    floor: number,
  ): Degeneracy & { double: Indicator } {
    const { kind, deflation } = this.locus;
    if (kind === "hopf") {
      const double = { value: kappa / this.from.pace, noise: this.tolerance };
      if (deflation || !(double.value > KAPPA.normalForm)) return { degenerate: UNUSED, double };
      return { ...hopfDegeneracy(here, Math.sqrt(kappa), others, floor), double };
    }
    const { degenerate, slope } = zeroRootDegeneracy(here, this.stateUnits, conditions);
    const double = { value: slope, noise: NOISE.double * this.tolerance };
    return { degenerate: kind === "fold" ? degenerate : UNUSED, double };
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
  private residual(u: Float64Array, { values } = this.conditions(u)): Float64Array {
    const residual = new Float64Array(u.length);
    residual.set(this.at(u, 0).f.map((f, i) => f + this.push(i) * u[u.length - 1]));
    residual.set(values, this.n);
    return this.withoutPinned(residual, 0);
  }

  private at(u: Float64Array, axis: number): Linearisation {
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

  private withoutPinned(vector: Float64Array, first = STATE): Float64Array {
    for (let i = 0; i < this.n; i++) if (this.locus.pinned[i]) vector[first + i] = 0;
    return vector;
  }

  private conditions(u: Float64Array): Conditions {
    const { n, stateUnits, locus } = this;
    const kappa = locus.kind === "hopf" ? u[STATE + n] : 0;
    if (kappa < 0) {
      // Past its end, a Hopf curve goes on by reflection, so that a step can bracket that end.
      const [edge, mirror] = [0, -kappa].map((value) => this.conditions(u.with(STATE + n, value)));
      return { ...edge, values: edge.values.map((value, k) => 2 * value - mirror.values[k]) };
    }
    const omega = locus.kind === "hopf" ? Math.sqrt(Math.max(kappa, KAPPA.least * this.from.pace)) : 0;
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
  private factor(u: Float64Array, conditions: Conditions, border: Float64Array): ScaledLu {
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

function regular(lu: ScaledLu): ScaledLu {
  if (!lu.regular) throw new ComputationError("the equations of the curve are singular");
  return lu;
}
