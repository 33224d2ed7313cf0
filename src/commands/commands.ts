import { diagram } from "../diagram/diagram.js";
import type { Control } from "../jobs/control.js";
import { map } from "../map/map.js";
import type { Model } from "../model/model.js";
import { extrema } from "./extrema.js";
import { hopf } from "./hopf.js";
import { roots } from "./roots.js";
import { sensitivity } from "./sensitivity.js";
import { simulate } from "./simulate.js";
import { switches } from "./switches.js";

/** The jobs that take a model and options. */
export const COMMANDS = { diagram, map, roots, hopf, switches, simulate, extrema, sensitivity };

export type CommandName = keyof typeof COMMANDS;
export type OptionsOf<Name extends CommandName> = NonNullable<Parameters<(typeof COMMANDS)[Name]>[1]>;
export type ResultOf<Name extends CommandName> = ReturnType<(typeof COMMANDS)[Name]>;

/** Whether a job takes `onProgress` and `signal`. The others are short. */
export const isLong = (command: CommandName): boolean => !["roots", "hopf", "switches"].includes(command);

/** Runs a command by its name. It checks the options itself. A short one does without the `control`. */
export function runCommand<Name extends CommandName>(
  command: Name,
  model: Model,
  options: object,
  control: Control = {},
): ResultOf<Name> {
  return COMMANDS[command](
    model,
    (isLong(command) ? { ...options, ...control } : options) as never,
  ) as ResultOf<Name>;
}
