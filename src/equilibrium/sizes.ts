// A typical size for each state, in the model's own units, so that no result depends on those units.
// A state at zero has no size of its own. It gets the distance over which the Jacobian changes markedly or, if the
// model is linear in it, the size at which it matters to the states it is coupled with.
import { dominates } from "../linalg/perron.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";
import { Spectrum } from "./spectrum.js";

/** Sizes are sought between 10 to the power of minus and plus this. */
const DECADES = 64;

/** The least size at which `changed` holds, within a factor of 1.4; infinite if there is none. */
function threshold(changed: (size: number) => boolean): number {
  let [low, high] = [-DECADES, DECADES];
  let found = false;
  for (let i = 0; i < 10; i++) {
    const middle = (low + high) / 2;
    if (changed(10 ** middle)) [high, found] = [middle, true];
    else low = middle;
  }
  return found ? 10 ** high : Infinity;
}

/** A change in the Jacobian below this share of the rates of the whole system is of no account. */
const TRIFLING = 1e-6;

function nonlinearSize(base: Linearisation, rate: number, index: number): number {
  const { system, state, value, entries } = base;
  const moved = (size: number): Linearisation =>
    new Linearisation(
      system,
      state.map((x, i) => (i === index ? x + size : x)),
      value,
    );
  const ofOneEntry = threshold((size) =>
    moved(size).entries.some((entry, e) => entries[e] !== 0 && !(Math.abs(entry / entries[e] - 1) < 0.5)),
  );
  const doubled = new Float64Array(system.n).fill(2 * rate);
  /** The size at which the change, divided by `share`, doubles the rate. An overflow is no evidence of that. */
  const ofAll = (share: number): number => {
    const size = threshold((trial) => {
      const magnified = (entry: number, e: number): number =>
        Math.abs(entries[e]) + Math.abs(entry - entries[e]) / share;
      return !dominates(doubled, moved(trial).jacobian(magnified));
    });
    return rate > 0 && size < Infinity && moved(size).finite ? size : Infinity;
  };
  // An entry that happens to be near zero changes at once, so the rates of the whole system set a lower limit.
  const least = ofAll(TRIFLING);
  return Math.min(ofAll(1), Math.max(ofOneEntry, least < Infinity ? least : 0));
}

/** The size of each state as the equations suggest it near a state, whatever its value there. */
export function naturalSizes(system: System, state: Float64Array, value: number): Float64Array {
  const { n, guess } = system;
  const own = state.map((x, i) => Math.max(Math.abs(x), Math.abs(guess[i])));
  const base = new Linearisation(system, state, value);
  if (!base.finite) return own.map((size) => size || 1);
  const { rate } = new Spectrum(base);
  const sizes = state.map((_, i) => nonlinearSize(base, rate, i));
  const coupling = base.jacobian(Math.abs);
  for (let round = 0; round < 2 * n && sizes.includes(Infinity); round++) {
    const implied = sizes.map((size, i) => {
      if (size < Infinity || rate === 0) return size;
      const effects = sizes.map(
        (other, k) => (rate * Math.max(other, Math.abs(state[k]))) / coupling[k * n + i],
      );
      const causes = sizes.map((other, k) => (other < Infinity ? (coupling[i * n + k] * other) / rate : 0));
      const felt = Math.min(...effects);
      return felt < Infinity ? felt : Math.max(...causes) || Infinity;
    });
    if (implied.some((size, i) => size < sizes[i])) sizes.set(implied);
    else {
      const first = sizes.indexOf(Infinity);
      const driven = (Math.abs(base.slope[first]) * system.sizes[n]) / rate;
      sizes[first] = own[first] || (driven < Infinity && driven) || 1;
    }
  }
  return sizes;
}

/** A state below this share of its natural size counts as being at zero. */
const NEGLIGIBLE = 1e-3;

/** Gives the system the sizes that suit an equilibrium. */
export function adoptSizes(system: System, state: Float64Array, value: number): void {
  // Differences in a function model need a first estimate before they can give a good one.
  for (let pass = system.dynamics.precision > Number.EPSILON ? 2 : 1; pass > 0; pass--) {
    const natural = naturalSizes(system, state, value);
    system.sizes.set(state.map((x, i) => (Math.abs(x) > NEGLIGIBLE * natural[i] ? Math.abs(x) : natural[i])));
  }
}
