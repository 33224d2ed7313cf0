// The collocation equations on one mesh, with an integral phase condition, as a chart for the continuation loop.
// A forced orbit has no free phase. Its condition holds the period still instead, which the forcing then sets.

import { correct } from "../continuation/corrector.js";
import type { Chart, Indicator, Plane, Pose, Sample } from "../continuation/curve.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { BY_PARAMETER, BY_PERIOD, RESIDUAL } from "../kernels/layout.js";
import { heap } from "../linalg/heap.js";
import { Random } from "../linalg/random.js";
import {
  type ComplexPair,
  dot,
  modulus,
  normalised,
  product,
  scale,
  shifted,
  weightedNorm,
} from "../linalg/vector.js";
import { driftsOf, generatorAt } from "../model/drift.js";
import type { System } from "../model/system.js";
import { type Accuracy, assess, USUAL } from "./accuracy.js";
import { pinned } from "./adapt.js";
import { Collocation, PERIOD, PROFILE } from "./collocation.js";
import { solverOf } from "./drift.js";
import { type Floquet, floquet } from "./floquet.js";
import { symmetrised } from "./isotropy.js";
import type { Mesh } from "./mesh.js";
import {
  closeAngles,
  type Family,
  flowOf,
  halfRanges,
  type Orbit,
  transfer,
  unitsOf,
  withoutStates,
} from "./orbit.js";
import type { PeriodicSolver } from "./periodic-solver.js";
import { Shooting } from "./shooting.js";
import { pinsOf } from "./switch-mesh.js";
import { withoutNearest } from "./weak.js";

/** The places of the indicators. The logarithms of the moduli of the multipliers, in falling order, start at `moduli`. */
export const INDICATOR = { fold: 0, plusOne: 1, minusOne: 2, delay: 3, moduli: 4 } as const;

/** At a bifurcation, the critical multiplier is brought this near the unit circle, however fast it moves. */
export const CRITICAL = 1e-5;

/** An orbit with its direction along the branch. One at a Hopf point is `flat`: its tangent has its shape. */
export type Heading = Orbit & Pose & Pick<Sample, "singular"> & { readonly flat?: boolean };

export interface CycleSample extends Sample, Heading {
  /** The derivative y' of the profile. */
  readonly flow: Float64Array;
  /** If the mesh has moved in the step that led here: as it was at the start of that step. */
  readonly movedFrom?: Mesh;
  /** The Hopf point, if the orbit is one. */
  readonly hopf?: Hopf;
  readonly floquet: Floquet;
  readonly accuracy: Accuracy;
}

/** An orbit from which a branch sets out. */
export interface CycleStart {
  readonly family: Family;
  readonly sample: CycleSample;
}

/**
 * The relative residuals of the linear solves. Newton's method corrects its own errors; nothing corrects a tangent. A Newton
 * step below `negligible` is the last one, and is solved no better than one of that size. Growth within `segments` inflates
 * the residual, so they need that share of the tolerance. Rounding allows none below `least`.
 */
const LINEAR_TOLERANCE = { newton: 1e-5, tangent: 1e-9, negligible: 1e-7, segments: 1e-3, least: 1e-10 };
/** A response with this `gain` is nothing but rounding, and is taken again this far `beside` the point. */
const EXACTLY_SINGULAR = { gain: 1e14, beside: 1e-7 };
/** What happens in an interval narrower than this hardly shows in the metric. */
const OVERLOOKED = 1e-5;
/** Beside a multiplier above this, a real one can pass the whole unit circle in a tiny part of a step. */
const VERY_UNSTABLE = 1e3;
/** With more noise than this, a huge multiplier has no sign. */
const UNSIGNED = 0.01;
/** About the most multipliers listed for an ordinary point of a branch. */
const MOST_MULTIPLIERS = 40;
/** The noise of the indicators of multipliers lies between rounding and a level that would hide every crossing. */
const NOISE = { least: 1e-9, most: 0.2 };
/** The same for the fold indicator, whose noise grows with this multiple of the error of the orbit. */
const FOLD_NOISE = { least: 1e-7, most: 1e-3, ofOrbit: 3 };
/** A delay that only touches zero, as a square does, seems to pass it by at most this share of its greatest value. */
const DELAY_NOISE = 1e-6;

export class CycleChart implements Chart<CycleSample> {
  readonly weights: Float64Array;
  readonly tolerance = 1e-10;
  readonly reuseBelow = 0.05;
  /** The change that counts as large in the parameter and the period, and in each state. */
  readonly units: readonly [number, number];
  readonly stateUnits: Float64Array;
  readonly collocation: Collocation;
  readonly continues: boolean;
  readonly mesh: Mesh;
  private readonly inverseWeights: Float64Array;
  private readonly anchor: Pose;
  private readonly phase: Float64Array;
  /** Where the last linearisation was cut. The solution that it led to is cut in the same places. */
  private cuts?: Int32Array;
  private solver?: PeriodicSolver;

  constructor(
    private readonly family: Family,
    given: Mesh,
    private readonly from: Heading,
    private readonly strictness = USUAL,
    private readonly mostMultipliers = family.mostMultipliers ?? MOST_MULTIPLIERS,
  ) {
    const { n } = family.system;
    const pins = family.turns && !given.pins && pinsOf(family.system, family.turns, from.u[0]);
    const mesh = pins ? pinned(given, pins) : given;
    this.mesh = mesh;
    this.continues = !("movedFrom" in from);
    this.units = [family.parameterUnit, from.u[PERIOD] / 2];
    this.stateUnits = unitsOf(family, from);
    this.collocation = new Collocation(family, mesh, this.stateUnits);
    this.anchor = this.moved(from);
    this.weights = new Float64Array(PROFILE + mesh.length);
    this.weights.set(this.units.map((unit) => unit ** -2));
    this.inverseWeights = this.weights.slice();
    this.inverseWeights.set(this.units.map((unit) => unit ** 2));
    if (family.turns) this.weights[PERIOD] = 0;
    const quadrature = mesh.quadrature();
    // The last node stands for the first as well.
    quadrature[mesh.nodes] += quadrature[0];
    for (let i = 0; i < n; i++) {
      const weight = 1 / (n * this.stateUnits[i] ** 2);
      for (let node = 1, k = PROFILE + n + i; node <= mesh.nodes; node++, k += n) {
        this.weights[k] = quadrature[node] * weight;
        this.inverseWeights[k] = 1 / this.weights[k];
      }
    }
    this.phase = this.phaseRow(from.flat ? this.anchor.tangent : this.anchor.u);
  }

  /** The same chart for a family that differs only in the values of other parameters. */
  withFamily(family: Family): CycleChart {
    const collocation = new Collocation(family, this.mesh, this.stateUnits);
    return Object.assign(Object.create(CycleChart.prototype), this, { family, collocation });
  }

  solve(guess: Float64Array, plane: Plane): Float64Array {
    return correct(this, closeAngles(this.family.system, guess), plane);
  }

  peak(delta: Float64Array): number {
    if (this.mesh.narrowest > OVERLOOKED) return 0;
    const { n } = this.mesh;
    let peak = 0;
    for (let k = PROFILE; k < delta.length; k++)
      peak = Math.max(peak, Math.abs(delta[k]) / this.stateUnits[(k - PROFILE) % n]);
    return peak;
  }

  express(sample: Heading): Pose {
    return sample === this.from ? this.anchor : this.moved(sample);
  }

  guessFrom({ mesh, u, movedFrom }: CycleSample): Float64Array | undefined {
    return movedFrom ? undefined : transfer(u, mesh, this.collocation.meshAt(u[0]));
  }

  linearise(u: Float64Array, normal: Float64Array): (u: Float64Array, system?: System) => Float64Array {
    const { collocation } = this;
    const { turns } = this.family;
    const border = this.normalised(normal.slice());
    const shooting = this.prepare(u);
    const solver = this.bordered(shooting, [border, this.phase]);
    // A small orbit decides the parameter only weakly.
    const swing = turns
      ? 1
      : Math.max(...halfRanges({ mesh: this.mesh, u }).map((range, i) => range / this.stateUnits[i]));
    const tolerance = Math.max(
      LINEAR_TOLERANCE.least,
      LINEAR_TOLERANCE.newton * Math.min(1, swing) * (shooting.segments > 1 ? LINEAR_TOLERANCE.segments : 1),
    );
    let evaluated = true;
    return (current, system) => {
      if (!evaluated) collocation.evaluate(current, system);
      evaluated = false;
      const drift = turns ? 0 : dot(this.phase, current) - dot(this.phase, this.anchor.u);
      const enough = tolerance * LINEAR_TOLERANCE.negligible;
      return this.confined(solver.solve(collocation.field(RESIDUAL), [0, -drift], tolerance, enough));
    };
  }

  describe(u: Float64Array, direction: Float64Array, near?: CycleSample): CycleSample {
    return this.describeAcross(u, product(this.weights, direction), near);
  }

  /** The same, with a tangent on the positive side of a row. */
  describeAcross(u: Float64Array, row: Float64Array, near?: CycleSample): CycleSample {
    const shooting = this.prepare(u, this.cuts);
    const normal = this.normalised(row);
    // With its own phase condition, the tangent holds no shift in time.
    const phase = this.phaseRow(u);
    this.bordered(shooting, [normal, phase]);
    const tangent = this.response(undefined, 1);
    const { mesh } = this.collocation;
    const rough = flowOf({ mesh, u });
    if (this.family.turns) return this.complete({ mesh, u, tangent }, shooting, rough, near);
    // The shift in time as the discrete equations have it: more accurate than the derivative of the polynomials.
    const [along, shift] = [normal, phase].map((border) => dot(rough, border.subarray(PROFILE)));
    const flow = this.response(undefined, along, shift).subarray(PROFILE);
    return this.complete({ mesh, u, tangent }, shooting, flow, near);
  }

  /** At the last linearisation: the change of u that cancels a change of the residual, goes `along` its border, and has a `shift` in time. */
  response(change: Float64Array | undefined, along: number, shift = 0): Float64Array {
    if (!this.solver) throw new Error("a response was asked for before any linearisation");
    const response = this.solver.solve(
      change ? heap.put(change) : 0,
      [along, shift],
      LINEAR_TOLERANCE.tangent,
    );
    return this.confined(response);
  }

  /** Completes an orbit whose tangent is known. Without a `flow`, that is the derivative of its polynomials. */
  describeKnown(orbit: Heading, near?: CycleSample, flow = flowOf(orbit)): CycleSample {
    return this.complete(orbit, this.prepare(orbit.u), flow, near);
  }

  describeKnownPose({ u, tangent }: Pose, near: CycleSample): CycleSample {
    return this.describeKnown({ mesh: this.collocation.meshAt(u[0]), u, tangent: tangent.slice() }, near);
  }

  /**
   * The response to a seeded forcing. Towards a branch point its size, the `gain`, grows without bound, and its unit
   * `direction` becomes that of the other branch.
   */
  seededResponse({ u, tangent }: Pose): { direction: Float64Array; gain: number } {
    const borders = [this.normalised(product(this.weights, tangent)), this.phaseRow(u)];
    const responseAt = (place: Float64Array): Float64Array => {
      const solver = this.bordered(this.prepare(place), borders);
      const forcing = heap.put(new Random().vector(this.collocation.equations));
      return solver.solve(forcing, [0, 0], LINEAR_TOLERANCE.newton);
    };
    let response = responseAt(u);
    if (!(weightedNorm(this.weights, response) < EXACTLY_SINGULAR.gain))
      response = responseAt(shifted(u, EXACTLY_SINGULAR.beside, normalised(this.weights, tangent)));
    return { direction: normalised(this.weights, response), gain: weightedNorm(this.weights, response) };
  }

  /** Adds the multipliers, the errors and the indicators to the orbit that `shooting` has linearised. */
  complete(orbit: Heading, shooting: Shooting, flow: Float64Array, near?: CycleSample): CycleSample {
    const tangent = scale(orbit.tangent, 1 / (weightedNorm(this.weights, orbit.tangent) || 1));
    [orbit.u[PERIOD]] = this.collocation.periodAt(orbit.u);
    const generators = driftsOf(this.family.system).map((drift) =>
      generatorAt(drift, orbit.u.subarray(PROFILE), this.mesh.n),
    );
    const spectrum = floquet(
      shooting,
      this.family.turns ? [] : [flow, ...generators],
      this.mostMultipliers,
      near?.floquet.hint,
      this.family.isotropy !== undefined,
    );
    const shape = orbit.flat ? { mesh: this.mesh, u: tangent } : orbit;
    const accuracy = assess(this.family, shape, shooting, spectrum, this.strictness);
    const noise = Math.min(NOISE.most, Math.max(NOISE.least, accuracy.operatorError));
    const { isotropy } = this.family;
    const listed = withoutNearest(spectrum.multipliers, isotropy?.weak);
    const watched = listed.filter((multiplier) => modulus(multiplier) >= spectrum.floor);
    const signNoise = spectrum.noise > UNSIGNED || !spectrum.countable ? 1 : noise;
    const foldNoise = Math.min(FOLD_NOISE.most, FOLD_NOISE.least + FOLD_NOISE.ofOrbit * accuracy.orbitError);
    const indicators: Indicator[] = [
      { value: tangent[0] / this.units[0], noise: foldNoise },
      nearness(listed, 1, spectrum.floor, signNoise, isotropy !== undefined),
      nearness(listed, -1, spectrum.floor, signNoise),
      { value: spectrum.bounds.shortest.share, noise: DELAY_NOISE },
      ...watched.map((multiplier) => ({
        value: Math.log(modulus(multiplier)),
        noise,
        place: multiplier,
        within: multiplier[1] === 0 ? CRITICAL : undefined,
      })),
    ];
    const floor = Math.log(spectrum.floor);
    return {
      ...orbit,
      tangent,
      flow,
      indicators,
      floor,
      incomplete: !spectrum.countable,
      coarse: !accuracy.resolved,
      floquet: spectrum,
      accuracy,
    };
  }

  private prepare(u: Float64Array, cuts?: Int32Array): Shooting {
    const shooting = new Shooting(this.collocation, u, cuts);
    this.cuts = shooting.cuts;
    return shooting;
  }

  /** The solver with the parameter and the period as its extra unknowns. */
  private bordered(shooting: Shooting, borders: readonly Float64Array[]): PeriodicSolver {
    const unknowns = [BY_PARAMETER, BY_PERIOD].map((field, k) => ({
      column: this.collocation.field(field),
      unit: this.units[k],
    }));
    this.solver = solverOf(this.family.system, shooting, unknowns, borders);
    return this.solver;
  }

  private moved({ mesh, u, tangent }: Heading): Pose {
    const own = this.collocation.meshAt(u[0]);
    const { isotropy } = this.family;
    const move = (vector: Float64Array): Float64Array =>
      symmetrised(transfer(isotropy ? vector.slice() : vector, mesh, own), own, isotropy);
    return { u: move(u), tangent: move(tangent) };
  }

  /** A change without the parts that would lift an absent state off zero, or break the symmetry. */
  confined(change: Float64Array): Float64Array {
    const { absent, isotropy } = this.family;
    return symmetrised(withoutStates(change, absent), this.mesh, isotropy);
  }

  /** The row of ∫ v · reference' in scaled states. */
  phaseRow(reference: Float64Array): Float64Array {
    const row = new Float64Array(this.weights.length);
    if (this.family.turns) row[PERIOD] = 1;
    else row.set(this.mesh.pairing(reference.subarray(PROFILE), this.stateUnits), PROFILE);
    return this.normalised(row);
  }

  /** Scales a row in place, so that its largest value on a vector of unit length is 1. */
  private normalised(row: Float64Array): Float64Array {
    return scale(row, 1 / weightedNorm(this.inverseWeights, row));
  }
}

/** |det(M - target)| over the given multipliers. */
export function distanceProduct(multipliers: readonly ComplexPair[], target: number): number {
  return multipliers.reduce((all, [re, im]) => all * Math.hypot(re - target, im), 1);
}

/**
 * The product of the two least distances from a multiplier to `target` (1 or -1), with a sign that changes when a real
 * one passes it. Unlike the moduli, it stays smooth where a complex pair lands on the real axis next to the target.
 * Where a symmetry `crowds` multipliers there, the product would drown in the noise, and only the least distance counts.
 */
export function nearness(
  listed: readonly ComplexPair[],
  target: number,
  floor: number,
  noise: number,
  crowds = false,
): Indicator {
  const multipliers = listed.filter((multiplier) => modulus(multiplier) >= floor);
  const cap = 1 - floor;
  const [first = cap, second = cap] = multipliers
    .map(([re, im]) => Math.min(cap, Math.hypot(re - target, im)))
    .sort((a, b) => a - b);
  const beyond = multipliers.filter(([re, im]) => im === 0 && re * target > 1).length;
  const sign = beyond % 2 ? -1 : 1;
  const value = crowds ? sign * first : (sign * first * second) / cap;
  const smooth = sign * Math.min(distanceProduct(listed, target), Number.MAX_VALUE / 4);
  const levelled = first === cap;
  const sheer = levelled && multipliers.length > 0 && modulus(multipliers[0]) > VERY_UNSTABLE;
  return {
    value,
    noise,
    crossing: target === 1,
    within: CRITICAL,
    smooth,
    levelled,
    unbounded: sheer ? smooth : undefined,
  };
}
