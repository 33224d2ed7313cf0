// A homoclinic curve as plain data.

import { HomoclinicCurve, startHomoclinic } from "../cycle/homoclinic.js";
import { type HomoclinicSample, turned } from "../cycle/homoclinic-chart.js";
import { familyAt, type Homoclinic } from "../cycle/homoclinic-orbit.js";
import type { Target } from "../cycle/locus.js";
import type { CycleSeed } from "../cycle/locus-start.js";
import { trace } from "../diagram/trace.js";
import { outlineOf } from "../diagram/trace-cycles.js";
import type { Seed } from "./seeds.js";
import { endOf, type LocusStep, type MapSetting } from "./step.js";
import type { CycleRequest } from "./trace-cycles.js";

function seedAt(locus: Homoclinic, { u, orbit: sample, free, error }: HomoclinicSample): Seed<CycleSeed> {
  const { system } = locus;
  const family = familyAt(locus, free, u);
  return {
    type: "homoclinic",
    point: { values: system.namedPlace(u), ...outlineOf({ family, sample }), error },
    sizes: system.sizes,
    start: { kind: "homoclinic", free, other: u[1 - free], family, sample },
  };
}

/** The first step offers the `others`. A curve that ends a little beyond its last orbit has that end as a further point. */
function* traceHomoclinic(
  setting: MapSetting,
  locus: Homoclinic,
  first: HomoclinicSample,
  targets: readonly Target[],
  others: readonly Seed[],
): Generator<LocusStep> {
  const { system } = locus;
  const curve = new HomoclinicCurve(locus, first, targets, setting.wanted);
  let seeds = others;
  for (const { sample, end } of trace(setting, curve, first, () => ({}))) {
    const { point, start: orbit } = seedAt(locus, sample);
    const { limit } = curve;
    yield { point, orbit, seeds, end: limit || !end ? undefined : endOf(end) };
    seeds = [];
    if (!limit || !end) continue;
    const last = {
      ...point,
      values: system.namedPlace(limit.place),
      error: Math.max(limit.error, sample.error),
    };
    const { target } = limit;
    if (!target) yield { point: last, end: endOf(end) };
    else {
      const [state, special] = [system.namedState(target.state), target.id];
      yield { point: { ...last, min: state, max: state, special }, end: { ...endOf(end), special } };
    }
  }
}

/** The two directions of the curve through a seed. */
export function homoclinicHalves({ setting, seed, targets }: CycleRequest): Iterable<LocusStep>[] {
  const { locus, samples } = startHomoclinic(setting.system, seed);
  const [sample, ...loops] = samples;
  if (!sample) return [];
  const others = loops.map((loop) => seedAt(locus, loop));
  return [sample, turned(sample)].map((first, k) =>
    traceHomoclinic(setting, locus, first, targets, k ? [] : others),
  );
}
