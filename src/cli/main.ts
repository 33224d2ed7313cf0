// The hopfline command: its flags, and how errors become messages and an exit status.

import { Command, CommanderError, Option } from "commander";
import { ComputationError, InputError } from "../errors.js";
import type { Model } from "../model/model.js";
import { models } from "../papers/models.js";
import { laboratories, reproduceIn } from "../papers/reproduce.js";
import type { Result } from "../report/result.js";
import { type CompareOptions, compare } from "../study/compare.js";
import { diagram } from "../study/diagram.js";
import { DEFAULT_POINTS, extrema } from "../study/extrema.js";
import { hopf } from "../study/hopf.js";
import { map } from "../study/map/map.js";
import { DEFAULT_MAX_STEPS } from "../study/options.js";
import { roots } from "../study/roots.js";
import { DEFAULT_SAMPLES, sensitivity } from "../study/sensitivity.js";
import { DEFAULT_TIME_STEPS, simulate } from "../study/simulate.js";
import { switches } from "../study/switches.js";
import { reasonOf } from "../study/trace.js";
import { columns, levels, number, numbers, range, values } from "./arguments.js";
import { deliver, type OutputFlags, STATUS } from "./deliver.js";
import { loadDiagram, loadModel, readText } from "./files.js";

/** Set by the build, from package.json. */
declare const VERSION: string;

const program = new Command("hopfline")
  .description("Bifurcation diagrams of delay differential equations.")
  .version(VERSION)
  .addHelpText("after", "\nExample:\n  hopfline diagram boldness --vary tau=0:50 --out out")
  .exitOverride();

function finish(command: Command): Command {
  return command
    .option("--json", "print the result as JSON")
    .option("--out <folder>", "write JSON, CSV and SVG files");
}

/** A command that runs a function of the library on a model. Its flags are that function's options, which the function checks. */
function study(
  name: string,
  description: string,
  run: (model: Model, options: never) => Result,
  ...flags: Option[]
): void {
  const presets = (): string =>
    Object.entries(models)
      .filter(([, model]) => Object.keys(model.presets).length > 0)
      .map(([key, model]) => `\n  ${key}: ${Object.keys(model.presets).join(", ")}`)
      .join("");
  const command = program
    .command(name)
    .description(description)
    .argument("<model>", `a .dde file, or one of ${Object.keys(models).join(", ")}`);
  for (const flag of [...flags, ...MODEL_FLAGS]) command.addOption(flag);
  finish(command)
    .addHelpText("after", () => `\nPresets of the built-in models:${presets()}`)
    .action((source: string, { json, out, overlay, ...options }: OutputFlags & { overlay?: string }) => {
      const model = loadModel(source);
      const diagram = overlay === undefined ? undefined : loadDiagram(overlay);
      const slow = ["diagram", "map", "extrema", "sensitivity"].includes(name);
      return deliver({ json, out }, (onProgress) => ({
        result: run(model, (slow ? { ...options, onProgress } : options) as never),
        diagram,
      }));
    });
}

const flag = <Value>(words: string, help: string, parse?: (text: string, earlier: Value) => Value): Option =>
  parse ? new Option(words, help).argParser(parse) : new Option(words, help);
const vary = (help = "the parameter and its range"): Option =>
  flag("--vary <P=LO:HI>", help, range).makeOptionMandatory();
const MODEL_FLAGS = [
  flag("--preset <name>", "a named parameter set of the model"),
  flag("--set <a=1,b=2>", "parameter values", values),
  flag("--start <x=1,y=2>", "in place of init: a guess of the equilibrium, and the default history", values),
];
const RUN_FLAGS = [
  flag("--to <T>", "the end time of a run", number).makeOptionMandatory(),
  flag("--tolerance <E>", "the relative error allowed in one step", number),
  flag("--max-steps <N>", `the most steps in a run (default: ${DEFAULT_TIME_STEPS})`, number),
];

study(
  "diagram",
  "equilibria, cycles and their bifurcations along one parameter",
  diagram,
  vary(),
  flag("--at <V,V>", "values at which to solve every branch exactly", numbers),
  flag("--no-cycles", "follow equilibria only"),
  flag("--doublings <N>", "also follow N generations of doubled cycles", number),
  flag("--probe", "also simulate, and follow any attractor that the diagram lacks"),
  flag("--mesh <N>", "fix N intervals of degree 4, for benchmarks", number),
  flag("--max-steps <N>", `the most steps along one branch (default: ${DEFAULT_MAX_STEPS})`, number),
);
study(
  "map",
  "curves of bifurcations in two parameters",
  map,
  vary("a parameter and its range; give two"),
  flag("--at <P=V,V>", "values of either parameter at which to solve every curve exactly", levels),
  flag("--no-cycles", "follow curves of equilibria only"),
  flag("--max-steps <N>", `the most steps along one curve (default: ${DEFAULT_MAX_STEPS})`, number),
);
study(
  "roots",
  "the equilibrium nearest the guess, and its characteristic roots",
  roots,
  flag("--right-of <R>", "list every root with a real part above R", number),
);
study("hopf", "the Hassard-Kazarinoff-Wan coefficients of every Hopf point", hopf, vary());
study("switches", "the Beretta-Kuang functions S_n, and stability switches", switches, vary());
study(
  "simulate",
  "a time series, and the kind of motion that it settles into",
  simulate,
  ...RUN_FLAGS,
  flag("--every <DT>", "the spacing of the output", number),
  flag("--section <x=LEVEL>", "the plane of the Poincare section", values),
  flag("--overlay <diagram.json>", "draw the cycles that a saved diagram has at these parameter values"),
);
study(
  "extrema",
  "long-run maxima and minima over a parameter",
  extrema,
  vary(),
  ...RUN_FLAGS,
  flag("--points <N>", `the number of runs (default: ${DEFAULT_POINTS})`, number),
);
study(
  "sensitivity",
  "Latin hypercube samples, and partial rank correlations of the long-run means",
  sensitivity,
  vary("a parameter and its range; repeat for each"),
  ...RUN_FLAGS,
  flag("--samples <N>", `the number of samples (default: ${DEFAULT_SAMPLES})`, number),
  flag("--seed <S>", "the seed of the samples (default: 1)", number),
);

finish(
  program
    .command("compare")
    .description("a saved diagram against points read off a figure")
    .argument("<result.json>", "a saved diagram")
    .argument("<data.csv>", "points: the parameter, then the quantity")
    .requiredOption("--y <quantity>", "period, multiplier, or min:x, max:x or amplitude:x for a state x")
    .option("--columns <X,Y>", "the two columns to read, by number or header", columns)
    .addOption(
      new Option("--decimal <sign>", "the decimal sign, where the file leaves it in doubt").choices([
        "point",
        "comma",
      ]),
    ),
).action((saved: string, data: string, { json, out, ...options }: OutputFlags & CompareOptions) => {
  const diagram = loadDiagram(saved);
  return deliver({ json, out }, () => ({ result: compare(diagram, readText(data), options), diagram }));
});

finish(
  program
    .command("reproduce")
    .description("every checkable figure of the five papers, printed beside computed")
    .argument("[paper]", `one of ${Object.keys(models).join(", ")}; all if left out`),
).action((paper: string | undefined, flags: OutputFlags) => {
  const labs = laboratories(paper);
  return deliver(flags, (onProgress) => ({ result: reproduceIn(labs, { onProgress }), labs }));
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
