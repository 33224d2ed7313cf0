// The leading eigenvalues of the monodromy operator, and how large a Krylov space they need.
import { Arnoldi, type Krylov } from "../linalg/arnoldi.js";
import type { Dominant, Factor } from "../linalg/dominant.js";
import { heap } from "../linalg/heap.js";
import { PowerArnoldi } from "../linalg/power-arnoldi.js";
import { type ComplexPair, modulus, separation } from "../linalg/vector.js";
import { repeated } from "./periods.js";
import type { Shooting } from "./shooting.js";

/** Every multiplier from this modulus up is listed, and so are the `LEADING` largest if they exceed `NEGLIGIBLE`. */
export const LISTED_MODULUS = 0.5;
const LEADING = 4;
export const NEGLIGIBLE = 1e-3;
/** However many there are, the multipliers from this modulus up are listed: they decide stability. */
export const DECISIVE_MODULUS = 0.95;
/** A short list stops after about so many multipliers, where the rest decays to less than `LISTED_MODULUS` over the delay. */
const MOST_OVER_DELAY = 12;
/** The Arnoldi residual at which a multiplier is accepted, relative to max(1, modulus). */
const RESIDUAL = 1e-9;
const MAX_DIMENSION = 900;
/** Start vectors are added one by one up to this number. Further on, they are doubled while a multiplier has a copy for each. */
const FEW_START_VECTORS = 6;
/** Values within this share of their modulus are copies of one multiplier. */
const SAME_MULTIPLIER = 1e-6;
/** An eigenfunction is hidden in a sum with another whose multiplier is this many times larger. */
const GROUP_SPAN = 20;
/** The largest value that is left out needs only this residual: beside the usual list, and beside one that is cut short. */
const NEXT_RESIDUAL = { usual: 1e3 * RESIDUAL, cutShort: 1e-3 };
/** The first and the least dimension of the Krylov space. With a residual this many times below the need, the next is smaller. */
const DIMENSION = { first: 12, least: 4, spare: 100 };
/**
 * A delay of many periods crowds the multipliers near a circle. Where the operator itself needs more than this `dimension`,
 * a power of it is taken that spans so many `delays`. The powers of the listed values may lie `aim` times apart, and at `most`
 * so many times before rounding spoils the least. With no more than a `few` of them, the next orbit tries without.
 */
const POWER = { dimension: 30, delays: 3, aim: 1e5, most: 1e7, few: 6 };

/** What one computation learnt that speeds up the next on a similar orbit. */
export interface KrylovHint {
  readonly dimension: number;
  readonly startVectors: number;
  /** If a power served: the ratio of the largest multiplier to the least that was listed. */
  readonly spread?: number;
  /** Whether the list had to be cut short. */
  readonly cut?: boolean;
}

export const FIRST_HINT: KrylovHint = { dimension: DIMENSION.first, startVectors: 1 };

/** The first short list needs about this share of the dimension of a long one. */
const SHORTER = 0.6;

export function nextHint(before: KrylovHint, found: KrylovHint, cut: boolean): KrylovHint {
  return { ...found, cut, dimension: Math.ceil((cut && !before.cut ? SHORTER : 1) * found.dimension) };
}

/** About the `most` multipliers to list, none of them below the `least` modulus, for a history of so many `periods`. */
export interface Wanted {
  readonly most: number;
  readonly least: number;
  readonly periods: number;
  /** Only a symmetry of three or more states makes multipliers multiple for more than one orbit. */
  readonly symmetric: boolean;
  /** Whether a shorter list will do, since a complete one is out of reach anyway. */
  readonly short: boolean;
}

/** Listed multipliers of similar modulus, the greatest being `top`, and the coordinates of a sum of their eigenfunctions. */
interface Group {
  readonly top: number;
  size: number;
  readonly coordinates: number;
}

interface Converged {
  readonly arnoldi: Krylov;
  readonly converged: boolean;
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

/** Those that `dominant` has not split off. */
export function leadingMultipliers(
  shooting: Shooting,
  factors: readonly Factor[],
  dominant: Dominant,
  wanted: Wanted,
  hint: KrylovHint,
): Converged & { listed: ComplexPair[]; hint: KrylovHint } {
  let { startVectors, dimension, spread } = hint;
  const misses = ({ arnoldi, threshold }: Converged): boolean =>
    wanted.symmetric && !arnoldi.exhausted && arnoldi.remainder() > threshold;
  const spreadOf = ({ values, threshold }: Converged): number => Math.max(1, modulus(values[0])) / threshold;
  const plain = new Arnoldi(factors, startVectors, dominant);
  const mayPower = factors.length === 1 && startVectors === 1 && POWER.delays * wanted.periods >= 2;
  let found: Converged | undefined;
  if (mayPower && !spread && dimension <= POWER.dimension) {
    const first = converge(plain, dimension, wanted, POWER.dimension);
    if (first.converged) found = first;
    else [dimension, spread] = [POWER.dimension, spreadOf(first)];
  }
  const power = Math.floor(
    Math.min(POWER.delays * wanted.periods, Math.log(POWER.aim) / Math.log(spread ?? Infinity)),
  );
  if (mayPower && power > 1) {
    const arnoldi = new PowerArnoldi(factors[0], repeated(shooting, factors[0].deflated, power));
    const own = converge(arnoldi, dimension, wanted);
    const listed =
      own.converged &&
      spreadOf(own) ** power < POWER.most &&
      arnoldi.eigenvalues(own.values.slice(0, own.count));
    const next =
      own.count > POWER.few ? { dimension: own.dimension, startVectors, spread: spreadOf(own) } : FIRST_HINT;
    if (listed && !misses(own)) return { ...own, listed, hint: next };
  }
  found ??= converge(plain, dimension, wanted);
  while ((startVectors < FEW_START_VECTORS || mostCopies(found) >= startVectors) && misses(found)) {
    startVectors += startVectors < FEW_START_VECTORS ? 1 : startVectors;
    const first = Math.max(found.dimension, 2 * startVectors);
    found = converge(new Arnoldi(factors, startVectors, dominant), first, wanted);
  }
  const crowded = found.dimension > POWER.dimension && found.count > POWER.few;
  return {
    ...found,
    listed: found.values.slice(0, found.count),
    hint: { dimension: found.dimension, startVectors, spread: crowded ? spreadOf(found) : undefined },
  };
}

function mostCopies({ values, count }: Converged): number {
  const copiesOf = (value: ComplexPair): number =>
    values.filter((other) => separation(other, value) < SAME_MULTIPLIER * modulus(value)).length;
  return Math.max(0, ...values.slice(0, count).map(copiesOf));
}

/** The modulus down to which these are listed. A delay of several periods spreads its decay over them, and so has a shorter list. */
function floorOf(moduli: readonly number[], { most, least, periods, short }: Wanted): number {
  const overDelay = short ? Math.min(moduli[MOST_OVER_DELAY] ?? 0, LISTED_MODULUS ** (1 / periods)) : 0;
  return Math.max(least, Math.min(DECISIVE_MODULUS, Math.max(LISTED_MODULUS, moduli[most] ?? 0, overDelay)));
}

/** With a `limit` on the dimension, the result may not have converged. */
function converge(arnoldi: Krylov, firstDimension: number, wanted: Wanted, limit = MAX_DIMENSION): Converged {
  const { least } = wanted;
  for (let dimension = firstDimension; ; dimension += Math.max(2, dimension >> 2)) {
    arnoldi.growTo(Math.min(dimension, limit));
    const last = arnoldi.exhausted || dimension >= limit;
    const values = arnoldi.values();
    const moduli = values.map(modulus);
    const floor = floorOf(moduli, wanted);
    const threshold = Math.min(floor, Math.max(NEGLIGIBLE, least, moduli[LEADING - 1] ?? 0));
    const count = moduli.filter((size) => size >= threshold).length;
    // The first value left out has to be there, and to be clearly too small or else accurate.
    const next = count < values.length ? arnoldi.residual(values[count]) : Infinity;
    const enough = floor > LISTED_MODULUS ? NEXT_RESIDUAL.cutShort : NEXT_RESIDUAL.usual;
    const complete = arnoldi.exhausted || next < Math.max(enough, (threshold - moduli[count]) / 2);
    if (!last && !complete) continue;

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
      converged: complete && residual <= RESIDUAL,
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
