// The lines across a map along which one-parameter diagrams are computed.

import type { Level } from "../continuation/curve.js";
import { brief } from "../errors.js";
import { levelsAt, type Setting } from "../jobs/options.js";
import { inwards, type System } from "../model/system.js";

/** A line on which the parameter `axis` keeps its value. */
export interface Cut extends Level {
  readonly cycles: boolean;
  /** Whether that value is off any round one, and so switches no term off. */
  readonly generic?: boolean;
  /** Whether its cycles are followed in steps as short as those of a diagram, so that it can judge the other cuts. */
  readonly careful?: boolean;
}

/** The interior lines, as shares of a range that are off any round value. */
const INTERIOR = [0.137, 0.363, 0.589, 0.811];
/** A line on which the model is degenerate gives way to one this share of the range beside it. */
const BESIDE = 0.0113;
/**
 * A cut is not drawn, and what it steps over is met by the cuts beside it. So its steps may be this many times longer than a diagram's.
 * A response may hardly move while its multipliers race, so only the shorter steps keep track of those.
 */
const STRIDE = 2.5;
/** Only the multipliers near the unit circle matter to a map. */
const MOST_MULTIPLIERS = 6;

export const valueAt = ({ ranges }: System, axis: number, share: number): number =>
  ranges[axis].low + share * (ranges[axis].high - ranges[axis].low);

export const shareAt = ({ ranges }: System, { axis, value }: Level): number =>
  (value - ranges[axis].low) / (ranges[axis].high - ranges[axis].low);

export const sameLevel = (a: Level, b: Level): boolean => a.axis === b.axis && a.value === b.value;

export const lineText = ({ ranges }: System, { axis, value }: Level): string =>
  `${ranges[axis].name} = ${brief(value)}`;

/** The model's own values come first, then the `wanted` lines, the edges and the interior lines. */
export function cutsOf(system: System, wanted: readonly Level[]): Cut[] {
  const { ranges, dynamics } = system;
  const lines = (of: (axis: number) => number[]): Level[] =>
    [1, 0].flatMap((axis) => of(axis).map((value) => ({ axis, value })));
  const all = [
    ...[
      ...lines((axis) => [system.along(axis).startValue]),
      ...wanted,
      ...lines((axis) => [ranges[axis].low, ranges[axis].high]),
    ].map((line) => ({ ...line, cycles: true })),
    ...lines((axis) => INTERIOR.map((share) => valueAt(system, axis, share))).map((line) => ({
      ...line,
      cycles: dynamics.forcing !== undefined,
      generic: true,
    })),
  ];
  return all.filter((cut, k) => all.findIndex((other) => sameLevel(other, cut)) === k);
}

export function besideCut({ ranges }: System, cut: Cut): Cut {
  const range = ranges[cut.axis];
  const value = cut.value + inwards(range, cut.value) * BESIDE * (range.high - range.low);
  return { ...cut, value, generic: true };
}

export function settingAlong(
  system: System,
  { axis, value, careful }: Level & Pick<Cut, "careful">,
  maxSteps: number,
  at: readonly number[] = [],
): Setting {
  return {
    system: system.fixing(axis, value),
    range: system.ranges[1 - axis],
    levels: levelsAt(at),
    maxSteps,
    mostMultipliers: MOST_MULTIPLIERS,
    forMap: true,
    stride: { equilibria: STRIDE, cycles: careful || system.dynamics.forcing ? 1 : STRIDE },
  };
}
