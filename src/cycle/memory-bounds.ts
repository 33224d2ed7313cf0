// What the history functionals of a linearised orbit mean for its spectrum and for the end of its branch.
import { DifferencePart } from "../equilibrium/difference-part.js";
import { explicitForm } from "../equilibrium/explicit-form.js";
import type { Term } from "../equilibrium/terms.js";
import { ComputationError } from "../errors.js";
import { lagrangeShares } from "../linalg/lagrange.js";
import type { Dynamics } from "../model/model.js";
import type { Mesh } from "./mesh.js";
import type { Channel } from "./orbit-past.js";
import { breakOf } from "./stencil.js";

export interface MemoryBounds {
  /** The modulus at which the multipliers pile up, or 0, and the exponent by which those modes decay over their delay. */
  readonly essential: number;
  readonly damping: number;
  /** The modulus below which the cut of an infinite integral spoils the multipliers, or 0. */
  readonly truncation: number;
  /** The least value of a delay, as a share of its greatest, and how a message names that delay. */
  readonly shortest: { readonly share: number; readonly label?: string };
}

export const RETARDED: MemoryBounds = {
  essential: 0,
  damping: Infinity,
  truncation: 0,
  shortest: { share: 1 },
};

/** A kernel has been cut off if its oldest interval has less than this `share`. It serves for modes that grow by exp(`growth`) up to there. */
const CUT = { share: 1e-9, growth: 14 };
/** A coefficient that passes through zero counts as no smaller than exp of minus this. */
const MOST_DAMPING = 40;
/** Between the points, the least delay is sought only below this `share`, among so many `samples` in each of so many `rounds`. */
const LEAST_DELAY = { share: 0.1, samples: 16, rounds: 4 };

/** `derivatives` are the entries of the Jacobian at each point, and `delays` those of `Memory`. */
export function memoryBounds(
  dynamics: Dynamics,
  mesh: Mesh,
  period: number,
  channels: readonly Channel[],
  derivatives: Float64Array,
  delays: readonly Float64Array[],
): MemoryBounds {
  const shares = delays.map((column) => leastShare(mesh, column));
  const share = Math.min(1, ...shares);
  return {
    ...essentialOf(dynamics, mesh, period, channels, derivatives),
    truncation: channels.reduce((most, channel) => Math.max(most, truncationOf(mesh, channel)), 0),
    shortest: { share, label: dynamics.memory?.delayLabels[shares.indexOf(share)] },
  };
}

/**
 * The mean over the period of the essential abscissa with frozen coefficients. That is exact for constant coefficients, and
 * for one equation with one constant delay that is no rational multiple of the period.
 */
function essentialOf(
  { rows, columns, inputs, algebraic }: Dynamics,
  mesh: Mesh,
  period: number,
  channels: readonly Channel[],
  derivatives: Float64Array,
): Pick<MemoryBounds, "essential" | "damping"> {
  const { degree, collocationWeights } = mesh.basis;
  const principal = [...rows.keys()].filter((e) => {
    const { state, order, delay } = inputs[columns[e]];
    return (order === 1 || algebraic[state]) && (delay < 0 || channels[columns[e]].delays);
  });
  if (!principal.some((e) => channels[columns[e]])) return RETARDED;
  let [exponent, damping, neutral] = [0, 0, false];
  let last: { terms: Term[]; part: DifferencePart } | undefined;
  for (let point = 0; point < mesh.nodes; point++) {
    const terms = principal.map((e): Term => {
      const [{ state: column, order }, channel] = [inputs[columns[e]], channels[columns[e]]];
      const value = derivatives[point * rows.length + e] / (channel ? channel.factors[point] : 1);
      return { row: rows[e], column, order, value, delay: Math.max(0, channel?.delays?.[point] ?? 0) };
    });
    const same = (term: Term, k: number): boolean =>
      term.delay === terms[k].delay &&
      Math.abs(term.value - terms[k].value) <= 4 * Number.EPSILON * Math.abs(term.value);
    if (!last?.terms.every(same)) {
      const explicit = explicitForm(
        terms.filter(({ value }) => value !== 0),
        algebraic,
      );
      if (typeof explicit === "number")
        throw new ComputationError("an algebraic equation is singular on the orbit");
      last = { terms, part: new DifferencePart(mesh.n, explicit) };
    }
    const weight = mesh.width(Math.floor(point / degree)) * collocationWeights[point % degree];
    const longest = Math.max(...terms.map(({ delay }) => delay));
    neutral ||= last.part.abscissa > -Infinity;
    exponent += weight * period * Math.max(last.part.abscissa, -MOST_DAMPING / longest);
    damping += weight * Math.min(last.part.damping, MOST_DAMPING);
  }
  return neutral ? { essential: Math.exp(exponent), damping } : RETARDED;
}

function truncationOf(mesh: Mesh, { starts, weights, delays }: Channel): number {
  const { degree } = mesh.basis;
  const isCut = !delays && weights.subarray(0, degree).every((weight) => Math.abs(weight) < CUT.share);
  return isCut ? Math.exp(CUT.growth / Math.min(-Number.MIN_VALUE, breakOf(mesh, starts[0] / degree))) : 0;
}

/** The least value of a delay that is given at the collocation points. One that is zero throughout stays so. */
function leastShare({ basis, intervals }: Mesh, delays: Float64Array): number {
  const { degree, collocationPoints } = basis;
  let [lowest, greatest] = [0, 0];
  for (let point = 0; point < delays.length; point++) {
    if (delays[point] < delays[lowest]) lowest = point;
    greatest = Math.max(greatest, Math.abs(delays[point]));
  }
  if (greatest === 0) return 1;
  let least = delays[lowest];
  const shares = new Float64Array(degree);
  for (const shift of least < LEAST_DELAY.share * greatest ? [-1, 0, 1] : []) {
    const first = ((Math.floor(lowest / degree) + shift + intervals) % intervals) * degree;
    const at = (x: number): number =>
      lagrangeShares(collocationPoints, x, shares).reduce(
        (sum, share, c) => sum + share * delays[first + c],
        0,
      );
    for (let round = 0, low = 0, high = 1; round < LEAST_DELAY.rounds; round++) {
      const step = (high - low) / LEAST_DELAY.samples;
      const values = Array.from({ length: LEAST_DELAY.samples + 1 }, (_, k) => at(low + k * step));
      const best = values.indexOf(Math.min(...values));
      least = Math.min(least, values[best]);
      [low, high] = [Math.max(0, low + (best - 1) * step), Math.min(1, low + (best + 1) * step)];
    }
  }
  return least / greatest;
}
