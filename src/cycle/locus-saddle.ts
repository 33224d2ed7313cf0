// The saddle of a homoclinic orbit. Past a fold of equilibria the orbits stay long, but only the bottleneck that it leaves slows them.

import { newton } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { leastBy } from "../linalg/least.js";
import { factored } from "../linalg/sparse.js";
import { inForm } from "../model/drift.js";
import { PROFILE } from "./collocation.js";
import { fromCoordinate } from "./coordinates.js";
import { swingsOf } from "./divergence.js";
import { extremes, type Family, type Orbit } from "./orbit.js";

/** An equilibrium within this share of each swing from where the orbit lingers is its saddle. */
const NEAR = 0.1;
/** Between two visits the orbit is this share of a swing `away`. They are alike within a `factor` of the distance, or if both are this `close`. */
const VISITS = { away: 0.3, factor: 30, close: 1e-5 };

/** The `most` equal links of an orbit. The logarithms of the determinants of their saddles are this `alike`. */
const LINKS = { most: 8, alike: 1e-6 };

export interface Saddle {
  readonly state: Float64Array;
  /** The swings of the orbit, in which distances from the saddle are measured. */
  readonly swings: Float64Array;
  /** The determinant of the Jacobian, which vanishes at a fold or a branch point. */
  readonly determinant: { sign: number; log: number };
}

export const distanceIn = (swings: Float64Array, a: Float64Array, b: Float64Array): number =>
  a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i]) / swings[i]), 0);

function stateAt({ coordinates }: Family, { mesh, u }: Orbit, node: number): Float64Array {
  return Float64Array.from(coordinates, (held, i) => fromCoordinate(held, u[PROFILE + node * mesh.n + i]));
}

/** The time, as a share of the period, at which an orbit is slowest, and its state then. */
export function slowestOf(family: Family, orbit: Orbit): { time: number; state: Float64Array } {
  const { mesh } = orbit;
  const { degree } = mesh.basis;
  const { min, max } = extremes(orbit, family);
  const [swings, times] = [swingsOf(family.system, min, max), mesh.times()];
  const middles = Array.from({ length: mesh.intervals }, (_, j) => {
    const [first, state, last] = [0, degree >> 1, degree].map((node) =>
      stateAt(family, orbit, j * degree + node),
    );
    const speed = (distanceIn(swings, first, state) + distanceIn(swings, state, last)) / mesh.width(j);
    return { time: times[j * degree + (degree >> 1)], state, speed };
  });
  return leastBy(middles, ({ speed }) => speed);
}

/** The equilibrium next to a state of an orbit, if there is one. The family's system must have the orbit's parameters. */
export function saddleOf(
  family: Family,
  orbit: Orbit,
  near = slowestOf(family, orbit).state,
): Saddle | undefined {
  const { min, max } = extremes(orbit, family);
  const swings = swingsOf(family.system, min, max);
  const system = inForm("steady", family.system);
  const state = newton(system, near, orbit.u[0], swings);
  if (!state || distanceIn(swings, state, near) >= NEAR) return undefined;
  const determinant = factored(new Linearisation(system, state, orbit.u[0]).sparse()).determinant();
  return { state, swings, determinant };
}

/** The state of an orbit at a share of its period. */
export const stateWhen = ({ coordinates }: Family, { mesh, u }: Orbit, time: number): Float64Array =>
  mesh.sample(u.subarray(PROFILE), time).map((y, i) => fromCoordinate(coordinates[i], y));

/** How many equal links an orbit has: it rests at equal intervals next to saddles that are alike, and moves in between. */
export function linksOf(family: Family, orbit: Orbit): number {
  const first = saddleOf(family, orbit);
  if (!first) return 1;
  const { time } = slowestOf(family, orbit);
  const times = orbit.mesh.times();
  const rests = (link: number, links: number): boolean => {
    const from = (time + link / links) % 1;
    const saddle = saddleOf(family, orbit, stateWhen(family, orbit, from));
    if (!saddle || !(Math.abs(saddle.determinant.log - first.determinant.log) < LINKS.alike)) return false;
    return times.some(
      (t, node) =>
        (t - from + 1) % 1 < 1 / links &&
        distanceIn(first.swings, stateAt(family, orbit, node), saddle.state) > VISITS.away,
    );
  };
  for (let links = LINKS.most; links > 1; links--)
    if (Array.from({ length: links }, (_, k) => k).every((link) => rests(link, links))) return links;
  return 1;
}

export const hasSaddle = (family: Family, orbit: Orbit): boolean => saddleOf(family, orbit) !== undefined;

/** The times, as shares of the period, at which an orbit comes as near to its saddle as it ever does. A figure eight has two. */
export function visitsOf(family: Family, orbit: Orbit, { state, swings }: Saddle): number[] {
  const { mesh } = orbit;
  const times = mesh.times();
  const distances = Array.from({ length: mesh.nodes }, (_, node) =>
    distanceIn(swings, stateAt(family, orbit, node), state),
  );
  const first = distances.findIndex((distance) => distance > VISITS.away);
  const visits: number[] = [];
  for (let k = 1, left = true; k < mesh.nodes && first >= 0; k++) {
    const node = (first + k) % mesh.nodes;
    if (distances[node] > VISITS.away) left = true;
    else if (left) {
      visits.push(node);
      left = false;
    } else if (distances[node] < distances[visits[visits.length - 1]]) visits[visits.length - 1] = node;
  }
  const least = Math.min(...visits.map((node) => distances[node]));
  return visits
    .filter((node) => distances[node] < Math.max(VISITS.close, VISITS.factor * least))
    .map((node) => times[node])
    .sort((a, b) => a - b);
}
