// The equations f(x, ..., x, p) = 0 of an equilibrium branch, with u = (p, x).
import { correct } from "../continuation/corrector.js";
import type { Chart, Indicator, Plane, Pose, Sample } from "../continuation/curve.js";
import { ComputationError } from "../errors.js";
import { Random } from "../linalg/random.js";
import { type Factors, factored } from "../linalg/sparse.js";
import {
  type ComplexPair,
  normalised,
  product,
  scale,
  unitVector,
  weightedDistance,
  weightedNorm,
} from "../linalg/vector.js";
import { turnedTowards } from "../model/angles.js";
import type { Free, System } from "../model/system.js";
import { snapToBoundary } from "./boundary.js";
import { Linearisation, linearisedAt } from "./linearisation.js";
import { stateUnit } from "./sizes.js";
import { Spectrum } from "./spectrum.js";
import { delayMargin } from "./step-limits.js";

/** The places of the indicators. The real parts of the roots, in falling order, start at `roots`. */
export const INDICATOR = { fold: 0, branch: 1, domain: 2, roots: 3 } as const;

export interface EquilibriumSample extends Sample {
  readonly spectrum: Spectrum;
  /** The roots right of `floor`, rightmost first. */
  readonly roots: readonly ComplexPair[];
  /** The size that the branch indicator has had lately, away from its zeros. */
  readonly regularity: number;
  /** For the start of a branch: the length of its first step, if the usual one would be too short. */
  readonly firstStep?: number;
  /** For the start of a branch at a simple branch point: the sign that the branch indicator takes on that branch. */
  readonly outward?: number;
  /** For the start of a branch: whether several roots are zero there. */
  readonly multiple?: boolean;
}

/** Where the branch indicator is below this share of its usual size, rounding spoils the tangent. */
export const NEAR_BRANCH_POINT = 1e-6;

/**
 * The determinant of the Jacobian has opposite signs on two branches that lie side by side. If Newton's method changes
 * it by more than this factor, the guess was not clearly nearer to one of them.
 */
const AMBIGUOUS = 1.5;
/** A shorter correction is accepted whatever the determinant does, as it must be at a corner of the model. */
const SHORT_CORRECTION = 1e-9;
/** A range has at least so many `parts` of one unit. At zero the unit is a `usual` share of it, or down to the `least`. */
const PARAMETER_UNIT = { parts: 10, usual: 2e-3, least: 1e-12 };
/** The error of a solution, in units, unless the rounding of a state is more. */
const TOLERANCE = 1e-13;
/** The usual size of the branch indicator falls by at most this factor from one sample to the next. */
const MEMORY = 0.8;
/** A tangent that leaves the value zero of a state by less than this, in units, runs along it. */
export const ALONG_BOUNDARY = 1e-7;
/** This is added to the domain indicator, since zero itself is inside the domain. */
export const INSIDE = 1e-15;
/** The noise of an indicator in `precisions` of the derivatives. That of a fold is `foldLeast` times more, up to `foldMost`. */
const NOISE = { precisions: 1e3, foldLeast: 10, foldMost: 1e-2 };

/** The change of a parameter that counts as large. Near zero it is in proportion to the value, so a wide range hides nothing at its small end. */
export function parameterUnit(system: System, { low, high }: Free, value: number): number {
  const width = high - low;
  const least = Math.min(
    PARAMETER_UNIT.usual * width,
    ...[low, system.startValue].map((x) => (x === 0 ? Infinity : Math.abs(x) + PARAMETER_UNIT.least * width)),
  );
  return Math.min(width / PARAMETER_UNIT.parts, Math.abs(value) + least);
}

/** The same linearisation, unless the model has no value or reads its future there. */
export function checked(here: Linearisation): Linearisation {
  if (!here.finite) throw new ComputationError(here.describeFault());
  if (here.system.delaysAt(here.value).delays.some((delay) => !(delay >= 0)))
    throw new ComputationError("a delay becomes negative");
  return here;
}

function isEquilibriumAtZero(system: System, u: Float64Array): boolean {
  const there = new Linearisation(system, u.slice(1), 0);
  return there.finite && there.settled;
}

/** Clears the rounding from a change of (p, x) in the states that are absent. */
function heldAtZero(change: Float64Array, here: Linearisation): Float64Array {
  if (here.state.includes(0))
    for (const [i, absent] of here.absent().entries()) if (absent) change[i + 1] = 0;
  return change;
}

export class EquilibriumChart implements Chart<EquilibriumSample> {
  /** The change in each entry of u that counts as large. */
  readonly units: Float64Array;
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly reuseBelow = 0;
  /** The first and the latest Jacobian of the solution under way. */
  private first?: Factors;
  private latest?: Factors;

  /**
   * Where several roots are zero (`multiple`), the determinant is of high order in the distance, and differs between a
   * guess and its solution however short the step. It then says nothing about other branches.
   */
  constructor(
    private readonly system: System,
    range: Free,
    private readonly at: Float64Array,
    private readonly multiple = false,
  ) {
    this.units = at.map((x, i) => (i === 0 ? parameterUnit(system, range, x) : stateUnit(system, i - 1, x)));
    this.weights = this.units.map((unit) => 1 / (unit * unit));
    this.tolerance = Math.max(
      TOLERANCE,
      ...this.units.map((unit, i) => (i && Number.EPSILON * Math.abs(at[i])) / unit),
    );
  }

  solve(guess: Float64Array, plane: Plane): Float64Array {
    this.first = undefined;
    const u = correct(this, guess, plane);
    if (this.isAmbiguous() && weightedDistance(this.weights, u, guess) > SHORT_CORRECTION)
      throw new ComputationError("another branch is too close to tell the two apart");
    return u;
  }

  express({ u, tangent }: EquilibriumSample): Pose {
    return { u: turnedTowards(this.system, u, this.at, 1), tangent };
  }

  withinRounding(u: Float64Array): boolean {
    return checked(linearisedAt(this.system, u)).withinRounding;
  }

  linearise(u: Float64Array, normal: Float64Array): () => Float64Array {
    const here = checked(linearisedAt(this.system, u));
    return () => {
      const rhs = new Float64Array(u.length);
      if (here.settled) return rhs;
      const lu = factored(here.bordered(normal), this.units);
      if (!lu.regular) throw new ComputationError("the Jacobian is singular");
      rhs.set(here.f);
      this.first ??= lu;
      this.latest = lu;
      return heldAtZero(lu.solve(scale(rhs, -1)), here);
    };
  }

  describe(u: Float64Array, direction: Float64Array, near?: EquilibriumSample): EquilibriumSample {
    const { system, units, weights } = this;
    const { n, positive } = system;
    snapToBoundary(system, u.subarray(1), u[0], units.subarray(1));
    // Where the parameter multiplies a whole rate, the sign of its rounding would pass for that of a root.
    if (u[0] !== 0 && Math.abs(u[0]) < Number.EPSILON * units[0] && isEquilibriumAtZero(system, u)) u[0] = 0;
    const here = checked(linearisedAt(this.system, u));
    const spectrum = new Spectrum(here);
    const { roots, floor } = spectrum.watched(near);

    const heading = normalised(weights, direction);
    const lu = factored(here.bordered(product(weights, heading)), units);
    const gain = lu.regular ? this.leastGain(lu) : 0;
    const regularity = Math.max(gain, (near?.regularity ?? 0) * MEMORY);
    const sound = gain > NEAR_BRANCH_POINT * regularity;
    const tangent = normalised(weights, sound ? heldAtZero(lu.solve(unitVector(n + 1, n)), here) : heading);

    let lowest = delayMargin(here, spectrum);
    for (let i = 1; i <= n; i++) {
      if (!positive[i - 1]) continue;
      if (u[i] === 0 && Math.abs(tangent[i]) < ALONG_BOUNDARY * units[i]) tangent[i] = 0;
      else lowest = Math.min(lowest, u[i] / units[i]);
    }
    const noise = NOISE.precisions * system.dynamics.precision;
    const indicators: Indicator[] = [
      {
        value: tangent[0] / units[0],
        noise: Math.min(NOISE.foldMost, noise * Math.max(NOISE.foldLeast, spectrum.rate / gain || 0)),
      },
      { value: lu.determinant().sign * gain, noise: noise * regularity, crossing: true },
      { value: lowest + INSIDE, noise: 0 },
      ...roots.map((root) => ({ value: root[0], noise: spectrum.noise(root), place: root })),
    ];
    return { u, tangent, indicators, floor, incomplete: !spectrum.countable, spectrum, roots, regularity };
  }

  private isAmbiguous(): boolean {
    if (this.multiple || !this.first || !this.latest || this.first === this.latest) return false;
    const [before, after] = [this.first.determinant(), this.latest.determinant()];
    return before.sign !== after.sign || Math.abs(after.log - before.log) > Math.log(AMBIGUOUS);
  }

  /** An estimate of the smallest singular value of the scaled Jacobian by (p, x). It vanishes at a branch point. */
  private leastGain(lu: Factors): number {
    const random = new Random();
    const response = (): number => {
      const rhs = this.units.map((_, i) => random.next() * (this.units[i + 1] ?? 0));
      return weightedNorm(this.weights, lu.solve(rhs));
    };
    return 1 / Math.hypot(response(), response());
  }
}
