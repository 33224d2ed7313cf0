// Why a run cannot go on, in words.
import { brief, ComputationError, InputError } from "../errors.js";
import type { System } from "../model/system.js";
import type { Obstacle } from "./method.js";

/** No step from the time t succeeds. `huge` is the index of a state that is blowing up, or -1. */
export function obstacleError(
  system: System,
  state: Float64Array,
  t: number,
  { rates: f, cause }: Obstacle,
  huge: number,
): Error {
  const { states } = system.model;
  const { algebraic } = system.dynamics;
  const when = `at t = ${brief(t)}`;
  const empty = states.find((_, i) => system.positive[i] && state[i] === 0 && (algebraic[i] || f[i] <= 0));
  const broken = f.findIndex((rate) => !Number.isFinite(rate));
  const place = system.showState(state);
  if (t === 0 && broken >= 0) {
    return new InputError(
      `The right-hand side of ${states[broken]}' is ${f[broken]} at t = 0, where ${place}. Check it and the history.`,
    );
  }
  if (huge >= 0)
    return new ComputationError(`The solution blows up: ${states[huge]} grows without bound ${when}.`);
  if (empty !== undefined && broken < 0)
    return new ComputationError(`${empty} would turn negative ${when}, although it is declared positive.`);
  return new ComputationError(
    `The solution cannot go on ${when}, where ${place}: ${cause ?? "the right-hand side is singular or undefined just beyond"}.`,
  );
}
