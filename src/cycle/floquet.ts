// Floquet multipliers: the eigenvalues of the monodromy operator, which one sweep applies.
// Trivial multipliers are removed by their known eigenfunctions, such as y', so another multiplier at 1 stays sharp.
import { LEAST_DAMPING } from "../equilibrium/spectrum.js";
import { dominantOf, LARGEST_MODULUS } from "../linalg/dominant.js";
import { heap } from "../linalg/heap.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import {
  DECISIVE_MODULUS,
  FIRST_HINT,
  type KrylovHint,
  LISTED_MODULUS,
  leadingMultipliers,
  nextHint,
} from "./leading.js";
import type { MemoryBounds } from "./memory-bounds.js";
import { overlapOf } from "./overlap.js";
import type { Shooting } from "./shooting.js";
import { transverseFactors } from "./transverse.js";

/** A list of at least so many multipliers has been asked for by the user. */
const LONG_LIST = 100;
/** Multipliers pile up on the essential circle. The list stops at this power of its radius, and a `long` one goes nearer. */
const CLEARANCE = { usual: 0.5, long: 0.93 };
/** The weight of the errors in a multiplier whose modulus is cut off, so that only its sign is given. */
const CUT_OFF = 1e-4;
/**
 * An error in a neutral direction shifts each multiplier by this multiple of it, in proportion to itself. It may also show as
 * a false multiplier, of at most this share of it. That one would be found, so little of it can be `hidden` beyond the largest.
 */
const NEUTRAL_ERROR = { shift: 10, share: 0.05, hidden: 1e-5 };

export interface Floquet {
  /** By falling modulus, without the trivial ones. */
  readonly multipliers: ComplexPair[];
  /** The list is complete from this modulus up. */
  readonly floor: number;
  readonly bounds: MemoryBounds;
  /** Whether the essential circle lies so far inside the unit circle that the multipliers have been computed. */
  readonly countable: boolean;
  /** How far the trivial multipliers are from being exact, and the Arnoldi residual. */
  readonly defect: number;
  readonly residual: number;
  /** The relative error that small errors on the way cause in the huge multipliers. After a slow passage, they may keep only their order of magnitude. */
  readonly noise: number;
  /** For each interval, the relative interpolation error of the eigenfunctions, weighted by their multipliers. */
  readonly roughness: Float64Array;
  /** Whether perturbations grow so much within the period that it had to be cut into segments. */
  readonly sensitive: boolean;
  readonly hint: KrylovHint;
  /** If it was measured: the most by which close multipliers magnify an error. */
  readonly overlap?: number;
}

/**
 * `neutral` holds the eigenfunctions of the trivial multipliers, such as the derivative of an autonomous orbit.
 * A long delay has very many multipliers: at most about `most` are listed.
 */
export function floquet(
  shooting: Shooting,
  neutral: readonly Float64Array[],
  most: number,
  hint = FIRST_HINT,
  measuresOverlap = false,
): Floquet {
  const { mesh, units } = shooting.collocation;
  const roughness = new Float64Array(mesh.intervals);
  const sensitive = shooting.segments > 1;
  const bounds = shooting.collocation.bounds();
  const countable = bounds.damping > LEAST_DAMPING;
  const least = Math.max(
    bounds.essential ** (most < LONG_LIST ? CLEARANCE.usual : CLEARANCE.long),
    Math.min(DECISIVE_MODULUS, bounds.truncation),
  );
  if (most === 0 || !countable)
    return {
      bounds,
      countable,
      multipliers: [],
      floor: LISTED_MODULUS,
      defect: 0,
      residual: 0,
      noise: 0,
      roughness,
      sensitive,
      hint,
    };
  const factors = transverseFactors(shooting, neutral);
  const dominant = dominantOf(factors);

  const periods = -shooting.earliest(0) / mesh.nodes;
  const found = leadingMultipliers(
    shooting,
    factors,
    dominant,
    { most, least, periods, symmetric: units.length > 2, short: hint.cut === true && most < LONG_LIST },
    hint,
  );
  const { arnoldi, values, listed, groups, residual, floor } = found;

  const multipliers = [...dominant.values, ...listed].sort((a, b) => modulus(b) - modulus(a) || b[1] - a[1]);
  const largest = modulus(multipliers[0] ?? values[0] ?? [0, 0]);
  const pieces = factors.reduce((sum, factor) => sum + factor.pieces, 0);
  const { shift, share, hidden } = NEUTRAL_ERROR;
  const missed = factors.reduce((sum, factor) => sum + factor.defect(), 0);
  const own = Math.min((share / shooting.segments) * missed, 2 * largest + hidden * missed);
  const defect = Math.min(missed, own + shift * largest * missed) / Math.max(1, largest ** (1 / pieces));

  const eigenfunctions = [
    ...dominant.bases[0].slice(neutral.length).map((vector, k) => ({
      vector,
      weight: modulus(dominant.values[k]) < LARGEST_MODULUS / 2 ? 1 : CUT_OFF,
    })),
    ...groups.map(({ top, size, coordinates }) => ({
      vector: arnoldi.combine(coordinates),
      // What has grown and decayed again is a small difference of larger terms, and has their error.
      weight: Math.min(1, sensitive ? Math.sqrt(top) : top) * Math.max(1, Math.sqrt(size / 4)),
    })),
  ];
  // One that decays to nothing within the period would underflow on the way.
  for (const { vector, weight } of eigenfunctions.filter(({ weight }) => weight > Number.EPSILON)) {
    const errors = heap.zeros(mesh.intervals);
    factors.reduce((x, factor) => factor.applyWithErrors(x, errors), vector);
    for (let j = 0; j < roughness.length; j++)
      roughness[j] = Math.max(roughness[j], weight * heap.doubles[errors + j]);
  }
  // Delayed values are interpolated, so their error counts as much as the interval lets them act.
  const gains = shooting.gains(units, true);
  for (let j = 0; j < roughness.length; j++) roughness[j] *= Math.max(1, gains[j] / 2);
  return {
    bounds,
    countable,
    multipliers,
    floor,
    defect,
    residual,
    noise: dominant.noise,
    roughness,
    sensitive,
    hint: nextHint(hint, found.hint, floor > Math.max(least, LISTED_MODULUS)),
    overlap: measuresOverlap && dominant.values.length < 2 ? overlapOf(arnoldi, listed) : undefined,
  };
}
