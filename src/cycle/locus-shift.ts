// An orbit may repeat itself after a share of its period with its states reflected or exchanged. A mesh that does not repeat
// with it breaks that symmetry by its error, which a branch point nearby magnifies without bound.
import type { CycleSample } from "./chart.js";
import { MOST_SHIFTS } from "./isotropy.js";
import { halfRanges, transferProfile } from "./orbit.js";

/** Speeds that agree to this share of the greatest are the same but for the errors of the orbit. */
const SAME_SPEED = 1e-3;

export const ORDERS = Array.from({ length: MOST_SHIFTS - 1 }, (_, k) => MOST_SHIFTS - k);

/**
 * The first of some orders with which the speeds of an orbit repeat, or else 1. They do so under any reflection or exchange.
 * An order that is due to something else costs nothing, since such an orbit needs a mesh that repeats anyway.
 */
export function shiftOrder(orbit: CycleSample, orders: readonly number[]): number {
  const { mesh, flow } = orbit;
  const { n } = mesh;
  if (mesh.pins || orders.length === 0) return 1;
  const ranges = halfRanges(orbit);
  const speedsOf = (profile: Float64Array): Float64Array => {
    const speeds = new Float64Array(mesh.nodes + 1);
    profile.forEach((rate, k) => {
      speeds[Math.floor(k / n)] += (rate / (ranges[k % n] || 1)) ** 4;
    });
    return speeds;
  };
  const own = speedsOf(flow);
  const tolerance = SAME_SPEED * own.reduce((a, b) => Math.max(a, b));
  const repeats = (order: number): boolean =>
    speedsOf(transferProfile(flow, mesh, mesh, 1 / order)).every(
      (x, node) => Math.abs(x - own[node]) < tolerance,
    );
  return orders.find(repeats) ?? 1;
}
