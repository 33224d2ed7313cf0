// A curve of bifurcations of cycles for the continuation loop: its meshes, step limits and ends.

import {
  type Chart,
  type Curve,
  type Ending,
  type Finding,
  type Level,
  leavesDomain,
  type Zero,
} from "../continuation/curve.js";
import { brief } from "../errors.js";
import type { Free } from "../model/system.js";
import { suitableMesh } from "./accuracy.js";
import type { CycleSample } from "./chart.js";
import { type Collapse, collapseOf } from "./collapse.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { repeatingMesh } from "./isotropy.js";
import { type CycleLocusEvent, resonanceEnd, ZeroReader } from "./locus-events.js";
import type { CycleLocusSample } from "./locus-indicators.js";
import { ORDERS, shiftOrder } from "./locus-shift.js";
import { chartOn } from "./locus-start.js";
import { type CycleLocus, freeAxis, narrow, Surface } from "./locus-surface.js";
import { extremes, halfRanges } from "./orbit.js";

export type { CycleSeed } from "./locus-start.js";
export { startCycleLocus } from "./locus-start.js";

/** A codimension-two equilibrium that a curve can shrink to. */
export interface Target {
  readonly id: string;
  readonly place: readonly number[];
  readonly state: Float64Array;
  /** The periods of its small cycles. A homoclinic orbit has none. */
  readonly periods: readonly number[];
}

const LONGEST_STEP = 0.5;
/** A homoclinic curve has no points to locate. */
const PRECISION = { homoclinic: 1e-5, other: 1e-7 };
/** A step covers at most this share of the distance at which the orbit would vanish. */
const APPROACH = 0.45;
/** A shrinking orbit has arrived within this share of the ranges: while steps succeed, and when they no longer do. */
const ARRIVAL = { running: 4e-3, stalled: 2e-2 };
/** Steps have all but stalled when this many of them together cover less than `ARRIVAL.running`. */
const CRAWL = 8;
/**
 * The size, in the units of a step, below which an orbit has vanished: while steps succeed, and when they no longer do. The
 * part by which a `doubled` cycle differs from its half decides the curve only in its fourth power, and that end is located otherwise.
 */
const VANISHED = { running: 0.01, doubled: 0.04, stalled: 0.1 };
/**
 * A population is dying out below this share of its size, if each e-fold fall moves the parameters by no more than this share of
 * their ranges, and the period by so many times more. Below the `smallest` value it is about to underflow.
 */
const EXTINCTION = { depth: 1e-3, still: 1e-6, period: 10, smallest: 1e-280 };
/** The share of a collapse is near 1 at an equilibrium and near 0 at a period doubling, so halfway tells them apart. */
const HOPF_SHARE = 0.5;
/** The period diverges when it grows by this factor while the parameters move by this share of their ranges. */
const DIVERGENCE = { growth: 1.2, running: 1e-5, stalled: 1e-3 };
/** An orbit with a lower least speed than this is homoclinic as far as rounding can tell, and its multipliers turn into noise. */
const AT_REST = 3e-6;
/** A torus curve that stalls with a cosine beyond this has met a resonance. */
const RESONANT = 0.999;
/**
 * A target is ahead if a move of this length comes closer to it. It lies within so many swings of the middle of the orbit, plus
 * this multiple of the distance of arrival, and its small cycles have the orbit's period within this share.
 */
const TARGET = { move: 1e-6, swings: 1.5, drift: 10, period: 0.1 };

export const collapseAt = ({ families }: CycleLocus, { orbit, tangent }: CycleLocusSample): Collapse =>
  collapseOf(families[0], { ...orbit, tangent: narrow(tangent, 0) });

export class CycleLocusCurve implements Curve<CycleLocusSample, CycleLocusEvent> {
  readonly firstStep = 0.04;
  readonly precision: number;
  readonly ranges: readonly Free[];
  /** The point that the curve has shrunk to, once it has. */
  target?: Target;
  protected free = 0;
  private readonly passed: Float64Array[];
  /** The orders of the shifts that may be symmetries of its orbits. */
  private readonly orders: readonly number[];

  /** The curve does not end at one of the `targets` while one of the `wanted` levels is still ahead. */
  constructor(
    protected readonly locus: CycleLocus,
    protected readonly start: CycleLocusSample,
    private readonly targets: readonly Target[],
    private readonly wanted: readonly Level[],
  ) {
    this.ranges = locus.system.ranges;
    this.precision = locus.kind === "homoclinic" ? PRECISION.homoclinic : PRECISION.other;
    const order = locus.kind === "homoclinic" ? 1 : shiftOrder(start.orbit, ORDERS);
    this.orders = order > 1 ? [order] : [];
    this.passed = [start.u.slice(0, 3)];
  }

  chart(from: CycleLocusSample, unresolved?: CycleLocusSample): Chart<CycleLocusSample> {
    const { mesh: last, accuracy } = (unresolved ?? from).orbit;
    const free = freeAxis(this.locus, from);
    const family = this.locus.families[free];
    const mesh = repeatingMesh(suitableMesh(family, last, accuracy), shiftOrder(from.orbit, this.orders));
    this.free = free;
    return chartOn(new Surface(this.locus, free, mesh, from, accuracy.strictness), from, true);
  }

  longestStep(from: CycleLocusSample): number {
    return Math.min(LONGEST_STEP, from.reach, APPROACH * collapseAt(this.locus, from).distance);
  }

  interpret(
    zeros: readonly Zero<CycleLocusSample>[],
    from: CycleLocusSample,
    to: CycleLocusSample,
  ): Finding<CycleLocusSample, CycleLocusEvent>[] {
    return new ZeroReader(this.locus, from, to).read(zeros).map((finding) => {
      const ending = finding.ending && this.shrinksTo(finding.zero.sample, ARRIVAL.stalled);
      return ending ? { zero: finding.zero, ending } : finding;
    });
  }

  finished(sample: CycleLocusSample): Ending | undefined {
    const { kind, system } = this.locus;
    const { u } = sample;
    this.passed.push(u.slice(0, 3));
    const { size, distance } = collapseAt(this.locus, sample);
    const end = [0, 1].map((axis) => u[axis] + (distance / 2) * sample.tangent[axis]);
    const early = this.halves(sample) && !this.awaits(u, end);
    const least = early ? VANISHED.doubled : VANISHED.running;
    const vanished = kind !== "homoclinic" && size < least && distance < 2 * least;
    const crawls =
      this.passed.length > CRAWL &&
      system.distance(this.passed[this.passed.length - 1 - CRAWL], u) < ARRIVAL.running;
    const ending = this.shrinksTo(sample, vanished || crawls ? ARRIVAL.stalled : ARRIVAL.running);
    if (ending || vanished) return ending ?? this.vanishing(sample);
    return this.periodEnd(sample) ?? this.extinction(sample);
  }

  /** The reason to stop that the period gives. */
  protected periodEnd({ orbit, tangent }: CycleLocusSample): Ending | undefined {
    const rests = !this.locus.families[0].turns && tangent[1 + PERIOD] > 0 && leastSpeed(orbit) < AT_REST;
    return rests ? diverges(orbit.u[PERIOD]) : this.divergence(DIVERGENCE.running);
  }

  stalled(sample: CycleLocusSample): Ending | undefined {
    const { size, distance } = collapseAt(this.locus, sample);
    const small = size < VANISHED.stalled && distance < 2 * VANISHED.stalled;
    const resonant = this.locus.kind === "torus" && Math.abs(sample.cosine) > RESONANT;
    return (
      this.shrinksTo(sample, ARRIVAL.stalled) ??
      (small ? this.vanishing(sample) : resonant ? resonanceEnd(sample) : this.divergence(DIVERGENCE.stalled))
    );
  }

  /** Whether the collapse of an orbit would leave a cycle of half its period. */
  private halves(sample: CycleLocusSample): boolean {
    return collapseAt(this.locus, sample).share <= HOPF_SHARE || !!this.locus.families[0].turns;
  }

  /** Whether a wanted level lies between two places. */
  private awaits(from: ArrayLike<number>, to: ArrayLike<number>): boolean {
    return this.wanted.some(({ axis, value }) => (from[axis] - value) * (to[axis] - value) < 0);
  }

  private vanishing(sample: CycleLocusSample): Ending {
    return this.halves(sample)
      ? { reason: "period-doubling", message: "The orbit merges with one of half its period." }
      : { reason: "hopf", message: "The orbit shrinks to an equilibrium." };
  }

  /** The logarithm of a state falls for ever while the parameters stand still, or until it underflows. */
  private extinction({ orbit, tangent }: CycleLocusSample): Ending | undefined {
    const { system, families } = this.locus;
    const { n } = orbit.mesh;
    const speed = system.distance(tangent, [0, 0]);
    const { min } = extremes(orbit, families[0]);
    const name = system.model.states.find((_, i) => {
      if (!families[0].logarithmic[i] || min[i] > EXTINCTION.depth * system.sizes[i]) return false;
      let lowest = PROFILE + i;
      for (let k = lowest; k < orbit.u.length; k += n) if (orbit.u[k] < orbit.u[lowest]) lowest = k;
      const fall = -tangent[1 + lowest] * EXTINCTION.still;
      const rests =
        Math.max(speed, Math.abs(tangent[1 + PERIOD]) / orbit.u[PERIOD] / EXTINCTION.period) < fall;
      return rests || min[i] < EXTINCTION.smallest;
    });
    return name === undefined ? undefined : leavesDomain(`${name} reaches zero on the orbit.`);
  }

  /** The end at a codimension-two point that a shrinking orbit surrounds, within a distance and straight ahead. */
  private shrinksTo(sample: CycleLocusSample, within: number): Ending | undefined {
    const { system, families } = this.locus;
    const { u, tangent, orbit } = sample;
    const { distance } = collapseAt(this.locus, sample);
    const { sizes } = system;
    this.target = this.targets.find(({ place, state, periods }) => {
      const gap = system.distance(u, place);
      // The parameters are quadratic in the amplitude, so the point lies well within the reach of the collapse.
      if (!(gap < within && gap < 2 * distance * system.distance(tangent, [0, 0]) && distance < Infinity))
        return false;
      const ahead = [0, 1].map((axis) => u[axis] + TARGET.move * tangent[axis]);
      if (system.distance(ahead, place) > gap) return false;
      if (within === ARRIVAL.running && this.awaits(u, place)) return false;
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
    return last[2] < DIVERGENCE.growth * first[2] ? undefined : diverges(last[2]);
  }
}

const diverges = (period: number): Ending => ({
  reason: "infinite-period",
  message: `The period grows without bound. It was followed up to ${brief(period)}.`,
});

/** In swings per period, of the coordinates that hold the states. A node may be a turning point, so each interval counts with its fastest. */
function leastSpeed(orbit: CycleSample): number {
  const { mesh, flow } = orbit;
  const ranges = halfRanges(orbit);
  const speeds = new Float64Array(mesh.intervals);
  for (let k = 0; k < mesh.nodes * mesh.n; k++) {
    const j = Math.floor(k / (mesh.n * mesh.basis.degree));
    speeds[j] = Math.max(speeds[j], Math.abs(flow[k]) / ranges[k % mesh.n] || 0);
  }
  return speeds.reduce((a, b) => Math.min(a, b));
}
