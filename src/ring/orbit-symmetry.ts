// The symmetry of a branch that leaves another branch of cycles: what keeps both its first orbit and its direction.
import type { CycleSample } from "../cycle/chart.js";
import { PROFILE } from "../cycle/collocation.js";
import { type Isotropy, MOST_SHIFTS } from "../cycle/isotropy.js";
import { halfRanges } from "../cycle/orbit.js";
import { classesOf } from "./network.js";
import { type Features, leadersUnder, type Symmetries } from "./symmetries.js";

/** States are compared at these shares of the period, no two of which a simple fraction separates. */
const TIMES = [0.0731, 0.3517, 0.8213];
/** They are equal within these shares of the swing. A symmetry that is missed only goes unused, so both are strict. */
const EQUAL = { orbit: 1e-6, direction: 1e-3 };

export function isotropyAlong(symmetries: Symmetries, { mesh, u, tangent }: CycleSample): Isotropy {
  const { n } = mesh;
  const swings = halfRanges({ mesh, u });
  for (const members of classesOf(symmetries.network.colours)) {
    const widest = Math.max(...members.map((i) => swings[i]));
    for (const i of members) swings[i] = widest || 1;
  }
  const [orbit, direction] = [u, tangent].map((vector) => vector.subarray(PROFILE));
  const peak = direction.reduce((most, x, k) => Math.max(most, Math.abs(x) / swings[k % n]), 0);
  const featuresAt = (shift: number): Features =>
    TIMES.flatMap((time) => [
      mesh.sample(orbit, (time + shift) % 1).map((x, i) => x / (EQUAL.orbit * swings[i])),
      mesh.sample(direction, (time + shift) % 1).map((x, i) => x / (EQUAL.direction * peak * swings[i])),
    ]);
  const features = featuresAt(0);
  const leaders = leadersUnder(symmetries.generators(features, 1), n);
  for (let order = Math.min(n, MOST_SHIFTS); order > 1; order--) {
    const next = symmetries.mapping(features, featuresAt(1 / order), 1);
    if (next) return { leaders, next, order, shifts: true };
  }
  return { leaders, next: leaders.map((_, i) => i), order: 1, shifts: false };
}
