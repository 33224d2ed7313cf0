// The statements that are about states: their guesses, histories and starts, and which are positive or angles.
import { along } from "../derivative.js";
import { type Expression, LIST } from "../formula.js";
import type { Node } from "../graph.js";
import type { Source, Token } from "../lexer.js";
import type { Forbidden, Resolver } from "../resolver.js";
import type { Assignment, Target } from "../syntax.js";

/** A formula for a state. */
export interface Given {
  readonly state: number;
  readonly node: Node;
  /** The name of the state, at the place of the statement. */
  readonly name: Token;
}

const entriesOf = (formula: Expression): Expression[] =>
  formula.kind === "call" && formula.name === LIST ? formula.args.flatMap(entriesOf) : [formula];

/** A statement for each entry in place of one such as x = [1, 2]. */
function spread(source: Source, { states }: Resolver, statement: Assignment): Assignment[] {
  const { name, value } = statement;
  if (value.kind !== "call" || value.name !== LIST) return [statement];
  const [entries, unknowns] = [
    entriesOf(value),
    states.unknowns.filter((unknown) => unknown.name === name.text),
  ];
  if (entries.length !== unknowns.length)
    throw source.error(
      value.from,
      `this list has ${entries.length} entries, but ${name.text} has ${unknowns.length}.`,
    );
  return unknowns.map(({ indices }, k) => ({
    ...statement,
    indices: indices.map((index) => ({ kind: "number", value: index, from: name.from, to: name.to })),
    value: entries[k],
  }));
}

export function givenBy(
  source: Source,
  resolver: Resolver,
  statements: readonly Assignment[],
  forbidden: Forbidden,
): Given[] {
  const { states, algebra, indices } = resolver;
  return states
    .chosen(statements.flatMap((statement) => spread(source, resolver, statement)))
    .map((chosen) => {
      const { statement, locals, label, states: own } = chosen;
      const value = indices.within(chosen, () => resolver.value(statement.value, locals, forbidden));
      const part = own.findIndex((state) => states.names[state] === label);
      const node = own.length > 1 ? algebra.parts(value)[part] : resolver.realOf(value, statement.value);
      return { state: own[part], node, name: { ...statement.name, text: label } };
    });
}

/** The histories, with the derivative of that of x for an x' that has none of its own. */
export function withDerivatives({ graph, states }: Resolver, histories: readonly Given[]): Given[] {
  const all = new Map(histories.map((given) => [given.state, given]));
  const speeds = new Map([[graph.leaf("time"), graph.one]]);
  for (const { first, order, width } of states.unknowns)
    for (let state = first + width; state < first + order * width; state++) {
      const lower = all.get(state - width);
      if (!lower || all.has(state)) continue;
      const [node] = along(graph, [lower.node], speeds);
      all.set(state, { state, node, name: { ...lower.name, text: states.names[state] } });
    }
  return [...all.values()];
}

/** The states of statements such as positive x. `what` is the word for them. */
export function realStates(
  source: Source,
  { states }: Resolver,
  statements: readonly Target[],
  what: string,
): number[] {
  return states.chosen(statements).map(({ statement: { name }, states: own }) => {
    if (own.length > 1) throw source.error(name.from, `"${name.text}" is complex, so it cannot be ${what}.`);
    return own[0];
  });
}
