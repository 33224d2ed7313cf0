// What a published figure plots against the parameter, read from the points of a diagram.
import { InputError } from "../errors.js";
import { modulus } from "../linalg/vector.js";
import { suggest } from "../model/suggest.js";
import type { Multipliers, Point } from "./results.js";

/** Nothing, for a point that has no such quantity. */
export type Quantity = (point: Point) => number | undefined;

/** The largest modulus of a multiplier. If none is listed, it is at least that at which they pile up. */
export function principalModulus({ multipliers: [first], essential = 0 }: Multipliers): number {
  return first ? modulus(first) : essential;
}

export function quantityNames(states: readonly string[], kinds: readonly string[]): string[] {
  return ["period", "multiplier", ...states.flatMap((state) => kinds.map((kind) => `${kind}:${state}`))];
}

export function quantityOf(name: string, states: readonly string[]): Quantity {
  if (name === "period") return (point) => ("period" in point ? point.period : undefined);
  if (name === "drift") return (point) => point.drift;
  if (name === "multiplier") return (point) => ("period" in point ? principalModulus(point) : undefined);
  const [, kind, state] = /^(min|max|amplitude):(.*)$/s.exec(String(name)) ?? [];
  if (!states.includes(state)) {
    const known = quantityNames(states, ["min", "max", "amplitude"]);
    const list = `period, multiplier, drift, or min:, max: or amplitude: and a state, as in max:${states[0]}`;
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
