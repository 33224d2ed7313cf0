// Rows and numbers from CSV as digitisers and spreadsheets write it: any usual separator, and decimal commas.

import Papa from "papaparse";
import { InputError } from "../errors.js";

export interface Row {
  readonly line: number;
  /** With plain signs in place of typographic ones. */
  readonly cells: string[];
  /** The same cells as they were typed. */
  readonly typed: readonly string[];
}

const NUMERIC = /^[-+]?(?=[.,]?\d)[\d.,' ]+(?:e[-+]?\d+)?$/i;
export const isNumeric = (cell: string): boolean => NUMERIC.test(cell);
/** A spreadsheet's error values, such as #DIV/0! and #N/A, look like comments, but stand where a number is missing. */
export const isComment = ({ cells: [first, ...rest] }: Pick<Row, "cells">): boolean =>
  first.startsWith("#") && !(rest.length > 0 && /^#(?:[\p{Lu}¡¿/0_]+[!?]|N\/?[AVDB]|#+)$/u.test(first));
export const widthOf = (rows: readonly Row[]): number =>
  rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
export const fault = (line: number, message: string): InputError =>
  new InputError(`Line ${line} of the data: ${message}`);

const LIMITS = { lines: 100_000, cells: 500_000, width: 10_000 };

function checkSize(text: string, limits: typeof LIMITS): void {
  let [lines, cells, width] = [1, 1, 0];
  const excess = (limit: number, what: string): InputError =>
    fault(lines, `the file exceeds the limit of ${limit} ${what}.`);
  for (let at = 0; at < text.length; at++) {
    const ends = text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n");
    width = ends ? 0 : width + 1;
    if (ends && ++lines > limits.lines) throw excess(limits.lines, "lines");
    if (",;\t|".includes(text[at]) || (text[at] === " " && /\d/.test(text[at - 1]))) cells++;
    if (cells > limits.cells) throw excess(limits.cells, "cells");
    if (width > limits.width) throw excess(limits.width, "characters in a line");
  }
}

/** The cells of one line, with any empty ones at its end. */
export function cellsOf(line: string, delimiter: string): string[] {
  const bare = delimiter === " " ? line.trim().replace(/ +/g, " ") : line.replace(/([,;\t]) +"/g, '$1"');
  return (Papa.parse<string[]>(bare, { delimiter }).data[0] ?? []).map((cell) => cell.trim());
}

/** The separator of the lines that hold only numbers. */
export function numericDelimiter(lines: readonly string[]): string {
  const data = lines
    .filter((line) => /^[\s"';,]*[-+.,]?\d[^a-df-z]*$/i.test(line))
    .map((line) => line.replace(/"[^"]*"/g, "0").trim());
  return (
    [..."\t;|"].find((sign) => data.some((line) => line.includes(sign))) ??
    (data.some((line) => /\d +[-+.]?\d/.test(line)) ? " " : ",")
  );
}

export function rowsOf(text: string, delimiterOf = numericDelimiter, limits = LIMITS): Row[] {
  checkSize(text, limits);
  const typedLines = text
    .replace(/^\uFEFF/, "")
    .replace(/[\u200b\u2060]|(?![\t\r\n])\p{Cc}/gu, "")
    .split(/\r\n?|\n/);
  const lines = typedLines.map((line) => line.normalize("NFKC").replace(/[−–]/g, "-"));
  const delimiter = delimiterOf(lines);
  return lines.flatMap((content, index): Row[] => {
    const cells = cellsOf(content, delimiter);
    const typed = content === typedLines[index] ? cells : cellsOf(typedLines[index], delimiter);
    const row = { line: index + 1, cells, typed: typed.length === cells.length ? typed : cells };
    while (cells.at(-1) === "") cells.pop();
    return cells.length > 0 && !/^"?sep=/i.test(content) ? [row] : [];
  });
}

/** The decimal sign of the file. One such as 1,234 may be a thousands separator, unless another number settles it. */
export function decimalSign(
  cells: readonly { cell: string; line: number }[],
  advice = "Say which with --decimal comma or --decimal point, or write it without doubt.",
): "." | "," {
  const decides = (sign: string, cell: string): boolean =>
    cell.split(sign).length === 2 &&
    cell.lastIndexOf(sign) === Math.max(cell.lastIndexOf("."), cell.lastIndexOf(",")) &&
    !/^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);
  const [point, comma] = [".", ","].map((sign) => cells.find(({ cell }) => decides(sign, cell)));
  if (point && comma)
    throw fault(
      comma.line,
      `"${comma.cell}" has a decimal comma, but "${point.cell}" in line ${point.line} has a point.`,
    );
  const doubtful = point || comma ? undefined : cells.find(({ cell }) => cell.includes(","));
  if (doubtful) {
    throw fault(doubtful.line, `the comma in "${doubtful.cell}" may mark decimals or thousands. ${advice}`);
  }
  return comma ? "," : ".";
}

/** A message names the `column`, if that is given. */
export function numberOf(cell: string, sign: string, line: number, column?: string): number {
  const [whole, ...fraction] = cell.split(sign);
  const grouped = /^[-+]?[1-9]\d{0,2}(?:[.,' ]\d{3})+$/.test(whole);
  const value = isNumeric(cell)
    ? Number([grouped ? whole.replace(/[.,' ]/g, "") : whole, ...fraction].join("."))
    : Number.NaN;
  if (Number.isFinite(value) && (grouped || !/[.,]/.test(whole))) return value;
  const place = column === undefined ? "" : ` in ${column}`;
  throw fault(line, cell === "" ? `a number is missing${place}.` : `"${cell}" is not a number${place}.`);
}
