// The turn of det Δ up a line, for a large block. Its many distant roots make log det Δ change fast but evenly, so the
// samples follow its curvature and not its slope. A root near the line bends it at both ends of an interval.
import { type Determinant, logRatio } from "../linalg/complex-lu.js";
import { type ComplexPair, separation } from "../linalg/vector.js";

/** The change of slope from one interval to the next, times the longer: what steps `aim` at, and the `limit`. */
const BEND = { aim: 0.55, limit: 1 };
const GROWTH = 2;
const MAX_SAMPLES = 2_000_000;
/** As shares of the longest step: the `first`, and a `trial` before it that gives the slope at the foot. */
const START = { first: 1 / 4, trial: 1e-5 };
/** The shortest step as a share of |λ|: a root then lies on the line. */
const SHORTEST_STEP = 1e-9;

interface Sample {
  readonly at: number;
  readonly value: Determinant;
}

/** With the length and the slope of the interval that ends at it, and the turn up to it. */
interface Passed extends Sample {
  readonly length: number;
  readonly slope: ComplexPair;
  readonly turned: number;
}

function extended(last: Passed, { at, value }: Sample): Passed {
  const length = at - last.at;
  const [growth, principal] = logRatio(last.value, value);
  const angle = principal + 2 * Math.PI * Math.round((last.slope[1] * length - principal) / (2 * Math.PI));
  return { at, value, length, slope: [growth / length, angle / length], turned: last.turned + angle };
}

/** The heights at which log |det Δ| curves upwards most, as it does beside a root. */
function dipsOf(path: readonly Passed[]): number[] {
  const curvatures = path
    .slice(1)
    .map((next, k) => (next.slope[0] - path[k].slope[0]) / (next.length + path[k].length));
  return curvatures.flatMap((own, k) =>
    own > 0 && !(curvatures[k - 1] > own || curvatures[k + 1] > own) ? [k && path[k].at] : [],
  );
}

/** Walks to a `top` that is a whole interval above the `height`. The line is at `offset`. Nothing, if a root lies on it. */
export function walkByTrend(
  determinant: (at: number) => Determinant,
  height: number,
  longest: number,
  offset: number,
): { turned: number; dips: number[]; top: number } | undefined {
  const sampleAt = (at: number): Sample => ({ at, value: determinant(at) });
  const usual = Math.min(longest, height, 2 * Math.abs(offset) || Infinity);
  const foot: Passed = { ...sampleAt(0), length: 0, slope: [0, 0], turned: 0 };
  const path = [extended(foot, sampleAt(START.trial * usual))];
  /** Samples further up that have been computed, the nearest last. */
  const ahead: Sample[] = [];
  for (let samples = 0, step = START.first * usual; samples < MAX_SAMPLES; samples++) {
    const last = path[path.length - 1];
    if (last.at - last.length > height) return { turned: last.turned, dips: dipsOf(path), top: last.at };
    const next = extended(last, ahead.pop() ?? sampleAt(last.at + step));
    const bend = separation(next.slope, last.slope) * Math.max(next.length, last.length);
    if (bend <= BEND.limit) {
      path.push(next);
      step = Math.min(
        longest,
        Math.max(next.length, last.length / GROWTH) * Math.min(GROWTH, Math.sqrt(BEND.aim / bend)),
      );
      continue;
    }
    // The longer of the two intervals is halved.
    ahead.push(next);
    if (last.length > next.length && path.length > 1) ahead.push(...path.splice(-1));
    const [from, to] = [path[path.length - 1].at, ahead[ahead.length - 1].at];
    if (!(to - from > SHORTEST_STEP * (to + Math.abs(offset))) || (path.length === 1 && to < 2 * from))
      return undefined;
    ahead.push(sampleAt((from + to) / 2));
  }
  return undefined;
}
