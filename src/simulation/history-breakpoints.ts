// The jumps and corners of a history that is known only by its values. They are the first breaking points of a run.
import { STAGES } from "./radau.js";
import { polynomialAt, powersOf, stageTables, truncationOf } from "./stages.js";

/** A polynomial fits a smooth part to this share of the size of the history, which is just above its rounding. */
const FIT = 1e-13;
/** Intervals are cut at this share, so that a corner at a round time is never on a cut. */
const CUT = 0.4871;
/** As shares of the span: a part that does not fit at the first width holds a point, and none is cut below the second. */
const WIDTH = { point: 1e-5, least: 1e-15 };
/** The search starts from 2 to the power of this many parts, so that it meets a narrow pulse. */
const FIRST_LEVELS = 6;
/** A history that is rough in more places than this at once is noise, and is left to the error control. */
const MOST_OPEN = 1000;
/** A point stands for the wider ones within so many of their widths, as the parts next to a square root are. */
const CLUSTER = 30;

type Interval = readonly [from: number, to: number];

/** The times in (-span, 0) at which a history is not smooth, in order. `history` gives nothing where it is not defined. */
export function historyBreakpoints(
  history: (t: number) => Float64Array | undefined,
  span: number,
  sizes: Float64Array,
): number[] {
  const n = sizes.length;
  const algebraic = Array.from(sizes, () => true);
  const isRough = ([from, to]: Interval): boolean => {
    const first = history(from);
    const samples = new Float64Array(STAGES * n);
    for (const [j, x] of stageTables().points.entries()) {
      const values = history(to - (1 - x) * (to - from));
      if (!first || !values) return false;
      samples.set(values, j * n);
    }
    const powers = powersOf(samples, algebraic, sizes, 1);
    return sizes.some((size, i) => {
      const error = Math.max(
        truncationOf(samples, i),
        Math.abs(polynomialAt(powers, i, 0) - Number(first?.[i])),
      );
      return error > FIT * Math.max(size, Math.abs(samples[i]));
    });
  };
  const partsOf = ([from, to]: Interval): Interval[] => [
    [from, from + CUT * (to - from)],
    [from + CUT * (to - from), to],
  ];
  let open: Interval[] = span > 0 ? [[-span, 0]] : [];
  for (let level = 0; level < FIRST_LEVELS; level++) open = open.flatMap(partsOf);
  const found: Interval[] = [];
  while (open.length > 0 && open.length <= MOST_OPEN) {
    open = open.flatMap((interval) => {
      const width = interval[1] - interval[0];
      const rough = width > WIDTH.least * span ? partsOf(interval).filter(isRough) : [];
      if (rough.length === 0 && width < WIDTH.point * span) found.push(interval);
      return rough;
    });
  }
  const points = [0];
  for (const [from, to] of open.length === 0 ? found.reverse() : [])
    if (points.every((point) => Math.abs(point - from) > CLUSTER * (to - from))) points.push((from + to) / 2);
  return points.slice(1).sort((a, b) => a - b);
}
