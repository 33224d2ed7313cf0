// Where a map has a stable equilibrium. That changes only across a curve of equilibria, or where the essential spectrum
// reaches the imaginary axis, so one point decides each face.

import { equilibriumNear } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { attempt } from "../errors.js";
import type { MapCurve, StableRegion } from "../io/map-results.js";
import { runsWhere } from "../io/runs.js";
import { leastBy } from "../linalg/least.js";
import type { System } from "../model/system.js";
import { contoursOf } from "./contour.js";
import type { CutDiagram } from "./cut-diagram.js";
import type { Corner } from "./faces.js";
import { facesBetween, piecesWhere } from "./polygons.js";

/** Newton's method starts from the nearest stable equilibrium of this many runs, the nearest first. */
const STARTS = 10;
/** Two of its results that agree this well, relative to the sizes of the states, are one equilibrium. */
const SAME_STATE = 1e-8;

interface PlacedEquilibrium {
  readonly place: readonly number[];
  readonly state: Float64Array;
}

type Runs = readonly (readonly PlacedEquilibrium[])[];

/** The distinct equilibria at a place that Newton's method reaches from the runs. */
function* equilibriaAt(system: System, place: Corner, runs: Runs): Generator<Linearisation> {
  const line = system.along(0, place);
  const { sizes } = system;
  const distance = (other: PlacedEquilibrium): number => system.distance(other.place, place);
  const starts = runs.map((run) => leastBy(run, distance)).sort((a, b) => distance(a) - distance(b));
  const seen: Float64Array[] = [];
  for (const start of starts.slice(0, STARTS)) {
    const here = equilibriumNear(line, start.state, place[0], sizes, true);
    if (!here) continue;
    const { state } = here;
    if (seen.some((other) => other.every((x, i) => Math.abs(x - state[i]) < SAME_STATE * sizes[i]))) continue;
    seen.push(state);
    yield here;
  }
}

/** The states that are zero at the stable equilibrium with the fewest such, if there is one. */
function extinctAt(system: System, place: Corner, runs: Runs): string[] | undefined {
  const { positive, model } = system;
  let best: string[] | undefined;
  for (const here of equilibriaAt(system, place, runs)) {
    if (attempt(() => new Spectrum(here).countByWinding()) !== 0) continue;
    const extinct = model.states.filter((_, i) => positive[i] && here.state[i] === 0);
    if (!best || extinct.length < best.length) best = extinct;
    if (best.length === 0) break;
  }
  return best;
}

/** In a neutral equation, the lines at which the roots of the nearest stable equilibrium cease to be countable. */
function essentialLines(system: System, runs: Runs, low: Corner, high: Corner): Corner[][] {
  if (!system.dynamics.memory) return [];
  const isNeutral = (run: Runs[number]): boolean => {
    const { place, state } = run[run.length >> 1];
    const here = new Linearisation(system.along(0, place), state, place[0]);
    return attempt(() => new Spectrum(here).essential > -Infinity) ?? false;
  };
  const countable = (place: Corner): boolean | undefined => {
    const [here] = equilibriaAt(system, place, runs);
    return here && attempt(() => new Spectrum(here).countable);
  };
  return runs.some(isNeutral) ? contoursOf(countable, low, high) : [];
}

/** `uncounted` says that the roots are not countable everywhere. */
export function stableRegions(
  given: System,
  curves: readonly MapCurve[],
  diagrams: readonly CutDiagram[],
): { regions: StableRegion[]; uncounted: boolean } {
  const system = given.withSizes(
    (diagrams.find(({ branches }) => branches.length > 0)?.system ?? given).sizes,
  );
  const runs = diagrams
    .flatMap(({ branches }) => branches)
    .flatMap(({ points }) =>
      runsWhere(points, ({ state, decided, unstable }) => !!state && decided && unstable === 0),
    )
    .map((run) =>
      run.map(({ values, state = {} }) => ({ place: system.placeOf(values), state: system.stateOf(state) })),
    );
  const steady = curves.filter(({ points }) => points[0].state);
  const marginal = steady.map(({ points }) =>
    points.flatMap(({ values, state, unstable }) =>
      state && unstable === 0 ? [{ place: system.placeOf(values), state: system.stateOf(state) }] : [],
    ),
  );
  const all = [...runs, ...marginal].filter((run) => run.length > 0);
  // Only a piece of curve on which no other root is unstable can bound a region. One whose roots are not counted leads up to an essential line.
  const [p, q] = system.ranges;
  const lines = steady.flatMap((curve) =>
    piecesWhere(system, curve, (...ends) =>
      ends.every(({ unstable }) => unstable === 0 || unstable === null),
    ),
  );
  const [low, high]: Corner[] = [
    [p.low, q.low],
    [p.high, q.high],
  ];
  const essential = essentialLines(system, all, low, high);
  const regions = facesBetween(system, [...lines, ...essential]).flatMap(({ corners, centre }) => {
    const extinct = extinctAt(system, centre, all);
    return extinct ? [{ extinct, corners }] : [];
  });
  return { regions, uncounted: essential.length > 0 };
}
