// The ends of a curve of bifurcations of cycles that no step reaches.

import { type Ending, type Level, leavesDomain } from "../continuation/curve.js";
import { attempt, brief } from "../errors.js";
import type { CycleSample } from "./chart.js";
import { type Collapse, collapseOf } from "./collapse.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { edgesNear, resonanceEnd } from "./locus-events.js";
import type { CycleLocusSample } from "./locus-indicators.js";
import { steepness } from "./locus-start.js";
import { type CycleLocus, narrow } from "./locus-surface.js";
import { NeutralEnd } from "./neutral-end.js";
import { extremes, halfRanges } from "./orbit.js";

/** A codimension-two equilibrium that a curve can shrink to. */
export interface Target {
  readonly id: string;
  readonly place: readonly number[];
  readonly state: Float64Array;
  /** The periods of its small cycles. A Bogdanov-Takens point has none. */
  readonly periods: readonly number[];
}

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
const AT_REST = 2e-5;
/**
 * Before that, steps may fail or `creep`, by less than this in the parameters and the period. Rounding is the cause if the least speed
 * is below this one, and the multipliers move this `steeply` across the curve.
 */
const HIDDEN = { speed: 0.05, steeply: { failing: 1e3, creeping: 1e5 }, creep: 3e-3 };
/** Where the condition has less `slope`, a tongue is too thin to tell its sides apart. Its `tip` lies within this share of a range. */
const TONGUE = { slope: 1e-4, tip: 0.1 };
/** A torus curve that stalls with a cosine beyond this has met a resonance. */
const RESONANT = 0.999;
/**
 * A target is ahead if a move of this length comes closer to it. It lies within so many swings of the middle of the orbit, plus
 * this multiple of the distance of arrival, and its small cycles have the orbit's period within this share.
 */
const TARGET = { move: 1e-6, swings: 1.5, drift: 10, period: 0.1 };

const ESSENTIAL =
  "The essential spectrum all but reaches the unit circle. Beyond that, a cycle has infinitely many unstable multipliers.";

export const collapseAt = ({ families }: CycleLocus, { orbit, tangent }: CycleLocusSample): Collapse =>
  collapseOf(families[0], { ...orbit, tangent: narrow(tangent, 0) });

export const isAtRest = ({ families }: CycleLocus, { orbit }: CycleLocusSample): boolean =>
  !families[0].turns && leastSpeed(orbit) < AT_REST;

export class LocusEnds {
  /** The point that the curve has shrunk to, once it has. */
  target?: Target;
  /** The parameters and the period of each point so far. */
  private readonly passed: Float64Array[];
  private readonly neutral: NeutralEnd;

  /** The curve does not end at one of the `targets` while one of the `wanted` levels is still ahead. */
  constructor(
    private readonly locus: CycleLocus,
    start: CycleLocusSample,
    private readonly targets: readonly Target[],
    private readonly wanted: readonly Level[],
  ) {
    this.passed = [start.u.slice(0, 3)];
    this.neutral = new NeutralEnd(locus.system, start.orbit);
  }

  /** Takes the points of a curve in order. */
  check(sample: CycleLocusSample): Ending | undefined {
    const { system, families } = this.locus;
    const { u, orbit, tangent } = sample;
    this.passed.push(u.slice(0, 3));
    const { size, distance } = collapseAt(this.locus, sample);
    const end = [0, 1].map((axis) => u[axis] + (distance / 2) * tangent[axis]);
    const least = this.halves(sample) && !this.awaits(u, end) ? VANISHED.doubled : VANISHED.running;
    const vanished = size < least && distance < 2 * least;
    const before = this.passed.at(-1 - CRAWL);
    const crawls = before && system.distance(before, u) < ARRIVAL.running;
    const ending = this.shrinksTo(sample, vanished || crawls ? ARRIVAL.stalled : ARRIVAL.running);
    if (ending || vanished) return ending ?? this.vanishing(sample);
    if (tangent[1 + PERIOD] > 0 && isAtRest(this.locus, sample)) return diverges(orbit.u[PERIOD]);
    const units = [...families.map(({ parameterUnit }) => parameterUnit), u[1 + PERIOD]];
    const creeps =
      before && units.every((unit, k) => Math.abs(u[k] - before[k]) < CRAWL * HIDDEN.creep * unit);
    const essential = this.neutral.check(orbit) && leavesDomain(ESSENTIAL);
    return (
      this.divergence(DIVERGENCE.running) ??
      this.extinction(sample) ??
      essential ??
      (creeps ? this.hidden(sample, HIDDEN.steeply.creeping) : undefined)
    );
  }

  /** The end that explains why no step succeeds beyond a point, if one does. */
  explain(sample: CycleLocusSample): Ending | undefined {
    const { size, distance } = collapseAt(this.locus, sample);
    const small = size < VANISHED.stalled && distance < 2 * VANISHED.stalled;
    const resonant = this.locus.kind === "torus" && Math.abs(sample.cosine) > RESONANT;
    return (
      this.shrinksTo(sample, ARRIVAL.stalled) ??
      (small ? this.vanishing(sample) : resonant ? resonanceEnd(sample) : undefined) ??
      this.divergence(DIVERGENCE.stalled) ??
      this.atEdge(sample) ??
      this.hidden(sample, HIDDEN.steeply.failing)
    );
  }

  private hidden(sample: CycleLocusSample, steeply: number): Ending | undefined {
    if (this.locus.families[0].turns || leastSpeed(sample.orbit) > HIDDEN.speed) return undefined;
    if ((attempt(() => steepness(this.locus, sample)) ?? Infinity) < steeply) return undefined;
    const message =
      `At the period ${brief(sample.u[1 + PERIOD])}, the orbit is so nearly homoclinic that rounding hides its bifurcation. ` +
      "The curve goes on next to the homoclinic one.";
    return { reason: "infinite-period", message };
  }

  /** A curve that stalls next to the end of a range has met a limit of the model there. */
  private atEdge(sample: CycleLocusSample): Ending | undefined {
    const thin = sample.slope < TONGUE.slope && this.passed.length > CRAWL;
    const edge = edgesNear(this.locus, sample, thin ? TONGUE.tip : undefined).find(
      ({ axis, value }) => !thin || (value - sample.u[axis]) * sample.tangent[axis] >= 0,
    );
    if (!edge || this.passed.length === 1) return undefined;
    const { name } = this.locus.system.ranges[edge.axis];
    return {
      reason: "boundary",
      message: `The curve approaches ${name} = ${brief(edge.value)}, where it cannot be solved.`,
    };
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
  shrinksTo(sample: CycleLocusSample, within = ARRIVAL.stalled): Ending | undefined {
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
      const matches = (period: number): boolean => Math.abs(orbit.u[PERIOD] / period - 1) < TARGET.period;
      return around && (periods.length === 0 || periods.some(matches));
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
