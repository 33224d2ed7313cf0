// The cycles of a diagram: from Hopf points, period doublings and branch points, and from orbits found in other ways.

import { familyOf, hopfSample, negativeState } from "../cycle/birth.js";
import type { CycleStart } from "../cycle/chart.js";
import { dyingOut, faceOrbit } from "../cycle/face.js";
import { crossingFrom, doubledFrom, reversedCycle } from "../cycle/switching.js";
import { pairsAt } from "../equilibrium/multiple-hopf.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { sampleAt } from "../equilibrium/start.js";
import { ComputationError, listed } from "../errors.js";
import type { Pattern } from "../io/pattern.js";
import {
  type CycleBifurcation,
  type CyclePoint,
  type End,
  edgesOf,
  type HopfPoint,
  type Special,
} from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import type { DiagramRecord } from "./diagram-record.js";
import type { EquilibriumBranches } from "./equilibrium-branches.js";
import { PatternBranches, withoutIsotropy } from "./pattern-branches.js";
import { endOf, joinHalves } from "./record.js";
import { birthFrom, type CycleStep, keptAs, SAME_ORBIT } from "./trace-cycles.js";
import { hopfPoint } from "./trace-equilibria.js";
import { type Begun, WorkAhead } from "./work-ahead.js";

type OnCycle = Special & CycleBifurcation;

/** Two multipliers this near the critical place make a point multiple. */
const SAME_MULTIPLIER = 1e-4;

const NAMES = { hopf: "Hopf point", "period-doubling": "period doubling", "branch-point": "branch point" };

export const MULTIPLE =
  "the point is multiple. Break the symmetry slightly, or reduce the model to one pattern";

function isMultiple(point: Special): boolean {
  if ("state" in point) return "multiplicity" in point;
  const critical = point.type === "period-doubling" ? -1 : 1;
  return point.multipliers.filter(([re, im]) => Math.hypot(re - critical, im) < SAME_MULTIPLIER).length > 1;
}

export class CycleBranches {
  /** The engine's own form of the orbit at each special point, and at each end with an infinite period. */
  readonly orbits = new Map<Special | End, CycleStart>();
  /** The special points that a branch of cycles starts or ends at. */
  private readonly served = new Set<Special>();
  private readonly ahead: WorkAhead;
  /** The ends at which populations die out on a whole orbit, until the cycles without them have been sought. */
  private readonly extinctions = new Map<End, CycleStart>();
  /** How many doublings lie behind each branch. */
  private readonly generations = new Map<string, number>();
  private readonly patterns: PatternBranches;

  /** `doublings` is the number of generations to follow. */
  constructor(
    private readonly setting: Setting,
    private readonly record: DiagramRecord,
    private readonly equilibria: EquilibriumBranches,
    private readonly doublings: number,
    private readonly report: (value: number) => void,
  ) {
    this.patterns = new PatternBranches(setting);
    this.ahead = new WorkAhead(setting, {
      waiting: () => this.stableFirst(this.waiting()),
      startsOf: (origin) => (isMultiple(origin) ? undefined : this.startsOf(origin)),
      report,
    });
  }

  /** The points whose cycles are still to be followed, Hopf points first. */
  waiting(): Special[] {
    const open = this.record.result.special.filter((point) => !this.served.has(point));
    const generation = (point: Special): number => this.generations.get(point.branch) ?? 0;
    return [
      ...open.filter((point) => point.type === "hopf" && (!point.note || point.multiplicity)),
      ...open.filter((point) => point.type === "cycle-branch-point"),
      ...open
        .filter((point) => point.type === "period-doubling" && generation(point) < this.doublings)
        .sort((a, b) => generation(a) - generation(b)),
    ];
  }

  /** Follows the cycles of one more point. Returns false when none is left. */
  addNext(): boolean {
    const [origin] = this.waiting();
    if (!origin) return this.addFace();
    this.served.add(origin);
    const context = `The cycles from ${origin.id}${this.setting.system.showValue(origin.value)} were not followed`;
    this.record.attempt(context, () => this.addFrom(origin));
    return true;
  }

  /** Adds the branch through an ordinary orbit. */
  addThrough({ family, sample }: CycleStart): void {
    const starts = [sample, reversedCycle(sample)].map((first) => ({ family, sample: first }));
    this.add(starts, 0);
  }

  /** Adds what is known of the branches whose turn has not come, when the job has been stopped. */
  addUnfinished(): void {
    const { record, served, setting } = this;
    for (const origin of this.waiting()) {
      const steps = served.has(origin) ? undefined : this.ahead.known(origin)?.steps;
      if (!steps) continue;
      const last = steps.at(-1);
      const hopf = last?.end?.reason === "hopf" && last.sample?.hopf;
      if (hopf) this.tie(last, record.find(hopfPoint(setting.system, hopf, 0, 1)));
      record.underway = { kind: "cycle", halves: [steps], start: this.startAt(origin) };
      record.addUnfinished();
    }
  }

  /** The points at which all else is stable come first, since only their cycles can set out stable. */
  private stableFirst(points: readonly Special[]): Special[] {
    const { branches } = this.record.result;
    const isStable = ({ id, branch }: Special): boolean =>
      branches
        .find((other) => other.id === branch)
        ?.points.some(({ special, unstable }) => unstable === 0 && special?.includes(id)) ?? false;
    const stable = points.filter(isStable);
    return [...stable, ...points.filter((point) => !stable.includes(point))];
  }

  private startsOf(origin: Special): CycleStart[] {
    if (origin.type === "hopf") return [birthFrom(this.setting, origin)];
    const doubles = origin.type === "period-doubling";
    const orbit = this.orbits.get(origin);
    if (!orbit) throw new Error(`the orbit of ${origin.id} was not kept`);
    return (doubles ? [doubledFrom(orbit)] : crossingFrom(orbit)).map((start) =>
      this.patterns.withIsotropy(start, !doubles && this.isEnd(origin)),
    );
  }

  private startAt({ type, value, id }: Special): End {
    const reason = type === "hopf" || type === "period-doubling" ? type : "branch-point";
    const message = `The branch starts at the ${NAMES[reason]}${this.setting.system.showValue(value)}.`;
    return { reason, value, message, special: id };
  }

  private addFrom(origin: Special): void {
    const onCycle = origin.type === "period-doubling" || origin.type === "cycle-branch-point";
    if (onCycle && this.isReached(origin) && !isMultiple(origin)) return;
    if (origin.type === "hopf" && origin.multiplicity) {
      this.addPatterns(origin);
      return;
    }
    if (isMultiple(origin)) throw new ComputationError(MULTIPLE);
    const parent = onCycle ? (this.generations.get(origin.branch) ?? 0) : 0;
    const begun = this.ahead.take(origin);
    this.add(
      begun?.starts ?? this.startsOf(origin),
      parent + Number(origin.type === "period-doubling"),
      origin,
      { begun },
    );
  }

  private addPatterns(origin: Special & HopfPoint): void {
    const { system, mesh, mostMultipliers } = this.setting;
    const patterns = this.patterns.at(origin);
    if (!patterns) throw new ComputationError(MULTIPLE);
    if (patterns.births.every(({ hopf }) => negativeState(system, hopf))) return;
    if (patterns.partial)
      this.record.fail(
        `Only some of the cycles from ${origin.id}${system.showValue(origin.value)} were followed: ${MULTIPLE}.`,
      );
    else this.record.warn(...this.patterns.warningsAt(origin));
    for (const birth of patterns.births) {
      if (!this.patterns.take(birth)) continue;
      const { hopf, isotropy, pattern } = birth;
      const context = `The cycles from ${origin.id}${system.showValue(origin.value)} (${pattern.description}) were not followed`;
      this.record.attempt(context, () => {
        const family = { ...familyOf(system, hopf, { intervals: mesh, mostMultipliers }), isotropy };
        this.add([{ family, sample: hopfSample(family, hopf) }], 0, origin, { pattern });
      });
    }
  }

  /** Follows the cycles that remain where a population has died out, unless their branch point is known. */
  private addFace(): boolean {
    const [extinction] = this.extinctions;
    if (!extinction) return false;
    const [edge, last] = extinction;
    this.extinctions.delete(edge);
    for (const point of this.record.result.special)
      if (point.type === "cycle-branch-point") this.isReached(point);
    if (edge.special) return true;
    const { system, range } = this.setting;
    const gone = listed(system.model.states.filter((_, i) => dyingOut(last)[i]));
    this.record.attempt(`The cycles without ${gone}${system.showValue(edge.value)} were not followed`, () =>
      this.addThrough(faceOrbit(last, range)),
    );
    return true;
  }

  private add(
    starts: readonly CycleStart[],
    generation: number,
    origin?: Special,
    { begun, pattern }: { begun?: Begun; pattern?: Pattern } = {},
  ): void {
    const halves: CycleStep[][] = [];
    const atOrigin = origin && this.startAt(origin);
    this.record.underway = { kind: "cycle", halves, start: atOrigin };
    for (const start of starts) {
      if (halves.length > 0 && this.patterns.repeats(start, halves[0])) break;
      halves.push([]);
      this.follow(
        this.ahead.steps(start, halves.length === 1 ? begun : undefined, origin),
        halves[halves.length - 1],
      );
      // A half that comes back to its origin has been round the other half too.
      const { reason: why, special } = halves[0].at(-1)?.end ?? {};
      if (why === "closed" || (origin && special === origin.id)) break;
    }
    if (origin && halves.length > 1) halves[0][0].bifurcations.push(origin);
    const joined = joinHalves<End, CycleStep>(halves, atOrigin);
    // A loop of cycles starts at its special point too, if it has one.
    if (halves.length === 1 && atOrigin) joined.start = atOrigin;
    if (pattern) this.patterns.settle(joined.steps);
    const branch = Object.assign(this.record.add("cycle", joined), pattern && { pattern });
    this.generations.set(branch.id, generation);
    joined.steps.forEach(({ family, sample, end: edge }, k) => {
      if (!sample) return;
      const orbit = withoutIsotropy({ family, sample });
      if (edge?.reason === "leaves-domain" && dyingOut(orbit).includes(true))
        this.extinctions.set(edge, orbit);
      const specials = this.record.result.special.filter(
        ({ id, branch: owner }) => owner === branch.id && branch.points[k].special?.includes(id),
      );
      for (const key of [...specials, ...(edge?.reason === "infinite-period" ? [edge] : [])])
        this.orbits.set(key, orbit);
    });
  }

  /** Fills `steps` with one direction of a branch, and ties its end to the special point there. */
  private follow(branch: Iterable<CycleStep>, steps: CycleStep[]): void {
    const { symmetric } = this.patterns;
    for (const traced of branch) {
      const step = keptAs(traced, steps.length);
      if (symmetric && this.endsBefore(steps, step)) return;
      steps.push(step);
      this.report(step.point.value);
      // Past a branch point that it meets from the bent side, a branch would only run round its own mirror image.
      const meets = symmetric
        ? step.end?.reason === "failed" && steps.length > 2
        : step.bifurcations.length > 0;
      const junction = meets ? this.near("cycle-branch-point", step.point, 1) : undefined;
      if (!junction) continue;
      this.endAt(step, junction);
      return;
    }
    const last = steps[steps.length - 1];
    const { reason, value } = endOf(steps);
    if (reason === "hopf" && last.sample?.hopf) {
      const { hopf } = last.sample;
      const point = this.hopfAt(hopf, last.family.isotropy ? pairsAt(this.setting.system, hopf) : 1);
      this.tie(last, point);
      if (point?.type === "hopf" && point.multiplicity) this.patterns.arrive(point, hopf);
    }
    if (reason === "period-doubling") this.tie(last, this.near(reason, { ...last.point, value }, 2));
  }

  /**
   * Whether a branch among identical cells ends at its last step, as the `next` one shows. If it turns back at a branch
   * point, it has met a branch with more symmetry, and would go on as its own copy. If not, it is that branch.
   */
  private endsBefore(steps: readonly CycleStep[], next: CycleStep): boolean {
    const passage = this.patterns.passageAt(steps, next);
    if (!passage) return false;
    const { last, bent, crosses } = passage;
    const junction = this.near("cycle-branch-point", last.point, 1);
    // A branch may turn before it has left its origin.
    if (
      junction &&
      !crosses &&
      steps.every(({ point }) => this.near("cycle-branch-point", point, 1) === junction)
    )
      return false;
    if (junction && !bent && !this.served.has(junction)) {
      last.bifurcations = [junction];
      if (!isMultiple(junction)) this.served.add(junction);
    } else if (junction) this.endAt(last, junction);
    else if (bent && crosses) last.end = this.branchPointEnd(last.point.value);
    return last.end !== undefined;
  }

  private branchPointEnd(value: number): End {
    const message = `The branch ends at the branch point${this.setting.system.showValue(value)}.`;
    return { reason: "branch-point", value, message };
  }

  /** Whether the branch that found a point ends there. */
  private isEnd({ id, branch }: Special): boolean {
    const { start, end } = this.record.result.branches.find((other) => other.id === branch) ?? {};
    return [start?.special, end?.special].includes(id);
  }

  private endAt(step: CycleStep, junction: Special): void {
    const open = !this.served.has(junction);
    Object.assign(step, { bifurcations: [], warnings: [], end: this.branchPointEnd(junction.value) });
    this.tie(step, junction);
    // If the branch that found the point ends there too, the one that passes through is still to be followed.
    if (open && this.isEnd(junction)) this.served.delete(junction);
  }

  private tie(step: CycleStep, point: Special | undefined): void {
    if (!point || !step.end) return;
    // A multiple point has other branches to give.
    if (!isMultiple(point)) this.served.add(point);
    this.ahead.drop(point);
    Object.assign(step.end, { value: point.value, special: point.id });
    if (point.type === "hopf") step.point.value = point.value;
  }

  /** The known point of a type that an orbit, of `turns` times its period, is next to. */
  private near(type: OnCycle["type"], orbit: CyclePoint, turns: number): Special | undefined {
    const single = { ...orbit, period: orbit.period / turns };
    return this.record.result.special.find(
      (point) =>
        "period" in point && point.type === type && this.patterns.sameCycle(point, single, SAME_ORBIT.last),
    );
  }

  /** Whether a branch already ends at a point: by halving its period, or as a population dies out. If so, it is tied to it. */
  private isReached(point: OnCycle): boolean {
    const doubles = point.type === "period-doubling";
    const outline = { ...point, period: (doubles ? 2 : 1) * point.period };
    for (const branch of this.record.result.branches) {
      for (const [edge, last] of branch.kind === "cycle" ? edgesOf(branch) : []) {
        if (edge.special || edge.reason !== (doubles ? "period-doubling" : "leaves-domain")) continue;
        if (!this.patterns.sameCycle(outline, { ...last, value: edge.value }, SAME_ORBIT.last)) continue;
        Object.assign(edge, {
          reason: doubles ? edge.reason : "branch-point",
          value: point.value,
          special: point.id,
        });
        last.special = [...(last.special ?? []), point.id];
        return true;
      }
    }
    return false;
  }

  /** The special point for a Hopf point that cycles have reached. If it is new, so is its branch of equilibria. */
  private hopfAt(hopf: Hopf, multiplicity: number): Special | undefined {
    const { system, range } = this.setting;
    const point = hopfPoint(system, hopf, 0, multiplicity);
    if (this.record.find(point)) return this.record.find(point);
    this.record.attempt(
      `The equilibria through the Hopf point${system.showValue(hopf.value)} were not followed`,
      () => this.equilibria.addThrough(sampleAt(system, range, hopf.value, hopf.state), point),
    );
    return this.record.find(point);
  }
}
