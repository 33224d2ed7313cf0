// States that live on a circle, so that two values which differ by whole turns are the same.
import type { System } from "./system.js";

export const TURN = 2 * Math.PI;

/** The two ends of a periodic profile differ by rounding, which is far below this share of their value. */
const CLOSURE = 1e-7;

/** The whole turns from the first value of a profile to its last, as an angle. That is 0 for a state that does not rotate. */
export function turnsBetween(first: number, last: number): number {
  return Math.abs(last - first) > CLOSURE * Math.abs(first)
    ? TURN * Math.round((last - first) / TURN) + 0
    : 0;
}

export const anglesOf = ({ definition }: System): readonly number[] => definition.equations?.angles ?? [];

/** A vector with each angle turned to lie nearest to that of another. The states start at `offset` in both. */
export function turnedTowards(
  system: System,
  vector: Float64Array,
  other: Float64Array,
  offset = 0,
): Float64Array {
  const angles = anglesOf(system);
  const turned = angles.length > 0 ? vector.slice() : vector;
  for (const i of angles)
    turned[offset + i] += TURN * Math.round((other[offset + i] - vector[offset + i]) / TURN);
  return turned;
}
