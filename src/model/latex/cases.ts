import {
  COMPARISONS,
  GAP,
  type Item,
  isOperator,
  isRelation,
  isSign,
  type Span,
  splitAt,
  textOf,
} from "./items.js";
import type { Reader, Scope } from "./reader.js";
import { chainOf, enclosed, numberAt, type Term } from "./terms.js";

const OPPOSITES: Partial<Record<string, string>> = {
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
  "=": "!=",
  "!=": "=",
};

/** A comparison such as 0 < x \le 1 or x \in [0, 1). */
export function comparison(reader: Reader, items: readonly Item[], place: Span, scope: Scope): Term {
  const [sides, signs] = [splitAt(items, isRelation), items.filter(isRelation).map(({ text }) => text)];
  const read = (side: readonly Item[]): Term => reader.read(side, items[0] ?? place, scope);
  if (signs.length === 0 && items.length === 1 && items[0].text === "()")
    return enclosed(
      reader.context.budget.nested(place.from, () => condition(reader, items[0].parts[0], items[0], scope)),
    );
  if (signs.length > 0 && signs.every((sign) => COMPARISONS.includes(sign)))
    return chainOf(
      sides.map(read),
      signs.map((sign) => (sign === "=" ? "==" : sign)),
    );
  const interval = signs.length === 1 && sides[1].length === 1 ? sides[1][0] : undefined;
  const ends = splitAt(interval?.parts[0] ?? [], (item) => isSign(item, ","));
  if (!interval || !/^[[(][\])]$/.test(interval.text) || ends.length !== 2)
    throw reader.error(items[0] ?? place, "expected a condition, such as x > 0 or t \\in [0, 1).");
  const [low, high] = ends.map((end) => (isSign(end.at(-1), "∞") ? [] : [read(end)]));
  const tests = [
    ...low.map(() => (interval.text[0] === "[" ? "<=" : "<")),
    ...high.map(() => (interval.text[1] === "]" ? "<=" : "<")),
  ];
  return tests.length > 0 ? chainOf([...low, read(sides[0]), ...high], tests) : numberAt(interval, 1);
}

function condition(reader: Reader, items: readonly Item[], place: Span, scope = reader.scope): Term {
  const joined = (terms: readonly Term[], sign: string): Term =>
    chainOf(
      terms,
      terms.slice(1).map(() => sign),
    );
  const alternatives = splitAt(items, ({ kind, text }) => kind === "prose" && text === "or").map(
    (alternative) => {
      const parts = splitAt(
        alternative,
        (item) => isSign(item, ",") || (item.kind === "prose" && item.text === "and"),
      ).filter(({ length }) => length > 0);
      return joined(
        (parts.length > 0 ? parts : [[]]).map((part) => comparison(reader, part, place, scope)),
        "&",
      );
    },
  );
  return joined(alternatives, "||");
}

/** The value and the condition of each case. A row with no condition goes on in the next. */
function rowsOf(items: readonly Item[]): { value: Item[]; clause: Item[] }[] {
  const rows: { value: Item[]; clause: Item[] }[] = [];
  for (const item of items) {
    let row = rows.at(-1);
    if (
      !row ||
      (item.gap >= GAP.row && (row.clause.length > 0 || !isOperator(item)) && !isOperator(row.value.at(-1)))
    ) {
      row = { value: [], clause: [] };
      rows.push(row);
    }
    const apart = (item.gap === GAP.quad || item.gap === GAP.column) && !isOperator(row.value.at(-1));
    const ends = row.value.length > 0 && (apart || item.kind === "prose" || isSign(item, ",", ";"));
    (row.clause.length > 0 || ends ? row.clause : row.value).push(item);
  }
  return rows.map(({ value, clause }) => {
    const first = clause.findIndex(
      (item) =>
        !isSign(item, ",", ";") && !(item.kind === "prose" && ["if", "for", "where"].includes(item.text)),
    );
    return {
      value,
      clause:
        first < 0
          ? []
          : clause.slice(first, clause.findLastIndex((item) => !isSign(item, ",", ";", ".")) + 1),
    };
  });
}

/** The first case that holds gives the value. */
export function cases(reader: Reader, environment: Item): Term {
  const { source, budget, warnings } = reader.context;
  const rows = rowsOf(environment.parts[0]);
  const last = rows.pop();
  if (!last || rows.length === 0)
    throw reader.error(environment, "cases need two rows or more, each with a value, an & and a condition.");
  budget.checkDepth(environment.from, rows.length);
  const opposite = (clause: readonly Item[]): string =>
    clause.filter(isRelation).length === 1
      ? textOf(
          clause.map((item) => ({
            ...item,
            text: (item.kind === "sign" && OPPOSITES[item.text]) || item.text,
          })),
        )
      : "";
  if (textOf(last.clause) !== "otherwise") {
    condition(reader, last.clause, last.value[0]);
    if (!rows.some(({ clause }) => opposite(clause) === textOf(last.clause)))
      warnings.add(
        `${source.place(last.value[0].from)}: this last case is taken wherever no other holds. Write "otherwise" to confirm that.`,
      );
  }
  return rows.reduceRight(
    (other, { value, clause }) =>
      reader.builtIn(
        environment,
        "if",
        condition(reader, clause, value[0]),
        reader.read(value, environment),
        other,
      ),
    reader.read(last.value, environment),
  );
}
