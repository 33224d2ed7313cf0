// The small figures of one point of a diagram: an orbit with its multipliers, or the roots of an equilibrium.

import { Linearisation } from "../equilibrium/linearisation.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { Spectrum } from "../equilibrium/spectrum.js";
import { brief, InputError, reasonOf } from "../errors.js";
import { SHAPE } from "../io/profile.js";
import type { CyclePoint, Diagram, EquilibriumPoint, Point } from "../io/results.js";
import { modulus } from "../linalg/vector.js";
import { typeset } from "../model/greek.js";
import type { Model } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";
import { System } from "../model/system.js";
import { ESSENTIAL, rootsFigure } from "../report/diagram-figures.js";
import type { Figure } from "../report/figure.js";
import type { Pixel } from "../report/labels.js";
import { COLOURS, extent, INK } from "../report/style.js";
import { variedName } from "../report/table.js";
import { atPoint } from "../symmetry/steps.js";
import { drawn, element, figureButtons } from "./dom.js";

const SIZE: Pixel = [220, 170];
/** A larger multiplier is drawn at this radius, with its modulus beside it. */
const RIM = 1.6;
/** A multiplier this near the unit circle is a critical one, and is not drawn as unstable. */
const ON_CIRCLE = 1e-4;
/** The roots of a larger system are computed only once the pointer rests. */
const QUICK_STATES = 8;
const PIECES = 6;

type Panel = [name: string, caption: string, figure: Figure];

/** The orbit through the points of its shape, by cubics with the slopes of parabolas, as a function of the time. */
function orbitOf(
  { shape, period, min, max }: CyclePoint,
  name: string,
): { times: number[]; at(t: number): number } {
  const t = shape?.t.map((time) => (time * period) / SHAPE.period) ?? [];
  const y =
    shape?.states[name]?.map((share) => min[name] + (share * (max[name] - min[name])) / SHAPE.swing) ?? [];
  const count = t.length - 1;
  const width = (k: number): number => t[(k % count) + 1] - t[k % count];
  const chord = (k: number): number => (y[(k % count) + 1] - y[k % count]) / width(k) || 0;
  const slope = (k: number): number =>
    (width(k) * chord(k + count - 1) + width(k + count - 1) * chord(k)) / (width(k) + width(k + count - 1)) ||
    0;
  return {
    times: [
      ...Array.from(
        { length: PIECES * count },
        (_, j) => t[Math.floor(j / PIECES)] + (width(Math.floor(j / PIECES)) * (j % PIECES)) / PIECES,
      ),
      period,
    ],
    at(time) {
      const phase = time - period * Math.floor(time / period);
      const k = Math.min(
        count - 1,
        t.findLastIndex((start) => start <= phase),
      );
      const s = (phase - t[k]) / width(k) || 0;
      const value =
        y[k] +
        width(k) *
          s *
          (chord(k) + (1 - s) * ((slope(k) - chord(k)) * (1 - s) - (slope(k + 1) - chord(k)) * s));
      return Number.isFinite(value) ? Math.max(min[name], Math.min(max[name], value)) : y[k];
    },
  };
}

function curve(labels: readonly string[], points: readonly Pixel[], dashed: boolean): Figure {
  const [x, y] = labels.map((label, k) => ({ label, domain: extent(points.map((point) => point[k])) }));
  const lines = [{ colour: COLOURS[0], dashed, width: 1.6, points }];
  return { title: `${y.label} against ${x.label}`, x, y, lines };
}

function multiplierFigure({ multipliers, essential = 0 }: CyclePoint): Figure {
  const circle = Array.from(
    { length: 121 },
    (_, k): Pixel => [Math.cos((k * Math.PI) / 60), Math.sin((k * Math.PI) / 60)],
  );
  const radius = Math.min(essential, RIM);
  const accumulation =
    radius > 0 ? [{ ...ESSENTIAL, points: circle.map(([x, y]): Pixel => [radius * x, radius * y]) }] : [];
  const markers = multipliers.map((multiplier) => {
    const size = modulus(multiplier);
    const shrink = Math.min(1, RIM / size);
    return {
      ...(size > 1 + ON_CIRCLE
        ? { symbol: "diamond" as const, fill: COLOURS[1] }
        : { symbol: "circle" as const, fill: INK }),
      at: [shrink * multiplier[0], shrink * multiplier[1]] as const,
      label: size > RIM ? brief(size, 2) : undefined,
    };
  });
  const axis = (label: string, reach: number): Figure["x"] => ({
    label,
    tight: true,
    domain: [-reach, reach],
  });
  return {
    title: "Floquet multipliers, without the trivial one",
    x: axis("Re μ", (1.1 * RIM * SIZE[0]) / SIZE[1]),
    y: axis("Im μ", 1.1 * RIM),
    lines: [{ colour: "#777777", dashed: false, width: 1, points: circle }, ...accumulation],
    markers,
    legend: accumulation.map(() => ({ ...ESSENTIAL, text: "essential spectrum" })),
  };
}

export class Inspector {
  readonly node = element("div", { class: "inspector", role: "region", "aria-label": "The point in detail" });
  private model?: Model;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly result: Diagram) {}

  show(point: Point): void {
    clearTimeout(this.timer);
    const slow = "state" in point && this.result.stateNames.length > QUICK_STATES;
    if (slow) this.node.replaceChildren(element("p", {}, "Computing the roots…"));
    this.timer = setTimeout(() => this.draw(point), slow ? 400 : 0);
  }

  private draw(point: Point): void {
    try {
      const panels = "state" in point ? this.equilibrium(point) : this.cycle(point);
      this.node.replaceChildren(
        ...panels.map(([name, caption, full]) => {
          const figure = { ...full, size: SIZE };
          const bar = element(
            "div",
            { class: "bar" },
            element("figcaption", {}, caption),
            ...figureButtons(name, () => figure),
          );
          return element("figure", {}, bar, drawn(figure));
        }),
      );
    } catch (error) {
      this.node.replaceChildren(element("p", {}, `This point cannot be shown: ${reasonOf(error)}.`));
    }
  }

  private systemAt(value: number): System {
    const { model, language = "dde", parameters } = this.result;
    if (model === undefined) throw new InputError("the result holds no model text to compute roots from.");
    this.model ??= parseModel(model, { language });
    return new System(this.model, { set: { ...parameters, [variedName(this.result)]: value } });
  }

  private equilibrium(point: EquilibriumPoint): Panel[] {
    const given = this.systemAt(point.value);
    const { system, state: x } = atPoint(given, given.options, point);
    const spectrum = new Spectrum(new Linearisation(adoptSizes(system, x, 0), x, 0));
    return [
      ["roots", "Rightmost roots", rootsFigure({ ...spectrum.leading(10), essential: spectrum.essential })],
    ];
  }

  private cycle(point: CyclePoint): Panel[] {
    const multipliers: Panel = ["multipliers", "Multipliers", multiplierFigure(point)];
    if (!point.shape) return [multipliers];
    const names = this.result.stateNames.slice(0, 2);
    const orbits = names.map((name) => orbitOf(point, name));
    const [{ times, at }, other] = orbits;
    const plot = (labels: readonly string[], place: (t: number) => Pixel): Figure =>
      curve(labels, times.map(place), point.unstable !== 0);
    const series = orbits.map((orbit, k): Panel => {
      const label = typeset(names[k]);
      return [`orbit-${k + 1}`, `${label} in time`, plot(["t", label], (t) => [t, orbit.at(t)])];
    });
    // One state is drawn against its own past.
    const lag = other
      ? 0
      : (this.result.model && Math.max(0, ...this.systemAt(point.value).delaysAt(0).delays)) ||
        point.period / 4;
    const labels = [
      typeset(names[0]),
      other ? typeset(names[1]) : `${typeset(names[0])}(t − ${brief(lag, 4)})`,
    ];
    const phase = plot(labels, (t) => [at(t), other ? other.at(t) : at(t - lag)]);
    return [...series, ["phase", "Phase plane", phase], multipliers];
  }
}
