// A branch of cycles as plain data.
import { PROMISED } from "../cycle/accuracy.js";
import { familyOf, hopfSample } from "../cycle/birth.js";
import type { CycleSample } from "../cycle/chart.js";
import { PERIOD } from "../cycle/collocation.js";
import { CycleCurve } from "../cycle/curve.js";
import { LISTED_MODULUS } from "../cycle/floquet.js";
import { extremes } from "../cycle/orbit.js";
import { improve, verify } from "../cycle/verify.js";
import type { Hopf } from "../equilibrium/normal-form.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import { significance } from "../model/system.js";
import type { Setting } from "./options.js";
import { profileOf } from "./profile.js";
import type { Bifurcation, CyclePoint, Multipliers } from "./results.js";
import { locationWarnings, type Traced, trace } from "./trace.js";

export type TracedCycle = Traced<CyclePoint, CycleSample>;

/** How far beyond the unit circle a multiplier must be to count as unstable: in general, and at a bifurcation. */
const MARGIN = { regular: 1e-9, critical: 1e-4 };

export function multipliersOf({ floquet, accuracy }: CycleSample, critical = false): Multipliers {
  const margin = critical
    ? MARGIN.critical
    : Math.max(MARGIN.regular, Math.min(1e-6, accuracy.operatorError / 30));
  return {
    multipliers: floquet.multipliers.map(([re, im]): ComplexPair => [re + 0, im + 0]),
    unstable: floquet.multipliers.filter((multiplier) => modulus(multiplier) > 1 + margin).length,
    error: accuracy.multiplierError,
    ...(floquet.floor > LISTED_MODULUS ? { multiplierFloor: floquet.floor } : {}),
  };
}

/** Yields the branch from a Hopf point, and returns the Hopf point that it ends at, if it does. */
export function* traceCycles(setting: Setting, hopf: Hopf): Generator<TracedCycle, Hopf | undefined> {
  const { system, range, mesh } = setting;
  const family = familyOf(system, hopf, mesh);
  const curve = new CycleCurve(family, range);
  yield* trace(setting, curve, hopfSample(family, hopf), ({ findings, requested, ...visit }) => {
    const exact = findings.length === 0 && (requested || [range.low, range.high].includes(visit.sample.u[0]));
    const { sample, confirmed } = exact
      ? verify(family, visit.sample)
      : { sample: improve(family, visit.sample), confirmed: true };
    const { min, max } = extremes(sample, family.logarithmic);
    const point: CyclePoint = {
      value: sample.u[0] + 0,
      period: sample.u[PERIOD],
      min: system.namedState(min),
      max: system.namedState(max),
      ...multipliersOf(sample, findings.length > 0),
      ...(requested ? { profile: profileOf(family, sample) } : {}),
    };
    const { value, period, multipliers } = point;
    const bifurcations = findings.flatMap(({ event, zero }): Bifurcation[] => {
      const orbit = {
        period,
        min: point.min,
        max: point.max,
        multipliers,
        profile: profileOf(family, sample),
      };
      const valueError =
        zero.uncertainty +
        sample.accuracy.orbitError * Math.min(system.sizes[system.n], significance(range, value));
      return event ? [{ ...event, value, valueError, ...orbit }] : [];
    });
    const warnings = bifurcations.flatMap((bifurcation) =>
      locationWarnings(setting, bifurcation, PROMISED.bifurcation),
    );
    if (!confirmed) {
      warnings.push(
        `The orbit${system.showValue(value)} may miss the promised accuracy: finer meshes do not confirm it.`,
      );
    }
    return { point, bifurcations, requested, warnings };
  });
  return curve.lastHopf;
}
