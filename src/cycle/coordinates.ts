// The coordinate that holds each state of an orbit: the state itself, its logarithm, or that of its bounds.
import type { System } from "../model/system.js";
import { type Confinement, ZERO } from "./boundaries.js";
import { distanceTo, fromBounded, gapOf, type InvariantBounds, stretchAt, toBounded } from "./bounds.js";

export interface Coordinates {
  readonly coordinates: readonly Coordinate[];
  /** The states that are held as logarithms. */
  readonly logarithmic: readonly boolean[];
  /** For the states that are held in the coordinate of other bounds, those bounds. None of them is `logarithmic`. */
  readonly bounds: readonly (InvariantBounds | undefined)[];
}

export type Coordinate = "plain" | "logarithm" | InvariantBounds;

/** An orbit is close to a boundary when its least distance is below this share of its greatest. */
export const CLOSE = 1e-2;

export function coordinatesOf(list: readonly Coordinate[]): Coordinates {
  return {
    coordinates: list,
    logarithmic: list.map((coordinate) => coordinate === "logarithm"),
    bounds: list.map((coordinate) => (typeof coordinate === "string" ? undefined : coordinate)),
  };
}

/** The coordinate that rests on nothing but the model's declaration, for a state whose least value is `min`. */
export function declaredCoordinate(system: System, i: number, min: number): Coordinate {
  return system.positive[i] && min > 0 ? "logarithm" : "plain";
}

/** The coordinate for a state between `min` and `max`. A positive state takes another bound only when it is close. */
export function suitableCoordinate(
  { positive, boundaries }: Confinement,
  min: number,
  max: number,
): Coordinate {
  const lower = boundaries.findLast(({ at }) => at < min);
  const upper = boundaries.find(({ at }) => at > max);
  const close =
    (lower && lower.at > 0 && min - lower.at < CLOSE * (max - lower.at)) ||
    (upper && upper.at - max < CLOSE * (upper.at - min));
  if (positive && min > 0)
    return close ? { lower: lower && lower.at >= 0 ? lower : ZERO, upper } : "logarithm";
  if (boundaries.some(({ at }) => min <= at && at <= max)) return "plain";
  return lower || upper ? { lower, upper } : "plain";
}

export function toCoordinate(coordinate: Coordinate, x: number): number {
  return coordinate === "plain" ? x : coordinate === "logarithm" ? Math.log(x) : toBounded(coordinate, x);
}

export function fromCoordinate(coordinate: Coordinate, y: number): number {
  return coordinate === "plain" ? y : coordinate === "logarithm" ? Math.exp(y) : fromBounded(coordinate, y);
}

/** dx/dy, from the state x. */
export function stretchOfState(coordinate: Coordinate, x: number): number {
  if (typeof coordinate !== "string") return stretchAt(coordinate, distanceTo(coordinate, x));
  return coordinate === "plain" ? 1 : x;
}

/** dx/dy, from the coordinate y. */
export function stretchOf(coordinate: Coordinate, y: number): number {
  if (typeof coordinate !== "string") return stretchAt(coordinate, gapOf(coordinate, y));
  return coordinate === "plain" ? 1 : Math.exp(y);
}

/** The typical size in its coordinate of a state between `min` and `max`. A distant bound does not make it larger. */
export function sizeIn(coordinate: Coordinate, typical: number, min: number, max: number): number {
  const size = Math.max(typical, Math.abs(min), Math.abs(max));
  if (typeof coordinate === "string") return coordinate === "plain" ? size : 1;
  return Math.min(1, size / stretchOfState(coordinate, (min + max) / 2));
}
