// A pulse such as heav(cos t - a) narrows like a square root before it vanishes. The branch looks there as if it folded, but goes on.
import { sizeWithin } from "../continuation/box.js";
import { attempt } from "../errors.js";
import { unitVector } from "../linalg/vector.js";
import type { CycleStart } from "./chart.js";
import { settle } from "./given.js";

/** Steps would crawl nearer to the end of a pulse than this, relative to the parameter. */
const REACH = 2e-5;

/** The orbit just ahead of one, if a pulse vanishes in between. */
export function beyondPulse({
  family,
  sample: { mesh, u, tangent: heading },
}: CycleStart): CycleStart | undefined {
  const { system } = family;
  const { free } = system;
  const switches = system.dynamics.forcing?.switches;
  if (!switches || !free) return undefined;
  const countAt = (value: number): number => switches(system.parametersAt(value)).length;
  const sense = Math.sign(heading[0]);
  const beyond = Math.max(free.low, Math.min(free.high, u[0] + sense * REACH * sizeWithin(free, u[0])));
  if (!(countAt(beyond) < countAt(u[0]))) return undefined;
  const tangent = unitVector(u.length, 0).map((x) => sense * x);
  const guess = { mesh: mesh.withBreaks(mesh.breaks), u: u.with(0, beyond), tangent };
  return attempt(() => ({ family, sample: settle(family, guess) }));
}
