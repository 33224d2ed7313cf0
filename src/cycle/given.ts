// The multipliers of an orbit that is given as a function of time, and is taken as it is.
import type { System } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { Basis } from "./basis.js";
import { degreeFor } from "./birth.js";
import { CycleChart, type CycleSample, Workspace } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { Mesh } from "./mesh.js";
import type { Family } from "./orbit.js";
import { MOST_VERIFIED_MULTIPLIERS } from "./verify.js";

const FIRST_INTERVALS = 32;
const MAX_ADAPTATIONS = 8;

export function describeGiven(
  system: System,
  period: number,
  stateAt: (t: number) => Float64Array,
): CycleSample {
  let mesh = Mesh.uniform(Basis.of(degreeFor(system.n)), FIRST_INTERVALS, system.n);
  const sampled = (): Float64Array[] => Array.from(mesh.times(), (time) => stateAt((time % 1) * period));
  const survey = sampled();
  const logarithmic = system.positive.map((positive, i) => positive && survey.every((state) => state[i] > 0));
  const sizes = system.guess.map((_, i) =>
    logarithmic[i] ? 1 : Math.max(...survey.map((state) => Math.abs(state[i]))) || system.sizes[i],
  );
  const family: Family = {
    system,
    logarithmic,
    absent: [],
    sizes,
    swings: sizes.map((size) => 1e-3 * size),
    parameterUnit: 1,
  };
  for (let adaptations = 0, last: CycleSample | undefined; ; adaptations++) {
    const u = new Float64Array(PROFILE + mesh.length);
    u[PERIOD] = period;
    sampled().forEach((state, node) => {
      u.set(
        state.map((x, i) => (logarithmic[i] ? Math.log(x) : x)),
        PROFILE + node * system.n,
      );
    });
    const orbit = { mesh, u, tangent: new Float64Array(u.length) };
    const chart = new CycleChart(
      family,
      new Workspace(family, mesh),
      orbit,
      last?.accuracy.strictness,
      MOST_VERIFIED_MULTIPLIERS,
    );
    last = chart.describeKnown(orbit, mesh.derivative(u.subarray(PROFILE)), last);
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return last;
    mesh = suitableMesh(family, mesh, last.accuracy);
  }
}
