// Time series, phase portraits, Poincaré sections, and maxima and minima over a parameter.

import type { Extrema } from "../commands/extrema.js";
import type { Simulation } from "../commands/simulate.js";
import { brief } from "../errors.js";
import { profileFunction } from "../io/read-profile.js";
import { typeset } from "../model/greek.js";
import type { Figure, Figures } from "./figure.js";
import type { Pixel } from "./labels.js";
import type { MarkerStyle } from "./marks.js";
import { COLOURS, extent, heightOf, INK, MOST_STATE_FIGURES, numbered, titled } from "./style.js";
import { variedName, variedRange } from "./table.js";

/** Columns of a time series. Where several points fall into one, only its lowest and highest are drawn. */
const COLUMNS = 700;
/** The most points in a phase portrait, taken from the end of the run. */
const MOST_PHASE_POINTS = 6000;
/** States whose sizes are within this factor share a figure. */
const SHARED_AXIS = 30;
/** An equilibrium is drawn if it is within this share of the size of the orbit from its centre. */
const IN_VIEW = 0.8;
const THIN = 0.8;

function thinned(t: readonly number[], y: readonly number[]): Pixel[] {
  const points: Pixel[] = [];
  const column = (k: number): number => Math.floor((COLUMNS * t[k]) / t[t.length - 1]);
  for (let first = 0, end = 1; first < t.length; first = end++) {
    let [low, high] = [first, first];
    for (; end < t.length && column(end) === column(first); end++) {
      if (y[end] < y[low]) low = end;
      if (y[end] > y[high]) high = end;
    }
    for (const k of low === high ? [low] : [Math.min(low, high), Math.max(low, high)])
      points.push([t[k], y[k]]);
  }
  return points;
}

export function seriesFigure(result: Simulation, names: readonly string[]): Figure {
  const { t, states } = result;
  const lines = names.map((name, i) => ({
    colour: COLOURS[i],
    dashed: false,
    width: t.length > 2000 ? THIN : undefined,
    points: thinned(t, states[name]),
  }));
  return {
    title: titled(result, "time series"),
    x: { label: "t", domain: extent([0, t[t.length - 1]]) },
    y: { label: names.map(typeset).join(", "), domain: heightOf(lines) },
    lines,
    legend:
      names.length > 1
        ? lines.map(({ colour }, i) => ({ colour, dashed: false, text: typeset(names[i]) }))
        : [],
  };
}

/** Two states or, if there is only one, that state against its delayed value. */
export function phaseFigure(result: Simulation, [first, second]: readonly string[]): Figure {
  const { t, states, delay, cycles = [] } = result;
  const x = states[first];
  let back = 0;
  const path = t.flatMap((time, k): Pixel[] => {
    if (second !== undefined) return [[x[k], states[second][k]]];
    while (t[back + 1] <= time - delay) back++;
    return time < delay
      ? []
      : [[x[k], x[back] + ((x[back + 1] - x[back]) * (time - delay - t[back])) / (t[back + 1] - t[back])]];
  });
  const loops = cycles.flatMap(({ profile, period, unstable }) => {
    if (!profile) return [];
    const stateAt = profileFunction(profile, second === undefined ? [first] : [first, second]);
    const points = Array.from({ length: 401 }, (_, k): Pixel => {
      const time = (k * period) / 400;
      return [stateAt(time)[0], second === undefined ? stateAt(time - delay)[0] : stateAt(time)[1]];
    });
    return [{ colour: COLOURS[1], dashed: unstable !== 0, points }];
  });
  const shown = path.slice(-MOST_PHASE_POINTS);
  const drawn = [...shown, ...loops.flatMap(({ points }) => points)];
  const [across, up] = [0, 1].map((k) => extent(drawn.map((point) => point[k])));
  const inView = ([low, high]: readonly number[], value: number): boolean =>
    Math.abs(value - (low + high) / 2) < IN_VIEW * (high - low);
  const styleOf = (unstable: number | null): MarkerStyle & { text: string } => ({
    symbol: "circle",
    fill: unstable !== 0 ? "white" : INK,
    text: `${unstable !== 0 ? "un" : ""}stable equilibrium`,
  });
  const rests = result.equilibria
    .map(({ state, unstable }) => ({
      ...styleOf(unstable),
      at: [state[first], state[second ?? first]] as const,
    }))
    .filter(({ at }) => inView(across, at[0]) && inView(up, at[1]));
  const markers = [
    ...rests,
    ...(shown.length === path.length
      ? [{ symbol: "star" as const, fill: COLOURS[2], text: "start", at: path[0] }]
      : []),
  ];
  const legend = [
    ...loops.map(({ colour, dashed }) => ({ colour, dashed, text: `${dashed ? "un" : ""}stable cycle` })),
    ...markers,
  ];
  return {
    title: titled(result, "phase portrait"),
    x: { label: typeset(first), domain: extent([...across, ...rests.map(({ at }) => at[0])]) },
    y: {
      label: second === undefined ? `${typeset(first)}(t − ${brief(delay, 5)})` : typeset(second),
      domain: extent([...up, ...rests.map(({ at }) => at[1])]),
    },
    lines: [{ colour: COLOURS[0], dashed: false, width: THIN, points: shown }, ...loops],
    markers,
    legend: [...new Map(legend.map((entry) => [entry.text, entry])).values()],
  };
}

/** The first two of the other states and the lagged values or, with only one, its return map. */
function sectionFigure(
  result: Simulation,
  { state, level, period, points }: NonNullable<Simulation["section"]>,
): Figure {
  const others = result.stateNames.filter((name) => period || name !== state);
  const lags = [1, 0.5].map((share) => `${typeset(state)}(t − ${brief(share * result.delay, 5)})`);
  const labels = [
    ...others.map(typeset),
    ...(result.delay > 0 ? lags : [`next ${typeset(others[0] ?? state)}`]),
  ];
  const rows = points.map((point) => [...others.map((name) => point.state[name]), ...point.lagged]);
  const dots = rows.map((row, k): Pixel => [row[0], row[1] ?? (rows[k + 1] ?? row)[0]]);
  // A periodic orbit gives one point, which its rounding must not blow up into a cloud.
  const axis = (k: number): [number, number] => {
    const name = others[k] ?? (result.delay > 0 ? state : others[0]);
    const swing = (result.max?.[name] ?? 0) - (result.min?.[name] ?? 0);
    // An angle that rotates is unwrapped in that range, and wrapped here.
    const wrapped = dots.every((dot) => Math.abs(dot[k]) <= Math.PI);
    const room = Math.min(swing, wrapped ? 2 * Math.PI : Infinity) / 50;
    return extent(dots.flatMap((dot) => [dot[k] - room, dot[k] + room]));
  };
  const where = period
    ? "once in each period of the forcing"
    : `where ${typeset(state)} rises through ${brief(level ?? 0, 4)}`;
  return {
    title: titled(result, "Poincaré section"),
    x: { label: `${labels[0]}, ${where}`, domain: axis(0) },
    y: { label: labels[1], domain: axis(1) },
    dots: [{ colour: COLOURS[0], points: dots }],
  };
}

export function simulationFigures(result: Simulation): Figures {
  const { stateNames, states, section, delay, t } = result;
  const names = stateNames.slice(0, COLOURS.length);
  const sizes = names.map((name) => Math.max(...extent(states[name]).map(Math.abs)));
  const groups =
    Math.max(...sizes) < SHARED_AXIS * Math.min(...sizes) ? [names] : names.map((name) => [name]);
  const figures: Figures = new Map(
    groups.map((group, i) => [numbered("series", i), seriesFigure(result, group)]),
  );
  if (stateNames.length > 1 || (delay > 0 && t[t.length - 1] > delay))
    figures.set("phase.svg", phaseFigure(result, stateNames));
  if (figures.has("phase.svg") && section && section.points.length > 0)
    figures.set("section.svg", sectionFigure(result, section));
  return figures;
}

export function extremaFigures(result: Extrema): Figures {
  const name = variedName(result);
  return new Map(
    result.stateNames.slice(0, MOST_STATE_FIGURES).map((state, i): [string, Figure] => {
      const dots = (["minima", "maxima"] as const).map((kind, k) => ({
        colour: COLOURS[k],
        text: kind,
        points: result.points.flatMap((point) => point[kind][state].map((y): Pixel => [point.value, y])),
      }));
      const figure: Figure = {
        title: titled(result, `maxima and minima of ${state}`),
        x: { label: typeset(name), domain: variedRange(result) },
        y: { label: typeset(state), domain: heightOf(dots) },
        dots,
        legend: dots.map(({ colour, text }) => ({ symbol: "circle", fill: colour, text })),
      };
      return [numbered("extrema", i), figure];
    }),
  );
}
