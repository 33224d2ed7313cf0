// The statements of the `.dde` language.
import type { Expression, Selection } from "./formula.js";
import { modelTokens } from "./latex/tokens.js";
import type { Source, Token } from "./lexer.js";
import { LIMITS } from "./limits.js";
import { isLoop } from "./notation/declared.js";
import { presentSlopes } from "./notation/parts.js";
import { ProductParser } from "./notation/products.js";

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

/** The name of the call that stands for a list such as [1, 2], and of that for the values that a file must give. */
export const LIST = "[]";
export const FROM_FILE = "@";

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

export function parseProgram(source: Source): Program {
  const { tokens, warnings } = modelTokens(source);
  const program = new Parser(source, tokens).program();
  return { ...program, warnings: [...warnings, ...program.warnings] };
}

const KEYWORDS = "par, init, positive, history, preset, solve, angle, complex and periodic";

class Parser extends ProductParser {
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
    const word = this.peek(1).kind === "name" || this.peek(1).kind === "number" ? name.text : "";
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
    if (target.order) {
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

  /** Reads [1, 2], [[1, 2], [3, 4]] or [1, 2; 3, 4]. */
  private literal(): Expression {
    const { from } = this.tokens[this.at++];
    const list = (args: Expression[], start: number): Expression => ({
      kind: "call",
      name: LIST,
      args,
      from: start,
      to: this.peek(-1).to,
    });
    const rows: Expression[][] = [[]];
    do {
      if (this.source.plain[this.peek(-1).from] === ";") rows.push([]);
      if (this.peek().text === ")" && rows[0].length > 0) break;
      const isRow = this.peek().square && [",", ")", "("].includes(this.peek(this.beyond(0)).text);
      const { unsigned } = this;
      this.unsigned = false;
      const start = this.at;
      rows[rows.length - 1].push(isRow ? this.nested(() => this.literal()) : this.item());
      this.unsigned ||= unsigned;
      if (!isRow) this.refuseSpacedEntries(start);
    } while (this.accept(","));
    this.closed(from, undefined);
    const full = rows.filter((row) => row.length > 0);
    const nested = full.length === 1 || (full[0][0].kind === "call" && full[0][0].name === LIST);
    return list(nested ? full.flat() : full.map((row) => list(row, row[0].from)), from);
  }

  /** [1 -2] and [a b] would be lists of two entries elsewhere. The entry that starts at `start` has been read. */
  private refuseSpacedEntries(start: number): void {
    for (let k = start - this.at + 1; k < 0; k = this.peek(k).text === "(" ? this.beyond(k) : k + 1) {
      const [last, token] = [this.peek(k - 1), this.peek(k)];
      const starts = token.kind !== "symbol" || (/^[-+]$/.test(token.text) && !this.spaced(k + 1));
      if (
        starts &&
        this.spaced(k) &&
        (last.kind !== "symbol" || last.text === ")") &&
        token.text !== "mod" &&
        last.text !== "mod"
      )
        throw this.source.error(
          token.from,
          "this could be the next entry or a part of the last. Put a comma between entries, and a * between factors.",
        );
    }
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

  /** Items separated by commas or by space alone. A clause with for also serves the items with indices just before it. */
  private list<Item extends Target>(item: () => Item): Item[] {
    const items: Item[] = [];
    this.listing = true;
    do {
      const next = this.looped(item());
      const mentions = ({ indices }: Target): boolean =>
        indices?.some(
          (index) =>
            index.kind === "name" && next.loops?.some(({ variable }) => variable.text === index.name),
        ) === true;
      for (let k = items.length - 1; k >= 0 && !items[k].loops && mentions(items[k]); k--)
        items[k] = { ...items[k], loops: next.loops };
      if (items.push(next) > LIMITS.parameters)
        throw this.source.error(
          this.peek(-1).from,
          `a list exceeds the limit of ${LIMITS.parameters} items.`,
        );
      this.refuseDecimalComma();
    } while (this.accept(",") ? this.peek().kind !== "end" : this.peek().kind === "name" && this.spaced());
    this.listing = false;
    return items;
  }

  /** The statement with its clauses: for j in 1..n, k in 1..m or for j, k in 1..n. */
  private looped<Item extends Target>(item: Item): Item {
    const loops: Loop[] = [];
    const follows = (): boolean => {
      const k = Number(this.peek().text === ",");
      const more = loops.length > 0 && k === 1 && this.peek(1).kind === "name" && this.peek(2).text === "in";
      const found = more || isLoop(this.tokens, this.at + k);
      if (found) this.at += more ? 1 : k + 1;
      return found;
    };
    while (follows()) {
      const variables = [this.name("an index")];
      while (this.accept(",")) variables.push(this.name("an index"));
      this.at++;
      const first = this.sum();
      if (!this.accept("..")) throw this.unexpected('".." in a range such as 1..n');
      const last = this.sum();
      for (const variable of variables) {
        if (variable.text === "t" || loops.some((loop) => loop.variable.text === variable.text))
          throw this.source.error(
            variable.from,
            `"${variable.text}" is in use. Choose another name for this index.`,
          );
        if (loops.push({ variable, first, last }) > LIMITS.indices)
          throw this.source.error(variable.from, `a statement has at most ${LIMITS.indices} indices.`);
      }
    }
    if (loops.length === 0 && this.peek().text === "for" && !this.isOwn("for"))
      throw this.source.error(this.peek().from, "write a range as for j in 1..n.");
    return loops.length > 0 ? { ...item, loops } : item;
  }

  private assignment(target: Target): Assignment {
    this.expect("=");
    return { ...target, value: this.value() };
  }

  /** A formula, or cases as in a for x > 0, and b otherwise. */
  private value(): Expression {
    const value = this.sum();
    const { from } = this.peek();
    const ranged = isLoop(this.tokens, this.at) || this.peek(2).text === "=";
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
