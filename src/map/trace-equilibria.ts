// A curve of bifurcations of equilibria as plain data.

import { reversed } from "../continuation/curve.js";
import { trace } from "../diagram/trace.js";
import { stabilityOf } from "../diagram/trace-equilibria.js";
import { coefficientsAt } from "../equilibrium/codimension-two.js";
import { linearisedAt } from "../equilibrium/linearisation.js";
import { LocusCurve, type LocusSeed, startLocus } from "../equilibrium/locus.js";
import type { Locus, LocusSample } from "../equilibrium/locus-chart.js";
import { pairsAt } from "../equilibrium/multiple-hopf.js";
import { attempt } from "../errors.js";
import { deflationAt } from "../ring/deflation.js";
import { endOf, type LocusStep, type MapSetting } from "./step.js";

/** At a special point, a root within this share of the watched strip from the axis is a critical one. */
const ON_AXIS = 1e-5;
function* traceLocus(setting: MapSetting, locus: Locus, start: LocusSample): Generator<LocusStep> {
  const { system, kind } = locus;
  const steps = trace(setting, new LocusCurve(locus), start, ({ sample, findings }) => {
    const { u, others, spectrum, omega, lyapunov, floor } = sample;
    const here = linearisedAt(system, u);
    const event = findings.find((finding) => finding.event)?.event;
    const place = { values: system.namedPlace(u), state: system.namedState(here.state) };
    const unstable = spectrum.countUnstable(
      others.filter(([re]) => re > (event || sample.singular ? -ON_AXIS * floor : 0)),
    );
    const singular =
      event?.type === "bogdanov-takens" || event?.type === "zero-hopf" || (sample.singular && omega === 0);
    const hopf = {
      omega: event?.type === "bogdanov-takens" ? 0 : omega,
      lyapunov: singular || lyapunov === undefined ? null : lyapunov + 0,
    };
    const multiple =
      locus.deflation || event?.omegas.some((other) => pairsAt(here.system, { ...here, omega: other }) > 1);
    return {
      point: { ...place, ...stabilityOf(spectrum, unstable), ...(kind === "hopf" ? hopf : {}) },
      special: event && { ...event, ...place, coefficients: multiple ? {} : coefficientsAt(here, event) },
    };
  });
  for (const { point, special, end } of steps) yield { point, special, end: end && endOf(end) };
}

/** The directions of the curve through a seed, and its type. The system of the `setting` has the sizes of this curve. */
export function equilibriumHalves(
  setting: MapSetting,
  seed: LocusSeed,
): { type: Locus["kind"]; halves: Iterable<LocusStep>[] } {
  const { system } = setting;
  const { locus, sample } = startLocus(system, {
    ...seed,
    deflation: attempt(() => deflationAt(system, seed)),
  });
  const senses = seed.kind === "hopf" && seed.omega === 0 ? [sample] : [sample, reversed(sample)];
  return { type: locus.kind, halves: senses.map((first) => traceLocus(setting, locus, first)) };
}
