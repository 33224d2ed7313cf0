// A history as polynomial pieces. A network with a delay on each link reads one state at each of very many times, and
// a history gives all states at once.
import { STAGES } from "./radau.js";
import { countUpTo } from "./sorted-times.js";
import { POWERS, polynomialAt, powersOf, stageTables, truncationOf } from "./stages.js";

/** A piece fits a state to this share of its largest value there, which is well above its rounding and below the usual tolerance. */
const FIT = 1e-11;
/** The span starts in so many parts, so that they meet a narrow pulse. Where it takes more than the `most`, the history itself is read. */
const PARTS = { first: 64, most: 2000 };

interface Part {
  readonly from: number;
  readonly to: number;
  readonly powers?: Float64Array;
}

/** Gives one state at a time from -span to 0. */
export function tabulated(
  history: (t: number) => Float64Array,
  span: number,
): (t: number, i: number) => number {
  const parts: Part[] = [];
  const open = Array.from(
    { length: PARTS.first },
    (_, k): Part => ({
      from: (-span * (PARTS.first - k)) / PARTS.first,
      to: (-span * (PARTS.first - k - 1)) / PARTS.first,
    }),
  );
  for (let k = 0; k < open.length; k++) {
    const { from, to } = open[k];
    const powers = fitted(history, from, to);
    const middle = (from + to) / 2;
    if (powers || open.length >= PARTS.most || !(from < middle && middle < to))
      parts.push({ from, to, powers });
    else open.push({ from, to: middle }, { from: middle, to });
  }
  const starts = parts.sort((a, b) => a.from - b.from).map(({ from }) => from);
  return (t, i) => {
    const { from, to, powers } = parts[Math.max(0, countUpTo(starts, t) - 1)];
    return powers ? polynomialAt(powers, i, (t - from) / (to - from)) : history(t)[i];
  };
}

/** The polynomials of the states between two times, if they fit. */
function fitted(history: (t: number) => Float64Array, from: number, to: number): Float64Array | undefined {
  const first = history(from);
  const samples = new Float64Array(STAGES * first.length);
  for (const [j, x] of stageTables().points.entries())
    samples.set(history(to - (1 - x) * (to - from)), j * first.length);
  const algebraic = Array.from(first, () => true);
  const powers = powersOf(samples, algebraic, first, 1);
  const fits = first.every((value, i) => {
    const size = powers.subarray(i * POWERS, (i + 1) * POWERS).reduce((sum, c) => sum + Math.abs(c), 0);
    return Math.max(truncationOf(samples, i), Math.abs(polynomialAt(powers, i, 0) - value)) <= FIT * size;
  });
  return fits ? powers : undefined;
}
