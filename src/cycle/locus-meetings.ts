// The starts of the curves that meet a curve of cycles. Each lies a little beside the meeting, which its curve then locates by itself.

import { follow } from "../continuation/follow.js";
import { attempt } from "../errors.js";
import { Random } from "../linalg/random.js";
import { shifted } from "../linalg/vector.js";
import { turnsBetween } from "../model/angles.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type CycleLocusKind, targetOf } from "./conditions.js";
import { CycleLocusCurve } from "./locus.js";
import { collapseAt } from "./locus-ends.js";
import type { CycleLocusEvent, Meeting } from "./locus-events.js";
import { type CycleLocusSample, reversedLocus } from "./locus-indicators.js";
import { Patch } from "./locus-patch.js";
import {
  chartOn,
  equipped,
  FIRST_SLOPE,
  type LocusStart,
  pointsBeside,
  steepness,
  surfaceAt,
} from "./locus-start.js";
import {
  type Anchor,
  type CycleLocus,
  familyAt,
  freeAxis,
  headingAlong,
  narrow,
  orthonormal,
  widen,
} from "./locus-surface.js";
import { type Family, type Orbit, transfer } from "./orbit.js";
import { doubledFrom, meshTwice, twice } from "./switching.js";

/** A start lies at most so far from the meeting, and where the condition of the first curve has at most this value. Else it is `closer`, or `further`
 * if the meeting itself is not known as well as that. */
const BESIDE = { distance: 0.02, condition: 0.02, closer: [1, 0.1, 0.01], further: [10, 100] };
/**
 * Doubled cycles are tried at these `shares` of a `size`, or of the distance over which the multiplier of their half makes this `change`.
 * Their own multipliers leave 1 with the square of that, and so have a small `slope`. Below the `least` size, they are lost in the errors.
 */
const DOUBLED = { size: 0.12, change: 1, least: 1e-3, shares: [1, 0.4, 0.1, 2], slope: 0.1 };
/** A torus curve from a resonance with multipliers that move faster than this is shorter than a curve's precision allows. */
const STEEPEST = 1e6;
/** Two multipliers with a larger cosine than this may be a double real one. */
const COMPLEX = 1 - 1e-8;
/** The steps of a doubling curve in which the end of a curve of doubled cycles is sought. */
const SEARCH_STEPS = 2;
/** The share of an interval that is too little to be kept as one. */
const SLIVER = 0.2;
/** The distance over which a branch point is tried, and the imperfection there beyond which it has broken: the `least`, and a multiple of the orbit's error. */
const PERSISTENCE = { distances: [0.05, 0.01], least: 2e-6, ofError: 100 };

const ofKind = (locus: CycleLocus, kind: CycleLocusKind): CycleLocus => ({
  ...locus,
  kind,
  multiplicity: undefined,
  undamped: undefined,
});

/**
 * What became of a curve that theory gives. A torus curve is `absent` where its equation has only real multipliers for solutions.
 * Next to a homoclinic orbit, a curve may be too `short` to be resolved.
 */
export type Outcome = LocusStart | "absent" | "short" | undefined;

/** If `regular`, the condition has its gradient at the anchor itself. The unfolding of a branch point always does. */
function firstBeside(
  given: CycleLocus,
  anchor: Anchor,
  distances: readonly number[],
  regular = false,
): LocusStart | undefined {
  const { locus, from } = equipped(given, anchor);
  const known = regular || from.kernel;
  const rough = known ? chartOn(surfaceAt(locus, from), from).describe(from.u, from.tangent, from) : from;
  for (const sample of pointsBeside(locus, rough, from.kernel ? [BESIDE.distance, ...distances] : distances))
    if (locus.kind !== "torus" || Math.abs(sample.cosine) < COMPLEX) return { locus, sample };
  return undefined;
}

/**
 * Another curve on the same surface. Where the two share a determinant, or the surface is singular, it has no tangent at
 * the meeting. It is then found by a step off this curve, and a search along that.
 */
function crossing(locus: CycleLocus, sample: CycleLocusSample, { kind, angle = 0 }: Meeting): Outcome {
  const { u, orbit, tangent, across } = sample;
  const from = { u, orbit, tangent: across, across: tangent, slope: FIRST_SLOPE, cosine: Math.cos(angle) };
  const shared = kind !== "torus" && locus.kind !== "torus" && targetOf(kind) === targetOf(locus.kind);
  return attempt(() => {
    const rate = steepness(locus, sample);
    if (kind === "torus" && rate > STEEPEST) return "short";
    const distance = Math.min(BESIDE.distance, BESIDE.condition / rate);
    const further = BESIDE.further.map((factor) => factor * distance).filter((d) => d < BESIDE.distance);
    const distances = [...BESIDE.closer.map((share) => share * distance), ...further];
    const start = (regular: boolean): LocusStart | undefined =>
      attempt(() => firstBeside(ofKind(locus, kind), from, distances, regular));
    return (shared || sample.kernel ? undefined : start(true)) ?? start(false);
  });
}

function withTurns(locus: CycleLocus, kind: CycleLocusKind, factor: number): CycleLocus {
  const families = locus.families.map(
    (family): Family => ({ ...family, turns: family.turns && factor * family.turns }),
  );
  return { ...ofKind(locus, kind), families };
}

/** The doubled cycles have their size and the place along the doubling curve for coordinates. */
function amongDoubled(locus: CycleLocus, sample: CycleLocusSample, { kind }: Meeting): Outcome {
  const free = freeAxis(locus, sample);
  const { u, tangent } = sample;
  const single = { ...sample.orbit, ...headingAlong(sample, free) };
  const orbit = doubledFrom({ family: familyAt(locus, free, u), sample: single }).sample;
  const from = {
    u: widen(orbit.u, free, u[1 - free]),
    orbit,
    tangent: widen(orbit.tangent, free, 0),
    across: widen(twice(narrow(tangent, 0), orbit.mesh.n), 0, tangent[1]),
    slope: DOUBLED.slope,
    cosine: 1,
  };
  const doubled = withTurns(locus, kind, 2);
  const size = Math.min(DOUBLED.size, DOUBLED.change / sample.slope);
  if (size < DOUBLED.least) return "short";
  const [found] = pointsBeside(
    doubled,
    from,
    DOUBLED.shares.map((share) => share * size),
  );
  if (!found) return undefined;
  return kind === "torus" && found.cosine >= COMPLEX ? "absent" : { locus: doubled, sample: found };
}

/** A point of a curve that meets this one at a sample. */
export function startOf(locus: CycleLocus, sample: CycleLocusSample, meeting: Meeting): Outcome {
  return meeting.doubled
    ? attempt(() => amongDoubled(locus, sample, meeting))
    : crossing(locus, sample, meeting);
}

/** The mean of the two halves of an orbit. */
function halved({ mesh: given, u }: Orbit): Orbit {
  const { n, pins } = given;
  const early = [...given.breaks].filter(
    (time, j) => time < 0.5 && (0.5 - time > SLIVER * given.width(j) || pins?.includes(time)),
  );
  const stretched = (times: readonly number[]): number[] => [
    ...times.filter((x) => x < 0.5).map((x) => 2 * x),
    1,
  ];
  const mesh = given.withBreaks(stretched(early), pins && stretched(pins));
  const whole = transfer(u, given, meshTwice(mesh));
  const half = mesh.nodes * n;
  const mean = whole.slice(0, PROFILE + mesh.length).map((y, k) => {
    if (k < PROFILE) return k === PERIOD ? y / 2 : y;
    const first = PROFILE + ((k - PROFILE) % n);
    return (y + whole[k + half] - turnsBetween(whole[first], whole[first + half])) / 2;
  });
  return { mesh, u: mean };
}

/** A point of the doubling curve on which a curve of doubled cycles is about to end, heading towards that end. */
function doublingAhead(doubled: CycleLocus, sample: CycleLocusSample): LocusStart | undefined {
  const locus = withTurns(doubled, "period-doubling", 1 / 2);
  // All but the part that vanishes is quadratic in the distance.
  const end = shifted(sample.u, collapseAt(doubled, sample).distance / 2, sample.tangent);
  const { mesh, u: single } = halved({ mesh: sample.orbit.mesh, u: narrow(end, 0) });
  const u = widen(single, 0, end[1]);
  // Seeded directions are coordinates of any surface.
  const random = new Random();
  const units = [...locus.families.map(({ parameterUnit }) => parameterUnit), u[1 + PERIOD]];
  const [tangent, across] = [0, 1].map(() =>
    random
      .vector(u.length)
      .map((x, k) => x * (units[k] ?? locus.families[0].swings[(k - units.length) % mesh.n])),
  );
  const guess = { u, orbit: { ...sample.orbit, mesh }, tangent, across, slope: FIRST_SLOPE, cosine: 1 };
  const surface = surfaceAt(locus, guess);
  const patch = new Patch(surface, u, { rows: [tangent, across].map((v) => surface.rowAlong(v)) });
  const [e, d] = orthonormal(
    surface.weights,
    patch.frame().map(({ change }) => change),
  );
  const from = {
    ...guess,
    tangent: e,
    across: d,
    orbit: patch.orbit(surface.branchWithin(e, d), sample.orbit),
  };
  const rough = chartOn(surface, from).describe(u, e, from);
  const [beside] = pointsBeside(locus, rough, [BESIDE.distance]);
  return beside && { locus, sample: reversedLocus(locus, beside) };
}

/** The doubling curve on which a curve ends, and the point at which the curve of doubled cycles leaves that, if it is a special one. */
export function halfPeriodEnd(
  doubled: CycleLocus,
  last: CycleLocusSample,
): (LocusStart & { at?: { sample: CycleLocusSample; event: CycleLocusEvent } }) | undefined {
  const start = attempt(() => doublingAhead(doubled, last));
  if (!start) return undefined;
  const curve = new CycleLocusCurve(start.locus, start.sample);
  for (const { sample, findings } of follow(curve, start.sample, { levels: [], maxSteps: SEARCH_STEPS })) {
    const { event } =
      findings.find((own) => own.event?.meets.some(({ kind, doubled: is }) => is && kind === doubled.kind)) ??
      {};
    if (event) return { ...start, at: { sample, event } };
  }
  return start;
}

/** Whether the branch point of a start is still one when the other parameter moves. */
export function persists({ locus, sample }: LocusStart): boolean {
  const { distances, least, ofError } = PERSISTENCE;
  const holds = ({ imperfection, orbit }: CycleLocusSample): boolean =>
    !imperfection ||
    imperfection.value + distances[0] * imperfection.rate < least + ofError * orbit.accuracy.orbitError;
  if (!sample.imperfection || !holds(sample)) return !sample.imperfection;
  // The other parameter may break the branch point only with its square.
  const [beside = sample] = pointsBeside(locus, sample, distances);
  return holds(beside);
}

/** The curve of the folds into which a branch point breaks. */
export function foldThrough(locus: CycleLocus, { kernel = [], ...from }: Anchor): LocusStart | undefined {
  const distances = BESIDE.closer.map((share) => share * BESIDE.distance);
  const [other] = kernel;
  const start = (tangent: Float64Array, across: Float64Array): LocusStart | undefined =>
    attempt(() => firstBeside(ofKind(locus, "cycle-fold"), { ...from, tangent, across }, distances));
  return kernel.length === 1 ? (start(other, from.across) ?? start(from.across, other)) : undefined;
}
