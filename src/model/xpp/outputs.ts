// The aux lines of an XPPAUT file. They are no part of the equations, so a fault in one leaves out only its column.
import { InputError } from "../../errors.js";
import type { Expression } from "../formula.js";
import type { Token } from "../lexer.js";
import type { Assignment } from "../syntax.js";
import { type Context, XppParser } from "./formula.js";
import { type Line, slice, tokensIn } from "./lines.js";

/** XPPAUT takes any text before the equals sign for the name, such as P.E. */
export function outputsOf(lines: readonly Line[], context: Context): Assignment[] {
  const outputs = new Map<string, Assignment>();
  for (const line of lines) {
    const [start, equals] = [line.text.search(/\s/), line.text.indexOf("=")];
    const place = { from: line.offset(0), to: line.offset(line.text.length - 1) + 1 };
    const text = line.text
      .slice(start, equals < 0 ? undefined : equals)
      .trim()
      .toLowerCase();
    const name: Token = { kind: "name", text, ...place };
    const formula = (): Expression => {
      try {
        const tokens = equals < 0 ? [] : tokensIn(context.source, slice(line, equals + 1), context.room);
        context.room -= tokens.length;
        if (tokens.length > 1) return new XppParser(context, tokens, 0).formula();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      return { kind: "refused", message: "this is no formula that Hopfline reads.", ...place };
    };
    outputs.set(text, { name, value: formula() });
  }
  return [...outputs.values()];
}
