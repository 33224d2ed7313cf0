// The limit of a vector of difference quotients, each a series in the square of its step, by Richardson's extrapolation.
import { addScaled, largest, product, scaled, shifted } from "./vector.js";

export interface Limit {
  readonly value: Float64Array;
  /** An estimate of what the series leaves out, and the size of the rounding in each entry. */
  readonly truncation: Float64Array;
  readonly rounding: Float64Array;
  /** Both, relative to the value. */
  readonly error: number;
  /** The shortest step that has reached a corner of the function, or infinity. */
  readonly corner: number;
}

/** Steps are halved at most so often. An extrapolation uses from `least` to `most` of them, and stops at the relative change `enough`. */
const STEPS = { halvings: 14, least: 3, most: 4, enough: 1e-5 };
/** Once an extrapolation has `settled` to this relative error, one that `grows` so much has reached the noise. */
const NOISE = { settled: 1e-4, grows: 10 };
/**
 * A step has reached a corner if its quotient differs from the next this `multiple` more than the last steps would have it.
 * The last step has if it still changes the quotient by this `share`, and by this `ratio` of the change before, where a smooth
 * function has a quarter. It also has if no more steps are allowed.
 */
const CORNER = { multiple: 100, share: 0.2, ratio: 0.4 };

/**
 * `quotientAt` gives nothing for a step that is too long. The rounding of a quotient is `noise` over the step to its `order`.
 * A corner is sought with the entries times their `densities`. Nothing if too few steps give a quotient.
 */
export function extrapolate(
  quotientAt: (step: number) => Float64Array | undefined,
  first: number,
  noise: Float64Array,
  order: number,
  densities: Float64Array,
): Limit | undefined {
  const peak = (vector: Float64Array): number => largest(product(vector, densities));
  let row: Float64Array[] = [];
  let best: Omit<Limit, "corner"> | undefined;
  const gaps: { step: number; gap: number; rounding: number }[] = [];
  let halvings = 0;
  for (let step = first; halvings <= STEPS.halvings; halvings++, step /= 2) {
    const quotient = quotientAt(step);
    const before = quotient ? row.slice(0, STEPS.most - 1) : [];
    row = quotient ? [quotient] : [];
    for (const [k, earlier] of before.entries()) {
      const weight = 1 / (4 ** (k + 1) - 1);
      row.push(addScaled(scaled(row[k], 1 + weight), -weight, earlier));
    }
    const rounding = scaled(noise, step ** -order);
    if (row.length > 1)
      gaps.push({ step, gap: peak(shifted(row[0], -1, before[0])), rounding: peak(rounding) });
    if (row.length < STEPS.least) continue;
    const value = row[row.length - 1];
    const change = shifted(value, -1, row[row.length - 2]);
    // Where the limit is zero, the quotient still gives a scale.
    const size = Math.max(largest(value), largest(row[0]));
    const [changed, rounded] = [change, rounding].map(largest);
    // The next change would be smaller by about the mean ratio of those so far.
    const ratio = Math.min(1, changed / size || 0) ** (1 / (row.length - 1));
    const error = (ratio * changed + rounded) / size || 0;
    if (!best || error < best.error) best = { value, truncation: scaled(change, ratio), rounding, error };
    if (changed <= STEPS.enough * size + rounded) break;
    if (best.error < NOISE.settled && error > NOISE.grows * best.error) break;
  }
  const [previous, last] = gaps.slice(-2);
  if (!best || !last) return undefined;
  const stays = Math.max(CORNER.share * peak(best.value), CORNER.ratio * previous.gap);
  const unsettled = halvings > STEPS.halvings || last.gap > stays + CORNER.multiple * last.rounding;
  const smooth = (last.gap + last.rounding + STEPS.enough * peak(best.value)) / last.step ** 2;
  const corner = unsettled
    ? last
    : gaps.findLast(({ step, gap }) => gap > CORNER.multiple * smooth * step ** 2);
  return { ...best, corner: 2 * (corner?.step ?? Infinity) };
}
