// The slope of a solution jumps at time 0. Each delay carries that jump forward into the next higher derivative.

/** With very many delays, the later generations are left to the error control. */
const MAX_BREAKPOINTS = 3000;

/** The sums of up to `generations` delays that lie before `end`, in order, and then `end`. */
export function breakpoints(delays: Float64Array, generations: number, end: number): number[] {
  const distinct = (times: number[]): number[] =>
    times
      .sort((a, b) => a - b)
      .filter((t, i) => t > 0 && t < end * (1 - 1e-12) && !(t - times[i - 1] < 1e-12 * t));
  const steps = distinct([...delays]);
  let all = steps;
  for (
    let generation = 1;
    generation < generations && all.length * steps.length < 100 * MAX_BREAKPOINTS;
    generation++
  ) {
    const more = distinct([...all, ...all.flatMap((t) => steps.map((delay) => t + delay))]);
    if (more.length > MAX_BREAKPOINTS) break;
    all = more;
  }
  return [...all, end];
}
