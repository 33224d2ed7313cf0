// The derivative of a history that is known only by its values, by Richardson's extrapolation of differences (Ridders' method).

/** The first difference spans this share of the time scale, and each further one is shorter by the ratio. No usual period divides them. */
const SPANS = { first: 0.1137, ratio: 1.93, most: 30 };
/** A difference takes up at most this share of the way to a jump, whose place is known only roughly. */
const ROOM = 0.9;
/** The extrapolation uses at most this many differences. */
const DEPTH = 8;
/** Nearer to an end than this share of the time scale, central differences would be short enough to lose digits. */
const ONE_SIDED = 3e-3;

/** The derivative at a time of an interval in which the history is smooth. `history` is NaN where it is not defined. */
export function historySlope(
  history: (t: number) => number,
  t: number,
  scale: number,
  [from, to]: readonly [number, number],
): number {
  const here = history(t);
  const [before, after] = [t - from, to - t].map((room) => Math.min(ROOM * room, SPANS.first * scale));
  const [room, shortest] = [Math.min(before, after), ONE_SIDED * scale];
  const central = room > shortest ? extrapolated(history, t, here, room, [-1, 1], shortest) : Number.NaN;
  if (!Number.isNaN(central)) return central;
  // At the far end of its domain, a history has only later values.
  return before >= after && (after < shortest || !Number.isNaN(history(t - before)))
    ? extrapolated(history, t, here, before, [-1, 0])
    : extrapolated(history, t, here, after, [0, 1]);
}

/** Differences run between the two multiples `ends` of a span. It is NaN if one over less than `shortest` is undefined. */
function extrapolated(
  history: (t: number) => number,
  t: number,
  here: number,
  first: number,
  ends: readonly [number, number],
  shortest = 0,
): number {
  const gain = SPANS.ratio ** (ends[1] - ends[0]);
  let [best, least] = [Number.NaN, Infinity];
  let above: number[] = [];
  for (let level = 0, span = first; level < SPANS.most; level++, span /= SPANS.ratio) {
    const [from, to] = ends.map((end) => t + end * span);
    const [low, high] = [from, to].map((time) => (time === t ? here : history(time)));
    const row = [(high - low) / (to - from)];
    if (Number.isNaN(row[0]) && span < shortest) break;
    const rounding = (Number.EPSILON * (Math.abs(low) + Math.abs(high))) / span;
    for (let k = 1; k <= Math.min(above.length, DEPTH - 1); k++) {
      row[k] = row[k - 1] + (row[k - 1] - above[k - 1]) / (gain ** k - 1);
      const error = Math.abs(row[k] - above[k - 1]) + rounding;
      // Two equal differences may both span a narrow pulse, unless the value between them agrees too.
      if (error < least && (k > 1 || (low === here && high === here))) [best, least] = [row[k], error];
    }
    // Shorter differences would have more rounding than the error so far.
    if (least <= SPANS.ratio * rounding) break;
    above = row;
  }
  return best;
}
