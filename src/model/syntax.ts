// The statements of the `.dde` language.
import { type Expression, FROM_FILE, type Selection } from "./formula.js";
import { modelTokens } from "./latex/tokens.js";
import { type Source, type Token, tokensOf } from "./lexer.js";
import { isLoop } from "./notation/declared.js";
import { ListParser } from "./notation/lists.js";
import { presentSlopes } from "./notation/parts.js";

export { FROM_FILE, LIST } from "./formula.js";

/** The clause for j in 1..n. */
export interface Loop {
  readonly variable: Token;
  readonly first: Expression;
  readonly last: Expression;
}

/** What a statement is about: a name, or some entries of an array. */
export interface Target extends Selection {
  readonly name: Token;
  readonly loops?: readonly Loop[];
}

export interface Assignment extends Target {
  readonly value: Expression;
}

/**
 * Without a form, name' = value. A renewal equation is name = value, and an implicit one is `left` = value. A general one
 * is `left` = value too, and holds derivatives, of which the name is the first of the highest order.
 */
export type Equation = Assignment &
  ({ readonly form?: "renewal" } | { readonly form: "implicit" | "general"; readonly left: Expression });

export interface Program {
  readonly parameters: Assignment[];
  readonly guesses: Assignment[];
  readonly histories: Assignment[];
  /** The statements x(0) = ... */
  readonly starts: Assignment[];
  readonly positive: Target[];
  readonly angles: Target[];
  readonly complex: Target[];
  /** The statements periodic ... */
  readonly periods: Expression[];
  readonly equations: Equation[];
  /** Formulas that a simulation lists beside the states. */
  readonly outputs: Assignment[];
  /** Named expressions, and functions with their arguments. */
  readonly definitions: (Assignment & { readonly args?: readonly Token[] })[];
  readonly presets: { readonly name: Token; readonly values: Assignment[] }[];
  readonly warnings: string[];
  /** Whether a product has no sign. */
  readonly unsigned?: boolean;
}

export function emptyProgram(): Program {
  return {
    parameters: [],
    guesses: [],
    histories: [],
    starts: [],
    positive: [],
    angles: [],
    complex: [],
    periods: [],
    equations: [],
    outputs: [],
    definitions: [],
    presets: [],
    warnings: [],
  };
}

/** Whether the text may hold LaTeX. Most models need no closer look. */
const mayHoldLatex = ({ plain }: Source): boolean => /\\\S|\$|_\{/.test(plain);

export function parseProgram(source: Source): Program {
  const { tokens, warnings } = mayHoldLatex(source)
    ? modelTokens(source)
    : { tokens: tokensOf(source), warnings: [] };
  const program = new Parser(source, tokens).program();
  return { ...program, warnings: [...warnings, ...program.warnings] };
}

const KEYWORDS = "par, init, positive, history, preset, solve, angle, complex and periodic";

class Parser extends ListParser {
  program(): Program {
    const program = emptyProgram();
    while (this.at < this.tokens.length) {
      if (this.peek().kind === "end") this.at++;
      else {
        this.statement(program);
        this.refuseDecimalComma();
        const separated = this.accept(",") || this.peek(-1).text === ",";
        if (this.peek().kind !== "end" && !separated && !this.startsAt(0))
          throw this.unexpected("an operator or the end of the line");
      }
    }
    if (this.unsigned) program.warnings.push(...this.exponentWarnings());
    return { ...program, unsigned: this.unsigned };
  }

  private statement(program: Program): void {
    this.first = this.at;
    this.bound = [];
    const name = this.peek();
    const word = name.kind === "name" && ["name", "number"].includes(this.peek(1).kind) ? name.text : "";
    const assignments = (): Assignment[] => this.list(() => this.assignment(this.selected("a name")));
    const states = (): Target[] => this.list(() => this.selected("a state"));
    const isKeyword = (keyword: string, found = word): boolean => found === keyword && ++this.at > 0;
    // These keywords came later, so a model may have such a name on the left of an equation.
    const later = ["angle", "complex", "periodic"].includes(name.text) && !this.assigns() ? name.text : "";
    if (isKeyword("par")) program.parameters.push(...this.list(() => this.parameter()));
    else if (isKeyword("init")) program.guesses.push(...assignments());
    else if (isKeyword("history")) program.histories.push(...assignments());
    else if (isKeyword("positive")) program.positive.push(...states());
    else if (isKeyword("preset")) program.presets.push({ name: this.presetName(), values: assignments() });
    else if (isKeyword("solve")) program.equations.push(this.looped(this.implicit()));
    else if (isKeyword("angle", later)) program.angles.push(...states());
    else if (isKeyword("complex", later)) program.complex.push(...states());
    else if (isKeyword("periodic", later)) program.periods.push(this.sum());
    else if (this.startsAt(0)) program.starts.push(this.start());
    else if (!this.definition(program)) program.equations.push(this.looped(this.equation(word)));
  }

  private assigns(): boolean {
    let k = 0;
    while (this.peek(k).kind !== "end" && this.peek(k).text !== "=") k++;
    return this.peek(k).text === "=";
  }

  /** How far ahead the token is that follows a name and its indices. */
  private beyondName(): number {
    return this.peek(1).square && this.declared.arrays.has(this.peek().text) ? this.beyond(1) : 1;
  }

  /** Whether a start such as x(0) = or x'(0) = follows. With `time`, only one at that time. */
  private startsAt(time?: number): boolean {
    let k = this.beyondName();
    while (["'", ".re", ".im"].includes(this.peek(k).text)) k++;
    const [open, number, close, sign] = [0, 1, 2, 3].map((j) => this.peek(k + j));
    const found =
      this.peek().kind === "name" &&
      open.text === "(" &&
      number.kind === "number" &&
      close.text === ")" &&
      sign.text === "=";
    if (found && Number(number.text) !== time)
      throw this.source.error(
        number.from,
        "a simulation starts at t = 0. Write its start as x(0) = 1, and earlier values as history x = 1.",
      );
    return found;
  }

  private start(): Assignment {
    this.first = -1;
    const target = this.selected("a state");
    this.at += 3;
    this.listing = true;
    const start = this.looped(this.assignment(target));
    this.listing = false;
    return start;
  }

  /** Reads name = ... or name(a, b) = ..., if that is what follows. */
  private definition(program: Program): boolean {
    const k = this.beyondName();
    const start = this.at;
    if (this.peek().kind !== "name" || this.peek(this.beyond(k)).text !== "=") return false;
    const target = this.selected("a name");
    // In m (x'' + x') = ..., the bracket is a factor.
    const inner = this.tokens.slice(this.at + 1, this.at + this.beyond(0) - 1);
    if (target.order || inner.some(({ kind, text }) => kind === "symbol" && text !== ",")) {
      this.at = start;
      return false;
    }
    const args = this.accept("(")
      ? this.list(() => ({ name: this.name("the name of an argument") })).map(({ name }) => name)
      : undefined;
    if (args) this.expect(")");
    this.bound = args?.map(({ text }) => text) ?? [];
    program.definitions.push(this.looped({ ...this.assignment(target), ...(args && { args }) }));
    return true;
  }

  /** `word` is the first name, if it stands as a keyword would. */
  private equation(word: string): Equation {
    const first = this.peek();
    if (first.kind === "symbol" && !"(-+".includes(first.text))
      throw this.unexpected("a statement such as par a=1 or x' = -x");
    const noStatement = (): Error =>
      this.source.error(first.from, `"${word}" starts no statement. The keywords are ${KEYWORDS}.`);
    if (word && !this.isOwn(word) && !this.assigns()) throw noStatement();
    // x(t)' is x'.
    const timed =
      this.peek(2).text === "t" &&
      this.beyond(1) === 4 &&
      this.peek(4).text === "'" &&
      this.peek(5).text === "=";
    const left: Expression = timed
      ? { kind: "slope", name: first.text, order: 1, args: [], from: first.from, to: first.to }
      : this.sum();
    if (timed) this.at += 5;
    const own = presentSlopes(left);
    if (own.length === 0 && word && !this.isOwn(word)) throw noStatement();
    this.expect("=");
    const value = this.value();
    const slopes = own.length > 0 ? own : presentSlopes(value);
    if (slopes.length === 0)
      throw this.source.error(
        first.from,
        "this equation has no derivative at the present time. If it determines a state s, write solve s: before it.",
      );
    const [{ name, indices, order, part, from, to, args }] = slopes;
    if (part)
      throw this.source.error(
        from,
        `write one equation for the complex state ${name}, not one for each part.`,
      );
    const head = {
      name: { kind: "name", text: name, from, to } as const,
      ...(indices && { indices }),
      value,
    };
    const plain =
      left === slopes[0] && order === 1 && args.every((arg) => arg.kind === "name" && arg.name === "t");
    return plain ? head : { ...head, form: "general", left };
  }

  /** Reads the rest of solve s: left = right. */
  private implicit(): Equation {
    const target = this.selected("the name of a state");
    const { text } = target.name;
    if (target.order || target.part || !this.accept(":"))
      throw this.unexpected(`a colon, as in solve ${text}: ${text}^3 = x`);
    const left = this.sum();
    return { ...this.assignment(target), form: "implicit", left };
  }

  private parameter(): Assignment {
    const target = this.selected("a name");
    const { from, to, text } = target.name;
    if (target.order || target.part)
      throw this.source.error(from, `a parameter has a plain name, such as ${text}.`);
    if (target.indices && this.peek().text !== "=")
      return { ...target, value: { kind: "call", name: FROM_FILE, args: [], from, to } };
    if (target.indices || !this.declared.arrays.has(text) || !this.peek(1).square)
      return this.assignment(target);
    this.expect("=");
    return { ...target, value: this.literal() };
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

  private assignment(target: Target): Assignment {
    this.expect("=");
    const listed =
      this.listing &&
      !target.indices &&
      this.declared.arrays.has(target.name.text) &&
      this.peek().square &&
      this.holdsList();
    return { ...target, value: listed ? this.literal() : this.value() };
  }

  /** A formula, or cases as in a for x > 0, and b otherwise. */
  private value(): Expression {
    const value = this.sum();
    const { from } = this.peek();
    const ranged = isLoop(this.tokens, this.at) || ["=", "in"].includes(this.peek(2).text);
    if (ranged || !this.acceptWord("for")) return value;
    const condition = this.condition();
    const listed = this.accept(",");
    this.acceptWord("and");
    const other = listed ? this.nested(() => this.value()) : undefined;
    if (!other || !(this.acceptWord("otherwise") || this.peek(-1).text === "otherwise"))
      throw this.source.error(
        from,
        "write a range as for j in 1..n, and cases as a for x > 0, and b otherwise.",
      );
    return this.builtIn("if", [condition, value, other], value.from);
  }

  /** 2E1 is a number, also in a model that has the name E1 and writes its products without a sign. */
  private exponentWarnings(): string[] {
    return this.tokens.flatMap(({ kind, text, from }, at) => {
      const [, mantissa, name, rest] = (kind === "number" && /^(.*)([eE]\d*)([-+]\d+)?$/.exec(text)) || [];
      if (
        !name ||
        !this.declared.names.has(name) ||
        (this.tokens[at - 1]?.text === "=" && this.tokens[at - 2]?.kind === "name")
      )
        return [];
      return [
        `${this.source.place(from)}: ${text} is read as the number ${Number(text)}. For a product, write ${mantissa}*${name}${rest ?? ""}.`,
      ];
    });
  }
}
