// A branch of equilibria as plain data.

import { negativeState } from "../cycle/birth.js";
import type { EquilibriumSample } from "../equilibrium/chart.js";
import { EquilibriumCurve } from "../equilibrium/curve.js";
import { analyseHopf, type Hopf } from "../equilibrium/normal-form.js";
import { type ComplexPair, modulus } from "../linalg/vector.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";
import type { Setting } from "./options.js";
import type { Bifurcation, EquilibriumPoint, HopfPoint } from "./results.js";
import { locationWarnings, type Traced, trace } from "./trace.js";

export type TracedEquilibrium = Traced<EquilibriumPoint, EquilibriumSample>;

/** The promised accuracy of Hopf, fold and branch points. */
const PROMISED = 1e-8;
/** A real part of c1 below this share of its modulus has no sign that can be trusted. */
const DEGENERATE = 1e-7;

export function sameState({ model, sizes }: System, a: Values, b: Values, tolerance: number): boolean {
  return model.states.every(
    (name, i) => Math.abs(a[name] - b[name]) <= tolerance * (Math.abs(a[name]) + sizes[i]),
  );
}

export function hopfPoint(system: System, hopf: Hopf, valueError: number, multiplicity = 1): HopfPoint {
  const { lyapunov, c1, rootSpeed, mu2, beta2, T2 } = hopf.form;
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
    c1: complex(c1),
    rootSpeed: complex(rootSpeed),
    mu2: real(mu2),
    beta2: real(beta2),
    T2: real(T2),
    ...(multiplicity > 1 ? { multiplicity } : {}),
    ...(note ? { note } : {}),
  };
}

function hopfWarnings(system: System, { value, c1, multiplicity }: HopfPoint): string[] {
  const subject = `The Hopf point${system.showValue(value)}`;
  if (multiplicity) return [`${subject} is multiple, so it has no simple normal form.`];
  if (!c1) return [`${subject} has no normal form: it is resonant, or the model is not smooth there.`];
  if (Math.abs(c1[0]) > DEGENERATE * modulus(c1)) return [];
  return [
    `${subject} is degenerate: its Lyapunov coefficient is zero within rounding, and its sign means nothing.`,
  ];
}

export function traceEquilibria(setting: Setting, start: EquilibriumSample): Generator<TracedEquilibrium> {
  const { system, range } = setting;
  return trace(
    setting,
    new EquilibriumCurve(system, range, start.firstStep),
    start,
    ({ sample, findings, requested }) => {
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
          const point = hopfPoint(
            system,
            analyseHopf(system, value, u.slice(1), event.omega),
            zero.uncertainty,
            event.multiplicity,
          );
          bifurcations.push(point);
          warnings.push(...hopfWarnings(system, point));
        } else if (event) bifurcations.push({ type: event.type, value, valueError: zero.uncertainty, state });
      }
      warnings.push(...bifurcations.flatMap((point) => locationWarnings(setting, point, PROMISED)));
      // At a bifurcation the critical roots lie on the axis, on whichever side rounding has left them.
      const critical = findings.length > 0 || sample.singular ? -1e-9 * sample.floor : 0;
      const unstable = spectrum.countUnstable(roots.filter(([re]) => re > critical));
      return { point: { value, state, unstable }, bifurcations, requested, warnings };
    },
  );
}
