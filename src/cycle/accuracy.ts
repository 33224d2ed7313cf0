// How accurate an orbit and its multipliers are, and which mesh would suit them. The tolerances for cycles are all here.
import { ComputationError } from "../errors.js";
import { allFinite, type ComplexPair, modulus, norm, scaled } from "../linalg/vector.js";
import { demand, equidistribute, localErrors, MIN_INTERVALS, maxIntervals } from "./adapt.js";
import { PROFILE } from "./collocation.js";
import type { Floquet } from "./floquet.js";
import type { Mesh } from "./mesh.js";
import { type Family, halfRanges, LEAST_SWING, type Orbit } from "./orbit.js";
import type { Shooting } from "./shooting.js";
import { stiffNeeds } from "./stiff-modes.js";
import { missOf } from "./switch-mesh.js";

/** The accuracy that is promised. A result that falls short says so. */
export const PROMISED = { period: 1e-6, extremes: 1e-5, multipliers: 1e-5, bifurcation: 1e-5 };

/** The local errors that a mesh aims at: of the orbit, relative to its swing, and of the Floquet eigenfunctions. */
const AIM = { orbit: 2e-8, eigenfunction: 3e-7 };
/** A step is repeated on a finer mesh when an error exceeds its aim by this factor. */
const TOLERATED = 12;
/** Next to a saddle the orbit barely moves, yet its period hangs on that motion: the aim shrinks with it, to a limit. */
const SLOW = { motion: 1e-2, limit: 1e-4 };
/** The most by which a large defect of the trivial multiplier may tighten the aim. Rounding sets this limit. */
const MAX_STRICTNESS = 300;
/**
 * No interval is made shorter than this share of the fastest time scale. Only a corner of abs, min or max would ask for
 * that, and it moves at every step. The error estimate then says what the corner costs.
 */
const FINEST = 0.01;
/** With a larger defect than this on the finest mesh, the orbit is no solution at all. */
const HOPELESS = 1e-2;
/** The same for a mesh of a size that the user has fixed, and whose errors are the user's to judge. */
const MEANINGLESS = 0.3;
/** Where perturbations grow a thousandfold within the period, local errors count this many times more. */
const SENSITIVE = 10;
/** A need of more parts than this for one interval, which may be infinite, counts as this. */
const MAX_SPLIT = 1e6;

/** Stability is beyond doubt if the error of the multipliers is below this, and below this share of their distance from the unit circle. */
const HARMLESS = 1e-3;
/** A state that hardly takes part is held to this share of the relative swing of the others. */
const MINOR_SWING = 1e-3;
/** The strictness seeks a defect this many times below the promise, and changes within these factors, so that it does not swing. */
const STEERING = { margin: 20, down: 0.5, up: 10 };
/** No local error is asked to be below this share of the values, which is their rounding. */
const ROUNDING = 100 * Number.EPSILON;
/** The monodromy operator is not normal, so its eigenvalues may be wrong by this multiple of the Arnoldi residual. */
const NON_NORMALITY = 10;
/** Among so many neighbours, a relative gap below `close` magnifies errors. One below `equal` is that of a symmetry. */
const CROWDING = { neighbours: 3, close: 0.1, equal: 1e-6 };
/** A mesh is kept up to this ratio of error to aim, unless a new one would have less than this share of its intervals. */
const KEPT = { ratio: 2, share: 0.85 };
/** On an unresolved orbit a small error may be chance, so its ratio to the aim counts as at least this. */
const LEAST_RATIO = 0.5;

/** Factors that divide the aims: that of the orbit alone, and all of them. */
export interface Strictness {
  readonly orbit: number;
  readonly all: number;
  /** Whether finer meshes have been tried to no avail, so that inexact multipliers may pass if stability is beyond doubt. */
  readonly patient?: boolean;
}

export const USUAL: Strictness = { orbit: 1, all: 1 };

export interface Accuracy {
  readonly orbitError: number;
  /** Relative to max(1, modulus): for a multiplier that stands apart from the others, and for the worst one. */
  readonly operatorError: number;
  readonly multiplierError: number;
  /** Whether the errors are tolerable, or the mesh may not grow. */
  readonly resolved: boolean;
  /** For each interval, the ratio of its error to the aim. */
  readonly ratios: Float64Array;
  /** If other collocation points would need fewer intervals: which they are, and the ratios with them. */
  readonly better?: { readonly radau: boolean; readonly ratios: Float64Array };
  /** The strictness for the next orbit. */
  readonly strictness: Strictness;
}

export function assess(
  family: Family,
  orbit: Orbit,
  shooting: Shooting,
  floquet: Floquet,
  strictness: Strictness,
): Accuracy {
  const { mesh, u } = orbit;
  const { degree } = mesh.basis;
  const ranges = halfRanges(orbit);
  const relative = Math.max(...ranges.map((range, i) => range / family.sizes[i]));
  const units = ranges.map((range, i) => {
    const swing = Math.max(range, family.sizes[i] * Math.max(MINOR_SWING * relative, LEAST_SWING));
    return family.logarithmic[i] || family.bounds[i] ? Math.min(1, swing) : swing;
  });
  const needed = (floquet.defect * strictness.all) / (PROMISED.multipliers / STEERING.margin);
  const change = Math.min(STEERING.up, Math.max(STEERING.down, needed));
  const next = Math.min(MAX_STRICTNESS, Math.max(1, strictness.orbit * change));
  const rounding = ranges.reduce(
    (most, range, i) => Math.max(most, (range + Math.abs(u[PROFILE + i])) / units[i]),
    0,
  );

  const weight = floquet.sensitive ? SENSITIVE : 1;
  const gains = shooting.gains(units, false);
  const { errors, changes } = localErrors(mesh, u.subarray(PROFILE), units);
  let fastest = 2 * Math.PI;
  for (let j = 0; j < mesh.intervals; j++) fastest = Math.max(fastest, gains[j] / mesh.width(j));
  const aims = changes.map((change) => {
    const slowness = family.turns ? 1 : Math.min(1, Math.max(SLOW.limit, change / SLOW.motion));
    return Math.max((AIM.orbit * slowness) / Math.max(next, strictness.all, weight), ROUNDING * rounding);
  });
  const stiff = stiffNeeds(
    family,
    shooting,
    gains,
    (j) => (errors[j] / aims[j]) ** (1 / (degree + 1)),
    floquet.multipliers.length === 0,
  );
  const ratioOf = (split: number): number => Math.min(MAX_SPLIT, split) ** (degree + 1);
  const missed = missOf(mesh);
  let orbitError = missed;
  let worstOfOrbit = 0;
  const ratios = new Float64Array(mesh.intervals);
  for (let j = 0; j < mesh.intervals; j++) {
    const error = errors[j];
    const aim = aims[j];
    const most = Math.max(1, (mesh.width(j) * fastest) / FINEST) ** (degree + 1);
    const split = stiff ? ratioOf(stiff.splits[j]) : 0;
    const ofEigenfunctions = (floquet.roughness[j] * Math.max(strictness.all, weight)) / AIM.eigenfunction;
    ratios[j] = Math.max(split, Math.min(most, Math.max(error / aim, ofEigenfunctions)));
    const relaxed = Math.max(strictness.all, weight) / Math.max(next, strictness.all, weight);
    worstOfOrbit = Math.max(worstOfOrbit, Math.min(most, (relaxed * error) / aim), split);
    orbitError = Math.max(orbitError, error);
  }
  if (!allFinite(ratios) || !Number.isFinite(floquet.defect))
    throw new ComputationError("the orbit has no amplitude");
  const operatorError = Math.max(
    floquet.defect,
    weight * norm(floquet.roughness),
    weight * orbitError,
    NON_NORMALITY * floquet.residual,
  );
  const passes =
    strictness.patient === true &&
    worstOfOrbit < TOLERATED &&
    operatorError < HARMLESS * Math.min(1, ...floquet.multipliers.map((z) => Math.abs(modulus(z) - 1)));
  const settled =
    ratios.every((ratio) => ratio < TOLERATED) &&
    floquet.defect < (strictness.orbit === MAX_STRICTNESS ? HOPELESS : PROMISED.multipliers / 2);
  const finest = mesh.intervals >= maxIntervals(mesh) && !stiff?.better && floquet.defect < HOPELESS;
  return {
    orbitError,
    operatorError,
    multiplierError: Math.max(
      floquet.noise,
      stiff?.hides ? 1 : 0,
      Math.min(
        operatorError *
          Math.min(floquet.overlap ?? Infinity, crowding(floquet.multipliers, family.isotropy !== undefined)),
        Math.max(operatorError, Math.sqrt(operatorError)),
      ),
    ),
    resolved:
      missed === 0 &&
      (family.intervals === undefined ? settled || passes || finest : floquet.defect < MEANINGLESS),
    ratios,
    // The eigenfunctions of false multipliers say nothing about the next mesh.
    better: stiff?.better && {
      radau: !mesh.basis.radau,
      ratios: stiff.better.map((split, j) => Math.max(ratioOf(split), errors[j] / aims[j], LEAST_RATIO)),
    },
    strictness: { ...strictness, orbit: next },
  };
}

/**
 * The factor by which two multipliers that are about to collide magnify an error. Those that leave 1 together at the
 * birth of a `pattern` have independent eigenfunctions there, and act on each other no more than they have moved.
 */
function crowding(multipliers: readonly ComplexPair[], pattern: boolean): number {
  let factor = 1;
  multipliers.forEach(([re, im], i) => {
    // Multipliers that are close in the plane are close in the list, which is sorted by modulus.
    for (const other of multipliers.slice(i + 1, i + 1 + CROWDING.neighbours)) {
      const gap = Math.hypot(other[0] - re, other[1] - im) / Math.hypot(re, im);
      const coupling = Math.min(1, Math.hypot(re, im), pattern ? Math.hypot(re - 1, im) : 1);
      if (gap > CROWDING.equal) factor = Math.max(factor, (CROWDING.close * coupling) / gap);
    }
  });
  return factor;
}

/** The mesh for orbits near this one: its own, while that is neither too coarse nor wasteful. A `margin` divides the aims. */
export function suitableMesh(family: Family, given: Mesh, accuracy: Accuracy, margin = 1): Mesh {
  const { resolved, better } = accuracy;
  const ratios = scaled((better ?? accuracy).ratios, margin);
  const mesh = better ? given.withPoints(better.radau) : given;
  const order = mesh.basis.degree + 1;
  const mean = (ratios.reduce((sum, ratio) => sum + ratio ** (1 / order), 0) / ratios.length) ** order;
  const worst = ratios.reduce((a, b) => Math.max(a, b));
  if (family.intervals !== undefined) {
    if (!(worst > TOLERATED * mean) && missOf(mesh) === 0) return mesh;
    return equidistribute(
      mesh,
      demand(
        mesh,
        ratios.map((ratio) => ratio / mean),
      ),
      family.intervals,
    );
  }
  const demands = demand(mesh, resolved ? ratios : ratios.map((ratio) => Math.max(ratio, LEAST_RATIO)));
  const total = Math.ceil(demands.reduce((a, b) => a + b));
  const intervals = Math.min(maxIntervals(mesh), Math.max(MIN_INTERVALS, total));
  const keep = resolved && worst < KEPT.ratio && intervals > KEPT.share * mesh.intervals;
  return keep ? mesh : equidistribute(mesh, demands, intervals);
}
