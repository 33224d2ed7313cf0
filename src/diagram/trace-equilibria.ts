// A branch of equilibria as plain data.

import { negativeState } from "../cycle/birth.js";
import type { EquilibriumSample } from "../equilibrium/chart.js";
import { EquilibriumCurve } from "../equilibrium/curve.js";
import { analyseHopf, coefficientErrors, type Hopf, type NormalForm } from "../equilibrium/normal-form.js";
import type { Spectrum } from "../equilibrium/spectrum.js";
import type { Bifurcation, EquilibriumPoint, HopfPoint } from "../io/results.js";
import type { Setting } from "../jobs/options.js";
import { type ComplexPair, dot, modulus } from "../linalg/vector.js";
import { turnedTowards } from "../model/angles.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";
import { traceAudited } from "./audit/second-pass.js";
import { locationWarnings, type Traced } from "./trace.js";

export type TracedEquilibrium = Traced<EquilibriumPoint, EquilibriumSample>;

/** The promised accuracy of Hopf, fold and branch points. */
const PROMISED = 1e-8;
/** The promised accuracy of the Lyapunov coefficient of a text model. */
const PROMISED_COEFFICIENT = 1e-6;
/** A located critical root is off the axis by less than this share of the strip that is watched for crossings. */
const ON_AXIS = 1e-9;

export const UNCOUNTED_ROOTS =
  "The essential spectrum is on, beyond or within a hair of the imaginary axis, so the unstable roots are infinitely " +
  "many or too many to count. There, unstable is null.";

/** The fields that say how stable an equilibrium with so many `unstable` roots is. */
export function stabilityOf(
  { essential, countable }: Spectrum,
  unstable: number,
): Pick<EquilibriumPoint, "unstable" | "essential"> {
  return { unstable: countable ? unstable : null, ...(essential > -Infinity ? { essential } : {}) };
}

/** Each state is measured against itself and the share `floor` of its size. */
export function sameState(system: System, a: Values, b: Values, tolerance: number, floor = 1): boolean {
  const first = system.stateOf(a);
  return turnedTowards(system, system.stateOf(b), first).every(
    (x, i) => Math.abs(first[i] - x) <= tolerance * (Math.abs(first[i]) + floor * system.sizes[i]),
  );
}

/** The normal form without the figures that are no larger than their errors: zero for Re c1, and NaN for all of c1. */
function trustedForm(system: System, hopf: Hopf, valueError: number): NormalForm & { lyapunovError: number } {
  const { form, omega, eigenvector } = hopf;
  const errors = coefficientErrors(system, hopf, valueError);
  const lyapunovError =
    errors.real / (omega * (dot(eigenvector.re, eigenvector.re) + dot(eigenvector.im, eigenvector.im)));
  if (Math.abs(form.c1[0]) > errors.real) return { ...form, lyapunovError };
  if (modulus(form.c1) > errors.whole)
    return {
      ...form,
      lyapunov: 0,
      lyapunovError,
      c1: [0, form.c1[1]],
      mu2: 0,
      beta2: 0,
      T2: -form.c1[1] / omega,
    };
  const none = Number.NaN;
  return { ...form, lyapunov: none, lyapunovError: none, c1: [none, none], mu2: none, beta2: none, T2: none };
}

export function hopfPoint(system: System, hopf: Hopf, valueError: number, multiplicity = 1): HopfPoint {
  const { lyapunov, lyapunovError, c1, rootSpeed, mu2, beta2, T2 } = trustedForm(system, hopf, valueError);
  const real = (x: number): number | null => (multiplicity === 1 && Number.isFinite(x) ? x + 0 : null);
  const complex = ([re, im]: ComplexPair): ComplexPair | null =>
    real(re + im) === null ? null : [re + 0, im + 0];
  const negative = negativeState(system, hopf);
  const note =
    multiplicity > 1
      ? `${multiplicity} pairs of roots cross together with one frequency, as a symmetry makes them.`
      : negative && `Its cycles would make ${negative} negative.`;
  return {
    type: "hopf",
    value: hopf.value,
    valueError,
    state: system.namedState(hopf.state),
    omega: hopf.omega,
    lyapunov: real(lyapunov),
    lyapunovError: real(lyapunovError),
    c1: complex(c1),
    rootSpeed: complex(rootSpeed),
    mu2: real(mu2),
    beta2: real(beta2),
    T2: real(T2),
    ...(multiplicity > 1 ? { multiplicity } : {}),
    ...(note ? { note } : {}),
  };
}

function hopfWarnings(system: System, point: HopfPoint, { form }: Hopf): string[] {
  const { value, lyapunov, lyapunovError, multiplicity } = point;
  const subject = `The Hopf point${system.showValue(value)}`;
  if (multiplicity) return [`${subject} is multiple, so it has no simple normal form.`];
  if (!Number.isFinite(form.lyapunov))
    return [`${subject} has no normal form: it is resonant, or the model is not smooth there.`];
  if (!lyapunov)
    return [`${subject} is degenerate: its Lyapunov coefficient is zero within its error, and has no sign.`];
  const share = (lyapunovError ?? 0) / Math.abs(lyapunov);
  if (share <= PROMISED_COEFFICIENT || system.model.text === undefined) return [];
  return [`${subject} has a Lyapunov coefficient with a relative error of up to ${share.toPrecision(1)}.`];
}

export function traceEquilibria(
  setting: Setting,
  start: EquilibriumSample,
  curve = new EquilibriumCurve(setting.system, setting.range, start.firstStep),
): Generator<TracedEquilibrium> {
  const { system, range } = setting;
  let counted = 0;
  let last: EquilibriumSample | undefined;
  return traceAudited(setting, curve, start, ({ sample, findings, requested }) => {
    const { u, roots, spectrum } = sample;
    const value = u[0] + 0;
    const state = system.namedState(u.subarray(1));
    const bifurcations: Bifurcation[] = [];
    const warnings: string[] = [];
    for (const { event, zero } of findings) {
      if (event?.type === "jump") {
        warnings.push(
          `Roots jump across the imaginary axis${system.showValue(value)}, where the model is not smooth.`,
        );
      } else if (event?.type === "hopf") {
        const hopf = analyseHopf(system, value, u.slice(1), event.omega);
        const point = hopfPoint(system, hopf, zero.uncertainty, event.multiplicity);
        bifurcations.push(point);
        warnings.push(...hopfWarnings(system, point, hopf));
      } else if (event) bifurcations.push({ type: event.type, value, valueError: zero.uncertainty, state });
    }
    warnings.push(...bifurcations.flatMap((point) => locationWarnings(setting, point, PROMISED)));
    // At a bifurcation the critical roots lie on the axis, on whichever side rounding has left them.
    const critical = findings.length > 0 || sample.singular ? -ON_AXIS * sample.floor : 0;
    const surely = spectrum.countUnstable(roots.filter(([re]) => re > critical));
    // Elsewhere within the range, a root that sinks into rounding, as on the way to infinity, has not crossed.
    const ordinary = critical === 0 && value !== range.low && value !== range.high;
    const possibly = ordinary ? roots.filter((root) => root[0] >= -spectrum.noise(root)).length : surely;
    const unstable = Math.max(surely, Math.min(counted, possibly));
    counted = unstable;
    if (!spectrum.countable) warnings.push(UNCOUNTED_ROOTS);
    if (last && last.incomplete !== sample.incomplete)
      warnings.push(
        `The search for Hopf points stops${system.showValue((sample.incomplete ? last : sample).u[0])}. Beyond it they may pile up without end.`,
      );
    last = sample;
    return { point: { value, state, ...stabilityOf(spectrum, unstable) }, bifurcations, requested, warnings };
  });
}
