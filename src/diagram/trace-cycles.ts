// A branch of cycles as plain data.

import { CLOSED, type Finding } from "../continuation/curve.js";
import type { Visit } from "../continuation/visits.js";
import { PROMISED } from "../cycle/accuracy.js";
import { familyOf, hopfSample } from "../cycle/birth.js";
import { type CycleSample, type CycleStart, INDICATOR } from "../cycle/chart.js";
import { PERIOD } from "../cycle/collocation.js";
import { criticalityAt, criticalityFields } from "../cycle/criticality.js";
import { CycleCurve } from "../cycle/curve.js";
import { type CycleEvent, isAbrupt } from "../cycle/events.js";
import { LISTED_MODULUS } from "../cycle/leading.js";
import { extremes, type Family, risesOf } from "../cycle/orbit.js";
import { sharpened } from "../cycle/sharpen.js";
import { improve, verify } from "../cycle/verify.js";
import { weakCount } from "../cycle/weak.js";
import { analyseHopf, type Hopf } from "../equilibrium/normal-form.js";
import { profileOf, shapeOf } from "../io/profile.js";
import type { Bifurcation, CycleCriticality, CyclePoint, HopfPoint, Multipliers } from "../io/results.js";
import type { Task } from "../jobs/control.js";
import type { Setting } from "../jobs/options.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import { TURN, turnedTowards } from "../model/angles.js";
import type { Values } from "../model/model.js";
import { type System, significance } from "../model/system.js";
import { traceAudited } from "./audit/second-pass.js";
import { withNeutralCycles } from "./neutral-cycles.js";
import { inStretches } from "./stretches.js";
import { type BranchStep, locationWarnings, type Traced } from "./trace.js";

export type TracedCycle = Traced<CyclePoint, CycleSample> & { readonly family: Family };

/**
 * How far beyond the unit circle a multiplier must be to count as unstable. In general that is the error of the operator
 * over `excess`, since its estimate is high, from `least` to `most`. At a bifurcation the critical one must not count.
 */
const MARGIN = { least: 1e-9, most: 1e-6, excess: 30, critical: 1e-4 };
/** The halves of a double multiplier lie at most this far from it. */
const SPLIT = 0.03;

/**
 * Two orbits that agree this well are the same: if both are solved at one value, if both are located as a branch point,
 * if one is the last before a special point, and if one was moved off a point that a user gave.
 */
export const SAME_ORBIT = { solved: 1e-4, branchPoint: 1e-3, last: 3e-3, given: 1e-2 };
/** Extremes are less accurate than the period by this factor, and keep no more than this share of their size. */
const EXTREMES = { slack: 10, floor: 1e-7 };

/** A swing below this share of a value is the error of Newton's method. */
const STILL = 1e-8;

const ABRUPT =
  "A huge multiplier passes through the unit circle within the rounding of the orbit. The fold and the period doubling " +
  "there list only their critical multiplier.";

export const UNCOUNTED_MULTIPLIERS =
  "On some cycles the essential spectrum is on, beyond or within a hair of the unit circle, so the unstable multipliers are " +
  "infinitely many or too many to count. There, unstable is null, and no doubling or torus point is listed.";

export type Outline = Pick<CyclePoint, "period" | "min" | "max">;
type Located = Outline & { value: number };

export function outlineOf({ family, sample }: CycleStart): Outline {
  const { min, max } = extremes(sample, family);
  return { period: sample.u[PERIOD], min: family.system.namedState(min), max: family.system.namedState(max) };
}

/** Whether a forced response stands still, but for rounding. */
export function isConstant({ min, max }: Pick<Outline, "min" | "max">): boolean {
  return Object.keys(min).every((name) => max[name] - min[name] <= STILL * Math.abs(max[name]));
}

/** Whether two orbits have the same period and extremes. A state that hardly moves is held to the swing of the others. */
export function sameOrbit(system: System, a: Outline, b: Outline, tolerance: number): boolean {
  const { model, sizes, dynamics } = system;
  const [from, to] = [a, b].map(({ min }) => system.stateOf(min));
  const turns = turnedTowards(system, to, from).map((x, i) => x - to[i]);
  const swings = model.states.map((name) => a.max[name] - a.min[name]);
  const relative = dynamics.forcing
    ? 1
    : Math.min(1, Math.max(...swings.map((swing, i) => swing / sizes[i])));
  const close = (name: string, i: number): boolean =>
    Math.abs(a.min[name] - b.min[name] - turns[i]) + Math.abs(a.max[name] - b.max[name] - turns[i]) <=
    EXTREMES.slack * tolerance * Math.max(swings[i], relative * sizes[i]) +
      EXTREMES.floor * Math.abs(a.max[name]);
  return Math.abs(a.period / b.period - 1) <= tolerance && model.states.every(close);
}

/** Whether a known orbit is the same as another, and at the same value of the parameter. */
export function sameCycle(
  { system, range }: Setting,
  known: Located,
  other: Located,
  tolerance: number,
): boolean {
  const reach = SAME_ORBIT.solved * significance(range, other.value);
  return Math.abs(known.value - other.value) <= reach && sameOrbit(system, known, other, tolerance);
}

/**
 * The multipliers that lie more than `margin` beyond the unit circle. At a bifurcation, the `critical` one may be a double 1 or -1, as it
 * is without damping. Errors split that by far more than the margin, but leave the mean of its halves in place.
 */
export function countBeyond({ floquet }: CycleSample, margin: number, critical: boolean): number | null {
  const { multipliers, countable } = floquet;
  const isHalf = ([re, im]: ComplexPair): boolean =>
    im === 0 &&
    Math.abs(re) < 1 + SPLIT &&
    multipliers.some(
      ([other, part]) =>
        part === 0 && Math.abs(Math.abs(re + other) / 2 - 1) < margin && Math.abs(other) < 1 - margin,
    );
  const beyond = multipliers.filter(
    (multiplier) => modulus(multiplier) > 1 + margin && !(critical && isHalf(multiplier)),
  );
  return countable ? beyond.length : null;
}

export function multipliersOf(sample: CycleSample, critical = false): Multipliers {
  const { floquet, accuracy } = sample;
  const margin = critical
    ? MARGIN.critical
    : Math.max(MARGIN.least, Math.min(MARGIN.most, accuracy.operatorError / MARGIN.excess));
  return {
    multipliers: floquet.multipliers.map(([re, im]): ComplexPair => [re + 0, im + 0]),
    unstable: countBeyond(sample, margin, critical),
    ...(floquet.bounds.essential > 0 ? { essential: floquet.bounds.essential } : {}),
    error: accuracy.multiplierError,
    ...(floquet.floor > LISTED_MODULUS ? { multiplierFloor: floquet.floor } : {}),
  };
}

function windingsOf({ model }: System, orbit: CycleSample): { windings?: Values } {
  const turns = [...risesOf(orbit)].flatMap((rise, i) =>
    rise ? [[model.states[i], Math.round(rise / TURN)]] : [],
  );
  return turns.length > 0 ? { windings: Object.fromEntries(turns) } : {};
}

/** The family and the first orbit of the branch from a Hopf point. */
export function birthAt({ system, mesh, mostMultipliers }: Setting, hopf: Hopf): CycleStart {
  const family = familyOf(system, hopf, { intervals: mesh, mostMultipliers });
  return { family, sample: hopfSample(family, hopf) };
}

/** A step that keeps its sample only if a branch or a curve may start there. */
export type CycleStep = BranchStep<CyclePoint> & { readonly family: Family; readonly sample?: CycleSample };

const withoutSample = (step: CycleStep): CycleStep =>
  step.end || step.bifurcations.length > 0 ? step : { ...step, sample: undefined };

/** The same for the step at a place in its branch. The first ordinary orbit stays whole, since it shows the symmetry of the branch. */
export const keptAs = (step: CycleStep, place: number): CycleStep =>
  place === 1 ? step : withoutSample(step);

export function birthFrom(setting: Setting, { value, state, omega }: HopfPoint): CycleStart {
  return birthAt(setting, analyseHopf(setting.system, value, setting.system.stateOf(state), omega));
}

/** The whole branch from a Hopf point. */
export const BRANCH_TASK: Task<
  { setting: Setting; origin: HopfPoint },
  { start: CycleStart; steps: CycleStep[] }
> = {
  name: "branch",
  run(_, { setting, origin }, pulse) {
    const start = birthFrom(setting, origin);
    const steps: CycleStep[] = [];
    for (const step of traceCycles(setting, start)) {
      steps.push(keptAs(step, steps.length));
      pulse();
    }
    return { start, steps };
  },
};

/** A better orbit for a single bifurcation, if it needs one. The equations are singular at a branch point. */
function relocated(
  family: Family,
  [finding, ...more]: readonly Finding<CycleSample, CycleEvent>[],
): CycleSample | undefined {
  if (!finding?.event || more.length > 0 || isAbrupt(finding) || finding.event.type === "cycle-branch-point")
    return undefined;
  const { sample, indicator } = finding.zero;
  return sharpened(family, sample, indicator === INDICATOR.fold ? INDICATOR.plusOne : indicator);
}

/** No orbit shows an `abrupt` doubling, so it has no normal form. */
function criticalityOf(start: CycleStart, event: CycleEvent, abrupt: boolean): CycleCriticality {
  if (event.type !== "period-doubling" && event.type !== "torus") return {};
  const angle = event.type === "torus" ? event.angle : undefined;
  return criticalityFields(abrupt ? undefined : criticalityAt(start, event.type, angle), angle);
}

/** An orbit as results hold it, made more accurate if it is special or was asked for. */
function describe(
  setting: Setting,
  family: Family,
  { findings, ...visit }: Visit<CycleSample, CycleEvent>,
): BranchStep<CyclePoint> {
  const { system, range } = setting;
  const requested = visit.requested && setting.levels.some(({ value }) => value === visit.sample.u[0]);
  const exact = findings.length === 0 && (requested || [range.low, range.high].includes(visit.sample.u[0]));
  const { sample, confirmed } = exact
    ? verify(family, visit.sample, requested)
    : {
        sample:
          (requested ? undefined : relocated(family, findings)) ??
          improve(family, visit.sample, findings.length > 0),
        confirmed: true,
      };
  const point: CyclePoint = {
    value: sample.u[0] + 0,
    ...outlineOf({ family, sample }),
    ...multipliersOf(sample, findings.length > 0 || (sample.singular && !sample.flat)),
    ...windingsOf(system, sample),
    ...(requested ? { profile: profileOf(family, sample) } : {}),
  };
  if (setting.shapes) point.shape = shapeOf(family, sample, point);
  const { value, period, multipliers } = point;
  const bifurcations = findings.flatMap(({ event, zero }): Bifurcation[] => {
    const critical: ComplexPair = [event?.type === "period-doubling" ? -1 : 1, 0];
    const orbit = {
      period,
      min: point.min,
      max: point.max,
      multipliers: isAbrupt({ zero, event }) ? [critical] : multipliers,
      profile: profileOf(family, sample),
    };
    const valueError =
      zero.uncertainty +
      sample.accuracy.orbitError * Math.min(system.sizes[system.n], significance(range, value));
    if (!event) return [];
    const abrupt = isAbrupt({ zero, event });
    const criticality = setting.forMap ? {} : criticalityOf({ family, sample }, event, abrupt);
    return [{ ...event, value, valueError, ...criticality, ...orbit }];
  });
  const warnings = bifurcations.flatMap((bifurcation) =>
    locationWarnings(setting, bifurcation, PROMISED.bifurcation),
  );
  if (findings.some(isAbrupt)) warnings.push(ABRUPT);
  if (sample.incomplete) warnings.push(UNCOUNTED_MULTIPLIERS);
  if (!confirmed) {
    warnings.push(
      `The orbit${system.showValue(value)} may miss the promised accuracy: finer meshes do not confirm it.`,
    );
  }
  return { point, bifurcations, requested, warnings };
}

/** The branch from a first orbit. If it ends at a Hopf point, the last sample holds that. */
export function* traceCycles(setting: Setting, origin: CycleStart): Generator<TracedCycle> {
  const { system, range } = setting;
  const start = origin.sample;
  // Only a branch that starts at an ordinary orbit can come back to it, which shows at its first value.
  const levels =
    start.singular || setting.levels.some(({ value }) => value === start.u[0])
      ? setting.levels
      : [...setting.levels, { axis: 0, value: start.u[0] }];
  const steps = inStretches(origin, setting.maxSteps, ({ family, sample }) => {
    const curve = new CycleCurve(family, range, sample, setting.levels, setting.stride?.cycles);
    return traceAudited(
      { ...setting, levels },
      curve,
      sample,
      (visit) => describe(setting, family, visit),
      ({ hopf }) => hopf && { ...hopf.form, value: hopf.value },
      (orbit) => weakCount(orbit, family.isotropy) > 0,
    );
  });
  let first: CyclePoint | undefined;
  const pointOf = ({ family, sample }: CycleStart): CyclePoint =>
    describe(setting, family, { sample, findings: [], requested: false }).point;
  for (const step of withNeutralCycles(steps, pointOf)) {
    const { value } = step.point;
    if (value === first?.value && sameOrbit(system, first, step.point, SAME_ORBIT.solved)) {
      yield { ...step, requested: false, end: { reason: CLOSED.reason, value, message: CLOSED.message } };
      return;
    }
    if (!start.singular) first ??= step.point;
    yield step;
  }
}
