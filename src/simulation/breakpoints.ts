// The slope of a solution jumps at time 0. Each delay carries that jump forward into the next higher derivative.
// So it does with the jump at each switch.
import { countUpTo } from "./sorted-times.js";

/** Steps land on the first generations of the start while these have at most so many points, and on so many of a switch. */
const MOST_REQUIRED = 200;
const MAX_OF_SWITCH = 24;
/** Steps may pass the later points. After the first generation only so many are listed, and the rest are left to the error control. */
const MAX_BREAKPOINTS = 3000;
/** A generation is not even formed if it has more sums than this, most of which may coincide. */
const MAX_SUMS = 20 * MAX_BREAKPOINTS;
/**
 * The length of a step that passes points is set to `aim` at this share of the tolerance. Its error grows with the `order`
 * of a corner's, or a little faster. The length changes by a factor from `least` to `most`, and by `retry` in a step that passes none.
 */
const PASSING = { aim: 0.4, order: 2.5, least: 0.01, most: 1.5, retry: 1.1 };
/** Times within this share of each other differ by the rounding of their sums. */
export const SAME = 1e-12;

/** The sums of up to `generations` delays that lie before `end`, in order, and then `end`. */
export function breakpoints(
  delays: Float64Array,
  generations: number,
  end: number,
  most = MAX_BREAKPOINTS,
): number[] {
  const distinct = (times: Float64Array): Float64Array =>
    times.sort().filter((t, i) => t > 0 && t < end * (1 - SAME) && !(i > 0 && t - times[i - 1] < SAME * t));
  const steps = distinct(delays.slice());
  let all = steps;
  for (let generation = 1; generation < generations; generation++) {
    if (all.length > most || all.length * steps.length > MAX_SUMS) break;
    const sums = new Float64Array(all.length * (steps.length + 1));
    sums.set(all);
    for (let d = 0, at = all.length; d < steps.length; d++)
      for (let k = 0; k < all.length; k++) sums[at++] = all[k] + steps[d];
    const more = distinct(sums);
    if (more.length > most) break;
    all = more;
  }
  return [...all, end];
}

/** The breaking points that lie ahead of a run with constant delays. */
export class Breakpoints {
  /** Those that steps land on, and all of the start if they are more. */
  private readonly times: number[];
  private readonly crowded: number[];
  /** The longest step that may pass some of the crowded ones. */
  private stride = Infinity;
  /** The times from a switch to the points that it causes. */
  private offsets?: number[];

  constructor(
    private readonly delays: Float64Array,
    private readonly generations: number,
    private readonly end: number,
  ) {
    const all = breakpoints(delays, generations, end);
    const isFew = (times: readonly number[]): boolean => times.length <= MOST_REQUIRED + 1;
    const first = isFew(all) ? all : breakpoints(delays, generations, end, MOST_REQUIRED);
    this.times = isFew(first) ? first : [end];
    this.crowded = isFew(all) ? [] : all;
  }

  /** The point after the time t that a step of about the length h must not pass, or else the end. */
  next(t: number, h: number): number {
    const { times, crowded } = this;
    while (times.length > 1 && times[0] <= t * (1 + SAME / 2)) times.shift();
    const first = countUpTo(crowded, t * (1 + SAME / 2));
    if (first === crowded.length) return times[0];
    const stop = crowded[Math.max(first, countUpTo(crowded, t + Math.min(h, this.stride)) - 1)];
    return stop < times[0] * (1 - SAME) ? stop : times[0];
  }

  /** Learns the error, in tolerances, of a step of length h from the time t. */
  note(t: number, h: number, error: number): void {
    const { crowded, stride } = this;
    const next = crowded[countUpTo(crowded, t * (1 + SAME / 2))] ?? Infinity;
    if (next < (t + h) * (1 - SAME)) {
      const factor = Math.max(PASSING.least, (PASSING.aim / error) ** (1 / PASSING.order));
      this.stride = Math.min(factor * h, PASSING.most * Math.max(h, stride < Infinity ? stride : 0));
    } else if (stride < 2 * h) this.stride *= PASSING.retry;
  }

  /** Adds those of a switch at the time t. */
  add(t: number): void {
    const { times, delays, generations, end } = this;
    this.offsets ??= breakpoints(delays, generations, end, MAX_OF_SWITCH);
    if (this.offsets.length > MAX_OF_SWITCH + 1) return;
    for (const time of this.offsets.map((offset) => t + offset))
      if (time < end * (1 - SAME)) times.splice(countUpTo(times, time), 0, time);
  }
}
