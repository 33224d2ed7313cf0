// Ends of a branch of cycles that no step reaches: a period or an amplitude without bound, or a population that dies out.

import { sizeWithin } from "../continuation/box.js";
import { type Ending, type Level, leavesDomain } from "../continuation/curve.js";
import { brief } from "../errors.js";
import { modulus } from "../linalg/vector.js";
import type { Free } from "../model/system.js";
import { maxIntervals } from "./adapt.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { type Limit, limitsOf, type Summary, summaryOf } from "./divergence.js";
import type { Family } from "./orbit.js";

/**
 * The evidence for an end, while steps still succeed and when they are about to stop: how `still` the parameter stands,
 * relative to its size; the `pace` of a `Summary`; and the share of the range that an extrapolation may `bridge`.
 */
const EVIDENCE = {
  running: { still: 1e-6, pace: 0.03, bridge: 0.004 },
  stalled: { still: 1e-4, pace: 0.2, bridge: 0.02 },
};
type Evidence = typeof EVIDENCE.running;

/** A state below these values is about to underflow: by itself, or in a product with another. */
const SMALLEST = { alone: 1e-282, squared: 1e-130 };
/** An orbit whose swing passes this multiple of a state's size is unbounded. */
const UNBOUNDED = 1e9;
/**
 * So is one that can be followed no further, once its swing is this `multiple` of the size, if the last `growth` of it
 * was faster in the parameter than the one before, and would make it unbounded `within` a share of the range.
 * Growth that brings ever more `unstable` multipliers has bifurcations without end, and is given up sooner.
 */
const RUNAWAY = { multiple: 100, growth: 3, within: 0.1, unstable: 12 };
/** A population is dying out only below this share of its highest minimum. The period may then move this many times more than the parameter. */
const EXTINCTION = { depth: 1e-3, period: 10 };

export class EndDetector {
  private readonly summaries: Summary[];
  /** The greatest minimum of each state so far. */
  private highest: Float64Array;

  /** No extrapolation passes a `requested` value. */
  constructor(
    private readonly family: Family,
    private readonly range: Free,
    start: CycleSample,
    private readonly requested: readonly Level[],
  ) {
    this.summaries = [summaryOf(family, start)];
    this.highest = this.last.min;
  }

  /** Takes the samples of a branch in order. */
  check(sample: CycleSample): Ending | undefined {
    const { system, logarithmic } = this.family;
    const summary = summaryOf(this.family, sample);
    this.summaries.push(summary);
    this.highest = this.highest.map((min, i) => Math.max(min, summary.min[i]));
    const where = (): string => system.showValue(summary.value);
    for (const [i, name] of system.model.states.entries()) {
      if (this.growth(summary, i) > UNBOUNDED)
        return leavesDomain(`The swing of ${name} grows without bound${where()}.`);
      if (logarithmic[i] && summary.min[i] < SMALLEST.alone) {
        const advice = `Narrow the range, or rewrite the model in the logarithm of ${name}.`;
        const message = `${name} falls below ${SMALLEST.alone}${where()}, near the smallest number. ${advice}`;
        return this.divergence(EVIDENCE.stalled) ?? { reason: "failed", message };
      }
    }
    const tiny = summary.min.filter((min, i) => logarithmic[i] && min < SMALLEST.squared).length > 1;
    const strained = tiny || sample.mesh.intervals >= maxIntervals(sample.mesh);
    const limit = this.divergence(strained ? EVIDENCE.stalled : EVIDENCE.running);
    const unstable = sample.floquet.multipliers.filter((multiplier) => modulus(multiplier) > 1).length;
    const endless = unstable >= RUNAWAY.unstable ? this.runaway(EVIDENCE.running.bridge) : undefined;
    return limit ?? endless ?? this.extinction(sample, EVIDENCE.running);
  }

  /** Forgets the samples after this one. */
  rewind({ u }: CycleSample): void {
    const index = this.summaries.findLastIndex(({ value, period }) => value === u[0] && period === u[PERIOD]);
    if (index >= 0) this.summaries.length = index + 1;
  }

  /** The end that explains why no step succeeds beyond the last sample, if one does. */
  explain(sample: CycleSample): Ending | undefined {
    return (
      this.divergence(EVIDENCE.stalled) ??
      this.extinction(sample, EVIDENCE.stalled) ??
      this.runaway(RUNAWAY.within)
    );
  }

  private get last(): Summary {
    return this.summaries[this.summaries.length - 1];
  }

  /** The swing of a state over its size. */
  private growth({ min, max }: Summary, i: number): number {
    return (max[i] - min[i]) / Math.max(this.family.system.sizes[i], this.summaries[0].max[i]);
  }

  private divergence(evidence: Evidence): Ending | undefined {
    if (this.family.turns) return undefined;
    const { last, range } = this;
    const running = evidence !== EVIDENCE.stalled;
    const holds = ({ value, error, slow }: Limit): boolean => {
      if (error > evidence.still * sizeWithin(this.range, value)) return false;
      if (value === last.value) return true;
      const passes = (level: number): boolean => (level - last.value) * (value - level) > 0;
      return (
        Math.abs(value - last.value) < evidence.bridge * (range.high - range.low) &&
        (!running || slow) &&
        ![range.low, range.high, ...this.requested.map((level) => level.value)].some(passes)
      );
    };
    const limit = limitsOf(this.summaries, evidence.pace).find(holds);
    if (!limit) return undefined;
    const { system } = this.family;
    const extrapolated =
      limit.value === last.value ? "" : `,${system.showValue(last.value)}, and the rest is extrapolated`;
    const vague = limit.error > EVIDENCE.running.still * sizeWithin(this.range, limit.value);
    const message =
      `The period grows without bound${system.showValue(limit.value)}, as it does next to a homoclinic ` +
      `or heteroclinic orbit. It was followed up to ${brief(last.period)}${extrapolated}.` +
      (vague ? ` That end is located only to ${limit.error.toPrecision(1)}.` : "");
    return { reason: "infinite-period", message, value: limit.value };
  }

  private runaway(within: number): Ending | undefined {
    const { summaries, last, range } = this;
    const { system } = this.family;
    const i = system.model.states.findIndex((_, state) => {
      const grown = this.growth(last, state);
      const [middle, first] = [1, 2].map((k) =>
        summaries.findLast((summary) => this.growth(summary, state) * RUNAWAY.growth ** k < grown),
      );
      if (grown < RUNAWAY.multiple || !middle || !first) return false;
      const slope = (a: Summary, b: Summary): number =>
        Math.abs(b.value - a.value) / Math.log(this.growth(b, state) / this.growth(a, state));
      return (
        slope(middle, last) < slope(first, middle) &&
        slope(middle, last) * Math.log(UNBOUNDED / grown) < within * (range.high - range.low)
      );
    });
    if (i < 0) return undefined;
    const message =
      `The swing of ${system.model.states[i]} grows without bound while ${range.name} comes to rest. It was followed ` +
      `up to ${brief(last.max[i] - last.min[i])},${system.showValue(last.value)}.`;
    return leavesDomain(message);
  }

  /** The minimum of a positive state falls by orders of magnitude while the parameter and the period stand still. */
  private extinction({ u, tangent, mesh }: CycleSample, { still }: Evidence): Ending | undefined {
    const { system, logarithmic } = this.family;
    const name = system.model.states.find((_, i) => {
      if (!logarithmic[i] || this.last.min[i] > EXTINCTION.depth * this.highest[i]) return false;
      let lowest = PROFILE + i;
      for (let k = lowest; k < u.length; k += mesh.n) if (u[k] < u[lowest]) lowest = k;
      const fall = -tangent[lowest] * still;
      return (
        Math.abs(tangent[0]) < fall * sizeWithin(this.range, u[0]) &&
        Math.abs(tangent[PERIOD]) < EXTINCTION.period * fall * u[PERIOD]
      );
    });
    if (name === undefined) return undefined;
    return leavesDomain(`${name} reaches zero on the orbit${system.showValue(u[0])}.`);
  }
}
