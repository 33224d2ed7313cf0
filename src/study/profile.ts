// An orbit on its mesh, as the profile that results hold.
import ndarray, { type NdArray } from "ndarray";
import { PERIOD, PROFILE } from "../cycle/collocation.js";
import type { Family, Orbit } from "../cycle/orbit.js";
import type { Profile } from "./results.js";

/** The values of one state at all nodes, as a view of an orbit. */
export function column({ mesh, u }: Orbit, state: number): NdArray {
  return ndarray(u, [mesh.nodes + 1, mesh.n], undefined, PROFILE).pick(null, state);
}

export function profileOf({ system, logarithmic }: Family, orbit: Orbit): Profile {
  const { states } = system.model;
  const t = Array.from(orbit.mesh.times(), (time) => time * orbit.u[PERIOD]);
  const series = states.map((name, i): [string, number[]] => {
    const values = column(orbit, i);
    return [name, t.map((_, node) => (logarithmic[i] ? Math.exp(values.get(node)) : values.get(node) + 0))];
  });
  return {
    degree: orbit.mesh.basis.degree,
    t,
    states: Object.fromEntries(series),
    logarithmic: states.filter((_, i) => logarithmic[i]),
  };
}
