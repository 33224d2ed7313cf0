import ndarray from "ndarray";
import ops from "ndarray-ops";
import { Basis } from "../cycle/basis.js";
import type { Bounds } from "../cycle/bounds.js";
import { PROFILE } from "../cycle/collocation.js";
import type { Sketch } from "../cycle/given.js";
import { Mesh } from "../cycle/mesh.js";
import { InputError } from "../errors.js";
import { column } from "./profile.js";
import type { Profile } from "./results.js";

const MAX_DEGREE = 30;

/** The function of time that a profile stands for. It returns the states in the given order. */
export function profileFunction(profile: Profile, states: readonly string[]): (t: number) => Float64Array {
  const { degree, t } = profile;
  const intervals = (t?.length - 1) / degree;
  const complete = states.every((name) => profile.states?.[name]?.length === t?.length);
  if (
    !(
      Number.isInteger(degree) &&
      degree <= MAX_DEGREE &&
      Number.isInteger(intervals) &&
      intervals > 0 &&
      complete
    )
  ) {
    throw new InputError("The profile must be that of a computed orbit of this model.");
  }
  const period = t[t.length - 1];
  const breaks = Float64Array.from({ length: intervals + 1 }, (_, j) => t[j * degree] / period);
  const mesh = new Mesh(Basis.of(degree), breaks, states.length);
  const orbit = { mesh, u: new Float64Array(PROFILE + mesh.length) };
  const logarithmic = states.map((name) => profile.logarithmic.includes(name));
  states.forEach((name, i) => {
    (logarithmic[i] ? ops.log : ops.assign)(column(orbit, i), ndarray(profile.states[name]));
  });
  return (time) =>
    mesh.sample(orbit.u.subarray(PROFILE), time / period).map((y, i) => (logarithmic[i] ? Math.exp(y) : y));
}

/** The states that a profile also has in the coordinate of their bounds, if any. */
export function boundedPart(profile: Profile, states: readonly string[]): Sketch["bounded"] {
  const { bounded } = profile;
  if (!bounded) return undefined;
  const entries = states.map((name) => (Object.hasOwn(bounded, name) ? bounded[name] : undefined));
  const side = (at?: number): Bounds["lower"] => (at === undefined ? undefined : { at });
  const series = states.map((name, i) => [name, entries[i]?.values ?? profile.states[name]]);
  return {
    bounds: entries.map((entry) => entry && { lower: side(entry.lower), upper: side(entry.upper) }),
    coordinatesAt: profileFunction(
      { ...profile, states: Object.fromEntries(series), logarithmic: [] },
      states,
    ),
  };
}
