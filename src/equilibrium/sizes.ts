// A typical size for each state, in the model's own units, so that no result depends on those units.
// A state at zero has no size of its own. It gets the distance over which the Jacobian changes markedly or, if the
// model is linear in it, the size at which it matters to the states it is coupled with.
import { ScaledLu } from "../linalg/lu.js";
import { dominates } from "../linalg/perron.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";
import { Spectrum } from "./spectrum.js";

/** Sizes are sought between 10 to the power of minus and plus this. */
const DECADES = 64;

/** A change in the Jacobian below this share of an entry, or of the rates of the whole system, is of no account. */
const TRIFLING = 1e-6;
/** The search grows by this factor, which is too small to step over a whole wave of a periodic function. */
const GROWTH = 2;

/** `input` is the one argument of f that moves: in x(t - τ) - x(t), two that moved together would cancel. */
function nonlinearSize(base: Linearisation, rate: number, weights: Float64Array, input: number): number {
  const { system, state, value, entries } = base;
  const { rows, columns, inputs: sources } = system.dynamics;
  const inputs = system.constantInputs(state);
  const moved = (size: number): Linearisation =>
    new Linearisation(system, state, value, inputs.with(input, inputs[input] + size));
  const doubled = new Float64Array(system.n).fill(2 * rate);
  /** Whether the change, divided by `share`, doubles the rates of the whole system. */
  const matters = (trial: Linearisation, share: number): boolean => {
    const enlarged = (entry: number, e: number): number =>
      Math.abs(entries[e]) + Math.abs(entry - entries[e]) / share;
    // Weighted row sums settle most cases without an elimination.
    const sums = weights.map((weight) => 2 * rate * weight);
    for (let e = 0; e < entries.length; e++)
      sums[rows[e]] -= enlarged(trial.entries[e], e) * weights[sources[columns[e]].state];
    return rate > 0 && !sums.every((room) => room > 0) && !dominates(doubled, trial.jacobian(enlarged));
  };

  let [low, high] = [-DECADES, DECADES];
  for (let i = 0; i < 8; i++) {
    const middle = (low + high) / 2;
    const same = moved(10 ** middle).entries.every(
      (entry, e) => Math.abs(entry - entries[e]) <= TRIFLING * Math.abs(entries[e]),
    );
    if (same) low = middle;
    else high = middle;
  }
  let marked = Infinity;
  for (let size = 10 ** high; size < 10 ** DECADES; size *= GROWTH) {
    const trial = moved(size);
    if (!trial.finite) return Math.min(marked, size);
    for (let e = 0; e < entries.length && marked === Infinity; e++)
      if (entries[e] !== 0 && Math.abs(trial.entries[e] / entries[e] - 1) > 0.5) marked = size;
    // An entry that happens to be near zero changes markedly at once, long before that matters.
    if (matters(trial, marked < Infinity ? TRIFLING : 1)) return size;
  }
  return marked;
}

/** The size of each state as the equations suggest it near a state, whatever its value there. */
export function naturalSizes(system: System, state: Float64Array, value: number): Float64Array {
  const { n, guess } = system;
  const own = state.map((x, i) => Math.max(Math.abs(x), Math.abs(guess[i])));
  const base = new Linearisation(system, state, value);
  if (!base.finite) return own.map((size) => size || 1);
  const { rate } = new Spectrum(base);
  const sizes = new Float64Array(n).fill(Infinity);
  const coupling = base.jacobian(Math.abs);
  // In these weights, every row of the couplings sums to less than twice the rate.
  const ones = new Float64Array(n).fill(1);
  const solved = new ScaledLu(
    coupling.map((entry, k) => (k % (n + 1) === 0 ? 2 * rate : 0) - entry),
    ones,
  ).solve(ones);
  const weights = solved.every((weight) => weight > 0 && weight < Infinity) ? solved : ones;
  system.dynamics.inputs.forEach(({ state: i }, k) => {
    sizes[i] = Math.min(sizes[i], nonlinearSize(base, rate, weights, k));
  });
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
