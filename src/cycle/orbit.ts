// A periodic orbit on a mesh, and what is measured on it.
import { heap, kernels } from "../linalg/heap.js";
import { anglesOf, TURN, turnsBetween } from "../model/angles.js";
import type { System } from "../model/system.js";
import type { Confinement } from "./boundaries.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Coordinates, fromCoordinate } from "./coordinates.js";
import type { Isotropy } from "./isotropy.js";
import type { Mesh } from "./mesh.js";

/** A swing below this share of a state's size is within the error of an orbit, and is no unit to measure by. */
export const LEAST_SWING = 1e-6;
/** A response may hardly swing while its level moves far. This share of the level then counts as a large change. */
const LEVEL = 0.3;

/** What all orbits of one branch share. */
export interface Family extends Coordinates {
  readonly system: System;
  /** For each state, what the equations confine it by. */
  readonly confinement: readonly Confinement[];
  /** The positive states that are zero throughout. */
  readonly absent: readonly boolean[];
  /** For each state, in the coordinate that holds it: a typical size, and the swing that counts as large. */
  readonly sizes: Float64Array;
  readonly swings: Float64Array;
  /** The change of the parameter that counts as large. */
  readonly parameterUnit: number;
  /** In a forced model, the periods of the forcing in one of the orbit. */
  readonly turns?: number;
  /** A fixed number of intervals, in place of a mesh that follows the tolerance. */
  readonly intervals?: number;
  /** About the most multipliers listed for an ordinary orbit, if fewer than usual will do. With 0, none is computed. */
  readonly mostMultipliers?: number;
  /** On a branch from a multiple Hopf point: the symmetry of its pattern. */
  readonly isotropy?: Isotropy;
}

export interface Orbit {
  readonly mesh: Mesh;
  /** The parameter, the period and the profile. */
  readonly u: Float64Array;
}

/** Whether the coordinate of a state rests on what was read from the equations. */
export function isInferred({ system, logarithmic, bounds }: Family, i: number): boolean {
  return bounds[i] !== undefined || (logarithmic[i] && !system.positive[i]);
}

/** For each state, half the range of the node values. */
export function halfRanges({ mesh, u }: Orbit): Float64Array {
  return heap.result(mesh.n, (out) => kernels.findRanges(heap.put(u) + PROFILE, mesh.n, mesh.nodes + 1, out));
}

/** The change of each state that counts as large on an orbit. */
export function unitsOf({ system, swings, turns, coordinates }: Family, orbit: Orbit): Float64Array {
  const hasLevel = (i: number): boolean =>
    !!turns && coordinates[i] === "plain" && !anglesOf(system).includes(i);
  return halfRanges(orbit).map((range, i) =>
    Math.max(range, swings[i], hasLevel(i) ? LEVEL * Math.abs(orbit.u[PROFILE + i]) : 0),
  );
}

/** How much higher each state is after a period. That is zero but for an angle that rotates. */
export function risesOf({ mesh, u }: Orbit): Float64Array {
  return u.slice(PROFILE, PROFILE + mesh.n).map((first, i) => turnsBetween(first, u[u.length - mesh.n + i]));
}

/** Makes each angle of a vector come back after whole turns, which rounding and extrapolation spoil. */
export function closeAngles(system: System, u: Float64Array): Float64Array {
  for (const i of anglesOf(system)) {
    const [first, last] = [u[PROFILE + i], u.length - system.n + i];
    u[last] = first + turnsBetween(first, u[last]);
  }
  return u;
}

/** The derivative y' of the polynomials. */
export const flowOf = ({ mesh, u }: Orbit): Float64Array => mesh.derivative(u.subarray(PROFILE));

/** Sets some states to zero in a vector over (parameter, period, profile). That removes the rounding that would lift them off it. */
export function withoutStates(vector: Float64Array, zero: readonly boolean[]): Float64Array {
  for (let i = 0; i < zero.length; i++)
    if (zero[i]) for (let k = PROFILE + i; k < vector.length; k += zero.length) vector[k] = 0;
  return vector;
}

/** A profile moved from one mesh to another, whose time 0 lies at `shift` on the first. */
export function transferProfile(profile: Float64Array, from: Mesh, to: Mesh, shift = 0): Float64Array {
  if (from === to && shift === 0) return profile;
  return heap.result(to.length, (out) =>
    kernels.transferProfile(from.place(), heap.put(profile), to.place(), shift, out),
  );
}

/** The same for a vector over (parameter, period, profile). */
export function transfer(vector: Float64Array, from: Mesh, to: Mesh, shift = 0): Float64Array {
  if (from === to && shift === 0) return vector;
  return heap.result(PROFILE + to.length, (out) => {
    const source = heap.put(vector);
    kernels.transferProfile(from.place(), source + PROFILE, to.place(), shift, out + PROFILE);
    heap.doubles.copyWithin(out, source, source + PROFILE);
  });
}

type Extremes = Readonly<Record<"min" | "max", Float64Array>>;

/** Several parts of a step ask for those of the same orbit. */
const known = new WeakMap<Orbit, Extremes>();

/** The mean lead of an angle on a uniform rotation from 0, without what a start in another forcing period would add. */
function leadOf({ mesh, u }: Orbit, state: number, rise: number, turns: number): number {
  const mean = mesh
    .quadrature()
    .reduce((sum, weight, node) => sum + weight * u[PROFILE + node * mesh.n + state], 0);
  const [lead, span] = [mean - rise / 2, TURN / turns];
  return lead - span * Math.round(lead / span);
}

/**
 * The least and greatest value of each state on the orbit itself, between the nodes too, in the model's own terms.
 * An angle that rotates has none. It gets the span of its turns, from 0 or from its lead on a forcing.
 */
export function extremes(
  orbit: Orbit,
  { coordinates, turns }: Coordinates & Pick<Family, "turns">,
): Extremes {
  const cached = known.get(orbit);
  if (cached) return cached;
  const { mesh, u } = orbit;
  const [min, max] = [-1, 1].map((sign) =>
    heap
      .result(mesh.n, (out) => kernels.findExtremes(mesh.place(), heap.put(u) + PROFILE, sign, out))
      .map((y, i) => fromCoordinate(coordinates[i], y)),
  );
  risesOf(orbit).forEach((rise, i) => {
    if (rise === 0) return;
    min[i] = turns ? leadOf(orbit, i, rise, turns) : 0;
    max[i] = min[i] + Math.abs(rise);
  });
  known.set(orbit, { min, max });
  return { min, max };
}

/** The inputs of the right-hand side at a time on the orbit. Each channel gets the present value of its state. */
export function inputsAt(family: Family, { mesh, u }: Orbit, time: number): Float64Array {
  const { system } = family;
  const states = [0, ...system.delaysAt(u[0]).delays].map((delay) =>
    mesh.sample(u.subarray(PROFILE), time - delay / u[PERIOD]),
  );
  return Float64Array.from(system.dynamics.inputs, ({ state, delay }) =>
    fromCoordinate(family.coordinates[state], (states[delay + 1] ?? states[0])[state]),
  );
}
