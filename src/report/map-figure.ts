// The figure of a two-parameter map.

import type { BifurcationMap, CurveType, MapPoint, MapSpecial } from "../io/map-results.js";
import { typeset } from "../model/greek.js";
import type { Figure, MarkerStyle } from "./figure.js";
import type { Pixel } from "./labels.js";
import { COLOURS, INK, pieces, SHADES, titled } from "./style.js";
import { variedRange } from "./table.js";

const CURVES: Record<CurveType, { colour: string; text: string }> = {
  hopf: { colour: COLOURS[0], text: "Hopf" },
  fold: { colour: INK, text: "fold" },
  "branch-point": { colour: "#888888", text: "branch point" },
  "cycle-fold": { colour: COLOURS[1], text: "fold of cycles" },
  "period-doubling": { colour: COLOURS[4], text: "period doubling" },
  torus: { colour: COLOURS[3], text: "torus" },
  "cycle-branch-point": { colour: COLOURS[5], text: "branch point of cycles" },
  homoclinic: { colour: COLOURS[2], text: "homoclinic" },
};

const POINTS: Record<MapSpecial["type"], MarkerStyle & { text: string }> = {
  "bogdanov-takens": { symbol: "circle", fill: INK, text: "Bogdanov-Takens (BT)" },
  cusp: { symbol: "triangle", fill: INK, text: "cusp (CP)" },
  "generalized-hopf": { symbol: "square", fill: "#f0e442", text: "generalized Hopf (GH)" },
  "zero-hopf": { symbol: "diamond", fill: "white", text: "zero-Hopf (ZH)" },
  "hopf-hopf": { symbol: "circle", fill: "white", text: "Hopf-Hopf (HH)" },
  "cycle-cusp": { symbol: "triangle", fill: COLOURS[1], text: "cusp of cycles (CPC)" },
  "generalized-doubling": { symbol: "square", fill: COLOURS[4], text: "generalized doubling (GPD)" },
  chenciner: { symbol: "square", fill: COLOURS[3], text: "Chenciner (CH)" },
  "fold-flip": { symbol: "diamond", fill: COLOURS[4], text: "fold-flip (LPPD)" },
  resonance: { symbol: "circle", fill: COLOURS[3], text: "resonance (R)" },
};

const [THICK, THIN] = [1.9, 0.7];

/** Whether cycles branch off subcritically, and whether the solution is unstable on both sides of the curve. */
function styleOf(from: MapPoint, to: MapPoint): { dashed: boolean; minor: boolean } {
  // The coefficient is zero or missing at a special point, so a step takes its other end.
  const { lyapunov, unstable } = to.special ? from : to;
  return { dashed: Number(lyapunov) > 0, minor: unstable === null || Number(unstable) > 0 };
}

export function mapFigure(result: BifurcationMap): Figure {
  const names = Object.keys(result.vary);
  const [x, y] = names.map((name, k) => ({
    label: typeset(name),
    domain: variedRange(result, k),
    tight: true,
  }));
  const pixelOf = ({ values }: MapPoint): Pixel => [values[names[0]], values[names[1]]];
  const lines = result.curves.flatMap((curve) =>
    pieces(curve.points, styleOf).map((run) => {
      const { colour, text } = CURVES[curve.type];
      return {
        ...run,
        points: run.points.map(pixelOf),
        colour,
        width: run.minor ? THIN : THICK,
        text: curve.type === "hopf" ? `${text}, ${run.dashed ? "sub" : "super"}critical` : text,
      };
    }),
  );
  const markers = result.special.map((p) => ({ ...POINTS[p.type], at: pixelOf(p), label: p.id }));
  const areas = result.stable.map(({ extinct, corners }) => ({
    points: corners,
    symbol: "square" as const,
    ...(extinct.length === 0
      ? { colour: SHADES.stable, text: "stable equilibrium" }
      : { colour: SHADES.extinct, text: "stable, with a state at zero" }),
  }));
  const legend = [
    ...lines.map(({ points: _, ...style }) => ({ ...style, width: THICK })),
    ...(lines.some(({ minor }) => minor)
      ? [{ colour: INK, dashed: false, width: THIN, text: "thin: unstable already" }]
      : []),
    ...markers,
    ...areas.map(({ colour, symbol, text }) => ({ symbol, fill: colour, text })),
  ];
  return {
    title: titled(result, `bifurcations in ${names.join(" and ")}`),
    x,
    y,
    areas,
    lines,
    markers,
    legend: [...new Map(legend.map((entry) => [entry.text, entry])).values()],
  };
}
