// The curves that leave a codimension-two point.
// Those of equilibria start at the point. Those of cycles are found on a short branch from a Hopf point close by.

import { negativeState } from "../cycle/birth.js";
import type { CycleLocusKind } from "../cycle/conditions.js";
import type { Target } from "../cycle/locus.js";
import { onOwnBranch } from "../cycle/locus-face.js";
import { birthAt, traceCycles } from "../diagram/trace-cycles.js";
import { beyondBoundary } from "../equilibrium/boundary.js";
import { edgesNear, onDegenerateLine } from "../equilibrium/locus-edge.js";
import { crossingCurves, type LocusSeed } from "../equilibrium/locus-start.js";
import { analyseHopf } from "../equilibrium/normal-form.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { attempt } from "../errors.js";
import type { BifurcationMap, MapCurve, MapPoint, MapSpecial } from "../io/map-results.js";
import type { System } from "../model/system.js";
import { settingAlong } from "./cuts.js";
import { type Expected, expectedAt, kindsAt, sameFrequency } from "./expected-cycles.js";
import type { CurveFollower } from "./follower.js";
import { cycleSeed, type Seed } from "./seeds.js";
import { seedOf } from "./trace-equilibria.js";

/** The distances from the point, as shares of the ranges, at which Hopf points are tried in turn. */
const DISTANCES = [0.01, 0.04, 0.002];
/** A point of the curve will do if it has come this share of such a distance. */
const FAR_ENOUGH = 0.7;
/** Within this share of a range from its end, a curve may leave the ranges before it can be told from the Hopf curve. */
const AT_EDGE = 2e-3;
const MAX_STEPS = { homoclinic: 300, other: 40 };

const MULTIPLE_SPECIAL =
  "At some codimension-two points a symmetry makes a pair of roots multiple. They have no coefficients, and no curve of cycles is sought from them.";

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
    .filter((point) => kindsAt(point).includes(kind))
    .map(({ id, values, state, omegas }) => ({
      id,
      place: system.placeOf(values),
      state: system.stateOf(state),
      periods: omegas.map((omega) => (2 * Math.PI) / omega),
    }));
}

/** The curves of a kind that end at a point, with the period of the given frequency if it has one. */
function countOf(result: BifurcationMap, special: MapSpecial, { kind, omega }: Expected): number {
  return meetings(result, special).filter(
    ({ curve, index }) =>
      curve.type === kind &&
      (omega === 0 || sameFrequency((2 * Math.PI) / Number(curve.points[index].period), omega)),
  ).length;
}

/** The first bifurcation of a kind on the cycles from a point of a Hopf curve, along the axis that is more across it. */
function search(
  system: System,
  kind: CycleLocusKind,
  hopf: MapPoint,
  before: MapPoint,
): Seed | "negative" | undefined {
  const [here, there] = [hopf, before].map(({ values }) => system.placeOf(values));
  const axis =
    system.distance(here, [there[0], here[1]]) > system.distance(here, [here[0], there[1]]) ? 0 : 1;
  const line = { axis, value: here[axis] };
  const along = settingAlong(system, line, kind === "homoclinic" ? MAX_STEPS.homoclinic : MAX_STEPS.other);
  const state = system.stateOf(hopf.state ?? {});
  const setting = { ...along, system: adoptSizes(along.system, state, here[1 - axis]) };
  const point = analyseHopf(setting.system, here[1 - axis], state, hopf.omega ?? 0);
  if (
    negativeState(setting.system, point) ||
    beyondBoundary(setting.system, state, point.value) !== undefined
  )
    return "negative";
  for (const { bifurcations, family, sample, end } of traceCycles(setting, birthAt(setting, point))) {
    const found = bifurcations.find(({ type }) => type === kind);
    const angle = found?.type === "torus" ? found.angle : undefined;
    if (!found && !(kind === "homoclinic" && end?.reason === "infinite-period")) continue;
    const orbit = kind === "cycle-branch-point" ? onOwnBranch({ family, sample }) : { family, sample };
    return orbit && cycleSeed(system, line, { ...orbit, kind, angle });
  }
  return undefined;
}

/** The halves of the Hopf curves of a frequency that leave a point, each starting at it. */
function hopfSides(result: BifurcationMap, special: MapSpecial, omega: number): MapPoint[][] {
  const { l2 } = special.coefficients;
  // Cycles fold where the first two Lyapunov coefficients differ in sign.
  const folds = (side: MapPoint[]): number => Number(Number(side[1].lyapunov) * Number(l2) < 0);
  return meetings(result, special)
    .filter(({ curve, index }) => curve.type === "hopf" && sameFrequency(curve.points[index].omega, omega))
    .flatMap(({ curve: { points }, index }) => [points.slice(index), points.slice(0, index + 1).reverse()])
    .filter((side) => side.length > 1)
    .sort((a, b) => folds(b) - folds(a));
}

/** Follows the curves that the cycles of each side lead to. Returns the number of sides whose cycles have negative populations. */
function followExpected(curves: CurveFollower, special: MapSpecial, expected: Expected): number {
  const { result } = curves.record;
  const { system } = curves.setting;
  const centre = system.placeOf(special.values);
  const open = new Set(hopfSides(result, special, expected.omega));
  const tried = new Set<MapPoint>();
  let negative = 0;
  for (const distance of DISTANCES) {
    for (const side of open) {
      const count = countOf(result, special, expected);
      if (count >= expected.most) return negative;
      const beyond = side.findIndex(
        ({ values }) => system.distance(system.placeOf(values), centre) >= FAR_ENOUGH * distance,
      );
      const k = side.findLastIndex((point, j) => (beyond < 0 || j <= beyond) && !point.special);
      if (k < 1 || tried.has(side[k])) continue;
      tried.add(side[k]);
      const found = attempt(() => search(system, expected.kind, side[k], side[k - 1]));
      if (found === "negative") negative++;
      else if (found) curves.follow(found);
      if (found === "negative" || countOf(result, special, expected) > count) open.delete(side);
    }
  }
  return negative;
}

export function followCyclesFrom(curves: CurveFollower, special: MapSpecial): void {
  const { record } = curves;
  const { result } = record;
  const system = curves.setting.system.withSizes(curves.sizes.get(special) ?? curves.setting.system.sizes);
  if (Object.keys(special.coefficients).length === 0) {
    record.warn(MULTIPLE_SPECIAL);
    return;
  }
  if (onDegenerateLine(system, system.placeOf(special.values), system.stateOf(special.state))) return;
  const hopfs = hopfSides(result, special, 0).length;
  const atEdge = edgesNear(system, system.placeOf(special.values), AT_EDGE).edges.length > 0;
  for (const expected of expectedAt(system, special, hopfs, onBranchPoints(result, special))) {
    const negative = followExpected(curves, special, expected);
    const count = countOf(result, special, expected);
    if (atEdge || count + negative >= expected.least) continue;
    const subject = `${count > 0 ? "No further" : "No"} ${expected.kind} curve`;
    record.warn(
      `${subject} could be traced to ${special.id}, although one leaves such a point. Map a smaller region around it.`,
    );
  }
}
