// Reads a name with what may follow it: indices, a part, primes and a bracket. Derivatives have several spellings.
import { type Expression, FormulaParser, type Reference, type Selection } from "../formula.js";
import type { Source, Token } from "../lexer.js";
import { type Declared, declaredIn, undotted } from "./declared.js";

export const WRITE_OUT = "write the derivative of each state by itself, as in dx/dt or in x' - c*x'(t - 1).";

export abstract class ReferenceParser extends FormulaParser {
  protected readonly declared: Declared;
  /** The arguments of the function that is being defined. */
  protected bound: readonly string[] = [];
  /** The place of the first token of the statement. */
  protected first = 0;

  constructor(source: Source, tokens: readonly Token[]) {
    super(source, tokens);
    this.declared = declaredIn(tokens);
  }

  /** What stands between the commas of a bracket. */
  protected abstract item(): Expression;

  protected isOwn(name: string): boolean {
    return this.declared.names.has(name) || this.bound.includes(name);
  }

  /** Whether a space stands before a token. */
  protected spaced(ahead = 0): boolean {
    return this.peek(ahead).from > this.peek(ahead - 1).to;
  }

  /** How far ahead the token after a bracket is. Without a bracket there, this is the same place. */
  protected beyond(ahead: number): number {
    const closer = this.declared.closers.get(this.at + ahead);
    return closer === undefined ? ahead : closer + 1 - this.at;
  }

  /** Whether the next bracket holds t, other than as the argument of something within it. */
  protected bracketHoldsTime(): boolean {
    const end = this.beyond(0);
    for (let k = 1; k < end; k++) {
      if (this.peek(k).text === "t") return true;
      if (this.peek(k).text === "(" && !this.spaced(k) && this.peek(k - 1).kind === "name")
        k = Math.max(k, this.beyond(k) - 1);
    }
    return false;
  }

  protected items(): Expression[] {
    const open = this.tokens[this.at++].from;
    const items = [this.item()];
    while (this.accept(",")) items.push(this.item());
    return this.closed(open, items);
  }

  protected override closed<Content>(open: number, content: Content): Content {
    if (this.peek().text === "|")
      throw this.source.error(
        this.peek().from,
        "join two conditions with or, and write a modulus as abs(...).",
      );
    if (this.peek().text !== "=") return super.closed(open, content);
    if (/[\r\n]/.test(this.source.text.slice(open, this.peek().from)))
      throw this.source.error(open, "this bracket is never closed.");
    throw this.source.error(
      this.peek().from,
      'expected an operator or ")", but found "=". To compare, write ==.',
    );
  }

  /** A name with its indices, its part and its primes. */
  protected selected(what: string): { name: Token } & Selection {
    const token = this.name(what);
    let [text, order] = this.dotted(token.text);
    const takesIndices = (): boolean =>
      this.peek().square === true && this.declared.arrays.has(text) && !this.bound.includes(text);
    let indices: Expression[] | undefined;
    let part: Selection["part"];
    for (;;) {
      if (!indices && takesIndices()) indices = this.items();
      else if (this.accept("'")) order++;
      else if (!part && this.accept(".re")) part = "re";
      else if (!part && this.accept(".im")) part = "im";
      else
        return {
          name: { ...token, text },
          ...(indices && { indices }),
          ...(part && { part }),
          ...(order > 0 && { order }),
        };
    }
  }

  /** With `tight`, a bracket after a space is left for the caller, unless it holds a time. */
  protected reference(tight: boolean): Reference {
    const { from } = this.peek();
    const leibniz = this.leibniz();
    if (leibniz) return leibniz;
    const { name, ...selection } = this.selected("a name");
    const head = { name: name.text, ...selection, from };
    const bracket = this.peek();
    const spaced = this.spaced();
    if (bracket.text !== "(" || (tight && spaced && !this.bracketHoldsTime())) {
      const { to } = this.peek(-1);
      return selection.order ? { kind: "slope", ...head, args: [], to } : { kind: "name", ...head, to };
    }
    const args = this.items();
    return {
      kind: selection.order ? "slope" : "call",
      ...head,
      args,
      opens: bracket.from,
      touching: !spaced,
      square: bracket.square,
      to: this.peek(-1).to,
    };
  }

  private dotted(name: string): [string, number] {
    if (this.bound.includes(name)) return [name, 0];
    if (this.declared.seconds.has(name)) return [undotted(name, 2), 2];
    const own = this.isOwn(name) && (this.at - 1 !== this.first || this.peek(this.beyond(0)).text === "'");
    return own || undotted(name) === name ? [name, 0] : [undotted(name), 1];
  }

  /** Reads dx/dt, dx(t)/dt, dx[j]/dt or d^2x/dt^2, if that is what follows. */
  private leibniz(): Reference | undefined {
    const token = this.peek();
    if (!token.text.startsWith("d")) return undefined;
    if (token.text === "d" && this.peek(1).text === "/" && this.peek(2).text === "dt" && !this.isOwn("dt"))
      throw this.source.error(token.from, WRITE_OUT);
    const raised = token.text === "d" && this.peek(1).text === "^" && this.peek(3).kind === "name";
    const order = raised ? Number(this.peek(2).text) : 1;
    const name = raised ? this.peek(3).text : token.text.slice(1);
    const start = raised ? 4 : 1;
    const indexed = this.peek(start).square === true && this.peek(start + 1).text !== "t";
    const time = indexed ? this.beyond(start) : start;
    const slash = this.peek(time + 1).text === "t" && this.beyond(time) === time + 3 ? time + 3 : time;
    if (!name || this.peek(slash).text !== "/" || this.peek(slash + 1).text !== "dt") return undefined;
    if (this.at !== this.first && this.isOwn("dt") && (raised || this.isOwn(token.text))) return undefined;
    const end = this.at + slash + (raised ? 4 : 2);
    const matches = this.peek(slash + 2).text === "^" && Number(this.peek(slash + 3).text) === order;
    if (raised && !(matches && Number.isInteger(order) && order > 0))
      throw this.source.error(token.from, `write a higher derivative as d^2${name}/dt^2 or as ${name}''.`);
    this.at += start;
    const indices = indexed ? this.items() : undefined;
    this.at = end;
    return {
      kind: "slope",
      name,
      order,
      ...(indices && { indices }),
      args: [],
      from: token.from,
      to: this.peek(-1).to,
    };
  }
}
