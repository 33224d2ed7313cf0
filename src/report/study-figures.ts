// The figures of switches, sensitivity and compare.

import type { Comparison } from "../commands/compare.js";
import type { Sensitivity } from "../commands/sensitivity.js";
import type { Switches } from "../commands/switches.js";
import { quantityOf } from "../io/quantity.js";
import { runsOf } from "../io/runs.js";
import { typeset } from "../model/greek.js";
import { branchFigure } from "./diagram-figures.js";
import type { Figure, Figures } from "./figure.js";
import type { Pixel } from "./labels.js";
import type { MarkerStyle } from "./marks.js";
import { COLOURS, extent, heightOf, INK, SHADES, titled } from "./style.js";
import { variedName, variedRange } from "./table.js";

/** The usual level of significance in studies by PRCC. A coefficient below it gets a star. */
const SIGNIFICANT = 0.01;

const subscript = (n: number): string => String(n).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]);

export function switchesFigures(result: Switches): Figures {
  const { branches, crossings } = result;
  if (branches.length === 0) return new Map();
  const name = variedName(result);
  const [low, high] = variedRange(result);
  const x = {
    label: typeset(name),
    domain: [low, Math.min(high, low + 1.08 * ((result.intervals.at(-1)?.[1] ?? high) - low))] as const,
  };
  const functions = branches[0].points[0].S.map((_, n) => n);
  const colourOf = (n: number): string => COLOURS[n % COLOURS.length];
  const lines = branches.flatMap((branch) =>
    // A line breaks where θ jumps.
    runsOf(branch.points, (a, b) => Math.abs(b.theta - a.theta) <= Math.PI).flatMap((part) =>
      functions.map((n) => ({
        colour: colourOf(n),
        dashed: branch.sense < 0,
        points: part.map(({ value, S }): Pixel => [value, S[n]]),
      })),
    ),
  );
  // S_n falls without bound where ω goes to zero, so the frame reaches only a little below the lowest peak.
  const peaks = functions.map(
    (n) => extent(branches.flatMap(({ points }) => points.map(({ S }) => S[n])))[1],
  );
  const bottom = Math.max(heightOf(lines)[0], -1.6 * Math.max(...peaks.map(Math.abs)));
  const domain = [Math.min(bottom, 0), Math.max(...peaks, -0.05 * bottom)] as const;
  const reach = domain[1] - domain[0];
  const [below, above] = [domain[0] - reach, domain[1] + reach];
  const polygons = result.stable.map(([from, to]) =>
    [from, to, to, from].map((value, k): Pixel => [value, k < 2 ? below : above]),
  );
  const styleOf = (direction: number): MarkerStyle => ({
    symbol: "circle",
    fill: direction > 0 ? INK : "white",
  });
  const senses = branches.some(({ sense }) => sense < 0)
    ? [
        { colour: INK, dashed: false, text: "F′(ω) > 0" },
        { colour: INK, dashed: true, text: "F′(ω) < 0" },
      ]
    : [];
  const main: Figure = {
    title: titled(result, "the functions S_n"),
    x,
    y: { label: "Sₙ", domain },
    areas: [{ shade: SHADES.stable, polygons }],
    lines: lines.map((line) => ({
      ...line,
      points: line.points.map(([value, y]): Pixel => [value, Math.max(y, domain[0] - 10 * reach)]),
    })),
    markers: crossings.map(({ value, direction }) => ({ ...styleOf(direction), at: [value, 0] })),
    rule: { y: 0 },
    legend: [
      ...functions
        .slice(0, COLOURS.length)
        .map((n) => ({ colour: colourOf(n), dashed: false, text: `S${subscript(n)}` })),
      ...senses,
      { ...styleOf(1), text: "roots enter" },
      { ...styleOf(-1), text: "roots leave" },
      { shade: SHADES.stable, text: "stable" },
    ],
  };
  const omegas = branches.map(({ sense, points }) => ({
    colour: INK,
    dashed: sense < 0,
    points: points.map(({ value, omega }): Pixel => [value, omega]),
  }));
  const frequency: Figure = {
    title: titled(result, "frequencies"),
    x,
    y: { label: "ω", domain: heightOf(omegas) },
    lines: omegas,
    markers: crossings.map(({ value, omega, direction }) => ({ ...styleOf(direction), at: [value, omega] })),
    legend: senses,
  };
  return new Map([
    ["switches.svg", main],
    ["frequency.svg", frequency],
  ]);
}

export function sensitivityFigure(result: Sensitivity): Figure {
  const names = Object.keys(result.vary);
  const states = Object.keys(result.prcc).slice(0, COLOURS.length);
  const width = 0.7 / states.length;
  const bars = states.flatMap((state, i) =>
    names.map((name, k) => {
      const { value = 0, p = 1 } = result.prcc[state]?.[name] ?? {};
      return {
        colour: COLOURS[i],
        from: k - 0.35 + i * width,
        to: k - 0.35 + (i + 0.92) * width,
        height: value,
        p,
      };
    }),
  );
  const significant: MarkerStyle = { symbol: "star", fill: INK };
  return {
    title: titled(result, "partial rank correlations"),
    x: { label: "parameter", domain: [-0.5, names.length - 0.5], names: names.map(typeset) },
    y: { label: "PRCC of the long-run mean", domain: [-1.03, 1.03] },
    bars,
    markers: bars
      .filter(({ p }) => p < SIGNIFICANT)
      .map(({ from, to, height }) => ({
        ...significant,
        at: [(from + to) / 2, height + Math.sign(height) * 0.06],
      })),
    rule: { y: 0 },
    legend: [
      ...states.map((state, i) => ({ symbol: "square" as const, fill: COLOURS[i], text: typeset(state) })),
      { ...significant, text: `p < ${SIGNIFICANT}` },
    ],
  };
}

export function comparisonFigure({ y, points, diagram }: Comparison): Figure {
  const quantity = quantityOf(y, diagram.stateNames);
  const branches = diagram.branches.filter((branch) => quantity(branch.points[0]) !== undefined);
  const label = y === "multiplier" ? "modulus of the principal Floquet multiplier" : y.replace(":", " of ");
  const figure = branchFigure(diagram, branches, (point) => [quantity(point) ?? []].flat(), { label });
  const data: MarkerStyle = { symbol: "cross", fill: "#f0e442" };
  return {
    ...figure,
    x: { ...figure.x, domain: extent([...figure.x.domain, ...points.map(({ value }) => value)]) },
    y: {
      label,
      domain: extent([...(branches.length > 0 ? figure.y.domain : []), ...points.map((point) => point.y)]),
    },
    markers: [
      ...(figure.markers ?? []),
      ...points.map((point) => ({ ...data, at: [point.value, point.y] as const })),
    ],
    legend: [...(figure.legend ?? []), { ...data, text: "data" }],
  };
}
