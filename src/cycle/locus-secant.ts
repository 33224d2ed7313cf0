// The zero of a condition across its curve. The condition may be so steep that a step's error takes it far from 1 in size. It then
// stays linear next to a homoclinic orbit, where a multiplier swings through zero. On a canard, the logarithm of the multiplier does.
import { leastBy } from "../linalg/least.js";

/** The value of the condition at a distance across the curve. */
export interface Reading {
  readonly offset: number;
  readonly value: number;
}

/** A move shorter than this would change the condition by little more than its rounding. */
const SHORTEST_MOVE = 1e-8;
/** The slope that is assumed may be far too small, so the first move is no longer than this. */
const FIRST_MOVE = 0.01;
/** A multiplier below this is hardly listed. While it stays there, each move is so many times longer than the last. */
const LEVELLED = { below: 2e-3, growth: 4 };

/** Two zeros are not told apart by a guess if they lie within this multiple of its distance from the nearer one. */
const AMBIGUOUS = 5;
/** A reading is next to the vertex if going there would take less than this share off its value. */
const AT_VERTEX = 0.2;

/**
 * Where two curves run side by side, as those of a thin tongue do, the condition is a parabola across them. This gives the zero
 * at which it has the `assumed` sign of slope, if the first guess has left that open. It is no number if there is no zero.
 */
function amongTwoZeros(readings: readonly Reading[], assumed: number): number | undefined {
  const [a, b, c] = readings.toReversed();
  if (!c) return undefined;
  const secant = (from: Reading, to: Reading): number => (to.value - from.value) / (to.offset - from.offset);
  const curvature = (secant(a, b) - secant(b, c)) / (a.offset - c.offset);
  const slope = secant(a, b) + curvature * (a.offset - b.offset);
  // Next to a vertex that stays clear of zero, the search has passed the place where its curve turns.
  if (slope * slope < AT_VERTEX * 4 * curvature * a.value) return Number.NaN;
  const root = Math.sqrt(Math.max(0, slope * slope - 4 * curvature * a.value));
  const [vertex, half] = [a.offset - slope / (2 * curvature), root / (2 * Math.abs(curvature))];
  const distance = Math.abs(Math.abs(readings[0].offset - vertex) - half);
  if (!(2 * half < AMBIGUOUS * distance)) return undefined;
  return vertex + Math.sign(assumed * curvature) * half;
}

/** The offset to try after some readings, given the slope that is `assumed` and the `sense` of the condition. */
export function nextOffset(readings: readonly Reading[], assumed: number, sense?: number): number {
  const [last, before] = readings.toReversed();
  const linear = (value: number): number => value;
  const logarithmic = (value: number): number => (sense ? sense * Math.log1p(sense * value) : value);
  if (!before) {
    // The shorter move of the two shows which of them is right.
    const moves = [linear, logarithmic].map((scale) => -scale(last.value) / assumed);
    const cautious = Math.abs(moves[1]) < Math.abs(moves[0]) && Math.abs(moves[1]) > SHORTEST_MOVE;
    return last.offset + Math.max(-FIRST_MOVE, Math.min(FIRST_MOVE, moves[Number(cautious)]));
  }
  const move = last.offset - before.offset;
  const slopeIn = (scale: typeof linear): number => (scale(last.value) - scale(before.value)) / move;
  const scale = leastBy([linear, logarithmic], (own) => Math.abs(Math.log(slopeIn(own) / assumed)));
  const levelled = [last, before].every(({ value }) => sense && Math.abs(1 + sense * value) < LEVELLED.below);
  const next = last.offset + (levelled ? LEVELLED.growth * move : -scale(last.value) / slopeIn(scale));
  const parabolic = scale === linear && !levelled ? amongTwoZeros(readings, assumed) : undefined;
  if (parabolic !== undefined) return parabolic;
  const opposite = leastBy(
    readings.filter(({ value }) => value * last.value < 0),
    ({ offset }) => Math.abs(offset - last.offset),
  );
  const bracketed = !opposite || (next - last.offset) * (next - opposite.offset) <= 0;
  return bracketed ? next : (last.offset + opposite.offset) / 2;
}
