// The hopfline command: its flags, and how errors become messages and an exit status.
import { Command, CommanderError } from "commander";
import { ComputationError, InputError } from "../errors.js";
import { models } from "../papers/models.js";
import { DEFAULT_MAX_STEPS } from "../study/options.js";
import { reasonOf } from "../study/trace.js";
import { number, numbers, range, values } from "./arguments.js";
import { diagramCommand, rootsCommand, STATUS } from "./commands.js";

/** Set by the build, from package.json. */
declare const VERSION: string;

const program = new Command("hopfline")
  .description("Bifurcation diagrams of delay differential equations.")
  .version(VERSION)
  .addHelpText("after", "\nExample:\n  hopfline diagram boldness --vary tau=0:50 --out out")
  .exitOverride();

function command<Flags>(
  name: string,
  description: string,
  addFlags: (command: Command) => Command,
  run: (model: string, flags: Flags) => Promise<number>,
): void {
  const presets = (): string =>
    Object.entries(models)
      .filter(([, model]) => Object.keys(model.presets).length > 0)
      .map(([key, model]) => `\n  ${key}: ${Object.keys(model.presets).join(", ")}`)
      .join("");
  addFlags(program.command(name).description(description))
    .argument("<model>", `a .dde file, or one of ${Object.keys(models).join(", ")}`)
    .option("--preset <name>", "a named parameter set of the model")
    .option("--set <a=1,b=2>", "parameter values", values)
    .option("--start <x=1,y=2>", "a guess of the equilibrium, in place of init", values)
    .option("--json", "print the result as JSON")
    .option("--out <folder>", "write JSON, CSV and SVG files")
    .addHelpText("after", () => `\nPresets of the built-in models:${presets()}`)
    .action(async (model: string, flags: Flags) => {
      process.exitCode = await run(model, flags);
    });
}

command(
  "diagram",
  "equilibria, cycles and their bifurcations along one parameter",
  (flags) =>
    flags
      .requiredOption("--vary <P=LO:HI>", "the parameter and its range", range)
      .option("--at <V,V>", "values at which to solve every branch exactly", numbers)
      .option("--no-cycles", "follow equilibria only")
      .option("--mesh <N>", "fix N intervals of degree 4, for benchmarks", number)
      .option("--max-steps <N>", `the most steps along one branch (default: ${DEFAULT_MAX_STEPS})`, number),
  diagramCommand,
);
command(
  "roots",
  "the equilibrium nearest the guess, and its characteristic roots",
  (flags) => flags.option("--right-of <R>", "list every root with a real part above R", number),
  rootsCommand,
);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`error: The result could not be printed: ${reasonOf(error)}.`);
  process.exitCode = STATUS.failed;
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? STATUS.done : STATUS.badInput;
  else {
    const expected = error instanceof InputError || error instanceof ComputationError;
    console.error(
      `error: ${expected ? error.message : `Hopfline has a fault: ${reasonOf(error)}. Please report it with this command.`}`,
    );
    process.exitCode = error instanceof InputError ? STATUS.badInput : STATUS.failed;
  }
});
