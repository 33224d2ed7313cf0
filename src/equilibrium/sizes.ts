// A typical size for each state, in the model's own units, so that no result depends on those units.
// The equations give a natural size: the distance over which the Jacobian changes markedly or, if the model is linear in
// the state, the size at which it matters to the states it is coupled with. The state's own value serves where it is
// of that order. It does not at zero, nor far from the origin, as with a temperature in kelvin.

import { attempt } from "../errors.js";
import { dominatesSparse } from "../linalg/perron.js";
import { factored, type SparseMatrix, withVector } from "../linalg/sparse.js";
import { product } from "../linalg/vector.js";
import { anglesOf } from "../model/angles.js";
import { driftsOf } from "../model/drift.js";
import type { System } from "../model/system.js";
import { Linearisation } from "./linearisation.js";
import { NonlinearSizes, RESIDUE } from "./nonlinear-sizes.js";
import { Spectrum } from "./spectrum.js";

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
/** A state is as good as linear if its nonlinear size is this many times its value, and the change that another state feels. */
const AS_LINEAR = 1e6;
/** The rate is doubled at most so often, which covers any ratio of rates that a double resolves. */
const MOST_DOUBLINGS = 52;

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
    const coupling = inRates(base, rate)(system.constantInputs(state)).couplings();
    if (dominatesSparse(new Float64Array(system.n).fill(COUPLING * rate), coupling)) break;
  }
  return rate;
}

/** The sizes of the states in which the model is linear, as far as they follow from those next to them. */
function impliedSizes(
  sizes: Float64Array,
  own: Float64Array,
  coupling: SparseMatrix,
  rate: number,
): Float64Array {
  const { size, rows, columns, values } = coupling;
  const sums = new Map<number, number>();
  values.forEach((value, e) => {
    const key = rows[e] * size + columns[e];
    if (value > 0 && sizes[rows[e]] < Infinity !== sizes[columns[e]] < Infinity)
      sums.set(key, (sums.get(key) ?? 0) + value);
  });
  const [felt, caused] = [new Float64Array(size).fill(Infinity), new Float64Array(size)];
  for (const [key, sum] of sums) {
    const [i, j] = [Math.floor(key / size), key % size];
    if (sizes[j] < Infinity) caused[i] = Math.max(caused[i], (sum * sizes[j]) / rate);
    else felt[j] = Math.min(felt[j], (rate * Math.max(sizes[i], Math.min(own[i], FAR * sizes[i]))) / sum);
  }
  return sizes.map((known, i) =>
    known < Infinity ? known : felt[i] < Infinity ? felt[i] : caused[i] || Infinity,
  );
}

/** The last sizes that were found for each system. A guess is often an equilibrium already. */
const latest = new WeakMap<System, { state: Float64Array; value: number; sizes: Float64Array }>();

/** The size of each state as the equations suggest it near a state, whatever its value there. */
export function naturalSizes(system: System, state: Float64Array, value: number): Float64Array {
  const known = latest.get(system);
  if (known?.value === value && known.state.every((x, i) => x === state[i])) return known.sizes.slice();
  const sizes = measuredSizes(system, state, value);
  latest.set(system, { state: state.slice(), value, sizes: sizes.slice() });
  return sizes;
}

function measuredSizes(system: System, state: Float64Array, value: number): Float64Array {
  const { n } = system;
  const own = state.map(Math.abs);
  const base = new Linearisation(system, state, value);
  if (!base.finite) return own.map((size) => size || 1);
  const rate = rateOf(base);
  const linearise = inRates(base, rate);
  const scaled = linearise(system.constantInputs(state));
  const coupling = scaled.couplings();
  // In these weights, every row of the couplings sums to less than twice the rate.
  const ones = new Float64Array(n).fill(1);
  const negated = { ...coupling, values: coupling.values.map((entry) => -entry) };
  const solved = factored(withVector(negated, new Float64Array(n).fill(2 * rate))).solve(ones);
  const weights = solved.every((weight) => weight > 0 && weight < Infinity) ? solved : ones;
  const sizes = new NonlinearSizes(scaled, linearise, rate, weights).find();
  // A term that is all but switched off gives a huge size, although the state acts on others long before.
  const nonlinear = sizes.slice();
  coupling.values.forEach((entry, e) => {
    const [i, j] = [coupling.rows[e], coupling.columns[e]];
    if (
      rate > 0 &&
      entry * nonlinear[j] > AS_LINEAR * rate * Math.max(nonlinear[i], own[i]) &&
      nonlinear[j] > AS_LINEAR * own[j]
    )
      sizes[j] = Infinity;
  });
  // A drift may cancel from the equations but for rounding. One that moves a state by its size at once is large.
  for (const { steps, pinned, rate: i } of rate > 0 ? driftsOf(system) : [])
    for (const { state: other, step } of steps)
      if (other !== pinned) sizes[i] = Math.min(sizes[i], (rate * sizes[other]) / Math.abs(step));
  for (let round = 0; round < 2 * n && sizes.includes(Infinity); round++) {
    const implied = rate === 0 ? sizes : impliedSizes(sizes, own, coupling, rate);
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
