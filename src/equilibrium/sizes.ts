// A typical size for each state, in the model's own units, so that no result depends on those units.
// The equations give a natural size: the distance over which the Jacobian changes markedly or, if the model is linear in
// the state, the size at which it matters to the states it is coupled with. The state's own value serves where it is
// of that order. It does not at zero, nor far from the origin, as with a temperature in kelvin.

import { attempt } from "../errors.js";
import { bisect } from "../linalg/bisection.js";
import { ScaledLu } from "../linalg/lu.js";
import { dominates } from "../linalg/perron.js";
import { product } from "../linalg/vector.js";
import { anglesOf } from "../model/angles.js";
import { driftsOf } from "../model/drift.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";
import { Spectrum } from "./spectrum.js";

/** Sizes are sought between 10 to the power of minus and plus this, at first by bisection to half a decade. */
const DECADES = 64;
const HALVINGS = 8;
/** An entry of the Jacobian that moves by this share of itself has changed markedly. */
const MARKED = 0.5;
/** A change in the Jacobian below this share of an entry, or of the rates of the whole system, is of no account. */
const TRIFLING = 1e-6;
/** The search grows by this factor, which is too small to step over a whole wave of a periodic function. */
const GROWTH = 2;
/** A distance below this share of a state's value may be no more than the state's own error. */
const RESIDUE = 1e-9;
/** A state below this share of its natural size counts as being at zero. */
const NEGLIGIBLE = 1e-3;
/** A state above this multiple of its natural size says more about the origin than about the dynamics. */
const FAR = 4;
/** No size is below this share of the state, so that the state's rounding stays below the tolerances. */
export const FINEST = 1e-3;
/** The unit of a state at zero is this many times below its size, so that steps resolve where it vanishes. */
export const AT_ZERO = 5;

/** The couplings stay below this multiple of the rate, which leaves room below twice the rate for a change that matters. */
const COUPLING = 1.5;
/** The rate is doubled at most so often, which covers any ratio of rates that a double resolves. */
const MOST_DOUBLINGS = 52;
/** A difference of f is taken to be in error by this multiple of its usual error. */
const DIFFERENCE_NOISE = 1e3;

/** Linearises near `base`. An algebraic equation has no unit of its own, so it is scaled to be as fast as the system. */
function inRates(base: Linearisation, rate: number): (inputs: Float64Array) => Linearisation {
  const { system, state, value } = base;
  const { algebraic, rows, columns, inputs: sources } = system.dynamics;
  if (!algebraic.includes(true)) return (inputs) => new Linearisation(system, state, value, inputs);
  const own = new Float64Array(system.n);
  for (const [e, row] of rows.entries())
    if (algebraic[sources[columns[e]].state]) own[row] += Math.abs(base.entries[e]);
  const factors = own.map((size, i) => (algebraic[i] && size > 0 && rate > 0 ? rate / size : 1));
  return (inputs) => {
    const here = new Linearisation(system, state, value, inputs);
    for (const [e, row] of rows.entries()) here.entries[e] *= factors[row];
    for (const values of [here.f, here.slope]) values.set(product(values, factors));
    return here;
  };
}

/** The rate of the system. With algebraic equations in its loops, it is raised until it bounds their couplings too. */
function rateOf(base: Linearisation): number {
  const { system, state } = base;
  let rate = attempt(() => new Spectrum(base).rate) ?? 0;
  for (
    let k = 0;
    k < MOST_DOUBLINGS && rate > 0 && system.dynamics.algebraic.includes(true);
    k++, rate *= 2
  ) {
    const coupling = inRates(base, rate)(system.constantInputs(state)).jacobian(Math.abs);
    if (dominates(new Float64Array(system.n).fill(COUPLING * rate), coupling)) break;
  }
  return rate;
}

/** `input` is the one argument of f that moves: in x(t - τ) - x(t), two that moved together would cancel. */
function nonlinearSize(
  base: Linearisation,
  linearise: (inputs: Float64Array) => Linearisation,
  rate: number,
  weights: Float64Array,
  input: number,
): number {
  const { system, state, entries } = base;
  const { rows, columns, inputs: sources } = system.dynamics;
  const inputs = system.constantInputs(state);
  const { precision } = system.dynamics;
  const moved = (size: number): Linearisation => {
    const z = inputs.with(input, inputs[input] + size);
    const trial = linearise(z);
    // Where one term has grown large, rounding swamps the differences of the others. That is no change of theirs.
    for (let e = 0; precision > Number.EPSILON && e < entries.length; e++) {
      const unit = Math.max(Math.abs(z[columns[e]]), system.sizes[sources[columns[e]].state]);
      const noise = (DIFFERENCE_NOISE * precision * Math.abs(trial.f[rows[e]])) / unit;
      if (columns[e] !== input && Math.abs(trial.entries[e] - entries[e]) < noise)
        trial.entries[e] = entries[e];
    }
    return trial;
  };
  const doubled = new Float64Array(system.n).fill(2 * rate);
  /** Whether the change, divided by `share`, doubles the rates of the whole system. */
  const matters = (changed: Float64Array, share: number): boolean => {
    const enlarged = (entry: number, e: number): number =>
      Math.abs(entry) + Math.abs(changed[e] - entry) / share;
    // Weighted row sums settle most cases without an elimination.
    const sums = weights.map((weight) => 2 * rate * weight);
    for (let e = 0; e < entries.length; e++)
      sums[rows[e]] -= enlarged(entries[e], e) * weights[sources[columns[e]].state];
    return rate > 0 && !sums.every((room) => room > 0) && !dominates(doubled, base.jacobian(enlarged));
  };

  const differs = (decade: number): boolean =>
    !moved(10 ** decade).entries.every(
      (entry, e) => Math.abs(entry - entries[e]) <= TRIFLING * Math.abs(entries[e]),
    );
  const [, high] = bisect(differs, -DECADES, DECADES, HALVINGS);
  // An entry that happens to be near zero changes markedly at once, long before that matters. Such a distance is the
  // answer only if nothing else turns up.
  let trifling = Infinity;
  const unchanged = new Set(entries.keys());
  const least = RESIDUE * Math.abs(inputs[input]);
  for (let size = 10 ** high; size < 10 ** DECADES; size *= GROWTH) {
    const trial = moved(size);
    if (!trial.finite) return Math.min(trifling, size);
    if (matters(trial.entries, 1)) return size;
    const marked = [...unchanged].filter(
      (e) => entries[e] !== 0 && Math.abs(trial.entries[e] / entries[e] - 1) > MARKED,
    );
    if (marked.length === 0) continue;
    for (const e of marked) unchanged.delete(e);
    if (size <= least) continue;
    const without = entries.map((entry, e) => (marked.includes(e) ? 0 : entry));
    if (matters(without, TRIFLING)) return size;
    trifling = Math.min(trifling, size);
  }
  return trifling;
}

/** The size of each state as the equations suggest it near a state, whatever its value there. */
export function naturalSizes(system: System, state: Float64Array, value: number): Float64Array {
  const { n } = system;
  const own = state.map(Math.abs);
  const base = new Linearisation(system, state, value);
  if (!base.finite) return own.map((size) => size || 1);
  const rate = rateOf(base);
  const linearise = inRates(base, rate);
  const scaled = linearise(system.constantInputs(state));
  const sizes = new Float64Array(n).fill(Infinity);
  const coupling = scaled.jacobian(Math.abs);
  // In these weights, every row of the couplings sums to less than twice the rate.
  const ones = new Float64Array(n).fill(1);
  const solved = new ScaledLu(coupling.map((entry, k) => (k % (n + 1) === 0 ? 2 * rate : 0) - entry)).solve(
    ones,
  );
  const weights = solved.every((weight) => weight > 0 && weight < Infinity) ? solved : ones;
  system.dynamics.inputs.forEach(({ state: i }, k) => {
    sizes[i] = Math.min(sizes[i], nonlinearSize(scaled, linearise, rate, weights, k));
  });
  // A drift may cancel from the equations but for rounding. One that moves a state by its size at once is large.
  for (const { steps, pinned, rate: i } of rate > 0 ? driftsOf(system) : [])
    for (const { state: other, step } of steps)
      if (other !== pinned) sizes[i] = Math.min(sizes[i], (rate * sizes[other]) / Math.abs(step));
  for (let round = 0; round < 2 * n && sizes.includes(Infinity); round++) {
    const implied = sizes.map((size, i) => {
      if (size < Infinity || rate === 0) return size;
      const effects = sizes.map(
        (other, k) => (rate * Math.max(other, Math.min(own[k], FAR * other))) / coupling[k * n + i],
      );
      const causes = sizes.map((other, k) => (other < Infinity ? (coupling[i * n + k] * other) / rate : 0));
      const felt = Math.min(...effects);
      return felt < Infinity ? felt : Math.max(...causes) || Infinity;
    });
    if (implied.some((size, i) => size < sizes[i])) sizes.set(implied);
    else {
      const first = sizes.indexOf(Infinity);
      const driven = (Math.abs(scaled.slope[first]) * system.sizes[n]) / rate;
      sizes[first] = (driven < Infinity && driven > RESIDUE * own[first] && driven) || own[first] || 1;
    }
  }
  return sizes;
}

/** The system with the sizes that suit an equilibrium. */
export function adoptSizes(system: System, state: Float64Array, value: number): System {
  const resized = (rough: System): System => {
    const natural = naturalSizes(rough, state, value);
    const sizeOf = (x: number, i: number): number =>
      x > NEGLIGIBLE * natural[i] ? Math.min(x, Math.max(FAR * natural[i], FINEST * x)) : natural[i];
    return rough.withSizes(state.map(Math.abs).map(sizeOf), state.slice());
  };
  // Differences in a function model need a first estimate before they can give a good one.
  return resized(system.dynamics.precision > Number.EPSILON ? resized(system) : system);
}

/** The change of a state that counts as large where it has the value x. It grows as the state moves away. */
export function stateUnit(system: System, i: number, x: number): number {
  if (anglesOf(system).includes(i)) return 1;
  const { sizes, anchor } = system;
  const travelled = Math.max(sizes[i] + Math.abs(x - anchor[i]), FINEST * Math.abs(x));
  return Math.min(Math.max(Math.abs(x), sizes[i] / AT_ZERO), travelled);
}
