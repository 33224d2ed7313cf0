// Finds every zero of every indicator within a step.
// A change of sign is narrowed by interpolation. Where an indicator keeps its sign but curves enough to have reached
// zero in between, the step is sampled there too: that finds crossings which cancel within one step.

import { attempt } from "../errors.js";
import { bisect } from "../linalg/bisection.js";
import { leastBy } from "../linalg/least.js";
import { indicatorOf, type Sample, sideOf, type Zero } from "./curve.js";
import { exchangeBetween, indexAt, isUndecided, type Passage } from "./exchange.js";
import type { Knot, Step } from "./step.js";

/**
 * A kink, as where two sorted indicators swap, can reach `safety` times deeper than the parabola that fits it. Curving
 * `away` from zero is a weaker hint. The parabola needs a third knot, this share of the width `apart`.
 */
const DIP = { safety: 4, away: 0.25, apart: 1 / 5 };
/** A trend is carried on for this many widths of an interval, to see whether it would pass zero within it. */
const OVERSHOOT = 1.1;
/** Dips are not examined below this share of a `step`, or this many times the `precision`. */
const NARROWEST_DIP = { step: 1e-5, precision: 10 };
const MAX_DIP_PROBES = 80;
/** Probes for one indicator in one step. Bisection alone would reach any precision in half as many. */
const MAX_ROOT_PROBES = 120;
/** Interpolation has failed after this many probes, and from then on every other one bisects. */
const PATIENCE = 6;
/** Of the probes that separate two crossings, one in this many bisects. */
const BISECTING = 4;
/** Multiples of the noise: a value that is `located`, a root that is `settled`, a `dip` that counts, and a `jump`. */
const NOISES = { located: 1 / 100, settled: 1 / 3, dip: 10, jump: 100 };
/** A probe may fail within this share of the `step`, if it seeks a zero also within so many √precision (`roots`). */
const OPTIONAL = { step: 1 / 20, roots: 10 };
/**
 * A jump is a change by this `share` of the largest value, within a `width` and within a share of the `step`. Where
 * curves cross, so is any change that is `steep` times faster than usual.
 */
const JUMP = { share: 1 / 10, width: 1e-6, step: 1 / 100, steep: 100 };
/** Points that are closer than this along the curve differ only by rounding. */
const NARROWEST_BRACKET = 1e-14;
/** An `unbounded` indicator is `linear` over a short bracket. Its zero is not sought to less than this `distance`. */
const SHEER = { linear: 1e-5, distance: 1e-11 };

/** Knots `from` and `to` have opposite trusted signs (or `from` is the start), and none between them has one. */
interface Span {
  readonly from: number;
  readonly to: number;
}

interface Exchange<S extends Sample> {
  readonly a: Knot<S>;
  readonly b: Knot<S>;
  readonly passages: readonly [Passage, Passage];
}

export interface Search<S extends Sample> {
  readonly zeros: Zero<S>[];
  /** The last trusted sign of each indicator. */
  readonly sides: number[];
  readonly dipProbes: number;
}

export class ZeroFinder<S extends Sample> {
  private readonly attempts: number[] = [];
  private dipProbes = 0;
  private separations = 0;

  /**
   * `sides` holds the last trusted sign of each indicator before the step. With `lenient`, a point that cannot be
   * solved ends the search there, and the zero keeps a large uncertainty.
   */
  constructor(
    private readonly step: Step<S>,
    private readonly sides: readonly number[],
    private readonly precision: number,
    private readonly lenient: boolean,
  ) {}

  /** With `closing`, the curve ends with this step, so an indicator that has just reached zero counts. */
  run(closing: boolean): Search<S> {
    // Each probe uses up one of a bounded number of attempts.
    while (
      this.separate() ||
      this.indices().some((k) => this.narrow(k)) ||
      this.indices().some((k) => this.examine(k))
    );
    const zeros = this.exchanges().flatMap((exchange) => this.zerosOf(exchange));
    const sides = this.indices().map((k) => {
      const { spans, side, trusted } = this.walk(k);
      const last = this.step.knots.length - 1;
      zeros.push(...spans.map((span) => this.zeroIn(k, span)));
      if (closing && trusted >= 0 && trusted < last)
        zeros.push(this.zeroIn(k, { from: trusted, to: last }, last));
      return side;
    });
    return { zeros: zeros.sort((a, b) => a.s - b.s), sides, dipProbes: this.dipProbes };
  }

  private indices(): number[] {
    const count = Math.max(
      this.sides.length,
      ...this.step.knots.map(({ sample }) => sample.indicators.length),
    );
    return Array.from({ length: count }, (_, k) => k);
  }

  /** The exchanges between consecutive knots at which every root has a trusted side. */
  private exchanges(): Exchange<S>[] {
    const { before, knots } = this.step;
    const startsUndecided = before && isUndecided(knots[0].sample);
    const decided = [...(startsUndecided ? [before] : []), ...knots].filter(
      ({ sample }) => !isUndecided(sample),
    );
    return decided.slice(1).flatMap((b, i) => {
      const passages = exchangeBetween(decided[i].sample, b.sample);
      return passages ? [{ a: decided[i], b, passages }] : [];
    });
  }

  /** Adds one point between two opposite crossings that no point separates yet, if there are such. */
  private separate(): boolean {
    const { knots } = this.step;
    for (const { a, b, passages } of this.exchanges()) {
      const index = knots.indexOf(a);
      const open = index >= 0 && knots[index + 1] === b && b.s - a.s > this.precision;
      if (!open || this.separations >= MAX_ROOT_PROBES) continue;
      const share =
        this.separations % BISECTING === BISECTING - 1 ? 0.5 : (passages[0].share + passages[1].share) / 2;
      const solved = this.probe(index, a.s + share * (b.s - a.s), false);
      this.separations = solved ? this.separations + 1 : MAX_ROOT_PROBES;
      return true;
    }
    return false;
  }

  /** The zeros of an exchange that cannot be separated, because its crossings coincide. */
  private zerosOf({ a, b, passages }: Exchange<S>): Zero<S>[] {
    return passages.map((passage) => {
      const offset = ({ s }: Knot<S>): number => Math.abs(s - a.s - passage.share * (b.s - a.s));
      const { sample, s } = leastBy(this.step.knots, offset);
      const indicator = indexAt(sample, passage);
      const { value, noise } = indicatorOf(sample, indicator);
      const slope = (passage.to.value - passage.from.value) / (b.u[0] - a.u[0]);
      return { indicator, sample, s, jump: false, uncertainty: (Math.abs(value) + noise) / Math.abs(slope) };
    });
  }

  private value(k: number, index: number): number {
    return indicatorOf(this.step.knots[index].sample, k).value;
  }

  private walk(k: number): { spans: Span[]; side: number; trusted: number } {
    const spans: Span[] = [];
    let side = this.sides[k] ?? -1;
    let trusted = -1;
    this.step.knots.forEach(({ sample }, index) => {
      const here = sideOf(indicatorOf(sample, k));
      if (here === 0) return;
      if (here === -side) spans.push({ from: Math.max(0, trusted), to: index });
      side = here;
      trusted = index;
    });
    return { spans, side, trusted };
  }

  /** The knot after which the computed value changes sign, or -1 if it did so before this step. */
  private bracket(k: number, { from, to }: Span): number {
    for (let index = to - 1; index >= from; index--)
      if (this.value(k, index) * this.value(k, to) <= 0) return index;
    return -1;
  }

  /** Adds one point towards a zero that is not yet located, if there is one. */
  private narrow(k: number): boolean {
    const attempts = this.attempts[k] ?? 0;
    if (attempts >= MAX_ROOT_PROBES) return false;
    const { knots } = this.step;
    for (const span of this.walk(k).spans) {
      const index = this.bracket(k, span);
      if (index < 0) continue;
      const [a, b] = [knots[index], knots[index + 1]];
      const [left, right] = [indicatorOf(a.sample, k), indicatorOf(b.sample, k)];
      const least = Math.min(Math.abs(left.value), Math.abs(right.value));
      const width = b.s - a.s;
      const distance = (least * width) / Math.abs(right.value - left.value);
      // A multiplier can move so fast that its angle needs more precision than its place on the curve.
      const hasty =
        left.place === undefined
          ? least > (left.within ?? Infinity) && width > NARROWEST_BRACKET
          : attempts < PATIENCE &&
            least > Math.max(NOISES.settled * left.noise, this.precision, left.within ?? 0);
      const located =
        (distance < this.precision && !hasty) ||
        least < NOISES.located * Math.min(left.noise, right.noise) ||
        (attempts > PATIENCE && sideOf(left) === 0 && sideOf(right) === 0);
      if (located || this.isAbrupt(k, index)) continue;
      const estimate = attempts >= PATIENCE && attempts % 2 === 0 ? Number.NaN : this.interpolate(k, index);
      // Very near a branch point the curve may be unsolvable, and a point between its neighbours has to do.
      const optional =
        distance < Math.min(OPTIONAL.roots * Math.sqrt(this.precision), OPTIONAL.step * this.step.end.s);
      const s = estimate > a.s && estimate < b.s ? estimate : a.s + width / 2;
      const close = optional && Math.min(s - a.s, b.s - s) < 2 * distance;
      const solved =
        this.probe(index, s, optional) || (close && attempt(() => this.step.interpolate(index, s)));
      this.attempts[k] = solved ? attempts + 1 : MAX_ROOT_PROBES;
      return true;
    }
    return false;
  }

  /** The zero by inverse quadratic interpolation with the nearest third knot, or else by the secant. */
  private interpolate(k: number, index: number): number {
    const { knots, before } = this.step;
    const [a, b] = [knots[index], knots[index + 1]];
    if ([a, b].some(({ sample }) => indicatorOf(sample, k).levelled)) return this.interpolateSmooth(k, index);
    const [ga, gb] = [this.value(k, index), this.value(k, index + 1)];
    const secant = a.s - (ga * (b.s - a.s)) / (gb - ga);
    const [left, right] = [knots[index - 1] ?? before, knots[index + 2]];
    const c = right && (!left || right.s - secant < secant - left.s) ? right : left;
    if (!c) return secant;
    const gc = indicatorOf(c.sample, k).value;
    const curved = secant + (ga * gb * ((c.s - b.s) / (gc - gb) - (b.s - a.s) / (gb - ga))) / (gc - ga);
    return curved > a.s && curved < b.s ? curved : secant;
  }

  /** The `unbounded` values at a knot and the next, if they have opposite signs. */
  private unbounded(k: number, index: number): [number, number] | undefined {
    const [a = 0, b = 0] = [index, index + 1].map((i) => indicatorOf(this.step.knots[i].sample, k).unbounded);
    return Math.sign(a) * Math.sign(b) < 0 ? [a, b] : undefined;
  }

  /** The zero of a line times an exponential through the bracket and a third knot, as in Ridders' method. */
  private interpolateSmooth(k: number, index: number): number {
    const { knots } = this.step;
    const [a, b] = [knots[index], knots[index + 1]];
    const [left, right] = [knots[index - 1], knots[index + 2]];
    const c = right && (!left || right.s - b.s < a.s - left.s) ? right : left;
    const logarithms = [a, b, c].map((knot) =>
      Math.log(Math.abs((knot && indicatorOf(knot.sample, k).smooth) ?? 0)),
    );
    if (!logarithms.every(Number.isFinite)) return Number.NaN;
    const bend = (zero: number): number => {
      const [ya, yb, yc] = [a, b, c].map(({ s }, i) => logarithms[i] - Math.log(Math.abs(s - zero)));
      return ((yc - ya) / (c.s - a.s) - (yb - ya) / (b.s - a.s)) / (c.s - b.s);
    };
    // The bend tends to opposite infinities at the two ends.
    return bisect((zero) => !(bend(zero) * (c.s - b.s) > 0), a.s, b.s)[0];
  }

  /** Whether the zero after a knot is as near as rounding allows, while the indicator has not yet left its level. */
  private isAbrupt(k: number, index: number): boolean {
    const sizes = this.unbounded(k, index)?.map(Math.abs);
    if (!sizes) return false;
    const width = this.step.knots[index + 1].s - this.step.knots[index].s;
    const share = width < SHEER.linear ? Math.min(...sizes) / (sizes[0] + sizes[1]) : 1;
    return share * width < SHEER.distance;
  }

  /** Adds one point where the indicator may have touched zero unseen, if there is such a place. */
  private examine(k: number): boolean {
    const { knots, end } = this.step;
    const narrowest = Math.max(NARROWEST_DIP.step * end.s, NARROWEST_DIP.precision * this.precision);
    for (let index = 0; index + 1 < knots.length && this.dipProbes < MAX_DIP_PROBES; index++) {
      const [a, b] = [knots[index], knots[index + 1]];
      if (b.s - a.s < narrowest || !this.mayDip(k, index)) continue;
      this.dipProbes = this.probe(index, (a.s + b.s) / 2, b.s - a.s < OPTIONAL.step * end.s)
        ? this.dipProbes + 1
        : MAX_DIP_PROBES;
      return true;
    }
    return false;
  }

  private mayDip(k: number, index: number): boolean {
    const { knots, before } = this.step;
    const [a, b] = [knots[index], knots[index + 1]];
    if (k >= a.sample.indicators.length && k >= b.sample.indicators.length) return false;
    const [left, right] = [indicatorOf(a.sample, k), indicatorOf(b.sample, k)];
    if (sideOf(left) * sideOf(right) < 0) return false;
    if ((a.sample.singular && sideOf(left) === 0) || (b.sample.singular && sideOf(right) === 0)) return false;
    const side = sideOf(left) || sideOf(right);
    const width = b.s - a.s;
    const apart = (knot: Knot<S>): boolean =>
      knot.s < a.s - DIP.apart * width || knot.s > b.s + DIP.apart * width;
    const neighbours = [knots.slice(0, index).findLast(apart) ?? before, knots.slice(index + 2).find(apart)];
    let bend = 0;
    for (const c of neighbours) {
      if (!c || !apart(c)) continue;
      const third = indicatorOf(c.sample, k).value;
      const slope = (third - right.value) / (c.s - b.s);
      // An indicator that was heading through zero, and has bounced, may have changed to another branch where they cross.
      const ahead = left.value + (OVERSHOOT * width * (left.value - third)) / (a.s - c.s);
      const bounced = sideOf(left) * ahead < -NOISES.dip * left.noise && sideOf(right) !== 0;
      if (left.crossing && c.s < a.s && bounced) return true;
      const curvature = ((slope - (right.value - left.value) / width) / (c.s - a.s)) * width * width;
      bend = Math.max(bend, DIP.safety * Math.abs(curvature) * (curvature * side >= 0 ? 1 : DIP.away));
    }
    const [near, far] = [Math.abs(left.value), Math.abs(right.value)];
    if (bend <= Math.abs(far - near)) return false;
    const x = (1 - (far - near) / bend) / 2;
    return near + (far - near) * x - bend * x * (1 - x) < -NOISES.dip * Math.max(left.noise, right.noise);
  }

  private probe(index: number, s: number, optional: boolean): boolean {
    const work = (): Knot<S> => this.step.probe(index, s);
    return (optional || this.lenient ? attempt(work) : work()) !== undefined;
  }

  private zeroIn(k: number, span: Span, chosen?: number): Zero<S> {
    const { knots } = this.step;
    const index = chosen === undefined ? this.bracket(k, span) : -1;
    const beside = indicatorOf(knots[Math.max(0, index)].sample, k);
    const drowned = beside.unbounded !== undefined && sideOf(beside) === 0;
    const sheer = drowned || (index >= 0 && this.isAbrupt(k, index));
    const pair =
      (index >= 0 && sheer && this.unbounded(k, index)) ||
      (index < 0 ? [0, 0] : [0, 1].map((i) => this.value(k, index + i)));
    const nearer = Math.abs(pair[1]) < Math.abs(pair[0]);
    const { sample, s } = knots[chosen ?? Math.max(0, index) + (nearer ? 1 : 0)];
    const { value, noise, crossing } = indicatorOf(sample, k);
    const change = Math.abs(this.value(k, span.to) - this.value(k, span.from));
    const travel = Math.abs(knots[span.to].u[0] - knots[span.from].u[0]);
    const largest = Math.max(...knots.map((_, i) => Math.abs(this.value(k, i))));
    const width = knots[span.to].s - knots[span.from].s;
    const abrupt = width < Math.min(JUMP.width, JUMP.step * this.step.end.s);
    // Near a shallow crossing, probes that land on both curves make a jump that is small, but far too steep.
    const steep = crossing === true && change * this.step.end.s > JUMP.steep * largest * width;
    const jump =
      index >= 0 &&
      Math.abs(value) > NOISES.jump * noise &&
      ((abrupt && change > JUMP.share * largest) || steep);
    return {
      indicator: k,
      sample,
      s,
      jump: jump && !sheer,
      uncertainty:
        sheer && !drowned
          ? this.precision * Math.abs(knots[Math.max(0, index)].tangent[0])
          : travel * Math.min(1, (Math.abs(value) + noise) / change || 0),
    };
  }
}
