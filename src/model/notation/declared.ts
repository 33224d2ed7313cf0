// A first look at the tokens, for the names that a model declares. Such a name wins over every word of the language.
import type { Token } from "../lexer.js";

export interface Declared {
  /** Those of states, parameters, named expressions and functions. */
  readonly names: ReadonlySet<string>;
  readonly parameters: ReadonlySet<string>;
  /** The names that take indices. After any other name, a square bracket is an ordinary one. */
  readonly arrays: ReadonlySet<string>;
  /** The names with two dots that are second derivatives. In other names, such as ü, the dots belong to the letter. */
  readonly seconds: ReadonlySet<string>;
  /** For the place of each opening bracket, that of its closing one. */
  readonly closers: ReadonlyMap<number, number>;
}

/** The marks above a letter for the first and the second derivative, as in ẋ and ẍ. */
const DOTS = ["\u0307", "\u0308"];

export function undotted(name: string, order = 1): string {
  if (!/[^ -~]/.test(name)) return name;
  const parts = name.normalize("NFD");
  return parts.includes(DOTS[order - 1]) ? parts.replace(DOTS[order - 1], "").normalize("NFC") : name;
}

/** Whether a clause such as for j in or for j, k in starts here. */
export function isLoop(tokens: readonly Token[], at: number): boolean {
  if (tokens[at]?.text !== "for") return false;
  let name = at + 1;
  while (tokens[name]?.kind === "name" && tokens[name + 1]?.text === ",") name += 2;
  return tokens[name]?.kind === "name" && tokens[name + 1]?.text === "in";
}

function closersOf(tokens: readonly Token[]): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  tokens.forEach(({ text }, at) => {
    if (text === "(") open.push(at);
    else if (text === ")") closers.set(open.pop() ?? -1, at);
  });
  return closers;
}

/** The lists of names that follow these keywords declare nothing. */
const SETTINGS = ["init", "history", "positive", "preset"];

export function declaredIn(tokens: readonly Token[]): Declared {
  const closers = closersOf(tokens);
  const [names, parameters, arrays, bound, single] = Array.from({ length: 5 }, () => new Set<string>());
  const text = (at: number): string | undefined => tokens[at]?.text;
  const after = (at: number): number => (text(at) === "(" ? (closers.get(at) ?? at) + 1 : at);
  const within = (at: number): readonly Token[] => tokens.slice(at + 1, closers.get(at) ?? at);
  const isIndex = (at: number): boolean =>
    tokens[at]?.square === true && !within(at).some((token) => token.text === "t");
  const holdsList = (at: number): boolean =>
    tokens[at]?.square === true && within(at).some((x) => x.text === ",");

  const readParameter = (at: number): void => {
    const indexed = tokens[at + 1].square && ["par", ","].includes(tokens[at - 1].text);
    if (text(after(at + 1)) !== "=" && !indexed) return;
    parameters.add(tokens[at].text);
    if (tokens[at + 1].square || holdsList(at + 2)) arrays.add(tokens[at].text);
    else if (tokens[at + 2].square) single.add(tokens[at].text);
  };
  /** What stands before the = of a statement, which may be a function with its arguments. */
  const readHead = (at: number, looped: boolean): void => {
    const sign = after(after(at + 1));
    if (text(sign) !== "=" && text(sign) !== ":") return;
    names.add(tokens[at].text);
    const inner = within(at + 1);
    // f[a] = a^2 is a function, and x[0] = 1 a start.
    if (
      isIndex(at + 1) &&
      (looped || text(sign) === ":" || inner.some((x) => x.kind === "number" && Number(x.text) !== 0))
    )
      arrays.add(tokens[at].text);
    for (const argument of inner) bound.add(argument.text);
  };
  const readDerivative = (at: number): void => {
    const name = tokens[at].text;
    const overDt = text(after(at + 1)) === "/" && text(after(at + 1) + 1) === "dt";
    const leibniz = overDt && name.startsWith("d") && name.length > 1;
    const state = leibniz ? name.slice(1) : undotted(name);
    if (state === name && !overDt && text(after(at + 1)) !== "'") return;
    names.add(state);
    if (
      isIndex(at + 1) ||
      (text(at + 1) === "'" && isIndex(at + 2) && within(at + 2).length === 1 && text(at + 3) !== "0")
    )
      arrays.add(state);
  };

  for (let start = 0, end = 0; start < tokens.length; start = ++end) {
    let looped = false;
    for (; tokens[end].kind !== "end"; end++) looped ||= isLoop(tokens, end);
    const keyword =
      tokens[start + 1]?.kind === "name" || tokens[start + 1]?.kind === "number" ? text(start) : "";
    if (SETTINGS.includes(keyword ?? "")) continue;
    let left = true;
    for (let at = start; at < end; at = text(at) === "(" ? Math.max(at + 1, after(at)) : at + 1) {
      if (text(at) === "=" || text(at) === ",") left = text(at) === ",";
      if (tokens[at].kind !== "name") continue;
      if (keyword === "par") {
        if (at > start) readParameter(at);
        continue;
      }
      if (at === start || text(at - 1) === "," || (keyword === "solve" && at === start + 1))
        readHead(at, looped);
      if (left) readDerivative(at);
    }
  }
  // A state may stand in a bracket of the left side, as in m*(x[j]'' + x[j]').
  tokens.forEach((token, at) => {
    if (token.kind !== "name" || text(after(at + 1)) !== "'") return;
    names.add(token.text);
    if (isIndex(at + 1)) arrays.add(token.text);
  });
  for (const name of parameters) names.add(name);
  // In a network of one node, [[2]] is a matrix.
  if (arrays.size > 0)
    tokens.forEach((token, at) => {
      if (single.has(token.text) && isIndex(at + 1)) arrays.add(token.text);
    });
  const used = new Set(tokens.flatMap((token) => (token.kind === "name" ? [token.text] : [])));
  const plain = new Set([...used].map((name) => undotted(name)));
  const states = new Set(tokens.flatMap((token, at) => (text(after(at + 1)) === "'" ? [token.text] : [])));
  for (const name of used) if (undotted(name) !== name) states.add(undotted(name));
  const seconds = new Set(
    [...used].filter((name) => {
      const state = undotted(name, 2);
      if (state === name || !plain.has(state) || parameters.has(name) || states.has(name)) return false;
      if (!names.has(name)) return true;
      // ẍ = ... names an expression, unless x would then have no meaning.
      return (
        (!names.has(state) && !bound.has(state) && state !== "e" && state !== "t") ||
        (states.has(state) && !hasEquation(tokens, state))
      );
    }),
  );
  for (const name of seconds) {
    names.delete(name);
    names.add(undotted(name, 2));
  }
  return { names, parameters, arrays, seconds, closers };
}

/** Whether a line starts with the first derivative of a state. */
function hasEquation(tokens: readonly Token[], state: string): boolean {
  return tokens.some(
    ({ text }, at) =>
      (at === 0 || tokens[at - 1].kind === "end") && (text === `d${state}` || undotted(text) === state),
  );
}
