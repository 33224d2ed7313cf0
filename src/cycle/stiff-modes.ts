// What modes that are much faster than the orbit ask of a mesh, and which collocation points suit them.
// Growth that an interval cannot follow would hide an unstable multiplier, and too little damping would feign one.
// Gauss points hardly damp a fast mode, so they need a fine mesh if it decays. Radau points damp every fast mode, so
// they need a mesh that follows all that might not decay.
import { attempt } from "../errors.js";
import { total } from "../linalg/vector.js";
import { Collocation } from "./collocation.js";
import { LISTED_MODULUS } from "./leading.js";
import type { Mesh } from "./mesh.js";
import { type Family, type Orbit, unitsOf } from "./orbit.js";
import { Shooting } from "./shooting.js";

/** The exponent by which a period must damp a stiff mode, beyond this multiple of the exponent by which it may grow. */
const STIFF_DAMPING = { exponent: 20, overGrowth: 2 };
/** Radau points are taken when Gauss points need this many times their intervals, and left when they need as many. */
const RADAU_GAIN = 1.5;
/** An unstable multiplier that a period damps by a smaller exponent than this is still listed. Its eigenfunction then refines the mesh. */
const HIDDEN = -Math.log(LISTED_MODULUS);
/** A mesh passes with intervals that are up to this many times as long as it aims at. */
const OVERLONG = 1.45;

export interface StiffNeeds {
  /** Into how many parts each interval should be split. */
  readonly splits: Float64Array;
  /** Whether Radau points might have damped a mode that does not decay. */
  readonly hides?: boolean;
  /** The same with the other collocation points, if those are better. */
  readonly better?: Float64Array;
}

/**
 * Undefined if no mode is fast. `needed` gives the parts that the orbit itself asks of an interval. If the mesh
 * `listsNone` of the multipliers, since all are negligible, it feigns none, and needs no more damping than it has.
 */
export function stiffNeeds(
  { system, intervals }: Family,
  shooting: Shooting,
  gains: Float64Array,
  needed: (interval: number) => number,
  listsNone = false,
): StiffNeeds | undefined {
  const { degree, radau } = shooting.collocation.mesh.basis;
  if (gains.every((gain) => gain < degree / 2)) return undefined;
  const sensitive = shooting.segments > 1;
  const least = degree / 4;
  const most = listsNone ? 1 : Infinity;
  const growth = (): Float64Array => gains.map((_, j) => (sensitive ? shooting.growth(j, least) : 0));
  if (intervals !== undefined || system.dynamics.algebraic.includes(true))
    return { splits: splitsFor(shooting, false, most, growth()) };

  const cost = (splits: Float64Array): number => total(splits.map((own, j) => Math.max(own, needed(j))));
  const atRadau = (bounds: Float64Array): Float64Array => {
    const turn = Math.min(degree, harmlessTurn(total(bounds), degree) / OVERLONG);
    const followed = bounds.map((bound) => (bound * degree) / turn);
    return splitsFor(shooting, true, radau ? most : Infinity, followed, sensitive ? total(bounds) : 0);
  };
  if (radau) {
    const bounds = shooting.undamped(least);
    const splits = atRadau(bounds);
    const hides = total(bounds.map((bound) => falseDamping(bound, degree))) > HIDDEN;
    // Without growth, which is costly to find, this is the least that Gauss points need.
    const none = new Float64Array(gains.length);
    if (cost(splits) <= cost(splitsFor(shooting, false, Infinity, none))) return { splits, hides };
    const other = splitsFor(shooting, false, Infinity, growth());
    if (cost(splits) <= cost(other)) return { splits, hides };
    return { splits, hides, better: other };
  }
  const splits = splitsFor(shooting, false, most, growth());
  const saves = (other: Float64Array): boolean => RADAU_GAIN * cost(other) < cost(splits);
  const other = saves(new Float64Array(gains.length)) ? atRadau(shooting.undamped(least)) : splits;
  return saves(other) ? { splits, better: other } : { splits };
}

/** The exponent by which an interval with Radau points damps an oscillation that turns by z in it: |R(iz)|⁻² ≈ 1 + (c zᵐ)². */
function falseDamping(z: number, degree: number): number {
  let term = 1;
  for (let k = degree; k < 2 * degree; k++) term *= z / k;
  return Math.log1p(term * term) / 2;
}

/** The turn in one interval at which an oscillation that turns by `whole` in a period is damped by at most `HIDDEN`. */
function harmlessTurn(whole: number, degree: number): number {
  return whole < Infinity ? (HIDDEN / (whole * falseDamping(1, degree))) ** (1 / (2 * degree - 1)) : degree;
}

/** Each interval must follow the exponent in `followed`, and the period must damp more than perturbations can grow, in at `most` so many parts. */
function splitsFor(
  shooting: Shooting,
  radau: boolean,
  most: number,
  followed: Float64Array,
  growth = total(followed),
): Float64Array {
  const { degree } = shooting.collocation.mesh.basis;
  const { exponent, excess } = shooting.damping(radau);
  const lack =
    exponent < Infinity ? (STIFF_DAMPING.exponent + STIFF_DAMPING.overGrowth * growth) / exponent : 0;
  // At Gauss points the damping of an interval is in proportion to its inverse length. At Radau points it hardly depends on that.
  const parts = radau ? lack : Math.sqrt(lack);
  return followed.map((z, j) => Math.max(z / degree, Math.min(excess[j], parts, most)));
}

/** The mesh of a first orbit with the points that suit it. Undamped modes would give it a false multiplier for each state. */
export function withSuitablePoints(family: Family, orbit: Orbit): Mesh {
  const { mesh, u } = orbit;
  const units = unitsOf(family, orbit);
  const shooting = attempt(() => new Shooting(new Collocation(family, mesh, units), u));
  const needs = shooting && stiffNeeds(family, shooting, shooting.gains(units, false), () => 1);
  return needs?.better ? mesh.withPoints(!mesh.basis.radau) : mesh;
}
