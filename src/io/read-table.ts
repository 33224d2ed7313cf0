// The table of a sweep: a line that names the columns, and then the parameter values and the labels of each job.

import { InputError } from "../errors.js";
import { typeset } from "../model/greek.js";
import type { Model } from "../model/model.js";
import { parameterNames } from "../model/settings.js";
import { suggest } from "../model/suggest.js";
import {
  cellsOf,
  decimalSign,
  fault,
  isComment,
  isNumeric,
  numberOf,
  numericDelimiter,
  type Row,
  rowsOf,
  widthOf,
} from "./read-csv.js";

/** Parameter values. Text under any other name is a label, which its jobs carry along. */
export type TableRow = Record<string, number | string>;

/** The separator is judged from this many lines at the top, which leaves room for titles. */
const LINES_JUDGED = 100;
/** Headers under which numbers are labels, however like a parameter they look. */
const LABEL_HEADER = /^(?:label.*|id|name|no\.?|number|run|case|job|row|index|sample|column \d+)$/i;

/** The labels of a row that a spreadsheet has computed from those above it. */
const SUMMARY_LABEL = /^(?:(?:grand )?totals?|sum|mean|average):?$/i;

/** Labels may hold any sign. The separator is one that gives a line of names and a later line of data as many cells. */
function tableDelimiter(lines: readonly string[]): string {
  const top = lines.filter((line) => !/^\s*(?:#|$)/.test(line)).slice(0, LINES_JUDGED);
  const fits = (sign: string): boolean => {
    const rows = top.map((line) => cellsOf(line, sign));
    const first = rows.findIndex((cells) => cells.some(isNumeric));
    const widths = rows.slice(0, Math.max(0, first)).map(({ length }) => length);
    return rows.some((cells) => cells.length > 1 && cells.some(isNumeric) && widths.includes(cells.length));
  };
  return [..."\t;|, "].find(fits) ?? numericDelimiter(lines);
}

/** The parameter that a header stands for: as it is spelt, in Greek, or in another letter case. */
function parameterOf(header: string, names: readonly string[], line: number): string | undefined {
  const forms = [
    (name: string) => name,
    (name: string) => typeset(name.normalize("NFKC")),
    (name: string) => typeset(name.normalize("NFKC").toLowerCase()),
  ];
  for (const form of forms) {
    const found = names.filter((name) => form(name) === form(header));
    if (found.length > 1)
      throw fault(line, `"${header}" may mean ${found.join(" or ")}. Spell it as the model does.`);
    if (found.length === 1) return found[0];
  }
  return undefined;
}

/** Numbers under a header that is no parameter may be labels, or a slip that would leave every job the same. */
function checkNumericLabel(
  header: string,
  model: Model,
  line: number,
  warn: (message: string) => void,
): void {
  if (LABEL_HEADER.test(header)) return;
  const names = Object.keys(model.parameters);
  const withoutUnit = parameterOf(header.replace(/\s*[([].*/, ""), names, line);
  const advice = model.states.includes(header)
    ? " It is a state."
    : suggest(withoutUnit ?? header, withoutUnit ? [withoutUnit] : names);
  if (advice)
    throw fault(
      line,
      `the model has no parameter "${header}".${advice} To keep the column as a label, head it "label ${header}".`,
    );
  warn(`The column "${header}" of the table is no parameter of the model, and is only kept as a label.`);
}

/** Titles may stand above the names, and have fewer cells than the data. */
function withoutTitles(rows: readonly Row[]): Row[] {
  const first = rows.findIndex(({ cells }) => cells.some(isNumeric));
  if (first < 0) return [...rows];
  const width = Math.min(widthOf(rows.slice(0, first)), widthOf(rows.slice(first)));
  return rows.slice(rows.findIndex(({ cells }) => cells.length >= width));
}

/** The header of each column. They may be set apart by another sign than the values are. */
function columnNames(header: Row, rows: readonly Row[]): readonly string[] {
  const width = widthOf(rows);
  const words = header.cells.join(" ").split(/[\s;,]+/);
  const apart = header.cells.length < width || header.cells.some((cell) => /[;,]$/.test(cell));
  if (apart && words.length === width) return words;
  return header.cells.map((cell, k) => (cell ? header.typed[k] : `column ${k + 1}`));
}

/** A line break within quotes leaves a row short of cells, and its quote open. */
function checkQuotes(text: string, short: Row | undefined): void {
  if (short && text.split(/\r\n?|\n/)[short.line - 1].split('"').length % 2 === 0)
    throw fault(short.line, "a quote is not closed. Take any line break out of that cell.");
}

/** The rows of a table. A column that names no parameter of the model holds labels. Without a model, none does. */
export function readTable(
  text: string,
  model?: Model,
  warn: (message: string) => void = () => undefined,
): TableRow[] {
  const all = rowsOf(text, tableDelimiter).filter((row) => !isComment(row));
  const [header, ...rows] = withoutTitles(all);
  if (!header || rows.length === 0 || header.cells.some(isNumeric))
    throw new InputError(
      "The table needs a line of parameter names, and then a line of values for each job.",
    );
  const names = model && parameterNames(model, header.typed);
  const columns = columnNames(header, rows).map((name, k) => {
    const parameter = names ? parameterOf(name, names, header.line) : name;
    return { name: parameter ?? name, isLabel: parameter === undefined, place: `column ${k + 1} (${name})` };
  });
  const seen = new Set<string>();
  const repeated = columns.find(({ name }) => seen.size === seen.add(name).size);
  if (repeated) throw fault(header.line, `the name ${repeated.name} appears twice.`);
  const long = rows.find(({ cells }) => cells.length > columns.length);
  if (long)
    throw fault(
      long.line,
      `there are ${long.cells.length} values for ${columns.length} names. With decimal commas, separate the columns by semicolons.`,
    );
  checkQuotes(
    text,
    rows.find(({ cells }) => cells.length < columns.length),
  );
  const last = rows[rows.length - 1];
  const summary = last.cells.find((cell, k) => columns[k].isLabel && SUMMARY_LABEL.test(cell));
  if (summary)
    warn(`Line ${last.line} of the table is labelled "${summary}", and is run as a job like the others.`);
  for (const [k, { name, isLabel }] of columns.entries()) {
    const numbers = isLabel ? rows.filter(({ cells }) => isNumeric(cells[k] ?? "")).length : 0;
    if (model && 2 * numbers > rows.length) checkNumericLabel(name, model, header.line, warn);
  }
  if (columns.every(({ isLabel }) => isLabel))
    throw fault(
      header.line,
      `no column names a parameter of the model. It has ${names?.slice(0, 40).join(", ") || "none"}.`,
    );
  const sign = decimalSign(
    rows.flatMap(({ cells, line }) =>
      cells.filter((cell, k) => !columns[k].isLabel && isNumeric(cell)).map((cell) => ({ cell, line })),
    ),
  );
  return rows.map(({ cells, typed, line }) =>
    Object.fromEntries(
      columns.map(({ name, isLabel, place }, k) => [
        name,
        isLabel ? (typed[k] ?? "") : numberOf(cells[k] ?? "", sign, line, place) + 0,
      ]),
    ),
  );
}
