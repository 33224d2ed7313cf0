// Rows and numbers from CSV as digitisers and spreadsheets write it: any usual separator, and decimal commas.

import Papa from "papaparse";
import { InputError } from "../errors.js";
import { named, type Values } from "../model/model.js";

export interface Row {
  readonly line: number;
  readonly cells: string[];
}

const NUMERIC = /^[-+]?(?=[.,]?\d)[\d.,' ]+(?:e[-+]?\d+)?$/i;
export const isNumeric = (cell: string): boolean => NUMERIC.test(cell);
/** A spreadsheet's error values, such as #DIV/0! and #N/A, look like comments, but stand where a number is missing. */
export const isComment = ({ cells: [first, ...rest] }: Row): boolean =>
  first.startsWith("#") && !(rest.length > 0 && /^#(?:[\p{Lu}¡¿/0_]+[!?]|N\/?[AVDB]|#+)$/u.test(first));
export const fault = (line: number, message: string): InputError =>
  new InputError(`Line ${line} of the data: ${message}`);

const LIMITS = { lines: 100_000, cells: 500_000, "characters in a line": 10_000 };

function checkSize(text: string): void {
  const counts = { lines: 1, cells: 1, "characters in a line": 0 };
  for (let at = 0; at < text.length; at++) {
    const ends = text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n");
    counts["characters in a line"] = ends ? 0 : counts["characters in a line"] + 1;
    if (ends) counts.lines++;
    if (",;\t|".includes(text[at]) || (text[at] === " " && /\d/.test(text[at - 1]))) counts.cells++;
    if (
      counts.lines <= LIMITS.lines &&
      counts.cells <= LIMITS.cells &&
      counts["characters in a line"] <= LIMITS["characters in a line"]
    )
      continue;
    const [what, limit] =
      Object.entries(LIMITS).find(([name, most]) => counts[name as keyof typeof counts] > most) ?? [];
    throw fault(counts.lines, `the file exceeds the limit of ${limit} ${what}.`);
  }
}

export function rowsOf(text: string): Row[] {
  checkSize(text);
  const lines = text
    .normalize("NFKC")
    .replace(/^\uFEFF/, "")
    .replace(/[−–]/g, "-")
    .replace(/[\u200b\u2060]|(?![\t\r\n])\p{Cc}/gu, "")
    .split(/\r\n?|\n/);
  const data = lines
    .filter((line) => /^[\s"';,]*[-+.,]?\d[^a-df-z]*$/i.test(line))
    .map((line) => line.replace(/"[^"]*"/g, "0").trim());
  const delimiter =
    [..."\t;|"].find((sign) => data.some((line) => line.includes(sign))) ??
    (data.some((line) => /\d +[-+.]?\d/.test(line)) ? " " : ",");
  return lines.flatMap((content, index): Row[] => {
    const bare =
      delimiter === " " ? content.trim().replace(/ +/g, " ") : content.replace(/([,;\t]) +"/g, '$1"');
    const cells = (Papa.parse<string[]>(bare, { delimiter }).data[0] ?? []).map((cell) => cell.trim());
    while (cells.at(-1) === "") cells.pop();
    return cells.length > 0 && !/^"?sep=/i.test(content) ? [{ line: index + 1, cells }] : [];
  });
}

/** The decimal sign of the file. One such as 1,234 may be a thousands separator, unless another number settles it. */
export function decimalSign(cells: readonly { cell: string; line: number }[]): "." | "," {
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
    throw fault(
      doubtful.line,
      `the comma in "${doubtful.cell}" may mark decimals or thousands. Say which with --decimal comma or --decimal point, or write it without doubt.`,
    );
  }
  return comma ? "," : ".";
}

export function numberOf(cell: string, sign: string, line: number): number {
  const [whole, ...fraction] = cell.split(sign);
  const grouped = /^[-+]?[1-9]\d{0,2}(?:[.,' ]\d{3})+$/.test(whole);
  const value = isNumeric(cell)
    ? Number([grouped ? whole.replace(/[.,' ]/g, "") : whole, ...fraction].join("."))
    : Number.NaN;
  if (Number.isFinite(value) && (grouped || !/[.,]/.test(whole))) return value;
  throw fault(line, cell === "" ? "a number is missing." : `"${cell}" is not a number.`);
}

/** The rows of a table whose first line names its columns. */
export function readTable(text: string): Values[] {
  const all = rowsOf(text).filter((row) => !isComment(row));
  // Titles may stand above the names. A line of data has as many cells, so it is never taken for one.
  const width = all.find(({ cells }) => cells.some(isNumeric))?.cells.length ?? 0;
  const [header, ...rows] = all.slice(
    Math.max(
      0,
      all.findIndex(({ cells }) => cells.length >= width),
    ),
  );
  if (!header || rows.length === 0 || header.cells.some(isNumeric))
    throw new InputError(
      "The table needs a line of parameter names, and then a line of values for each job.",
    );
  const names = header.cells.join(" ").split(/[\s;,]+/);
  if (new Set(names).size < names.length) throw fault(header.line, "a name appears twice.");
  const uneven = rows.find(({ cells }) => cells.length !== names.length);
  if (uneven)
    throw fault(
      uneven.line,
      `there are ${uneven.cells.length} values for ${names.length} names. With decimal commas, separate the columns by semicolons.`,
    );
  const sign = decimalSign(
    rows.flatMap(({ cells, line }) => cells.filter(isNumeric).map((cell) => ({ cell, line }))),
  );
  return rows.map(({ cells, line }) =>
    named(
      names,
      cells.map((cell) => numberOf(cell, sign, line)),
    ),
  );
}
