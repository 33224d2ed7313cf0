// A branch ends where its orbit comes to repeat itself after half a period: at a Hopf point, where it is constant, or at
// a period doubling of a shorter cycle. Beyond either, the branch would retrace itself half a period out of phase.

import { locateHopf } from "../equilibrium/hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { heap, kernels } from "../linalg/heap.js";
import { TURN } from "../model/angles.js";
import { inForm } from "../model/drift.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { fromCoordinate, stretchOfState } from "./coordinates.js";
import { symmetricHopf } from "./isotropy.js";
import { type Family, halfRanges, risesOf } from "./orbit.js";

/** The error of the parameter on a small orbit, in its unit: the least, and the multiple of the error of the orbit. */
const PARAMETER_ERROR = { least: 1e-6, ofOrbit: 10 };

/** The part y(s) - y(s + 1/2) of an orbit, as the branch moves on. Lengths are in the units of a step. */
export interface Collapse {
  readonly size: number;
  /** The distance ahead at which it would vanish at its present rate; infinite if it grows. */
  readonly distance: number;
  /** Its share of the whole swing. Near 1 at a Hopf point, and near 0 at a period doubling. */
  readonly share: number;
}

export function collapseOf(family: Family, sample: CycleSample): Collapse {
  const { mesh, u, tangent } = sample;
  const { n } = mesh;
  // Half of an odd number of forcing periods or of turns of an angle is no period.
  const counts = [family.turns ?? 0, ...risesOf(sample).map((rise) => Math.round(rise / TURN))];
  if (counts.some((count) => count % 2)) return { size: 1, distance: Infinity, share: 1 };
  const weights = halfRanges(sample);
  let whole = 0;
  for (let i = 0; i < n; i++) {
    const range = weights[i];
    weights[i] = 1 / (n * Math.max(range, family.swings[i]) ** 2);
    whole += (weights[i] * range ** 2) / 2;
  }
  const [squared, rate] = heap.result(2 + 4 * n, (out) => {
    const [profile, change] = [heap.put(u) + PROFILE, heap.put(tangent) + PROFILE];
    kernels.measureCollapse(mesh.place(), profile, change, heap.put(weights), out);
  });
  return {
    size: Math.sqrt(squared),
    distance: rate < 0 ? squared / -rate : Infinity,
    share: Math.sqrt(squared / whole),
  };
}

/** The value at the collapse of the parameter or the period, both of which are quadratic in the distance there. */
export function atCollapse({ u, tangent }: CycleSample, { distance }: Collapse, index: number): number {
  return u[index] + (tangent[index] * distance) / 2;
}

/** The Hopf point that a small orbit shrinks to, and the phase of its oscillation that continues the branch. */
export function hopfAhead(
  family: Family,
  sample: CycleSample,
  collapse: Collapse,
): { hopf: Hopf; phase: number } | undefined {
  const { system } = family;
  const { mesh, u, tangent } = sample;
  const { n } = mesh;
  const [times, weights] = [mesh.times(), mesh.quadrature()];
  const moment = (i: number, wave: (angle: number) => number): number =>
    weights.reduce(
      (sum, weight, node) => sum + weight * wave(2 * Math.PI * times[node]) * u[PROFILE + node * n + i],
      0,
    );
  const means = family.sizes.map((_, i) => moment(i, () => 1));
  const state = means.map((y, i) => fromCoordinate(family.coordinates[i], y));
  const guess = {
    value: atCollapse(sample, collapse, 0),
    state,
    omega: (2 * Math.PI) / atCollapse(sample, collapse, PERIOD),
  };
  const error =
    (PARAMETER_ERROR.least + PARAMETER_ERROR.ofOrbit * sample.accuracy.orbitError) * family.parameterUnit;
  const found = locateHopf(inForm("steady", system), guess, Math.abs(tangent[0]) * collapse.distance + error);
  if (!found) return undefined;
  const hopf = family.isotropy ? symmetricHopf(system, found, family.isotropy) : found;
  state.forEach((_, i) => {
    if (family.absent[i]) hopf.state[i] = 0;
  });
  const { re, im } = hopf.eigenvector;
  const strengths = state.map(
    (x, i) => Math.hypot(re[i], im[i]) / (stretchOfState(family.coordinates[i], x) * family.sizes[i]),
  );
  const lead = strengths.indexOf(Math.max(...strengths));
  const own = Math.atan2(-moment(lead, Math.sin), moment(lead, Math.cos));
  return { hopf, phase: own - Math.atan2(im[lead], re[lead]) + Math.PI };
}
