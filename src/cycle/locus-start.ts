// The first point of a curve of bifurcations of cycles: at a bifurcation of a branch, or beside a point of another curve.

import { Box } from "../continuation/box.js";
import { attempt } from "../errors.js";
import { modulus, scaled, separation, shifted, unitVector } from "../linalg/vector.js";
import { inForm } from "../model/drift.js";
import type { System } from "../model/system.js";
import { absentStates } from "./boundaries.js";
import type { CycleStart } from "./chart.js";
import { byDistanceFrom, type CycleLocusKind, conditionOf, targetOf } from "./conditions.js";
import { isLinear } from "./forced.js";
import { BranchingChart, kernelAt } from "./locus-branching.js";
import { CycleLocusChart } from "./locus-chart.js";
import { keepsForm } from "./locus-face.js";
import { Probe } from "./locus-gradient.js";
import { angleOf, type CycleLocusSample } from "./locus-indicators.js";
import {
  type Anchor,
  type CycleLocus,
  familyAt,
  freeAxis,
  headingAlong,
  Surface,
  widen,
} from "./locus-surface.js";
import { extremes, type Family } from "./orbit.js";
import { withFixedBounds } from "./recast.js";

/** A bifurcation on a branch along the `free` axis, with the other parameter at `other`. */
export interface CycleSeed extends CycleStart {
  readonly kind: CycleLocusKind;
  readonly free: number;
  readonly other: number;
  /** Of the critical multiplier of a torus point. */
  readonly angle?: number;
}

export interface LocusStart {
  readonly locus: CycleLocus;
  readonly sample: CycleLocusSample;
}

/** The slope of the condition that is assumed before any has been measured. It only sets the first moves and differences. */
export const FIRST_SLOPE = 10;
/**
 * Multipliers this `near` their critical place are looked at so far `beside` the point, in a direction this much `askew`. They are
 * multiple if they stay `together` within this share of their move, and `undamped` if their product is this near 1.
 */
const MULTIPLE = { near: 3e-3, beside: 1e-4, askew: 0.37, together: 0.03, undamped: 1e-7 };

const STEEPNESS_DIFFERENCE = 1e-6;

/** The surface on the mesh of a point. */
export const surfaceAt = (locus: CycleLocus, from: Anchor, free = freeAxis(locus, from)): Surface =>
  new Surface(locus, free, from.orbit.mesh, from, from.orbit.accuracy.strictness);

export const chartOn = (surface: Surface, from: Anchor, refines = false): CycleLocusChart | BranchingChart =>
  from.kernel ? new BranchingChart(surface, from) : new CycleLocusChart(surface, from, refines);

/**
 * What a second critical multiplier means, by where both go off the curve. A symmetry keeps them together. Without damping, their
 * product stays 1, and the point then heads across the curve in the sense in which the determinant grows.
 */
function withSecondMultiplier(surface: Surface, from: Anchor): { locus: CycleLocus; from: Anchor } {
  const { locus } = surface;
  const { u, tangent, across, orbit, cosine } = from;
  const target = targetOf(locus.kind);
  const [, second] = byDistanceFrom(orbit.floquet.multipliers, target);
  if (!second || separation(second, [target, 0]) > MULTIPLE.near) return { locus, from };
  const coordinates = { rows: [tangent, across].map((direction) => surface.rowAlong(direction)) };
  // Each of the two directions may be that of another curve.
  const askew = shifted(across, MULTIPLE.askew, tangent);
  const [, offset] = surface.offsetsAlong(u, askew, MULTIPLE.beside, false);
  const beside = new Probe(surface, shifted(u, offset, askew), coordinates, orbit).multipliers();
  const moved = byDistanceFrom(beside, target);
  if (moved.length < 2) return { locus, from };
  const reach = MULTIPLE.together * separation(moved[0], [target, 0]);
  const multiplicity = moved.filter((z) => separation(z, moved[0]) < reach).length;
  if (multiplicity > 1) return { locus: { ...locus, multiplicity }, from };
  if (Math.abs(modulus(moved[0]) * modulus(moved[1]) - 1) > MULTIPLE.undamped) return { locus, from };
  const { of } = conditionOf(locus, orbit.floquet.multipliers, cosine);
  const here = new Probe(surface, u, coordinates, orbit);
  const rises = of(here.beside(MULTIPLE.beside)) > of(here.beside(-MULTIPLE.beside));
  return { locus: { ...locus, undamped: true }, from: { ...from, across: scaled(across, rises ? 1 : -1) } };
}

/** A point on a curve or next to it, with what the critical multipliers and the equations there ask of its chart. */
export function equipped(
  given: CycleLocus,
  from: Anchor,
  free?: number,
): { locus: CycleLocus; from: Anchor } {
  const { kind } = given;
  if (kind === "torus" || kind === "homoclinic") return { locus: given, from };
  const surface = surfaceAt(given, from, free);
  const kernel = (): Float64Array[] => kernelAt(surface, from);
  if (kind !== "cycle-branch-point" || keepsForm(surface, from, kernel))
    return attempt(() => withSecondMultiplier(surface, from)) ?? { locus: given, from };
  const directions = kernel();
  return { locus: { ...given, multiplicity: directions.length }, from: { ...from, kernel: directions } };
}

/** The curve of a seed, and the seed as a point that heads up the other parameter. */
export function anchored(given: System, seed: CycleSeed): { locus: CycleLocus; from: Anchor } {
  const system = inForm("periodic", given);
  const { kind, free, other, angle = 0 } = seed;
  const systems = [0, 1].map((axis) => system.along(axis, widen(seed.sample.u, free, other)));
  const { family, sample } = withFixedBounds(
    { ...seed, family: { ...seed.family, system: systems[free] } },
    systems,
  );
  // The other parameter may feed a population that is absent on the line of the seed.
  const { min, max } = extremes(sample, family);
  const stays = absentStates(systems[free], min, max);
  const families = systems.map(
    (line): Family => ({
      ...family,
      absent: family.absent.map((absent, i) => absent && stays[i]),
      system: line,
      parameterUnit: line.sizes[line.n],
      ...(kind === "homoclinic" ? { mostMultipliers: 0 } : {}),
    }),
  );
  const [orbit, locus] = [
    sample,
    { system, kind, families, linear: isLinear(systems[free]) && isLinear(systems[1 - free]) },
  ];
  const u = widen(orbit.u, free, other);
  const [tangent, across] = [unitVector(u.length, 1 - free), widen(orbit.tangent, free, 0)];
  return equipped(locus, { u, orbit, tangent, across, slope: FIRST_SLOPE, cosine: Math.cos(angle) }, free);
}

/** The first point of the curve through a seed, heading up the other parameter. */
export function startCycleLocus(system: System, seed: CycleSeed): LocusStart {
  const { free } = seed;
  const { locus, from } = anchored(system, seed);
  const rough = chartOn(surfaceAt(locus, from, free), from).describe(from.u, from.tangent, from);
  const chart = chartOn(surfaceAt(locus, rough, free), rough);
  const sample = attempt(() => chart.describe(chart.solve(from.u, 1 - free), rough.tangent, rough));
  return { locus, sample: sample ?? rough };
}

/**
 * The points of a curve at some distances to either side of `from`, as far as they can be solved and lie within the ranges.
 * Each heads away from it. The tangent of `from` need only cross the curve's normal.
 */
export function* pointsBeside(
  locus: CycleLocus,
  from: Anchor,
  distances: readonly number[],
): Generator<CycleLocusSample> {
  const box = new Box(locus.system.ranges);
  for (const distance of distances) {
    for (const sense of [1, -1]) {
      const surface = surfaceAt(locus, from);
      const chart = chartOn(surface, from);
      const tangent = scaled(from.tangent, sense);
      const guess = shifted(from.u, distance, tangent);
      const found = attempt(() =>
        chart.describe(chart.solve(guess, surface.rowAlong(tangent)), tangent, from),
      );
      if (found && !box.passed(found.u)) yield found;
    }
  }
}

/** The orbit of a point as a seed of its own curve. */
export function seedAt(locus: CycleLocus, sample: CycleLocusSample): CycleSeed {
  const free = freeAxis(locus, sample);
  return {
    kind: locus.kind,
    free,
    other: sample.u[1 - free],
    family: familyAt(locus, free, sample.u),
    sample: { ...sample.orbit, ...headingAlong(sample, free) },
    angle: angleOf(sample),
  };
}

/** How fast the critical multipliers move across a curve. */
export function steepness(locus: CycleLocus, sample: CycleLocusSample): number {
  const { u, orbit, tangent, across, cosine, slope } = sample;
  if (!sample.orientation && !sample.kernel) return slope;
  const surface = surfaceAt(locus, sample);
  const condition = conditionOf(locus, orbit.floquet.multipliers, cosine);
  const [, offset] = surface.offsetsAlong(u, across, STEEPNESS_DIFFERENCE, false);
  const here = new Probe(surface, u, { rows: [tangent, across].map((v) => surface.rowAlong(v)) }, orbit);
  const [from, to] = [0, 1].map((k) => condition.of(here.moved(k * offset, across)));
  return Math.abs((to - from) / offset);
}
