// A name that is defined by its own past is a state: b = integral(b(t - s), s, 1, 3) is the equation 0 = integral(...) - b.
import type { Expression } from "./formula.js";
import { tooComplex } from "./limits.js";
import type { Program } from "./syntax.js";

/** The search through circles of definitions takes about a second at this many steps. */
const MAX_SEARCH = 3_000_000;

/** The names that a formula mentions, each with whether it is read at another time than t. */
function mentions(formula: Expression, found: Map<string, boolean>, delayed = false): Map<string, boolean> {
  const note = (name: string, past: boolean): void => {
    found.set(name, past || found.get(name) === true);
  };
  if (formula.kind === "name") note(formula.name, delayed);
  else if (formula.kind === "negate") mentions(formula.operand, found, delayed);
  else if (formula.kind === "chain")
    for (const operand of formula.operands) mentions(operand, found, delayed);
  else if (formula.kind === "call" || formula.kind === "slope") {
    const { name, args } = formula;
    note(name, delayed || !(args[0]?.kind === "name" && args[0].name === "t"));
    for (const [k, arg] of args.entries()) mentions(arg, found, delayed || (name === "delay" && k === 0));
  }
  return found;
}

/** Removes the definitions that lead to no circle, so that most models need no search. */
function keepCircles(uses: Map<string, Map<string, boolean>>): void {
  const users = new Map(Array.from(uses.keys(), (name): [string, string[]] => [name, []]));
  for (const [name, found] of uses)
    for (const other of found.keys()) if (users.get(other)?.push(name) === undefined) found.delete(other);
  const ends = [...uses.keys()].filter((name) => uses.get(name)?.size === 0);
  for (const name of ends) {
    uses.delete(name);
    for (const user of users.get(name) ?? []) {
      const found = uses.get(user);
      if (found?.delete(name) && found.size === 0) ends.push(user);
    }
  }
}

/** The program with such definitions among its equations, in the order of the text. */
export function withRenewals(program: Program): Program {
  const { definitions, guesses, histories, positive } = program;
  if (definitions.length === 0) return program;
  const uses = new Map<string, Map<string, boolean>>();
  for (const { name, args, value } of definitions) {
    const found = mentions(value, uses.get(name.text) ?? new Map());
    for (const { text } of args ?? []) found.delete(text);
    uses.set(name.text, found);
  }
  keepCircles(uses);
  let work = 0;
  const declared = new Set([...guesses, ...histories].map(({ name }) => name.text));
  for (const { name } of positive) declared.add(name.text);
  const timed = new Set(
    definitions
      .filter(({ args }) => !args || (args.length === 1 && args[0].text === "t"))
      .map(({ name }) => name.text),
  );
  const delayed = new Set(
    [...uses.values()].flatMap((found) => [...found].filter(([, past]) => past).map(([name]) => name)),
  );
  const isRenewal = (name: string): boolean => {
    if (!timed.has(name) || !(delayed.has(name) || declared.has(name))) return false;
    // Each name that this one leads to, marked if a delay lies on the way.
    const reached = new Set([`0${name}`]);
    for (const key of reached) {
      for (const [other, past] of uses.get(key.slice(1)) ?? []) {
        if (++work > MAX_SEARCH) throw tooComplex();
        if (other === name && past) return true;
        reached.add(`${Number(key[0] === "1" || (past && timed.has(other)))}${other}`);
      }
    }
    return declared.has(name) && reached.has(`1${name}`);
  };
  const renewals = new Set(definitions.filter(({ name }) => isRenewal(name.text)));
  if (renewals.size === 0) return program;
  const equations = [...renewals].map(({ args, ...definition }) => ({
    ...definition,
    form: "renewal" as const,
  }));
  return {
    ...program,
    equations: [...program.equations, ...equations].sort((a, b) => a.name.from - b.name.from),
    definitions: definitions.filter((definition) => !renewals.has(definition)),
  };
}
