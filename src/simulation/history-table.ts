// A history as polynomial pieces. A network with a delay on each link reads one state at each of very many times, and
// a history gives all states at once.
import { radauBasis, STAGES } from "./radau.js";
import { countUpTo } from "./sorted-times.js";
import { truncationOf } from "./stages.js";
import type { HistoryKind, Piece } from "./track.js";

/** A piece fits a state to this share of its largest value there, which is above its rounding and below any tolerance. */
const FIT = 1e-13;
/** For a history that is known to be smooth, this share will do. */
const SMOOTH_FIT = 1e-8;
/** Where the history is noisier than that, this share will do once halving a piece gains less than the factor `gain`. */
const NOISY = { fit: 1e-11, gain: 4 };
/** The span starts in so many parts, so that they meet a narrow pulse. Where it takes more than the `most`, the history itself is read. */
const PARTS = { first: 64, most: 2000 };

export interface HistoryTable {
  readonly pieces: readonly Piece[];
  /** Whether all pieces fit, and whether the one at a time does. */
  readonly complete: boolean;
  holds(t: number): boolean;
}

type History = (t: number) => Float64Array;

/** The table from -span to 0. */
export function tabulated(history: History, span: number, kind: HistoryKind): HistoryTable {
  const count = kind === "any" ? PARTS.first : 1;
  const open = Array.from({ length: count }, (_, k) => ({
    from: (-span * (count - k)) / count,
    to: (-span * (count - k - 1)) / count,
    before: Infinity,
  }));
  const pieces: (Piece & { fits: boolean })[] = [];
  for (let k = 0; k < open.length; k++) {
    const { from, to, before } = open[k];
    const values = sampled(history, from, to);
    const error = misfit(values);
    const middle = (from + to) / 2;
    const last = open.length >= PARTS.most || !(from < middle && middle < to);
    const fits =
      error <= (last || NOISY.gain * error > before ? NOISY.fit : FIT) ||
      (kind === "smooth" && error <= SMOOTH_FIT);
    if (fits || last) pieces.push({ start: from, length: to - from, values, fits });
    else open.push({ from, to: middle, before: error }, { from: middle, to, before: error });
  }
  const starts = pieces.sort((a, b) => a.start - b.start).map(({ start }) => start);
  return {
    pieces,
    complete: pieces.every(({ fits }) => fits),
    holds: (t) => pieces[Math.max(0, countUpTo(starts, t) - 1)].fits,
  };
}

function sampled(history: History, from: number, to: number): Float64Array {
  const samples = Array.from(radauBasis().nodes, (x, j) =>
    history(j === 0 ? from : to - (1 - x) * (to - from)),
  );
  const values = new Float64Array((STAGES + 1) * samples[0].length);
  for (const [j, sample] of samples.entries()) values.set(sample, j * sample.length);
  return values;
}

/** The largest last Legendre coefficient of a state, or the error of one degree less, relative to its largest value. */
function misfit(values: Float64Array): number {
  const { spectrum } = radauBasis();
  const size = STAGES + 1;
  const n = values.length / size;
  const stages = values.subarray(n);
  let error = 0;
  for (let i = 0; i < n; i++) {
    let [top, largest] = [0, Number.MIN_VALUE];
    for (let j = 0; j < size; j++) {
      top += spectrum[STAGES * size + j] * (values[j * n + i] - values[i]);
      largest = Math.max(largest, Math.abs(values[j * n + i]));
    }
    error = Math.max(error, Math.max(Math.abs(top), truncationOf(stages, i)) / largest);
  }
  return error;
}
