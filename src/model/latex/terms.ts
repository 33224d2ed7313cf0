// Formulas as they were read from LaTeX, and their tokens in the plain language, with every sign written out.
import type { Token } from "../lexer.js";
import { type Span, spanOf } from "./items.js";

export interface Named {
  readonly kind: "name";
  readonly name: string;
  /** A `time` is t, or a variable of integration that runs over times. Without a role, the name is constant or a function. */
  readonly role?: "state" | "time" | "varying";
  readonly indices?: readonly Term[];
  /** The number of primes. */
  readonly order?: number;
  readonly args?: readonly Term[];
  /** The offset of the bracket that holds those. */
  readonly opens?: number;
}

export type Term = Span & { readonly enclosed?: boolean } & (
    | { readonly kind: "number"; readonly text: string }
    | Named
    | { readonly kind: "negate"; readonly operands: readonly [Term] }
    | { readonly kind: "list"; readonly operands: readonly Term[] }
    /** An empty operator is a product that the plain parser refuses if its bracket could be a time. */
    | { readonly kind: "chain"; readonly operands: readonly Term[]; readonly operators: readonly string[] }
  );

export const numberAt = ({ from, to }: Span, value: number | string): Term => ({
  kind: "number",
  text: String(value),
  from,
  to,
});
export const callAt = ({ from, to }: Span, name: string, ...args: Term[]): Term => ({
  kind: "name",
  name,
  args,
  from,
  to,
});
export const negated = (term: Term, from = term.from): Term => ({
  kind: "negate",
  operands: [term],
  from,
  to: term.to,
});
export const enclosed = (term: Term, { from, to }: Span = term): Term => ({
  ...term,
  from,
  to,
  enclosed: true,
});

export const chainOf = (operands: readonly Term[], operators: readonly string[]): Term =>
  operands.length === 1 ? operands[0] : { kind: "chain", operands, operators, ...spanOf(operands) };

/** The formula and all within it. */
export function partsOf(term: Term): Term[] {
  const parts = [term];
  for (const part of parts) {
    const inner =
      part.kind === "name"
        ? [...(part.indices ?? []), ...(part.args ?? [])]
        : part.kind === "number"
          ? []
          : part.operands;
    for (const other of inner) parts.push(other);
  }
  return parts;
}

export const varies = (term: Term): boolean =>
  partsOf(term).some((part) => part.kind === "name" && part.role);

/** Whether a formula holds a time, other than within the bracket of a name. */
export const holdsTime = (term: Term): boolean =>
  term.kind === "name" ? term.role === "time" : term.kind !== "number" && term.operands.some(holdsTime);

/** How tightly a formula holds together: conditions 0, sums 1, products 2, powers 3, and the rest 4. */
export function rankOf(term: Term): number {
  if (term.kind !== "chain") return term.kind === "negate" ? 1 : 4;
  return [["+", "-"], ["*", "/", ""], ["^"]].findIndex((signs) => signs.includes(term.operators[0])) + 1;
}

/** Appends tokens. Each has the place of what it came from. */
export class TokenWriter {
  readonly tokens: Token[] = [];

  add(kind: Token["kind"], text: string, from: number, to = from): void {
    this.tokens.push({ kind, text, from, to });
  }

  /** Writes a formula, in brackets if it holds together less tightly than `least`. */
  write(term: Term, least = 0): void {
    const { from, to } = term;
    if (term.enclosed || rankOf(term) < least) this.list([{ ...term, enclosed: false }], term);
    else if (term.kind === "number") this.add("number", term.text, from, to);
    else if (term.kind === "list") this.list(term.operands, term, true);
    else if (term.kind === "negate") {
      this.add("symbol", "-", from);
      this.write(term.operands[0], 3);
    } else if (term.kind === "name") {
      const inner = term.indices ?? term.args;
      const end = term.opens ?? (inner ? Math.max(from, inner[0].from - 1) : to);
      this.add("name", term.name, from, end);
      if (term.indices) this.list(term.indices, { from: end, to: term.args ? end : to }, true);
      for (let k = 0; k < (term.order ?? 0); k++) this.add("symbol", "'", end, term.args ? end : to);
      if (term.args) this.list(term.args, { from: end, to });
    } else {
      const rank = rankOf(term);
      term.operands.forEach((operand, k) => {
        const sign = term.operators[k - 1] ?? "";
        for (const text of sign === "||" ? ["|", "|"] : sign ? [sign] : [])
          this.add("symbol", text, operand.from);
        const leads = k === 0 && operand.kind === "negate" && rank < 3;
        this.write(rank === 3 && k > 0 ? enclosed(operand) : operand, leads ? 1 : rank + 1);
      });
    }
  }

  private list(terms: readonly Term[], { from, to }: Span, square = false): void {
    this.tokens.push({ kind: "symbol", text: "(", from, to: from, ...(square && { square }) });
    terms.forEach((term, k) => {
      if (k > 0) this.add("symbol", ",", term.from);
      this.write(term);
    });
    this.add("symbol", ")", to);
  }
}
