// The ranges of the parameters, and how a curve meets their ends.
import { brief } from "../errors.js";
import { type Free, significance } from "../model/system.js";
import type { Ending, Level, Pose } from "./curve.js";

/** A curve whose parameter moves more slowly than this only grazes a bound, and is not landed on it. */
const GRAZING = 1e-4;
/** The relative rounding error of a parameter that was solved for. */
export const ROUNDING = 8 * Number.EPSILON;
/** A curve that is stuck within this share of the range from a bound has reached it. */
const NEXT_TO = 1e-8;

export const RESTART = "To see the rest, start beyond that point with --set and --start.";

/** The size that an error of a parameter is relative to, where it may be no more than the width of the range. */
export function sizeWithin(range: Free, value: number): number {
  return Math.min(range.high - range.low, significance(range, value));
}

export interface Bound extends Level {
  /** 1 at the upper end of a range, -1 at the lower. */
  readonly outwards: number;
}

export class Box {
  readonly bounds: readonly Bound[];

  constructor(private readonly ranges: readonly Free[]) {
    this.bounds = ranges.flatMap(({ low, high }, axis) => [
      { axis, value: low, outwards: -1 },
      { axis, value: high, outwards: 1 },
    ]);
  }

  /** The bound that a point lies beyond by more than rounding. */
  passed(u: Float64Array): Bound | undefined {
    return this.bounds.find(({ axis, value, outwards }) => {
      const { low, high } = this.ranges[axis];
      return outwards * (u[axis] - value) > ROUNDING * Math.max(-low, high);
    });
  }

  /** The bound that a curve has reached and is about to cross. */
  leaving({ u, tangent }: Pose, weights: Float64Array): Bound | undefined {
    return this.bounds.find(
      (bound) =>
        bound.outwards * (u[bound.axis] - bound.value) >= 0 &&
        bound.outwards * speedAcross(bound, tangent, weights) > GRAZING,
    );
  }

  grazes(level: Level, tangent: Float64Array, weights: Float64Array): boolean {
    return Math.abs(speedAcross(level, tangent, weights)) <= GRAZING;
  }

  reached({ axis, value }: Level): Ending {
    return {
      reason: "boundary",
      message: `The branch reaches the end of the range at ${this.ranges[axis].name} = ${brief(value)}.`,
    };
  }

  /** The end of a curve on which no step succeeds. Right next to a bound, that is the model's own limit there. */
  stuck(u: Float64Array, trouble: string, moved: boolean, diagnosis?: string): Ending {
    const near = this.bounds.find(
      ({ axis, value }) =>
        Math.abs(u[axis] - value) < NEXT_TO * (this.ranges[axis].high - this.ranges[axis].low),
    );
    if (near && moved) {
      const message = `The branch approaches ${this.ranges[near.axis].name} = ${brief(near.value)}, where it cannot be solved: ${trouble}.`;
      return { reason: "boundary", message };
    }
    const advice = diagnosis ?? RESTART;
    return { reason: "failed", message: `No step succeeds beyond ${this.place(u)}: ${trouble}. ${advice}` };
  }

  place(u: Float64Array): string {
    return this.ranges.map(({ name }, axis) => `${name} = ${brief(u[axis])}`).join(", ");
  }
}

function speedAcross({ axis }: Level, tangent: Float64Array, weights: Float64Array): number {
  return tangent[axis] * Math.sqrt(weights[axis]);
}
