// Orbits at a given parameter value, requested or at an end of the range, are solved again on finer meshes until two agree.
// That check rests on no error model, and it sees the sensitivity next to a fold or a homoclinic orbit.
import { correct } from "../continuation/corrector.js";
import { attempt } from "../errors.js";
import { type ComplexPair, modulus, product, separation, total } from "../linalg/vector.js";
import { PROMISED, USUAL } from "./accuracy.js";
import { demand, equidistribute, maxIntervals } from "./adapt.js";
import { CycleChart, type CycleSample } from "./chart.js";
import { PERIOD } from "./collocation.js";
import { symmetricMesh } from "./isotropy.js";
import { LISTED_MODULUS } from "./leading.js";
import { extremes, type Family } from "./orbit.js";

const REFINEMENT = 1.5;
const MAX_ROUNDS = 5;
/** An ordinary orbit is refined at most so often, and again only if it is within the factor `NEARLY` of the promise. */
const IMPROVEMENTS = 2;
const NEARLY = 10;
/** A multiplier at the edge of a list may be missing from another for no fault: up to this modulus, or this multiple of the least listed. */
const EDGE = { modulus: 1.1e-3, factor: 1.001 };
/** The extremes of a state that hardly moves are compared against this share of its size, so that rounding does not count. */
const STILL = 1e-7;
/** About the most multipliers listed for a requested orbit. */
export const MOST_VERIFIED_MULTIPLIERS = 200;

export interface Verified {
  readonly sample: CycleSample;
  /** Whether the last two meshes agree to the promised accuracy. */
  readonly confirmed: boolean;
}

/** The largest distance from a multiplier of `fine` to the nearest of `coarse`, relative to max(1, modulus). */
export function multiplierChange(coarse: CycleSample, fine: CycleSample): number {
  const known = coarse.floquet.multipliers;
  const edge = Math.max(EDGE.modulus, EDGE.factor * Math.min(coarse.floquet.floor, ...known.map(modulus)));
  const change = (z: ComplexPair): number =>
    Math.min(Math.hypot(...z), ...known.map((other) => separation(other, z))) / Math.max(1, Math.hypot(...z));
  return Math.max(
    0,
    ...fine.floquet.multipliers
      .filter((z, i) => modulus(z) > edge || (i === 0 && known.length > 0))
      .map(change),
  );
}

/** The orbit on a finer mesh: at the same parameter value or, with `across`, at the nearest point of the branch. */
export function refine(
  family: Family,
  coarse: CycleSample,
  across: boolean,
  factor = REFINEMENT,
  most?: number,
): CycleSample | undefined {
  const { mesh, accuracy } = coarse;
  if (coarse.singular || family.intervals !== undefined || mesh.intervals >= maxIntervals(mesh))
    return undefined;
  const demands = demand(
    mesh,
    accuracy.ratios.map((ratio) => Math.max(1, ratio)),
  );
  const intervals = Math.ceil(Math.max(factor * mesh.intervals, total(demands)));
  const finer = symmetricMesh(equidistribute(mesh, demands, intervals), family.isotropy);
  const chart = new CycleChart(family, finer, coarse, USUAL, most);
  const { u, tangent } = chart.express(coarse);
  return attempt(() =>
    chart.describe(correct(chart, u, across ? product(chart.weights, tangent) : 0), tangent, coarse),
  );
}

/**
 * A point of a branch, solved again on a finer mesh if its multipliers miss the promised accuracy. A `critical` one
 * stays as it is if that would move its multipliers by more than their error: they then change fast along the branch.
 */
export function improve(family: Family, sample: CycleSample, critical: boolean): CycleSample {
  let best = sample;
  for (let round = 0; round < IMPROVEMENTS; round++) {
    const { multiplierError } = best.accuracy;
    const rough = multiplierError > Math.max(PROMISED.multipliers, best.floquet.noise);
    const fine = rough ? refine(family, best, true) : undefined;
    if (!fine || (critical && multiplierChange(fine, best) > multiplierError)) break;
    if (!(fine.accuracy.multiplierError < multiplierError)) break;
    best = fine;
    if (best.accuracy.multiplierError > NEARLY * PROMISED.multipliers) break;
  }
  return best;
}

/** A `requested` orbit gets the long list of multipliers. */
export function verify(family: Family, sample: CycleSample, requested = true): Verified {
  if (sample.singular || family.intervals !== undefined) return { sample, confirmed: true };
  let best = sample;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const coarse = best;
    const fine = refine(family, coarse, false, REFINEMENT, requested ? MOST_VERIFIED_MULTIPLIERS : undefined);
    if (!fine) break;
    const multiplierError = Math.max(fine.accuracy.multiplierError, multiplierChange(coarse, fine));
    best = { ...fine, accuracy: { ...fine.accuracy, multiplierError } };
    const sameList = !requested || coarse.floquet.floor === LISTED_MODULUS || round > 0;
    if (sameList && multiplierError < PROMISED.multipliers && orbitsAgree(family, coarse, best)) {
      return { sample: best, confirmed: true };
    }
  }
  return { sample: best, confirmed: false };
}

function orbitsAgree(family: Family, coarse: CycleSample, fine: CycleSample): boolean {
  const { logarithmic, bounds, sizes, system } = family;
  const [a, b] = [extremes(coarse, family), extremes(fine, family)];
  const agree = (x: Float64Array, y: Float64Array): boolean =>
    y.every((value, i) => {
      const relative = logarithmic[i] || (bounds[i]?.lower?.at === 0 && value > 0);
      const size = relative ? value : b.max[i] - b.min[i] + STILL * (bounds[i] ? system.sizes : sizes)[i];
      return Math.abs(value - x[i]) <= PROMISED.extremes * size;
    });
  return (
    Math.abs(coarse.u[PERIOD] / fine.u[PERIOD] - 1) < PROMISED.period &&
    agree(a.min, b.min) &&
    agree(a.max, b.max)
  );
}
