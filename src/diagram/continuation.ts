// The order of work in a diagram: the first branch, all that leave it, those found in other ways, and the audit.

import type { CycleStart } from "../cycle/chart.js";
import { offSlice } from "../cycle/drift.js";
import { checkResponses, isLinear } from "../cycle/forced.js";
import { type Sketch, startBeside, startFrom } from "../cycle/given.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { firstEquilibrium, sampleAt } from "../equilibrium/start.js";
import { attempt, brief, ComputationError, messageOf } from "../errors.js";
import type { Branch, Diagram, Point, Special } from "../io/results.js";
import { type Control, checkpoint } from "../jobs/control.js";
import { DEFAULT_MAX_STEPS, levelsAt, type Setting } from "../jobs/options.js";
import { anglesOf } from "../model/angles.js";
import { type System, significance } from "../model/system.js";
import { audit } from "./audit/audit.js";
import { CycleBranches } from "./cycle-branches.js";
import type { DiagramOptions } from "./diagram.js";
import { DiagramRecord } from "./diagram-record.js";
import { EquilibriumBranches } from "./equilibrium-branches.js";
import { firstResponse, responseBeside } from "./first-response.js";
import { type Attractor, attractorsAt, probeValues, rotationsAt } from "./probe.js";
import { outlineOf, SAME_ORBIT, sameOrbit } from "./trace-cycles.js";
import { sameState } from "./trace-equilibria.js";

/** A model such as x' = p sin x has branches without end. */
const MAX_BRANCHES = 300;
/** Near chaos, each branch of cycles has bifurcations that lead to more. A cut of a map starts no branch once it has so many. */
const MOST_ON_CUT = 60;
/** An equilibrium that was found in another way is on a branch if it agrees this well with a point of it. */
const SAME_STATE = 1e-5;

/** A forced diagram must reach both ends of the range, and the ends of so many equal parts of it. */
const GAP_PLACES = 17;

const NO_BRANCH = "The model is linear, so solutions of every size exist here, and none beside this point.";

type Equilibria = readonly { value: number; state: Float64Array }[];

export function detachedWarnings({ detached }: System): string[] {
  const advice = "To make it follow, write it as a named expression, without par.";
  return detached.map(
    ([name, free]) => `${name} took its value from ${free}, and keeps it while ${free} varies. ${advice}`,
  );
}

export class DiagramContinuation {
  readonly record: DiagramRecord;
  cycles: CycleBranches;
  equilibria: EquilibriumBranches;
  /** The values at which to simulate. Every branch is solved at them, to tell whether an attractor is new. */
  private readonly probed: readonly number[];
  /** Whether the model is forced and linear. */
  readonly linear: boolean;
  /** Whether the limit of branches allows more, and why there is no first branch if there is none. */
  private room = true;
  private missing?: string;

  constructor(
    setting: Setting,
    private readonly options: Pick<DiagramOptions, "cycles" | "doublings" | "probe" | keyof Control>,
    private readonly given?: Sketch,
    record?: DiagramRecord,
  ) {
    const wanted = setting.levels.map(({ value }) => value);
    const { system } = setting;
    checkResponses(system, options.cycles);
    // A rotation of an angle need not be connected to any equilibrium.
    const probes = options.probe ?? (options.cycles !== false && anglesOf(system).length > 0);
    this.probed = probes ? probeValues(setting.range, system, wanted) : [];
    this.linear = isLinear(system);
    this.record = record ?? new DiagramRecord(setting, wanted);
    [this.equilibria, this.cycles] = this.branchesOf(setting.system);
  }

  /** Once there is a branch, its system has the sizes that suit the first equilibrium. */
  get setting(): Setting {
    return this.record.setting;
  }

  run(): Diagram {
    this.begin();
    this.addAttractors();
    return this.finish();
  }

  /** The diagram of what is connected to one ordinary cycle, which has so many doublings behind it. */
  runFrom(start: () => CycleStart, generation: number): Diagram {
    this.record.attempt("A cycle was not followed", () => this.cycles.addThrough(start(), generation));
    this.room = this.complete();
    return this.finish();
  }

  /** Follows the first branch, and all that leave it. */
  begin(): void {
    this.record.warn(...detachedWarnings(this.setting.system));
    try {
      this.addFirst();
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      this.missing = `${messageOf(error)}.`;
    }
    this.room = this.complete();
  }

  /** Adds the branches of some equilibria at requested values. */
  addThrough(through: Equilibria): void {
    const { record } = this;
    const { system, range } = this.setting;
    for (const { value, state } of through) {
      if (!this.room || this.holds(value, state)) continue;
      record.attempt(`The equilibria${system.showValue(value)} were not followed`, () => {
        if (record.result.branches.length === 0) this.beginWith(adoptSizes(system, state, value));
        this.equilibria.addThrough(sampleAt(this.setting.system, range, value, state));
      });
      this.room = this.complete();
    }
  }

  /** Follows the given orbit, and what simulations find. */
  addAttractors(): void {
    const { record, given } = this;
    const { system } = this.setting;
    if (this.room && given && this.options.cycles !== false) {
      record.attempt("The given orbit was not followed", () => this.addGiven(given));
      this.room = this.complete();
    }
    if (this.room && !this.missing && system.dynamics.forcing) this.room = this.fillGaps();
    for (const value of this.probed) {
      for (const attractor of this.room
        ? (this.options.probe ? attractorsAt : rotationsAt)(this.setting.system, value)
        : []) {
        this.report("cycle", value);
        record.attempt(`The attractor found${system.showValue(value)} was not followed`, () =>
          this.adopt(attractor),
        );
        this.room &&= this.complete();
      }
    }
  }

  finish(): Diagram {
    const { record, missing } = this;
    if (missing && record.result.branches.length === 0) record.fail(missing);
    else if (missing) record.warn(missing);
    if (this.linear)
      for (const point of record.result.special)
        if (point.type !== "torus") Object.assign(point, { note: NO_BRANCH });
    if (this.room) for (const finding of audit(this.setting, record.result)) record.fail(finding);
    return record.result;
  }

  private addFirst(): void {
    const { system, range, mesh, mostMultipliers } = this.setting;
    if (system.dynamics.forcing) {
      const first = firstResponse(system, { intervals: mesh, mostMultipliers }, () =>
        this.report("cycle", system.startValue),
      );
      this.record.warn(...first.warnings);
      this.beginWith(first.family.system);
      this.cycles.addThrough(first);
      return;
    }
    const first = firstEquilibrium(system, range);
    this.record.warn(...first.warnings);
    this.beginWith(first.system);
    this.equilibria.addThrough(first.sample);
  }

  /** Seeks responses where no branch has come, as beyond a resonance without damping. Returns as `complete`. */
  private fillGaps(): boolean {
    const { record } = this;
    const { system, range, mesh, mostMultipliers } = this.setting;
    for (let k = 0; k <= GAP_PLACES; k++) {
      const value = k === GAP_PLACES ? range.high : range.low + ((range.high - range.low) * k) / GAP_PLACES;
      const covers = ({ points }: Branch): boolean =>
        points.some((point) => point.value <= value) && points.some((point) => point.value >= value);
      if (record.result.branches.some(covers)) continue;
      const found = attempt(() =>
        responseBeside(system, value, { intervals: mesh, mostMultipliers }, () =>
          this.report("cycle", value),
        ),
      );
      if (!found) {
        record.warn(
          `No branch reaches ${range.name} = ${brief(value)}, and no periodic response was found there.`,
        );
        break;
      }
      record.attempt(`The responses${system.showValue(value)} were not followed`, () =>
        this.cycles.addThrough(found),
      );
      if (!this.complete()) return false;
    }
    return true;
  }

  /** Takes the system with other sizes, while there is no branch yet. */
  private beginWith(system: System): void {
    this.record.setting = { ...this.setting, system };
    [this.equilibria, this.cycles] = this.branchesOf(system);
  }

  private branchesOf(system: System): [EquilibriumBranches, CycleBranches] {
    const { setting, record, probed, given, options } = this;
    const values = [...setting.levels.map(({ value }) => value), ...probed, ...(given ? [given.value] : [])];
    const all = { ...setting, system, levels: levelsAt(values) };
    const equilibria = new EquilibriumBranches(all, record, (value) => this.report("equilibrium", value));
    const report = (value: number): void => this.report("cycle", value);
    return [equilibria, new CycleBranches(all, record, equilibria, options.doublings ?? 0, report)];
  }

  /** Follows all that leaves the branches so far. Returns false at the limit of branches. */
  private complete(): boolean {
    if (this.linear) return true;
    // Each round adds a branch, or uses up one of the finitely many starts that the branches so far offer.
    while (this.equilibria.switchBranch() || (this.options.cycles !== false && this.cycles.addNext())) {
      if (this.isCrowded()) return false;
      if (this.record.result.branches.length < MAX_BRANCHES) continue;
      this.record.fail(`The diagram stops at the limit of ${MAX_BRANCHES} branches. Narrow the range.`);
      return false;
    }
    return true;
  }

  /** Whether a cut of a map has all the bifurcations of cycles that it may have, while more branches wait. */
  private isCrowded(): boolean {
    const { record } = this;
    const { forMap, maxSteps } = this.setting;
    const most = Math.ceil(MOST_ON_CUT * Math.max(1, maxSteps / DEFAULT_MAX_STEPS));
    if (!forMap || record.result.special.filter((point) => "period" in point).length < most) return false;
    if (this.cycles.waiting().length === 0) return false;
    record.fail(
      `It stops at the limit of ${most} bifurcations of cycles. Narrow the ranges, or raise --max-steps.`,
    );
    return true;
  }

  private pointsAt(value: number): Point[] {
    return this.record.result.branches
      .flatMap(({ points }): Point[] => points)
      .filter((point) => point.value === value);
  }

  private holds(value: number, state: Float64Array): boolean {
    const { system } = this.setting;
    return this.pointsAt(value).some(
      (point) => "state" in point && sameState(system, point.state, system.namedState(state), SAME_STATE),
    );
  }

  private addGiven(sketch: Sketch): void {
    const { system, range, mesh } = this.setting;
    const start = startBeside(system, range, sketch, { intervals: mesh });
    const nearby = this.record.result.special.filter(
      ({ value }) => Math.abs(value - sketch.value) < SAME_ORBIT.solved * significance(range, value),
    );
    this.addUnless([...nearby, ...this.pointsAt(sketch.value)], start, SAME_ORBIT.given);
  }

  /** Adds the branch through an orbit, unless that is among the `known` points. */
  private addUnless(known: readonly (Point | Special)[], start: CycleStart, tolerance: number): void {
    const outline = outlineOf(start);
    if (
      !known.some((point) => "period" in point && sameOrbit(this.setting.system, point, outline, tolerance))
    )
      this.cycles.addThrough(start);
  }

  private adopt(attractor: Attractor): void {
    const { system, range, mesh } = this.setting;
    const { value } = attractor;
    if (attractor.type === "equilibrium") {
      if (this.holds(value, attractor.state)) return;
      const sample = sampleAt(system, range, value, attractor.state);
      if (sample.spectrum.countUnstable(sample.roots) === 0) this.equilibria.addThrough(sample);
    } else if (attractor.type !== "periodic") {
      this.record.warn(
        `Simulation finds ${attractor.type} motion at ${range.name} = ${brief(value)}, which no branch can show.`,
      );
    } else if (this.options.cycles !== false) {
      // A slow passage may pass for a cycle in a short run. Newton's method is the judge of that.
      const start = attempt(() => startFrom(system, offSlice(system, attractor.sketch), { intervals: mesh }));
      if (!start)
        this.record.warn(
          `Simulation suggests a cycle${system.showValue(value)}, but Newton's method finds none there.`,
        );
      else this.addUnless(this.pointsAt(value), start, SAME_ORBIT.solved);
    }
  }

  private report(kind: "equilibrium" | "cycle", value: number): void {
    const { record, options } = this;
    checkpoint(options, () => ({
      branch: record.nextId(kind),
      value,
      done: record.result.branches.length,
      pending: 1 + (options.cycles === false ? 0 : this.cycles.waiting().length),
    }));
  }
}
