// The whole two-parameter map: every curve of bifurcations that a cut meets, and all that leave their special points.

import { type Level, reversed } from "../../continuation/curve.js";
import { startCycleLocus } from "../../cycle/locus.js";
import { startLocus } from "../../equilibrium/locus.js";
import { InputError } from "../../errors.js";
import type { Model } from "../../model/model.js";
import { Sheet } from "../../model/sheet.js";
import { checkName, type Free } from "../../model/system.js";
import { MULTIPLE } from "../cycle-branches.js";
import { detachedWarnings, type Progress } from "../diagram.js";
import {
  type BranchOptions,
  checkOptions,
  checkSwitch,
  checkWhole,
  checkWithin,
  DEFAULT_MAX_STEPS,
  MODEL_OPTIONS,
  rangesOf,
} from "../options.js";
import { reasonOf } from "../trace.js";
import { Atlas } from "./atlas.js";
import { type Cut, cutsOf, type Seed, type Survey, survey } from "./cuts.js";
import {
  CYCLES_FROM,
  cycleSeedsNear,
  hasCycles,
  missingLoci,
  sameFrequency,
  targetsFor,
} from "./offshoots.js";
import type { BifurcationMap, MapSpecial } from "./results.js";
import { stableRegions } from "./stable.js";
import { type LocusStep, type MapSetting, traceCycleLocus, traceLocus } from "./trace.js";

export interface MapOptions<State extends string = string, Parameter extends string = string>
  extends Omit<BranchOptions<State, Parameter>, "at" | "mesh"> {
  /** Values of either parameter at which to solve every curve exactly, as in `{ tau: [1, 2], k: 60 }`. */
  at?: Partial<Record<Parameter, number | readonly number[]>>;
  /** With `false`, only curves of equilibria are followed. */
  cycles?: boolean;
  /** Called at every cut, and at every point of a curve. */
  onProgress?(progress: Pick<Progress, "done" | "pending"> & Partial<Progress>): void;
}

const MAX_CURVES = 500;
/** A multiple Hopf point this near a known Hopf curve is a 1:1 resonance on it, and no curve of its own. */
const RESONANCE = 0.03;

function wantedLevels(ranges: readonly Free[], at: MapOptions["at"] = {}): Level[] {
  if (typeof at !== "object" || at === null || Array.isArray(at))
    throw new InputError(`at must name a varied parameter, as in { ${ranges[0].name}: 1 }.`);
  const names = ranges.map(({ name }) => name);
  return Object.entries(at).flatMap(([name, given]) => {
    checkName(name, names, "varied parameter");
    const [axis, values] = [names.indexOf(name), [given].flat() as number[]];
    checkWithin(ranges[axis], values);
    return [...new Set(values)].map((value) => ({ axis, value }));
  });
}

/**
 * Follows the curves of bifurcations in two parameters, and locates the codimension-two points on those of equilibria.
 * What cannot be computed is listed in `failures`, and all the rest is in the result.
 */
export function map<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: MapOptions<NoInfer<State>, NoInfer<Parameter>>,
): BifurcationMap<State, Parameter> {
  checkOptions(options, [...MODEL_OPTIONS, "vary", "at", "cycles", "maxSteps", "onProgress"]);
  checkSwitch("cycles", options.cycles);
  const { preset, set, start, maxSteps = DEFAULT_MAX_STEPS } = options;
  checkWhole("The step limit", maxSteps, 1, 10_000_000);
  const ranges = rangesOf(options.vary, 2) as [Free, Free];
  const sheet = new Sheet(model, { preset, set, start }, ranges);
  const wanted = wantedLevels(ranges, options.at);
  const cuts = cutsOf(sheet, wanted).map((cut) => ({
    ...cut,
    cycles: cut.cycles && options.cycles !== false,
  }));
  // A delay that is negative somewhere in the plane is bad input, and nothing is computed.
  for (const { axis, value } of cuts) sheet.cut(1 - axis, value);
  return new Surveyor({ sheet, wanted, levels: cuts, maxSteps }, cuts, options).run() as BifurcationMap<
    State,
    Parameter
  >;
}

class Surveyor {
  private readonly atlas: Atlas;
  /** The sizes of the states on the curve that found each special point. */
  private readonly sizes = new Map<MapSpecial, Float64Array>();
  private progress = { done: 0, pending: 1 };

  constructor(
    private readonly setting: MapSetting,
    private readonly cuts: readonly Cut[],
    private readonly options: Pick<MapOptions, "cycles" | "onProgress">,
  ) {
    this.atlas = new Atlas(setting);
  }

  run(): BifurcationMap {
    const { atlas } = this;
    const { sheet } = this.setting;
    const { result } = atlas;
    result.warnings.push(...sheet.systems.flatMap(detachedWarnings));
    const surveys = this.surveyAll();
    const seeds = surveys.flatMap((found) => found.seeds);
    this.followAll(seeds.filter(({ point, multiple }) => point.state && !multiple));
    for (const { point } of seeds.filter(({ multiple }) => multiple)) {
      const resonant = result.curves.some(({ points }) =>
        points.some(
          ({ values, omega = 0 }) =>
            sheet.distance(sheet.placeOf(values), sheet.placeOf(point.values)) < RESONANCE &&
            Math.abs(omega / Number(point.omega) - 1) < RESONANCE,
        ),
      );
      if (!resonant)
        atlas.fail(`The Hopf curve through ${atlas.place(point)} was not followed: ${MULTIPLE}.`);
    }
    // The list grows as new curves bring new points, up to the limit of curves.
    for (const special of result.special)
      this.followAll(missingLoci(sheet, result, special, this.sizes.get(special) as Float64Array));
    const sizes = seeds[0]?.sizes ?? sheet.systems[0].sizes;
    result.stable = stableRegions(
      sheet.sized(sizes),
      result.curves,
      surveys.flatMap(({ stable }) => stable),
    );
    this.followAll(seeds.filter(({ point }) => !point.state));
    if (this.options.cycles !== false) for (const special of result.special) this.followCyclesFrom(special);
    return result;
  }

  /** The cuts through the model's own values go first, so that the others can start from their equilibria too. */
  private surveyAll(): Survey[] {
    const { cuts, atlas } = this;
    const { sheet, maxSteps } = this.setting;
    const first = cuts.slice(0, 2).map((cut) => {
      const across = cuts.filter(({ axis }) => axis !== cut.axis).map(({ value }) => value);
      return survey(sheet, { ...cut, cycles: false }, maxSteps, [], across);
    });
    const junctions = first.flatMap((found) => found.junctions);
    const surveys = cuts.map((cut, done) => {
      this.progress = { done, pending: cuts.length - done };
      this.options.onProgress?.(this.progress);
      return survey(sheet, cut, maxSteps, junctions, []);
    });
    if (surveys.every(({ barren }) => barren)) atlas.result.failures.push(surveys[0].barren as string);
    for (const warning of surveys.flatMap(({ warnings }) => warnings)) atlas.warn(warning);
    return surveys;
  }

  private followAll(seeds: readonly Seed[]): void {
    seeds.forEach((seed, k) => {
      this.progress = { done: this.progress.done + 1, pending: seeds.length - k };
      this.follow(seed);
    });
  }

  private followCyclesFrom(special: MapSpecial): void {
    const { result } = this.atlas;
    const kind = CYCLES_FROM[special.type];
    // At a 1:1 resonance the two Hopf curves are one, and no torus curve leaves it in general.
    if (sameFrequency(special.omegas[1] ?? -1, special.omegas[0])) return;
    for (const omega of !kind ? [] : kind === "homoclinic" ? [0] : special.omegas) {
      if (hasCycles(result, special, omega)) continue;
      for (const seed of cycleSeedsNear(this.setting.sheet, result, special, omega)) {
        this.follow(seed);
        if (hasCycles(result, special, omega)) break;
      }
      // A zero-Hopf point has a torus curve only for some signs of its coefficients.
      const { s, theta } = special.coefficients;
      const generic = !special.curves.some(
        (id) => result.curves.find((curve) => curve.id === id)?.type === "branch-point",
      );
      const expected = special.type === "zero-hopf" ? generic && Number(s) * Number(theta) < 0 : true;
      if (expected && !hasCycles(result, special, omega))
        this.atlas.warn(
          `No ${kind} curve could be traced to ${special.id}. It may leave the ranges at once; if not, map a smaller region around that point.`,
        );
    }
  }

  /** Adds the curve through a seed, unless it is known. Its failure loses nothing else. */
  private follow({ type, point, sizes, start }: Seed): void {
    const { atlas } = this;
    const { result } = atlas;
    const sheet = this.setting.sheet.sized(sizes);
    const [system] = sheet.systems;
    if (!point.special && atlas.curveThrough(system, type, point)) return;
    if (result.curves.length >= MAX_CURVES) {
      atlas.fail(
        `The map stops at the limit of ${MAX_CURVES} curves. Narrow the ranges, or use --no-cycles.`,
      );
      return;
    }
    try {
      if ("family" in start) {
        const home = { axis: 1 - start.free, value: start.other };
        const setting = {
          ...this.setting,
          levels: atlas.liesOn(this.setting.levels, point)
            ? this.setting.levels
            : [...this.setting.levels, home],
        };
        const { locus, sample } = startCycleLocus(sheet, start);
        const targets = targetsFor(sheet, result, start.kind);
        atlas.add(
          system,
          type,
          [sample, reversed(sample)].map(
            (first) => () => this.watched(type, traceCycleLocus(setting, locus, first, targets)),
          ),
          home,
        );
      } else {
        const { locus, sample } = startLocus(sheet, start);
        const senses = start.kind === "hopf" && start.omega === 0 ? [sample] : [sample, reversed(sample)];
        atlas.add(
          system,
          locus.kind,
          senses.map(
            (first) => () => this.watched(locus.kind, traceLocus(this.setting, locus, first), point.special),
          ),
        );
      }
    } catch (error) {
      result.failures.push(
        `The ${type} curve through ${atlas.place(point)} could not be started: ${reasonOf(error)}.`,
      );
    }
    for (const special of result.special) if (!this.sizes.has(special)) this.sizes.set(special, sizes);
  }

  /** Reports progress, and marks the first point as the special point `origin`. */
  private *watched(type: Seed["type"], steps: Iterable<LocusStep>, origin?: string): Generator<LocusStep> {
    let special = origin;
    for (const step of steps) {
      this.options.onProgress?.({
        ...this.progress,
        branch: this.atlas.nextId(type),
        value: Object.values(step.point.values)[0],
      });
      yield special ? { ...step, point: { ...step.point, special } } : step;
      special = undefined;
    }
  }
}
