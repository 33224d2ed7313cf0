// Floquet multipliers: the eigenvalues of the monodromy operator, which one sweep applies.
// The trivial multiplier is removed by its known eigenfunction y', so a second multiplier at 1 stays sharp.
import { Arnoldi, type Factor } from "../linalg/arnoldi.js";
import { addScaled, type ComplexPair, modulus, norm, scale } from "../linalg/vector.js";
import { truncationError } from "./adapt.js";
import { type Segment, trace } from "./segments.js";
import type { Sweep } from "./sweep.js";

/** Every multiplier from this modulus up is listed, and so are the `LEADING` largest if they exceed `NEGLIGIBLE`. */
export const LISTED_MODULUS = 0.5;
const LEADING = 4;
const NEGLIGIBLE = 1e-3;
/** However many there are, the multipliers from this modulus up are listed: they decide stability. */
const ESSENTIAL_MODULUS = 0.95;
/** The Arnoldi residual at which a multiplier is accepted, relative to max(1, modulus). */
const RESIDUAL = 1e-9;
const MAX_DIMENSION = 900;
const MAX_START_VECTORS = 6;

/** What one computation learnt that speeds up the next on a similar orbit. */
export interface KrylovHint {
  readonly dimension: number;
  readonly startVectors: number;
}

export interface Floquet {
  /** By falling modulus, without the trivial one. */
  readonly multipliers: ComplexPair[];
  /** The list is complete from this modulus up. */
  readonly floor: number;
  /** How far the trivial multiplier is from being exact, and the Arnoldi residual. */
  readonly defect: number;
  readonly residual: number;
  /** For each interval, the relative interpolation error of the eigenfunctions, weighted by their multipliers. */
  readonly roughness: Float64Array;
  readonly hint: KrylovHint;
}

/** `flow` is the derivative of the orbit. A long delay has very many multipliers: at most about `most` are listed. */
export function floquet(
  sweep: Sweep,
  segments: readonly Segment[],
  units: Float64Array,
  flow: Float64Array,
  most: number,
  hint: KrylovHint = { dimension: 12, startVectors: 1 },
): Floquet {
  const flows = segments.map(({ input }) => input.of(flow));
  const factors = segments.map(
    ({ from, to, input, output }, s): Factor => ({
      size: input.size,
      deflated: scale(flows[s].slice(), 1 / norm(flows[s])),
      apply(x) {
        input.write(x);
        sweep.run(from, to);
        return output.read();
      },
    }),
  );

  let { startVectors } = hint;
  let found = converge(new Arnoldi(factors, startVectors), hint.dimension, most);
  // Only a symmetry of three or more states makes multipliers multiple for more than one orbit.
  const misses = ({ arnoldi, threshold }: Converged): boolean =>
    !arnoldi.exhausted && arnoldi.remainder() > threshold;
  while (units.length > 2 && startVectors < MAX_START_VECTORS && misses(found)) {
    found = converge(new Arnoldi(factors, ++startVectors), found.dimension, most);
  }
  const { arnoldi, values, count, mixture, residual, floor, dimension } = found;

  const largest = values.length > 0 ? modulus(values[0]) : 0;
  const weight = Math.min(1, Math.max(NEGLIGIBLE, largest));
  const defects = factors.map((factor, s) => {
    const next = flows[(s + 1) % flows.length];
    return norm(addScaled(factor.apply(flows[s]), -1, next)) / norm(next);
  });
  const defect = Math.max(...defects) / Math.max(1, largest ** (1 / factors.length));

  const { mesh } = sweep.jacobian;
  const roughness = new Float64Array(mesh.intervals);
  const strength = Math.max(weight, norm(mixture));
  trace(sweep, units, segments[0].input, arnoldi.combine(mixture), (interval, size) => {
    roughness[interval] =
      (strength * truncationError(mesh, sweep.values, sweep.origin, interval, units)) / size;
  });
  return {
    multipliers: values.slice(0, count),
    floor,
    defect,
    residual,
    roughness,
    hint: { dimension, startVectors },
  };
}

interface Converged {
  readonly arnoldi: Arnoldi;
  readonly values: ComplexPair[];
  /** How many of the values are listed, and the modulus that another would need to join them. */
  readonly count: number;
  readonly threshold: number;
  readonly floor: number;
  readonly residual: number;
  /** The coordinates of a sum of the listed eigenfunctions. */
  readonly mixture: Float64Array;
  /** The dimension to try first next time. */
  readonly dimension: number;
}

function converge(arnoldi: Arnoldi, firstDimension: number, most: number): Converged {
  for (let dimension = firstDimension; ; dimension += Math.max(2, dimension >> 2)) {
    arnoldi.growTo(Math.min(dimension, MAX_DIMENSION));
    const last = arnoldi.exhausted || dimension >= MAX_DIMENSION;
    const values = arnoldi.values();
    const moduli = values.map(modulus);
    const floor = Math.min(ESSENTIAL_MODULUS, Math.max(LISTED_MODULUS, moduli[most] ?? 0));
    const threshold = Math.min(floor, Math.max(NEGLIGIBLE, moduli[LEADING - 1] ?? 0));
    const count = moduli.filter((size) => size >= threshold).length;
    // The first value left out has to be there, and to be clearly too small or else accurate.
    const next = count < values.length ? arnoldi.pair(values[count]).residual : Infinity;
    if (
      !last &&
      !(next < Math.max(1e3 * RESIDUAL, (threshold - moduli[count]) / 2, floor > LISTED_MODULUS ? 1e-3 : 0))
    )
      continue;

    const mixture = new Float64Array(arnoldi.dimension);
    let residual = 0;
    for (
      let i = Math.min(values.length, Math.max(1, count)) - 1;
      i >= 0 && (last || residual <= RESIDUAL);
      i--
    ) {
      if (values[i][1] < 0) continue;
      const { coordinates, residual: own } = arnoldi.pair(values[i]);
      if (i < count) residual = Math.max(residual, own / Math.max(1, moduli[i]));
      const weight = Math.min(1, Math.max(NEGLIGIBLE, moduli[i]));
      addScaled(addScaled(mixture, weight, coordinates.re), weight, coordinates.im);
    }
    if (!last && residual > RESIDUAL) continue;
    const spare = residual < RESIDUAL / 100 ? 1 + (dimension >> 5) : 0;
    return {
      arnoldi,
      values,
      count,
      threshold,
      floor,
      residual,
      mixture,
      dimension: Math.max(4, arnoldi.dimension - spare),
    };
  }
}
