// A curve of branch points of cycles is followed among the orbits on which some state is zero throughout.
import { attempt } from "../errors.js";
import { unitVector } from "../linalg/vector.js";
import type { CycleStart } from "./chart.js";
import { settle } from "./given.js";
import { extremes, withoutStates } from "./orbit.js";

/** At a branch point that was located on the crossing branch, a vanishing state is zero to this share of its size. */
const LOCATED = 1e-4;

/** The states of an orbit that stay within a share of their size from zero. */
function vanishing({ family, sample }: CycleStart, share: number): boolean[] {
  const { min, max } = extremes(sample, family);
  return Array.from(
    family.system.sizes.subarray(0, min.length),
    (size, i) => family.coordinates[i] === "plain" && Math.max(-min[i], max[i]) <= share * size,
  );
}

/** The orbit at a branch point with its vanishing states at zero, heading along the branch that keeps them so. */
export function onOwnBranch(start: CycleStart): CycleStart | undefined {
  const { family, sample } = start;
  const { mesh } = sample;
  const [zero, small] = [0, LOCATED].map((share) => vanishing(start, share));
  if (small.every((is, i) => is === zero[i])) return zero.includes(true) ? start : undefined;
  const u = withoutStates(sample.u.slice(), small);
  const found = attempt(() => settle(family, { mesh, u, tangent: unitVector(u.length, 0) }));
  // A state that is merely small does not stay at zero.
  return [found && { family, sample: found }, start].find(
    (orbit) => orbit && vanishing(orbit, 0).includes(true),
  );
}
