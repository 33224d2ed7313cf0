// The model as it was understood, for a look before anything is computed.
import { InputError } from "../errors.js";
import { type Header, headerOf } from "../io/results.js";
import { checkOptions, checkSwitch, MODEL_OPTIONS } from "../jobs/options.js";
import { VOLTERRA } from "../model/formula.js";
import type { Model } from "../model/model.js";
import { parseModel } from "../model/parse-model.js";
import { latexOf } from "../model/print/latex.js";
import { plainLine } from "../model/print/plain.js";
import { settingsOf } from "../model/print/settings.js";
import { type Formula, holds, type Line, Understood } from "../model/print/understood.js";
import { settled } from "../model/settings.js";
import { levelsOf } from "../model/switching.js";
import { type ModelOptions, System } from "../model/system.js";
import { type Symmetry, symmetriesOf, type Total } from "../symmetry/describe.js";

export interface CheckOptions<State extends string = string, Parameter extends string = string>
  extends ModelOptions<State, Parameter> {
  /** Also gives the equations in LaTeX. */
  latex?: boolean;
}

export interface Check<State extends string = string, Parameter extends string = string>
  extends Header<"check", State, Parameter> {
  /** The equations and then the named expressions, with a sign for every product. A function model has none. */
  equations: string[];
  positive: State[];
  angles: State[];
  /** `text` says where a delay stands. One that is not `constant` has its value at the guess, and an integral has one for each finite bound. */
  delays: { text: string; value: number | null; constant: boolean }[];
  /** Null if the equations do not read the time. `switches` are the times in a period at which they jump or have a corner. */
  forcing: { period: number; switches: number[] } | { period: null; reason: string } | null;
  /** Whether the right-hand side jumps as a state changes. */
  jumps: boolean;
  symmetries: Symmetry[];
  totals: Total[];
  latex?: string;
}

function delaysOf(system: System): Check["delays"] {
  const { delayLabels, memory } = system.dynamics;
  const constant = system.delaysAt(0).delays;
  const others = system.recallAt(system.constantInputs(system.guess), 0).delays;
  return [
    ...delayLabels.map((text, k) => ({ text, value: constant[k] + 0, constant: true })),
    ...(memory?.delayLabels ?? []).map((text, k) => ({
      text,
      value: Number.isFinite(others[k]) ? others[k] + 0 : null,
      constant: false,
    })),
  ];
}

function forcingOf(system: System): Check["forcing"] {
  const { forcing } = system.dynamics;
  if (!forcing) return null;
  const p = system.parametersAt(0);
  const reason = forcing.flaw([p]);
  if (reason) return { period: null, reason };
  const [period] = forcing.period(p);
  return { period, switches: forcing.switches?.(p).map((share) => share * period) ?? [] };
}

/** Some forms of XPPAUT can be printed but not read. */
function readingWarnings(latex: string, lines: readonly Line[]): string[] {
  const isVolterra = (part: Formula): boolean => part.kind === "call" && part.name === VOLTERRA.name;
  if (lines.some(({ right }) => right && holds(right, isVolterra)))
    return ["This LaTeX does not read back as a model, since it holds an integral of XPPAUT."];
  try {
    parseModel(latex, { language: "dde" });
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [`This LaTeX does not read back as a model: ${error.message.split("\n")[0]}`];
  }
}

/** The states, equations, delays, forcing period, symmetries and conserved totals of a model. */
export function check<State extends string, Parameter extends string>(
  model: Model<State, Parameter>,
  options: CheckOptions<NoInfer<State>, NoInfer<Parameter>> = {},
): Check<State, Parameter> {
  checkOptions(options, [...MODEL_OPTIONS, "latex"]);
  checkSwitch("latex", options.latex);
  const system = new System(model, options);
  const { program, products = new Set(), equations } = system.definition;
  const understood = program && new Understood(program, products);
  const lines = understood?.equations() ?? [];
  const result: Check = {
    ...headerOf("check", system),
    equations: lines.map(plainLine),
    positive: [...system.model.positive],
    angles: equations?.angles.map((state) => system.model.states[state]) ?? [],
    delays: delaysOf(system),
    forcing: forcingOf(system),
    jumps: equations !== undefined && levelsOf(equations).some(({ jump, ofState }) => jump && ofState),
    ...symmetriesOf(system),
  };
  if (options.latex) {
    if (!understood)
      throw new InputError("Only a model that was written as text has equations to print in LaTeX.");
    const { statements, warnings } = settingsOf(understood, system, settled(model, options, []));
    result.latex = latexOf(understood, lines, statements);
    result.warnings.push(...warnings, ...readingWarnings(result.latex, lines));
  }
  return result as Check<State, Parameter>;
}
