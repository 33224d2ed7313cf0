import { refuseForced } from "../cycle/forced.js";
import { FrequencyGrid, type FrequencyPoint } from "../equilibrium/beretta-kuang.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { firstEquilibrium } from "../equilibrium/start.js";
import { brief, InputError } from "../errors.js";
import { headerOf, type Varied, varyOf } from "../io/results.js";
import { stoppable } from "../jobs/control.js";
import { type BranchOptions, MODEL_OPTIONS, type Setting, settingOf } from "../jobs/options.js";
import { driftsOf } from "../model/drift.js";
import { Integral } from "../model/history/integral.js";
import type { Model } from "../model/model.js";
import type { System } from "../model/system.js";
import { Reduction } from "../symmetry/reduction.js";

export type SwitchesOptions<State extends string = string, Parameter extends string = string> = Pick<
  BranchOptions<State, Parameter>,
  "vary" | "set" | "start" | "preset"
>;

type Interval = [from: number, to: number];

export interface FrequencyBranch {
  id: string;
  /** The sign of ∂F/∂ω, for F = |P|² - |Q|². */
  sense: number;
  /** det Δ is a polynomial in exp(-λ power τ), and S_n = τ - (θ + 2πn)/(power ω). */
  power: number;
  /** `S` lists S_0, S_1, ..., up to the first that has no zero. */
  points: { value: number; omega: number; theta: number; S: number[] }[];
}

export interface Switches<State extends string = string, Parameter extends string = string>
  extends Varied<"switches", State, Parameter> {
  /** Where the equilibrium exists. */
  exists: Interval;
  /** Where some S_n exists. */
  intervals: Interval[];
  branches: FrequencyBranch[];
  /** Where θ wraps, so that every S_n of a branch jumps. */
  jumps: { value: number; branch: string }[];
  /** The zeros of the S_n. `direction` is 1 where a pair of roots enters the right half plane, and -1 where it leaves. */
  crossings: { value: number; omega: number; n: number; direction: number; branch: string }[];
  stable: Interval[];
}

/** Shares that are off any round value: of the range, to compare delays, and of an interval, to count its roots. */
const INSIDE = { range: 0.37, interval: 0.47 };
/** Delays that agree this well differ only by rounding. */
const SAME_DELAY = 1e-14;
/** A frequency vanishes with the equilibrium if it has fallen to this share, at this share of the span from its end. */
const FADING = { omega: 1e-2, distance: 1e-5 };
/** Shares of the range that are within the error of a located value: a gap between intervals, and an interval. */
const NEGLIGIBLE = { gap: 1e-8, interval: 1e-9 };

/** The criterion is for retarded differential equations whose delay is one number. */
function checkKind({ model, dynamics: { algebraic, memory } }: System): void {
  const refuse = (fault: string): never => {
    throw new InputError(
      `The criterion is for a retarded equation with one constant delay, and ${fault}. Use diagram --no-cycles.`,
    );
  };
  if (algebraic.includes(true))
    refuse(`the state "${model.states[algebraic.indexOf(true)]}" has a renewal or algebraic equation`);
  for (const functional of memory?.functionals ?? []) {
    const { readings, delayLabels } = functional;
    if (readings.length === 0) continue;
    if (functional instanceof Integral) refuse(`${delayLabels[0]} spreads the delay over an interval`);
    refuse(
      readings[0].order > 0
        ? `${delayLabels[0]} reads a derivative, as in a neutral equation`
        : `the delay of ${delayLabels[0]} depends on a state`,
    );
  }
}

/** For each of the model's delays, whether it is the one delay. The others must be zero throughout. */
function theDelay({ system, range }: Setting): boolean[] {
  const samples = [0, INSIDE.range, 1].map(
    (share) => system.delaysAt(range.low + share * (range.high - range.low)).delays,
  );
  const labels = system.dynamics.delayLabels;
  const delayed = labels.map((_, d) => samples.some((delays) => delays[d] > 0));
  const first = delayed.indexOf(true);
  const other = delayed.findIndex(
    (used, d) =>
      used && samples.some((delays) => Math.abs(delays[d] - delays[first]) > SAME_DELAY * delays[d]),
  );
  if (first >= 0 && other < 0) return delayed;
  const found = first < 0 ? "this model has none" : `those of ${labels[first]} and ${labels[other]} differ`;
  throw new InputError(`The criterion needs exactly one delay, and ${found}. Use diagram --no-cycles.`);
}

function merged(intervals: Interval[], gap: number): Interval[] {
  const all: Interval[] = [];
  for (const [from, to] of intervals.sort((a, b) => a[0] - b[0])) {
    const last = all.at(-1);
    if (last && from <= last[1] + gap) last[1] = Math.max(last[1], to);
    else all.push([from, to]);
  }
  return all;
}

/** Fills the result, the crossings first. */
function examine({ system: rough, range }: Setting, delayed: boolean[], result: Switches): void {
  const { system, sample, warnings } = firstEquilibrium(rough, range);
  result.warnings.push(...warnings);
  const grid = new FrequencyGrid(system, range, delayed, sample.u[0], sample.u.slice(1));
  const { nodes } = grid;
  const exists: Interval = [nodes[0].value, nodes[nodes.length - 1].value];
  const curves = grid.branches();
  const events = grid.events();

  const branchOf = ({ value, omega, sense }: FrequencyPoint): string => {
    const offset = (branch: FrequencyPoint[]): number =>
      branch[0].sense === sense && branch[0].value <= value && value <= branch[branch.length - 1].value
        ? Math.abs(branch[branch.findIndex((point) => point.value >= value)].omega - omega)
        : Infinity;
    const offsets = curves.map(offset);
    return `F${offsets.indexOf(Math.min(...offsets)) + 1}`;
  };
  /** An end of a branch. Where ω vanishes together with the equilibrium, rounding loses it just before. */
  const reach = (branch: FrequencyPoint[], side: 0 | 1): number => {
    const { value, omega } = branch[side * (branch.length - 1)];
    const fades =
      branch.some((point) => omega < FADING.omega * point.omega) &&
      Math.abs(value - exists[side]) < FADING.distance * (exists[1] - exists[0]);
    return fades ? exists[side] : value;
  };
  const count = Math.max(0, ...events.switches.map(({ n }) => n)) + 2;
  const branches = curves.map((branch, index) => ({
    id: `F${index + 1}`,
    sense: branch[branch.length >> 1].sense,
    power: branch[0].power,
    points: branch.map(({ value, omega, theta, delay, power }) => ({
      value,
      omega,
      theta,
      S: Array.from({ length: count }, (_, n) => delay - (theta + 2 * Math.PI * n) / (power * omega)),
    })),
  }));

  Object.assign(result, {
    exists,
    intervals: merged(
      curves.map((branch) => [reach(branch, 0), reach(branch, 1)]),
      NEGLIGIBLE.gap * (range.high - range.low),
    ),
    branches,
    jumps: events.jumps.map((point) => ({ value: point.value, branch: branchOf(point) })),
    crossings: events.switches.map((point) => {
      const { value, omega, n, direction } = point;
      return { value, omega, n, direction, branch: branchOf(point) };
    }),
  });

  // The argument principle counts the unstable roots between the switches. That also checks their directions.
  const realRoots = nodes
    .slice(1)
    .flatMap(({ parity, value }, k) =>
      parity * nodes[k].parity < 0 ? [{ value, direction: Number.NaN }] : [],
    );
  const cuts = [...events.switches, ...realRoots, { value: exists[1], direction: Number.NaN }].sort(
    (a, b) => a.value - b.value,
  );
  const { stable } = result;
  let [from, expected] = [exists[0], Number.NaN];
  for (const { value, direction } of cuts) {
    const middle = from + INSIDE.interval * (value - from);
    const k = nodes.findIndex((node, j) => j > 0 && node.value >= middle);
    const wide = value - from > NEGLIGIBLE.interval * (range.high - range.low);
    const node = wide ? grid.between(nodes[k - 1], nodes[k], middle) : undefined;
    const unstable = (node && new Spectrum(node.here).countByWinding()) ?? expected;
    if (node && unstable === 0) stable.push([from, value]);
    if (Math.abs(unstable - expected) > 0) {
      result.failures.push(
        `The crossings found give ${expected} unstable roots${system.showValue(middle)}, but there are ${unstable}. Narrow the range.`,
      );
    }
    [from, expected] = [value, unstable + 2 * direction];
  }
  if (exists[0] > range.low || exists[1] < range.high) {
    result.warnings.push(
      `The equilibrium exists only for ${range.name} from ${brief(exists[0])} to ${brief(exists[1])}.`,
    );
  }
}

/** The Beretta-Kuang functions S_n along the equilibrium nearest the guess, and the stability switches that they give. */
export function switches<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: SwitchesOptions<NoInfer<State>, NoInfer<Parameter>>,
): Switches<State, Parameter> {
  const own = settingOf(model, options, [...MODEL_OPTIONS, "vary"]);
  refuseForced(own.system, "switches");
  checkKind(own.system);
  const reduction = new Reduction(own.system, options);
  const setting = { ...own, system: reduction.declared ? reduction.system : reduction.fixed };
  const { system, range } = setting;
  if (driftsOf(system).length > 0)
    throw new InputError(
      "The criterion is for an equilibrium, and these solutions drift along a symmetry. Use diagram --no-cycles.",
    );
  const delayed = theDelay(setting);
  const result: Switches = {
    ...headerOf("switches", system),
    vary: varyOf([range]),
    exists: [system.startValue, system.startValue],
    intervals: [],
    branches: [],
    jumps: [],
    crossings: [],
    stable: [],
    failures: [],
  };
  stoppable({}, result, () => examine(setting, delayed, result));
  return result as Switches<State, Parameter>;
}
