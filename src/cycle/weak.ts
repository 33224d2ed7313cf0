// Multipliers that a symmetry keeps next to 1. On a standing wave of n cells, only terms of order n or 2n in the amplitude
// hold the nodes in place, so the multiplier that moves them round the ring may have no sign along much of the branch.
// It would hide every other passage through 1. It is left out of the indicators for as long as it stays there.
import { attempt } from "../errors.js";
import type { ComplexPair } from "../linalg/vector.js";
import { CycleChart, type CycleSample, type CycleStart } from "./chart.js";
import type { Isotropy } from "./isotropy.js";

/** A multiplier is weak within the `least` distance of 1 at which events tell two apart, or within so many `errors`. */
const WEAK = { least: 3e-5, errors: 3, most: 1e-3 };
/** One that was further than this from 1 at the point before is only passing by. */
const LINGERING = 3e-3;

export const fromOne = ([re, im]: ComplexPair): number => Math.hypot(re - 1, im);

/** The multipliers without so many of those that are nearest to 1. */
export function withoutNearest(multipliers: readonly ComplexPair[], count = 0): readonly ComplexPair[] {
  if (count === 0) return multipliers;
  const weak = multipliers.toSorted((a, b) => fromOne(a) - fromOne(b)).slice(0, count);
  return multipliers.filter((multiplier) => !weak.includes(multiplier));
}

const countWithin = ({ floquet }: CycleSample, distance: number): number =>
  floquet.multipliers.filter((multiplier) => fromOne(multiplier) < distance).length;

export function weakCount(sample: CycleSample, isotropy?: Isotropy): number {
  const blur = Math.min(WEAK.most, WEAK.errors * sample.accuracy.operatorError);
  return isotropy?.weak !== undefined ? countWithin(sample, Math.max(WEAK.least, blur)) : 0;
}

/** The same orbit with other indicators, if the number of weak multipliers has changed since the one `before`. */
export function withWeakCounted(
  { family, sample }: CycleStart,
  before?: CycleSample,
): CycleStart | undefined {
  const { isotropy } = family;
  if (isotropy?.weak === undefined || !before) return undefined;
  const weak = Math.min(weakCount(sample, isotropy), Math.max(isotropy.weak, countWithin(before, LINGERING)));
  if (weak === isotropy.weak) return undefined;
  const other = { ...family, isotropy: { ...isotropy, weak } };
  const chart = new CycleChart(other, sample.mesh, sample, sample.accuracy.strictness);
  return attempt(() => ({ family: other, sample: chart.describe(sample.u, sample.tangent, sample) }));
}
