// An XPPAUT file as one list of tokens for each statement, in lower case, with its arrays written out.
import { matchAt, NAME, NUMBER, plainName, type Source, type Token } from "../lexer.js";
import { LIMITS, tooMany } from "../limits.js";
import { unsupported } from "./builtins.js";

/** Text, and for each of its characters the offset in the source. */
export interface Line {
  readonly text: string;
  offset(index: number): number;
}

export type Warn = (at: number, message: string) => void;

const RANGE = /\[\s*(-?\d+)\s*\.\.\s*(-?\d+)\s*\]/;
/** XPPAUT also takes a bracket that the end of the line closes. */
const SUBSCRIPT = /\[([^[\]]{0,40})(?:\]|$)/g;
/** The subscripts that XPPAUT computes. It reads any other as one of these, without a word. */
const SIMPLE_SUBSCRIPT = /^(?:-?\d+|j|j[-+*]\d+|j\+-\d+)$/;
const SYMBOL = /\*\*|[<>=!]=|[-+*/^(),;='<>&|!{}[\]#]/y;
/** The start of an integral, its end, and the sign of a convolution or a comment. */
const INTEGRAL_MARKS = /\bint\s{0,9}(?:\[[^\]]{0,40}\]\s{0,9})?\{|[}#]/gi;

function joined(parts: readonly Line[]): Line {
  let length = 0;
  const starts = parts.map(({ text }) => {
    length += text.length;
    return length - text.length;
  });
  return {
    text: parts.map(({ text }) => text).join(""),
    offset(index) {
      let part = 0;
      for (let high = starts.length; high - part > 1; ) {
        const middle = (part + high) >> 1;
        if (starts[middle] <= index) part = middle;
        else high = middle;
      }
      return parts[part].offset(index - starts[part]);
    },
  };
}

export const slice = (line: Line, from: number, to?: number): Line => ({
  text: line.text.slice(from, to),
  offset: (index) => line.offset(from + index),
});

/** XPPAUT ends the file at any word that starts with d, such as "done.", unless the line defines something. */
function isEnd(text: string): boolean {
  const rest = /^d[^\s=('/[\\]*(?:\s+|$)/i.exec(text);
  if (!rest) return false;
  const next = text[rest[0].length] ?? "";
  return !(next === "=" || next === "\\" || (/[('/]/.test(next) && text.includes("=")));
}

/** A line up to its comment. The first # within an integral marks a convolution. `open` says whether that may still come. */
function codeOf(line: string, open: boolean): { code: string; open: boolean } {
  let within = open;
  for (const { 0: mark, index } of line.matchAll(INTEGRAL_MARKS)) {
    if (mark === "#" && !within) return { code: line.slice(0, index).trim(), open: false };
    within = mark.length > 1;
  }
  return { code: line, open: within && line.endsWith("\\") };
}

/** The lines that are not empty, without their comments. A comment that ends in a backslash takes in the next line. */
function* withoutComments(source: Source, warn: Warn): Generator<{ text: string; start: number }> {
  let above = { comment: "", end: 0, open: false };
  for (const { 0: whole, 1: line, index } of source.plain.matchAll(/([^\r\n]+)(?:\r\n?|\n)?/g)) {
    const start = index + line.length - line.trimStart().length;
    const trimmed = line.trim();
    const { code, open } = codeOf(trimmed.startsWith('"') ? "" : trimmed, above.open);
    const comment = above.end === index ? above.comment : "";
    const taken = comment.endsWith("\\");
    if (code && taken)
      warn(start, "as in XPPAUT, this line is part of the comment above it, which ends in a backslash.");
    else if (code && comment.includes("\\"))
      warn(
        start,
        "XPPAUT skips this line, because the comment above it holds a backslash. Hopfline reads it.",
      );
    if (!taken && /^#include\b/i.test(line))
      throw source.error(index, unsupported("#include", "a model in several files"));
    above = { comment: taken ? trimmed : trimmed.slice(code.length), end: index + whole.length, open };
    yield { text: taken ? "" : code, start };
  }
}

/** The lines up to the end marker, joined where they end in a backslash. */
function* logicalLines(source: Source, warn: Warn): Generator<Line> {
  let parts: Line[] = [];
  for (const { text, start } of withoutComments(source, warn)) {
    if (parts.length === 0 && isEnd(text)) {
      if (!/^(?:d$|done(?![\p{L}\d_]))/iu.test(text))
        warn(start, 'as in XPPAUT, a word that starts with d counts as "done". The rest is not read.');
      return;
    }
    const continued = text.endsWith("\\");
    if (text) parts.push({ text: continued ? text.slice(0, -1) : text, offset: (k) => start + k });
    if (parts.length > LIMITS.symbols) throw source.error(start, tooMany("symbols"));
    if (continued || parts.length === 0) continue;
    yield joined(parts);
    parts = [];
  }
  if (parts.length > 0) yield joined(parts);
}

/** The value of a subscript such as j+1 or 2*j. */
function subscript(formula: string, j: number | undefined): number {
  const terms = formula
    .replace(/\s/g, "")
    .replace(/(?!^)-/g, "+-")
    .split("+");
  const factor = (text: string): number =>
    /^-?j$/i.test(text)
      ? (text.length > 1 ? -1 : 1) * Number(j)
      : /^-?\d+$/.test(text)
        ? Number(text)
        : Number.NaN;
  return terms.reduce(
    (sum, term) => sum + term.split("*").reduce((product, text) => product * factor(text), 1),
    0,
  );
}

function instance(source: Source, line: Line, warn: Warn, j?: number): Line {
  const parts: Line[] = [];
  let rest = 0;
  for (const { 0: whole, 1: formula, index } of line.text.matchAll(SUBSCRIPT)) {
    if (/(?<!\w)int\s*$/i.test(line.text.slice(Math.max(0, index - 13), index))) continue;
    const value = RANGE.test(whole) ? Number(j) : subscript(formula, j);
    if (!Number.isSafeInteger(value))
      throw source.error(
        line.offset(index),
        formula.includes("/")
          ? unsupported(whole, "division in a subscript, which XPPAUT ignores")
          : "a subscript must be a whole number or, in an array such as x[1..9], a form such as [j+1].",
      );
    if (!RANGE.test(whole) && !SIMPLE_SUBSCRIPT.test(formula.replace(/\s/g, "")))
      warn(
        line.offset(index),
        `Hopfline computes the subscript ${whole}. XPPAUT misreads all but the forms [j], [j+1], [j-1] and [j*2].`,
      );
    parts.push(slice(line, rest, index), {
      text: value < 0 ? `(${value})` : String(value),
      offset: () => line.offset(index),
    });
    rest = index + whole.length;
    if (parts.length > LIMITS.symbols) throw source.error(line.offset(index), tooMany("symbols"));
  }
  return joined([...parts, slice(line, rest)]);
}

/** The lines with their arrays written out. `wanted` sees each line before that, and may drop or refuse it. */
export function* linesOf(source: Source, warn: Warn, wanted: (line: Line) => boolean): Generator<Line> {
  let block: { head: Line; lines: Line[] } | undefined;
  let characters = 0;
  function* repeated(head: Line, lines: readonly Line[]): Generator<Line> {
    const ends = RANGE.exec(head.text)?.slice(1).map(Number);
    const [first, last] = ends ? ends.toSorted((a, b) => a - b) : [0, 0];
    if (!(last - first < LIMITS.symbols && Math.abs(first) < 1e9))
      throw source.error(head.offset(0), tooMany("symbols"));
    for (let j = first; j <= last && lines.length > 0; j++) {
      for (const line of lines) {
        characters += line.text.length;
        if (characters > LIMITS.characters) throw source.error(line.offset(0), tooMany("characters"));
        yield instance(source, line, warn, ends && j);
      }
    }
  }
  for (const line of logicalLines(source, warn)) {
    if (line.text.startsWith("%")) {
      if (block) yield* repeated(block.head, block.lines);
      block = RANGE.test(line.text) ? { head: line, lines: [] } : undefined;
    } else if (!wanted(line)) continue;
    else if (!block) yield* repeated(line, [line]);
    else if (block.lines.push(line) > LIMITS.symbols / 4)
      throw source.error(line.offset(0), tooMany("symbols"));
  }
  if (block) throw source.error(block.head.offset(0), "this block is never closed by a line with %.");
}

/** The tokens of a line, of which there may be at most `room`. */
export function tokensIn(source: Source, { text, offset }: Line, room: number): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; ) {
    const space = matchAt(/\s+/y, text, at);
    const [number, name] = [matchAt(NUMBER, text, at), matchAt(NAME, text, at)];
    const match = space ?? number ?? name ?? matchAt(SYMBOL, text, at);
    if (!match) throw source.stray(offset(at));
    const token: Token = {
      kind: number ? "number" : name ? "name" : "symbol",
      text: match === "**" ? "^" : plainName(match).toLowerCase(),
      from: offset(at),
      to: offset(at + match.length - 1) + 1,
    };
    if (!space && tokens.push(token) > room) throw source.error(token.from, tooMany("symbols"));
    at += match.length;
  }
  const end = tokens.at(-1)?.to ?? offset(0);
  return [...tokens, { kind: "end", text: "", from: end, to: end }];
}
