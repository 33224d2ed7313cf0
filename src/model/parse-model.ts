import { InputError } from "../errors.js";
import { compile } from "./compile.js";
import type { Node } from "./graph.js";
import { Source, type Token } from "./lexer.js";
import { DEFINITION, type DefinedModel, type Definition, type Dynamics, type Model, named } from "./model.js";
import { Resolver } from "./resolver.js";
import { suggest } from "./suggest.js";
import { type Assignment, parseProgram } from "./syntax.js";

const OF_PARAMETERS = {
  state: "this value cannot depend on a state.",
  time: "this value cannot depend on the time.",
};
const AUTONOMOUS = {
  time: "the time t may appear in an equation only inside a delayed value, as in x(t - tau).",
};

/** Reads a model in the `.dde` language. `name` appears in messages and results. */
export function parseModel(text: string, options: { name?: string } = {}): Model {
  if (typeof text !== "string") throw new InputError("parseModel needs the text of a model, as a string.");
  const source = new Source(text.replace(/^\uFEFF/, ""), options.name);
  const program = parseProgram(source);
  if (program.equations.length === 0) {
    throw new InputError(`${options.name ?? "The model"} has no equation. Write one as x' = -x(t - 1).`);
  }
  const resolver = new Resolver(source, program);
  const { graph, delayLabels } = resolver;
  const states = program.equations.map(({ name }) => name.text);
  const parameters = program.parameters.map(({ name }) => name.text);

  /** The index of each name in a list that must hold it. A name may be given once. */
  const indices = (names: readonly Token[], list: readonly string[], what: string): number[] =>
    names.map(({ text: name, from }, i) => {
      if (!list.includes(name)) throw source.error(from, `"${name}" is not ${what}.${suggest(name, list)}`);
      if (names.findIndex((other) => other.text === name) < i)
        throw source.error(from, `"${name}" is given twice.`);
      return list.indexOf(name);
    });
  const namesOf = (assignments: readonly Assignment[]): Token[] => assignments.map(({ name }) => name);
  const finite = (value: number, { name }: Assignment): number => {
    if (Number.isFinite(value)) return value;
    throw source.error(name.from, `the value of "${name.text}" is ${value}.`);
  };

  const rates = program.equations.map(({ value }) => resolver.resolve(value, AUTONOMOUS));
  for (const { value, args } of program.definitions) if (!args) resolver.resolve(value, {});
  const defaults = program.parameters.map(({ value }) => resolver.resolve(value, OF_PARAMETERS));
  const guesses = program.guesses.map(({ value }) => resolver.resolve(value, OF_PARAMETERS));
  const guessed = indices(namesOf(program.guesses), states, "a state");
  const positive = indices(program.positive, states, "a state");
  indices(namesOf(program.histories), states, "a state");
  const histories = program.histories.map(({ value }) =>
    resolver.resolve(value, { state: OF_PARAMETERS.state }),
  );

  const needs = (node: Node): number[] =>
    graph.leaves([node], "parameter").map((leaf) => graph.entries[leaf].a);
  const order = new Set<number>();
  for (let before = -1; order.size > before && order.size < defaults.length; ) {
    before = order.size;
    for (const [i, node] of defaults.entries())
      if (needs(node).every((other) => order.has(other))) order.add(i);
  }
  const circular = program.parameters.find((_, i) => !order.has(i))?.name;
  if (circular) throw source.error(circular.from, `the value of "${circular.text}" is defined in a circle.`);

  const compiled = new Map<number, Dynamics>();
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
    dependents: (name) => parameters.filter((_, i) => needs(defaults[i]).includes(parameters.indexOf(name))),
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
    dynamics(free) {
      const dynamics = compiled.get(free) ?? compile({ graph, rates, delayLabels }, free);
      compiled.set(free, dynamics);
      return dynamics;
    },
  };

  const own = definition.parameterValues(new Map());
  const presetNames = program.presets.map(({ name }) => name);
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
    states,
    parameters: Object.freeze(named(parameters, own)),
    positive: positive.map((i) => states[i]),
    presets: Object.fromEntries(presets),
    [DEFINITION]: definition,
  };
  return Object.freeze(model);
}
