// The growing result of a diagram: gives ids, and keeps each special point once however many branches meet it.

import { PROMISED } from "../cycle/accuracy.js";
import { brief, listed } from "../errors.js";
import {
  type Bifurcation,
  type Branch,
  type CyclePoint,
  type Diagram,
  type End,
  type EquilibriumPoint,
  headerOf,
  type Special,
  varyOf,
} from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import { LARGEST_MODULUS } from "../linalg/dominant.js";
import { modulus } from "../linalg/vector.js";
import { significance } from "../model/system.js";
import { type BranchStep, reasonOf } from "./trace.js";
import { SAME_ORBIT, sameOrbit } from "./trace-cycles.js";
import { sameState } from "./trace-equilibria.js";

/** The usual abbreviations, with which ids start. */
export const PREFIXES: Record<Bifurcation["type"] | Branch["kind"], string> = {
  equilibrium: "E",
  cycle: "C",
  hopf: "H",
  fold: "LP",
  "branch-point": "BP",
  "cycle-fold": "LPC",
  "period-doubling": "PD",
  torus: "NS",
  "cycle-branch-point": "BPC",
};

/** Two equilibrium bifurcations of one type that agree this well, in scaled units, are one point. */
const SAME_POINT = 1e-6;

/** The ways in which the multipliers of an orbit may fall short. */
const SHORTFALLS: Record<
  string,
  { applies(orbit: CyclePoint): boolean; words(orbits: readonly CyclePoint[]): string }
> = {
  rough: {
    applies: ({ error }) => !(error <= PROMISED.multipliers),
    words: (orbits) => {
      const worst = orbits.reduce((most, { error }) => Math.max(most, error), 0).toPrecision(1);
      return `the error of the multipliers may exceed ${PROMISED.multipliers.toExponential()} (up to ${worst}). Each orbit has its own "error" in the JSON and CSV files.`;
    },
  },
  cut: {
    applies: ({ multiplierFloor }) => multiplierFloor !== undefined,
    words: () =>
      'there are too many multipliers to list down to modulus 0.5. In the JSON, "multiplierFloor" says where each list ends.',
  },
  huge: {
    applies: ({ multipliers: [largest] }) => largest !== undefined && modulus(largest) > LARGEST_MODULUS / 2,
    words: () => `a multiplier is too large for a number, and is listed with the modulus ${LARGEST_MODULUS}.`,
  },
};

export class DiagramRecord {
  readonly result: Diagram;
  /** The branch that is being followed: its steps ahead and behind, and its start if it has only one direction. */
  underway?: { kind: Branch["kind"]; halves: BranchStep<EquilibriumPoint | CyclePoint>[][]; start?: End };
  /** For each warning about branches: its place in the result, and the branches and orbits that it concerns. */
  private readonly shared = new Map<string, { index: number; ids: Set<string>; orbits: CyclePoint[] }>();
  private readonly counts = new Map<string, number>();

  /** `wanted` are the values whose points the result lists in `at`. */
  constructor(
    public setting: Setting,
    private readonly wanted: readonly number[],
  ) {
    const { system, range } = setting;
    this.result = {
      ...headerOf("diagram", system),
      vary: varyOf([range]),
      branches: [],
      special: [],
      at: [],
      failures: [],
    };
  }

  /** The id that the next branch or special point of a kind will get. */
  nextId(kind: keyof typeof PREFIXES): string {
    return `${PREFIXES[kind]}${(this.counts.get(kind) ?? 0) + 1}`;
  }

  /** The known special point that is the same as this one. */
  find(point: Bifurcation): Special | undefined {
    const { system, range } = this.setting;
    if (!("state" in point)) {
      const reach = SAME_ORBIT * significance(range, point.value);
      return this.result.special.find(
        (known) =>
          known.type === "cycle-branch-point" &&
          known.type === point.type &&
          Math.abs(known.value - point.value) <= reach &&
          sameOrbit(system, known, point, 10 * SAME_ORBIT),
      );
    }
    const tolerance = SAME_POINT * Math.min(range.high - range.low, significance(range, point.value));
    return this.result.special.find(
      (known) =>
        known.type === point.type &&
        Math.abs(known.value - point.value) <= tolerance + 10 * (known.valueError + point.valueError) &&
        sameState(system, known.state, point.state, SAME_POINT) &&
        (known.type !== "hopf" ||
          point.type !== "hopf" ||
          Math.abs(point.omega / known.omega - 1) <= SAME_POINT),
    );
  }

  /** Adds a branch. An end at a special point gets that point's id. */
  add(
    kind: Branch["kind"],
    steps: readonly BranchStep<EquilibriumPoint | CyclePoint>[],
    start: End,
    end: End,
  ): Branch {
    const { result } = this;
    this.underway = undefined;
    const id = this.takeId(kind);
    const points = steps.map(({ point, bifurcations, requested, warnings }, index) => {
      const special = bifurcations.map((found) => (this.find(found) ?? this.addSpecial(found, id)).id);
      const ending = index === 0 ? start : index === steps.length - 1 ? end : undefined;
      if (ending?.reason === "branch-point")
        ending.special ??= special.find((other) => other.startsWith(PREFIXES["branch-point"]));
      if (ending?.special && !special.includes(ending.special)) special.push(ending.special);
      const { profile: _, ...plain } = { profile: undefined, ...point };
      if (requested && this.wanted.includes(point.value)) result.at.push({ ...point, branch: id });
      for (const warning of warnings) this.warnOfBranch(warning, id, [], () => warning);
      return special.length > 0 ? { ...plain, special } : plain;
    });
    const branch = { id, kind, start, end, points } as Branch;
    result.branches.push(branch);
    for (const { reason, message } of new Set([start, end])) {
      if (reason === "failed" || reason === "step-limit") this.fail(`Branch ${id}: ${message}`);
    }
    if (branch.kind === "cycle") this.reviewMultipliers(branch.id, branch.points);
    return branch;
  }

  /** Adds the branch under way, as far as it has come. */
  addUnfinished(): void {
    const [ahead = [], behind = []] = this.underway?.halves ?? [];
    if (!this.underway || ahead.length < 2) return;
    const steps = [...behind.slice(1).reverse(), ...ahead];
    const endAt = ({ point, end }: (typeof steps)[number]): End =>
      end ?? { reason: "failed", value: point.value, message: "The computation was stopped here." };
    this.add(
      this.underway.kind,
      steps,
      (behind.length < 2 && this.underway.start) || endAt(steps[0]),
      endAt(steps[steps.length - 1]),
    );
  }

  warn(warning: string): void {
    if (!this.result.warnings.includes(warning)) this.result.warnings.push(warning);
  }

  fail(failure: string): void {
    this.result.failures.push(failure);
  }

  /** Runs one part of the work, so that its failure loses nothing else. */
  attempt(context: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(`${context}${reasonOf(error)}.`);
    }
  }

  private takeId(kind: keyof typeof PREFIXES): string {
    const id = this.nextId(kind);
    this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
    return id;
  }

  private addSpecial(point: Bifurcation, branch: string): Special {
    const special = Object.assign({ id: this.takeId(point.type), type: point.type, branch }, point);
    this.result.special.push(special);
    return special;
  }

  /** Gives a warning once, however many branches it concerns. */
  private warnOfBranch(
    key: string,
    id: string,
    orbits: readonly CyclePoint[],
    words: (orbits: readonly CyclePoint[]) => string,
  ): void {
    const { warnings } = this.result;
    const entry = this.shared.get(key) ?? { index: warnings.length, ids: new Set(), orbits: [] };
    this.shared.set(key, entry);
    entry.ids.add(id);
    entry.orbits = entry.orbits.concat(orbits);
    warnings[entry.index] =
      `${entry.ids.size > 1 ? "Branches" : "Branch"} ${listed([...entry.ids])}: ${words(entry.orbits)}`;
  }

  private reviewMultipliers(id: string, points: readonly CyclePoint[]): void {
    for (const [key, { applies, words }] of Object.entries(SHORTFALLS)) {
      const some = points.filter(applies);
      if (some.length === 0) continue;
      this.warnOfBranch(key, id, some, (orbits) => {
        const values = orbits.map(({ value }) => value).sort((a, b) => a - b);
        const span = [...new Set([values[0], values[values.length - 1]].map((value) => brief(value)))].join(
          " to ",
        );
        const count = `${orbits.length} ${orbits.length > 1 ? "orbits" : "orbit"}`;
        return `at ${count}, with ${this.setting.range.name} = ${span}, ${words(orbits)}`;
      });
    }
  }
}
