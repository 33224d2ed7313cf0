// What all figures share.

import ndarray from "ndarray";
import ops from "ndarray-ops";
import { runsOf } from "../io/runs.js";
import type { Pixel } from "./labels.js";

export const INK = "#111111";
/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
export const SHADES = { stable: "#dcefe3", extinct: "#eeeeee" };
export const MOST_STATE_FIGURES = 8;
/** Values that differ by less than this share of their size differ only by their errors. */
const FLAT = 1e-8;

export function titled({ name }: { name?: string }, words: string): string {
  return name ? `${name}: ${words}` : words;
}

/** The file of the first state has no number. */
export function numbered(stem: string, state: number): string {
  return state === 0 ? `${stem}.svg` : `${stem}-${state + 1}.svg`;
}

/** The span of some values, widened if they are all the same. */
export function extent(values: readonly number[]): [number, number] {
  if (values.length === 0) return [0, 1];
  const all = ndarray(Float64Array.from(values));
  const [low, high] = [ops.inf(all), ops.sup(all)];
  const size = Math.max(Math.abs(low), Math.abs(high));
  return high - low > FLAT * size ? [low, high] : [low - (size || 1) / 10, high + (size || 1) / 10];
}

/** The span of the heights in some lines or clouds of points. */
export const heightOf = (all: readonly { points: readonly Pixel[] }[]): [number, number] =>
  extent(all.flatMap(({ points }) => points.map(([, y]) => y)));

/** A line in pieces of one style. `styleOf` gives that of the step between two points. */
export function pieces<Point, Style extends object>(
  points: readonly Point[],
  styleOf: (from: Point, to: Point) => Style,
): (Style & { points: Point[] })[] {
  const steps = points.slice(1).map((to, k) => ({ from: points[k], to, style: styleOf(points[k], to) }));
  return runsOf(steps, (a, b) => JSON.stringify(a.style) === JSON.stringify(b.style)).map((run) => ({
    ...run[0].style,
    points: [run[0].from, ...run.map(({ to }) => to)],
  }));
}

/** Text as it may stand in XML or HTML. */
export function escapeText(text: unknown): string {
  return String(text)
    .replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`)
    .replace(/(?![\t\n\r])\p{Cc}/gu, " ");
}
