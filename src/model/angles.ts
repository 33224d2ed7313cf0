// States that live on a circle, so that two values which differ by whole turns are the same.
import type { System } from "./system.js";

export const TURN = 2 * Math.PI;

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
