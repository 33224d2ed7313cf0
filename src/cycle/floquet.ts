// Floquet multipliers: the eigenvalues of the monodromy operator, which one sweep applies.
// Trivial multipliers are removed by their known eigenfunctions, such as y', so another multiplier at 1 stays sharp.
import { LEAST_DAMPING } from "../equilibrium/spectrum.js";
import { Arnoldi } from "../linalg/arnoldi.js";
import { dominantOf, LARGEST_MODULUS } from "../linalg/dominant.js";
import { heap } from "../linalg/heap.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { MemoryBounds } from "./memory-bounds.js";
import type { Shooting } from "./shooting.js";
import { transverseFactors } from "./transverse.js";

/** Every multiplier from this modulus up is listed, and so are the `LEADING` largest if they exceed `NEGLIGIBLE`. */
export const LISTED_MODULUS = 0.5;
const LEADING = 4;
export const NEGLIGIBLE = 1e-3;
/** However many there are, the multipliers from this modulus up are listed: they decide stability. */
const DECISIVE_MODULUS = 0.95;
/** Multipliers pile up on the essential circle. The list stops at this power of its radius, and a `long` one goes nearer. */
const CLEARANCE = { usual: 0.5, long: 0.93, from: 100 };
/** The Arnoldi residual at which a multiplier is accepted, relative to max(1, modulus). */
const RESIDUAL = 1e-9;
const MAX_DIMENSION = 900;
const MAX_START_VECTORS = 6;
/** An eigenfunction is hidden in a sum with another whose multiplier is this many times larger. */
const GROUP_SPAN = 20;
/** The weight of the errors in a multiplier whose modulus is cut off, so that only its sign is given. */
const CUT_OFF = 1e-4;
/** The largest value that is left out needs only this residual: beside the usual list, and beside one that is cut short. */
const NEXT_RESIDUAL = { usual: 1e3 * RESIDUAL, cutShort: 1e-3 };
/** The first and the least dimension of the Krylov space. With a residual this many times below the need, the next is smaller. */
const DIMENSION = { first: 12, least: 4, spare: 100 };
/**
 * An error in a neutral direction shifts each multiplier by this multiple of it, in proportion to itself. It may also show as
 * a false multiplier, of at most this share of it. That one would be found, so little of it can be `hidden` beyond the largest.
 */
const NEUTRAL_ERROR = { shift: 10, share: 0.05, hidden: 1e-5 };

/** What one computation learnt that speeds up the next on a similar orbit. */
export interface KrylovHint {
  readonly dimension: number;
  readonly startVectors: number;
}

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
}

/**
 * `neutral` holds the eigenfunctions of the trivial multipliers, such as the derivative of an autonomous orbit.
 * A long delay has very many multipliers: at most about `most` are listed.
 */
export function floquet(
  shooting: Shooting,
  neutral: readonly Float64Array[],
  most: number,
  hint: KrylovHint = { dimension: DIMENSION.first, startVectors: 1 },
): Floquet {
  const { mesh, units } = shooting.collocation;
  const roughness = new Float64Array(mesh.intervals);
  const sensitive = shooting.segments > 1;
  const bounds = shooting.collocation.bounds();
  const countable = bounds.damping > LEAST_DAMPING;
  const least = Math.max(
    bounds.essential ** (most < CLEARANCE.from ? CLEARANCE.usual : CLEARANCE.long),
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

  let { startVectors } = hint;
  let found = converge(new Arnoldi(factors, startVectors, dominant), hint.dimension, most, least);
  // Only a symmetry of three or more states makes multipliers multiple for more than one orbit.
  const misses = ({ arnoldi, threshold }: Converged): boolean =>
    !arnoldi.exhausted && arnoldi.remainder() > threshold;
  while (units.length > 2 && startVectors < MAX_START_VECTORS && misses(found)) {
    found = converge(new Arnoldi(factors, ++startVectors, dominant), found.dimension, most, least);
  }
  const { arnoldi, values, count, groups, residual, floor, dimension } = found;

  const multipliers = [...dominant.values, ...values.slice(0, count)].sort(
    (a, b) => modulus(b) - modulus(a) || b[1] - a[1],
  );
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
    hint: { dimension, startVectors },
  };
}

/** Listed multipliers of similar modulus, the greatest being `top`, and the coordinates of a sum of their eigenfunctions. */
interface Group {
  readonly top: number;
  size: number;
  readonly coordinates: number;
}

interface Converged {
  readonly arnoldi: Arnoldi;
  readonly values: ComplexPair[];
  /** How many of the values are listed, and the modulus that another would need to join them. */
  readonly count: number;
  readonly threshold: number;
  readonly floor: number;
  readonly residual: number;
  readonly groups: readonly Group[];
  /** The dimension to try first next time. */
  readonly dimension: number;
}

/** No value below the `least` modulus is listed. */
function converge(arnoldi: Arnoldi, firstDimension: number, most: number, least: number): Converged {
  for (let dimension = firstDimension; ; dimension += Math.max(2, dimension >> 2)) {
    arnoldi.growTo(Math.min(dimension, MAX_DIMENSION));
    const last = arnoldi.exhausted || dimension >= MAX_DIMENSION;
    const values = arnoldi.values();
    const moduli = values.map(modulus);
    const floor = Math.max(least, Math.min(DECISIVE_MODULUS, Math.max(LISTED_MODULUS, moduli[most] ?? 0)));
    const threshold = Math.min(floor, Math.max(NEGLIGIBLE, least, moduli[LEADING - 1] ?? 0));
    const count = moduli.filter((size) => size >= threshold).length;
    // The first value left out has to be there, and to be clearly too small or else accurate.
    const next = count < values.length ? arnoldi.residual(values[count]) : Infinity;
    const enough = floor > LISTED_MODULUS ? NEXT_RESIDUAL.cutShort : NEXT_RESIDUAL.usual;
    if (!last && !(next < Math.max(enough, (threshold - moduli[count]) / 2))) continue;

    const groups: Group[] = [];
    let residual = 0;
    for (
      let i = 0;
      i < Math.min(values.length, Math.max(least > NEGLIGIBLE ? 0 : 1, count)) &&
      (last || residual <= RESIDUAL);
      i++
    ) {
      if (values[i][1] < 0) continue;
      if (i === 0 || moduli[i] < groups[groups.length - 1].top / GROUP_SPAN) {
        groups.push({ top: moduli[i], size: 0, coordinates: heap.zeros(arnoldi.dimension) });
      }
      const group = groups[groups.length - 1];
      group.size++;
      const own = arnoldi.residual(values[i], group.coordinates);
      if (i < count) residual = Math.max(residual, own / Math.max(1, moduli[i]));
    }
    if (!last && residual > RESIDUAL) continue;
    const spare = residual < RESIDUAL / DIMENSION.spare ? 1 + (dimension >> 5) : 0;
    return {
      arnoldi,
      values,
      count,
      threshold,
      floor,
      residual,
      groups,
      dimension: Math.max(DIMENSION.least, arnoldi.dimension - spare),
    };
  }
}
