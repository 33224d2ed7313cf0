// A figure of lines and marked points as standalone SVG, sized for one column of a paper.

import * as Plot from "@observablehq/plot";
import { type Box, LABEL_SIZE, type Pixel, placeLabels, within } from "./labels.js";
import { alongLine, clipped } from "./paths.js";
import { escapeText, INK } from "./style.js";

export interface LineStyle {
  readonly colour: string;
  readonly dashed: boolean;
  readonly width?: number;
}

export interface MarkerStyle {
  readonly symbol: Plot.SymbolName;
  readonly fill: string;
}

interface Axis {
  readonly label: string;
  readonly domain: readonly [number, number];
  /** Whether the frame is the domain, with no room around it. */
  readonly tight?: boolean;
  readonly log?: boolean;
}

export interface Figure {
  readonly title: string;
  /** The width and the height of the frame, if not the usual ones. */
  readonly size?: Pixel;
  /** With `names`, the axis has those at 0, 1, 2, ... in place of numbers. */
  readonly x: Axis & { readonly names?: readonly string[] };
  readonly y: Axis;
  readonly lines?: readonly (LineStyle & { readonly points: readonly Pixel[] })[];
  /** Clouds of small points. */
  readonly dots?: readonly { readonly colour: string; readonly points: readonly Pixel[] }[];
  readonly bars?: readonly {
    readonly colour: string;
    readonly from: number;
    readonly to: number;
    readonly height: number;
  }[];
  /** Areas under all else, each a list of corners. */
  readonly areas?: readonly { readonly colour: string; readonly points: readonly Pixel[] }[];
  /** In order of priority for a label. `minor` ones have none where many of them are in view. */
  readonly markers?: readonly (MarkerStyle & {
    readonly at: Pixel;
    readonly label?: string;
    readonly minor?: boolean;
  })[];
  readonly legend?: readonly ((LineStyle | MarkerStyle) & { readonly text: string })[];
  /** Thin lines across the figure. */
  readonly rule?: { readonly x?: number; readonly y?: number };
}

/** Figures by file name. */
export type Figures = Map<string, Figure>;

const SIZE: Pixel = [628, 380];
const [FONT_SIZE, ROW] = [15, 20];
/** With more minor labels than this, they would hide the curves. */
const MOST_LABELS = 16;
const MARGIN = { left: 72, right: 20, top: 14, bottom: 46 };
const DASHES = "5 3.5";

const stroke = ({ colour, dashed, width }: LineStyle): Plot.MarkOptions => ({
  stroke: colour,
  strokeWidth: width ?? (dashed ? 1.1 : 1.9),
  strokeDasharray: dashed ? DASHES : undefined,
  strokeLinecap: "butt",
});
const spot = ({ symbol, fill }: MarkerStyle): Plot.DotOptions => ({
  symbol,
  fill,
  stroke: INK,
  strokeWidth: 0.8,
  r: 3.4,
});

const inPixels = (points: readonly Pixel[]): object => ({
  x: { value: points.map(([x]) => x), scale: null },
  y: { value: points.map(([, y]) => y), scale: null },
});

function tick(value: number): string {
  const rounded = Number(value.toPrecision(10));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
  return (plain ? String(rounded) : rounded.toExponential()).replace("e+", "e").replaceAll("-", "−");
}

/** The legend in rows above the frame, as marks in pixels. */
function legendMarks({ legend = [], size = SIZE }: Figure): { marks: Plot.Markish[]; height: number } {
  let [x, y] = [MARGIN.left, MARGIN.top];
  const marks = legend.flatMap((entry): Plot.Markish[] => {
    const keyWidth = "colour" in entry ? 26 : 8;
    const width = keyWidth + 6 + entry.text.length * 0.56 * (FONT_SIZE - 1);
    if (x + width > MARGIN.left + size[0]) [x, y] = [MARGIN.left, y + ROW];
    const pixels = (...xs: number[]): object => inPixels(xs.map((at) => [at, y]));
    const key =
      "colour" in entry
        ? Plot.line([0, 1], { ...pixels(x, x + keyWidth), ...stroke(entry) })
        : Plot.dot([0], { ...pixels(x + keyWidth / 2), ...spot(entry) });
    const text = Plot.text([entry.text], {
      ...pixels(x + keyWidth + 6),
      textAnchor: "start",
      fontSize: FONT_SIZE - 1,
    });
    x += width + 14;
    return [key, text];
  });
  return { marks, height: legend.length > 0 ? y + ROW - MARGIN.top - 4 : 0 };
}

type Scale = Pick<Plot.ScaleOptions, "type" | "range"> & { domain: readonly [number, number] };

/** Where the parts of a figure lie. */
export function layoutOf(figure: Figure): {
  frame: Box;
  scales: { x: Scale; y: Scale };
  pixel(point: Pixel): Pixel;
  value(pixel: Pixel): Pixel;
} {
  const [width, height] = figure.size ?? SIZE;
  const top = MARGIN.top + legendMarks(figure).height;
  const frame = { left: MARGIN.left, right: MARGIN.left + width, top, bottom: top + height };
  const inset = figure.x.tight ? 0 : 10;
  const scales = {
    x: {
      type: figure.x.log ? "log" : "linear",
      domain: figure.x.domain,
      range: [frame.left + inset, frame.right - inset],
    },
    y: {
      type: figure.y.log ? "log" : "linear",
      domain: padded(figure.y),
      range: [frame.bottom, frame.top],
    },
  } as const;
  const [x, y] = [Plot.scale({ x: scales.x }), Plot.scale({ y: scales.y })];
  return {
    frame,
    scales,
    pixel: (point) => [x.apply(point[0]), y.apply(point[1])],
    value: (pixel) => [x.invert?.(pixel[0]), y.invert?.(pixel[1])],
  };
}

export function renderFigure(figure: Figure, document: Document): string {
  const { frame, scales, pixel } = layoutOf(figure);
  const { lines = [], markers = [], areas = [], bars = [], dots = [] } = figure;
  const paths = lines.map(({ points }) => clipped(points.map(pixel), frame));
  const inked = paths.flatMap(alongLine);
  const crowded = markers.filter(({ minor, at }) => minor && within(frame, pixel(at))).length > MOST_LABELS;
  const labels = markers.map(({ label = "", at, minor }) => ({
    text: minor && crowded ? "" : label,
    anchor: pixel(at),
  }));
  const centres = placeLabels(labels, inked, frame);
  const placed = labels.flatMap(({ text }, i) => (text && centres[i] ? [{ text, centre: centres[i] }] : []));

  const { names } = figure.x;
  const axis = { labelArrow: "none", labelAnchor: "center", tickFormat: tick, tickSize: 5 } as const;
  const svg = Plot.plot({
    document,
    width: frame.right + MARGIN.right,
    height: frame.bottom + MARGIN.bottom,
    marginLeft: MARGIN.left,
    marginRight: MARGIN.right,
    marginTop: frame.top,
    marginBottom: MARGIN.bottom,
    x: {
      ...scales.x,
      ...axis,
      label: figure.x.label,
      labelOffset: 40,
      ...(names
        ? { ticks: names.map((_, k) => k), tickFormat: (k: number) => names[k] }
        : { ticks: figure.x.log ? logTicks(figure.x.domain) : (frame.right - frame.left) / 78 }),
    },
    y: {
      ...scales.y,
      ...axis,
      label: figure.y.label,
      labelOffset: 66,
      ticks: figure.y.log ? logTicks(scales.y.domain) : (frame.bottom - frame.top) / 54,
    },
    marks: [
      ...areas.map(({ colour, points }) =>
        Plot.line(points, { fill: colour, stroke: colour, strokeWidth: 0.7, clip: true }),
      ),
      Plot.rect(bars, { x1: "from", x2: "to", y1: 0, y2: "height", fill: { value: "colour", scale: null } }),
      ...dots.map(({ colour, points }) => Plot.dot(points, { fill: colour, r: 1.4, clip: true })),
      Plot.ruleX(figure.rule?.x === undefined ? [] : [figure.rule.x], { stroke: "#999999" }),
      Plot.ruleY(figure.rule?.y === undefined ? [] : [figure.rule.y], { stroke: "#999999" }),
      ...lines.map((line, k) => Plot.line(paths[k], { ...inPixels(paths[k]), ...stroke(line), clip: true })),
      Plot.frame(),
      ...[...new Set(markers.map(({ symbol, fill }) => symbol + fill))].map((key) => {
        const group = markers.filter(({ symbol, fill }) => symbol + fill === key);
        return Plot.dot(
          group.map(({ at }) => at),
          { ...spot(group[0]), clip: true },
        );
      }),
      Plot.text(
        placed.map(({ text }) => text),
        {
          ...inPixels(placed.map(({ centre }) => centre)),
          fontSize: LABEL_SIZE,
        },
      ),
      ...legendMarks(figure).marks,
    ],
  });
  return standalone(svg as SVGSVGElement, figure.title);
}

/** The domain with some room at both ends for markers and labels. */
function padded({ domain: [low, high], log, tight }: Figure["y"]): [number, number] {
  const room = tight ? 0 : 0.05;
  if (log) return [low * (low / high) ** room, high * (high / low) ** room];
  return [low - room * (high - low), high + room * (high - low)];
}

function logTicks([low, high]: readonly [number, number]): number[] | number {
  const decades = Math.log10(high) - Math.log10(low);
  if (decades < 0.7) return 6;
  const every = Math.ceil(decades / 8);
  const first = Math.floor(Math.log10(low) / every) * every;
  return Array.from({ length: Math.ceil(decades / every) + 2 }, (_, k) => Number(`1e${first + k * every}`))
    .flatMap((power) => (decades < 3 ? [power, 2 * power, 5 * power] : [power]))
    .filter((value) => value >= low && value <= high);
}

/** Plain attributes in place of the style sheet, which drawing programs and LaTeX converters do not all read. */
function standalone(svg: SVGSVGElement, title: string): string {
  svg.querySelector("style")?.remove();
  svg.removeAttribute("class");
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    role: "img",
    color: INK,
    "font-family": "Times New Roman, Times, serif",
    "font-size": String(FONT_SIZE),
  };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  const opening = `<title>${escapeText(title)}</title><rect width="100%" height="100%" fill="white"/>`;
  const text = svg.outerHTML.replace(">", () => `>${opening}`).replace(/<(\/?)clippath/g, "<$1clipPath");
  return `${text.replace(/ (?:d|transform)="[^"]*"/g, (path) => path.replace(/(\.\d)\d+(?![\de])/g, "$1"))}\n`;
}
