// One step on a curve of bifurcations of equilibria: its solutions, also where another curve crosses, and their indicators.

import { Bridge, SAME_CURVE } from "../continuation/bridge.js";
import { correct } from "../continuation/corrector.js";
import type { Chart, Indicator, Plane, Pose, Sample } from "../continuation/curve.js";
import { attempt, ComputationError } from "../errors.js";
import type { ScaledLu } from "../linalg/lu.js";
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
} from "../linalg/vector.js";
import { turnedTowards } from "../model/angles.js";
import { INSIDE } from "./chart.js";
import type { Linearisation } from "./linearisation.js";
import { type Anchor, type Conditions, DIFFERENCE, LocusEquations, STATE } from "./locus-equations.js";
import { type Degeneracy, hopfDegeneracy, UNUSED, zeroRootDegeneracy } from "./locus-indicators.js";
import { rescaled } from "./pencil.js";
import { Spectrum } from "./spectrum.js";
import { delayMargin } from "./step-limits.js";

/** The pace of κ is this many times below κ, or below the squared margin for roots on a curve that starts at κ = 0. */
export const PACE = { usual: 10, fromZero: 100 };
/** The error of a solution: so many `precisions` of the derivatives, and no less than the `least`. Nearly singular equations are `noisy`. */
const TOLERANCE = { precisions: 10, least: 1e-12, noisy: 1e-8 };
/** A Jacobian is costly, and is kept while each correction is below this share of the last. */
const REUSE_BELOW = 0.02;
/** A careful chart lets so many corrections grow. */
const SETBACKS = 4;
/** The least κ that has a normal form, as a share of the pace. */
const NORMAL_FORM = 1e-8;
/** The noise of a `root` in that of the spectrum, of a `double` zero in tolerances, and of a `crossing` in forward differences. */
const NOISE = { root: 100, double: 10, crossing: 100 };
/** The usual size of the crossing indicator falls by at most this factor from one sample to the next. */
const MEMORY = 0.8;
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

/** A point of the curve with its Jacobian, whose last row is near the tangent. */
export interface Solved extends Pose {
  readonly conditions: Conditions;
  readonly lu: ScaledLu;
}

export class LocusChart extends LocusEquations implements Chart<LocusSample> {
  readonly tolerance = Math.max(TOLERANCE.least, TOLERANCE.precisions * this.precision);
  readonly reuseBelow = REUSE_BELOW;
  readonly noise = TOLERANCE.noisy;
  private readonly bridge = new Bridge(this);
  /** The last solution, which is described next. */
  private solved?: Solved;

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
      if (deflation || !(double.value > NORMAL_FORM)) return { degenerate: UNUSED, double };
      return { ...hopfDegeneracy(here, Math.sqrt(kappa), others, floor), double };
    }
    const { degenerate, slope } = zeroRootDegeneracy(here, this.stateUnits, conditions);
    const double = { value: slope, noise: NOISE.double * this.tolerance };
    return { degenerate: kind === "fold" ? degenerate : UNUSED, double };
  }
}

function regular(lu: ScaledLu): ScaledLu {
  if (!lu.regular) throw new ComputationError("the equations of the curve are singular");
  return lu;
}
