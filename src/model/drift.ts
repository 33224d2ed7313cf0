// Motion along a continuous symmetry. A model that has one is solved with the rate of that motion as a further state,
// in two forms that have the same states: one for the solutions that only drift, and one for the cycles among them.
import type { ComplexVector } from "../linalg/complex-lu.js";
import { addScaled } from "../linalg/vector.js";
import type { Definition, Model } from "./model.js";
import { System } from "./system.js";

/** A pair of states that turns as the complex number re + i im does, `weight` times as fast as the whole. */
export interface Field {
  readonly re: number;
  readonly im: number;
  readonly weight: number;
}

/** A shift adds a multiple of its `steps` to the states, and a rotation turns its `fields`. */
export interface Action {
  readonly steps: readonly { readonly state: number; readonly step: number }[];
  readonly fields: readonly Field[];
}

export interface Drift extends Action {
  /** The state that holds the rate. */
  readonly rate: number;
  /** This state has the value `level`, or that mean on a cycle. It is shifted by 1, or is the `im` of the first field. */
  readonly pinned: number;
  readonly level: number;
}

/** The definition of a model that was derived from the user's, and cannot be read from its text. */
export interface Reduced extends Definition {
  readonly drifts: readonly Drift[];
  /** The rotating states, if only the equilibria on which they are zero are sought. */
  readonly resting?: readonly number[];
  /** Of a model with drifts: the model without them, which is faster to simulate. */
  readonly plain?: Model;
  /** Of a model with drifts: the other of its two forms. */
  readonly steady?: () => Model;
  readonly periodic?: () => Model;
}

export const isReduced = (definition: Definition): definition is Reduced => "drifts" in definition;

export const driftsOf = ({ definition }: System): readonly Drift[] =>
  isReduced(definition) ? definition.drifts : [];

/** Whether a state is a rate or moves with a frame. Its values then have no bound of their own. */
export const isFramed = (system: System, i: number): boolean =>
  driftsOf(system).some(
    ({ rate, steps, fields }) =>
      rate === i ||
      steps.some(({ state }) => state === i) ||
      fields.some(({ re, im }) => re === i || im === i),
  );

export const restingOf = ({ definition }: System): readonly number[] =>
  (isReduced(definition) && definition.resting) || [];

/** The states, or with `linear` a change of them, moved by an amount. */
export function moved(
  { steps, fields }: Action,
  amount: number,
  x: Float64Array,
  linear = false,
): Float64Array {
  const y = x.slice();
  if (!linear) for (const { state, step } of steps) y[state] += amount * step;
  for (const { re, im, weight } of fields) {
    const [cos, sin] = [Math.cos(weight * amount), Math.sin(weight * amount)];
    [y[re], y[im]] = [cos * x[re] - sin * x[im], sin * x[re] + cos * x[im]];
  }
  return y;
}

/** The derivative of that motion by its amount, for any number of lists of n states. */
export function generatorAt({ steps, fields }: Action, x: Float64Array, n = x.length): Float64Array {
  const speeds = new Float64Array(x.length);
  for (let at = 0; at < x.length; at += n) {
    for (const { state, step } of steps) speeds[at + state] = step;
    for (const { re, im, weight } of fields) {
      speeds[at + re] = -weight * x[at + im];
      speeds[at + im] = weight * x[at + re];
    }
  }
  return speeds;
}

/** The rates of the uniform frame are the same at all points: any difference from the first is the residual of their equations. */
export function holdRates(system: System, count: number, z: Float64Array, f: Float64Array): void {
  const { n, dynamics } = system;
  for (const { rate } of driftsOf(system))
    for (let k = 0; k < count; k++) f[k * n + rate] = z[rate] - z[k * dynamics.inputs.length + rate];
}

/** The change of a solution in the frame that moves uniformly, from its mode exp(iωt) q with the pinned states held. */
export function unpinnedMode(
  system: System,
  state: Float64Array,
  omega: number,
  q: ComplexVector,
): ComplexVector {
  const [re, im] = [q.re.slice(), q.im.slice()];
  for (const drift of driftsOf(system)) {
    const direction = generatorAt(drift, state);
    addScaled(re, q.im[drift.rate] / omega, direction);
    addScaled(im, -q.re[drift.rate] / omega, direction);
    re[drift.rate] = im[drift.rate] = 0;
  }
  return { re, im };
}

/** A pinned state never moves at an equilibrium, so it takes its size from its partner, or from the drift over a delay. */
function unpinnedSizes(system: System): Float64Array {
  const sizes = system.sizes.slice();
  const { delays } = system.recallAt(system.constantInputs(system.anchor), system.startValue);
  for (const { fields, steps, pinned, rate } of driftsOf(system)) {
    const others = steps
      .filter(({ state }) => state !== pinned)
      .map(({ state, step }) => sizes[state] / Math.abs(step));
    const overDelay = sizes[rate] * Math.max(0, ...delays.filter(Number.isFinite));
    sizes[pinned] =
      fields.length > 0 ? sizes[fields[0].re] : Math.max(0, ...others) || overDelay || sizes[pinned];
  }
  return sizes;
}

const others = new WeakMap<System, System>();

/** A system in the form for equilibria or for cycles. Without a drift, it has only one. */
export function inForm(form: "steady" | "periodic", system: System): System {
  const { definition } = system;
  const model = isReduced(definition) && definition[form]?.();
  if (!model) return system;
  const { options, ranges, anchor, axis, place } = system;
  const other =
    others.get(system) ??
    new System(model, options, ...ranges)
      .withSizes(form === "periodic" ? unpinnedSizes(system) : system.sizes, anchor)
      .along(axis, place);
  others.set(system, other);
  return other;
}
