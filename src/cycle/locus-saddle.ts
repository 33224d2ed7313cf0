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

/** The equilibrium where an orbit is slowest, if there is one. The family's system must have the orbit's parameters. */
export function saddleOf(family: Family, orbit: Orbit): Saddle | undefined {
  const { mesh, u } = orbit;
  const { degree } = mesh.basis;
  const { min, max } = extremes(orbit, family);
  const swings = swingsOf(family.system, min, max);
  const speeds = Array.from({ length: mesh.intervals }, (_, j) => {
    const [first, state, last] = [0, degree >> 1, degree].map((node) =>
      stateAt(family, orbit, j * degree + node),
    );
    return {
      state,
      speed: (distanceIn(swings, first, state) + distanceIn(swings, state, last)) / mesh.width(j),
    };
  });
  const slowest = leastBy(speeds, ({ speed }) => speed).state;
  const system = inForm("steady", family.system);
  const state = newton(system, slowest, u[0], swings);
  if (!state || distanceIn(swings, state, slowest) >= NEAR) return undefined;
  return {
    state,
    swings,
    determinant: factored(new Linearisation(system, state, u[0]).sparse()).determinant(),
  };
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
