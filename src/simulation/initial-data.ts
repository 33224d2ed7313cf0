// Where a run begins: its history up to time 0, and its start, which may differ from the end of that history.
import { brief, InputError } from "../errors.js";
import type { Values } from "../model/model.js";
import type { System } from "../model/system.js";

/** The states at times up to 0, in place of the model's own history and start. */
export type History = (t: number) => Partial<Values>;

/** The equations have no solution at time 0. Among runs at several values of a parameter, that fails only one. */
export class InconsistentStart extends InputError {}

/** A history that ends within this share of the guess agrees with it but for rounding. */
const SAME = 1e-12;

/** The values that the model's statements x(0) = ... give. */
function ownStart(system: System): Partial<Values> {
  return system.definition.start?.(system.parametersAt(system.startValue)) ?? {};
}

/** Each state from the first of the sources that has it, or else from the guess. */
function statesFrom(
  system: System,
  sources: readonly Partial<Values>[],
  what: string,
  t: number,
): Float64Array {
  const { model, guess, positive } = system;
  return guess.map((constant, i) => {
    const name = model.states[i];
    let source: Partial<Values> | undefined;
    for (let k = sources.length - 1; k >= 0; k--) if (Object.hasOwn(sources[k], name)) source = sources[k];
    const value = source ? source[name] : constant;
    if (typeof value === "number" && Number.isFinite(value) && !(positive[i] && value < 0)) return value;
    throw new InputError(
      `The ${what} of ${positive[i] ? "the positive state " : ""}${name} is ${value} at t = ${brief(t)}.`,
    );
  });
}

export function historyAt(system: System, t: number, history?: History): Float64Array {
  return statesFrom(system, [history?.(t) ?? {}, system.historyAt(t)], "history", t);
}

/** Only a text model shows that it has no history of its own. */
export const hasConstantHistory = (system: System, history?: History): boolean =>
  !history && !!system.definition.program && Object.keys(system.historyAt(0)).length === 0;

export function startOf(system: System, history?: History): Float64Array {
  // In XPPAUT, init is the start, wherever the history ends.
  const before = system.model.language === "ode" ? system.guess : historyAt(system, 0, history);
  return statesFrom(system, [history?.(0) ?? {}, ownStart(system), system.namedState(before)], "start", 0);
}

/** A warning for each value that looks like the start of a run and is not. `given` holds those of the option `start`. */
export function unusedStarts(system: System, given: Partial<Values>, history?: History): string[] {
  const { language, states } = system.model;
  if (language === "ode") return [];
  const { guesses } = system.definition;
  const [past, start, replaced] = [system.historyAt(0), ownStart(system), history?.(0) ?? {}];
  return states.flatMap((name, i) => {
    const [hasPast, hasStart] = [past, start].map((values) => Object.hasOwn(values, name));
    if (Object.hasOwn(given, name) && hasPast)
      return [`The start given for ${name} is not used, because the model gives ${name} a history.`];
    if (Object.hasOwn(replaced, name)) return [];
    if (Object.hasOwn(given, name) && hasStart)
      return [`The start given for ${name} sets only its history, because the model gives ${name}(0).`];
    const [guess, end] = [system.guess[i], Number(past[name])];
    if (hasStart || !hasPast || !guesses?.has(i) || Math.abs(end - guess) <= SAME * Math.abs(guess))
      return [];
    return [
      `The history of ${name} overrides its init: the run starts at ${name} = ${brief(end)}, not ${brief(guess)}. ` +
        `To start apart from the history, write ${name}(0) = ${brief(guess)}.`,
    ];
  });
}
