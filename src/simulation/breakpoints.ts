// The slope of a solution jumps at time 0. Each delay carries that jump forward into the next higher derivative.
// So it does with the jump at each switch.
import { countUpTo } from "./sorted-times.js";

/** With very many delays, the later generations are left to the error control: those of the start, and sooner those of a switch. */
const MAX_BREAKPOINTS = 3000;
const MAX_OF_SWITCH = 24;
/** A generation is not even formed if it has more sums than this, most of which may coincide. */
const MAX_SUMS = 100 * MAX_BREAKPOINTS;
/** Times within this share of each other differ by the rounding of their sums. */
export const SAME = 1e-12;

/** The sums of up to `generations` delays that lie before `end`, in order, and then `end`. */
export function breakpoints(
  delays: Float64Array,
  generations: number,
  end: number,
  most = MAX_BREAKPOINTS,
): number[] {
  const distinct = (times: number[]): number[] =>
    times
      .sort((a, b) => a - b)
      .filter((t, i) => t > 0 && t < end * (1 - SAME) && !(t - times[i - 1] < SAME * t));
  const steps = distinct([...delays]);
  if (steps.length > MAX_BREAKPOINTS) return [end];
  let all = steps;
  for (let generation = 1; generation < generations && all.length * steps.length < MAX_SUMS; generation++) {
    const more = distinct([...all, ...all.flatMap((t) => steps.map((delay) => t + delay))]);
    if (more.length > most) break;
    all = more;
  }
  return [...all, end];
}

/** The breaking points that lie ahead of a run with constant delays. */
export class Breakpoints {
  private readonly times: number[];
  /** The times from a switch to the points that it causes. */
  private offsets?: number[];

  constructor(
    private readonly delays: Float64Array,
    private readonly generations: number,
    private readonly end: number,
  ) {
    this.times = breakpoints(delays, generations, end);
  }

  /** The first after the time t, or else the end. */
  next(t: number): number {
    const { times } = this;
    while (times.length > 1 && times[0] <= t * (1 + SAME / 2)) times.shift();
    return times[0];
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
