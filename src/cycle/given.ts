// Orbits that are given as a function of time: taken as they are, or corrected into the start of a branch.
import { attempt, ComputationError } from "../errors.js";
import { unitVector } from "../linalg/vector.js";
import { type Free, type System, significance } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { demand, equidistribute, localErrors, maxIntervals } from "./adapt.js";
import { basisOf, type Limits } from "./birth.js";
import { CycleChart, type CycleSample, type CycleStart, type Heading } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { Mesh } from "./mesh.js";
import { type Family, halfRanges } from "./orbit.js";
import { MOST_VERIFIED_MULTIPLIERS } from "./verify.js";

/** One period of a solution, at a value of the free parameter if there is one. */
export interface Sketch {
  readonly value: number;
  readonly period: number;
  stateAt(t: number): Float64Array;
}

const FIRST_INTERVALS = 16;
const SURVEY_POINTS = 400;
const MAX_ADAPTATIONS = 8;
/** How closely the first mesh follows a sketch, relative to its swing. Newton's method does the rest. */
const SKETCH_ERROR = 1e-3;

/** How far a start lies beside a bifurcation, in relative terms. */
const NUDGE = 1e-3;

function familyFor(system: System, { period, stateAt }: Sketch, limits: Limits): Family {
  const survey = Array.from({ length: SURVEY_POINTS }, (_, k) => stateAt((k * period) / SURVEY_POINTS));
  const logarithmic = system.positive.map((positive, i) => positive && survey.every((state) => state[i] > 0));
  const absent = system.positive.map((positive, i) => positive && survey.every((state) => state[i] === 0));
  const columns = logarithmic.map((log, i) => survey.map((state) => (log ? Math.log(state[i]) : state[i])));
  const sizes = system.guess.map((_, i) =>
    logarithmic[i] ? 1 : Math.max(system.sizes[i], ...columns[i].map(Math.abs)),
  );
  const swing = Math.min(
    1,
    Math.max(...columns.map((column, i) => (Math.max(...column) - Math.min(...column)) / (2 * sizes[i]))),
  );
  if (!(swing > 1e-9)) throw new ComputationError("The orbit has no amplitude.");
  return {
    system,
    logarithmic,
    absent,
    sizes,
    swings: sizes.map((size) => (swing * size) / 2),
    parameterUnit: system.sizes[system.n],
    ...limits,
  };
}

function onMesh({ logarithmic }: Family, mesh: Mesh, { value, period, stateAt }: Sketch): Heading {
  const u = new Float64Array(PROFILE + mesh.length);
  [u[0], u[PERIOD]] = [value, period];
  mesh.times().forEach((time, node) => {
    u.set(
      stateAt((time % 1) * period).map((x, i) => (logarithmic[i] ? Math.log(x) : x)),
      PROFILE + node * mesh.n,
    );
  });
  return { mesh, u, tangent: unitVector(u.length, 0) };
}

/** The multipliers of a sketch that is not corrected. Their error shows how far it is from a solution. */
export function describeGiven(system: System, sketch: Sketch): CycleSample {
  const family = familyFor(system, sketch, { mostMultipliers: MOST_VERIFIED_MULTIPLIERS });
  let mesh = Mesh.uniform(basisOf(family), 2 * FIRST_INTERVALS, system.n);
  for (let adaptations = 0, last: CycleSample | undefined; ; adaptations++) {
    const orbit = onMesh(family, mesh, sketch);
    const chart = new CycleChart(family, mesh, orbit, last?.accuracy.strictness);
    last = chart.describeKnown(orbit, mesh.derivative(orbit.u.subarray(PROFILE)), last);
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return last;
    mesh = suitableMesh(family, mesh, last.accuracy);
  }
}

/** Solves for the orbit near a guess on ever better meshes: at its parameter value or, with `across`, across its tangent. */
export function settle(family: Family, guess: Heading, across = false): CycleSample {
  let orbit = guess;
  for (let adaptations = 0, mesh = guess.mesh, last: CycleSample | undefined; ; adaptations++) {
    const chart = new CycleChart(family, mesh, orbit, last?.accuracy.strictness);
    const { u, tangent } = chart.express(orbit);
    last = chart.describe(
      chart.solve(u, across ? tangent.map((x, k) => x * chart.weights[k]) : 0),
      tangent,
      last,
    );
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return last;
    [orbit, mesh] = [last, suitableMesh(family, mesh, last.accuracy)];
  }
}

/** A sketch on a mesh that follows it. */
function fitted(family: Family, sketch: Sketch, limits: Limits): Heading {
  const { system } = family;
  let orbit = onMesh(
    family,
    Mesh.uniform(basisOf(family), limits.intervals ?? FIRST_INTERVALS, system.n),
    sketch,
  );
  for (let adaptations = 0; adaptations < MAX_ADAPTATIONS && limits.intervals === undefined; adaptations++) {
    const { mesh } = orbit;
    const units = halfRanges(orbit).map((range, i) => Math.max(range, family.swings[i]));
    const ratios = localErrors(mesh, orbit.u.subarray(PROFILE), units).errors.map(
      (error) => Math.max(1, error / SKETCH_ERROR) ** 3,
    );
    if (ratios.every((ratio) => ratio === 1)) break;
    const demands = demand(mesh, ratios);
    orbit = onMesh(
      family,
      equidistribute(mesh, demands, Math.min(maxIntervals(mesh), Math.ceil(demands.reduce((a, b) => a + b)))),
      sketch,
    );
  }
  return orbit;
}

/** The orbit near a sketch, heading towards larger values of the parameter. */
export function startFrom(system: System, sketch: Sketch, limits: Limits): CycleStart {
  const family = familyFor(system, sketch, limits);
  const orbit = fitted(family, sketch, limits);
  const sample = settle(family, orbit);
  const [before, after] = [halfRanges(orbit), halfRanges(sample)];
  if (after.every((range, i) => range < before[i] / 20 || before[i] === 0))
    throw new ComputationError("Newton's method moves to an equilibrium");
  return { family, sample };
}

/**
 * An orbit close beside one that may be a bifurcation, where the branch would have no single direction.
 * It is a little larger or smaller or, if the branch does not go that way, has another period or parameter value.
 */
export function startBeside(system: System, range: Free, sketch: Sketch, limits: Limits): CycleStart {
  const family = familyFor(system, sketch, limits);
  const { mesh, u } = fitted(family, sketch, limits);
  const means = new Float64Array(mesh.n);
  for (let k = 0; k < mesh.length; k++) means[k % mesh.n] += u[PROFILE + k] / (mesh.nodes + 1);
  const scale = significance(range, sketch.value);
  const directions = [
    u.map((x, k) => (k < PROFILE ? 0 : x - means[(k - PROFILE) % mesh.n])),
    u.map((x, k) => (k === PERIOD ? x : 0)),
    u.map((_, k) => (k === 0 ? scale : 0)),
  ];
  for (const nudge of [NUDGE, -NUDGE, NUDGE / 30, -NUDGE / 30]) {
    for (const tangent of directions) {
      const sample = attempt(() =>
        settle(family, { mesh, tangent, u: u.map((x, k) => x + nudge * tangent[k]) }, true),
      );
      if (!sample || sample.u[0] < range.low || sample.u[0] > range.high) continue;
      const distance =
        Math.abs(sample.u[0] - sketch.value) / scale + Math.abs(sample.u[PERIOD] / sketch.period - 1);
      if (distance < 10 * NUDGE) return { family, sample };
    }
  }
  throw new ComputationError(
    `Newton's method finds no cycle near the one given${system.showValue(sketch.value)}. Check the parameter values.`,
  );
}
