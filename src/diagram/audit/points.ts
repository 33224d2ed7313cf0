// The checks on a run of consecutive points of one branch. They read only what a result holds, and the model.
import { PROMISED } from "../../cycle/accuracy.js";
import { brief } from "../../errors.js";
import type { Bifurcation, CyclePoint, EquilibriumPoint, HopfPoint } from "../../io/results.js";
import type { Setting } from "../../jobs/options.js";
import { type ComplexPair, modulus } from "../../linalg/vector.js";
import { significance } from "../../model/system.js";
import { criticalRoots, hasCriticalRoot, meetsCorner } from "./roots.js";

/** A point with what is listed at it. */
export interface Entry {
  readonly point: EquilibriumPoint | CyclePoint;
  readonly bifurcations: readonly Bifurcation[];
  /** Whether branches meet here, so that the count of unstable roots or multipliers belongs to neither side. */
  readonly singular?: boolean;
  /** On a branch of cycles: the Hopf point that this orbit of no amplitude is. */
  readonly hopf?: Pick<HopfPoint, "value" | "lyapunov" | "rootSpeed">;
}

type OnCycle = Extract<Bifurcation, { period: number }>;

/** A multiplier within this distance of its critical place is there. */
const CRITICAL = 5e-3;
/** The least distance from the unit circle at which the side of a multiplier counts, and that as a multiple of its error. */
const SIDE = { least: 1e-7, errors: 3 };
/** The first orbit must lie this far from its Hopf point, relative to the parameter, for its side to count. */
const BESIDE = 1e-7;
/** The parameter of an orbit is more accurate than its multipliers by this factor. */
const SHARPER = 10;
/** The multiplier of the amplitude is known if it is this near 1, and all others are this many times further off. */
const RADIAL = { near: 0.1, gap: 10 };

const isPlain = ({ bifurcations, singular, hopf }: Entry): boolean =>
  bifurcations.length === 0 && !singular && !hopf;

const equilibriaOf = (run: readonly Entry[]): EquilibriumPoint[] =>
  run.flatMap(({ point }) => ("state" in point ? [point] : []));

const margin = ({ error }: CyclePoint): number => Math.max(SIDE.least, SIDE.errors * error);

/** Whether the count of unstable roots or multipliers at a point can be relied on. */
export function isDecided(entry: Entry): boolean {
  const { point } = entry;
  if (!isPlain(entry) || point.unstable === null) return false;
  if ("state" in point) return true;
  const least = margin(point);
  return point.multipliers.every((z) => Math.abs(modulus(z) - 1) > least * Math.max(1, modulus(z)));
}

/** What contradicts itself in the run, as sentences. */
export function contradictions(setting: Setting, run: readonly Entry[]): string[] {
  const found: (string | undefined)[] = [];
  const countsHold = setting.mostMultipliers !== 0 || "state" in run[0].point;
  let last = -1;
  run.forEach((entry, k) => {
    if (k > 1 && turnsAt(run, k - 1)) found.push(unlistedTurn(setting, run.slice(k - 2, k + 1)));
    if (entry.hopf && run.length > 1) found.push(wrongDirection(setting, entry, run[k === 0 ? 1 : k - 1]));
    if (!countsHold) return;
    for (const bifurcation of entry.bifurcations) found.push(notCritical(setting, bifurcation));
    if (entry.point.unstable === null) last = -1;
    if (!isDecided(entry)) return;
    const steady = last === k - 1 && run[last]?.point.unstable === entry.point.unstable;
    if (last >= 0 && !steady) found.push(unexplainedChange(setting, run.slice(last, k + 1)));
    last = k;
  });
  return found.filter((text) => text !== undefined);
}

/** How many multipliers are where a bifurcation needs one. Conjugates count once. */
function criticalMultipliers(point: OnCycle): number {
  const [x, y]: ComplexPair =
    point.type === "torus"
      ? [Math.cos(point.angle), Math.sin(point.angle)]
      : [point.type === "period-doubling" ? -1 : 1, 0];
  return point.multipliers.filter(([re, im]) => Math.hypot(re - x, im - y) < CRITICAL).length;
}

function notCritical({ system, range }: Setting, point: Bifurcation): string | undefined {
  if ("state" in point ? hasCriticalRoot(system, range, point) : criticalMultipliers(point) > 0)
    return undefined;
  const lacking = "state" in point ? "root" : "multiplier";
  return `The ${point.type.replace(/-point$/, "")} point${system.showValue(point.value)} has no critical ${lacking}, so it may be false or misplaced.`;
}

/** The changes of the count that a bifurcation allows. */
function changesAt(point: Bifurcation): number[] {
  const unit = point.type === "hopf" || point.type === "torus" ? 2 : 1;
  const most =
    "state" in point ? (point.type === "hopf" && point.multiplicity) || 1 : criticalMultipliers(point);
  if (most <= 1 && !point.type.endsWith("branch-point")) return [unit, -unit];
  return Array.from({ length: 2 * Math.max(1, most) + 1 }, (_, k) => unit * (k - Math.max(1, most)));
}

/** `stretch` runs from one decided point to the next. */
function unexplainedChange({ system, range }: Setting, stretch: readonly Entry[]): string | undefined {
  const [a, b] = [stretch[0].point, stretch[stretch.length - 1].point];
  const change = Number(b.unstable) - Number(a.unstable);
  const listed = stretch.flatMap(({ bifurcations }) => bifurcations);
  let totals = new Set([0]);
  for (const point of listed)
    totals = new Set([...totals].flatMap((total) => changesAt(point).map((step) => total + step)));
  if (totals.has(change)) return undefined;
  if ("state" in a) {
    const points = equilibriaOf(stretch);
    const spare =
      points.reduce((sum, point) => sum + criticalRoots(system, range, point), 0) -
      listed.reduce((sum, point) => sum + Math.max(...changesAt(point)), 0);
    if ([...totals].some((total) => Math.abs(total - change) <= spare) || meetsCorner(system, points))
      return undefined;
  }
  const counted = "state" in a ? "roots" : "multipliers";
  return (
    `The number of unstable ${counted} goes from ${a.unstable} to ${b.unstable} between ${range.name} = ${brief(a.value)} ` +
    `and ${brief(b.value)}, which the special points there do not explain, so one may be missing or false.`
  );
}

const turnsAt = (run: readonly Entry[], k: number): boolean =>
  (run[k - 1].point.value - run[k].point.value) * (run[k + 1].point.value - run[k].point.value) > 0;

function unlistedTurn({ system, range }: Setting, three: readonly Entry[]): string | undefined {
  const [a, point, b] = three.map((entry) => entry.point);
  const [before, after] = [a.value - point.value, b.value - point.value];
  if (!three.every(isPlain)) return undefined;
  const noise =
    Math.max(PROMISED.bifurcation, "error" in point ? point.error : 0) * significance(range, point.value);
  if (Math.min(Math.abs(before), Math.abs(after)) <= noise) return undefined;
  if ("state" in point && meetsCorner(system, equilibriaOf(three))) return undefined;
  return `The branch turns back${system.showValue(point.value)}, where no fold is listed.`;
}

/** The sign of the Lyapunov coefficient says on which side the first cycles lie, and whether their amplitude is stable. */
function wrongDirection(
  { system, range }: Setting,
  { hopf, point: birth }: Entry,
  first: Entry,
): string | undefined {
  const { point } = first;
  if (!hopf?.lyapunov || !hopf.rootSpeed || !isPlain(first) || "state" in point) return undefined;
  const side = -Math.sign(hopf.lyapunov * hopf.rootSpeed[0]) * (point.value - hopf.value);
  const [radial, next] = point.multipliers
    .map(([re, im]): ComplexPair => [re - 1, im])
    .sort((a, b) => modulus(a) - modulus(b));
  // At a multiple Hopf point, the multiplier nearest to 1 need not be that of the amplitude.
  const simple = "state" in birth || birth.multipliers.filter(([re, im]) => re === 1 && im === 0).length < 2;
  const alone =
    simple &&
    radial &&
    modulus(radial) < RADIAL.near &&
    (!next || modulus(next) > RADIAL.gap * modulus(radial));
  const wrong =
    side < -Math.max(BESIDE, point.error / SHARPER) * significance(range, hopf.value) ||
    (alone && Math.sign(hopf.lyapunov) * radial[0] < -margin(point));
  if (!wrong) return undefined;
  return (
    `The Hopf point${system.showValue(hopf.value)} is ${hopf.lyapunov < 0 ? "supercritical" : "subcritical"} by its Lyapunov ` +
    "coefficient, but its first cycles are not. The sign is wrong, or a fold of cycles lies very near."
  );
}
