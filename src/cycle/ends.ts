// Ends of a branch of cycles that no step reaches: a period or an amplitude without bound, or a population that dies out.
import type { Ending } from "../continuation/curve.js";
import { brief } from "../errors.js";
import { type Free, significance } from "../model/system.js";
import type { CycleSample } from "./chart.js";
import { PERIOD, PROFILE } from "./collocation.js";
import { extremes, type Family } from "./orbit.js";

/** The period diverges when it grows by this factor while the parameter and the extremes stand still. */
const PERIOD_GROWTH = 1.2;
/** Standing still, relative to the parameter: when steps still succeed, and when they no longer do. */
const STILL = { running: 1e-6, stalled: 1e-4 };
/** The same for the extremes, relative to the swing. In a canard explosion they keep moving. */
const STILL_EXTREMES = 0.02;
/** Logarithms below this are about to underflow. */
const LOWEST_LOGARITHM = -650;
/** An orbit whose swing passes this multiple of a state's size is unbounded. */
const UNBOUNDED = 1e9;

interface Mark {
  readonly value: number;
  readonly period: number;
  readonly min: Float64Array;
  readonly max: Float64Array;
}

export class EndWatch {
  private readonly marks: Mark[];

  constructor(
    private readonly family: Family,
    private readonly range: Free,
    start: CycleSample,
  ) {
    this.marks = [this.markOf(start)];
  }

  /** Takes the samples of a branch in order. */
  check(sample: CycleSample): Ending | undefined {
    const { system, logarithmic } = this.family;
    const { u } = sample;
    const mark = this.markOf(sample);
    this.marks.push(mark);
    const where = system.showValue(u[0]);
    for (const [i, name] of system.model.states.entries()) {
      if (mark.max[i] - mark.min[i] > UNBOUNDED * Math.max(system.sizes[i], this.marks[0].max[i])) {
        return { reason: "leaves-domain", message: `The swing of ${name} grows without bound${where}.` };
      }
      if (logarithmic[i] && Math.log(mark.min[i]) < LOWEST_LOGARITHM) {
        const advice = `Narrow the range, or rewrite the model in the logarithm of ${name}.`;
        return {
          reason: "failed",
          message: `${name} falls below 1e-282${where}, near the smallest number. ${advice}`,
        };
      }
    }
    return this.divergence(STILL.running) ?? this.extinction(sample, STILL.running);
  }

  /** The end that explains why no step succeeds beyond the last sample, if one does. */
  explain(sample: CycleSample): Ending | undefined {
    return this.divergence(STILL.stalled) ?? this.extinction(sample, STILL.stalled);
  }

  private markOf(sample: CycleSample): Mark {
    return { value: sample.u[0], period: sample.u[PERIOD], ...extremes(sample, this.family) };
  }

  private parameterSize(value: number): number {
    return Math.min(this.range.high - this.range.low, significance(this.range, value));
  }

  private divergence(still: number): Ending | undefined {
    const last = this.marks[this.marks.length - 1];
    const near = (a: Float64Array, b: Float64Array): boolean =>
      a.every((x, i) => Math.abs(x - b[i]) <= STILL_EXTREMES * (last.max[i] - last.min[i]));
    for (let k = this.marks.length - 2; k >= 0; k--) {
      const mark = this.marks[k];
      if (Math.abs(mark.value - last.value) > still * this.parameterSize(last.value)) return undefined;
      if (!near(mark.min, last.min) || !near(mark.max, last.max)) return undefined;
      if (last.period < PERIOD_GROWTH * mark.period) continue;
      const message =
        `The period grows without bound${this.family.system.showValue(last.value)}, as it does next to a homoclinic ` +
        `or heteroclinic orbit. It was followed up to ${brief(last.period)}.`;
      return { reason: "infinite-period", message };
    }
    return undefined;
  }

  /** The minimum of a positive state falls by orders of magnitude while the parameter and the period stand still. */
  private extinction({ u, tangent, mesh }: CycleSample, still: number): Ending | undefined {
    const { system, logarithmic } = this.family;
    const name = system.model.states.find((_, i) => {
      if (!logarithmic[i] || this.marks[this.marks.length - 1].min[i] > 1e-3 * this.marks[0].min[i])
        return false;
      let lowest = PROFILE + i;
      for (let k = lowest; k < u.length; k += mesh.n) if (u[k] < u[lowest]) lowest = k;
      const fall = -tangent[lowest] * still;
      return (
        Math.abs(tangent[0]) < fall * this.parameterSize(u[0]) &&
        Math.abs(tangent[PERIOD]) < 10 * fall * u[PERIOD]
      );
    });
    if (name === undefined) return undefined;
    return {
      reason: "leaves-domain",
      message: `${name} reaches zero on the orbit${system.showValue(u[0])}.`,
    };
  }
}
