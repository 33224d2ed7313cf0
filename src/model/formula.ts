// Tokens to expression trees, by recursive descent. Each language adds its statements.
import type { Source, Token } from "./lexer.js";
import { LIMITS } from "./limits.js";

/** What may follow a name, as in E[j].re''. */
export interface Selection {
  readonly indices?: readonly Expression[];
  readonly part?: "re" | "im";
  /** The number of primes. */
  readonly order?: number;
}

/** A name and a bracket. Only the meaning of the name tells a function from a delayed value and from a product. */
interface Applied extends Selection {
  readonly name: string;
  readonly args: readonly Expression[];
  /** The offset of the bracket. */
  readonly opens?: number;
  /** Whether the bracket follows without a space, and whether it is a square one. */
  readonly touching?: boolean;
  readonly square?: boolean;
  /** The error if this is a product, which has two readings after a / or a ^. */
  readonly ifProduct?: () => Error;
  /** Whether it stands for a sign, as abs does for |x|, so that no name of the user replaces it. */
  readonly builtIn?: boolean;
}

interface Placed {
  readonly from: number;
  readonly to: number;
  /** Whether it stands in brackets. */
  readonly enclosed?: boolean;
  /** For a bracket that is a factor without a sign: the error if it could be the time of what stands before it. */
  readonly ifTime?: () => Error;
}

export type Expression = Placed &
  (
    | { readonly kind: "number"; readonly value: number }
    | ({ readonly kind: "name"; readonly name: string } & Selection)
    | ({ readonly kind: "call" } & Applied)
    /** A derivative of a state, now or at a time. */
    | ({ readonly kind: "slope" } & Applied)
    | { readonly kind: "negate"; readonly operand: Expression }
    /** Something that the engine lacks. It is an error only if an equation needs it. */
    | { readonly kind: "refused"; readonly message: string }
    /** Operands joined from left to right, with one operator fewer than operands. */
    | {
        readonly kind: "chain";
        readonly operands: readonly Expression[];
        readonly operators: readonly string[];
      }
  );

/**
 * The name of the call that stands for XPPAUT's int[power]{kernel#formula}, and that of its variable. No name of a user
 * has these forms. The arguments are the formula, the kernel and the power.
 */
export const VOLTERRA = { name: "int{}", variable: "t'" };

/** The name of the call that stands for a list such as [1, 2], and of that for the values that a file must give. */
export const LIST = "[]";
export const FROM_FILE = "@";

export type Call = Extract<Expression, { kind: "call" | "slope" }>;
export type Reference = Extract<Expression, { kind: "name" | "call" | "slope" }>;

export class FormulaParser {
  protected at = 0;
  private depth = 0;

  /** The last token is an end. */
  constructor(
    protected readonly source: Source,
    protected readonly tokens: readonly Token[],
  ) {}

  protected sum(): Expression {
    return this.chain("+-", () => this.chain("*/", () => this.signed()));
  }

  protected chain(symbols: string, operand: () => Expression): Expression {
    const operands = [operand()];
    const operators: string[] = [];
    while (this.peek().kind === "symbol" && symbols.includes(this.peek().text)) {
      operators.push(this.tokens[this.at++].text);
      operands.push(operand());
    }
    if (operators.length === 0) return operands[0];
    return { kind: "chain", operands, operators, from: operands[0].from, to: this.peek(-1).to };
  }

  protected signed(): Expression {
    const { from } = this.peek();
    return this.nested(
      (): Expression =>
        this.accept("+")
          ? this.signed()
          : this.accept("-")
            ? { kind: "negate", operand: this.signed(), from, to: this.peek(-1).to }
            : this.power(),
    );
  }

  protected nested<Part>(read: () => Part): Part {
    if (++this.depth > LIMITS.nesting)
      throw this.source.error(this.peek().from, `a formula nests at most ${LIMITS.nesting} deep.`);
    const result = read();
    this.depth--;
    return result;
  }

  protected power(): Expression {
    const base = this.atom();
    if (!this.accept("^")) return base;
    return {
      kind: "chain",
      operands: [base, this.signed()],
      operators: ["^"],
      from: base.from,
      to: this.peek(-1).to,
    };
  }

  protected atom(): Expression {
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

  protected closed<Content>(open: number, content: Content): Content {
    if (this.accept(")")) return content;
    const laterLine = /[\r\n]/.test(this.source.text.slice(this.peek(-1).to, this.peek().from));
    if (this.peek().kind === "end" || laterLine)
      throw this.source.error(open, "this bracket is never closed.");
    throw this.unexpected('an operator or ")"');
  }

  protected peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.at + ahead, this.tokens.length - 1))];
  }

  protected accept(symbol: string): boolean {
    const found = this.peek().kind === "symbol" && this.peek().text === symbol;
    if (found) this.at++;
    return found;
  }

  protected expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  protected name(what: string): Token {
    if (this.peek().kind !== "name") throw this.unexpected(what);
    return this.tokens[this.at++];
  }

  protected refuseDecimalComma(): void {
    const [whole, comma, fraction] = [this.peek(-1), this.peek(), this.peek(1)];
    if (comma.text !== "," || whole.kind !== "number" || fraction.kind !== "number") return;
    throw this.source.error(
      whole.from,
      `write a decimal number with a point, not a comma: ${whole.text}.${fraction.text}.`,
    );
  }

  protected unexpected(wanted: string): Error {
    const [last, token] = [this.peek(-1), this.peek()];
    this.refuseDecimalComma();
    const found = token.kind === "end" ? "the end of the line" : `"${token.text}"`;
    const juxtaposed = wanted.startsWith("an operator") && (token.kind !== "symbol" || token.text === "(");
    const advice = juxtaposed ? ` To multiply, write ${last.text}*${token.text}.` : "";
    return this.source.error(token.from, `expected ${wanted}, but found ${found}.${advice}`);
  }
}
