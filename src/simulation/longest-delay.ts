// How far a model looks back from a constant state. That sets the time scale of a run, and the lags of its section.
import { Linearisation } from "../equilibrium/linearisation.js";
import { attempt } from "../errors.js";
import type { System } from "../model/system.js";
import { frozenAt } from "./frozen-time.js";

/** An infinite integral counts with the span of its kernel. */
export function longestDelay(system: System, state: Float64Array, value: number): number {
  const delays = [...system.delaysAt(value).delays];
  if (system.dynamics.memory) {
    const here = new Linearisation(frozenAt(system, 0), state, value);
    const terms = here.finite ? (attempt(() => here.terms()) ?? []) : [];
    delays.push(...here.movingDelays(), ...terms.map(({ delay }) => delay));
  }
  return delays.reduce((longest, delay) => (delay > longest && delay < Infinity ? delay : longest), 0);
}
