// A guess may hold the rate of a drift beside the states, as drift, or as drift2 and so on with several symmetries.
import type { Values } from "./model.js";

/** Present where a solution also moves along a symmetry of the model. Its states are those in the frame that moves with it. */
export interface Drifting {
  /** The rate of that motion, which is its mean on a cycle. */
  drift?: number;
  /** With several symmetries, the rate along each. The first is `drift`. */
  drifts?: number[];
}

/** A state of the model wins over these names, which then end in an underscore. */
export function driftName(states: readonly string[], index: number): string {
  let name = index === 0 ? "drift" : `drift${index + 1}`;
  while (states.includes(name)) name += "_";
  return name;
}

export const isDriftName = (states: readonly string[], name: string): boolean =>
  /^drift\d*_*$/.test(name) && !states.includes(name);

/** The rates of a point of a result, by those names. */
export function namedDrifts(states: readonly string[], point: Drifting): Values {
  const rates = Array.isArray(point.drifts) ? point.drifts : point.drift === undefined ? [] : [point.drift];
  return Object.fromEntries(rates.map((rate, k) => [driftName(states, k), rate]));
}

/** Those fields of a point alone. */
export const driftingOf = ({ drift, drifts }: Drifting): Drifting => ({
  ...(drift !== undefined && { drift }),
  ...(drifts !== undefined && { drifts }),
});
