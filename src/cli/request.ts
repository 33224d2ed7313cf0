// The model and the options that the words of a command stand for.
import { InputError } from "../errors.js";
import { type Model, named } from "../model/model.js";
import type { ModelOptions } from "../model/system.js";
import type { CommandName } from "../study/commands.js";
import { restore } from "../study/saved.js";
import { sketchOf } from "../study/sketch.js";
import { loadDiagram, loadModel, readJson } from "./files.js";

export type StudyFlags = ModelOptions & { from?: string; overlay?: string };

/** Names in an XPPAUT file have no case, and its model has them in lower case. */
export function spelled<Values>({ language }: Model, values: Values): Values {
  if (language !== "ode" || typeof values !== "object" || !values || Array.isArray(values)) return values;
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name.toLowerCase(), value]),
  ) as Values;
}

export function requestOf(
  command: CommandName,
  source: string,
  { from, overlay, ...flags }: StudyFlags,
): { model: Model; options: object } {
  const saved = /\.json$/i.test(source) ? restore(readJson(source) as { format: string }, from) : undefined;
  if (!saved && from !== undefined)
    throw new InputError("--from needs a saved result, such as out/diagram.json, in place of the model.");
  const model = saved?.model ?? loadModel(source);
  const given: ModelOptions = Object.fromEntries(
    Object.entries(flags).map(([name, value]) => [name, spelled(model, value)]),
  );
  if (model.language === "ode") given.preset &&= given.preset.toLowerCase();
  const options = { ...given, ...(overlay === undefined ? {} : { overlay: loadDiagram(overlay) }) };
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
