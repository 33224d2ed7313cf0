// The saddle of a homoclinic orbit. Past a fold of equilibria the orbits stay long, but only the bottleneck that it leaves slows them.

import type { Ending } from "../continuation/curve.js";
import { newton } from "../equilibrium/find.js";
import { inForm } from "../model/drift.js";
import { PROFILE } from "./collocation.js";
import { fromCoordinate } from "./coordinates.js";
import { swingsOf } from "./divergence.js";
import { type CycleLocus, type CycleLocusSample, familyAt, narrow } from "./locus-chart.js";
import { extremes, type Family, type Orbit } from "./orbit.js";

/** An equilibrium within this share of each swing from where the orbit lingers is its saddle. */
const NEAR = 0.1;

/** Whether there is an equilibrium where an orbit is slowest. The family's system must have the orbit's parameters. */
export function hasSaddle(family: Family, orbit: Orbit): boolean {
  const { system } = family;
  const { mesh, u } = orbit;
  const { degree } = mesh.basis;
  const { min, max } = extremes(orbit, family);
  const swings = swingsOf(system, min, max);
  const stateAt = (node: number): Float64Array =>
    swings.map((_, i) => fromCoordinate(family.coordinates[i], u[PROFILE + node * mesh.n + i]));
  const distance = (a: Float64Array, b: Float64Array): number =>
    Math.max(...a.map((x, i) => Math.abs(x - b[i]) / swings[i]));
  let slowest = { state: min, speed: Infinity };
  for (let j = 0; j < mesh.intervals; j++) {
    const [first, state, last] = [0, degree >> 1, degree].map((node) => stateAt(j * degree + node));
    const speed = (distance(first, state) + distance(state, last)) / mesh.width(j);
    if (speed < slowest.speed) slowest = { state, speed };
  }
  const saddle = newton(inForm("steady", system), slowest.state, u[0], swings);
  return saddle !== undefined && distance(saddle, slowest.state) < NEAR;
}

/** The end of a homoclinic curve at a point that has lost its saddle. The fold curve is the curve of the orbits beyond. */
export function pastFold(locus: CycleLocus, { u, orbit }: CycleLocusSample): Ending | undefined {
  if (!locus.saddle || hasSaddle(familyAt(locus, 0, u), { mesh: orbit.mesh, u: narrow(u, 0) }))
    return undefined;
  return { reason: "codimension-two", message: "The saddle of the homoclinic orbit reaches a fold." };
}
