// Orbits that are given as a function of time: taken as they are, or corrected into the start of a branch.
import { attempt, ComputationError } from "../errors.js";
import { product, scaled, shifted, total, unitVector } from "../linalg/vector.js";
import { anglesOf } from "../model/angles.js";
import { type Free, type System, significance } from "../model/system.js";
import { PROMISED, suitableMesh } from "./accuracy.js";
import { demand, equidistribute, localErrors, maxIntervals, pinned } from "./adapt.js";
import { basisOf, familyAround, type Limits } from "./birth.js";
import { type Confinement, liesAt, ZERO } from "./boundaries.js";
import type { Bounds, InvariantBounds } from "./bounds.js";
import { CycleChart, type CycleSample, type CycleStart, type Heading } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Coordinate, declaredCoordinate, suitableCoordinate, toCoordinate } from "./coordinates.js";
import { turnsIn } from "./forced.js";
import { Mesh } from "./mesh.js";
import { closeAngles, type Family, halfRanges, isInferred, risesOf, unitsOf } from "./orbit.js";
import { withSuitablePoints } from "./stiff-modes.js";
import { pinsOf } from "./switch-mesh.js";
import { MOST_VERIFIED_MULTIPLIERS } from "./verify.js";

/** One period of a solution, at a value of the free parameter if there is one. */
export interface Sketch {
  readonly value: number;
  readonly period: number;
  stateAt(t: number): Float64Array;
  /** The states that it also has in the coordinate of their bounds. */
  readonly bounded?: {
    readonly bounds: readonly (Bounds | undefined)[];
    coordinatesAt(t: number): Float64Array;
  };
}

const FIRST_INTERVALS = 16;
const SAMPLES = 400;
const MAX_ADAPTATIONS = 8;
/** How closely the first mesh follows a sketch, relative to its swing. Newton's method does the rest. */
const SKETCH_ERROR = 1e-3;

/** How far a start lies beside a bifurcation, in relative terms. */
const NUDGE = 1e-3;
/** Where that fails it lies this many times closer. An orbit that is found beyond this multiple of it is another one. */
const NUDGING = { closer: 30, reach: 10 };
/** A sketch with a relative swing below this is an equilibrium. So is an orbit that has shrunk from its sketch by this factor. */
const CONSTANT = { swing: 1e-9, shrinking: 20 };

/** A forced response need not swing at all, so this share of a state's size counts as large. */
const RESPONSE_SWING = 0.5;

/** Whether a sketch has a state in the very coordinate that is wanted. */
function isHeld({ bounded }: Sketch, coordinate: Coordinate, i: number): boolean {
  const own = bounded?.bounds[i];
  if (!own || typeof coordinate === "string") return false;
  return (["lower", "upper"] as const).every((side) => {
    const [given, wanted] = [own[side], coordinate[side]];
    return given && wanted ? liesAt(wanted, given.at) : given === wanted;
  });
}

/** The bounds between which a sketch has a state, if the equations set them too. */
function confirmedBounds(
  sketch: Sketch,
  { positive, boundaries }: Confinement,
  i: number,
): InvariantBounds | undefined {
  const given = sketch.bounded?.bounds[i];
  const known = positive ? [...boundaries, ZERO] : boundaries;
  const [lower, upper] = [given?.lower, given?.upper].map(
    (side) => side && known.find((boundary) => liesAt(boundary, side.at)),
  );
  return (lower || upper) && isHeld(sketch, { lower, upper }, i) ? { lower, upper } : undefined;
}

/** A sketch in the given coordinates, as a function of time. */
function reader(sketch: Sketch, coordinates: readonly Coordinate[]): (t: number) => Float64Array {
  const held = coordinates.map((coordinate, i) => isHeld(sketch, coordinate, i));
  return (t) => {
    const own = sketch.bounded?.coordinatesAt(t);
    return sketch.stateAt(t).map((x, i) => (own && held[i] ? own[i] : toCoordinate(coordinates[i], x)));
  };
}

/** The family of a sketch: with the boundaries that the equations show if `inferred`, and else with those declared. */
export function familyFor(system: System, sketch: Sketch, limits: Limits, inferred: boolean): Family {
  const times = Array.from({ length: SAMPLES }, (_, k) => (k * sketch.period) / SAMPLES);
  const states = times.map((t) => sketch.stateAt(t));
  const [min, max] = [Math.min, Math.max].map((pick) =>
    system.guess.map((_, i) => pick(...states.map((state) => state[i]))),
  );
  const around = familyAround(system, min, max, (own, i) => {
    if (!inferred) return declaredCoordinate(system, i, min[i]);
    // Rounding may put the values of a state on its bound, where its own coordinate still tells them apart.
    return confirmedBounds(sketch, own, i) ?? suitableCoordinate(own, min[i], max[i]);
  });
  const { coordinates, sizes } = around;
  const held = times.map(reader(sketch, coordinates));
  const columns = coordinates.map((_, i) => held.map((state) => state[i]));
  const swing = Math.min(
    1,
    Math.max(...columns.map((column, i) => (Math.max(...column) - Math.min(...column)) / (2 * sizes[i]))),
  );
  const rest = { parameterUnit: system.sizes[system.n], ...limits };
  if (system.dynamics.forcing)
    return { ...around, swings: scaled(sizes, RESPONSE_SWING), turns: turnsIn(system, sketch), ...rest };
  if (!(swing > CONSTANT.swing)) throw new ComputationError("The orbit has no amplitude.");
  return { ...around, swings: scaled(sizes, swing / 2), ...rest };
}

/**
 * The result of some work in the inferred coordinates or, if that fails or leaves too large an `error`, in the declared ones.
 * A sketch that is accurate only against its swing says nothing of its distance from a boundary that it comes close to.
 */
function inEitherCoordinates<Result>(
  system: System,
  sketch: Sketch,
  limits: Limits,
  work: (family: Family) => Result,
  error: (result: Result) => number = () => 0,
): Result {
  const family = familyFor(system, sketch, limits, true);
  if (!family.logarithmic.some((_, i) => isInferred(family, i))) return work(family);
  const first = attempt(() => work(family));
  const declared = (): Result => work(familyFor(system, sketch, limits, false));
  if (!first) return declared();
  const second = error(first) > PROMISED.multipliers ? attempt(declared) : undefined;
  return second && error(second) < error(first) ? second : first;
}

function onMesh(family: Family, given: Mesh, sketch: Sketch): Heading {
  const { system, turns } = family;
  const { value, period } = sketch;
  const pins = turns && !given.pins && pinsOf(system, turns, value);
  const mesh = pins ? pinned(given, pins) : given;
  const read = reader(sketch, family.coordinates);
  const u = new Float64Array(PROFILE + mesh.length);
  [u[0], u[PERIOD]] = [value, period];
  mesh.times().forEach((time, node) => {
    u.set(read((time % 1) * period), PROFILE + node * mesh.n);
  });
  for (const i of anglesOf(system)) u[u.length - mesh.n + i] = sketch.stateAt(period)[i];
  return { mesh, u: closeAngles(system, u), tangent: unitVector(u.length, 0) };
}

/** The multipliers of a sketch that is not corrected. Their error shows how far it is from a solution. */
export function describeGiven(system: System, sketch: Sketch): CycleSample {
  const limits = { mostMultipliers: MOST_VERIFIED_MULTIPLIERS };
  const error = ({ accuracy }: CycleSample): number => accuracy.multiplierError;
  return inEitherCoordinates(system, sketch, limits, (family) => describeIn(family, sketch), error);
}

function describeIn(family: Family, sketch: Sketch): CycleSample {
  let mesh = Mesh.uniform(basisOf(family), 2 * FIRST_INTERVALS, family.system.n);
  for (let adaptations = 0, last: CycleSample | undefined; ; adaptations++) {
    if (!last) mesh = withSuitablePoints(family, onMesh(family, mesh, sketch));
    const orbit = onMesh(family, mesh, sketch);
    const chart = new CycleChart(family, orbit.mesh, orbit, last?.accuracy.strictness);
    last = chart.describeKnown(orbit, last);
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return last;
    mesh = suitableMesh(family, last.mesh, last.accuracy);
  }
}

/** Solves for the orbit near a guess on ever better meshes: at its parameter value or, with `across`, across its tangent. */
export function settle(family: Family, guess: Heading, across = false): CycleSample {
  let orbit = guess;
  for (let adaptations = 0, mesh = guess.mesh, last: CycleSample | undefined; ; adaptations++) {
    const chart = new CycleChart(family, mesh, orbit, last?.accuracy.strictness);
    const { u, tangent } = chart.express(orbit);
    last = chart.describe(chart.solve(u, across ? product(tangent, chart.weights) : 0), tangent, last);
    if (last.accuracy.resolved || adaptations === MAX_ADAPTATIONS) return last;
    [orbit, mesh] = [last, suitableMesh(family, last.mesh, last.accuracy)];
  }
}

/** A sketch on a mesh that follows it. */
export function fitted(family: Family, sketch: Sketch): Heading {
  const { system, intervals } = family;
  let orbit = onMesh(family, Mesh.uniform(basisOf(family), intervals ?? FIRST_INTERVALS, system.n), sketch);
  for (let adaptations = 0; adaptations < MAX_ADAPTATIONS && intervals === undefined; adaptations++) {
    const { mesh } = orbit;
    const ratios = localErrors(mesh, orbit.u.subarray(PROFILE), unitsOf(family, orbit)).errors.map(
      (error) => Math.max(1, error / SKETCH_ERROR) ** 3,
    );
    if (ratios.every((ratio) => ratio === 1)) break;
    const demands = demand(mesh, ratios);
    const count = Math.min(maxIntervals(mesh), Math.ceil(total(demands)));
    orbit = onMesh(family, equidistribute(mesh, demands, count), sketch);
  }
  return { ...orbit, mesh: withSuitablePoints(family, orbit) };
}

/** The orbit near a sketch, heading towards larger values of the parameter. */
export function startFrom(system: System, sketch: Sketch, limits: Limits): CycleStart {
  return inEitherCoordinates(system, sketch, limits, (family) => {
    const orbit = fitted(family, sketch);
    const sample = settle(family, orbit);
    const [before, after] = [halfRanges(orbit), halfRanges(sample)];
    if (!family.turns && after.every((range, i) => range < before[i] / CONSTANT.shrinking || before[i] === 0))
      throw new ComputationError("Newton's method moves to an equilibrium");
    return { family, sample };
  });
}

/**
 * An orbit close beside one that may be a bifurcation, where the branch would have no single direction.
 * It is a little larger or smaller or, if the branch does not go that way, has another period or parameter value.
 */
export function startBeside(system: System, range: Free, sketch: Sketch, limits: Limits): CycleStart {
  return inEitherCoordinates(system, sketch, limits, (family) => besideIn(family, range, sketch));
}

function besideIn(family: Family, range: Free, sketch: Sketch): CycleStart {
  const { system } = family;
  const { mesh, u } = fitted(family, sketch);
  const means = new Float64Array(mesh.n);
  for (let k = 0; k < mesh.length; k++) means[k % mesh.n] += u[PROFILE + k] / (mesh.nodes + 1);
  const scale = significance(range, sketch.value);
  const rises = risesOf({ mesh, u });
  const swinging = (k: number): boolean => k >= PROFILE && rises[(k - PROFILE) % mesh.n] === 0;
  const directions = [
    u.map((x, k) => (swinging(k) ? x - means[(k - PROFILE) % mesh.n] : 0)),
    u.map((x, k) => (k === PERIOD && !family.turns ? x : 0)),
    u.map((_, k) => (k === 0 ? scale : 0)),
  ].filter((direction) => direction.some(Boolean));
  for (const nudge of [NUDGE, -NUDGE, NUDGE / NUDGING.closer, -NUDGE / NUDGING.closer]) {
    for (const tangent of directions) {
      const sample = attempt(() => settle(family, { mesh, tangent, u: shifted(u, nudge, tangent) }, true));
      if (!sample || sample.u[0] < range.low || sample.u[0] > range.high) continue;
      const distance =
        Math.abs(sample.u[0] - sketch.value) / scale + Math.abs(sample.u[PERIOD] / sketch.period - 1);
      if (distance < NUDGING.reach * NUDGE) return { family, sample };
    }
  }
  throw new ComputationError(
    `Newton's method finds no cycle near the one given${system.showValue(sketch.value)}. Check the parameter values.`,
  );
}
