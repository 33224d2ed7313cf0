// What a published figure plots against the parameter, read from the points of a diagram.
import { InputError } from "../errors.js";
import { modulus } from "../linalg/vector.js";
import { suggest } from "../model/suggest.js";
import type { CyclePoint, EquilibriumPoint } from "./results.js";

/** Nothing, for a point that has no such quantity. */
export type Quantity = (point: EquilibriumPoint | CyclePoint) => number | undefined;

export function quantityOf(name: string, states: readonly string[]): Quantity {
  if (name === "period") return (point) => ("period" in point ? point.period : undefined);
  if (name === "multiplier")
    return (point) => ("period" in point ? modulus(point.multipliers[0] ?? [0, 0]) : undefined);
  const [, kind, state] = /^(min|max|amplitude):(.*)$/s.exec(String(name)) ?? [];
  if (!states.includes(state)) {
    const known = [
      "period",
      "multiplier",
      ...states.flatMap((other) => ["min", "max", "amplitude"].map((word) => `${word}:${other}`)),
    ];
    const list = `period, multiplier, or min:, max: or amplitude: and a state, as in max:${states[0]}`;
    throw new InputError(
      `"${name}" is no quantity of this diagram.${suggest(String(name), known)} Choose ${list}.`,
    );
  }
  return (point) => {
    const [min, max] =
      "state" in point ? [point.state[state], point.state[state]] : [point.min[state], point.max[state]];
    return kind === "min" ? min : kind === "max" ? max : max - min;
  };
}
