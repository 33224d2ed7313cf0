// The slope of a solution jumps at time 0. Each delay carries that jump forward into the next higher derivative.

/** With very many delays, the later generations are left to the error control. */
const MAX_BREAKPOINTS = 3000;
/** A generation is not even formed if it has more sums than this, most of which may coincide. */
const MAX_SUMS = 100 * MAX_BREAKPOINTS;
/** Times within this share of each other differ by the rounding of their sums. */
const SAME = 1e-12;

/** The sums of up to `generations` delays that lie before `end`, in order, and then `end`. */
export function breakpoints(delays: Float64Array, generations: number, end: number): number[] {
  const distinct = (times: number[]): number[] =>
    times
      .sort((a, b) => a - b)
      .filter((t, i) => t > 0 && t < end * (1 - SAME) && !(t - times[i - 1] < SAME * t));
  const steps = distinct([...delays]);
  let all = steps;
  for (let generation = 1; generation < generations && all.length * steps.length < MAX_SUMS; generation++) {
    const more = distinct([...all, ...all.flatMap((t) => steps.map((delay) => t + delay))]);
    if (more.length > MAX_BREAKPOINTS) break;
    all = more;
  }
  return [...all, end];
}
