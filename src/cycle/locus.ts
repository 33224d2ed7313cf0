// A curve of bifurcations of cycles for the continuation loop: its start, meshes, step limits and ends.

import type { Curve, Ending, Finding, Level, Zero } from "../continuation/curve.js";
import { attempt, brief } from "../errors.js";
import { unitVector } from "../linalg/vector.js";
import { inForm } from "../model/drift.js";
import type { Free, System } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import { absentStates } from "./boundaries.js";
import type { CycleSample, CycleStart } from "./chart.js";
import { collapseOf } from "./collapse.js";
import { PERIOD } from "./collocation.js";
import type { CycleLocusKind } from "./conditions.js";
import {
  type Anchor,
  type CycleLocus,
  CycleLocusChart,
  type CycleLocusSample,
  freeAxis,
  narrow,
  widen,
} from "./locus-chart.js";
import { hasSaddle } from "./locus-saddle.js";
import { extremes, type Family } from "./orbit.js";
import { withFixedBounds } from "./recast.js";

/** A bifurcation on a branch along the `free` axis, with the other parameter at `other`. */
export interface CycleSeed extends CycleStart {
  readonly kind: CycleLocusKind;
  readonly free: number;
  readonly other: number;
  /** Of the critical multiplier of a torus point. */
  readonly angle?: number;
}

/** A codimension-two equilibrium that a curve can shrink to. */
export interface Target {
  readonly id: string;
  readonly place: readonly number[];
  readonly state: Float64Array;
  /** The periods of its small cycles. A homoclinic orbit has none. */
  readonly periods: readonly number[];
}

const LONGEST_STEP = 0.5;
/** A step covers at most this share of the distance at which the orbit would vanish. */
const APPROACH = 0.45;
/** A shrinking orbit has arrived within this share of the ranges: while steps succeed, and when they no longer do. */
const ARRIVAL = { running: 4e-3, stalled: 2e-2 };
/** Steps have all but stalled when this many of them together cover less than `ARRIVAL.running`. */
const CRAWL = 8;
/** The size, in the units of a step, below which an orbit has vanished: while steps succeed, and when they no longer do. */
const VANISHED = { running: 0.01, stalled: 0.1 };
/** The share of a collapse is near 1 at an equilibrium and near 0 at a period doubling, so halfway tells them apart. */
const HOPF_SHARE = 0.5;
/** The period diverges when it grows by this factor while the parameters move by this share of their ranges. */
const DIVERGENCE = { growth: 1.2, running: 1e-5, stalled: 1e-3 };
/** The slope of the condition that is assumed before any has been measured. It only sets the first differences. */
const FIRST_SLOPE = 10;
/** A torus curve that stalls with a cosine beyond this has met a resonance. */
const RESONANT = 0.999;
/**
 * A target is ahead if a move of this length comes closer to it. It lies within so many swings of the middle of the orbit, plus
 * this multiple of the distance of arrival, and its small cycles have the orbit's period within this share.
 */
const TARGET = { move: 1e-6, swings: 1.5, drift: 10, period: 0.1 };

/**
 * The first point of the curve through a seed, heading as `towards` does in the plane, or else up the other parameter.
 * `prepare` may first move the orbit along its branch.
 */
export function startCycleLocus(
  given: System,
  seed: CycleSeed,
  towards?: Float64Array,
  prepare = (_: Family, orbit: CycleSample): CycleSample => orbit,
): { locus: CycleLocus; sample: CycleLocusSample } {
  const system = inForm("periodic", given);
  const { kind, free, other, angle = 0 } = seed;
  const systems = [0, 1].map((axis) => system.along(axis, widen(seed.sample.u, free, other)));
  const { family, sample } = withFixedBounds(
    { ...seed, family: { ...seed.family, system: systems[free] } },
    systems,
  );
  // The other parameter may feed a population that is absent on the line of the seed.
  const { min, max } = extremes(sample, family);
  const stays = absentStates(systems[free], min, max);
  const families = systems.map(
    (line): Family => ({
      ...family,
      absent: family.absent.map((absent, i) => absent && stays[i]),
      system: line,
      parameterUnit: line.sizes[line.n],
      ...(kind === "homoclinic" ? { mostMultipliers: 0 } : {}),
    }),
  );
  const orbit = prepare(families[free], sample);
  const locus = { system, kind, families, saddle: kind === "homoclinic" && hasSaddle(families[free], orbit) };
  const u = widen(orbit.u, free, other);
  const direction = unitVector(u.length, 1 - free);
  if (towards) direction.set(towards.subarray(0, 2));
  const describe = (from: Anchor, solved: boolean): CycleLocusSample => {
    const chart = new CycleLocusChart(locus, free, orbit.mesh, from, orbit.accuracy.strictness);
    return chart.describe(solved ? chart.solve(u, 1 - free) : u, direction, from);
  };
  const rough = describe(
    {
      u,
      orbit,
      tangent: unitVector(u.length, 1 - free),
      across: widen(orbit.tangent, free, 0),
      slope: FIRST_SLOPE,
      cosine: Math.cos(angle),
    },
    false,
  );
  return { locus, sample: attempt(() => describe(rough, true)) ?? rough };
}

export class CycleLocusCurve implements Curve<CycleLocusSample, never> {
  readonly firstStep = 0.04;
  readonly precision = 1e-5;
  readonly ranges: readonly Free[];
  /** The point that the curve has shrunk to, once it has. */
  target?: Target;
  protected free = 0;
  private readonly passed: Float64Array[];

  /** The curve does not end at one of the `targets` while one of the `wanted` levels is still ahead. */
  constructor(
    protected readonly locus: CycleLocus,
    protected readonly start: CycleLocusSample,
    private readonly targets: readonly Target[],
    private readonly wanted: readonly Level[],
  ) {
    this.ranges = locus.system.ranges;
    this.passed = [start.u.slice(0, 3)];
  }

  chart(from: CycleLocusSample, unresolved?: CycleLocusSample): CycleLocusChart {
    const { mesh: last, accuracy } = (unresolved ?? from).orbit;
    const free = freeAxis(this.locus, from);
    const family = this.locus.families[free];
    const mesh = suitableMesh(family, last, accuracy);
    this.free = free;
    return new CycleLocusChart(this.locus, free, mesh, from, accuracy.strictness);
  }

  longestStep(from: CycleLocusSample): number {
    return Math.min(LONGEST_STEP, from.reach, APPROACH * this.collapse(from).distance);
  }

  interpret(zeros: readonly Zero<CycleLocusSample>[]): Finding<CycleLocusSample, never>[] {
    return zeros.slice(0, 1).map((zero) => ({
      zero,
      ending: this.shrinksTo(zero.sample, ARRIVAL.stalled) ?? resonance(zero.sample),
    }));
  }

  finished(sample: CycleLocusSample): Ending | undefined {
    const { kind, system } = this.locus;
    const { u } = sample;
    this.passed.push(u.slice(0, 3));
    const { size, distance } = this.collapse(sample);
    const vanished = kind !== "homoclinic" && size < VANISHED.running && distance < 2 * VANISHED.running;
    const crawls =
      this.passed.length > CRAWL &&
      system.distance(this.passed[this.passed.length - 1 - CRAWL], u) < ARRIVAL.running;
    const ending = this.shrinksTo(sample, vanished || crawls ? ARRIVAL.stalled : ARRIVAL.running);
    if (ending || vanished) return ending ?? this.vanishing(sample);
    return this.periodEnd(sample);
  }

  /** The reason to stop that the period gives. */
  protected periodEnd(_: CycleLocusSample): Ending | undefined {
    return this.divergence(DIVERGENCE.running);
  }

  stalled(sample: CycleLocusSample): Ending | undefined {
    const { size, distance } = this.collapse(sample);
    const small = size < VANISHED.stalled && distance < 2 * VANISHED.stalled;
    const resonant = this.locus.kind === "torus" && Math.abs(sample.cosine) > RESONANT;
    return (
      this.shrinksTo(sample, ARRIVAL.stalled) ??
      (small ? this.vanishing(sample) : resonant ? resonance(sample) : this.divergence(DIVERGENCE.stalled))
    );
  }

  private collapse({ orbit, tangent }: CycleLocusSample): ReturnType<typeof collapseOf> {
    return collapseOf(this.locus.families[0], { ...orbit, tangent: narrow(tangent, 0) });
  }

  private vanishing(sample: CycleLocusSample): Ending {
    return this.collapse(sample).share > HOPF_SHARE && !this.locus.families[0].turns
      ? { reason: "hopf", message: "The orbit shrinks to an equilibrium." }
      : { reason: "period-doubling", message: "The orbit merges with one of half its period." };
  }

  /** The end at a codimension-two point that a shrinking orbit surrounds, within a distance and straight ahead. */
  private shrinksTo(sample: CycleLocusSample, within: number): Ending | undefined {
    const { system, families } = this.locus;
    const { u, tangent, orbit } = sample;
    const { distance } = this.collapse(sample);
    const { sizes } = system;
    this.target = this.targets.find(({ place, state, periods }) => {
      const gap = system.distance(u, place);
      // The parameters are quadratic in the amplitude, so the point lies well within the reach of the collapse.
      if (!(gap < within && gap < 2 * distance * system.distance(tangent, [0, 0]) && distance < Infinity))
        return false;
      const ahead = [0, 1].map((axis) => u[axis] + TARGET.move * tangent[axis]);
      if (system.distance(ahead, place) > gap) return false;
      if (
        within === ARRIVAL.running &&
        this.wanted.some(({ axis, value }) => (u[axis] - value) * (place[axis] - value) < 0)
      )
        return false;
      const { min, max } = extremes(orbit, families[0]);
      const around = state.every(
        (x, i) =>
          Math.abs(x - (min[i] + max[i]) / 2) <=
          TARGET.swings * (max[i] - min[i]) + TARGET.drift * within * sizes[i],
      );
      return (
        around &&
        (periods.length === 0 ||
          periods.some((period) => Math.abs(orbit.u[PERIOD] / period - 1) < TARGET.period))
      );
    });
    return this.target && { reason: "codimension-two", message: `The orbit shrinks to ${this.target.id}.` };
  }

  private divergence(still: number): Ending | undefined {
    if (this.locus.families[0].turns) return undefined;
    const last = this.passed[this.passed.length - 1];
    const first =
      this.passed[this.passed.findLastIndex((point) => this.locus.system.distance(point, last) > still) + 1];
    if (last[2] < DIVERGENCE.growth * first[2]) return undefined;
    return {
      reason: "infinite-period",
      message: `The period grows without bound. It was followed up to ${brief(last[2])}.`,
    };
  }
}

function resonance({ cosine }: CycleLocusSample): Ending {
  const [ratio, place] = cosine > 0 ? ["1:1", "1, on a fold of cycles"] : ["1:2", "-1, on a period doubling"];
  return {
    reason: "resonance",
    message: `At a ${ratio} resonance, the critical multipliers meet at ${place}.`,
  };
}
