// The report of Hassard, Kazarinoff and Wan (1981) that papers print for a Hopf point.

import { refuseForced } from "../cycle/forced.js";
import { diagramOf } from "../diagram/diagram.js";
import { analyseHopf, type CentreCoefficients, type NormalForm } from "../equilibrium/normal-form.js";
import { adoptSizes } from "../equilibrium/sizes.js";
import { brief } from "../errors.js";
import { type HopfPoint, headerOf, type Point, type Special, type Varied } from "../io/results.js";
import { MODEL_OPTIONS, type Setting, settingOf } from "../jobs/options.js";
import type { ComplexPair } from "../linalg/vector.js";
import { namedDrifts } from "../model/drift-names.js";
import type { Model } from "../model/model.js";
import type { SwitchesOptions } from "./switches.js";

export type HopfCoefficients = CentreCoefficients & Pick<NormalForm, "c1" | "mu2" | "beta2" | "T2">;

export type HopfReportPoint<State extends string = string> = Special<State> &
  HopfPoint<State> &
  Partial<CentreCoefficients> & {
    /** The same with time in units of the delay, as papers have it. Present if the model is retarded and has one constant delay, above zero. */
    scaled?: HopfCoefficients & { delay: number };
    conclusion: string;
  };

export interface HopfReport<State extends string = string, Parameter extends string = string>
  extends Varied<"hopf", State, Parameter> {
  points: HopfReportPoint<State>[];
}

/** Below this share of its terms, a figure has no sign that can be trusted. */
const NEGLIGIBLE = 1e-7;

function conclude(
  { range }: Setting,
  { value, valueError, omega, note }: HopfPoint,
  { c1, mu2, beta2, T2 }: Omit<HopfCoefficients, keyof CentreCoefficients>,
  unstable: number | null,
): string {
  if (note) return note;
  if (c1[0] === 0)
    return "The point is degenerate: Re c1(0) is zero within its error, so terms of higher order decide.";
  const side = `${range.name} ${mu2 > 0 ? ">" : "<"} ${Math.abs(value) <= valueError ? 0 : brief(value)}`;
  const stability =
    beta2 > 0
      ? "unstable"
      : unstable === 0
        ? "stable"
        : unstable === null
          ? "stable on the centre manifold, but the other roots cannot be counted"
          : `stable on the centre manifold, but unstable in all, as ${unstable} other roots are`;
  const trend = T2 > 0 ? "increases" : "decreases";
  const period =
    Math.abs(T2) * omega <= NEGLIGIBLE * Math.hypot(...c1) ? "stays the same to this order" : trend;
  return `The bifurcation is ${beta2 < 0 ? "supercritical" : "subcritical"}. The cycles exist for ${side} and are ${stability}. Their period ${period} as they grow.`;
}

function report(setting: Setting, point: Special & HopfPoint, unstable: number | null): HopfReportPoint {
  const { system } = setting;
  const degenerate = "The point is degenerate: c1(0) is zero within its error, or does not exist.";
  if (!point.c1) return { ...point, conclusion: point.note ?? degenerate };
  const state = system.stateOf({ ...point.state, ...namedDrifts(Object.keys(point.state), point) });
  const sized = adoptSizes(system, state, point.value);
  const { centre, form: computed } = analyseHopf(sized, point.value, state, point.omega);
  const { c1 } = point;
  const form = { c1, mu2: point.mu2 ?? computed.mu2, beta2: 2 * c1[0], T2: point.T2 ?? computed.T2 };
  const delays = new Set(system.delaysAt(point.value).delays.filter((delay) => delay > 0));
  const [delay] = delays;
  const readsPast = system.dynamics.memory?.delayLabels.length;
  const times = ([re, im]: ComplexPair, factor: number): ComplexPair => [re * factor + 0, im * factor + 0];
  const coefficients = (factor: number): CentreCoefficients => ({
    g20: times(centre.g20, factor),
    g11: times(centre.g11, factor),
    g02: times(centre.g02, factor),
    g21: times(centre.g21, factor),
  });
  const scaled = {
    delay,
    ...coefficients(delay),
    c1: times(c1, delay),
    mu2: form.mu2 * delay,
    beta2: form.beta2 * delay,
    T2: form.T2,
  };
  return {
    ...point,
    ...coefficients(1),
    ...(delays.size === 1 && !readsPast ? { scaled } : {}),
    conclusion: conclude(setting, point, form, unstable),
  };
}

/** Every Hopf point of the diagram's equilibria, with its centre-manifold coefficients and what they mean. */
export function hopf<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: SwitchesOptions<NoInfer<State>, NoInfer<Parameter>>,
): HopfReport<State, Parameter> {
  const setting = settingOf(model, options, [...MODEL_OPTIONS, "vary"]);
  refuseForced(setting.system, "hopf");
  const { result: whole, systemOf } = diagramOf(model, { ...options, cycles: false });
  const { special, branches, ...rest } = whole;
  const equilibria = branches.flatMap(({ points }): Point[] => points);
  const points = special
    .filter((point) => point.type === "hopf")
    .map((point) =>
      report(
        { ...setting, system: systemOf(point) },
        point,
        equilibria.find((other) => other.special?.includes(point.id))?.unstable ?? null,
      ),
    );
  const { vary, warnings, failures, partial } = rest;
  const result = { ...headerOf("hopf", setting.system), vary, points, warnings, failures };
  return { ...result, ...(partial && { partial }) } as HopfReport<State, Parameter>;
}
