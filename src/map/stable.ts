// Where a map has a stable equilibrium. That changes only across a curve of equilibria, so one point decides each face.

import { equilibriumNear } from "../equilibrium/find.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt } from "../errors.js";
import type { MapCurve, StableRegion } from "../io/map-results.js";
import { runsWhere } from "../io/runs.js";
import { leastBy } from "../linalg/least.js";
import type { System } from "../model/system.js";
import type { PlacedEquilibrium } from "./cuts.js";
import { type Corner, facesOf } from "./faces.js";

/** Newton's method starts from the nearest stable equilibrium of this many runs, the nearest first. */
const STARTS = 10;
/** Two of its results that agree this well, relative to the sizes of the states, are one equilibrium. */
const SAME_STATE = 1e-8;

/** The states that are zero at the stable equilibrium with the fewest such, if there is one. */
function extinctAt(
  system: System,
  place: Corner,
  runs: readonly (readonly PlacedEquilibrium[])[],
): string[] | undefined {
  const line = system.along(0, place);
  const { positive, sizes, model } = system;
  const distance = (other: PlacedEquilibrium): number => system.distance(other.place, place);
  const starts = runs.map((run) => leastBy(run, distance)).sort((a, b) => distance(a) - distance(b));
  const seen: Float64Array[] = [];
  let best: string[] | undefined;
  for (const start of starts.slice(0, STARTS)) {
    const here = equilibriumNear(line, start.state, place[0], sizes, true);
    if (!here) continue;
    const { state } = here;
    if (seen.some((other) => other.every((x, i) => Math.abs(x - state[i]) < SAME_STATE * sizes[i]))) continue;
    seen.push(state);
    if (attempt(() => new Spectrum(here).countByWinding()) !== 0) continue;
    const extinct = model.states.filter((_, i) => positive[i] && state[i] === 0);
    if (!best || extinct.length < best.length) best = extinct;
    if (best.length === 0) break;
  }
  return best;
}

/** `runs` are the stable equilibria that the cuts have met. */
export function stableRegions(
  system: System,
  curves: readonly MapCurve[],
  runs: readonly (readonly PlacedEquilibrium[])[],
): StableRegion[] {
  const steady = curves.filter(({ points }) => points[0].state);
  const marginal = steady.map(({ points }) =>
    points.flatMap(({ values, state, unstable }) =>
      state && unstable === 0 ? [{ place: system.placeOf(values), state: system.stateOf(state) }] : [],
    ),
  );
  const all = [...runs, ...marginal].filter((run) => run.length > 0);
  // Only a piece of curve on which no other root is unstable can bound a region.
  const [p, q] = system.ranges;
  const lines = steady
    .flatMap(({ points }) => runsWhere(points, ({ unstable }) => unstable === 0))
    .filter((piece) => piece.length > 1)
    .map((piece) => piece.map(({ values }): Corner => [values[p.name], values[q.name]]));
  return facesOf(lines, [p.low, q.low], [p.high, q.high]).flatMap(({ corners, centre }) => {
    const extinct = extinctAt(system, centre, all);
    return extinct ? [{ extinct, corners }] : [];
  });
}
