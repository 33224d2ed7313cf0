// Reads a built-in function with its argument, which may lack brackets, as in \sin^2 x and \cos \omega t.
import { BUILTINS } from "../builtins.js";
import { type Glyphs, glyphsAt } from "./glyphs.js";
import { GAP, type Item, isCommand, isLetters, isSign, type Span, spanOf, textOf } from "./items.js";
import type { Reader } from "./reader.js";
import { symbol } from "./symbols.js";
import { chainOf, enclosed, partsOf, type Term, varies } from "./terms.js";
import { FUNCTION_NAMES } from "./vocabulary.js";

/** The functions that the plain language has beyond `BUILTINS`. */
const OTHERS = ["conj", "re", "im", "arg", "delay"];

/** The name in the plain language, if a word is that of a function. */
export function functionOf(word: string): string | undefined {
  const name = FUNCTION_NAMES.get(word) ?? word;
  return /^[A-Za-z]/.test(name) && (BUILTINS.has(name) || OTHERS.includes(name)) ? name : undefined;
}

/** Whether an item is a bracket that may hold the arguments of a function. */
export const holdsArguments = (item: Item | undefined): boolean =>
  item?.kind === "bracket" && "([{".includes(item.text[0]);

const startsFunction = (item: Item | undefined): boolean =>
  isCommand(item, "sum", "prod", "int") ||
  ((item?.kind === "command" || item?.font === "upright") && functionOf(item.text) !== undefined);

/** An argument without brackets. It is one factor, or constants before t, before a constant or, if they are numbers, before anything. */
function bareArgument(reader: Reader, head: Span): Term {
  const factorOf = (): Term =>
    isLetters(reader.peek()) && !startsFunction(reader.peek()) ? symbol(reader, true) : reader.factor();
  const factors = [factorOf()];
  const loose = (sign: string, next: Span): Error => {
    const [name, argument, rest] = [head, spanOf(factors), next].map((span) => reader.quote(span));
    return reader.twoReadings(
      [head, next],
      `${name}(${argument})${sign}${rest}`,
      `${name}(${argument}${sign}${rest})`,
    );
  };
  const isNumber = (term: Term): boolean =>
    partsOf(term).every((part) => part.kind !== "name" || part.name === "pi");
  let [constant, numeric] = [!varies(factors[0]), isNumber(factors[0])];
  for (
    let item = reader.peek();
    item && reader.startsFactor() && !startsFunction(item);
    item = reader.peek()
  ) {
    // An argument does not go on into a bracket after a space, or into one with functions of its own.
    if (item.kind === "bracket" && !numeric && (item.gap >= GAP.thin || item.parts[0].some(startsFunction)))
      break;
    const factor = factorOf();
    const isTime = factor.kind === "name" && factor.role === "time";
    if (
      !(numeric && item.gap < GAP.thin) &&
      !(constant && (isTime || (!varies(factor) && item.kind !== "bracket" && item.gap < GAP.thin)))
    )
      throw loose(" ", factor);
    factors.push(factor);
    [constant, numeric] = [constant && !varies(factor), numeric && isNumber(factor)];
  }
  if (isSign(reader.peek(), "/") && !startsFunction(reader.peek(1))) {
    reader.at++;
    throw loose("/", reader.factor());
  }
  return chainOf(
    factors,
    factors.slice(1).map(() => "*"),
  );
}

/** `glyphs` are the name of the function with its scripts. Without them, these stand next. */
export function applied(
  reader: Reader,
  name: string,
  glyphs: Glyphs = glyphsAt(reader.items, reader.at, reader.context.names),
): Term {
  const { letters, subscript, power, order, label, to } = glyphs;
  const head = { from: letters[0].from, to };
  reader.at = glyphs.end;
  if (order > 0 || label || (subscript && name !== "log"))
    throw reader.error(
      head,
      `${reader.quote(head)} has no meaning. The function ${name} takes a power, and no other mark.`,
    );
  const next = reader.peek();
  const bracket = holdsArguments(next) || next?.kind === "group" ? reader.items[reader.at++] : undefined;
  const args = bracket ? reader.listIn(bracket) : [bareArgument(reader, head)];
  const span = spanOf([head, bracket ?? args[0]]);
  if (power && textOf(power.parts[0]) === "-1") {
    const argument = reader.quote(spanOf(args));
    throw reader.twoReadings(
      [span],
      `the inverse function, as in \\arcsin(${argument}),`,
      `1/\\${name}(${argument})`,
    );
  }
  let call = reader.builtIn(span, name, ...args);
  if (subscript) {
    const base = reader.read(subscript.parts[0], subscript);
    const common = base.kind === "number" && ["2", "10"].includes(base.text);
    call = common
      ? reader.builtIn(span, name + base.text, ...args)
      : enclosed(chainOf([call, reader.builtIn(subscript, name, base)], ["/"]));
  }
  return power ? reader.raised(call, power) : call;
}
