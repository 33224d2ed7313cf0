// Orbits on which some state is zero throughout, and responses that stand still, stay so exactly. Their branch points need no
// unfolding, and are followed among those orbits.
import { attempt } from "../errors.js";
import { unitVector, weightedNorm } from "../linalg/vector.js";
import { inwards } from "../model/system.js";
import type { CycleStart } from "./chart.js";
import { PROFILE } from "./collocation.js";
import { settle } from "./given.js";
import { type Anchor, narrow, type Surface } from "./locus-surface.js";
import { extremes, type Family, halfRanges, type Orbit, withoutStates } from "./orbit.js";

/** At a branch point that was located on the crossing branch, a vanishing state is zero to this share of its size. */
const LOCATED = 1e-4;
/** A swing below this share of a state's size is the error of Newton's method. */
const STILL = 1e-9;
/** The share of a parameter's unit by which it is moved to see whether an orbit keeps its form. */
const MOVE = 0.1;
/** A direction leaves a face if more than this share of its length is in the vanishing states. */
const LEAVES = 0.03;

/** The states of an orbit that stay within a share of their size from zero. */
function vanishing(family: Family, orbit: Orbit, share: number): boolean[] {
  const { min, max } = extremes(orbit, family);
  return Array.from(
    family.system.sizes.subarray(0, min.length),
    (size, i) => family.coordinates[i] === "plain" && Math.max(-min[i], max[i]) <= share * size,
  );
}

/** The orbit at a branch point with its vanishing states at zero, heading along the branch that keeps them so, if there is one. */
export function onOwnBranch(start: CycleStart): CycleStart {
  const { family, sample } = start;
  const { mesh } = sample;
  const [zero, small] = [0, LOCATED].map((share) => vanishing(family, sample, share));
  if (small.every((is, i) => is === zero[i])) return start;
  const u = withoutStates(sample.u.slice(), small);
  const found = attempt(() => settle(family, { mesh, u, tangent: unitVector(u.length, 0) }));
  // A state that is merely small does not stay at zero.
  return found && vanishing(family, found, 0).includes(true) ? { family, sample: found } : start;
}

/** Whether the orbits around a branch point are kept exactly in a form that the crossing ones leave. */
export function keepsForm(surface: Surface, from: Anchor, kernel: () => readonly Float64Array[]): boolean {
  const { locus, free, slice } = surface;
  const family = locus.families[free];
  const stands = (orbit: Orbit): boolean =>
    halfRanges(orbit).every(
      (range, i) => range <= STILL * (family.sizes[i] + Math.abs(orbit.u[PROFILE + i])),
    );
  const zero = vanishing(family, from.orbit, 0);
  if (!zero.includes(true) && !stands(from.orbit)) return false;
  const other = 1 - free;
  const step =
    inwards(locus.system.ranges[other], from.u[other]) * MOVE * locus.families[other].parameterUnit;
  const rows = [from.tangent, from.across].map((direction) => surface.rowAlong(direction));
  const guess = from.u.with(other, from.u[other] + step);
  const moved = attempt(() => surface.orbitOf(surface.correct(guess, rows[0], { rows })));
  if (moved && stands(from.orbit)) return stands(moved);
  if (!moved || vanishing(family, moved, 0).some((is, i) => zero[i] && !is)) return false;
  const others = zero.map((is) => !is);
  return kernel().some(
    (v) => weightedNorm(slice.weights, withoutStates(narrow(v, free), others).fill(0, 0, PROFILE)) > LEAVES,
  );
}
