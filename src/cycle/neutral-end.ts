// The end of a branch on which the essential circle grows towards the unit circle. There the periodic problem has small
// divisors, and its bifurcations pile up.
import type { Ending } from "../continuation/curve.js";
import { LEAST_DAMPING } from "../equilibrium/spectrum.js";
import type { System } from "../model/system.js";
import type { CycleSample } from "./chart.js";

/** A step covers at most this share of the way there, and the branch ends while the multipliers can still be counted. */
const APPROACH = 0.5;
const LAST_DAMPING = 1.99 * LEAST_DAMPING;

/** The factor by which the modes that pile up change over their delay. */
const gainOf = ({ floquet }: CycleSample): number => Math.exp(-floquet.bounds.damping);

export class NeutralEnd {
  /** For each sample at which the gain has risen, the one before. */
  private readonly rising = new WeakMap<CycleSample, CycleSample>();

  constructor(
    private readonly system: System,
    private last: CycleSample,
  ) {}

  /** The sample before this one, if the gain has risen since. */
  before(sample: CycleSample): CycleSample | undefined {
    return this.rising.get(sample);
  }

  /** `distance` is that from the sample `before`. */
  longestStep(from: CycleSample, distance: number): number {
    const rise = gainOf(from) - gainOf(this.rising.get(from) ?? from);
    return (APPROACH * (1 - gainOf(from)) * distance) / rise;
  }

  /** Takes the samples of a branch in order. */
  check(sample: CycleSample): Ending | undefined {
    const { last } = this;
    this.last = sample;
    if (last.incomplete || !(gainOf(sample) > gainOf(last))) return undefined;
    this.rising.set(sample, last);
    if (sample.floquet.bounds.damping > LAST_DAMPING) return undefined;
    const message =
      `The essential spectrum all but reaches the unit circle${this.system.showValue(sample.u[0])}. ` +
      "Beyond it, a cycle has infinitely many unstable multipliers.";
    return { reason: "leaves-domain", message };
  }
}
