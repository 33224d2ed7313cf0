// A pulse such as heav(cos t - a) narrows like a square root before it vanishes. The branch looks there as if it folded, but goes on.
import { sizeWithin } from "../continuation/box.js";
import { attempt } from "../errors.js";
import { unitVector } from "../linalg/vector.js";
import type { CycleStart } from "./chart.js";
import { settle } from "./given.js";

/** Steps stall nearer to the end of a pulse than this, relative to the parameter. */
const REACH = 2e-5;

/** The orbit just beyond the last one of a branch, if a pulse has vanished in between. */
export function beyondPulse({ family, sample: { mesh, u } }: CycleStart): CycleStart | undefined {
  const { system } = family;
  const { free } = system;
  const switches = system.dynamics.forcing?.switches;
  if (!switches || !free) return undefined;
  const countAt = (value: number): number => switches(system.parametersAt(value)).length;
  const beyond = (sense: number): number =>
    Math.max(free.low, Math.min(free.high, u[0] + sense * REACH * sizeWithin(free, u[0])));
  const sense = [1, -1].find((own) => countAt(beyond(own)) < countAt(u[0]));
  if (!sense) return undefined;
  const tangent = unitVector(u.length, 0).map((x) => sense * x);
  const guess = { mesh: mesh.withBreaks(mesh.breaks), u: u.with(0, beyond(sense)), tangent };
  return attempt(() => ({ family, sample: settle(family, guess) }));
}
