// What all figures share.

import ndarray from "ndarray";
import ops from "ndarray-ops";
import { runsOf } from "../io/runs.js";
import type { SmoothPoint } from "../io/smooth.js";
import type { Shade } from "./areas.js";
import type { Pixel } from "./labels.js";

export const INK = "#111111";
/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/** Dots stand for a cycle and grey for a state at zero. No two have both the same lightness and the same texture. */
export const SHADES = {
  stable: { fill: "#d3ebdc" },
  extinct: { fill: "#e2e2e2", texture: { kind: "stripes", colour: "#fafafa" } },
  cycle: { fill: "#fff8e1", texture: { kind: "dots", colour: "#d9bd78" } },
  extinctCycle: { fill: "#e2e2e2", texture: { kind: "dots", colour: "#999999" } },
  both: { fill: "#bfb8e6" },
} as const satisfies Record<string, Shade>;
export const MOST_STATE_FIGURES = 8;
/** Values that differ by less than this share of their size differ only by their errors. */
const FLAT = 1e-8;

/** The colour of a line, dark enough for small text. */
export function darker(colour: string): string {
  return colour.replace(/\w\w/g, (part) =>
    Math.round(0.65 * Number.parseInt(part, 16))
      .toString(16)
      .padStart(2, "0"),
  );
}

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

/** A smooth line through some points in pieces of one style. `styleOf` gives that of the step between two of the points. */
export function pieces<Point, Style extends object>(
  points: readonly Point[],
  line: readonly SmoothPoint[],
  styleOf: (from: Point, to: Point) => Style,
): (Style & { points: Pixel[] })[] {
  const styles = points.slice(1).map((to, k) => styleOf(points[k], to));
  const keys = styles.map((style) => JSON.stringify(style));
  const segments = line.slice(1).map(({ at }, k) => ({ ...line[k], to: at }));
  return runsOf(segments, (a, b) => keys[a.step] === keys[b.step]).map((run) => ({
    ...styles[run[0].step],
    points: [run[0].at, ...run.map(({ to }) => to)],
  }));
}

/** Text as it may stand in XML or HTML. */
export function escapeText(text: unknown): string {
  return String(text)
    .replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`)
    .replace(/(?![\t\n\r])\p{Cc}/gu, " ");
}
