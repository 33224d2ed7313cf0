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

/** The largest modulus. A peer lists the trivial multiplier too, which is the one nearest 1. */
function principal(multipliers, trivial) {
  const gaps = multipliers.map(([re, im]) => Math.hypot(re - 1, im));
  const skipped = trivial ? gaps.indexOf(Math.min(...gaps)) : -1;
  return Math.max(0, ...multipliers.map(([re, im], k) => (k === skipped ? 0 : Math.hypot(re, im))));
}

/**
 * The median errors of the period and of the principal multiplier, over orbits spread along a branch. Each is measured
 * against the orbit that `at` gives for its parameter value, which is refined until two meshes agree.
 */
export function errorsOf({ model, options }, orbits, { trivial }) {
  const [low, high] = Object.values(options.vary)[0];
  const inside = orbits.filter(({ value }) => value > low && value < high);
  const chosen = Array.from(
    { length: SAMPLES },
    (_, k) => inside[Math.floor(((k + 1) * inside.length) / (SAMPLES + 1))],
  );
  const exact = diagram(model, { ...options, at: chosen.map(({ value }) => value) }).at;
  const errors = chosen.map(({ value, period, multipliers }) => {
    const [nearest] = exact
      .filter((point) => point.value === value && point.period)
      .sort((a, b) => Math.abs(a.period - period) - Math.abs(b.period - period));
    if (!nearest) return [Infinity, Infinity];
    const modulus = principal(nearest.multipliers, false);
    return [
      Math.abs(period / nearest.period - 1),
      Math.abs(principal(multipliers, trivial) - modulus) / Math.max(1, modulus),
    ];
  });
  return {
    period: median(errors.map(([error]) => error)),
    multiplier: median(errors.map(([, error]) => error)),
  };
}

export function checkOrbits(name, work, orbits, trivial = true) {
  const { period, multiplier } = errorsOf(work, orbits, { trivial });
  agree(
    period < 1e-3 && multiplier < 1e-2,
    `${name}: the periods differ by ${period.toPrecision(1)}, and the multipliers by ${multiplier.toPrecision(1)}`,
  );
}
