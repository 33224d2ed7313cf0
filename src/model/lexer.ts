// Model text to tokens, each with its place.
import { InputError } from "../errors.js";

export interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  /** The spelling, with typographic forms replaced by plain ones. */
  readonly text: string;
  /** Offsets into the source. */
  readonly from: number;
  readonly to: number;
}

const PLAIN_FORMS: ReadonlyMap<string, string> = new Map([
  ...[..."−–‐‑"].map((c): [string, string] => [c, "-"]),
  ...[..."·⋅×∗∙"].map((c): [string, string] => [c, "*"]),
  ...[..."′’ʹ´"].map((c): [string, string] => [c, "'"]),
  ["÷", "/"],
  ["∕", "/"],
  ["**", "^"],
]);

const SKIPPED = /(?:[^\S\r\n]|[\u200b\u2060]|#[^\r\n]*|\\[^\S\r\n]*(?:\r\n?|\n))+/y;
const PATTERNS: readonly [Token["kind"], RegExp][] = [
  ["end", /\r\n?|\n/y],
  ["number", /(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?/y],
  ["symbol", /\*\*|[-+*/^(),=':−–‐‑·⋅×∗∙′’ʹ´÷∕]/y],
  ["name", /[\p{L}_](?:(?!ʹ)[\p{L}\p{M}\p{Nd}_₀-₉])*/uy],
];

/** The characters of a line shown on each side of a fault. */
const EXCERPT = 60;

/** Model text that can point at a place in itself. */
export class Source {
  constructor(
    readonly text: string,
    private readonly name?: string,
  ) {}

  place(offset: number): string {
    const lines = this.text.slice(0, offset).split(/\r\n?|\n/);
    const column = [...lines[lines.length - 1]].length + 1;
    return `${this.name ? `${this.name}, ` : ""}line ${lines.length}, column ${column}`;
  }

  /** An error that gives the place, the message, and the line with a mark under the fault. */
  error(offset: number, message: string): InputError {
    const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");
    const before = printable(
      /[^\r\n]*$/.exec(this.text.slice(Math.max(0, offset - EXCERPT), offset))?.[0] ?? "",
    );
    const after = printable(/^[^\r\n]*/.exec(this.text.slice(offset, offset + EXCERPT))?.[0] ?? "");
    const mark = `${" ".repeat([...before].length)}^`;
    return new InputError(`${this.place(offset)}: ${message}\n  ${before}${after}\n  ${mark}`);
  }

  /** The tokens. A line break ends a statement unless it falls inside parentheses or after an operator. */
  tokens(): Token[] {
    const tokens: Token[] = [];
    let depth = 0;
    for (let at = this.skip(0); at < this.text.length; ) {
      const token = this.tokenAt(at);
      at = this.skip(token.to);
      if (token.text === "(") depth++;
      if (token.text === ")") depth = Math.max(0, depth - 1);
      const last = tokens[tokens.length - 1];
      const open = depth > 0 || (last?.kind === "symbol" && "+-*/^".includes(last.text));
      if (token.kind !== "end" || !open) tokens.push(token);
    }
    const end = tokens[tokens.length - 1]?.to ?? 0;
    tokens.push({ kind: "end", text: "", from: end, to: end });
    return tokens;
  }

  private skip(at: number): number {
    SKIPPED.lastIndex = at;
    return SKIPPED.test(this.text) ? SKIPPED.lastIndex : at;
  }

  private tokenAt(from: number): Token {
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = from;
      const match = pattern.exec(this.text)?.[0];
      if (match === undefined) continue;
      const text = PLAIN_FORMS.get(match) ?? match.replace("−", "-").normalize("NFC");
      return { kind, text, from, to: from + match.length };
    }
    const code = this.text.codePointAt(from) ?? 0;
    const character = String.fromCodePoint(code);
    const shown = /\p{C}/u.test(character) ? "" : `"${character}" `;
    const advice = /\p{No}/u.test(character)
      ? " Write a power with ^, as in x^2."
      : /[[\]{}]/.test(character)
        ? " Use round brackets."
        : "";
    const point = code.toString(16).toUpperCase().padStart(4, "0");
    throw this.error(from, `the character ${shown}(U+${point}) has no meaning in a model.${advice}`);
  }
}
