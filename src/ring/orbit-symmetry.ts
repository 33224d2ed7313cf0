// The symmetry of an orbit at a bifurcation, and of the branch that leaves it.
import type { CycleSample } from "../cycle/chart.js";
import { PROFILE } from "../cycle/collocation.js";
import { type Isotropy, MOST_SHIFTS } from "../cycle/isotropy.js";
import type { Mesh } from "../cycle/mesh.js";
import { halfRanges } from "../cycle/orbit.js";
import { scaled } from "../linalg/vector.js";
import { classesOf } from "./network.js";
import { type Features, leadersUnder, type Symmetries } from "./symmetries.js";

/** States are compared at these shares of the period, no two of which a simple fraction separates. */
const TIMES = [0.0731, 0.3517, 0.8213];
/** They are equal within these shares of the swing. A symmetry that is missed only goes unused, so both are strict. */
const EQUAL = { orbit: 1e-6, direction: 1e-3 };
/** Where a branch meets one with more symmetry, its orbit is located to this share of the swing. */
const MEETING = 1e-4;

/** What keeps all of some vectors on the mesh of an orbit, each within its tolerance for every state. */
function isotropyOfAll(
  symmetries: Symmetries,
  mesh: Mesh,
  parts: readonly (readonly [vector: Float64Array, tolerances: Float64Array])[],
): Isotropy {
  const featuresAt = (shift: number): Features =>
    TIMES.flatMap((time) =>
      parts.map(([vector, tolerances]) =>
        mesh.sample(vector.subarray(PROFILE), (time + shift) % 1).map((x, i) => x / tolerances[i]),
      ),
    );
  const features = featuresAt(0);
  const leaders = leadersUnder(symmetries.generators(features, 1), mesh.n);
  for (let order = Math.min(mesh.n, MOST_SHIFTS); order > 1; order--) {
    const next = symmetries.mapping(features, featuresAt(1 / order), 1);
    if (next) return { leaders, next, order, shifts: true };
  }
  return { leaders, next: leaders.map((_, i) => i), order: 1, shifts: false };
}

/** For each state, the widest swing among those that a symmetry may exchange it with. */
function swingsOf({ network }: Symmetries, orbit: CycleSample): Float64Array {
  const swings = halfRanges(orbit);
  for (const members of classesOf(network.colours)) {
    const widest = Math.max(...members.map((i) => swings[i]));
    for (const i of members) swings[i] = widest || 1;
  }
  return swings;
}

/** That of the branch that sets out from an orbit along its tangent. */
export function isotropyAlong(symmetries: Symmetries, start: CycleSample): Isotropy {
  const { mesh, u, tangent } = start;
  const swings = swingsOf(symmetries, start);
  const peak = tangent
    .subarray(PROFILE)
    .reduce((most, x, k) => Math.max(most, Math.abs(x) / swings[k % mesh.n]), 0);
  return isotropyOfAll(symmetries, mesh, [
    [u, scaled(swings, EQUAL.orbit)],
    [tangent, scaled(swings, EQUAL.direction * peak)],
  ]);
}

/** That of an orbit at which its branch may meet another. */
export function isotropyAt(symmetries: Symmetries, orbit: CycleSample): Isotropy {
  return isotropyOfAll(symmetries, orbit.mesh, [[orbit.u, scaled(swingsOf(symmetries, orbit), MEETING)]]);
}

export const exceeds = (more: Isotropy, less: Isotropy): boolean =>
  more.order > less.order || new Set(more.leaders).size < new Set(less.leaders).size;
