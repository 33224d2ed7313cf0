// The curves that leave a codimension-two point.
// Those of equilibria start at the point. Those of cycles are found on a short branch from a Hopf point close by.

import { negativeState } from "../cycle/birth.js";
import type { CycleLocusKind } from "../cycle/conditions.js";
import type { Target } from "../cycle/locus.js";
import { birthAt, traceCycles } from "../diagram/trace-cycles.js";
import { crossingCurves, type LocusSeed } from "../equilibrium/locus-start.js";
import { analyseHopf } from "../equilibrium/normal-form.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { attempt } from "../errors.js";
import type { BifurcationMap, MapCurve, MapPoint, MapSpecial } from "../io/map-results.js";
import type { System } from "../model/system.js";
import { settingAlong } from "./cuts.js";
import type { CurveFollower } from "./follower.js";
import { cycleSeed, type Seed } from "./seeds.js";
import { seedOf } from "./trace-equilibria.js";

/** The curve of cycles that each kind of point gives rise to. */
const CYCLES_FROM: Partial<Record<MapSpecial["type"], CycleLocusKind>> = {
  "bogdanov-takens": "homoclinic",
  "generalized-hopf": "cycle-fold",
  "zero-hopf": "torus",
  "hopf-hopf": "torus",
};

/** The distances from the point, as shares of the ranges, at which Hopf points are tried in turn. */
const DISTANCES = [0.01, 0.04, 0.002];
/** A point of the curve will do if it has come this share of such a distance. */
const FAR_ENOUGH = 0.7;
/** Frequencies that agree this well belong to one pair of roots. */
const SAME_FREQUENCY = 1e-3;
const MAX_STEPS = { homoclinic: 300, other: 40 };

const MULTIPLE_SPECIAL =
  "At some codimension-two points a symmetry makes a pair of roots multiple. They have no coefficients, and no curve of cycles is sought from them.";

const sameFrequency = (a = 0, b = 0): boolean => Math.abs(a - b) <= SAME_FREQUENCY * b;

type Meeting = { curve: MapCurve; index: number };

/** The points at which curves meet a special point. */
function meetings({ curves }: BifurcationMap, special: MapSpecial): Meeting[] {
  return curves.flatMap((curve) =>
    curve.points.flatMap((point, index) => (point.special === special.id ? [{ curve, index }] : [])),
  );
}

/** Starts for the curves of equilibria through a point that are not in the map yet. */
export function missingLoci(
  system: System,
  result: BifurcationMap,
  special: MapSpecial,
  sizes: Float64Array,
): Seed[] {
  const { type, omegas } = special;
  const sized = system.withSizes(sizes);
  const startAt = ({ values, state = {} }: MapPoint, omega?: number): LocusSeed => ({
    kind: omega === undefined ? "zero-root" : "hopf",
    place: system.placeOf(values),
    state: system.stateOf(state),
    omega: omega ?? 0,
  });
  const seed = (omega?: number): Seed => {
    const plain = seedOf(sized, startAt(special, omega));
    return { ...plain, point: { ...plain.point, special: special.id } };
  };
  const wanted =
    type === "bogdanov-takens" ? [undefined, 0] : type === "zero-hopf" ? [undefined, ...omegas] : omegas;
  const through = (omega?: number): Meeting[] =>
    meetings(result, special).filter(({ curve, index }) => {
      const point = curve.points[index];
      return (
        point.state &&
        (omega === undefined) === (point.omega === undefined) &&
        sameFrequency(point.omega, omega)
      );
    });
  // Where roots are multiple, only the Hopf curves that pass through the point can start there.
  const multiple = Object.keys(special.coefficients).length === 0;
  return wanted.flatMap((omega) => {
    if (multiple && !omega) return [];
    const known = through(omega);
    if (omega === undefined || multiple || !onBranchPoints(result, special))
      return known.length > 0 ? [] : [seed(omega)];
    // Each of the branches that cross here has a Hopf curve of its own.
    const beside = known
      .flatMap(({ curve, index }) => [index - 1, index + 1].flatMap((k) => curve.points[k] ?? []))
      .map((point) => startAt(point, point.omega));
    const starts = attempt(() => crossingCurves(sized, startAt(special, omega), beside));
    return (starts ?? []).map((start) => seedOf(sized, start));
  });
}

function onBranchPoints(result: BifurcationMap, special: MapSpecial): boolean {
  return meetings(result, special).some(({ curve }) => curve.type === "branch-point");
}

export function targetsFor(system: System, { special }: BifurcationMap, kind: CycleLocusKind): Target[] {
  return special
    .filter(
      ({ type }) => CYCLES_FROM[type] === kind || (type === "zero-hopf" && kind === "cycle-branch-point"),
    )
    .map(({ id, values, state, omegas }) => ({
      id,
      place: system.placeOf(values),
      state: system.stateOf(state),
      periods: omegas.map((omega) => (2 * Math.PI) / omega),
    }));
}

/** Whether a curve of cycles, with the period of the given frequency if it has one, ends at a point. */
function hasCycles(result: BifurcationMap, special: MapSpecial, omega: number): boolean {
  return meetings(result, special).some(({ curve, index }) => {
    const { period } = curve.points[index];
    return period !== undefined && (omega === 0 || sameFrequency((2 * Math.PI) / period, omega));
  });
}

/** The first bifurcation of a kind on the cycles from a point of a Hopf curve, along the axis that is more across it. */
function search(system: System, kind: CycleLocusKind, hopf: MapPoint, before: MapPoint): Seed | undefined {
  const [here, there] = [hopf, before].map(({ values }) => system.placeOf(values));
  const axis =
    system.distance(here, [there[0], here[1]]) > system.distance(here, [here[0], there[1]]) ? 0 : 1;
  const line = { axis, value: here[axis] };
  const along = settingAlong(system, line, kind === "homoclinic" ? MAX_STEPS.homoclinic : MAX_STEPS.other);
  const state = system.stateOf(hopf.state ?? {});
  const setting = { ...along, system: adoptSizes(along.system, state, here[1 - axis]) };
  const point = analyseHopf(setting.system, here[1 - axis], state, hopf.omega ?? 0);
  if (negativeState(setting.system, point)) return undefined;
  for (const { bifurcations, family, sample, end } of traceCycles(setting, birthAt(setting, point))) {
    const found = bifurcations.find(({ type }) => type === kind);
    const angle = found?.type === "torus" ? found.angle : undefined;
    if (found || (kind === "homoclinic" && end?.reason === "infinite-period"))
      return cycleSeed(system, line, { family, sample, kind, angle });
  }
  return undefined;
}

/** Seeds for the curve of cycles that leaves a point next to its Hopf curve of frequency `omega`, the likeliest first. */
function* cycleSeedsNear(
  system: System,
  result: BifurcationMap,
  special: MapSpecial,
  kind: CycleLocusKind,
  omega: number,
): Generator<Seed> {
  const centre = system.placeOf(special.values);
  const tried = new Set<MapPoint>();
  for (const distance of DISTANCES) {
    for (const { curve, index } of meetings(result, special)) {
      if (curve.type !== "hopf" || !sameFrequency(curve.points[index].omega, omega)) continue;
      for (const side of [curve.points.slice(index), curve.points.slice(0, index + 1).reverse()]) {
        const beyond = side.findIndex(
          ({ values }) => system.distance(system.placeOf(values), centre) >= FAR_ENOUGH * distance,
        );
        const k = beyond < 0 ? side.length - 1 : beyond;
        if (k < 1 || tried.has(side[k]) || side[k].special) continue;
        tried.add(side[k]);
        const seed = attempt(() => search(system, kind, side[k], side[k - 1]));
        if (seed) yield seed;
      }
    }
  }
}

export function followCyclesFrom(curves: CurveFollower, special: MapSpecial): void {
  const { result } = curves.record;
  const kind = CYCLES_FROM[special.type];
  if (Object.keys(special.coefficients).length === 0) {
    curves.record.warn(MULTIPLE_SPECIAL);
    return;
  }
  // At a 1:1 resonance the two Hopf curves are one, and no torus curve leaves it in general.
  if (!kind || sameFrequency(special.omegas[1] ?? -1, special.omegas[0])) return;
  for (const omega of kind === "homoclinic" ? [0] : special.omegas) {
    if (hasCycles(result, special, omega)) continue;
    for (const seed of cycleSeedsNear(curves.setting.system, result, special, kind, omega)) {
      curves.follow(seed);
      if (hasCycles(result, special, omega)) break;
    }
    // A zero-Hopf point has a torus curve only for some signs of its coefficients.
    const { s, theta } = special.coefficients;
    const generic = !special.curves.some(
      (id) => result.curves.find((curve) => curve.id === id)?.type === "branch-point",
    );
    const expected = special.type === "zero-hopf" ? generic && Number(s) * Number(theta) < 0 : true;
    if (expected && !hasCycles(result, special, omega))
      curves.record.warn(
        `No ${kind} curve could be traced to ${special.id}. It may leave the ranges at once; if not, map a smaller region around that point.`,
      );
  }
}
