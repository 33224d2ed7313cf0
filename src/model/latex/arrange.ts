// Takes the layout out of scanned LaTeX: spaces become gaps, commands get their arguments, and brackets their content.
import { LATEX_GREEK } from "../greek.js";
import type { Source } from "../lexer.js";
import {
  type Budget,
  GAP,
  type Item,
  isCommand,
  isLetters,
  isScript,
  isSign,
  itemAt,
  quoted,
  spanOf,
  textOf,
  withGap,
} from "./items.js";
import { marked } from "./marks.js";
import {
  ACCENTS,
  CASES,
  CLOSERS,
  DOTS,
  FONTS,
  FRACTIONS,
  IGNORED,
  LAYOUTS,
  PROSE,
  SIGNS,
  SPACES,
  SWITCHES,
} from "./vocabulary.js";

const CLOSING = [...CLOSERS.values()];
const SIGN_GAPS: Partial<Record<string, number>> = {
  "~": GAP.thin,
  "&": GAP.column,
  $: GAP.display,
  $$: GAP.display,
};

export const arranged = (source: Source, budget: Budget, items: readonly Item[]): Item[] =>
  new Arranger(source, budget, items).finished();

class Arranger {
  private at = 0;
  /** The widest gap since the last item that was kept. */
  private gap: number = GAP.none;

  constructor(
    private readonly source: Source,
    private readonly budget: Budget,
    private readonly items: readonly Item[],
  ) {}

  finished(items = this.list()): Item[] {
    return marked(this.source, bracketed(this.source, this.budget, items));
  }

  /** The items up to the end, or up to that of an environment. */
  private list(begin?: Item): Item[] {
    const list: Item[] = [];
    while (this.at < this.items.length && !(begin && isCommand(this.items[this.at], "end")))
      for (const item of this.unit(list.at(-1))) list.push(item);
    const over = list.findIndex((item) => isCommand(item, "over"));
    if (over < 0) return list;
    const parts = [list.slice(0, over), list.slice(over + 1)].map((part) => this.finished(part));
    return [{ ...itemAt(spanOf(list), "command", "frac"), parts }];
  }

  private inner(items: readonly Item[]): Item[] {
    return new Arranger(this.source, this.budget, items).list();
  }

  /** What the next item gives, with any arguments that it takes. */
  private unit(previous?: Item): Item[] {
    const item = this.items[this.at++];
    this.gap = Math.max(this.gap, item.gap);
    if (this.skips(item)) return [];
    const { gap } = this;
    this.gap = GAP.none;
    const made = this.budget.nested(item.from, () => this.made(item, previous));
    if (made.length === 0) this.gap = Math.max(this.gap, gap);
    return made.length === 0 ? made : withGap(made, Math.max(gap, made[0].gap));
  }

  private skips({ kind, text }: Item): boolean {
    const space = kind === "command" ? SPACES.get(text) : kind === "sign" ? SIGN_GAPS[text] : undefined;
    const ignored = kind === "command" ? IGNORED.get(text) : undefined;
    if (space === undefined && ignored === undefined) return false;
    this.gap = Math.max(this.gap, space ?? 0);
    if ((ignored || text === "\\") && isSign(this.items[this.at], "*")) this.at++;
    if (text === "\\") this.skipOption(/^-?[\d.]+(?:pt|[cm]m|e[mx]|in)$/);
    this.at += ignored ?? 0;
    return true;
  }

  private skipOption(form: RegExp): void {
    const option = this.items.slice(this.at, this.at + 12);
    const end = option.findIndex((item) => isSign(item, "]"));
    if (isSign(option[0], "[") && end > 0 && form.test(textOf(option.slice(1, end)))) this.at += end + 1;
  }

  private argument(of: Item): Item[] {
    const next = this.items[this.at];
    const items = next?.kind === "group" ? this.inner(this.items[this.at++].parts[0]) : next && this.unit();
    if (!items?.length) throw this.source.error(of.from, `${quoted(this.source, of)} lacks an argument.`);
    return withGap(items, GAP.none);
  }

  /** The item with its arguments, up to the last item that was read. */
  private completed(item: Item, text: string, ...parts: Item[][]): Item {
    return { ...item, text, to: this.items[this.at - 1].to, parts: parts.map((part) => this.finished(part)) };
  }

  private made(item: Item, previous?: Item): Item[] {
    const { kind, text } = item;
    const written = kind === "command" ? `\\${text}` : text;
    const sign = kind === "command" || kind === "sign" ? SIGNS.get(written) : undefined;
    if (sign) return [{ ...item, kind: "sign", text: sign }];
    if (isSign(item, "″")) return [0, 1].map(() => itemAt(item, "sign", "'"));
    if (isSign(item, "^", "_")) return this.script(item);
    if (kind === "group") return this.group(item, previous);
    if (kind === "prose" && text === "in") return [{ ...item, kind: "sign", text: "∈" }];
    if (kind !== "command") return [item];
    const prose = PROSE.get(written);
    if (prose) return [{ ...item, kind: "prose", text: prose }];
    const letter = text.replace(/^(?:var|up(?!silon))/, "");
    if (LATEX_GREEK.has(letter) || text === "ell")
      return [{ ...item, kind: "word", text: letter, ...(text.startsWith("var") && { variant: text }) }];
    if (text === "_") return [{ ...item, kind: "letter" }];
    if (text === "dd") return [{ ...item, kind: "word", text: "d", font: "upright" }];
    if (text === "begin") return this.environment(item);
    if (text === "end") throw this.source.error(item.from, "this \\end has no \\begin.");
    if (/^(?:left|right|[bB]igg?[lr])$/.test(text)) return this.delimiter(item);
    if (FONTS.has(text)) return this.font(item);
    if (FRACTIONS.includes(text))
      return [this.completed(item, "frac", this.argument(item), this.argument(item))];
    if (text === "sqrt") return [this.root(item)];
    if (text === "substack") return this.argument(item);
    const takesOne = ACCENTS.has(text) || DOTS.includes(text) || text === "abs";
    return [takesOne ? this.completed(item, text, this.argument(item)) : item];
  }

  private script(sign: Item): Item[] {
    const next = this.items[this.at];
    if (next?.kind === "group" && next.parts[0].length === 0 && ++this.at) return [];
    // As in plain text, x^(n + 1) has the bracket as its exponent.
    const content = isSign(next, "(") ? this.inner(this.through(")", "(")) : this.argument(sign);
    if (sign.text === "^" && content.every((item) => isSign(item, "'"))) return content;
    return [
      {
        ...this.completed(sign, sign.text, content),
        kind: "script",
        bare: next.kind === "digit" || next.kind === "letter",
      },
    ];
  }

  /** The items from an opening bracket to its closing one. */
  private through(close: string, open: string): Item[] {
    const start = this.at;
    for (let depth = 0; this.at === start || depth > 0; this.at++) {
      if (this.at >= this.items.length)
        throw this.source.error(this.items[start].from, "this bracket is never closed.");
      depth += Number(isSign(this.items[this.at], open)) - Number(isSign(this.items[this.at], close));
    }
    return this.items.slice(start, this.at);
  }

  private root(command: Item): Item {
    const degree = isSign(this.items[this.at], "[") ? [this.inner(this.through("]", "[").slice(1, -1))] : [];
    return this.completed(command, "sqrt", this.argument(command), ...degree);
  }

  /** Braces stay only where they could be taken for brackets. */
  private group(group: Item, previous?: Item): Item[] {
    const content = this.inner(group.parts[0]);
    let depth = 0;
    const outer = content.filter((item) => {
      if (item.kind === "sign") depth += Number(CLOSERS.has(item.text)) - Number(CLOSING.includes(item.text));
      return depth === 0;
    });
    const single = content.every((item, k) => k === 0 || isScript(item, "_") || isSign(item, "'"));
    const raised = isSign(this.items[this.at], "^") || isSign(previous, "/");
    const follows = previous?.kind === "command" || previous?.font === "upright";
    const matters =
      raised || (follows && !isSign(content[0], "(")) || outer.some((item) => isSign(item, "+", "-", "/"));
    if (single || !matters || outer.some((item) => isSign(item, "="))) return content;
    return [{ ...group, parts: [this.finished(content)] }];
  }

  private delimiter(command: Item): Item[] {
    const [sign] = this.argument(command);
    if (isSign(sign, ".")) return [];
    if (sign.kind !== "sign")
      throw this.source.error(command.from, `\\${command.text} needs a bracket or a bar after it.`);
    const bar = /^left$|l$/.test(command.text) ? "⟦" : "⟧";
    return [{ ...sign, from: command.from, text: sign.text === "|" ? bar : sign.text }];
  }

  /** Letters in a font of their own are words. */
  private font(command: Item): Item[] {
    const style = FONTS.get(command.text) as string;
    if (isSign(this.items[this.at], "*")) this.at++;
    const rest = SWITCHES.includes(command.text) ? this.items.length : this.at + 1;
    const taken = this.items.slice(this.at, rest);
    this.at = rest;
    const content = taken.length === 1 && taken[0].kind === "group" ? taken[0].parts[0] : taken;
    const words: Item[] = [];
    let math = false;
    for (const item of this.inner(content)) {
      const last = words.at(-1);
      if (item.gap === GAP.display) math = !math;
      if (math || !(isLetters(item) || (item.kind === "digit" && last?.kind === "word")))
        words.push({ ...item, gap: Math.min(item.gap, GAP.quad) });
      else if (last?.kind === "word" && item.gap === GAP.none)
        words[words.length - 1] = { ...last, text: last.text + item.text, to: item.to };
      else words.push({ ...item, kind: "word", gap: Math.min(item.gap, GAP.quad) });
    }
    const whole = words.length === 1 ? spanOf([command, ...taken]) : {};
    return words.map((word): Item => {
      if (word.kind !== "word") return word;
      // As an operator, this word is the function, whatever letters the model has.
      if (command.text === "operatorname" && /^[Gg]amma$/.test(word.text))
        return { ...word, ...whole, kind: "command" };
      const prose = style === "upright" ? PROSE.get(word.text) : undefined;
      if (prose) return { ...word, kind: "prose", text: prose };
      return {
        ...word,
        ...whole,
        ...(style === "upright" || style === "italic" ? { font: style } : { variant: word.text + style }),
      };
    });
  }

  private environment(begin: Item): Item[] {
    const nameAt = (): string => textOf(this.items[this.at++]?.parts[0] ?? []).slice(0, 40);
    const name = nameAt();
    const plain = name.replace("*", "");
    const count = LAYOUTS.get(plain) ?? CASES.get(plain);
    const advice = /matrix$/.test(plain)
      ? " Write a matrix as par W = [[0, 1], [2, 0]], and its entries as W_{jk}."
      : "";
    if (count === undefined)
      throw this.source.error(begin.from, `the environment "${name}" has no meaning in a model.${advice}`);
    this.skipOption(/^[tbc]$/);
    const head = plain.endsWith("numcases") ? this.inner(this.items[this.at]?.parts[0] ?? []) : [];
    this.at += count;
    const content = this.list(begin);
    this.at++;
    if (nameAt() !== name)
      throw this.source.error(begin.from, `this \\begin{${name}} has no \\end{${name}}.`);
    this.gap = GAP.none;
    return [
      ...head,
      { ...this.completed(begin, CASES.has(plain) ? "cases" : "rows", content), kind: "environment" },
    ];
  }
}

/** Each pair of brackets as one item. A brace before an environment makes it one of cases. */
function bracketed(source: Source, budget: Budget, items: readonly Item[]): Item[] {
  const open: { sign: Item; outer: Item[] }[] = [];
  let list: Item[] = [];
  for (const item of items) {
    const top = open.at(-1);
    if (item.kind === "environment" && item.text === "rows" && list.length === 0 && top?.sign.text === "{") {
      open.pop();
      list = top.outer;
      list.push({ ...item, text: "cases", gap: top.sign.gap });
    } else if (item.kind === "sign" && CLOSERS.has(item.text)) {
      budget.checkDepth(item.from, open.push({ sign: item, outer: list }));
      list = [];
    } else if (!isSign(item, ...CLOSING)) list.push(item);
    else if (item.text === "}" && list.at(-1)?.kind === "environment" && top?.sign.text !== "{") continue;
    else if (!top) throw source.error(item.from, "this bracket closes nothing.");
    else {
      open.pop();
      top.outer.push({
        ...top.sign,
        kind: "bracket",
        text: top.sign.text + item.text,
        to: item.to,
        parts: [marked(source, list)],
      });
      list = top.outer;
    }
  }
  const top = open.at(-1);
  if (!top) return list;
  // The brace of a system needs no partner.
  if (open.length === 1 && top.sign.text === "{" && list.some((item) => isSign(item, "=")))
    return [...top.outer, ...withGap(list, GAP.row)];
  throw source.error(top.sign.from, "this bracket is never closed.");
}
