// Tokens to statements and expression trees, by recursive descent.
import type { Source, Token } from "./lexer.js";

export type Expression = { readonly from: number; readonly to: number } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: "negate"; readonly operand: Expression }
  /** Operands joined from left to right, with one operator fewer than operands. */
  | {
      readonly kind: "chain";
      readonly operands: readonly Expression[];
      readonly operators: readonly string[];
    }
);

export interface Assignment {
  readonly name: Token;
  readonly value: Expression;
}

export interface Program {
  readonly parameters: Assignment[];
  readonly guesses: Assignment[];
  readonly histories: Assignment[];
  readonly positive: Token[];
  readonly equations: Assignment[];
  /** Named expressions, and functions with their arguments. */
  readonly definitions: (Assignment & { readonly args?: readonly Token[] })[];
  readonly presets: { readonly name: Token; readonly values: Assignment[] }[];
}

/** Far above real use, and far below the depth at which the call stack overflows. */
export const MAX_NESTING = 200;

export function parseProgram(source: Source): Program {
  return new Parser(source).program();
}

class Parser {
  private readonly tokens: Token[];
  private at = 0;
  private depth = 0;

  constructor(private readonly source: Source) {
    this.tokens = source.tokens();
  }

  program(): Program {
    const program: Program = {
      parameters: [],
      guesses: [],
      histories: [],
      positive: [],
      equations: [],
      definitions: [],
      presets: [],
    };
    for (; this.at < this.tokens.length; this.at++) {
      if (this.peek().kind === "end") continue;
      this.statement(program);
      if (this.peek().kind !== "end") throw this.unexpected("an operator or the end of the line");
    }
    return program;
  }

  private statement(program: Program): void {
    const name = this.name("a statement such as par a=1 or x' = -x");
    const keyword = this.peek().kind === "name" || this.peek().kind === "number" ? name.text : "";
    const assignments = (): Assignment[] => this.list(() => this.assignment(this.name("a name")));
    if (keyword === "par") program.parameters.push(...assignments());
    else if (keyword === "init") program.guesses.push(...assignments());
    else if (keyword === "history") program.histories.push(...assignments());
    else if (keyword === "positive") program.positive.push(...this.list(() => this.name("a state")));
    else if (keyword === "preset") program.presets.push({ name: this.presetName(), values: assignments() });
    else if (keyword) {
      const keywords = "par, init, positive, history and preset";
      throw this.source.error(name.from, `"${keyword}" starts no statement. The keywords are ${keywords}.`);
    } else if (this.accept("'")) program.equations.push(this.equation(name));
    else if (/^d./.test(name.text) && this.peek().text === "/" && this.peek(1).text === "dt") {
      this.at += 2;
      program.equations.push(this.equation({ ...name, text: name.text.slice(1), from: name.from + 1 }));
    } else if (this.accept("(")) {
      const args = this.list(() => this.name("the name of an argument"));
      this.expect(")");
      if (this.accept("'") && args.length === 1 && args[0].text === "t")
        program.equations.push(this.equation(name));
      else program.definitions.push({ ...this.assignment(name), args });
    } else program.definitions.push(this.assignment(name));
  }

  private equation(state: Token): Assignment {
    if (this.peek().text === "'") {
      const advice = `Add a state for the derivative: ${state.text}' = v and v' = ...`;
      throw this.source.error(this.peek().from, `equations must be of first order. ${advice}`);
    }
    if (this.peek().text === "(" && this.peek(1).text === "t" && this.peek(2).text === ")") this.at += 3;
    return this.assignment(state);
  }

  /** The name of a preset runs up to the colon, and may hold dots and hyphens. */
  private presetName(): Token {
    const first = this.peek();
    let last = first;
    while (this.peek().text !== ":" && this.peek().kind !== "end" && this.peek().from <= last.to) {
      last = this.tokens[this.at++];
    }
    this.expect(":");
    return { ...first, to: last.to, text: this.source.text.slice(first.from, last.to) };
  }

  /** Items separated by commas or by space alone. A line that ends in a comma goes on if an item follows. */
  private list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(",") || (this.peek().kind === "name" && this.peek().from > this.peek(-1).to)) {
      const [before, next] = [this.peek(-2), this.peek()];
      if (next.kind === "number" && before.kind === "number") {
        throw this.source.error(before.from, "write a decimal number with a point, not a comma.");
      }
      if (next.kind === "end") break;
      items.push(item());
    }
    return items;
  }

  private assignment(name: Token): Assignment {
    this.expect("=");
    return { name, value: this.sum() };
  }

  private sum(): Expression {
    return this.chain("+-", () => this.chain("*/", () => this.signed()));
  }

  private chain(symbols: string, operand: () => Expression): Expression {
    const operands = [operand()];
    const operators: string[] = [];
    while (this.peek().kind === "symbol" && symbols.includes(this.peek().text)) {
      operators.push(this.tokens[this.at++].text);
      operands.push(operand());
    }
    if (operators.length === 0) return operands[0];
    return { kind: "chain", operands, operators, from: operands[0].from, to: this.peek(-1).to };
  }

  private signed(): Expression {
    const { from } = this.peek();
    if (++this.depth > MAX_NESTING)
      throw this.source.error(from, `a formula nests at most ${MAX_NESTING} deep.`);
    let result: Expression;
    if (this.accept("+")) result = this.signed();
    else if (this.accept("-"))
      result = { kind: "negate", operand: this.signed(), from, to: this.peek(-1).to };
    else {
      result = this.atom();
      if (this.accept("^")) {
        result = {
          kind: "chain",
          operands: [result, this.signed()],
          operators: ["^"],
          from,
          to: this.peek(-1).to,
        };
      }
    }
    this.depth--;
    return result;
  }

  private atom(): Expression {
    const { kind, text, from, to } = this.peek();
    if (this.accept("(")) return this.closed(from, this.sum());
    if (kind !== "number" && kind !== "name") throw this.unexpected("a number, a name or a bracket");
    this.at++;
    if (kind === "number") {
      if (!Number.isFinite(Number(text))) throw this.source.error(from, `the number ${text} is too large.`);
      return { kind, value: Number(text), from, to };
    }
    const open = this.peek().from;
    if (!this.accept("(")) return { kind, name: text, from, to };
    const args = [this.sum()];
    while (this.accept(",")) args.push(this.sum());
    return { kind: "call", name: text, args: this.closed(open, args), from, to: this.peek(-1).to };
  }

  private closed<Content>(open: number, content: Content): Content {
    if (this.accept(")")) return content;
    const laterLine = /[\r\n]/.test(this.source.text.slice(this.peek(-1).to, this.peek().from));
    if (this.peek().kind === "end" || laterLine)
      throw this.source.error(open, "this bracket is never closed.");
    throw this.unexpected('an operator or ")"');
  }

  private peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.at + ahead, this.tokens.length - 1))];
  }

  private accept(symbol: string): boolean {
    const found = this.peek().kind === "symbol" && this.peek().text === symbol;
    if (found) this.at++;
    return found;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  private name(what: string): Token {
    if (this.peek().kind !== "name") throw this.unexpected(what);
    return this.tokens[this.at++];
  }

  private unexpected(wanted: string): Error {
    const [last, token] = [this.peek(-1), this.peek()];
    const found = token.kind === "end" ? "the end of the line" : `"${token.text}"`;
    const juxtaposed = wanted.startsWith("an operator") && (token.kind !== "symbol" || token.text === "(");
    const advice = juxtaposed ? ` To multiply, write ${last.text}*${token.text}.` : "";
    return this.source.error(token.from, `expected ${wanted}, but found ${found}.${advice}`);
  }
}
