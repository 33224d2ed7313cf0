// A Hopf point from a close guess, by the secant method on Re λ(p) along the equilibrium.
import type { ComplexPair } from "../linalg/vector.js";
import type { System } from "../model/system.js";
import { Characteristic } from "./characteristic.js";
import { newton } from "./find.js";
import { Linearisation } from "./linearisation.js";
import { polishAny } from "./multiple-root.js";
import { analyseHopf, type Hopf } from "./normal-form.js";

const MAX_ITERATIONS = 30;
/** The first secant is this many times shorter than the reach. */
const FIRST_SECANT = 100;
/** A root whose frequency is off by more than this share is another one. */
const SAME_FREQUENCY = 0.05;
/** The `relative` error of a root or of the parameter. A root has so many `precisions` of the derivatives besides. */
const ERROR = { relative: 1e-13, precisions: 10 };

/** `reach` is how far the parameter may be from `value`. Returns nothing if no Hopf point is that near. */
export function locateHopf(
  system: System,
  guess: { value: number; state: Float64Array; omega: number },
  reach: number,
): (Hopf & { valueError: number }) | undefined {
  let { value, state } = guess;
  let root: ComplexPair = [0, guess.omega];
  let last: { value: number; growth: number } | undefined;
  for (let i = 0; i < MAX_ITERATIONS && Math.abs(value - guess.value) <= reach; i++) {
    const settled = newton(system, state, value, system.sizes);
    if (!settled || system.delaysAt(value).delays.some((delay) => delay < 0)) return undefined;
    state = settled;
    const units = state.map((x, k) => Math.max(Math.abs(x), system.sizes[k]));
    const found = polishAny(
      Characteristic.scaled(new Linearisation(system, state, value).terms(), units),
      root,
    );
    if (!found || Math.abs(found[1] / guess.omega - 1) > SAME_FREQUENCY) return undefined;
    root = found;
    const change = last ? (root[0] * (last.value - value)) / (root[0] - last.growth) : reach / FIRST_SECANT;
    const resolution = (ERROR.relative + ERROR.precisions * system.dynamics.precision) * root[1];
    if (Math.abs(root[0]) < resolution || Math.abs(change) < ERROR.relative * Math.abs(value)) {
      const hopf = analyseHopf(system, value, state, root[1]);
      return { ...hopf, valueError: (Math.abs(root[0]) + resolution) / Math.abs(hopf.form.rootSpeed[0]) };
    }
    last = { value, growth: root[0] };
    value += change;
  }
  return undefined;
}
