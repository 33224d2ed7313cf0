// A homoclinic curve for the continuation loop: its start, step limits and ends.

import { Box } from "../continuation/box.js";
import type { Curve, Ending, Level } from "../continuation/curve.js";
import { attempt } from "../errors.js";
import { lagrange } from "../linalg/lagrange.js";
import { shifted } from "../linalg/vector.js";
import type { Free, System } from "../model/system.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { fitted } from "./given.js";
import { CHANGE, HomoclinicChart, type HomoclinicSample } from "./homoclinic-chart.js";
import { familyAt, type Homoclinic, orbitNear } from "./homoclinic-orbit.js";
import { convergesSlowly } from "./homoclinic-period.js";
import type { Target } from "./locus.js";
import { distanceIn, linksOf, saddleOf, stateWhen, visitsOf } from "./locus-saddle.js";
import { anchored, type CycleSeed } from "./locus-start.js";
import { extremes, type Orbit } from "./orbit.js";

/** The longest step in the `plane`, and the most that it changes the `orbit`. That is `cut` when a step fails, and then `regained`. */
const LONGEST = { plane: 0.5, orbit: 0.6, cut: 0.5, regained: 1.2 };
/**
 * A step covers at most these shares of the distance at which the orbit would vanish, and its saddle reach a fold. The swing
 * may fall like a square root, and the first is then half as far as it seems.
 */
const APPROACH = { collapse: 0.35, fold: 0.35 };
/** An end is reached within this share of the ranges: while steps succeed, when they no longer do, and if no point is known there. */
const ARRIVAL = { running: 4e-3, stalled: 2e-2, unknown: 1e-5 };
/** Where no point is known, an orbit has vanished only if its swings have fallen by this factor. */
const SHRUNK = 3;
/** The orbit surrounds a point within so many swings of its middle, plus this multiple of the distance of arrival. */
const AROUND = { swings: 1.5, drift: 10 };
/** The place of a fold comes from a polynomial through so many `points`, which `agrees` with one through fewer to a share of the ranges, and is `within` another. */
const FOLD = { points: 5, agrees: 3e-6, within: 2e-2 };
/** The curve touches the fold curve, so its error there must be this share of the squared distance, and no less than the `least`. */
const TOUCHING = { share: 1e-4, least: 3e-9 };
/** A saddle that has moved by more than this share of the swings in one step is another one. */
const SAME_SADDLE = 0.5;
/**
 * Towards another saddle the orbit goes on changing while the parameters come to rest. They rest if a change by one swing moves
 * them by less than a share of the ranges, while steps succeed or when they have stalled. At a sharp tip they do so only briefly,
 * so that must last for a `change`, or for so many `steps` that `crawl`. Meanwhile neither the swings nor the determinant of the
 * saddle `fall` by a factor.
 */
const SPLIT = { running: 5e-4, stalled: 2e-2, change: 1, steps: 3, crawl: 0.1, fall: 1.3 };
/** A parameter is within this many times dp/d(log T) of its limit. */
const REMAINDER = 3;

const AT_FOLD = "The saddle of the homoclinic orbit reaches a fold or a branch point.";
const AT_SADDLE = "The homoclinic orbit reaches another saddle, or its own a second time.";

/** The first points of the curves through a seed. An orbit that has several loops from one saddle gives one for each, and one that is not homoclinic none. */
export function startHomoclinic(
  plain: System,
  seed: CycleSeed,
): { locus: Homoclinic; samples: HomoclinicSample[] } {
  const { free, other } = seed;
  const {
    locus: given,
    from: { orbit: sample },
  } = anchored(plain, seed);
  const { system, families } = given;
  const start = (locus: Homoclinic, { mesh, u }: Orbit): HomoclinicSample =>
    new HomoclinicChart(locus).sampleOf(orbitNear(locus, { mesh, u, free, other }));
  const own = families[free];
  const saddle = saddleOf(own, sample);
  const visits = saddle ? visitsOf(own, sample, saddle) : [];
  const single = { system, families, links: 1 };
  const loops = (visits.length > 1 ? visits : []).flatMap((from, k) => {
    const [value, period] = sample.u;
    const stateAt = (t: number): Float64Array => stateWhen(own, sample, from + t / period);
    const loop = { value, period: ((visits[k + 1] ?? visits[0] + 1) - from) * period, stateAt };
    return attempt(() => start(single, fitted(own, loop))) ?? [];
  });
  if (loops.length > 0) return { locus: single, samples: loops };
  const locus = { ...single, links: linksOf(own, sample) };
  const first = start(locus, sample);
  return { locus, samples: belongsElsewhere(locus, first) ? [] : [first] };
}

/**
 * Whether the period of an orbit diverges only at an edge of the map, or without a saddle and as a power. It then passes a
 * saddle-node or a continuum of equilibria, and its curve is theirs.
 */
function belongsElsewhere(locus: Homoclinic, { saddle, orbit, free, u }: HomoclinicSample): boolean {
  const { low, high } = locus.system.ranges[free];
  const beyond = u[free] + (REMAINDER * orbit.tangent[0] * orbit.u[PERIOD]) / orbit.tangent[PERIOD];
  if (beyond < low || beyond > high) return true;
  return (
    !saddle &&
    convergesSlowly(locus, orbitNear(locus, { mesh: orbit.mesh, u: orbit.u, free, other: u[1 - free] }))
  );
}

/** The end of a curve, a little beyond its last orbit. */
export interface Limit {
  readonly place: readonly number[];
  readonly error: number;
  readonly target?: Target;
}

export class HomoclinicCurve implements Curve<HomoclinicSample, never> {
  readonly firstStep = 0.1;
  readonly precision = 1e-5;
  readonly ranges: readonly Free[];
  /** Where the curve ends, once it has come close enough to tell. */
  limit?: Limit;
  private readonly passed: HomoclinicSample[];
  private change = LONGEST.orbit;
  /** Whether a step from the present point has been tried. */
  private tried = false;

  /** The curve does not end at one of the `targets`, or at a fold, while one of the `wanted` levels is still ahead. */
  constructor(
    private readonly locus: Homoclinic,
    start: HomoclinicSample,
    private readonly targets: readonly Target[],
    private readonly wanted: readonly Level[],
  ) {
    this.ranges = locus.system.ranges;
    this.passed = [start];
  }

  chart(from: HomoclinicSample): HomoclinicChart {
    if (this.tried) this.change = Math.max(this.change * LONGEST.cut, LONGEST.orbit * LONGEST.cut ** 3);
    this.tried = true;
    const distance = this.foldAhead() * this.speed(from);
    return new HomoclinicChart(this.locus, from, Math.max(TOUCHING.least, TOUCHING.share * distance ** 2));
  }

  longestStep(from: HomoclinicSample): number {
    return Math.min(
      LONGEST.plane,
      this.change / from.tangent[CHANGE],
      APPROACH.collapse * this.collapseAhead(from),
      APPROACH.fold * this.foldAhead(),
    );
  }

  interpret(): [] {
    return [];
  }

  finished(sample: HomoclinicSample): Ending | undefined {
    this.passed.push(sample);
    this.tried = false;
    this.change = Math.min(LONGEST.orbit, this.change * LONGEST.regained);
    return this.shrinks(sample, false) ?? this.folds(sample, false) ?? this.splits(sample, false);
  }

  stalled(sample: HomoclinicSample): Ending | undefined {
    return this.shrinks(sample, true) ?? this.folds(sample, true) ?? this.splits(sample, true);
  }

  private splits(sample: HomoclinicSample, stalled: boolean): Ending | undefined {
    const limit = stalled ? SPLIT.stalled : SPLIT.running;
    const moving = this.passed.findLastIndex((point) => this.speed(point) > limit * point.tangent[CHANGE]);
    const resting = this.passed.slice(moving + 1);
    const since = (point?: HomoclinicSample): number => sample.u[CHANGE] - Number(point?.u[CHANGE]);
    const first = resting.findLast((point) => since(point) > SPLIT.change) ?? resting[0];
    if (!first || (moving < 0 && !stalled)) return undefined;
    const lasts = stalled || since(first) > SPLIT.change || since(resting.at(-1 - SPLIT.steps)) < SPLIT.crawl;
    const falls =
      Number(first.saddle?.determinant.log) - Number(sample.saddle?.determinant.log) > Math.log(SPLIT.fall) ||
      this.hasShrunk(first, sample, SPLIT.fall);
    return lasts && !falls ? { reason: "codimension-two", message: AT_SADDLE } : undefined;
  }

  private hasShrunk(earlier: HomoclinicSample, later: HomoclinicSample, factor: number): boolean {
    const [before, after] = [earlier, later].map(({ orbit }) => extremes(orbit, this.locus.families[0]));
    return after.max.every((x, i) => factor * (x - after.min[i]) <= before.max[i] - before.min[i]);
  }

  /** The share of the ranges that a step of length 1 covers. */
  private speed({ tangent }: HomoclinicSample): number {
    return this.locus.system.distance(tangent, [0, 0]);
  }

  /** The length of step at which all swings would vanish at their present rates. */
  private collapseAhead({ orbit: { mesh, u }, drift, free }: HomoclinicSample): number {
    const { sizes } = this.locus.families[free];
    let [swings, rates] = [0, 0];
    for (let i = 0; i < mesh.n; i++) {
      let [low, high] = [PROFILE + i, PROFILE + i];
      for (let k = low; k < u.length; k += mesh.n) {
        if (u[k] < u[low]) low = k;
        if (u[k] > u[high]) high = k;
      }
      swings += (u[high] - u[low]) / sizes[i];
      rates += (drift[high] - drift[low]) / sizes[i];
    }
    return rates < 0 ? swings / -rates : Infinity;
  }

  /** The last points, backwards, for as long as the determinant of their saddle has fallen. It is given as a share of the last. */
  private falling(): { u: Float64Array; determinant: number }[] {
    const last = this.passed[this.passed.length - 1].saddle;
    const points = [];
    for (const { u, saddle } of this.passed.slice(-FOLD.points).reverse()) {
      if (!saddle || !last || saddle.determinant.sign !== last.determinant.sign) break;
      const determinant = Math.exp(saddle.determinant.log - last.determinant.log);
      const later: number = points.at(-1)?.determinant ?? 0;
      const other =
        this.locus.links === 1 &&
        distanceIn(saddle.swings, saddle.state, last.state) > SAME_SADDLE * points.length;
      if (other || !(determinant > later)) break;
      points.push({ u, determinant });
    }
    return points;
  }

  /** The length of step at which that determinant would vanish. Along a curve that touches a fold curve, it is linear. */
  private foldAhead(): number {
    const [last, before] = this.falling();
    if (!before) return Infinity;
    const step =
      this.locus.system.distance(last.u, before.u) / this.speed(this.passed[this.passed.length - 1]);
    return step / (before.determinant - 1);
  }

  private awaits({ u }: HomoclinicSample, place: ArrayLike<number>): boolean {
    return this.wanted.some(({ axis, value }) => (u[axis] - value) * (place[axis] - value) < 0);
  }

  private folds(sample: HomoclinicSample, stalled: boolean): Ending | undefined {
    const { system } = this.locus;
    const points = this.falling();
    // At a Bogdanov-Takens point the saddle reaches a fold too.
    if (this.collapseAhead(sample) < SHRUNK * this.foldAhead()) return undefined;
    if (points.length < FOLD.points - Number(stalled)) return undefined;
    const [place, rough] = [points, points.slice(0, -1)].map((used) => {
      const nodes = used.map(({ determinant }) => determinant);
      return [0, 1].map((axis) =>
        used.reduce((sum, { u }, j) => sum + lagrange(nodes, j, 0, u[axis] - sample.u[axis]), sample.u[axis]),
      );
    });
    const [gap, error] = [sample.u, rough].map((other) => system.distance(place, other));
    const exact = error < FOLD.agrees || gap < FOLD.agrees;
    const arrived = stalled
      ? gap < ARRIVAL.stalled
      : gap < FOLD.within && exact && !this.awaits(sample, place);
    return arrived ? this.endAt(sample, { place, error }, AT_FOLD, stalled) : undefined;
  }

  /** The end at a point that a shrinking orbit surrounds, close by and straight ahead. */
  private shrinks(sample: HomoclinicSample, stalled: boolean): Ending | undefined {
    const { system } = this.locus;
    const { u, tangent, orbit, free } = sample;
    const within = stalled ? ARRIVAL.stalled : ARRIVAL.running;
    const ahead = this.collapseAhead(sample);
    const reach = ahead * this.speed(sample);
    if (!(reach < 2 * within)) return undefined;
    const { min, max } = extremes(orbit, familyAt(this.locus, free, u));
    const target = this.targets.find(({ place, state }) => {
      const gap = system.distance(u, place);
      const nearer = system.distance(shifted(u, gap / this.speed(sample), tangent), place) < gap / 2;
      const around = state.every(
        (x, i) =>
          Math.abs(x - (min[i] + max[i]) / 2) <=
          AROUND.swings * (max[i] - min[i]) + AROUND.drift * within * system.sizes[i],
      );
      return (
        gap < Math.min(within, 2 * reach) && nearer && around && (stalled || !this.awaits(sample, place))
      );
    });
    if (target) {
      this.limit = { place: target.place, error: 0, target };
      return { reason: "codimension-two", message: `The orbit shrinks to ${target.id}.` };
    }
    const shrunk = this.passed.some((earlier) => this.hasShrunk(earlier, sample, SHRUNK));
    if (!shrunk || !(stalled || reach < ARRIVAL.unknown)) return undefined;
    return this.endAt(
      sample,
      { place: [...shifted(u, ahead, tangent).subarray(0, CHANGE)], error: reach },
      "The orbit shrinks to an equilibrium.",
      true,
    );
  }

  /** The end at a limit. One on an edge, or beyond it and `final`, is the end of the range. */
  private endAt({ u }: HomoclinicSample, limit: Limit, message: string, final: boolean): Ending | undefined {
    const box = new Box(this.ranges);
    const { place, error } = limit;
    const beyond = (slack: number): Level | undefined =>
      box.bounds.find(
        ({ axis, value, outwards }) =>
          outwards * (place[axis] - value) > -slack * (this.ranges[axis].high - this.ranges[axis].low),
      );
    const edge = beyond(error);
    if (!final && beyond(-FOLD.agrees)) return undefined;
    const share = edge ? (edge.value - u[edge.axis]) / (place[edge.axis] - u[edge.axis]) || 0 : 1;
    const cut = place.map((x, axis) => (axis === edge?.axis ? edge.value : u[axis] + share * (x - u[axis])));
    this.limit = { place: cut, error };
    return edge ? box.reached(edge) : { reason: "codimension-two", message };
  }
}
