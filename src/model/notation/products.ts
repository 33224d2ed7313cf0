// Reads the formulas of the `.dde` language, in which a product needs no sign. What has two readings is an error.
import { BUILTINS } from "../builtins.js";
import type { Expression } from "../formula.js";
import { isLoop } from "./declared.js";
import { excerpt, looseFactor, twoReadings } from "./readings.js";
import { ReferenceParser, WRITE_OUT } from "./references.js";

const COMPARISONS = ["<", ">", "<=", ">=", "==", "!="];
const WORDS = ["mod", "and", "or", "otherwise"];

/** The formula with an error for the case that it starts with a product such as r(1 - x). */
function doubted(formula: Expression, error: (factor: number, end: number) => Error): Expression {
  if (formula.enclosed) return formula;
  if (formula.kind === "negate") return { ...formula, operand: doubted(formula.operand, error) };
  if (formula.kind === "chain")
    return { ...formula, operands: formula.operands.with(0, doubted(formula.operands[0], error)) };
  if (formula.kind !== "call" && formula.kind !== "slope") return formula;
  const { opens } = formula;
  return opens === undefined ? formula : { ...formula, ifProduct: () => error(opens, formula.to) };
}

export class ProductParser extends ReferenceParser {
  /** Whether the model has a product without a sign. */
  protected unsigned = false;
  /** Whether a list is being read, outside any bracket. There, a name before an = starts the next item. */
  protected listing = false;
  /** Whether a | would close a modulus. */
  private inBars = false;
  /** Whether a bracket after a space is left out of the next atom. */
  private tight = false;
  /** The offset of the last modulus that was read. */
  private lastBar = -1;
  /** The last power whose exponent a factor could be part of: its end, and the offsets of its base and exponent. */
  private open?: { readonly end: number; readonly offsets: readonly number[]; readonly always: boolean };

  protected item(): Expression {
    const outer = [this.listing, this.inBars];
    this.listing = this.inBars = false;
    const item = this.condition();
    [this.listing, this.inBars] = outer;
    return item;
  }

  protected condition(): Expression {
    const either = (): boolean => {
      const doubled = this.peek().text === "|" && this.peek(1).text === "|";
      if (doubled) this.at += 2;
      return doubled || this.acceptWord("or");
    };
    const both = (): boolean => this.accept("&") || (this.peek(1).kind !== "end" && this.acceptWord("and"));
    return this.joined("|", either, () => this.joined("&", both, () => this.comparison()));
  }

  protected acceptWord(word: string): boolean {
    const found = this.peek().text === word && !this.isOwn(word);
    if (found) this.at++;
    return found;
  }

  protected builtIn(name: string, args: readonly Expression[], from = args[0].from): Expression {
    return { kind: "call", name, args, builtIn: true, from, to: this.peek(-1).to };
  }

  /** Each operand nests the rest, so that the limit on nesting bounds the depth of the tree. */
  private joined(name: string, accept: () => boolean, operand: () => Expression): Expression {
    const first = operand();
    return accept()
      ? this.builtIn(name, [first, this.nested(() => this.joined(name, accept, operand))])
      : first;
  }

  private comparison(): Expression {
    const { from } = this.peek();
    if (this.peek(1).text !== "(" && this.acceptWord("not"))
      return this.builtIn("not", [this.nested(() => this.comparison())], from);
    const compared = (left: Expression): Expression => {
      const sign = this.tokens[this.at++].text;
      const right = this.sum();
      const truth = this.builtIn(sign, [left, right]);
      return COMPARISONS.includes(this.peek().text)
        ? this.builtIn("&", [truth, this.nested(() => compared(right))])
        : truth;
    };
    const left = this.sum();
    return COMPARISONS.includes(this.peek().text) ? compared(left) : left;
  }

  protected override sum(): Expression {
    const { from } = this.peek();
    const first = this.at;
    return this.chain("+-", () => {
      const [start, later] = [this.peek().from, this.at > first];
      const term = this.product();
      const word = this.peek().from;
      if (!this.acceptWord("mod")) return term;
      const divisor = this.peek().from;
      const remainder = this.builtIn("mod", [term, this.signed()]);
      const text = (a: number, b = this.peek(-1).to): string => excerpt(this.source, a, b);
      const [whole, own, by] = [text(from, word), text(start, word), text(divisor)];
      if (later)
        throw twoReadings(
          this.source,
          from,
          remainder.to,
          `mod(${whole}, ${by})`,
          `${text(from, start)} mod(${own}, ${by})`,
        );
      if (this.peek().text !== "*" && this.peek().text !== "/" && !this.startsFactor()) return remainder;
      const sign = this.accept("/") ? "/" : "*";
      this.accept("*");
      const next = this.peek().from;
      this.signed();
      const rest = sign + text(next);
      throw twoReadings(
        this.source,
        from,
        this.peek(-1).to,
        `mod(${own}, ${by})${rest}`,
        `mod(${own}, ${by}${rest})`,
      );
    });
  }

  private product(): Expression {
    const { from } = this.peek();
    const operands = [this.signed()];
    const operators: string[] = [];
    let divisor: number | undefined;
    for (;;) {
      const sign = this.accept("*") ? "*" : this.accept("/") ? "/" : undefined;
      if (!sign && !this.startsFactor()) break;
      const start = this.peek().from;
      const operand = sign ? this.signed() : this.unsignedFactor(from, divisor);
      divisor = sign === "/" ? start : undefined;
      operands.push(
        sign === "/"
          ? doubted(operand, (...rest) => looseFactor(this.source, [from, start, ...rest]))
          : operand,
      );
      operators.push(sign ?? "*");
    }
    return operators.length === 0
      ? operands[0]
      : { kind: "chain", operands, operators, from, to: this.peek(-1).to };
  }

  protected startsFactor(): boolean {
    const { kind, text } = this.peek();
    if (text === "|") return !this.inBars && this.peek(1).text !== "|" && (!this.spaced() || !this.spaced(1));
    if (kind !== "name") return kind === "number" || text === "(";
    if (text === "mod" && this.holdsComma(1)) return true;
    if (isLoop(this.tokens, this.at) || ([...WORDS, "for"].includes(text) && !this.isOwn(text))) return false;
    return !(this.listing && this.startsItem());
  }

  /** Whether a bracket with several arguments opens so far ahead. */
  protected holdsComma(ahead: number): boolean {
    for (let k = ahead + 1; k < this.beyond(ahead); k = Math.max(k + 1, this.beyond(k)))
      if (this.peek(k).text === ",") return true;
    return false;
  }

  /** Whether the tokens are a name with what may follow it, and then an =. */
  private startsItem(): boolean {
    let k = 1;
    for (let last = 0; k > last; ) {
      last = k;
      k = ["'", ".re", ".im"].includes(this.peek(k).text) ? k + 1 : this.beyond(k);
    }
    return this.peek(k).text === "=";
  }

  /** `from` is where the product starts, and `divisor` where the operand before this one does, if it follows a /. */
  private unsignedFactor(from: number, divisor: number | undefined): Expression {
    const { source, open } = this;
    const [last, next, spaced] = [this.peek(-1), this.peek(), this.spaced()];
    const raised = open?.end === this.at && (open.always || !spaced);
    const afterBars = this.lastBar >= from;
    this.checkNumbers(from);
    const factor = this.signed();
    const { to } = this.peek(-1);
    this.unsigned = true;
    if (raised) throw looseFactor(source, [...open.offsets, next.from, to]);
    if (divisor !== undefined) throw looseFactor(source, [from, divisor, next.from, to]);
    const [before, own] = [() => excerpt(source, from, last.to), () => excerpt(source, next.from, to)];
    if (next.text === "|" && !spaced && afterBars)
      throw twoReadings(
        source,
        from,
        to,
        "a product of two moduli",
        "one modulus within another. With abs(...) there is no doubt",
      );
    if (next.text !== "(") return factor;
    const ifTime = (): Error =>
      twoReadings(
        source,
        from,
        to,
        `${before()}*${own()}`,
        "a delayed value, as in x(t - 1)^2 or delay(x + y, 1)",
      );
    return factor.enclosed || factor.kind !== "chain"
      ? { ...factor, ifTime }
      : { ...factor, operands: factor.operands.with(0, { ...factor.operands[0], ifTime }) };
  }

  /** Refuses the products that are more likely a number or a power that was damaged in copying. */
  private checkNumbers(from: number): void {
    const { source } = this;
    const [last, next, sign, digits] = [-1, 0, 1, 2].map((k) => this.peek(k));
    if (next.kind === "number") {
      const power = this.peek(-2).text === "^" && this.spaced();
      if ((last.kind === "number" && !power) || (!this.spaced() && last.text !== ")"))
        throw this.unexpected("an operator");
      // An exponent that is pasted from a paper loses its height, as in x(t - 1)10.
      if (!this.spaced() || (/^\d\d?$/.test(next.text) && !power && sign.text !== "^")) {
        const before = excerpt(source, from, last.to);
        throw twoReadings(source, from, next.to, `${before}*${next.text}`, `${before}^${next.text}`);
      }
    }
    if (last.kind !== "number") return;
    const [, mantissa, letter, exponent] = /^(.*)([eE])([-+]\d+)$/.exec(last.text) ?? [];
    if (letter && this.isOwn(letter) && !this.spaced())
      throw twoReadings(
        source,
        last.from,
        next.to,
        `${last.text}*${next.text}`,
        `${mantissa}*${letter} ${exponent}*${next.text}`,
      );
    const split = /^[eE]$/.test(next.text) && /^[-+]$/.test(sign.text) && /^\d+$/.test(digits.text);
    const meant = this.isOwn(next.text)
      ? this.spaced(1) === this.spaced(2) && this.spaced(1)
      : [0, 1, 2].every((k) => this.spaced(k));
    if (split && !meant)
      throw twoReadings(
        source,
        last.from,
        digits.to,
        last.text + next.text + sign.text + digits.text,
        `${last.text}*${next.text} ${sign.text} ${digits.text}`,
      );
  }

  protected override power(): Expression {
    const { from, text } = this.peek();
    const base = this.atom();
    const caret = this.peek();
    if (!this.accept("^")) return base;
    const first = this.peek();
    const offsets = [from, first.from];
    let exponent: Expression;
    // A raised digit is the whole exponent.
    if (caret.from === caret.to && first.kind === "number" && this.peek(1).text !== "^")
      exponent = super.atom();
    else {
      this.tight = this.declared.parameters.has(first.text) && !this.bound.includes(first.text);
      exponent = doubted(this.signed(), (...rest) => looseFactor(this.source, [...offsets, ...rest]));
      const always = exponent.kind === "negate" || (text === "e" && !this.isOwn(text));
      if (!exponent.enclosed) this.open = { end: this.at, offsets, always };
    }
    return { kind: "chain", operands: [base, exponent], operators: ["^"], from, to: this.peek(-1).to };
  }

  protected override atom(): Expression {
    const { kind, text, from } = this.peek();
    const { tight } = this;
    this.tight = false;
    if (this.accept("(")) {
      const content = this.closed(from, this.item());
      if (this.peek().text === "'") throw this.source.error(from, WRITE_OUT);
      return { ...content, enclosed: true };
    }
    if (text === "|") return this.modulus();
    if (kind !== "name") return super.atom();
    return (this.isFunction(text) && this.bareCall()) || this.reference(tight);
  }

  private isFunction(name: string): boolean {
    // In gamma x, the name is far more likely a parameter whose declaration is missing.
    return BUILTINS.get(name)?.arity[1] === 1 && !this.isOwn(name) && name !== "gamma";
  }

  private modulus(): Expression {
    const { from } = this.tokens[this.at++];
    const outer = [this.listing, this.inBars];
    [this.listing, this.inBars] = [false, true];
    const content = this.sum();
    [this.listing, this.inBars] = outer;
    const opens = this.spaced() && !this.spaced(1) && ["name", "number"].includes(this.peek(1).kind);
    if (opens || (content.kind === "number" && this.peek(1).kind === "name") || !this.accept("|"))
      throw this.source.error(from, "it is not clear where this modulus ends. Write abs(...).");
    this.lastBar = from;
    return { ...this.builtIn("abs", [content], from), enclosed: true };
  }

  /** Reads sin x, sin^2 x or sin^2(x), if that is what follows. */
  private bareCall(): Expression | undefined {
    const { source } = this;
    const { text: name, from } = this.peek();
    const raised = this.peek(1).text === "^" && /^[1-9]$/.test(this.peek(2).text);
    const { kind, text } = this.peek(raised ? 3 : 1);
    if (kind !== "name" && kind !== "number" && text !== "|" && !(raised && text === "(")) return undefined;
    this.at += raised ? 2 : 1;
    const exponent = raised ? super.atom() : undefined;
    const start = this.peek().from;
    const loose = (sign: string, next: number, end: number): Error => {
      const [head, argument, rest] = [
        excerpt(source, from, start),
        excerpt(source, start, next),
        sign + excerpt(source, next, end),
      ];
      return twoReadings(source, from, end, `${head}(${argument})${rest}`, `${head}(${argument}${rest})`);
    };
    this.tight = !this.isFunction(text);
    const argument = doubted(
      this.nested(() => this.atom()),
      (next, end) => loose("*", next, end),
    );
    const call = this.builtIn(name, [argument], from);
    const next = this.peek();
    const apart = text === "(" || (next.text === "(" && this.spaced()) || this.isFunction(next.text);
    if (!apart && (this.accept("/") || this.accept("^") || this.startsFactor())) {
      const signed = next !== this.peek();
      this.signed();
      throw loose(signed ? "" : "*", next.from, this.peek(-1).to);
    }
    return exponent
      ? { kind: "chain", operands: [call, exponent], operators: ["^"], from, to: call.to }
      : call;
  }
}
