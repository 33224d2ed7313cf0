// Which formulas of an XPPAUT file depend on given names, directly or through named expressions and functions.
import { type Expression, VOLTERRA } from "../formula.js";
import type { Program } from "../syntax.js";

/** A formula and all its parts, but not those within the parts that are `closed`. */
export function* partsOf(formula: Expression, closed?: (part: Expression) => boolean): Generator<Expression> {
  const parts = [formula];
  for (let part = parts.pop(); part; part = parts.pop()) {
    yield part;
    if (closed?.(part)) continue;
    if (part.kind === "negate") parts.push(part.operand);
    if (part.kind === "chain") for (const operand of part.operands) parts.push(operand);
    if (part.kind === "call") for (const argument of part.args) parts.push(argument);
  }
}

export const isIntegral = (part: Expression): boolean => part.kind === "call" && part.name === VOLTERRA.name;

/** The names of the values and the functions that a formula uses. */
export function namesIn(formula: Expression, closed?: (part: Expression) => boolean): Set<string> {
  const names = new Set<string>();
  for (const part of partsOf(formula, closed))
    if (part.kind === "name" || part.kind === "call") names.add(part.name);
  return names;
}

/** A test of whether a formula depends on any of the `sources`. */
export function dependsOn(
  definitions: Program["definitions"],
  sources: readonly string[],
  closed?: (part: Expression) => boolean,
): (formula: Expression) => boolean {
  const users = new Map<string, string[]>();
  for (const { name, args, value } of definitions) {
    const used = namesIn(value, closed);
    for (const { text } of args ?? []) used.delete(text);
    for (const other of used) {
      const list = users.get(other) ?? [];
      list.push(name.text);
      users.set(other, list);
    }
  }
  const dependent = new Set(sources);
  for (const name of dependent) for (const user of users.get(name) ?? []) dependent.add(user);
  return (formula) => [...namesIn(formula, closed)].some((name) => dependent.has(name));
}
