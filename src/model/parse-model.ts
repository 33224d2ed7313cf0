import { InputError } from "../errors.js";
import { BUILTINS } from "./builtins.js";
import { compile } from "./compile.js";
import { type Graph, JUMPS, type Node } from "./graph.js";
import { Source, type Token } from "./lexer.js";
import { LIMITS, tooMany } from "./limits.js";
import { DEFINITION, type DefinedModel, type Definition, type Dynamics, type Model, named } from "./model.js";
import { withRenewals } from "./renewal.js";
import { Resolver } from "./resolver.js";
import type { Equations } from "./scope.js";
import { suggest } from "./suggest.js";
import { type Assignment, type Program, parseProgram } from "./syntax.js";
import { XPP_BUILTINS } from "./xpp/builtins.js";
import { parseXpp } from "./xpp/statements.js";

const OF_TIME = {
  state: "this value cannot depend on a state.",
  slope: "this value cannot depend on a state.",
  integral: "an integral can only stand in an equation, or in a name that an equation uses.",
};
const OF_PARAMETERS = { ...OF_TIME, time: "this value cannot depend on the time." };

export interface ParseOptions {
  /** Appears in messages and results. */
  name?: string;
  /** By default, the ending of the name says which; failing that, a line that only XPPAUT would write. */
  language?: "dde" | "ode";
}

export function readProgram(
  text: string,
  { name, language }: ParseOptions,
): { source: Source; program: Program; xpp: boolean } {
  if (typeof text !== "string") throw new InputError("parseModel needs the text of a model, as a string.");
  if (text.length > LIMITS.characters)
    throw new InputError(`${name ?? "parseModel"}: ${tooMany("characters")}`);
  const chosen =
    language ??
    /\.([do]de)$/i.exec(name ?? "")?.[1].toLowerCase() ??
    (/^[ \t]{0,99}(?:@|done[ \t]*$)/im.test(text) ? "ode" : "dde");
  if (chosen !== "dde" && chosen !== "ode")
    throw new InputError(`The language must be "dde" or "ode", not ${JSON.stringify(chosen)}.`);
  const source = new Source(text.replace(/^\uFEFF/, ""), name);
  const program = chosen === "ode" ? parseXpp(source) : withRenewals(parseProgram(source));
  if (program.equations.length === 0)
    throw new InputError(`${name ?? "The model"} has no equation. Write one as x' = -delay(x, 1).`);
  for (const [what, list] of [
    ["states", program.equations],
    ["parameters", program.parameters],
  ] as const)
    if (list.length > LIMITS[what]) throw source.error(list[LIMITS[what]].name.from, tooMany(what));
  return { source, program, xpp: chosen === "ode" };
}

function jumpWarnings(graph: Graph, rates: readonly Node[]): string[] {
  const jumps = graph.reachable(rates, true).filter((node) => JUMPS.includes(graph.entries[node].op));
  if (graph.leaves(jumps, "state").length === 0) return [];
  return [
    "The right-hand side may jump as a state changes (heav, if, a comparison, sign, flr or mod). Where an orbit crosses a jump, " +
      "its multipliers and Lyapunov exponent are wrong, and its branch may fail. A steep smooth step, such as tanh, avoids this.",
  ];
}

/** Each algebraic equation must hold the present value of an algebraic state, and each such state must be in one. */
function checkAlgebraic(source: Source, program: Program, { graph, rates, algebraic }: Equations): void {
  if (!algebraic.includes(true)) return;
  const unknowns = rates.map((rate, i) =>
    (algebraic[i] ? graph.leaves([rate], "state") : [])
      .map((leaf) => graph.entries[leaf])
      .flatMap(({ a, b }) => (algebraic[a] && b === graph.zero ? [a] : [])),
  );
  const solved = new Set(unknowns.flat());
  const name = program.equations.find(
    (_, i) => algebraic[i] && (unknowns[i].length === 0 || !solved.has(i)),
  )?.name;
  if (!name) return;
  const advice = "If it only ties other states together, differentiate it until it does.";
  throw source.error(
    name.from,
    `this equation does not determine "${name.text}": it must hold the present value of that state. ${advice}`,
  );
}

/** Reads a model in the `.dde` language, or an XPPAUT file. */
export function parseModel(text: string, options: ParseOptions = {}): Model {
  const { source, program, xpp } = readProgram(text, options);
  const resolver = new Resolver(source, program, xpp ? XPP_BUILTINS : BUILTINS);
  const { graph } = resolver;
  const { delayLabels, leafLabels, integrals } = resolver.past;
  const states = program.equations.map(({ name }) => name.text);
  const parameters = program.parameters.map(({ name }) => name.text);

  /** The index of each name in a list that must hold it. A name may be given once. */
  const indices = (names: readonly Token[], list: readonly string[], what: string): number[] => {
    const [places, seen] = [new Map(list.map((name, i) => [name, i])), new Set<string>()];
    return names.map(({ text: name, from }) => {
      const place = places.get(name);
      if (place === undefined) throw source.error(from, `"${name}" is not ${what}.${suggest(name, list)}`);
      if (seen.has(name)) throw source.error(from, `"${name}" is given twice.`);
      seen.add(name);
      return place;
    });
  };
  const namesOf = (assignments: readonly Assignment[]): Token[] => assignments.map(({ name }) => name);
  const finite = (value: number, { name }: Assignment): number => {
    if (Number.isFinite(value)) return value;
    throw source.error(name.from, `the value of "${name.text}" is ${value}.`);
  };

  const rates = program.equations.map((equation, i) => resolver.rateOf(equation, i, {}));
  const algebraic = program.equations.map(({ form }) => form !== undefined);
  const equations = { graph, rates, algebraic, angles: [], complex: [], delayLabels, leafLabels, integrals };
  checkAlgebraic(source, program, equations);
  // XPPAUT files hold formulas for plots and animations, which may use what the engine lacks.
  for (const { value, args } of program.definitions) if (!args && !xpp) resolver.resolve(value, {});
  const defaults = program.parameters.map(({ value }) => resolver.resolve(value, OF_PARAMETERS));
  const guesses = program.guesses.map(({ value }) => resolver.resolve(value, xpp ? OF_TIME : OF_PARAMETERS));
  const guessed = indices(namesOf(program.guesses), states, "a state");
  const positive = indices(program.positive, states, "a state");
  indices(namesOf(program.histories), states, "a state");
  const histories = program.histories.map(({ value }) => resolver.resolve(value, OF_TIME));
  const started = indices(namesOf(program.starts), states, "a state").map((i) => states[i]);
  const starts = program.starts.map(({ value }) => resolver.resolve(value, OF_PARAMETERS));

  const needs = defaults.map((node) =>
    graph.leaves([node], "parameter").map((leaf) => graph.entries[leaf].a),
  );
  const order = new Set<number>();
  for (let before = -1; order.size > before && order.size < defaults.length; ) {
    before = order.size;
    for (const [i, others] of needs.entries())
      if (!order.has(i) && others.every((other) => order.has(other))) order.add(i);
  }
  const circular = program.parameters.find((_, i) => !order.has(i))?.name;
  if (circular) throw source.error(circular.from, `the value of "${circular.text}" is defined in a circle.`);

  const compiled = new Map<number, (sizes: Float64Array) => Dynamics>();
  const definition: Definition = {
    parameterValues(set) {
      const p = new Float64Array(parameters.length);
      for (const i of order) {
        p[i] =
          set.get(parameters[i]) ??
          finite(
            graph.evaluate(defaults[i], (j) => p[j]),
            program.parameters[i],
          );
      }
      return p;
    },
    dependents: (name) => parameters.filter((_, i) => needs[i].includes(parameters.indexOf(name))),
    guess(p) {
      const guess = Float64Array.from(states, (_, i) => (positive.includes(i) ? 1 : 0));
      guessed.forEach((state, i) => {
        guess[state] = finite(
          graph.evaluate(guesses[i], (j) => p[j]),
          program.guesses[i],
        );
      });
      return guess;
    },
    history: (t, p) =>
      named(
        program.histories.map(({ name }) => name.text),
        histories.map((node) => graph.evaluate(node, (j) => p[j], t)),
      ),
    start: (p) =>
      named(
        started,
        starts.map((node) => graph.evaluate(node, (j) => p[j])),
      ),
    equations,
    guessed: guessed.map((i) => states[i]),
    dynamics(free, sizes) {
      const dynamics = compiled.get(free) ?? compile(equations, free);
      compiled.set(free, dynamics);
      return dynamics(sizes);
    },
  };

  const own = definition.parameterValues(new Map());
  const presetNames = program.presets.map(({ name }) => name);
  if (presetNames.length > LIMITS.presets)
    throw source.error(presetNames[LIMITS.presets].from, tooMany("presets"));
  indices(
    presetNames,
    presetNames.map((name) => name.text),
    "a preset",
  );
  const presets = program.presets.map(({ name, values }) => {
    indices(namesOf(values), [...parameters, ...states], "a parameter or a state");
    const numbers = values.map((assignment) =>
      finite(
        graph.evaluate(resolver.resolve(assignment.value, OF_PARAMETERS), (j) => own[j]),
        assignment,
      ),
    );
    return [
      name.text,
      named(
        namesOf(values).map((token) => token.text),
        numbers,
      ),
    ];
  });
  const model: DefinedModel = {
    name: options.name,
    text,
    ...(xpp ? { language: "ode" } : {}),
    warnings: [...program.warnings, ...jumpWarnings(graph, rates)],
    states,
    parameters: Object.freeze(named(parameters, own)),
    positive: positive.map((i) => states[i]),
    presets: Object.fromEntries(presets),
    [DEFINITION]: definition,
  };
  return Object.freeze(model);
}
