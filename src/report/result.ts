// Any result, and the choice of what to do by the command that made it.
import type { CommandName, ResultOf } from "../commands/commands.js";
import type { Comparison } from "../commands/compare.js";
import type { Sweep } from "../commands/sweep.js";
import type { Reproduction } from "../papers/reproduce.js";

/** The result of each command. */
export type Results = { [Name in CommandName]: ResultOf<Name> } & {
  compare: Comparison;
  reproduce: Reproduction;
  sweep: Sweep;
};
export type Result = Results[keyof Results];

/** One function for the result of each command. */
export type ByCommand<Output, Name extends keyof Results = keyof Results> = {
  [Key in Name]: (result: Results[Key]) => Output;
};

export function commandOf<Name extends keyof Results>({ format }: Results[Name]): Name {
  return format.replace(/^hopfline\.|\/\d+$/g, "") as Name;
}

export function byCommand<Output, Name extends keyof Results>(
  functions: ByCommand<Output, Name>,
  result: Results[Name],
): Output {
  return functions[commandOf<Name>(result)](result);
}
