// A curve of bifurcations of cycles as plain data.

import { isAbrupt, targetOf } from "../cycle/conditions.js";
import { criticalityFields } from "../cycle/criticality.js";
import { CycleLocusCurve, type Target } from "../cycle/locus.js";
import { type CycleLocusEvent, edgesNear, type Meeting } from "../cycle/locus-events.js";
import { angleOf, type CycleLocusSample, reversedLocus } from "../cycle/locus-indicators.js";
import { foldThrough, halfPeriodEnd, persists, startOf } from "../cycle/locus-meetings.js";
import { anchored, type CycleSeed, type LocusStart, seedAt, startCycleLocus } from "../cycle/locus-start.js";
import type { CycleLocus } from "../cycle/locus-surface.js";
import { trace } from "../diagram/trace.js";
import { outlineOf } from "../diagram/trace-cycles.js";
import { attempt, brief } from "../errors.js";
import type { MapPoint } from "../io/map-results.js";
import { profileOf } from "../io/profile.js";
import { valuesText } from "../io/results.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { lineText } from "./cuts.js";
import type { Seed } from "./seeds.js";
import { endOf, type LocusStep, type MapSetting } from "./step.js";

/** A multiplier this close to the unit circle is a critical one. */
const CRITICAL = 1e-4;
/** A curve at a smaller angle to an edge than this lies along it. */
const ALONG_EDGE = 1e-3;

function pointOf({ system, kind, families }: CycleLocus, sample: CycleLocusSample): MapPoint {
  const { u, orbit, others, cubic, error } = sample;
  const { bounds, countable } = orbit.floquet;
  const unstable = countable ? others.filter((other) => modulus(other) > 1 + CRITICAL).length : null;
  const essential = bounds.essential > 0 ? { essential: bounds.essential } : {};
  const angle = kind === "torus" ? angleOf(sample) : undefined;
  const { criticality, coefficient } = criticalityFields(cubic, angle);
  return {
    values: system.namedPlace(u),
    ...outlineOf({ family: families[0], sample: orbit }),
    unstable,
    ...essential,
    ...(kind === "torus" ? { angle } : {}),
    ...(kind === "torus" || kind === "period-doubling" ? { criticality, coefficient } : {}),
    error,
  };
}

function specialOf(
  locus: CycleLocus,
  sample: CycleLocusSample,
  event?: CycleLocusEvent,
): LocusStep["special"] {
  if (!event?.special) return undefined;
  const { system, families, kind } = locus;
  const { orbit, others, u } = sample;
  const profile = profileOf(families[0], orbit);
  const own: ComplexPair[] = [...others, [targetOf(kind), 0]];
  const multipliers = isAbrupt(locus, orbit.floquet.multipliers) ? own : orbit.floquet.multipliers;
  return {
    ...event.special,
    values: system.namedPlace(u),
    state: system.namedState(system.model.states.map((name) => profile.states[name][0])),
    omegas: [],
    coefficients: {},
    ...outlineOf({ family: families[0], sample: orbit }),
    multipliers: multipliers.map(([re, im]) => [re + 0, im + 0]),
    profile,
  };
}

const seedOf = ({ locus, sample }: LocusStart, doublings = 0): Seed<CycleSeed> => ({
  type: locus.kind,
  point: pointOf(locus, sample),
  sizes: locus.system.sizes,
  start: seedAt(locus, sample),
  doublings,
});

function unstarted(
  { system }: CycleLocus,
  { u }: CycleLocusSample,
  { kind, doubled }: Meeting,
  short: boolean,
): string {
  const curve = doubled ? `${kind} curve of doubled cycles` : `${kind} curve`;
  const place = valuesText(system.namedPlace(u), brief);
  return short
    ? `The multipliers change so fast at ${place} that no ${curve} can be resolved there.`
    : `No ${curve} could be started where one should meet it, at ${place}. It may leave the ranges at once; if not, map a smaller region around that point.`;
}

/** A point with its special point, and the starts of the curves that meet there. */
function stepOf(
  { doublings }: MapSetting,
  locus: CycleLocus,
  sample: CycleLocusSample,
  events: readonly CycleLocusEvent[],
): LocusStep {
  const step = { point: pointOf(locus, sample), orbit: seedAt(locus, sample) };
  if (events.length === 0) return step;
  const special = specialOf(
    locus,
    sample,
    events.find((event) => event.special),
  );
  const outcomes = events
    .flatMap(({ meets }) => meets)
    .map((meeting) => ({ meeting, start: startOf(locus, sample, meeting) }));
  const seeds = outcomes.flatMap(({ meeting, start }) =>
    typeof start === "object" ? [seedOf(start, Number(meeting.doubled ?? false))] : [],
  );
  const warnings = outcomes
    .filter(({ meeting, start }) => (!start || start === "short") && (doublings > 0 || !meeting.doubled))
    .map(({ meeting, start }) => unstarted(locus, sample, meeting, start === "short"));
  // The coefficient is zero or infinite at each of these points but a 1:4 resonance, where its sign decides nothing.
  const vanishes = special?.type === "generalized-doubling" || special?.type === "chenciner";
  const undecided = special &&
    "criticality" in step.point && {
      criticality: null,
      coefficient: vanishes || special.ratio?.[1] === 4 ? step.point.coefficient : null,
    };
  return { ...step, point: { ...step.point, ...undecided }, special, seeds, warnings };
}

/** The last step of a curve. One that shrinks to a `target` has that as a further point, with the nearest of its periods. */
function* ending({ system }: CycleLocus, step: LocusStep, target?: Target): Generator<LocusStep> {
  const { point, end } = step;
  if (end?.reason !== "codimension-two" || !target) {
    yield { ...step, end: end && endOf(end) };
    return;
  }
  const state = system.namedState(target.state);
  const gap = (period: number): number => Math.abs(period - Number(point.period));
  const [period = point.period] = target.periods.toSorted((a, b) => gap(a) - gap(b));
  const [values, special] = [system.namedPlace(target.place), target.id];
  yield { ...step, end: undefined };
  yield {
    point: { ...point, values, period, min: state, max: state, special },
    end: { ...endOf(end), special },
  };
}

/** The last step of a curve of doubled cycles, and then the special point at which it leaves their doubling curve. */
function* halving(locus: CycleLocus, step: LocusStep, last: CycleLocusSample): Generator<LocusStep> {
  const found = halfPeriodEnd(locus, last);
  const seeds = [...(step.seeds ?? []), ...(found ? [seedOf(found, -1)] : [])];
  const special = found?.at && specialOf(found.locus, found.at.sample, found.at.event);
  yield { ...step, seeds, end: special ? undefined : step.end };
  if (!special) return;
  const { values, period = 0, min, max } = special;
  const undecided = locus.kind === "torus" ? { angle: 0, criticality: null, coefficient: null } : {};
  yield {
    point: { ...step.point, values, period: 2 * period, min, max, ...undecided },
    special,
    end: { reason: "codimension-two", message: "The orbit merges with one of half its period." },
  };
}

function* traceCycleLocus(
  setting: MapSetting,
  locus: CycleLocus,
  first: CycleLocusSample,
  targets: readonly Target[],
): Generator<LocusStep> {
  const curve = new CycleLocusCurve(locus, first, targets, setting.wanted);
  const steps = trace(setting, curve, first, ({ findings }) => ({
    events: findings.flatMap(({ event }) => event ?? []),
  }));
  for (const { sample, events, end } of steps) {
    const step = { ...stepOf(setting, locus, sample, events), end: end && endOf(end) };
    yield* end?.reason === "period-doubling"
      ? halving(locus, step, sample)
      : ending(locus, step, curve.ends.target);
  }
}

/** The system of the `setting` has the sizes of this curve. */
export interface CycleRequest {
  readonly setting: MapSetting;
  readonly seed: CycleSeed;
  readonly targets: readonly Target[];
}

/** The two directions of the curve through a seed. */
export function cycleHalves({ setting, seed, targets }: CycleRequest): Iterable<LocusStep>[] {
  const { locus, sample } = startCycleLocus(setting.system, seed);
  return [sample, reversedLocus(locus, sample)].map((first) =>
    traceCycleLocus(setting, locus, first, targets),
  );
}

const runsAlong = ({ locus, sample: { tangent } }: LocusStart, axis: number): boolean =>
  locus.system.distance(tangent, tangent.with(axis, 0)) < ALONG_EDGE * locus.system.distance(tangent, [0, 0]);

/** If a seed is a branch point that has no curve: what to say of it, and the fold curve that passes through it. */
export function brokenBranchPoint(
  system: System,
  seed: CycleSeed,
): { warning: string; fold?: Seed } | undefined {
  const start = seed.kind === "cycle-branch-point" && attempt(() => startCycleLocus(system, seed));
  if (!start) return undefined;
  const edge = edgesNear(start.locus, start.sample).find(({ axis }) => runsAlong(start, axis));
  // Cells that uncouple at an edge have a branch point all along it.
  if (edge)
    return {
      warning: `A curve of branch points of cycles lies along the edge ${lineText(system, edge)}, and is not drawn.`,
    };
  if (persists(start)) return undefined;
  const { locus, from } = anchored(system, seed);
  const fold = foldThrough(locus, from);
  const place = valuesText(system.namedPlace(from.u), brief);
  const warning =
    `The branch point of cycles at ${place} has no curve: it breaks into folds as soon as ${system.ranges[1 - seed.free].name} changes.` +
    (fold ? "" : " No curve of those folds could be started.");
  return { warning, fold: fold && seedOf(fold) };
}
