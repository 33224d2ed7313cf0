// Curves of bifurcations of equilibria in two parameters, as minimally extended systems (Govaerts 2000).
// With real borders b and c, g(λ) from Δ(λ) v + g b = 0, cᵀ v = 1 vanishes at a root. The unknowns are u = (p, q, x, ...):
//   fold:          f = 0, g(0) = 0
//   Hopf:          f = 0, Re g(iω) = 0, Im g(iω)/ω = 0, with κ = ω² last. It stays regular at a Bogdanov-Takens point
//   branch point:  as a fold if the known branch has states that stay zero; else f + βb = 0, g(0) = 0, wᵀ f_s = 0, with
//                  β last, w the left null vector and s a direction across the curve (Moore 1980)

import { correct } from "../continuation/corrector.js";
import type { Chart, Indicator, Plane, Pose, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import type { ComplexVector } from "../linalg/complex-lu.js";
import { ScaledLu } from "../linalg/lu.js";
import {
  type ComplexPair,
  modulus,
  normalised,
  product,
  scale,
  separation,
  unitVector,
} from "../linalg/vector.js";
import { anglesOf, turnedTowards } from "../model/angles.js";
import { inwards, type System } from "../model/system.js";
import { checked, INSIDE, parameterUnit } from "./chart.js";
import { type Linearisation, linearisedAt } from "./linearisation.js";
import { criticalTerms, type Deflation } from "./multiple-hopf.js";
import { analyseHopf } from "./normal-form.js";
import { addMultiple, complexOf, lengthOf, Pencil, pairing, realDirection, rescaled } from "./pencil.js";
import { AT_ZERO } from "./sizes.js";
import { Spectrum } from "./spectrum.js";
import { delayMargin } from "./step-limits.js";

/** The place in u of the first state. */
export const STATE = 2;
/** The places of the indicators. `degenerate` vanishes at a cusp or a generalized Hopf point, and `double` at a double zero root. */
export const INDICATOR = { domain: 0, degenerate: 1, double: 2, roots: 3 } as const;
/** The pace of κ is this many times below κ, or below the squared margin for roots on a curve that starts at κ = 0. */
export const PACE = { usual: 10, fromZero: 100 };
/** The error of a solution: so many `precisions` of the derivatives, and no less than the `least`. */
const TOLERANCE = { precisions: 10, least: 1e-12 };
/** A Jacobian is costly, and is kept while each correction is below this share of the last. */
const REUSE_BELOW = 0.02;
/** Shares of the pace: the least κ that has a `normalForm`, and the `least` that Im g / ω is taken at. */
const KAPPA = { normalForm: 1e-8, least: 1e-30 };
/** The noise of a `root` in that of the spectrum, of a `double` zero in tolerances, and of the coefficients in precisions. */
const NOISE = { root: 100, double: 10, lyapunov: 1e6, cusp: 1e4 };
/** Whatever the precision, the noise of the `lyapunov` coefficient is this share, and the `cusp` has this share of the rate. */
const LEAST = { lyapunov: 1e-9, cusp: 1e-3 };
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
}

/** The singularity conditions at one point, and a cheap function with the same derivatives by p, q and x. */
interface Conditions {
  readonly values: number[];
  readonly right: ComplexVector;
  readonly left: ComplexVector;
  frozen(u: Float64Array): number[];
}

/** The indicators that differ with the kind of curve. */
type Degeneracies = Record<"degenerate" | "double", Indicator> & { lyapunov?: number };

export class LocusChart implements Chart<LocusSample> {
  readonly units: Float64Array;
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow = REUSE_BELOW;
  private readonly n: number;
  private readonly stateUnits: Float64Array;
  private readonly column: ComplexVector;
  private readonly row: ComplexVector;
  private readonly crossing: readonly number[];
  private readonly precision: number;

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
    this.crossing = [
      (from.tangent[1] * this.units[0]) / this.units[1],
      (-from.tangent[0] * this.units[1]) / this.units[0],
    ];
  }

  express({ u, tangent }: LocusSample): Pose {
    return { u: turnedTowards(this.locus.system, u, this.from.u, STATE), tangent };
  }

  solve(guess: Float64Array, plane: Plane): Float64Array {
    return correct(this, guess, plane);
  }

  linearise(u: Float64Array, normal: Float64Array): (u: Float64Array) => Float64Array {
    const first = this.conditions(u);
    const lu = this.factor(u, first, normal);
    let known: Conditions | undefined = first;
    return (current) => {
      const { values } = known ?? this.conditions(current);
      known = undefined;
      const rhs = new Float64Array(u.length);
      const { f } = this.at(current, 0);
      for (let i = 0; i < this.n; i++)
        rhs[i] = this.locus.pinned[i] ? 0 : f[i] + this.push(i) * current[u.length - 1];
      rhs.set(values, this.n);
      return this.confine(lu.solve(scale(rhs, -1)));
    };
  }

  /** The unit tangent at a point that is on the curve or close to it. */
  tangentAt(u: Float64Array, direction: Float64Array, conditions = this.conditions(u)): Float64Array {
    const lu = this.factor(u, conditions, product(this.weights, direction));
    return normalised(this.weights, this.confine(lu.solve(unitVector(u.length, u.length - 1))));
  }

  describe(u: Float64Array, direction: Float64Array, near?: LocusSample): LocusSample {
    const { n, stateUnits, locus } = this;
    const conditions = this.conditions(u);
    const tangent = this.tangentAt(u, direction, conditions);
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
    const { degenerate, double, lyapunov } =
      locus.kind === "hopf" ? this.ofHopf(here, kappa, others, floor) : this.ofZeroRoot(here, conditions);
    const indicators: Indicator[] = [
      { value: Math.min(delayMargin(here, spectrum), ...shares) + INSIDE, noise: 0 },
      degenerate,
      double,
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
      right: rescaled(conditions.right, stateUnits, 1),
      left: rescaled(conditions.left, stateUnits, -1),
      pace,
    };
  }

  private ofHopf(
    here: Linearisation,
    kappa: number,
    others: readonly ComplexPair[],
    floor: number,
  ): Degeneracies {
    const double = { value: kappa / this.from.pace, noise: this.tolerance };
    const hopf =
      !this.locus.deflation &&
      kappa > KAPPA.normalForm * this.from.pace &&
      analyseHopf(here.system, here.value, here.state, Math.sqrt(kappa));
    if (!hopf || !Number.isFinite(hopf.form.lyapunov)) return { degenerate: { value: 0, noise: 1 }, double };
    const { lyapunov, c1 } = hopf.form;
    // The coefficient has poles where a real root, or the frequency, passes zero. These factors remove them.
    const factor = others.reduce(
      (all, root) => all * (root[1] === 0 && root[0] > 0 ? -1 : 1) * Math.min(1, modulus(root) / -floor),
      kappa ** 1.5,
    );
    const value = lyapunov * factor;
    const share = (Math.max(LEAST.lyapunov, NOISE.lyapunov * this.precision) * modulus(c1)) / Math.abs(c1[0]);
    return { degenerate: { value, noise: share * Math.abs(value) || 0 }, double, lyapunov };
  }

  private ofZeroRoot(here: Linearisation, { right, left }: Conditions): Degeneracies {
    const pencil = new Pencil(here.terms(), this.stateUnits);
    const [v, w] = [realDirection(right), realDirection(left)];
    const double = {
      value: pairing(complexOf(w), pencil.apply(0, 1, complexOf(v)))[0],
      noise: NOISE.double * this.tolerance,
    };
    if (this.locus.kind !== "fold") return { degenerate: { value: 0, noise: 1 }, double };
    const change = Float64Array.of(0, ...product(v, this.stateUnits));
    const terms = here.bilinear(change, change).map((x, i) => (x * w[i]) / this.stateUnits[i]);
    const size = terms.reduce((sum, x) => sum + Math.abs(x), pencil.matrix.rate * LEAST.cusp);
    return {
      degenerate: { value: terms.reduce((a, b) => a + b), noise: NOISE.cusp * this.precision * size },
      double,
    };
  }

  private at(u: Float64Array, axis: number): Linearisation {
    return checked(linearisedAt(this.locus.system, u, axis));
  }

  /** The derivative of equation i by β. */
  private push(i: number): number {
    return this.locus.unfolded ? this.column.re[i] * this.stateUnits[i] : 0;
  }

  private confine(vector: Float64Array): Float64Array {
    for (let i = 0; i < this.n; i++) if (this.locus.pinned[i]) vector[STATE + i] = 0;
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
        first.map((x, i) => (this.crossing[0] * x + this.crossing[1] * second[i]) / stateUnits[i]),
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
      const moved = new Pencil(criticalTerms(linearisedAt(locus.system, point), locus.deflation), stateUnits);
      const own = parts(pairing(left, moved.apply(omega, 0, right))).map((x) => -x);
      return drift
        ? [...own, pairing(left, addMultiple(slopeAt(point), [-1, 0], moved.apply(0, 0, drift.x)))[0]]
        : own;
    };
    return { values: drift ? [g[0], drift.g[0]] : parts(g), right, left, frozen };
  }

  /** The Jacobian above a last row `border`. That of the conditions comes from forward differences. */
  private factor(u: Float64Array, conditions: Conditions, border: Float64Array): ScaledLu {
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
      const h = DIFFERENCE * Math.sqrt(this.precision) * units[j] * sense;
      const moved = u.with(j, u[j] + h);
      const [before, after] =
        j < STATE + n ? [base, conditions.frozen(moved)] : [conditions.values, this.conditions(moved).values];
      for (const [k, value] of after.entries())
        matrix[(n + k) * size + j] = (value - before[k]) / (moved[j] - u[j]);
    }
    matrix.set(border, size * (size - 1));
    const lu = new ScaledLu(matrix, units);
    if (!lu.regular) throw new ComputationError("the equations of the curve are singular");
    return lu;
  }
}
