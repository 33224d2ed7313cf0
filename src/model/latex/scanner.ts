// LaTeX text to characters, commands and groups, with the user's macros written out.
import { matchAt, plainName, type Source } from "../lexer.js";
import {
  type Budget,
  GAP,
  type Item,
  isCommand,
  isSign,
  itemAt,
  type Span,
  textOf,
  withGap,
} from "./items.js";

const SKIPPED = /\s+|%[^\r\n]*|#(?!\d)[^\r\n]*/y;
const PATTERNS: readonly [Item["kind"], RegExp][] = [
  ["command", /\\(?:[A-Za-z]+|[\s\S])/uy],
  [
    "prose",
    /(?<![\p{L}\\])(?:for(?=\s+[\p{L}\d_, ]{1,99}\sin\b)|otherwise\b)|(?<=\bfor\s[\p{L}\d_, ]{1,99}\s)in\b/uy,
  ],
  ["letter", /\p{L}\p{M}*/uy],
  ["digit", /\d/y],
  ["script", /[₀-₉]+|[⁺⁻]?[⁰¹²³⁴-⁹]+/y],
  // Any character may stand in a label.
  ["sign", /[<>:]=|\.{2,3}|\$\$|#\d|[\s\S]/uy],
];
const DEFINERS = ["newcommand", "renewcommand", "providecommand", "def", "DeclareMathOperator"];

interface Macro {
  readonly count: number;
  readonly body: readonly Item[];
}

/** Subscript digits and raised ones, as _{12} and ^{2}. */
function scriptOf(span: Span, text: string): Item[] {
  const digits = [...text.normalize("NFKC").replace("−", "-")].map((c) =>
    itemAt(span, /\d/.test(c) ? "digit" : "sign", c),
  );
  return [
    itemAt(span, "sign", /[₀-₉]/.test(text) ? "_" : "^"),
    { ...itemAt(span, "group", ""), parts: [digits] },
  ];
}

export class Scanner {
  private readonly macros = new Map<string, Macro>();

  constructor(
    private readonly source: Source,
    private readonly budget: Budget,
  ) {}

  /** A macro serves all text that is read after its definition. */
  read(span: Span): Item[] {
    return this.expanded(this.scanned(span));
  }

  private scanned({ from: start, to: end }: Span): Item[] {
    const { source } = this;
    const open: { brace: Item; outer: Item[] }[] = [];
    let items: Item[] = [];
    let gap: number = GAP.none;
    for (let at = start; at < end; ) {
      const from = at;
      const skipped = matchAt(SKIPPED, source.plain, at);
      if (skipped) {
        at += skipped.length;
        gap = GAP.blank;
        continue;
      }
      const [kind, pattern] = PATTERNS.find(([, form]) => matchAt(form, source.plain, from)) ?? [];
      if (!kind || !pattern) throw source.stray(from);
      const text = matchAt(pattern, source.plain, from) as string;
      at += text.length;
      this.budget.spend(from, 1);
      const item = itemAt({ from, to: at }, kind, kind === "command" ? text.slice(1) : plainName(text), gap);
      gap = GAP.none;
      if (kind === "script") items.push(...scriptOf(item, text.slice(0, 20)));
      else if (isSign(item, "{")) {
        this.budget.checkDepth(from, open.push({ brace: item, outer: items }));
        items = [];
      } else if (isSign(item, "}")) {
        const group = open.pop();
        if (!group) throw source.error(from, "this brace closes nothing.");
        group.outer.push({ ...group.brace, kind: "group", text: "", to: at, parts: [items] });
        items = group.outer;
      } else items.push(item);
    }
    if (open.length > 0) throw source.error(open[open.length - 1].brace.from, "this brace is never closed.");
    return items;
  }

  private expanded(items: readonly Item[]): Item[] {
    const result: Item[] = [];
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      const macro = item.kind === "command" && this.macros.get(item.text);
      if (isCommand(item, ...DEFINERS)) at = this.define(items, at);
      else if (macro) {
        const args = items.slice(at + 1, at + 1 + macro.count);
        if (args.length < macro.count)
          throw this.source.error(item.from, `\\${item.text} lacks an argument.`);
        at += macro.count;
        const body = this.filled(macro.body, args, { from: item.from, to: items[at].to });
        for (const part of this.budget.nested(item.from, () =>
          this.expanded(withGap(body, item.gap || GAP.blank)),
        ))
          result.push(part);
      } else if (item.kind === "group")
        result.push({ ...item, parts: [this.budget.nested(item.from, () => this.expanded(item.parts[0]))] });
      else result.push(item);
    }
    return result;
  }

  /** The body of a macro with its arguments, at the place where it is used. */
  private filled(body: readonly Item[], args: readonly Item[], use: Span): Item[] {
    return body.flatMap((item): Item[] => {
      const argument =
        item.kind === "sign" && item.text[0] === "#" ? args[Number(item.text[1]) - 1] : undefined;
      if (!argument) {
        this.budget.spend(use.from, 1);
        return [{ ...item, ...use, parts: item.parts.map((part) => this.filled(part, args, use)) }];
      }
      this.budget.spend(use.from, sizeOf([argument]));
      return withGap(argument.kind === "group" ? argument.parts[0] : [argument], item.gap);
    });
  }

  /** Reads the definition that starts at an item, and gives the place of its last one. */
  private define(items: readonly Item[], start: number): number {
    const definer = items[start];
    let at = start + (isSign(items[start + 1], "*") ? 2 : 1);
    const name = items[at]?.kind === "group" ? items[at].parts[0][0] : items[at];
    const first = ++at;
    while (at < items.length && items[at].kind !== "group") at++;
    const [, count, listed] = /^(?:\[(\d)\]|((?:#\d)*))$/.exec(textOf(items.slice(first, at))) ?? [];
    if (name?.kind !== "command" || at >= items.length || (count ?? listed) === undefined)
      throw this.source.error(
        definer.from,
        "write a macro as \\newcommand{\\name}[1]{...}, with no optional argument.",
      );
    const body =
      definer.text === "DeclareMathOperator"
        ? [itemAt(name, "command", "operatorname"), items[at]]
        : items[at].parts[0];
    this.macros.set(name.text, { count: count ? Number(count) : listed.length / 2, body });
    return at;
  }
}

const sizeOf = (items: readonly Item[]): number =>
  items.reduce((size, { parts }) => size + 1 + sizeOf(parts[0] ?? []), 0);
