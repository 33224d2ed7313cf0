// The model and the options that the words of a command stand for.

import type { CommandName } from "../commands/commands.js";
import { sketchOf } from "../diagram/sketch.js";
import { InputError } from "../errors.js";
import { restore } from "../io/saved.js";
import { typeset } from "../model/greek.js";
import { type Model, named } from "../model/model.js";
import type { ModelOptions } from "../model/system.js";
import { loadDiagram, loadModel, readJson } from "./files.js";
import { STUDIES } from "./flags.js";

export type StudyFlags = ModelOptions & { from?: string; overlay?: string };

/** The values by the model's own names. Those of an XPPAUT file have no case, and tau will do for τ, which is hard to type. */
export function spelled<Values>({ language, states, parameters }: Model, values: Values): Values {
  if (typeof values !== "object" || !values || Array.isArray(values)) return values;
  const names = [...Object.keys(parameters), ...states];
  const own = (typed: string): string => {
    const name = language === "ode" ? typed.toLowerCase() : typed;
    return names.includes(name) ? name : (names.find((other) => typeset(other) === typeset(name)) ?? name);
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [own(name), value])) as Values;
}

/** The ranges of a saved result serve a command that varies as many parameters, unless others are given. */
function rangesFor(
  command: CommandName,
  given: object | undefined,
  saved?: { vary?: object },
): { vary?: object } {
  if (!STUDIES[command].flags.some(({ long }) => long === "--vary")) return {};
  const fits = Object.keys(saved?.vary ?? {}).length === (command === "map" ? 2 : 1);
  const vary = given ?? (fits ? saved?.vary : undefined);
  if (vary) return { vary };
  throw new InputError(`${command} needs the option --vary, such as --vary tau=0:10.`);
}

export function requestOf(
  command: CommandName,
  source: string,
  { from, overlay, ...flags }: StudyFlags,
): { model: Model; options: object } {
  const result = /\.json$/i.test(source)
    ? (readJson(source) as { format: string; vary?: object })
    : undefined;
  const saved = result === undefined ? undefined : restore(result, from);
  if (!saved && from !== undefined)
    throw new InputError("--from needs a saved result, such as out/diagram.json, in place of the model.");
  const model = saved?.model ?? loadModel(source);
  const given: ModelOptions & { vary?: object } = Object.fromEntries(
    Object.entries(flags).map(([name, value]) => [name, spelled(model, value)]),
  );
  if (model.language === "ode") given.preset &&= given.preset.toLowerCase();
  const options = {
    ...given,
    ...rangesFor(command, given.vary, result),
    ...(overlay === undefined ? {} : { overlay: loadDiagram(overlay) }),
  };
  if (!saved) return { model, options };
  if (given.preset !== undefined)
    throw new InputError(
      "A saved result has its own parameter values. Change them with --set, not --preset.",
    );
  const merged = {
    ...options,
    set: { ...saved.options.set, ...given.set },
    start: { ...saved.options.start, ...given.start },
  };
  if (!saved.orbit) return { model, options: merged };
  if (command === "diagram") return { model, options: { ...merged, orbit: saved.orbit } };
  if (command !== "simulate") return { model, options: merged };
  const { stateAt } = sketchOf(model, saved.orbit, 0);
  return { model, options: { ...merged, history: (t: number) => named(model.states, stateAt(t)) } };
}
