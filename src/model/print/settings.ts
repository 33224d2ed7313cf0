// The statements of a model other than its equations, in the plain language, at the values of a system.
import type { Values } from "../model.js";
import type { Settled } from "../settings.js";
import { type Assignment, FROM_FILE, LIST, type Target } from "../syntax.js";
import type { System } from "../system.js";
import { plainLine, plainOf } from "./plain.js";
import type { Understood } from "./understood.js";

/** A longer list would overflow the line buffer of TeX, so it is declared without its values. */
const MOST_ENTRIES = 2500;

const assigned = (values: Partial<Values>): string[] =>
  Object.entries(values).map(([name, value]) => `${name} = ${value}`);

export function settingsOf(
  model: Understood,
  system: System,
  { isSet, start }: Settled,
): { statements: string[]; warnings: string[] } {
  const { program } = model;
  const [values, warnings] = [system.namedParameters(), [] as string[]];
  const written = (target: Target): string => plainLine(model.line(target));
  const parameter = (assignment: Assignment): string => {
    const { name, value } = assignment;
    const given = values[name.text];
    const shape = system.definition.shapes?.get(name.text);
    const listed = isSet(name.text) || (value.kind === "call" && [LIST, FROM_FILE].includes(value.name));
    if (!listed) return written(assignment);
    if (!shape) return `${name.text} = ${given}`;
    if (shape.reduce((size, length) => size * length) <= MOST_ENTRIES)
      return `${name.text} = ${JSON.stringify(given).replaceAll(",", ", ")}`;
    warnings.push(
      `The LaTeX leaves out the values of ${name.text}. To read it back, give them with --set ${name.text}=@file.csv.`,
    );
    return `${name.text}[${shape.join(", ")}]`;
  };
  for (const name of Object.keys(values))
    if (name.includes("[")) warnings.push(`The LaTeX leaves out the value that was set for ${name}.`);
  // A range would also serve the items before it, so it ends its line.
  const lines = (keyword: string, items: readonly string[]): string[] =>
    items.length === 0
      ? []
      : (items.some((item) => item.includes("..")) ? items : [items.join(", ")]).map(
          (item) => `${keyword} ${item}`,
        );
  const statements = [
    ...lines("par", [...new Set(program.parameters.map(parameter))]),
    ...lines(
      "init",
      start.size > 0 ? assigned(system.namedState(system.guess)) : program.guesses.map(written),
    ),
    ...lines("positive", program.positive.map(written)),
    ...lines("angle", program.angles.map(written)),
    ...lines("complex", program.complex.map(written)),
    ...lines("history", program.histories.map(written)),
    ...program.periods.map((period) => `periodic ${plainOf(model.formula(period))}`),
    ...program.starts.map((target) => plainLine(model.line(target, [{ kind: "number", value: 0 }]))),
    ...Object.entries(system.model.presets).map(
      ([name, preset]) => `preset ${name}: ${assigned(preset).join(", ")}`,
    ),
  ];
  return { statements, warnings };
}
