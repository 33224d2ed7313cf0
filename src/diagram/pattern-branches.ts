// The patterns at the multiple Hopf points of a diagram: which are still to be followed, and which orbits are copies of others.
import type { CycleStart } from "../cycle/chart.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { attempt, brief } from "../errors.js";
import type { CycleBifurcation, CyclePoint, HopfPoint, Special } from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import type { Values } from "../model/model.js";
import { settleCounts } from "../ring/counts.js";
import { exceeds, isotropyAlong, isotropyAt } from "../ring/orbit-symmetry.js";
import { type Birth, type Patterns, patternsAt, sameMode } from "../ring/patterns.js";
import type { Symmetries } from "../ring/symmetries.js";
import { type CycleStep, type Outline, sameCycle, traceCycles } from "./trace-cycles.js";

type MultipleHopf = Special & HopfPoint;
type Located = Outline & { value: number };

/** The first orbits of two halves of a branch are copies if they agree this well. They lie a hundredth apart otherwise. */
const FIRST_ORBITS = 1e-5;

const OTHERS = {
  exist: "One more branch of cycles, which is neither a rotating nor a standing wave, starts at",
  possible: "Other patterns than those listed may start at",
};

export const withoutIsotropy = ({ family, sample }: CycleStart): CycleStart => ({
  family: { ...family, isotropy: undefined },
  sample,
});

export class PatternBranches {
  private readonly known = new Map<Special, Patterns | undefined>();
  private readonly followed = new Set<Birth>();
  /** Those of the first point with patterns, by which orbits are compared. */
  private symmetries?: Symmetries;

  constructor(private readonly setting: Setting) {}

  /** Whether the diagram has patterns, so that orbits have copies. */
  get symmetric(): boolean {
    return this.symmetries !== undefined;
  }

  /** Nothing if no symmetry explains the point. */
  at(point: MultipleHopf): Patterns | undefined {
    const { system } = this.setting;
    if (!this.known.has(point)) {
      const place = { value: point.value, state: system.stateOf(point.state), omega: point.omega };
      this.known.set(point, patternsAt(system, place, point.multiplicity ?? 1));
      this.symmetries ??= this.known.get(point)?.symmetries;
    }
    return this.known.get(point);
  }

  /** Whether no branch has started or ended with a pattern so far. From now on, one has. */
  take(birth: Birth): boolean {
    return !this.followed.has(birth) && Boolean(this.followed.add(birth));
  }

  /** Notes that a branch has ended at a point with this eigenvector. */
  arrive(point: MultipleHopf, hopf: Hopf): void {
    attempt(() => {
      const patterns = this.at(point);
      const birth = patterns?.births.find((other) => sameMode(patterns.symmetries, other.hopf, hopf));
      if (birth) this.take(birth);
    });
  }

  warningsAt(point: MultipleHopf): string[] {
    const others = this.at(point)?.others;
    const advice = "Try --probe, which finds a cycle if it is stable.";
    return others
      ? [`${OTHERS[others]} ${point.id}${this.setting.system.showValue(point.value)}. ${advice}`]
      : [];
  }

  /** Whether an orbit is a known one or, once the diagram has patterns, a copy of it with the cells exchanged. */
  sameCycle(known: Located, other: Located, tolerance: number): boolean {
    const { setting, symmetries } = this;
    if (sameCycle(setting, known, other, tolerance)) return true;
    if (
      !symmetries ||
      !sameCycle(setting, known, { ...known, value: other.value, period: other.period }, tolerance)
    )
      return false;
    const { system } = setting;
    const { units } = symmetries.network;
    const [from, to] = [known, other].map(({ min, max }) =>
      [min, max].map((values) => system.stateOf(values).map((x, i) => x / units[i])),
    );
    const swing = Math.max(...from[1].map((max, i) => max - from[0][i]));
    const permutation = attempt(() => symmetries.mapping(from, to, tolerance * swing));
    if (!permutation) return false;
    const back = (values: Values): Values => {
      const state = system.stateOf(values);
      return system.namedState(state.map((_, i) => state[permutation[i]]));
    };
    return sameCycle(setting, known, { ...other, min: back(other.min), max: back(other.max) }, tolerance);
  }

  /**
   * The start of a branch that leaves another, with what remains of the symmetry. If the other one `turns` there, this
   * one has all the symmetry of the orbit.
   */
  withIsotropy({ family, sample }: CycleStart, turns: boolean): CycleStart {
    const { symmetries } = this;
    const find = turns ? isotropyAt : isotropyAlong;
    const isotropy = symmetries && sample.singular ? attempt(() => find(symmetries, sample)) : undefined;
    return { family: isotropy ? { ...family, isotropy } : family, sample };
  }

  /**
   * How a branch passes its last step, if another branch may cross there: whether it is `bent` back, and whether it `crosses`
   * one for certain. Next to a branch with more symmetry, rounding may show the turn as a fold, which this corrects.
   */
  passageAt(
    steps: readonly CycleStep[],
    next: CycleStep,
  ): { last: CycleStep; bent: boolean; crosses: boolean } | undefined {
    const [before, last] = steps.slice(-2);
    if (!last) return undefined;
    const { value } = last.point;
    const atOne = last.bifurcations.find(
      (point): point is CycleBifurcation =>
        point.type === "cycle-fold" || point.type === "cycle-branch-point",
    );
    const meets = atOne !== undefined && this.gainsSymmetry(last, steps[1]);
    if (meets) last.bifurcations = [{ ...atOne, type: "cycle-branch-point" }];
    const bent = meets || (before.point.value - value) * (next.point.value - value) > 0;
    const crosses = last.bifurcations.some(({ type }) => type === "cycle-branch-point");
    // Between two standing waves, the multiplier may stay too near 1 to show the point, and only the turn does.
    return bent || atOne ? { last, bent, crosses } : undefined;
  }

  /** Whether the orbit at a bifurcation has more symmetry than an `ordinary` one of its branch. */
  private gainsSymmetry({ sample }: CycleStep, { sample: ordinary }: CycleStep): boolean {
    const { symmetries } = this;
    if (!symmetries || !sample || !ordinary) return false;
    return attempt(() => exceeds(isotropyAt(symmetries, sample), isotropyAt(symmetries, ordinary))) === true;
  }

  /** Whether the half of a branch from a `start` would only repeat the `other` half, with the cells exchanged. */
  repeats(start: CycleStart, other: readonly CycleStep[]): boolean {
    if (!this.symmetries || !start.sample.singular || other.length < 2) return false;
    const [, first] = traceCycles(this.setting, start);
    return first !== undefined && this.sameCycle(other[1].point, first.point, FIRST_ORBITS);
  }

  /** Makes the counts along the branch of a pattern agree, and warns where they stay in doubt. */
  settle(steps: readonly CycleStep[]): void {
    const runs: CyclePoint[][] = [[]];
    for (const { point, bifurcations, sample } of steps) {
      if (bifurcations.length > 0 || sample?.singular) runs.push([]);
      else runs[runs.length - 1].push(point);
    }
    const values = settleCounts(runs).map(({ value }) => value);
    if (values.length === 0) return;
    const span = `${this.setting.range.name} = ${brief(Math.min(...values))} to ${brief(Math.max(...values))}`;
    steps[0].warnings.push(
      `From ${span}, a multiplier cannot be told from 1, so the pattern is all but neutral in one direction. That multiplier is not counted as unstable.`,
    );
  }
}
