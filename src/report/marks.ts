// Lines, markers and the legend as marks of Observable Plot, in pixels.
import * as Plot from "@observablehq/plot";
import { areasSvg, type Shade } from "./areas.js";
import { type Pixel, textWidth } from "./labels.js";
import { INK } from "./style.js";

export interface LineStyle {
  readonly colour: string;
  readonly dashed: boolean;
  readonly dotted?: boolean;
  /** Two strokes side by side. */
  readonly double?: boolean;
  readonly width?: number;
}

export interface MarkerStyle {
  readonly symbol: Plot.SymbolName;
  readonly fill: string;
}

/** An entry with only a text is a note. */
export type LegendEntry = { readonly text: string } & (LineStyle | MarkerStyle | { readonly shade?: Shade });

export const HAIRLINE: LineStyle = { colour: INK, dashed: false, width: 0.5 };
const [LEGEND_SIZE, ROW] = [14, 20];
const [DASHES, DOTS] = ["5 3.5", "1.5 2.2"];
/** The space between the strokes of a double line. */
const CORE = 1.1;
const KEY = { line: 26, marker: 8, height: 12 };

export const inPixels = (points: readonly Pixel[]): object => ({
  x: { value: points.map(([x]) => x), scale: null },
  y: { value: points.map(([, y]) => y), scale: null },
});

export function lineMarks(path: readonly Pixel[], style: LineStyle, clip = false): Plot.Markish[] {
  const { colour, dashed, dotted, double, width = dashed ? 1.1 : 1.9 } = style;
  const line = (stroke: string, strokeWidth: number): Plot.Markish =>
    Plot.line(path, {
      ...inPixels(path),
      stroke,
      strokeWidth,
      strokeDasharray: dashed ? DASHES : dotted ? DOTS : undefined,
      strokeLinecap: "butt",
      clip,
    });
  return double ? [line(colour, CORE + 1.4 * width), line("white", CORE)] : [line(colour, width)];
}

export function markerMark(
  places: readonly Pixel[],
  { symbol, fill }: MarkerStyle,
  small = false,
): Plot.Markish {
  const size = small ? { r: 2.2, strokeWidth: 0.5 } : { r: 3.4, strokeWidth: 0.8 };
  return Plot.dot(places, { ...inPixels(places), symbol, fill, stroke: INK, ...size });
}

/** Each entry with the place of its key and of its text, in rows of a given width from a corner. */
export function legendLayout(
  entries: readonly LegendEntry[],
  [left, top]: Pixel,
  room: number,
): { places: { entry: LegendEntry; key: Pixel; text: Pixel }[]; height: number } {
  let [x, y] = [left, top];
  const places = entries.map((entry) => {
    const indent = "symbol" in entry ? KEY.marker + 6 : "colour" in entry || entry.shade ? KEY.line + 6 : 0;
    const width = indent + textWidth(entry.text, LEGEND_SIZE);
    if (x > left && x + width > left + room) [x, y] = [left, y + ROW];
    const place = { entry, key: [x, y] as const, text: [x + indent, y] as const };
    x += width + 11;
    return place;
  });
  return { places, height: entries.length > 0 ? y + ROW - top - 2 : 0 };
}

/** The marks of a legend, and the SVG of its shades. */
export function legendOf({ places }: ReturnType<typeof legendLayout>): {
  marks: Plot.Markish[];
  shades: string;
} {
  let shades = "";
  const marks = places.flatMap(({ entry, key: [x, y], text }) => {
    const words = Plot.text([entry.text], {
      ...inPixels([text]),
      textAnchor: "start",
      fontSize: LEGEND_SIZE,
    });
    const right = x + KEY.line;
    if ("symbol" in entry) return [markerMark([[x + KEY.marker / 2, y]], entry), words];
    if ("colour" in entry)
      return [
        ...lineMarks(
          [x, right].map((at) => [at, y]),
          entry,
        ),
        words,
      ];
    if (!entry.shade) return [words];
    const [top, bottom] = [y - KEY.height / 2, y + KEY.height / 2];
    const outline = [x, right, right, x, x].map((at, k): Pixel => [at, k % 4 < 2 ? top : bottom]);
    shades += areasSvg([{ shade: entry.shade, polygons: [outline] }], { left: x, right, top, bottom });
    return [...lineMarks(outline, HAIRLINE), words];
  });
  return { marks, shades };
}
