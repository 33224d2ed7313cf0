// The values that a user sets: their checks, and the model that they make.

import { InputError } from "../errors.js";
import { isDriftName } from "./drift-names.js";
import { DEFINITION, type DefinedModel, type Model, type NestedList, type Values } from "./model.js";
import { arrayNameIn } from "./notation/arrays.js";
import { suggest } from "./suggest.js";

/** Options that every computation takes. */
export interface ModelOptions<State extends string = string, Parameter extends string = string> {
  /** One of the model's named parameter sets. `set` and `start` are applied after it. */
  preset?: string;
  /** Values that replace those of the model. In a text model, a vector is a list, and a matrix a list of its rows. */
  set?: Partial<Record<Parameter, string extends Parameter ? number | NestedList : number>>;
  /** A guess of the equilibrium that replaces the model's. The name of an array stands for all its entries. */
  start?: Partial<Values<State>>;
}

export interface Settled {
  readonly model: DefinedModel;
  /** The parameters that are numbers. */
  readonly set: ReadonlyMap<string, number>;
  readonly start: ReadonlyMap<string, number>;
  isSet(name: string): boolean;
}

export function checkName(name: string, list: readonly string[], what: string): void {
  if (list.includes(name)) return;
  const known = list.length > 0 ? `Its ${what}s are ${list.slice(0, 40).join(", ")}.` : "";
  throw new InputError(`The model has no ${what} "${name}".${suggest(name, list)} ${known}`.trimEnd());
}

export const arrayNames = (model: Model): string[] => [
  ...((model as DefinedModel)[DEFINITION].shapes?.keys() ?? []),
];

/** The names that can be set to a number: those of the model's parameters, and the entries of its arrays among `wanted`. */
export function parameterNames(model: Model, wanted: readonly string[]): string[] {
  const arrays = arrayNames(model);
  return [
    ...new Set([
      ...Object.keys(model.parameters),
      ...wanted.filter((name) => arrays.includes(arrayNameIn(name))),
    ]),
  ];
}

function entriesOf(values: unknown, list: readonly string[], what: string): [string, unknown][] {
  if (values === undefined) return [];
  if (typeof values === "object" && values !== null) return Object.entries(values);
  throw new InputError(`Give ${what} values as an object, such as { ${list[0] ?? "a"}: 1 }.`);
}

function checked(
  entries: readonly [string, unknown][],
  list: readonly string[],
  what: string,
): [string, number][] {
  return entries.map(([name, value]) => {
    checkName(name, list, what);
    if (typeof value === "number" && Number.isFinite(value)) return [name, value];
    const shown = Array.isArray(value) ? "a list" : (JSON.stringify(value) ?? value);
    throw new InputError(`The value for "${name}" must be a finite number, not ${shown}.`);
  });
}

export function checkedValues(
  values: object | undefined,
  list: readonly string[],
  what: string,
): [string, number][] {
  return checked(entriesOf(values, list, what), list, what);
}

function presetOf(model: Model, name: string | undefined): [string, number][] {
  if (name === undefined) return [];
  checkName(String(name), Object.keys(model.presets), "preset");
  const values = model.presets[name];
  return checkedValues(values, [...parameterNames(model, Object.keys(values)), ...model.states], "name");
}

/** A value for x serves x[1], x[2] and so on, and one for E is a real value of E.re and E.im. An entry's own value wins. */
function startOf({ states }: Model, values: unknown): [string, number][] {
  const own = new Set(states);
  const given = entriesOf(values, states, "state").filter(([name]) => !isDriftName(states, name));
  const spread = given.flatMap(([name, value]): [string, unknown][] => {
    if (own.has(name)) return [];
    const entries = states.filter((state) =>
      [state.replace(/\[.*\]/, ""), state].some(
        (bare) => bare === name || bare.replace(/\.(re|im)/, "") === name,
      ),
    );
    const vanishes = (state: string): boolean => state.includes(".im") && !name.includes(".im");
    return entries.length > 0
      ? entries.map((state) => [state, vanishes(state) ? 0 : value])
      : [[name, value]];
  });
  return checked([...spread, ...given.filter(([name]) => own.has(name))], states, "state");
}

/** The model as it is laid out for these options, and their values. */
export function settled(written: Model, options: ModelOptions, varied: readonly string[]): Settled {
  const definition = (written as DefinedModel | undefined)?.[DEFINITION];
  if (!definition) throw new InputError("The model must come from parseModel, defineModel or models.");
  const arrays = arrayNames(written);
  const given = entriesOf(options.set, Object.keys(written.parameters), "parameter");
  const preset = presetOf(written, options.preset);
  const names = parameterNames(written, [...[...preset, ...given].map(([name]) => name), ...varied]);
  const set = new Map([
    ...preset.filter(([name]) => names.includes(name)),
    ...checked(
      given.filter(([name]) => !arrays.includes(name)),
      [...names, ...arrays],
      "parameter",
    ),
  ]);
  const all = new Map<string, unknown>([...set, ...given.filter(([name]) => arrays.includes(name))]);
  const model = (definition.layOut?.(written, all, varied) ?? written) as DefinedModel;
  const guesses = presetOf(model, options.preset).filter(([name]) => model.states.includes(name));
  const start = new Map([...guesses, ...startOf(model, options.start)]);
  for (const name of varied) {
    checkName(name, Object.keys(model.parameters), "parameter");
    if (model[DEFINITION].sizes?.has(name))
      throw new InputError(
        `"${name}" gives a size or an index of the model, so it cannot vary. To compare several values, run a sweep over it.`,
      );
  }
  return { model, set, start, isSet: (name) => all.has(name) };
}
