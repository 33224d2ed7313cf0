// An orbit on its mesh, as the profile and the shape that results hold.
import ndarray, { type NdArray } from "ndarray";
import { PERIOD, PROFILE } from "../cycle/collocation.js";
import type { Family, Orbit } from "../cycle/orbit.js";
import type { CyclePoint, Profile, Shape } from "./results.js";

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

export const SHAPE = { period: 100_000, swing: 1000, states: 8, fewestPoints: 32, mostPoints: 240 };

/** Some of the nodes, which the mesh has put where the orbit needs them. */
export function shapeOf(
  { system, logarithmic }: Family,
  { mesh, u }: Orbit,
  { min, max }: Pick<CyclePoint, "min" | "max">,
): Shape {
  const count = Math.min(
    mesh.nodes,
    SHAPE.mostPoints,
    Math.max(SHAPE.fewestPoints, Math.ceil(mesh.nodes / 3)),
  );
  const nodes: number[] = [];
  for (let k = 0; k <= count; k++) nodes.push(Math.round((k * mesh.nodes) / count));
  const times = mesh.times();
  const series = system.model.states.slice(0, SHAPE.states).map((name, i): [string, number[]] => {
    const [low, unit] = [min[name], (max[name] - min[name]) / SHAPE.swing];
    return [
      name,
      nodes.map((node) => {
        const y = u[PROFILE + node * mesh.n + i];
        return Math.round(((logarithmic[i] ? Math.exp(y) : y) - low) / unit) | 0;
      }),
    ];
  });
  return {
    t: nodes.map((node) => Math.round(SHAPE.period * times[node])),
    states: Object.fromEntries(series),
  };
}
