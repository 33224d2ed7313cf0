// Cuts displays into statements, and gives each the ranges of its indices and the times at which it holds.
import type { Source } from "../lexer.js";
import {
  GAP,
  type Item,
  isCommand,
  isLetters,
  isOperator,
  isRelation,
  isScript,
  isSign,
  itemAt,
  quoted,
  spanOf,
  splitAt,
  textOf,
  twoReadings,
  withGap,
} from "./items.js";

/** The clause j = 1, \dots, n. */
export interface Range {
  readonly index: Item;
  readonly first: readonly Item[];
  readonly last: readonly Item[];
}

export interface Statement {
  /** The word of the plain language that leads it, such as par, or nothing. */
  keyword: string;
  /** For the keyword solve, it starts with the state and a colon. */
  left: readonly Item[];
  /** Absent in a list of names. */
  readonly right?: readonly Item[];
  readonly ranges: Range[];
}

const LISTS = ["positive", "angle", "complex", "periodic"];

/** The rows of the environments in place of these. Cases within a formula stay. */
function flattened(items: readonly Item[], before?: Item): Item[] {
  const result: Item[] = [];
  let gap: number = GAP.none;
  for (const item of items) {
    const last = result.at(-1) ?? before;
    const leads = !last || isPunctuation(last) || (Math.max(gap, item.gap) >= GAP.row && !isOperator(last));
    const opened = item.kind === "environment" && (leads || item.text === "rows");
    const content = opened ? flattened(item.parts[0], leads ? undefined : last) : [item];
    for (const part of withGap(content, Math.max(gap, item.gap, opened && leads ? GAP.row : 0)))
      result.push(part);
    gap = opened && leads ? GAP.row : GAP.none;
  }
  return result;
}

const isPunctuation = (item: Item): boolean => isSign(item, ",", ";") || item.kind === "prose";

interface Piece {
  readonly items: Item[];
  /** Whether a comma stands before it. */
  readonly listed: boolean;
}

/** Cuts at punctuation, and at wide gaps that no operator bridges. */
function piecesOf(source: Source, items: readonly Item[]): Piece[] {
  const pieces: Piece[] = [];
  let mark: Item | undefined;
  items.forEach((item, at) => {
    const [last, next] = [items[at - 1], items[at + 1]];
    const fullStop = isSign(item, ".") && !(next?.kind === "digit" && next.gap === GAP.none);
    if (isPunctuation(item) || fullStop) {
      mark = item;
      return;
    }
    if (item.gap >= GAP.row && isSign(last, "-") && isSign(item, "-"))
      throw twoReadings(
        source,
        spanOf([last, item]),
        "one minus sign, repeated after the line break,",
        "two",
      );
    const bridged = item.gap < GAP.display && (isOperator(last) || (isOperator(item) && !isSign(item, "-")));
    if (!last || mark || (item.gap >= GAP.quad && !bridged))
      pieces.push({ items: [], listed: isSign(mark, ",") });
    // A product may repeat its sign after a line break.
    if (!(item.gap >= GAP.row && isSign(last, "*") && isSign(item, "*")))
      pieces[pieces.length - 1].items.push(item);
    mark = undefined;
  });
  // A minus sign after a gap goes on with a formula, unless it starts another relation.
  const joined: Piece[] = [];
  let related = false;
  for (const piece of pieces) {
    const [last, [first], own] = [joined.at(-1), piece.items, piece.items.some(isRelation)];
    const goesOn: boolean | undefined =
      last &&
      isSign(first, "-") &&
      first.gap >= GAP.quad &&
      first.gap < GAP.display &&
      !piece.listed &&
      !(own && related);
    if (last && goesOn) for (const item of piece.items) last.items.push(item);
    else joined.push(piece);
    related = own || (related && goesOn === true);
  }
  return joined;
}

const isWhole = (items: readonly Item[]): boolean =>
  items.length > 0 && items.every(({ kind }) => kind === "digit");

/** The ends of a list such as 1, 2, \dots, n or 1, 2, 3. */
function endsOf(source: Source, entries: readonly (readonly Item[])[]): (readonly Item[])[] | undefined {
  const only = entries.length === 1 && entries[0].length === 1 ? entries[0][0] : undefined;
  const commas = (items: readonly Item[]): Item[][] => splitAt(items, (item) => isSign(item, ","));
  if (only?.kind === "bracket" && only.text === "{}") return endsOf(source, commas(only.parts[0]));
  if (only && isCommand(only, "overline") && commas(only.parts[0]).length === 2) return commas(only.parts[0]);
  const dotted = entries.some((entry) => entry.some((item) => isSign(item, "…")));
  const values = entries
    .flatMap((entry) => splitAt(entry, (item) => isSign(item, "…")))
    .filter(({ length }) => length > 0);
  if (values.length < 2 || !(dotted || values.every(isWhole))) return undefined;
  const leading = dotted ? values.slice(0, -1) : values;
  if (leading.some((value, k) => k > 0 && Number(textOf(value)) !== Number(textOf(values[0])) + k))
    throw source.error(
      values[0][0].from,
      "a range goes up in steps of 1, as in j = 1, \\dots, n. A decimal number has a point, not a comma.",
    );
  return [values[0], values[values.length - 1]];
}

/** The ranges that the pieces from `start` on state, and the number of those pieces. */
function rangesAt(
  source: Source,
  pieces: readonly Piece[],
  start: number,
): { ranges: Range[]; count: number } | undefined {
  const [lone] = pieces[start].items;
  if (pieces[start].items.length === 1 && lone.kind === "bracket" && lone.parts[0].some(isRelation)) {
    const inner = piecesOf(source, lone.parts[0]);
    const ranges: Range[] = [];
    for (let at = 0; at < inner.length; ) {
      const found = rangesAt(source, inner, at);
      if (!found) return undefined;
      ranges.push(...found.ranges);
      at += found.count;
    }
    return { ranges, count: 1 };
  }
  const between = splitAt(pieces[start].items, (item) => isSign(item, "<="));
  if (
    between.length === 3 &&
    between[1].length === 1 &&
    isWhole(between[0]) &&
    between[1][0].text !== "t" &&
    between[2].length > 0
  )
    return { ranges: [{ index: between[1][0], first: between[0], last: between[2] }], count: 1 };
  let at = start;
  while (at < start + 3 && pieces[at].items.length === 1 && pieces[at + 1]?.listed) at++;
  const indices = pieces.slice(start, at + 1).map(({ items }) => items[0]);
  if (!indices.every(isLetters) || !isSign(pieces[at].items[1], "=", "∈")) return undefined;
  const entries = [pieces[at].items.slice(2)];
  const isEntry = ({ items, listed }: Piece): boolean => listed && !items.some(isRelation);
  const isLast = (): boolean =>
    entries.length > 1 && entries[entries.length - 2].some((item) => isSign(item, "…"));
  while (pieces[at + 1] && isEntry(pieces[at + 1]) && !isLast()) entries.push(pieces[++at].items);
  const [first, last] = endsOf(source, entries) ?? [];
  return first?.length && last?.length
    ? { ranges: indices.map((index) => ({ index, first, last })), count: at + 1 - start }
    : undefined;
}

/** Whether a clause such as t > 0 or t \in [-\tau, 0] is about later times or about the history of the statement before it. */
function timesOf(items: readonly Item[], { left }: Statement): "later" | "history" | undefined {
  const text = textOf(items).replace(/^\((.*)\)$/, "$1");
  if (/^t(?:>=?(?:0|t_0)|∈[[(]0,\+?∞\))$/.test(text)) return "later";
  const time = left.at(-1);
  const [, below, within] =
    /^(?:-.+<=?)?(\w+|.)<=?0$|^(\w+|.)∈[[(]-.+,0[\])]$/.exec(text.slice(0, 200)) ?? [];
  return time?.kind === "bracket" && textOf(time.parts[0]) === (below ?? within) ? "history" : undefined;
}

/** The statements of one region, with the ranges between them. `keyword` leads the region. */
export function clausesOf(source: Source, items: readonly Item[], keyword: string): (Statement | Range)[] {
  const clauses: (Statement | Range)[] = [];
  const pieces = piecesOf(source, flattened(items));
  const statements: Statement[] = [];
  for (let at = 0; at < pieces.length; at++) {
    const { items: own, listed } = pieces[at];
    const found = rangesAt(source, pieces, at);
    const sides = splitAt(own, (item) => isSign(item, "="));
    const last = statements.at(-1);
    const times = last && sides.length === 1 ? timesOf(own, last) : undefined;
    if (found) {
      clauses.push(...found.ranges);
      at += found.count - 1;
    } else if (last && textOf(own) === "solved" && pieces[at + 1]) {
      last.left = [...pieces[++at].items, itemAt(own[0], "sign", ":"), ...last.left];
      last.keyword = "solve";
    } else if (times === "history") {
      // One clause may serve a list of histories.
      for (const statement of statements.splice(0).reverse()) {
        if (timesOf(own, statement) !== times || statement.left.some((item) => isSign(item, "'"))) break;
        statement.keyword = "history";
      }
    } else if (times || /^(?:[Ww]here|[Ww]ith|and|[Hh]ere|for):?$/.test(textOf(own))) continue;
    else if (sides.length > 2)
      throw source.error(
        own[sides[0].length + sides[1].length + 1].from,
        "this is a second = in one equation. Put \\\\ or a comma between equations.",
      );
    else if (sides.some(({ length }) => length === 0))
      throw source.error(own[0].from, "this equation lacks a side.");
    else if (sides.length === 2 || LISTS.includes(keyword)) {
      statements.push({ keyword, left: sides[0], right: sides[1], ranges: [] });
      clauses.push(statements[statements.length - 1]);
    } else {
      const decimal = listed && own[0].kind === "digit" && pieces[at - 1]?.items.at(-1)?.kind === "digit";
      const advice = decimal
        ? "Write a decimal number with a point, not a comma."
        : "To go on with a formula, start with its sign, such as + or \\cdot. To leave text out, put % before it.";
      throw source.error(
        own[0].from,
        `${quoted(source, spanOf(own))} is no equation, and no range such as j = 1, \\dots, n. ${advice}`,
      );
    }
  }
  return clauses;
}

/** The letters in the subscripts of some items, or in their square brackets. */
function indexLetters(items: readonly Item[], within = false): string[] {
  return items.flatMap((item) =>
    within && isLetters(item) && item.font !== "upright"
      ? [item.text]
      : item.parts.flatMap((part) => indexLetters(part, within || isScript(item, "_") || item.text === "[]")),
  );
}

/** A range serves the statements with its index on the left: those before it, and those after the last range of that index. */
export function withRanges(source: Source, clauses: readonly (Statement | Range)[]): Statement[] {
  const statements: Statement[] = [];
  const waiting = new Map<string, Statement[]>();
  const [latest, unused] = [new Map<string, Range>(), new Set<Range>()];
  const serve = (range: Range): void => {
    const served = waiting.get(range.index.text) ?? [];
    for (const { ranges } of served) ranges.push(range);
    if (served.length > 0) unused.delete(range);
    waiting.delete(range.index.text);
  };
  for (const clause of clauses) {
    if ("index" in clause) {
      latest.set(clause.index.text, clause);
      unused.add(clause);
      serve(clause);
      continue;
    }
    statements.push(clause);
    for (const letter of new Set(indexLetters(clause.left)))
      if (waiting.get(letter)?.push(clause) === undefined) waiting.set(letter, [clause]);
  }
  for (const range of latest.values()) serve(range);
  for (const { index } of unused)
    throw source.error(
      index.from,
      `no equation has the index ${index.text} on its left, so this range serves none.`,
    );
  return statements;
}
