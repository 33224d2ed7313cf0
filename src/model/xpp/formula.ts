// Formulas as XPPAUT reads them: powers and comparisons share the tightest level, from left to right.
import { type Expression, FormulaParser, VOLTERRA } from "../formula.js";
import { Graph } from "../graph.js";
import type { Source, Token } from "../lexer.js";
import { tooMany } from "../limits.js";
import { LACKING, unsupported, XPP_BUILTINS } from "./builtins.js";

/** What the formulas of one file share. */
export interface Context {
  readonly source: Source;
  /** The names in the order in which `shift` counts them: states and then fixed quantities, or parameters. */
  readonly orders: readonly (readonly string[])[];
  readonly declared: ReadonlySet<string>;
  /** The symbols that sums may still add. */
  room: number;
  warn(at: number, message: string): void;
}

const COMPARISONS = ["<", ">", "<=", ">=", "==", "!="];

/** Each sign in a run deepens the tree, at every level of brackets. */
const MAX_RUN = 12;

const call = (name: string, ...args: Expression[]): Expression => ({
  kind: "call",
  name,
  args,
  from: args[0].from,
  to: args[args.length - 1].to,
});

/** The value of a formula in numbers and the given time alone, or NaN. */
export function constantOf(expression: Expression, time = Number.NaN): number {
  const graph = new Graph();
  const value = (part: Expression): number => {
    if (part.kind === "number") return part.value;
    if (part.kind === "name") return part.name === "pi" ? Math.PI : part.name === "t" ? time : Number.NaN;
    if (part.kind === "refused") return Number.NaN;
    const operands = (
      part.kind === "negate" ? [part.operand] : part.kind === "chain" ? part.operands : part.args
    ).map(value);
    if (operands.some(Number.isNaN)) return Number.NaN;
    const nodes = operands.map((x) => graph.constant(x));
    const builtin = part.kind === "call" ? XPP_BUILTINS.get(part.name) : undefined;
    const node =
      part.kind === "negate"
        ? graph.negate(nodes[0])
        : part.kind === "chain"
          ? graph.chain(nodes, part.operators)
          : builtin && nodes.length >= builtin.arity[0] && nodes.length <= builtin.arity[1]
            ? builtin.build(graph, nodes)
            : undefined;
    return (node === undefined ? undefined : graph.valueOf(node)) ?? Number.NaN;
  };
  return value(expression);
}

export class XppParser extends FormulaParser {
  /** The value of i' within a sum. */
  private index?: number;
  private inIntegral = false;

  constructor(
    private readonly context: Context,
    tokens: readonly Token[],
    at: number,
  ) {
    super(context.source, tokens);
    this.at = at;
  }

  /** The formula up to the end of the line. */
  formula(): Expression {
    const formula = this.sum();
    if (this.peek().kind !== "end") throw this.unexpected("an operator or the end of the line");
    return formula;
  }

  /** A list such as a=1, b=2 c, in which a name alone has the value 0. Semicolons count as commas. XPPAUT computes `formulas` only in some lists. */
  values(formulas = false): { name: Token; value: Expression }[] {
    const found = [];
    while (this.peek().kind !== "end") {
      if (this.accept(",")) continue;
      if (this.accept(";")) {
        if (this.peek().kind === "name" && this.peek().from === this.peek(-1).to)
          this.context.warn(
            this.peek().from,
            `XPPAUT skips ${this.peek().text}, because no space follows the semicolon. Hopfline reads it.`,
          );
        continue;
      }
      const name = this.name("a name");
      const value: Expression = this.accept("=") ? this.sum() : { ...name, kind: "number", value: 0 };
      this.refuseDecimalComma();
      const unsigned = value.kind === "negate" ? value.operand : value;
      if (unsigned.kind !== "number" && !formulas)
        this.context.warn(
          value.from,
          `the value of ${name.text} is a formula, which Hopfline computes. XPPAUT reads only the number that it starts with.`,
        );
      found.push({ name, value });
    }
    return found;
  }

  protected override sum(): Expression {
    return this.level("+-", "|", () => this.level("*/", "&", () => this.signed()));
  }

  /** Arithmetic operators, and the logical one that XPPAUT puts on their level. */
  private level(arithmetic: string, logical: string, operand: () => Expression): Expression {
    let left = this.chain(arithmetic, operand);
    for (let count = 0; this.accept(logical); count++) {
      this.checkLength(count);
      const first = [call(logical, left, operand())];
      left = this.chain(arithmetic, () => first.pop() ?? operand());
    }
    return left;
  }

  protected override power(): Expression {
    const before = this.peek(-1);
    let left = this.atom();
    const signs: string[] = [];
    while (this.peek().kind === "symbol" && ["^", ...COMPARISONS].includes(this.peek().text)) {
      this.checkLength(signs.length);
      const { text } = this.tokens[this.at++];
      signs.push(text);
      const right = ["+", "-"].includes(this.peek().text) ? this.signed() : this.atom();
      left =
        text === "^"
          ? { kind: "chain", operands: [left, right], operators: ["^"], from: left.from, to: right.to }
          : call(text, left, right);
    }
    const compares = signs.findIndex((sign) => sign !== "^");
    if (
      compares >= 0 &&
      (signs.length > compares + 1 || [before, this.peek()].some(({ text }) => /^[-+*/]$/.test(text)))
    )
      this.context.warn(
        left.from,
        "as in XPPAUT, a comparison binds tighter than * and +: 2*3>4 is 2*(3>4). Add brackets to say what you mean.",
      );
    else if (signs.filter((sign) => sign === "^").length > 1)
      this.context.warn(left.from, "as in XPPAUT, a^b^c is (a^b)^c. Add brackets to say what you mean.");
    return left;
  }

  protected override atom(): Expression {
    const { kind, text, from, to } = this.peek();
    if (text === "i" && this.peek(1).text === "'" && this.index !== undefined) {
      this.at += 2;
      return { kind: "number", value: this.index, from, to };
    }
    if (text === "t" && this.peek(1).text === "'" && this.inIntegral) {
      this.at += 2;
      return { kind: "name", name: VOLTERRA.variable, from, to: this.peek(-1).to };
    }
    if (text === "int" && ["[", "{"].includes(this.peek(1).text)) return this.integral();
    const atom = super.atom();
    if (kind !== "name" || atom.kind !== "call") return atom;
    if (text === "if" && this.peek().text === "then")
      return call("if", ...atom.args, this.after("then"), this.after("else"));
    if (text === "sum" && this.peek().text === "of") return this.total(atom);
    if (this.context.declared.has(text)) return atom;
    if (text === "shift" && atom.args.length === 2) return this.shifted(atom);
    if (text === "del_shft" && atom.args.length === 3)
      return { ...atom, name: "delay", args: [this.shifted(atom), atom.args[2]] };
    const feature = LACKING.get(text);
    return feature ? { kind: "refused", message: unsupported(text, feature), from, to } : atom;
  }

  /** int{formula}, with a power as in int[0.5]{...} and a kernel as in int{kernel#formula}. */
  private integral(): Expression {
    const { from, to } = this.tokens[this.at++];
    if (this.inIntegral) throw this.source.error(from, unsupported("int", "written within another integral"));
    const number = (value: number): Expression => ({ kind: "number", value, from, to });
    let power = 0;
    if (this.accept("[")) {
      const place = this.peek().from;
      power = constantOf(this.sum());
      if (!(power >= 0 && power < 1))
        throw this.source.error(
          place,
          "the power in int[...] must be a number that is at least 0 and below 1.",
        );
      this.expect("]");
    }
    this.expect("{");
    this.inIntegral = true;
    const first = this.sum();
    const parts = this.accept("#") ? [this.sum(), first] : [first, number(1)];
    this.inIntegral = false;
    this.expect("}");
    return { kind: "call", name: VOLTERRA.name, args: [...parts, number(power)], from, to: this.peek(-1).to };
  }

  /** The bracket after a word such as then. */
  private after(word: string): Expression {
    if (this.peek().text !== word) throw this.unexpected(`"${word}"`);
    this.at++;
    const open = this.peek().from;
    this.expect("(");
    return this.closed(open, this.sum());
  }

  private total({ args, from, to }: Extract<Expression, { kind: "call" }>): Expression {
    const [first, last] = args.map((bound) => Math.trunc(constantOf(bound)));
    const known = args.length === 2 && Math.abs(first) < 1e9 && Math.abs(last) < 1e9;
    const [start, outer] = [this.at, this.index];
    const operands: Expression[] = [];
    for (let i = known ? first : 0; operands.length === 0 || (known && i <= last); i++) {
      [this.at, this.index] = [start, i];
      operands.push(this.after("of"));
      this.context.room -= this.at - start;
      if (this.context.room < 0) throw this.source.error(from, tooMany("symbols"));
    }
    this.index = outer;
    if (!known)
      return { kind: "refused", message: unsupported("sum", "with limits that are not numbers"), from, to };
    if (first > last) return { kind: "number", value: 0, from, to };
    return {
      kind: "chain",
      operands,
      operators: operands.slice(1).map(() => "+"),
      from,
      to: this.peek(-1).to,
    };
  }

  private shifted({ args: [base, distance], from, to }: Extract<Expression, { kind: "call" }>): Expression {
    const origin = base.kind === "name" ? base.name : "";
    const order = this.context.orders.find((names) => names.includes(origin));
    const name = order?.[order.indexOf(origin) + Math.trunc(constantOf(distance))];
    if (name) return { kind: "name", name, from, to };
    return {
      kind: "refused",
      message: unsupported("shift", "by an amount that is not a number, or beyond the last name"),
      from,
      to,
    };
  }

  private checkLength(count: number): void {
    if (count >= MAX_RUN)
      throw this.source.error(
        this.peek().from,
        `a run of powers, comparisons or logical signs exceeds the limit of ${MAX_RUN}. Add brackets.`,
      );
  }
}
