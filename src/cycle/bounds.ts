// A state x between a lower bound a, an upper bound b or both, held as y = log(x - a) - log(b - x).
// The term of a missing bound is left out. Each distance keeps its relative accuracy, far below the rounding of x.
import type { Boundary } from "./boundaries.js";

/** At least one is present. */
export interface Bounds {
  readonly lower?: Pick<Boundary, "at">;
  readonly upper?: Pick<Boundary, "at">;
}

/** Bounds that the equations set. */
export interface InvariantBounds extends Bounds {
  readonly lower?: Boundary;
  readonly upper?: Boundary;
}

export function toBounded({ lower, upper }: Bounds, x: number): number {
  return (lower ? Math.log(x - lower.at) : 0) - (upper ? Math.log(upper.at - x) : 0);
}

/** Whether the lower bound is the nearer one. */
export function isLow({ lower, upper }: Bounds, y: number): boolean {
  return !upper || (lower !== undefined && y < 0);
}

/** The distance to the nearer bound. */
export function gapOf({ lower, upper }: Bounds, y: number): number {
  if (!lower || !upper) return Math.exp(lower ? y : -y);
  const odds = Math.exp(-Math.abs(y));
  return ((upper.at - lower.at) * odds) / (1 + odds);
}

export function fromBounded(bounds: Bounds, y: number): number {
  const gap = gapOf(bounds, y);
  return isLow(bounds, y) ? (bounds.lower?.at ?? 0) + gap : (bounds.upper?.at ?? 0) - gap;
}

/** dx/dy at a distance from either bound. */
export function stretchAt({ lower, upper }: Bounds, gap: number): number {
  return lower && upper ? gap * (1 - gap / (upper.at - lower.at)) : gap;
}

/** The distance from x to the nearer bound. */
export function distanceTo({ lower, upper }: Bounds, x: number): number {
  return Math.min(lower ? x - lower.at : Infinity, upper ? upper.at - x : Infinity);
}

/** The derivative of dx/dy by x. */
export function stretchSlope({ lower, upper }: Bounds, x: number): number {
  if (!lower || !upper) return lower ? 1 : -1;
  return (lower.at + upper.at - 2 * x) / (upper.at - lower.at);
}
