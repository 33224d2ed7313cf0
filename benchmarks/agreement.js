// Checks that a peer and Hopfline have computed the same thing, before any time is reported.
import { diagram } from "hopfline";
import { median } from "./measure.js";
import { hopfPoints } from "./workloads.js";

const SAMPLES = 9;

export function agree(condition, what) {
  if (!condition) throw new Error(`${what}, so no time is reported.`);
}

export function checkHopf(name, result, values) {
  const own = hopfPoints(result);
  agree(
    own.length === values.length && own.every(({ value }, k) => Math.abs(value / values[k] - 1) < 1e-6),
    `${name}: the Hopf points ${own.map(({ value }) => value)} and ${values} differ`,
  );
}

/** The largest modulus. A peer lists the `trivial` multipliers too, which are those nearest 1. */
function principal(multipliers, trivial) {
  const gap = ([re, im]) => Math.hypot(re - 1, im);
  const others = multipliers.toSorted((a, b) => gap(a) - gap(b)).slice(trivial);
  return Math.max(0, ...others.map(([re, im]) => Math.hypot(re, im)));
}

/**
 * The median errors of the period and of the principal multiplier, over orbits spread along a branch. Each is measured
 * against the orbit that `at` gives for its parameter value, which is refined until two meshes agree. If the work names a
 * `state`, the error of its maximum is measured too, relative to its swing.
 */
export function errorsOf({ model, options, state }, orbits, { trivial }) {
  const [low, high] = Object.values(options.vary)[0];
  const inside = orbits.filter(({ value }) => value > low && value < high);
  const chosen = Array.from(
    { length: SAMPLES },
    (_, k) => inside[Math.floor(((k + 1) * inside.length) / (SAMPLES + 1))],
  );
  const exact = diagram(model, { ...options, at: chosen.map(({ value }) => value) }).at;
  const errors = chosen.map(({ value, period, multipliers, max }) => {
    const peakError = (point) =>
      state ? Math.abs(max[state] - point.max[state]) / (point.max[state] - point.min[state]) : 0;
    const distance = (point) => Math.abs(period / point.period - 1) + peakError(point);
    const [nearest] = exact
      .filter((point) => point.value === value && point.period)
      .sort((a, b) => distance(a) - distance(b));
    if (!nearest) return [Infinity, Infinity, Infinity];
    const modulus = principal(nearest.multipliers, 0);
    return [
      Math.abs(period / nearest.period - 1),
      Math.abs(principal(multipliers, trivial) - modulus) / Math.max(1, modulus),
      peakError(nearest),
    ];
  });
  return {
    period: median(errors.map(([error]) => error)),
    multiplier: median(errors.map(([, error]) => error)),
    peak: median(errors.map(([, , error]) => error)),
  };
}

export function checkOrbits(name, work, orbits, trivial = 1) {
  const { period, multiplier, peak } = errorsOf(work, orbits, { trivial });
  agree(
    period < 1e-3 && multiplier < 1e-2,
    `${name}: the periods differ by ${period.toPrecision(1)}, and the multipliers by ${multiplier.toPrecision(1)}`,
  );
  agree(peak < 1e-3, `${name}: the maxima of ${work.state} differ by ${peak.toPrecision(1)} of its swing`);
}
