// The equilibria of a diagram: follows a branch both ways, and switches to every branch that crosses it.

import type { EquilibriumSample } from "../equilibrium/chart.js";
import { EquilibriumCurve } from "../equilibrium/curve.js";
import { VANISHED } from "../equilibrium/ends.js";
import { newton } from "../equilibrium/find.js";
import { Linearisation } from "../equilibrium/linearisation.js";
import { reentry } from "../equilibrium/reentry.js";
import { reversedEquilibrium, sampleAt } from "../equilibrium/start.js";
import { BranchSwitching } from "../equilibrium/switching.js";
import {
  type Bifurcation,
  type End,
  type EquilibriumPoint,
  edgesOf,
  type Point,
  type Special,
} from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import { type ComplexPair, shifted } from "../linalg/vector.js";
import { inwards, significance } from "../model/system.js";
import type { DiagramRecord } from "./diagram-record.js";
import { joinHalves } from "./record.js";
import { type TracedEquilibrium, traceEquilibria } from "./trace-equilibria.js";

/** A branch that creeps up to the boundary ends within this relative distance of the branch point there. */
const NEAR_BRANCH_POINT = 1e-2;
/** The branch on the boundary starts this share of the range from that end, where it is regular. */
const BESIDE_END = 1.3e-3;

/** The parameter stands still if so many points have its value to this share, or if states at this `offset`, in their sizes, are equilibria there. */
const STILL = { points: 4, share: 1e-14, offset: 0.37 };

const IN_CONTINUUM = "Its other branch is a continuum of equilibria at one value of the parameter.";

export class EquilibriumBranches {
  /** The roots near the imaginary axis at each point. */
  readonly roots = new Map<Point, readonly ComplexPair[]>();
  private readonly switchings = new Map<Special, BranchSwitching>();
  /** The points at which branches leave the range, and have not been followed further. */
  private readonly exits: EquilibriumPoint[] = [];

  constructor(
    private readonly setting: Setting,
    private readonly record: DiagramRecord,
    private readonly report: (value: number) => void,
  ) {}

  /** Adds the branch through a regular point. `origin` is the bifurcation there, if any. */
  addThrough(sample: EquilibriumSample, origin?: Bifurcation): void {
    this.add([sample, reversedEquilibrium(sample)], origin);
  }

  /** Follows one more branch, from a branch point or from outside the range. Returns false when none is left. */
  switchBranch(): boolean {
    const { low, high } = this.setting.range;
    for (const [point, switching] of this.switchings) {
      const starts = switching.take();
      if (!starts) continue;
      if (starts.some((start) => this.headsAlongContinuum(start))) {
        Object.assign(point, { note: IN_CONTINUUM });
        return true;
      }
      if (starts.length > 0)
        this.record.attempt(`The branch from ${point.id} failed`, () => this.add(starts, point));
      else if (switching.dimension === 2) {
        const inside = point.value > low && point.value < high;
        const why = inside
          ? "on both sides, it makes a positive state negative"
          : "it lies outside the range";
        Object.assign(point, { note: `Its other branch is not followed: ${why}.` });
        if (inside) this.record.warn(`The other branch through ${point.id} is not followed: ${why}.`);
      }
      return true;
    }
    const exit = this.exits.length > 0 && !this.spansRange() ? this.exits.shift() : undefined;
    if (exit)
      this.record.attempt("A branch that returns to the range was not followed", () => this.addReturn(exit));
    return exit !== undefined;
  }

  /** Adds the branch that leaves one point in one or two senses. */
  private add(starts: readonly EquilibriumSample[], origin?: Bifurcation): void {
    const halves: TracedEquilibrium[][] = [];
    const lost = new Set<End | undefined>();
    this.record.underway = { kind: "equilibrium", halves };
    for (const start of starts) {
      const half: TracedEquilibrium[] = [];
      halves.push(half);
      const curve = new EquilibriumCurve(
        this.setting.system,
        this.setting.range,
        start.firstStep,
        this.setting.stride?.equilibria,
      );
      for (const step of traceEquilibria(this.setting, start, curve)) {
        if (origin && half === halves[0] && half.length === 0) step.bifurcations.push(origin);
        half.push(step);
        this.report(step.point.value);
        if (!this.endsInContinuum(half)) continue;
        if (this.setting.forMap && origin) {
          Object.assign(origin, { note: IN_CONTINUUM });
          return;
        }
        lost.add(half.at(-1)?.end);
        break;
      }
      if (curve.lost) lost.add(half.at(-1)?.end);
      if (half.at(-1)?.end?.reason === "closed") break;
    }
    const [ahead] = halves;
    const { value } = ahead[0].point;
    const message = `The branch starts at the branch point${this.setting.system.showValue(value)}.`;
    const joined = joinHalves<End, TracedEquilibrium>(halves, { reason: "branch-point", value, message });
    const { steps, end } = joined;
    // A closed loop lists its first point again, which is not a second point at that value.
    if (end.reason === "closed") ahead[ahead.length - 1].requested = false;
    for (const step of steps) {
      if (step.bifurcations.every((point) => this.belongs(point, step.sample))) continue;
      step.bifurcations = step.bifurcations.filter(({ type }) => type !== "branch-point");
      step.warnings = [];
    }
    const branch = this.record.add("equilibrium", joined);
    for (const [k, { sample }] of steps.entries()) this.roots.set(branch.points[k], sample.roots);
    for (const { bifurcations, sample } of steps) {
      for (const point of bifurcations) {
        const known = point.type === "branch-point" && this.record.find(point);
        if (known) this.meet(known, sample);
      }
    }
    if (steps.length === 1 || branch.kind !== "equilibrium") return;
    for (const [edge, point] of edgesOf(branch)) {
      if (edge.reason === "boundary") this.exits.push(point);
      if (edge.reason !== "leaves-domain" || lost.has(edge)) continue;
      this.record.attempt("The equilibria on the boundary were not followed", () =>
        this.joinBoundary(edge, point),
      );
    }
  }

  /**
   * Where the parameter stands still, as when a rate passes zero, a root is zero all along the branch. Once rounding gives that
   * root a sign, the branch ends before that step. A map has no use for such a branch at all.
   */
  private endsInContinuum(half: TracedEquilibrium[]): boolean {
    const { system, range, forMap } = this.setting;
    if (half.length < STILL.points) return false;
    const { value } = half[0].point;
    const isStill = ({ point }: TracedEquilibrium): boolean =>
      Math.abs(point.value - value) <= STILL.share * significance(range, value);
    const [before, last] = half.slice(-2);
    const events = [before, last].flatMap(({ bifurcations }) => bifurcations);
    const isNoise =
      events.some(({ type }) => type === "fold") ||
      (events.length === 0 && before.point.unstable !== last.point.unstable);
    if (!(isNoise || forMap) || !half.every(isStill)) return false;
    half.pop();
    const message = `The equilibria form a continuum${system.showValue(value)}, which is followed no further.`;
    before.end = { reason: "leaves-domain", value, message };
    for (const own of half.slice(1)) {
      Object.assign(own, {
        bifurcations: own.bifurcations.filter(({ type }) => type !== "fold"),
        warnings: [],
      });
      own.point.unstable = half[0].point.unstable;
    }
    return true;
  }

  /** Whether the states well along the tangent are equilibria at the same value of the parameter. A diagram draws those that are exact. */
  private headsAlongContinuum({ u, tangent }: EquilibriumSample): boolean {
    const { system } = this.setting;
    const speed = Math.max(...tangent.subarray(1).map((x, i) => Math.abs(x) / system.sizes[i]));
    const state = shifted(u, STILL.offset / speed, tangent).subarray(1);
    if (speed === 0) return false;
    const there = new Linearisation(system, state, u[0]);
    return there.withinRounding && (this.setting.forMap === true || there.f.some(Boolean));
  }

  /** Whether the branches reach both ends of the range. */
  private spansRange(): boolean {
    const { low, high } = this.setting.range;
    const reached = this.record.result.branches
      .flatMap(({ kind, start, end }) => (kind === "equilibrium" ? [start, end] : []))
      .filter(({ reason }) => reason === "boundary");
    return [-1, 1].every((side) => reached.some(({ value }) => side * (2 * value - low - high) > 0));
  }

  /** Adds the part of a branch that comes back from outside the range and crosses it. */
  private addReturn(exit: EquilibriumPoint): void {
    const { system, range } = this.setting;
    const entry = reentry(system, range, exit.value, system.stateOf(exit.state), () =>
      this.report(exit.value),
    );
    if (entry) this.addThrough(entry);
  }

  /** Whether a bifurcation belongs in the diagram. On the edge of the range, a branch point must lead into it. */
  private belongs(point: Bifurcation, sample: EquilibriumSample): boolean {
    const { system, range } = this.setting;
    if (point.type !== "branch-point" || (point.value !== range.low && point.value !== range.high))
      return true;
    return new BranchSwitching(system, range, sample).leadsInside;
  }

  private meet(point: Special, sample: EquilibriumSample): void {
    const known = this.switchings.get(point);
    if (known) {
      known.cover(sample.tangent);
      return;
    }
    // A note says why the branches from a point are not to be followed here.
    if ("note" in point) return;
    this.record.attempt(`No branch could be started at ${point.id}`, () => {
      const switching = new BranchSwitching(this.setting.system, this.setting.range, sample);
      this.switchings.set(point, switching);
      if (switching.dimension > 2) {
        this.record.warn(
          `Several roots are zero at ${point.id}. Its branches come from a search, which may have missed some.`,
        );
      }
    });
  }

  /**
   * A model with a term such as x^9.65 does not exist beyond x = 0, so no step passes the branch point there.
   * If x = 0 is an equilibrium, its own branch shows the point.
   */
  private joinBoundary(edge: End, last: EquilibriumPoint): void {
    const { system, range } = this.setting;
    const { states } = system.model;
    const vanished = states.map((name, i) => Math.abs(last.state[name]) < VANISHED * system.sizes[i]);
    const state = Float64Array.from(states, (name, i) => (vanished[i] ? 0 : last.state[name]));
    const meeting = (): Special | undefined =>
      [...this.switchings].find(
        ([, { sample }]) =>
          Math.abs(sample.u[0] - edge.value) < NEAR_BRANCH_POINT * significance(range, edge.value) &&
          state.every((x, i) =>
            vanished[i]
              ? sample.u[i + 1] === 0
              : Math.abs(sample.u[i + 1] - x) < NEAR_BRANCH_POINT * system.sizes[i],
          ),
      )?.[0];
    if (!vanished.includes(true)) return;
    if (!meeting()) {
      const value = edge.value + inwards(range, edge.value) * BESIDE_END * (range.high - range.low);
      const there = new Linearisation(system, state, edge.value);
      if (!there.finite && there.f.every((f, i) => !vanished[i] || f === 0)) {
        this.record.warn(`Equilibria on the boundary are not followed, because ${there.describeFault()}.`);
      }
      const boundary = newton(system, state, value, system.sizes);
      if (!boundary || boundary.some((x, i) => vanished[i] && x !== 0)) return;
      this.addThrough(sampleAt(system, range, value, boundary));
    }
    const point = meeting();
    if (!point || !("state" in point)) return;
    this.switchings.get(point)?.coverAll();
    Object.assign(edge, { reason: "branch-point", value: point.value, special: point.id });
    Object.assign(last, { value: point.value, state: point.state, special: [point.id] });
  }
}
