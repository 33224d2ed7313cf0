// The statements of the `.dde` language.
import { type Expression, FormulaParser } from "./formula.js";
import { type Source, type Token, tokensOf } from "./lexer.js";
import { LIMITS } from "./limits.js";

export interface Assignment {
  readonly name: Token;
  readonly value: Expression;
}

/** Without a form, name' = value. A renewal equation is name = value, and an implicit one is `left` = value. */
export type Equation = Assignment &
  ({ readonly form?: "renewal" } | { readonly form: "implicit"; readonly left: Expression });

export interface Program {
  readonly parameters: Assignment[];
  readonly guesses: Assignment[];
  readonly histories: Assignment[];
  /** The statements x(0) = ... */
  readonly starts: Assignment[];
  readonly positive: Token[];
  readonly equations: Equation[];
  /** Named expressions, and functions with their arguments. */
  readonly definitions: (Assignment & { readonly args?: readonly Token[] })[];
  readonly presets: { readonly name: Token; readonly values: Assignment[] }[];
  readonly warnings: string[];
}

export function emptyProgram(): Program {
  return {
    parameters: [],
    guesses: [],
    histories: [],
    starts: [],
    positive: [],
    equations: [],
    definitions: [],
    presets: [],
    warnings: [],
  };
}

export function parseProgram(source: Source): Program {
  return new Parser(source, tokensOf(source)).program();
}

/** The dot above a letter that marks a derivative, as in ẋ. */
const DOT = "\u0307";

export function undotted(name: string): string {
  const parts = name.normalize("NFD");
  return parts.includes(DOT) ? parts.replace(DOT, "").normalize("NFC") : name;
}

class Parser extends FormulaParser {
  program(): Program {
    const program = emptyProgram();
    for (; this.at < this.tokens.length; this.at++) {
      if (this.peek().kind === "end") continue;
      this.statement(program);
      if (this.peek(1).kind === "end") this.accept(",");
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
    else if (keyword === "solve") program.equations.push(this.implicit());
    else if (keyword) {
      const keywords = "par, init, positive, history, preset and solve";
      throw this.source.error(name.from, `"${keyword}" starts no statement. The keywords are ${keywords}.`);
    } else if (this.acceptAtZero()) {
      program.starts.push(this.assignment(name));
      this.refuseDecimalComma();
      if (this.continues()) program.starts.push(...this.list(() => this.start()));
    } else if (this.accept("'")) program.equations.push(this.equation(name));
    else if (undotted(name.text) !== name.text)
      program.equations.push(this.equation({ ...name, text: undotted(name.text) }));
    else if (/^d./.test(name.text) && this.acceptOverDt()) {
      program.equations.push(this.equation({ ...name, text: name.text.slice(1), from: name.from + 1 }));
    } else if (this.accept("(")) {
      const args = this.list(() => this.name("the name of an argument"));
      this.expect(")");
      if (this.accept("'") && args.length === 1 && args[0].text === "t")
        program.equations.push(this.equation(name));
      else program.definitions.push({ ...this.assignment(name), args });
    } else program.definitions.push(this.assignment(name));
  }

  protected override atom(): Expression {
    const { kind, text: name, from } = this.peek();
    if (kind !== "name" || this.peek(1).text !== "'") return super.atom();
    this.at += 2;
    const open = this.peek().from;
    const args = this.accept("(") ? [this.closed(open, this.sum())] : [];
    return { kind: "slope", name, args, from, to: this.peek(-1).to };
  }

  /** Reads the rest of solve s: left = right. */
  private implicit(): Equation {
    const name = this.name("the name of a state");
    if (!this.accept(":")) throw this.unexpected(`a colon, as in solve ${name.text}: ${name.text}^3 = x`);
    const left = this.sum();
    return { ...this.assignment(name), form: "implicit", left };
  }

  /** Reads the (0) of x(0) = 1, if that is what follows. */
  private acceptAtZero(): boolean {
    const found = this.peek().text === "(" && this.peek(1).kind === "number" && this.peek(2).text === ")";
    if (found && Number(this.peek(1).text) !== 0)
      throw this.source.error(
        this.peek(1).from,
        "a simulation starts at t = 0. Write its start as x(0) = 1, and earlier values as history x = 1.",
      );
    if (found) this.at += 3;
    return found;
  }

  private start(): Assignment {
    const name = this.name("a state");
    if (!this.acceptAtZero()) throw this.unexpected(`a start such as ${name.text}(0) = 1`);
    return this.assignment(name);
  }

  /** Reads the rest of dx/dt or of dx(t)/dt, if that is what follows. */
  private acceptOverDt(): boolean {
    const slash = [3, 0].find(
      (k) =>
        (k === 0 || this.peek(1).text === "t") && this.peek(k).text === "/" && this.peek(k + 1).text === "dt",
    );
    if (slash !== undefined) this.at += slash + 2;
    return slash !== undefined;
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

  /** Items separated by commas or by space alone. */
  private list<Item>(item: () => Item): Item[] {
    const items = [item()];
    for (this.refuseDecimalComma(); this.continues(); this.refuseDecimalComma()) {
      if (items.push(item()) > LIMITS.parameters)
        throw this.source.error(
          this.peek(-1).from,
          `a list exceeds the limit of ${LIMITS.parameters} items.`,
        );
    }
    return items;
  }

  private continues(): boolean {
    if (this.accept(",")) return this.peek().kind !== "end";
    return this.peek().kind === "name" && this.peek().from > this.peek(-1).to;
  }

  private assignment(name: Token): Assignment {
    this.expect("=");
    return { name, value: this.sum() };
  }
}
